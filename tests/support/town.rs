//! A served library with two branches in New York, a category and some titles, on Friday 1 March 2030.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::{Library, Server, User, at, book};

pub const PASSWORD: &str = "a long pass phrase";
const START: &str = "2030-03-01T15:00:00Z";

pub struct Town {
    pub server: Server,
    pub library: Library,
    pub north: String,
    pub south: String,
    /// This patron category allows two 14-day loans, one renewal and two holds. Fines are 0.25 a day, up to 4.00.
    pub category: String,
    editions: BTreeMap<String, Value>,
    tokens: [String; 2],
    flags: Vec<String>,
}

#[track_caller]
pub fn one(value: &Value, path: &str) -> String {
    at(value, path).into_iter().next().unwrap_or_else(|| panic!("no {path} in {value}"))
}

/// Converts a path such as `a.b c` to the GraphQL selection `a { b c }`.
fn selection(path: &str) -> String {
    path.replace('.', " { ") + &" }".repeat(path.matches('.').count())
}

pub fn merged(mut base: Value, more: Value) -> Value {
    base.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    base
}

impl Town {
    pub fn open(library: Library) -> Self {
        Self::open_with(library, &[])
    }

    /// Loads the titles and starts the server with these flags.
    /// `old` and `new` are editions of one work, whose hub also has `french` and `spoken`. `walden` cites `tides`.
    pub fn open_with(library: Library, flags: &[&str]) -> Self {
        let novel = |number: &str| book(number, "Eliot, George", "Middlemarch").with("650 #0$aTowns.");
        library.load(&[
            novel("old").year(1872),
            novel("new").year(1994).with("020 ##$a9780140433883"),
            novel("french").language("fre").with("240 10$aMiddlemarch.$lFrench"),
            novel("spoken").kind("im"),
            book("walden", "Thoreau, Henry David", "Walden").with("650 #0$aPonds."),
            book("tides", "Marsh, Lena", "Tides").with("650 #0$aPonds."),
            book("film", "", "The harbour").kind("gm"),
        ]);
        library.import("citing,cited\nwalden,tides\nwalden,old\n");
        let tokens = [library.token("librarian", "head"), library.token("clerk", "desk")];
        let server = library.serve_with(&[&["--clock", START], flags].concat());
        let (editions, flags) =
            (server.editions("id work { id hub { id } }"), flags.iter().map(|it| it.to_string()).collect());
        let [north, south, category] = Default::default();
        let mut town = Self { server, library, north, south, category, editions, tokens, flags };
        [town.north, town.south] = ["North", "South"].map(|name| {
            town.creates("branch", json!({ "code": name.to_uppercase(), "name": name, "timeZone": "America/New_York" }))
        });
        town.category = town.category_with("adult", json!({}));
        town
    }

    /// Starts the server again with its clock at a later time, and lets the jobs catch up.
    pub fn on(self, time: &str) -> Self {
        let Self { server, library, north, south, category, editions, tokens, flags } = self;
        drop(server);
        let given: Vec<&str> = ["--clock", time].into_iter().chain(flags.iter().map(String::as_str)).collect();
        let town =
            Self { server: library.serve_with(&given), library, north, south, category, editions, tokens, flags };
        town.does("jobsRun", json!({}), "");
        town
    }

    #[track_caller]
    pub fn close(self) {
        drop(self.server);
        self.library.assert_sound();
    }

    pub fn librarian(&self) -> User<'_> {
        self.server.user(&self.tokens[0])
    }

    pub fn clerk(&self) -> User<'_> {
        self.server.user(&self.tokens[1])
    }

    /// Returns the token of the patron with this card.
    pub fn token(&self, card: &str) -> String {
        self.library.token("patron", card)
    }

    pub fn reader(&self, card: &str) -> User<'_> {
        self.server.user(&self.token(card))
    }

    pub fn edition(&self, number: &str) -> String {
        one(&self.editions[number], "id")
    }

    pub fn work(&self, number: &str) -> String {
        one(&self.editions[number], "work.id")
    }

    pub fn hub(&self) -> String {
        one(&self.editions["old"], "work.hub.id")
    }

    /// Runs a mutation as a librarian, and returns the values at a path in its payload. It must be accepted.
    #[track_caller]
    pub fn does(&self, name: &str, input: Value, path: &str) -> String {
        let payload = self.librarian().mutate(name, input.clone(), &selection(path));
        assert_eq!(payload["errors"], json!([]), "{name} {input}");
        if path.is_empty() { String::new() } else { values(&payload, path).join(" ") }
    }

    /// Runs a mutation as a librarian, and returns its error codes, or `ok`.
    #[track_caller]
    pub fn tries(&self, name: &str, input: Value) -> String {
        self.librarian().attempt(name, input)
    }

    #[track_caller]
    pub fn creates(&self, kind: &str, input: Value) -> String {
        self.does(&format!("{kind}Create"), input, &format!("{kind}.id"))
    }

    /// Queries a root field as a librarian, and returns the values at a path below it, joined with spaces.
    #[track_caller]
    pub fn read(&self, root: &str, path: &str) -> String {
        let response = self.librarian().post(&format!("{{ it: {root} {{ {} }} }}", selection(path)), json!({}));
        assert!(response.get("errors").is_none(), "{response}");
        values(&response["data"]["it"], path).join(" ")
    }

    #[track_caller]
    pub fn of_patron(&self, card: &str, path: &str) -> String {
        self.read(&format!(r#"patron(cardNumber: "{card}")"#), path)
    }

    #[track_caller]
    pub fn of_copy(&self, barcode: &str, path: &str) -> String {
        self.read(&format!(r#"item(barcode: "{barcode}")"#), path)
    }

    #[track_caller]
    pub fn of(&self, kind: &str, id: &str, path: &str) -> String {
        let query = format!(r#"{{ node(id: "{id}") {{ ... on {kind} {{ {} }} }} }}"#, selection(path));
        let response = self.librarian().post(&query, json!({}));
        assert!(response.get("errors").is_none(), "{response}");
        values(&response["data"]["node"], path).join(" ")
    }

    #[track_caller]
    pub fn category_with(&self, code: &str, more: Value) -> String {
        let usual = json!({ "code": code, "name": code, "maxLoans": 2, "loanPeriod": "P14D", "maxRenewals": 1,
            "maxHolds": 2, "finePerDay": "0.25", "fineCap": "4.00" });
        self.creates("patronCategory", merged(usual, more))
    }

    #[track_caller]
    pub fn patron_with(&self, card: &str, more: Value) -> String {
        let usual = json!({ "cardNumber": card, "name": format!("Patron {card}"), "categoryId": self.category, "branchId": self.north });
        self.creates("patron", merged(usual, more))
    }

    #[track_caller]
    pub fn patrons<const N: usize>(&self, cards: [&str; N]) -> [String; N] {
        cards.map(|card| self.patron_with(card, json!({})))
    }

    /// Creates a copy at the north branch, unless `more` says otherwise.
    #[track_caller]
    pub fn copy_with(&self, edition: &str, barcode: &str, more: Value) -> String {
        let usual = json!({ "instanceId": self.edition(edition), "branchId": self.north, "barcode": barcode });
        self.creates("item", merged(usual, more))
    }

    #[track_caller]
    pub fn copies<const N: usize>(&self, edition: &str, barcodes: [&str; N]) -> [String; N] {
        barcodes.map(|barcode| self.copy_with(edition, barcode, json!({})))
    }

    #[track_caller]
    pub fn lend(&self, barcode: &str, card: &str) -> String {
        self.does("loanCheckOut", json!({ "barcode": barcode, "cardNumber": card }), "loan.id")
    }

    #[track_caller]
    pub fn lend_at(&self, barcode: &str, card: &str, time: &str) -> String {
        self.does("loanCheckOut", json!({ "barcode": barcode, "cardNumber": card, "at": time }), "loan.id")
    }

    #[track_caller]
    pub fn try_lend(&self, barcode: &str, card: &str) -> String {
        self.tries("loanCheckOut", json!({ "barcode": barcode, "cardNumber": card }))
    }

    /// Checks in a copy at a branch, and returns the copy's new status.
    #[track_caller]
    pub fn scan(&self, barcode: &str, branch: &str) -> String {
        self.does("loanCheckIn", json!({ "barcode": barcode, "branchId": branch }), "item.status")
    }

    /// Builds the input for a hold with pickup at the north branch, unless `more` says otherwise.
    pub fn hold_input(&self, target: &str, card: &str, more: Value) -> Value {
        merged(json!({ "targetId": target, "cardNumber": card, "pickupBranchId": self.north }), more)
    }

    #[track_caller]
    pub fn hold_with(&self, target: &str, card: &str, more: Value) -> String {
        self.does("holdPlace", self.hold_input(target, card, more), "hold.id")
    }

    #[track_caller]
    pub fn hold(&self, target: &str, card: &str) -> String {
        self.hold_with(target, card, json!({}))
    }
}

/// Returns the values at a path, ignoring arguments. The last segment may name several fields, separated by spaces.
fn values(value: &Value, path: &str) -> Vec<String> {
    let mut depth = 0;
    let is_outside = |letter: &char| {
        depth += i32::from(*letter == '(') - i32::from(*letter == ')');
        depth == 0 && *letter != ')'
    };
    let bare: String = path.chars().filter(is_outside).collect();
    match (value, bare.split_once('.')) {
        (Value::Array(items), _) => items.iter().flat_map(|item| values(item, &bare)).collect(),
        (Value::Null, _) => vec!["null".into()],
        (_, Some((name, rest))) => values(&value[name], rest),
        (_, None) => bare.split(' ').flat_map(|name| at(value, name)).collect(),
    }
}
