//! One segment, with the columns that ranking and counting read for every match held in memory.

use std::sync::{Arc, OnceLock};

use tantivy::columnar::Column;
use tantivy::fastfield::AliveBitSet;
use tantivy::fieldnorm::FieldNormReader;
use tantivy::postings::TermInfo;
use tantivy::schema::IndexRecordOption;
use tantivy::{DocId, DocSet, InvertedIndexReader, SegmentReader, TERMINATED, TantivyError};

use super::Doc;
use super::column::SortKeys;
use super::facets::{FacetColumns, MultiValued, Ordinals};
use super::terms::TermsByInitial;
use crate::Result;
use crate::schema::{KEYS, Key, KeyKind, NumericField, SortField, TextField, USES};
use stemma_model::id::Id;

/// Deleted documents are left out of a term's count up to this many live ones.
const MAX_EXACT_DOC_FREQ: u32 = 32;

/// The numeric values of one document.
#[derive(Clone, Copy)]
pub struct DocValues {
    /// The work or heading that the document was made for.
    pub owner: Id,
    /// The hub, or the work if it has no hub. It is `None` for a heading, which is never a hit.
    pub hit: Option<Id>,
    /// The hit as staff know it, which is also what its copies are kept under. For a heading it is the owner.
    pub family: Id,
    pub edition: Option<Id>,
    pub digest: u64,
    /// The edition's year, or the first that its date allows.
    pub year: Option<i32>,
    /// How many later years the date allows too.
    pub later_years: u16,
    pub pages: Option<u32>,
    pub cited_by: u32,
    /// The day on which it came into the catalog, counted from the start of the era, or 0 if that is unknown.
    pub added: u32,
    /// The part of the score that does not depend on the query.
    pub static_rank: u32,
}

/// The few values that are read for every match. They are kept apart from the others, so that many fit in the
/// processor's cache.
#[derive(Clone, Copy)]
pub struct Grouping {
    /// The hub, or else the work or heading.
    pub hit: Id,
    pub static_rank: u32,
    pub is_heading: bool,
    pub is_in_hub: bool,
}

/// The data that deletions do not change, which is reused from one commit to the next.
struct Columns {
    all_values: Vec<DocValues>,
    groupings: Vec<Grouping>,
    facets: FacetColumns,
    orders: Vec<OnceLock<SortKeys>>,
    terms_by_initial: TermsByInitial,
}

struct TextReaders {
    index: Arc<InvertedIndexReader>,
    norms: FieldNormReader,
}

pub struct Segment {
    /// The number in the snapshot of this segment's first document.
    pub base: Doc,
    pub reader: SegmentReader,
    pub keys: Arc<InvertedIndexReader>,
    pub uses: Arc<InvertedIndexReader>,
    live: Option<AliveBitSet>,
    texts: Vec<TextReaders>,
    columns: Arc<Columns>,
}

impl Segment {
    pub fn open(reader: &SegmentReader, base: Doc, previous: Option<&Self>) -> Result<Self> {
        let text = |text: &TextField| {
            let index = reader.inverted_index(text.field())?;
            let norms = reader.get_fieldnorms_reader(text.field())?;
            Ok(TextReaders { index, norms })
        };
        Ok(Self {
            base,
            reader: reader.clone(),
            keys: reader.inverted_index(KEYS)?,
            uses: reader.inverted_index(USES)?,
            live: reader.alive_bitset().cloned(),
            texts: TextField::ALL.iter().map(text).collect::<Result<_>>()?,
            columns: match previous {
                Some(previous) => previous.columns.clone(),
                None => Arc::new(Columns::load(reader)?),
            },
        })
    }

    /// Returns the number that follows this segment's last document in the snapshot.
    pub fn end(&self) -> Doc {
        self.base + self.reader.max_doc()
    }

    pub fn is_live(&self, doc: DocId) -> bool {
        self.live.as_ref().is_none_or(|live| live.is_alive(doc))
    }

    /// Returns how many documents have a term. A small count is exact, and a large one may include deleted documents.
    ///
    /// A term stays in the dictionary until its segment is merged. Without this, the words of an edition that has just
    /// been suppressed would still steer the correction of typos.
    pub fn doc_freq(&self, list: &InvertedIndexReader, info: &TermInfo) -> Result<u32> {
        if self.live.is_none() || info.doc_freq > self.reader.num_deleted_docs() + MAX_EXACT_DOC_FREQ {
            return Ok(info.doc_freq);
        }
        let mut postings = list.read_postings_from_terminfo(info, IndexRecordOption::Basic)?;
        let mut count = 0;
        while postings.doc() != TERMINATED {
            count += u32::from(self.is_live(postings.doc()));
            if count > MAX_EXACT_DOC_FREQ {
                return Ok(info.doc_freq);
            }
            postings.advance();
        }
        Ok(count)
    }

    pub fn terms_by_initial(&self) -> &TermsByInitial {
        &self.columns.terms_by_initial
    }

    pub fn words(&self, text: TextField) -> &InvertedIndexReader {
        &self.texts[text as usize].index
    }

    pub fn lengths(&self, text: TextField) -> &FieldNormReader {
        &self.texts[text as usize].norms
    }

    /// Returns roughly how many words a field has in a document.
    pub fn length(&self, text: TextField, doc: DocId) -> u32 {
        FieldNormReader::id_to_fieldnorm(self.lengths(text).fieldnorm_id(doc))
    }

    pub fn values(&self, doc: DocId) -> &DocValues {
        &self.columns.all_values[doc as usize]
    }

    /// Returns each document's grouping.
    pub fn groupings(&self) -> &[Grouping] {
        &self.columns.groupings
    }

    pub fn facets(&self, doc: DocId) -> &[Key] {
        self.columns.facets.keys().of(doc)
    }

    pub fn facet_ordinals(&self, kind: KeyKind, ordinals: &Ordinals) -> &MultiValued<u32> {
        self.columns.facets.ordinals(kind, ordinals)
    }

    /// Returns a column of sort keys. Each is loaded on first use, since many serve only for browsing.
    pub fn order(&self, order: SortField) -> Result<&SortKeys> {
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
        let open = |number: &NumericField| {
            Ok(reader.fast_fields().column_opt(number.name())?.unwrap_or_else(|| Column::build_empty_column(count)))
        };
        let columns: Vec<Column<u64>> = NumericField::ALL.iter().map(open).collect::<Result<_>>()?;
        let mut loaded = Self {
            all_values: Vec::with_capacity(count as usize),
            groupings: Vec::with_capacity(count as usize),
            facets: FacetColumns::new(columns[NumericField::Facets as usize].clone()),
            orders: SortField::ALL.iter().map(|_| OnceLock::new()).collect(),
            terms_by_initial: TermsByInitial::default(),
        };
        for doc in 0..count {
            let value = |number: NumericField| columns[number as usize].first(doc);
            let value_u32 = |number: NumericField| value(number).map(|value| value as u32);
            let id = |number: NumericField| Id::try_from(value(number)? as i64).ok();
            let owner =
                id(NumericField::Owner).ok_or_else(|| TantivyError::InternalError("a document has no id".into()))?;
            let hit = id(NumericField::Hit);
            let static_rank = value_u32(NumericField::StaticRank).unwrap_or_default();
            loaded.groupings.push(Grouping {
                hit: hit.unwrap_or(owner),
                static_rank,
                is_heading: hit.is_none(),
                is_in_hub: hit.is_some_and(|hit| hit != owner),
            });
            loaded.all_values.push(DocValues {
                owner,
                hit,
                family: id(NumericField::SuppressedHub).or(hit).unwrap_or(owner),
                edition: id(NumericField::Edition),
                digest: value(NumericField::Digest).unwrap_or_default(),
                year: value_u32(NumericField::Year).map(u32::cast_signed),
                later_years: value(NumericField::LaterYears).unwrap_or_default() as u16,
                pages: value_u32(NumericField::Pages),
                cited_by: value_u32(NumericField::CitedBy).unwrap_or_default(),
                added: value_u32(NumericField::Added).unwrap_or_default(),
                static_rank,
            });
        }
        Ok(loaded)
    }
}
