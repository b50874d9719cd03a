//! Applications for a card, and the forms that staff design.

mod answers;
mod applications;
mod areas;
mod fields;
mod lists;
mod rate_limit;

use std::net::IpAddr;

use stemma_circulation::accounts::{Caller, Role};
use stemma_circulation::{Circulation, Result, Transaction};

pub use answers::{Decision, Submission, submit_answer};
pub use applications::{Approval, ApprovedApplication, apply_for_card};
pub use areas::served_regions;
pub use fields::{Entry, Field, FieldKind};
pub use lists::{list_answers, list_applications, list_forms, list_service_areas};

pub use crate::tables::card_application::{ApplicationStatus, Model as CardApplication};
pub use crate::tables::form::Model as Form;
pub use crate::tables::form_answer::{AnswerStatus, Model as FormAnswer};
pub use crate::tables::service_area::Model as ServiceArea;

/// What people do with applications and answers. Each method is one transaction.
///
/// Forms and service areas are maintained through `Circulation::{create, update, delete}`.
#[derive(Clone, Copy)]
pub struct Forms<'a> {
    circulation: &'a Circulation,
}

impl<'a> Forms<'a> {
    pub fn new(circulation: &'a Circulation) -> Self {
        Self { circulation }
    }

    /// Begins a transaction for somebody who need not be signed in. An anonymous user has no card and no rights.
    async fn begin_public(self, caller: Option<&Caller>, address: IpAddr) -> Result<Transaction<'static>> {
        if caller.is_some() {
            return self.circulation.begin(caller).await;
        }
        self.circulation.limit_anonymous_call(address)?;
        let mut tx = self.circulation.begin(None).await?;
        // A transaction with no caller would otherwise have the server's own rights.
        tx.actor.role = Role::Patron;
        Ok(tx)
    }
}
