//! The wording of notices and slips.

use async_graphql::{Context, Enum, InputObject, Object, SimpleObject};
use stemma_circulation::policy::Policy;
use stemma_circulation::slips;
use stemma_circulation::templates::{self, Wording};

use super::Slip;
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};

/// A preview may use all of a template's fuel, so it counts as this share of a request.
const MAX_PREVIEWS_PER_REQUEST: usize = 20;

/// The wording of a notice or a slip, in Jinja's syntax. A template can print values, and use `if` and `for`.
#[derive(SimpleObject)]
pub struct Template {
    /// The notice or slip that is worded.
    kind: TemplateKind,
    /// The template of a notice's subject or a slip's heading.
    subject: String,
    /// The template of the text. On a slip, each line is `Label: text` or plain text.
    body: String,
    /// Whether the wording is the one that comes with Stemma.
    is_built_in: bool,
    /// The values that the template can print.
    variables: Vec<TemplateVariable>,
}

impl Template {
    fn new(kind: templates::TemplateKind, policy: &Policy) -> Self {
        let Wording { subject, body } = policy.wording(kind).clone();
        let variables = kind.variables(policy).into_iter().map(|(name, example)| TemplateVariable { name, example });
        let is_built_in = !policy.templates.contains_key(&kind);
        Self { kind: kind.into(), subject, body, is_built_in, variables: variables.collect() }
    }
}

/// A value that a template can print.
#[derive(SimpleObject)]
struct TemplateVariable {
    /// The name to put between `{{` and `}}`.
    name: String,
    /// What a preview prints for it.
    example: String,
}

/// A template that has been filled in with made-up values.
#[derive(Default, SimpleObject)]
pub struct TemplatePreview {
    /// A notice's subject.
    subject: Option<String>,
    /// A notice's text.
    body: Option<String>,
    /// The slip, if the template is for one.
    slip: Option<Slip>,
    /// Why the template cannot be used. It is empty if it can.
    errors: Vec<UserError>,
}

/// What a template words.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "templates::TemplateKind")]
pub enum TemplateKind {
    /// The notice of loans that are due soon.
    DueSoon,
    /// Each notice of overdue loans.
    Overdue,
    /// The notice of overdue copies that have been marked as lost.
    Lost,
    /// The notice of automatic renewals.
    Renewed,
    /// The notice of automatic renewals that were refused.
    NotRenewed,
    /// A reminder that a librarian sends.
    Reminder,
    /// The notice that a hold can be collected.
    HoldReady,
    /// The notice that a hold is no longer ready.
    HoldDelayed,
    /// The notice that a hold has expired.
    HoldExpired,
    /// The notice that a hold can no longer be filled.
    HoldCancelled,
    /// The greeting and the signature around every mail.
    Mail,
    /// The slip of a loan.
    LoanSlip,
    /// The slip for the hold shelf.
    HoldSlip,
    /// The slip that travels with a copy.
    TransitSlip,
    /// The bill for a charge.
    Bill,
    /// The receipt for a payment, a waiver or a refund.
    Receipt,
}

#[derive(Default)]
pub struct TemplateQuery;

#[Object]
impl TemplateQuery {
    /// The wording of each notice and slip.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn templates(&self, ctx: &Context<'_>) -> Result<Option<Vec<Template>>> {
        let policy = Policy::load(RequestContext::of(ctx).db()).await?;
        Ok(Some(templates::TemplateKind::all().map(|kind| Template::new(kind, &policy)).collect()))
    }

    /// Fills a template in with made-up values, and saves nothing.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn template_preview(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The wording to try.")] input: TemplateUpdateInput,
    ) -> Result<Option<TemplatePreview>> {
        let request = RequestContext::of(ctx);
        request.spend(request.limits.nodes / MAX_PREVIEWS_PER_REQUEST)?;
        let policy = Policy::load(request.db()).await?;
        let kind = templates::TemplateKind::from(input.kind);
        let outcome = policy.preview(kind, &mut Wording { subject: input.subject, body: input.body });
        Ok(Some(match split_refusals(outcome)? {
            (Some(rendered), _) if kind.is_slip() => {
                TemplatePreview { slip: Some(Slip(slips::Slip::new(policy.name, rendered))), ..Default::default() }
            }
            (Some(rendered), _) => {
                TemplatePreview { body: Some(rendered.text()), subject: Some(rendered.subject), ..Default::default() }
            }
            (None, errors) => TemplatePreview { errors, ..Default::default() },
        }))
    }
}

#[derive(Default)]
pub struct TemplateMutation;

#[Object]
impl TemplateMutation {
    /// Replaces the wording of a notice or a slip. A template that fails its preview is refused.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn template_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The new wording.")] input: TemplateUpdateInput,
    ) -> Result<TemplateUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let kind = input.kind.into();
        let wording = Wording { subject: input.subject, body: input.body };
        let outcome = request.circulation.set_template(&caller, kind, Some(wording)).await;
        let (row, errors) = split_refusals(outcome)?;
        Ok(TemplateUpdatePayload { template: row.map(|policy| Template::new(kind, &policy)), errors })
    }

    /// Goes back to the built-in wording of a notice or a slip.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn template_reset(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The template to reset.")] input: TemplateResetInput,
    ) -> Result<TemplateResetPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let kind = input.kind.into();
        let outcome = request.circulation.set_template(&caller, kind, None).await;
        let (row, errors) = split_refusals(outcome)?;
        Ok(TemplateResetPayload { template: row.map(|policy| Template::new(kind, &policy)), errors })
    }
}

/// The new wording.
#[derive(InputObject)]
pub struct TemplateUpdateInput {
    /// The notice or slip to word.
    kind: TemplateKind,
    /// The template of a notice's subject or a slip's heading.
    subject: String,
    /// The template of the text. On a slip, each line is `Label: text` or plain text.
    body: String,
}

/// The result of `templateUpdate`.
#[derive(SimpleObject)]
pub struct TemplateUpdatePayload {
    /// The template as it now is.
    template: Option<Template>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The template to reset.
#[derive(InputObject)]
pub struct TemplateResetInput {
    /// The notice or slip to word.
    kind: TemplateKind,
}

/// The result of `templateReset`.
#[derive(SimpleObject)]
pub struct TemplateResetPayload {
    /// The template as it now is.
    template: Option<Template>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
