//! Notices about a service, for patrons and for people who have no card.

use stemma_circulation::Transaction;
use stemma_circulation::notices;
use stemma_circulation::policy::Policy;
use stemma_circulation::tables::{Mail, Notice, NoticeKind, Patron};
use stemma_db::Result;
use stemma_db::query::{Reader, sql};
use stemma_model::id::{Id, Kind};

/// What somebody is told, and the record that it is about.
#[derive(Clone)]
pub(crate) struct News {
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

pub async fn topic_of(sql: &dyn Reader, notice: Id) -> Result<Option<Id>> {
    sql.value(sql!("SELECT topic_id, notice_id AS owner FROM notice_topic WHERE notice_id IN @owners").of(&[notice]))
        .await
}

pub(crate) async fn inform(tx: &mut Transaction<'_>, patron: Option<Id>, news: News) -> Result<()> {
    let Some(patron) = tx.sql().get::<Patron>(patron).await? else { return Ok(()) };
    let notice = Notice { kind: news.kind, subject: news.subject.into(), body: news.body, ..Notice::default() };
    let notice = notices::tell(tx, &patron, notice).await?;
    tx.write.run(sql!("INSERT INTO notice_topic VALUES (?, ?)", notice.id, news.topic)).await.map(|_| ())
}

pub(crate) async fn inform_guest(
    tx: &mut Transaction<'_>,
    name: Option<&str>,
    email: Option<&str>,
    news: &News,
) -> Result<()> {
    let Some(email) = email.filter(|_| tx.sends_mail) else { return Ok(()) };
    let (name, library) = (name.unwrap_or("visitor"), Policy::load(tx.sql()).await?.name);
    let mail = Mail {
        id: tx.new_id(Kind::Mail).await?,
        recipient: email.into(),
        subject: news.subject.into(),
        body: format!("Dear {name},\n\n{}\n\n{library}\n", news.body),
        next_attempt_at: tx.now,
        ..Mail::default()
    };
    tx.save(&mail).await
}
