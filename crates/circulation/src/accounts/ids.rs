//! The ids of accounts and tokens. Each is written with a prefix, so that it is never taken for an id of another kind.

use std::fmt;

use sea_orm::DeriveValueType;
use serde::{Deserialize, Serialize};

const ACCOUNT_PREFIX: &str = "account-";
const TOKEN_PREFIX: &str = "token-";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, DeriveValueType)]
pub struct AccountId(pub(super) i64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, DeriveValueType)]
pub struct TokenId(pub(super) i64);

impl AccountId {
    /// Parses exactly what `Display` writes.
    pub fn parse(text: &str) -> Option<Self> {
        parse_number(text, ACCOUNT_PREFIX).map(Self)
    }
}

impl TokenId {
    /// Parses exactly what `Display` writes.
    pub fn parse(text: &str) -> Option<Self> {
        parse_number(text, TOKEN_PREFIX).map(Self)
    }
}

impl fmt::Display for AccountId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{ACCOUNT_PREFIX}{}", self.0)
    }
}

impl fmt::Display for TokenId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{TOKEN_PREFIX}{}", self.0)
    }
}

fn parse_number(text: &str, prefix: &str) -> Option<i64> {
    let digits = text.strip_prefix(prefix)?;
    let number: i64 = digits.parse().ok()?;
    (number.to_string() == digits).then_some(number)
}
