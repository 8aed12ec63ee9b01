//! The manual says what the program does.

use std::path::{Path, PathBuf};

use crate::common::*;

/// The strategy that docs/extending.md walks through, with its test.
#[allow(dead_code, reason = "the example has a `main`")]
#[path = "../../examples/parallel.rs"]
mod parallel;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn pages() -> Vec<(PathBuf, String)> {
    let folders = ["docs", "docs/studies"]
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(root().join(folder)).unwrap());
    let at_the_top = ["README.md", "CONTRIBUTING.md"].map(|name| root().join(name));
    let files = folders.map(|entry| entry.unwrap().path()).chain(at_the_top);
    files
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
        .collect()
}

#[test]
fn the_reference_pages_are_up_to_date() {
    for page in ["keys", "metrics", "commands"] {
        let made = Desk::new().ok(&format!("explain --page {page}"));
        assert!(
            made == std::fs::read_to_string(root().join(format!("docs/{page}.md"))).unwrap(),
            "run: cargo run -- explain --page {page} > docs/{page}.md"
        );
    }
}

#[test]
fn every_link_leads_somewhere_and_the_readme_lists_every_page() {
    let readme = std::fs::read_to_string(root().join("README.md")).unwrap();
    for (path, text) in pages() {
        let targets = text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.starts_with("http")) {
            assert!(path.parent().unwrap().join(target).exists(), "{}: {target}", path.display());
        }
        let name = path.strip_prefix(root()).unwrap().display().to_string();
        assert!(name == "README.md" || readme.contains(&format!("]({name})")), "{name}");
    }
}

#[test]
fn the_example_in_the_guide_is_the_one_that_is_tested() {
    let guide = std::fs::read_to_string(root().join("docs/extending.md")).unwrap();
    assert!(guide.contains(include_str!("../../examples/eviction.rs")));
}

#[test]
fn the_steps_of_the_strategy_add_up_to_the_one_that_is_tested() {
    let guide = std::fs::read_to_string(root().join("docs/extending.md")).unwrap();
    let walk = guide.split("\n## ").find(|section| section.starts_with("A forwarding strategy")).unwrap();
    let steps: Vec<&str> = walk.split("```").filter_map(|block| block.strip_prefix("rust\n")).collect();
    assert_eq!(steps.join("\n"), include_str!("../../examples/parallel.rs"));
}

#[test]
fn every_test_that_the_migration_guide_names_exists() {
    let guide = std::fs::read_to_string(root().join("docs/migrating.md")).unwrap();
    let last_cells = guide.lines().filter_map(|line| line.strip_suffix(" |")?.rsplit(" | ").next());
    let tests: Vec<(&str, &str)> = last_cells
        .flat_map(|cell| cell.split('`').skip(1).step_by(2))
        .filter_map(|name| name.split_once("::"))
        .collect();
    assert!(tests.len() > 15);
    for (file, test) in tests {
        let source = std::fs::read_to_string(root().join(format!("tests/behaviour/{file}.rs"))).unwrap();
        let source = source.replace("#[ignore = \"needs the public data\"]\n", "");
        assert!(source.contains(&format!("#[test]\nfn {test}")), "{file}::{test}");
    }
}

/// A `toml` block whose first line is `# NAME.toml` is saved under that name. In a `console` block, each
/// `$ cachewave` line is run, and each line under it must be in its output.
#[test]
#[ignore = "takes a minute"]
fn the_commands_in_the_manual_print_what_it_shows() {
    let mut commands = 0;
    for (path, text) in pages() {
        let desk = Desk::new();
        for sample in std::fs::read_dir(root().join("traces"))
            .unwrap()
            .map(Result::unwrap)
            .filter(|sample| sample.path().is_file())
        {
            desk.write(
                &format!("traces/{}", sample.file_name().display()),
                std::fs::read(sample.path()).unwrap(),
            );
        }
        for block in text.split("```").skip(1).step_by(2) {
            if let Some((name, _)) = block
                .strip_prefix("toml\n# ")
                .and_then(|rest| rest.split_once('\n'))
                .filter(|(name, _)| name.ends_with(".toml"))
            {
                desk.write(name, &block["toml\n".len()..]);
                desk.ok(&format!("check {name}"));
            }
            for example in block
                .strip_prefix("console")
                .into_iter()
                .flat_map(|rest| rest.split("\n$ cachewave ").skip(1))
            {
                let (line, shown) = example.split_once('\n').unwrap_or((example, ""));
                let done = desk.cachewave(line);
                assert_eq!(
                    done.status != 0,
                    shown.starts_with("error"),
                    "{}: {line}: {}",
                    path.display(),
                    done.err
                );
                for expected in shown.lines().filter(|line| *line != "…") {
                    assert!(
                        done.out.contains(expected) || done.err.contains(expected),
                        "{}: {line}: no `{expected}` in:\n{}",
                        path.display(),
                        done.out
                    );
                }
                commands += 1;
            }
        }
    }
    assert!(commands > 20);
}
