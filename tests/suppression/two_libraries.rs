//! The public cannot tell a library that hides some records from one that never had them.

use std::collections::{BTreeMap, BTreeSet};

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::probes::{Schema, Values};
use super::*;

/// Every word that only the hidden records have starts like this.
const SECRET: &str = "zeb";
const TEXTS: &[&str] = &["zebra", "zebrq", "zeb", "middlemarch", "eliot", "599.6", SECRET_ISBN, "z1", "secret"];
const EXPORTS: &[&str] = &["marcxml", "ntriples", "csv", "ris", "bibtex", "csl-json"];

/// Records that add to what is public in every way: to a work, a hub and a heading, and at both ends of links.
fn secret_records() -> Vec<Marc> {
    vec![
        // The oldest edition of a public work, with a title, a form of the author and subjects of its own.
        book("z1", "ELIOT, GEORGE", "Middlemarch :$bzebra edition")
            .year(1871)
            .with(&format!("020 ##$a{SECRET_ISBN}"))
            .with("082 04$a599.6")
            .with("260 ##$aZebulon :$bZebra Press")
            .with("520 ##$aA zebra's summary.")
            .with("650 #0$aTowns$xZebras.")
            .with("655 #7$aZebra stories.$2lcgft")
            .with("700 1#$aZebedee, Ann,$eillustrator.")
            .with("830 #0$aZebra classics ;$v1."),
        // The only translation of a public work, which gives that work a hub.
        book("z2", "Thoreau, Henry David", "Zebrasee").language("ger").with("240 10$aWalden.$lGerman"),
        // A work of its own, which links to a public one and is named by another.
        book("z3", "Zebub, Bea", "Zebra crossings")
            .with("650 #0$aZebras$zGuam.")
            .with("650 #0$aPonds.")
            .with("024 7#$a10.1000/z3$2doi")
            .with("787 08$aMarsh, Lena$tTides"),
    ]
}

/// What the public is told, by the request that was made.
type Transcript = BTreeMap<String, String>;

struct Probes {
    queries: Vec<(String, String)>,
    paths: Vec<String>,
}

impl Probes {
    fn new(library: &Library, nodes: &BTreeMap<String, String>, hidden: &[String], public: &[String]) -> Self {
        let schema = Schema::of(library);
        let ids = [hidden, public].concat();
        let mut queries = schema.root_queries(&Values { ids: &ids, texts: TEXTS });
        queries.extend(nodes.iter().map(|(id, kind)| ("node".into(), schema.node_query(id, kind))));

        let encoded = |text: &str| utf8_percent_encode(text, NON_ALPHANUMERIC).to_string();
        let mut paths = Vec::new();
        for id in nodes.keys() {
            paths.extend([format!("/{id}.html"), format!("/{id}.nt"), format!("/daia?format=json&id={id}")]);
            let uri = encoded(&format!("http://127.0.0.1:8080/{id}"));
            let columns =
                ["name", "contributor", "identifier", "year", "copies", "edition", "work", "citedBy", "variant"];
            let extension = json!({ "ids": [id], "properties": columns.map(|it| json!({ "id": it })) });
            paths.push(format!("/reconcile?extend={}", encoded(&extension.to_string())));
            paths.extend(["preview", "flyout"].map(|it| format!("/reconcile/{it}?id={id}")));
            if id.starts_with('i') {
                paths.push(format!("/{id}.cbd.rdf"));
                paths.push(format!("/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier={uri}"));
            }
        }
        for text in TEXTS.iter().chain(&["secret:z1"]).map(|text| encoded(text)) {
            paths.push(format!("/daia?format=json&id={text}"));
            paths.extend(["marcxml", "dc", "bibframe"].map(|it| format!("/sru?query={text}&recordSchema={it}")));
        }
        for text in TEXTS {
            let batch = json!({ "any": { "query": text }, "edition": { "query": text, "type": "Instance" } });
            paths.push(format!("/reconcile?queries={}", encoded(&batch.to_string())));
            paths.push(format!("/reconcile/suggest/entity?prefix={}", encoded(text)));
        }
        paths.extend(["marc21", "oai_dc"].map(|it| format!("/oai?verb=ListRecords&metadataPrefix={it}")));
        paths.extend(["/oai?verb=ListSets", "/oai?verb=ListIdentifiers&metadataPrefix=oai_dc"].map(String::from));
        paths.extend(["/sitemap.xml", "/sitemap.xml?page=1"].map(String::from));
        paths.push(format!("/sparql?query={}", encoded("SELECT ?s ?p ?o { ?s ?p ?o } ORDER BY ?s ?p ?o")));
        Self { queries, paths }
    }

    /// Leaves out what rightly tells that something was once public: the feed, and OAI-PMH's deleted records.
    fn without_history(mut self) -> Self {
        self.queries.retain(|(field, _)| field != "feed");
        self.paths.retain(|path| !path.starts_with("/oai"));
        self
    }

    fn run(&self, library: &Library, server: &Server, user: &User) -> Transcript {
        let mut told = Transcript::new();
        for (_, query) in &self.queries {
            let response = user.post(query, json!({}));
            let errors = response["errors"].to_string();
            assert!(!["LIMIT", "INTERNAL", "GRAPHQL"].iter().any(|code| errors.contains(code)), "{query}: {errors}");
            told.insert(query.clone(), without_times(&response.to_string()));
        }
        for path in &self.paths {
            let reply = server.get(path);
            told.insert(path.clone(), format!("{} {}", reply.status, without_times(&reply.body)));
        }
        for format in EXPORTS {
            let export = library.run(&["export", "--public", "--format", format]);
            told.insert(format!("export {format}"), without_times(&export.out));
        }
        told
    }
}

/// Removes each time such as `2030-03-01T15:00:00Z`, and each MARC 005.
fn without_times(text: &str) -> String {
    let is_time = |word: &&str| {
        let digits = word.bytes().filter(u8::is_ascii_digit).count();
        word.starts_with("20") && (word.ends_with('Z') && digits == 14 || word.ends_with(".0") && digits == 15)
    };
    Vec::from_iter(text.split(['"', '<', '>']).filter(|word| !is_time(word))).join("|")
}

#[track_caller]
fn assert_same(found: &Transcript, expected: &Transcript) {
    let mut differences = Vec::new();
    for (request, answer) in found {
        let other = &expected[request];
        if answer != other {
            let same = answer.bytes().zip(other.bytes()).take_while(|(one, other)| one == other).count();
            let [answer, other] = [answer, other].map(|it| it.get(same.saturating_sub(80)..).unwrap_or(it));
            differences.push(format!("{request:.150}\n  gives     {answer:.300}\n  in place of {other:.300}"));
        }
    }
    assert!(differences.is_empty(), "{} differ:\n{:.12000}", differences.len(), differences.join("\n"));
}

/// Returns the type of each entity, copy and branch that a user can find by its id.
fn nodes(user: &User) -> BTreeMap<String, String> {
    let mut nodes = BTreeMap::new();
    for prefix in ["h", "w", "i", "a", "s", "e", "g", "r", "v", "c", "item-", "branch-"] {
        let fields: String =
            (1..200).map(|it| format!(r#"n{it}: node(id: "{prefix}{it}") {{ id __typename }} "#)).collect();
        let found = user.post(&format!("{{ {fields} }}"), json!({}));
        let found = found["data"].as_object().unwrap_or_else(|| panic!("{found}")).values();
        nodes.extend(found.filter(|it| !it.is_null()).map(|it| (one(it, "id"), one(it, "__typename"))));
    }
    nodes
}

#[test]
fn the_public_sees_a_library_that_never_had_the_hidden_records() {
    let flags = ["--max-query-fields", "10000", "--max-query-depth", "30", "--sparql-access", "anyone"];
    let town = Town::open_with(Library::new(), &flags);
    town.library.load(&[book("guide", "Okoro, Ada", "Crossings").with("787 08$tA crossing$o10.1000/z3")]);
    town.library.import("citing,cited\ntides,10.1000/z3\n");
    town.patrons(["a", "b", "c"]);
    town.copies("old", ["o1"]);
    town.copies("walden", ["w1"]);
    let patron = town.token("a");

    // The other library is a copy of this one as it is now, so that the two have the same ids.
    let never = Library::new();
    let backup = town.library.data().with_file_name("backup.gz").display().to_string();
    assert_eq!(town.library.run(&["backup", &backup]).status, 0);
    assert_eq!(never.run(&["restore", &backup]).status, 0);
    let never_server = never.serve_with(&[&["--clock", "2030-03-01T15:00:00Z"], &flags[..]].concat());

    let hidden_records: Vec<Marc> = secret_records().into_iter().map(|it| it.with(HIDDEN)).collect();
    assert!(town.library.importing("secret", Marc::file(&hidden_records)).status().unwrap().success());
    assert!(town.library.importing("secret", "citing,cited\nz3,9780140433883\n").status().unwrap().success());
    eventually(|| town.read(r#"work(identifier: "10.1000/z3")"#, "references.totalCount") == "1");
    eventually(|| town.read("instances(onlySuppressed: true)", "totalCount") == "3");
    for number in ["z1", "z2", "z3"] {
        town.creates(
            "item",
            json!({ "instanceId": edition_of(&town, number), "branchId": town.south, "barcode": number }),
        );
    }
    // A public edition has a copy that is hidden by itself.
    let own_copy =
        json!({ "instanceId": town.edition("tides"), "branchId": town.south, "barcode": "zeb", "isHidden": true });
    let hidden_copy = town.creates("item", own_copy);
    town.lend("z2", "b");
    town.hold(&edition_of(&town, "z2"), "c");

    let all = nodes(&town.librarian());
    let public_ids: BTreeSet<String> = nodes(&never_server.stranger()).into_keys().collect();
    let hidden: Vec<String> = all.keys().filter(|id| !public_ids.contains(*id)).cloned().collect();
    let kinds: BTreeSet<&str> = hidden.iter().map(|id| all[id].as_str()).collect();
    let every_kind =
        ["Agent", "Genre", "Hub", "Instance", "Item", "Reference", "Relation", "Series", "Subject", "Work"];
    assert_eq!(Vec::from_iter(kinds), every_kind);

    let public = [town.work("old"), town.work("walden"), town.work("tides"), town.south.clone()];
    let probes = Probes::new(&town.library, &all, &hidden, &public);
    let expected = probes.run(&never, &never_server, &never_server.stranger());
    assert_same(&probes.run(&town.library, &town.server, &town.server.stranger()), &expected);

    // Once the records are shown, every kind of request tells of them. So the probes do reach what they should.
    let selection = json!({ "matching": { "source": "secret" } });
    assert_eq!(town.does("instancesUnsuppress", selection.clone(), "count"), "3");
    let hide_copy =
        |is_hidden: bool| town.does("itemUpdate", json!({ "itemId": hidden_copy, "isHidden": is_hidden }), "");
    hide_copy(false);
    let tells = |path: &str| town.server.get(path).body.to_lowercase().contains(SECRET);
    for start in
        ["/sru?query=zebra", "/oai?verb=ListRecords", "/sparql", "/daia", "/reconcile?queries", "/w", "/i", "/a", "/s"]
    {
        assert!(probes.paths.iter().any(|path| path.starts_with(start) && tells(path)), "{start}");
    }
    assert_eq!(nodes(&town.server.stranger()), all);

    // Hiding what has been public leaves no trace either, and a patron sees no more than a stranger.
    assert_eq!(town.does("instancesSuppress", selection, "count"), "3");
    hide_copy(true);
    let probes = probes.without_history();
    let expected = probes.run(&never, &never_server, &never_server.user(&patron));
    assert_same(&probes.run(&town.library, &town.server, &town.server.user(&patron)), &expected);

    let uri = format!("http://127.0.0.1:8080/{}", edition_of(&town, "z3"));
    let record = town.server.get(&format!("/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier={uri}")).body;
    assert!(record.contains(r#"status="deleted""#), "{record}");
    assert!(!tells("/oai?verb=ListRecords&metadataPrefix=marc21"));
    town.close();
}
