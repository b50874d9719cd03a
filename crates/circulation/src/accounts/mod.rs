//! Who is asking, and what they may do. Nothing here enters the change log.

mod account;
mod attempts;
pub mod cards;
pub mod directory;
mod operator;
mod password;
mod role;
mod session;
mod staff;
mod tables;
mod token;

use chrono::{DateTime, TimeDelta, Utc};

pub use account::{Account, AccountId, Profile, all_staff, username_key};
pub use attempts::network;
pub use role::Role;
pub use staff::ProfileChange;
pub use token::{Caller, Token, TokenId, live_tokens};

use password::Hasher;
use stemma_db::Database;
use stemma_model::refusal::Refusal;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{}", Refusal::sentences(.0))]
    Refused(Vec<Refusal>),
    #[error("The token is not valid. It may have expired or been revoked: sign in again.")]
    BadToken,
    #[error("{0}")]
    Forbidden(&'static str),
    #[error("a secret could not be made or checked: {0}")]
    Secret(String),
    #[error(transparent)]
    Database(#[from] stemma_db::Error),
}

impl Error {
    /// Says that a refusal is about one entry of a list in the input.
    pub fn within(mut self, list: &'static str, place: usize) -> Self {
        if let Self::Refused(refusals) = &mut self {
            for refusal in refusals {
                let inner = refusal.field.replace(list).map(String::from);
                refusal.within.splice(..0, [place.to_string()].into_iter().chain(inner));
            }
        }
        self
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(vec![refusal])
    }
}

impl From<sea_orm::DbErr> for Error {
    fn from(cause: sea_orm::DbErr) -> Self {
        Self::Database(cause.into())
    }
}

/// The settings of signing in.
#[derive(Clone, Copy, Debug)]
pub struct Policy {
    pub session_hours: u32,
    /// For one username and address, within `failed_sign_in_minutes`.
    pub failed_sign_ins: u32,
    pub failed_sign_in_minutes: u32,
    /// How many passwords may be hashed at once.
    pub password_hashes: u32,
}

impl Policy {
    pub const DEFAULT: Self =
        Self { session_hours: 12, failed_sign_ins: 10, failed_sign_in_minutes: 15, password_hashes: 2 };
}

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

/// Times are stored as microseconds since 1970.
fn time(stored: i64) -> DateTime<Utc> {
    DateTime::from_timestamp_micros(stored).unwrap_or_default()
}

fn microseconds(span: TimeDelta) -> i64 {
    span.num_seconds() * 1_000_000
}

/// Declares an id that is written with a prefix, so that it is never taken for one of another kind.
macro_rules! prefixed_id {
    ($name:ident $prefix:literal) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        pub struct $name(pub(super) i64);

        impl $name {
            /// Reads exactly what `Display` writes.
            pub fn parse(text: &str) -> Option<Self> {
                text.strip_prefix($prefix)?.parse().ok().map(Self).filter(|id| id.to_string() == text)
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(out, "{}{}", $prefix, self.0)
            }
        }
    };
}
use prefixed_id;
