//! Places, copies, patrons, loans, holds and money. They are declared with the kit in `api/records`.
//!
//! A patron, and all that hangs on one, is reached only through fields that ask for the desk's sight of them. What
//! the desk does not need is guarded again on its own field.

mod availability;
mod branches;
mod copies;
mod copy_actions;
mod holds;
mod live;
mod loans;
mod money;
mod notices;
mod patron_actions;
mod patrons;
mod places;
mod queries;
mod reports;
mod rules;
mod shelving;
mod slips;

use async_graphql::MergedObject;
pub use availability::{Availability, HubStock, InstanceStock, WorkStock};
pub use branches::{Branch, OpeningHours};
pub use copies::{Item, ItemKind};
pub use holds::Hold;
pub use live::{Subscription, Watch};
pub use loans::{DeskFields, Loan};
pub use money::{Charge, Receipt};
pub use patrons::Patron;
pub use places::{Floor, Region, Room, School, Shelf, Vendor, place_of_region};
pub use queries::node;
pub use rules::PatronCategory;
pub use shelving::{PlaceFilter, SubjectShelves, place_names};
pub use slips::Slip;

#[derive(Default, MergedObject)]
pub struct CirculationQuery(queries::PlaceQuery, queries::DeskQuery);

#[derive(Default, MergedObject)]
pub struct CirculationMutation(
    loans::LoanMutation,
    holds::HoldMutation,
    money::MoneyMutation,
    copy_actions::CopyMutation,
    patron_actions::PatronMutation,
    patron_actions::EnrollmentMutation,
    notices::NoticeMutation,
    branches::BranchMutation,
    places::PlaceMutation,
    rules::RuleMutation,
    rules::PolicyMutation,
);
