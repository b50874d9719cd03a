//! Tests calendars, and their feeds as Python's `icalendar` reads them.

use std::path::Path;
use std::process::Command;

use super::*;
use crate::support::Ran;

/// Returns the calendar's name, then a line for each entry.
#[track_caller]
fn feed(town: &Town, url: &str) -> Vec<String> {
    let reply = town.server.get(&url[url.find("/calendars/").unwrap()..]);
    assert_eq!((reply.status, reply.headers["content-type"].to_str().unwrap()), (200, "text/calendar; charset=utf-8"));
    assert!(
        reply.body.split_terminator("\r\n").all(|line| line.len() <= 75 && !line.contains(['\r', '\n'])),
        "{}",
        reply.body
    );
    let mut python = Command::new(Path::new(env!("CARGO_TARGET_TMPDIR")).join("../python/bin/python"));
    python.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/exchange/clients/read_calendar.py"));
    let read = Ran::of(python.arg(town.library.write("feed.ics", &reply.body)));
    assert_eq!(read.status, 0, "{}", read.messages);
    serde_json::from_str(&read.out).unwrap()
}

on_both_databases! {
    fn a_branch_has_one_calendar_of_closures_events_and_bookings(library) {
        let town = Town::open(library);
        town.patrons(["a"]);
        let closed = json!([{ "from": "2030-03-04", "to": "2030-03-04", "reason": "Stocktaking" }]);
        town.does("branchUpdate", json!({ "branchId": town.north, "name": "North; old, town", "closedDays": closed }), "");
        let ((room, resource), reader) = (town.room("Study", json!({})), town.reader("a"));
        let scanner = town.creates("equipment", json!({ "name": "Scanner", "kind": "SCANNER", "branchId": town.north }));
        let scanner = town.creates("resource", json!({ "equipmentId": scanner, "rules": { "needsApproval": true } }));
        let help = town.creates("resource", json!({ "librarianId": town.staff_id("librarian"), "branchId": town.north }));
        for (it, start) in [(&resource, "03-05 09:00"), (&scanner, "03-05 10:00"), (&help, "03-05 11:00")] {
            town.book(&reader, merged(slot(it, start, "12:00"), json!({ "note": "private" })));
        }
        let (title, text) = ("Tea, cake; and C:\\new", format!("{}\nEND:VEVENT\nBEGIN:VEVENT", "中國圖書館史 ".repeat(20)));
        let talk = town.event(title, json!({ "roomId": room, "description": text }));
        town.creates("event", json!({ "title": "Book week", "kind": "OBSERVED", "firstDay": "2030-03-06", "lastDay": "2030-03-12" }));
        town.event("Elsewhere", json!({ "branchIds": [town.south] }));

        let of_north = |path: &str| town.read(&by_id("branch", &town.north), path);
        assert_eq!(of_north("calendar.entries.kind"), "CLOSURE BOOKING BOOKING BOOKING EVENT EVENT");
        assert_eq!(of_north(r#"calendar(from: "2030-03-12", days: 1).entries.title isAllDay"#), "Book week true");
        let url = of_north("calendar.feedUrl");
        assert_eq!(feed(&town, &url), [
            "Library, North; old, town".into(),
            "Closed: Stocktaking|2030-03-04|2030-03-05|CONFIRMED|0|".into(),
            "Study: booked|2030-03-05 14:00:00+00:00|2030-03-05 17:00:00+00:00|CONFIRMED|0|".into(),
            "Scanner: booked|2030-03-05 15:00:00+00:00|2030-03-05 17:00:00+00:00|TENTATIVE|0|".into(),
            "Study: booked|2030-03-05 23:00:00+00:00|2030-03-06 00:00:00+00:00|CONFIRMED|0|".into(),
            format!("{title}|2030-03-05 23:00:00+00:00|2030-03-06 00:00:00+00:00|CONFIRMED|0|{text}"),
            "Book week|2030-03-06|2030-03-13|CONFIRMED|0|".into(),
        ]);
        town.does("eventCancel", json!({ "eventId": talk }), "");
        let plain = feed(&town, &format!("{url}?bookings=false"));
        assert!(plain.len() == 4 && plain[2].contains("|CANCELLED|1|"), "{plain:?}");
        assert_eq!(town.server.get("/calendars/branch-999999.ics").status, 404);
    }

    fn a_patron_has_a_feed_under_a_secret_that_they_can_end(library) {
        let town = Town::open(library);
        let [own, _] = town.patrons(["a", "b"]);
        town.patron_with("child", json!({ "birthDate": "2024-01-01", "guardianIds": [own] }));
        let ((_, room), reader) = (town.room("Study", json!({})), town.reader("a"));
        town.book(&reader, slot(&room, "03-04 09:00", "10:00"));
        town.book(&town.reader("b"), slot(&room, "03-04 10:00", "11:00"));
        assert_eq!(reader.attempt("eventRegister", json!({ "eventId": town.event("Stories", json!({})), "cardNumber": "child" })), "ok");
        assert_eq!(reader.read("{ myCalendar { entries { title } } }", "myCalendar.entries.title"), ["Study", "Stories"]);

        assert_eq!([town.reader("b"), town.clerk()].map(|it| it.attempt("calendarFeedCreate", json!({ "patronId": own }))), ["FORBIDDEN"; 2]);
        let [old, url] = [(); 2].map(|()| one(&reader.mutate("calendarFeedCreate", json!({}), "url"), "url"));
        let entries = feed(&town, &url);
        assert!(entries.len() == 3 && entries[1].starts_with("Study|2030-03-04 14:00") && entries[2].contains("TENTATIVE"), "{entries:?}");
        let key = url.split_once("key=").unwrap().1;
        assert!(town.server.log().iter().all(|line| !line.to_string().contains(key)));
        let status = |url: &str| town.server.get(&url[url.find("/calendars/").unwrap()..]).status;
        assert_eq!([status(&old), status("/calendars/own.ics"), status(&format!("/calendars/{own}.ics"))], [404; 3]);
        assert_eq!(reader.attempt("calendarFeedRevoke", json!({})), "ok");
        assert_eq!(status(&url), 404);
    }
}
