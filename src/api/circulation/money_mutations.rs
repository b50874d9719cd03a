//! Charging patrons, and taking payments, waiving and refunding.

use async_graphql::{Context, ID, InputObject, Object, SimpleObject};
use stemma_circulation::ledger::Settlement;
use stemma_circulation::tables;

use super::money::{Charge, ChargeReason, Receipt};
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::scalars::{Money, ParseId};

#[derive(Default)]
pub struct MoneyMutation;

#[Object]
impl MoneyMutation {
    /// Charges a patron for damage or anything else. Fines and losses are charged automatically.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn charge_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The charge to make.")] input: ChargeCreateInput,
    ) -> Result<ChargeCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let draft = tables::Charge {
            patron_id: Some(input.patron_id.parse_id()),
            loan_id: input.loan_id.parse_id(),
            reason: input.reason.map(Into::into).unwrap_or_default(),
            amount: input.amount.0,
            note: input.note,
            ..Default::default()
        };
        let outcome = request.circulation.create_charge(&caller, draft).await;
        let (charge, errors) = split_refusals(outcome)?;
        Ok(ChargeCreatePayload { charge: charge.map(Charge), errors })
    }

    /// Takes a payment of all or part of a debt.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn payment_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The payment to take.")] input: PaymentCreateInput,
    ) -> Result<PaymentCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.circulation.take_payment(&caller, input.fields.into()).await;
        let (receipt, errors) = split_refusals(outcome)?;
        Ok(PaymentCreatePayload { receipt: receipt.map(Receipt), errors })
    }

    /// Waives all or part of a debt.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn waiver_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The debt to waive.")] input: WaiverCreateInput,
    ) -> Result<WaiverCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.circulation.waive(&caller, input.fields.into()).await;
        let (receipt, errors) = split_refusals(outcome)?;
        Ok(WaiverCreatePayload { receipt: receipt.map(Receipt), errors })
    }

    /// Hands back what was paid on a charge. The same amount is waived, so that it is not owed again.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn refund_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The charge to refund.")] input: RefundCreateInput,
    ) -> Result<RefundCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let amount = input.amount.map(|amount| amount.0);
        let outcome = request.circulation.refund(&caller, input.charge_id.parse_id(), amount, input.note).await;
        let (receipt, errors) = split_refusals(outcome)?;
        Ok(RefundCreatePayload { receipt: receipt.map(Receipt), errors })
    }
}

/// The charge to make.
#[derive(InputObject)]
pub struct ChargeCreateInput {
    /// The patron to charge.
    patron_id: ID,
    /// The amount to charge.
    amount: Money,
    /// What the charge is for: `DAMAGE`, or by default `OTHER`.
    reason: Option<ChargeReason>,
    /// The patron's loan that the charge is for. A clerk may name one that is open, has a debt, or that they have just
    /// checked in.
    loan_id: Option<ID>,
    /// What the charge is for, in words.
    note: Option<String>,
}

/// The result of `chargeCreate`.
#[derive(SimpleObject)]
pub struct ChargeCreatePayload {
    /// The new charge.
    charge: Option<Charge>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The payment to take.
#[derive(InputObject)]
pub struct PaymentCreateInput {
    #[graphql(flatten)]
    fields: SettlementFields,
}

/// The result of `paymentCreate`.
#[derive(SimpleObject)]
pub struct PaymentCreatePayload {
    /// The receipt for the payment.
    receipt: Option<Receipt>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The debt to waive.
#[derive(InputObject)]
pub struct WaiverCreateInput {
    #[graphql(flatten)]
    fields: SettlementFields,
}

/// The result of `waiverCreate`.
#[derive(SimpleObject)]
pub struct WaiverCreatePayload {
    /// The receipt for the waiver.
    receipt: Option<Receipt>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The charge to refund.
#[derive(InputObject)]
pub struct RefundCreateInput {
    /// The charge's id.
    charge_id: ID,
    /// The amount to refund. The default is all that was paid on the charge.
    amount: Option<Money>,
    /// One line to print on the receipt.
    note: Option<String>,
}

/// The result of `refundCreate`.
#[derive(SimpleObject)]
pub struct RefundCreatePayload {
    /// The receipt for the refund.
    receipt: Option<Receipt>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The input fields that a payment and a waiver share.
#[derive(InputObject)]
struct SettlementFields {
    /// The patron who owes.
    patron_id: ID,
    /// The amount to settle. The default is all that is owed.
    amount: Option<Money>,
    /// The charges to settle, in this order. The default is all of them, the oldest first.
    charge_ids: Option<Vec<ID>>,
    /// One line to print on the receipt, such as how it was paid.
    note: Option<String>,
}

impl From<SettlementFields> for Settlement {
    fn from(fields: SettlementFields) -> Self {
        Self {
            patron: fields.patron_id.parse_id(),
            amount: fields.amount.map(|amount| amount.0),
            charges: fields.charge_ids.parse_id(),
            note: fields.note,
        }
    }
}
