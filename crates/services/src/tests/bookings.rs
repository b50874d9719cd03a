//! The rules of a resource, its free slots, and series.

use chrono::DateTime;
use stemma_circulation::calendar::Closure;

use super::*;
use crate::patron_lists;

/// Opens the branch from 9 to 17 on Tuesdays, Wednesdays and Fridays but 6 March, and adds a room with strict rules.
async fn add_strict_room(library: &Library) -> Resource {
    let week = [Weekday::Tue, Weekday::Wed, Weekday::Fri].map(|weekday| hours(weekday, "09:00", "17:00"));
    let closure = Closure { from: day("03-06"), to: day("03-06"), is_yearly: false, reason: None };
    let change = |branch: &mut Branch| {
        branch.opening_hours = Some(Json(week.into()));
        branch.closed_days = Json(vec![closure]);
    };
    library.change_branch(change).await;
    let rules = Rules {
        min_minutes: 60,
        max_minutes: 120,
        gap_minutes: 15,
        notice_minutes: 120,
        days_ahead: 14,
        max_per_patron: Some(2),
        ..Rules::default()
    };
    library.add_room(rules).await
}

async fn count_bookings(library: &Library, card: &str) -> i64 {
    patron_lists::all_bookings(library.patron(card).await.id).count(library.db()).await.unwrap()
}

fn clock_times(slots: &[Slot]) -> String {
    let describe = |slot: &Slot| format!("{}-{}", &local(slot.span.start)[6..], &local(slot.span.end)[6..]);
    slots.iter().map(describe).collect::<Vec<_>>().join(" ")
}

on_both_databases! {
    async fn a_booking_that_breaks_a_rule_is_refused(backend) {
        let library = Library::open(backend).await;
        let room = add_strict_room(&library).await;
        let reader = library.reader("a").await;
        library.book(&reader, &room, span("03-05 10:00", "12:00")).await.unwrap();

        for (start, end, refusal) in [
            ("03-05 14:00", "14:30", "Invalid endsAt"),
            ("03-05 13:00", "16:00", "Invalid endsAt"),
            ("03-05 15:00", "14:00", "Invalid endsAt"),
            ("03-05 12:10", "13:10", "SlotTaken startsAt"),
            ("03-05 16:30", "17:30", "OutsideHours startsAt"),
            ("03-06 10:00", "11:00", "OutsideHours startsAt"),
            ("03-07 10:00", "11:00", "OutsideHours startsAt"),
            ("03-01 11:00", "12:00", "TooLate startsAt"),
            ("02-26 11:00", "12:00", "TooLate startsAt"),
            ("03-19 10:00", "11:00", "TooFarAhead startsAt"),
        ] {
            assert_eq!(outcome(library.book(&reader, &room, span(start, end)).await), refusal, "{start}");
        }
        for start in ["2030-03-05T19:00:30Z", "9999-12-31T23:59:00Z", "0001-01-01T00:00:00Z"] {
            let start = DateTime::parse_from_rfc3339(start).unwrap().to_utc().into();
            let mut yearly = request(&room, Span { start, end: time("03-05 15:00") });
            yearly.repeat = Some(repeat(Frequency::Yearly, 200));
            assert_eq!(outcome(library.bookings().place(&reader, yearly).await), "Invalid startsAt");
        }
        assert_eq!(count_bookings(&library, "a").await, 1);
    }

    async fn the_desk_needs_no_notice_and_its_bookings_count_against_the_limit(backend) {
        let library = Library::open(backend).await;
        let room = add_strict_room(&library).await;
        let reader = library.reader("a").await;
        library.book(&reader, &room, span("03-05 10:00", "12:00")).await.unwrap();
        let walk_in = BookingRequest { card: Some("a".into()), ..request(&room, span("03-01 10:00", "11:00")) };
        library.bookings().place(&library.clerk, walk_in).await.unwrap();

        let third = library.book(&reader, &room, span("03-08 10:00", "11:00")).await;
        assert_eq!(outcome(third), "LimitReached resourceId");
        assert_eq!(count_bookings(&library, "a").await, 2);
    }

    async fn free_slots_follow_the_hours_the_gap_and_the_horizon(backend) {
        let library = Library::open(backend).await;
        let room = add_strict_room(&library).await;
        library.book(&library.reader("a").await, &room, span("03-05 10:00", "12:00")).await.unwrap();

        assert_eq!(clock_times(&library.free(&room, "03-05", 3, None).await), "12:15-17:00");
        assert_eq!(
            clock_times(&library.free(&room, "03-05", 1, Some(120)).await),
            "12:30-14:30 13:00-15:00 13:30-15:30 14:00-16:00 14:30-16:30 15:00-17:00"
        );
        assert_eq!(clock_times(&library.free(&room, "03-15", 62, None).await), "09:00-17:00");
    }

    async fn a_span_includes_its_start_and_excludes_its_end(backend) {
        let library = Library::open(backend).await;
        let room = library.add_room(Rules { max_minutes: 10_000, ..Rules::default() }).await;
        library.book(&library.reader("a").await, &room, span("03-05 14:00", "15:00")).await.unwrap();

        let other = library.reader("b").await;
        for (start, end, expected) in [
            ("03-04 09:00", "03-07 17:00", "SlotTaken startsAt"),
            ("03-05 14:15", "14:45", "SlotTaken startsAt"),
            ("03-05 15:00", "16:00", "ok"),
            ("03-05 13:00", "14:00", "ok"),
        ] {
            assert_eq!(outcome(library.book(&other, &room, span(start, end)).await), expected, "{start}");
        }
        assert_eq!(count_bookings(&library, "b").await, 2);
    }

    async fn a_series_that_is_invalid_or_overlaps_anything_is_refused_whole(backend) {
        let library = Library::open(backend).await;
        let room = library.add_room(Rules { max_minutes: 10_000, ..Rules::default() }).await;
        library.book(&library.reader("a").await, &room, span("03-05 14:00", "15:00")).await.unwrap();

        let other = library.reader("b").await;
        let daily = |count| repeat(Frequency::Daily, count);
        let an_hour = span("03-18 09:00", "10:00");
        let over_a_day = span("03-18 09:00", "03-19 15:00");
        for (first, repeat, refusal) in [
            (over_a_day, daily(3), "Invalid repeat"),
            (span("03-03 14:00", "15:00"), daily(3), "SlotTaken startsAt"),
            (an_hour, Repeat { count: None, ..daily(0) }, "Invalid repeat"),
            (an_hour, daily(201), "Invalid repeat"),
            (an_hour, daily(-1), "Invalid repeat"),
            (an_hour, Repeat { count: None, until: Some(day("01-01")), ..daily(0) }, "Invalid repeat"),
            (an_hour, Repeat { interval: 0, ..daily(2) }, "Invalid repeat"),
        ] {
            let series = BookingRequest { repeat: Some(repeat.clone()), ..request(&room, first) };
            assert_eq!(outcome(library.bookings().place(&other, series).await), refusal, "{repeat:?}");
        }
        assert_eq!(count_bookings(&library, "b").await, 0);
        assert_eq!(outcome(library.book(&other, &room, over_a_day).await), "ok");
    }
}
