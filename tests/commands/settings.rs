//! Tests command-line flags, environment variables and the settings file.

use crate::support::{Library, Ran, Server, book};

#[test]
fn a_flag_goes_before_a_variable_and_that_before_the_file() {
    let library = Library::new();
    library.load(&[book("b1", "", "Harbors")]);
    std::fs::write(library.data().join("stemma.toml"), "\u{feff}max-query-depth = 1\r\nlisten = \"127.0.0.1:0\"\r\n")
        .unwrap();
    let refusal = |variable: Option<&str>, flags: &[&str]| {
        let mut command = library.command([&["serve"], flags].concat());
        command.envs(variable.map(|depth| ("STEMMA_MAX_QUERY_DEPTH", depth)));
        Server::start(command).refusal("{ works { nodes { hub { title } } } }")
    };
    assert!(refusal(None, &[]).contains("more than 1 levels"));
    assert!(refusal(Some("2"), &[]).contains("more than 2 levels"));
    assert!(refusal(Some("2"), &["--max-query-depth", "3"]).contains("more than 3 levels"));
}

#[test]
fn a_fault_in_the_file_is_named() {
    let library = Library::new();
    for (text, cause) in [
        ("lisen = \"127.0.0.1:0\"", "there is no setting `lisen`"),
        ("max-query-depth = \"deep\"", "invalid value 'deep' for '--max-query-depth"),
        ("listen = [\"a\", \"b\"]", "`listen` takes one value"),
        ("listen = ", "line 1"),
    ] {
        library.write("settings.toml", text);
        let serve = library.run(&["serve", "--config", "settings.toml"]);
        assert_eq!(serve.status, 2);
        assert!(
            serve.messages.starts_with("stemma: settings.toml: ") && serve.messages.contains(cause),
            "{}",
            serve.messages
        );
    }
}

#[test]
fn the_demo_never_writes_into_a_real_library() {
    let library = Library::new();
    library.load(&[book("b1", "", "Harbors")]);
    let demo = library.run(&["serve", "--demo", "--listen", "127.0.0.1:0"]);
    assert!(demo.status == 2 && demo.messages.contains("holds a real library"), "{}", demo.messages);
    assert_eq!(library.serve().editions("").len(), 1);

    let became_real = Library::new();
    drop(became_real.serve_with(&["--demo"]));
    became_real.load(&[book("b1", "", "Harbors")]);
    assert!(became_real.run(&["serve", "--demo", "--listen", "127.0.0.1:0"]).messages.contains("holds a real library"));

    let demo = Library::on_postgres().run(&["serve", "--demo", "--listen", "127.0.0.1:0"]);
    assert!(demo.status == 2 && demo.messages.contains("database-url"));
}

#[test]
fn a_forgotten_database_url_starts_no_empty_library() {
    let mut library = Library::on_postgres();
    library.load(&[book("b1", "", "Harbors")]);
    library.database_url = None;
    assert!(Ran::of(&mut library.command(["check"])).messages.contains("are in PostgreSQL"));
}

on_both_databases! {
    fn the_base_url_is_stored_and_changes_no_id(library) {
        library.load(&[book("b1", "", "Harbors")]);
        let before = library.serve().work("b1", "id uri");
        let id = before["id"].as_str().unwrap();
        assert_eq!(before["uri"], format!("http://127.0.0.1:8080/{id}"));

        drop(library.serve_with(&["--base-url", "https://catalog.example/books"]));
        let after = library.serve().work("b1", "uri editions { totalCount }");
        assert_eq!(after["uri"], format!("https://catalog.example/books/{id}"));
        assert_eq!(after["editions"]["totalCount"], 1);
        library.assert_sound();
    }
}

#[test]
fn bash_completes_commands_and_flags() {
    let library = Library::new();
    let script = library.write("completions", library.run(&["completions", "bash"]).out);
    let typed = r#"source "$0"; COMP_WORDS=(stemma restore --over); COMP_CWORD=2; _stemma stemma --over restore; echo $COMPREPLY"#;
    let ran = crate::support::Ran::of(std::process::Command::new("bash").args(["-c", typed]).arg(script));
    assert_eq!(ran.out, "--overwrite\n");
}
