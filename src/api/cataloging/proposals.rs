//! The review queue, and the mutations that decide its proposals.

use async_graphql::{Context, Enum, ID, InputObject, Object, SimpleObject};
use stemma_cataloging::edit::{Acceptance, Command};
use stemma_cataloging::review::{self, ProposalId, Queued};
use stemma_model::distinct;
use stemma_model::entity;
use stemma_model::id::{Id, Kind};

use super::inputs::id_texts;
use super::outcome::EditOutcome;
use crate::access::{Access, access};
use crate::connection::{Connection, Paging};
use crate::context::RequestContext;
use crate::error::Result;
use crate::types::{Agent, Instance, Reference, Work};

/// What a proposal says, and so what accepting it does.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "review::ProposalKind")]
pub enum ProposalKind {
    /// The two `works` are one. Accepting merges them.
    SameWork,
    /// The two `works` are one creation, as an original and its translation are. Accepting puts them in one hub.
    Translation,
    /// The two `instances` are one edition. Accepting merges them.
    DuplicateEdition,
    /// The two `agents` are one person. Accepting merges them.
    SamePerson,
    /// The two `agents` are one publisher. Accepting merges them.
    SamePublisher,
    /// The two `instances` are grouped, and should not be. Accepting takes the second out of the first one's family.
    DoubtfulGroup,
    /// The `reference` cites the one work in `works`. Accepting links them.
    Citation,
}

/// A fact that speaks for or against a match.
#[derive(SimpleObject)]
struct ProposalReason {
    /// The fact in words.
    text: String,
    /// How much it counts. It is positive if the fact speaks for the two being the same, and negative if against.
    weight: i16,
}

/// How many proposals of one kind wait.
#[derive(SimpleObject)]
struct ProposalCount {
    /// The kind of proposal.
    kind: ProposalKind,
    /// How many are in the queue.
    count: i64,
}

#[derive(Clone)]
pub struct DoubtfulPair(Queued);

impl DoubtfulPair {
    fn ends(&self, kind: Kind) -> Vec<Id> {
        self.0.id.pair.into_iter().filter(|id| id.kind() == kind).collect()
    }

    async fn load_reasons(&self, ctx: &Context<'_>) -> Result<Vec<review::Reason>> {
        Ok(review::reasons(RequestContext::of(ctx).db(), self.0.id).await?.unwrap_or_default())
    }
}

/// A proposal about two works, editions or agents. Decide it with `proposalsAccept` or `proposalsReject`.
#[Object]
impl DoubtfulPair {
    /// The id to decide it by. It is the same whenever the same thing is proposed.
    async fn proposal_id(&self) -> ID {
        self.0.id.to_string().into()
    }

    /// What is proposed.
    async fn kind(&self) -> ProposalKind {
        self.0.id.kind.into()
    }

    /// The two works, the older first, or those of the two editions. It is empty for a pair of agents.
    async fn works(&self, ctx: &Context<'_>) -> Result<Vec<Work>> {
        let request = RequestContext::of(ctx);
        let editions = request.peek::<entity::Instance>(&self.ends(Kind::Instance)).await?;
        request.many(&distinct(self.ends(Kind::Work).into_iter().chain(editions.iter().map(|it| it.work)))).await
    }

    /// The two editions. It is empty unless the proposal is about editions.
    async fn instances(&self, ctx: &Context<'_>) -> Result<Vec<Instance>> {
        RequestContext::of(ctx).many(&self.ends(Kind::Instance)).await
    }

    /// The two agents, the older first. It is empty unless the proposal is about agents.
    async fn agents(&self, ctx: &Context<'_>) -> Result<Vec<Agent>> {
        RequestContext::of(ctx).many(&self.ends(Kind::Agent)).await
    }

    /// The entry of a bibliography. Null unless the kind is `CITATION`.
    async fn reference(&self, ctx: &Context<'_>) -> Result<Option<Reference>> {
        RequestContext::of(ctx).one(self.ends(Kind::Reference).pop()).await
    }

    /// The facts for and against.
    async fn reasons(&self, ctx: &Context<'_>) -> Result<Vec<ProposalReason>> {
        let reasons = self.load_reasons(ctx).await?;
        Ok(reasons.into_iter().map(|it| ProposalReason { text: it.text, weight: it.weight }).collect())
    }

    /// The reasons in one line: what the two share, and then what speaks against them.
    async fn reason(&self, ctx: &Context<'_>) -> Result<String> {
        let (shared, against): (Vec<_>, Vec<_>) =
            self.load_reasons(ctx).await?.into_iter().partition(|it| it.weight > 0);
        let sides = [shared, against].into_iter().filter(|side| !side.is_empty());
        let lists = sides.map(|side| Vec::from_iter(side.into_iter().map(|it| it.text)).join(", "));
        Ok(Vec::from_iter(lists).join(", but "))
    }

    /// A score from 0 to 100. It orders the queue, and is not a probability.
    async fn score(&self) -> u8 {
        self.0.likelihood
    }
}

#[derive(Default)]
pub struct ProposalQuery;

#[Object]
impl ProposalQuery {
    /// What matching is in doubt about and leaves to a cataloger, the likeliest first.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn review_queue(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the proposals of this kind.")] kind: Option<ProposalKind>,
    ) -> Result<Connection<DoubtfulPair>> {
        let request = RequestContext::of(ctx);
        let paging = Paging::of(ctx)?;
        let queue = review::queue(request.db(), kind.map(Into::into)).await?;
        let entries = queue.into_iter().map(|queued| (queued.id, DoubtfulPair(queued)));
        Connection::from_values(request, &paging, entries, ProposalId::parse)
    }

    /// How many proposals of each kind are in the review queue. A kind with none is left out.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn review_counts(&self, ctx: &Context<'_>) -> Result<Vec<ProposalCount>> {
        let counts = review::counts(RequestContext::of(ctx).db()).await?;
        Ok(counts.into_iter().map(|(kind, count)| ProposalCount { kind: kind.into(), count }).collect())
    }
}

/// The proposals to accept.
#[derive(InputObject)]
pub struct ProposalsAcceptInput {
    /// The `proposalId`s of 1 to 100 proposals, of any kinds.
    ids: Vec<ID>,
    /// `SAME_WORK` or `TRANSLATION`, to accept proposals about two works as that in place of their own kind.
    #[graphql(name = "as")]
    as_kind: Option<ProposalKind>,
    /// The works, editions or agents that stay where their pair is merged. By default the older one stays, or the
    /// agent with the better form of the name.
    keep_ids: Option<Vec<ID>>,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `proposalsAccept`.
#[derive(SimpleObject)]
pub struct ProposalsAcceptPayload {
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The proposals to reject.
#[derive(InputObject)]
pub struct ProposalsRejectInput {
    /// The `proposalId`s of 1 to 100 proposals, of any kinds.
    ids: Vec<ID>,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `proposalsReject`.
#[derive(SimpleObject)]
pub struct ProposalsRejectPayload {
    #[graphql(flatten)]
    outcome: EditOutcome,
}

#[derive(Default)]
pub struct ProposalMutation;

#[Object]
impl ProposalMutation {
    /// Carries out proposals as one change. If any has left the queue, all are refused as `CONFLICT`.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn proposals_accept(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The proposals to accept.")] input: ProposalsAcceptInput,
    ) -> Result<ProposalsAcceptPayload> {
        let command = Command::AcceptProposals(Acceptance {
            ids: id_texts(input.ids),
            as_kind: input.as_kind.map(Into::into),
            keep_ids: id_texts(input.keep_ids.unwrap_or_default()),
        });
        Ok(ProposalsAcceptPayload { outcome: EditOutcome::of(RequestContext::of(ctx), command, input.dry_run).await? })
    }

    /// Records as one change that proposals are wrong. No import brings them back. If any has left the queue, all are
    /// refused as `CONFLICT`.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn proposals_reject(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The proposals to reject.")] input: ProposalsRejectInput,
    ) -> Result<ProposalsRejectPayload> {
        let command = Command::RejectProposals { ids: id_texts(input.ids) };
        Ok(ProposalsRejectPayload { outcome: EditOutcome::of(RequestContext::of(ctx), command, input.dry_run).await? })
    }
}
