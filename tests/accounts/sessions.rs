//! Signing in and out, passwords and tokens.

use chrono::{DateTime, TimeDelta};

use super::*;

const TOKENS: &str = "{ viewer { tokens { nodes { id isSession isCurrent createdAt expiresAt } } } }";

fn life_of_newest_token(user: &User) -> TimeDelta {
    let time = |field: &str| {
        DateTime::parse_from_rfc3339(&user.read(TOKENS, &format!("viewer.tokens.nodes.{field}"))[0]).unwrap()
    };
    time("expiresAt") - time("createdAt")
}

fn change(current: &str, new: &str) -> Value {
    json!({ "currentPassword": current, "newPassword": new })
}

on_both_databases! {
    fn a_session_lasts_until_it_is_ended(library) {
        add_account(&library, "librarian", "Zoë");
        let server = library.serve();
        assert_eq!(server.stranger().read(VIEWER, "viewer"), ["null"]);
        let [desk, home, phone] = ["Zoë", " zoe\u{308} ", "ZOË"].map(|spelling| sign_in(&server, spelling));
        let script = server.user(&library.token("librarian", "zoë"));
        assert_eq!(desk.read(VIEWER, "viewer.username"), ["Zoë"]);
        assert_eq!(desk.read("{ viewer { roles } }", "viewer.roles"), ["CLERK", "CATALOGER", "LIBRARIAN"]);

        assert_eq!(desk.read("mutation { sessionDelete { revokedCount } }", "sessionDelete.revokedCount"), ["1"]);
        assert_eq!([&desk, &home].map(|it| it.verdict(VIEWER)), ["UNAUTHENTICATED", "ok"]);
        assert_eq!(home.mutate("sessionDelete", json!({ "everywhere": true }), "revokedCount")["revokedCount"], 2);
        assert_eq!([phone, script].map(|it| it.verdict(VIEWER)), ["UNAUTHENTICATED", "ok"]);
    }

    fn a_token_expires(library) {
        add_account(&library, "clerk", "desk");
        let server = library.serve_with(&["--session-hours", "3"]);
        let session = sign_in(&server, "desk");
        assert_eq!(life_of_newest_token(&session), TimeDelta::hours(3));
        let made = library.run(&["token", "create", "--role", "clerk", "--name", "desk", "--days", "2"]);
        let script = server.user(made.out.trim());
        assert_eq!(life_of_newest_token(&script), TimeDelta::days(2));

        library.tamper("UPDATE token SET expires_at = created_at WHERE is_session");
        assert_eq!(session.verdict("{ works { totalCount } }"), "UNAUTHENTICATED");
        assert_eq!(script.read(TOKENS, "viewer.tokens.nodes.isSession"), ["false"]);
    }

    fn a_new_password_ends_the_other_sessions(library) {
        add_account(&library, "patron", "21234000567");
        let server = library.serve();
        let [here, there] = [(); 2].map(|()| sign_in(&server, "21234000567"));
        assert_eq!(here.attempt("passwordChange", change("a wrong guess", OTHER_PASSWORD)), "INVALID_CREDENTIALS");
        for weak in ["short", "21234000567", &"long".repeat(300)] {
            let payload = here.mutate("passwordChange", change(PASSWORD, weak), "");
            assert_eq!(at(&payload, "errors.field"), ["input", "newPassword"]);
        }
        assert_eq!(there.verdict(VIEWER), "ok");

        assert_eq!(here.attempt("passwordChange", change(PASSWORD, "crème brûlée")), "ok");
        assert_eq!([&here, &there].map(|it| it.verdict(VIEWER)), ["ok", "UNAUTHENTICATED"]);
        assert_eq!(try_sign_in(&server.stranger(), "21234000567", PASSWORD), "INVALID_CREDENTIALS");
        assert_eq!(try_sign_in(&server.stranger(), "21234000567", "cre\u{300}me bru\u{302}le\u{301}e"), "ok");
    }

    fn a_token_is_revoked_by_its_owner_or_a_manager(library) {
        let server = library.serve();
        let [first, second, third] = [(); 3].map(|()| server.user(&library.token("clerk", "desk")));
        assert_eq!(first.read(TOKENS, "viewer.tokens.nodes.isCurrent"), ["false", "false", "true"]);
        let ids = first.read(TOKENS, "viewer.tokens.nodes.id");
        let revoke = |user: &User, id: &str| user.attempt("tokenRevoke", json!({ "tokenId": id }));

        assert_eq!(revoke(&server.user(&library.token("clerk", "other")), &ids[0]), "NOT_FOUND");
        assert_eq!(revoke(&first, "w1"), "NOT_FOUND");
        assert_eq!(third.verdict(VIEWER), "ok");
        assert_eq!([revoke(&first, &ids[0]), revoke(&first, &ids[0])], ["ok", "NOT_FOUND"]);
        assert_eq!(revoke(&server.user(&library.token("librarian", "head")), &ids[1]), "ok");
        assert_eq!([first, second, third].map(|it| it.verdict(VIEWER)), ["ok", "UNAUTHENTICATED", "UNAUTHENTICATED"]);
    }

    fn nothing_tells_whether_an_account_exists(library) {
        add_account(&library, "clerk", "present");
        add_account(&library, "clerk", "disabled");
        let server = library.serve_with(&["--max-failed-sign-ins", "2"]);
        let disabled = json!({ "accountId": id_of(&sign_in(&server, "disabled")) });
        assert_eq!(server.user(&library.token("admin", "no-password")).attempt("staffDisable", disabled), "ok");

        let answers = |username: &str, password: &str| {
            [(); 3].map(|()| {
                let payload =
                    server.stranger().mutate("sessionCreate", credentials(username, password), "token account { id }");
                (payload, server.log().pop().unwrap()["span"]["statements"].take())
            })
        };
        let wrong = answers("present", OTHER_PASSWORD);
        let codes = wrong.each_ref().map(|(payload, _)| at(payload, "errors.code").remove(0));
        assert_eq!(codes, ["INVALID_CREDENTIALS", "INVALID_CREDENTIALS", "TOO_MANY_ATTEMPTS"]);
        for (username, password) in [("absent", PASSWORD), ("disabled", PASSWORD), ("no-password", ""), ("\0", "\0")] {
            assert_eq!(answers(username, password), wrong, "{username}");
        }
    }
}

#[test]
fn a_bad_token_is_never_taken_for_a_stranger() {
    let library = Library::new();
    let (token, server) = (library.token("clerk", "desk"), library.serve());
    let verdict = |authorization: &str| server.stranger().with_header("authorization", authorization).verdict(VIEWER);
    for bad in ["Bearer", "Bearer x", &format!("Bearer {token}x"), &token] {
        assert_eq!(verdict(bad), "UNAUTHENTICATED", "{bad}");
    }
    assert_eq!([verdict(&format!("bearer  {token}")), verdict("Basic Zm9yOnByb3h5")], ["ok", "ok"]);

    let get = |token: &str| {
        let headers = [("accept", "application/graphql-response+json"), ("authorization", &format!("Bearer {token}"))];
        server.send("GET", "/graphql?query=%7Bviewer%7Bid%7D%7D", &headers, "")
    };
    assert_eq!(get(&token).headers["cache-control"], "no-store");
    let refused = get("x");
    assert!(refused.status == 401 && refused.headers.contains_key("www-authenticate"));
}

#[test]
fn an_account_keeps_only_its_newest_sessions() {
    let library = Library::new();
    add_account(&library, "clerk", "desk");
    let server = library.serve();
    let script = server.user(&library.token("clerk", "desk"));
    let sessions: Vec<User> = (0..101).map(|_| sign_in(&server, "desk")).collect();
    assert_eq!([&sessions[0], &sessions[1], &script].map(|it| it.verdict(VIEWER)), ["UNAUTHENTICATED", "ok", "ok"]);
}

#[test]
fn no_secret_is_stored_or_logged_and_the_change_log_stays_empty() {
    let library = Library::new();
    add_account(&library, "admin", "root");
    let server = library.serve_with(&["--log-level", "debug"]);
    let token = token_of(&server, "root", PASSWORD);
    assert_eq!(server.user(&token).attempt("passwordChange", change(PASSWORD, OTHER_PASSWORD)), "ok");
    assert_eq!(try_sign_in(&server.stranger(), OTHER_PASSWORD, "root"), "INVALID_CREDENTIALS");

    let files = ["stemma.sqlite", "stemma.sqlite-wal"].map(|name| std::fs::read(library.data().join(name)).unwrap());
    let (stored, logged) = (String::from_utf8_lossy(&files.concat()).into_owned(), json!(server.log()).to_string());
    assert!(stored.contains("$argon2id$") && !logged.contains("$argon2id$"));
    for secret in [&token, PASSWORD, OTHER_PASSWORD] {
        assert!(!stored.contains(secret) && !logged.contains(secret), "{secret}");
    }
    library.tamper("UPDATE account SET name = name WHERE NOT EXISTS (SELECT 1 FROM change_log)");
}
