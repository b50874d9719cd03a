//! Item types and collections, by which a library sorts its copies.

use sea_orm::ColumnTrait;

use crate::editing::Editable;
use crate::tables::{Collection, ItemType, collection, item_type};
use crate::{Result, Transaction, checking};

impl Editable for ItemType {
    async fn save(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        checking::line("code", &mut self.code)?;
        self.code_key = checking::code_key(&self.code);
        self.name_key = checking::name(&mut self.name)?;
        tx.ensure_unique(self, item_type::Column::CodeKey.eq(&self.code_key), "code").await?;
        Ok(tx.save(self).await?)
    }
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
