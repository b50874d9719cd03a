//! The MARC records of editions.

use rustc_hash::FxHashMap;
use sea_orm::ActiveEnum;
use stemma_cataloging::decisions::{self, Decisions, NO_DECISIONS, field};
use stemma_cataloging::records::original::{self, OriginalRecord};
use stemma_circulation::tables::{Item, ItemCondition, item};
use stemma_db::{LoadModels, OwnedBy, Record as _};
use stemma_formats::marc::record::Record;
use stemma_formats::marc::stored;
use stemma_formats::write::Edition;
use stemma_formats::write::marc::{self, Audience, PrivateCopyDetails, Source};
use stemma_model::copy::PublicCopy;
use stemma_model::description::{Description, WorkDescription};
use stemma_model::distinct;
use stemma_model::entity::{Instance, Named, Work};
use stemma_model::heading::Heading;
use stemma_model::id::Id;

use crate::editions::EntitySet;
use crate::{CatalogReader, Result};

impl CatalogReader {
    /// Returns the editions' records in the order of the ids, without those that are gone.
    pub(crate) async fn marc_records(&self, ids: &[Id], audience: Audience) -> Result<Vec<(Id, Record)>> {
        let db = self.database.reader();
        let entities = self.load_entities(ids).await?;
        let labels = ids.iter().filter_map(|id| entities.get::<Instance>(*id)).flat_map(|instance| &instance.records);
        let with_duplicates: Vec<Id> =
            labels.filter_map(|label| label.merged_from).chain(ids.iter().copied()).collect();
        let kept = original::load(db, &with_duplicates).await?;
        let decided = decisions::load(db, &entities.ids()).await?;
        let mut copies = self.copies.of_editions(&self.database, ids).await?;
        copies.sort_by_key(|copy| (copy.edition, copy.id));
        let particulars = if audience == Audience::Owner && !copies.is_empty() {
            self.particulars(ids).await?
        } else {
            FxHashMap::default()
        };
        let batch = Batch { entities, kept, decided, copies, particulars };
        let mut records = Vec::with_capacity(ids.len());
        for &id in ids {
            if let Some(edition) = batch.entities.edition(id, self.uri(id)) {
                records.extend(batch.record(edition, audience)?.map(|record| (id, record)));
            }
        }
        Ok(records)
    }

    /// Returns what only the library itself may see of each copy.
    async fn particulars(&self, editions: &[Id]) -> Result<FxHashMap<Id, PrivateCopyDetails>> {
        let items = Item::find_live().owned_by(item::Column::InstanceId, editions).load(self.database.reader()).await?;
        let entry = |item: Item| {
            let status = (item.mark != ItemCondition::Circulating).then(|| item.mark.to_value().replace('_', " "));
            (
                item.id,
                PrivateCopyDetails { status, price: item.price, accession_date: item.accession_date, note: item.note },
            )
        };
        Ok(items.into_iter().map(entry).collect())
    }

    /// Returns authority records as they were imported, without those that did not come as MARC.
    pub(crate) async fn authority_records(&self, ids: &[Id]) -> Result<Vec<(Id, Record)>> {
        let kept = original::load(self.database.reader(), ids).await?;
        Ok(ids.iter().filter_map(|id| Some((*id, parse_marc(kept.get(id)?)?))).collect())
    }
}

/// Returns `None` if the record did not come as MARC.
fn parse_marc(kept: &OriginalRecord) -> Option<Record> {
    stored::read(&kept.syntax, &kept.bytes, kept.digest)
}

/// All that the records of some editions are written from.
struct Batch {
    entities: EntitySet,
    kept: FxHashMap<Id, OriginalRecord>,
    decided: FxHashMap<Id, Decisions>,
    /// The copies, sorted by edition.
    copies: Vec<PublicCopy>,
    particulars: FxHashMap<Id, PrivateCopyDetails>,
}

impl Batch {
    fn record(&self, mut edition: Edition, audience: Audience) -> Result<Option<Record>> {
        let id = edition.id;
        let Some(instance) = self.entities.get::<Instance>(id) else { return Ok(None) };
        let source =
            self.kept.get(&id).and_then(|it| Some(Source { record: parse_marc(it)?, stated: it.description.clone() }));
        if let Some(source) = &source {
            edition.description = self.current_description(id, instance, source.stated.clone())?;
        }
        let copies = &self.copies[self.copies.partition_point(|copy| copy.edition < id)..];
        let copies = &copies[..copies.partition_point(|copy| copy.edition == id)];
        let described_at = self.entities.changed_at([id, instance.work].into_iter().chain(instance.headings()));
        let changed_at = copies.iter().map(|copy| copy.changed_at).fold(described_at, Ord::max);
        let mut record = marc::record(&edition, source, copies, &self.particulars, changed_at, audience);
        if audience == Audience::Owner {
            let duplicates =
                instance.records.iter().filter_map(|label| parse_marc(self.kept.get(&label.merged_from?)?));
            for duplicate in duplicates {
                marc::preserve_duplicate(&mut record, duplicate);
            }
        }
        Ok(Some(record))
    }

    fn decided(&self, id: Id) -> &Decisions {
        self.decided.get(&id).unwrap_or(&NO_DECISIONS)
    }

    /// Applies catalogers' decisions to what one record says.
    ///
    /// Unlike the catalog's own view, the result has nothing from the work's other editions. It keeps the record's form
    /// of each heading that no cataloger has edited.
    fn current_description(&self, id: Id, instance: &Instance, mut description: Description) -> Result<Description> {
        let duplicates = instance.records.iter().filter_map(|label| self.kept.get(&label.merged_from?));
        for duplicate in duplicates.map(|kept| &kept.description.work) {
            add_from_duplicate(&mut description.work, duplicate);
        }
        let work = self.decided(instance.work).overlay(field::WORK, description.work)?;
        let work = self.decided(id).overlay(field::WORK, work)?;
        let mut edition = self.decided(id).overlay(field::EDITION, description.edition)?;
        // A merge may have added to these fields.
        edition.identifiers.clone_from(&instance.description.identifiers);
        edition.notes.clone_from(&instance.description.notes);
        edition.online.clone_from(&instance.description.online);

        let of_work =
            self.entities.get::<Work>(instance.work).into_iter().flat_map(|it| it.description.shared().copied());
        let headings: Vec<(Id, &Named)> =
            instance.headings().chain(of_work).filter_map(|id| Some((id, self.entities.get(id)?))).collect();
        let by_form: FxHashMap<&Heading, (Id, &Named)> =
            headings.iter().flat_map(|&(id, named)| named.forms().map(move |form| (form, (id, named)))).collect();
        // If no heading has a form, its heading was deleted and the form is dropped.
        let current_form = |form: &Heading| {
            let (id, named) = by_form.get(form)?;
            let is_edited = self.decided(*id).has(field::PREFERRED);
            Some(if is_edited { named.preferred.clone() } else { form.clone() })
        };
        let links = self.entities.relations(id, instance.work).map(|relation| {
            let mut link = relation.stated.clone();
            link.series = link.series.map(|series| current_form(&series).unwrap_or(series));
            link
        });
        Ok(Description {
            work: work.resolve(&current_form),
            edition: edition.resolve(&current_form),
            links: links.collect(),
            suppressed: instance.suppressed,
            ..description
        })
    }
}

/// Adds what the record of a merged duplicate says about the work.
fn add_from_duplicate(work: &mut WorkDescription<Heading>, duplicate: &WorkDescription<Heading>) {
    let is_new = |agent: &Heading| work.contributions.iter().all(|it| it.agent.label != agent.label);
    let added: Vec<_> = duplicate.contributions.iter().filter(|it| is_new(&it.agent)).cloned().collect();
    work.contributions.extend(added);
    work.subjects = distinct(work.subjects.iter().chain(&duplicate.subjects).cloned());
    work.genres = distinct(work.genres.iter().chain(&duplicate.genres).cloned());
    work.summaries = distinct(work.summaries.iter().chain(&duplicate.summaries).cloned());
    work.classifications = distinct(work.classifications.iter().chain(&duplicate.classifications).cloned());
}
