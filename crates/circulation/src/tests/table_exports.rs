//! An exported table comes back the same, in an empty library and in the one that wrote it.

use stemma_testing::Backend;

use super::*;
use crate::accounts::{self, Accounts};
use crate::patrons::{Credentials, PatronDetails};
use crate::tables::{BlockKind, Enrollment, NoteAudience, PatronBlock, PatronNote, School};
use crate::transfer::{self, Table};
use crate::{StaffOverrides, lists};

async fn export(town: &Town, table: Table) -> String {
    transfer::page(&town.circulation.database, table, None).await.unwrap().csv
}

async fn town_with_schools() -> (Town, Vec<School>) {
    let town = Town::open(Backend::Sqlite).await;
    let mut schools = Vec::new();
    for name in ["Hill", "Dale"] {
        let school = School { name: name.into(), ..School::default() };
        schools.push(town.circulation.create(&town.librarian, school).await.unwrap());
    }
    (town, schools)
}

#[tokio::test(flavor = "multi_thread")]
async fn a_patron_keeps_every_note_block_school_and_branch() {
    let (town, schools) = town_with_schools().await;
    let (desk, staff) = (&town.circulation, &town.librarian);
    let patron_id = town.add_patron("a").await;
    town.add_patron("b").await;
    let notes = [
        (NoteAudience::Staff, true, "Ask for proof of address"),
        (NoteAudience::Staff, false, "Two lines\n[next note]\n\\[alert]"),
        (NoteAudience::Patron, false, "Welcome"),
        (NoteAudience::Patron, false, "Your scarf is at the desk"),
    ];
    for (audience, is_alert, text) in notes {
        let note = PatronNote { patron_id, audience, is_alert, text: text.into(), ..PatronNote::default() };
        desk.create(staff, note).await.unwrap();
    }
    let blocks = [
        (BlockKind::Barred, Some(day("2031-01-01")), Some("Noise".to_owned())),
        (BlockKind::Barred, None, Some("Theft\nof maps".to_owned())),
        (BlockKind::CardLost, None, Some("At sea".to_owned())),
        (BlockKind::AddressWrong, None, None),
    ];
    for (kind, ends_on, reason) in blocks.clone() {
        desk.create(staff, PatronBlock { patron_id, kind, ends_on, reason, ..PatronBlock::default() }).await.unwrap();
    }
    for school in schools {
        let student_number = format!("{}-7", school.name);
        let enrollment =
            Enrollment { id: Default::default(), patron_id, school_id: school.id, student_number, is_confirmed: true };
        desk.create(staff, enrollment).await.unwrap();
    }
    let accounts = Accounts::new(desk.database.clone(), accounts::Policy::DEFAULT);
    let details = PatronDetails { other_branches: Some(vec![town.south]), ..PatronDetails::default() };
    desk.update_patron(&accounts, staff, patron_id, Credentials::default(), details, |_| {}).await.unwrap();
    let table = export(&town, Table::Patrons).await;

    let (empty, _) = town_with_schools().await;
    for library in [&empty, &empty, &town] {
        assert_eq!(library.import(&table).await, "");
        assert_eq!(export(library, Table::Patrons).await, table);
    }
    let patron = empty.card("a").await;
    let moved = patron.notes(empty.db()).await.unwrap();
    assert_eq!(Vec::from_iter(moved.iter().map(|it| (it.audience, it.is_alert, it.text.as_str()))), notes);
    let moved = patron.card_blocks(empty.db()).await.unwrap();
    assert_eq!(Vec::from_iter(moved.into_iter().map(|it| (it.kind, it.ends_on, it.reason))), blocks);
    assert_eq!(patron.branches(empty.db()).await.unwrap().len(), 2);
    assert!(table.contains("Hill\nDale") && table.contains("Hill-7\nDale-7"), "{table}");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_hold_on_a_work_with_no_copies_comes_back() {
    let [town, empty] = [Town::open(Backend::Sqlite).await, Town::open(Backend::Sqlite).await];
    town.add_patron("a").await;
    let patron = empty.add_patron("a").await;
    let overrides = StaffOverrides { overrides: vec![Code::NoFittingCopy], ..StaffOverrides::default() };
    town.circulation.place_hold(&town.librarian, town.request("new", "a").await, &overrides).await.unwrap();

    let table = export(&town, Table::Holds).await;
    assert_eq!(empty.import(&table).await, "file: ignored columns: title\n");
    assert_eq!(empty.list(lists::open_holds_of_patron(patron)).await[0].target_id, empty.work("new").await);
    assert_eq!(export(&empty, Table::Holds).await, table);
}

#[tokio::test(flavor = "multi_thread")]
async fn no_import_gives_a_card_and_a_copy_one_number() {
    let town = Town::open(Backend::Sqlite).await;
    town.add_patron("a").await;
    let said = town.import("record id,barcode,branch\nwalden,A,NORTH\nwalden,w1,NORTH\n").await;
    assert!(said.contains("row 2") && said.contains("number of a patron's card") && !said.contains("row 3"), "{said}");
    let said = town.import("card number,name,category,branch\nW1,Pat,adult,NORTH\nb,Kit,adult,NORTH\n").await;
    assert!(said.contains("row 2") && said.contains("barcode of a copy") && !said.contains("row 3"), "{said}");
}
