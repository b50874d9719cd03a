//! Agents and subjects in the Library of Congress and Wikidata.

use oxigraph::io::RdfFormat;
use oxigraph::model::Term;
use oxigraph::sparql::{QueryResults, SparqlEvaluator};
use oxigraph::store::Store;

use super::*;
use crate::support::Server;

const OKORO: &str = "http://id.loc.gov/authorities/names/n00000001";
const MARSH: &str = "http://id.loc.gov/authorities/names/n00000002";
const RIVERS: &str = "http://id.loc.gov/authorities/subjects/sh00000003";
const WATER: &str = "http://id.loc.gov/authorities/subjects/sh00000004";
const ITEM: &str = "http://www.wikidata.org/entity/Q7";
const LABELS: [(&str, &str); 4] =
    [(OKORO, "Okoro, Ada, 1901-1980"), (MARSH, "Marsh, Lena"), (RIVERS, "Rivers"), (WATER, "Bodies of water")];
const IDENTITIES: &str = "outsideIdentities { basis record { uri label dates identifiers broader { label } } }";

fn books() -> [Marc; 2] {
    [
        book("o", "Okoro, Ada,$d1901-", "The salt road").with("650 #0$aRivers"),
        book("m", "Marsh, Lena", "Birds of the harbor"),
    ]
}

fn triples() -> String {
    let mads = "http://www.loc.gov/mads/rdf/v1#";
    let labels = LABELS.map(|(uri, label)| format!("<{uri}> <{mads}authoritativeLabel> \"{label}\"@en .\n")).concat();
    format!(
        "_:v1 <{mads}variantLabel> \"Nwosu, Adaeze\" .\n{labels}\
         <{OKORO}> <{mads}hasVariant> _:v1 .\n<{RIVERS}> <{mads}hasBroaderAuthority> <{WATER}> .\n"
    )
}

/// Runs a query on items as Wikidata's query service has them. Only the first has a number that the catalog knows.
fn query_wikidata(query: &str) -> String {
    let items = r#"
        @prefix wd: <http://www.wikidata.org/entity/> .
        @prefix wdt: <http://www.wikidata.org/prop/direct/> .
        @prefix p: <http://www.wikidata.org/prop/> .
        @prefix psv: <http://www.wikidata.org/prop/statement/value/> .
        @prefix wikibase: <http://wikiba.se/ontology#> .
        @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
        wd:Q7 rdfs:label "Ada Okoro"@en, "Ада Окоро"@ru ; wdt:P244 "n00000001" ; wdt:P214 "77" ;
            p:P569 [ a wikibase:BestRank ; psv:P569 [ wikibase:timeValue "1901-03-04" ; wikibase:timePrecision 11 ] ] ;
            p:P569 [ psv:P569 [ wikibase:timeValue "1899-01-01" ; wikibase:timePrecision 9 ] ] ;
            p:P570 [ a wikibase:BestRank ; psv:P570 [ wikibase:timeValue "2000-01-01" ; wikibase:timePrecision 7 ] ] .
        wd:Q8 rdfs:label "Lena Marsh"@en ; wdt:P244 "n00000009" ."#;
    let store = Store::new().unwrap();
    store.load_from_reader(RdfFormat::Turtle, items.as_bytes()).unwrap();
    let results = SparqlEvaluator::new().parse_query(query).unwrap().on_store(&store).execute().unwrap();
    let QueryResults::Solutions(rows) = results else { panic!("{query}") };
    let value = |term: &Term| match term {
        Term::Literal(literal) => json!({ "value": literal.value() }),
        iri => json!({ "value": iri.to_string().trim_matches(['<', '>']) }),
    };
    let mut bindings = Vec::new();
    for row in rows {
        bindings.push(Value::from_iter(row.unwrap().iter().map(|(name, term)| (name.as_str(), value(term)))));
    }
    json!({ "results": { "bindings": bindings } }).to_string()
}

fn services(target: &str) -> Option<String> {
    if target.contains("/suggest2") {
        let fitting = LABELS.into_iter().filter(|(_, label)| target.contains(&format!("q={}", &label[..5])));
        let hits: Vec<Value> =
            fitting.map(|(uri, label)| json!({ "uri": uri, "aLabel": label, "vLabel": "" })).collect();
        ok(json!({ "hits": hits }))
    } else if let Some((_, query)) = target.split_once("&query=") {
        response("200 OK", &query_wikidata(&query.replace('+', " ")))
    } else {
        response("200 OK", &triples())
    }
}

fn author(server: &Server, number: &str) -> Value {
    let work = server.work(number, &format!("contributions {{ agent {{ id {IDENTITIES} }} }}"));
    work["contributions"][0]["agent"].clone()
}

#[track_caller]
fn assert_enriched(library: &Library) {
    let server = library.serve();
    let okoro = author(&server, "o");
    assert_eq!(at(&okoro, "outsideIdentities.record.uri"), [OKORO, ITEM]);
    assert_eq!(at(&okoro, "outsideIdentities.record.label"), ["Okoro, Ada, 1901-1980", "Ada Okoro"]);
    assert_eq!(at(&okoro, "outsideIdentities.basis"), ["DATES", "IDENTIFIER"]);
    assert_eq!(at(&okoro, "outsideIdentities.record.dates"), ["1901-1980", "1901-"]);
    assert_eq!(author(&server, "m")["outsideIdentities"], json!([]), "a name alone links nobody");
    let subjects = server.work("o", &format!("subjects {{ {IDENTITIES} }}"));
    assert_eq!(at(&subjects, "subjects.outsideIdentities.record.broader.label"), ["Bodies of water"]);
    assert_eq!(server.ask(r#"{ search(query: "nwosu") { totalCount } }"#)["search"]["totalCount"], 1);
}

on_both_databases! {
    fn headings_are_linked_exported_and_unlinked(library) {
        library.load(&books());
        succeeds(enrich(&library, &Mock::new(services), "loc,wikidata", &[]));
        // The links outlast imports that derive the agent again.
        let later = || book("o2", "Okoro, Ada,$d1901-", "Winter gardens");
        library.load(&[later()]);
        library.load(&[later().deleted()]);
        assert_enriched(&library);

        let export = || succeeds(library.run(&["export", "--format", "marcxml"])).replace('\'', "\"");
        let linked = export();
        for (code, uri) in [(0, OKORO), (0, RIVERS), (1, ITEM), (1, "http://viaf.org/viaf/77")] {
            assert_eq!(linked.matches(&format!("code=\"{code}\">{uri}<")).count(), 1, "{uri}");
        }
        succeeds(library.run(&["enrich", "--remove", "loc"]));
        let unlinked = export();
        assert!(!unlinked.contains(OKORO) && !unlinked.contains(ITEM));
        library.assert_sound();
    }

    fn a_cataloger_settles_what_is_in_doubt(library) {
        library.load(&books());
        let mock = Mock::new(services);
        succeeds(enrich(&library, &mock, "loc,wikidata", &[]));
        let token = library.token("cataloger", "cat");
        let server = serve(&library, &mock, "loc", &[]);
        let cataloger = server.user(&token);
        let waiting = || {
            let query = "{ authorityReviewQueue { nodes { proposals { record { uri } } } } }";
            cataloger.read(query, "authorityReviewQueue.nodes.proposals.record.uri")
        };
        assert_eq!(waiting(), [MARSH]);
        let search = r#"{ authoritySearch(source: LOC, text: "Lena Marsh") { records { uri } } }"#;
        assert_eq!(cataloger.read(search, "authoritySearch.records.uri"), [MARSH]);

        let (marsh, okoro) = (author(&server, "m")["id"].clone(), author(&server, "o")["id"].clone());
        assert_eq!(cataloger.attempt("authorityLink", json!({ "id": marsh, "uri": "Lena Marsh" })), "INVALID");
        let linked = cataloger.mutate("authorityLink", json!({ "id": marsh, "uri": "n 00000002" }), "change { id }");
        assert_eq!(at(&author(&server, "m"), "outsideIdentities.basis"), ["CATALOGER"]);
        assert!(waiting().is_empty());
        assert_eq!(cataloger.attempt("changeUndo", json!({ "changeId": linked["change"]["id"] })), "ok");
        assert_eq!(waiting(), [MARSH]);

        assert_eq!(cataloger.attempt("authoritiesReject", json!({ "id": okoro, "uris": [OKORO] })), "ok");
        succeeds(enrich(&library, &mock, "loc,wikidata", &["--refresh"]));
        assert_eq!(author(&server, "o")["outsideIdentities"], json!([]));
    }
}

#[test]
fn dumps_give_the_same_links() {
    let library = Library::new();
    library.load(&books());
    let claim = |value: Value| json!([{ "rank": "normal", "mainsnak": { "datavalue": { "value": value } } }]);
    let birth = json!({ "time": "+1901-03-04T00:00:00Z", "precision": 11 });
    let century = json!({ "time": "+2000-00-00T00:00:00Z", "precision": 7 });
    let claims = json!({ "P244": claim(json!("n00000001")), "P569": claim(birth), "P570": claim(century) });
    let item = json!({ "id": "Q7", "labels": { "en": { "value": "Ada Okoro" } }, "claims": claims });
    library.write("names.nt.gz", gzip(&format!("not a triple\n{}", triples())));
    library.write("wikidata.json", format!("[\n{},\n{item}\n]\n", json!({ "id": "Q1" })));
    succeeds(library.run(&["enrich", "--dump", "loc", "names.nt.gz"]));
    succeeds(library.run(&["enrich", "--dump", "wikidata", "wikidata.json"]));
    assert_enriched(&library);
}
