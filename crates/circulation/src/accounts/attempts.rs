//! The limit on failed sign-ins.
//!
//! An attempt is stored before its password is checked, and deleted if the password is right. So concurrent attempts,
//! on any number of servers, cannot exceed the limit. Attempts are counted whether or not the username exists.

use std::net::{IpAddr, Ipv6Addr};

use chrono::{TimeDelta, Utc};
use sea_orm::sea_query::IntoCondition;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder};
use sha2::{Digest, Sha256};
use stemma_db::{Database, LoadModels, Reader, Write, batch};
use stemma_model::refusal::{Code, Refusal};
use stemma_model::time::Timestamp;

use super::{Policy, username_key};
use crate::Result;
use crate::tables::sign_in_attempt::{Column, Entity, Model};

const MICROSECONDS_PER_MINUTE: u64 = 60_000_000;

/// The attempts to sign in with one username from one network.
pub struct Attempts {
    username: Vec<u8>,
    origin: Vec<u8>,
    policy: Policy,
}

impl Attempts {
    pub fn new(username: &str, address: IpAddr, policy: Policy) -> Self {
        let username = username_digest(username);
        let origin = Sha256::new().chain_update(&username).chain_update(network(address).to_string()).finalize();
        Self { username, origin: origin.to_vec(), policy }
    }

    /// Refuses if the limit has been reached.
    pub async fn check(&self, db: &dyn Reader) -> Result<()> {
        let limit = self.policy.failed_sign_ins;
        let start = self.start_of_window();
        let recent = Entity::find().filter(self.condition()).filter(Column::At.gt(start));
        let recent = recent.order_by_desc(Column::At).load(db).await?;
        let Some(next_to_lapse) = recent.get(limit as usize - 1) else { return Ok(()) };
        let minutes = next_to_lapse.at.0.abs_diff(start.0).div_ceil(MICROSECONDS_PER_MINUTE);
        let message = format!(
            "Sign-in has failed {limit} times, the limit set by max-failed-sign-ins. Try again in {minutes} min."
        );
        Err(Refusal::new(Code::TooManyAttempts, message).into())
    }

    /// Records one more attempt, or refuses if the limit has been reached.
    pub async fn add(&self, database: &Database) -> Result<()> {
        let mut write = database.write().await?;
        self.check(write.sql()).await?;
        delete(&write, Column::At.lte(self.start_of_window())).await?;
        let row = Model {
            id: write.next_number().await?,
            username: self.username.clone(),
            origin: self.origin.clone(),
            at: Timestamp(write.at()),
        };
        batch::insert::<Entity>(write.sql(), vec![row]).await?;
        Ok(write.commit_bookkeeping().await?)
    }

    pub async fn clear(&self, write: &Write) -> Result<()> {
        delete(write, self.condition()).await
    }

    fn condition(&self) -> Condition {
        Condition::all().add(Column::Username.eq(self.username.clone())).add(Column::Origin.eq(self.origin.clone()))
    }

    fn start_of_window(&self) -> Timestamp {
        let window = TimeDelta::minutes(self.policy.failed_sign_in_minutes.into());
        Timestamp((Utc::now() - window).timestamp_micros())
    }
}

/// Deletes the attempts on a username from every network.
pub async fn clear_all(write: &Write, username: &str) -> Result<()> {
    delete(write, Column::Username.eq(username_digest(username))).await
}

async fn delete(write: &Write, condition: impl IntoCondition) -> Result<()> {
    Entity::delete_many().filter(condition).exec(write.sql()).await?;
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
