//! Subscriptions to journals, and their issues. They are for staff.

use async_graphql::ID;
use chrono::{DateTime, Utc};

use crate::circulation::{Branch, Item, Vendor};
use crate::records::{Date, ParseId, actions, at_desk, enums, inputs, managed, object};
use crate::types::Instance;
use stemma_db::listing::{Listing, Order};
use stemma_db::query::sql;
use stemma_model::time::Timestamp;
use stemma_services::acquisitions::{self as tables, IssueArrival};

const USUAL_GRACE_DAYS: i32 = 7;

object! {
    /// A branch's subscription to a journal. It predicts the issues, up to the first that is not yet due.
    JournalSubscription(tables::Subscription) |subscription, request| {
        /// The journal's title.
        name: String;
        /// The journal's edition, which its issues become copies of.
        instance: Option<Instance> = request.one(Some(subscription.instance_id)).await?;
        /// Where the issues arrive.
        branch: Branch = request.referred(subscription.branch_id).await?;
        /// Who sends them.
        vendor: Option<Vendor> = request.live(subscription.vendor_id).await?;
        /// How often one comes.
        cadence: IssueCadence;
        /// When the issue is due that the others are counted from.
        first_expected_on: Date;
        /// That issue's volume.
        first_volume: Option<i32>;
        /// That issue's number.
        first_number: i32;
        /// After this many, the volume goes up and the numbers start again.
        issues_per_volume: Option<i32>;
        /// How many days after its day an issue counts as late.
        grace_days: i32;
        /// No issue is expected after this day.
        ends_on: Option<Date>;
        /// For staff.
        note: Option<String>;
        /// The latest first.
        issues(#[doc = "Only those with this status."] status: Option<IssueStatus>): list SubscriptionIssue =
            Listing::under("subscription_id", subscription.id).and_given("status = ?", status.map(tables::IssueStatus::from)).newest_first();
        /// Those that are late, the longest first.
        late_issues: list SubscriptionIssue = late(Listing::under("subscription_id", subscription.id), request.now());
    }
}

object! {
    /// One issue of a subscription.
    SubscriptionIssue(tables::Issue) |issue, request| {
        /// The subscription.
        subscription: JournalSubscription = request.referred(issue.subscription_id).await?;
        /// Such as `Vol. 12, no. 3 (2030)`.
        label: String;
        /// Whether it has come.
        status: IssueStatus;
        /// When it is or was due.
        expected_on: Date;
        /// Whether it is still expected after its days of grace.
        is_late: bool = issue.status == tables::IssueStatus::Expected && issue.late_at <= request.now();
        /// When the vendor was last asked for it.
        claimed_at: Option<DateTime<Utc>>;
        /// When it came.
        received_at: Option<DateTime<Utc>>;
        /// The copy that it became.
        item: Option<Item> = request.record(issue.item_id).await?;
    }
}

fn late(listing: Listing<tables::Issue>, now: Timestamp) -> Listing<tables::Issue> {
    listing.and(sql!("status = 'expected' AND late_at <= ?", now.to_minute())).by(Order::Rising("late_at"))
}

enums! {
    /// How often a journal comes.
    IssueCadence(tables::Cadence) {
        /** Every day. */ Daily,
        /** Every week. */ Weekly,
        /** Every two weeks. */ Fortnightly,
        /** Every month. */ Monthly,
        /** Six times a year. */ EveryTwoMonths,
        /** Four times a year. */ Quarterly,
        /** Twice a year. */ HalfYearly,
        /** Once a year. */ Yearly,
    }
    /// Whether an issue has come.
    IssueStatus(tables::IssueStatus) {
        /** Not yet. */ Expected,
        /** It has. */ Received,
        /** Staff have given it up. */ Missing,
    }
}

inputs! {
    JournalSubscription(tables::Subscription) {
        required {
            /** The journal's edition. */ instance_id: ID,
            /** Where the issues arrive. */ branch_id: ID,
            /** How often one comes. */ cadence: IssueCadence,
            /** When the issue is due that the others are counted from. */ first_expected_on: Date,
        }
        usual {
            /** That issue's number. The default is 1. */ first_number: i32,
            /** How many days after its day an issue counts as late. The default is 7. */ grace_days: i32,
        }
        optional {
            /** That issue's volume. */ first_volume: i32,
            /** After this many, the volume goes up and the numbers start again. */ issues_per_volume: i32,
            /** Who sends them. */ vendor_id: ID,
            /** No issue is expected after this day. */ ends_on: Date,
            /** For staff. */ note: String,
        }
    }
}

managed! {
    SubscriptionMutation {
        JournalSubscription by "journalSubscriptionId" for Librarian
        from tables::Subscription { first_number: 1, grace_days: USUAL_GRACE_DAYS, ..Default::default() } => {
            /** Enters a subscription, and predicts its issues. Order its price as a line of the kind `OTHER`. */ create,
            /** Changes or ends a subscription. A new pattern replaces what is expected from its first day on. */ update,
            /** Deletes a subscription with its list of issues. Their copies stay. */ delete,
        }
    }
}

#[derive(Default)]
pub struct SubscriptionQuery;

object! {
    impl SubscriptionQuery |_root, request| {
        /// By title.
        for Staff journal_subscriptions(#[doc = "Only those of this branch."] branch_id: Option<ID>): list JournalSubscription =
            Listing::all().and_given("branch_id = ?", branch_id.parse_id()).by_name();
        /// One subscription.
        for Staff journal_subscription(#[doc = "Its id."] id: ID): JournalSubscription = request.live(id.parse_id()).await?;
        /// The issues that are late, the longest first.
        for Staff late_issues(#[doc = "Only those of this branch."] branch_id: Option<ID>): list SubscriptionIssue =
            late(Listing::all(), request.now()).and_given("subscription_id IN (SELECT id FROM subscription WHERE branch_id = ?)", branch_id.parse_id());
    }
}

actions! {
    IssueMutation |request, input| {
        /// Records that an issue has come, and makes it a copy of the journal.
        for Staff IssueReceive {
            /// The subscription.
            subscription_id: ID,
            /// By default the earliest that is expected.
            issue_id: Option<ID>,
            /// Whether it is one that was not predicted, such as a supplement. It then needs a `label`.
            is_extra: Option<bool>,
            /// What its cover says, if not what was predicted.
            label: Option<String>,
            /// By default one is assigned.
            barcode: Option<String>,
            /// Its call number.
            call_number: Option<String>,
            /// Where it will stand.
            shelf_id: Option<ID>,
        } => { /** The issue. */ issue: SubscriptionIssue, } = at_desk!(request, |tx| {
            let arrival = IssueArrival {
                subscription: input.subscription_id.parse_id(),
                issue: input.issue_id.parse_id(),
                is_extra: input.is_extra == Some(true),
                label: input.label,
                barcode: input.barcode,
                call_number: input.call_number,
                shelf: input.shelf_id.parse_id(),
            };
            stemma_services::acquisitions::subscriptions::receive_issue(&mut tx, arrival).await?.into()
        });

        /// Notes that the vendor has been asked for an issue.
        for Librarian IssueClaim {
            /// An expected issue.
            issue_id: ID,
        } => { /** The issue. */ issue: SubscriptionIssue, } =
            at_desk!(request, |tx| stemma_services::acquisitions::subscriptions::chase_issue(&mut tx, input.issue_id.parse_id(), false).await?.into());

        /// Stops waiting for an issue. It can still be received.
        for Librarian IssueGiveUp {
            /// An expected issue.
            issue_id: ID,
        } => { /** The issue. */ issue: SubscriptionIssue, } =
            at_desk!(request, |tx| stemma_services::acquisitions::subscriptions::chase_issue(&mut tx, input.issue_id.parse_id(), true).await?.into());
    }
}
