//! Contact files.

use cachewave_formats::movement::{self, Contacts, Options};

use crate::support::*;

fn read(text: &str) -> Contacts {
    contacts_at(file(text).path(), &Options::default())
}

fn intervals(contacts: &Contacts) -> Vec<(u32, u32, f64, f64)> {
    contacts
        .intervals
        .iter()
        .map(|interval| (interval.a, interval.b, interval.start_s, interval.end_s))
        .collect()
}

#[test]
fn the_three_samples_hold_the_same_contacts() {
    let [one, socio, haggle] = ["contacts-one.txt", "contacts-sociopatterns.tsv", "contacts-intervals.txt"]
        .map(|name| intervals(&contacts_at(&sample(name), &Options::default())));
    assert_eq!((one.len(), one[0]), (9, (0, 1, 20.0, 80.0)));
    assert_eq!((&one, &one), (&socio, &haggle));
}

#[test]
fn one_events_give_the_union_of_overlaps() {
    let contacts = read(
        "5 CONN p2 p3 down\n10 CONN p10 p2 up\n12 C M1 p2 p3 100\n15 CONN p2 p10 up\n20 CONN p2 p10 down\n30 CONN p10 p2 down\n\
         40 CONN p2 p3 up\n40 CONN p2 p3 down\n50 CONN p3 p10 up\n",
    );
    assert_eq!(contacts.nodes, ["p2", "p3", "p10"]);
    assert_eq!(intervals(&contacts), [(0, 2, 10.0, 30.0), (0, 1, 40.0, 40.0), (1, 2, 50.0, f64::INFINITY)]);
    assert_eq!(contacts.span_s, 50.0);
    assert_noted(&contacts.notes, "no contact to close, skipped: 1");
}

#[test]
fn a_repeated_up_does_not_hold_a_contact_open() {
    let contacts = read("1 CONN a b up\n2 CONN a b up\n3 CONN a b down\n7 CONN a b up\n9 CONN a b down\n");
    assert_eq!(intervals(&contacts), [(0, 1, 1.0, 3.0), (0, 1, 7.0, 9.0)]);
}

#[test]
fn sociopatterns_rows_end_their_windows() {
    let expected = [(0, 1, 0.0, 40.0), (0, 1, 60.0, 80.0)];
    assert_eq!(intervals(&read("1300000020 1 2 A B\n1300000040 2 1 B A\n1300000080 1 2 A B\n")), expected);
    assert_eq!(intervals(&read("0 1 2\n20 1 2\n60 1 2\n")), expected);
    assert_eq!(intervals(&read("i,j,t\n1,2,20\n1,2,40\n1,2,80\n")), expected);
}

#[test]
fn intervals_seen_from_both_sides_are_merged() {
    let text = "2 1 50 70 1 0\n1 2 10 20 1 0\n1 2 40 60 2 20\n2 1 12 15 2 0\n3 1 30 30 1 0\n";
    assert_eq!(intervals(&read(text)), [(0, 1, 10.0, 20.0), (0, 2, 30.0, 30.0), (0, 1, 40.0, 70.0)]);
    let two = contacts_at(file(text).path(), &Options { first: Some(2), ..Options::default() });
    assert_eq!((two.nodes.len(), two.intervals.len(), two.linked_pairs()), (2, 2, 1));
    let dated = read("start;end;who;whom\n2024-03-01 10:00:00;2024-03-01 10:01:30;x;y\n");
    assert_eq!(intervals(&dated), [(0, 1, 0.0, 90.0)]);
}

#[test]
fn faults_are_refused_on_their_line() {
    for (text, line, words) in [
        ("1 2 10 20\n1 3 50 40\n2 3 5 6\n", 2, "before it starts"),
        ("time,node1,node2,state\n20,1,2,up\n", 1, "`format`"),
        ("t,i,j\n5,1,2\n9,1,2\n", 1, "`format`"),
        ("20 1 100 200\n40 1 120 200\n60 2 130 150\n", 1, "`format`"),
        ("a,b,start,end\n1,2,-5,6\n", 2, "0 or more"),
        ("1 CONN a b up\n2 CONN a b dwon\n", 2, "did you mean `down`?"),
        ("1 CONN a b up\n2 CON a b down\n3 CONN a b up\n", 2, "did you mean `CONN`?"),
        ("1 CONN a b up\ninf CONN a b down\n", 2, "a time"),
        ("20 1 2\n40 1 2\n60 1\n", 3, "found 2 cells"),
    ] {
        assert_refused(movement::read(file(text).path(), &Options::default()), line, words);
    }
}
