//! What is left of an erased patron in the database's files.

use stemma_testing::Backend;

use super::*;
use crate::tables::Patron;

/// Names in no order make SQLite move rows between pages, which leaves copies that `secure_delete` misses.
#[tokio::test]
async fn no_byte_of_an_erased_patron_stays_in_the_sqlite_file_or_its_log() {
    let town = Town::open(Backend::Sqlite).await;
    let mark = |number: usize| format!("qx{:03}z", number * 379 % 1_000);
    let row = |number: usize| {
        let mark = mark(number);
        format!("c{mark},{mark} {},adult,NORTH,{mark}@example.org\n", "n".repeat(1 + number * 37 % 90))
    };
    town.import(&format!("card number,name,category,branch,email\n{}", String::from_iter((0..300).map(row)))).await;

    let erased: Vec<String> = (0..300).step_by(10).map(mark).collect();
    for mark in &erased {
        let patron = Patron::by_card(town.db(), &format!("c{mark}")).await.unwrap().unwrap();
        town.circulation.erase_patron(&town.librarian, patron.id).await.unwrap();
    }
    assert!(Patron::by_card(town.db(), &format!("c{}", mark(1))).await.unwrap().is_some());
    let read = |name: &str| std::fs::read(town.database.folder().join(name)).unwrap();
    let bytes = [read("stemma.sqlite"), read("stemma.sqlite-wal")].concat();
    let text = String::from_utf8_lossy(&bytes);
    assert!(text.contains(&mark(1)));
    assert_eq!(Vec::from_iter(erased.iter().filter(|mark| text.contains(mark.as_str()))), Vec::<&String>::new());
}
