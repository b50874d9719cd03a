//! Tests applications for a card, and forms that staff design.

use super::*;

fn application(town: &Town, more: Value) -> Value {
    merged(
        json!({ "givenName": "Demo", "familyName": "Applicant", "street": "1 Hudson Road", "town": "Hudson", "branchId": town.north }),
        more,
    )
}

fn code_in(letter: &Value) -> String {
    one(letter, "letter.text").lines().find_map(|line| line.strip_prefix("Code: ")).unwrap().into()
}

fn survey(town: &Town, more: Value) -> String {
    let fields = json!([
        { "key": "age", "label": "Age", "kind": "NUMBER", "isRequired": true },
        { "key": "day", "label": "Day", "kind": "DATE" },
        { "key": "mail", "label": "Mail", "kind": "EMAIL" },
        { "key": "car", "label": "Car", "kind": "YES_NO" },
        { "key": "shift", "label": "Shift", "kind": "CHOICE", "choices": ["Early", "Late"] },
        { "key": "tasks", "label": "Tasks", "kind": "CHOICES", "choices": ["Shelving", "Events"] },
        { "key": "more", "label": "More", "kind": "PARAGRAPH" },
    ]);
    town.creates("form", merged(json!({ "name": "Volunteers", "description": "Help us.", "fields": fields }), more))
}

fn filled(form: &str, values: &[(&str, &str)]) -> Value {
    json!({ "formId": form, "values": values.iter().map(|(key, value)| json!({ "key": key, "value": value })).collect::<Vec<_>>() })
}

on_both_databases! {
    fn a_guest_applies_and_gets_a_card_a_letter_and_a_password(library) {
        let town = Town::open(library);
        let [near, far, _] = ["Hudson", "Catskills", "Ohio"].map(|name| town.creates("region", json!({ "name": name })));
        town.does("branchUpdate", json!({ "branchId": town.north, "regionId": near }), "");
        town.creates("serviceArea", json!({ "regionId": far, "towns": ["Saint-Rémy"], "postalCodes": ["124"] }));
        let guest = town.server.stranger();
        assert_eq!(guest.read("{ servedRegions { name } }", "servedRegions.name"), ["Catskills", "Hudson"]);
        // Any town may lie in a region that lists none.
        assert_eq!(refusal(&guest, "cardApplicationSubmit", application(&town, json!({ "town": "Claverack" }))), "");
        let unplaced = town.read("cardApplications", "nodes.id");
        town.does("cardApplicationDecline", json!({ "cardApplicationId": unplaced }), "");
        town.creates("serviceArea", json!({ "regionId": near, "towns": ["Greenport"] }));
        for (more, refused) in [
            (json!({ "town": "Ohio" }), "OUTSIDE_SERVICE_AREA town"),
            (json!({ "town": "Hudsonville", "postalCode": "49426" }), "OUTSIDE_SERVICE_AREA town"),
            (json!({ "email": "nobody" }), "INVALID email"),
            (json!({ "familyName": " " }), "INVALID familyName"),
            (json!({ "birthDate": "2020-01-01" }), "GUARDIAN_NEEDED guardian"),
            (json!({ "birthDate": "2031-01-01" }), "INVALID birthDate"),
            (json!({ "town": "HUDSON, NY" }), ""),
            (json!({ "town": "saint remy" }), ""),
            (json!({ "town": "Elka Park", "postalCode": "12427", "birthDate": "2020-01-01", "guardian": "Demo Parent" }), ""),
        ] {
            assert_eq!(refusal(&guest, "cardApplicationSubmit", application(&town, more)), refused);
        }
        assert_eq!(town.read("cardApplications", "nodes.region.name"), "Hudson Catskills Catskills");
        let ids = town.librarian().read("{ cardApplications { nodes { id } } }", "cardApplications.nodes.id");
        let approval = |place: usize| json!({ "cardApplicationId": ids[place], "categoryId": town.category, "cardNumber": format!("new{place}") });
        assert_eq!([&guest, &town.clerk()].map(|it| it.attempt("cardApplicationApprove", approval(0))), ["UNAUTHENTICATED", "FORBIDDEN"]);
        let for_children = json!({ "categoryId": town.category_with("child", json!({ "isForChildren": true })) });
        assert_eq!(town.tries("cardApplicationApprove", merged(approval(2), for_children)), "GUARDIAN_NEEDED");

        let lost = town.librarian().mutate("cardApplicationApprove", approval(0), "letter { text }");
        assert!(one(&lost, "letter.text").contains("To: Demo Applicant\n1 Hudson Road\nHUDSON, NY\n"));
        assert_eq!(town.tries("cardApplicationApprove", approval(0)), "WRONG_STATUS");
        assert_eq!(town.read("cardApplications(status: APPROVED)", "nodes.decidedBy.name"), "head");
        let again = json!({ "cardApplicationId": ids[0] });
        let letter = town.librarian().mutate("cardLetterReissue", again.clone(), "letter { text }");
        let unused = town.librarian().mutate("cardApplicationApprove", approval(1), "letter { text }");

        let town = town.on(&time("03-20 12:00"));
        let sets = |town: &Town, code: String| town.server.stranger().attempt("passwordReset", json!({ "code": code, "password": PASSWORD }));
        assert_eq!([code_in(&lost), code_in(&letter).to_lowercase().replace('-', " "), code_in(&letter)].map(|code| sets(&town, code)), ["NOT_FOUND", "ok", "NOT_FOUND"]);
        assert_eq!(town.server.stranger().attempt("sessionCreate", json!({ "username": "new0", "password": PASSWORD })), "ok");
        assert_eq!(town.tries("cardLetterReissue", again), "WRONG_STATUS");
        assert_eq!(sets(&town.on(&time("04-01 12:00")), code_in(&unused)), "NOT_FOUND");
    }

    fn the_open_form_is_rate_limited_and_who_is_declined_is_told_and_then_forgotten(library) {
        let office = PostOffice::closed().opened();
        let town = office.serving(library);
        town.set_terms(json!({ "guestFormsPerHour": 2 }));
        let input = application(&town, json!({ "email": "applicant@example.org" }));
        let applies = |town: &Town| town.server.stranger().attempt("cardApplicationSubmit", input.clone());
        assert_eq!([(); 3].map(|()| applies(&town)), ["ok", "ok", "TOO_MANY_ATTEMPTS"]);
        assert_eq!(town.clerk().attempt("cardApplicationSubmit", input.clone()), "ok");
        town.patron_with("a", json!({ "email": "Applicant@example.org" }));
        assert_eq!(town.read("cardApplications(first: 1)", "nodes.likelyDuplicates.nodes.cardNumber"), "a");
        let first = town.read("cardApplications(first: 1)", "nodes.id");
        town.does("cardApplicationDecline", json!({ "cardApplicationId": first, "reason": "You already have a card." }), "");
        eventually(|| office.letters().iter().any(|it| it.contains("To: applicant@example.org") && it.contains("You already have a card.")));
        assert_eq!(office.letters().len(), 1);

        let town = town.on(&time("03-01 10:50"));
        assert_eq!(applies(&town), "TOO_MANY_ATTEMPTS");
        let town = town.on(&time("04-05 12:00"));
        assert_eq!(applies(&town), "ok");
        assert_eq!(["DECLINED", "PENDING"].map(|it| town.read(&format!("cardApplications(status: {it})"), "totalCount")), ["0", "3"]);
    }

    fn staff_design_a_form_for_patrons_or_guests_and_close_it(library) {
        let town = Town::open(library);
        town.patrons(["a"]);
        let (form, reader, guest) = (survey(&town, json!({})), town.reader("a"), town.server.stranger());
        let field = json!({ "key": "a", "label": "A", "kind": "TEXT" });
        assert_eq!(town.clerk().attempt("formCreate", json!({ "name": "Other", "fields": [field] })), "FORBIDDEN");
        assert_eq!(refusal(&reader, "formAnswerSubmit", filled(&form, &[("day", "1/2/30")])), "INVALID values.age, INVALID values.day");
        let right = filled(&form, &[("age", " 41 "), ("day", "2030-4-1"), ("mail", ""), ("car", "Yes"), ("tasks", "Events"), ("tasks", "Shelving")]);
        assert_eq!([&guest, &reader].map(|it| it.attempt("formAnswerSubmit", right.clone())), ["INVALID", "ok"]);
        assert_eq!(town.read("formAnswers", "nodes.entries.values"), "41 2030-04-01 true Events Shelving");

        town.does("formUpdate", json!({ "formId": form, "allowsGuests": true }), "");
        assert_eq!(refusal(&guest, "formAnswerSubmit", right.clone()), "INVALID guestName");
        assert_eq!(guest.attempt("formAnswerSubmit", merged(right.clone(), json!({ "cardNumber": "a" }))), "FORBIDDEN");
        assert_eq!(guest.attempt("formAnswerSubmit", merged(right.clone(), json!({ "guestName": "Demo Visitor" }))), "ok");
        town.does("formUpdate", json!({ "formId": form, "isOpen": false }), "");
        assert_eq!(reader.attempt("formAnswerSubmit", right), "WRONG_STATUS");
        assert_eq!([&guest, &town.librarian()].map(|it| it.read("{ forms { totalCount } }", "forms.totalCount").concat()), ["0", "1"]);
    }

    fn answers_are_processed_from_a_queue_outlive_their_form_and_go_with_their_person(library) {
        let town = Town::open(library);
        let [patron, _] = town.patrons(["a", "b"]);
        let form = survey(&town, json!({}));
        let [first, second] = ["a", "b"].map(|card| one(&town.reader(card).mutate("formAnswerSubmit", filled(&form, &[("age", "30")]), "reference"), "reference"));
        let (reply, direct) = (json!({ "formAnswerId": first, "reply": "Come on Monday." }), format!("{{ {} {{ id }} }}", by_id("formAnswer", &first)));
        assert_eq!([town.reader("a"), town.reader("b"), town.clerk()].map(|it| it.verdict(&direct)), ["ok", "FORBIDDEN", "FORBIDDEN"]);
        assert_eq!([town.clerk(), town.staff("admin"), town.librarian()].map(|it| it.attempt("formAnswerProcess", reply.clone())), ["FORBIDDEN", "ok", "WRONG_STATUS"]);
        assert!(town.last_notice("a").ends_with("Come on Monday."));
        assert_eq!([town.read("forms", "nodes.createdBy.name"), town.read("formAnswers(status: DONE)", "nodes.processedBy.name")], ["head", "admin"]);
        assert_eq!(town.read("formAnswers", "nodes.id"), second);

        town.does("formDelete", json!({ "formId": form }), "");
        assert_eq!(town.of_patron("a", "formAnswers.nodes.formTitle"), "Volunteers");
        assert!(town.of_patron("a", "formAnswers.nodes.entries.label values").starts_with("Age 30 Day"));
        assert!(town.of_patron("a", "dataExport").contains("Come on Monday."));
        town.does("patronErase", json!({ "patronId": patron }), "");
        assert_eq!(town.library.count("SELECT COUNT(*) FROM form_answer"), 1);
        assert_eq!([town.clerk(), town.reader("b")].map(|it| it.attempt("formAnswerDelete", json!({ "formAnswerId": second }))), ["FORBIDDEN", "ok"]);
    }

    fn an_applicant_cannot_skip_the_letter_by_mail(library) {
        let office = PostOffice::closed();
        let town = office.serving(library);
        town.does("cardApplicationSubmit", application(&town, json!({ "email": "applicant@example.org" })), "");
        let approval = json!({ "cardApplicationId": town.read("cardApplications", "nodes.id"), "categoryId": town.category });
        let letter = town.librarian().mutate("cardApplicationApprove", approval, "letter { text }");
        let guest = town.server.stranger();
        let codes = || {
            assert_eq!(guest.attempt("passwordResetRequest", json!({ "cardNumberOrEmail": "applicant@example.org" })), "ok");
            town.library.count("SELECT COUNT(*) FROM password_reset")
        };
        assert_eq!(codes(), 0);
        assert_eq!(guest.attempt("passwordReset", json!({ "code": code_in(&letter), "password": PASSWORD })), "ok");
        assert_eq!(codes(), 1);
    }
}
