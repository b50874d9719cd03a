//! Tests of the services' rules, in process and on both databases.
//!
//! Times are local times in New York in 2030, written as `03-05 14:00`.

mod acquisitions;
mod bookings;
mod calendars;
mod events;
mod forms;
mod lists;
mod printing;
mod priority;
mod privacy;
mod random_bookings;

use std::sync::Arc;

use chrono::{NaiveDate, NaiveDateTime, Weekday};
use chrono_tz::America::New_York;
use sea_orm::{ColumnTrait, QueryFilter, QueryOrder};
use stemma_circulation::accounts::{Accounts, Caller, Policy, Role};
use stemma_circulation::calendar::Hours;
use stemma_circulation::patrons::{self, PatronDetails};
use stemma_circulation::tables::{Branch, Category, Notice, Patron, Room, RoomKind, Zone, notice};
use stemma_circulation::{Circulation, Clock, Error, Result};
use stemma_db::{Json, LoadModels, Reader, Record};
use stemma_model::id::Id;
use stemma_model::refusal::Refusal;
use stemma_model::time::{Period, Timestamp};
use stemma_testing::{Backend, Fixture, TestDatabase, on_both_databases};

use crate::Services;
use crate::bookings::{Booking, BookingRequest, BookingStatus, Bookings, Requester, Resource, Rules, Slot};
use crate::events::{Attendee, Event, Events, Registration, Scheduling};
use crate::schedule::{Frequency, Reach, Repeat, Span, ZoneExt};

const ZONE: Zone = Zone(New_York);
/// The time at which every test starts, which is on a Friday.
const START: &str = "03-01 10:00";

/// A library with one branch that is always open, and adult patrons with the cards `a` to `d`.
struct Library {
    circulation: Arc<Circulation>,
    accounts: Accounts,
    librarian: Caller,
    clerk: Caller,
    branch: Id,
    category: Id,
    database: TestDatabase,
}

/// The ids of the branch and of the patrons' category.
static LIBRARY: Fixture<(Id, Id)> = Fixture::new(|database| Box::pin(build_library(database)));

async fn build_library(database: &TestDatabase) -> (Id, Id) {
    let circulation = circulation_at(database, time(START));
    let mut tx = circulation.begin(None).await.unwrap();
    let branch = Branch { code: "NORTH".into(), name: "North".into(), time_zone: ZONE, ..Branch::default() };
    let branch = tx.create(branch).await.unwrap();
    let category = Category {
        code: "adult".into(),
        name: "Adult".into(),
        max_loans: 2,
        loan_period: Period::days(14),
        pickup_days: 7,
        ..Category::default()
    };
    let category = tx.create(category).await.unwrap();
    tx.commit().await.unwrap();
    for card in ["a", "b", "c", "d"] {
        add_patron(&circulation, (branch.id, category.id), card, PatronDetails::default(), |_| {}).await;
    }
    (branch.id, category.id)
}

fn circulation_at(database: &TestDatabase, now: Timestamp) -> Arc<Circulation> {
    Circulation::new((**database).clone(), Clock::starting_at(now.utc()), None, vec![Arc::new(Services::default())])
}

async fn add_patron(
    circulation: &Circulation,
    (branch_id, category_id): (Id, Id),
    card: &str,
    details: PatronDetails,
    change: impl FnOnce(&mut Patron),
) -> Patron {
    let mut tx = circulation.begin(None).await.unwrap();
    let blank = patrons::new_patron(&mut tx).await.unwrap();
    let mut patron =
        Patron { card_number: card.into(), name: format!("Patron {card}"), branch_id, category_id, ..blank };
    change(&mut patron);
    patrons::save_patron(&mut tx, &mut patron, None, details).await.unwrap();
    tx.commit().await.unwrap();
    patron
}

async fn sign_in(accounts: &Accounts, username: &str, role: Role) -> Caller {
    let token = accounts.create_token(username, role, 1).await.unwrap();
    accounts.authenticate(&token).await.unwrap()
}

impl Library {
    async fn open(backend: Backend) -> Self {
        let (database, (branch, category)) = LIBRARY.copy(backend).await;
        let accounts = Accounts::new((*database).clone(), Policy::DEFAULT);
        Self {
            circulation: circulation_at(&database, time(START)),
            librarian: sign_in(&accounts, "head", Role::Librarian).await,
            clerk: sign_in(&accounts, "desk", Role::Clerk).await,
            accounts,
            branch,
            category,
            database,
        }
    }

    /// Sets the clock to a later time, and runs the jobs that have become due.
    async fn advance_to(&mut self, now: Timestamp) {
        self.circulation = circulation_at(&self.database, now);
        self.circulation.run_jobs().await.unwrap();
    }

    fn db(&self) -> &dyn Reader {
        self.database.reader()
    }

    fn now(&self) -> Timestamp {
        self.circulation.clock.now()
    }

    fn bookings(&self) -> Bookings<'_> {
        Bookings::new(&self.circulation)
    }

    fn events(&self) -> Events<'_> {
        Events::new(&self.circulation)
    }

    async fn load<T: Record>(&self, id: Id) -> T {
        T::load_required(self.db(), id).await.unwrap()
    }

    /// Signs in the holder of a card.
    async fn reader(&self, card: &str) -> Caller {
        sign_in(&self.accounts, card, Role::Patron).await
    }

    async fn patron(&self, card: &str) -> Patron {
        Patron::by_card(self.db(), card).await.unwrap().unwrap()
    }

    async fn add_adult(&self, card: &str, change: impl FnOnce(&mut Patron)) -> Patron {
        add_patron(&self.circulation, (self.branch, self.category), card, PatronDetails::default(), change).await
    }

    /// Adds a child whose guardian has the card `a`.
    async fn add_child(&self, card: &str, birth_date: &str, change: impl FnOnce(&mut Patron)) -> Patron {
        let details = PatronDetails { guardians: Some(vec![self.patron("a").await.id]), ..PatronDetails::default() };
        let change = |child: &mut Patron| {
            child.birth_date = Some(birth_date.parse().unwrap());
            change(child);
        };
        add_patron(&self.circulation, (self.branch, self.category), card, details, change).await
    }

    async fn change_branch(&self, change: impl FnOnce(&mut Branch) + Send) {
        self.circulation.update(&self.librarian, self.branch, "branchId", change).await.unwrap();
    }

    /// Adds a room with 8 seats, and returns its resource.
    async fn add_room(&self, rules: Rules) -> Resource {
        let room = Room {
            name: "Study".into(),
            branch_id: self.branch,
            kind: RoomKind::Reservable,
            seats: Some(8),
            ..Room::default()
        };
        let room = self.circulation.create(&self.librarian, room).await.unwrap();
        let resource = Resource { room_id: Some(room.id), is_offered: true, rules: Json(rules), ..Resource::default() };
        self.circulation.create(&self.librarian, resource).await.unwrap()
    }

    /// Books a span for the caller's own card, and returns the booking's id.
    async fn book(&self, caller: &Caller, resource: &Resource, span: Span) -> Result<Id> {
        Ok(self.bookings().place(caller, request(resource, span)).await?[0].id)
    }

    async fn booking_status(&self, id: Id) -> BookingStatus {
        self.load::<Booking>(id).await.status
    }

    /// Returns what an anonymous user sees as free, from a day on: whole spans, or every slot of a length.
    async fn free(&self, resource: &Resource, from: &str, days: u64, minutes: Option<i64>) -> Vec<Slot> {
        let branch: Branch = self.load(self.branch).await;
        let window = ZONE.span_of_days(day(from), day(from) + chrono::Days::new(days - 1));
        let free = resource.free_spans(self.db(), &branch, window, Requester::default(), self.now()).await.unwrap();
        match minutes {
            Some(length) => resource.slots_of_length(&branch, &free, length),
            None => free,
        }
    }

    /// Has the librarian schedule a single event, and returns its id.
    async fn schedule(&self, event: Event, span: Span) -> Result<Id> {
        Ok(self.events().create(&self.librarian, event, at(span), None).await?[0].id)
    }

    async fn register(&self, caller: &Caller, event: Id, card: &str) -> Result<Registration> {
        let attendee = Attendee::Patron { card: Some(card.into()), guardian_card: None };
        self.events().register(caller, event, attendee, None).await
    }

    /// Returns a patron's notices, the newest first.
    async fn notices(&self, card: &str) -> Vec<Notice> {
        let own = Notice::find_live().filter(notice::Column::PatronId.eq(self.patron(card).await.id));
        own.order_by_desc(notice::Column::Id).load(self.db()).await.unwrap()
    }
}

fn day(month_and_day: &str) -> NaiveDate {
    format!("2030-{month_and_day}").parse().unwrap()
}

fn time(local: &str) -> Timestamp {
    ZONE.to_timestamp(NaiveDateTime::parse_from_str(&format!("2030-{local}"), "%Y-%m-%d %H:%M").unwrap())
}

/// Writes a time in the form that [`time`] reads.
fn local(time: Timestamp) -> String {
    ZONE.to_local(time).format("%m-%d %H:%M").to_string()
}

/// An end that has no day is on the day of the start.
fn span(start: &str, end: &str) -> Span {
    let end = if end.contains(' ') { end.into() } else { format!("{} {end}", &start[..5]) };
    Span { start: time(start), end: time(&end) }
}

fn at(span: Span) -> Scheduling {
    Scheduling { starts_at: Some(span.start), ends_at: Some(span.end), ..Scheduling::default() }
}

fn hours(weekday: Weekday, opens: &str, closes: &str) -> Hours {
    Hours { weekday, opens: opens.parse().unwrap(), closes: closes.parse().unwrap() }
}

fn repeat(frequency: Frequency, count: i32) -> Repeat {
    Repeat { frequency, interval: 1, count: Some(count), until: None, except: Vec::new() }
}

fn request(resource: &Resource, span: Span) -> BookingRequest {
    BookingRequest { resource: resource.id, card: None, span, repeat: None, note: None }
}

fn talk() -> Event {
    Event { title: "Talk".into(), ..Event::default() }
}

/// Returns `ok`, `Forbidden`, or the code and the input path of each refusal, such as `Invalid lines.1.quantity`.
#[track_caller]
fn outcome<T>(result: Result<T>) -> String {
    let describe = |refusal: &Refusal| {
        let path: Vec<&str> = refusal.field.into_iter().chain(refusal.within.iter().map(String::as_str)).collect();
        format!("{:?} {}", refusal.code, path.join(".")).trim_end().to_owned()
    };
    match result {
        Ok(_) => "ok".into(),
        Err(Error::Forbidden(_)) => "Forbidden".into(),
        Err(Error::Refused(refusals)) => refusals.iter().map(describe).collect::<Vec<_>>().join(", "),
        Err(error) => panic!("{error}"),
    }
}
