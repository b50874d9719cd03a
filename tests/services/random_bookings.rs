//! Random bookings, moves and cancellations, against a plain list of who has which minutes.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::*;

const GAP: u32 = 10;
const OPEN: std::ops::Range<u32> = 8 * 60..20 * 60;

fn clock(minute: u32) -> String {
    format!("03-05 {:02}:{:02}", minute / 60, minute % 60)
}

fn fits(held: &[(String, u32, u32)], own: &str, start: u32, end: u32) -> bool {
    OPEN.start <= start
        && end <= OPEN.end
        && held.iter().all(|(id, from, to)| id == own || end + GAP <= *from || to + GAP <= start)
}

on_both_databases! {
    fn exactly_what_fits_is_offered_and_accepted(library) {
        let town = Town::open(library);
        town.patrons(["a"]);
        let rules = json!({ "hours": [{ "weekday": "TUE", "opens": "08:00", "closes": "20:00" }], "gapMinutes": GAP, "stepMinutes": 5 });
        let ((_, room), reader) = (town.room("Study", rules), town.reader("a"));
        let steps = prop::collection::vec((0..4, 90..240_u32, 6..24_u32, any::<prop::sample::Index>()), 120);
        let mut held: Vec<(String, u32, u32)> = Vec::new();
        for (action, start, length, which) in steps.new_tree(&mut TestRunner::deterministic()).unwrap().current() {
            let (start, end) = (5 * start, 5 * (start + length));
            let wanted = slot(&room, &clock(start), &clock(end));
            match action {
                0 if !held.is_empty() => {
                    assert_eq!(reader.attempt("bookingCancel", json!({ "bookingId": held.remove(which.index(held.len())).0 })), "ok");
                }
                1 if !held.is_empty() => {
                    let (id, is_moved) = (which.get(&held).0.clone(), fits(&held, &which.get(&held).0, start, end));
                    assert_eq!(reader.attempt("bookingUpdate", merged(wanted, json!({ "bookingId": id }))) == "ok", is_moved);
                    held.iter_mut().filter(|it| is_moved && it.0 == id).for_each(|it| (it.1, it.2) = (start, end));
                }
                _ => {
                    let id = one(&reader.mutate("bookingCreate", wanted, "booking { id }"), "booking.id");
                    assert_eq!(id != "null", fits(&held, "", start, end));
                    held.extend((id != "null").then_some((id, start, end)));
                }
            }
            let offered = town.read(&by_id("resource", &room), &format!("freeSlots(minutes: {}).startsAt", end - start));
            let fitting: Vec<String> = OPEN.step_by(5).filter(|it| fits(&held, "", *it, it + end - start)).map(clock).collect();
            assert_eq!(local(&offered), fitting.join(" "));
        }
    }
}
