//! Tests three servers on one PostgreSQL, each with a folder of its own.

use std::sync::Barrier;

use serde_json::{Value, json};

use crate::support::town::{PASSWORD, Town, merged, one};
use crate::support::{Cluster, Library, Marc, Server, at, book, eventually};

const CLOCK: [&str; 2] = ["--clock", "2030-03-01T15:00:00Z"];

pub fn beside(library: &Library) -> Library {
    let mut other = Library::new();
    other.database_url.clone_from(&library.database_url);
    other
}

fn at_once<T: Send, R: Send>(each: impl IntoIterator<Item = T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    let each: Vec<T> = each.into_iter().collect();
    let (start, work) = (&Barrier::new(each.len()), &work);
    std::thread::scope(|scope| {
        let run = |it: T| scope.spawn(move || (start.wait(), work(it)).1);
        each.into_iter().map(run).collect::<Vec<_>>().into_iter().map(|it| it.join().unwrap()).collect()
    })
}

pub fn found(server: &Server, words: &str) -> u64 {
    server.ask(&format!(r#"{{ search(query: "{words}") {{ totalCount }} }}"#))["search"]["totalCount"].as_u64().unwrap()
}

#[test]
fn servers_that_start_and_write_at_once_migrate_once_and_miss_nothing() {
    let first = Library::on_postgres();
    let libraries = [beside(&first), beside(&first), first];
    let (libraries, servers): (Vec<Library>, Vec<Server>) =
        at_once(libraries, |library| library.serve_with(&[]).paired_with(library)).into_iter().unzip();
    let format = libraries[0].count("SELECT CAST(value AS BIGINT) FROM setting WHERE name = 'format'");
    assert_eq!(libraries[0].count("SELECT COUNT(*) FROM seaql_migrations"), format);

    let token = libraries[0].token("cataloger", "cat");
    let records: Vec<Marc> = (0..200).map(|it| book(&format!("b{it}"), "Marsh, Lena", &format!("Tide {it}"))).collect();
    let mut import =
        libraries[0].importing("test", Marc::file(&records)).stdout(std::process::Stdio::null()).spawn().unwrap();
    at_once(servers.iter().enumerate(), |(place, server)| {
        for number in 0..10 {
            assert_eq!(
                server.user(&token).attempt("workCreate", json!({ "title": format!("Tide {place} {number}") })),
                "ok"
            );
        }
    });
    assert!(import.wait().unwrap().success());
    eventually(|| servers.iter().all(|server| found(server, "tide") == 230));
    // A new server has caught up by the time it first reports that it is ready.
    let newcomer = beside(&libraries[0]);
    assert_eq!(found(&newcomer.serve(), "tide"), 230);
    drop(servers);
    libraries.iter().for_each(Library::assert_sound);
}

/// This SQL blocks the next commit to the change log until the row in `gate` is deleted, for two minutes at most.
const HOLD_UP_ONE_COMMIT: &str = "
    CREATE SEQUENCE arrivals;
    CREATE TABLE gate (is_shut BOOLEAN);
    CREATE FUNCTION wait_at_gate() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        IF nextval('arrivals') = 1 THEN
            FOR _ IN 1..6000 LOOP
                EXIT WHEN NOT EXISTS (SELECT FROM gate);
                PERFORM pg_sleep(0.02);
            END LOOP;
        END IF;
        RETURN NULL;
    END $$;
    CREATE CONSTRAINT TRIGGER held_up AFTER INSERT ON change_log INITIALLY DEFERRED
        FOR EACH ROW EXECUTE FUNCTION wait_at_gate();
    INSERT INTO gate VALUES (TRUE)";

#[test]
fn a_write_that_is_slow_to_commit_is_neither_overtaken_nor_skipped() {
    let library = Library::on_postgres();
    let (token, folders) = (library.token("cataloger", "cat"), [beside(&library), beside(&library), library]);
    let (library, servers) = (&folders[0], folders.each_ref().map(Library::serve));
    let create = |server: &Server, title: &str| server.user(&token).attempt("workCreate", json!({ "title": title }));
    let is_waiting = |cause: &str| {
        library.count(&format!("SELECT COUNT(*) FROM pg_stat_activity WHERE datname = current_database() AND {cause}"))
            > 0
    };

    library.tamper(HOLD_UP_ONE_COMMIT);
    std::thread::scope(|scope| {
        let slow = scope.spawn(|| create(&servers[0], "Tide first"));
        eventually(|| is_waiting("wait_event = 'PgSleep'"));
        let quick = scope.spawn(|| create(&servers[1], "Tide second"));
        eventually(|| quick.is_finished() || is_waiting("wait_event_type = 'Lock'"));
        let committed_meanwhile = library.count("SELECT COUNT(*) FROM change_log");
        library.tamper("DELETE FROM gate");
        assert_eq!(committed_meanwhile, 0);
        assert_eq!([slow, quick].map(|it| it.join().unwrap()), ["ok", "ok"]);
    });
    eventually(|| servers.iter().all(|server| found(server, "tide") == 2));
    drop(servers);
    folders.iter().for_each(Library::assert_sound);
}

#[test]
fn a_harvest_beside_a_slow_write_is_dated_so_that_the_next_one_finds_it() {
    let library = Library::on_postgres();
    library.load(&[book("a", "Marsh, Lena", "Tides")]);
    library.tamper("UPDATE change_log SET at = at - 60000000");
    let list =
        |server: &Server, more: &str| server.get(&format!("/oai?verb=ListRecords&metadataPrefix=oai_dc{more}")).body;
    let folders = [beside(&library), beside(&library)];
    let first = folders[0].serve();
    list(&first, "");

    library.tamper(HOLD_UP_ONE_COMMIT);
    let mut import = library.importing("test", Marc::file(&[book("b", "Marsh, Lena", "Harbors")]));
    let mut import = import.stdout(std::process::Stdio::null()).spawn().unwrap();
    let sleepers =
        "SELECT COUNT(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'";
    eventually(|| library.count(sleepers) > 0);
    // A datestamp counts whole seconds.
    std::thread::sleep(std::time::Duration::from_secs(1));
    let during = list(&first, "");
    library.tamper("DELETE FROM gate");
    assert!(import.wait().unwrap().success() && !during.contains("Harbors"), "{during}");

    let from = format!("&from={}", &during.split_once("<responseDate>").unwrap().1[..20]);
    assert!(list(&first, &from).contains("Harbors"));
    assert!(list(&folders[1].serve(), &from).contains("Harbors"));
}

#[test]
fn a_race_across_servers_has_one_winner_and_a_notice_is_queued_once() {
    let town = Town::open(Library::on_postgres());
    let folders = [beside(&town.library), beside(&town.library)];
    let others = folders.each_ref().map(|it| it.serve_with(&CLOCK));
    let cards = ["a", "b", "c", "d", "e", "f"];
    town.patrons(cards);
    town.copies("walden", ["w1"]);
    let room = town.creates("room", json!({ "branchId": town.north, "name": "Study", "kind": "RESERVABLE" }));
    let hour = json!({ "startsAt": "2030-03-05T19:00:00Z", "endsAt": "2030-03-05T20:00:00Z" });
    let slot =
        merged(hour.clone(), json!({ "resourceId": town.creates("resource", json!({ "roomId": room, "rules": {} })) }));
    let event = town.creates("event", merged(hour, json!({ "title": "Talk", "seats": 1 })));
    let (servers, token) = ([&town.server, &others[0], &others[1]], town.library.token("librarian", "head"));

    let race = |name: &str, input: Value, fields: &str, path: &str| {
        let mut verdicts = at_once(cards.into_iter().zip(servers.into_iter().cycle()), |(card, server)| {
            let input = merged(input.clone(), json!({ "cardNumber": card }));
            at(&server.user(&token).mutate(name, input, fields), path).concat()
        });
        verdicts.sort();
        verdicts
    };
    assert_eq!(
        race("loanCheckOut", json!({ "barcode": "w1" }), "", "errors.code").iter().filter(|it| it.is_empty()).count(),
        1
    );
    assert_eq!(race("bookingCreate", slot, "", "errors.code"), [&[""][..], &["SLOT_TAKEN"; 5]].concat());
    let places =
        race("eventRegister", json!({ "eventId": event }), "registration { position }", "registration.position");
    assert_eq!(places, ["1", "2", "3", "4", "5", "null"]);

    drop(others);
    let Town { library, server, .. } = town;
    drop(server);
    let later = at_once(folders.into_iter().chain([library]), |it| {
        it.serve_with(&["--clock", "2030-03-17T15:00:00Z"]).paired_with(it)
    });
    at_once(later.iter().map(|it| &it.1), |server| assert_eq!(server.user(&token).attempt("jobsRun", json!({})), "ok"));
    let kinds = later[0]
        .1
        .user(&token)
        .read("{ patrons { nodes { notices { nodes { kind } } } } }", "patrons.nodes.notices.nodes.kind");
    assert_eq!(kinds.iter().filter(|kind| *kind == "OVERDUE").count(), 1, "{kinds:?}");
}

#[test]
fn a_sign_in_and_an_upload_on_one_server_hold_on_another() {
    let town = Town::open(Library::on_postgres());
    let folder = beside(&town.library);
    let other = folder.serve_with(&CLOCK);
    town.patron_with("a", json!({ "password": PASSWORD }));
    let session =
        town.server.stranger().mutate("sessionCreate", json!({ "username": "a", "password": PASSWORD }), "token");
    let [patron, head] = [one(&session, "token"), town.library.token("librarian", "head")];
    let send = |server: &Server, method: &str, path: &str, token: &str, body: &str| {
        server.send(method, path, &[("authorization", &format!("Bearer {token}"))], body).body
    };
    let id = |answer: String| one(&serde_json::from_str(&answer).unwrap(), "id");

    let model = "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\nendsolid a\n";
    let upload = id(send(&other, "POST", "/uploads?name=a.stl", &patron, model));
    assert_eq!(send(&town.server, "GET", &format!("/uploads/{upload}"), &patron, ""), model);
    let import = id(send(&other, "POST", "/imports", &head, "id,title\n1,Cranford\n"));
    eventually(|| {
        town.read(&format!(r#"import(id: "{import}")"#), "state") == "DONE" && found(&town.server, "cranford") == 1
    });

    assert_eq!(other.user(&patron).verdict("mutation { sessionDelete { __typename } }"), "ok");
    assert_eq!(town.server.user(&patron).verdict("{ viewer { id } }"), "UNAUTHENTICATED");
}

#[test]
fn servers_name_an_outage_of_postgresql_and_recover_by_themselves() {
    let (cluster, mut library) = (Cluster::start(), Library::new());
    library.database_url = Some(cluster.new_database());
    library.load(&[book("a", "Marsh, Lena", "Tides")]);
    let (token, folders) = (library.token("cataloger", "cat"), [beside(&library), beside(&library), library]);
    let servers = folders.each_ref().map(Library::serve);

    cluster.stop_or_start();
    at_once(&servers, |server| {
        let answer = server.post("{ works { nodes { title } } }", json!({}));
        assert_eq!(one(&answer, "errors.message"), "The database cannot be reached. Try again shortly.");
        assert_eq!(server.user(&token).attempt("workCreate", json!({ "title": "Lost" })), "UNAVAILABLE");
        assert_eq!(server.get("/oai?verb=ListRecords&metadataPrefix=oai_dc").status, 503);
    });
    cluster.stop_or_start();
    at_once(servers.iter().enumerate(), |(place, server)| {
        assert_eq!(server.user(&token).attempt("workCreate", json!({ "title": format!("Tides {place}") })), "ok");
    });
    eventually(|| servers.iter().all(|server| found(server, "tides") == 4));
}

impl Server {
    /// Pairs the server with its library, whose folder must exist for as long as the server runs.
    fn paired_with(self, library: Library) -> (Library, Self) {
        (library, self)
    }
}
