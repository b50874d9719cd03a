//! Adding to a patron's credit, and handing it back.

use async_graphql::{Context, ID, InputObject, Object, SimpleObject};

use super::Receipt;
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::scalars::{Money, ParseId};

#[derive(Default)]
pub struct CreditMutation;

#[Object]
impl CreditMutation {
    /// Takes money from a patron, which pays what they owe. The rest is kept as credit, and pays later charges as they
    /// arise.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn credit_add(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The money to take.")] input: CreditAddInput,
    ) -> Result<CreditAddPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome =
            request.circulation.add_credit(&caller, input.patron_id.parse_id(), input.amount.0, input.note).await;
        let (row, errors) = split_refusals(outcome)?;
        Ok(CreditAddPayload { receipt: row.map(Receipt), errors })
    }

    /// Hands back a patron's credit.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn credit_refund(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The credit to hand back.")] input: CreditRefundInput,
    ) -> Result<CreditRefundPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let amount = input.amount.map(|amount| amount.0);
        let outcome = request.circulation.refund_credit(&caller, input.patron_id.parse_id(), amount, input.note).await;
        let (row, errors) = split_refusals(outcome)?;
        Ok(CreditRefundPayload { receipt: row.map(Receipt), errors })
    }
}

/// The money to take.
#[derive(InputObject)]
pub struct CreditAddInput {
    /// The patron's id.
    patron_id: ID,
    /// The amount that the patron hands over.
    amount: Money,
    /// One line to print on the receipt.
    note: Option<String>,
}

/// The result of `creditAdd`.
#[derive(SimpleObject)]
pub struct CreditAddPayload {
    /// The receipt for the payment.
    receipt: Option<Receipt>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The credit to hand back.
#[derive(InputObject)]
pub struct CreditRefundInput {
    /// The patron's id.
    patron_id: ID,
    /// The amount to hand back. The default is all of the credit.
    amount: Option<Money>,
    /// One line to print on the receipt.
    note: Option<String>,
}

/// The result of `creditRefund`.
#[derive(SimpleObject)]
pub struct CreditRefundPayload {
    /// The receipt for the refund.
    receipt: Option<Receipt>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
