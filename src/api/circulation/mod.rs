//! The GraphQL types, queries and mutations for places, copies, patrons, loans, holds and money.
//!
//! A patron, and everything that belongs to one, is reached only through fields that require at least the desk's access
//! to that patron. A field that the desk does not need checks for full access itself.

mod availability;
mod blocks;
mod branch_mutations;
mod branches;
mod bulk_changes;
mod course_mutations;
mod courses;
mod credit;
mod enrollments;
mod hold_mutations;
mod holds;
mod item_mutations;
mod item_type_mutations;
mod item_types;
mod items;
mod library;
mod loan_changes;
mod loan_mutations;
mod loans;
mod mail;
mod money;
mod money_mutations;
mod node;
mod notices;
mod organizations;
mod patron_merge;
mod patron_mutations;
mod patrons;
mod place_mutations;
mod places;
mod queries;
mod reports;
mod rule_mutations;
mod rules;
mod selection;
mod sheets;
mod shelving;
mod slips;
mod stocktake;
mod subscription;
mod templates;
mod transfer;

use async_graphql::MergedObject;

pub use availability::{Availability, HubStock, InstanceStock, WorkStock};
pub use blocks::{PatronBlock, PatronNote};
pub use branches::{Branch, OpeningHours};
pub use courses::Course;
pub use enrollments::Enrollment;
pub use holds::Hold;
pub use item_types::{Collection, HoldingsSummary, ItemType};
pub use items::{Item, ItemKind};
pub use loan_mutations::DeskFields;
pub use loans::Loan;
pub use mail::Mail;
pub use money::{Charge, LedgerEntry, Receipt};
pub use node::{guardian, node};
pub use notices::Notice;
pub use organizations::{School, Vendor};
pub use patrons::{Guardian, Patron};
pub use places::{Floor, Region, Room, Shelf, place_of_region};
pub use rules::{PatronCategory, RuleException};
pub use shelving::{PlaceFilter, SubjectShelves, place_names};
pub use slips::Slip;
pub use subscription::{Subscription, Watch};

#[derive(Default, MergedObject)]
pub struct CirculationQuery(
    queries::LibraryQuery,
    queries::DeskQuery,
    mail::MailQuery,
    courses::CourseQuery,
    templates::TemplateQuery,
    bulk_changes::BulkChangeQuery,
    sheets::SheetQuery,
    stocktake::StocktakeQuery,
    transfer::TransferQuery,
);

#[derive(Default, MergedObject)]
pub struct CirculationMutation(
    loan_mutations::LoanMutation,
    hold_mutations::HoldMutation,
    money_mutations::MoneyMutation,
    item_mutations::ItemMutation,
    patron_mutations::PatronMutation,
    blocks::BlockMutation,
    enrollments::EnrollmentMutation,
    notices::NoticeMutation,
    mail::MailMutation,
    branch_mutations::BranchMutation,
    place_mutations::PlaceMutation,
    organizations::OrganizationMutation,
    rule_mutations::RuleMutation,
    library::LibraryMutation,
    loan_changes::LoanChangeMutation,
    credit::CreditMutation,
    patron_merge::PatronMergeMutation,
    item_type_mutations::ItemTypeMutation,
    course_mutations::CourseMutation,
    templates::TemplateMutation,
    bulk_changes::BulkChangeMutation,
    stocktake::StocktakeMutation,
);
