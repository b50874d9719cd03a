//! The index as one commit left it.

use std::sync::Arc;

use tantivy::{DocId, Searcher};

use super::segment::Segment;
use super::{Doc, Plan, Row, Scored, Span};
use crate::Result;
use crate::browse::Kept;
use crate::schema::{Key, Order, Tag};
use stemma_model::id::Id;

pub struct Snapshot {
    pub(super) segments: Vec<Segment>,
    /// The long lists that have been asked for since the commit.
    pub kept: Kept,
}

impl Snapshot {
    pub fn new(searcher: &Searcher, earlier: Option<&Self>) -> Result<Self> {
        let mut segments: Vec<Segment> = Vec::new();
        for reader in searcher.segment_readers() {
            let known =
                earlier.iter().flat_map(|it| &it.segments).find(|it| it.reader.segment_id() == reader.segment_id());
            segments.push(Segment::open(reader, segments.last().map_or(0, Segment::end), known)?);
        }
        Ok(Self { segments, kept: Kept::default() })
    }

    pub fn row(&self, doc: Doc) -> &Row {
        let (segment, doc) = self.locate(doc);
        segment.row(doc)
    }

    /// Every live document, in order.
    pub fn rows(&self) -> impl Iterator<Item = (Doc, &Row)> {
        self.segments.iter().flat_map(|segment| {
            let live = (0..segment.reader.max_doc()).filter(|doc| segment.is_live(*doc));
            live.map(|doc| (segment.base + doc, segment.row(doc)))
        })
    }

    /// The row of each document of a list.
    pub fn rows_of<'a>(&'a self, list: &'a [Scored]) -> impl Iterator<Item = (Scored, &'a Row)> {
        self.split(Some(list)).flat_map(|(segment, share)| {
            share.unwrap_or_default().iter().map(move |it| (*it, segment.row(it.doc - segment.base)))
        })
    }

    pub fn facets(&self, doc: Doc) -> &[Key] {
        let (segment, doc) = self.locate(doc);
        segment.facets(doc)
    }

    /// The key under which the document's work files.
    pub fn title(&self, doc: Doc) -> Result<Option<&Arc<str>>> {
        let (segment, doc) = self.locate(doc);
        Ok(segment.order(Order::WorkTitle)?.of(doc))
    }

    /// The sort keys in a span with their live documents, in order within each segment.
    pub fn entries(&self, order: Order, span: &Span) -> Result<Vec<(&Arc<str>, Doc)>> {
        let mut entries = Vec::new();
        self.for_each_entry(order, span, |key, doc| entries.push((key, doc)))?;
        Ok(entries)
    }

    pub fn for_each_entry<'a>(
        &'a self,
        order: Order,
        span: &Span,
        mut each: impl FnMut(&'a Arc<str>, Doc),
    ) -> Result<()> {
        for segment in &self.segments {
            let live = segment.order(order)?.within(span).filter(|(_, doc)| segment.is_live(*doc));
            live.for_each(|(key, doc)| each(key, segment.base + doc));
        }
        Ok(())
    }

    pub fn documents_of(&self, owner: Id) -> Result<Vec<Scored>> {
        self.run(&Plan::keys([Key::id(Tag::Owner, owner)]), None)
    }

    /// Each segment with its share of the documents, leaving out those that have no share.
    pub(super) fn split<'a>(
        &self,
        among: Option<&'a [Scored]>,
    ) -> impl Iterator<Item = (&Segment, Option<&'a [Scored]>)> {
        let share = move |segment: &Segment| {
            let start = |doc| among.map_or(0, |all| all.partition_point(|it| it.doc < doc));
            among.map(|all| &all[start(segment.base)..start(segment.end())])
        };
        self.segments.iter().map(move |it| (it, share(it))).filter(|(_, share)| !share.is_some_and(<[_]>::is_empty))
    }

    fn locate(&self, doc: Doc) -> (&Segment, DocId) {
        let segment = &self.segments[self.segments.partition_point(|segment| segment.base <= doc) - 1];
        (segment, doc - segment.base)
    }
}
