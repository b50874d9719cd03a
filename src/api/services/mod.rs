//! Bookings, events, printing, forms and acquisitions.
//!
//! A record that names a patron is reached only through fields that check the caller's access to that patron.

mod answers;
mod applications;
mod areas;
mod bookings;
mod calendar;
mod deliveries;
mod equipment;
mod event_mutations;
mod events;
mod forms;
mod funds;
mod issues;
mod node;
mod order_mutations;
mod orders;
mod print_mutations;
mod printing;
mod registrations;
mod requests;
mod resources;
mod schedule;
mod settings;
mod subscriptions;
mod suggestions;

pub use answers::FormAnswer;
pub use applications::CardApplication;
pub use areas::ServiceArea;
use async_graphql::MergedObject;
pub use bookings::Booking;
pub use calendar::Calendar;
pub use deliveries::{Delivery, DeliveryPiece};
pub use equipment::Equipment;
pub use events::Event;
pub use forms::Form;
pub use funds::Fund;
pub use issues::SubscriptionIssue;
pub use node::node;
pub use orders::{Order, OrderLine};
pub use printing::{PrintJob, Upload};
pub use registrations::Registration;
pub use requests::PurchaseRequest;
pub use resources::Resource;
pub use subscriptions::JournalSubscription;

use crate::records::FromRow;

#[derive(Default, MergedObject)]
pub struct ServiceQuery(SchedulingQuery, DocumentQuery, AcquisitionQuery);

#[derive(Default, MergedObject)]
pub struct SchedulingQuery(
    equipment::EquipmentQuery,
    resources::ResourceQuery,
    bookings::BookingQuery,
    events::EventQuery,
    registrations::RegistrationQuery,
    calendar::CalendarQuery,
);

#[derive(Default, MergedObject)]
pub struct DocumentQuery(
    settings::SettingsQuery,
    printing::PrintQuery,
    applications::ApplicationQuery,
    forms::FormQuery,
);

#[derive(Default, MergedObject)]
pub struct AcquisitionQuery(
    requests::RequestQuery,
    funds::FundQuery,
    orders::OrderQuery,
    deliveries::DeliveryQuery,
    subscriptions::SubscriptionQuery,
);

#[derive(Default, MergedObject)]
pub struct ServiceMutation(SchedulingMutation, DocumentMutation, AcquisitionMutation);

#[derive(Default, MergedObject)]
pub struct SchedulingMutation(
    equipment::EquipmentMutation,
    resources::ResourceMutation,
    bookings::BookingMutation,
    event_mutations::EventMutation,
    registrations::RegistrationMutation,
    calendar::CalendarMutation,
);

#[derive(Default, MergedObject)]
pub struct DocumentMutation(
    settings::SettingsMutation,
    print_mutations::PrintMutation,
    applications::ApplicationMutation,
    areas::ServiceAreaMutation,
    forms::FormMutation,
    answers::AnswerMutation,
);

#[derive(Default, MergedObject)]
pub struct AcquisitionMutation(
    requests::RequestMutation,
    funds::FundMutation,
    order_mutations::OrderMutation,
    deliveries::DeliveryMutation,
    subscriptions::SubscriptionMutation,
    issues::IssueMutation,
);

/// Returns the two values of a payload for a series: its first member, and all of it. A refusal has neither.
fn first_and_all<T: FromRow + Clone>(series: Option<Vec<T::Row>>) -> (Option<T>, Option<Vec<T>>) {
    let Some(rows) = series else { return (None, None) };
    let all: Vec<T> = rows.into_iter().map(T::from).collect();
    (all.first().cloned(), Some(all))
}
