//! The MARC records of editions.

use rustc_hash::FxHashMap;

use crate::editions::Surroundings;
use crate::{Catalog, Result};
use stemma_cataloging::decisions::{self, Decided, NOTHING, field};
use stemma_cataloging::records::kept::{self, Kept};
use stemma_circulation::tables::{Item, ItemCondition};
use stemma_db::query::{Reader, sql};
use stemma_formats::marc::record::Record;
use stemma_formats::marc::stored;
use stemma_formats::write::Edition;
use stemma_formats::write::marc::{self, Audience, Particulars, Source};
use stemma_model::copy::CopyFacts;
use stemma_model::description::Description;
use stemma_model::distinct;
use stemma_model::entity::{Instance, Named, Work};
use stemma_model::heading::Heading;
use stemma_model::id::Id;

impl Catalog {
    /// In the order of the ids, less those that are gone.
    pub(crate) async fn marc_records(&self, ids: &[Id], audience: Audience) -> Result<Vec<(Id, Record)>> {
        let sql = self.database.reader();
        let all = self.surroundings(ids).await?;
        let labels = ids.iter().filter_map(|id| all.get::<Instance>(*id)).flat_map(|instance| &instance.records);
        let with_duplicates: Vec<Id> =
            labels.filter_map(|label| label.merged_from).chain(ids.iter().copied()).collect();
        let kept = kept::load(sql, &with_duplicates).await?;
        let decided = decisions::load(sql, &all.ids()).await?;
        let mut copies = self.copies.of_editions(&self.database, ids).await?;
        copies.sort_by_key(|copy| (copy.edition, copy.id));
        let particulars = if audience == Audience::Owner && !copies.is_empty() {
            self.particulars(ids).await?
        } else {
            FxHashMap::default()
        };
        let batch = Batch { all, kept, decided, copies, particulars };
        let mut records = Vec::with_capacity(ids.len());
        for &id in ids {
            if let Some(edition) = batch.all.edition(id, self.uri(id)) {
                records.extend(batch.record(edition, audience)?.map(|record| (id, record)));
            }
        }
        Ok(records)
    }

    async fn particulars(&self, editions: &[Id]) -> Result<FxHashMap<Id, Particulars>> {
        let reader: &dyn Reader = self.database.reader();
        let items: Vec<Item> = reader.select(sql!("instance_id IN ?", editions)).await?;
        let entry = |item: Item| {
            let status = (item.mark != ItemCondition::Circulating)
                .then(|| sea_orm::ActiveEnum::to_value(&item.mark).replace('_', " "));
            (item.id, Particulars { status, price: item.price, accession_date: item.accession_date, note: item.note })
        };
        Ok(items.into_iter().map(entry).collect())
    }

    /// As they came, less those that did not come as MARC.
    pub(crate) async fn authority_records(&self, ids: &[Id]) -> Result<Vec<(Id, Record)>> {
        let kept = kept::load(self.database.reader(), ids).await?;
        Ok(ids.iter().filter_map(|id| Some((*id, read(kept.get(id)?)?))).collect())
    }
}

fn read(kept: &Kept) -> Option<Record> {
    stored::read(&kept.syntax, &kept.bytes, kept.digest)
}

struct Batch {
    all: Surroundings,
    kept: FxHashMap<Id, Kept>,
    decided: FxHashMap<Id, Decided>,
    /// In the order of their editions.
    copies: Vec<CopyFacts>,
    particulars: FxHashMap<Id, Particulars>,
}

impl Batch {
    fn record(&self, mut edition: Edition, audience: Audience) -> Result<Option<Record>> {
        let id = edition.id;
        let Some(instance) = self.all.get::<Instance>(id) else { return Ok(None) };
        let source =
            self.kept.get(&id).and_then(|it| Some(Source { record: read(it)?, stated: it.description.clone() }));
        if let Some(source) = &source {
            edition.description = self.as_it_stands(id, instance, source.stated.clone())?;
        }
        let copies = &self.copies[self.copies.partition_point(|copy| copy.edition < id)..];
        let copies = &copies[..copies.partition_point(|copy| copy.edition == id)];
        let described_at = self.all.changed_at([id, instance.work].into_iter().chain(instance.headings()));
        let changed_at = copies.iter().map(|copy| copy.changed_at).fold(described_at, Ord::max);
        let mut record = marc::record(&edition, source, copies, &self.particulars, changed_at, audience);
        if audience == Audience::Owner {
            let duplicates = instance.records.iter().filter_map(|label| read(self.kept.get(&label.merged_from?)?));
            duplicates.for_each(|duplicate| marc::keep_duplicate(&mut record, duplicate));
        }
        Ok(Some(record))
    }

    fn decided(&self, id: Id) -> &Decided {
        self.decided.get(&id).unwrap_or(&NOTHING)
    }

    /// What one record says, with catalogers' decisions over it. Unlike the catalog's own view, it has nothing from the
    /// work's other editions, and keeps the record's form of each heading that no cataloger has touched.
    fn as_it_stands(&self, id: Id, instance: &Instance, mut description: Description) -> Result<Description> {
        let duplicates = instance.records.iter().filter_map(|label| self.kept.get(&label.merged_from?));
        for duplicate in duplicates.map(|kept| &kept.description.work) {
            let work = &mut description.work;
            let is_new = |agent: &Heading| work.contributions.iter().all(|it| it.agent.label != agent.label);
            let added: Vec<_> = duplicate.contributions.iter().filter(|it| is_new(&it.agent)).cloned().collect();
            work.contributions.extend(added);
            work.subjects = distinct(work.subjects.iter().chain(&duplicate.subjects).cloned());
            work.genres = distinct(work.genres.iter().chain(&duplicate.genres).cloned());
            work.summaries = distinct(work.summaries.iter().chain(&duplicate.summaries).cloned());
            work.classifications = distinct(work.classifications.iter().chain(&duplicate.classifications).cloned());
        }
        let work = self.decided(instance.work).overlay(field::WORK, description.work)?;
        let work = self.decided(id).overlay(field::WORK, work)?;
        let mut edition = self.decided(id).overlay(field::EDITION, description.edition)?;
        // These may have grown by a merge.
        edition.identifiers.clone_from(&instance.description.identifiers);
        edition.notes.clone_from(&instance.description.notes);
        edition.online.clone_from(&instance.description.online);

        let of_work = self.all.get::<Work>(instance.work).into_iter().flat_map(|it| it.description.shared().copied());
        let headings: Vec<(Id, &Named)> =
            instance.headings().chain(of_work).filter_map(|id| Some((id, self.all.get(id)?))).collect();
        let by_form: FxHashMap<&Heading, (Id, &Named)> =
            headings.iter().flat_map(|it| it.1.forms().map(|form| (form, *it))).collect();
        // A form that no heading has is one whose heading was deleted.
        let follow = |form: &Heading| {
            let (id, named) = by_form.get(form)?;
            Some(if self.decided(*id).has(field::PREFERRED) { &named.preferred } else { form }.clone())
        };
        let links = self.all.relations(id, instance.work).map(|relation| {
            let mut link = relation.stated.clone();
            link.series = link.series.map(|series| follow(&series).unwrap_or(series));
            link
        });
        Ok(Description {
            work: work.resolve(&follow),
            edition: edition.resolve(&follow),
            links: links.collect(),
            ..description
        })
    }
}
