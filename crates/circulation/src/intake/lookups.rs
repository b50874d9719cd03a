//! Finds the branches, shelves, vendors, item types and collections that a file names, and creates those that are new.

use rustc_hash::FxHashMap;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder};
use stemma_cataloging::dependents::ImportedCopy;
use stemma_cataloging::import::jobs::{self, Job, State};
use stemma_db::{ColumnOf, LoadModels, Record};
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};
use stemma_model::stated::{CopyField, Shape};

use super::{Intake, journal};
use crate::editing::Editable;
use crate::tables::{
    Branch, Collection, ItemType, Shelf, Vendor, Zone, collection, import_change, is_among, item_type, load_first,
    shelf, vendor,
};
use crate::{Result, Transaction, checking};

/// More than this are surely no branches, but a column or subfield that means something else.
const MAX_CREATED_BRANCHES: usize = 1_000;

/// What one step of an import has looked up.
pub struct Lookups {
    pub branches: Vec<Branch>,
    /// Whether the library had no branch before this import, once that has been needed.
    had_no_branch: Option<bool>,
    /// Ids by kind, by branch for a shelf, and by the name in the file.
    named: FxHashMap<(Kind, Option<Id>, String), Id>,
    /// What the present row has created, and would lose if it were refused.
    created: Vec<Id>,
}

/// A text that a file gives for a shelf, a vendor, an item type or a collection.
struct Name<'a> {
    text: &'a str,
    code_key: String,
    name_key: String,
}

/// The branch that a record belongs to, the key of its code and the key of its name.
type RecordKeys<'a> = (Option<Id>, Option<&'a str>, &'a str);

impl Lookups {
    pub async fn load(tx: &Transaction<'_>) -> Result<Self> {
        let branches = Branch::find_live().load(tx.db()).await?;
        Ok(Self { branches, had_no_branch: None, named: FxHashMap::default(), created: Vec::new() })
    }

    /// Forgets what the present row had created before it was rolled back.
    pub async fn forget_created(&mut self, tx: &Transaction<'_>) -> Result<()> {
        if !self.created.is_empty() {
            self.branches = Branch::find_live().load(tx.db()).await?;
            self.named.retain(|_, id| !self.created.contains(id));
        }
        Ok(())
    }

    pub fn keep_created(&mut self) {
        self.created.clear();
    }

    /// Finds the oldest category, region or school that has a code or a name, and remembers it.
    pub async fn existing<T: Record>(
        &mut self,
        tx: &Transaction<'_>,
        text: &str,
        code_key: Option<ColumnOf<T>>,
        name_key: ColumnOf<T>,
    ) -> Result<Option<Id>> {
        let key = (T::KIND, None, text.to_owned());
        if !self.named.contains_key(&key) {
            let mut known = None;
            if let Some(code_key) = code_key {
                known = load_first::<T>(tx.db(), code_key.eq(checking::code_key(text))).await?;
            }
            if known.is_none() {
                known = load_first::<T>(tx.db(), name_key.eq(checking::name_key(text))).await?;
            }
            self.named.extend(known.map(|known| (key.clone(), known.id())));
        }
        Ok(self.named.get(&key).copied())
    }

    /// Remembers which of some records, which are in id order, each text names first.
    fn remember<T: Record>(&mut self, names: &[Name<'_>], records: &[T], keys: fn(&T) -> RecordKeys<'_>) {
        for record in records {
            let (branch, code_key, name_key) = keys(record);
            for name in names.iter().filter(|it| it.name_key == name_key || Some(it.code_key.as_str()) == code_key) {
                self.named.entry((T::KIND, branch, name.text.to_owned())).or_insert(record.id());
            }
        }
    }

    pub fn branch(&self, code_or_name: &str) -> Option<&Branch> {
        let code_key = checking::code_key(code_or_name);
        self.branches.iter().find(|it| it.code_key == code_key).or_else(|| {
            let name_key = checking::name_key(code_or_name);
            self.branches.iter().find(|it| it.name_key == name_key)
        })
    }
}

impl Intake<'_> {
    /// Loads the shelves, vendors, item types and collections that a batch of copies names.
    pub(super) async fn load_named(&mut self, tx: &Transaction<'_>, copies: &[&ImportedCopy]) -> Result<()> {
        let cache = &mut self.copies.cache;
        cache.branches.extend(self.lookups.branches.iter().cloned());

        let names = names_in(copies, CopyField::Shelf);
        let shelves = load_with_names::<Shelf>(tx, &names, None, shelf::Column::NameKey).await?;
        self.lookups.remember(&names, &shelves, |it| (Some(it.branch_id), None, it.name_key.as_str()));
        cache.shelves.extend(shelves);

        let names = names_in(copies, CopyField::Vendor);
        let vendors = load_with_names::<Vendor>(tx, &names, None, vendor::Column::NameKey).await?;
        self.lookups.remember(&names, &vendors, |it| (None, None, it.name_key.as_str()));
        cache.vendors.extend(vendors);

        let names = names_in(copies, CopyField::ItemType);
        let code_key = Some(item_type::Column::CodeKey);
        let types = load_with_names::<ItemType>(tx, &names, code_key, item_type::Column::NameKey).await?;
        self.lookups.remember(&names, &types, |it| (None, Some(it.code_key.as_str()), it.name_key.as_str()));
        cache.item_types.extend(types);

        let names = names_in(copies, CopyField::Collection);
        let code_key = Some(collection::Column::CodeKey);
        let collections = load_with_names::<Collection>(tx, &names, code_key, collection::Column::NameKey).await?;
        self.lookups.remember(&names, &collections, |it| (None, Some(it.code_key.as_str()), it.name_key.as_str()));
        cache.collections.extend(collections);
        Ok(())
    }

    /// Finds the stated branch, or else the default, or else the only one. The inner error tells the user what to do.
    pub(super) async fn branch_or_default(
        &mut self,
        tx: &mut Transaction<'_>,
        stated: Option<&str>,
        shape: Shape,
    ) -> Result<Result<Id, String>> {
        let default = self.options.default_branch.as_deref();
        for name in [stated, default].into_iter().flatten() {
            if let Some(branch) = self.branch(tx, name, shape).await? {
                return Ok(Ok(branch));
            }
        }
        Ok(match (default.or(stated), self.lookups.branches.as_slice()) {
            (Some(code), _) => {
                Err(format!("the branch {code:.60} does not exist: create it, or give --branch or --create-branches"))
            }
            (None, [only]) => Ok(only.id),
            (None, _) => Err("no branch is named: give --branch".into()),
        })
    }

    /// Finds a branch. It is created if the user asked for that, or if Koha's export comes to a library that had none.
    pub(super) async fn branch(&mut self, tx: &mut Transaction<'_>, name: &str, shape: Shape) -> Result<Option<Id>> {
        if let Some(known) = self.lookups.branch(name) {
            return Ok(Some(known.id));
        }
        let may_create = self.options.creates_branches || (shape == Shape::Koha && self.had_no_branch(tx).await?);
        if !may_create || self.lookups.branches.len() >= MAX_CREATED_BRANCHES {
            return Ok(None);
        }
        let time_zone = local_time_zone();
        let branch = Branch { code: name.into(), name: name.into(), time_zone, ..Branch::default() };
        let branch = self.create(tx, branch).await?;
        self.warnings.push(format!(
            "the branch {name:.60} was created, with this machine's time zone, {time_zone}: check its name and hours"
        ));
        Ok(Some(self.lookups.branches.push_mut(branch).id))
    }

    /// An import that was interrupted counts as the start of the next one from its source.
    async fn had_no_branch(&mut self, tx: &Transaction<'_>) -> Result<bool> {
        if self.lookups.had_no_branch.is_none() {
            let ids: Vec<Id> = self.lookups.branches.iter().map(|branch| branch.id).collect();
            let changes =
                import_change::Entity::find().filter(is_among(tx.db(), import_change::Column::RecordId, &ids));
            let mut created = 0;
            for change in changes.load(tx.db()).await? {
                let is_unfinished = |job: Job| {
                    job.source == self.run.source && matches!(job.state, State::Running | State::Interrupted)
                };
                if change.import_id == self.run.import
                    || jobs::load(tx.db(), change.import_id).await?.is_some_and(is_unfinished)
                {
                    created += 1;
                }
            }
            self.lookups.had_no_branch = Some(created == ids.len());
        }
        Ok(self.lookups.had_no_branch == Some(true))
    }

    pub(super) async fn shelf(&mut self, tx: &mut Transaction<'_>, branch_id: Id, name: &str) -> Result<Id> {
        let key = (Kind::Shelf, Some(branch_id), name.to_owned());
        if let Some(id) = self.lookups.named.get(&key) {
            return Ok(*id);
        }
        let is_it = Condition::all()
            .add(shelf::Column::BranchId.eq(branch_id))
            .add(shelf::Column::NameKey.eq(checking::name_key(name)));
        let new = Shelf { branch_id, name: name.into(), ..Shelf::default() };
        self.find_or_create(tx, key, is_it, new).await
    }

    /// Finds the vendor, item type or collection that has a name or a code.
    pub(super) async fn named(&mut self, tx: &mut Transaction<'_>, kind: Kind, text: &str) -> Result<Id> {
        let key = (kind, None, text.to_owned());
        if let Some(id) = self.lookups.named.get(&key) {
            return Ok(*id);
        }
        let (code, name) = (text.to_owned(), text.to_owned());
        let (code_key, name_key) = (checking::code_key(text), checking::name_key(text));
        let any = Condition::any();
        match kind {
            Kind::ItemType => {
                let is_it =
                    any.add(item_type::Column::CodeKey.eq(code_key)).add(item_type::Column::NameKey.eq(name_key));
                self.find_or_create(tx, key, is_it, ItemType { code, name, ..ItemType::default() }).await
            }
            Kind::Collection => {
                let is_it =
                    any.add(collection::Column::CodeKey.eq(code_key)).add(collection::Column::NameKey.eq(name_key));
                self.find_or_create(tx, key, is_it, Collection { code, name, ..Collection::default() }).await
            }
            _ => {
                let is_it = any.add(vendor::Column::NameKey.eq(name_key));
                self.find_or_create(tx, key, is_it, Vendor { name, ..Vendor::default() }).await
            }
        }
    }

    async fn find_or_create<T: Editable>(
        &mut self,
        tx: &mut Transaction<'_>,
        key: (Kind, Option<Id>, String),
        is_it: Condition,
        new: T,
    ) -> Result<Id> {
        let id = match load_first::<T>(tx.db(), is_it).await? {
            Some(known) => known.id(),
            None => self.create(tx, new).await?.id(),
        };
        self.lookups.named.insert(key, id);
        Ok(id)
    }

    async fn create<T: Editable>(&mut self, tx: &mut Transaction<'_>, record: T) -> Result<T> {
        self.begin_writing(tx).await?;
        let record = tx.create(record).await?;
        self.lookups.created.push(record.id());
        journal::append(tx, self.run.import, record.id(), import_change::Change::Created).await?;
        Ok(record)
    }
}

fn names_in<'a>(copies: &[&'a ImportedCopy], field: CopyField) -> Vec<Name<'a>> {
    let texts = distinct(copies.iter().filter_map(|copy| copy.stated.get(field)));
    let name = |text| Name { text, code_key: checking::code_key(text), name_key: checking::name_key(text) };
    texts.into_iter().map(name).collect()
}

/// Loads the live records that have one of some codes or names, in id order.
async fn load_with_names<T: Record>(
    tx: &Transaction<'_>,
    names: &[Name<'_>],
    code_key: Option<ColumnOf<T>>,
    name_key: ColumnOf<T>,
) -> Result<Vec<T>> {
    if names.is_empty() {
        return Ok(Vec::new());
    }
    let code_keys: Vec<String> = names.iter().map(|it| it.code_key.clone()).collect();
    let name_keys: Vec<String> = names.iter().map(|it| it.name_key.clone()).collect();
    let is_named = Condition::any().add(name_key.is_in(name_keys)).add_option(code_key.map(|it| it.is_in(code_keys)));
    Ok(T::find_live().filter(is_named).order_by_asc(T::id_column()).load(tx.db()).await?)
}

/// Returns the zone in `TZ`, or else the system's, or else UTC.
fn local_time_zone() -> Zone {
    let names = std::env::var("TZ").ok().into_iter().chain(iana_time_zone::get_timezone().ok());
    names.into_iter().find_map(|name| name.trim_start_matches(':').parse().ok()).unwrap_or_default()
}
