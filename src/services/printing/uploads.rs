//! Keeping and deleting the files that patrons send. They are in the database, so any server can print them.

use chrono::TimeDelta;
use sea_orm::{ConnectionTrait, EntityTrait};

use super::document::Document;
use super::{PrintJob, PrintStatus, Step, Upload, content};
use crate::circulation::actor::Sight;
use crate::circulation::{Desk, Result, checking, counted, refuse};
use crate::db::query::sql;
use crate::db::{self, batch};
use crate::model::id::{Id, Kind};
use crate::model::refusal::Code;
use crate::model::time::Moment;
use crate::services::settings::Settings;

pub async fn bytes_of(sql: &impl ConnectionTrait, upload: Id) -> db::Result<Option<Vec<u8>>> {
    Ok(content::Entity::find_by_id(upload.number()).one(sql).await?.map(|row| row.bytes))
}

impl Desk<'_> {
    pub async fn keep_upload(&mut self, card: Option<&str>, mut name: String, document: Document) -> Result<Upload> {
        let (patron, settings) = (self.patron_with(card).await?, Settings::load(self.sql()).await?);
        checking::line("name", &mut name)?;
        if self.sql().count("upload", sql!("patron_id = ?", patron.id)).await? >= settings.max_uploads_per_patron.into()
        {
            let most = counted(settings.max_uploads_per_patron, "file", "files");
            let message = format!("This card has {most} waiting, the limit set by maxUploadsPerPatron.");
            return refuse(Code::LimitReached, "card", message);
        }
        let upload = Upload {
            id: self.mint(Kind::Upload).await?,
            patron_id: patron.id,
            name,
            file_type: document.file_type,
            size: document.bytes.len().try_into().unwrap_or(i32::MAX),
            pages: document.pages,
            created_at: self.now,
            expires_at: self.upload_expiry().await?,
        };
        self.save(&upload).await?;
        let row = content::Model { upload_id: upload.id.number(), bytes: document.bytes };
        batch::insert::<content::Entity>(self.write.sql(), vec![row]).await?;
        Ok(upload)
    }

    /// A job that still waits for it is cancelled.
    pub async fn delete_upload(&mut self, id: Id) -> Result<Id> {
        let upload = self.own_upload(id).await?;
        match self.job_of(&upload).await? {
            Some(job) if job.status.after(Step::Cancel, job.is_3d).is_none() => {
                return refuse(Code::InUse, "uploadId", "The file is being printed.");
            }
            Some(job) => _ = self.cancel_print_job(job.id).await?,
            None => {}
        }
        self.delete(&upload).await?;
        Ok(id)
    }

    /// One that is being printed gets another term.
    pub async fn expire_upload(&mut self, upload: Upload) -> Result<()> {
        match self.job_of(&upload).await? {
            Some(PrintJob { status: PrintStatus::Released | PrintStatus::Printing, .. }) => {
                Ok(self.save(&Upload { expires_at: self.upload_expiry().await?, ..upload }).await?)
            }
            Some(mut job) => self.move_print_job(&mut job, Step::Expire, None).await,
            None => Ok(self.delete(&upload).await?),
        }
    }

    pub(super) async fn own_upload(&self, id: Id) -> Result<Upload> {
        let upload: Upload = self.find(id, "uploadId").await?;
        self.act_for(Some(upload.patron_id), Sight::Desk).await.map(|()| upload)
    }

    pub(super) async fn job_of(&self, upload: &Upload) -> db::Result<Option<PrintJob>> {
        self.sql().first(sql!("upload_id = ? AND closed_at IS NULL", upload.id)).await
    }

    pub(super) async fn upload_expiry(&self) -> db::Result<Moment> {
        Ok(self.now.plus(TimeDelta::days(Settings::load(self.sql()).await?.upload_days.into())))
    }
}
