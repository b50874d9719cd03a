use crate::tests::*;

fn xml(number: &str, title: &str) -> String {
    format!(
        "<record><leader>00000nam a2200000 a 4500</leader><controlfield tag='001'>{number}</controlfield>\
         <datafield tag='245' ind1='0' ind2='0'><subfield code='a'>{title}</subfield></datafield></record>"
    )
}

fn between_others(record: &str) -> crate::Entry {
    let mut entries = read(format!("<collection>{}\n{record}\n{}</collection>", xml("b1", "One"), xml("b3", "Three")));
    let middle = entries.remove(1);
    assert_eq!(outcomes(&entries), ["One", "Three"]);
    middle
}

fn oai(identifier: &str, record: Option<String>) -> String {
    let (status, metadata) =
        record.map_or((" status='deleted'", String::new()), |xml| ("", format!("<metadata>{xml}</metadata>")));
    format!("<record><header{status}><identifier>{identifier}</identifier></header>{metadata}</record>")
}

#[test]
fn a_prefixed_record_keeps_its_namespace() {
    let prefixed = xml("b1", "One").replace('<', "<m:").replace("<m:/", "</m:");
    let entries = read(format!(
        "<m:collection xmlns:x='urn:x' xmlns:m='http://www.loc.gov/MARC21/slim'>{prefixed}</m:collection>"
    ));
    assert_eq!(outcomes(&entries), ["One"]);
    assert!(entries[0].bytes.starts_with(br#"<m:record xmlns:m="http://www.loc.gov/MARC21/slim"><m:leader>"#));
}

#[test]
fn a_malformed_record_is_rejected_alone() {
    let two = xml("b2", "Two");
    for broken in [
        two.replace("</subfield>", ""),
        two.replace("</record>", ""),
        two.replace("<record>", ""),
        two.replace("Two", "1 < 2"),
        two.replace("Two", "<![CDATA[Two"),
        two.replace("Two", "<!-- Two"),
        two.replace("code='a'", "code='a"),
    ] {
        let entry = between_others(&broken);
        assert_rejected(&entry, "malformed");
        assert_eq!(entry.control_number.as_deref(), Some("b2"));
    }
    assert_rejected(&between_others("<record/>"), "no fields");
}

#[test]
fn comments_and_cdata_hide_markup() {
    let record = xml("b2", "<![CDATA[The </record> tag]]><!-- <record> -->");
    assert_eq!(outcome(&between_others(&format!("<!-- {} -->{record}", xml("b9", "Hidden")))), "The </record> tag");
}

#[test]
fn entities_are_not_expanded() {
    let declarations = format!("<!DOCTYPE collection [<!ENTITY a \"{}\"><!ENTITY b '&a;&a;'>]>", xml("b9", "Hidden"));
    let entries = read(format!(
        "{declarations}<collection>{}{}</collection>",
        xml("b1", "A &b; &amp; &#233;"),
        xml("b2", "R & D")
    ));
    assert_eq!(outcomes(&entries), ["A &b; & é", "R & D"]);
    for entry in &entries {
        assert_warns(entry, "kept as written");
    }
}

#[test]
fn oddities_are_repaired_with_a_warning() {
    let two = xml("b2", "Two");
    for (odd, warning) in [
        (two.replace(" ind1='0'", ""), "lacks an indicator"),
        (two.replace(" code='a'", ""), "without a subfield code"),
        (two.replace("tag='001'", "tag='1'"), "invalid tag `1`"),
        (two.replace("<leader>00000nam a2200000 a 4500</leader>", ""), "leader is missing"),
        (two.replace("</record>", "<shelf>4</shelf></record>"), "<shelf>"),
    ] {
        let entry = between_others(&odd);
        assert_eq!(outcome(&entry), "Two");
        assert_warns(&entry, warning);
    }
}

#[test]
fn limits_are_named() {
    assert_rejected(
        &between_others(&xml("b2", &format!("{}x{}", "<i>".repeat(200), "</i>".repeat(200)))),
        "max-record-depth (128)",
    );
    let entries = read_within(400, xml("b1", &"x".repeat(400)) + &xml("b2", "Two"));
    assert_rejected(&entries[0], "max-record-bytes");
    assert_eq!((entries[0].control_number.as_deref(), outcome(&entries[1]).as_str()), (Some("b1"), "Two"));
}

#[test]
fn the_declared_encoding_is_used_and_checked() {
    let document = format!("<?xml version='1.0' encoding='ISO-8859-2'?>{}", xml("b1", "Łódź"));
    for bytes in [
        encoding_rs::ISO_8859_2.encode(&document).0.into_owned(),
        utf16(&document, u16::to_le_bytes),
        document.clone().into(),
    ] {
        assert_eq!(outcomes(&read(bytes)), ["Łódź"]);
    }
    assert!(notices(&document).contains("is UTF-8"));
}

#[test]
fn an_oai_harvest_gives_records_and_deletions() {
    let records = [oai("oai:lib:b0", None), oai("oai:lib:cat/b1", Some(xml("b1", "One"))), oai("oai:lib:cat/b2", None)];
    let entries = read(format!("<OAI-PMH><ListRecords>{}</ListRecords></OAI-PMH>", records.concat()));
    assert_eq!(outcomes(&entries), ["deleted", "One", "deleted"]);
    let numbers: Vec<_> = entries.iter().filter_map(|entry| entry.control_number.as_deref()).collect();
    assert_eq!(numbers, ["b0", "b1", "b2"]);
    assert!(record(&entries[2]).deleted && !record(&entries[1]).deleted);
}

#[test]
fn a_deletion_whose_001_cannot_be_told_is_known_only_by_its_identifier() {
    let entries =
        read(format!("<OAI-PMH>{}{}</OAI-PMH>", oai("oai:lib:77", Some(xml("b1", "One"))), oai("oai:lib:78", None)));
    assert_eq!(outcomes(&entries), ["One", "deleted"]);
    assert_eq!(entries[1].control_number, None);
    let identifiers = entries.iter().map(|entry| record(entry).identity.feed_identifier.as_deref());
    assert_eq!(Vec::from_iter(identifiers), [Some("oai:lib:77"), Some("oai:lib:78")]);
}

#[test]
fn sru_packs_records_in_three_ways() {
    let one = xml("b1", "A &amp; b");
    let packings = [one.clone(), one.replace('&', "&amp;").replace('<', "&lt;"), format!("<![CDATA[{one}]]>")];
    let records = packings.map(|packed| {
        format!(
            "<zs:record><zs:recordSchema>marcxml</zs:recordSchema><zs:recordData>{packed}</zs:recordData></zs:record>"
        )
    });
    let entries = read(format!(
        "<zs:searchRetrieveResponse><zs:records>{}</zs:records></zs:searchRetrieveResponse>",
        records.concat()
    ));
    assert_eq!(outcomes(&entries), ["A & b"; 3]);
    assert!(entries.iter().all(|entry| entry.bytes == one.as_bytes()));
}

#[test]
fn a_response_without_marc_says_why() {
    assert!(
        refusal(format!("<OAI-PMH>{}</OAI-PMH>", oai("oai:lib:1", Some("<oai_dc:dc/>".into()))))
            .contains("Dublin Core")
    );
    assert!(refusal("<OAI-PMH><error code='badVerb'>No such verb</error></OAI-PMH>").contains("No such verb"));
    assert!(read("<OAI-PMH><error code='noRecordsMatch'>None</error></OAI-PMH>").is_empty());
    assert_eq!(notices("<collection/>"), "the file holds no records");
}

#[test]
fn a_file_that_stops_early_says_so() {
    let start = format!("<collection>{}", xml("b1", "One"));
    assert!(notices(&start).contains("records may be missing"));
    assert_eq!(notices(format!("{start}</collection>")), "");
    assert_rejected(&read(format!("{start}<record><leader>"))[1], "the file ends inside the record");
}
