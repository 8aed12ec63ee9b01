//! The figures of a page, each of which is also a file.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fs, io};

use maud::{Markup, PreEscaped, html};

use crate::draw::Canvas;
use crate::text;

/// SVG files by their names in lower case, since some file systems ignore case.
#[derive(Default)]
pub struct Gallery(BTreeMap<String, (String, String)>);

impl Gallery {
    /// Keeps `canvas` as a file named after `name`, and gives it as a figure for the page.
    pub fn add(&mut self, name: &str, title: &str, caption: &str, canvas: Canvas) -> Markup {
        let (title, caption) = (text::tidy(title, 300), text::prose(caption));
        let (is_wide, svg) = (canvas.width > 700.0, canvas.finish(&title, &caption));
        let file = self.free_name(name);
        let figure = html! {
            figure.wide[is_wide] {
                div.plot { (PreEscaped(&svg)) }
                figcaption { b { (title) "." } " " (caption) " " a href={ "figures/" (file) } { "SVG" } }
            }
        };
        self.0.insert(file.to_lowercase(), (file, svg));
        figure
    }

    fn free_name(&self, name: &str) -> String {
        let safe = |c: char| if c.is_ascii_alphanumeric() || "_.".contains(c) { c } else { '-' };
        let stem: String = name.chars().take(100).map(safe).collect();
        let stem = Some(stem.trim_matches(['.', '-'])).filter(|stem| !stem.is_empty()).unwrap_or("figure");
        let (mut file, mut copy) = (format!("{stem}.svg"), 1);
        while self.0.contains_key(&file.to_lowercase()) {
            copy += 1;
            file = format!("{stem}-{copy}.svg");
        }
        file
    }

    /// Writes the figures and their page.
    pub fn save(self, folder: &Path, page: Markup) -> io::Result<()> {
        let figures = folder.join("figures");
        fs::create_dir_all(&figures)?;
        for (file, svg) in self.0.into_values() {
            fs::write(figures.join(file), svg)?;
        }
        fs::write(folder.join("report.html"), page.into_string())
    }
}
