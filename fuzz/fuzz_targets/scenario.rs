//! Reads arbitrary text as a scenario, and checks that what is accepted can be written and read again.

#![no_main]

use std::path::Path;

use cachewave_scenario::Document;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(document) = Document::parse("fuzz", text, Path::new("/")) else { return };
    let Ok(sweep) = document.sweep() else { return };
    if let Ok(scenario) = document.scenario(sweep.points() - 1) {
        let mut filled = document.filled(&scenario);
        filled.as_object_mut().unwrap().remove("sweep");
        let again = Document::parse("filled", &filled.to_string(), Path::new("/"));
        again.and_then(|document| document.scenario(0)).unwrap();
    }
});
