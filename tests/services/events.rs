//! Tests events, and registering for them.

use super::*;

fn standing(town: &Town, registration: &str) -> String {
    town.read(&by_id("registration", registration), "status position")
}

on_both_databases! {
    fn an_event_is_observed_or_organized_and_listed_where_staff_say(library) {
        let town = Town::open(library);
        town.patrons(["a"]);
        let region = town.creates("region", json!({ "name": "Hudson" }));
        town.does("branchUpdate", json!({ "branchId": town.south, "regionId": region }), "");
        let hall = town.creates("room", json!({ "branchId": town.north, "name": "Hall", "kind": "RESERVABLE", "seats": 20 }));
        let holiday = json!({ "title": "Founders' Day", "kind": "OBSERVED", "firstDay": "2030-03-04" });
        assert_eq!([town.reader("a"), town.clerk()].map(|it| it.attempt("eventCreate", holiday.clone())), ["FORBIDDEN"; 2]);
        let observed = town.creates("event", holiday);
        let monthly = json!({ "frequency": "MONTHLY_BY_WEEKDAY", "count": 3 });
        let club = town.event("Book club", json!({ "roomId": hall, "workIds": [town.work("walden")], "repeat": monthly }));
        town.event("Fair", json!({ "branchIds": [town.north, town.south] }));

        let listed = |branch: &str| town.read(&format!(r#"events(branchId: "{branch}")"#), "nodes.title");
        assert_eq!(listed(&town.north), "Founders' Day Book club Fair Book club Book club");
        assert_eq!([listed(&town.south), town.of("Region", &region, "libraryEvents.nodes.title")], ["Founders' Day Fair"; 2]);
        assert_eq!(town.read(&by_id("event", &club), "organizerName seats isEverywhere"), "null 20 false");
        let organizer = town.read(&by_id("event", &club), "organizer.id");
        town.staff("admin").attempt("staffUpdate", json!({ "accountId": organizer, "name": "The head librarian" }));
        assert_eq!(town.read(&by_id("event", &club), "organizerName"), "The head librarian");
        assert_eq!(town.read(&by_id("event", &club), "works.title"), "Walden");
        assert_eq!(local(&town.read("bookings", "nodes.startsAt")), "03-05 18:00 04-02 18:00 05-07 18:00");
        assert_eq!(town.reader("a").attempt("eventRegister", json!({ "eventId": observed })), "INVALID");

        let talk = merged(span("03-06 18:00", "19:00"), json!({ "title": "Talk" }));
        for (more, refused) in [
            (json!({ "workIds": [town.edition("old")] }), "NOT_FOUND workIds"),
            (json!({ "organizerId": "nobody" }), "NOT_FOUND organizerId"),
        ] {
            assert_eq!(refusal(&town.librarian(), "eventCreate", merged(talk.clone(), more)), refused);
        }
        assert_eq!(town.read("events", "totalCount"), "5");
    }

    fn a_waiting_list_and_attendance_are_for_those_whom_they_concern(library) {
        let town = Town::open(library);
        town.patrons(["a", "b", "c"]);
        let event = town.event("Talk", json!({ "seats": 1 }));
        let own = json!({ "eventId": event });
        let ids = ["a", "b", "c"].map(|card| one(&town.reader(card).mutate("eventRegister", own.clone(), "registration { id }"), "registration.id"));
        let query = "{ events { nodes { seatsLeft waitingCount myRegistrations { position } } } }";
        assert_eq!(town.reader("c").read(query, "events.nodes.myRegistrations.position"), ["2"]);
        for user in [town.reader("c"), town.staff("cataloger")] {
            assert_eq!(user.verdict("{ events { nodes { registrations { nodes { name } } } } }"), "FORBIDDEN");
            assert_eq!(user.verdict(&format!("{{ {} {{ name }} }}", by_id("registration", &ids[0]))), "FORBIDDEN");
        }

        assert_eq!(["b", "a"].map(|card| town.reader(card).attempt("registrationCancel", json!({ "registrationId": ids[0] }))), ["FORBIDDEN", "ok"]);
        assert_eq!(ids.each_ref().map(|id| standing(&town, id)), ["CANCELLED null", "CONFIRMED null", "WAITING 1"]);

        let town = town.on(&time("03-05 18:05"));
        let came = json!({ "registrationId": ids[1], "attended": true });
        assert_eq!([town.reader("b"), town.staff("cataloger"), town.clerk()].map(|it| it.attempt("attendanceRecord", came.clone())), ["FORBIDDEN", "FORBIDDEN", "ok"]);
        assert_eq!(town.read(&by_id("event", &event), "attendance"), "1");
    }

    fn of_ten_who_race_for_the_last_seat_nine_wait(library) {
        let town = Town::open(library);
        let cards = ["a", "b", "c", "d", "e", "f", "g", "h", "i", "j"];
        town.patrons(cards);
        let event = town.event("Talk", json!({ "seats": 1 }));
        let requests = cards.map(|card| (town.token(card), json!({ "eventId": event }))).into();
        let places = race(&town, "eventRegister", requests, "registration { position }", |it| one(it, "registration.position"));
        assert_eq!(places.join(" "), "1 2 3 4 5 6 7 8 9 null");
    }

    fn a_guardian_registers_a_minor_and_the_organizer_confirms(library) {
        let town = Town::open(library);
        let [parent, _] = town.patrons(["parent", "other"]);
        for (card, born) in [("six", "2024-03-05"), ("seven", "2023-01-01"), ("five", "2024-03-06")] {
            town.patron_with(card, json!({ "birthDate": born, "guardianIds": [parent] }));
        }
        let event = town.event("Story hour", json!({ "seats": 1, "minAge": 6, "maxAge": 9, "organizerId": town.staff_id("cataloger") }));
        let (guardian, organizer, of) = (town.reader("parent"), town.staff("cataloger"), |card: &str| json!({ "eventId": event, "cardNumber": card }));
        assert_eq!([town.reader("six"), town.reader("other"), town.clerk()].map(|it| it.attempt("eventRegister", of("six"))), ["GUARDIAN_NEEDED", "FORBIDDEN", "GUARDIAN_NEEDED"]);
        assert_eq!(town.reader("six").attempt("eventRegister", merged(of("six"), json!({ "guardianCardNumber": "parent" }))), "GUARDIAN_NEEDED");
        assert_eq!(["five", "parent", "six"].map(|card| guardian.attempt("eventRegister", of(card))), ["OUTSIDE_AGE_RANGE", "OUTSIDE_AGE_RANGE", "ok"]);
        assert_eq!(town.clerk().attempt("eventRegister", merged(of("seven"), json!({ "guardianCardNumber": "parent" }))), "ok");

        let queue = "{ registrationsToReview { nodes { id guardianName } } }";
        assert_eq!(organizer.read(queue, "registrationsToReview.nodes.guardianName"), ["Patron parent"; 2]);
        assert_eq!(town.clerk().read(queue, "registrationsToReview.nodes.id"), [""; 0]);
        let ids = organizer.read(queue, "registrationsToReview.nodes.id");
        assert_eq!([standing(&town, &ids[0]), standing(&town, &ids[1])], ["IN_REVIEW null", "WAITING 1"]);
        assert_eq!(organizer.attempt("registrationDecline", json!({ "registrationId": ids[0], "reason": "It is too late in the day." })), "ok");
        assert_eq!(standing(&town, &ids[1]), "IN_REVIEW null");
        assert_eq!([&guardian, &town.clerk(), &organizer].map(|it| it.attempt("registrationConfirm", json!({ "registrationId": ids[1] }))), ["FORBIDDEN", "FORBIDDEN", "ok"]);
        assert_eq!(standing(&town, &ids[1]), "CONFIRMED null");
        assert!(town.last_notice("parent").starts_with("You have a seat This is about Patron seven."));
    }

    fn a_change_or_a_cancellation_reaches_everyone_with_a_card_or_without(library) {
        let office = PostOffice::closed().opened();
        let town = office.serving(library);
        town.patrons(["a", "b"]);
        let (room, resource) = town.room("Hall", json!({}));
        let series = json!({ "roomId": room, "seats": 2, "repeat": { "frequency": "WEEKLY", "count": 3 } });
        let event = town.event("Talk", series);
        let guest = json!({ "eventId": event, "guest": { "name": "Demo Visitor", "email": "visitor@example.org" } });
        assert_eq!(refusal(&town.clerk(), "eventRegister", guest.clone()), "INVALID guest");
        town.does("eventUpdate", json!({ "eventId": event, "allowsGuests": true }), "");
        assert_eq!([town.reader("a"), town.clerk()].map(|it| it.attempt("eventRegister", guest.clone())), ["FORBIDDEN", "ok"]);
        assert_eq!(town.tries("eventRegister", json!({ "eventId": event, "guest": { "name": "Demo Child", "age": 9 } })), "GUARDIAN_NEEDED");
        for card in ["a", "b"] { town.register(&event, card); }

        let later = json!({ "eventId": event, "startsAt": time("03-12 18:30"), "reach": "FOLLOWING" });
        assert_eq!([town.clerk(), town.librarian()].map(|it| it.attempt("eventUpdate", later.clone())), ["FORBIDDEN", "ok"]);
        assert_eq!(local(&town.read("bookings", "nodes.endsAt")), "03-12 19:30 03-19 19:30 03-26 19:30");
        assert_eq!(town.read("events", "nodes.allowsGuests"), "true false false");
        for card in ["a", "b"] {
            assert!(town.last_notice(card).ends_with("has a new time. It is now:\n\n\"Talk\", Tuesday 12 March 2030, 18:30 to 19:30, in Hall, North."));
        }
        town.does("eventCancel", json!({ "eventId": event, "reason": "The speaker is ill." }), "");
        assert!(["a", "b"].iter().all(|card| town.last_notice(card).ends_with("The speaker is ill.")));
        eventually(|| office.letters().len() == 3);
        for told in ["You have a seat", "An event has changed", "An event was cancelled"] {
            assert!(office.letters().iter().any(|it| it.contains(told) && it.contains("To: visitor@example.org")), "{told}");
        }
        town.book(&town.reader("a"), slot(&resource, "03-12 18:30", "19:30"));
        assert_eq!(town.reader("a").attempt("eventRegister", json!({ "eventId": event })), "WRONG_STATUS");

        let town = town.on(&time("05-01 12:00"));
        assert_eq!(town.read(&by_id("event", &event), "registrations(status: CANCELLED).nodes.name"), "null Patron a Patron b");
    }
}
