//! `/sru`.

use super::*;

fn search(server: &Server, query: &str, more: &str) -> String {
    server.get(&format!("/sru?query={}{more}", encoded(query))).body
}

#[test]
fn yaz_client_explains_searches_and_shows_in_each_version() {
    let served = Served::new(Library::new(), &three_books(), &["--catalog-name", "Harbor library"]);
    for (method, version) in [("get", "1.2"), ("post", "1.2"), ("get", "2.0")] {
        let commands = format!(
            "sru {method} {version}\nopen {}/sru\nquerytype cql\nexplain\nfind dc.title = birds\nschema marcxml\nshow 1+2\n\
             find bath.isbn = 0-8044-2957-x\nschema dc\nshow 1\nschema bibframe\nshow 1\nfind colour = red\nquit\n",
            served.server.url
        );
        let script = served.library.write("commands", commands);
        let ran = Ran::of(Command::new("yaz-client").env("HOME", script.parent().unwrap()).arg("-f").arg(&script));
        for expected in [
            "<title>Harbor library</title>",
            "Number of hits: 2",
            "<subfield code=\"a\">Birds of the harbor</subfield>",
            "Number of hits: 1",
            "<dc:creator>Okoro, Ada</dc:creator>",
            "<bf:mainTitle>River birds</bf:mainTitle>",
            "info:srw/diagnostic/1/16",
        ] {
            assert!(ran.out.contains(expected), "{method} {version} lacks {expected}: {}", ran.out);
        }
    }
}

#[test]
fn cql_means_what_it_says() {
    let served = Served::new(Library::new(), &three_books(), &[]);
    for (query, years) in [
        ("birds", "1990 2005"),
        ("\"okoro river\"", "1990"),
        ("9780804429573", "1990"),
        ("cql.allRecords = 1", "1990 2005 2010"),
        ("dc.title any \"river salt\"", "1990 2010"),
        ("dc.title all \"birds river\"", "1990"),
        ("dc.title adj \"birds river\"", ""),
        ("dc.title = \"!!!\"", ""),
        ("creator = marsh not title = salt", "2005"),
        ("title = river or title = salt and creator = marsh", "2010"),
        ("title = river or (title = salt and creator = marsh)", "1990 2010"),
        ("dc.subject = guam", "1990"),
        ("dc.date within \"2000 2010\" and date < 2010", "2005"),
        ("birds and dc.language = fr", "2005"),
        ("> x = \"info:srw/cql-context-set/1/dc-v1.1\" x.title = \"salt\\?\"", "2010"),
        (&format!("rec.id = {}", served.id("2", "id")), "2005"),
    ] {
        let answer = search(&served.server, &format!("{query} sortBy dc.date"), "&recordSchema=dc");
        assert_eq!((texts(&answer, "dc:date").join(" "), texts(&answer, "uri")), (years.into(), vec![]), "{query}");
    }
    let page = search(
        &served.server,
        "cql.allRecords = 1 sortBy date/sort.descending",
        "&recordSchema=dc&startRecord=2&maximumRecords=1",
    );
    let told = ["sru:numberOfRecords", "sru:recordPosition", "dc:date", "sru:nextRecordPosition"]
        .map(|it| texts(&page, it).concat());
    assert_eq!(told, ["3", "2", "2005", "3"]);
    assert!(search(&served.server, "salt", "&recordXMLEscaping=string").contains("Salt &amp;amp; &amp;lt;stone"));
}

#[test]
fn each_fault_has_its_standard_diagnostic() {
    let served = Served::new(Library::new(), &three_books(), &[]);
    for (query, more, number) in [
        ("a", "&operation=update", 4),
        ("a", "&version=3.0", 5),
        ("a", "&startRecord=0", 6),
        ("", "&operation=searchRetrieve", 7),
        ("a", "&%3Ccolour=red", 8),
        ("river birds", "", 10),
        (&"a".repeat(3_000), "", 12),
        (&"(".repeat(1_500), "", 13),
        ("\"a", "", 14),
        ("zz.title = a", "", 15),
        ("title near a", "", 19),
        ("title =/fuzzy a", "", 20),
        ("title < a", "", 22),
        ("title = \"\"", "", 27),
        ("bird*", "", 28),
        ("date = soon", "", 36),
        (&("a or ".repeat(300) + "a"), "", 38),
        ("a prox b", "", 39),
        ("a or date = 1990", "", 48),
        ("birds", "&startRecord=18446744073709551615", 61),
        ("a", "&recordSchema=mods", 66),
        ("a", "&version=1.2&recordPacking=json", 71),
        ("a sortBy subject", "", 80),
    ] {
        let answer = search(&served.server, query, more);
        assert_eq!(texts(&answer, "uri"), [format!("info:srw/diagnostic/1/{number}")], "{query:.40}{more}");
        assert!(!answer.contains("<colour"));
    }
}
