//! Tests that bookings for students and events displace other bookings.

use super::*;

fn displacing(user: &User, room: &str) -> Vec<String> {
    let query = format!(
        r#"{{ {} {{ freeSlots(from: "2030-03-05", days: 1, minutes: 60) {{ displaces }} }} }}"#,
        by_id("resource", room)
    );
    user.read(&query, "resource.freeSlots.displaces")
}

fn tuesdays() -> Value {
    json!({ "hours": [{ "weekday": "TUE", "opens": "13:00", "closes": "16:00" }], "stepMinutes": 60, "daysAhead": 7, "studentDaysAhead": 30 })
}

on_both_databases! {
    fn a_confirmed_student_displaces_a_patron_who_was_warned_and_takes_an_alternative(library) {
        let town = Town::open(library);
        let [_, student] = town.patrons(["a", "s"]);
        let ((_, room), (_, twin)) = (town.room("Study", tuesdays()), town.room("Twin", tuesdays()));
        let (reader, scholar, clerk) = (town.reader("a"), town.reader("s"), town.clerk());
        let wanted = slot(&room, "03-05 14:00", "15:00");
        let first = town.book(&reader, wanted.clone());
        assert_eq!(town.of_booking(&first, "status displaceableUntil"), "CONFIRMED 03-04 14:00");
        assert!(town.last_notice("a").ends_with("Until Monday 4 March 2030, 14:00, a student or a library event can displace it."));

        let school = town.creates("school", json!({ "name": "Hill" }));
        let claim = json!({ "patronId": student, "schoolId": school, "studentNumber": "7", "isConfirmed": true });
        let enrollment = one(&scholar.mutate("enrollmentCreate", claim, "enrollment { id }"), "enrollment.id");
        let far = slot(&room, "03-19 14:00", "15:00");
        assert_eq!(displacing(&scholar, &room), ["false"; 2]);
        assert_eq!([&wanted, &far].map(|it| scholar.attempt("bookingCreate", it.clone())), ["SLOT_TAKEN", "TOO_FAR_AHEAD"]);
        town.does("enrollmentUpdate", json!({ "enrollmentId": enrollment, "isConfirmed": true }), "");
        assert_eq!(displacing(&scholar, &room), ["false", "true", "false"]);
        assert_eq!(town.of_booking(&town.book(&scholar, far), "status"), "CONFIRMED");

        let second = town.book(&scholar, wanted);
        assert_eq!([&first, &second].map(|id| town.of_booking(id, "status")), ["CONFIRMED", "REQUESTED"]);
        assert_eq!(town.of_booking(&second, "wouldDisplace.id"), first);
        assert_eq!(scholar.verdict(&format!("{{ {} {{ wouldDisplace {{ id }} }} }}", by_id("booking", &second))), "FORBIDDEN");
        assert_eq!([&scholar, &clerk].map(|it| it.attempt("bookingApprove", json!({ "bookingId": second }))), ["FORBIDDEN", "ok"]);
        assert_eq!([&first, &second].map(|id| town.of_booking(id, "status")), ["DISPLACED", "CONFIRMED"]);

        let notice = town.last_notice("a");
        assert!(notice.contains("Twin at North, Tuesday 5 March 2030, 14:00 to 15:00.") && !notice.contains("Patron s"), "{notice}");
        let offers = local(&town.of_patron("a", "notices(first: 1).nodes.booking.alternatives.startsAt"));
        assert_eq!(offers, "03-05 14:00 03-05 13:00 03-05 15:00");
        let taking = json!({ "bookingId": first, "resourceId": twin, "startsAt": time("03-05 14:00") });
        assert_eq!([&scholar, &reader, &reader].map(|it| it.attempt("bookingRebook", taking.clone())), ["FORBIDDEN", "ok", "WRONG_STATUS"]);
        assert_eq!([town.of_booking(&first, "status endsAt"), town.of_booking(&first, "resource.name")], ["CONFIRMED 03-05 15:00", "Twin"]);
    }
}
