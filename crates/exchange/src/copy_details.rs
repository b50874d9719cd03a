//! What an export for the library itself says of its copies, and of those that it cannot hold.

use rustc_hash::FxHashMap;
use sea_orm::{ActiveEnum, ColumnTrait, EntityTrait, QueryFilter, QueryOrder};
use stemma_circulation::tables::{Collection, Item, ItemCondition, ItemType, Whereabouts, branch, item};
use stemma_db::{LoadModels, OwnedBy, Record};
use stemma_formats::write::marc::PrivateCopyDetails;
use stemma_model::id::Id;

use crate::{CatalogReader, Result};

impl CatalogReader {
    /// Returns what only the library itself may see of each copy of some editions.
    pub(crate) async fn particulars(&self, editions: &[Id]) -> Result<FxHashMap<Id, PrivateCopyDetails>> {
        let db = self.database.reader();
        let items = Item::find_live().owned_by(item::Column::InstanceId, editions).load(db).await?;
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
