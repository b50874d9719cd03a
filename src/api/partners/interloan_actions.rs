//! The steps of an interlibrary loan.

use async_graphql::{ID, InputObject};

use super::interloans::Interloan;
use crate::api::circulation::DeskFields;
use crate::api::fault::Result;
use crate::api::records::{Date, Exposed, Named, actions, at_desk};
use crate::api::visit::Visit;
use crate::circulation::{Desk, refuse};
use crate::model::id::Id;
use crate::model::money::Money;
use crate::model::refusal::Code;
use crate::partners::interloans::Arrival;
use crate::partners::tables::{self, Wanted};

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
    fn partner_and_title(&self, visit: &Visit) -> Result<(Id, Wanted)> {
        match (&self.record_key, &self.partner_id, &self.title) {
            (Some(key), None, None) => {
                let record = visit.partners.offered(key)?;
                Ok((record.partner, Wanted { volume: self.wanted.volume.clone(), ..record.wanted() }))
            }
            (None, Some(partner), Some(title)) => Ok((partner.named(), self.wanted.with_title(title))),
            _ => Ok(refuse(Code::Invalid, "recordKey", "Give either `recordKey`, or `partnerId` and `title`.")?),
        }
    }
}

async fn find(desk: &Desk<'_>, id: &ID) -> Result<tables::Interloan> {
    Ok(desk.find(id.named(), "interloanId").await?)
}

actions! {
    InterloanMutation |visit, input| {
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
            let (wanted, card) = (input.partner_and_title(visit)?, input.card_number.as_deref());
            let (pickup, discretion) = (input.pickup_branch_id.named(), input.desk.discretion());
            at_desk!(visit, |desk| tables::Interloan::request(&mut desk, wanted, card, pickup, &discretion).await?.into())
        };

        /// Records a request that a partner has made by mail or telephone.
        for Clerk InterloanEnter {
            /// The library that asks.
            partner_id: ID,
            /// The title.
            title: String,
            #[graphql(flatten)]
            wanted: WantedFields,
        } => { /** The request. */ interloan: Interloan, } = at_desk!(visit, |desk| {
            let partner = desk.find(input.partner_id.named(), "partnerId").await?;
            tables::Interloan::enter(&mut desk, &partner, input.wanted.with_title(&input.title), None).await?.into()
        });

        /// At the lender, lends a copy to the partner's card. At the borrower, only notes that it is on its way.
        for Clerk InterloanShip {
            /// The interlibrary loan.
            interloan_id: ID,
            /// The lender's copy. One of another title is refused with `NO_FITTING_COPY`, which can be overridden.
            barcode: Option<String>,
            #[graphql(flatten)]
            desk: DeskFields,
        } => { /** It as it now is. */ interloan: Interloan, } = at_desk!(visit, |desk| {
            let loan = find(&desk, &input.interloan_id).await?;
            loan.ship(&mut desk, input.barcode.as_deref(), &input.desk.discretion()).await?.into()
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
        } => { /** It as it now is. */ interloan: Interloan, } = at_desk!(visit, |desk| {
            let (barcode, branch, due_on) = (input.barcode.clone(), input.branch_id.named(), Exposed::take(input.due_on));
            find(&desk, &input.interloan_id).await?.receive(&mut desk, Arrival { barcode, branch, due_on }).await?.into()
        });

        /// Lends the copy that has come to the patron who asked for it. `loanCheckOut` does the same.
        for Clerk InterloanLend {
            /// The interlibrary loan.
            interloan_id: ID,
            /// The branch that lends. By default your own, or else where the copy is.
            branch_id: Option<ID>,
            #[graphql(flatten)]
            desk: DeskFields,
        } => { /** It as it now is. */ interloan: Interloan, } = at_desk!(visit, |desk| {
            let loan = find(&desk, &input.interloan_id).await?;
            loan.lend(&mut desk, input.branch_id.named(), &input.desk.discretion()).await?.into()
        });

        /// At the borrower, deletes the copy, which must have been checked in. At the lender, only notes that it is on
        /// its way back.
        for Clerk InterloanSendBack {
            /// The interlibrary loan.
            interloan_id: ID,
        } => { /** It as it now is. */ interloan: Interloan, } =
            at_desk!(visit, |desk| find(&desk, &input.interloan_id).await?.send_back(&mut desk).await?.into());

        /// Records that the lender has its copy again. At the lender it checks the copy in, and `loanCheckIn` does the same.
        for Clerk InterloanComplete {
            /// The interlibrary loan.
            interloan_id: ID,
            /// Where the copy has arrived. By default your own branch, or else where it left from.
            branch_id: Option<ID>,
        } => { /** It as it now is. */ interloan: Interloan, } = at_desk!(visit, |desk| {
            find(&desk, &input.interloan_id).await?.complete(&mut desk, input.branch_id.named()).await?.into()
        });

        /// Withdraws a request that has not been shipped. Its patron may, as well as the desk.
        for SignedIn InterloanCancel {
            /// The interlibrary loan.
            interloan_id: ID,
        } => { /** It as it now is. */ interloan: Interloan, } =
            at_desk!(visit, |desk| find(&desk, &input.interloan_id).await?.cancel(&mut desk).await?.into());

        /// Records that the lender cannot supply the title. The borrower's patron is told.
        for Clerk InterloanDecline {
            /// The interlibrary loan.
            interloan_id: ID,
            /// Why, for the other library and its patron to read.
            reason: Option<String>,
        } => { /** It as it now is. */ interloan: Interloan, } = at_desk!(visit, |desk| {
            find(&desk, &input.interloan_id).await?.decline(&mut desk, input.reason.clone()).await?.into()
        });

        /// Records that the copy is lost, and charges the card that has it on loan.
        for Clerk InterloanLose {
            /// The interlibrary loan.
            interloan_id: ID,
            /// What to charge. By default the copy's price, or else the fee of the card's category.
            charge: Option<Money>,
        } => { /** It as it now is. */ interloan: Interloan, } =
            at_desk!(visit, |desk| find(&desk, &input.interloan_id).await?.lose(&mut desk, input.charge).await?.into());

        /// At the borrower, records a new day by which the lender wants its copy back. The patron can then renew up to it.
        for Clerk InterloanExtend {
            /// The interlibrary loan.
            interloan_id: ID,
            /// The day.
            due_on: Date,
        } => { /** It as it now is. */ interloan: Interloan, } = at_desk!(visit, |desk| {
            find(&desk, &input.interloan_id).await?.set_due_day(&mut desk, input.due_on.0).await?.into()
        });
    }
}
