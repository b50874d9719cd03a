//! Accounts, signing in, and who may do what.

mod access;
mod commands;
mod limit;
mod sessions;
mod staff;

use serde_json::{Value, json};

use crate::support::{Library, Ran, Server, User, at};

const ROLES: [&str; 5] = ["patron", "clerk", "cataloger", "librarian", "admin"];
const PASSWORD: &str = "a long pass phrase";
const OTHER_PASSWORD: &str = "quite another phrase";
const VIEWER: &str = "{ viewer { id username role } }";

fn run_with_input(library: &Library, arguments: &[&str], input: &str) -> Ran {
    Ran::of(library.command(arguments).stdin(std::fs::File::open(library.write("input", input)).unwrap()))
}

#[track_caller]
fn add_account(library: &Library, role: &str, name: &str) {
    let made = run_with_input(library, &["account", "create", "--role", role, "--name", name], PASSWORD);
    assert_eq!(made.status, 0, "{}", made.messages);
}

fn credentials(username: &str, password: &str) -> Value {
    json!({ "username": username, "password": password })
}

#[track_caller]
fn token_of(server: &Server, username: &str, password: &str) -> String {
    let payload = server.stranger().mutate("sessionCreate", credentials(username, password), "token");
    payload["token"].as_str().unwrap_or_else(|| panic!("{payload}")).into()
}

#[track_caller]
fn sign_in<'a>(server: &'a Server, username: &str) -> User<'a> {
    server.user(&token_of(server, username, PASSWORD))
}

fn try_sign_in(user: &User, username: &str, password: &str) -> String {
    user.attempt("sessionCreate", credentials(username, password))
}

#[track_caller]
fn id_of(user: &User) -> String {
    user.read(VIEWER, "viewer.id").remove(0)
}
