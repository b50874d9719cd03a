//! The filters of lists, and the search for substitutes.

use stemma_db::listing::Listing;

use super::*;
use crate::bookings::{Equipment, EquipmentKind, ResourceFilter, list_resources};
use crate::events::{EventFilter, list_events};

async fn ids<T: Record>(library: &Library, listing: Listing<T>) -> Vec<Id> {
    listing.page(library.db(), 100, None).await.unwrap().iter().map(|(record, _)| record.id()).collect()
}

/// Adds a piece of equipment of the kind `Other`, and returns its resource.
async fn add_machine(library: &Library, name: &str, model: &str) -> Resource {
    let machine = Equipment {
        name: name.into(),
        kind: EquipmentKind::Other,
        model: Some(model.into()),
        branch_id: library.branch,
        ..Equipment::default()
    };
    let machine = library.circulation.create(&library.librarian, machine).await.unwrap();
    let resource = Resource { equipment_id: Some(machine.id), is_offered: true, ..Resource::default() };
    library.circulation.create(&library.librarian, resource).await.unwrap()
}

on_both_databases! {
    async fn an_event_with_no_age_limit_is_listed_for_every_age(backend) {
        let library = Library::open(backend).await;
        let for_children = Event { min_age: Some(6), max_age: Some(9), ..talk() };
        let for_children = library.schedule(for_children, span("03-05 10:00", "11:00")).await.unwrap();
        let for_all = library.schedule(talk(), span("03-06 10:00", "11:00")).await.unwrap();

        for (age, expected) in [(5, vec![for_all]), (6, vec![for_children, for_all]), (10, vec![for_all])] {
            let listing = list_events(EventFilter { age: Some(age), ..EventFilter::default() });
            assert_eq!(ids(&library, listing).await, expected, "{age}");
        }
    }

    async fn a_minimum_of_seats_lists_only_rooms_that_have_them(backend) {
        let library = Library::open(backend).await;
        let room = library.add_room(Rules::default()).await;
        add_machine(&library, "Loom", "L1").await;

        let with_seats = |seats| list_resources(ResourceFilter { min_seats: Some(seats), ..ResourceFilter::default() });
        assert_eq!(ids(&library, with_seats(8)).await, [room.id]);
        assert_eq!(ids(&library, with_seats(9)).await, []);
    }

    async fn only_the_same_model_of_machine_is_offered_as_an_alternative(backend) {
        let library = Library::open(backend).await;
        let booked = add_machine(&library, "Loom 1", "L1").await;
        add_machine(&library, "Kiln", "K1").await;
        let twin = add_machine(&library, "Loom 2", "L1").await;
        let slot = span("03-05 14:00", "15:00");
        let id = library.book(&library.reader("a").await, &booked, slot).await.unwrap();
        library.schedule(Event { resource_ids: Json(vec![booked.id]), ..talk() }, slot).await.unwrap();

        let alternatives = library.load::<Booking>(id).await.alternatives(library.db(), library.now()).await.unwrap();
        assert_eq!(alternatives[0], (twin, slot));
    }
}
