//! Finding the candidates of a record among those that are already stored.

use stemma_testing::{Marc, book, on_both_databases};

use super::catalog::Catalog;
use crate::{find, store};

const AUTHOR: &str = "Marsh, Lena";

fn french(number: &str, title: &str, translator: &str) -> Marc {
    book(number, AUTHOR, title)
        .language("fre")
        .with("240 10$aRiver birds.$lFrench")
        .with(&format!("700 1#$a{translator},$etranslator."))
}

/// Returns records that each kind of clue joins, and some that a conflict keeps apart.
fn records_with_every_clue() -> Vec<Marc> {
    let hub = "$1http://id.loc.gov/resources/hubs/0000";
    let person = "$0http://id.loc.gov/authorities/names/n00000001";
    vec![
        book("a1", AUTHOR, "River birds"),
        book("a2", AUTHOR, "Birds of the river").with("775 08$iRevision of:$aMarsh, Lena.$tRiver birds"),
        french("a3", "Oiseaux de rivière", "Blanc, Luc"),
        french("a4", "Les oiseaux du fleuve", "Blanc, Luc"),
        french("a5", "Oiseaux de rivière", "Noir, Eva"),
        book("a6", AUTHOR, "River birds").kind("im"),
        book("a7", AUTHOR, "River birds").kind("gm"),
        book("b1", "", "Harbor survey").with("035 ##$a(OCoLC)ocm00045871"),
        book("b2", "", "Survey of harbors").with("776 08$iPrint version:$tHarbor survey$w(OCoLC)45871"),
        book("b3", "", "Estudio de puertos").language("spa").with("765 0#$tHarbor survey$wb1"),
        book("c1", "", "Tides").with(&format!("130 0#$aTide book{hub}")),
        book("c2", "", "Gezeiten").language("ger").with(&format!("130 0#$aBook of tides.$lGerman{hub}")),
        book("d1", &format!("Okoro, Ada{person}"), "Waves"),
        book("d2", &format!("Ukoro, Daeze{person}"), "Waves"),
        book("e1", "", "Sands.$nVolume 1").with("020 ##$a080442957X"),
        book("e2", "", "Sands.$nVolume 1").with("020 ##$a080442957X"),
        book("e3", "", "Sands.$nVolume 2").with("020 ##$a080442957X"),
    ]
}

on_both_databases! {
    async fn records_group_alike_in_one_file_and_one_by_one_backwards(backend) {
        let records = records_with_every_clue();
        let together = Catalog::new(backend).await;
        together.load(&records).await;
        let backwards = Catalog::new(backend).await;
        for record in records.into_iter().rev() {
            backwards.load(&[record]).await;
        }
        let expected = ["a1+a2 / a3+a4 / a5 / a6", "a7", "b1+b2 / b3", "c1 / c2", "d1+d2", "e1+e2 / e3"];
        for catalog in [together, backwards] {
            assert_eq!(catalog.snapshot().await.grouping(), expected);
            catalog.assert_consistent().await;
        }
    }

    async fn a_merged_work_and_a_needless_hub_redirect_to_the_oldest_work(backend) {
        let catalog = Catalog::new(backend).await;
        let renamed = book("b", AUTHOR, "Birds of the river");
        catalog.load(&[book("a", AUTHOR, "River birds"), renamed.clone(), french("c", "Oiseaux", "Blanc, Luc")]).await;
        let before = catalog.snapshot().await;

        catalog.load(&[renamed.with("240 10$aRiver birds"), book("c", "", "").deleted()]).await;
        assert_eq!(catalog.snapshot().await.grouping(), ["a+b"]);
        for former in [before.edition("b").work, before.work("a").hub.unwrap()] {
            let successor = store::successor(catalog.database.reader(), former).await.unwrap();
            assert_eq!(successor, Some(before.edition("a").work));
        }
        catalog.assert_consistent().await;
    }

    async fn a_cancelled_number_is_found_and_joins_nothing(backend) {
        let catalog = Catalog::new(backend).await;
        let records = [
            book("a", "", "Tides").kind("as").with("022 ##$a0000-0027$y0000-0019"),
            book("b", "", "Tides").kind("as").with("022 ##$a0000-0019"),
            book("c", "", "Harbors").with("020 ##$z080442957X"),
            book("d", "", "Harbors").with("020 ##$z080442957X").with("035 ##$a(OCoLC)ocm00045871"),
        ];
        catalog.load(&records).await;
        let snapshot = catalog.snapshot().await;
        assert_eq!(snapshot.grouping(), ["a", "b", "c", "d"]);
        for (typed, number) in [
            ("0000-0019", Some("b")),
            ("0-8044-2957-x (pbk.)", Some("c")),
            ("(OCoLC)45871", Some("d")),
            ("(Other)45871", None),
            ("(OCoLC)VEND45-X871", None),
        ] {
            let found = find::instances_by_identifier(catalog.database.reader(), &[typed.into()]).await.unwrap();
            assert_eq!(found.get(typed).copied(), number.map(|it| snapshot.edition_id(it)), "{typed}");
        }
    }
}
