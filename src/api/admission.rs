//! Limits how many requests run at once. Staff have permits of their own, so public traffic cannot lock them out.

use std::time::Duration;

use stemma_circulation::accounts::Accounts;
use tokio::sync::{Semaphore, SemaphorePermit};

use crate::Limits;

pub const BUSY: &str = "The server is busy, with more requests than max-waiting-requests allows. Try again shortly.";

pub struct AdmissionControl {
    public: Semaphore,
    staff: Semaphore,
    waiting: Semaphore,
    max_wait: Duration,
}

impl AdmissionControl {
    pub(super) fn new(limits: &Limits) -> Self {
        Self {
            public: Semaphore::new(limits.running),
            staff: Semaphore::new(limits.running),
            waiting: Semaphore::new(limits.waiting),
            max_wait: limits.time / 2,
        }
    }

    /// Returns a permit to run, or `None` if the request must be rejected. The token is read only under load.
    pub async fn enter(&self, accounts: &Accounts, token: Option<&str>) -> Option<SemaphorePermit<'_>> {
        if let Ok(permit) = self.public.try_acquire() {
            return Some(permit);
        }
        if let Some(token) = token
            && accounts.authenticate(token).await.is_ok_and(|caller| caller.account.profile.role.is_staff())
        {
            return self.staff.acquire().await.ok();
        }
        let _waiting = self.waiting.try_acquire().ok()?;
        tokio::time::timeout(self.max_wait, self.public.acquire()).await.ok()?.ok()
    }

    /// Waits with no limit. This is for a subscription's later runs, whose number max-subscriptions already bounds.
    pub(super) async fn wait_for_permit(&self) -> Option<SemaphorePermit<'_>> {
        self.public.acquire().await.ok()
    }
}
