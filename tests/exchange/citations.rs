//! Tests formatted citations.

use super::*;

fn published(record: Marc) -> Marc {
    record.with("264 #1$aLondon :$bAcme,$c2000.")
}

fn cited(served: &Served, number: &str, style: &str, form: &str) -> String {
    at(&served.server.editions(&format!("citation(style: {style}) {{ {form} }}"))[number], &format!("citation.{form}"))
        .remove(0)
}

#[test]
fn an_edition_is_cited_in_each_style() {
    let record = book("1", "Okoro, Ada,$d1950-", "River birds :$ba guide").with("250 ##$aSecond edition.");
    let records = [record.with("700 1#$aMarsh, Lena,$etranslator."), book("2", "Marsh, Lena", "Salt & <stone>")];
    let served = Served::new(Library::new(), &records.map(published), &[]);
    assert_eq!(
        ["APA", "MLA", "CHICAGO", "CHICAGO_AUTHOR_DATE"].map(|style| cited(&served, "1", style, "text")),
        [
            "Okoro, A. (2000). River birds: A guide (L. Marsh, Trans.; 2nd ed.). Acme.",
            "Okoro, Ada. River Birds: A Guide. Translated by Lena Marsh, 2nd ed., Acme, 2000.",
            "Okoro, Ada. River Birds: A Guide. 2nd ed. Translated by Lena Marsh. Acme, 2000.",
            "Okoro, Ada. 2000. River Birds: A Guide. 2nd ed. Translated by Lena Marsh. Acme.",
        ]
    );
    assert_eq!(cited(&served, "2", "APA", "html"), "Marsh, L. (2000). <i>Salt &amp; &lt;stone&gt;</i>. Acme.");
}

#[test]
fn an_editor_or_a_translator_is_never_the_author() {
    let records = [
        book("role", "Okoro, Ada,$eeditor.", "Essays"),
        book("words", "Okoro, Ada.", "Letters /$cedited by Ada Okoro."),
        book("alone", "", "Beowulf /$ctranslated by Lena Marsh.").with("700 1#$aMarsh, Lena."),
        book("kin", "Okoro, Ada.", "Tales /$cAda Okoro and Lena Marsh ; edited by Ben Okoro.")
            .with("700 1#$aMarsh, Lena.")
            .with("700 1#$aOkoro, Ben."),
    ];
    let served = Served::new(Library::new(), &records.map(published), &[]);
    assert_eq!(
        ["role", "words", "alone", "kin"].map(|number| cited(&served, number, "APA", "text")),
        [
            "Okoro, A. (Ed.). (2000). Essays. Acme.",
            "Okoro, A. (Ed.). (2000). Letters. Acme.",
            "Beowulf (L. Marsh, Trans.). (2000). Acme.",
            "Okoro, A., & Marsh, L. (2000). Tales (B. Okoro, Ed.). Acme.",
        ]
    );
    for (style, edited, translated) in [
        ("MLA", "Okoro, Ada, editor. Essays. Acme, 2000.", "Marsh, Lena, translator. Beowulf. Acme, 2000."),
        ("CHICAGO", "Okoro, Ada, ed. Essays. Acme, 2000.", "Marsh, Lena, trans. Beowulf. Acme, 2000."),
        ("CHICAGO_AUTHOR_DATE", "Okoro, Ada, ed. 2000. Essays. Acme.", "Marsh, Lena, trans. 2000. Beowulf. Acme."),
    ] {
        assert_eq!(["role", "alone"].map(|number| cited(&served, number, style, "text")), [edited, translated]);
    }
}

#[test]
fn a_bibliography_is_in_the_styles_order_with_entries_that_match_nothing() {
    let records = [
        book("0", "", "Survey"),
        book("1", "Okoro, Ada", "Rivers"),
        book("2", "Okoro, Ada", "Lakes"),
        book("3", "Abel, Tom", "Seas"),
    ];
    let served = Served::new(Library::new(), &records.map(published), &[]);
    let citing = served.id("0", "work.id");
    for number in ["1", "2", "3"] {
        served.change("referenceAdd", json!({ "citingId": citing, "citedId": served.id(number, "work.id") }));
    }
    served.change("referenceAdd", json!({ "citingId": citing, "text": "Marsh, L. Notes <unpublished>." }));
    let work = served.server.work("0", "bibliography(style: APA) { nodes { html instance { title } } }");
    assert_eq!(
        at(&work, "bibliography.nodes.html"),
        [
            "Abel, T. (2000). <i>Seas</i>. Acme.",
            "Marsh, L. Notes &lt;unpublished&gt;.",
            "Okoro, A. (2000a). <i>Lakes</i>. Acme.",
            "Okoro, A. (2000b). <i>Rivers</i>. Acme.",
        ]
    );
    assert_eq!(at(&work, "bibliography.nodes.instance.title"), ["Seas", "null", "Lakes", "Rivers"]);
    let list = served
        .server
        .ask(&format!("{{ bibliography(ids: {}, style: MLA) {{ totalCount }} }}", json!([citing, "x1", "junk"])));
    assert_eq!(list["bibliography"]["totalCount"], 1);
}

#[test]
fn a_page_of_citations_costs_the_statements_of_one() {
    let library = demo();
    let server = library.serve_with(&["--max-request-seconds", "120"]);
    let cost = |first| {
        let styles =
            ["APA", "MLA", "CHICAGO"].map(|style| format!("{style}: citation(style: {style}) {{ text }}")).join(" ");
        server.cost(&format!("{{ instances(first: {first}) {{ nodes {{ {styles} }} }} }}"))["statements"].clone()
    };
    assert_eq!(cost(100), cost(10));
}

#[test]
fn a_works_bibliography_may_have_more_entries_than_are_formatted_together() {
    let library = Library::new();
    let entry = |at: u32| format!("TY  - BOOK\nTI  - Volume {at:03}\nPY  - 2000\nDO  - 10.1000/v{at}\nER  -\n");
    let entries: String = (0..501).rev().map(entry).collect();
    library.load(&[book("s", "", "Survey")]);
    assert_eq!(library.import(&entries).counts(), "501 created");
    assert_eq!(Ran::of(library.importing("test", &entries).args(["--bibliography-of", "s"])).status, 0);
    let server = library.serve_with(&["--max-request-seconds", "120"]);
    let work = server.work("s", "bibliography(style: APA, first: 1) { totalCount nodes { instance { title } } }");
    assert_eq!(work["bibliography"]["totalCount"], 501);
    assert_eq!(at(&work, "bibliography.nodes.instance.title"), ["Volume 000"]);
}
