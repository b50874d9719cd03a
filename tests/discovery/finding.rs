//! What a reader types, and what comes first.

use serde_json::json;

use super::{Catalog, NOTHING, books};
use crate::support::{Library, Marc, at, book};

#[test]
fn accents_case_and_elision_do_not_matter() {
    let catalog = Catalog::titled(&["Été à Łódź", "L'orage", "Война и мир", "E-mail in the U.S.A."]);
    for query in ["Été à Łódź", "E\u{301}te\u{301} a\u{300} Ło\u{301}dz\u{301}", "ete a lodz", "LODZ"] {
        assert_eq!(catalog.find(query), ["Été à Łódź"], "{query}");
    }
    for query in ["orage", "l’orage", "lorage", "l orage"] {
        assert_eq!(catalog.find(query), ["L'orage"], "{query}");
    }
    assert_eq!(catalog.find("ВОЙНА"), ["Война и мир"]);
    assert_eq!(catalog.find("usa email"), ["E-mail in the U.S.A."]);
}

#[test]
fn each_programming_language_puts_its_own_subject_first() {
    let about = |number, title, language| {
        book(number, "Marsh, Lena", title).with(&format!("650 #0$a{language} (Computer program language)"))
    };
    let catalog = Catalog::of(&[
        book("v", "Okoro, C.", "Vitamin C").with("650 #0$aVitamin C."),
        about("a", "Pointers", "C"),
        about("b", "Templates", "C++"),
        about("c", "Delegates", "C#"),
    ]);
    assert_eq!(catalog.find("C"), ["Pointers", "Vitamin C"]);
    assert_eq!(catalog.find("C++"), ["Templates"]);
    assert_eq!(catalog.find("c#"), ["Delegates"]);
}

#[test]
fn a_title_of_common_words_comes_first_for_itself() {
    let catalog = Catalog::titled(&["Who is it", "It is us", "U.S.", "Who the devil", "It", "Us", "The Who", "Who"]);
    for title in ["It", "Us", "The Who", "Who"] {
        assert_eq!(catalog.find(title)[0], title);
    }
}

#[test]
fn chinese_is_found_by_any_part_in_either_shape_and_any_field() {
    let catalog = Catalog::of(&[
        book("t", "Marsh, Lena", "中國圖書館史"),
        book("a", "", "By author").with("110 2#$a中國圖書館史學會"),
        book("p", "Okoro, Ada", "By publisher").with("260 ##$a北京 :$b中國圖書館史出版社,$c2000."),
        book("n", "Quill, Bo", "書畫圖館"),
    ]);
    for query in ["圖書館", "图书馆"] {
        assert_eq!(catalog.find(query), ["中國圖書館史", "By author", "By publisher"]);
    }
    let near = catalog.search("中国图画馆史", "nodes { matches { text ranges { start end } } }");
    let ranges = json!([{ "start": 0, "end": 3 }, { "start": 4, "end": 6 }]);
    assert_eq!(near["nodes"][0]["matches"], json!([{ "text": "中國圖書館史", "ranges": ranges }]));
}

#[test]
fn an_ampersand_is_the_word_and() {
    let catalog = Catalog::titled(&["Salt & stone", "Salt and stone"]);
    for query in ["Salt & stone", "Salt and stone", "salt stone"] {
        assert_eq!(catalog.find(query).len(), 2, "{query}");
    }
}

#[test]
fn an_exact_title_is_first_among_a_hundred_that_repeat_it() {
    let longer = books(&(0..100).map(|nth| format!("Water, water and water {nth}")).collect::<Vec<_>>());
    let mut records: Vec<_> = longer.into_iter().map(|record| record.with("650 #0$aWater.")).collect();
    records.insert(50, book("w", "Marsh, Lena", "Water"));
    assert_eq!(Catalog::of(&records).find("Water")[0], "Water");
}

#[test]
fn titles_names_and_subjects_rank_above_notes() {
    let catalog = Catalog::of(&[
        book("n", "Quill, Bo", "In a note").with("500 ##$aHeron. Heron. Heron."),
        book("s", "Okoro, Ada", "In a subject").with("650 #0$aGrey heron$xNests."),
        book("a", "Stone, Heron", "In a name"),
        book("t", "Marsh, Lena", "A heron of the long marshes"),
    ]);
    let found = catalog.find("heron");
    assert_eq!((found.len(), found[3].as_str()), (4, "In a note"));
}

#[test]
fn a_title_with_its_author_finds_that_work_before_books_about_it() {
    let catalog = Catalog::of(&[
        book("s", "Okoro, Ada", "Lena Marsh and her Harbors").with("600 10$aMarsh, Lena.$tHarbors."),
        book("o", "Quill, Bo", "Harbors"),
        book("h", "Marsh, Lena", "Harbors"),
    ]);
    for query in
        ["harbors marsh", "Lena Marsh Harbors", "Marsh, Lena. Harbors", "harbors by lena marsh", "harbros marsh"]
    {
        let hits = catalog.search(query, "nodes { work { contributions { agent { name } } } }");
        assert_eq!(at(&hits, "nodes.work.contributions.agent.name")[0], "Marsh, Lena", "{query}");
    }
}

#[test]
fn a_pasted_number_finds_its_edition_and_says_so() {
    let catalog = Catalog::of(&[
        book("a", "Marsh, Lena", "Harbors").with("020 ##$a080442957X").with("050 00$aQA76.73$b.R87"),
        book("b", "Marsh, Lena", "Harbors").year(2005).with("035 ##$a(OCoLC)45871"),
    ]);
    let fields = "nodes { instances { nodes { year } } matches { field text } }";
    for (query, year, matched) in
        [("0-8044-2957-x (pbk.)", 2000, "9780804429573"), ("(OCoLC)ocm00045871", 2005, "45871")]
    {
        let hit = json!({ "instances": { "nodes": [{ "year": year }] }, "matches": [{ "field": "IDENTIFIER", "text": matched }] });
        assert_eq!(catalog.search(query, fields)["nodes"], json!([hit]));
    }
    assert_eq!(at(&catalog.search("QA76.73", fields), "nodes.matches.text"), ["QA76.73 .R87"]);
    assert_eq!(catalog.find("9780804429580"), NOTHING);
}

#[test]
fn a_slip_is_forgiven_and_its_correction_has_hits() {
    let catalog = Catalog::titled(&[
        "River birds of Guam",
        "Война и мир",
        "World War II at sea",
        "Forms and figures",
        "From here",
    ]);
    for (query, title, meant) in [
        ("Rivre birds", "River birds of Guam", "river birds"),
        ("riverbirds Guam", "River birds of Guam", "river birds Guam"),
        ("война и мри", "Война и мир", "война и мир"),
        ("world war 2", "World War II at sea", "world war ii"),
        ("form here", "From here", "from here"),
        ("the birds in Guam", "River birds of Guam", "birds Guam"),
    ] {
        assert_eq!(catalog.find(query), [title], "{query}");
        assert_eq!(catalog.search(query, "didYouMean")["didYouMean"], meant);
        assert_eq!(catalog.search(meant, "totalCount didYouMean"), json!({ "totalCount": 1, "didYouMean": null }));
    }
    assert_eq!(
        catalog.search("river birds zzyzx", "totalCount didYouMean"),
        json!({ "totalCount": 0, "didYouMean": "river birds" })
    );
    let filtered = catalog.ask(r#"{ search(query: "rivre", filter: { languages: ["fre"] }) { didYouMean } }"#);
    assert_eq!(at(&filtered, "search.didYouMean"), ["null"]);
}

#[test]
fn an_exact_match_comes_before_near_ones_however_poor_it_is() {
    let mut records = books(&["History"; 25]);
    records.push(book("n", "Marsh, Lena", "Misprints").with("500 ##$aA histroy."));
    let catalog = Catalog::of(&records);
    assert_eq!(catalog.find("histroy")[..2], ["Misprints", "History"]);
    assert_eq!(catalog.search("histroy", "didYouMean")["didYouMean"], "history");
    assert_eq!(catalog.search("history", "totalCount")["totalCount"], 25);
}

#[test]
fn a_slip_that_some_records_share_does_not_hide_the_rest() {
    let catalog = Catalog::titled(&[vec!["Government accounts"; 400], vec!["Goverment accounts"; 4]].concat());
    let asked = |query| catalog.search(query, "totalCount didYouMean");
    assert_eq!(asked("accounts goverment"), json!({ "totalCount": 4, "didYouMean": "accounts government" }));
    assert_eq!(asked("goverment acounts"), json!({ "totalCount": 404, "didYouMean": "government accounts" }));
}

#[test]
fn only_balanced_quotes_are_syntax() {
    let catalog = Catalog::titled(&["River birds", "Birds of the river", "Title: war OR peace", "?!"]);
    assert_eq!(catalog.find("\"river birds\""), ["River birds"]);
    assert_eq!(catalog.find("\"river birds"), ["River birds", "Birds of the river"]);
    assert_eq!(catalog.find("birds -river").len(), 2);
    assert_eq!(catalog.find("title:(war OR peace)*"), ["Title: war OR peace"]);
    assert_eq!(catalog.find("?!"), ["?!"]);
    for query in ["*", "\"\"", "\\ ( [", "\u{0}\u{301}"] {
        assert_eq!(catalog.find(query), NOTHING);
    }
    assert_eq!(catalog.find(" ").len(), 4);
}

#[test]
fn the_advanced_search_keeps_each_text_to_its_field() {
    let catalog = Catalog::of(&[
        book("a", "Marsh, Lena", "Stone").with("650 #0$aRivers.").with("082 04$a598.2").with("830 #0$aField guides."),
        book("b", "Stone, Bo", "Rivers").with("655 #7$aNovels.$2lcgft").with("520 ##$aA marsh is drained."),
        book("c", "Okoro, Ada", "Songs")
            .kind("jm")
            .with("028 02$aTD 104$bTideline")
            .with("260 ##$bHeron Press,$c2000."),
    ]);
    for (condition, titles) in [
        (r#"title: "stone""#, &["Stone"][..]),
        (r#"agent: "stone""#, &["Rivers"]),
        (r#"subject: "river""#, &["Stone"]),
        (r#"genre: "novels""#, &["Rivers"]),
        (r#"publisher: "heron""#, &["Songs"]),
        (r#"series: "\"field guides\"""#, &["Stone"]),
        (r#"classNumber: "598""#, &["Stone"]),
        (r#"label: "tideline""#, &["Songs"]),
        (r#"description: "marsh""#, &["Rivers"]),
        (r#"identifier: "td104""#, &["Songs"]),
        (r#"title: "stone", agent: "stone""#, &[]),
        (r#"or: [{ title: "stone" }, { agent: "stone" }]"#, &["Rivers", "Stone"]),
        (r#"not: { title: "stone" }"#, &["Rivers", "Songs"]),
        (r#"and: [{ not: { title: "songs" } }, { not: { agent: "marsh" } }], subject: " ""#, &["Rivers"]),
    ] {
        assert_eq!(catalog.select(&format!("advanced: {{ {condition} }}")), titles, "{condition}");
    }
    assert_eq!(catalog.select(r#"query: "rivers", advanced: { agent: "marsh" }"#), ["Stone"]);
}

#[test]
fn a_hit_gives_what_matched_as_ranges_in_plain_text() {
    let catalog = Catalog::of(&[book("a", "Marsh, Lena", "𠀀 <b>Été</b> birds").with("650 #0$aRivers.")]);
    let hits = catalog.search("ete river", "nodes { matches { field text ranges { start end utf16Start utf16End } } }");
    let range = |start, end, shift: i32| json!([{ "start": start, "end": end, "utf16Start": start + shift, "utf16End": end + shift }]);
    let expected = json!([
        { "field": "TITLE", "text": "𠀀 <b>Été</b> birds", "ranges": range(5, 8, 1) },
        { "field": "SUBJECT", "text": "Rivers", "ranges": range(0, 6, 0) },
    ]);
    assert_eq!(hits["nodes"][0]["matches"], expected);
}

#[test]
fn suggestions_complete_titles_agents_and_subjects() {
    let catalog = Catalog::of(&[
        book("a", "Marsh, Lena", "").with("245 14$aThe market in 1984").with("650 #0$aMarine birds."),
        book("b", "Marsh, Lena", "").with("245 14$aThe market in 1984").year(2005),
        book("c", "Okoro, Ada", "Salt marshes"),
    ]);
    let suggest = |prefix: &str| {
        let query = "query($prefix: String!) { suggest(prefix: $prefix) { text node { __typename } } }";
        let data = catalog.ask_with(query, json!({ "prefix": prefix }));
        let kinds = at(&data, "suggest.node.__typename");
        at(&data, "suggest.text").iter().zip(kinds).map(|(text, kind)| format!("{kind} {text}")).collect::<Vec<_>>()
    };
    let title = "Work The market in 1984";
    assert_eq!(suggest("MÀR"), [title, "Agent Marsh, Lena", "Subject Marine birds", "Work Salt marshes"]);
    assert_eq!(suggest("the mark"), [title]);
    assert_eq!(suggest("market in 19"), [title]);
    assert_eq!(suggest("lena m"), ["Agent Marsh, Lena"]);
    assert_eq!(suggest("?"), NOTHING);
}

#[test]
fn a_query_past_a_limit_is_refused_with_the_limit_named() {
    let library = Library::new();
    let server = library.serve_with(&["--max-query-length", "20", "--max-query-clauses", "3"]);
    assert_eq!(
        at(&server.ask(r#"{ search(query: "a b ééééééééééééééé") { totalCount } }"#), "search.totalCount"),
        ["0"]
    );
    for (field, setting) in [
        (r#"search(query: "aaaaaaaaaaaaaaaaaaaaa")"#, "max-query-length"),
        (r#"search(query: "aaaaaaaaaaa", advanced: { title: "aaaaaaaaaaa" })"#, "max-query-length"),
        (r#"suggest(prefix: "aaaaaaaaaaaaaaaaaaaaa")"#, "max-query-length"),
        (r#"search(query: "a b c d")"#, "max-query-clauses"),
        (
            r#"search(advanced: { or: [{ title: "a" }, { title: "b" }, { title: "c" }, { title: "d" }] })"#,
            "max-query-clauses",
        ),
        (r#"search(filter: { agentIds: ["a1", "a2", "a3", "a4"] })"#, "max-query-clauses"),
    ] {
        assert!(server.refusal(&format!("{{ {field} {{ __typename }} }}")).contains(setting), "{field}");
    }
}

#[test]
fn a_page_of_50_hits_costs_as_many_statements_as_a_page_of_5() {
    let records = books(&(0..60).map(|nth| format!("Birds {nth}")).collect::<Vec<_>>());
    let with_subject = |(nth, record): (usize, Marc)| record.with(&format!("650 #0$aTopic{nth}."));
    let catalog = Catalog::of(&records.into_iter().enumerate().map(with_subject).collect::<Vec<_>>());
    for field in [
        r#"search(query: "birds", first: N) { facets(names: [AGENT, SUBJECT], first: 2) { values { label } }
            nodes { work { subjects { label } } instances { nodes { title } } matches { text } } }"#,
        r#"suggest(prefix: "b", first: N) { text node { id } }"#,
        "browse(list: TITLES, first: N) { nodes { label works { nodes { subjects { label } } } } }",
    ] {
        let cost = |first| catalog.cost(&format!("{{ {} }}", field.replace(": N", first)))["statements"].take();
        assert_eq!(cost(": 50"), cost(": 5"), "{field}");
    }
}

#[test]
fn a_slip_may_leave_two_letters_and_a_number_finds_its_owner_first() {
    let library = Library::new();
    library.load(&[
        book("a", "", "The art of war").with("020 ##$z080442957X"),
        book("b", "", "Zebras").with("020 ##$a080442957X"),
    ]);
    let server = library.serve();
    let found = |query: &str| {
        at(
            &server.ask(&format!("{{ search(query: {query:?}) {{ nodes {{ work {{ title }} }} }} }}")),
            "search.nodes.work.title",
        )
    };
    assert_eq!(found("art of wr"), ["The art of war"]);
    assert_eq!(found("9780804429573"), ["Zebras", "The art of war"]);
}
