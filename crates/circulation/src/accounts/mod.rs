//! Accounts, passwords, tokens and roles. Nothing here enters the change log.

mod account;
mod attempts;
pub mod cards;
mod common_passwords;
pub mod directory;
mod ids;
mod operator;
mod password;
mod role;
mod session;
mod staff;
mod token;

use stemma_db::Database;

use crate::Error;
use crate::Result;
pub use account::{Account, Profile, all_staff, delete, username_key};
pub use attempts::network;
pub use ids::{AccountId, TokenId};
use password::Hasher;
pub use role::Role;
pub use staff::ProfileChange;
pub use token::{Caller, IssuedToken, SignOutScope, Token, live_tokens};

/// The settings for signing in.
#[derive(Clone, Copy, Debug)]
pub struct Policy {
    pub session_hours: u32,
    /// How many sign-ins may fail for one username and address within `failed_sign_in_minutes`.
    pub failed_sign_ins: u32,
    /// How many may fail for one address in that time, whatever their usernames.
    pub failed_sign_ins_per_address: u32,
    pub failed_sign_in_minutes: u32,
    /// How many passwords may be hashed at once.
    pub password_hashes: u32,
}

impl Policy {
    pub const DEFAULT: Self = Self {
        session_hours: 12,
        failed_sign_ins: 10,
        failed_sign_ins_per_address: 50,
        failed_sign_in_minutes: 15,
        password_hashes: 2,
    };
}

/// The entry point for signing in and for managing accounts. Each of its operations owns its transaction.
pub struct Accounts {
    database: Database,
    policy: Policy,
    hasher: Hasher,
}

impl Accounts {
    pub fn new(database: Database, policy: Policy) -> Self {
        Self { database, policy, hasher: Hasher::new(policy.password_hashes as usize) }
    }
}

fn random_bytes<const N: usize>() -> Result<[u8; N]> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).map_err(|cause| Error::Secret(cause.to_string()))?;
    Ok(bytes)
}
