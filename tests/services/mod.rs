//! Tests bookings, events, printing, forms and acquisitions. Times are those of New York in 2030, as `03-05 14:00`.

mod acquisitions;
mod bookings;
mod calendars;
mod deleting;
mod demo;
mod events;
mod forms;
mod printer;
mod printing;
mod priority;
mod uploads;

use chrono::{DateTime, NaiveDateTime};
use chrono_tz::America::New_York;
use serde_json::{Value, json};

use crate::circulation::mail::PostOffice;
use crate::support::town::{PASSWORD, Town, merged, one};
use crate::support::{Library, User, at, eventually};

fn time(local: &str) -> String {
    let local = NaiveDateTime::parse_from_str(&format!("2030-{local}"), "%Y-%m-%d %H:%M").unwrap();
    local.and_local_timezone(New_York).unwrap().to_utc().to_rfc3339()
}

/// Rewrites each time in a text in the form that `time` reads.
fn local(text: &str) -> String {
    let word = |word: &str| match DateTime::parse_from_rfc3339(word) {
        Ok(time) => time.with_timezone(&New_York).format("%m-%d %H:%M").to_string(),
        Err(_) => word.to_owned(),
    };
    text.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

/// Builds a `startsAt` and `endsAt` input. If `end` has no date, it takes the date of `start`.
fn span(start: &str, end: &str) -> Value {
    let end = if end.contains(' ') { end.into() } else { format!("{} {end}", &start[..5]) };
    json!({ "startsAt": time(start), "endsAt": time(&end) })
}

fn slot(resource: &str, start: &str, end: &str) -> Value {
    merged(span(start, end), json!({ "resourceId": resource }))
}

fn by_id(root: &str, id: &str) -> String {
    format!(r#"{root}(id: "{id}")"#)
}

/// Returns the code and the input path of each refusal of a mutation.
#[track_caller]
fn refusal(user: &User, name: &str, input: Value) -> String {
    let errors = user.mutate(name, input, "")["errors"].take();
    let describe = |it: &Value| format!("{} {}", one(it, "code"), at(it, "field")[1..].join("."));
    errors.as_array().unwrap().iter().map(describe).collect::<Vec<_>>().join(", ")
}

/// Sends all the requests concurrently, and returns their outcomes, sorted.
fn race(
    town: &Town,
    name: &str,
    requests: Vec<(String, Value)>,
    fields: &str,
    verdict: fn(&Value) -> String,
) -> Vec<String> {
    let (server, start) = (&town.server, &std::sync::Barrier::new(requests.len()));
    let mut verdicts: Vec<String> = std::thread::scope(|scope| {
        let send = |(token, input): (String, Value)| {
            scope.spawn(move || {
                start.wait();
                verdict(&server.user(&token).mutate(name, input, fields))
            })
        };
        let running: Vec<_> = requests.into_iter().map(send).collect();
        running.into_iter().map(|it| it.join().unwrap()).collect()
    });
    verdicts.sort();
    verdicts
}

impl Town {
    /// Creates a room at the north branch, and returns its id and that of its resource.
    #[track_caller]
    fn room(&self, name: &str, rules: Value) -> (String, String) {
        let room =
            self.creates("room", json!({ "branchId": self.north, "name": name, "kind": "RESERVABLE", "seats": 8 }));
        let resource = self.creates("resource", json!({ "roomId": room, "rules": rules }));
        (room, resource)
    }

    #[track_caller]
    fn book(&self, user: &User, input: Value) -> String {
        let payload = user.mutate("bookingCreate", input, "booking { id }");
        assert_eq!(payload["errors"], json!([]));
        one(&payload, "booking.id")
    }

    #[track_caller]
    fn of_booking(&self, id: &str, path: &str) -> String {
        local(&self.read(&by_id("booking", id), path))
    }

    /// Creates an event on 5 March from 18:00 to 19:00, unless `more` says otherwise.
    #[track_caller]
    fn event(&self, title: &str, more: Value) -> String {
        self.creates("event", merged(merged(span("03-05 18:00", "19:00"), json!({ "title": title })), more))
    }

    #[track_caller]
    fn register(&self, event: &str, card: &str) -> String {
        self.does("eventRegister", json!({ "eventId": event, "cardNumber": card }), "registration.id")
    }

    /// Creates a black-and-white laser printer at 0.10 a page, unless `more` says otherwise.
    #[track_caller]
    fn printer(&self, name: &str, more: Value) -> String {
        let usual =
            json!({ "name": name, "kind": "PRINTER", "printerKind": "LASER", "branchId": self.north, "price": "0.10" });
        self.creates("equipment", merged(usual, more))
    }

    fn staff(&self, role: &str) -> User<'_> {
        self.server.user(&self.library.token(role, role))
    }

    fn staff_id(&self, role: &str) -> String {
        self.staff(role).read("{ viewer { id } }", "viewer.id").remove(0)
    }

    #[track_caller]
    fn set_terms(&self, input: Value) {
        assert_eq!(self.staff("admin").attempt("serviceSettingsUpdate", input), "ok");
    }

    #[track_caller]
    fn last_notice(&self, card: &str) -> String {
        self.of_patron(card, "notices(first: 1).nodes.subject body")
    }
}

/// Gives each card a booking, registration, print job, form answer and purchase request.
/// The cataloger organizes the event, and so may see its attendees.
pub fn furnish(town: &Town, cards: &[&str]) {
    let ((_, room), printer) = (town.room("Study", json!({})), town.printer("Laser", json!({})));
    let event = town.event("Talk", json!({ "organizerId": town.staff_id("cataloger") }));
    let form =
        town.creates("form", json!({ "name": "Survey", "fields": [{ "key": "a", "label": "A", "kind": "TEXT" }] }));
    for (index, card) in cards.iter().enumerate() {
        let (own, day) = (json!({ "cardNumber": card }), format!("03-1{} 10:00", index + 1));
        town.creates("booking", merged(slot(&room, &day, "11:00"), own.clone()));
        town.register(&event, card);
        town.submit(card, &printer::pdf(1), json!({ "printerId": printer }));
        town.does("formAnswerSubmit", merged(json!({ "formId": form, "values": [] }), own.clone()), "");
        town.creates("purchaseRequest", merged(json!({ "title": "Cranford" }), own));
    }
}
