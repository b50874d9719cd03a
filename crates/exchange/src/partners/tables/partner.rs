//! Other libraries, with their addresses and what each may do here.

use sea_orm::entity::prelude::*;
use serde::{Deserialize, Serialize};
use stemma_circulation::tables::patron;
use stemma_db::{Json, Record};
use stemma_model::id::{Id, Kind};

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "partner")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub name: String,
    pub name_key: String,
    /// The source that its records are imported under. It never changes, so that a record is recognized again.
    pub source: String,
    pub sru_url: String,
    pub dialect: Json<Dialect>,
    pub oai_url: Option<String>,
    pub interloan_url: Option<String>,
    pub is_searched: bool,
    pub supplies_records: bool,
    pub lends: bool,
    pub borrows: bool,
    /// The patron that copies are lent to when they are shipped to the partner.
    pub card_id: Option<Id>,
    /// The token that the partner issued to this library. It has to be sent, so it cannot be stored as a digest.
    pub token_to_send: Option<String>,
    /// The digest of the token that this library issued to the partner.
    pub token_digest: Option<String>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "patron::Entity", from = "Column::CardId", to = "patron::Column::Id")]
    Card,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Partner;

    fn id(&self) -> Id {
        self.id
    }
}

/// The version that a partner's SRU server speaks, and its names for MARCXML and for indexes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Dialect {
    pub version: String,
    pub schema: String,
    pub keyword_index: String,
    pub title_index: String,
    pub author_index: String,
    pub isbn_index: String,
}

impl Default for Dialect {
    fn default() -> Self {
        Self {
            version: "1.2".into(),
            schema: "marcxml".into(),
            keyword_index: "cql.serverChoice".into(),
            title_index: "dc.title".into(),
            author_index: "dc.creator".into(),
            isbn_index: "bath.isbn".into(),
        }
    }
}
