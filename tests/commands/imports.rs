//! Tests dry runs, nightly imports and `stemma imports`, in a library that lends.

use serde_json::Value;

use crate::support::town::Town;
use crate::support::{Library, Marc, Ran, book};

fn latest_import(library: &Library) -> String {
    let listed: Value = serde_json::from_str(&library.run(&["imports", "list", "--json", "--limit", "1"]).out).unwrap();
    listed["id"].as_str().unwrap().into()
}

fn import_with(library: &Library, flags: &[&str], records: &[Marc]) -> Ran {
    Ran::of(library.importing("koha", Marc::file(records)).args(flags))
}

fn koha(number: u32, title: &str, copy: &str) -> Marc {
    book("", "", title)
        .with(&format!("952 ##$aNORTH$9{number}$pK{number}{copy}"))
        .with(&format!("999 ##$c{number}$d{number}"))
}

#[test]
fn a_dry_run_makes_no_library_and_exits_as_the_import_would() {
    let library = Library::new();
    let tried = import_with(&library, &["--dry-run"], &[book("b1", "", "Harbors"), book("b2", "Marsh, Lena", "")]);
    assert_eq!((tried.status, tried.counts().as_str()), (1, "1 created, 1 rejected"));
    assert!(!library.data().exists() && !tried.messages.contains("kept in"), "{}", tried.messages);
}

#[test]
fn an_import_is_listed_with_its_report_and_rejects() {
    let library = Library::new();
    library.import("id,title\n1,Harbors\n2,\n");
    let id = latest_import(&library);
    let shown = library.run(&["imports", "show", &id]).out;
    for part in ["incomplete", "file1 into test", "row 3 (id 2)", "1 created", "Rejects: 1 in file1-"] {
        assert!(shown.contains(part), "{part}: {shown}");
    }
    assert_eq!(library.run(&["imports", "rejects", &id]).out, "\u{feff}id,title\n2,\n");
    assert_eq!(library.run(&["imports", "undo", &id]).status, 0);
    assert!(library.run(&["imports", "list"]).out.contains("undone"));
    library.assert_sound();
    assert!(library.serve().editions("id").is_empty());
}

#[test]
fn a_withdrawal_and_a_return_are_undone_in_turn_with_their_copies() {
    let town = Town::open(Library::new());
    let library = &town.library;
    let whole = [koha(1, "Dunes", ""), koha(2, "Masts", "")];
    let imports = [&whole[..], &whole[..1], &whole[..]].map(|file| {
        assert_eq!(import_with(library, &["--withdraw-missing"], file).status, 0);
        latest_import(library)
    });
    let refused = library.run(&["imports", "undo", &imports[1]]);
    assert!(refused.status == 1 && refused.messages.contains(&imports[2]), "{}", refused.messages);

    let undo = |id: &str| {
        let ran = library.run(&["imports", "undo", id]);
        assert_eq!(ran.status, 0, "{}", ran.messages);
    };
    undo(&imports[2]);
    assert_eq!(town.of_copy("K2", "status"), "WITHDRAWN");
    undo(&imports[1]);
    assert_eq!(["title", "status"].map(|field| town.of_copy("K2", field)), ["Masts", "AVAILABLE"]);
    undo(&imports[0]);
    assert_eq!(import_with(library, &[], &whole).counts(), "2 created");
    town.close();
}

on_both_databases! {
    fn a_nightly_export_changes_only_copies_and_a_loan_keeps_its_import(library) {
        let town = Town::open(library);
        let library = &town.library;
        let stamped = |record: Marc, year: u32| record.with(&format!("005 {year}0101120000.0"));
        assert_eq!(import_with(library, &[], &[stamped(koha(1, "Dunes", ""), 2020), koha(2, "Masts", "")]).counts(), "2 created");
        let first = latest_import(library);

        let changed = [stamped(koha(1, "Dunes", "$oA1"), 2010), koha(2, "Masts", "$oB2$l4")];
        assert_eq!(import_with(library, &[], &changed).counts(), "2 unchanged");
        assert_eq!(["K1", "K2"].map(|it| town.of_copy(it, "callNumber")), ["A1", "B2"]);
        let second = latest_import(library);
        Ran::of(&mut library.importing("koha", "biblionumber,barcode,branch\n2,K3,NORTH\n"));
        assert_eq!(town.of_copy("K3", "title"), "Masts");
        for id in [latest_import(library), second] {
            assert_eq!(library.run(&["imports", "undo", &id]).status, 0);
        }

        town.patrons(["ann"]);
        town.lend("K2", "ann");
        let kept = import_with(library, &["--withdraw-missing"], &changed[..1]);
        assert!(kept.status == 1 && kept.messages.contains("cannot be withdrawn yet"), "{}", kept.messages);
        assert_eq!(library.run(&["imports", "undo", &latest_import(library)]).status, 0);
        let refused = library.run(&["imports", "undo", &first]);
        assert!(refused.status == 1 && refused.messages.contains("K2"), "{}", refused.messages);
        assert_eq!(["K1", "K2"].map(|it| town.of_copy(it, "title")), ["Dunes", "Masts"]);
        town.close();
    }
}
