//! Creating and updating works and editions.

use stemma_model::entity::Work;
use stemma_model::refusal::Code;
use stemma_testing::{book, on_both_databases};

use super::{AUTHOR, Catalog, Command, Mode, Target, create_work, target, titled, undo};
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

    async fn a_work_is_entered_with_its_edition_and_its_family_or_not_at_all(backend) {
        let catalog = Catalog::with(backend, &[book("a", AUTHOR, "Tides")]).await;
        let original = catalog.work("a").await;
        let enter = |format: &str| Command::EnterWork {
            work: titled("Gezeiten"),
            hub_id: None,
            edition: Some(EditionInput { formats: Some(vec![format.into()]), ..EditionInput::default() }),
            version_of_id: Some(original.to_string()),
        };
        assert_eq!(catalog.refusal(enter("no such format")).await.field, Some("edition"));
        assert_eq!(catalog.change_count().await, 0);

        let done = catalog.run(enter("book")).await;
        let work: Work = catalog.get(done.entities[0]).await;
        assert_eq!(work.editions.len(), 1);
        assert!(work.hub.is_some());
        assert_eq!(work.hub, catalog.get::<Work>(original).await.hub);
        catalog.run(undo(done.change)).await;
        assert!(catalog.find::<Work>(done.entities[0]).await.is_none());
    }

    async fn an_entered_work_follows_the_title_of_its_only_edition(backend) {
        let catalog = Catalog::with(backend, &[]).await;
        let work = catalog.create(create_work("Tidse", AUTHOR)).await;
        let add = || Command::CreateInstance { work_id: work.to_string(), based_on_id: None, edition: EditionInput::default() };
        let edition = catalog.create(add()).await;
        let retitle = |title: &str| {
            Command::UpdateInstance(target(edition), EditionInput { title: Some(title.into()), ..EditionInput::default() })
        };
        catalog.run(retitle("Tides")).await;
        assert_eq!(catalog.get::<Work>(work).await.title(), "Tides");

        catalog.run(add()).await;
        catalog.run(retitle("Tides for children")).await;
        assert_eq!(catalog.get::<Work>(work).await.title(), "Tides");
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
