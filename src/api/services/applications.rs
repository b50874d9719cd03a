//! Applications for a card.

use async_graphql::{Context, Enum, ID, InputObject, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_services::forms::{self, Approval, Forms};

use super::areas::ServiceArea;
use crate::access::{Access, access};
use crate::circulation::{Branch, Patron, Region, Slip};
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::records::{FromRow, StaffMember};
use crate::scalars::{Date, GraphqlValue, ParseId};

#[derive(Clone)]
pub struct CardApplication(pub forms::CardApplication);

impl From<forms::CardApplication> for CardApplication {
    fn from(row: forms::CardApplication) -> Self {
        Self(row)
    }
}

impl FromRow for CardApplication {
    type Row = forms::CardApplication;
}

/// An application for a library card. Only librarians may see it.
#[Object]
impl CardApplication {
    /// The application's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// Whether the application is pending, approved or declined.
    async fn status(&self) -> CardApplicationStatus {
        self.0.status.into()
    }

    /// The applicant's given name.
    async fn given_name(&self) -> Option<&str> {
        self.0.given_name.as_deref()
    }

    /// The applicant's family name, or their only name.
    async fn family_name(&self) -> &str {
        &self.0.family_name
    }

    /// The applicant's postal address.
    async fn address(&self) -> String {
        self.0.address()
    }

    /// The served region in which the address lies.
    async fn region(&self, ctx: &Context<'_>) -> Result<Option<Region>> {
        RequestContext::of(ctx).live(self.0.region_id).await
    }

    /// The applicant's email address, which has not been verified.
    async fn email(&self) -> Option<&str> {
        self.0.email.as_deref()
    }

    /// The applicant's telephone number.
    async fn phone(&self) -> Option<&str> {
        self.0.phone.as_deref()
    }

    /// The applicant's date of birth.
    async fn birth_date(&self) -> Option<Date> {
        self.0.birth_date.to_graphql()
    }

    /// A minor's guardian, in the applicant's own words.
    async fn guardian(&self) -> Option<&str> {
        self.0.guardian.as_deref()
    }

    /// The home branch that the applicant asked for.
    async fn branch(&self, ctx: &Context<'_>) -> Result<Option<Branch>> {
        RequestContext::of(ctx).live(self.0.branch_id).await
    }

    /// The patrons who have the applicant's email address, or their family name and date of birth.
    async fn likely_duplicates(&self, ctx: &Context<'_>) -> Result<Connection<Patron>> {
        let request = RequestContext::of(ctx);
        let listing = self.0.likely_duplicates(request.db()).await?;
        Connection::from_rows(ctx, listing)
    }

    /// Why the application was declined.
    async fn reason(&self) -> Option<&str> {
        self.0.reason.as_deref()
    }

    /// The patron whom the approval created.
    async fn patron(&self, ctx: &Context<'_>) -> Result<Option<Patron>> {
        RequestContext::of(ctx).live(self.0.patron_id).await
    }

    /// When the application was sent.
    async fn created_at(&self) -> DateTime<Utc> {
        self.0.created_at.to_graphql()
    }

    /// When the application was approved or declined.
    async fn decided_at(&self) -> Option<DateTime<Utc>> {
        self.0.decided_at.to_graphql()
    }

    /// The member of staff who approved or declined the application.
    async fn decided_by(&self, ctx: &Context<'_>) -> Result<Option<StaffMember>> {
        RequestContext::of(ctx).staff_member(self.0.decided_by).await
    }
}

/// The state of an application for a card.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "forms::ApplicationStatus")]
pub enum CardApplicationStatus {
    /// The application waits for a librarian.
    Pending,
    /// The applicant has become a patron.
    Approved,
    /// The application was declined, and is deleted after a month.
    Declined,
}

#[derive(Default)]
pub struct ApplicationQuery;

#[Object]
impl ApplicationQuery {
    /// The regions in which one must live to apply for a card, by name. If there are none, anyone may apply.
    async fn served_regions(&self, ctx: &Context<'_>) -> Result<Vec<Region>> {
        let request = RequestContext::of(ctx);
        request.records(forms::served_regions(request.db()).await?)
    }

    /// The towns and postal codes of the served regions, in the order in which they were entered.
    async fn service_areas(&self, ctx: &Context<'_>) -> Result<Connection<ServiceArea>> {
        Connection::from_rows(ctx, forms::list_service_areas())
    }

    /// The applications for a card, the oldest first.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn card_applications(
        &self,
        ctx: &Context<'_>,
        #[graphql(
            desc = "Lists only applications with this status.",
            default_with = "Some(CardApplicationStatus::Pending)"
        )]
        status: Option<CardApplicationStatus>,
        #[graphql(desc = "Lists only the applications for this branch.")] branch_id: Option<ID>,
    ) -> Option<Result<Connection<CardApplication>>> {
        let request = RequestContext::of(ctx);
        let status = status.unwrap_or(CardApplicationStatus::Pending);
        let listing = forms::list_applications(status.into(), branch_id.parse_id());
        Some(Access::Librarian.admit(request).and_then(|()| Connection::from_rows(ctx, listing)))
    }

    /// Looks up an application for a card by its id.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn card_application(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The application's id.")] id: ID,
    ) -> Option<Result<CardApplication>> {
        let request = RequestContext::of(ctx);
        Access::Librarian.guard(request, request.live(id.parse_id())).await
    }
}

#[derive(Default)]
pub struct ApplicationMutation;

#[Object]
impl ApplicationMutation {
    /// Applies for a card, with no account needed. The address must lie in one of `servedRegions`. Applicants are
    /// rate-limited.
    #[graphql(directive = access::apply(Access::Anyone))]
    async fn card_application_submit(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The applicant's details.")] input: CardApplicationSubmitInput,
    ) -> Result<CardApplicationSubmitPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller().ok();
        let application = forms::CardApplication {
            given_name: input.given_name,
            family_name: input.family_name,
            street: input.street,
            town: input.town,
            postal_code: input.postal_code,
            branch_id: input.branch_id.parse_id(),
            email: input.email,
            phone: input.phone,
            birth_date: input.birth_date.map(|day| day.0),
            guardian: input.guardian,
            ..Default::default()
        };
        let outcome =
            Forms::new(&request.circulation).apply_for_card(caller.as_deref(), application, request.address).await;
        let (application, errors) = split_refusals(outcome)?;
        Ok(CardApplicationSubmitPayload { reference: application.map(|application| application.id.into()), errors })
    }

    /// Approves an application, which makes the applicant a patron.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn card_application_approve(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The application to approve, and the terms of the new card.")]
        input: CardApplicationApproveInput,
    ) -> Result<CardApplicationApprovePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.card_application_id.parse_id();
        let approval = Approval {
            category: input.category_id.parse_id(),
            card_number: input.card_number,
            branch: input.branch_id.parse_id(),
            guardians: input.guardian_ids.parse_id(),
            expiry_date: input.expiry_date.map(|day| day.0),
        };
        let outcome = Forms::new(&request.circulation).approve_application(&caller, id, approval).await;
        let (approved, errors) = split_refusals(outcome)?;
        Ok(match approved {
            Some(approved) => CardApplicationApprovePayload {
                card_application: Some(CardApplication(approved.application)),
                patron: Some(approved.patron.into()),
                letter: Some(Slip(approved.letter)),
                errors,
            },
            None => CardApplicationApprovePayload { card_application: None, patron: None, letter: None, errors },
        })
    }

    /// Declines an application, and mails the applicant if they gave an email address.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn card_application_decline(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The application to decline.")] input: CardApplicationDeclineInput,
    ) -> Result<CardApplicationDeclinePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.card_application_id.parse_id();
        let outcome = Forms::new(&request.circulation).decline_application(&caller, id, input.reason).await;
        let (application, errors) = split_refusals(outcome)?;
        Ok(CardApplicationDeclinePayload { card_application: application.map(CardApplication), errors })
    }

    /// Writes a new patron's letter again, with a new code, as long as they have no password.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn card_letter_reissue(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The application whose letter to write again.")] input: CardLetterReissueInput,
    ) -> Result<CardLetterReissuePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.card_application_id.parse_id();
        let outcome = Forms::new(&request.circulation).reissue_card_letter(&caller, id).await;
        let (letter, errors) = split_refusals(outcome)?;
        Ok(CardLetterReissuePayload { letter: letter.map(Slip), errors })
    }
}

/// The applicant's details.
#[derive(InputObject)]
pub struct CardApplicationSubmitInput {
    /// Your given name.
    given_name: Option<String>,
    /// Your family name, or your only name.
    family_name: String,
    /// The street and number to which the card is posted.
    street: String,
    /// Your town or village.
    town: String,
    /// Your postal code.
    postal_code: Option<String>,
    /// The branch that you will use most.
    branch_id: ID,
    /// The email address to which the decision and later notices are sent.
    email: Option<String>,
    /// Your telephone number.
    phone: Option<String>,
    /// Your date of birth.
    birth_date: Option<Date>,
    /// A guardian's name or card number, which a minor must give.
    guardian: Option<String>,
}

/// The result of `cardApplicationSubmit`.
#[derive(SimpleObject)]
pub struct CardApplicationSubmitPayload {
    /// The id to quote when asking about the application.
    reference: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The application to approve, and the terms of the new card.
#[derive(InputObject)]
pub struct CardApplicationApproveInput {
    /// A pending application.
    card_application_id: ID,
    /// The patron category whose rules the new patron borrows under.
    category_id: ID,
    /// The number on the card. By default one is assigned.
    card_number: Option<String>,
    /// The home branch, if it is not the one that the applicant asked for.
    branch_id: Option<ID>,
    /// The patrons who are the applicant's guardians. A child needs at least one.
    guardian_ids: Option<Vec<ID>>,
    /// The last day on which the card works.
    expiry_date: Option<Date>,
}

/// The result of `cardApplicationApprove`.
#[derive(SimpleObject)]
pub struct CardApplicationApprovePayload {
    /// The approved application.
    card_application: Option<CardApplication>,
    /// The new patron.
    patron: Option<Patron>,
    /// The letter to post with the card, which is shown only this once. Its code works in `passwordReset` for 30 days.
    #[graphql(tag = "secret")]
    letter: Option<Slip>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The application to decline.
#[derive(InputObject)]
pub struct CardApplicationDeclineInput {
    /// A pending application.
    card_application_id: ID,
    /// The reason, which the applicant is told.
    reason: Option<String>,
}

/// The result of `cardApplicationDecline`.
#[derive(SimpleObject)]
pub struct CardApplicationDeclinePayload {
    /// The declined application.
    card_application: Option<CardApplication>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The application whose letter to write again.
#[derive(InputObject)]
pub struct CardLetterReissueInput {
    /// An approved application.
    card_application_id: ID,
}

/// The result of `cardLetterReissue`.
#[derive(SimpleObject)]
pub struct CardLetterReissuePayload {
    /// The new letter. The code in the earlier one no longer works.
    #[graphql(tag = "secret")]
    letter: Option<Slip>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
