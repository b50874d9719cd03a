//! Branches and their calendars.

use async_graphql::{ID, InputObject, SimpleObject};

use super::copies::Item;
use super::places::{Floor, Region, Room, School, Shelf};
use crate::records::{Date, GraphqlValue, LocalTime, ParseId, actions, at_desk, enums, inputs, object};
use crate::services::Calendar;
use stemma_circulation::calendar::{Closure, Hours};
use stemma_circulation::lists::SHELF_ORDER;
use stemma_circulation::tables::{self, Zone};
use stemma_circulation::{Result, refuse};
use stemma_db::listing::{Listing, Order};
use stemma_model::id::Kind;
use stemma_model::refusal::Code;

object! {
    /// One building of the library, with its own clock and calendar.
    Branch(tables::Branch) |branch, request| {
        /// Short and unique. Imports and staff accounts name it by this.
        code: String;
        /// The name to show.
        name: String;
        /// An IANA name, such as `Europe/Lisbon`. Due days are counted in it.
        time_zone: String = branch.time_zone.0.name().into();
        /// Its postal address.
        address: Option<String>;
        /// The region that it lies in.
        region: Option<Region> = request.live(branch.region_id).await?;
        /// From Monday on. Null if it is always open.
        opening_hours: Option<Vec<OpeningHours>>;
        /// The days when it is shut whatever its hours. A loan that would fall due on one runs to the next open day.
        closed_days: Vec<ClosedDays>;
        /// Whether it opens at all on a day.
        is_open_on(#[doc = "The default is today, on its own clock."] date: Option<Date>): bool =
            branch.0.is_open_on(date.map_or_else(|| branch.day_of(request.now()), |it| it.0));
        /// Its closures, events and bookings together.
        calendar(
            #[doc = "The first day, on its own clock. The default is today."] from: Option<Date>,
            #[doc = "How many days: 7 by default, 62 at most."] days: Option<i32>,
            #[doc = "False leaves out the bookings."] with_bookings: Option<bool>
        ): Calendar = Calendar::of(request, branch, from, days, with_bookings != Some(false)).await?;
        /// From the lowest up.
        floors: list Floor = Listing::under("branch_id", branch.id).by(Order::Rising("level"));
        /// By name.
        rooms: list Room = Listing::under("branch_id", branch.id).by_name();
        /// By name.
        shelves: list Shelf = Listing::under("branch_id", branch.id).by_name();
        /// The schools that it serves, by name.
        schools: list School = Listing::under("branch_id", branch.id).by_name();
        /// The copies that belong here, by call number.
        items: list Item = Listing::under("branch_id", branch.id).by(SHELF_ORDER);
        /// When it was deleted. Old loans still name it.
        deleted_at: Option<chrono::DateTime<chrono::Utc>>;
    }
}

enums! {
    /// A day of the week.
    Weekday(chrono::Weekday) {
        /** Monday. */ Mon, /** Tuesday. */ Tue, /** Wednesday. */ Wed, /** Thursday. */ Thu,
        /** Friday. */ Fri, /** Saturday. */ Sat, /** Sunday. */ Sun,
    }
}

/// One stretch of one weekday. A day may have several, and one with none is closed.
#[derive(Clone, SimpleObject, InputObject)]
#[graphql(input_name = "OpeningHoursInput")]
pub struct OpeningHours {
    /// The day.
    weekday: Weekday,
    /// When it starts.
    opens: LocalTime,
    /// When it ends. `00:00` is the end of the day.
    closes: LocalTime,
}

impl GraphqlValue for Hours {
    type As = OpeningHours;

    fn to_graphql(&self) -> OpeningHours {
        OpeningHours {
            weekday: self.weekday.to_graphql(),
            opens: self.opens.to_graphql(),
            closes: self.closes.to_graphql(),
        }
    }

    fn from_graphql(given: OpeningHours) -> Self {
        Self { weekday: given.weekday.into(), opens: given.opens.0, closes: given.closes.0 }
    }
}

/// Some days when a branch is shut.
#[derive(Clone, SimpleObject, InputObject)]
#[graphql(input_name = "ClosedDaysInput")]
pub struct ClosedDays {
    /// The first day.
    from: Date,
    /// The last day, which is shut too.
    to: Date,
    /// Whether the same days are shut in every year.
    #[graphql(default)]
    is_yearly: bool,
    /// Why, for readers.
    reason: Option<String>,
}

impl GraphqlValue for Closure {
    type As = ClosedDays;

    fn to_graphql(&self) -> ClosedDays {
        ClosedDays {
            from: self.from.to_graphql(),
            to: self.to.to_graphql(),
            is_yearly: self.is_yearly,
            reason: self.reason.clone(),
        }
    }

    fn from_graphql(ClosedDays { from, to, is_yearly, reason }: ClosedDays) -> Self {
        Self { from: from.0, to: to.0, is_yearly, reason }
    }
}

inputs! {
    Branch(tables::Branch) {
        required {
            /// Short, and unique in any case.
            code: String,
            /// The name to show.
            name: String,
        }
        usual {
            /// All of them. They replace those that it has.
            closed_days: Vec<ClosedDays>,
        }
        optional {
            /// Its postal address.
            address: String,
            /// The region that it lies in.
            region_id: ID,
            /// The whole week. With none it is open every day.
            opening_hours: Vec<OpeningHours>,
        }
        create {
            /// An IANA name, such as `Europe/Lisbon`.
            time_zone: String,
        }
        update {
            /// An IANA name. Loans that are out keep their due times.
            time_zone: Option<String>,
        }
    }
}

fn zone(name: &str) -> Result<Zone> {
    let unknown = |_| refuse(Code::Invalid, "timeZone", "The time zone is not an IANA name, such as Europe/Lisbon.");
    name.trim().parse().map(Zone).or_else(unknown)
}

actions! {
    BranchMutation |request, input| {
        /// Opens a branch. It is open every day until it is given a calendar.
        for Librarian BranchCreate => { /** The new branch. */ branch: Branch, } = at_desk!(request, |tx| {
            let (id, time_zone) = (tx.new_id(Kind::Branch).await?, zone(&input.time_zone)?);
            let mut branch = tables::Branch { id, time_zone, ..Default::default() };
            input.fill(&mut branch);
            branch.keep(&mut tx).await?;
            branch.into()
        });

        /// Changes a branch or its calendar. Loans that are out keep their due days.
        for Librarian BranchUpdate => { /** The branch as it now is. */ branch: Branch, } = at_desk!(request, |tx| {
            let mut branch: tables::Branch = tx.find(input.branch_id.parse_id(), "branchId").await?;
            input.fill(&mut branch);
            branch.time_zone = input.time_zone.as_deref().map_or(Ok(branch.time_zone), zone)?;
            branch.keep(&mut tx).await?;
            branch.into()
        });

        /// Deletes a branch with its floors, rooms and shelves. It is refused while loans, holds or debts are open.
        for Librarian BranchDelete {
            /// The branch.
            branch_id: ID,
            /// The branch that takes its copies, unshelved. It is needed if there are any.
            move_copies_to_id: Option<ID>,
        } => { /** The deleted branch, which can be restored for 30 days. */ branch: Branch, } = at_desk!(request, |tx| {
            stemma_circulation::branches::delete_branch(&mut tx, input.branch_id.parse_id(), input.move_copies_to_id.parse_id()).await?.into()
        });

        /// Brings back a deleted branch, with its shelves and the copies that have not been shelved elsewhere.
        for Librarian BranchRestore {
            /// The branch, from `deletedBranches`.
            branch_id: ID,
        } => { /** The branch. */ branch: Branch, } =
            at_desk!(request, |tx| stemma_circulation::branches::restore_branch(&mut tx, input.branch_id.parse_id()).await?.into());
    }
}
