//! Editing a record as MARC.

use stemma_formats::marc::edit::editable_text;
use stemma_model::refusal::Code;
use stemma_testing::{book, on_both_databases};

use super::*;
use crate::edit::input::{EditionInput, HeadingInput, PublicationInput};
use crate::records::editable::{self, EditableRecord};
use crate::tests::authorities::authority;

impl Catalog {
    async fn marc_record(&self, entity: Id) -> EditableRecord {
        editable::of_entity(self.database.reader(), entity).await.unwrap().remove(0)
    }

    /// Returns the command that replaces some words in the text of an entity's record.
    async fn replacing(&self, entity: Id, old: &str, new: &str) -> Command {
        let record = self.marc_record(entity).await;
        let text = editable_text(&record.current);
        assert!(text.contains(old), "{text}");
        let version = editable::version(&record.current);
        Command::UpdateMarcRecord { id: record.id.to_string(), version, text: text.replace(old, new) }
    }

    async fn title_and_extent(&self, edition: Id) -> (String, Option<String>) {
        let description = self.get::<Instance>(edition).await.description;
        (description.titles[0].full(), description.extent)
    }
}

fn tides(title: &str, extent: &str) -> Marc {
    book("a", AUTHOR, title).with(&format!("300 ##$a{extent}")).with("650 #0$aTides.")
}

on_both_databases! {
    async fn an_edit_outlasts_imports_and_is_undone_without_them(backend) {
        let catalog = Catalog::with(backend, &[tides("Tdies", "9 pages")]).await;
        let edition = catalog.edition("a").await;
        let edit = catalog.run(catalog.replacing(edition, "Tdies", "Tides").await).await;

        let imported = catalog.import(&Marc::file(&[tides("Tdies", "12 pages")])).await;
        assert_eq!((imported.counts.as_str(), imported.messages.as_str()), ("1 updated", ""));
        assert_eq!(catalog.title_and_extent(edition).await, ("Tides".into(), Some("12 pages".into())));

        let imported = catalog.import(&Marc::file(&[tides("Tdies :$ba guide", "12 pages")])).await;
        assert!(imported.messages.contains("field 245 was changed both here and in the file"), "{}", imported.messages);
        assert_eq!(catalog.import(&Marc::file(&[tides("Tdies :$ba guide", "14 pages")])).await.messages, "");
        assert_eq!(catalog.title_and_extent(edition).await, ("Tides".into(), Some("14 pages".into())));
        catalog.assert_consistent().await;

        catalog.run(undo(edit.change)).await;
        assert_eq!(catalog.title_and_extent(edition).await, ("Tdies : a guide".into(), Some("14 pages".into())));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn an_edit_of_an_older_version_is_refused_and_can_be_rebased() {
    let catalog = Catalog::with(Backend::Sqlite, &[tides("Tdies", "9 pages")]).await;
    let edition = catalog.edition("a").await;
    let base = editable_text(&catalog.marc_record(edition).await.current);
    let [before_import, before_colleague] = [(); 2].map(|()| catalog.replacing(edition, "Tdies", "Tides"));
    let before_import = before_import.await;
    catalog.load(&[tides("Tdies", "12 pages")]).await;
    let before_colleague = before_colleague.await;
    catalog.run(catalog.replacing(edition, "$aTides.", "$aOceans.").await).await;
    for stale in [before_import, before_colleague] {
        let refusal = catalog.refusal(stale).await;
        assert_eq!((refusal.code, refusal.field), (Code::Conflict, Some("version")));
    }
    let rebased = catalog.marc_record(edition).await.rebase(&base, &base.replace("Tdies", "Tides")).unwrap();
    assert!(["10$aTides", "12 pages", "Oceans"].iter().all(|it| rebased.text.contains(it)), "{}", rebased.text);

    let refusal = catalog.refusal(catalog.replacing(edition, "=300  \\\\", "=300  ").await).await;
    assert!(refusal.message.starts_with("Line 6: Field 300 needs two indicators"), "{}", refusal.message);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_marc_edit_reaches_fields_that_were_edited_in_a_form() {
    let record = tides("Tides", "9 pages").with("260 ##$aLeith :$bAcme,$c1990.").with("246 3#$aSea tides");
    let catalog = Catalog::with(Backend::Sqlite, &[record]).await;
    let edition = catalog.edition("a").await;
    let publication = PublicationInput { date: Some(Some("1991".into())), ..Default::default() };
    let input =
        EditionInput { title: Some("Neaps".into()), publication: Some(Some(publication)), ..Default::default() };
    catalog.run(Command::UpdateInstance(target(edition), input)).await;
    let subjects = ["Tides", "Moon"].map(|label| HeadingInput { id: None, label: Some(label.into()) });
    let input = WorkInput { subjects: Some(subjects.into()), ..Default::default() };
    catalog.run(Command::UpdateWork(target(catalog.work("a").await), input)).await;

    catalog.run(catalog.replacing(edition, "Leith", "York").await).await;
    catalog.run(catalog.replacing(edition, "$aTides.", "$aOceans.").await).await;
    let description = catalog.get::<Instance>(edition).await.description;
    let imprint = &description.provisions[0];
    assert_eq!((&imprint.places[0][..], description.year()), ("York", Some(1991)));
    assert_eq!(catalog.labels(&imprint.agents).await, ["Acme"]);
    assert_eq!(description.titles.iter().map(|it| &it.main).collect::<Vec<_>>(), ["Neaps", "Sea tides"]);
    assert_eq!(catalog.subject_labels("a").await, ["Oceans", "Moon"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_edited_authority_record_renames_its_heading_and_gains_forms() {
    let records = [
        authority("1", &["150 ##$aCookery"]),
        book("a", "", "Ovens").with("650 #0$aCookery.").with("650 #0$aCookery$xHistory."),
        book("b", "", "Pans").with("650 #0$aCuisine."),
    ];
    let catalog = Catalog::with(Backend::Sqlite, &records).await;
    let subject = catalog.subjects("a").await[0];
    let traced = catalog.run(catalog.replacing(subject, "$aCookery", "$aCookery\n450 ## $a Cuisine").await).await;
    assert_eq!(catalog.subject_labels("b").await, ["Cookery"]);
    catalog.run(undo(traced.change)).await;
    assert_eq!(catalog.subject_labels("b").await, ["Cuisine"]);

    let subject = catalog.subjects("a").await[0];
    let renamed = catalog.run(catalog.replacing(subject, "Cookery", "Cooking").await).await;
    assert_eq!(catalog.subject_labels("a").await, ["Cooking", "Cooking -- History"]);
    catalog.run(undo(renamed.change)).await;
    assert_eq!(catalog.subject_labels("a").await, ["Cookery", "Cookery -- History"]);
}
