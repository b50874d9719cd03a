//! Hiding editions: the public sees the catalog that there would be without them.

use std::collections::BTreeMap;
use std::sync::Arc;

use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::{Config, RngSeed};
use rustc_hash::FxHashMap;
use serde_json::Value;
use stemma_db::log;
use stemma_model::entity::{Entity, Instance};
use stemma_model::id::{Id, Kind};
use stemma_model::link::RelationKind;
use stemma_model::refusal::Code;
use stemma_model::visibility::Viewer;
use stemma_testing::{Backend, Marc, block_on, book, on_both_databases};

use super::{AUTHOR, Catalog, Command, Mode, target, undo};
use crate::edit::MAX_EDITIONS_PER_CHANGE;
use crate::edit::input::{AgentDetailsInput, BriefInput};
use crate::visible;

const HIDDEN: &str = "942 ##$cBK$n1";

fn hide(ids: &[Id]) -> Command {
    Command::SuppressInstances { ids: ids.iter().map(Id::to_string).collect() }
}

fn show(ids: &[Id]) -> Command {
    Command::UnsuppressInstances { ids: ids.iter().map(Id::to_string).collect() }
}

impl Catalog {
    async fn seen_by(&self, viewer: Viewer) -> FxHashMap<Id, Arc<Entity>> {
        let db = self.database.reader();
        visible::load(db, &visible::all_ids(db, Kind::STORED, viewer).await.unwrap(), viewer).await.unwrap()
    }

    async fn public_labels(&self) -> Vec<String> {
        let mut labels: Vec<String> = self.seen_by(Viewer::Public).await.values().map(|it| it.label()).collect();
        labels.sort();
        labels
    }

    /// Returns every public document, with a name in place of each id.
    async fn public_documents(&self) -> Vec<String> {
        let entities = self.seen_by(Viewer::Public).await;
        let document = |entity: &Arc<Entity>| {
            let mut document = serde_json::json!(**entity);
            document.as_object_mut().unwrap().remove("suppressed_hub");
            replace_ids(&mut document, &entities);
            document.to_string()
        };
        let mut documents: Vec<String> = entities.values().filter(|it| it.is_shown()).map(document).collect();
        documents.sort();
        documents
    }

    async fn is_hidden(&self, number: &str) -> bool {
        self.get::<Instance>(self.edition(number).await).await.suppressed
    }

    /// Returns the public entries of the log after a position.
    async fn feed(&self, position: i64) -> Vec<String> {
        let entries = log::after(self.database.reader(), position, 1000).await.unwrap();
        entries.iter().map(|entry| format!("{:?} {}", entry.change, entry.id.kind().noun())).collect()
    }

    async fn log_end(&self) -> i64 {
        log::head(self.database.reader()).await.unwrap().position
    }
}

fn replace_ids(value: &mut Value, entities: &FxHashMap<Id, Arc<Entity>>) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| replace_ids(item, entities)),
        Value::Object(fields) => fields.values_mut().for_each(|field| replace_ids(field, entities)),
        _ => {
            if let Some(id) = value.as_i64().and_then(|number| Id::try_from(number).ok()) {
                *value = name(id, entities).into();
            }
        }
    }
}

fn name(id: Id, entities: &FxHashMap<Id, Arc<Entity>>) -> String {
    match &**entities.get(&id).unwrap_or_else(|| panic!("a public document names {id}, which is not public")) {
        Entity::Hub(hub) => format!("hub of {}", name(hub.works[0], entities)),
        Entity::Work(work) => format!("work of {}", name(work.editions[0].id, entities)),
        Entity::Instance(edition) => edition.records[0].control_number.clone().unwrap(),
        other => other.label(),
    }
}

const CITATIONS: &str = "citing,cited\nr1,r2\nr2,r3\nr4,r1\nr5,9780804429573\n9780804429573,r6\n";
const AUTHORS: &[&str] = &["Marsh, Lena,$d1920-", "Marsh, Lena,$d1920-1999.", "Okoro, Ada"];
const TITLES: &[&str] = &["River birds", "RIVER BIRDS", "Tides"];
const FIELDS: &[&str] = &[
    "020 ##$a080442957X",
    "773 0#$tHost$wr3",
    "787 08$aOkoro, Ada$tTides",
    "260 ##$aLeeds :$bAcme",
    "520 ##$aA summary.",
    "700 1#$aBlanc, Luc,$eillustrator.",
    "650 #0$aRivers$zGuam$vMaps.",
    "650 #4$aRIVERS$zGuam.",
    "650 #0$aRivers.",
    "655 #7$aField guides.$2lcgft",
    "830 #0$aGuides ;$v3.",
];

/// One step in the life of a record.
#[derive(Clone, Debug)]
enum Step {
    Import { record: Marc, is_hidden: bool },
    Delete,
    Hide,
    Show,
}

fn steps() -> impl Strategy<Value = Vec<(String, Step)>> {
    let record = (select(AUTHORS), select(TITLES), select(&["eng", "fre"][..]), subsequence(FIELDS, 0..5));
    let step = (0..7_u32, record, 0..10_u32).prop_map(|(index, (author, title, language, fields), choice)| {
        let number = format!("r{index}");
        let record = book(&number, author, title).language(language).year(1900 + index);
        // Only one record has the ISBN, since a shared one would join editions that nothing else does.
        let record = fields.into_iter().filter(|it| index == 0 || !it.starts_with("020")).fold(record, Marc::with);
        let step = match choice {
            0 => Step::Delete,
            1 | 2 => Step::Hide,
            3 => Step::Show,
            _ => Step::Import { record, is_hidden: choice < 6 },
        };
        (number, step)
    });
    prop::collection::vec(step, 25)
}

async fn assert_hidden_records_leave_no_trace(backend: Backend, steps: Vec<(String, Step)>) {
    let catalog = Catalog::new(backend).await;
    catalog.import(CITATIONS).await;
    let mut records = BTreeMap::new();
    for (number, step) in steps {
        match step {
            Step::Import { record, is_hidden } => {
                let file = Marc::file(&[if is_hidden { record.clone().with(HIDDEN) } else { record.clone() }]);
                catalog.import_with(&file, |run| run.policy.replaces_unrelated = true).await;
                records.insert(number, record);
            }
            Step::Delete => {
                catalog.load(&[book(&number, "", "").deleted()]).await;
                records.remove(&number);
            }
            Step::Hide | Step::Show if records.contains_key(&number) => {
                let command = if matches!(step, Step::Hide) { hide } else { show };
                catalog.execute(command(&[catalog.edition(&number).await]), Mode::Commit).await.unwrap();
                assert_eq!(catalog.is_hidden(&number).await, matches!(step, Step::Hide));
            }
            Step::Hide | Step::Show => {}
        }
    }
    catalog.assert_consistent().await;

    let mut public = Vec::new();
    for (number, record) in records {
        if !catalog.is_hidden(&number).await {
            public.push(record);
        }
    }
    let without = Catalog::with(backend, &public).await;
    without.import(CITATIONS).await;
    let (found, expected) = (catalog.public_documents().await, without.public_documents().await);
    let lacking =
        |all: &[String], other: &[String]| Vec::from_iter(all.iter().filter(|it| !other.contains(it)).cloned());
    assert_eq!(lacking(&found, &expected), lacking(&expected, &found));
    assert_eq!(found.len(), expected.len());
}

fn config(cases: u32, seed: u64) -> Config {
    let rng_seed = RngSeed::Fixed(seed);
    Config { cases, rng_seed, max_shrink_iters: 0, failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(config(24, 1))]

    #[test]
    fn hidden_records_leave_no_trace_on_sqlite(steps in steps()) {
        block_on(assert_hidden_records_leave_no_trace(Backend::Sqlite, steps));
    }
}

proptest! {
    #![proptest_config(config(3, 2))]

    #[test]
    fn hidden_records_leave_no_trace_on_postgres(steps in steps()) {
        block_on(assert_hidden_records_leave_no_trace(Backend::Postgres, steps));
    }
}

on_both_databases! {
    async fn hiding_is_one_change_that_outlasts_imports_and_can_be_undone(backend) {
        let tides = book("a", AUTHOR, "Tides").with("650 #0$aSeas$xHistory.");
        let catalog = Catalog::with(backend, &[tides.clone(), book("b", "Okoro, Ada", "Ponds")]).await;
        let before = catalog.seen_by(Viewer::Staff).await;

        let hiding = catalog.run(hide(&[catalog.work("a").await, catalog.edition("b").await])).await;
        assert_eq!(hiding.entities.len(), 2);
        assert_eq!(catalog.public_labels().await, [""; 0]);
        assert_eq!(catalog.load(&[tides.clone().with("942 ##$n0")]).await, "1 updated");
        assert_eq!(catalog.public_labels().await, [""; 0]);

        catalog.run(undo(hiding.change)).await;
        assert_eq!(catalog.seen_by(Viewer::Public).await, before);
    }

    async fn showing_overrules_only_a_record_that_hides(backend) {
        let [tides, ponds] = [book("a", AUTHOR, "Tides").with(HIDDEN), book("b", AUTHOR, "Ponds")];
        let catalog = Catalog::with(backend, &[tides.clone(), ponds.clone()]).await;
        let editions = [catalog.edition("a").await, catalog.edition("b").await];
        catalog.run(hide(&editions[1..])).await;
        catalog.run(show(&editions)).await;

        catalog.load(&[tides.with("500 ##$aA note."), ponds.with(HIDDEN)]).await;
        assert_eq!([catalog.is_hidden("a").await, catalog.is_hidden("b").await], [false, true]);
    }

    async fn the_feed_tells_only_of_what_the_public_sees(backend) {
        let catalog = Catalog::with(backend, &[book("a", AUTHOR, "Tides")]).await;
        let start = catalog.log_end().await;
        let secret = |subject: &str| book("b", AUTHOR, "Tides").year(2010).with(subject).with(HIDDEN);
        catalog.load(&[secret("650 #0$aSpies.")]).await;
        catalog.load(&[secret("650 #0$aCodes.")]).await;
        assert_eq!(catalog.feed(start).await, [""; 0]);

        let showing = catalog.run(show(&[catalog.edition("b").await])).await;
        assert_eq!(catalog.feed(start).await, ["Updated work", "Updated edition", "Created edition", "Created subject"]);
        let start = catalog.log_end().await;
        catalog.run(undo(showing.change)).await;
        assert_eq!(catalog.feed(start).await, ["Updated work", "Updated edition", "Retired edition", "Retired subject"]);
    }

    async fn what_catalogers_entered_for_a_hidden_edition_is_hidden_with_it(backend) {
        let catalog = Catalog::with(backend, &[book("a", AUTHOR, "Tides")]).await;
        let public = catalog.public_labels().await;
        let brief = BriefInput { title: "Codes".into(), author: Some("Noir, Eva".into()), ..BriefInput::default() };
        let edition = catalog.create(Command::CreateBriefRecord(brief)).await;
        let work = catalog.get::<Instance>(edition).await.work;
        let (from_id, to_id) = (catalog.work("a").await.to_string(), work.to_string());
        let (citing_id, cited_id) = (from_id.clone(), Some(to_id.clone()));
        catalog.run(Command::AddRelation { from_id, kind: RelationKind::RelatedTo, to_id, enumeration: None }).await;
        catalog.run(Command::AddReference { citing_id, cited_id, text: None }).await;

        catalog.run(hide(&[edition])).await;
        assert_eq!(catalog.public_labels().await, public);
        let (name, details) = (Some("Noir, Eve".into()), AgentDetailsInput::default());
        let author = target(catalog.contributors(work).await[0]);
        catalog.run(Command::UpdateAgent { target: author, name, kind: None, details }).await;
        assert_eq!(catalog.public_labels().await, public);

        let showing = catalog.run(show(&[edition])).await;
        assert_eq!(catalog.seen_by(Viewer::Public).await, catalog.seen_by(Viewer::Staff).await);
        catalog.run(undo(showing.change)).await;
        catalog.run(Command::DeleteWork(target(work))).await;
        assert_eq!(catalog.public_labels().await, public);
    }

    async fn too_many_editions_and_other_things_are_refused(backend) {
        let catalog = Catalog::with(backend, &[book("a", AUTHOR, "Tides")]).await;
        let many = vec![catalog.edition("a").await; MAX_EDITIONS_PER_CHANGE + 1];
        assert!(catalog.refusal(hide(&many)).await.message.contains("at most 10000 editions"));
        let author = catalog.contributors(catalog.work("a").await).await;
        assert_eq!(catalog.refusal(hide(&author)).await.code, Code::NotFound);
    }
}
