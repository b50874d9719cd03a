//! Lists of forms, answers, applications and service areas.

use sea_orm::sea_query::{Expr, Func};
use sea_orm::{ColumnTrait, Condition, QueryFilter};
use stemma_circulation::actor::Actor;
use stemma_circulation::tables::{Patron, patron};
use stemma_db::listing::Listing;
use stemma_db::{LoadModels, Reader, Record, Result};
use stemma_model::id::Id;
use stemma_model::text::fold;

use super::{AnswerStatus, ApplicationStatus, CardApplication, Form, FormAnswer, ServiceArea};
use crate::tables::{card_application, form, form_answer};

/// Lists the forms that an actor may see, by name. With a branch, it lists those for that branch and those for all.
pub fn list_forms(actor: Option<&Actor>, branch: Option<Id>) -> Listing<Form> {
    let is_for = |id| Condition::any().add(form::Column::BranchId.eq(id)).add(form::Column::BranchId.is_null());
    let listing = Listing::all().filter_if(branch, is_for).alphabetical(form::Column::NameKey);
    if actor.is_some_and(Actor::is_librarian) { listing } else { listing.filter(form::Column::IsOpen.eq(true)) }
}

/// Lists the answers that have a status, the oldest first.
pub fn list_answers(status: AnswerStatus, form: Option<Id>) -> Listing<FormAnswer> {
    Listing::all()
        .filter(form_answer::Column::Status.eq(status))
        .filter_if(form, |id| form_answer::Column::FormId.eq(id))
}

/// Lists the applications that have a status, the oldest first.
pub fn list_applications(status: ApplicationStatus, branch: Option<Id>) -> Listing<CardApplication> {
    Listing::all()
        .filter(card_application::Column::Status.eq(status))
        .filter_if(branch, |id| card_application::Column::BranchId.eq(id))
}

/// Lists the service areas, the oldest first.
pub fn list_service_areas() -> Listing<ServiceArea> {
    Listing::all()
}

impl Form {
    /// Whether an actor may see the form. Only librarians see one that is closed.
    pub fn is_visible_to(&self, actor: Option<&Actor>) -> bool {
        self.is_open || actor.is_some_and(Actor::is_librarian)
    }

    /// Lists the form's answers, the newest first.
    pub fn answers(&self) -> Listing<FormAnswer> {
        Listing::owned_by(form_answer::Column::FormId, self.id).newest_first()
    }
}

impl CardApplication {
    /// Lists the patrons who have the applicant's email address, or their family name and date of birth.
    pub async fn likely_duplicates(&self, db: &dyn Reader) -> Result<Listing<Patron>> {
        let mut is_alike = Condition::any().add(has_email(self.email.as_deref().unwrap_or_default()));
        if let Some(birth_date) = self.birth_date {
            // Names are compared here, because neither database folds them in the way that `fold` does.
            let family_name = Some(fold(&self.family_name));
            let mut patrons = Patron::find_live().filter(patron::Column::BirthDate.eq(birth_date)).load(db).await?;
            patrons.retain(|patron| patron.family_name.as_deref().map(fold) == family_name);
            is_alike = is_alike.add(patron::Column::Id.is_in(patrons.iter().map(|patron| patron.id)));
        }
        Ok(Listing::all().filter(is_alike).filter_if(self.patron_id, |id| patron::Column::Id.ne(id)))
    }
}

/// The condition that a patron has an email address, whatever its case.
fn has_email(email: &str) -> Expr {
    sea_orm::ExprTrait::eq(Func::lower(patron::Column::Email.into_expr()), Func::lower(Expr::value(email)))
}
