//! Tests bookings of rooms, equipment and appointments, which share one model.

use super::*;

fn free(user: &User, resource: &str, arguments: &str) -> String {
    let query = format!(r#"{{ resource(id: "{resource}") {{ freeSlots({arguments}) {{ startsAt endsAt }} }} }}"#);
    let [starts, ends] = ["startsAt", "endsAt"].map(|it| user.read(&query, &format!("resource.freeSlots.{it}")));
    starts
        .iter()
        .zip(ends)
        .map(|(start, end)| format!("{}-{}", &local(start)[6..], &local(&end)[6..]))
        .collect::<Vec<_>>()
        .join(" ")
}

on_both_databases! {
    fn rooms_equipment_and_librarians_are_booked_alike(library) {
        let town = Town::open(library);
        town.patrons(["a", "b"]);
        let vendor = town.creates("vendor", json!({ "name": "Machines", "kind": "EQUIPMENT" }));
        let computer = json!({ "name": "PC 1", "kind": "COMPUTER", "branchId": town.north, "model": "Box",
            "serialNumber": "S1", "vendorId": vendor, "operatingSystem": "Debian" });
        let (librarian, reader) = (town.librarian(), town.reader("a"));
        assert_eq!([&reader, &town.clerk()].map(|it| it.attempt("equipmentCreate", computer.clone())), ["FORBIDDEN"; 2]);
        let id = town.creates("equipment", computer.clone());
        assert_eq!(town.read(&by_id("equipment", &id), "model serialNumber operatingSystem"), "Box S1 Debian");
        assert_eq!(reader.verdict(&format!("{{ {} {{ serialNumber }} }}", by_id("equipment", &id))), "FORBIDDEN");
        for (more, refused) in [
            (json!({ "name": "PC 2" }), "CONFLICT serialNumber"),
            (json!({ "kind": "SCANNER" }), "INVALID operatingSystem"),
            (json!({ "printerKind": "INK" }), "INVALID printerKind"),
            (json!({ "vendorId": town.north }), "NOT_FOUND vendorId"),
        ] {
            assert_eq!(refusal(&librarian, "equipmentCreate", merged(computer.clone(), more)), refused);
        }

        let help = json!({ "librarianId": town.staff_id("librarian"), "name": "Research help", "branchId": town.south });
        let resources = [town.room("Study", json!({})).1, town.creates("resource", json!({ "equipmentId": id })), town.creates("resource", help)];
        assert_eq!(refusal(&librarian, "resourceCreate", json!({ "equipmentId": id })), "CONFLICT equipmentId");
        for resource in &resources {
            town.book(&reader, slot(resource, "03-05 14:00", "15:00"));
            assert_eq!(town.reader("b").attempt("bookingCreate", slot(resource, "03-05 14:00", "15:00")), "SLOT_TAKEN");
        }
        town.does("equipmentUpdate", json!({ "equipmentId": id, "name": "Desktop" }), "");
        assert_eq!(refusal(&librarian, "equipmentUpdate", json!({ "equipmentId": id, "branchId": town.south })), "IN_USE branchId");
        assert_eq!(town.of_patron("a", "bookings.nodes.resource.name kind"), "Study ROOM Desktop EQUIPMENT Research help APPOINTMENT");
        assert_eq!(town.server.stranger().attempt("bookingCreate", slot(&resources[0], "03-06 14:00", "15:00")), "UNAUTHENTICATED");
    }

    fn anyone_sees_a_resources_rules_and_what_is_free(library) {
        let town = Town::open(library);
        town.patrons(["a"]);
        let rules = json!({ "hours": [{ "weekday": "TUE", "opens": "09:00", "closes": "17:00" }], "minMinutes": 60, "gapMinutes": 15 });
        let (_, room) = town.room("Study", rules);
        let stranger = town.server.stranger();
        assert_eq!(stranger.read("{ resources { nodes { rules { gapMinutes } } } }", "resources.nodes.rules.gapMinutes"), ["15"]);
        town.book(&town.reader("a"), slot(&room, "03-05 10:00", "12:00"));
        assert_eq!(free(&stranger, &room, r#"from: "2030-03-05", days: 3"#), "12:15-17:00");
        assert_eq!(free(&stranger, &room, r#"from: "2030-03-05", days: 1, minutes: 240"#), "12:30-16:30 13:00-17:00");
        assert_eq!(stranger.verdict("{ resources { nodes { freeSlots(days: 63) { startsAt } } } }"), "BAD_USER_INPUT");

        let change = json!({ "resourceId": room, "rules": { "maxMinutes": 30 } });
        assert_eq!(refusal(&town.librarian(), "resourceUpdate", change), "INVALID maxMinutes");
    }

    fn a_weekly_booking_keeps_its_hour_when_the_clocks_change_and_can_be_moved_and_cancelled(library) {
        let town = Town::open(library);
        town.patrons(["a", "b"]);
        let ((_, room), reader, other) = (town.room("Study", json!({})), town.reader("a"), town.reader("b"));
        let weekly = json!({ "repeat": { "frequency": "WEEKLY", "until": "2030-03-26", "except": ["2030-03-19"] } });
        let made = reader.mutate("bookingCreate", merged(slot(&room, "03-05 14:00", "15:00"), weekly), "bookings { id startsAt }");
        assert_eq!(at(&made, "bookings.startsAt"), ["05T19", "12T18", "26T18"].map(|it| format!("2030-03-{it}:00:00+00:00")));
        assert_eq!(town.of_patron("a", "notices.totalCount"), "1");

        let (ids, times) = (at(&made, "bookings.id"), || local(&town.of_patron("a", "bookings.nodes.startsAt endsAt")));
        let later = |start: &str| json!({ "bookingId": ids[0], "startsAt": time(start), "reach": "FOLLOWING" });
        town.book(&other, slot(&room, "03-27 09:00", "10:00"));
        let before = times();
        assert_eq!([reader.attempt("bookingUpdate", later("03-06 09:30")), other.attempt("bookingUpdate", later("03-07 09:00"))], ["SLOT_TAKEN", "FORBIDDEN"]);
        assert_eq!(times(), before);
        assert_eq!(reader.attempt("bookingUpdate", later("03-12 14:00")), "ok");
        assert_eq!(reader.attempt("bookingUpdate", json!({ "bookingId": ids[0], "endsAt": time("03-12 15:30") })), "ok");
        assert_eq!(times(), "03-12 14:00 03-12 15:30 03-19 14:00 03-19 15:00 04-02 14:00 04-02 15:00");

        let rest = json!({ "bookingId": ids[1], "reach": "FOLLOWING" });
        assert_eq!([&other, &town.staff("cataloger"), &reader, &reader].map(|it| it.attempt("bookingCancel", rest.clone())), ["FORBIDDEN", "FORBIDDEN", "ok", "WRONG_STATUS"]);
        assert_eq!(times(), "03-12 14:00 03-12 15:30");
        town.book(&other, slot(&room, "03-19 14:00", "15:00"));
    }

    fn a_request_holds_its_slot_until_staff_decide_or_it_lapses(library) {
        let town = Town::open(library);
        town.patrons(["a", "b"]);
        let ((_, room), reader, clerk) = (town.room("Studio", json!({ "needsApproval": true })), town.reader("a"), town.clerk());
        let ids = ["03-04", "03-05", "03-06"].map(|day| town.book(&reader, slot(&room, &format!("{day} 14:00"), "16:00")));
        assert_eq!(town.reader("b").attempt("bookingCreate", slot(&room, "03-04 14:00", "15:00")), "SLOT_TAKEN");
        assert_eq!(clerk.read("{ bookings(status: REQUESTED) { nodes { id } } }", "bookings.nodes.id"), ids);
        assert_eq!([&reader, &clerk, &clerk].map(|it| it.attempt("bookingApprove", json!({ "bookingId": ids[2] }))), ["FORBIDDEN", "ok", "WRONG_STATUS"]);
        assert_eq!(clerk.attempt("bookingDecline", json!({ "bookingId": ids[1], "reason": "It is being painted." })), "ok");
        assert!(town.last_notice("a").starts_with("Your booking was declined It is being painted."));

        let ending = |end: &str| one(&reader.mutate("bookingUpdate", json!({ "bookingId": ids[2], "endsAt": time(end) }), "booking { status }"), "booking.status");
        assert_eq!([ending("03-06 15:00"), ending("03-06 17:00")], ["CONFIRMED", "REQUESTED"]);
        let town = town.on(&time("03-04 14:30"));
        assert_eq!(ids.each_ref().map(|id| town.of_booking(id, "status")), ["LAPSED", "DECLINED", "REQUESTED"]);
        assert!(town.last_notice("a").starts_with("Your booking has lapsed"));
    }

    fn of_twelve_who_race_for_the_last_slot_one_wins_and_nobody_learns_who(library) {
        let town = Town::open(library);
        let cards = ["a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l"];
        town.patrons(cards);
        let (_, room) = town.room("Study", json!({}));
        let requests = cards.iter().enumerate().map(|(place, card)| (town.token(card), slot(&room, &format!("03-05 14:{place:02}"), "15:00")));
        let verdicts = race(&town, "bookingCreate", requests.collect(), "", |it| at(it, "errors.code").concat());
        assert_eq!(verdicts, [&[""][..], &["SLOT_TAKEN"; 11]].concat());

        let (id, winner) = (town.read("bookings", "nodes.id"), town.read("bookings", "nodes.patron.cardNumber"));
        let loser = town.reader(if winner == "a" { "b" } else { "a" });
        let calendar = r#"{ branch(code: "NORTH") { calendar { entries { title booking { patron { cardNumber } } } } } }"#;
        assert_eq!(loser.read(calendar, "branch.calendar.entries.title"), ["Study: booked"]);
        let users = [town.server.stranger(), loser, town.staff("cataloger"), town.reader(&winner), town.clerk()];
        let seen = users.each_ref().map(|it| it.read(calendar, "branch.calendar.entries.booking.patron.cardNumber").concat());
        assert_eq!(seen, ["null", "null", "null", &winner, &winner]);
        let direct = format!("{{ {} {{ id }} }}", by_id("booking", &id));
        assert_eq!(users.map(|it| it.verdict(&direct)), ["UNAUTHENTICATED", "FORBIDDEN", "FORBIDDEN", "ok", "ok"]);
    }

    fn the_free_slots_of_many_rooms_take_as_few_statements_as_those_of_one(library) {
        let town = Town::open(library);
        let statements = |rooms: std::ops::Range<usize>| {
            rooms.for_each(|number| drop(town.room(&format!("Room {number}"), json!({}))));
            town.server.cost("{ resources { nodes { freeSlots { startsAt } } } }")["statements"].take()
        };
        assert_eq!(statements(0..1), statements(1..12));
    }
}
