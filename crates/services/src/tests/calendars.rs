//! Closed days, and the keys of feeds.

use stemma_circulation::calendar::Closure;

use super::*;
use crate::calendar::{FeedKeys, Publisher};

async fn opens_a_feed(library: &Library, key: &str) -> bool {
    let publisher = Publisher { host: "library.example".into(), now: library.now() };
    publisher.patron_feed(library.db(), key).await.unwrap().is_some()
}

on_both_databases! {
    async fn a_guardians_key_stops_working_when_the_child_comes_of_age(backend) {
        let mut library = Library::open(backend).await;
        let child = library.add_child("child", "2012-04-01", |_| {}).await;
        let key = FeedKeys::new(&library.circulation).issue(&library.reader("a").await, Some(child.id)).await.unwrap();
        assert!(opens_a_feed(&library, &key).await);

        library.advance_to(time("04-02 12:00")).await;
        assert!(!opens_a_feed(&library, &key).await);
    }

    async fn closing_a_day_cancels_its_bookings_with_notice(backend) {
        let library = Library::open(backend).await;
        let room = library.add_room(Rules::default()).await;
        let reader = library.reader("a").await;
        let monday = library.book(&reader, &room, span("03-04 09:00", "10:00")).await.unwrap();
        let tuesday = library.book(&reader, &room, span("03-05 09:00", "10:00")).await.unwrap();

        let closure = Closure { from: day("03-04"), to: day("03-04"), is_yearly: false, reason: None };
        library.change_branch(|branch| branch.closed_days.push(closure)).await;
        assert_eq!(library.booking_status(monday).await, BookingStatus::Cancelled);
        assert_eq!(library.booking_status(tuesday).await, BookingStatus::Confirmed);
        assert!(library.notices("a").await[0].body.contains("The branch is closed on that day."));
    }
}
