//! What makes an event invalid, and its seats, waiting list and attendance.

use super::*;
use crate::events::RegistrationStatus::{self, Cancelled, Confirmed, Waiting};
use crate::events::{EventFilter, EventKind, list_events};

/// Schedules a talk with one seat on 5 March at 18:00, for which `a` to `d` register. Returns it and the registrations.
async fn full_event(library: &Library) -> (Id, Vec<Id>) {
    let event = library.schedule(Event { seats: Some(1), ..talk() }, span("03-05 18:00", "19:00")).await.unwrap();
    let mut registrations = Vec::new();
    for card in ["a", "b", "c", "d"] {
        registrations.push(library.register(&library.reader(card).await, event, card).await.unwrap().id);
    }
    (event, registrations)
}

async fn statuses(library: &Library, registrations: &[Id]) -> Vec<(RegistrationStatus, Option<usize>)> {
    let mut statuses = Vec::new();
    for &id in registrations {
        let registration: Registration = library.load(id).await;
        statuses.push((registration.status, registration.position(library.db()).await.unwrap()));
    }
    statuses
}

async fn set_seats(library: &Library, event: Id, seats: i32) -> Result<Vec<Event>> {
    let change = |event: &mut Event| event.seats = Some(seats);
    library.events().update(&library.librarian, event, Reach::This, Scheduling::default(), change).await
}

async fn record(library: &Library, caller: &Caller, registration: Id, attended: bool) -> String {
    outcome(library.events().record_attendance(caller, registration, attended).await)
}

on_both_databases! {
    async fn an_invalid_event_is_refused(backend) {
        let library = Library::open(backend).await;
        let room = library.add_room(Rules::default()).await.room_id;
        let holiday = || Event { kind: EventKind::Observed, ..talk() };
        let on_monday = || Scheduling { first_day: Some(day("03-04")), ..Scheduling::default() };
        let evening = || at(span("03-06 18:00", "19:00"));
        let with_room_as_branch = Scheduling { branches: Some(vec![library.branch, room.unwrap()]), ..evening() };

        for (event, scheduling, refusal) in [
            (Event { seats: Some(3), ..holiday() }, on_monday(), "Invalid kind"),
            (holiday(), Scheduling { last_day: Some(day("03-03")), ..on_monday() }, "Invalid lastDay"),
            (talk(), Scheduling::default(), "Invalid startsAt"),
            (Event { room_id: room, seats: Some(9), ..talk() }, evening(), "Invalid seats"),
            (Event { min_age: Some(9), max_age: Some(5), ..talk() }, evening(), "Invalid maxAge"),
            (talk(), with_room_as_branch, "NotFound branchIds"),
        ] {
            assert_eq!(outcome(library.events().create(&library.librarian, event, scheduling, None).await), refusal);
        }
        assert_eq!(list_events(EventFilter::default()).count(library.db()).await.unwrap(), 0);
    }

    async fn those_who_wait_move_up_in_order(backend) {
        let library = Library::open(backend).await;
        let (event, ids) = full_event(&library).await;
        let expected = [(Confirmed, None), (Waiting, Some(1)), (Waiting, Some(2)), (Waiting, Some(3))];
        assert_eq!(statuses(&library, &ids).await, expected);
        let second = library.reader("b").await;
        assert_eq!(outcome(library.register(&second, event, "b").await), "Conflict cardNumber");

        assert_eq!(outcome(library.events().cancel_registration(&second, ids[0]).await), "Forbidden");
        library.events().cancel_registration(&library.reader("a").await, ids[0]).await.unwrap();
        assert_eq!(library.notices("b").await[0].subject, "You have a seat");
        set_seats(&library, event, 2).await.unwrap();
        let expected = [(Cancelled, None), (Confirmed, None), (Confirmed, None), (Waiting, Some(1))];
        assert_eq!(statuses(&library, &ids).await, expected);
        assert_eq!(outcome(set_seats(&library, event, 1).await), "InUse seats");
    }

    async fn attendance_is_recorded_from_an_hour_before_and_by_the_desk_until_a_day_after(backend) {
        let mut library = Library::open(backend).await;
        let (event, ids) = full_event(&library).await;
        set_seats(&library, event, 2).await.unwrap();
        library.events().cancel_registration(&library.librarian, ids[3]).await.unwrap();
        assert_eq!(record(&library, &library.librarian, ids[0], true).await, "TooFarAhead registrationId");

        library.advance_to(time("03-05 18:05")).await;
        assert_eq!(outcome(library.register(&library.reader("d").await, event, "d").await), "TooLate eventId");
        assert_eq!(record(&library, &library.clerk, ids[0], true).await, "ok");
        assert_eq!(record(&library, &library.librarian, ids[1], false).await, "ok");
        assert_eq!(record(&library, &library.librarian, ids[2], true).await, "WrongStatus registrationId");
        assert_eq!(library.load::<Event>(event).await.attendance(library.db()).await.unwrap(), 1);

        library.advance_to(time("03-07 12:00")).await;
        assert_eq!(record(&library, &library.clerk, ids[1], true).await, "Forbidden");
        assert_eq!(record(&library, &library.librarian, ids[1], true).await, "ok");
    }

    async fn staff_who_ask_are_warned_of_what_an_event_does_and_nothing_is_stored(backend) {
        let library = Library::open(backend).await;
        let room = library.add_room(Rules::default()).await;
        let morning = span("03-05 10:00", "11:00");
        let reader = library.reader("a").await;
        let booking = library.book(&reader, &room, morning).await.unwrap();
        let warily = |span: Span| Scheduling { warns_first: true, ..at(span) };
        let events = library.events();
        for (event, span, expected) in [
            (Event { room_id: room.room_id, ..talk() }, morning, "Warning"),
            (talk(), span("01-08 10:00", "11:00"), "Warning"),
            (talk(), morning, "ok"),
        ] {
            assert_eq!(outcome(events.create(&library.librarian, event, warily(span), None).await), expected);
        }
        assert_eq!(library.booking_status(booking).await, BookingStatus::Confirmed);

        library.add_child("kid", "2022-01-01", |_| {}).await;
        let event = library.schedule(talk(), morning).await.unwrap();
        library.register(&reader, event, "kid").await.unwrap();
        for (min_age, expected) in [(8, "ok"), (9, "Warning")] {
            let change = |event: &mut Event| event.min_age = Some(min_age);
            let changed = events.update(&library.librarian, event, Reach::This, warily(morning), change).await;
            assert_eq!(outcome(changed), expected);
        }
        assert_eq!(library.load::<Event>(event).await.min_age, Some(8));
    }
}
