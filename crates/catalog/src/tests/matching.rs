//! Matching that depends on other stored records: authority records for titles, and the editions of namesakes.

use stemma_model::entity::Clue;
use stemma_testing::{Marc, book, on_both_databases};

use super::catalog::Catalog;

const AUTHOR: &str = "Marsh, Lena";

fn authority(number: &str, fields: &[&str]) -> Marc {
    fields.iter().fold(book(number, "", "").kind("z "), |record, field| record.with(field))
}

on_both_databases! {
    async fn an_authority_record_joins_a_translation_for_as_long_as_it_exists(backend) {
        let named = authority("t1", &["100 1#$aMarsh, Lena.$tRiver birds.$lFrench", "400 1#$aMarsh, Lena.$tOiseaux"]);
        let anonymous = authority("t2", &["130 #0$aLay of the heron", "430 #0$aReiherlied"]);
        let collective = authority("t3", &["100 1#$aMarsh, Lena.$tPoems.$kSelections", "400 1#$aMarsh, Lena.$tTides", "400 1#$aMarsh, Lena.$tReefs"]);
        let catalog = Catalog::new(backend).await;
        catalog.load(&[anonymous, collective, book("a", AUTHOR, "River birds"), book("b", AUTHOR, "Oiseaux").language("fre")]).await;
        catalog.load(&[book("c", "", "The lay of the heron"), book("e", AUTHOR, "Tides"), book("f", AUTHOR, "Reefs")]).await;
        catalog.load(&[book("d", "", "Das Reiherlied").language("ger"), named.clone()]).await;
        let snapshot = catalog.snapshot().await;
        assert_eq!(snapshot.grouping(), ["a / b", "c / d", "e", "f"]);
        assert_eq!(snapshot.edition("b").evidence[0].clue, Clue::TitleAuthority);

        catalog.load(&[named.deleted()]).await;
        assert_eq!(catalog.snapshot().await.grouping(), ["a", "b", "c / d", "e", "f"]);
        catalog.assert_consistent().await;
    }

    async fn a_name_joins_a_person_while_an_edition_shows_that_it_is_theirs(backend) {
        let catalog = Catalog::new(backend).await;
        let is_one_person = async || {
            let snapshot = catalog.snapshot().await;
            catalog.assert_consistent().await;
            snapshot.edition("a").contributions[0].agent == snapshot.edition("b").contributions[0].agent
        };
        catalog.load(&[book("a", "Reed, Tom,$d1950-", "Locks"), book("b", "Reed, Tom", "Arias")]).await;
        assert!(!is_one_person().await);
        catalog.load(&[book("c", "Reed, Tom", "Locks")]).await;
        assert!(is_one_person().await);
        catalog.load(&[book("c", "", "").deleted()]).await;
        assert!(!is_one_person().await);
    }

    async fn a_hub_is_titled_as_the_whole_and_a_work_has_no_genre_of_one_edition(backend) {
        let catalog = Catalog::new(backend).await;
        catalog.load(&[
            book("a", AUTHOR, "Tides.$nVolume 1"),
            book("b", AUTHOR, "Tides.$nVolume 2"),
            book("c", AUTHOR, "Oiseaux").language("fre").with("240 10$aRiver birds. French. [from old catalog]"),
            book("d", AUTHOR, "River birds").with("655 #7$aFables.$2lcgft").with("655 #7$aBookplates.$2rbprov"),
            book("e", AUTHOR, "River birds").with("655 #4$aElectronic books."),
        ]).await;
        let snapshot = catalog.snapshot().await;
        assert_eq!(snapshot.labels(["a", "c"].map(|number| snapshot.work(number).hub)), ["Tides", "River birds"]);
        assert!(snapshot.work("b").is_part && snapshot.work("b").editions[0].is_part && !snapshot.work("c").is_part);
        assert_eq!(snapshot.labels(snapshot.work("d").description.genres.clone()), ["Fables"]);
    }
}
