//! Keeping and deleting the files that patrons send. They are in the database, so any server can print them.

use chrono::TimeDelta;
use sea_orm::{ConnectionTrait, EntityTrait};

use super::document::Document;
use super::{PrintJob, PrintStatus, Step, Upload, content};
use crate::printing::queue;
use crate::settings::Settings;
use stemma_circulation::actor;
use stemma_circulation::actor::PatronAccess;
use stemma_circulation::{Result, Transaction, checking, counted, refuse};
use stemma_db::batch;
use stemma_db::query::sql;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;

pub async fn bytes_of(sql: &impl ConnectionTrait, upload: Id) -> stemma_db::Result<Option<Vec<u8>>> {
    Ok(content::Entity::find_by_id(upload).one(sql).await?.map(|row| row.bytes))
}

pub async fn keep_upload(
    tx: &mut Transaction<'_>,
    card: Option<&str>,
    mut name: String,
    document: Document,
) -> Result<Upload> {
    let (patron, settings) = (actor::patron_with(tx, card).await?, Settings::load(tx.sql()).await?);
    checking::line("name", &mut name)?;
    if tx.sql().count("upload", sql!("patron_id = ?", patron.id)).await? >= settings.max_uploads_per_patron.into() {
        let most = counted(settings.max_uploads_per_patron, "file", "files");
        let message = format!("This card has {most} waiting, the limit set by maxUploadsPerPatron.");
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
        expires_at: upload_expiry(tx).await?,
    };
    tx.save(&upload).await?;
    let row = content::Model { upload_id: upload.id, bytes: document.bytes };
    batch::insert::<content::Entity>(tx.write.sql(), vec![row]).await?;
    Ok(upload)
}

/// A job that still waits for it is cancelled.
pub async fn delete_upload(tx: &mut Transaction<'_>, id: Id) -> Result<Id> {
    let upload = own_upload(tx, id).await?;
    match job_of(tx, &upload).await? {
        Some(job) if job.status.after(Step::Cancel, job.is_3d).is_none() => {
            return refuse(Code::InUse, "uploadId", "The file is being printed.");
        }
        Some(job) => _ = queue::cancel_print_job(tx, job.id).await?,
        None => {}
    }
    tx.delete(&upload).await?;
    Ok(id)
}

/// One that is being printed gets another term.
pub async fn expire_upload(tx: &mut Transaction<'_>, upload: Upload) -> Result<()> {
    match job_of(tx, &upload).await? {
        Some(PrintJob { status: PrintStatus::Released | PrintStatus::Printing, .. }) => {
            Ok(tx.save(&Upload { expires_at: upload_expiry(tx).await?, ..upload }).await?)
        }
        Some(mut job) => queue::move_print_job(tx, &mut job, Step::Expire, None).await,
        None => Ok(tx.delete(&upload).await?),
    }
}

pub(super) async fn own_upload(tx: &Transaction<'_>, id: Id) -> Result<Upload> {
    let upload: Upload = tx.find(id, "uploadId").await?;
    actor::act_for(tx, Some(upload.patron_id), PatronAccess::Transaction).await.map(|()| upload)
}

pub(super) async fn job_of(tx: &Transaction<'_>, upload: &Upload) -> stemma_db::Result<Option<PrintJob>> {
    tx.sql().first(sql!("upload_id = ? AND closed_at IS NULL", upload.id)).await
}

pub(super) async fn upload_expiry(tx: &Transaction<'_>) -> stemma_db::Result<Timestamp> {
    Ok(tx.now.plus(TimeDelta::days(Settings::load(tx.sql()).await?.upload_days.into())))
}
