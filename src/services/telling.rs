//! Notices about a service, for patrons and for people who have no card.

use crate::circulation::Desk;
use crate::circulation::policy::Policy;
use crate::circulation::tables::{Mail, Notice, NoticeKind, Patron};
use crate::db::Result;
use crate::db::query::{Read, sql};
use crate::model::id::{Id, Kind};

/// What somebody is told, and the record that it is about.
#[derive(Clone)]
pub(super) struct News {
    pub kind: NoticeKind,
    pub topic: Id,
    pub subject: &'static str,
    pub body: String,
}

impl News {
    /// Adds what staff said, if anything.
    pub fn because(mut self, reason: Option<&str>) -> Self {
        self.body.extend(reason.map(|reason| format!("\n\n{reason}")));
        self
    }
}

pub async fn topic_of(sql: &dyn Read, notice: Id) -> Result<Option<Id>> {
    sql.value(sql!("SELECT topic_id, notice_id AS owner FROM notice_topic WHERE notice_id IN @owners").of(&[notice]))
        .await
}

impl Desk<'_> {
    pub(super) async fn inform(&mut self, patron: Option<Id>, news: News) -> Result<()> {
        let Some(patron) = self.sql().get::<Patron>(patron).await? else { return Ok(()) };
        let notice = Notice { kind: news.kind, subject: news.subject.into(), body: news.body, ..Notice::default() };
        let notice = self.tell(&patron, notice).await?;
        self.write.run(sql!("INSERT INTO notice_topic VALUES (?, ?)", notice.id, news.topic)).await.map(|_| ())
    }

    pub(super) async fn inform_guest(&mut self, name: Option<&str>, email: Option<&str>, news: &News) -> Result<()> {
        let Some(email) = email.filter(|_| self.sends_mail) else { return Ok(()) };
        let (name, library) = (name.unwrap_or("visitor"), Policy::load(self.sql()).await?.name);
        let mail = Mail {
            id: self.mint(Kind::Mail).await?,
            recipient: email.into(),
            subject: news.subject.into(),
            body: format!("Dear {name},\n\n{}\n\n{library}\n", news.body),
            next_attempt_at: self.now,
            ..Mail::default()
        };
        self.save(&mail).await
    }
}
