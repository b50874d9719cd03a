//! One more edition of a work that has very many.

use stemma_model::id::Id;
use stemma_testing::{Marc, book, on_both_databases};

use super::catalog::Catalog;
use super::random_imports::describe;
use crate::pipeline::{self, Changed, HeadingResolver};
use crate::workspace::Workspace;

const COUNT: u32 = 120;

fn edition(index: u32) -> Marc {
    book(&format!("r{index}"), "Marsh, Lena", "River birds").year(1800 + index)
}

/// Returns how many editions are regrouped to derive one that has a record, as if it were new.
async fn regrouped_for(catalog: &Catalog, id: Id) -> usize {
    let mut write = catalog.database.write().await.unwrap();
    let mut workspace = Workspace::new(&mut write);
    workspace.load(&[id]).await.unwrap();
    workspace.retire(id, None);
    let changed = Changed { ids: vec![id], ..Changed::default() };
    pipeline::derive(&mut workspace, &mut HeadingResolver::default(), changed).await.unwrap()
}

on_both_databases! {
    async fn it_is_added_without_reading_the_others_and_as_if_all_came_at_once(backend) {
        let mut records: Vec<Marc> = (0..COUNT).map(edition).collect();
        let catalog = Catalog::new(backend).await;
        catalog.load(&records).await;
        let added = [
            edition(COUNT).with("650 #0$aHerons.").with("700 1#$aBlanc, Luc,$eillustrator.").with("830 #0$aField guides."),
            book("v", "Marsh, Lena", "River birds.$nVolume 1"),
            edition(COUNT + 1).with("776 08$wx"),
            book("x", "", "Birds online").year(2020),
        ];
        catalog.load(&added[..1]).await;
        catalog.assert_consistent().await;
        let snapshot = catalog.snapshot().await;
        assert_eq!(snapshot.work("r0").editions.len(), COUNT as usize + 1);
        assert_eq!(snapshot.labels(snapshot.work("r0").description.subjects.clone()), ["Herons"]);
        assert_eq!(regrouped_for(&catalog, snapshot.edition_id(&format!("r{COUNT}"))).await, 1);

        for record in added[1..].iter().rev() {
            catalog.load(std::slice::from_ref(record)).await;
        }
        records.extend(added);
        let fresh = Catalog::new(backend).await;
        fresh.load(&records).await;
        assert_eq!(describe(&catalog.snapshot().await), describe(&fresh.snapshot().await));
    }
}
