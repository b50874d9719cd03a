//! Imported records and their history.

use async_graphql::{Context, ID, Object, SimpleObject};
use chrono::{DateTime, NaiveDateTime, Utc};

use crate::access::{Access, access, check};
use crate::context::RequestContext;
use crate::error::Result;
use stemma_cataloging::records::{Version, kept};
use stemma_formats::marc::stored;
use stemma_model::entity::RecordLabel;
use stemma_model::id::Id;

pub struct SourceRecord<'a> {
    pub instance: Id,
    pub label: &'a RecordLabel,
}

impl SourceRecord<'_> {
    async fn current_text(&self, context: &Context<'_>) -> Result<Option<String>> {
        check::<Self>(context)?;
        let (request, id) = (RequestContext::of(context), self.label.merged_from.unwrap_or(self.instance));
        request.spend(1)?;
        let database = request.circulation.database.clone();
        let kept = request.apart(async move { kept::load(database.reader(), &[id]).await }).await?;
        Ok(kept.get(&id).map(|it| stored::text(&it.syntax, &it.bytes, it.digest)))
    }
}

/// An imported MARC record, or a row of a table.
#[Object]
impl SourceRecord<'_> {
    /// The name given to `stemma import --source`.
    async fn source(&self) -> &str {
        &self.label.source
    }

    /// MARC 001, or the `id` column of a table.
    async fn control_number(&self) -> Option<&str> {
        self.label.control_number.as_deref()
    }

    /// The id that its edition had, if that was merged into this one as a duplicate.
    async fn merged_from_id(&self) -> Option<ID> {
        self.label.merged_from.map(Into::into)
    }

    /// Its current version as it came, with a line for each field of MARC. It may hold notes for staff.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn text(&self, context: &Context<'_>) -> Option<Result<String>> {
        self.current_text(context).await.transpose()
    }

    /// Every version that has been imported, the latest import first.
    async fn versions(&self, context: &Context<'_>) -> Result<Vec<RecordVersion>> {
        let history = RequestContext::of(context).history(self.label.merged_from.unwrap_or(self.instance)).await?;
        Ok(history.iter().map(RecordVersion::from).collect())
    }
}

/// One version of an imported record.
#[derive(SimpleObject)]
pub struct RecordVersion {
    /// Whether the edition is made from this version.
    is_current: bool,
    /// When it was first imported.
    imported_at: DateTime<Utc>,
    /// MARC 005: when it was last changed at its source, in that system's local time.
    changed_at_source: Option<String>,
    /// MARC 003: whose number the control number is.
    agency: Option<String>,
    /// How it was written: `iso2709`, `marcxml`, `turtle`, `ris` or `table`, for example.
    syntax: String,
}

impl From<&Version> for RecordVersion {
    fn from(version: &Version) -> Self {
        let time = |stamp: i64| NaiveDateTime::parse_from_str(&(stamp / 10).to_string(), "%Y%m%d%H%M%S").ok();
        Self {
            is_current: version.is_current,
            imported_at: version.imported_at,
            changed_at_source: version.stamp.and_then(time).map(|time| time.format("%FT%T").to_string()),
            agency: version.agency.clone(),
            syntax: version.syntax.clone(),
        }
    }
}
