//! Chooses many copies or patrons, by their scanned codes or by a filter.

use chrono::NaiveDate;
use rustc_hash::{FxHashMap, FxHashSet};
use sea_orm::{ColumnTrait, Condition, QueryFilter, QueryOrder, QuerySelect};
use stemma_db::{ColumnOf, Load, Reader, Record};
use stemma_model::id::Id;
use stemma_model::refusal::Code;

use crate::copies::call_number_key;
use crate::tables::{Item, ItemCondition, Patron, Whereabouts, item, patron};
use crate::{Result, checking, refuse};

const CODES_PER_STATEMENT: usize = 500;

/// Conditions on copies, which must all hold.
#[derive(Clone, Default)]
pub struct CopyFilter {
    pub branch: Option<Id>,
    pub shelf: Option<Id>,
    pub item_type: Option<Id>,
    pub collection: Option<Id>,
    pub mark: Option<ItemCondition>,
    pub first_call_number: Option<String>,
    /// The call numbers that continue this one are included.
    pub last_call_number: Option<String>,
    pub accessioned_since: Option<NaiveDate>,
    /// Only the copies that should be on their shelves, and were last seen before this day.
    pub not_seen_since: Option<NaiveDate>,
}

/// Conditions on patrons, which must all hold.
#[derive(Clone, Default)]
pub struct PatronFilter {
    pub branch: Option<Id>,
    pub category: Option<Id>,
    pub expires_by: Option<NaiveDate>,
}

/// Barcodes or card numbers, or a filter, or the codes that pass a filter.
#[derive(Clone, Default)]
pub struct Selection<F> {
    pub codes: Option<Vec<String>>,
    pub filter: F,
}

pub struct Chosen {
    /// In the order of the codes, or else of the shelf or the alphabet.
    pub ids: Vec<Id>,
    /// The codes that name nothing that passes the filter.
    pub unknown: Vec<String>,
}

impl CopyFilter {
    pub(crate) fn condition(&self) -> Condition {
        use item::Column;
        let key =
            |text: &Option<String>| text.as_deref().map(str::trim).filter(|it| !it.is_empty()).map(call_number_key);
        let first = key(&self.first_call_number);
        let last = key(&self.last_call_number);
        Condition::all()
            .add_option(self.branch.map(|id| Column::BranchId.eq(id)))
            .add_option(self.shelf.map(|id| Column::ShelfId.eq(id)))
            .add_option(self.item_type.map(|id| Column::ItemTypeId.eq(id)))
            .add_option(self.collection.map(|id| Column::CollectionId.eq(id)))
            .add_option(self.mark.map(|mark| Column::Mark.eq(mark)))
            .add_option(last.as_ref().map(|_| Column::CallNumber.is_not_null()))
            .add_option(first.map(|key| Column::ShelfKey.gte(key)))
            .add_option(last.map(|key| Column::ShelfKey.lt(format!("{key}{}", char::MAX))))
            .add_option(self.accessioned_since.map(|day| Column::AccessionDate.gte(day)))
            .add_option(self.not_seen_since.map(is_missing_since))
    }
}

fn is_missing_since(day: NaiveDate) -> Condition {
    use item::Column;
    let absent = [ItemCondition::Lost, ItemCondition::Withdrawn, ItemCondition::DisposedOf, ItemCondition::OnOrder];
    Condition::all()
        .add(Column::Whereabouts.eq(Whereabouts::Shelved))
        .add(Column::Barcode.is_not_null())
        .add(Column::Mark.is_not_in(absent))
        .add(Condition::any().add(Column::LastSeenOn.is_null()).add(Column::LastSeenOn.lt(day)))
}

impl Selection<CopyFilter> {
    pub(crate) async fn choose(&self, db: &dyn Reader, limit: usize) -> Result<Chosen> {
        let columns = (item::Column::BarcodeKey, item::Column::ShelfKey);
        choose::<Item>(db, self.codes.as_deref(), self.filter.condition(), columns, limit).await
    }
}

impl Selection<PatronFilter> {
    pub(crate) async fn choose(&self, db: &dyn Reader, limit: usize) -> Result<Chosen> {
        use patron::Column;
        let condition = Condition::all()
            .add_option(self.filter.branch.map(|id| Column::BranchId.eq(id)))
            .add_option(self.filter.category.map(|id| Column::CategoryId.eq(id)))
            .add_option(self.filter.expires_by.map(|day| Column::ExpiryDate.lte(day)));
        choose::<Patron>(db, self.codes.as_deref(), condition, (Column::CardKey, Column::NameKey), limit).await
    }
}

/// `columns` are the one with the key of a code, and the one to sort by.
async fn choose<T: Record>(
    db: &dyn Reader,
    codes: Option<&[String]>,
    condition: Condition,
    columns: (ColumnOf<T>, ColumnOf<T>),
    limit: usize,
) -> Result<Chosen> {
    let (code_key, sort_key) = columns;
    let too_many = || refuse(Code::LimitReached, "selection", format!("Choose at most {limit} at a time."));
    let passing = || T::find_live().filter(condition.clone()).select_only().column(T::id_column());
    let Some(codes) = codes else {
        if condition.is_empty() {
            return refuse(Code::Invalid, "selection", "Give some barcodes or card numbers, or a condition.");
        }
        let sorted = passing().order_by_asc(sort_key).order_by_asc(T::id_column());
        let ids: Vec<Id> = sorted.limit(limit as u64 + 1).load_values(db).await?;
        return if ids.len() > limit { too_many() } else { Ok(Chosen { ids, unknown: Vec::new() }) };
    };
    if codes.len() > limit {
        return too_many();
    }
    let keys: Vec<String> = codes.iter().map(|code| scanned_key(code)).collect();
    let mut found: FxHashMap<String, Id> = FxHashMap::default();
    for keys in keys.chunks(CODES_PER_STATEMENT) {
        let query = passing().column(code_key).filter(code_key.is_in(keys.to_vec()));
        let rows: Vec<(Id, String)> = query.load_values(db).await?;
        found.extend(rows.into_iter().map(|(id, key)| (key, id)));
    }
    let mut chosen = Chosen { ids: Vec::new(), unknown: Vec::new() };
    let mut taken: FxHashSet<&str> = FxHashSet::default();
    for (code, key) in codes.iter().zip(&keys) {
        if key.is_empty() || !taken.insert(key.as_str()) {
            continue;
        }
        match found.get(key) {
            Some(id) => chosen.ids.push(*id),
            None => chosen.unknown.push(format!("{code:.200}")),
        }
    }
    Ok(chosen)
}

/// A scanner's file may have control characters, which no code has.
fn scanned_key(code: &str) -> String {
    checking::code_key(code.replace(char::is_control, "").trim())
}
