//! The MARC records of editions.

use chrono::Utc;
use rustc_hash::{FxHashMap, FxHashSet};
use stemma_cataloging::decisions::{self, Decisions, NO_DECISIONS, field};
use stemma_cataloging::records::edits::{self, CurrentRecord};
use stemma_cataloging::records::original::{self, OriginalRecord};
use stemma_cataloging::{deletions, renames, visible};
use stemma_formats::marc::record::Record;
use stemma_formats::write::Edition;
use stemma_formats::write::marc::{self, Audience, HoldingsSummary, PrivateCopyDetails, Source};
use stemma_model::copy::PublicCopy;
use stemma_model::description::{Description, Placement};
use stemma_model::distinct;
use stemma_model::entity::{Hub, Instance, Named, Work};
use stemma_model::heading::Heading;
use stemma_model::id::Id;
use stemma_model::visibility::Viewer;

use crate::editions::EntitySet;
use crate::marc_edits::{RecordInCatalog, StatedByEditions};
use crate::{CatalogReader, Result};

impl CatalogReader {
    /// Returns the editions' records in the order of the ids, without those that are gone.
    pub(crate) async fn marc_records(&self, ids: &[Id], audience: Audience) -> Result<Vec<(Id, Record)>> {
        let db = self.database.reader();
        let mut entities = self.load_entities(ids).await?;
        let labels = ids.iter().filter_map(|id| entities.get::<Instance>(*id)).flat_map(|instance| &instance.records);
        let with_duplicates: Vec<Id> =
            labels.filter_map(|label| label.merged_from).chain(ids.iter().copied()).collect();
        let kept = original::load(db, &with_duplicates).await?;
        let decided = decisions::load(db, &entities.ids()).await?;
        let mut current = FxHashMap::default();
        for (id, original) in &kept {
            current.extend(original.current(decided.get(id).unwrap_or(&NO_DECISIONS))?.map(|record| (*id, record)));
        }
        let names: Vec<Heading> = distinct(current.values().flat_map(|it| marc::names_before_titles(&it.record)));
        let renamed_names = renames::find(db, &names).await?;
        let deleted = deletions::find(db, &unlisted_headings(&current, &entities)).await?;
        let works = distinct(ids.iter().filter_map(|id| Some(entities.get::<Instance>(*id)?.work)));
        let stated_by_editions = self.stated_by_editions(&works, &entities, &decided).await?;
        if audience == Audience::Owner {
            let hubs = distinct(works.iter().filter_map(|id| entities.get::<Work>(*id)?.hub));
            entities.add(visible::load_dated(db, &hubs, Viewer::Staff).await?);
        }
        let mut copies = self.copies.of_editions(&self.database, ids).await?;
        copies.extend(self.bound_copies(ids).await?);
        copies.sort_by_key(|copy| (copy.edition, copy.id));
        copies.dedup_by_key(|copy| (copy.edition, copy.id));
        let mut particulars = FxHashMap::default();
        let mut summaries = FxHashMap::default();
        if audience == Audience::Owner {
            particulars = self.particulars(&distinct(copies.iter().map(|copy| copy.id))).await?;
            summaries = self.holdings_summaries(ids).await?;
        }
        let batch = Batch {
            reader: self,
            entities,
            kept,
            current,
            decided,
            deleted,
            renamed_names,
            stated_by_editions,
            copies,
            particulars,
            summaries,
        };
        let mut records: Vec<(Id, Record)> = Vec::with_capacity(ids.len());
        for &id in ids {
            if let Some(edition) = batch.entities.edition(id, self.uri(id)) {
                records.extend(batch.record(edition, audience)?.map(|record| (id, record)));
            }
        }
        let item_fields = self.copies.item_fields(&self.database, ids).await?;
        for (id, record) in &mut records {
            if let Some(items) = item_fields.get(&*id) {
                marc::add_items(record, items);
            }
        }
        Ok(records)
    }

    /// Returns what the records of each work say together, for the edited works that have several editions.
    async fn stated_by_editions(
        &self,
        works: &[Id],
        entities: &EntitySet,
        decided: &FxHashMap<Id, Decisions>,
    ) -> Result<FxHashMap<Id, StatedByEditions>> {
        let is_edited = |id: &&Id| decided.get(*id).is_some_and(|it| it.edited_fields(field::WORK).next().is_some());
        let mut work_of: FxHashMap<Id, Id> = FxHashMap::default();
        for &id in works.iter().filter(is_edited) {
            let editions = entities.get::<Work>(id).map(|work| &work.editions).filter(|editions| editions.len() > 1);
            work_of.extend(editions.into_iter().flatten().map(|edition| (edition.id, id)));
        }
        let mut stated: FxHashMap<Id, StatedByEditions> = FxHashMap::default();
        let editions: Vec<Id> = work_of.keys().copied().collect();
        for (id, description) in edits::descriptions(self.database.reader(), &editions).await? {
            stated.entry(work_of[&id]).or_default().add(&description.work);
        }
        Ok(stated)
    }

    /// Returns authority records with catalogers' edits and renames, without those that did not come as MARC.
    pub(crate) async fn authority_records(&self, ids: &[Id]) -> Result<Vec<(Id, Record)>> {
        let db = self.database.reader();
        let kept = original::load(db, ids).await?;
        let decided = decisions::load(db, ids).await?;
        let mut records = Vec::new();
        for id in ids {
            let Some(original) = kept.get(id) else { continue };
            let Some(current) = original.current(decided.get(id).unwrap_or(&NO_DECISIONS))? else { continue };
            // The established form comes first, since only that tells its heading from a namesake.
            let mut forms = Vec::from_iter(current.description.authority.first().cloned());
            forms.extend(marc::headings_in_authority_record(&current.record));
            forms.extend(marc::names_before_titles(&current.record));
            records.push((*id, current, forms));
        }
        let all_forms: Vec<Heading> = records.iter().flat_map(|(_, _, forms)| forms).cloned().collect();
        let renamed = renames::find(db, &all_forms).await?;
        let now = Utc::now();
        let written = records.into_iter().map(|(id, current, forms)| {
            let CurrentRecord { record, description: stated, is_edited, .. } = current;
            let renames = renames_among(forms, &renamed).collect();
            (id, marc::authority_record(Source { record, stated, renames, is_edited }, now))
        });
        Ok(written.collect())
    }
}

/// Returns the headings that some records state, and that none of their editions and works has.
fn unlisted_headings(records: &FxHashMap<Id, CurrentRecord>, entities: &EntitySet) -> Vec<Heading> {
    let listed = entities.ids().into_iter().filter_map(|id| entities.get::<Named>(id));
    let listed: FxHashSet<&Heading> = listed.flat_map(Named::forms).collect();
    let stated = records.values().flat_map(|record| record.description.headings());
    distinct(stated.filter(|form| !listed.contains(form)).cloned())
}

fn renames_among(
    forms: Vec<Heading>,
    renamed: &FxHashMap<Heading, Heading>,
) -> impl Iterator<Item = (Heading, Heading)> {
    forms.into_iter().filter_map(|form| renamed.get(&form).cloned().map(|new| (form, new)))
}

/// All that the records of some editions are written from.
struct Batch<'a> {
    reader: &'a CatalogReader,
    entities: EntitySet,
    kept: FxHashMap<Id, OriginalRecord>,
    /// Those of the kept records that are MARC, with catalogers' edits.
    current: FxHashMap<Id, CurrentRecord>,
    decided: FxHashMap<Id, Decisions>,
    /// The records' headings that catalogers have deleted.
    deleted: FxHashSet<Heading>,
    /// The current forms of the renamed agents whose names stand before a title.
    renamed_names: FxHashMap<Heading, Heading>,
    stated_by_editions: FxHashMap<Id, StatedByEditions>,
    /// The copies, sorted by edition.
    copies: Vec<PublicCopy>,
    particulars: FxHashMap<Id, PrivateCopyDetails>,
    /// The summaries of holdings, by edition.
    summaries: FxHashMap<Id, Vec<HoldingsSummary>>,
}

impl Batch<'_> {
    fn record(&self, mut edition: Edition, audience: Audience) -> Result<Option<Record>> {
        let id = edition.id;
        let Some(instance) = self.entities.get::<Instance>(id) else { return Ok(None) };
        let duplicates = || instance.records.iter().filter_map(|label| label.merged_from);
        let mut source = None;
        if let Some((kept, current)) = self.kept.get(&id).zip(self.current.get(&id)) {
            let stated = &current.description;
            let in_catalog =
                RecordInCatalog::new(id, instance, &kept.source, stated, &self.entities, &self.decided, &self.deleted);
            let of_duplicates: Vec<&Description> = duplicates().filter_map(|id| self.description(id)).collect();
            edition.description =
                in_catalog.description(&of_duplicates, self.stated_by_editions.get(&instance.work))?;
            let mut renames = in_catalog.renames();
            if !self.renamed_names.is_empty() {
                renames.extend(renames_among(marc::names_before_titles(&current.record), &self.renamed_names));
            }
            let record = current.record.clone();
            source = Some(Source { record, stated: stated.clone(), renames, is_edited: current.is_edited });
        }
        edition.description.suppressed = instance.suppressed;
        edition.description.placement = self.placement(id, instance);
        let copies = &self.copies[self.copies.partition_point(|copy| copy.edition < id)..];
        let copies = &copies[..copies.partition_point(|copy| copy.edition == id)];
        let subjects = self.entities.get::<Work>(instance.work).into_iter().flat_map(|it| &it.description.subjects);
        let described_by = [id, instance.work].into_iter().chain(instance.headings()).chain(subjects.copied());
        let described_at = self.entities.changed_at(described_by);
        let changed_at = copies.iter().map(|copy| copy.changed_at).fold(described_at, Ord::max);
        let mut record = marc::record(&edition, source, copies, &self.particulars, changed_at, audience);
        marc::add_authority_links(&mut record, &self.agents_and_subjects(instance));
        if audience == Audience::Owner {
            marc::add_summaries(&mut record, self.summaries.get(&id).map_or(&[], Vec::as_slice));
            for duplicate in duplicates().filter_map(|id| self.current.get(&id)) {
                marc::preserve_duplicate(&mut record, duplicate.record.clone());
            }
        }
        Ok(Some(record))
    }

    fn agents_and_subjects(&self, instance: &Instance) -> Vec<&Named> {
        let work = self.entities.get::<Work>(instance.work).map(|work| &work.description);
        let own = instance.contributions.iter().map(|it| it.agent);
        let creators = work.into_iter().flat_map(|it| &it.contributions).map(|it| it.agent);
        let subjects = work.into_iter().flat_map(|it| &it.subjects).copied();
        distinct(own.chain(creators).chain(subjects))
            .into_iter()
            .filter_map(|id| self.entities.get::<Named>(id))
            .collect()
    }

    /// Returns what the record that was imported as an edition says.
    fn description(&self, id: Id) -> Option<&Description> {
        self.current.get(&id).map(|it| &it.description).or(self.kept.get(&id).map(|it| &it.description))
    }

    fn decided(&self, id: Id) -> &Decisions {
        self.decided.get(&id).unwrap_or(&NO_DECISIONS)
    }

    /// Returns an edition's work and hub, if a cataloger or an imported file has settled them. Matching alone would not
    /// find those again.
    fn placement(&self, id: Id, instance: &Instance) -> Option<Box<Placement>> {
        let stated = self.kept.get(&id).and_then(|kept| kept.description.placement.as_deref());
        let decisions = self.decided(instance.work);
        if stated.is_none() && !decisions.has(field::PINNED_TO) {
            return None;
        }
        let work = self.entities.get::<Work>(instance.work)?;
        let has_own_title = decisions.edited_fields(field::WORK).any(|name| name == "titles")
            || stated.is_some_and(|it| it.work_title.is_some());
        Some(Box::new(Placement {
            work: self.reader.uri(instance.work),
            work_title: work.description.titles.first().filter(|_| has_own_title).cloned(),
            hub: work.hub.map(|hub| self.reader.uri(hub)),
            hub_title: work.hub.and_then(|hub| self.entities.get::<Hub>(hub)).map(|hub| hub.title.clone()),
            ..Placement::default()
        }))
    }
}
