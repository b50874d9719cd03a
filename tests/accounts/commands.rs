//! Accounts on the command line, and in the demo.

use super::*;

/// The username and password of each role.
fn demo_sign_ins(server: &mut Server) -> [(String, String); 5] {
    ROLES.map(|role| {
        let line = server.next_line();
        let words: Vec<&str> = line.strip_prefix(&format!("Sign in as {role}:")).unwrap().split_whitespace().collect();
        (words[1].into(), words[3].into())
    })
}

on_both_databases! {
    fn a_token_is_made_on_a_new_folder_and_beside_a_server(library) {
        let first = library.token("cataloger", "nightly import");
        let server = library.serve();
        let second = library.token("cataloger", "nightly import");
        assert!(first != second && !first.contains(char::is_whitespace));
        assert_eq!(id_of(&server.user(&first)), id_of(&server.user(&second)));

        let higher = library.run(&["token", "create", "--role", "admin", "--name", "nightly import"]);
        assert!(higher.status == 2 && higher.out.is_empty() && higher.messages.contains("has the role cataloger"));
        assert_eq!(server.user(&first).read(VIEWER, "viewer.role"), ["CATALOGER"]);
    }

    fn the_first_admin_is_made_and_recovered_on_the_command_line(library) {
        let create = ["account", "create", "--role", "admin", "--name", "root", "--branch", "EAST"];
        let unsaid = library.run(&create);
        assert!(unsaid.status == 2 && unsaid.messages.contains("A password must be"), "{}", unsaid.messages);
        assert_eq!(run_with_input(&library, &create, &format!("{PASSWORD}\r\n")).status, 0);
        assert!(run_with_input(&library, &create, OTHER_PASSWORD).messages.contains("is taken"));

        let server = library.serve();
        let root = sign_in(&server, "root");
        assert_eq!(root.read("{ staff { nodes { branchCode } } }", "staff.nodes.branchCode"), ["EAST"]);
        let recover = |name: &str| run_with_input(&library, &["account", "password", "--name", name], OTHER_PASSWORD);
        assert!(recover("absent").messages.contains("no account named absent"));
        assert_eq!(recover("root").status, 0);
        assert_eq!(root.verdict(VIEWER), "UNAUTHENTICATED");
        assert_eq!(try_sign_in(&server.stranger(), "root", OTHER_PASSWORD), "ok");
    }
}

#[test]
fn the_demo_prints_new_sign_ins_and_takes_over_no_account() {
    let library = Library::new();
    add_account(&library, "clerk", "demo-admin");
    let mut server = library.serve_with(&["--demo"]);
    let first = demo_sign_ins(&mut server);
    for (role, (username, password)) in ROLES.iter().zip(&first) {
        assert_eq!(
            server.user(&token_of(&server, username, password)).read(VIEWER, "viewer.role"),
            [role.to_uppercase()]
        );
        assert!(!json!(server.log()).to_string().contains(password));
    }
    let (clerk, password) = &first[1];
    let adoption = json!({ "currentPassword": password, "newPassword": PASSWORD });
    assert_eq!(server.user(&token_of(&server, clerk, password)).attempt("passwordChange", adoption), "ok");
    drop(server);

    let mut server = library.serve_with(&["--demo"]);
    let usernames = demo_sign_ins(&mut server).map(|(username, _)| username);
    assert_eq!(usernames, ["demo-patron", "demo-clerk-2", "demo-cataloger", "demo-librarian", "demo-admin-2"]);
    for (username, password) in &first {
        assert_eq!(try_sign_in(&server.stranger(), username, password), "INVALID_CREDENTIALS");
    }
    for own in ["demo-admin", "demo-clerk"] {
        assert_eq!(sign_in(&server, own).read(VIEWER, "viewer.role"), ["CLERK"]);
    }
}

#[test]
fn the_requests_in_the_manual_work() {
    let library = Library::new();
    add_account(&library, "admin", "root");
    let server = library.serve();
    let root = sign_in(&server, "root");
    let requests: Vec<&str> = include_str!("../../docs/operators/accounts.md").split("```graphql\n").skip(1).collect();
    assert!(!requests.is_empty());
    for request in requests {
        let response = root.post(request.split("```").next().unwrap(), json!({}));
        assert!(response.get("errors").is_none() && !response.to_string().contains("message"), "{response}");
    }
}
