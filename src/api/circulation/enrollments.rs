//! Patrons' enrollments at schools.

use async_graphql::{Context, ID, InputObject, Object, SimpleObject};
use stemma_circulation::tables;

use super::{Patron, School};
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::records::FromRow;
use crate::scalars::{ParseId, set_if_given};

#[derive(Clone)]
pub struct Enrollment(pub tables::Enrollment);

impl From<tables::Enrollment> for Enrollment {
    fn from(row: tables::Enrollment) -> Self {
        Self(row)
    }
}

impl FromRow for Enrollment {
    type Row = tables::Enrollment;
}

/// A patron's enrollment at a school.
#[Object]
impl Enrollment {
    /// The enrollment's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The patron who is enrolled.
    async fn patron(&self, ctx: &Context<'_>) -> Result<Patron> {
        RequestContext::of(ctx).referred(self.0.patron_id).await
    }

    /// The school that the patron studies at.
    async fn school(&self, ctx: &Context<'_>) -> Result<School> {
        RequestContext::of(ctx).referred(self.0.school_id).await
    }

    /// The patron's student number at the school.
    async fn student_number(&self) -> &str {
        &self.0.student_number
    }

    /// Whether a librarian has verified the enrollment.
    async fn is_confirmed(&self) -> bool {
        self.0.is_confirmed
    }
}

#[derive(Default)]
pub struct EnrollmentMutation;

#[Object]
impl EnrollmentMutation {
    /// Records that a patron studies at a school. The enrollment waits for a librarian to confirm it.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn enrollment_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The enrollment to create.")] input: EnrollmentCreateInput,
    ) -> Result<EnrollmentCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let mut row = tables::Enrollment::default();
        input.fill(&mut row);
        let outcome = request.circulation.create(&caller, row).await;
        let (enrollment, errors) = split_refusals(outcome)?;
        Ok(EnrollmentCreatePayload { enrollment: enrollment.map(Enrollment), errors })
    }

    /// Changes or confirms an enrollment. One that a patron changes must be confirmed again.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn enrollment_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The enrollment and its changes.")] input: EnrollmentUpdateInput,
    ) -> Result<EnrollmentUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.enrollment_id.parse_id();
        let outcome = request.circulation.update(&caller, id, "enrollmentId", |row| input.apply(row)).await;
        let (enrollment, errors) = split_refusals(outcome)?;
        Ok(EnrollmentUpdatePayload { enrollment: enrollment.map(Enrollment), errors })
    }

    /// Ends an enrollment.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn enrollment_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The enrollment to delete.")] input: EnrollmentDeleteInput,
    ) -> Result<EnrollmentDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request
            .circulation
            .delete::<tables::Enrollment>(&caller, input.enrollment_id.parse_id(), "enrollmentId")
            .await;
        let (deleted_id, errors) = split_refusals(outcome)?;
        Ok(EnrollmentDeletePayload { deleted_id: deleted_id.map(ID::from), errors })
    }
}

/// The result of `enrollmentCreate`.
#[derive(SimpleObject)]
pub struct EnrollmentCreatePayload {
    /// The new enrollment.
    enrollment: Option<Enrollment>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The result of `enrollmentUpdate`.
#[derive(SimpleObject)]
pub struct EnrollmentUpdatePayload {
    /// The changed enrollment.
    enrollment: Option<Enrollment>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The enrollment to delete.
#[derive(InputObject)]
pub struct EnrollmentDeleteInput {
    /// The enrollment's id.
    enrollment_id: ID,
}

/// The result of `enrollmentDelete`.
#[derive(SimpleObject)]
pub struct EnrollmentDeletePayload {
    /// The id of the deleted enrollment.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The enrollment to create.
#[derive(InputObject)]
pub struct EnrollmentCreateInput {
    /// The id of your own card or your child's, or any patron's if you are a librarian.
    patron_id: ID,
    /// The school that the patron studies at.
    school_id: ID,
    /// The patron's student number at the school.
    student_number: String,
    /// Whether the enrollment has been verified. Only a librarian can set this.
    is_confirmed: Option<bool>,
}

impl EnrollmentCreateInput {
    fn fill(self, enrollment: &mut tables::Enrollment) {
        enrollment.patron_id = self.patron_id.parse_id();
        enrollment.school_id = self.school_id.parse_id();
        enrollment.student_number = self.student_number;
        set_if_given(&mut enrollment.is_confirmed, self.is_confirmed);
    }
}

/// Changes to an enrollment. A field that is left out stays as it is, and null clears one that can be empty.
#[derive(InputObject)]
pub struct EnrollmentUpdateInput {
    /// The enrollment to change.
    enrollment_id: ID,
    /// The patron's student number at the school.
    student_number: Option<String>,
    /// Whether the enrollment has been verified. Only a librarian can set this.
    is_confirmed: Option<bool>,
}

impl EnrollmentUpdateInput {
    fn apply(self, enrollment: &mut tables::Enrollment) {
        set_if_given(&mut enrollment.student_number, self.student_number);
        set_if_given(&mut enrollment.is_confirmed, self.is_confirmed);
    }
}
