//! Telling kinds and formats apart.

use cachewave_formats::{Detected, detect};

use crate::support::*;

#[test]
fn every_format_has_a_sample_that_is_detected() {
    let paths = std::fs::read_dir(sample("")).unwrap().map(|entry| entry.unwrap().path());
    let mut detected: Vec<_> =
        paths.filter(|path| !path.ends_with("README.md")).map(|path| detect(&path).unwrap().name()).collect();
    let mut names = Detected::ALL.map(|(name, _)| name);
    detected.sort_unstable();
    names.sort_unstable();
    assert_eq!(detected, names);
}

#[test]
fn a_flag_and_a_scenario_spell_formats_alike() {
    for (name, format) in Detected::ALL {
        let in_scenario = match format {
            Detected::Topology(format) => serde_json::to_value(format),
            Detected::Requests(format) => serde_json::to_value(format),
            Detected::Movement(format) => serde_json::to_value(format),
            Detected::Map(format) => serde_json::to_value(format),
        };
        assert_eq!((in_scenario.unwrap(), name.parse()), (name.into(), Ok(format)));
    }
    assert!("grapml".parse::<Detected>().unwrap_err().ends_with("did you mean `graphml`?"));
}

#[test]
fn plain_tables_are_told_apart() {
    for (text, name) in [
        ("0 1\n1 2\n2 3\n3 0\n", "edge-list"),
        ("0 1\n0 2\n0 3\n", "edge-list"),
        ("a,b\nb,c\n", "edge-list"),
        ("0,ann,x\n1,bo,y\n2,ann,x\n", "csv"),
        ("100 7 512\n101 8 64\n103 7 512\n", "csv"),
        ("id,date,lat,lon\nbus,2024-03-01,1,2\n", "position-csv"),
        ("time,user,content,x,y\n1,a,b,1,2\n", "csv"),
        ("1 2 10 20\n1 3 15 40\n", "intervals"),
        ("20 11 12\n40 11 13\n", "sociopatterns"),
    ] {
        assert_eq!(detect(file(text).path()).unwrap().name(), name, "{text}");
    }
}

#[test]
fn other_files_are_refused() {
    assert_refused(
        detect(file("1,9,5,900\n2,8,6,800\n3,9,5,900\n").path()),
        1,
        "contacts (\"intervals\") or requests",
    );
    assert_refused(
        detect(file("About these files\nend\n}\nThey were made by hand, long ago.\n").path()),
        1,
        "known format",
    );
    assert_refused(detect(file("<html>\n<body>\n</body>\n</html>\n").path()), 1, "known format");
    assert_refused(detect(file("set val(x) 420.0\nset val(nn) 1\n").path()), 1, "parameters");
    assert_refused(detect(tempfile::tempdir().unwrap().path()), None, "without taxis");
}
