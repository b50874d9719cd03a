//! Tests servers behind PgBouncer, beside a silent connection, and through the promotion of a standby.

use serde_json::json;
use stemma_testing::postgres::{shared_port, through_port};
use stemma_testing::{PgBouncer, Proxy};

use super::servers::{beside, found};
use crate::support::town::Town;
use crate::support::{Cluster, Library, Server, book, eventually};

const SHORT_TIMEOUT: [&str; 2] = ["--database-timeout-seconds", "2"];

/// Returns another data folder on the same database, which it reaches through a port.
fn through(library: &Library, port: u16) -> Library {
    let mut other = Library::new();
    other.database_url = library.database_url.as_ref().map(|url| through_port(url, port));
    other
}

fn gauges(server: &Server) -> [bool; 2] {
    let metrics = server.get("/metrics").body;
    ["ready", "database_up"].map(|name| metrics.contains(&format!("\nstemma_{name} 1\n")))
}

/// Counts the titles that are available now. Returns `None` while the server cannot say.
fn available(server: &Server) -> Option<u64> {
    let answer = server.post("{ search(filter: { availableNow: true }) { totalCount } }", json!({}));
    answer["data"]["search"]["totalCount"].as_u64()
}

#[test]
fn a_library_runs_behind_pgbouncer() {
    for pool_mode in ["session", "transaction"] {
        let pooler = PgBouncer::start(pool_mode, shared_port());
        let direct = Library::on_postgres();
        let town = Town::open(through(&direct, pooler.port));
        town.patrons(["a"]);
        town.copies("walden", ["w1"]);
        town.lend("w1", "a");
        town.creates("work", json!({ "title": "Cranford" }));
        assert_eq!(found(&town.server, "cranford"), 1);

        let backup = town.library.write("backup.gz", "").display().to_string();
        assert_eq!(town.library.run(&["backup", "--overwrite", &backup]).status, 0);
        let restored = through(&Library::on_postgres(), pooler.port);
        assert_eq!(restored.run(&["restore", &backup]).status, 0);
        restored.assert_sound();
        assert_eq!(direct.count("SELECT COUNT(*) FROM loan"), 1);
    }
}

#[test]
fn a_silent_write_shows_on_every_server_and_all_recover() {
    let (library, proxy) = (Library::on_postgres(), Proxy::start(shared_port()));
    let token = library.token("cataloger", "cat");
    let folders = [through(&library, proxy.port), beside(&library)];
    let servers = folders.each_ref().map(|folder| folder.serve_with(&SHORT_TIMEOUT));
    let create = |server: &Server, title: &str| server.user(&token).attempt("workCreate", json!({ "title": title }));

    proxy.silence_at("Tide lost");
    std::thread::scope(|scope| {
        let lost = scope.spawn(|| create(&servers[0], "Tide lost"));
        let is_reported = |server: &Server| server.get("/ready").status == 503 && gauges(server) == [false, false];
        eventually(|| proxy.has_silenced() && servers.iter().all(is_reported));
        assert_eq!(create(&servers[1], "Tide second"), "ok");
        assert_eq!(lost.join().unwrap(), "UNAVAILABLE");
    });
    assert_eq!(create(&servers[0], "Tide third"), "ok");
    eventually(|| servers.iter().all(|server| gauges(server) == [true, true] && found(server, "tide") == 2));
}

#[test]
fn servers_follow_a_promoted_standby_even_if_it_had_lagged() {
    let primary = Cluster::start();
    let proxy = Proxy::start(primary.port);
    let mut library = Library::new();
    library.database_url = Some(through_port(&primary.new_database(), proxy.port));
    let town = Town::open_with(library, &SHORT_TIMEOUT);
    let (server, stopped) = (&town.server, beside(&town.library));
    town.patrons(["a"]);
    town.copies("walden", ["w1"]);
    let rebuilds = || server.log().iter().filter(|line| line["message"].to_string().contains("built anew")).count();
    let promote_after = |old: &Cluster, lost_writes: &dyn Fn()| {
        let standby = old.start_standby();
        standby.fall_behind(old);
        lost_writes();
        standby.promote();
        proxy.fail_over_to(standby.port);
        standby
    };

    // Only a loan is lost. It is in no change log, but search keeps it in memory.
    let second = promote_after(&primary, &|| {
        town.lend("w1", "a");
        eventually(|| available(server) == Some(0));
    });
    eventually(|| available(server) == Some(1) && gauges(server) == [true, true]);
    assert_eq!(rebuilds(), 0);

    let _third = promote_after(&second, &|| {
        town.creates("work", json!({ "title": "Cranford" }));
        town.copies("tides", ["t1"]);
        assert_eq!(available(server), Some(2));
        assert_eq!(found(&stopped.serve(), "cranford"), 1);
    });
    // The new primary's log grows past the old one's, with the same positions and ids for other things.
    town.library.load(&[book("x", "Eliot, George", "Romola"), book("y", "Eliot, George", "Adam Bede")]);
    eventually(|| rebuilds() == 1 && available(server) == Some(1) && gauges(server) == [true, true]);
    for server in [server, &stopped.serve()] {
        assert_eq!(["cranford", "romola"].map(|title| found(server, title)), [0, 1]);
    }
    town.lend("w1", "a");
    eventually(|| available(server) == Some(0));
    stopped.assert_sound();
    town.close();
}
