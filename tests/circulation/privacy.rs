//! What other users of the machine, clerks and the public can learn, and what an erasure leaves behind.

use std::fs::Permissions;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use super::*;

/// Lists a folder and everything in it.
fn tree(path: &Path) -> Vec<PathBuf> {
    let children = path.read_dir().into_iter().flatten().flat_map(|entry| tree(&entry.unwrap().path()));
    children.chain([path.into()]).collect()
}

fn open_to_others(folder: &Path) -> Vec<PathBuf> {
    tree(folder).into_iter().filter(|path| path.metadata().unwrap().permissions().mode() & 0o077 != 0).collect()
}

fn files_with(folder: &Path, text: &str) -> Vec<PathBuf> {
    let has_text = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).to_lowercase().contains(text);
    tree(folder).into_iter().filter(|path| std::fs::read(path).is_ok_and(has_text)).collect()
}

#[test]
fn the_data_folder_is_for_its_owner_alone_in_an_existing_library_too() {
    let library = Library::new();
    library.import("id,title\nb1,Tides\nb2,\n");
    assert!(library.data().join("rejects").exists());
    assert_eq!(open_to_others(&library.data()), [""; 0].map(PathBuf::from));
    for path in tree(&library.data()) {
        std::fs::set_permissions(path, Permissions::from_mode(0o755)).unwrap();
    }
    assert_eq!(library.run(&["backup", "data/backup.gz"]).status, 0);
    assert_eq!(open_to_others(&library.data()), [""; 0].map(PathBuf::from));
}

#[test]
fn no_file_in_the_data_folder_names_an_erased_patron() {
    let town = Town::open(Library::new());
    let header = "card number,name,category,branch,email,address,staff note,date of birth,guardian\n";
    let row = |category: &str, house: u8| {
        format!("zq7731,Zebulon Quaxworth,{category},NORTH,quax@example.org,{house} Vanishing Lane,Keeps ferrets,,\n")
    };
    let child = "kit,Kit,adult,NORTH,,,,2022-01-01,zq7731\n";
    assert_eq!(town.library.import(format!("{header}{}{child}", row("adult", 76))).counts(), "2 created");
    assert_eq!(town.library.import(format!("{header}{}", row("adult", 77))).counts(), "1 updated");
    let rejected = format!("{header}{}b,Bystander,unknown,NORTH,quax2@example.org,,,,\n", row("unknown", 77));
    assert_eq!(town.library.import(rejected).counts(), "2 rejected");
    let patron = town.of_patron("zq7731", "id");
    town.copies("walden", ["w1"]);
    let lend = json!({ "barcode": "w1", "cardNumber": "zq7731" });
    town.librarian().with_header("idempotency-key", "one").mutate("loanCheckOut", lend, "loan { slip { text } }");
    let change = json!({ "patronId": patron, "phone": "555 0100" });
    town.librarian().with_header("idempotency-key", "two").mutate("patronUpdate", change, "patron { name address }");
    town.scan("w1", &town.north);
    assert!(files_with(&town.library.data(), "quaxworth").len() > 1);

    let other_guardian = json!({ "patronId": town.of_patron("kit", "id"), "guardianIds": town.patrons(["aunt"]) });
    assert_eq!(town.tries("patronUpdate", other_guardian), "ok");

    let erase = json!({ "patronId": patron });
    assert_eq!(town.librarian().with_header("idempotency-key", "three").attempt("patronErase", erase), "ok");
    for text in ["zq7731", "quaxworth", "quax@", "vanishing lane", "ferrets"] {
        assert_eq!(files_with(&town.library.data(), text), [""; 0].map(PathBuf::from), "{text}");
    }
    assert_eq!(files_with(&town.library.data().join("rejects"), "bystander").len(), 1);
    assert_eq!(town.library.count("SELECT COUNT(*) FROM import_reject"), 1);
}

on_both_databases! {
    fn a_charge_shows_a_clerk_no_past_loan_and_a_resource_shows_no_username(library) {
        let town = Town::open(library);
        let [patron] = town.patrons(["a"]);
        town.copies("walden", ["w1"]);
        let charge = |loan: &str| json!({ "patronId": patron, "loanId": loan, "amount": "0.01", "reason": "DAMAGE" });
        let past = town.lend("w1", "a");
        town.scan("w1", &town.north);
        let in_hand = town.lend("w1", "a");
        assert_eq!(town.clerk().attempt("loanCheckIn", json!({ "barcode": "w1" })), "ok");
        assert_eq!([&past, &in_hand].map(|loan| town.clerk().attempt("chargeCreate", charge(loan))), ["FORBIDDEN", "ok"]);
        assert_eq!(town.tries("chargeCreate", charge(&past)), "ok");

        town.creates("resource", json!({ "librarianId": town.read("viewer", "id"), "branchId": town.north }));
        assert_eq!(town.server.stranger().read("{ resources { nodes { name } } }", "resources.nodes.name"), ["Staff member"]);
    }
}
