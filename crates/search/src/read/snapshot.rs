//! The index as one commit left it.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;
use tantivy::{DocId, Searcher, SegmentReader};

use super::segment::Segment;
use super::{Doc, DocValues, Grouping, KeyRange, Ordinals, Query, ScoreDoc};
use crate::Result;
use crate::browse::SnapshotCache;
use crate::find::WholeCatalog;
use crate::schema::{Key, KeyKind, SortField};
use stemma_model::id::Id;

/// A point-in-time view of the index. Its documents are numbered across all its segments.
pub struct Snapshot {
    pub(super) segments: Vec<Segment>,
    /// Whether this joins the public and the suppressed documents. Only then may those of one work lie apart.
    pub is_union: bool,
    /// The lists and counts that have been computed since the commit.
    pub cache: SnapshotCache,
    pub whole_catalog: WholeCatalog,
    ordinals: Arc<Ordinals>,
    edition_count: OnceLock<usize>,
}

impl Snapshot {
    /// Opens a commit, and reuses the columns of the segments that it shares with the previous snapshot.
    pub fn new(searcher: &Searcher, previous: Option<&Self>, ordinals: Arc<Ordinals>) -> Result<Self> {
        let mut segments: Vec<Segment> = Vec::new();
        for reader in searcher.segment_readers() {
            let known =
                previous.iter().flat_map(|it| &it.segments).find(|it| it.reader.segment_id() == reader.segment_id());
            segments.push(Segment::open(reader, segments.last().map_or(0, Segment::end), known)?);
        }
        Ok(Self::of(segments, ordinals))
    }

    /// Returns a view of the documents of two snapshots.
    pub fn union(one: &Self, other: &Self) -> Result<Self> {
        let mut segments: Vec<Segment> = Vec::new();
        for known in one.segments.iter().chain(&other.segments) {
            segments.push(Segment::open(&known.reader, segments.last().map_or(0, Segment::end), Some(known))?);
        }
        Ok(Self { is_union: true, ..Self::of(segments, one.ordinals.clone()) })
    }

    fn of(segments: Vec<Segment>, ordinals: Arc<Ordinals>) -> Self {
        Self {
            segments,
            is_union: false,
            cache: SnapshotCache::default(),
            whole_catalog: WholeCatalog::default(),
            ordinals,
            edition_count: OnceLock::new(),
        }
    }

    /// Returns whether a commit has just the documents of this snapshot.
    pub fn is_same_as(&self, searcher: &Searcher) -> bool {
        let version = |reader: &SegmentReader| (reader.segment_id(), reader.num_deleted_docs());
        let own: FxHashSet<_> = self.segments.iter().map(|segment| version(&segment.reader)).collect();
        own == searcher.segment_readers().iter().map(version).collect::<FxHashSet<_>>()
    }

    pub fn values(&self, doc: Doc) -> &DocValues {
        let (segment, doc) = self.locate(doc);
        segment.values(doc)
    }

    /// Returns every live document with its values, in order.
    pub fn all_values(&self) -> impl Iterator<Item = (Doc, &DocValues)> {
        self.segments.iter().flat_map(|segment| {
            let live = (0..segment.reader.max_doc()).filter(|doc| segment.is_live(*doc));
            live.map(|doc| (segment.base + doc, segment.values(doc)))
        })
    }

    /// Returns every live document that is not a heading's, in order.
    pub fn editions(&self) -> impl Iterator<Item = Doc> {
        self.segments.iter().flat_map(|segment| {
            let editions = segment.groupings().iter().zip(0..).filter(|(grouping, _)| !grouping.is_heading);
            editions.filter(|(_, doc)| segment.is_live(*doc)).map(|(_, doc)| segment.base + doc)
        })
    }

    /// Calls `each` with every document of a list and its grouping.
    pub fn for_each_grouping(&self, list: &[ScoreDoc], mut each: impl FnMut(ScoreDoc, Grouping)) {
        for (segment, share) in self.by_segment(Some(list)) {
            let groupings = segment.groupings();
            for &found in share.unwrap_or_default() {
                each(found, groupings[(found.doc - segment.base) as usize]);
            }
        }
    }

    /// Returns each key of a kind with the number of hits that have it. The documents of one hit must be adjacent.
    pub fn count_keys(&self, kind: KeyKind, docs: impl Iterator<Item = (Id, Doc)>) -> Vec<(Key, u32)> {
        let columns: Vec<_> = self.segments.iter().map(|it| it.facet_ordinals(kind, &self.ordinals)).collect();
        // For each ordinal: its count, and the number of the last hit that had it.
        let mut tallies = vec![[0_u32; 2]; self.ordinals.of(kind).keys.len()];
        let mut seen = Vec::new();
        let mut last_hit = None;
        let mut hit_number = 0;
        let mut at = 0;
        let mut in_segment = 0..0;
        for (hit, doc) in docs {
            hit_number += u32::from(last_hit != Some(hit));
            last_hit = Some(hit);
            if !in_segment.contains(&doc) {
                at = self.segment_index(doc);
                in_segment = self.segments[at].base..self.segments[at].end();
            }
            for &ordinal in columns[at].of(doc - in_segment.start) {
                let [count, counted_for] = &mut tallies[ordinal as usize];
                if *count == 0 {
                    seen.push(ordinal as usize);
                }
                *count += u32::from(*counted_for != hit_number);
                *counted_for = hit_number;
            }
        }
        let ordinals = self.ordinals.of(kind);
        seen.into_iter().map(|ordinal| (ordinals.keys[ordinal], tallies[ordinal][0])).collect()
    }

    /// Returns each document of a list with its values.
    pub fn values_of<'a>(&'a self, list: &'a [ScoreDoc]) -> impl Iterator<Item = (ScoreDoc, &'a DocValues)> {
        self.by_segment(Some(list)).flat_map(|(segment, share)| {
            share.unwrap_or_default().iter().map(move |it| (*it, segment.values(it.doc - segment.base)))
        })
    }

    pub fn facets(&self, doc: Doc) -> &[Key] {
        let (segment, doc) = self.locate(doc);
        segment.facets(doc)
    }

    /// Returns the filing title of a document's work.
    pub fn title(&self, doc: Doc) -> Result<Option<&Arc<str>>> {
        self.sort_key(SortField::WorkTitle, doc)
    }

    /// Returns a document's key in a column that has one for each document.
    pub fn sort_key(&self, order: SortField, doc: Doc) -> Result<Option<&Arc<str>>> {
        let (segment, doc) = self.locate(doc);
        Ok(segment.order(order)?.of(doc))
    }

    /// Returns the number of live documents that are not those of headings.
    pub fn edition_count(&self) -> usize {
        *self.edition_count.get_or_init(|| self.editions().count())
    }

    /// Returns a number that is greater than that of any document.
    pub fn end(&self) -> Doc {
        self.segments.last().map_or(0, Segment::end)
    }

    /// Returns the sort keys in a range with their live documents. They are in order only within each segment.
    pub fn entries(&self, order: SortField, range: &KeyRange) -> Result<Vec<(&Arc<str>, Doc)>> {
        let mut entries = Vec::new();
        self.for_each_entry(order, range, |key, doc| entries.push((key, doc)))?;
        Ok(entries)
    }

    pub fn for_each_entry<'a>(
        &'a self,
        order: SortField,
        range: &KeyRange,
        mut each: impl FnMut(&'a Arc<str>, Doc),
    ) -> Result<()> {
        for segment in &self.segments {
            let live = segment.order(order)?.within(range).filter(|(_, doc)| segment.is_live(*doc));
            for (key, doc) in live {
                each(key, segment.base + doc);
            }
        }
        Ok(())
    }

    /// Returns the documents of a work or heading.
    pub fn documents_of(&self, owner: Id) -> Result<Vec<ScoreDoc>> {
        self.run(&Query::keys([Key::id(KeyKind::Owner, owner)]), None)
    }

    /// Returns each segment with the candidates that are in it, and skips segments that have none.
    pub(super) fn by_segment<'a>(
        &self,
        candidates: Option<&'a [ScoreDoc]>,
    ) -> impl Iterator<Item = (&Segment, Option<&'a [ScoreDoc]>)> {
        let share = move |segment: &Segment| {
            let start = |doc| candidates.map_or(0, |all| all.partition_point(|it| it.doc < doc));
            candidates.map(|all| &all[start(segment.base)..start(segment.end())])
        };
        self.segments.iter().map(move |it| (it, share(it))).filter(|(_, share)| !share.is_some_and(<[_]>::is_empty))
    }

    pub(super) fn locate(&self, doc: Doc) -> (&Segment, DocId) {
        let segment = &self.segments[self.segment_index(doc)];
        (segment, doc - segment.base)
    }

    fn segment_index(&self, doc: Doc) -> usize {
        self.segments.partition_point(|segment| segment.base <= doc) - 1
    }
}
