//! The limit on failed sign-ins.
//!
//! An attempt is stored before its password is checked, and forgiven if that is right. So attempts made at once, on
//! any number of servers, cannot pass the limit. They are counted by username, whether or not an account has it.

use std::net::{IpAddr, Ipv6Addr};

use chrono::{TimeDelta, Utc};
use sea_orm::{ColumnTrait, Condition, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use sha2::{Digest, Sha256};

use super::account::username_key;
use super::tables::attempt::{Column, Entity, Model};
use super::{Policy, Result, microseconds};
use stemma_db::{Database, Write, batch};
use stemma_model::refusal::{Code, Refusal};

const MINUTE: u64 = 60_000_000;

/// The attempts on one username from one address.
pub struct Attempts {
    username: Vec<u8>,
    origin: Vec<u8>,
    policy: Policy,
}

impl Attempts {
    pub fn new(username: &str, address: IpAddr, policy: Policy) -> Self {
        let username = digest_of(username);
        let origin = Sha256::new().chain_update(&username).chain_update(network(address).to_string()).finalize();
        Self { username, origin: origin.to_vec(), policy }
    }

    /// Refuses if there have been too many.
    pub async fn check(&self, sql: &impl ConnectionTrait) -> Result<()> {
        let (limit, start) = (self.policy.failed_sign_ins, self.start_of_window());
        let recent = Entity::find().select_only().column(Column::At).filter(self.these().add(Column::At.gt(start)));
        let times: Vec<i64> = recent.order_by_desc(Column::At).into_tuple().all(sql).await?;
        let Some(next_to_lapse) = times.get(limit as usize - 1) else { return Ok(()) };
        let minutes = next_to_lapse.abs_diff(start).div_ceil(MINUTE);
        let message = format!(
            "Sign-in has failed {limit} times, the limit set by max-failed-sign-ins. Try again in {minutes} min."
        );
        Err(Refusal::new(Code::TooManyAttempts, message).into())
    }

    /// Counts one more, unless there have been too many.
    pub async fn add(&self, database: &Database) -> Result<()> {
        let mut write = database.write().await?;
        self.check(write.sql()).await?;
        delete(&write, Condition::all().add(Column::At.lte(self.start_of_window()))).await?;
        let (id, at) = (write.next_number().await?, write.at());
        let row = Model { id, username: self.username.clone(), origin: self.origin.clone(), at };
        batch::insert::<Entity>(write.sql(), vec![row]).await?;
        Ok(write.commit().await?)
    }

    pub async fn forgive(&self, write: &Write) -> Result<()> {
        delete(write, self.these()).await
    }

    fn these(&self) -> Condition {
        Condition::all().add(Column::Username.eq(self.username.clone())).add(Column::Origin.eq(self.origin.clone()))
    }

    fn start_of_window(&self) -> i64 {
        Utc::now().timestamp_micros() - microseconds(TimeDelta::minutes(self.policy.failed_sign_in_minutes.into()))
    }
}

/// Forgives the attempts on a username from every address.
pub async fn forgive_all(write: &Write, username: &str) -> Result<()> {
    delete(write, Condition::all().add(Column::Username.eq(digest_of(username)))).await
}

async fn delete(write: &Write, condition: Condition) -> Result<()> {
    Entity::delete_many().filter(condition).exec(write.sql()).await?;
    Ok(())
}

fn digest_of(username: &str) -> Vec<u8> {
    Sha256::digest(username_key(username)).to_vec()
}

/// One IPv6 subscriber has a whole /64 to choose from.
pub fn network(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        address => address,
    }
}
