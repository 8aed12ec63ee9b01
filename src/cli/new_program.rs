//! `new --program`: a crate made from the example `starter`.

use std::fs;
use std::path::Path;

use cachewave_runner::Error;

use super::new::creating;

const SOURCE: &str = include_str!("../../examples/starter.rs");
const SCENARIO: &str = include_str!("../../examples/starter.toml");

/// Names that Cargo refuses for a program, or that its dependencies have.
const TAKEN: [&str; 8] =
    ["build", "deps", "examples", "incremental", "test", "cachewave", "schemars", "serde"];

pub fn write(folder: &Path) -> Result<(), Error> {
    let name = crate_name(folder)?;
    let source = SOURCE
        .replace("\"starter.toml\"", "\"../scenario.toml\"")
        .replace("\"starter\"", &format!("\"{name}\""));
    let scenario = SCENARIO.replace("\"starter\"", &format!("\"{name}\""));
    // The versions that this build has been tested with, if its source is still at hand.
    let lock = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("Cargo.lock")).ok();
    let files = [
        ("Cargo.toml", Some(manifest(name))),
        ("Cargo.lock", lock),
        (".gitignore", Some("/target\n/results\n".to_owned())),
        ("scenario.toml", Some(scenario)),
        ("src/main.rs", Some(source)),
    ];
    for path in [folder.to_owned(), folder.join("src")] {
        fs::create_dir(&path).map_err(creating(&path))?;
    }
    for (path, text) in files.into_iter().filter_map(|(file, text)| Some((folder.join(file), text?))) {
        fs::write(&path, text).map_err(creating(&path))?;
    }
    tracing::info!(
        "Wrote the crate {}. The program is in src/main.rs. In that folder, run:\n  cargo test\n  cargo run --release -- run scenario.toml",
        folder.display()
    );
    Ok(())
}

fn crate_name(folder: &Path) -> Result<&str, Error> {
    let name = folder.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    let is_plain = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
    if !is_plain {
        return Err(Error::BadInput(format!(
            "`{name}` cannot be a crate's name: begin with a letter, and use only ASCII letters, digits, - and _"
        )));
    }
    if TAKEN.contains(&name) || name.starts_with("cachewave-") {
        return Err(Error::BadInput(format!(
            "`{name}` cannot be this crate's name, since Cargo or a dependency uses it"
        )));
    }
    Ok(name)
}

fn manifest(name: &str) -> String {
    let source = env!("CARGO_MANIFEST_DIR");
    let dependency = if Path::new(source).join("Cargo.toml").is_file() {
        format!("cachewave = {{ path = {} }}", toml::Value::from(source))
    } else {
        tracing::warn!(
            "the source of this build is not on this machine; give the path of a checkout in Cargo.toml"
        );
        "cachewave = { path = \"../cachewave\" }".to_owned()
    };
    format!(
        r#"[package]
name = "{name}"
edition = "2024"

[dependencies]
{dependency}
schemars = "1"
serde = {{ version = "1", features = ["derive"] }}

[profile.release]
lto = "thin"

# It is no part of any workspace that it may lie in.
[workspace]
"#
    )
}
