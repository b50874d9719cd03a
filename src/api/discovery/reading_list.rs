//! Tells a reader which works of a reading list the library has.

use async_graphql::{Context, Object};
use stemma_cataloging::cited::{EntryMatch, Shortlist};
use stemma_formats::bibliography;
use stemma_model::text::nfc;

use crate::context::RequestContext;
use crate::error::{ApiError, Result};
use crate::types::{Instance, Work};

const MAX_ENTRIES: usize = 200;
const MAX_CHARACTERS: usize = 100_000;
/// Reading an entry and looking up its keys counts as this many nodes.
const NODES_PER_ENTRY: usize = 5;

pub struct ReadingListEntry {
    text: String,
    found: EntryMatch,
}

/// One entry of a reading list, and what it names in the catalog.
#[Object]
impl ReadingListEntry {
    /// The entry as one line, without its number.
    async fn text(&self) -> &str {
        &self.text
    }

    /// The work that the entry names, if the catalog certainly has it. Its `availability` says where the copies are.
    async fn work(&self, ctx: &Context<'_>) -> Result<Option<Work>> {
        RequestContext::of(ctx).one(self.found.cited.map(|end| end.work)).await
    }

    /// The very edition, if the entry's identifier or year picks one out.
    async fn instance(&self, ctx: &Context<'_>) -> Result<Option<Instance>> {
        RequestContext::of(ctx).one(self.found.cited.and_then(|end| end.instance)).await
    }

    /// Up to five works that the entry may name, the likeliest first. It is empty if `work` is certain.
    async fn proposals(&self, ctx: &Context<'_>) -> Result<Vec<Work>> {
        RequestContext::of(ctx).many(&self.found.proposed).await
    }
}

#[derive(Default)]
pub struct ReadingListQuery;

#[Object]
impl ReadingListQuery {
    /// Splits a reading list into entries, and finds each in the catalog. Nothing is stored.
    async fn reading_list(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Up to 200 citations in any style, DOIs or ISBNs, in up to 100,000 characters.")] text: String,
        #[graphql(
            desc = "Whether each line is one entry. Otherwise an entry may run over several lines.",
            default_with = "Some(false)"
        )]
        entry_per_line: Option<bool>,
    ) -> Result<Vec<ReadingListEntry>> {
        let request = RequestContext::of(ctx);
        let too_long =
            |limit: String| ApiError::BadInput(format!("A reading list may have {limit}. Send it in parts."));
        if text.chars().count() > MAX_CHARACTERS {
            return Err(too_long(format!("{MAX_CHARACTERS} characters")));
        }
        let split = if entry_per_line == Some(true) { bibliography::entry_per_line } else { bibliography::entries };
        let texts = split(&nfc(&text));
        if texts.len() > MAX_ENTRIES {
            return Err(too_long(format!("{MAX_ENTRIES} entries, and this has {}", texts.len())));
        }
        request.spend(texts.len() * NODES_PER_ENTRY)?;

        let database = request.circulation.database.clone();
        let viewer = request.viewer();
        let entries = texts.clone();
        let shortlist =
            request.spawn(async move { Shortlist::look_up(database.reader(), &entries, viewer).await }).await?;
        request.spend(shortlist.candidate_count())?;
        let database = request.circulation.database.clone();
        let matches = request.spawn(async move { shortlist.compare(database.reader()).await }).await?;
        Ok(texts.into_iter().zip(matches).map(|(text, found)| ReadingListEntry { text, found }).collect())
    }
}
