//! What the pages of runs and of studies share.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::text;

/// Nothing may be fetched; the one image is the empty icon, without which browsers ask for one.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; \
                      img-src data:; base-uri 'none'; form-action 'none'";
const MOST_NOTES: usize = 40;

/// A part of a page. One with an empty body is left out.
pub struct Section {
    id: String,
    title: String,
    body: Markup,
}

impl Section {
    /// A section that `#id` leads to.
    pub fn new(id: &str, title: &str, body: Markup) -> Self {
        Self { id: id.to_owned(), title: text::tidy(title, 300), body }
    }

    /// The size of its body.
    pub fn bytes(&self) -> usize {
        self.body.0.len()
    }
}

/// The head of a page that fetches nothing.
pub fn head(title: &str, style: &'static str) -> Markup {
    html! {
        head {
            meta charset="utf-8";
            meta http-equiv="Content-Security-Policy" content=(POLICY);
            meta name="viewport" content="width=device-width, initial-scale=1";
            link rel="icon" href="data:,";
            title { (title) " · cachewave" }
            style { (PreEscaped(style)) }
        }
    }
}

/// A whole page.
pub fn document(title: &str, intro: Markup, mut sections: Vec<Section>) -> Markup {
    sections.retain(|section| !section.body.0.is_empty());
    let title = text::tidy(title, 200);
    html! {
        (DOCTYPE)
        html lang="en" {
            (head(&title, include_str!("../assets/page.css")))
            body {
                header {
                    h1 { (title) }
                    (intro)
                    nav { @for part in &sections { a href={ "#" (part.id) } { (text::tidy(&part.title, 50)) } } }
                }
                main { @for part in &sections { section id=(part.id) { h2 { (part.title) } (part.body) } } }
                script { (PreEscaped(include_str!("../assets/page.js"))) }
            }
        }
    }
}

/// Named panes of which one shows at a time. Choices of one `group` move together.
pub fn choice(label: &str, group: &str, panes: &[(String, Markup)]) -> Markup {
    match panes {
        [] => html! {},
        [(_, only)] => only.clone(),
        _ => html! {
            div.choice {
                label {
                    (label) " "
                    select data-group=(group) autocomplete="off" {
                        @for (name, _) in panes { option { (text::tidy(name, 200)) } }
                    }
                }
                @for (place, (_, pane)) in panes.iter().enumerate() { div.pane hidden[place > 0] { (pane) } }
            }
        },
    }
}

/// A boxed list of warnings or notes, if there are any.
pub fn notices(class: &str, heading: &str, items: &[String]) -> Markup {
    html! {
        @if !items.is_empty() {
            aside class=(class) {
                b { (heading) }
                ul {
                    @for item in items.iter().take(MOST_NOTES) { li { (text::prose(item)) } }
                    @if items.len() > MOST_NOTES {
                        li { (text::count(items.len() - MOST_NOTES)) " more are left out; the JSON files have them all." }
                    }
                }
            }
        }
    }
}
