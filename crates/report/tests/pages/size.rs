//! The largest inputs give a small page, which says what it left out.

use serde_json::json;

use crate::fixtures::{Input, populate};

#[test]
fn the_largest_sweep_is_thinned() {
    let upto = |count: u32| (1..=count).collect::<Vec<_>>();
    let mut input = Input::sweep(json!({ "a": upto(1000), "b": upto(10), "c": upto(10) }));
    let names: Vec<_> = (0..4000).map(|number| format!("router-{number}")).collect();
    populate(&mut input, &names, 4, 200_000);
    let page = input.report().page;
    for words in [
        "of 100,000 rows",
        "Only 60 of 1,000 values",
        "of 100,000 points are shown",
        "that began later are left out",
    ] {
        assert!(page.contains(words), "{words}");
    }
}
