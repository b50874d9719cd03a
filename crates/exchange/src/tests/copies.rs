//! Copies in exports, at their URIs and in the graph.

use std::sync::{Arc, Mutex};

use futures_util::future::BoxFuture;
use stemma_db::log::{self, Change};
use stemma_db::{Database, Location, Result};
use stemma_formats::write::marc::Audience;
use stemma_formats::write::rdf::Syntax;
use stemma_graph::Copies;
use stemma_model::copy::PublicCopy;
use stemma_model::id::{Id, Kind};
use stemma_projections::locks::ProjectionLock;
use stemma_projections::{Existing, Projections};

use crate::CatalogReader;
use crate::export::{Format, Selection};
use crate::resource::Resolution;

/// Every copy that there has been, and whether it is live.
struct FakeCopies(Mutex<Vec<(PublicCopy, bool)>>);

impl FakeCopies {
    fn live(&self, is_wanted: impl Fn(&PublicCopy) -> bool) -> Vec<PublicCopy> {
        self.0
            .lock()
            .unwrap()
            .iter()
            .filter(|(copy, is_live)| *is_live && is_wanted(copy))
            .map(|it| it.0.clone())
            .collect()
    }
}

impl Copies for FakeCopies {
    fn all_ids<'a>(&'a self, _: &'a Database) -> BoxFuture<'a, Result<Vec<Id>>> {
        Box::pin(async { Ok(self.live(|_| true).iter().map(|copy| copy.id).collect()) })
    }

    fn by_ids<'a>(&'a self, _: &'a Database, ids: &'a [Id]) -> BoxFuture<'a, Result<Vec<PublicCopy>>> {
        Box::pin(async { Ok(self.live(|copy| ids.contains(&copy.id))) })
    }

    fn of_editions<'a>(&'a self, _: &'a Database, ids: &'a [Id]) -> BoxFuture<'a, Result<Vec<PublicCopy>>> {
        Box::pin(async { Ok(self.live(|copy| ids.contains(&copy.edition))) })
    }

    fn is_deleted<'a>(&'a self, _: &'a Database, id: Id) -> BoxFuture<'a, Result<bool>> {
        Box::pin(async move { Ok(self.0.lock().unwrap().iter().any(|(copy, is_live)| copy.id == id && !is_live)) })
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_copy_is_exported_resolved_projected_and_checked() {
    use sea_orm::ConnectionTrait;
    let folder = tempfile::tempdir().unwrap();
    let database = Database::open(Location::Sqlite(folder.path())).await.unwrap();
    let (work, edition) = (Id::new(Kind::Work, 1), Id::new(Kind::Instance, 2));
    let title = serde_json::json!({ "titles": [{ "main": "Rivers" }] });
    let write = database.write().await.unwrap();
    for (id, document) in [
        (work, serde_json::json!({ "description": title, "editions": [{ "id": edition, "formats": [] }] })),
        (edition, serde_json::json!({ "work": work, "description": title, "records": [] })),
    ] {
        let stored = stemma_cataloging::compression::compress_document(id, &document).unwrap();
        let insert = "INSERT INTO entity (id, changed_at, document) VALUES (?, 0, ?)";
        let values = [id.number().into(), stored.into()];
        let row = sea_orm::Statement::from_sql_and_values(sea_orm::DbBackend::Sqlite, insert, values);
        write.transaction().execute_raw(row).await.unwrap();
    }
    write.commit().await.unwrap();
    let copy = PublicCopy::example(12, edition);
    let copies = Arc::new(FakeCopies(Mutex::new(vec![(copy.clone(), true)])));
    let catalog = CatalogReader {
        database: database.clone(),
        copies: copies.clone(),
        base_url: "http://example.org/".into(),
        viewer: Default::default(),
    };

    for (format, selection) in [
        (Format::MarcXml, Selection::Everything),
        (Format::Rdf(Syntax::Turtle), Selection::Everything),
        (Format::Rdf(Syntax::Turtle), Selection::Editions(vec![edition])),
    ] {
        let mut bytes = Vec::new();
        catalog.export(format, selection, Audience::Public, &mut bytes).await.unwrap();
        assert!(String::from_utf8(bytes).unwrap().contains("310012"));
    }
    let objects =
        async |id| catalog.graph_of(id).await.unwrap().iter().map(|it| it.object.to_string()).collect::<String>();
    assert!(objects(copy.id).await.contains("Rivers") && objects(edition).await.contains("/item-12>"));

    let lock = ProjectionLock::unless_served(folder.path()).await.unwrap().unwrap();
    let open = || Projections::open(folder.path(), database.clone(), copies.clone(), lock, Existing::Keep).unwrap();
    let stores = tokio::task::block_in_place(open);
    let faults = || tokio::task::block_in_place(|| stores.check()).unwrap().in_projections;
    assert!(faults().is_empty());
    assert!(catalog.page_of(copy.id, &stores.index).await.unwrap().body.contains("598 OKO"));
    assert_eq!(catalog.resolve(copy.id).await.unwrap(), Resolution::Live);

    copies.0.lock().unwrap()[0].0.shelf = None;
    assert_eq!(faults(), ["item-12 differs in the graph"]);
    copies.0.lock().unwrap()[0].1 = false;
    assert_eq!(faults(), ["item-12 should not be in the graph"]);
    let write = database.write().await.unwrap();
    log::append(&write, vec![(Change::Retired, copy.id), (Change::Updated, edition)]).await.unwrap();
    write.commit().await.unwrap();
    assert!(faults().is_empty());
    assert_eq!(catalog.resolve(copy.id).await.unwrap(), Resolution::Deleted);
}
