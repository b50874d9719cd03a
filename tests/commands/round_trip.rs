//! Tests a catalog that is exported as BIBFRAME and imported into an empty one.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::{Library, Marc, Ran, at, book};

/// The low bits of an id hold its number, and the bits above them hold its kind.
const NUMBER_BITS: u32 = 40;
const HUB: i64 = 1;
const WORK: i64 = 2;
const EDITION: i64 = 3;
const RELATION: i64 = 8;
const REFERENCE: i64 = 9;

#[derive(Clone, Copy)]
enum Catalog {
    Original,
    /// A catalog that imported the export, where an edition's number is its URI in the original.
    Imported,
}

fn rows(library: &Library) -> BTreeMap<i64, Value> {
    library.documents().into_iter().map(|(id, json)| (id, serde_json::from_str(&json).unwrap())).collect()
}

/// Returns a line for each hub, work, edition and link. Editions are identified by their ids in the original catalog.
fn outline(library: &Library, catalog: Catalog) -> Vec<String> {
    let entities = rows(library);
    let id = |value: &Value| value.as_i64().unwrap();
    let sorted = |mut names: Vec<String>| {
        names.sort();
        names
    };
    let each = |list: &Value| list.as_array().cloned().unwrap_or_default();
    let edition = |edition: i64| match catalog {
        Catalog::Imported => {
            at(&entities[&edition], "records.control_number")[0].rsplit('/').next().unwrap().to_owned()
        }
        Catalog::Original => format!("i{}", edition % (1 << NUMBER_BITS)),
    };
    let work = |work: &Value| {
        let Some(it) = work.as_i64().map(|_| &entities[&id(work)]) else { return "none".to_owned() };
        let editions = sorted(each(&it["editions"]).iter().map(|it| edition(id(&it["id"]))).collect());
        format!("{} {editions:?}", it["description"]["titles"][0]["main"])
    };
    let line = |(key, it): (&i64, &Value)| {
        let (said, stated) = (&it["description"], &it["stated"]);
        Some(match key >> NUMBER_BITS {
            HUB => format!("hub {} {:?}", it["title"]["main"], sorted(each(&it["works"]).iter().map(work).collect())),
            WORK => format!("work {} {}", work(&json!(key)), said["languages"]),
            EDITION => {
                let numbers: Vec<Value> = each(&said["identifiers"]).iter().map(|it| it["value"].clone()).collect();
                format!(
                    "edition {} {} {} {}",
                    edition(*key),
                    said["titles"][0]["main"],
                    said["formats"],
                    json!(numbers)
                )
            }
            RELATION => {
                let label = if it["to"].is_null() && it["series"].is_null() { &stated["label"] } else { &Value::Null };
                let [from, to] = ["from", "to"].map(|end| work(&it[end]["work"]));
                format!("relation {from} {} {to} {label} {}", stated["kind"], stated["enumeration"])
            }
            REFERENCE if !it["citing"].is_null() => {
                format!("citation {} {} {}", work(&it["citing"]["work"]), work(&it["cited"]["work"]), it["cited_text"])
            }
            _ => return None,
        })
    };
    sorted(entities.iter().filter_map(line).collect())
}

fn import_export(from: &Library, format: &str, into: &Library) -> Ran {
    let file = from.write("export", "");
    let export = Ran::of(from.command(["export", "--format", format]).arg("--out").arg(&file));
    assert_eq!(export.status, 0, "{}", export.messages);
    let import = Ran::of(into.command(["import", "--json"]).arg(file));
    assert_eq!(import.status, 0, "{}", import.messages);
    import
}

/// Returns the outline that both catalogs have.
pub fn assert_round_trip(library: &Library, format: &str) -> Vec<String> {
    let copy = Library::new();
    import_export(library, format, &copy);
    let before = outline(library, Catalog::Original);
    let after = outline(&copy, Catalog::Imported);
    let lacking = |from: &[String], to: &[String]| -> Vec<String> {
        from.iter().filter(|line| to.binary_search(line).is_err()).take(5).cloned().collect()
    };
    assert!(before == after, "lost {:#?}, gained {:#?}", lacking(&before, &after), lacking(&after, &before));
    copy.assert_sound();
    before
}

fn demo() -> Library {
    let library = Library::new();
    let seed = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("seed")).unwrap();
    let mut files: Vec<_> = seed.map(|file| file.unwrap().path()).collect();
    files.retain(|file| {
        file.extension().is_some_and(|it| it == "mrk")
            || file.ends_with("titles.csv")
            || file.ends_with("citations.csv")
    });
    assert_eq!(Ran::of(library.command(["import"]).args(files)).status, 0);
    library
}

#[test]
fn the_demo_comes_back_the_same_from_every_syntax() {
    let (library, copy) = (demo(), Library::new());
    let outline = assert_round_trip(&library, "rdfxml");
    for kind in ["hub", "work", "edition", "relation", "citation"] {
        assert!(outline.iter().filter(|line| line.starts_with(kind)).count() > 10, "{kind}");
    }
    import_export(&library, "turtle", &copy);
    for format in ["ntriples", "jsonld", "rdfxml"] {
        let counts = import_export(&library, format, &copy).counts();
        assert!(counts.ends_with(" unchanged") && !counts.contains(','), "{format}: {counts}");
    }
}

#[test]
fn what_a_cataloger_decided_comes_back_though_the_rules_would_decide_otherwise() {
    let library = Library::new();
    let titles = [("a", "Harbors"), ("b", "Harbors"), ("c", "Tides"), ("d", "Waves")];
    library.import(Marc::file(&titles.map(|(number, title)| book(number, "Marsh, Lena", title))));
    let token = library.token("cataloger", "cat");
    let server = library.serve();
    let (user, editions) = (server.user(&token), server.editions("id work { id }"));
    let work = |number: &str| editions[number]["work"]["id"].clone();
    assert_eq!(user.attempt("workSplit", json!({ "instanceIds": [editions["b"]["id"]] })), "ok");
    assert_eq!(user.attempt("workMerge", json!({ "intoId": work("c"), "ids": [work("d")] })), "ok");
    let entered = user.mutate("workCreate", json!({ "title": "Unprinted" }), "work { id }");
    let citation = json!({ "citingId": entered["work"]["id"], "citedId": work("c") });
    assert_eq!(user.attempt("referenceAdd", citation), "ok");
    drop(server);

    let outline = assert_round_trip(&library, "ntriples");
    assert_eq!(outline.iter().filter(|line| line.starts_with("work")).count(), 4, "{outline:#?}");
    assert!(outline.iter().any(|line| line.starts_with("citation \"Unprinted\" []")), "{outline:#?}");
}

#[test]
fn two_catalogs_at_the_default_address_do_not_share_their_works() {
    let union = Library::new();
    for title in ["Harbors", "Tides"] {
        let library = Library::new();
        library.load(&[book("a", "Marsh, Lena", title)]);
        let export = library.run(&["export", "--format", "turtle"]).out;
        assert_eq!(Ran::of(&mut union.importing(title, export)).counts(), "1 created");
    }
    assert_eq!(union.serve().ask("{ works { totalCount } }")["works"]["totalCount"], 2);
}
