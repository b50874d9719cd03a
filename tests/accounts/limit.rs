//! The limit on failed sign-ins.

use super::*;

const WRONG: &str = "INVALID_CREDENTIALS";
const BARRED: &str = "TOO_MANY_ATTEMPTS";

on_both_databases! {
    fn failures_bar_a_username_until_they_lapse(library) {
        add_account(&library, "clerk", "desk");
        add_account(&library, "clerk", "other");
        let server = library.serve();
        let stranger = server.stranger();
        for spelling in ["desk", "DESK"].repeat(5) {
            assert_eq!(try_sign_in(&stranger, spelling, OTHER_PASSWORD), WRONG);
        }
        drop(server);

        let server = library.serve();
        let stranger = server.stranger();
        let barred = stranger.mutate("sessionCreate", credentials("desk", PASSWORD), "token");
        assert!(barred["token"].is_null() && at(&barred, "errors.message")[0].contains("max-failed-sign-ins"));
        assert_eq!(try_sign_in(&stranger, "other", PASSWORD), "ok");
        library
            .tamper("UPDATE sign_in_attempt SET at = at - 900000000 WHERE at = (SELECT MIN(at) FROM sign_in_attempt)");
        assert_eq!(try_sign_in(&stranger, "desk", PASSWORD), "ok");
        // Success forgave the other nine.
        assert_eq!([(); 2].map(|()| try_sign_in(&stranger, "desk", OTHER_PASSWORD)), [WRONG; 2]);
    }

    fn attempts_at_once_do_not_pass_the_limit(library) {
        add_account(&library, "clerk", "desk");
        let flags = ["--max-failed-sign-ins", "3", "--max-password-hashes", "4"];
        let mut neighbor = Library::new();
        neighbor.database_url = library.database_url.clone();
        let mut servers = vec![library.serve_with(&flags)];
        servers.extend(neighbor.database_url.is_some().then(|| neighbor.serve_with(&flags)));

        let outcomes: Vec<String> = std::thread::scope(|scope| {
            let guess = |server| scope.spawn(move || try_sign_in(&Server::stranger(server), "desk", OTHER_PASSWORD));
            let guesses: Vec<_> = servers.iter().cycle().take(16).map(guess).collect();
            guesses.into_iter().map(|guess| guess.join().unwrap()).collect()
        });
        assert_eq!([WRONG, BARRED].map(|code| outcomes.iter().filter(|it| *it == code).count()), [3, 13]);
    }

    fn a_wrong_current_password_counts_and_a_reset_forgives(library) {
        add_account(&library, "clerk", "desk");
        let server = library.serve_with(&["--max-failed-sign-ins", "1"]);
        let desk = sign_in(&server, "desk");
        let guess = json!({ "currentPassword": "a wrong guess", "newPassword": OTHER_PASSWORD });
        assert_eq!([(); 2].map(|()| desk.attempt("passwordChange", guess.clone())), [WRONG, BARRED]);
        assert_eq!(try_sign_in(&server.stranger(), "desk", PASSWORD), BARRED);

        let reset = json!({ "accountId": id_of(&desk), "password": OTHER_PASSWORD });
        assert_eq!(server.user(&library.token("librarian", "head")).attempt("staffPasswordReset", reset), "ok");
        assert_eq!(desk.verdict(VIEWER), "UNAUTHENTICATED");
        assert_eq!(try_sign_in(&server.stranger(), "desk", OTHER_PASSWORD), "ok");
    }
}

#[test]
fn a_proxy_on_loopback_gives_the_address_unless_another_header_is_named() {
    let outcomes = |flags: &[&str], headers: &[&str]| {
        let library = Library::new();
        let server = library.serve_with(&[&["--max-failed-sign-ins", "1"], flags].concat());
        let from =
            |header: &&str| try_sign_in(&server.stranger().with_header("x-forwarded-for", header), "desk", PASSWORD);
        headers.iter().map(from).collect::<Vec<_>>()
    };
    assert_eq!(outcomes(&["--client-address-header", "X-Real-IP"], &["192.0.2.1", "192.0.2.2"]), [WRONG, BARRED]);
    let (headers, expected): (Vec<_>, Vec<_>) = [
        ("192.0.2.1", WRONG),
        ("192.0.2.2", WRONG),
        ("192.0.2.3, 192.0.2.1", BARRED),
        ("::ffff:192.0.2.2", BARRED),
        ("2001:db8:0:1::1", WRONG),
        ("2001:db8:0:1::2", BARRED),
        ("2001:db8:0:2::1", WRONG),
        ("unknown", WRONG),
        ("unreadable", BARRED),
    ]
    .into_iter()
    .unzip();
    assert_eq!(outcomes(&[], &headers), expected);
}
