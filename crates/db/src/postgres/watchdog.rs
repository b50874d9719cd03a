//! Asks the server, on a connection of its own, what the other connections are doing.
//!
//! That tells a slow statement from a lost connection, and finds a silent writer that keeps every server waiting.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use sea_orm::sqlx::postgres::PgConnectOptions;
use sea_orm::sqlx::{self, ConnectOptions, PgConnection};
use tokio::time::{Instant, Interval, MissedTickBehavior};

use super::{TICKS_IN_TIMEOUT, lock};
use crate::Health;

/// A connection that has been silent for this many ticks is reported, though it is not yet given up.
const TICKS_TO_REPORT: u32 = 3;

/// Selects whether the server is read-only, the tags of the connections that it is working for, and the holder of the
/// write lock if the server is waiting for that client.
const OBSERVE: &str = "
    SELECT current_setting('transaction_read_only') = 'on',
        ARRAY(SELECT right(application_name, 16) FROM pg_stat_activity
            WHERE usename = session_user AND wait_event_type IS DISTINCT FROM 'Client'),
        (SELECT pid || ' ' || state_change FROM pg_locks JOIN pg_stat_activity USING (pid)
            WHERE locktype = 'advisory' AND mode = 'ExclusiveLock' AND granted AND datname = current_database()
                AND (classid::bigint << 32 | objid::bigint) = $1 AND wait_event_type = 'Client' LIMIT 1)";
const TERMINATE: &str = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE pid || ' ' || state_change = $1";

pub struct Watchdog {
    pub tick: Duration,
    /// The ticks for which each connection has awaited an answer with no sign of life, by its tag.
    silences: Mutex<HashMap<String, Arc<AtomicU32>>>,
    observed: Mutex<Health>,
}

/// One connection's entry with the watchdog. Dropping it removes the entry.
pub struct Watched {
    watchdog: Arc<Watchdog>,
    tag: String,
    silent_ticks: Arc<AtomicU32>,
}

/// The holder of the write lock, while the server waits for its client.
#[derive(Default)]
struct IdleHolder {
    /// Its process id and the time of its last request. A keep-alive changes this.
    state: Option<String>,
    /// The ticks since that changed.
    ticks: u32,
}

/// Returns 16 random hexadecimal digits.
pub fn new_tag() -> String {
    format!("{:016x}", RandomState::new().hash_one(0))
}

impl Watchdog {
    pub fn new(timeout: Duration) -> Self {
        let tick = (timeout / TICKS_IN_TIMEOUT).max(Duration::from_millis(1));
        Self { tick, silences: Mutex::default(), observed: Mutex::new(Health::Up) }
    }

    pub fn timeout(&self) -> Duration {
        self.tick * TICKS_IN_TIMEOUT
    }

    pub fn watch(self: &Arc<Self>) -> Watched {
        let watched = Watched { watchdog: self.clone(), tag: new_tag(), silent_ticks: Arc::default() };
        locked(&self.silences).insert(watched.tag.clone(), watched.silent_ticks.clone());
        watched
    }

    pub fn health(&self) -> Health {
        let is_silent = |ticks: &Arc<AtomicU32>| ticks.load(Ordering::Relaxed) >= TICKS_TO_REPORT;
        let observed = *locked(&self.observed);
        if observed == Health::Up && locked(&self.silences).values().any(is_silent) {
            Health::Stalled
        } else {
            observed
        }
    }

    /// Observes the server once a tick, for ever.
    pub async fn run(&self, options: &PgConnectOptions) {
        let mut ticks = self.ticks();
        let mut connection = None;
        let mut holder = IdleHolder::default();
        loop {
            ticks.tick().await;
            let observation = self.observe(&mut connection, options, &mut holder);
            let health = match tokio::time::timeout(self.tick * TICKS_TO_REPORT, observation).await {
                Ok(Ok(health)) => health,
                Ok(Err(cause)) => {
                    tracing::debug!("PostgreSQL could not be observed: {cause}");
                    Health::Unreachable
                }
                Err(_) => Health::Unreachable,
            };
            *locked(&self.observed) = health;
        }
    }

    /// The connection is put back only after a success.
    async fn observe(
        &self,
        kept: &mut Option<PgConnection>,
        options: &PgConnectOptions,
        holder: &mut IdleHolder,
    ) -> sqlx::Result<Health> {
        let mut connection = match kept.take() {
            Some(connection) => connection,
            None => options.connect().await?,
        };
        let (is_read_only, busy_tags, holder_state): (bool, Vec<String>, Option<String>) =
            sqlx::query_as(OBSERVE).bind(lock::KEY).fetch_one(&mut connection).await?;
        for tag in busy_tags {
            if let Some(silent_ticks) = locked(&self.silences).get(&tag) {
                silent_ticks.store(0, Ordering::Relaxed);
            }
        }

        let is_unchanged = holder_state.is_some() && holder_state == holder.state;
        *holder = IdleHolder { state: holder_state, ticks: if is_unchanged { holder.ticks + 1 } else { 0 } };
        // The server's own timeout covers a wait between two statements, but not one in the middle of a message.
        if holder.ticks > TICKS_IN_TIMEOUT {
            tracing::warn!("a silent connection to PostgreSQL has the write lock, and is being ended");
            sqlx::query(TERMINATE).bind(holder.state.as_deref()).execute(&mut connection).await?;
        }
        *kept = Some(connection);
        Ok(match holder.ticks {
            _ if is_read_only => Health::ReadOnly,
            TICKS_TO_REPORT.. => Health::Stalled,
            _ => Health::Up,
        })
    }

    fn ticks(&self) -> Interval {
        let mut ticks = tokio::time::interval_at(Instant::now() + self.tick, self.tick);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        ticks
    }
}

impl Watched {
    /// The end of the connection's `application_name`, by which the watchdog finds it, even behind a pooler.
    pub fn tag(&self) -> &str {
        &self.tag
    }

    pub fn ticks(&self) -> Interval {
        self.watchdog.ticks()
    }

    pub fn note_sign_of_life(&self) {
        self.silent_ticks.store(0, Ordering::Relaxed);
    }

    /// Counts a tick without an answer, and returns how many there have been in a row.
    pub fn count_silent_tick(&self) -> u32 {
        self.silent_ticks.fetch_add(1, Ordering::Relaxed) + 1
    }
}

impl Drop for Watched {
    fn drop(&mut self) {
        locked(&self.watchdog.silences).remove(&self.tag);
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
