//! The evidence that joins editions, and the decision that works are different.

use async_graphql::{Context, Enum, ID, InputObject, Object, SimpleObject};
use stemma_cataloging::edit::Command;
use stemma_model::entity;

use super::inputs::id_texts;
use super::outcome::EditOutcome;
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::types::Instance;

pub struct Evidence(pub entity::Evidence);

/// A kind of evidence that joins editions. The strongest kinds come first.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "entity::Clue")]
pub enum Clue {
    /// A cataloger put the editions together, or changed something while they were together.
    Decision,
    /// The editions have the same hub or work URI.
    AuthorityUri,
    /// One record names the other by number.
    Link,
    /// The editions have the same standard number and title.
    Number,
    /// The editions have the same uniform title and author.
    UniformTitle,
    /// An authority record gives the titles of both editions to one creation.
    TitleAuthority,
    /// A link or a note in one record gives the other's title, as that of its original or of another edition.
    LinkedTitle,
    /// The editions have the same title and author.
    TitleProper,
    /// The title is generic or has no author, and the publisher, or the year and the number of pages, are the same too.
    Imprint,
    /// The editions have the same author, and a variant title of one, or the name of its part, is the other's title.
    VariantTitle,
    /// The editions have the same author, and one is a named part of the other.
    Whole,
    /// The editions have the same uniform title and no personal author, so the title may be that of a series.
    TitleHeading,
}

/// One reason why an edition is in its work or hub.
#[Object]
impl Evidence {
    /// The kind of evidence.
    async fn clue(&self) -> Clue {
        self.0.clue.into()
    }

    /// What this kind of evidence counts for. Editions are joined if all the reasons for and against total 60.
    async fn weight(&self) -> i32 {
        stemma_cataloging::comparison::weight_of_clue(self.0.clue).into()
    }

    /// The evidence in words, such as `same uniform title and author`.
    async fn description(&self) -> &str {
        self.0.clue.description()
    }

    /// The other edition that has the same evidence. Null if it is shared with a work that was entered by hand.
    async fn shared_with(&self, ctx: &Context<'_>) -> Result<Option<Instance>> {
        RequestContext::of(ctx).one(self.0.edition).await
    }
}

/// The works that are different.
#[derive(InputObject)]
pub struct WorkDistinguishInput {
    /// Two or more works that are not in one hub.
    ids: Vec<ID>,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `workDistinguish`.
#[derive(SimpleObject)]
pub struct WorkDistinguishPayload {
    #[graphql(flatten)]
    outcome: EditOutcome,
}

#[derive(Default)]
pub struct ReviewMutation;

#[Object]
impl ReviewMutation {
    /// Records that works are different. They leave the review queue, and no import joins them.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn work_distinguish(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The works that are different.")] input: WorkDistinguishInput,
    ) -> Result<WorkDistinguishPayload> {
        let request = RequestContext::of(ctx);
        let command = Command::DistinguishWorks { ids: id_texts(input.ids) };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(WorkDistinguishPayload { outcome })
    }
}
