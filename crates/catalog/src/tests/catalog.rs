//! A catalog with nothing that depends on it, and ways to read it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use futures_util::future::BoxFuture;
use stemma_db::{Result, Write};
use stemma_formats::Options;
use stemma_formats::marc::stored;
use stemma_model::entity::{Document, Entity, Instance, Named, Reference, Relation, Work};
use stemma_model::id::{Id, Kind};
use stemma_testing::{Backend, Marc, TestDatabase};

use crate::audit::Audit;
use crate::dependents::{ChangedEntities, Dependents, ImportResult, ImportedHolding, RunLabel};
use crate::import::jobs::Job;
use crate::import::{ImportRun, Input, Observer, Policy, Report, Running};
use crate::store::{self, Stored};

pub const SOURCE: &str = "test";

pub struct Catalog {
    pub database: TestDatabase,
}

pub struct Imported {
    /// Its number in the list of imports.
    pub number: i64,
    pub report: Report,
    /// The counts other than zero, such as `2 created, 1 skipped`.
    pub counts: String,
    pub messages: String,
}

impl Catalog {
    pub async fn new(backend: Backend) -> Self {
        Self { database: TestDatabase::new(backend).await }
    }

    /// Imports records into [`SOURCE`], and returns the counts.
    pub async fn load(&self, records: &[Marc]) -> String {
        self.import(&Marc::file(records)).await.counts
    }

    pub async fn import(&self, content: &str) -> Imported {
        self.import_into(SOURCE, content).await
    }

    /// Imports a text as a file that is named `file`.
    pub async fn import_into(&self, source: &str, content: &str) -> Imported {
        self.import_with(content, |run| run.source = source.into()).await
    }

    /// Imports a text with the settings that `adjust` makes.
    pub async fn import_with(&self, content: &str, adjust: impl FnOnce(&mut ImportRun)) -> Imported {
        let messages = Arc::new(Messages::default());
        let job = Job { file_name: "file".into(), ..Job::default() };
        let job = Running::start(&self.database, job, Some(messages.clone())).await.unwrap();
        let mut import = ImportRun {
            source: SOURCE.into(),
            options: Options::default(),
            policy: Policy::default(),
            rejects: self.database.folder().join("rejects"),
            show_paths: true,
            observer: job.clone(),
            dependents: Arc::new(NoDependents),
            allows_patrons: false,
        };
        adjust(&mut import);
        let inputs = vec![Input::Received("file".into(), content.into())];
        let (report, refused_files) = job.run(import, inputs, false).await.unwrap();
        let messages = messages.0.lock().unwrap().join("\n");
        assert_eq!(refused_files, 0, "{messages}");

        let tally = report.entries;
        let counts = [
            (tally.created, "created"),
            (tally.updated, "updated"),
            (tally.unchanged, "unchanged"),
            (tally.skipped, "skipped"),
            (tally.rejected, "rejected"),
        ];
        assert_eq!(tally.read, counts.iter().map(|(count, _)| count).sum::<u64>());
        let counts: Vec<String> =
            counts.iter().filter(|(count, _)| *count > 0).map(|(count, name)| format!("{count} {name}")).collect();
        Imported { number: job.number, report, counts: counts.join(", "), messages }
    }

    pub async fn snapshot(&self) -> Snapshot {
        let db = self.database.reader();
        let ids = store::all_ids(db, Kind::STORED).await.unwrap();
        Snapshot(store::load_dated(db, &ids).await.unwrap().into_iter().collect())
    }

    pub async fn assert_consistent(&self) {
        let db = self.database.reader();
        let (mut audit, ids) = Audit::begin(db).await.unwrap();
        for (id, entity) in store::load(db, &ids).await.unwrap() {
            audit.inspect(id, &entity);
        }
        assert_eq!(audit.faults(db).await.unwrap(), [""; 0]);
    }
}

/// Every live entity.
pub struct Snapshot(BTreeMap<Id, Stored>);

impl Snapshot {
    pub fn ids(&self) -> Vec<Id> {
        self.0.keys().copied().collect()
    }

    /// Returns each id with its version, which any change to the entity alters.
    pub fn versions(&self) -> Vec<(Id, String)> {
        self.0.iter().map(|(id, stored)| (*id, stored.version())).collect()
    }

    pub fn entity(&self, id: Id) -> &Entity {
        &self.0[&id].entity
    }

    pub fn get<D: Document>(&self, id: Id) -> &D {
        D::of(self.entity(id)).unwrap()
    }

    /// Returns the documents of one type, oldest first.
    pub fn all<D: Document>(&self) -> impl Iterator<Item = (Id, &D)> {
        self.0.iter().filter_map(|(id, stored)| Some((*id, D::of(&stored.entity)?)))
    }

    /// Returns the title or name of each entity, or `none` for each that is missing.
    pub fn labels(&self, ids: impl IntoIterator<Item = impl Into<Option<Id>>>) -> Vec<String> {
        ids.into_iter().map(|id| id.into().map_or("none".into(), |id| self.entity(id).label())).collect()
    }

    pub fn edition_titles(&self) -> Vec<String> {
        self.labels(self.all::<Instance>().map(|(id, _)| id))
    }

    pub fn edition_id(&self, number: &str) -> Id {
        let (id, _) = self.all::<Instance>().find(|(_, edition)| record_number(edition) == number).unwrap();
        id
    }

    pub fn edition(&self, number: &str) -> &Instance {
        self.get(self.edition_id(number))
    }

    pub fn work(&self, number: &str) -> &Work {
        self.get(self.edition(number).work)
    }

    pub fn broader(&self, subject: Id) -> Vec<Id> {
        self.get::<Named>(subject).details.broader.clone()
    }

    /// Returns the references of a record's work, oldest first.
    pub fn references(&self, number: &str) -> Vec<&Reference> {
        let work = self.edition(number).work;
        self.all::<Reference>().map(|(_, it)| it).filter(|it| it.citing.is_some_and(|end| end.work == work)).collect()
    }

    /// Returns the relations that a record states, oldest first.
    pub fn relations(&self, number: &str) -> Vec<&Relation> {
        let edition = self.edition_id(number);
        self.all::<Relation>().map(|(_, it)| it).filter(|it| it.from.instance == Some(edition)).collect()
    }

    /// Returns each family as the record numbers of each work joined by `+`, and the works joined by `/`.
    pub fn grouping(&self) -> Vec<String> {
        let mut families: BTreeMap<Id, Vec<String>> = BTreeMap::new();
        for (id, work) in self.all::<Work>() {
            families.entry(work.hub.unwrap_or(id)).or_default().push(self.record_numbers(id));
        }
        sorted(families.into_values().map(|works| sorted(works).join(" / ")))
    }

    /// Returns the record numbers of a work's editions, joined by `+`.
    pub fn record_numbers(&self, work: Id) -> String {
        let editions = &self.get::<Work>(work).editions;
        sorted(editions.iter().map(|edition| record_number(self.get(edition.id)).to_owned())).join("+")
    }
}

/// Returns an OAI-PMH response with some items, each given by its identifier and by its record unless it is deleted.
pub fn feed<'a>(items: impl IntoIterator<Item = (&'a str, Option<&'a Marc>)>) -> String {
    let item = |(identifier, record): (&str, Option<&Marc>)| {
        let Some(record) = record else {
            return format!("<record><header status='deleted'><identifier>{identifier}</identifier></header></record>");
        };
        let record = stored::read("mrk", Marc::file(std::slice::from_ref(record)).as_bytes(), 0).unwrap();
        let mut xml = format!("<leader>{}</leader>", String::from_utf8_lossy(&record.leader));
        for field in &record.control_fields {
            xml += &format!("<controlfield tag='{}'>{}</controlfield>", field.tag.as_str(), field.value);
        }
        for field in &record.fields {
            let [first, second] = field.indicators.map(char::from);
            xml += &format!("<datafield tag='{}' ind1='{first}' ind2='{second}'>", field.tag.as_str());
            xml.extend(
                field.subfields.iter().map(|it| format!("<subfield code='{}'>{}</subfield>", it.code, it.value)),
            );
            xml += "</datafield>";
        }
        let header = format!("<header><identifier>{identifier}</identifier></header>");
        format!("<record>{header}<metadata><record>{xml}</record></metadata></record>")
    };
    format!("<OAI-PMH><ListRecords>{}</ListRecords></OAI-PMH>", items.into_iter().map(item).collect::<String>())
}

pub fn record_number(edition: &Instance) -> &str {
    edition.records[0].control_number.as_deref().unwrap_or_default()
}

pub fn sorted(texts: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut texts = Vec::from_iter(texts);
    texts.sort();
    texts
}

#[derive(Default)]
struct Messages(Mutex<Vec<String>>);

impl Observer for Messages {
    fn has_read(&self, _: u64) {}

    fn message(&self, line: &str) {
        self.0.lock().unwrap().push(line.into());
    }
}

/// Stands in for circulation.
pub struct NoDependents;

impl Dependents for NoDependents {
    fn uses<'a>(&'a self, _: &'a Write, _: &'a [Id]) -> BoxFuture<'a, Result<Vec<String>>> {
        Box::pin(async { Ok(Vec::new()) })
    }

    fn follow<'a>(&'a self, _: &'a mut Write, _: &'a ChangedEntities) -> BoxFuture<'a, Result<()>> {
        Box::pin(async { Ok(()) })
    }

    fn import<'a>(
        &'a self,
        _: &'a mut Write,
        _: RunLabel<'a>,
        arrivals: &'a [ImportedHolding],
    ) -> BoxFuture<'a, Result<Vec<ImportResult>>> {
        assert!(arrivals.is_empty(), "these tests import no copies or patrons");
        Box::pin(async { Ok(Vec::new()) })
    }
}
