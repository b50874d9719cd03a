//! What an export for the library itself says of its copies, and of those that it cannot hold.

use rustc_hash::FxHashMap;
use sea_orm::{ActiveEnum, ColumnTrait, EntityTrait, QueryFilter, QueryOrder};
use stemma_circulation::holdings;
use stemma_circulation::tables::{Collection, Item, ItemCondition, ItemType, Whereabouts, branch, item};
use stemma_db::{LoadModels, OwnedBy, Record};
use stemma_formats::write::marc::{HoldingsSummary, PrivateCopyDetails};
use stemma_model::copy::PublicCopy;
use stemma_model::distinct;
use stemma_model::id::Id;

use crate::{CatalogReader, Result};

impl CatalogReader {
    /// Returns what only the library itself may see of some copies.
    pub(crate) async fn particulars(&self, copies: &[Id]) -> Result<FxHashMap<Id, PrivateCopyDetails>> {
        if copies.is_empty() {
            return Ok(FxHashMap::default());
        }
        let db = self.database.reader();
        let items = Item::find_live().owned_by(item::Column::Id, copies).load(db).await?;
        let branches = branch::Entity::find().load(db).await?;
        let mut codes = FxHashMap::default();
        codes.extend(ItemType::find_live().load(db).await?.into_iter().map(|it| (it.id, it.code)));
        codes.extend(Collection::find_live().load(db).await?.into_iter().map(|it| (it.id, it.code)));
        let code_of = |id: Option<Id>| codes.get(&id?).cloned();

        let entry = |item: Item| {
            let is_out = item.whereabouts == Whereabouts::OnLoanElsewhere;
            let mark = (item.mark != ItemCondition::Circulating).then(|| item.mark.to_value().replace('_', " "));
            let statuses = item.imported_status.clone().or(mark).into_iter().chain(is_out.then(|| "on loan".into()));
            let branch = branches.iter().find(|branch| branch.id == item.branch_id).filter(|_| is_out);
            let details = PrivateCopyDetails {
                status: statuses.reduce(|mark, loan| format!("{mark}; {loan}")),
                due_on: item.due_at.zip(branch).map(|(due_at, branch)| branch.day_of(due_at)),
                is_hidden: item.is_hidden,
                item_type: code_of(item.item_type_id),
                collection: code_of(item.collection_id),
                accession_date: item.known_accession_date(),
                accession_number: item.accession_number,
                private_address: item.url.filter(|_| item.needs_sign_in),
                copy_number: item.copy_number,
                materials: item.materials,
                price: item.price,
                replacement_price: item.replacement_price,
                note: item.note,
                public_note: item.public_note,
            };
            (item.id, details)
        };
        Ok(items.into_iter().map(entry).collect())
    }

    /// Returns the copies of other editions that some editions are bound in, each as a copy of the bound edition.
    pub(crate) async fn bound_copies(&self, editions: &[Id]) -> Result<Vec<PublicCopy>> {
        let bindings = holdings::bindings(self.database.reader(), editions).await?;
        if bindings.is_empty() {
            return Ok(Vec::new());
        }
        let copies = self.copies.by_ids(&self.database, &distinct(bindings.iter().map(|(_, copy)| *copy))).await?;
        let copies: FxHashMap<Id, PublicCopy> = copies.into_iter().map(|copy| (copy.id, copy)).collect();
        let under_edition = |(edition, id): (Id, Id)| Some(PublicCopy { edition, ..copies.get(&id)?.clone() });
        Ok(bindings.into_iter().filter_map(under_edition).collect())
    }

    /// Returns the summaries of some editions' holdings, by edition.
    pub(crate) async fn holdings_summaries(&self, editions: &[Id]) -> Result<FxHashMap<Id, Vec<HoldingsSummary>>> {
        let db = self.database.reader();
        let rows = holdings::summaries_of_editions(db, editions).await?;
        let branch_ids = distinct(rows.iter().map(|row| row.branch_id));
        let branches = branch::Entity::find().owned_by(branch::Column::Id, &branch_ids).load(db).await?;
        let mut summaries = FxHashMap::<Id, Vec<HoldingsSummary>>::default();
        for row in rows {
            let branch = branches.iter().find(|branch| branch.id == row.branch_id);
            let Some((edition, branch)) = row.instance_id.zip(branch) else { continue };
            summaries.entry(edition).or_default().push(HoldingsSummary {
                id: row.id,
                branch_code: branch.code.clone(),
                branch_name: branch.name.clone(),
                location: row.location,
                call_number: row.call_number,
                statement: row.statement,
                public_note: row.public_note,
            });
        }
        Ok(summaries)
    }

    /// Returns a message for each copy that the library holds and no record can list, since it has no edition.
    pub(crate) async fn copies_without_edition(&self) -> Result<Vec<String>> {
        // A copy that never had an edition is borrowed from a partner.
        let items = Item::find_live()
            .filter(item::Column::InstanceId.is_null())
            .filter(item::Column::EnteredUnder.is_not_null())
            .filter(item::Column::Mark.is_not_in([ItemCondition::Withdrawn, ItemCondition::DisposedOf]))
            .order_by_asc(item::Column::Id);
        let message = |item: Item| {
            let barcode = item.barcode.as_ref().map(|barcode| format!(" (barcode {barcode})")).unwrap_or_default();
            let title = item.called();
            format!(
                "{}{barcode}, a copy of {title}, is left out: it has no edition; give it one, or withdraw it",
                item.id
            )
        };
        Ok(items.load(self.database.reader()).await?.into_iter().map(message).collect())
    }
}
