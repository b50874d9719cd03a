//! Students and events displace other bookings.

use stemma_circulation::tables::{Enrollment, School};

use super::*;
use crate::bookings::{BookingFilter, Priority, list_bookings};
use crate::events::{EventFilter, list_events};

/// Makes a patron a confirmed student of a school of their own.
async fn enroll(library: &Library, card: &str) -> Enrollment {
    let school = School { name: format!("School of {card}"), ..School::default() };
    let enrollment = Enrollment {
        patron_id: library.patron(card).await.id,
        school_id: library.circulation.create(&library.librarian, school).await.unwrap().id,
        student_number: "7".into(),
        is_confirmed: true,
        ..Enrollment::default()
    };
    library.circulation.create(&library.librarian, enrollment).await.unwrap()
}

async fn status_and_priority(library: &Library, id: Id) -> (BookingStatus, Priority) {
    let booking: Booking = library.load(id).await;
    (booking.status, booking.priority)
}

on_both_databases! {
    async fn a_clerk_cannot_read_a_past_booking_by_rebooking_it(backend) {
        let mut library = Library::open(backend).await;
        let room = library.add_room(Rules::default()).await;
        let slot = span("03-05 14:00", "15:00");
        let reader = library.reader("a").await;
        let displaced = library.book(&reader, &room, slot).await.unwrap();
        library.schedule(Event { room_id: room.room_id, ..talk() }, slot).await.unwrap();
        library.advance_to(time("03-06 10:00")).await;
        for (caller, expected) in [(&library.clerk, "Forbidden"), (&reader, "ok")] {
            assert_eq!(outcome(library.bookings().rebook(caller, displaced, None, time("03-08 14:00")).await), expected);
        }
    }

    async fn nobody_is_displaced_after_the_time_that_they_were_told(backend) {
        let mut library = Library::open(backend).await;
        enroll(&library, "b").await;
        enroll(&library, "c").await;
        let room = library.add_room(Rules::default()).await;
        let slot = span("03-05 14:00", "15:00");
        let ordinary = library.book(&library.reader("a").await, &room, slot).await.unwrap();
        let student = library.book(&library.reader("b").await, &room, slot).await.unwrap();
        assert_eq!(outcome(library.book(&library.reader("c").await, &room, slot).await), "SlotTaken startsAt");
        let unprotect = |room: &mut Resource| room.rules.protected_minutes = Some(0);
        library.circulation.update(&library.librarian, room.id, "resourceId", unprotect).await.unwrap();

        library.advance_to(time("03-04 14:01")).await;
        let approval = library.bookings().approve(&library.librarian, student, Reach::This).await;
        assert_eq!(outcome(approval), "SlotTaken bookingId");
        let in_room = Event { room_id: room.room_id, ..talk() };
        assert_eq!(outcome(library.schedule(in_room, slot).await), "SlotTaken roomId");
        let booking: Booking = library.load(ordinary).await;
        assert_eq!(booking.status, BookingStatus::Confirmed);
        assert_eq!(booking.displaceable_until(library.now()), None);
        assert_eq!(list_events(EventFilter::default()).count(library.db()).await.unwrap(), 0);
    }

    async fn an_event_displaces_even_a_student_but_no_other_event(backend) {
        let library = Library::open(backend).await;
        enroll(&library, "a").await;
        let room = library.add_room(Rules::default()).await;
        let student = library.reader("a").await;
        let id = library.book(&student, &room, span("03-05 17:00", "18:30")).await.unwrap();
        let in_room = Event { room_id: room.room_id, ..talk() };
        library.schedule(in_room.clone(), span("03-05 18:00", "19:00")).await.unwrap();

        let displaced: Booking = library.load(id).await;
        assert_eq!(displaced.status, BookingStatus::Displaced);
        let alternatives = displaced.alternatives(library.db(), library.now()).await.unwrap();
        let starts: Vec<String> = alternatives.iter().map(|(_, span)| local(span.start)).collect();
        assert_eq!(starts, ["03-05 16:30", "03-05 16:00", "03-05 15:30"]);
        assert_eq!(outcome(library.book(&student, &room, span("03-05 18:00", "19:00")).await), "SlotTaken startsAt");
        assert_eq!(outcome(library.schedule(in_room, span("03-05 18:30", "20:00")).await), "SlotTaken roomId");

        let active = list_bookings(BookingFilter::default(), library.now()).page(library.db(), 9, None).await.unwrap();
        let [(of_event, _)] = active.as_slice() else { panic!("only the event's booking is active") };
        let cancel = |caller| library.bookings().cancel(caller, of_event.id, Reach::This, None);
        assert_eq!(outcome(cancel(&student).await), "Forbidden");
        assert_eq!(outcome(cancel(&library.librarian).await), "Invalid bookingId");
    }

    async fn priority_ends_with_the_school_or_with_a_changed_enrollment(backend) {
        use BookingStatus::{Confirmed, Declined};

        let library = Library::open(backend).await;
        let at_closing_school = enroll(&library, "b").await;
        let changing = enroll(&library, "c").await;
        let room = library.add_room(Rules::default()).await;
        let mut ids = Vec::new();
        for (card, start) in [("a", "03-05 14:00"), ("b", "03-05 14:00"), ("b", "03-06 14:00"), ("c", "03-07 14:00")] {
            ids.push(library.book(&library.reader(card).await, &room, span(start, "15:00")).await.unwrap());
        }

        let school = at_closing_school.school_id;
        library.circulation.delete::<School>(&library.librarian, school, "schoolId").await.unwrap();
        assert_eq!(status_and_priority(&library, ids[0]).await, (Confirmed, Priority::Ordinary));
        assert_eq!(status_and_priority(&library, ids[1]).await, (Declined, Priority::Ordinary));
        assert_eq!(status_and_priority(&library, ids[2]).await, (Confirmed, Priority::Ordinary));
        assert_eq!(status_and_priority(&library, ids[3]).await, (Confirmed, Priority::Student));
        assert_eq!(Enrollment::load_any(library.db(), at_closing_school.id).await.unwrap(), None);
        assert!(library.notices("b").await[0].body.contains("a student or a library event can displace it"));

        let renumber = |enrollment: &mut Enrollment| enrollment.student_number = "8".into();
        library.circulation.update(&library.reader("c").await, changing.id, "enrollmentId", renumber).await.unwrap();
        assert_eq!(status_and_priority(&library, ids[3]).await, (Confirmed, Priority::Ordinary));
    }
}
