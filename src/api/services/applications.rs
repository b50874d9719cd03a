//! Applications for a card, and the regions that are served.

use async_graphql::ID;
use chrono::{DateTime, Utc};

use super::in_public;
use crate::circulation::{Branch, Patron, Region, Slip};
use crate::records::{Date, GraphqlValue, ParseId, StaffMember, actions, at_desk, enums, inputs, managed, object};
use stemma_circulation::tables::Patron as PatronRow;
use stemma_db::listing::Listing;
use stemma_db::query::sql;
use stemma_model::id::Id;
use stemma_model::text::fold;
use stemma_services::forms::{self as tables, ApplicationStatus, Approval, areas};

object! {
    /// Somebody's application for a card. It is for librarians.
    CardApplication(tables::Application) |application, request| {
        /// How it stands.
        status: CardApplicationStatus;
        /// The first part of their name.
        given_name: Option<String>;
        /// The part of their name that they file under.
        family_name: String;
        /// Their postal address.
        address: String = application.0.address();
        /// The served region that it lies in.
        region: Option<Region> = request.live(application.region_id).await?;
        /// Their email address, which nobody has checked.
        email: Option<String>;
        /// Their telephone number.
        phone: Option<String>;
        /// When they were born.
        birth_date: Option<Date>;
        /// A minor's guardian, in the applicant's words.
        guardian: Option<String>;
        /// The home branch that they asked for.
        branch: Option<Branch> = request.live(application.branch_id).await?;
        /// The patrons who have its email address, or its family name and date of birth.
        likely_duplicates: list Patron = {
            let mut alike = sql!("LOWER(email) = LOWER(?)", application.email.as_deref().unwrap_or_default());
            if let Some(born) = application.birth_date {
                let mut peers: Vec<PatronRow> = request.sql().select(sql!("birth_date = ?", born)).await?;
                peers.retain(|it| it.family_name.as_deref().is_some_and(|name| fold(name) == fold(&application.family_name)));
                let namesakes: Vec<Id> = peers.iter().map(|it| it.id).collect();
                alike = alike.then(sql!("OR id IN ?", namesakes.as_slice()));
            }
            Listing::all().and(alike).and_given("id <> ?", application.patron_id)
        };
        /// Why it was declined.
        reason: Option<String>;
        /// The patron that came of it.
        patron: Option<Patron> = request.live(application.patron_id).await?;
        /// When it was sent.
        created_at: DateTime<Utc>;
        /// When it was approved or declined.
        decided_at: Option<DateTime<Utc>>;
        /// Who did that.
        decided_by: Option<StaffMember> = request.staff_member(application.decided_by).await?;
    }
}

object! {
    /// A region that the library serves, and how an address in it is known.
    ServiceArea(tables::ServiceArea) |area, request| {
        /// The region. Its own name counts as a town.
        region: Region = request.referred(area.region_id).await?;
        /// The towns and villages in it.
        towns: Vec<String>;
        /// Its postal codes, or their starts.
        postal_codes: Vec<String>;
    }
}

enums! {
    /// How an application for a card stands.
    CardApplicationStatus(ApplicationStatus) {
        /** It waits for a librarian. */ Pending,
        /** It has become a patron. */ Approved,
        /** It was declined, and is deleted after a month. */ Declined,
    }
}

inputs! {
    ServiceArea(tables::ServiceArea) {
        fixed { /** The region. */ region_id: ID, }
        usual {
            /** All the towns and villages in it. */ towns: Vec<String>,
            /** All its postal codes, or their starts. */ postal_codes: Vec<String>,
        }
    }
}

managed! {
    ServiceAreaMutation {
        ServiceArea by "serviceAreaId" for Librarian from Default::default() => {
            /** Says that the library serves a region. A branch's own region is served in any case. */ create,
            /** Changes a service area. */ update,
            /** Deletes a service area. Its region stays. */ delete,
        }
    }
}

#[derive(Default)]
pub struct ApplicationQuery;

object! {
    impl ApplicationQuery |_root, request| {
        /// Where one must live to apply for a card, by name. If it is empty, anyone may.
        served_regions: Vec<Region> = request.records(areas::served(request.sql()).await?)?;
        /// The towns and postal codes of served regions, as they were entered.
        service_areas: list ServiceArea = Listing::all();
        /// Applications for a card, the oldest first.
        for Librarian card_applications(
            #[doc = "The default is `PENDING`."] status: Option<CardApplicationStatus>,
            #[doc = "Only those for this branch."] branch_id: Option<ID>
        ): list CardApplication = Listing::where_only(sql!("status = ?", status.map(ApplicationStatus::from).unwrap_or_default()))
            .and_given("branch_id = ?", branch_id.parse_id());
        /// One application.
        for Librarian card_application(#[doc = "Its id."] id: ID): CardApplication = request.live(id.parse_id()).await?;
    }
}

actions! {
    ApplicationMutation |request, input| {
        /// Applies for a card, with no account. The address must be in one of `servedRegions`. It is rate-limited.
        for Anyone CardApplicationSubmit {
            /// The first part of your name.
            given_name: Option<String>,
            /// Your family name, or your only name.
            family_name: String,
            /// The street and number that the card is mailed to.
            street: String,
            /// The town or village.
            town: String,
            /// The postal code.
            postal_code: Option<String>,
            /// The branch that you will use most.
            branch_id: ID,
            /// Where the decision and later notices go.
            email: Option<String>,
            /// Your telephone number.
            phone: Option<String>,
            /// When you were born.
            birth_date: Option<Date>,
            /// For a minor: a guardian's name or card number.
            guardian: Option<String>,
        } => { /** The id to quote when asking after it. */ reference: ID, } = in_public!(request, |tx| {
            let application = tables::Application {
                given_name: input.given_name,
                family_name: input.family_name,
                street: input.street,
                town: input.town,
                postal_code: input.postal_code,
                branch_id: input.branch_id.parse_id(),
                email: input.email,
                phone: input.phone,
                birth_date: GraphqlValue::from_graphql(input.birth_date),
                guardian: input.guardian,
                ..Default::default()
            };
            stemma_services::forms::applications::apply_for_card(&mut tx, application, request.address).await?.id.into()
        });

        /// Makes an applicant a patron.
        for Librarian CardApplicationApprove {
            /// A pending application.
            card_application_id: ID,
            /// The rules that they borrow under.
            category_id: ID,
            /// The number on the card. By default one is assigned.
            card_number: Option<String>,
            /// Their home branch, if not the one that they asked for.
            branch_id: Option<ID>,
            /// A child needs at least one.
            guardian_ids: Option<Vec<ID>>,
            /// The last day that the card works.
            expiry_date: Option<Date>,
        } => {
            /** The application. */ card_application: CardApplication,
            /** The new patron. */ patron: Patron,
            /** To mail with the card. It is shown only now. Its code works in `passwordReset` for 30 days. */ letter: Slip,
        } = at_desk!(request, |tx| {
            let approval = Approval {
                category: input.category_id.parse_id(),
                card_number: input.card_number,
                branch: input.branch_id.parse_id(),
                guardians: input.guardian_ids.parse_id(),
                expiry_date: GraphqlValue::from_graphql(input.expiry_date),
            };
            let (application, patron, letter) = stemma_services::forms::applications::approve_application(&mut tx, input.card_application_id.parse_id(), approval).await?;
            (application.into(), patron.into(), Slip(letter))
        });

        /// Declines an application, and mails the applicant if they gave an address.
        for Librarian CardApplicationDecline {
            /// A pending application.
            card_application_id: ID,
            /// Why, for the applicant.
            reason: Option<String>,
        } => { /** The application. */ card_application: CardApplication, } =
            at_desk!(request, |tx| stemma_services::forms::applications::decline_application(&mut tx, input.card_application_id.parse_id(), input.reason).await?.into());

        /// Writes a new patron's letter again, with a new code, while they have no password.
        for Librarian CardLetterReissue {
            /// An approved application.
            card_application_id: ID,
        } => { /** The letter. The earlier one's code no longer works. */ letter: Slip, } =
            at_desk!(request, |tx| Slip(stemma_services::forms::applications::reissue_card_letter(&mut tx, input.card_application_id.parse_id()).await?));
    }
}
