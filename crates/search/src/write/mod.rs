//! Updates the index.

mod analyzer;
mod document;
mod facets;
mod heading;
mod merges;
mod work;

use std::cell::RefCell;

use rustc_hash::FxHashSet;
use tantivy::indexer::{IndexWriterOptions, UserOperation};
use tantivy::{IndexWriter, Term};

use self::analyzer::Analyzer;
use self::document::Document;
use self::heading::CopiedTexts;
use self::merges::Merges;
use super::schema::{KEYS, Key, KeyKind};
use super::{Index, Result};
use stemma_model::distinct;
use stemma_model::entity::Named;
use stemma_model::id::Id;
use stemma_model::view::WorkView;

/// How much is buffered in memory before a segment is written.
const MEMORY_BUDGET_BYTES: usize = 320 << 20;

/// Changes that readers will see together.
pub struct Update {
    index: Index,
    writer: IndexWriter<Document>,
    analyzer: Analyzer,
    /// The works and headings that this update has touched.
    written: FxHashSet<Id>,
}

impl Update {
    pub(super) fn start(index: Index) -> Result<Self> {
        let options =
            IndexWriterOptions::builder().memory_budget_per_thread(MEMORY_BUDGET_BYTES).num_merge_threads(1).build();
        let writer: IndexWriter<Document> = index.files().writer_with_options(options)?;
        // An interrupted commit leaves files under the names that this one will need.
        writer.garbage_collect_files().wait()?;
        writer.set_merge_policy(Box::new(Merges::default()));
        Ok(Self { index, writer, analyzer: Analyzer::default(), written: FxHashSet::default() })
    }

    /// Replaces all the documents of a work.
    pub fn put_work(&mut self, work: WorkView) -> Result<()> {
        let documents = work::documents(work, &mut self.analyzer);
        self.put(work.id, documents)
    }

    /// Replaces a heading, and returns the works that were indexed with other words for it.
    pub fn put_named(&mut self, id: Id, named: &Named) -> Result<Vec<Id>> {
        let document = heading::document(id, named);
        let snapshot = self.index.snapshot();
        let stored = snapshot.documents_of(id)?;
        let is_current = matches!(stored[..], [only] if snapshot.values(only.doc).digest == document.digest());
        if !is_current || self.written.contains(&id) {
            self.put(id, vec![document])?;
        }
        self.works_with_other_words(id, named)
    }

    /// Returns the works that were indexed with other words for a heading than those that it now has.
    pub fn works_with_other_words(&self, id: Id, named: &Named) -> Result<Vec<Id>> {
        let snapshot = self.index.snapshot();
        // The works are checked even if the heading is unchanged, since one may have been indexed between an edit and
        // its undo.
        let stale = snapshot.outdated_users(id, || CopiedTexts::of(named).heading_use(id))?;
        Ok(distinct(stale.into_iter().map(|user| snapshot.values(user).owner)))
    }

    /// Removes a work or a heading.
    pub fn remove(&mut self, id: Id) {
        self.written.insert(id);
        self.writer.delete_term(owner_term(id));
    }

    /// Removes a work or a heading if the last commit has it. That spares a deletion for each of many that it has not.
    pub fn remove_if_stored(&mut self, id: Id) -> Result<()> {
        if self.index.snapshot().key_doc_freq(Key::id(KeyKind::Owner, id))? > 0 {
            self.remove(id);
        }
        Ok(())
    }

    /// Makes the changes durable, stores `checkpoint` with them, and shows them to readers.
    pub fn commit(mut self, checkpoint: &str) -> Result<()> {
        let mut commit = self.writer.prepare_commit()?;
        commit.set_payload(checkpoint);
        commit.commit()?;
        self.writer.wait_merging_threads()?;
        self.index.reload()
    }

    fn put(&mut self, id: Id, documents: Vec<Document>) -> Result<()> {
        // A deletion is looked up in every segment, so it is skipped for a work that the index does not have.
        let is_stored =
            !self.written.insert(id) || self.index.snapshot().key_doc_freq(Key::id(KeyKind::Owner, id))? > 0;
        let deletion = is_stored.then(|| UserOperation::Delete(owner_term(id)));
        let additions = documents.into_iter().map(|document| UserOperation::Add(document.with_digest()));
        // One batch keeps the documents of a work adjacent, which grouping them into a hit relies on.
        self.writer.run(deletion.into_iter().chain(additions).collect::<Vec<_>>())?;
        Ok(())
    }
}

fn owner_term(id: Id) -> Term {
    Term::from_field_u64(KEYS, Key::id(KeyKind::Owner, id).0)
}

/// Returns what [`Index::digests`] should give for a work.
pub fn work_digest(work: WorkView) -> u64 {
    thread_local! {
        static ANALYZER: RefCell<Analyzer> = RefCell::default();
    }
    let documents = ANALYZER.with_borrow_mut(|analyzer| work::documents(work, analyzer));
    documents.iter().map(Document::digest).fold(0, u64::wrapping_add)
}

/// Returns what [`Index::digests`] should give for a heading.
pub fn named_digest(id: Id, named: &Named) -> u64 {
    heading::document(id, named).digest()
}
