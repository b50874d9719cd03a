//! Tests Stemma on the real records in `../shared/data`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::circulation::moving;
use crate::commands::round_trip::assert_round_trip;
use crate::support::{Library, Ran, at};

fn entries(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data").join(folder);
    let entries = std::fs::read_dir(&folder).unwrap_or_else(|cause| panic!("{}: {cause}", folder.display()));
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

fn import(library: &Library, source: &Path, files: &[PathBuf]) -> Ran {
    Ran::of(library.command(["import", "--json"]).arg("--source").arg(source).args(files))
}

fn import_folder(library: &Library, folder: &Path) -> Value {
    let ran = import(library, Path::new(folder.file_name().unwrap()), &entries(folder));
    serde_json::from_str(&ran.out).unwrap_or_else(|_| panic!("{}", ran.messages))
}

#[test]
#[ignore = "reads ../shared/data"]
fn every_record_is_accounted_for_and_the_stores_agree() {
    let library = Library::new();
    let mut totals: BTreeMap<String, u64> = BTreeMap::new();
    let mut import_all = |folders: Vec<PathBuf>| {
        for folder in folders {
            let report = import_folder(&library, &folder);
            for (name, count) in report.as_object().unwrap().iter().filter(|(name, _)| *name != "copies") {
                *totals.entry(name.clone()).or_default() += count.as_u64().unwrap();
            }
        }
    };
    // Checking the stores with the largest collection in them would add several minutes.
    let (largest, others) = entries("marc").into_iter().partition(|folder| folder.ends_with("gpo-monthly"));
    import_all(others);
    library.assert_sound();
    import_all(largest);
    assert_eq!(totals["read"], 108_825);
    assert_eq!(totals.values().sum::<u64>(), 2 * 108_825);
    assert!(totals["rejected"] < 100, "{totals:?}");

    let data = library.serve().ask("{ instances { totalCount } works { nodes { title } } }");
    assert!((92_000..103_000).contains(&data["instances"]["totalCount"].as_u64().unwrap()), "{data}");
    assert_eq!(at(&data, "works.nodes.title").len(), 20);
}

#[test]
#[ignore = "reads ../shared/data"]
fn every_awkward_file_loads_or_is_refused_with_its_cause_on_postgresql() {
    let library = Library::on_postgres();
    for folder in entries("marc-awkward") {
        let ran = import(&library, Path::new("awkward"), &entries(&folder));
        assert!(ran.status == 0 || (ran.status == 1 && !ran.messages.is_empty()), "{}", ran.messages);
        assert!(!ran.counts().is_empty());
    }
    library.assert_sound();
}

#[test]
#[ignore = "reads ../shared/data"]
fn real_reissues_import_twice_with_no_change() {
    let library = Library::new();
    let files = &entries("marc/gpo-monthly")[..3];
    import(&library, Path::new("gpo"), files);
    let again = import(&library, Path::new("gpo"), files).counts();
    assert!(again.ends_with(" unchanged") && !again.contains(','), "{again}");
}

fn files_under(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    entries(folder).into_iter().flat_map(|path| if path.is_dir() { files_under(path) } else { vec![path] }).collect()
}

#[test]
#[ignore = "reads ../shared/data"]
fn real_linked_data_and_bibliographies_load_with_their_agents_and_identifiers() {
    // The counts are minimums: editions with a number, and of those, ones with a contributor and with an identifier.
    for (folder, editions, with_agents, with_numbers) in [
        ("bibframe/lc-cbd", 82, 70, 82),
        ("bibframe/oclc-turtle", 342, 290, 342),
        ("bibframe/bluecore-jsonld", 126, 120, 120),
        ("citations/ris", 10, 10, 10),
        ("citations/biblatex-examples", 90, 85, 10),
        ("citations/deep-review", 555, 540, 370),
    ] {
        let (library, files) = (Library::new(), files_under(folder));
        let first = import(&library, Path::new("real"), &files);
        assert_eq!(first.status, 0, "{}", first.messages);
        let again = import(&library, Path::new("real"), &files).counts();
        assert!(!again.contains("created") && !again.contains("updated"), "{folder}: {again}");
        library.assert_sound();
        let found = library.serve().editions("identifiers { value } work { contributions { agent { name } } }");
        let with = |path| found.values().filter(|edition| !at(edition, path).is_empty()).count();
        let counts = [found.len(), with("work.contributions.agent.name"), with("identifiers.value")];
        let least = [editions, with_agents, with_numbers];
        assert!(counts.iter().zip(least).all(|(count, least)| *count >= least), "{folder}: {counts:?}");
    }
}

#[test]
#[ignore = "reads ../shared/data"]
fn a_real_table_loads_with_its_isbns_restored() {
    let library = Library::new();
    let ran = import(&library, Path::new("goodbooks"), &entries("tables"));
    assert_eq!(ran.counts(), "10000 created");
    assert!(ran.messages.contains("439023483, which has lost its leading zeros and is read as 0439023483"));
    let found = library.serve().ask(r#"{ instance(identifier: "9780439023481") { title } }"#);
    assert_eq!(at(&found, "instance.title"), ["The Hunger Games"]);
}

#[test]
#[ignore = "reads ../shared/data"]
fn real_records_come_back_from_bibframe_as_the_same_works_and_links() {
    // All ten folders would take a debug build a quarter of an hour.
    let library = Library::new();
    for folder in ["evergreen", "gpo-geographic", "lc-marc2bibframe2-dataset"] {
        import_folder(&library, &Path::new("marc").join(folder));
    }
    let outline = assert_round_trip(&library, "turtle");
    assert!(outline.iter().filter(|line| line.starts_with("relation")).count() > 5_000);
}

#[test]
#[ignore = "reads ../shared/data"]
fn kohas_sample_library_moves_in_and_out_with_the_same_totals() {
    let files = |names: &[&str]| -> Vec<PathBuf> {
        let all = entries("koha");
        names.iter().map(|name| all.iter().find(|path| path.ends_with(name)).unwrap().clone()).collect()
    };
    let open = |library: &Library| {
        let token = library.token("librarian", "head");
        let server = library.serve();
        for code in ["ST", "FAC"] {
            let category = serde_json::json!({ "code": code, "name": code, "maxLoans": 9, "loanPeriod": "P21D" });
            assert_eq!(server.user(&token).attempt("patronCategoryCreate", category), "ok");
        }
    };
    let library = Library::new();
    open(&library);
    let moved = files(&["koha-sample.mrc.gz", "patrons.csv", "loans.csv", "balances.csv"]);
    let ran = import(&library, Path::new("koha"), &moved);
    assert_eq!(ran.status, 0, "{}", ran.messages);
    assert_eq!(import(&library, Path::new("koha"), &files(&["holds.csv"])).status, 0);
    let found = moving::totals(&library);
    assert!(found.starts_with("Editions 436 Copies 961 Patrons 12 Open loans 8 "), "{found}");
    assert!(found.ends_with("Owed 54.50 In credit 5.00 Balance 49.50"), "{found}");

    let second = Library::on_postgres();
    open(&second);
    moving::carry_over(&library, &second);
    assert_eq!(moving::totals(&second), found);
}
