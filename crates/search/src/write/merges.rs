//! Chooses the segments to merge.

use tantivy::SegmentMeta;
use tantivy::indexer::{LogMergePolicy, MergeCandidate, MergePolicy};

/// A segment with more documents is not merged with others, so a large import writes each document once.
const FULL_SEGMENT_DOCS: u32 = 100_000;
/// A segment is rewritten when more of its documents are deleted.
const MAX_DELETED_SHARE: f32 = 0.3;

#[derive(Debug)]
pub struct Merges(LogMergePolicy);

impl Default for Merges {
    fn default() -> Self {
        // Small layers keep the merge after a cataloger's edit small too.
        let mut by_size = LogMergePolicy::default();
        by_size.set_min_layer_size(50);
        by_size.set_level_log_size(2.0);
        by_size.set_max_docs_before_merge(FULL_SEGMENT_DOCS as usize);
        by_size.set_del_docs_ratio_before_merge(MAX_DELETED_SHARE);
        Self(by_size)
    }
}

impl MergePolicy for Merges {
    fn compute_merge_candidates(&self, segments: &[SegmentMeta]) -> Vec<MergeCandidate> {
        let full = segments.iter().filter(|it| it.num_docs() > FULL_SEGMENT_DOCS);
        let outdated = full.filter(|it| it.num_deleted_docs() as f32 > MAX_DELETED_SHARE * it.max_doc() as f32);
        let mut candidates = self.0.compute_merge_candidates(segments);
        candidates.extend(outdated.map(|it| MergeCandidate(vec![it.id()])));
        candidates
    }
}
