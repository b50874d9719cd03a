use crate::tests::*;

fn json(number: &str, title: &str) -> String {
    format!(
        r#"{{"leader":"00000nam a2200000 a 4500","fields":[{{"001":"{number}"}},{{"245":{{"ind1":"0","ind2":"0","subfields":[{{"a":"{title}"}}]}}}}]}}"#
    )
}

#[test]
fn records_come_alone_in_arrays_in_lines_or_wrapped() {
    let one = json("b1", "One");
    let two = json("b2", "Two");
    for file in [
        format!("[{one},{two}]"),
        format!("\u{feff}{one}\r\n\r\n{two}\r\n"),
        format!("{one}{two}").replace(',', ",\n").replace('{', "\n{\n"),
        format!(r#"{{"total": 2, "records": [{one}, {two}], "next": null}}"#),
    ] {
        assert_eq!(outcomes(&read(&file)), ["One", "Two"], "{file}");
        assert_eq!(notices(&file), "");
    }
    assert!(read("[]").is_empty());
    assert!(notices(format!("[{one},")).contains("records may be missing"));
}

#[test]
fn escapes_are_decoded() {
    let entries = read(json("b1", r#"\"A\\b\/c\" {\"leader\": \ud83d\udcd6 e\u0301\u0000 \ud800 d"#));
    assert_eq!(outcomes(&entries), ["\"A\\b/c\" {\"leader\": 📖 é \u{fffd} d"]);
    assert_warns(&entries[0], "control characters");
}

#[test]
fn a_broken_record_is_rejected_alone() {
    let two = json("b2", "Two");
    for broken in
        [&two[..two.len() - 1], &two[..two.len() - 8], &two.replace("\"a\":", "\"a\""), &two.replace("Two", "T\"wo")]
    {
        for separator in ["\n", ","] {
            let entries = read([&json("b1", "One"), broken, &json("b3", "Three")].join(separator));
            assert_eq!((entries.len(), outcome(&entries[2]).as_str()), (3, "Three"), "{broken}");
            assert_rejected(&entries[1], "malformed");
            assert_eq!(entries[1].control_number.as_deref(), Some("b2"));
        }
    }
    let entries = read([&json("b1", "One"), "Server error", r#"{"id": 2}"#, &two].join("\n"));
    assert_rejected(&entries[1], "not a JSON object");
    assert_rejected(&entries[2], "not MARC 21");
    assert_eq!(outcome(&entries[3]), "Two");
}

#[test]
fn limits_are_named() {
    let deep =
        json("b1", "One").replace("]}}]}", &format!("]}}}}],\"x\":{}{}}}", "[".repeat(100_000), "]".repeat(100_000)));
    let entries = read(deep + &json("b2", "Two"));
    assert_rejected(&entries[0], "max-record-depth");
    assert_eq!(outcome(&entries[1]), "Two");
    let entries = read_within(300, json("b1", &"x".repeat(300)) + &json("b2", "Two"));
    assert_rejected(&entries[0], "max-record-bytes");
    assert_eq!((entries[0].control_number.as_deref(), outcome(&entries[1]).as_str()), (Some("b1"), "Two"));
}

#[test]
fn rejects_are_written_one_a_line() {
    let entries = read(json("b1", "One").replace(',', ",\r\n  "));
    assert_eq!(rewritten([&entries[0], &entries[0]]).iter().filter(|&&byte| byte == b'\n').count(), 2);
}

#[test]
fn faults_that_marc_tools_write_are_repaired() {
    let sound = json("17", r"One \\d two");
    for faulty in [
        sound.replace("\"17\"", "17"),
        sound.replace("\"fields\"", "fields").replace("},{", "}{"),
        sound.replace("}]}", "},]}"),
        sound.replace(r"\\d ", "\\d\n"),
        sound.replace("[{\"a\"", "{\"a\"").replace("two\"}]", "two\"}"),
    ] {
        assert_eq!(digests_of(&faulty), digests_of(&sound), "{faulty}");
    }
}

#[test]
fn subfields_in_one_object_keep_their_order() {
    let with = |subfields: &str| digests_of(json("b1", "One").replace(r#"{"a":"One"}"#, subfields));
    assert_eq!(with(r#"{"p":"B","a":"One","p":"A"}"#), with(r#"{"p":"B"},{"a":"One"},{"p":"A"}"#));
}

#[test]
fn a_bad_first_entry_does_not_refuse_the_file() {
    let record = json("b1", "One");
    for file in [format!("not json\n{record}\n"), format!("[null,{record}]")] {
        assert_rejected(only_rejection(&read(file), 1), "not a JSON object");
    }
}
