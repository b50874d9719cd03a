//! Imported records and their history.

use async_graphql::{Context, ID, Object, SimpleObject};
use chrono::{DateTime, NaiveDateTime, Utc};
use stemma_cataloging::records::{Version, original};
use stemma_formats::marc::stored;
use stemma_model::entity::RecordLabel;
use stemma_model::id::Id;

use crate::access::{Access, access, check};
use crate::context::RequestContext;
use crate::error::Result;

pub struct SourceRecord<'a> {
    pub instance: Id,
    pub label: &'a RecordLabel,
}

impl SourceRecord<'_> {
    /// Returns the id that the record is stored under. A merged duplicate's record keeps the duplicate's id.
    fn owner(&self) -> Id {
        self.label.merged_from.unwrap_or(self.instance)
    }

    async fn current_text(&self, ctx: &Context<'_>) -> Result<Option<String>> {
        check::<Self>(ctx)?;
        let request = RequestContext::of(ctx);
        let id = self.owner();
        request.spend(1)?;
        let database = request.circulation.database.clone();
        let records = request.spawn(async move { original::load(database.reader(), &[id]).await }).await?;
        Ok(records.get(&id).map(|it| stored::text(&it.syntax, &it.bytes, it.digest)))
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

    /// The record's number in the system that exported it: Koha's 999 `$c`, or the field that `--number-field` named.
    async fn system_number(&self, ctx: &Context<'_>) -> Result<Option<String>> {
        let versions = RequestContext::of(ctx).record_versions(self.owner()).await?;
        Ok(versions.first().and_then(|version| version.system_number.clone()))
    }

    /// The id that the record's edition had, if that was merged into this one as a duplicate.
    async fn merged_from_id(&self) -> Option<ID> {
        self.label.merged_from.map(Into::into)
    }

    /// The record's current version as it was imported, with a line for each MARC field. It may hold notes for staff.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn text(&self, ctx: &Context<'_>) -> Option<Result<String>> {
        self.current_text(ctx).await.transpose()
    }

    /// Every version that has been imported, the latest import first.
    async fn versions(&self, ctx: &Context<'_>) -> Result<Vec<RecordVersion>> {
        let versions = RequestContext::of(ctx).record_versions(self.owner()).await?;
        Ok(versions.iter().map(RecordVersion::from).collect())
    }
}

/// One version of an imported record.
#[derive(SimpleObject)]
pub struct RecordVersion {
    /// Whether the edition is made from this version.
    is_current: bool,
    /// When this version was first imported.
    imported_at: DateTime<Utc>,
    /// MARC 005: when the record was last changed at its source, in that system's local time.
    changed_at_source: Option<String>,
    /// MARC 003: whose number the control number is.
    agency: Option<String>,
    /// The syntax of the record, such as `iso2709`, `marcxml`, `turtle`, `ris` or `table`.
    syntax: String,
}

impl From<&Version> for RecordVersion {
    fn from(version: &Version) -> Self {
        // The last digit of MARC 005 is tenths of a second.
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
