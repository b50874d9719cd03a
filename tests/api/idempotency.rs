//! Tests that a repeated mutation changes nothing and gets its first answer, and that a committed one says so.

use serde_json::{Value, json};

use crate::support::town::{PASSWORD, Town, one};
use crate::support::{Library, User, at};

fn send(user: User<'_>, key: &str, mutations: &str) -> Value {
    user.with_header("idempotency-key", key).post(&format!("mutation {{ {mutations} }}"), json!({}))
}

fn payment(patron: &str, amount: &str) -> String {
    format!(
        r#"paymentCreate(input: {{ patronId: "{patron}", amount: "{amount}" }}) {{ receipt {{ id }} errors {{ code }} }}"#
    )
}

fn debtor(town: &Town, card: &str) -> String {
    let patron = town.patron_with(card, json!({}));
    town.creates("charge", json!({ "patronId": patron, "amount": "20.00" }));
    patron
}

on_both_databases! {
    fn a_file_that_is_sent_again_is_taken_once(library) {
        let town = Town::open(library);
        town.patrons(["a"]);
        let token = format!("Bearer {}", town.library.token("librarian", "sender"));
        let send = |path: &str, key: &str, file: &str| {
            let reply = town.server.send("POST", path, &[("authorization", &token), ("idempotency-key", key)], file);
            (reply.status, reply.body)
        };
        let model = "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\nendsolid a\n";
        for (path, file, status, table) in [
            ("/uploads?name=a.stl&card=a", model, 201, "upload"),
            ("/imports?source=gifts", "id,title\n1,Cranford\n", 202, "import_job"),
        ] {
            let count = || town.library.count(&format!("SELECT COUNT(*) FROM {table}"));
            let before = count();
            let first = send(path, table, file);
            assert_eq!(first.0, status, "{}", first.1);
            assert_eq!(send(path, table, file), first);
            let (status, refusal) = send(path, table, &format!("{file}\n"));
            assert!(status == 422 && refusal.contains("IDEMPOTENCY_KEY_REUSED"), "{refusal}");
            assert_eq!(count(), before + 1);
            assert_ne!(send(path, &format!("another {table}"), file), first);
        }
    }

    fn a_repeat_gets_the_first_answer_even_after_a_kill(library) {
        let town = Town::open(library);
        let patron = debtor(&town, "a");
        let [loser] = town.patrons(["b"]);
        let copy = town.copy_with("walden", "w1", json!({ "price": "8.00" }));
        town.lend("w1", "b");
        town.does("itemMark", json!({ "itemId": copy, "mark": "LOST" }), "");
        town.does("paymentCreate", json!({ "patronId": loser }), "");
        let mutations = [
            payment(&patron, "5.00"),
            r#"loanCheckIn(input: { barcode: "w1" }) { item { title } refund { amount slip { text } } }"#.into(),
            r#"workCreate(input: { title: "Estuaries" }) { work { id title } change { id } }"#.into(),
            r#"fundCreate(input: { name: "Fiction", budget: "100" }) { fund { id } errors { code } }"#.into(),
            format!("a: {} b: {}", payment(&patron, "1.00"), payment(&patron, "99.00")),
        ];
        let send_all = |town: &Town| -> Vec<Value> {
            mutations.iter().enumerate().map(|(key, it)| send(town.librarian(), &key.to_string(), it)).collect()
        };
        let first = send_all(&town);
        assert!(first.iter().all(|answer| answer.get("errors").is_none()), "{first:?}");
        assert_eq!(one(&first[1], "data.loanCheckIn.refund.amount"), "8.00");
        assert_eq!(one(&first[4], "data.b.errors.code"), "MORE_THAN_OWED");
        assert_eq!(town.server.ask(r#"{ search(query: "estuaries") { totalCount } }"#)["search"]["totalCount"], 1);

        let town = town.on("2030-03-01T16:00:00Z");
        town.creates("charge", json!({ "patronId": patron, "amount": "100.00" }));
        assert_eq!(send_all(&town), first);
        assert_eq!(town.of_patron("a", "balance"), "114.00");

        let reused = send(town.librarian(), "0", &payment(&patron, "6.00"));
        assert_eq!(one(&reused, "errors.extensions.code"), "IDEMPOTENCY_KEY_REUSED");
        assert_ne!(send(town.clerk(), "0", &mutations[0]), first[0]);
        assert_eq!(town.of_patron("a", "balance"), "109.00");

        // This is what a server leaves that stops between a commit and a slow payload.
        town.library.tamper("UPDATE idempotency_key SET answer = NULL, created_at = created_at - 60000000");
        let lost = send(town.librarian(), "0", &mutations[0]);
        assert_eq!(lost["errors"][0]["extensions"], json!({ "code": "ANSWER_LOST", "committed": true }));
        assert_eq!(town.of_patron("a", "balance"), "109.00");
    }
}

#[test]
fn repeats_that_race_on_two_servers_are_carried_out_once() {
    let library = Library::on_postgres();
    let mut other = Library::new();
    other.database_url.clone_from(&library.database_url);
    let town = Town::open(library);
    let second = other.serve_with(&["--clock", "2030-03-01T15:00:00Z"]);
    let token = town.library.token("librarian", "racer");
    let patron = debtor(&town, "a");
    town.copies("walden", ["w1"]);
    let lend = r#"loanCheckOut(input: { barcode: "w1", cardNumber: "a" }) { loan { id } errors { code } }"#;
    for mutation in [payment(&patron, "5.00").as_str(), lend] {
        let answers = std::thread::scope(|scope| {
            let servers = [&town.server, &second, &town.server, &second];
            let token = &token;
            let racers = servers.map(|server| scope.spawn(move || send(server.user(token), &mutation[..9], mutation)));
            racers.map(|racer| racer.join().unwrap())
        });
        assert!(answers.iter().all(|it| *it == answers[0] && !it.to_string().contains("code")), "{answers:?}");
    }
    assert_eq!(town.of_patron("a", "balance"), "15.00");
}

#[test]
fn no_secret_and_no_erased_patron_is_stored() {
    let town = Town::open(Library::new());
    let stored =
        |text: &str| town.library.count(&format!("SELECT count(*) FROM idempotency_key WHERE answer LIKE '%{text}%'"));
    let create = |password: &str| {
        let place = format!(r#"categoryId: "{}", branchId: "{}""#, town.category, town.north);
        let input = format!(r#"cardNumber: "a", name: "Zebulon", address: "Vanishing Lane", password: "{password}""#);
        send(
            town.librarian(),
            "new",
            &format!("patronCreate(input: {{ {input}, {place} }}) {{ patron {{ address }} }}"),
        )
    };
    // The request's digest does not depend on the password.
    assert_eq!(create(PASSWORD), create("another pass phrase"));
    let patron = town.of_patron("a", "id");

    let sign_in = format!(r#"sessionCreate(input: {{ username: "a", password: "{PASSWORD}" }}) {{ token }}"#);
    let token = one(&send(town.server.stranger(), "in", &sign_in), "data.sessionCreate.token");
    let feed = || send(town.server.user(&token), "feed", "calendarFeedCreate(input: {}) { address: url }");
    let address = one(&feed(), "data.calendarFeedCreate.address");
    let repeat = feed();
    assert_eq!(at(&repeat, "data.calendarFeedCreate.address"), ["null"]);
    assert_eq!(at(&repeat, "errors.extensions.committed"), ["true"]);
    assert_eq!([stored(&token), stored(&address), stored("Vanishing")], [0, 0, 1]);

    town.does("patronErase", json!({ "patronId": patron }), "");
    assert_eq!(stored("Vanishing"), 0);
    assert_eq!(one(&create(PASSWORD), "errors.extensions.code"), "ANSWER_LOST");
}

#[test]
fn a_committed_mutation_is_never_only_an_error() {
    let town = Town::open_with(Library::new(), &["--max-request-nodes", "60", "--cors-origins", "*"]);
    let patron = debtor(&town, "a");
    town.copies("walden", ["1", "2", "3", "4", "5", "6", "7", "8"]);
    let wide = "id patron { branch { items { nodes { branch { items { nodes { id } } } } } } }";
    let paid = payment(&patron, "1.00");
    let request = format!("mutation {{ a: {paid} b: {} c: {paid} }}", paid.replace("{ id }", &format!("{{ {wide} }}")));
    let answer = town.librarian().post(&request, json!({}));
    assert!(answer["data"]["a"]["receipt"]["id"].is_string(), "{answer}");
    assert_eq!(answer["errors"][0]["path"], json!(["b"]));
    assert_eq!(answer["errors"][0]["extensions"], json!({ "code": "LIMIT_EXCEEDED", "committed": true }));
    assert_eq!(town.of_patron("a", "balance"), "18.00");

    let answer = town.clerk().post(&format!("mutation {{ {paid} jobsRun(input: {{}}) {{ count }} }}"), json!({}));
    assert!(answer["data"]["paymentCreate"]["receipt"]["id"].is_string(), "{answer}");
    assert_eq!(answer["errors"][0]["extensions"], json!({ "code": "FORBIDDEN" }));

    assert_eq!(one(&send(town.clerk(), &"k".repeat(256), &paid), "errors.extensions.code"), "BAD_REQUEST");
    let preflight = town.server.send("OPTIONS", "/graphql", &[("origin", "https://example.org")], "");
    assert!(preflight.headers["access-control-allow-headers"].to_str().unwrap().contains("Idempotency-Key"));
}
