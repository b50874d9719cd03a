//! Limits the writes of anonymous users, so that they cannot keep the desk waiting for the write lock.

use std::net::IpAddr;
use std::sync::PoisonError;

use rustc_hash::FxHashMap;
use stemma_model::refusal::{Code, Refusal};

use crate::accounts::network;
use crate::{Circulation, Result};

const MAX_CALLS_PER_MINUTE: u32 = 30;

/// The calls from each network in the current minute. They are counted in memory, so that a refused call counts too.
#[derive(Default)]
pub(crate) struct RateLimit {
    minute: i64,
    calls: FxHashMap<IpAddr, u32>,
}

impl Circulation {
    /// Counts a call by an anonymous user, or refuses it if their network has reached the limit.
    pub fn limit_anonymous_call(&self, address: IpAddr) -> Result<()> {
        let minute = self.clock.now().utc().timestamp() / 60;
        let mut limit = self.rate_limit.lock().unwrap_or_else(PoisonError::into_inner);
        if limit.minute != minute {
            *limit = RateLimit { minute, calls: FxHashMap::default() };
        }
        let calls = limit.calls.entry(network(address)).or_default();
        if *calls >= MAX_CALLS_PER_MINUTE {
            let message = "Too many requests have come from your address. Try again in a minute.";
            return Err(Refusal::new(Code::TooManyAttempts, message).into());
        }
        *calls += 1;
        Ok(())
    }
}
