//! What the survivor of a merge keeps and gains.

use stemma_model::entity::{Instance, Named, Work};
use stemma_model::id::Id;
use stemma_testing::{Backend, book, on_both_databases};

use super::{AUTHOR, Catalog, Command, target, undo};
use crate::decisions;
use crate::edit::Merge;
use crate::edit::input::{EditionInput, HeadingInput, SubjectDetailsInput, WorkInput};

/// Returns a catalog with one edition of `Tides`, and two older editions of `Waves` that have an ISBN.
async fn tides_and_waves(backend: Backend) -> Catalog {
    let waves = |number| book(number, "Okoro, Ada", "Waves").with("020 ##$a080442957X");
    Catalog::with(backend, &[book("a", AUTHOR, "Tides").year(2010), waves("b"), waves("c")]).await
}

fn merge(id: Id, into: Id) -> Merge {
    Merge { ids: vec![id.to_string()], into_id: into.to_string() }
}

fn create_subject(label: &str, details: SubjectDetailsInput) -> Command {
    Command::CreateSubject { label: label.into(), kind: None, details }
}

on_both_databases! {
    async fn a_work_keeps_its_title_and_gains_what_was_typed_for_the_other(backend) {
        let catalog = tides_and_waves(backend).await;
        let tides = catalog.work("a").await;
        let waves = catalog.work("b").await;
        let typed = WorkInput {
            subjects: Some(vec![HeadingInput { id: None, label: Some("Surf".into()) }]),
            origin_date: Some(Some("1900".into())),
            candidate_number: Some(Some("7".into())),
            ..WorkInput::default()
        };
        catalog.run(Command::UpdateWork(target(waves), typed)).await;
        let merged = catalog.run(Command::MergeWorks(merge(waves, tides))).await;

        let survivor: Work = catalog.get(tides).await;
        assert_eq!(survivor.title(), "Tides");
        assert_eq!(catalog.labels(&survivor.description.subjects).await, ["Surf"]);
        assert_eq!(survivor.description.origin_date.unwrap().text, "1900");
        assert_eq!(decisions::candidate_numbers(catalog.database.reader(), &[tides]).await.unwrap()[&tides], "7");
        assert_eq!(catalog.labels(&catalog.contributors(tides).await).await, [AUTHOR, "Okoro, Ada"]);

        catalog.run(undo(merged.change)).await;
        assert!(catalog.get::<Work>(tides).await.description.subjects.is_empty());
    }

    async fn an_edition_gains_identifiers_even_if_its_own_were_edited(backend) {
        let catalog = tides_and_waves(backend).await;
        let edition = catalog.edition("a").await;
        let duplicate = catalog.edition("b").await;
        let cleared = EditionInput { identifiers: Some(Vec::new()), ..EditionInput::default() };
        catalog.run(Command::UpdateInstance(target(edition), cleared)).await;
        catalog.run(Command::MergeInstances(merge(duplicate, edition))).await;

        let identifiers = catalog.get::<Instance>(edition).await.description.identifiers;
        assert_eq!(identifiers.iter().map(|it| &it.value).collect::<Vec<_>>(), ["9780804429573"]);
    }

    async fn a_subject_gains_the_details_of_the_other(backend) {
        let catalog = Catalog::with(backend, &[]).await;
        let sea = catalog.create(create_subject("Sea", SubjectDetailsInput::default())).await;
        let harbors = catalog.create(create_subject("Harbors", SubjectDetailsInput::default())).await;
        let details = SubjectDetailsInput {
            description: Some(Some("For ships.".into())),
            broader_ids: Some(vec![sea.to_string()]),
            ..SubjectDetailsInput::default()
        };
        let ports = catalog.create(create_subject("Ports", details)).await;
        catalog.run(Command::MergeSubjects(merge(ports, harbors))).await;

        let details = catalog.get::<Named>(harbors).await.details;
        assert_eq!(details.description.as_deref(), Some("For ships."));
        assert_eq!(details.broader, [sea]);
    }
}
