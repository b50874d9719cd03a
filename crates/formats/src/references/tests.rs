use stemma_model::codes::{Format, Term};

use crate::tests::*;
use crate::{Entry, RecordLocation};

const RIS: &str = "Provider: a database\r\n\r\nTY  - JOUR\r\nID  - k1\r\nAU  - Müller, Ada\r\nAU  - van Reed, Tom\r\n\
    TI  - Salt & stone\r\n  in harbors\r\nJO  - Tides\r\nVL  - 12\r\nSP  - 45\r\nEP  - 67\r\nPY  - 2019/05/03/\r\n\
    DO  - 10.1000/SALT\r\nER  -\r\n";
const BIBTEX: &str = r#"% Saved by hand
@string{tides = "Tides"}
@Article(k1, author = "M{\"u}ller, Ada and Tom van Reed", title = {{S}alt \& stone
  in \emph{harbors}}, journal = tides, volume = 12, pages = {45--67}, year = 2019, month = may, doi = {10.1000/SALT},)"#;
const CSL: &str = r#"[{"id": "k1", "type": "article-journal", "title": "Salt &amp; stone in <i>harbors</i>",
  "author": [{"family": "Müller", "given": "Ada"}, {"family": "Reed", "given": "Tom", "non-dropping-particle": "van"}],
  "container-title": "Tides", "volume": 12, "page": "45-67", "issued": {"date-parts": [[2019, 5]]}, "DOI": "10.1000/SALT"}]"#;

fn agents(entry: &Entry) -> Vec<&str> {
    description(entry).work.contributions.iter().map(|it| it.agent.label.as_str()).collect()
}

#[test]
fn an_article_is_the_same_from_every_reference_manager() {
    for file in [RIS, BIBTEX, CSL] {
        assert_eq!(digests_of(file), digests_of(RIS));
        let entry = read(file).remove(0);
        let article = description(&entry);
        assert_eq!(outcome(&entry), "Salt & stone in harbors");
        assert_eq!(agents(&entry), ["Müller, Ada", "van Reed, Tom"]);
        assert_eq!(article.links[0].label, "Tides");
        assert_eq!(article.links[0].enumeration.as_deref(), Some("Vol. 12, p. 45-67"));
        assert_eq!(article.edition.year(), Some(2019));
        assert_eq!(article.edition.formats, [Format::Article]);
        assert_eq!(article.edition.identifiers[0].value, "10.1000/salt");
    }
}

#[test]
fn a_tag_whose_hyphen_a_word_processor_has_replaced_is_still_a_tag() {
    let typed = RIS.replace("AU  - van", "AU  – van").replace("TI  -", "TI  —");
    assert_eq!(digests_of(typed.as_str()), digests_of(RIS));
    assert_eq!(outcome(&read("TY  - BOOK\nTI  - Trade\nUS – Canada\nER  - \n")[0]), "Trade US – Canada");
}

#[test]
fn a_syntax_error_names_its_line_and_the_entry_can_be_corrected() {
    for (file, line, mistake, correction) in [
        (
            "@string{p = {Quai}}\n@book{a, title={A}}\n@book{b,\n publisher = p,\n title {B}}\n@book{c, title={C}}",
            5,
            "title {",
            "title = {",
        ),
        ("@book{a, title={A}}\n@book{b,\n title={B{,\n year=1999}\n@book{c, title={C}}", 3, "{B{", "{B}"),
        ("TY  - BOOK\nTI  - A\nER  - \nTI  - B\nER  - \nTY  - BOOK\nTI  - C\nER  - \n", 4, "TI", "TY  - BOOK\nTI"),
        (
            "[{\"id\": 1, \"title\": \"A\"},\n{\"id\": 2,\n\"title\" \"B\"},\n{\"id\": 3, \"title\": \"C\"}]",
            3,
            "\" \"",
            "\": \"",
        ),
    ] {
        let entries = read(file);
        let rejected = only_rejection(&entries, 2);
        assert_eq!(rejected.locus, RecordLocation::Line(line), "{file}");
        let corrected = read(String::from_utf8(rewritten([rejected])).unwrap().replace(mistake, correction));
        assert_eq!((outcomes(&corrected), corrected[0].warnings.len()), (vec!["B".to_owned()], 0));
    }
}

#[test]
fn a_bibtex_error_says_what_is_wrong() {
    for (fields, cause) in [
        ("title {B}}", "expected equals at `{B}}`"),
        ("title = {B} year = 1999}", "expected comma at `year = 1999}`"),
        ("title = , year = 1999}", "expected a value at `, year = 1999}`"),
        ("title = \"B, year = 1999", "the value of title is never closed"),
        ("title = {B}", "the entry is never closed"),
    ] {
        let entry = read(format!("@book{{b, {fields}")).remove(0);
        assert_rejected(&entry, cause);
        assert_eq!(entry.control_number.as_deref(), Some("b"));
    }
}

#[test]
fn bibtex_is_read_as_people_type_it() {
    for file in [
        "@book{a key,\n % year = {1998},\r %% é\n title = {Harbors},, year = 1999 % or so\n % more\n}",
        "@BOOK ( a, TITLE = \"Har\" # {bors}, year = \"1999\" )",
        "@book{title = {Harbors}, year = 1999}",
        "@String{Year = 1999, t = {Harbors}} @book{a, title = T, year = yEAR}",
    ] {
        assert_eq!(digests_of(file), digests_of("@book{a, title = {Harbors}, year = 1999}"), "{file}");
    }
    assert_eq!(
        outcomes(&read(r#"@book{a, title = "The 12{"} single, 5% (or less)"}"#)),
        ["The 12\" single, 5% (or less)"]
    );
    let entries = read("@book{a, title = harbors, title = {Tides}, author = {Okoro, A}, author = {Marsh, L}}");
    assert_eq!((outcome(&entries[0]).as_str(), agents(&entries[0])), ("harbors", vec!["Okoro, A", "Marsh, L"]));
    assert_warns(&entries[0], "no @string defines `harbors`");
    assert_warns(&entries[0], "field title is repeated");
}

#[test]
fn an_entry_inherits_from_a_later_one_even_in_a_loop() {
    let entries = read(
        "@incollection{part, title = {Gulls}, author = {{Tide Guild and Friends}}, crossref = {Whole}}
         @collection{whole, title = {Shores}, date = {1999-05}, crossref = {part}}",
    );
    assert_eq!(outcomes(&entries), ["Gulls", "Shores"]);
    assert_eq!(agents(&entries[0]), ["Tide Guild and Friends"]);
    assert_eq!(description(&entries[0]).links[0].label, "Shores");
    assert_eq!(description(&entries[0]).edition.year(), Some(1999));
}

#[test]
fn strings_that_double_or_name_themselves_do_not_run_away() {
    let doubling: String = (1..60).map(|it| format!("@string{{s{it} = s{0} # s{0}}}\n", it - 1)).collect();
    let entries = read(format!("@string{{s0 = {{ha}}}}\n{doubling}@string{{x = x}} @book{{a, title = x}}"));
    assert_rejected(&entries[0], "its @string values are larger than max-record-bytes");
    assert_eq!(outcome(entries.last().unwrap()), "x");

    let copies: String = (0..20).map(|it| format!("@string{{copy{it} = long}}\n")).collect();
    let entries = read(format!("@string{{long = {{{}}}}}\n{copies}", "x".repeat(1 << 20)));
    assert_rejected(&entries[0], "the file's @string definitions are larger than");
}

#[test]
fn deeply_nested_latex_takes_no_stack() {
    let title = ["\\emph{".repeat(20_000), "Harbors".into(), "}".repeat(20_000)].concat();
    assert_eq!(outcomes(&read(format!("@book{{a, title = {{{title}}}}}"))), ["Harbors"]);
}

#[test]
fn the_names_of_an_edited_book_are_its_editors() {
    let entries = read("TY  - EDBOOK\nID  - e1\nAU  - Okoro, Ada\nTI  - Essays\nER  -\n");
    assert_eq!(description(&entries[0]).work.contributions[0].roles, [Term::Coded("edt".into())]);
}
