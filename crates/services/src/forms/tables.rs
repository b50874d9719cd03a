//! Service areas, applications, forms and answers.

use chrono::NaiveDate;

use super::{Entry, Field};
use stemma_circulation::accounts::AccountId;
use stemma_db::stored::{Json, records, stored_enums};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

stored_enums! {
    ApplicationStatus { Pending = "pending", Approved = "approved", Declined = "declined" }
    AnswerStatus { Pending = "pending", Done = "done", Declined = "declined" }
}

records! {
    /// A region that the library serves, and how an address in it is known.
    ServiceArea in service_area "service_area" {
        pub region_id: Id,
        pub towns: Json<Vec<String>>,
        /// Each is the start of some.
        pub postal_codes: Json<Vec<String>>,
    }

    Application in application "card_application" {
        pub given_name: Option<String>,
        pub family_name: String,
        pub street: String,
        pub town: String,
        pub postal_code: Option<String>,
        pub region_id: Option<Id>,
        pub email: Option<String>,
        pub phone: Option<String>,
        pub birth_date: Option<NaiveDate>,
        /// A minor's guardian, in the applicant's words.
        pub guardian: Option<String>,
        pub branch_id: Id,
        pub status: ApplicationStatus,
        pub reason: Option<String>,
        pub patron_id: Option<Id>,
        pub created_at: Timestamp,
        pub decided_at: Option<Timestamp>,
        pub decided_by: Option<AccountId>,
    }

    Form in form "form" {
        pub name: String,
        pub name_key: String,
        pub description: Option<String>,
        pub fields: Json<Vec<Field>>,
        pub branch_id: Option<Id>,
        pub is_open: bool,
        pub allows_guests: bool,
        pub created_at: Timestamp,
        pub created_by: Option<AccountId>,
    }

    /// It has all that it needs to be read without its form.
    Answer in answer "form_answer" {
        pub form_id: Option<Id>,
        pub form_title: String,
        pub entries: Json<Vec<Entry>>,
        pub patron_id: Option<Id>,
        pub guest_name: Option<String>,
        pub guest_email: Option<String>,
        pub status: AnswerStatus,
        pub reply: Option<String>,
        pub created_at: Timestamp,
        pub processed_at: Option<Timestamp>,
        pub processed_by: Option<AccountId>,
    }
}

impl Application {
    pub fn name(&self) -> String {
        self.given_name
            .as_ref()
            .map_or_else(|| self.family_name.clone(), |given| format!("{given} {}", self.family_name))
    }

    pub fn address(&self) -> String {
        let postal_code = self.postal_code.as_ref().map(|code| format!(" {code}")).unwrap_or_default();
        format!("{}\n{}{postal_code}", self.street, self.town)
    }
}
