//! Managing the staff's accounts.

use super::*;

fn newcomer(username: &str, role: &str, branch: Option<&str>) -> Value {
    json!({ "username": username, "role": role, "branchCode": branch, "password": PASSWORD })
}

/// Returns the new account's id.
#[track_caller]
fn hire(manager: &User, username: &str, role: &str, branch: Option<&str>) -> String {
    // One that is already there is refused, which is as good.
    if let Some(code) = branch {
        manager.attempt("branchCreate", json!({ "code": code, "name": code, "timeZone": "UTC" }));
    }
    let payload = manager.mutate("staffCreate", newcomer(username, role, branch), "account { id }");
    payload["account"]["id"].as_str().unwrap_or_else(|| panic!("{payload}")).into()
}

on_both_databases! {
    fn an_account_is_made_changed_disabled_and_enabled(library) {
        let server = library.serve();
        let root = server.user(&library.token("admin", "root"));
        let id = hire(&root, " desk ", "CLERK", Some("EAST"));
        let desk = sign_in(&server, "desk");
        assert_eq!(desk.verdict("{ staff { totalCount } }"), "FORBIDDEN");

        let update = |input: Value| {
            root.mutate("staffUpdate", input, "account { username name role branchCode }")["account"].take()
        };
        assert_eq!(
            update(json!({ "accountId": id, "name": "Front desk", "role": "LIBRARIAN" })),
            json!({ "username": "desk", "name": "Front desk", "role": "LIBRARIAN", "branchCode": "EAST" })
        );
        assert_eq!(desk.verdict("{ staff { totalCount } }"), "ok");
        assert_eq!(
            update(json!({ "accountId": id, "username": "front", "branchCode": null })),
            json!({ "username": "front", "name": "Front desk", "role": "LIBRARIAN", "branchCode": null })
        );

        assert_eq!(root.attempt("staffDisable", json!({ "accountId": id })), "ok");
        assert_eq!(try_sign_in(&server.stranger(), "front", PASSWORD), "INVALID_CREDENTIALS");
        assert!(
            library.run(&["token", "create", "--role", "librarian", "--name", "front"]).messages.contains("disabled")
        );
        assert_eq!(root.read("{ staff(isDisabled: true) { nodes { id } } }", "staff.nodes.id"), [id.as_str()]);
        assert_eq!(root.attempt("staffEnable", json!({ "accountId": id })), "ok");
        assert_eq!(desk.verdict(VIEWER), "UNAUTHENTICATED");
        assert_eq!(id_of(&sign_in(&server, "front")), id);
    }

    fn bad_input_is_named_and_changes_nothing(library) {
        let server = library.serve();
        let root = server.user(&library.token("admin", "root"));
        let faulty = json!({ "username": " ", "name": "a\0b", "role": "CLERK", "branchCode": "", "password": "short" });
        let fields = at(&root.mutate("staffCreate", faulty, ""), "errors.field").join(".");
        assert_eq!(fields, "input.username.input.name.input.branchCode.input.password");
        assert_eq!(root.attempt("staffCreate", newcomer("reader", "PATRON", None)), "INVALID");
        for twin in ["ROOT", "ｒｏｏｔ", "ro\u{200b}ot"] {
            assert_eq!(root.attempt("staffCreate", newcomer(twin, "CLERK", None)), "CONFLICT", "{twin}");
        }
        let desk = hire(&root, "desk", "CLERK", None);
        assert_eq!(root.attempt("staffUpdate", json!({ "accountId": desk, "username": "Root" })), "CONFLICT");
        assert_eq!(root.attempt("staffPasswordReset", json!({ "accountId": desk, "password": "short" })), "INVALID");
        assert_eq!(
            root.attempt("staffPasswordReset", json!({ "accountId": id_of(&root), "password": PASSWORD })),
            "INVALID"
        );
        for id in ["w1", "account-999", &id_of(&server.user(&library.token("patron", "reader")))] {
            assert_eq!(root.attempt("staffUpdate", json!({ "accountId": id, "role": "CLERK" })), "NOT_FOUND");
            assert_eq!(root.read(&format!(r#"{{ staffMember(id: "{id}") {{ id }} }}"#), "staffMember"), ["null"]);
        }
        assert_eq!(root.read("{ staff { nodes { username } } }", "staff.nodes.username"), ["desk", "root"]);
    }

    fn nobody_grants_more_than_they_have(library) {
        let server = library.serve();
        let root = server.user(&library.token("admin", "root"));
        let own = hire(&root, "head", "LIBRARIAN", Some("EAST"));
        hire(&root, "western", "CLERK", Some("WEST"));
        let head = sign_in(&server, "head");
        for (role, branch) in
            [("ADMIN", Some("EAST")), ("LIBRARIAN", Some("EAST")), ("CLERK", Some("WEST")), ("CLERK", None)]
        {
            assert_eq!(head.attempt("staffCreate", newcomer("new", role, branch)), "FORBIDDEN", "{role} {branch:?}");
        }
        let desk = hire(&head, "desk", "CLERK", Some("EAST"));
        assert_eq!(head.attempt("staffUpdate", json!({ "accountId": desk, "role": "CATALOGER" })), "ok");
        for id in [&desk, &own] {
            assert_eq!(head.attempt("staffUpdate", json!({ "accountId": id, "role": "ADMIN" })), "FORBIDDEN");
            assert_eq!(head.attempt("staffUpdate", json!({ "accountId": id, "branchCode": null })), "FORBIDDEN");
        }
        for id in
            [id_of(&root), hire(&root, "peer", "LIBRARIAN", Some("EAST")), hire(&root, "far", "CLERK", Some("WEST"))]
        {
            for (mutation, input) in [
                ("staffUpdate", json!({ "accountId": id, "role": "CLERK", "branchCode": "EAST" })),
                ("staffPasswordReset", json!({ "accountId": id, "password": OTHER_PASSWORD })),
                ("staffDisable", json!({ "accountId": id })),
                ("staffEnable", json!({ "accountId": id })),
            ] {
                assert_eq!(head.attempt(mutation, input), "FORBIDDEN", "{mutation}");
            }
            assert_eq!(
                head.verdict(&format!(r#"{{ staffMember(id: "{id}") {{ tokens {{ totalCount }} }} }}"#)),
                "FORBIDDEN"
            );
        }
    }

    fn the_last_admin_stays(library) {
        let server = library.serve();
        let lapsed = id_of(&server.user(&library.token("admin", "lapsed")));
        library.tamper("UPDATE token SET expires_at = 0");
        let root = server.user(&library.token("admin", "root"));
        assert_eq!(root.attempt("staffDisable", json!({ "accountId": id_of(&root) })), "LAST_ADMIN");
        assert_eq!(root.attempt("staffUpdate", json!({ "accountId": id_of(&root), "role": "CLERK" })), "LAST_ADMIN");
        assert_eq!(root.attempt("staffDisable", json!({ "accountId": lapsed })), "ok");

        hire(&root, "second", "ADMIN", None);
        let mut outcomes = std::thread::scope(|scope| {
            let resign =
                |admin: User| admin.attempt("staffUpdate", json!({ "accountId": id_of(&admin), "role": "CLERK" }));
            [root, sign_in(&server, "second")]
                .map(|admin| scope.spawn(move || resign(admin)))
                .map(|it| it.join().unwrap())
        });
        outcomes.sort();
        assert_eq!(outcomes, ["LAST_ADMIN", "ok"]);
    }

    fn the_list_is_paged_and_filtered(library) {
        let server = library.serve();
        let root = server.user(&library.token("admin", "root"));
        for (username, role, branch) in
            [("c", "CLERK", None), ("B", "CATALOGER", Some("EAST")), ("a", "CLERK", Some("EAST"))]
        {
            hire(&root, username, role, branch);
        }
        let names = |arguments: &str| {
            root.read(&format!("{{ staff({arguments}) {{ nodes {{ username }} }} }}"), "staff.nodes.username")
        };
        assert_eq!(names("first: 2"), ["a", "B"]);
        let cursor = root.read("{ staff(first: 2) { pageInfo { endCursor } } }", "staff.pageInfo.endCursor").remove(0);
        assert_eq!(names(&format!(r#"after: "{cursor}""#)), ["c", "root"]);
        assert_eq!(names("role: CLERK"), ["a", "c"]);
        assert_eq!(names(r#"branchCode: "EAST""#), ["a", "B"]);
        assert_eq!(root.verdict(r#"{ staff(after: "x") { totalCount } }"#), "BAD_USER_INPUT");
    }
}
