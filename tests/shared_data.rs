//! The product on real records, from `../shared/data`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::Value;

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
    for folder in entries("marc") {
        for (name, count) in import_folder(&library, &folder).as_object().unwrap() {
            *totals.entry(name.clone()).or_default() += count.as_u64().unwrap();
        }
    }
    assert_eq!(totals["read"], 108_825);
    assert_eq!(totals.values().sum::<u64>(), 2 * 108_825);
    assert!(totals["rejected"] < 100, "{totals:?}");
    library.assert_sound();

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
