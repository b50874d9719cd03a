//! Hands items from the thread that reads files to the writer. The reader stays ahead by a bounded amount of input.

use std::sync::Arc;

use tokio::runtime::Handle;
use tokio::sync::mpsc::{self, UnboundedReceiver, UnboundedSender};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::pace::MAX_STEP_SIZE;
use super::writer::Item;

/// A smaller entry counts as this large, since its item takes as much memory.
const MIN_ENTRY_BYTES: usize = 2_000;
/// The items of the next step are read while this one is written.
const MAX_BYTES_AHEAD: usize = MAX_STEP_SIZE * MIN_ENTRY_BYTES;

pub struct Sender {
    items: UnboundedSender<(Item, OwnedSemaphorePermit)>,
    room: Arc<Semaphore>,
    runtime: Handle,
}

pub struct Receiver {
    items: UnboundedReceiver<(Item, OwnedSemaphorePermit)>,
}

pub fn new() -> (Sender, Receiver) {
    let (sender, receiver) = mpsc::unbounded_channel();
    let room = Arc::new(Semaphore::new(MAX_BYTES_AHEAD));
    (Sender { items: sender, room, runtime: Handle::current() }, Receiver { items: receiver })
}

impl Sender {
    /// Sends the item of an entry of some length, and blocks until there is room. Returns false if the writer has gone.
    pub fn send(&self, item: Item, entry_bytes: usize) -> bool {
        let bytes = entry_bytes.clamp(MIN_ENTRY_BYTES, MAX_BYTES_AHEAD) as u32;
        let permit = self.runtime.block_on(self.room.clone().acquire_many_owned(bytes));
        permit.is_ok_and(|permit| self.items.send((item, permit)).is_ok())
    }

    pub fn is_closed(&self) -> bool {
        self.items.is_closed()
    }
}

impl Receiver {
    /// Waits for an item, and appends it with those that follow, up to `limit` in all. Returns 0 at the end of the input.
    ///
    /// It loses no item if it is cancelled.
    pub async fn receive(&mut self, items: &mut Vec<Item>, limit: usize) -> usize {
        let mut received = Vec::new();
        let count = self.items.recv_many(&mut received, limit).await;
        items.extend(received.into_iter().map(|(item, _)| item));
        count
    }
}
