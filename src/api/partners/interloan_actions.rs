//! The steps of an interlibrary loan.

use async_graphql::{ID, InputObject};

use super::interloans::Interloan;
use crate::circulation::DeskFields;
use crate::context::RequestContext;
use crate::error::Result;
use crate::records::{Date, GraphqlValue, ParseId, actions, at_desk};
use crate::scalars::Money;
use stemma_circulation::{Transaction, refuse};
use stemma_exchange::partners::interloans::Arrival;
use stemma_exchange::partners::tables::{self, Wanted};
use stemma_model::id::Id;
use stemma_model::refusal::Code;

#[derive(InputObject)]
pub struct WantedFields {
    /// The author's name.
    author: Option<String>,
    /// The year of the edition.
    year: Option<i32>,
    /// In any usual spelling.
    isbn: Option<String>,
    /// Which part of a set.
    volume: Option<String>,
}

impl WantedFields {
    fn with_title(&self, title: &str) -> Wanted {
        let (author, isbn, volume) = (self.author.clone(), self.isbn.clone(), self.volume.clone());
        Wanted { title: title.into(), author, year: self.year, isbn, volume, control_number: None }
    }
}

impl InterloanRequestInput {
    fn partner_and_title(&self, request_context: &RequestContext) -> Result<(Id, Wanted)> {
        match (&self.record_key, &self.partner_id, &self.title) {
            (Some(key), None, None) => {
                let record = request_context.partners.offered(key)?;
                Ok((record.partner, Wanted { volume: self.wanted.volume.clone(), ..record.wanted() }))
            }
            (None, Some(partner), Some(title)) => Ok((partner.parse_id(), self.wanted.with_title(title))),
            _ => Ok(refuse(Code::Invalid, "recordKey", "Give either `recordKey`, or `partnerId` and `title`.")?),
        }
    }
}

async fn find(tx: &Transaction<'_>, id: &ID) -> Result<tables::Interloan> {
    Ok(tx.find(id.parse_id(), "interloanId").await?)
}

actions! {
    InterloanMutation |request_context, input| {
        /// Asks another library for a title: for yourself or your child, or at the desk for anyone. That library learns
        /// the title, and nothing about the patron.
        for SignedIn InterloanRequest {
            /// The `key` of a record that a search of the partners found. Only `volume` adds to it.
            record_key: Option<String>,
            /// In place of a record: the library to ask.
            partner_id: Option<ID>,
            /// In place of a record: the title.
            title: Option<String>,
            #[graphql(flatten)]
            wanted: WantedFields,
            /// The patron's card. A patron who asks for themselves leaves it out.
            card_number: Option<String>,
            /// Where to collect it. By default the patron's home branch.
            pickup_branch_id: Option<ID>,
            #[graphql(flatten)]
            desk: DeskFields,
        } => { /** The request. */ interloan: Interloan, } = {
            let (wanted, card) = (input.partner_and_title(request_context)?, input.card_number.as_deref());
            let (pickup, staff_overrides) = (input.pickup_branch_id.parse_id(), input.desk.staff_overrides());
            at_desk!(request_context, |tx| tables::Interloan::request(&mut tx, wanted, card, pickup, &staff_overrides).await?.into())
        };

        /// Records a request that a partner has made by mail or telephone.
        for Clerk InterloanEnter {
            /// The library that asks.
            partner_id: ID,
            /// The title.
            title: String,
            #[graphql(flatten)]
            wanted: WantedFields,
        } => { /** The request. */ interloan: Interloan, } = at_desk!(request_context, |tx| {
            let partner = tx.find(input.partner_id.parse_id(), "partnerId").await?;
            tables::Interloan::enter(&mut tx, &partner, input.wanted.with_title(&input.title), None).await?.into()
        });

        /// At the lender, lends a copy to the partner's card. At the borrower, only notes that it is on its way.
        for Clerk InterloanShip {
            /// The interlibrary loan.
            interloan_id: ID,
            /// The lender's copy. One of another title is refused with `NO_FITTING_COPY`, which can be overridden.
            barcode: Option<String>,
            #[graphql(flatten)]
            desk: DeskFields,
        } => { /** It as it now is. */ interloan: Interloan, } = at_desk!(request_context, |tx| {
            let loan = find(&tx, &input.interloan_id).await?;
            loan.ship(&mut tx, input.barcode.as_deref(), &input.desk.staff_overrides()).await?.into()
        });

        /// At the borrower, enters a copy and holds it for the patron, who is told once it is at their branch. At the
        /// lender, only notes that it has arrived.
        for Clerk InterloanReceive {
            /// The interlibrary loan.
            interloan_id: ID,
            /// The barcode to lend it by, which may be the lender's. By default one is made.
            barcode: Option<String>,
            /// Where it has arrived. By default your own branch, or else the pickup branch.
            branch_id: Option<ID>,
            /// When the lender wants it back, if its server has not said.
            due_on: Option<Date>,
        } => { /** It as it now is. */ interloan: Interloan, } = at_desk!(request_context, |tx| {
            let (barcode, branch, due_on) = (input.barcode.clone(), input.branch_id.parse_id(), GraphqlValue::from_graphql(input.due_on));
            find(&tx, &input.interloan_id).await?.receive(&mut tx, Arrival { barcode, branch, due_on }).await?.into()
        });

        /// Lends the copy that has come to the patron who asked for it. `loanCheckOut` does the same.
        for Clerk InterloanLend {
            /// The interlibrary loan.
            interloan_id: ID,
            /// The branch that lends. By default your own, or else where the copy is.
            branch_id: Option<ID>,
            #[graphql(flatten)]
            desk: DeskFields,
        } => { /** It as it now is. */ interloan: Interloan, } = at_desk!(request_context, |tx| {
            let loan = find(&tx, &input.interloan_id).await?;
            loan.lend(&mut tx, input.branch_id.parse_id(), &input.desk.staff_overrides()).await?.into()
        });

        /// At the borrower, deletes the copy, which must have been checked in. At the lender, only notes that it is on
        /// its way back.
        for Clerk InterloanSendBack {
            /// The interlibrary loan.
            interloan_id: ID,
        } => { /** It as it now is. */ interloan: Interloan, } =
            at_desk!(request_context, |tx| find(&tx, &input.interloan_id).await?.send_back(&mut tx).await?.into());

        /// Records that the lender has its copy again. At the lender it checks the copy in, and `loanCheckIn` does the same.
        for Clerk InterloanComplete {
            /// The interlibrary loan.
            interloan_id: ID,
            /// Where the copy has arrived. By default your own branch, or else where it left from.
            branch_id: Option<ID>,
        } => { /** It as it now is. */ interloan: Interloan, } = at_desk!(request_context, |tx| {
            find(&tx, &input.interloan_id).await?.complete(&mut tx, input.branch_id.parse_id()).await?.into()
        });

        /// Withdraws a request that has not been shipped. Its patron may, as well as the desk.
        for SignedIn InterloanCancel {
            /// The interlibrary loan.
            interloan_id: ID,
        } => { /** It as it now is. */ interloan: Interloan, } =
            at_desk!(request_context, |tx| find(&tx, &input.interloan_id).await?.cancel(&mut tx).await?.into());

        /// Records that the lender cannot supply the title. The borrower's patron is told.
        for Clerk InterloanDecline {
            /// The interlibrary loan.
            interloan_id: ID,
            /// Why, for the other library and its patron to read.
            reason: Option<String>,
        } => { /** It as it now is. */ interloan: Interloan, } = at_desk!(request_context, |tx| {
            find(&tx, &input.interloan_id).await?.decline(&mut tx, input.reason.clone()).await?.into()
        });

        /// Records that the copy is lost, and charges the card that has it on loan.
        for Clerk InterloanLose {
            /// The interlibrary loan.
            interloan_id: ID,
            /// What to charge. By default the copy's price, or else the fee of the card's category.
            charge: Option<Money>,
        } => { /** It as it now is. */ interloan: Interloan, } =
            at_desk!(request_context, |tx| find(&tx, &input.interloan_id).await?.lose(&mut tx, input.charge.map(|it| it.0)).await?.into());

        /// At the borrower, records a new day by which the lender wants its copy back. The patron can then renew up to it.
        for Clerk InterloanExtend {
            /// The interlibrary loan.
            interloan_id: ID,
            /// The day.
            due_on: Date,
        } => { /** It as it now is. */ interloan: Interloan, } = at_desk!(request_context, |tx| {
            find(&tx, &input.interloan_id).await?.set_due_day(&mut tx, input.due_on.0).await?.into()
        });
    }
}
