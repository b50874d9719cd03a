//! Branches and their calendars.

use async_graphql::{Context, Enum, ID, InputObject, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_circulation::calendar::{Closure, Hours};
use stemma_circulation::versions::version_of;
use stemma_circulation::{lists, tables};

use super::{Floor, Item, Region, Room, School, Shelf};
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::Result;
use crate::records::FromRow;
use crate::scalars::{Date, GraphqlValue, LocalTime};
use crate::services::Calendar;

#[derive(Clone)]
pub struct Branch(pub tables::Branch);

impl From<tables::Branch> for Branch {
    fn from(row: tables::Branch) -> Self {
        Self(row)
    }
}

impl FromRow for Branch {
    type Row = tables::Branch;
}

impl std::ops::Deref for Branch {
    type Target = tables::Branch;

    fn deref(&self) -> &tables::Branch {
        &self.0
    }
}

/// One building of the library, with its own time zone and calendar.
#[Object]
impl Branch {
    /// The branch's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The branch's short, unique code, by which imports and staff accounts name it.
    async fn code(&self) -> &str {
        &self.0.code
    }

    /// The branch's display name.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// The IANA time zone that due days are counted in, such as `Europe/Lisbon`.
    async fn time_zone(&self) -> &str {
        self.0.time_zone.0.name()
    }

    /// The branch's postal address.
    async fn address(&self) -> Option<&str> {
        self.0.address.as_deref()
    }

    /// The region that the branch is in.
    async fn region(&self, ctx: &Context<'_>) -> Result<Option<Region>> {
        RequestContext::of(ctx).live(self.0.region_id).await
    }

    /// The weekly opening hours, from Monday on. They are null if the branch is always open.
    async fn opening_hours(&self) -> Option<Vec<OpeningHours>> {
        self.0.opening_hours.to_graphql()
    }

    /// The days when the branch is closed whatever its hours. A loan that would fall due on one runs to the next open
    /// day.
    async fn closed_days(&self) -> Vec<ClosedDays> {
        self.0.closed_days.to_graphql()
    }

    /// Whether the branch opens at all on a day.
    async fn is_open_on(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The day to ask about. The default is today in the branch's time zone.")] date: Option<Date>,
    ) -> bool {
        let request = RequestContext::of(ctx);
        let today = self.0.day_of(request.now());
        self.0.is_open_on(date.map_or(today, |date| date.0))
    }

    /// The branch's closures, events and bookings together.
    async fn calendar(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The first day, in the branch's time zone. The default is today.")] from: Option<Date>,
        #[graphql(desc = "The number of days, 62 at most.", default_with = "Some(7)")] days: Option<i32>,
        #[graphql(desc = "Whether to include bookings.", default_with = "Some(true)")] with_bookings: Option<bool>,
    ) -> Result<Calendar> {
        let request = RequestContext::of(ctx);
        Calendar::of(request, self, from, days, with_bookings != Some(false)).await
    }

    /// The branch's floors, from the lowest up.
    async fn floors(&self, ctx: &Context<'_>) -> Result<Connection<Floor>> {
        Connection::from_rows(ctx, lists::floors_of_branch(self.0.id))
    }

    /// The branch's rooms, by name.
    async fn rooms(&self, ctx: &Context<'_>) -> Result<Connection<Room>> {
        Connection::from_rows(ctx, lists::rooms_of_branch(self.0.id))
    }

    /// The branch's shelves, by name.
    async fn shelves(&self, ctx: &Context<'_>) -> Result<Connection<Shelf>> {
        Connection::from_rows(ctx, lists::shelves_of_branch(self.0.id))
    }

    /// The schools that the branch serves, by name.
    async fn schools(&self, ctx: &Context<'_>) -> Result<Connection<School>> {
        Connection::from_rows(ctx, lists::schools_of_branch(self.0.id))
    }

    /// The copies that belong to the branch, by call number.
    async fn items(&self, ctx: &Context<'_>) -> Result<Connection<Item>> {
        Connection::from_rows(ctx, lists::items_of_branch(self.0.id))
    }

    /// When the branch was deleted. Old loans still name a deleted branch.
    async fn deleted_at(&self) -> Option<DateTime<Utc>> {
        self.0.deleted_at.to_graphql()
    }

    /// Changes with each edit. `branchUpdate` takes it, to detect that a colleague has saved first.
    async fn version(&self) -> String {
        version_of(&self.0)
    }
}

/// A day of the week.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "chrono::Weekday")]
pub enum Weekday {
    /// Monday.
    Mon,
    /// Tuesday.
    Tue,
    /// Wednesday.
    Wed,
    /// Thursday.
    Thu,
    /// Friday.
    Fri,
    /// Saturday.
    Sat,
    /// Sunday.
    Sun,
}

/// One opening period on one weekday. A day may have several periods, and a day with none is closed.
#[derive(Clone, SimpleObject, InputObject)]
#[graphql(input_name = "OpeningHoursInput")]
pub struct OpeningHours {
    /// The day of the week.
    weekday: Weekday,
    /// The opening time.
    opens: LocalTime,
    /// The closing time. `00:00` is the end of the day.
    closes: LocalTime,
}

impl GraphqlValue for Hours {
    type As = OpeningHours;

    fn to_graphql(&self) -> OpeningHours {
        OpeningHours { weekday: self.weekday.into(), opens: LocalTime(self.opens), closes: LocalTime(self.closes) }
    }

    fn from_graphql(given: OpeningHours) -> Self {
        Self { weekday: given.weekday.into(), opens: given.opens.0, closes: given.closes.0 }
    }
}

/// A run of days when a branch is closed.
#[derive(Clone, SimpleObject, InputObject)]
#[graphql(input_name = "ClosedDaysInput")]
pub struct ClosedDays {
    /// The first closed day.
    from: Date,
    /// The last closed day.
    to: Date,
    /// Whether the branch is closed on the same days every year.
    #[graphql(default)]
    is_yearly: bool,
    /// The reason to show to readers.
    reason: Option<String>,
}

impl GraphqlValue for Closure {
    type As = ClosedDays;

    fn to_graphql(&self) -> ClosedDays {
        ClosedDays { from: Date(self.from), to: Date(self.to), is_yearly: self.is_yearly, reason: self.reason.clone() }
    }

    fn from_graphql(given: ClosedDays) -> Self {
        Self { from: given.from.0, to: given.to.0, is_yearly: given.is_yearly, reason: given.reason }
    }
}
