//! Limits how many requests run at once, and shares the processor among them. Staff have permits of their own, so
//! public traffic cannot lock them out.

use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use stemma_circulation::accounts::Accounts;
use stemma_db::public::{PublicRequest, PublicWriters};
use stemma_runtime::pacing::Pacer;
use tokio::sync::{Semaphore, SemaphorePermit};

use crate::Limits;

pub const BUSY: &str = "The server is busy, with more requests than max-waiting-requests allows. Try again shortly.";

/// How long the queue that a token belongs in is remembered. Its rights are read anew for every request.
const QUEUE_MEMORY: Duration = Duration::from_secs(60);
const MAX_REMEMBERED_TOKENS: usize = 10_000;
/// How long to wait for the database to say whose a token is. The request itself reports an outage.
const MAX_TOKEN_WAIT: Duration = Duration::from_secs(1);

pub struct AdmissionControl {
    public: Semaphore,
    staff: Semaphore,
    waiting: Semaphore,
    max_wait: Duration,
    pub pacer: Arc<Pacer>,
    writers: PublicWriters,
    /// The valid tokens that were lately seen, by their hashes.
    tokens: Mutex<FxHashMap<u64, SeenToken>>,
    hasher: RandomState,
}

#[derive(Clone, Copy)]
struct SeenToken {
    is_staff: bool,
    read_at: Instant,
}

/// The right to run one request.
pub struct Permit<'a> {
    control: &'a AdmissionControl,
    is_staff: bool,
    _permit: SemaphorePermit<'a>,
}

impl Permit<'_> {
    /// Runs the request: at once for staff, and otherwise in turns with the rest of the public.
    pub async fn run<F: Future + Unpin>(self, request: F) -> F::Output {
        let AdmissionControl { pacer, writers, .. } = self.control;
        if self.is_staff {
            return pacer.run_urgent(request).await;
        }
        let public = PublicRequest::new(writers);
        pacer.run_public(public.scope(request), || public.is_writing()).await
    }
}

impl AdmissionControl {
    pub(super) fn new(limits: &Limits) -> Self {
        Self {
            public: Semaphore::new(limits.running),
            staff: Semaphore::new(limits.running),
            waiting: Semaphore::new(limits.waiting),
            max_wait: limits.time / 2,
            pacer: Arc::default(),
            writers: PublicWriters::default(),
            tokens: Mutex::default(),
            hasher: RandomState::new(),
        }
    }

    /// Returns a permit to run, or `None` if the request must be rejected.
    pub async fn enter(&self, accounts: &Accounts, token: Option<&str>) -> Option<Permit<'_>> {
        if let Some(token) = token
            && self.is_staff(accounts, token).await
        {
            return Some(Permit { control: self, is_staff: true, _permit: self.staff.acquire().await.ok()? });
        }
        if let Ok(permit) = self.public.try_acquire() {
            return Some(Permit { control: self, is_staff: false, _permit: permit });
        }
        let _waiting = self.waiting.try_acquire().ok()?;
        tokio::time::timeout(self.max_wait, self.wait_for_permit()).await.ok()?
    }

    /// Waits with no limit. This is for a subscription's later runs, whose number max-subscriptions already bounds.
    pub(super) async fn wait_for_permit(&self) -> Option<Permit<'_>> {
        Some(Permit { control: self, is_staff: false, _permit: self.public.acquire().await.ok()? })
    }

    async fn is_staff(&self, accounts: &Accounts, token: &str) -> bool {
        let hash = self.hasher.hash_one(token);
        let seen = self.tokens().get(&hash).copied();
        if let Some(seen) = seen.filter(|seen| seen.read_at.elapsed() < QUEUE_MEMORY) {
            return seen.is_staff;
        }
        match tokio::time::timeout(MAX_TOKEN_WAIT, accounts.authenticate(token)).await {
            Ok(Ok(caller)) => {
                let is_staff = caller.account.profile.role.is_staff();
                let mut tokens = self.tokens();
                if tokens.len() >= MAX_REMEMBERED_TOKENS {
                    tokens.clear();
                }
                tokens.insert(hash, SeenToken { is_staff, read_at: Instant::now() });
                is_staff
            }
            Ok(Err(_)) => false,
            Err(_) => seen.is_some_and(|seen| seen.is_staff),
        }
    }

    fn tokens(&self) -> MutexGuard<'_, FxHashMap<u64, SeenToken>> {
        self.tokens.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
