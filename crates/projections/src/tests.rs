use std::ops::Range;
use std::sync::{Arc, Mutex};

use stemma_cataloging::import::{ImportRun, Input, Observer, Policy};
use stemma_circulation::facts::PublishedCopies;
use stemma_circulation::follow::Follower;
use stemma_db::log::{self, LogPosition};
use stemma_graph::{Extent, Graph};
use stemma_model::visibility::Viewer;
use stemma_testing::{Backend, Marc, TestDatabase, book};
use tokio::task::block_in_place;

use crate::checkpoint::Goal;
use crate::graphs::GraphUpdate;
use crate::locks::ProjectionLock;
use crate::priority::Priority;
use crate::{Error, Existing, Projections, Result, folders};

struct IgnoreMessages;

impl Observer for IgnoreMessages {
    fn has_read(&self, _: u64) {}

    fn message(&self, _: &str) {}
}

/// Imports books that each have an author and a subject of their own, and returns the end of the log.
async fn import(database: &TestDatabase, numbers: Range<usize>, title: &str) -> LogPosition {
    let numbered = |number: usize| {
        let name: String = number.to_string().bytes().map(|digit| char::from(digit - b'0' + b'a')).collect();
        book(&number.to_string(), &format!("Marsh{name}, Lena"), &format!("{title} {number}"))
            .with(&format!("650 #0$aRivers$z{number}"))
    };
    let file = database.folder().join("books.mrk");
    std::fs::write(&file, Marc::file(&numbers.map(numbered).collect::<Vec<_>>())).unwrap();
    let run = ImportRun {
        source: "test".into(),
        policy: Policy { replaces_unrelated: true, ..Policy::default() },
        options: Default::default(),
        dependents: Arc::new(Follower::new(None, Vec::new())),
        allows_patrons: false,
        rejects: database.folder().join("rejects"),
        show_paths: false,
        observer: Arc::new(IgnoreMessages),
    };
    run.import(database, vec![Input::from(file)], false).await.unwrap();
    log::head(database.reader()).await.unwrap()
}

fn open(database: &TestDatabase) -> Projections {
    let lock = ProjectionLock::if_free(database.folder()).unwrap().unwrap();
    let copies = Arc::new(PublishedCopies(Viewer::Public));
    let stores = Projections::open(database.folder(), (**database).clone(), copies, lock, Existing::Keep).unwrap();
    stores.catch_up().unwrap();
    stores
}

/// Loads the whole graph in the smallest runs, and shows each share of progress to `watch`.
fn load(stores: &Projections, database: &TestDatabase, watch: impl Fn(&Graph, f64) + Sync) -> Result<()> {
    let graph = &folders::open_whole_graph(database.folder(), stores.graph.base_url(), Existing::Keep)?;
    let head = stores.wait(log::head(database.reader()))?;
    let progress = &|share| watch(graph, share);
    let priority = Priority::Normal;
    let extent = Extent::Whole;
    let update =
        GraphUpdate { projections: stores, graph, extent, priority, is_exclusive: true, run_triples: 1, progress };
    update.advance(None, &stores.wait(Goal::new(database, head))?)
}

#[track_caller]
fn assert_sound(stores: &Projections, editions: usize) {
    let findings = stores.check().unwrap();
    assert_eq!((findings.in_projections, findings.editions), (Vec::new(), editions));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_stopped_load_resumes_and_takes_in_what_changed_meanwhile() {
    let database = TestDatabase::new(Backend::Sqlite).await;
    import(&database, 0..2_000, "Tides").await;
    block_in_place(|| {
        let stores = open(&database);
        let stop_after_a_run = |graph: &Graph, _| {
            if graph.bookmark().unwrap().is_some() {
                stores.stop();
            }
        };
        assert!(matches!(load(&stores, &database, stop_after_a_run), Err(Error::Stopped)));
    });

    import(&database, 0..3, "Tides of the north").await;
    let head = import(&database, 1_997..2_003, "Tides of the south").await;
    block_in_place(|| {
        let stores = open(&database);
        let shares = Mutex::new(Vec::new());
        load(&stores, &database, |_, share| shares.lock().unwrap().push(share)).unwrap();
        assert!(shares.into_inner().unwrap()[0] > 0.0);
        assert_sound(&stores, 2_003);
        assert_eq!(stores.whole_graph_status().unwrap().position, head.position);
    });
}

#[tokio::test(flavor = "multi_thread")]
async fn the_whole_graph_is_read_only_when_it_has_every_change() {
    let database = TestDatabase::new(Backend::Sqlite).await;
    let mut head = import(&database, 0..2, "Tides").await;
    let stores = block_in_place(|| open(&database));
    let is_readable = |head| stores.with_whole_graph(head, |_| ()).is_some();
    // The second import is small enough to be applied entity by entity, and the third so large that all is loaded anew.
    for (numbers, title) in [(1..4, "Tides of the north"), (2..400, "Tides of the south")] {
        assert!(!is_readable(head));
        block_in_place(|| stores.complete_whole_graph()).unwrap();
        assert!(is_readable(head));

        head = import(&database, numbers, title).await;
        block_in_place(|| stores.catch_up()).unwrap();
        assert!(!is_readable(head));
    }
    block_in_place(|| assert_sound(&stores, 400));
}
