//! play.html: a film, and the script that shows it.

use cachewave_results::film::Film;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use serde_json::json;

use crate::draw::map::Places;
use crate::page::head;
use crate::text;

/// The script's modules, each after those that it needs.
const MODULES: [&str; 10] = [
    include_str!("../assets/play/film.js"),
    include_str!("../assets/play/dom.js"),
    include_str!("../assets/play/look.js"),
    include_str!("../assets/play/clock.js"),
    include_str!("../assets/play/camera.js"),
    include_str!("../assets/play/scene.js"),
    include_str!("../assets/play/stage.js"),
    include_str!("../assets/play/channels.js"),
    include_str!("../assets/play/panel.js"),
    include_str!("../assets/play/main.js"),
];

/// The page that plays `film`.
pub fn playback(film: &Film) -> String {
    let title = text::tidy(&film.title, 200);
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            (head(&title, include_str!("../assets/play/play.css")))
            body {
                header {
                    h1 { (title) }
                    p { (text::tidy(&film.run, 400)) " " span #stretch {} }
                    @if !film.notes.is_empty() {
                        ul #notes { @for note in &film.notes { li { (text::prose(note)) } } }
                    }
                }
                main {
                    canvas #stage role="img" aria-label="The network at this moment" {}
                    div #ring hidden {}
                    ul #legend {}
                }
                (side(film.channels > 0))
                (controls())
                script #film type="application/json" { (PreEscaped(data(film))) }
                script type="module" { (PreEscaped(script())) }
            }
        }
    };
    page.into_string()
}

fn side(has_channels: bool) -> Markup {
    html! {
        aside {
            @if has_channels { canvas #channels role="img" aria-label="Who holds each channel" {} }
            form #find {
                input #wanted type="search" aria-label="Find" placeholder="A node, /a/content, or #request";
                button { "Find" }
            }
            div #panel {}
        }
    }
}

fn controls() -> Markup {
    html! {
        footer {
            input #slider type="range" min="0" max="1" step="any" value="0" aria-label="Time";
            button #back title="The event before (←)" { "Back" }
            button #play title="Play or pause (space)" { "Play" }
            button #step title="The next event (→)" { "Next event" }
            label { "Time " input #time inputmode="decimal" size="16" autocomplete="off"; " s" }
            button #slower title="Slower (↓)" { "Slower" }
            button #faster title="Faster (↑)" { "Faster" }
            output #speed {}
            label { input #skip type="checkbox" checked; " Skip quiet time" }
            button #fit title="Show everything (0); drag to pan, and zoom with the wheel or + and −" { "Fit" }
        }
    }
}

/// The film with its nodes' places, as JSON that cannot end the element it stands in.
fn data(film: &Film) -> String {
    let Film { map, .. } = film;
    let links: Vec<_> = map.links.iter().map(|&(a, b)| (0, a as usize, b as usize)).collect();
    let Places { places, is_placed, .. } = Places::of(&map.nodes, &links);
    let nodes = map.nodes.iter().zip(places).map(|(node, (x, y))| {
        json!({ "name": text::tidy(&node.name, 300), "produces": node.produces, "x": x, "y": -y })
    });
    let setting = json!({
        "nodes": nodes.collect::<Vec<_>>(),
        "links": map.links,
        "inMetres": map.in_metres && is_placed,
    });
    let whole = serde_json::to_string(&(setting, film)).expect("a film has only plain fields");
    whole.replace('<', "\\u003c")
}

/// The modules as one, which needs no imports.
fn script() -> String {
    let lines = MODULES.iter().flat_map(|module| module.lines()).filter(|line| !line.starts_with("import "));
    lines.flat_map(|line| [line, "\n"]).collect()
}
