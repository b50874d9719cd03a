//! The terms and limits of the services, and deleting a member of staff.

use async_graphql::ID;

use crate::records::{GraphqlValue, actions, at_desk, object};
use crate::scalars::Money;
use stemma_services::settings::Settings;

pub struct ServiceSettings(Settings);

object! {
    /// The terms and limits of printing, forms and budgets.
    impl ServiceSettings |settings, request| {
        /// What each card prints for free in a calendar month.
        monthly_print_credit: Money;
        /// The largest file that can be uploaded.
        max_upload_bytes: i32;
        /// How many files a card may have waiting.
        max_uploads_per_patron: i32;
        /// How long a file waits to be printed, from its upload or its last submission.
        upload_days: i32;
        /// How many applications and answers guests may send from one network address.
        guest_forms_per_hour: i32;
        /// The month in which budget years begin, from 1.
        budget_year_start_month: i32;
    }
}

#[derive(Default)]
pub struct SettingsQuery;

object! {
    impl SettingsQuery |_root, request| {
        /// The terms and limits of printing, forms and budgets.
        service_settings: ServiceSettings = ServiceSettings(Settings::load(request.sql()).await?);
    }
}

actions! {
    SettingsMutation |request, input| {
        /// Changes the terms and limits of the services. What is left out stays as it is.
        for Admin ServiceSettingsUpdate {
            /// What each card prints for free in a calendar month.
            monthly_print_credit: Option<Money>,
            /// Up to 200 MiB.
            max_upload_bytes: Option<i32>,
            /// From 1 to 100.
            max_uploads_per_patron: Option<i32>,
            /// From 1 to 90.
            upload_days: Option<i32>,
            /// 0 closes the forms to guests.
            guest_forms_per_hour: Option<i32>,
            /// From 1 to 12.
            budget_year_start_month: Option<i32>,
        } => { /** The settings as they now are. */ service_settings: ServiceSettings, } = at_desk!(request, |tx| {
            let old = Settings::load(tx.sql()).await?;
            let settings = Settings {
                monthly_print_credit: input.monthly_print_credit.map_or(old.monthly_print_credit, |it| it.0),
                max_upload_bytes: input.max_upload_bytes.unwrap_or(old.max_upload_bytes),
                max_uploads_per_patron: input.max_uploads_per_patron.unwrap_or(old.max_uploads_per_patron),
                upload_days: input.upload_days.unwrap_or(old.upload_days),
                guest_forms_per_hour: input.guest_forms_per_hour.unwrap_or(old.guest_forms_per_hour),
                budget_year_start_month: input.budget_year_start_month.unwrap_or(old.budget_year_start_month),
            };
            settings.keep(&mut tx).await?;
            ServiceSettings(settings)
        });

        /// Deletes a staff account for good, and cancels its appointments. What it made or signed stays, by nobody.
        for Librarian StaffDelete {
            /// An account that you manage, and not your own.
            account_id: ID,
            /// Who takes over the events that they still have to organize.
            hand_events_to_id: Option<ID>,
            /// Cancels those events instead, and tells everyone who is registered.
            cancels_events: Option<bool>,
        } => { /** The id that it had. */ deleted_id: ID, } = at_desk!(request, |tx| {
            let (id, heir) = (GraphqlValue::from_graphql(input.account_id.clone()), GraphqlValue::from_graphql(input.hand_events_to_id));
            stemma_services::staff::delete_staff(&mut tx, &*request.caller()?, id, heir, input.cancels_events == Some(true)).await?;
            input.account_id
        });
    }
}
