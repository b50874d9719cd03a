//! Tests interlibrary loans, between two servers and by hand.

use super::*;

/// Two libraries that have exchanged tokens. The lender has one copy of each book, and the borrower the card `ada`.
struct Pair {
    borrower: Site,
    lender: Site,
    /// The lender's id at the borrower, and the borrower's id at the lender.
    ids: [String; 2],
    /// The token that the borrower sends to the lender.
    token: String,
    ada: String,
}

impl Pair {
    fn new(borrower: Library, lender: Library) -> Self {
        let (borrower, lender) =
            (Site::new(borrower, &[book("h", "", "Dunes")], &[]), Site::new(lender, &two_books(), &[]));
        for number in ["1", "2"] {
            lender.copy(number, json!({ "barcode": format!("T{number}") }));
        }
        let lending = borrower.partner("Harbor", &lender.server.url, json!({ "lends": true }));
        let borrowing =
            lender.partner("Hill", &borrower.server.url, json!({ "borrows": true, "cardId": lender.card("hill") }));
        let connect = |(sender, known_as): (&Site, &str), (receiver, id): (&Site, &str)| {
            let token = receiver.act("partnerTokenCreate", json!({ "partnerId": id }), "token")["token"].take();
            let url = format!("{}/interloans", receiver.server.url);
            sender.act("partnerUpdate", json!({ "partnerId": known_as, "interloanUrl": url, "token": token }), "");
            token.as_str().unwrap().to_owned()
        };
        connect((&lender, &borrowing), (&borrower, &lending));
        let token = connect((&borrower, &lending), (&lender, &borrowing));
        Self { ada: borrower.card("ada"), borrower, lender, ids: [lending, borrowing], token }
    }

    /// Requests a title for Ada. Returns the request's ids at the borrower and, once it has arrived, at the lender.
    fn request(&self, title: &str) -> [String; 2] {
        let before = self.lender.interloans().len();
        let own = self.borrower.request(title);
        eventually(|| self.lender.interloans().len() > before);
        [own, self.lender.interloans().remove(0)]
    }
}

impl Site {
    fn request(&self, title: &str) -> String {
        let input = json!({ "recordKey": self.key(&format!("title: \"{title}\"")) });
        at(&self.signed_in("ada").mutate("interloanRequest", input, "interloan { id }"), "interloan.id").remove(0)
    }

    /// Returns the ids of all interlibrary loans, the latest first.
    fn interloans(&self) -> Vec<String> {
        self.admin().read("{ interloans { nodes { id } } }", "interloans.nodes.id")
    }

    /// Returns the values at a path such as `item.status`.
    fn of_interloan(&self, id: &str, path: &str) -> String {
        let fields = path.replace('.', " { ") + &" }".repeat(path.matches('.').count());
        self.admin()
            .read(&format!("{{ interloan(id: \"{id}\") {{ {fields} }} }}"), &format!("interloan.{path}"))
            .join(" ")
    }

    #[track_caller]
    fn wait_for_status(&self, id: &str, status: &str) {
        eventually(|| self.of_interloan(id, "status") == status);
    }

    /// Runs a step of an interlibrary loan, and returns its error codes, or `ok`.
    #[track_caller]
    fn step(&self, name: &str, id: &str, more: Value) -> String {
        self.admin().attempt(&format!("interloan{name}"), with(json!({ "interloanId": id }), more))
    }

    fn of_card(&self, card: &str, fields: &str, path: &str) -> Vec<String> {
        self.admin().read(&format!("{{ patron(cardNumber: \"{card}\") {{ {fields} }} }}"), &format!("patron.{path}"))
    }

    fn notices(&self) -> String {
        self.of_card("ada", "notices { nodes { body } }", "notices.nodes.body").join("\n")
    }
}

on_both_databases! {
    fn a_request_travels_by_itself_and_the_copy_goes_there_and_back(library) {
        let other = if library.database_url.is_some() { Library::on_postgres() } else { Library::new() };
        let pair = Pair::new(library, other);
        let (Pair { borrower, lender, .. }, [own, theirs]) = (&pair, pair.request("river"));
        let values = ["side", "title", "instance.title", "partner.name", "patron.name"].map(|it| lender.of_interloan(&theirs, it));
        assert_eq!(values, ["LENDER", "River birds", "River birds", "Hill", "null"]);

        assert_eq!(lender.step("Ship", &theirs, json!({ "barcode": "T2" })), "NO_FITTING_COPY");
        assert_eq!(lender.step("Ship", &theirs, json!({ "barcode": "T1" })), "ok");
        assert_eq!(lender.of_interloan(&theirs, "item.status"), "ON_LOAN");
        borrower.wait_for_status(&own, "SHIPPED");
        let first_due = borrower.of_interloan(&own, "dueOn");
        assert_eq!(first_due, lender.of_interloan(&theirs, "dueOn"));
        assert_eq!(borrower.signed_in("ada").attempt("interloanCancel", json!({ "interloanId": own })), "CONFLICT");

        assert_eq!(borrower.step("Receive", &own, json!({ "barcode": "T1" })), "ok");
        assert!(borrower.notices().starts_with("You can collect \"River birds\" at Main"), "{}", borrower.notices());
        lender.wait_for_status(&theirs, "RECEIVED");
        assert_eq!(borrower.step("Lend", &own, json!({})), "ok");
        assert_eq!(borrower.step("SendBack", &own, json!({})), "ITEM_ON_LOAN");

        let renew = |site: &Site, card: &str| {
            let loan = site.of_card(card, "loans { nodes { id } }", "loans.nodes.id").remove(0);
            site.admin().attempt("loanRenew", json!({ "loanId": loan }))
        };
        assert_eq!([renew(borrower, "ada"), renew(lender, "hill")], ["RENEWAL_LIMIT", "ok"]);
        eventually(|| borrower.of_interloan(&own, "dueOn") > first_due);
        assert_eq!(renew(borrower, "ada"), "ok");

        borrower.act("loanCheckIn", json!({ "barcode": "T1" }), "");
        assert_eq!(borrower.step("SendBack", &own, json!({})), "ok");
        assert_eq!(borrower.admin().read("{ item(barcode: \"T1\") { id } }", "item"), ["null"]);
        lender.wait_for_status(&theirs, "SENT_BACK");
        lender.act("loanCheckIn", json!({ "barcode": "T1" }), "");
        borrower.wait_for_status(&own, "COMPLETED");
        assert_eq!(borrower.of_interloan(&own, "steps.status"), "REQUESTED SHIPPED RECEIVED LENT SENT_BACK COMPLETED");
        assert_eq!(lender.of_interloan(&theirs, "steps.status"), "REQUESTED SHIPPED RECEIVED SENT_BACK COMPLETED");
        assert_eq!(borrower.admin().attempt("partnerDelete", json!({ "partnerId": pair.ids[0] })), "ok");
    }
}

#[test]
fn a_request_is_declined_or_cancelled_and_a_parcel_that_crosses_the_cancellation_goes_back() {
    let pair = Pair::new(Library::new(), Library::new());
    let (Pair { borrower, lender, ids, .. }, [own, theirs]) = (&pair, pair.request("river"));
    assert_eq!(lender.step("Decline", &theirs, json!({ "reason": "Too frail." })), "ok");
    borrower.wait_for_status(&own, "DECLINED");
    assert_eq!(borrower.notices(), "The other library cannot lend \"River birds\": Too frail.");

    let [own, theirs] = pair.request("river");
    assert_eq!(borrower.signed_in("ada").attempt("interloanCancel", json!({ "interloanId": own })), "ok");
    lender.wait_for_status(&theirs, "CANCELLED");

    // The token no longer works, so the cancellation stays pending while the copy is shipped.
    let [own, theirs] = pair.request("river");
    let token = lender.act("partnerTokenCreate", json!({ "partnerId": ids[1] }), "token")["token"].take();
    assert_eq!(borrower.step("Cancel", &own, json!({})), "ok");
    eventually(|| {
        borrower.of_interloan(&own, "deliveryProblem") == "Harbor answered with the status 401 Unauthorized."
    });
    assert_eq!(borrower.admin().attempt("partnerDelete", json!({ "partnerId": ids[0] })), "IN_USE");
    assert_eq!(lender.step("Ship", &theirs, json!({ "barcode": "T1" })), "ok");
    borrower.wait_for_status(&own, "SHIPPED");
    let steps = ["Receive", "Lend", "SendBack"].map(|name| borrower.step(name, &own, json!({})));
    assert_eq!(steps, ["ok", "CONFLICT", "ok"]);
    borrower.act("partnerUpdate", json!({ "partnerId": ids[0], "token": token }), "");
    lender.wait_for_status(&theirs, "SENT_BACK");
    assert_eq!(lender.step("Complete", &theirs, json!({})), "ok");
    assert_eq!(lender.of_interloan(&theirs, "item.status"), "AVAILABLE");

    lender.act("partnerUpdate", json!({ "partnerId": ids[1], "borrows": false }), "");
    let own = borrower.request("harbor");
    borrower.wait_for_status(&own, "DECLINED");
    assert_eq!(borrower.of_interloan(&own, "reason"), "This library does not lend to Hill.");
}

#[test]
fn a_partners_token_reaches_only_its_own_loans_and_a_message_may_come_twice() {
    let pair = Pair::new(Library::new(), Library::new());
    let Pair { lender, token, ids, .. } = &pair;
    let send = |token: &str, message: Value| {
        let reply = lender.server.send(
            "POST",
            "/interloans",
            &[("authorization", &format!("Bearer {token}"))],
            &message.to_string(),
        );
        (reply.status, serde_json::from_str::<Value>(&reply.body).map_or(reply.body, |it| at(&it, "status").concat()))
    };
    let request = json!({ "key": "k1", "from": "borrower", "status": "requested", "wanted": { "title": "x", "isbn": "080442957X" } });
    assert_eq!([send("", request.clone()).0, send(&lender.token, request.clone()).0], [401, 401]);
    assert_eq!(lender.server.user(token).verdict("{ works { totalCount } }"), "UNAUTHENTICATED");
    assert_eq!([(); 2].map(|()| send(token, request.clone()).1), ["requested", "requested"]);
    let [id] = &lender.interloans()[..] else { panic!("it was entered twice") };
    assert_eq!(lender.of_interloan(id, "instance.title"), "River birds");

    let other = lender.partner("Vale", "http://127.0.0.1:9", json!({}));
    let other = lender.act("partnerTokenCreate", json!({ "partnerId": other }), "token")["token"].take();
    let cancelled = json!({ "key": "k1", "from": "borrower", "status": "cancelled" });
    assert_eq!(send(other.as_str().unwrap(), cancelled), (200, "null".into()));
    for (change, status) in [
        (json!({ "status": "shipped" }), 400),
        (json!({ "status": "completed" }), 400),
        (json!({ "key": "a\u{0}b" }), 400),
        (json!({ "dueOn": "soon" }), 400),
        (json!({ "key": 7 }), 400),
        (json!({ "reason": "x".repeat(70_000) }), 413),
        (json!({ "status": "sent_back" }), 200),
        (json!({ "from": "lender", "status": "shipped" }), 200),
        (json!({ "key": "k2", "wanted": { "title": "a\u{0}b" } }), 200),
    ] {
        assert_eq!(send(token, with(request.clone(), change.clone())).0, status, "{change:.80}");
    }
    assert_eq!((lender.interloans().len(), lender.of_interloan(id, "status").as_str()), (1, "REQUESTED"));
    assert_eq!(lender.admin().attempt("partnerDelete", json!({ "partnerId": ids[1] })), "IN_USE");
}

#[test]
fn a_patron_has_limits_and_sees_only_their_own() {
    let pair = Pair::new(Library::new(), Library::new());
    let (Pair { borrower, ids, ada, .. }, [own, _]) = (&pair, pair.request("river"));
    borrower.card("grace");
    let [as_ada, as_grace] = ["ada", "grace"].map(|card| borrower.signed_in(card));
    assert_eq!(
        as_ada.attempt("interloanRequest", json!({ "recordKey": borrower.key("title: \"river\"") })),
        "ALREADY_HELD"
    );
    let typed = |title: &str| json!({ "partnerId": ids[0], "title": title });
    assert_eq!(
        ["A", "B", "C", " "].map(|it| as_ada.attempt("interloanRequest", typed(it))),
        ["ok", "ok", "HOLD_LIMIT", "INVALID"]
    );
    assert_eq!(as_grace.attempt("interloanRequest", with(typed("D"), json!({ "cardNumber": "ada" }))), "FORBIDDEN");
    assert_eq!(as_grace.attempt("interloanCancel", json!({ "interloanId": own })), "FORBIDDEN");
    let count = |user: &User, arguments: &str| {
        user.read(&format!("{{ interloans{arguments} {{ totalCount }} }}"), "interloans.totalCount").concat()
    };
    assert_eq!(
        [count(&as_ada, ""), count(&as_grace, ""), count(&as_grace, &format!("(patronId: \"{ada}\")"))],
        ["3", "0", "0"]
    );
    assert_eq!(as_grace.read(&format!("{{ interloan(id: \"{own}\") {{ title }} }}"), "interloan"), ["null"]);
    assert_eq!(borrower.admin().attempt("patronDelete", json!({ "patronId": ada })), "IN_USE");

    // A patron's past requests are borrowing history, which clerks cannot see.
    assert_eq!(as_ada.attempt("interloanCancel", json!({ "interloanId": own })), "ok");
    let clerk = borrower.server.user(&borrower.library.token("clerk", "desk"));
    assert_eq!([count(&clerk, ""), count(&clerk, &format!("(patronId: \"{ada}\")"))], ["3", "2"]);
    assert_eq!(
        clerk.read(&format!("{{ interloan(id: \"{own}\") {{ patron {{ name }} }} }}"), "interloan.patron"),
        ["null"]
    );
    borrower.act("partnerUpdate", json!({ "partnerId": ids[0], "lends": false }), "");
    assert_eq!(as_grace.attempt("interloanRequest", typed("D")), "CONFLICT");
}

on_both_databases! {
    fn staff_carry_on_a_loan_by_hand_with_a_partner_that_is_no_stemma(library) {
        let site = Site::new(library, &two_books(), &[]);
        let (ada, card) = (site.card("ada"), site.card("vale"));
        site.act("patronUpdate", json!({ "patronId": ada, "keepsHistory": false }), "");
        let partner = site.partner("Vale", "http://127.0.0.1:9", json!({ "lends": true, "borrows": true, "cardId": card }));
        let begin = |name: &str, more: Value| {
            let input = with(json!({ "partnerId": partner, "title": "Salt", "volume": "v. 2" }), more);
            at(&site.act(name, input, "interloan { id }"), "interloan.id").remove(0)
        };

        let borrowed = begin("interloanRequest", json!({ "cardNumber": "ada" }));
        assert_eq!(["Lend", "Ship"].map(|name| site.step(name, &borrowed, json!({}))), ["CONFLICT", "ok"]);
        let due = (chrono::Utc::now() + chrono::Days::new(10)).date_naive().to_string();
        assert_eq!(site.step("Receive", &borrowed, json!({ "dueOn": due })), "ok");
        let barcode = site.of_interloan(&borrowed, "item.barcode");
        assert_eq!(site.admin().attempt("loanCheckOut", json!({ "barcode": barcode, "cardNumber": "vale" })), "HELD_FOR_ANOTHER");
        let lent = site.act("loanCheckOut", json!({ "barcode": barcode, "cardNumber": "ada" }), "loan { dueAt }");
        assert!(at(&lent, "loan.dueAt")[0].starts_with(&due), "{lent}");
        site.wait_for_status(&borrowed, "LENT");
        assert_eq!(site.of_interloan(&borrowed, "patron.cardNumber"), "ada");
        site.act("loanCheckIn", json!({ "barcode": barcode }), "");
        assert_eq!([site.of_interloan(&borrowed, "patron.cardNumber"), site.notices()], ["null", ""]);
        for card in ["ada", "vale"] {
            assert_eq!(site.admin().attempt("loanCheckOut", json!({ "barcode": barcode, "cardNumber": card })), "HELD_FOR_ANOTHER");
        }
        assert_eq!(site.step("SendBack", &borrowed, json!({})), "ok");
        assert_eq!(["isOpen", "travelsByItself"].map(|it| site.of_interloan(&borrowed, it)), ["false"; 2]);

        site.copy("1", json!({ "barcode": "T1" }));
        let by_title = begin("interloanEnter", json!({}));
        assert_eq!(site.step("Ship", &by_title, json!({ "barcode": "T1" })), "NO_FITTING_COPY");
        let lent = begin("interloanEnter", json!({ "isbn": "0-8044-2957-X" }));
        assert_eq!([json!({}), json!({ "barcode": "T1" })].map(|more| site.step("Ship", &lent, more)), ["INVALID", "ok"]);
        assert_eq!(site.step("Lose", &lent, json!({ "charge": "30.00" })), "ok");
        assert_eq!(site.of_card("vale", "balance", "balance"), ["30.00"]);
        assert_eq!(site.step("Complete", &lent, json!({})), "ok");
        assert_eq!(site.of_card("vale", "balance", "balance"), ["0.00"]);
        drop(site.server);
        site.library.assert_sound();
    }
}

#[test]
fn a_loss_that_the_borrower_reports_is_charged_at_once_or_when_staff_name_a_price() {
    let pair = Pair::new(Library::new(), Library::new());
    let Pair { borrower, lender, .. } = &pair;
    lender.copy("2", json!({ "barcode": "T3", "price": "12.00" }));
    let [_, unpriced] = [("harbor", "T3"), ("river", "T1")].map(|(title, barcode)| {
        let [own, theirs] = pair.request(title);
        assert_eq!(lender.step("Ship", &theirs, json!({ "barcode": barcode })), "ok");
        borrower.wait_for_status(&own, "SHIPPED");
        assert_eq!(borrower.step("Lose", &own, json!({})), "ok");
        lender.wait_for_status(&theirs, "LOST");
        theirs
    });
    assert_eq!(lender.of_card("hill", "balance", "balance"), ["12.00"]);
    assert_eq!([(); 2].map(|()| lender.step("Lose", &unpriced, json!({ "charge": "30.00" }))), ["ok", "CONFLICT"]);
    assert_eq!(lender.of_card("hill", "balance", "balance"), ["42.00"]);
}

#[test]
fn an_earlier_day_from_the_lender_shortens_the_patrons_loan() {
    let site = Site::new(Library::new(), &two_books(), &[]);
    site.card("ada");
    let partner = site.partner("Vale", "http://127.0.0.1:9", json!({ "lends": true }));
    let input = json!({ "partnerId": partner, "title": "Salt", "cardNumber": "ada" });
    let id = at(&site.act("interloanRequest", input, "interloan { id }"), "interloan.id").remove(0);
    assert_eq!(["Receive", "Lend"].map(|name| site.step(name, &id, json!({}))), ["ok"; 2]);
    let day = (chrono::Utc::now() + chrono::Days::new(10)).date_naive().to_string();
    assert_eq!(site.step("Extend", &id, json!({ "dueOn": day })), "ok");
    assert!(site.of_card("ada", "loans { nodes { dueAt } }", "loans.nodes.dueAt")[0].starts_with(&day));
    assert!(site.notices().contains("The library that owns \"Salt\" wants it back by"), "{}", site.notices());
}
