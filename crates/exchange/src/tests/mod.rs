//! Tests of exports, protocols and partners, in process. Those that need an outside client drive the binary.

mod copies;
mod directory;
mod export;
mod harvest;
mod marc;
mod oai;
mod sru;

use std::sync::Arc;

use stemma_cataloging::find;
use stemma_cataloging::import::Observer;
use stemma_circulation::facts::PublishedCopies;
use stemma_circulation::follow::Follower;
use stemma_db::Database;
use stemma_model::id::Id;
use stemma_model::visibility::Viewer;
use stemma_projections::ScratchIndex;
use stemma_testing::{Backend, Fixture, Marc, TestDatabase, book};

use crate::partners::import::{Importer, WithoutCopies};
use crate::{CatalogReader, Parameters, ProtocolSettings};

const SOURCE: &str = "test";

static THREE_BOOKS: Fixture<()> = Fixture::new(|database| Box::pin(import_three_books(database)));

async fn import_three_books(database: &TestDatabase) {
    let books = [
        book("1", "Okoro, Ada", "River birds").year(1990).with("020 ##$a080442957X").with("650 #0$aBirds$zGuam"),
        book("2", "Marsh, Lena", "Birds of the harbor")
            .year(2005)
            .language("fre")
            .with("650 #0$aHarbors")
            .with("010 ##$a85012345"),
        book("3", "Marsh, Lena", "Salt & <stone>")
            .year(2010)
            .with("700 1#$aOkoro, Ada,$eeditor.")
            .with("035 ##$a(OCoLC)85012345"),
    ];
    import(database, &Marc::file(&books)).await;
}

struct IgnoreMessages;

impl Observer for IgnoreMessages {
    fn has_read(&self, _: u64) {}

    fn message(&self, _: &str) {}
}

fn importer(database: &TestDatabase) -> Importer {
    Importer {
        database: Database::clone(database),
        source: SOURCE.into(),
        limits: Default::default(),
        policy: Default::default(),
        rejects: database.folder().join("rejects"),
        observer: Arc::new(IgnoreMessages),
        dependents: Arc::new(WithoutCopies(Follower::new(None, Vec::new()))),
        is_beside_server: false,
        show_paths: false,
    }
}

async fn import(database: &TestDatabase, file: &str) {
    let tally = importer(database).import("a file".into(), file.into()).await.unwrap();
    assert_eq!(tally.expect("the file is readable").rejected, 0);
}

fn reader(database: &Database) -> CatalogReader {
    CatalogReader {
        database: database.clone(),
        copies: Arc::new(PublishedCopies(Viewer::Public)),
        base_url: "http://example.org/".into(),
        viewer: Viewer::Public,
    }
}

/// A catalog of three books, with all that SRU and OAI-PMH need.
struct IndexedCatalog {
    reader: CatalogReader,
    scratch: ScratchIndex,
    settings: ProtocolSettings,
    database: TestDatabase,
}

impl IndexedCatalog {
    async fn new() -> Self {
        let (database, ()) = THREE_BOOKS.copy(Backend::Sqlite).await;
        let settings = ProtocolSettings {
            catalog_name: "Harbor library".into(),
            email: None,
            max_page_records: 100,
            search_limits: Default::default(),
        };
        let scratch = tokio::task::block_in_place(|| ScratchIndex::build(&database, Viewer::Public)).unwrap();
        Self { reader: reader(&database), scratch, settings, database }
    }

    async fn edition(&self, control_number: &str) -> Id {
        find::instance_of_record(self.database.reader(), SOURCE, control_number).await.unwrap().unwrap()
    }
}

fn parameters(query: &str) -> Parameters {
    Parameters::parse(Some(query), &[])
}
