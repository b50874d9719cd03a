//! Item types and collections, by which a library sorts its copies.

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use stemma_db::{LoadModels, Record};
use stemma_model::id::Id;
use stemma_model::money::Money;
use stemma_model::refusal::Code;

use crate::editing::{Deletable, Editable};
use crate::tables::{Collection, Item, ItemType, collection, course, exception, item, item_type};
use crate::{Result, Transaction, checking, counted, places, refuse, scan};

impl Editable for ItemType {
    async fn save(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        checking::line("code", &mut self.code)?;
        self.code_key = checking::code_key(&self.code);
        self.name_key = checking::name(&mut self.name)?;
        tx.ensure_unique(self, item_type::Column::CodeKey.eq(&self.code_key), "code").await?;
        self.loan_fee.take_if(|fee| *fee == Money::ZERO);
        let before = Self::load_live(tx.db(), self.id).await?.unwrap_or_else(|| self.clone());
        tx.save(self).await?;
        if before.is_reference_only != self.is_reference_only || before.loan_fee != self.loan_fee {
            self.repeat_on_copies(tx).await?;
        }
        if before.is_reference_only != self.is_reference_only {
            self.update_stock(tx).await?;
        }
        Ok(())
    }
}

impl ItemType {
    /// Writes the type's settings to its copies, including deleted ones, which may yet be restored.
    async fn repeat_on_copies(&self, tx: &Transaction<'_>) -> stemma_db::Result<()> {
        item::Entity::update_many()
            .col_expr(item::Column::HasReferenceType, Expr::value(self.is_reference_only))
            .col_expr(item::Column::LoanFee, Expr::value(self.loan_fee))
            .filter(item::Column::ItemTypeId.eq(self.id))
            .exec(tx.db())
            .await?;
        Ok(())
    }

    /// Takes the copies that are no longer for loan from their holds, and notes that availability has changed.
    async fn update_stock(&self, tx: &mut Transaction<'_>) -> Result<()> {
        let is_of_type = item::Column::ItemTypeId.eq(self.id);
        let set_aside = Item::find_live().filter(is_of_type.clone()).filter(item::Column::HoldId.is_not_null());
        for mut item in set_aside.load(tx.db()).await? {
            scan::release_if_unfitting(tx, &mut item).await?;
            tx.save_item(&item).await?;
        }
        Ok(places::note_copies_changed(tx, is_of_type).await?)
    }
}

impl Deletable for ItemType {
    async fn delete(self, tx: &mut Transaction<'_>) -> Result<()> {
        if let Some(users) = other_users_of_type(tx, self.id).await? {
            return refuse(Code::InUse, "itemTypeId", format!("The item type is used by {users}."));
        }
        refuse_if_on_copies(tx, item::Column::ItemTypeId, self.id, "itemTypeId").await?;
        detach_from_copies(tx, item::Column::ItemTypeId, self.id).await?;
        Ok(tx.delete(&self).await?)
    }
}

/// Describes what needs an item type besides the copies that have it now.
pub(crate) async fn other_users_of_type(tx: &Transaction<'_>, id: Id) -> stemma_db::Result<Option<String>> {
    let db = tx.db();
    let exceptions = exception::Entity::find().filter(exception::Column::ItemTypeId.eq(id)).load_count(db).await?;
    let courses = course::Entity::find().filter(course::Column::ItemTypeId.eq(id)).load_count(db).await?;
    let on_reserve = Item::find_live().filter(item::Column::Reserve.is_not_null()).load(db).await?;
    let returning = on_reserve.iter().flat_map(|it| &it.reserve).filter(|it| it.usual.item_type == Some(id)).count();
    Ok([
        (exceptions > 0).then(|| counted(exceptions, "exception to the rules", "exceptions to the rules")),
        (courses > 0).then(|| counted(courses, "course", "courses")),
        (returning > 0).then(|| counted(returning, "copy that is on reserve", "copies that are on reserve")),
    ]
    .into_iter()
    .flatten()
    .next())
}

async fn refuse_if_on_copies(tx: &Transaction<'_>, column: item::Column, id: Id, field: &'static str) -> Result<()> {
    match Item::find_live().filter(column.eq(id)).load_count(tx.db()).await? {
        0 => Ok(()),
        count => {
            let message = format!("The {} is used by {}.", id.kind().noun(), counted(count, "copy", "copies"));
            refuse(Code::InUse, field, message)
        }
    }
}

/// Clears a column wherever it has an id, including on deleted copies, which may yet be restored.
pub(crate) async fn detach_from_copies(tx: &Transaction<'_>, column: item::Column, id: Id) -> stemma_db::Result<()> {
    if id.kind() == ItemType::KIND {
        ItemType { id, ..ItemType::default() }.repeat_on_copies(tx).await?;
    }
    item::Entity::update_many().col_expr(column, Expr::null()).filter(column.eq(id)).exec(tx.db()).await?;
    Ok(())
}

impl Editable for Collection {
    async fn save(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        checking::line("code", &mut self.code)?;
        self.code_key = checking::code_key(&self.code);
        self.name_key = checking::name(&mut self.name)?;
        tx.ensure_unique(self, collection::Column::CodeKey.eq(&self.code_key), "code").await?;
        Ok(tx.save(self).await?)
    }
}

impl Deletable for Collection {
    async fn delete(self, tx: &mut Transaction<'_>) -> Result<()> {
        refuse_if_on_copies(tx, item::Column::CollectionId, self.id, "collectionId").await?;
        detach_from_copies(tx, item::Column::CollectionId, self.id).await?;
        Ok(tx.delete(&self).await?)
    }
}
