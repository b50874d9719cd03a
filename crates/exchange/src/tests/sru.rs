//! What CQL queries find, and SRU's diagnostics.

use super::{IndexedCatalog, parameters};

/// `more` is the rest of the URL's query.
async fn search(catalog: &IndexedCatalog, query: &str, more: &str) -> String {
    let query: String = url::form_urlencoded::byte_serialize(query.as_bytes()).collect();
    let parameters = parameters(&format!("query={query}{more}"));
    catalog.reader.sru(&parameters, &catalog.scratch.index, &catalog.settings).await.unwrap()
}

/// Returns the texts of the elements with this name and no attributes.
fn texts<'a>(xml: &'a str, name: &str) -> Vec<&'a str> {
    xml.split(&format!("<{name}>")).skip(1).filter_map(|rest| rest.split('<').next()).collect()
}

#[tokio::test(flavor = "multi_thread")]
async fn cql_means_what_it_says() {
    let catalog = IndexedCatalog::new().await;
    for (query, years) in [
        ("birds", "1990 2005"),
        ("\"okoro river\"", "1990"),
        ("9780804429573", "1990"),
        ("bir*", "1990 2005"),
        ("dc.title all \"riv* bir*\"", "1990"),
        ("dc.title = \"riv\\*\"", ""),
        ("bath.isbn = 0-8044-2957-x", "1990"),
        ("bath.lccn = 85-12345", "2005"),
        ("bath.isbn = 85012345 or bath.issn = 85012345 or bath.lccn = 2", ""),
        ("dc.identifier = 85012345", "2005 2010"),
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
        (&format!("rec.id = {}", catalog.edition("2").await), "2005"),
    ] {
        let answer = search(&catalog, &format!("{query} sortBy dc.date"), "&recordSchema=dc").await;
        assert_eq!((texts(&answer, "dc:date").join(" "), texts(&answer, "uri")), (years.into(), vec![]), "{query}");
    }
    let page = search(
        &catalog,
        "cql.allRecords = 1 sortBy date/sort.descending",
        "&recordSchema=dc&startRecord=2&maximumRecords=1",
    )
    .await;
    let values = ["sru:numberOfRecords", "sru:recordPosition", "dc:date", "sru:nextRecordPosition"]
        .map(|it| texts(&page, it).concat());
    assert_eq!(values, ["3", "2", "2005", "3"]);
    assert!(search(&catalog, "salt", "&recordXMLEscaping=string").await.contains("Salt &amp;amp; &amp;lt;stone"));
}

#[tokio::test(flavor = "multi_thread")]
async fn each_fault_has_its_standard_diagnostic() {
    let catalog = IndexedCatalog::new().await;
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
        ("b*rd", "", 28),
        ("*ird", "", 28),
        ("bird?", "", 28),
        ("title adj \"river bi*\"", "", 28),
        ("bath.isbn = 978*", "", 28),
        ("date = soon", "", 36),
        (&("a or ".repeat(300) + "a"), "", 38),
        ("a prox b", "", 39),
        ("a or date = 1990", "", 48),
        ("birds", "&startRecord=18446744073709551615", 61),
        ("a", "&recordSchema=mods", 66),
        ("a", "&version=1.2&recordPacking=json", 71),
        ("a sortBy subject", "", 80),
    ] {
        let answer = search(&catalog, query, more).await;
        assert_eq!(texts(&answer, "uri"), [format!("info:srw/diagnostic/1/{number}")], "{query:.40}{more}");
        assert!(!answer.contains("<colour"));
    }
}
