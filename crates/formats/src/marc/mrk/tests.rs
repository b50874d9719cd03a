use crate::Options;
use crate::tests::*;

fn mrk(number: &str, title: &str) -> String {
    format!("=LDR  00000nam  2200000 a 4500\n=001  {number}\n=245  00$a{title}\n=500  \\\\$aA note.\n")
}

#[test]
fn mnemonics_are_expanded() {
    for (written, title) in [
        ("{dollar}5 {lcub}dollar{rcub} a{bsol}b c\\d", "$5 {dollar} a\\b c\\d"),
        ("{Lstrok}{acute}od{zacute} {E8}u {U+1E9E}", "Łódź ü ẞ"),
        ("{acute}{ohorn} {dotb}ê", "ớ ệ"),
        ("{esc}(NmIR{esc}{latin} H{esc}b2{esc}sO", "Мир H₂O"),
        ("The set {1, 2} {25} {", "The set {1, 2} {25} {"),
    ] {
        let entries = read(mrk("b1", written));
        assert_eq!((outcome(&entries[0]).as_str(), entries[0].warnings.len()), (title, 0));
    }
    assert_warns(&read(mrk("b1", "A {nonesuch} b"))[0], "{nonesuch}");
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let text = [mrk("b1", "Été à Genève"), mrk("b2", "Château")].join("\n");
    let digests =
        |bytes: &[u8]| read(bytes).iter().map(|entry| (record(entry).digest, entry.warnings.len())).collect::<Vec<_>>();
    let files = [
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        text.replace('\n', "\r").replace("245  ", "245\u{a0} ").into_bytes(),
        text.replace('\n', " \n\n").into_bytes(),
        text.replace("\n\n", "\n").trim_end().into(),
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        utf16(&text, u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
    ];
    for file in &files {
        assert_eq!(digests(file), digests(text.as_bytes()), "{}", file.escape_ascii());
    }
    assert!(notices(&files[6]).contains("windows-1252, which is a guess"));
}

#[test]
fn the_user_can_name_the_code_page() {
    let options = Options { encoding: Some(encoding_rs::MACINTOSH), ..Options::default() };
    let entry = reader(encoding_rs::MACINTOSH.encode(&mrk("b1", "Été")).0, options).next().unwrap();
    assert_eq!(outcome(&entry), "Été");
}

#[test]
fn stray_lines_are_reported() {
    let entries = read(mrk("b1", "A wrapped\ntitle") + "=65  \\0$aShort tag\n\n=001  b2\n=245  00$aTwo\n");
    assert_eq!(outcomes(&entries), ["A wrapped title", "Two"]);
    assert_warns(&entries[0], "field 245 has line breaks");
    assert_warns(&entries[0], "Short tag");
    assert_warns(&entries[1], "leader is missing");
}

#[test]
fn a_record_past_the_limit_is_rejected_and_the_file_goes_on() {
    let entries = read_within(200, [mrk("b1", &"x".repeat(200)), mrk("b2", "Two")].join("\n"));
    assert_rejected(&entries[0], "max-record-bytes");
    assert_eq!((entries[0].control_number.as_deref(), outcome(&entries[1]).as_str()), (Some("b1"), "Two"));
}
