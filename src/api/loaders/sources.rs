//! What the dataloaders of one request read from, and who they read the catalog as.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use stemma_cataloging::cache::DocumentCache;
use stemma_circulation::Circulation;
use stemma_db::Database;
use stemma_model::visibility::Viewer;
use stemma_projections::Projections;

pub struct Sources {
    pub circulation: Arc<Circulation>,
    pub stores: Arc<Projections>,
    pub documents: Arc<DocumentCache>,
    is_staff: AtomicBool,
}

impl Sources {
    pub fn new(circulation: Arc<Circulation>, stores: Arc<Projections>, documents: Arc<DocumentCache>) -> Self {
        Self { circulation, stores, documents, is_staff: AtomicBool::new(false) }
    }

    pub fn database(&self) -> &Database {
        &self.circulation.database
    }

    /// The viewer is the public until a member of staff is authenticated.
    pub fn viewer(&self) -> Viewer {
        if self.is_staff.load(Ordering::Relaxed) { Viewer::Staff } else { Viewer::Public }
    }

    pub fn set_viewer(&self, viewer: Viewer) {
        self.is_staff.store(viewer == Viewer::Staff, Ordering::Relaxed);
    }
}
