//! The pictures of covers that catalogers upload. They are no part of a description, so no import changes them.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect};
use stemma_db::{Database, Load, LoadModels, OwnedBy, Reader, batch};
use stemma_model::entity::{Document, Instance};
use stemma_model::id::Id;
use stemma_model::refusal::{Code, Refusal};
use stemma_model::visibility::Viewer;

use crate::edit::Error;
pub use crate::tables::cover::Model as Cover;
use crate::tables::cover::{Column, Entity};
use crate::visible;

/// A picture of this size still fits, in base64, in a request of the default size.
pub const MAX_IMAGE_BYTES: usize = 700 << 10;

/// Returns the ids that an edition's cover may be stored under: its own, and those of editions merged into it.
pub fn owners(id: Id, edition: &Instance) -> Vec<Id> {
    std::iter::once(id).chain(edition.records.iter().filter_map(|record| record.merged_from)).collect()
}

/// Returns which of some editions have a cover, each with the time of its upload.
pub async fn uploaded(db: &dyn Reader, editions: &[Id]) -> stemma_db::Result<Vec<(Id, i64)>> {
    let select = Entity::find().select_only().columns([Column::InstanceId, Column::UploadedAt]);
    select.owned_by(Column::InstanceId, editions).load_values(db).await
}

/// Loads the latest of the covers that are stored under some ids.
pub async fn load(db: &dyn Reader, owners: &[Id]) -> stemma_db::Result<Option<Cover>> {
    let covers = Entity::find().owned_by(Column::InstanceId, owners).load(db).await?;
    Ok(covers.into_iter().max_by_key(|cover| cover.uploaded_at))
}

/// Loads the cover of an edition that the public may see.
pub async fn load_public(database: &Database, id: Id) -> stemma_db::Result<Option<Cover>> {
    let db = database.reader();
    let Some((id, entity)) = visible::live(db, id, Viewer::Public).await? else { return Ok(None) };
    let Some(edition) = Instance::of(&entity) else { return Ok(None) };
    load(db, &owners(id, edition)).await
}

/// Replaces an edition's cover, or with `None` removes it. Returns the id that the edition has now.
pub async fn set(database: &Database, id: Id, image: Option<Vec<u8>>) -> Result<Id, Error> {
    let media_type = image.as_deref().map(check).transpose()?;
    let write = database.write().await?;
    let found = visible::live(write.transaction(), id, Viewer::Staff).await?;
    let Some((id, owners)) = found.and_then(|(id, entity)| Some((id, owners(id, Instance::of(&entity)?)))) else {
        return Err(Error::Refused(Refusal::of_field("instanceId", Code::NotFound, "No edition has this id.")));
    };
    let delete = Entity::delete_many().filter(Column::InstanceId.is_in(owners));
    delete.exec(write.transaction()).await.map_err(stemma_db::Error::from)?;
    if let Some((image, media_type)) = image.zip(media_type) {
        let cover = Cover { instance_id: id, uploaded_at: write.at(), media_type: media_type.into(), image };
        batch::insert::<Entity>(write.transaction(), vec![cover]).await?;
    }
    write.commit().await?;
    Ok(id)
}

/// Returns the media type that a picture's first bytes give. SVG is left out, since it can hold scripts.
fn check(image: &[u8]) -> Result<&'static str, Error> {
    let refusal = |message: String| Error::Refused(Refusal::of_field("image", Code::Invalid, message));
    if image.len() > MAX_IMAGE_BYTES {
        let (size, limit) = (image.len().div_ceil(1 << 10), MAX_IMAGE_BYTES >> 10);
        return Err(refusal(format!("The picture has {size} KiB, and a cover may have {limit} KiB.")));
    }
    match image {
        [0xff, 0xd8, 0xff, ..] => Ok("image/jpeg"),
        [0x89, b'P', b'N', b'G', ..] => Ok("image/png"),
        [b'G', b'I', b'F', b'8', ..] => Ok("image/gif"),
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => Ok("image/webp"),
        _ => Err(refusal("The file is not a JPEG, PNG, GIF or WebP picture.".into())),
    }
}
