//! The mutations, and what their payloads have in common.

use async_graphql::{Enum, MergedObject, SimpleObject};
use stemma_model::refusal::{self, Refusal};

use crate::accounts::{SessionMutation, StaffMutation};
use crate::cataloging::CatalogingMutation;
use crate::circulation::CirculationMutation;
use crate::error::{ApiError, Result};
use crate::partners::PartnerMutation;
use crate::services::ServiceMutation;

/// Everything that changes the library. A refusal by the library's rules is in the payload's `errors`, and changes
/// nothing.
#[derive(Default, MergedObject)]
pub struct Mutation(
    SessionMutation,
    StaffMutation,
    CatalogingMutation,
    CirculationMutation,
    PartnerMutation,
    ServiceMutation,
);

/// A refusal by the library's rules. A caller without the right gets a top-level error instead.
#[derive(SimpleObject)]
pub struct UserError {
    /// The kind of refusal, for a program to act on.
    code: UserErrorCode,
    /// The reason, for a person to read.
    message: String,
    /// The path to the input field at fault, such as `["input", "title"]`. Null if no one field is.
    field: Option<Vec<String>>,
}

/// A kind of refusal.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "refusal::Code")]
pub enum UserErrorCode {
    /// A value is not allowed.
    Invalid,
    /// An id names nothing.
    NotFound,
    /// The change conflicts with what is already stored.
    Conflict,
    /// Something else depends on what would be changed or deleted.
    InUse,
    /// The username or the password is wrong.
    InvalidCredentials,
    /// Sign-in has failed too often. The message says when to try again.
    TooManyAttempts,
    /// The change would leave the library with no admin.
    LastAdmin,
    /// The copy is on loan.
    ItemOnLoan,
    /// The copy is lost, withdrawn, between branches or otherwise not at hand.
    ItemUnavailable,
    /// The copy is marked as damaged. Staff can override it.
    ItemDamaged,
    /// The copy is for use in the library. Staff can override it.
    ReferenceOnly,
    /// Another patron is waiting for the copy. Staff can override it.
    HeldForAnother,
    /// The patron has as many loans as the rules allow. Staff can override it.
    LoanLimit,
    /// The patron has as many holds as the rules allow. Staff can override it.
    HoldLimit,
    /// The loan has been renewed as often as the rules allow. Staff can override it.
    RenewalLimit,
    /// The card is past its last day. Staff can override it.
    CardExpired,
    /// The card is blocked. Staff can override it.
    PatronBlocked,
    /// The patron owes more than their category allows. Staff can override it.
    DebtLimit,
    /// The patron's category does not borrow online.
    DeskOnly,
    /// The loan has already ended.
    NotOnLoan,
    /// The patron already has a hold on the title.
    AlreadyHeld,
    /// The patron has borrowed the title that they would hold. Staff can override it.
    AlreadyOnLoan,
    /// The patron's category cannot hold a title that is on the shelf. Staff can override it.
    CopyAvailable,
    /// No copy could fill the hold. Staff can override it, as for a title on order.
    NoFittingCopy,
    /// The hold has already ended.
    HoldClosed,
    /// The amount is more than is owed, or than was paid.
    MoreThanOwed,
    /// A child would have no guardian.
    GuardianNeeded,
    /// A copy that has been lent must be marked as disposed of before a clerk deletes it.
    NotDisposedOf,
    /// The library has no mail server.
    MailUnavailable,
    /// Another booking has some of that time, or of the gap around it.
    SlotTaken,
    /// The resource is not open for all of that time.
    OutsideHours,
    /// The time for the action has passed, or more notice is needed.
    TooLate,
    /// The action cannot be taken so long in advance.
    TooFarAhead,
    /// A limit has been reached: there are already as many as are allowed, or as were ordered.
    LimitReached,
    /// The action does not apply to something with this status.
    WrongStatus,
    /// The event is for other ages.
    OutsideAgeRange,
    /// The printer cannot print the job, or takes no jobs.
    PrinterUnfit,
    /// The address is in no region that the library serves.
    OutsideServiceArea,
    /// The library has a copy of the title.
    AlreadyOwned,
    /// The order costs more than its fund has left.
    OverBudget,
    /// The change is allowed, but has a consequence that the input asked to be told of first.
    Warning,
}

impl From<Refusal> for UserError {
    fn from(refusal: Refusal) -> Self {
        let field = refusal.field.map(|name| [vec!["input".into(), name.into()], refusal.within].concat());
        Self { code: refusal.code.into(), message: refusal.message, field }
    }
}

/// Splits a rule's outcome into a payload's value and its `errors`. Any failure but a refusal stays a top-level error.
pub fn split_refusals<T>(outcome: Result<T, impl Into<ApiError>>) -> Result<(Option<T>, Vec<UserError>)> {
    match outcome.map_err(Into::into) {
        Ok(value) => Ok((Some(value), Vec::new())),
        Err(ApiError::Refused(refusals)) => Ok((None, refusals.into_iter().map(UserError::from).collect())),
        Err(error) => Err(error),
    }
}
