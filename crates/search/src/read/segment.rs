//! One segment, with the columns that ranking and counting read for every match held in memory.

use std::sync::{Arc, OnceLock};

use tantivy::columnar::Column;
use tantivy::fastfield::AliveBitSet;
use tantivy::fieldnorm::FieldNormReader;
use tantivy::{DocId, InvertedIndexReader, SegmentReader, TantivyError};

use super::Doc;
use super::column::SortKeys;
use super::vocabulary::Initials;
use crate::Result;
use crate::schema::{KEYS, Key, Number, Order, Text};
use stemma_model::id::Id;

#[derive(Clone, Copy)]
pub struct Row {
    /// The work or heading.
    pub owner: Id,
    /// The hub, or the work if it has none. A heading is never a hit.
    pub hit: Option<Id>,
    pub edition: Option<Id>,
    pub digest: u64,
    pub year: Option<i32>,
    pub pages: Option<u32>,
    pub cited_by: u32,
    pub standing: u32,
}

/// What deletions do not change, and so is kept from one commit to the next.
struct Columns {
    rows: Vec<Row>,
    facets: Vec<Key>,
    /// Where each document's facets start, and where the last one's end.
    facet_starts: Vec<usize>,
    orders: Vec<OnceLock<SortKeys>>,
    initials: Initials,
}

pub struct Segment {
    /// The number in the snapshot of this segment's first document.
    pub base: Doc,
    pub reader: SegmentReader,
    pub keys: Arc<InvertedIndexReader>,
    live: Option<AliveBitSet>,
    texts: Vec<(Arc<InvertedIndexReader>, FieldNormReader)>,
    columns: Arc<Columns>,
}

impl Segment {
    pub fn open(reader: &SegmentReader, base: Doc, earlier: Option<&Self>) -> Result<Self> {
        let text =
            |text: &Text| Ok((reader.inverted_index(text.field())?, reader.get_fieldnorms_reader(text.field())?));
        Ok(Self {
            base,
            reader: reader.clone(),
            keys: reader.inverted_index(KEYS)?,
            live: reader.alive_bitset().cloned(),
            texts: Text::ALL.iter().map(text).collect::<Result<_>>()?,
            columns: match earlier {
                Some(earlier) => earlier.columns.clone(),
                None => Arc::new(Columns::load(reader)?),
            },
        })
    }

    pub fn end(&self) -> Doc {
        self.base + self.reader.max_doc()
    }

    pub fn is_live(&self, doc: DocId) -> bool {
        self.live.as_ref().is_none_or(|live| live.is_alive(doc))
    }

    pub fn initials(&self) -> &Initials {
        &self.columns.initials
    }

    pub fn words(&self, text: Text) -> &InvertedIndexReader {
        &self.texts[text as usize].0
    }

    /// About how many words the field has in this document.
    pub fn length(&self, text: Text, doc: DocId) -> u32 {
        FieldNormReader::id_to_fieldnorm(self.texts[text as usize].1.fieldnorm_id(doc))
    }

    pub fn row(&self, doc: DocId) -> &Row {
        &self.columns.rows[doc as usize]
    }

    pub fn facets(&self, doc: DocId) -> &[Key] {
        let starts = &self.columns.facet_starts[doc as usize..];
        &self.columns.facets[starts[0]..starts[1]]
    }

    /// Loaded on first use: many are only for browsing.
    pub fn order(&self, order: Order) -> Result<&SortKeys> {
        let cell = &self.columns.orders[order as usize];
        if let Some(keys) = cell.get() {
            return Ok(keys);
        }
        let loaded = SortKeys::load(&self.reader, order)?;
        Ok(cell.get_or_init(|| loaded))
    }
}

impl Columns {
    fn load(reader: &SegmentReader) -> Result<Self> {
        let count = reader.max_doc();
        let open = |number: &Number| {
            Ok(reader.fast_fields().column_opt(number.name())?.unwrap_or_else(|| Column::build_empty_column(count)))
        };
        let columns: Vec<Column<u64>> = Number::ALL.iter().map(open).collect::<Result<_>>()?;
        let mut loaded = Self {
            rows: Vec::with_capacity(count as usize),
            facets: Vec::new(),
            facet_starts: vec![0],
            orders: Order::ALL.iter().map(|_| OnceLock::new()).collect(),
            initials: Initials::default(),
        };
        for doc in 0..count {
            let value = |number: Number| columns[number as usize].first(doc);
            let small = |number: Number| value(number).map(|value| value as u32);
            let id = |number: Number| Id::try_from(value(number)? as i64).ok();
            let owner = id(Number::Owner).ok_or_else(|| TantivyError::InternalError("a document has no id".into()))?;
            loaded.rows.push(Row {
                owner,
                hit: id(Number::Hit),
                edition: id(Number::Edition),
                digest: value(Number::Digest).unwrap_or_default(),
                year: small(Number::Year).map(u32::cast_signed),
                pages: small(Number::Pages),
                cited_by: small(Number::CitedBy).unwrap_or_default(),
                standing: small(Number::Standing).unwrap_or_default(),
            });
            loaded.facets.extend(columns[Number::Facets as usize].values_for_doc(doc).map(Key));
            loaded.facet_starts.push(loaded.facets.len());
        }
        Ok(loaded)
    }
}
