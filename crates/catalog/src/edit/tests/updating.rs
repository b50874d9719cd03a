//! Creating and updating works and editions.

use stemma_model::entity::Work;
use stemma_model::refusal::Code;
use stemma_testing::{book, on_both_databases};

use super::{AUTHOR, Catalog, Command, Mode, Target, create_work, target, titled};
use crate::edit::input::EditionInput;
use crate::store;

on_both_databases! {
    async fn a_stale_version_is_a_conflict_and_overwrites_nothing(backend) {
        let catalog = Catalog::with(backend, &[book("a", AUTHOR, "Tides")]).await;
        let work = catalog.work("a").await;
        let (_, stored) = store::load_dated(catalog.database.reader(), &[work]).await.unwrap().remove(0);
        let retitle = |title| Command::UpdateWork(Target { version: Some(stored.version()), ..target(work) }, titled(title));

        catalog.run(retitle("First")).await;
        let refusal = catalog.refusal(retitle("Second")).await;
        assert_eq!((refusal.code, refusal.field), (Code::Conflict, Some("version")));
        assert_eq!(catalog.get::<Work>(work).await.title(), "First");
    }

    async fn creating_or_editing_joins_nothing_by_itself(backend) {
        let catalog = Catalog::with(backend, &[book("a", AUTHOR, "Tides"), book("b", AUTHOR, "Waves")]).await;
        let tides = catalog.work("a").await;
        let waves = catalog.work("b").await;

        let twin = catalog.create(create_work("Tides", AUTHOR)).await;
        let retitled = EditionInput { title: Some("Tides".into()), ..EditionInput::default() };
        catalog.run(Command::UpdateInstance(target(catalog.edition("b").await), retitled)).await;

        assert_eq!(catalog.work("a").await, tides);
        assert_eq!(catalog.work("b").await, waves);
        for work in [tides, waves, twin] {
            assert_eq!(catalog.get::<Work>(work).await.hub, None);
        }
    }

    async fn a_dry_run_and_a_repeated_update_store_nothing(backend) {
        let catalog = Catalog::with(backend, &[book("a", AUTHOR, "Tides")]).await;
        let work = catalog.work("a").await;
        let retitle = || Command::UpdateWork(target(work), titled("Waves"));

        let tried = catalog.execute(retitle(), Mode::DryRun).await.unwrap();
        assert_eq!(tried.change, None);
        assert!(tried.differences.iter().any(|difference| difference.id == work));
        assert_eq!(catalog.get::<Work>(work).await.title(), "Tides");

        catalog.run(retitle()).await;
        assert_eq!(catalog.execute(retitle(), Mode::Commit).await.unwrap().change, None);
        assert_eq!(catalog.change_count().await, 1);
    }
}
