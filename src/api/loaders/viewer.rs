//! Who a request reads the catalog as.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use stemma_model::visibility::Viewer;

/// The viewer of one request, which its dataloaders share. It is the public until a member of staff is authenticated.
#[derive(Clone, Default)]
pub struct CurrentViewer {
    is_staff: Arc<AtomicBool>,
}

impl CurrentViewer {
    pub fn get(&self) -> Viewer {
        if self.is_staff.load(Ordering::Relaxed) { Viewer::Staff } else { Viewer::Public }
    }

    pub fn set(&self, viewer: Viewer) {
        self.is_staff.store(viewer == Viewer::Staff, Ordering::Relaxed);
    }
}
