//! Pasting a bibliography.

use stemma_model::entity::Reference;
use stemma_testing::{book, on_both_databases};

use super::{AUTHOR, Catalog, Command};

on_both_databases! {
    async fn a_namesake_a_journal_and_a_companion_are_not_taken_for_the_book(backend) {
        let catalog = Catalog::with(backend, &[book("a", AUTHOR, "Harbors").year(1990), book("x", "", "Review")]).await;
        let review = catalog.work("x").await;
        let cited_work = async |entry: &str| {
            let paste = Command::PasteBibliography { citing_id: review.to_string(), text: entry.into() };
            let references = catalog.run(paste).await.entities;
            assert_eq!(references.len(), 1, "{entry}");
            catalog.get::<Reference>(references[0]).await.cited.map(|end| end.work)
        };

        assert_eq!(cited_work("Marsh, Lena. Harbors. Acme, 1990.").await, Some(catalog.work("a").await));
        for entry in [
            "Marsh, Tom. Harbors. Acme, 1990.",
            "Marsh, K. (2015). Harbors. Acme.",
            "Marsh, Lena. \"Harbors.\" Sea Review, vol. 3, 1990.",
            "Marsh, L. (1990). Ports of call. Harbors, 3(2), 1-9.",
            "Marsh, Lena. Harbors: The Graphic Novel. Acme, 2020.",
            "Noir, Eva. Review of Marsh, Harbors. Mind 3 (1990): 59-89.",
        ] {
            assert_eq!(cited_work(entry).await, None, "{entry}");
        }
    }

    async fn a_small_difference_is_linked_and_a_larger_one_proposed(backend) {
        let birds = book("a", AUTHOR, "Nesting habits of northern river birds").year(1990).with("700 1#$aOkoro, Ada");
        let catalog = Catalog::with(backend, &[birds, book("x", "", "Review")]).await;
        let (birds, review) = (catalog.work("a").await, catalog.work("x").await);
        for (entry, is_linked, is_proposed) in [
            ("Marsh, L. (1990). Nesting habbits of the northern river bird. Acme.", true, false),
            ("Okoro, A., & Marsh, L. (1991). Nesting habits of northern river birds. Acme.", true, false),
            ("Marsh L 1990 Nesting habits of northern river birds Acme Press", true, false),
            ("Nesting habits of northern river birds by Lena Marsh", true, false),
            ("Marsh, L. (1990). Feeding habits of northern river birds. Acme.", false, true),
            ("Marsh, L. (1990). Nesting habits of northern river birds II. Acme.", false, true),
            ("Marsh L. Herons. In: Marsh L, editor. Nesting habits of northern river birds. Acme; 1990.", false, true),
            ("Marsh, L. (1990). Nesting boxes. Acme.", false, false),
        ] {
            let paste = Command::PasteBibliography { citing_id: review.to_string(), text: entry.into() };
            let reference = catalog.get::<Reference>(catalog.run(paste).await.entities[0]).await;
            assert_eq!(reference.cited.map(|end| end.work), is_linked.then_some(birds), "{entry}");
            assert_eq!(reference.proposed, Vec::from_iter(is_proposed.then_some(birds)), "{entry}");
        }
    }
}
