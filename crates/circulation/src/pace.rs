//! Keeps people with no account from taking the turn to write so often that the desk waits.

use std::net::IpAddr;
use std::sync::PoisonError;

use rustc_hash::FxHashMap;

use crate::accounts::network;
use crate::{Circulation, Result};
use stemma_model::refusal::{Code, Refusal};

const MAX_IN_A_MINUTE: u32 = 30;

/// It is kept in memory, so that a call that is refused counts too.
#[derive(Default)]
pub(crate) struct Pace {
    minute: i64,
    calls: FxHashMap<IpAddr, u32>,
}

impl Circulation {
    /// Counts one more call from an address, and refuses one too many.
    pub fn pace_stranger(&self, address: IpAddr) -> Result<()> {
        let minute = self.clock.now().utc().timestamp() / 60;
        let mut pace = self.pace.lock().unwrap_or_else(PoisonError::into_inner);
        if pace.minute != minute {
            *pace = Pace { minute, calls: FxHashMap::default() };
        }
        let calls = pace.calls.entry(network(address)).or_default();
        if *calls >= MAX_IN_A_MINUTE {
            let message = "Too many requests have come from your address. Try again in a minute.";
            return Err(Refusal::new(Code::TooManyAttempts, message).into());
        }
        *calls += 1;
        Ok(())
    }
}
