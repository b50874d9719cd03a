//! How many requests run at once. The staff have a lane of their own, so that no crowd closes the desk.

use std::time::Duration;

use tokio::sync::{Semaphore, SemaphorePermit};

use stemma_circulation::accounts::Accounts;

pub const BUSY: &str = "The server is busy, with more requests than max-waiting-requests allows. Try again shortly.";

pub struct AdmissionControl {
    public: Semaphore,
    staff: Semaphore,
    waiting: Semaphore,
    patience: Duration,
}

impl AdmissionControl {
    pub(super) fn new(limits: &super::Limits) -> Self {
        let [public, staff, waiting] = [limits.running, limits.running, limits.waiting].map(Semaphore::new);
        Self { public, staff, waiting, patience: limits.time / 2 }
    }

    /// `None` if the request is to be turned away. A token is looked at only when the server is busy.
    pub async fn enter(&self, accounts: &Accounts, token: Option<&str>) -> Option<SemaphorePermit<'_>> {
        if let Ok(place) = self.public.try_acquire() {
            return Some(place);
        }
        if let Some(token) = token
            && accounts.authenticate(token).await.is_ok_and(|caller| caller.account.profile.role.is_staff())
        {
            return self.staff.acquire().await.ok();
        }
        let _waiting = self.waiting.try_acquire().ok()?;
        tokio::time::timeout(self.patience, self.public.acquire()).await.ok()?.ok()
    }

    /// For work that the server itself begins, and that is bounded elsewhere.
    pub(super) async fn wait_turn(&self) -> Option<SemaphorePermit<'_>> {
        self.public.acquire().await.ok()
    }
}
