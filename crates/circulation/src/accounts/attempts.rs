//! The limits on failed sign-ins: for a username from one network, for a network, and for a username from anywhere.
//!
//! An attempt is stored before its password is checked, and deleted if the password is right. So concurrent attempts,
//! on any number of servers, cannot exceed a limit. Attempts are counted whether or not the username exists.

use std::net::{IpAddr, Ipv6Addr};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use chrono::{TimeDelta, Utc};
use rustc_hash::FxHashMap;
use sea_orm::sea_query::IntoCondition;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use sha2::{Digest, Sha256};
use stemma_db::{Database, LoadModels, Reader, Write, batch};
use stemma_model::refusal::{Code, Refusal};
use stemma_model::time::Timestamp;

use super::{AccountId, Policy, username_key};
use crate::Result;
use crate::tables::known_origin;
use crate::tables::sign_in_attempt::{Column, Entity, Model};

/// How long a failure counts towards its username's delay.
const DELAY_MEMORY: TimeDelta = TimeDelta::days(1);
/// The failures at which a username's delay begins.
const FAILURES_BEFORE_DELAY: usize = 10;
/// The most failures that one network adds to a username's delay. It is too few for one stranger to start it.
const MAX_FAILURES_COUNTED_PER_NETWORK: usize = 5;
/// The delay doubles from this with each further failure.
const FIRST_DELAY: TimeDelta = TimeDelta::seconds(5);
const MAX_DELAY: TimeDelta = TimeDelta::minutes(15);
/// How long a network stays known to an account after a sign-in from it.
const KNOWN_PERIOD: TimeDelta = TimeDelta::days(90);
/// A network's limit is this many times higher for the accounts that know it, so that a visitor who reaches the limit
/// on the library's own network does not bar the desk.
const KNOWN_NETWORK_FACTOR: u32 = 4;

/// The attempts to sign in with one username from one network.
pub struct Attempts {
    username: Vec<u8>,
    origin: Vec<u8>,
    network: Vec<u8>,
    policy: Policy,
}

impl Attempts {
    pub fn new(username: &str, address: IpAddr, policy: Policy) -> Self {
        let username = username_digest(username);
        let network = network(address).to_string();
        let origin = Sha256::new().chain_update(&username).chain_update(&network).finalize();
        Self { username, origin: origin.to_vec(), network: Sha256::digest(&network).to_vec(), policy }
    }

    /// Refuses if a limit has been reached.
    pub async fn check(&self, db: &dyn Reader) -> Result<()> {
        let now = Timestamp::from(Utc::now());
        let limit = self.policy.failed_sign_ins;
        if let Some(end) = self.barred_until(db, self.condition(), limit, now).await? {
            let reason = format!("Sign-in has failed {limit} times, the limit set by max-failed-sign-ins.");
            return refuse_until(&reason, end, now);
        }

        let known = known_origin::Entity::find_by_id(self.origin_key()).filter(known_origin::Column::ExpiresAt.gt(now));
        let is_known = known.load_one(db).await?.is_some();
        let limit = self.policy.failed_sign_ins_per_address * if is_known { KNOWN_NETWORK_FACTOR } else { 1 };
        let is_from_network = Condition::all().add(Column::Network.eq(self.network.clone()));
        if let Some(end) = self.barred_until(db, is_from_network, limit, now).await? {
            let reason = "Too many sign-ins from your address have failed, by max-failed-sign-ins-per-address.";
            return refuse_until(reason, end, now);
        }

        // The delay is read even where it does not apply, so that the time taken does not show a known account.
        if let Some(end) = self.end_of_delay(db, now).await?.filter(|end| *end > now && !is_known) {
            let reason = "Sign-in has failed too often for this username, except where it has signed in before.";
            return refuse_until(reason, end, now);
        }
        Ok(())
    }

    /// Records one more attempt, or refuses if a limit has been reached.
    pub async fn add(&self, database: &Database) -> Result<()> {
        let mut write = database.write().await?;
        self.check(write.transaction()).await?;
        let now = Timestamp::from(Utc::now());
        delete(&write, Column::At.lte(now.plus(-self.window().max(DELAY_MEMORY)))).await?;
        let row = Model {
            id: write.next_number().await?,
            username: self.username.clone(),
            origin: self.origin.clone(),
            network: Some(self.network.clone()),
            at: now,
        };
        batch::insert::<Entity>(write.transaction(), vec![row]).await?;
        Ok(write.commit_bookkeeping().await?)
    }

    /// Clears these attempts, and remembers that the account has signed in from this network.
    pub async fn record_success(&self, write: &Write, account_id: AccountId) -> Result<()> {
        delete(write, self.condition()).await?;
        let now = Timestamp::from(Utc::now());
        known_origin::Entity::delete_many()
            .filter(known_origin::Column::ExpiresAt.lte(now))
            .exec(write.transaction())
            .await?;
        let row = known_origin::Model { origin: self.origin_key(), account_id, expires_at: now.plus(KNOWN_PERIOD) };
        Ok(batch::upsert::<known_origin::Entity>(write.transaction(), vec![row]).await?)
    }

    /// Returns when the recent attempts that meet a condition fall below a limit, or `None` if they are below it now.
    async fn barred_until(
        &self,
        db: &dyn Reader,
        condition: Condition,
        limit: u32,
        now: Timestamp,
    ) -> Result<Option<Timestamp>> {
        let recent = Entity::find().filter(condition).filter(Column::At.gt(now.plus(-self.window())));
        let recent = recent.order_by_desc(Column::At).limit(u64::from(limit)).load(db).await?;
        Ok(recent.get(limit as usize - 1).map(|next_to_lapse| next_to_lapse.at.plus(self.window())))
    }

    /// Returns when the username may next be tried from a network that it does not know, if it has a delay.
    async fn end_of_delay(&self, db: &dyn Reader, now: Timestamp) -> Result<Option<Timestamp>> {
        let attempts = Entity::find().filter(Column::Username.eq(self.username.clone()));
        let attempts = attempts.filter(Column::At.gt(now.plus(-DELAY_MEMORY))).load(db).await?;
        let mut by_origin = FxHashMap::<&[u8], usize>::default();
        for attempt in &attempts {
            *by_origin.entry(attempt.origin.as_slice()).or_default() += 1;
        }
        let failures: usize = by_origin.into_values().map(|count| count.min(MAX_FAILURES_COUNTED_PER_NETWORK)).sum();
        let Some(doublings) = failures.checked_sub(FAILURES_BEFORE_DELAY) else { return Ok(None) };
        let delay = (FIRST_DELAY * (1_i32 << doublings.min(16))).min(MAX_DELAY);
        Ok(attempts.iter().map(|attempt| attempt.at.plus(delay)).max())
    }

    fn condition(&self) -> Condition {
        Condition::all().add(Column::Username.eq(self.username.clone())).add(Column::Origin.eq(self.origin.clone()))
    }

    fn origin_key(&self) -> String {
        URL_SAFE_NO_PAD.encode(&self.origin)
    }

    fn window(&self) -> TimeDelta {
        TimeDelta::minutes(self.policy.failed_sign_in_minutes.into())
    }
}

fn refuse_until(reason: &str, end: Timestamp, now: Timestamp) -> Result<()> {
    let wait = match end.0.abs_diff(now.0).div_ceil(1_000_000) {
        seconds @ ..60 => format!("{seconds} s"),
        seconds => format!("{} min", seconds.div_ceil(60)),
    };
    Err(Refusal::new(Code::TooManyAttempts, format!("{reason} Try again in {wait}.")).into())
}

/// Deletes the attempts on a username from every network.
pub async fn clear_all(write: &Write, username: &str) -> Result<()> {
    delete(write, Column::Username.eq(username_digest(username))).await
}

async fn delete(write: &Write, condition: impl IntoCondition) -> Result<()> {
    Entity::delete_many().filter(condition).exec(write.transaction()).await?;
    Ok(())
}

fn username_digest(username: &str) -> Vec<u8> {
    Sha256::digest(username_key(username)).to_vec()
}

/// Returns the address to count a client by. For IPv6 that is its /64, since one subscriber has all of it.
pub fn network(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        address => address,
    }
}
