//! The checks of what a cataloger types.

use stemma_model::refusal::Code;
use stemma_testing::{book, on_both_databases};

use super::{AUTHOR, Catalog, Command, target, titled, undo};
use crate::edit::input::{BriefInput, EditionInput, HeadingInput, IdentifierInput, OnlineLinkInput, WorkInput};

on_both_databases! {
    async fn bad_input_is_refused_by_its_field_and_changes_nothing(backend) {
        let catalog = Catalog::with(backend, &[book("a", AUTHOR, "Tides")]).await;
        let work = catalog.work("a").await;
        let edition = catalog.edition("a").await;
        let create = |work| Command::CreateWork { work, hub_id: None };
        let update_work = |set: &dyn Fn(&mut WorkInput)| {
            let mut input = WorkInput::default();
            set(&mut input);
            Command::UpdateWork(target(work), input)
        };
        let update_edition = |set: &dyn Fn(&mut EditionInput)| {
            let mut input = EditionInput::default();
            set(&mut input);
            Command::UpdateInstance(target(edition), input)
        };
        let work_as_subject = || vec![HeadingInput { id: Some(work.to_string()), label: None }];
        let wrong_check_digit = || vec![IdentifierInput::isbn("0804429570")];
        let script = || vec![OnlineLinkInput { url: "javascript:alert(1)".into(), label: None, note: None, is_copy: true }];

        for (command, code, field) in [
            (create(WorkInput::default()), Code::Invalid, "title"),
            (create(titled("  ")), Code::Invalid, "title"),
            (create(titled("a\u{0}b")), Code::Invalid, "title"),
            (update_work(&|it| it.titles = Some(Vec::new())), Code::Invalid, "title"),
            (update_work(&|it| it.languages = Some(vec!["Elvish".into()])), Code::Invalid, "languages"),
            (update_work(&|it| it.origin_date = Some(Some("soon".into()))), Code::Invalid, "originDate"),
            (update_work(&|it| it.subjects = Some(work_as_subject())), Code::NotFound, "subjects"),
            (Command::UpdateWork(target(edition), WorkInput::default()), Code::NotFound, "id"),
            (update_edition(&|it| it.formats = Some(Vec::new())), Code::Invalid, "formats"),
            (update_edition(&|it| it.identifiers = Some(wrong_check_digit())), Code::Invalid, "identifiers"),
            (update_edition(&|it| it.online_links = Some(script())), Code::Invalid, "onlineLinks"),
            (undo(work), Code::NotFound, "changeId"),
        ] {
            let refusal = catalog.refusal(command).await;
            assert_eq!((refusal.code, refusal.field), (code, Some(field)), "{}", refusal.message);
        }
        assert_eq!(catalog.change_count().await, 0);
    }

    async fn the_refusal_of_a_brief_record_names_its_own_field(backend) {
        let catalog = Catalog::with(backend, &[]).await;
        let brief = || BriefInput { title: "Tides".into(), ..BriefInput::default() };
        for (input, field) in [
            (BriefInput { author: Some("a\u{0}b".into()), ..brief() }, "author"),
            (BriefInput { isbn: Some("0804429570".into()), ..brief() }, "isbn"),
            (BriefInput { publisher: Some("a\u{0}b".into()), ..brief() }, "publisher"),
            (BriefInput { language: Some("Elvish".into()), ..brief() }, "language"),
            (BriefInput { format: Some("parchment".into()), ..brief() }, "format"),
        ] {
            let refusal = catalog.refusal(Command::CreateBriefRecord(input)).await;
            assert_eq!((refusal.code, refusal.field), (Code::Invalid, Some(field)));
        }
    }
}
