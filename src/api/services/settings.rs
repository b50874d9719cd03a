//! The terms and limits of the services, and deleting a member of staff.

use async_graphql::{Context, ID, InputObject, Object, SimpleObject};
use stemma_circulation::accounts::AccountId;
use stemma_circulation::versions::version_of;
use stemma_services::Staff;
use stemma_services::settings::Settings;

use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::scalars::{GraphqlValue, Money, set_if_given};

pub struct ServiceSettings(Settings);

/// The terms and limits of printing, forms and budgets.
#[Object]
impl ServiceSettings {
    /// The amount that each card can print for free in a calendar month.
    async fn monthly_print_credit(&self) -> Money {
        self.0.monthly_print_credit.to_graphql()
    }

    /// The size in bytes of the largest file that can be uploaded.
    async fn max_upload_bytes(&self) -> i32 {
        self.0.max_upload_bytes
    }

    /// The number of files that a card can have waiting.
    async fn max_uploads_per_patron(&self) -> i32 {
        self.0.max_uploads_per_patron
    }

    /// The number of days that a file is kept, from its upload or its last submission to a printer.
    async fn upload_days(&self) -> i32 {
        self.0.upload_days
    }

    /// The number of applications and answers that guests can send in an hour from one network address.
    async fn guest_forms_per_hour(&self) -> i32 {
        self.0.guest_forms_per_hour
    }

    /// The month in which a budget year begins, from 1 to 12.
    async fn budget_year_start_month(&self) -> i32 {
        self.0.budget_year_start_month
    }

    /// Changes with each edit. `serviceSettingsUpdate` takes it, to detect that a colleague has saved first.
    async fn version(&self) -> String {
        version_of(&self.0)
    }
}

#[derive(Default)]
pub struct SettingsQuery;

#[Object]
impl SettingsQuery {
    /// The terms and limits of printing, forms and budgets.
    async fn service_settings(&self, ctx: &Context<'_>) -> Result<ServiceSettings> {
        Ok(ServiceSettings(Settings::load(RequestContext::of(ctx).db()).await?))
    }
}

#[derive(Default)]
pub struct SettingsMutation;

#[Object]
impl SettingsMutation {
    /// Changes the terms and limits of printing, forms and budgets.
    #[graphql(directive = access::apply(Access::Admin))]
    async fn service_settings_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The settings to change.")] input: ServiceSettingsUpdateInput,
    ) -> Result<ServiceSettingsUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let change = |settings: &mut Settings| {
            set_if_given(&mut settings.monthly_print_credit, input.monthly_print_credit);
            set_if_given(&mut settings.max_upload_bytes, input.max_upload_bytes);
            set_if_given(&mut settings.max_uploads_per_patron, input.max_uploads_per_patron);
            set_if_given(&mut settings.upload_days, input.upload_days);
            set_if_given(&mut settings.guest_forms_per_hour, input.guest_forms_per_hour);
            set_if_given(&mut settings.budget_year_start_month, input.budget_year_start_month);
        };
        let outcome = Settings::update(&request.circulation, &caller, input.version, change).await;
        let (settings, errors) = split_refusals(outcome)?;
        Ok(ServiceSettingsUpdatePayload { service_settings: settings.map(ServiceSettings), errors })
    }

    /// Deletes a staff account permanently, and cancels its appointments. What it made or signed stays, with no name on
    /// it.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn staff_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The account to delete, and what becomes of its events.")] input: StaffDeleteInput,
    ) -> Result<StaffDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = AccountId::from_graphql(input.account_id.clone());
        let heir = input.hand_events_to_id.map(AccountId::from_graphql);
        let cancels_events = input.cancels_events.unwrap_or(false);
        let outcome = Staff::new(&request.circulation).delete(&caller, id, heir, cancels_events).await;
        let (deleted, errors) = split_refusals(outcome)?;
        Ok(StaffDeletePayload { deleted_id: deleted.map(|()| input.account_id), errors })
    }
}

/// The settings to change. A field that is left out stays as it is.
#[derive(InputObject)]
pub struct ServiceSettingsUpdateInput {
    /// The amount that each card can print for free in a calendar month.
    monthly_print_credit: Option<Money>,
    /// The size in bytes of the largest file that can be uploaded, up to 200 MiB.
    max_upload_bytes: Option<i32>,
    /// The number of files that a card can have waiting, from 1 to 100.
    max_uploads_per_patron: Option<i32>,
    /// The number of days that a file is kept, from 1 to 90.
    upload_days: Option<i32>,
    /// The number of forms that guests can send in an hour from one network address. 0 closes the forms to guests.
    guest_forms_per_hour: Option<i32>,
    /// The month in which a budget year begins, from 1 to 12.
    budget_year_start_month: Option<i32>,
    /// The `version` that the edit is based on. If there has been a change since, the edit is refused with `CONFLICT`.
    version: Option<String>,
}

/// The result of `serviceSettingsUpdate`.
#[derive(SimpleObject)]
pub struct ServiceSettingsUpdatePayload {
    /// The settings after the change.
    service_settings: Option<ServiceSettings>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The account to delete, and what becomes of its events.
#[derive(InputObject)]
pub struct StaffDeleteInput {
    /// A staff account that you manage, other than your own.
    account_id: ID,
    /// The staff account that takes over the upcoming events that this one organizes.
    hand_events_to_id: Option<ID>,
    /// Whether to cancel those events instead, and notify everyone who is registered.
    cancels_events: Option<bool>,
}

/// The result of `staffDelete`.
#[derive(SimpleObject)]
pub struct StaffDeletePayload {
    /// The id of the deleted account.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
