//! Bookings, events, printing, forms and acquisitions. They are declared with the kit in `api/records`.
//!
//! What names a patron is reached only through fields that ask for the desk's sight of that patron.

mod applications;
mod bookings;
mod calendar;
mod deliveries;
mod equipment;
mod events;
mod forms;
mod orders;
mod printing;
mod registrations;
mod requests;
mod resources;
mod schedule;
mod settings;
mod subscriptions;

use async_graphql::MergedObject;
pub use bookings::{Booking, coming as coming_bookings};
pub use calendar::Calendar;
pub use events::{Event, in_region as events_in_region};
pub use forms::FormAnswer;
pub use printing::{PrintJob, Upload};
pub use registrations::{Registration, coming as coming_registrations};
pub use requests::PurchaseRequest;
pub use resources::Resource;

use super::context::RequestContext;
use super::error::Result;
use super::records::FromRow;
use stemma_circulation::actor::PatronAccess;
use stemma_model::id::Id;

#[derive(Default, MergedObject)]
pub struct ServiceQuery(TimeQuery, PaperQuery, AcquisitionQuery);

#[derive(Default, MergedObject)]
pub struct TimeQuery(
    equipment::EquipmentQuery,
    resources::ResourceQuery,
    bookings::BookingQuery,
    events::EventQuery,
    registrations::RegistrationQuery,
    calendar::CalendarQuery,
);

#[derive(Default, MergedObject)]
pub struct PaperQuery(settings::SettingsQuery, printing::PrintQuery, applications::ApplicationQuery, forms::FormQuery);

#[derive(Default, MergedObject)]
pub struct AcquisitionQuery(
    requests::RequestQuery,
    orders::OrderQuery,
    deliveries::DeliveryQuery,
    subscriptions::SubscriptionQuery,
);

#[derive(Default, MergedObject)]
pub struct ServiceMutation(TimeMutation, PaperMutation, AcquisitionMutation);

#[derive(Default, MergedObject)]
pub struct TimeMutation(
    equipment::EquipmentMutation,
    resources::ResourceMutation,
    bookings::BookingMutation,
    events::EventMutation,
    registrations::RegistrationMutation,
    calendar::CalendarMutation,
);

#[derive(Default, MergedObject)]
pub struct PaperMutation(
    settings::SettingsMutation,
    printing::PrintMutation,
    applications::ApplicationMutation,
    applications::ServiceAreaMutation,
    forms::FormMutation,
    forms::AnswerMutation,
);

#[derive(Default, MergedObject)]
pub struct AcquisitionMutation(
    requests::RequestMutation,
    orders::OrderMutation,
    deliveries::DeliveryMutation,
    subscriptions::SubscriptionMutation,
    subscriptions::IssueMutation,
);

/// Like `at_desk!`, for what a guest may do too. A guest has no card and no rights.
macro_rules! in_public {
    ($request:expr, |$tx:ident| $work:expr) => {
        Box::pin(async {
            let (circulation, caller) = (&$request.circulation, $request.caller().ok());
            if caller.is_none() {
                circulation.pace_stranger($request.address)?;
            }
            let mut write = circulation.database.write().await?;
            let mut $tx = circulation.join(&mut write, caller.as_deref()).await?;
            if caller.is_none() {
                $tx.actor.role = stemma_circulation::accounts::Role::Patron;
            }
            let done = $work;
            $tx.commit().await?;
            write.commit().await?;
            $crate::error::Result::Ok(done)
        })
        .await
    };
}
use in_public;

/// Looks up a record that is one patron's. `secrecy` gives that patron, and how much of them one must be allowed to see.
async fn private<T: FromRow>(
    request: &RequestContext,
    id: Id,
    secrecy: impl Fn(&T::Row) -> (Option<Id>, PatronAccess),
) -> Result<Option<T>> {
    let Some(row) = request.sql().live::<T::Row>(id).await? else { return Ok(None) };
    let (patron, needed) = secrecy(&row);
    request.oversee(patron, needed).await.map(|()| Some(row.into()))
}

/// The desk sees what is going on, and not what is over.
fn sight_while(is_open: bool) -> PatronAccess {
    if is_open { PatronAccess::Transaction } else { PatronAccess::Whole }
}

/// The first of a series, which is never empty, and all of it.
fn with_first<T: FromRow>(rows: Vec<T::Row>) -> (T, Vec<T>) {
    (rows.first().cloned().unwrap_or_default().into(), rows.into_iter().map(T::from).collect())
}
