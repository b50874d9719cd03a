//! Changing the index.

mod draft;
mod heading;
mod work;

use rustc_hash::FxHashSet;
use tantivy::indexer::{IndexWriterOptions, LogMergePolicy, UserOperation};
use tantivy::{IndexWriter, Term};

use self::draft::Draft;
use super::read::Plan;
use super::schema::{KEYS, Key, Tag};
use super::{Index, Result};
use stemma_model::distinct;
use stemma_model::entity::Named;
use stemma_model::id::Id;
use stemma_model::view::WorkView;

/// What is held in memory before a segment is written.
const MEMORY: usize = 160 << 20;

/// Changes that readers will see together.
pub struct Update {
    index: Index,
    writer: IndexWriter,
    written: FxHashSet<Id>,
}

impl Update {
    pub(super) fn start(index: Index) -> Result<Self> {
        let options = IndexWriterOptions::builder().memory_budget_per_thread(MEMORY).num_merge_threads(1).build();
        let writer = index.files.writer_with_options(options)?;
        // A commit that was cut short leaves files under the very names that this one will need.
        writer.garbage_collect_files().wait()?;
        // Small layers keep the merge that follows a cataloger's edit small too.
        let mut merges = LogMergePolicy::default();
        merges.set_min_layer_size(50);
        merges.set_level_log_size(2.0);
        merges.set_del_docs_ratio_before_merge(0.3);
        writer.set_merge_policy(Box::new(merges));
        Ok(Self { index, writer, written: FxHashSet::default() })
    }

    /// Replaces all the documents of a work.
    pub fn put_work(&mut self, work: WorkView) -> Result<()> {
        self.put(work.id, work::drafts(work))
    }

    /// Replaces a heading, and returns the works that were indexed with other words for it.
    pub fn put_named(&mut self, id: Id, named: &Named) -> Result<Vec<Id>> {
        let draft = heading::draft(id, named);
        let snapshot = self.index.snapshot();
        let held = snapshot.documents_of(id)?;
        let is_current = matches!(held[..], [only] if snapshot.row(only.doc).digest == draft.digest());
        if !is_current || self.written.contains(&id) {
            self.put(id, vec![draft])?;
        }
        // The heading's own document cannot tell: a work may have been read between a change and its reversal.
        let users = snapshot.run(&Plan::keys([Key::id(Tag::Names, id)]), None)?;
        let stale = snapshot.run(&Plan::Not(Box::new(Plan::keys([heading::wording(id, named)]))), Some(&users))?;
        Ok(distinct(stale.iter().map(|user| snapshot.row(user.doc).owner)))
    }

    /// Removes a work or a heading.
    pub fn remove(&mut self, id: Id) {
        self.written.insert(id);
        self.writer.delete_term(owner(id));
    }

    /// Makes the changes durable and shows them to readers.
    pub fn commit(mut self, checkpoint: &str) -> Result<()> {
        let mut commit = self.writer.prepare_commit()?;
        commit.set_payload(checkpoint);
        commit.commit()?;
        self.writer.wait_merging_threads()?;
        self.index.show_last_commit()
    }

    fn put(&mut self, id: Id, drafts: Vec<Draft>) -> Result<()> {
        // A deletion is looked for in every segment, which a first import has no need to pay for.
        let is_held = !self.written.insert(id) || self.index.snapshot().uses_of_key(Key::id(Tag::Owner, id))? > 0;
        let deletion = is_held.then(|| UserOperation::Delete(owner(id)));
        let additions = drafts.into_iter().map(|draft| UserOperation::Add(draft.into_document()));
        // One batch, so that the documents of a work stay next to each other. Grouping them into a hit relies on it.
        self.writer.run(deletion.into_iter().chain(additions).collect::<Vec<_>>())?;
        Ok(())
    }
}

fn owner(id: Id) -> Term {
    Term::from_field_u64(KEYS, Key::id(Tag::Owner, id).0)
}

/// What [`Index::digests`] should give for this work.
pub fn work_digest(work: WorkView) -> u64 {
    work::drafts(work).iter().map(Draft::digest).fold(0, u64::wrapping_add)
}

/// What [`Index::digests`] should give for this heading.
pub fn named_digest(id: Id, named: &Named) -> u64 {
    heading::draft(id, named).digest()
}
