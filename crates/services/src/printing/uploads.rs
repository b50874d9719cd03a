//! Saves and deletes the files that patrons send. They are in the database, so that any server can print them.

use chrono::TimeDelta;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use stemma_circulation::accounts::Caller;
use stemma_circulation::actor::{self, Actor, PatronAccess};
use stemma_circulation::{Result, Transaction, checking, counted, refuse};
use stemma_db::{LoadModels, Reader, Record, batch};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;

use super::lifecycle::Transition;
use super::{Document, PrintJob, PrintStatus, Printing, Upload, queue};
use crate::settings::Settings;
use crate::tables::{print_job, upload, upload_content};

impl Printing<'_> {
    /// Stores a file for the holder of a card, or else for the caller's own card.
    pub async fn upload(self, caller: &Caller, card: Option<&str>, name: String, document: Document) -> Result<Upload> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let upload = save_upload(&mut tx, card, name, document).await?;
        tx.commit().await?;
        Ok(upload)
    }

    /// Returns a file with its bytes. To a caller who may not see it, it does not exist.
    pub async fn download(self, caller: &Caller, id: Id) -> Result<Option<(Upload, Vec<u8>)>> {
        let db = self.circulation.database.reader();
        let Some(upload) = Upload::load_any(db, id).await? else { return Ok(None) };
        let access = Actor::from(caller).access_to(db, Some(upload.patron_id), self.circulation.clock.now()).await?;
        if access < PatronAccess::Desk {
            return Ok(None);
        }
        Ok(upload.bytes(db).await?.map(|bytes| (upload, bytes)))
    }

    /// Deletes a file, and cancels a job that still waits for it.
    pub async fn delete_upload(self, caller: &Caller, id: Id) -> Result<Id> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let upload = find_own(&tx, id).await?;
        if let Some(mut job) = upload.open_job(tx.db()).await? {
            if !job.can_be_cancelled() {
                return refuse(Code::InUse, "uploadId", "The file is being printed.");
            }
            queue::advance(&mut tx, &mut job, Transition::Cancel, None).await?;
        }
        tx.delete(&upload).await?;
        tx.commit().await?;
        Ok(id)
    }
}

impl Upload {
    /// Loads the file's content, or `None` if it has just been deleted.
    pub(super) async fn bytes(&self, db: &dyn Reader) -> stemma_db::Result<Option<Vec<u8>>> {
        let content = upload_content::Entity::find_by_id(self.id).load_one(db).await?;
        Ok(content.map(|content| content.bytes))
    }

    pub(super) async fn open_job(&self, db: &dyn Reader) -> stemma_db::Result<Option<PrintJob>> {
        print_job::Entity::find()
            .filter(print_job::Column::UploadId.eq(self.id))
            .filter(print_job::Column::ClosedAt.is_null())
            .load_one(db)
            .await
    }
}

/// Does what [`Printing::upload`] does, within a transaction.
pub async fn save_upload(
    tx: &mut Transaction<'_>,
    card: Option<&str>,
    mut name: String,
    document: Document,
) -> Result<Upload> {
    let patron = actor::patron_by_card(tx, card).await?;
    checking::line("name", &mut name)?;
    let max = Settings::load(tx.db()).await?.max_uploads_per_patron;
    let count = upload::Entity::find().filter(upload::Column::PatronId.eq(patron.id)).load_count(tx.db()).await?;
    if count >= max.into() {
        let limit = counted(max, "file", "files");
        let message = format!("This card has {limit} waiting, the limit set by maxUploadsPerPatron.");
        return refuse(Code::LimitReached, "card", message);
    }

    let upload = Upload {
        id: tx.new_id(Kind::Upload).await?,
        patron_id: patron.id,
        name,
        file_type: document.file_type,
        size: document.bytes.len().try_into().unwrap_or(i32::MAX),
        pages: document.pages,
        created_at: tx.now,
        expires_at: next_expiry(tx).await?,
    };
    tx.save(&upload).await?;
    let content = upload_content::Model { upload_id: upload.id, bytes: document.bytes };
    batch::insert::<upload_content::Entity>(tx.db(), vec![content]).await?;
    Ok(upload)
}

/// Deletes a file that has expired, and ends the job that waits for it. A file that is being printed gets more time.
pub async fn expire_upload(tx: &mut Transaction<'_>, upload: Upload) -> Result<()> {
    match upload.open_job(tx.db()).await? {
        Some(PrintJob { status: PrintStatus::Released | PrintStatus::Printing, .. }) => {
            postpone_expiry(tx, upload).await
        }
        Some(mut job) => queue::advance(tx, &mut job, Transition::Expire, None).await,
        None => Ok(tx.delete(&upload).await?),
    }
}

/// Keeps a file for as long as if it had been uploaded now.
pub(super) async fn postpone_expiry(tx: &Transaction<'_>, mut upload: Upload) -> Result<()> {
    upload.expires_at = next_expiry(tx).await?;
    Ok(tx.save(&upload).await?)
}

/// Finds a file whose owner the actor may act for.
pub(super) async fn find_own(tx: &Transaction<'_>, id: Id) -> Result<Upload> {
    let upload: Upload = tx.find(id, "uploadId").await?;
    actor::ensure_access(tx, Some(upload.patron_id), PatronAccess::Desk).await?;
    Ok(upload)
}

async fn next_expiry(tx: &Transaction<'_>) -> stemma_db::Result<Timestamp> {
    let days = Settings::load(tx.db()).await?.upload_days;
    Ok(tx.now.plus(TimeDelta::days(days.into())))
}
