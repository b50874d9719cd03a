//! Patrons' pictures.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use sea_orm::EntityTrait;
use stemma_db::{LoadModels, OwnedBy, Reader, batch};
use stemma_model::id::Id;
use stemma_model::refusal::Code;

use crate::tables::Patron;
use crate::tables::patron_picture::{Column, Entity, Model};
use crate::{Result, Transaction, refuse};

const MAX_PICTURE_BYTES: usize = 256 << 10;
/// Each allowed media subtype, with the bytes that such a file starts with.
const PICTURE_TYPES: [(&str, &[u8]); 3] = [("png", b"\x89PNG"), ("jpeg", b"\xff\xd8\xff"), ("webp", b"RIFF")];

impl Patron {
    /// Loads the patron's picture, as a `data:` URL.
    pub async fn picture(&self, db: &dyn Reader) -> stemma_db::Result<Option<String>> {
        let row = Entity::find().owned_by(Column::PatronId, &[self.id]).load_one(db).await?;
        Ok(row.map(|row| row.picture))
    }
}

pub(super) async fn set_picture(tx: &Transaction<'_>, patron_id: Id, picture: Option<String>) -> Result<()> {
    let Some(picture) = picture else {
        Entity::delete_by_id(patron_id).exec(tx.db()).await?;
        return Ok(());
    };
    if !is_valid(&picture) {
        return refuse(Code::Invalid, "picture", "A picture is a PNG, JPEG or WebP of up to 256 KiB, as a data: URL.");
    }
    Ok(batch::upsert::<Entity>(tx.db(), vec![Model { patron_id, picture }]).await?)
}

fn is_valid(url: &str) -> bool {
    PICTURE_TYPES.iter().any(|(subtype, signature)| {
        let encoded = url.strip_prefix(&format!("data:image/{subtype};base64,"));
        let bytes = encoded.and_then(|it| STANDARD.decode(it).ok());
        bytes.is_some_and(|bytes| bytes.starts_with(signature) && bytes.len() <= MAX_PICTURE_BYTES)
    })
}
