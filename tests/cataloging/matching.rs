//! Tests how matching explains itself, marks parts, and is measured for people.

use super::*;

#[test]
fn a_cataloger_is_told_why_two_editions_are_joined_or_not() {
    let records = [
        book("a", AUTHOR, "Tides :$bthe north"),
        book("b", AUTHOR, "Tides :$bsouthern shores"),
        book("c", AUTHOR, "Reefs"),
        book("d", AUTHOR, "Reefs: Volume II"),
    ];
    let cataloger = Cataloger::sign_in(Library::new(), &records);
    let compare = |one: &str, other: &str, path: &str| -> Vec<String> {
        let [one, other] = [one, other].map(|number| cataloger.edition(number));
        let query =
            format!(r#"{{ instanceComparison(id: "{one}", otherId: "{other}") {{ outcome reasons {{ text }} }} }}"#);
        cataloger.user().read(&query, &format!("instanceComparison.{path}"))
    };
    assert_eq!(compare("a", "b", "outcome"), ["PROPOSE"]);
    assert_eq!(compare("a", "b", "reasons.text"), ["same title and author", "the subtitles differ"]);
    assert_eq!(compare("a", "c", "outcome"), ["KEEP_APART"]);
    assert_eq!(compare("c", "d", "outcome"), ["JOIN"]);
    assert_eq!(["c", "d"].map(|number| cataloger.read(&cataloger.work(number), "isPart")), [["false"], ["true"]]);
}

#[test]
fn people_are_measured_against_labels_beside_a_plain_key() {
    let library = Library::new();
    library.load(&[
        book("a", "Reed, Tom,$d1950-", "Tides"),
        book("b", "Reed, Tom", "Tides"),
        book("c", "Reed, Tom", "Arias"),
    ]);
    let report = |labels: &str| {
        library.write("labels.csv", labels);
        library.run(&["evaluate", "--source", "test", "labels.csv"])
    };
    let people = report("id,place,person\na,0,tom\nb,0,tom\nc,0,other\nc,1,nobody\n").out;
    for line in
        ["Names: 4, of which 1", "B-cubed: precision 0.556, recall 1.000", "heading: precision 0.000, recall 0.000"]
    {
        assert!(people.contains(line), "{people}");
    }
    assert!(report("id,place,person\na,first,tom\n").messages.contains("line 2"));
}
