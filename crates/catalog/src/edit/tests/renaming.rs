//! A rename reaches the headings that have the renamed one as a part.

use stemma_testing::{book, on_both_databases};

use super::*;
use crate::edit::Merge;

fn rename_agent(id: Id, name: &str) -> Command {
    Command::UpdateAgent { target: target(id), name: Some(name.into()), kind: None, details: Default::default() }
}

fn rename_subject(id: Id, label: &str) -> Command {
    Command::UpdateSubject { target: target(id), label: Some(label.into()), kind: None, details: Default::default() }
}

impl Catalog {
    pub(super) async fn subjects(&self, control_number: &str) -> Vec<Id> {
        self.get::<Work>(self.work(control_number).await).await.description.subjects
    }

    pub(super) async fn subject_labels(&self, control_number: &str) -> Vec<String> {
        self.labels(&self.subjects(control_number).await).await
    }
}

on_both_databases! {
    async fn a_renamed_subject_reaches_its_subdivisions_and_later_imports(backend) {
        let repair = book("b", "", "Caulking").with("650 #0$aBoats$xRepair$vHandbooks.");
        let catalog = Catalog::with(backend, &[book("a", "", "Masts").with("650 #0$aBoats."), repair]).await;
        let ids = catalog.subjects("b").await;
        let renamed = catalog.run(rename_subject(catalog.subjects("a").await[0], "Vessels")).await;
        assert_eq!(catalog.labels(&ids).await, ["Vessels -- Repair -- Handbooks"]);

        let old_form = book("c", "", "Hulls").with("650 #0$aBoats$xHistory.");
        catalog.load(&[old_form, book("d", "", "Tar").with("650 #0$aVessels$xRepair$vHandbooks.")]).await;
        catalog.assert_consistent().await;
        assert_eq!(catalog.subject_labels("c").await, ["Vessels -- History"]);
        assert_eq!(catalog.subjects("d").await, ids);

        catalog.run(undo(renamed.change)).await;
        assert_eq!(catalog.subject_labels("b").await, ["Boats -- Repair -- Handbooks"]);
        assert_eq!(catalog.subject_labels("c").await, ["Boats -- History"]);
        assert_eq!(catalog.subject_labels("d").await, ["Vessels -- Repair -- Handbooks"]);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_renamed_agent_reaches_the_person_as_a_subject_and_before_a_title() {
    let about = book("b", "", "Talks")
        .with("600 10$aHale, Owen,$d1939-$vInterviews.")
        .with("600 10$aHale, Owen,$d1939-$tMasts.")
        .with("600 10$aHale, Owen,$d1801-1870.")
        .with("800 1#$aHale, Owen,$d1939-$tSea tales.");
    let catalog = Catalog::with(Backend::Sqlite, &[book("a", "Hale, Owen,$d1939-", "Masts"), about]).await;
    let before = catalog.subject_labels("b").await;
    let agent = catalog.contributors(catalog.work("a").await).await[0];
    let renamed = catalog.run(rename_agent(agent, "Hale, Owen, 1939-2013")).await;
    assert_eq!(
        catalog.subject_labels("b").await,
        ["Hale, Owen, 1939-2013 -- Interviews", "Hale, Owen, 1939-2013. Masts", "Hale, Owen, 1801-1870"]
    );
    let series = catalog.get::<Instance>(catalog.edition("b").await).await.series[0].series;
    assert_eq!(catalog.labels(&[series]).await, ["Hale, Owen, 1939-2013. Sea tales"]);

    catalog.run(undo(renamed.change)).await;
    assert_eq!(catalog.subject_labels("b").await, before);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_renamed_place_reaches_the_headings_that_it_subdivides() {
    let books =
        [book("a", "", "Atlas").with("651 #0$aBurma."), book("b", "", "Owls").with("650 #0$aOwls$zBurma$vMaps.")];
    let catalog = Catalog::with(Backend::Sqlite, &books).await;
    catalog.run(rename_subject(catalog.subjects("a").await[0], "Myanmar")).await;
    assert_eq!(catalog.subject_labels("b").await, ["Owls -- Myanmar -- Maps"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_merge_joins_like_subdivisions_and_its_undo_restores_their_ids() {
    let with_subjects = |number, main| {
        book(number, "", main).with(&format!("650 #0$a{main}.")).with(&format!("650 #0$a{main}$xRepair."))
    };
    let catalog = Catalog::with(Backend::Sqlite, &[with_subjects("a", "Boats"), with_subjects("b", "Ships")]).await;
    let before = [catalog.subjects("a").await, catalog.subjects("b").await];
    let merge = Merge { ids: vec![before[0][0].to_string()], into_id: before[1][0].to_string() };
    let merged = catalog.run(Command::MergeSubjects(merge)).await;
    assert_eq!(catalog.subjects("a").await, catalog.subjects("b").await);
    assert_eq!(catalog.subject_labels("a").await, ["Ships", "Ships -- Repair"]);

    catalog.run(undo(merged.change)).await;
    assert_eq!([catalog.subjects("a").await, catalog.subjects("b").await], before);
    assert_eq!(catalog.subject_labels("a").await, ["Boats", "Boats -- Repair"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_deleted_subject_stays_deleted_when_its_record_gains_an_authority_number() {
    let catalog = Catalog::with(Backend::Sqlite, &[book("a", "", "Masts").with("650 #0$aBoats.")]).await;
    catalog.run(Command::DeleteSubject(target(catalog.subjects("a").await[0]))).await;
    catalog.load(&[book("a", "", "Masts").with("650 #0$aBoats.$912")]).await;
    assert_eq!(catalog.subjects("a").await, []);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_undone_rename_takes_away_the_broader_subjects_that_it_made() {
    let catalog = Catalog::with(Backend::Sqlite, &[book("a", "", "Tar").with("650 #0$aBoats$xRepair.")]).await;
    let subject = catalog.subjects("a").await[0];
    let broader = async || catalog.get::<Named>(subject).await.details.broader;
    let before = broader().await;
    let renamed = catalog.run(rename_subject(subject, "Ships -- Repair")).await;
    let after = broader().await;
    let ships = *after.iter().find(|id| !before.contains(id)).unwrap();

    let undone = catalog.run(undo(renamed.change)).await;
    assert_eq!((broader().await, catalog.find::<Named>(ships).await), (before, None));
    catalog.run(undo(undone.change)).await;
    assert_eq!(broader().await, after);
}
