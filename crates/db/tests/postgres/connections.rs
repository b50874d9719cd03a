//! Tests silent connections, slow statements, poolers and the database's own defaults.

use std::time::Duration;

use sea_orm::{ConnectionTrait, DbBackend, Statement, TransactionTrait};
use stemma_db::public::{PublicRequest, PublicWriters};
use stemma_db::settings::{self, Setting};
use stemma_db::{Database, Error, Health, Load, Outage, Reader};
use stemma_testing::postgres::{new_database, shared_port, through_port};
use stemma_testing::{PgBouncer, Proxy, block_on, eventually};

use crate::open;

const SHORT: Duration = Duration::from_secs(2);
const LONG: Duration = Duration::from_secs(60);

async fn select(db: &dyn Reader, query: &str) -> String {
    Statement::from_string(DbBackend::Postgres, query).load_value(db).await.unwrap().unwrap()
}

async fn store(database: &Database, value: &str) -> stemma_db::Result<()> {
    let write = database.write().await?;
    settings::set(&write, Setting::Library, value).await?;
    write.commit().await
}

async fn stored(database: &Database) -> String {
    settings::get(database.reader(), Setting::Library).await.unwrap().unwrap()
}

/// Silences one process's connection inside a write, at some text, and checks that it and another process recover.
async fn lose_a_write(port: u16, text: &'static str) {
    let (url, proxy) = (new_database(), Proxy::start(port));
    let victim = open(&through_port(&url, proxy.port), SHORT).await.unwrap();
    let other = open(&through_port(&url, port), SHORT).await.unwrap();
    store(&victim, "first").await.unwrap();

    proxy.silence_at(text);
    let writer = victim.clone();
    let lost = tokio::spawn(async move { store(&writer, "lost").await });
    eventually(|| proxy.has_silenced() && victim.health() != Health::Up && other.health() == Health::Stalled);
    assert_eq!(stored(&other).await, "first");
    store(&other, "second").await.unwrap();

    assert_eq!(Outage::behind(&lost.await.unwrap().unwrap_err()), Some(Outage::DatabaseAway));
    assert_eq!(stored(&victim).await, "second");
    store(&victim, "third").await.unwrap();
    eventually(|| victim.health() == Health::Up && other.health() == Health::Up);
}

#[test]
fn a_write_that_goes_silent_stops_nobody_for_long() {
    block_on(lose_a_write(shared_port(), "lost"));
}

#[test]
fn a_write_that_goes_silent_behind_a_pooler_stops_nobody_for_long() {
    let pooler = PgBouncer::start("transaction", shared_port());
    block_on(lose_a_write(pooler.port, "COMMIT\0"));
}

#[test]
fn a_slow_statement_a_slow_writer_and_a_long_wait_are_not_taken_for_silence() {
    let pooler = PgBouncer::start("transaction", shared_port());
    let be_slow = async |port: u16| {
        let url = through_port(&new_database(), port);
        let (slow, waiter) = (open(&url, SHORT).await.unwrap(), open(&url, SHORT).await.unwrap());
        let write = slow.write().await.unwrap();
        let idle_then_commit = async {
            tokio::time::sleep(SHORT * 3 / 2).await;
            settings::set(&write, Setting::Library, "slow").await.unwrap();
            write.commit().await.unwrap();
        };
        let long_read = select(slow.reader(), "SELECT 'awake' FROM pg_sleep(3)");
        let ((), read, waited) = tokio::join!(idle_then_commit, long_read, store(&waiter, "waiter"));
        waited.unwrap();
        assert_eq!([read, stored(&slow).await], ["awake", "waiter"]);
    };
    block_on(async { tokio::join!(be_slow(shared_port()), be_slow(pooler.port)) });
}

#[test]
fn the_public_s_readers_hold_up_no_others_and_recover_from_silence() {
    block_on(async {
        let proxy = Proxy::start(shared_port());
        let database = open(&through_port(&new_database(), proxy.port), SHORT).await.unwrap();
        let request = PublicRequest::new(&PublicWriters::default());
        let public = request.scope(async { database.reader() }).await;
        store(&database, "first").await.unwrap();

        let taken = futures_util::future::try_join_all((0..8).map(|_| public.begin())).await.unwrap();
        assert_eq!(stored(&database).await, "first");
        store(&database, "second").await.unwrap();
        for transaction in taken {
            transaction.rollback().await.unwrap();
        }

        proxy.silence_at("unheard");
        let lost = public.execute_unprepared("SELECT 'unheard'").await.unwrap_err();
        assert_eq!(Outage::behind(&lost), Some(Outage::DatabaseAway));
        assert_eq!(request.scope(stored(&database)).await, "second");
    });
}

#[test]
fn each_statement_gets_its_own_answer_behind_a_pooler() {
    let pooler = PgBouncer::start("transaction", shared_port());
    block_on(async {
        let database = open(&through_port(&new_database(), pooler.port), LONG).await.unwrap();
        // There are more statements than sqlx keeps prepared, and some are larger than the relay's buffers.
        let reads = (0..8).map(async |task| {
            for number in (0..130).chain(100..130) {
                let echo = select(database.reader(), &format!("SELECT '{task} {number}'")).await;
                assert_eq!(echo, format!("{task} {number}"));
            }
        });
        futures_util::future::join_all(reads).await;
        let large = "x".repeat(3_000_000);
        store(&database, &large).await.unwrap();
        assert!(stored(&database).await == large);
    });
}

#[test]
fn a_write_does_not_take_a_database_s_unsafe_defaults() {
    block_on(async {
        let url = new_database();
        let name = url.rsplit('/').next().unwrap();
        let defaults = format!(
            "ALTER DATABASE {name} SET default_transaction_isolation = 'repeatable read';
            ALTER DATABASE {name} SET synchronous_commit = off"
        );
        open(&url, LONG).await.unwrap().reader().execute_unprepared(&defaults).await.unwrap();
        let database = open(&url, LONG).await.unwrap();
        let query = "SELECT current_setting('transaction_isolation') || ', ' || current_setting('synchronous_commit')";
        assert_eq!(select(database.reader(), query).await, "repeatable read, off");
        assert_eq!(select(database.write().await.unwrap().transaction(), query).await, "read committed, on");
    });
}

#[test]
fn a_database_that_is_not_utf8_is_refused() {
    block_on(async {
        let url = new_database();
        let name = url.rsplit('/').next().unwrap();
        let database = open(&url, LONG).await.unwrap();
        for encoding in ["LATIN1", "SQL_ASCII"] {
            let create = format!(r#"CREATE DATABASE "{name}{encoding}" ENCODING '{encoding}' TEMPLATE template0"#);
            database.reader().execute_unprepared(&create).await.unwrap();
            let refusal = open(&format!("{url}{encoding}"), LONG).await.err();
            assert!(matches!(&refusal, Some(Error::NotUtf8(found)) if found == encoding), "{refusal:?}");
        }
    });
}
