//! Tests what a deletion leaves, and what it cancels.

use super::printer::pdf;
use super::*;

on_both_databases! {
    fn equipment_and_forms_outlast_the_vendor_region_branch_and_staff_that_they_named(library) {
        let town = Town::open(library);
        town.patrons(["a"]);
        let region = town.creates("region", json!({ "name": "Hudson" }));
        town.creates("serviceArea", json!({ "regionId": region }));
        let vendor = town.creates("vendor", json!({ "name": "Machines", "regionId": region }));
        let maker = town.staff("librarian");
        let printer = json!({ "name": "Laser", "kind": "PRINTER", "printerKind": "LASER", "branchId": town.south, "vendorId": vendor });
        let printer = one(&maker.mutate("equipmentCreate", printer, "equipment { id }"), "equipment.id");
        assert_eq!(maker.attempt("formCreate", json!({ "name": "Survey", "branchId": town.south, "fields": [{ "key": "a", "label": "A", "kind": "TEXT" }] })), "ok");
        town.does("cardApplicationSubmit", json!({ "familyName": "Applicant", "street": "1 Road", "town": "Hudson", "branchId": town.south }), "");
        let booking = town.book(&town.reader("a"), slot(&town.creates("resource", json!({ "equipmentId": printer })), "03-05 10:00", "11:00"));
        let job = town.submit("a", &pdf(1), json!({ "printerId": printer }));
        let events = [json!([town.south]), json!([town.south, town.north]), json!([])].map(|it| town.event("Talk", json!({ "branchIds": it })));

        town.does("vendorDelete", json!({ "vendorId": vendor }), "");
        town.does("regionDelete", json!({ "regionId": region }), "");
        town.does("branchDelete", json!({ "branchId": town.south }), "");
        assert_eq!(town.staff("admin").attempt("staffDelete", json!({ "accountId": town.staff_id("librarian") })), "ok");
        assert_eq!(maker.verdict("{ viewer { id } }"), "UNAUTHENTICATED");
        assert_eq!(["name", "vendor.id", "branch.id", "addedBy.id"].map(|it| town.read(&by_id("equipment", &printer), it)), ["Laser", "null", "null", "null"]);
        assert_eq!(["nodes.name", "nodes.branch.id", "nodes.createdBy.id"].map(|it| town.read("forms", it)), ["Survey", "null", "null"]);
        assert_eq!(town.read("cardApplications", "nodes.region.id"), "null");
        assert_eq!([town.of_booking(&booking, "status"), town.of_job(&job, "status")], ["CANCELLED"; 2]);
        assert_eq!(events.map(|id| town.read(&by_id("event", &id), "reason")), ["The branch has closed.", "null", "null"]);
        assert_eq!(town.read("resources", "totalCount"), "0");
        town.does("equipmentUpdate", json!({ "equipmentId": printer, "branchId": town.north }), "");
        assert_eq!(town.read("resources", "nodes.branch.name"), "North");
    }

    fn an_organizers_events_are_handed_over_or_cancelled(library) {
        let town = Town::open(library);
        town.patrons(["a"]);
        let [first, second] = ["cataloger", "clerk"].map(|role| town.staff_id(role));
        let event = town.event("Talk", json!({ "organizerId": first }));
        town.register(&event, "a");
        let help = town.creates("resource", json!({ "librarianId": first, "branchId": town.north }));
        let appointment = town.book(&town.reader("a"), slot(&help, "03-05 10:00", "11:00"));
        let (leaving, librarian) = (json!({ "accountId": first }), town.librarian());
        assert_eq!(town.clerk().attempt("staffDelete", leaving.clone()), "FORBIDDEN");
        assert_eq!(town.tries("staffDelete", json!({ "accountId": town.staff_id("admin") })), "FORBIDDEN");
        assert_eq!(town.staff("admin").attempt("staffDelete", json!({ "accountId": town.staff_id("admin") })), "INVALID");
        assert_eq!(refusal(&librarian, "staffDelete", leaving.clone()), "IN_USE handEventsToId");
        town.does("staffDelete", merged(leaving, json!({ "handEventsToId": second })), "");
        assert_eq!(["organizer.name", "cancelledAt"].map(|it| town.read(&by_id("event", &event), it)), ["clerk", "null"]);
        assert_eq!(town.of_booking(&appointment, "status"), "CANCELLED");
        town.does("staffDelete", json!({ "accountId": second, "cancelsEvents": true }), "");
        assert!(town.last_notice("a").starts_with("An event was cancelled"));
    }

    fn deleting_a_room_a_floor_equipment_or_an_event_cancels_what_is_to_come_with_notice(library) {
        let town = Town::open(library);
        town.patrons(["a", "b"]);
        let ((room, resource), (upstairs, attic)) = (town.room("Study", json!({})), town.room("Attic", json!({})));
        let floor = town.creates("floor", json!({ "branchId": town.north, "name": "Top" }));
        town.does("roomUpdate", json!({ "roomId": upstairs, "floorId": floor, "name": "Loft" }), "");
        let printer = town.printer("Laser", json!({}));
        let machine = town.creates("resource", json!({ "equipmentId": printer }));
        let past = town.book(&town.reader("a"), slot(&resource, "03-02 10:00", "11:00"));
        let coming = [&resource, &attic, &machine].map(|it| town.book(&town.reader("a"), slot(it, "03-06 10:00", "11:00")));
        let [in_room, with_machine] = [json!({ "roomId": room }), json!({ "resourceIds": [machine] })].map(|it| town.event("Talk", it));
        let registrations = [&in_room, &with_machine].map(|event| town.register(event, "b"));
        let job = town.submit("b", &pdf(5), json!({ "printerId": printer }));
        town.does("printJobRelease", json!({ "printJobId": job, "cardNumber": "b" }), "");

        let town = town.on(&time("03-03 12:00"));
        assert_eq!(refusal(&town.librarian(), "roomUpdate", json!({ "roomId": room, "kind": "OTHER" })), "IN_USE kind");
        for (kind, id, name) in [("room", &room, "Study"), ("floor", &floor, "Loft"), ("equipment", &printer, "Laser")] {
            town.does(&format!("{kind}Delete"), json!({ format!("{kind}Id"): id }), "");
            assert!(town.last_notice("a").starts_with(&format!("Your booking was cancelled {name} can no longer be booked.")));
        }
        assert_eq!(coming.map(|id| town.of_booking(&id, "status")), ["CANCELLED"; 3]);
        assert_eq!([town.of_booking(&past, "status"), town.of_booking(&past, "resource.name")], ["CONFIRMED", "Study"]);
        assert_eq!([town.of_job(&job, "status"), town.of_patron("b", "balance")], ["FAILED", "0.00"]);
        let standing = || registrations.each_ref().map(|id| town.read(&by_id("registration", id), "status"));
        assert_eq!(standing(), ["CANCELLED", "CONFIRMED"]);
        town.does("eventUpdate", json!({ "eventId": with_machine, "startsAt": time("03-05 17:00") }), "");
        town.does("eventDelete", json!({ "eventId": with_machine }), "");
        assert!(town.last_notice("b").starts_with("An event was cancelled"));
        assert_eq!((standing(), town.read("events", "nodes.id")), (["CANCELLED".into(), "CANCELLED".into()], in_room));
    }

    fn a_patron_who_leaves_frees_what_they_had_and_is_erased_from_every_service(library) {
        let town = Town::open(library);
        let [leaving, erased, _] = town.patrons(["a", "b", "c"]);
        furnish(&town, &["a", "b"]);
        let event = town.read("events", "nodes.id");
        town.does("eventUpdate", json!({ "eventId": event, "seats": 2 }), "");
        let waiting = town.register(&event, "c");
        let export: Value = serde_json::from_str(&town.of_patron("a", "dataExport")).unwrap();
        let parts = ["bookings.resource", "eventRegistrations.event", "uploads.name", "printJobs.price", "formAnswers.form", "purchaseRequests.title"];
        assert_eq!(parts.map(|path| one(&export, path)), ["Study", "Talk", "essay", "0.10", "Survey", "Cranford"]);

        let told = town.does("patronDelete", json!({ "patronId": leaving }), "patron.notices(first: 3).nodes.subject");
        assert_eq!(told, "Your print job was cancelled A registration was cancelled Your booking was cancelled");
        assert_eq!(town.read(&by_id("registration", &waiting), "status"), "CONFIRMED");
        assert_eq!(town.reader("b").attempt("patronErase", json!({ "patronId": erased })), "ok");
        assert_eq!(["bookings", "printJobs", "purchaseRequests"].map(|root| town.read(root, "totalCount")), ["0"; 3]);
        assert_eq!(town.read(&by_id("event", &event), "seatsLeft"), "1");
        let town = town.on(&time("04-15 12:00"));
        for table in ["booking", "upload", "upload_content", "print_job", "form_answer", "purchase_request"] {
            assert_eq!(town.library.count(&format!("SELECT COUNT(*) FROM {table}")), 0, "{table}");
        }
        assert_eq!(town.library.count("SELECT COUNT(patron_id) FROM registration"), 1);
    }

    fn a_branch_waits_for_its_subscriptions_and_comes_back_with_no_appointment_with_nobody(library) {
        let town = Town::open(library);
        let journal = json!({ "instanceId": town.edition("tides"), "branchId": town.south, "cadence": "MONTHLY", "firstExpectedOn": "2030-03-31" });
        let (journal, south) = (town.creates("journalSubscription", journal), json!({ "branchId": town.south }));
        let leaving = town.staff_id("cataloger");
        town.creates("resource", json!({ "librarianId": leaving, "branchId": town.south }));
        assert_eq!(town.tries("branchDelete", south.clone()), "IN_USE");
        town.does("journalSubscriptionUpdate", json!({ "journalSubscriptionId": journal, "branchId": town.north }), "");
        town.does("branchDelete", south.clone(), "");
        town.does("staffDelete", json!({ "accountId": leaving }), "");
        town.does("branchRestore", south, "");
        assert_eq!(town.read("resources", "totalCount"), "0");
    }
}
