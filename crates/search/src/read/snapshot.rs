//! The index as one commit left it.

use std::sync::{Arc, OnceLock};

use tantivy::{DocId, Searcher};

use super::segment::Segment;
use super::{Doc, DocValues, KeyRange, Query, ScoreDoc};
use crate::Result;
use crate::browse::SnapshotCache;
use crate::schema::{Key, KeyKind, SortField};
use stemma_model::id::Id;

/// A point-in-time view of the index. Its documents are numbered across all its segments.
pub struct Snapshot {
    pub(super) segments: Vec<Segment>,
    /// Whether this joins the public and the suppressed documents. Only then may those of one work lie apart.
    pub is_union: bool,
    /// The lists and counts that have been computed since the commit.
    pub cache: SnapshotCache,
    edition_count: OnceLock<usize>,
}

impl Snapshot {
    /// Opens a commit, and reuses the columns of the segments that it shares with the previous snapshot.
    pub fn new(searcher: &Searcher, previous: Option<&Self>) -> Result<Self> {
        let mut segments: Vec<Segment> = Vec::new();
        for reader in searcher.segment_readers() {
            let known =
                previous.iter().flat_map(|it| &it.segments).find(|it| it.reader.segment_id() == reader.segment_id());
            segments.push(Segment::open(reader, segments.last().map_or(0, Segment::end), known)?);
        }
        Ok(Self { segments, is_union: false, cache: SnapshotCache::default(), edition_count: OnceLock::new() })
    }

    /// Returns a view of the documents of two snapshots.
    pub fn union(one: &Self, other: &Self) -> Result<Self> {
        let mut segments: Vec<Segment> = Vec::new();
        for known in one.segments.iter().chain(&other.segments) {
            segments.push(Segment::open(&known.reader, segments.last().map_or(0, Segment::end), Some(known))?);
        }
        Ok(Self { segments, is_union: true, cache: SnapshotCache::default(), edition_count: OnceLock::new() })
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
        *self.edition_count.get_or_init(|| self.all_values().filter(|(_, values)| values.hit.is_some()).count())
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
        let segment = &self.segments[self.segments.partition_point(|segment| segment.base <= doc) - 1];
        (segment, doc - segment.base)
    }
}
