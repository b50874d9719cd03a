//! Imports one copy: finds which it is, and on which edition it belongs.

use sea_orm::{ActiveEnum, EntityTrait};
use stemma_cataloging::dependents::{ImportResult, ImportedCopy};
use stemma_cataloging::import::Outcome;
use stemma_cataloging::lineage::Lineage;
use stemma_db::{Json, LoadModels};
use stemma_model::id::Id;
use stemma_model::refusal::Code;
use stemma_model::stated::{CopyField as Field, Shape, StatedCopy};
use stemma_model::text::{digest, fold};

use super::copy_values::CopyValues;
use super::merge::{History, Merge, differences};
use super::{Intake, journal};
use crate::tables::import_change::Change;
use crate::tables::imported_fields::Model as Imported;
use crate::tables::{Item, ItemKind, bound_title};
use crate::{Result, Transaction, checking, copies, holdings, refuse};

/// A copy that the library has, and what imports have said of it.
struct Known {
    item: Item,
    imported: Option<Imported>,
}

/// How a file's statement stands to the edition that a known copy is on.
enum Placement {
    /// It is about the copy as a whole, and may move it.
    Whole,
    /// It names a further title that is bound in the copy.
    Bound,
}

impl Intake<'_> {
    /// Sets `found` to the copy's id as soon as that is known.
    pub(super) async fn import_copy(
        &mut self,
        tx: &mut Transaction<'_>,
        copy: &ImportedCopy,
        found: &mut Option<Id>,
    ) -> Result<ImportResult> {
        let known = self.find_copy(tx, copy).await?;
        *found = known.as_ref().map(|known| known.item.id);
        if known.as_ref().is_some_and(|known| known.item.deleted_at.is_some()) {
            return Ok(ImportResult::Skipped("staff have deleted them".into()));
        }
        let mut branch = None;
        let stated_branch = copy.stated.get(Field::Branch);
        if known.is_none() || stated_branch.is_some() {
            match self.branch_or_default(tx, stated_branch, copy.stated.shape).await? {
                Ok(id) => branch = Some(id),
                Err(reason) => return Ok(ImportResult::Unplaced(reason)),
            }
        }

        let outcome = match known {
            Some(known) if known.item.entered_under == Some(copy.edition) => {
                self.update_copy(tx, copy, known, branch).await?
            }
            known => {
                let Some(edition) = self.copies.cache.edition(tx, Some(copy.edition)).await?.cloned() else {
                    return Ok(ImportResult::Skipped("their edition has been deleted".into()));
                };
                match known {
                    None => self.create_copy(tx, copy, &edition, branch.unwrap_or_default()).await?,
                    Some(known) => match self.placement(tx, copy, &known, &edition).await? {
                        Placement::Whole => self.update_copy(tx, copy, known, branch).await?,
                        Placement::Bound => self.bind(tx, &known.item, copy.edition).await?,
                    },
                }
            }
        };
        Ok(ImportResult::Accepted(outcome, std::mem::take(&mut self.warnings)))
    }

    /// Tries the barcode as it was imported and as it is now, the copy's place in its record, and the source's number.
    async fn find_copy(&mut self, tx: &Transaction<'_>, copy: &ImportedCopy) -> Result<Option<Known>> {
        let with_barcode = match copy.stated.get(Field::Barcode) {
            Some(barcode) => self.copies.cache.users_of_code(tx, &checking::code_key(barcode)).await?.copy,
            None => None,
        };
        let code_key = code_key(&copy.stated);
        let as_imported = || self.journal.with_code(code_key).filter_map(|imported| self.copies.get(imported.id));
        let item = as_imported()
            .find(|item| item.deleted_at.is_none())
            .or_else(|| self.copies.get(with_barcode?))
            .or_else(|| self.copies.with_import_key(self.import_key(copy, copy.edition)))
            .or_else(|| as_imported().next())
            .or_else(|| self.find_by_number(copy));
        Ok(item.map(|item| Known { item: item.clone(), imported: self.journal.get(item.id).cloned() }))
    }

    /// Outside Koha the numbers may start again with each title, so nothing else may speak against a match.
    fn find_by_number(&self, copy: &ImportedCopy) -> Option<&Item> {
        let mut numbered = self.journal.with_number(self.number_key(&copy.stated));
        let (Some(imported), None) = (numbered.next(), numbered.next()) else { return None };
        let has_other_barcode = copy.stated.get(Field::Barcode).is_some() && imported.code_key.is_some();
        if copy.stated.shape != Shape::Koha && (has_other_barcode || imported.import_id == self.run.import) {
            return None;
        }
        self.copies.get(imported.id)
    }

    /// Refuses to take a copy from an edition that this source did not put it on.
    async fn placement(
        &self,
        tx: &Transaction<'_>,
        copy: &ImportedCopy,
        Known { item, imported }: &Known,
        edition: &Lineage,
    ) -> Result<Placement> {
        let said = copy.edition.to_string();
        let is_as_before = imported.as_ref().and_then(|it| it.fields.get("edition")).is_some_and(|it| it.0 == said);
        if is_as_before || item.instance_id.is_none_or(|own| own == edition.id) {
            return Ok(Placement::Whole);
        }
        if bound_title::Entity::find_by_id((item.id, copy.edition)).load_one(tx.db()).await?.is_some() {
            return Ok(Placement::Bound);
        }
        let is_of_source = match imported {
            Some(imported) => imported.source == self.run.source,
            None => [item.entered_under.unwrap_or_default(), copy.edition]
                .iter()
                .any(|edition| item.import_key == Some(self.import_key(copy, *edition))),
        };
        let is_listed_twice = imported.as_ref().is_some_and(|it| it.import_id == self.run.import);
        match (is_of_source, is_listed_twice) {
            (true, false) => return Ok(Placement::Whole),
            // Koha has no bound-withs, so its file holds an earlier and a later state.
            (true, true) if copy.stated.shape == Shape::Koha && !copy.stated.is_row => return Ok(Placement::Whole),
            (true, true) if !copy.stated.is_row => return Ok(Placement::Bound),
            _ => {}
        }
        let barcode = item.barcode.as_deref().unwrap_or_default();
        refuse(Code::Conflict, "barcode", format!("the barcode {barcode} is on a copy of {}", item.called()))
    }

    async fn bind(&mut self, tx: &mut Transaction<'_>, item: &Item, edition: Id) -> Result<Outcome> {
        self.write_batch(tx).await?;
        let is_new = bound_title::Entity::find_by_id((item.id, edition)).load_one(tx.db()).await?.is_none();
        holdings::bind(tx, item.id, edition, self.run.import).await?;
        if !is_new {
            return Ok(Outcome::Unchanged);
        }
        journal::append(tx, self.run.import, item.id, Change::Bound(edition)).await?;
        self.warnings.push(format!(
            "{} is also listed under {}, so the two are bound together",
            label(item),
            item.called()
        ));
        Ok(Outcome::Updated)
    }

    async fn create_copy(
        &mut self,
        tx: &mut Transaction<'_>,
        copy: &ImportedCopy,
        edition: &Lineage,
        branch: Id,
    ) -> Result<Outcome> {
        let mut item = match self.lookups.branches.iter().find(|it| it.id == branch) {
            Some(branch) => copies::blank_item(tx, branch).await?,
            None => copies::new_item(tx, branch).await?,
        };
        item.kind = stated_kind(&copy.stated, edition);
        item.import_key = Some(self.import_key(copy, copy.edition));
        // The day of the import stands in only where the file gives no date at all.
        item.lacks_accession_date = copy.stated.said(Field::AccessionDate).is_some();
        let mut merge = Merge::new(&CopyValues::of(&item), Default::default(), History::New, false);
        let values = self.merge_copy(tx, &mut merge, copy, &item, Some(branch)).await?;
        self.change_copy(tx, values, &mut item, None).await?;
        merge.settle(&CopyValues::of(&item));
        let imported = self.imported_copy(copy, item.id, None, merge);
        self.copies.save(item);
        Ok(self.journal.note_created(tx, imported).await?)
    }

    async fn update_copy(
        &mut self,
        tx: &mut Transaction<'_>,
        copy: &ImportedCopy,
        Known { item: before, imported: former }: Known,
        branch: Option<Id>,
    ) -> Result<Outcome> {
        let own = before.without_reserve();
        let here = CopyValues::of(&own);
        let history =
            if former.is_none() && before.import_digest.is_some() { History::Unknown } else { History::Known };
        let said = former.as_ref().map(|it| it.fields.0.clone()).unwrap_or_default();
        let mut merge = Merge::new(&here, said, history, self.options.overwrites_edits);
        if former.is_none() {
            // The key tells under which edition the first release imported the copy.
            let was_under = |edition: &Id| before.import_key == Some(self.import_key(copy, *edition));
            let edition = before.entered_under.filter(was_under).unwrap_or(copy.edition);
            merge.remember("edition", &edition.to_string(), edition);
        }
        let mut values = self.merge_copy(tx, &mut merge, copy, &own, branch).await?;
        if before.instance_id.is_none() {
            values.edition = Some(copy.edition);
        }
        if values.edition != here.edition && self.copies.cache.edition(tx, Some(copy.edition)).await?.is_none() {
            values.edition = here.edition;
        }

        let mut item = Item { import_key: Some(self.import_key(copy, copy.edition)), ..before.clone() };
        let mut changed = Vec::new();
        if values != here {
            let values = values.with_reserve(tx, &mut item).await?;
            self.change_copy(tx, values, &mut item, Some(&before)).await?;
            let saved = CopyValues::of(&item.without_reserve());
            merge.settle(&saved);
            changed = differences(&here, &saved);
        }
        if before.instance_id.is_some() && item.instance_id != before.instance_id {
            self.warnings.push(format!("{} has moved here from {}", label(&item), before.called()));
        }
        self.warnings.extend(merge.conflict_warning(&label(&item)));
        let imported = self.imported_copy(copy, item.id, former.as_ref(), merge);
        if item != before {
            self.copies.save(item);
        }
        Ok(self.journal.note_edited(tx, former, imported, changed).await?)
    }

    async fn merge_copy(
        &mut self,
        tx: &mut Transaction<'_>,
        merge: &mut Merge,
        copy: &ImportedCopy,
        item: &Item,
        branch: Option<Id>,
    ) -> Result<CopyValues> {
        merge.offer("edition", &copy.edition.to_string(), copy.edition);
        self.offer_description(merge, &copy.stated, item);
        self.offer_links(tx, merge, &copy.stated, item, branch).await?;
        self.offer_status(tx, merge, &copy.stated, item).await?;
        let mut values = merge.merged()?;
        self.add_use(&mut values, &copy.stated);
        Ok(values)
    }

    fn imported_copy(&self, copy: &ImportedCopy, id: Id, former: Option<&Imported>, merge: Merge) -> Imported {
        Imported {
            id,
            patron_id: None,
            source: former.map_or(self.run.source, |it| &it.source).into(),
            import_id: self.run.import,
            code_key: code_key(&copy.stated).or(former.and_then(|it| it.code_key)),
            number_key: self.number_key(&copy.stated).or(former.and_then(|it| it.number_key)),
            fields: Json(merge.imported),
        }
    }

    /// Identifies a copy within a record. Keys are stored, so the way that they are made must never change.
    pub(super) fn import_key(&self, copy: &ImportedCopy, edition: Id) -> i64 {
        let holdings_number = copy.holdings_number.as_deref().unwrap_or_default();
        digest([self.run.source, &edition.to_string(), holdings_number, &copy.identity])
    }

    /// Identifies a copy within its source, by its item number or else its accession number.
    pub(super) fn number_key(&self, stated: &StatedCopy) -> Option<i64> {
        let by = |field, scheme| Some(digest([self.run.source, scheme, stated.get(field)?]));
        by(Field::LocalId, "item").or_else(|| by(Field::AccessionNumber, "accession"))
    }
}

pub(super) fn code_key(stated: &StatedCopy) -> Option<i64> {
    Some(digest(["barcode", &checking::code_key(stated.get(Field::Barcode)?)]))
}

/// Names a copy in a report.
pub(super) fn label(item: &Item) -> String {
    format!("copy {}", item.barcode.clone().unwrap_or_else(|| item.id.to_string()))
}

/// A library's own item types are unknown, so the edition's format decides unless the file uses one of our words.
fn stated_kind(stated: &StatedCopy, edition: &Lineage) -> ItemKind {
    let is_digital = stated.get(Field::Barcode).is_none() && stated.get(Field::Address).is_some();
    let word = stated.get(Field::Kind).or(stated.get(Field::ItemType));
    let named = word.and_then(|word| ItemKind::try_from_value(&fold(word).replace(' ', "")).ok());
    let formats = edition.edition.as_ref().map(|it| it.formats.as_slice()).unwrap_or_default();
    named.filter(|kind| kind.is_digital() == is_digital).unwrap_or_else(|| ItemKind::usual(formats, is_digital))
}
