//! The copies as Koha's 952 describes them.

use futures_util::future::BoxFuture;
use rustc_hash::FxHashMap;
use sea_orm::{QueryFilter, QueryOrder};
use stemma_cataloging::copies::{Copies, ItemFields};
use stemma_db::{Database, Load, LoadModels, Reader, Record, Result};
use stemma_model::copy::PublicCopy;
use stemma_model::id::Id;

use super::{Names, text};
use crate::tables::{Branch, Item, ItemCondition, is_among, item, load_map, loan, subquery};

/// Gives a MARC export every live copy as a 952, even a withdrawn one, and none as an 852. It is only for staff.
pub struct KohaCopies;

impl Copies for KohaCopies {
    fn all_ids<'a>(&'a self, _: &'a Database) -> BoxFuture<'a, Result<Vec<Id>>> {
        Box::pin(async { Ok(Vec::new()) })
    }

    fn by_ids<'a>(&'a self, _: &'a Database, _: &'a [Id]) -> BoxFuture<'a, Result<Vec<PublicCopy>>> {
        Box::pin(async { Ok(Vec::new()) })
    }

    fn of_editions<'a>(&'a self, _: &'a Database, _: &'a [Id]) -> BoxFuture<'a, Result<Vec<PublicCopy>>> {
        Box::pin(async { Ok(Vec::new()) })
    }

    fn item_fields<'a>(&'a self, database: &'a Database, editions: &'a [Id]) -> BoxFuture<'a, Result<ItemFields>> {
        Box::pin(load_fields(database.reader(), editions))
    }

    fn is_deleted<'a>(&'a self, _: &'a Database, _: Id) -> BoxFuture<'a, Result<bool>> {
        Box::pin(async { Ok(false) })
    }
}

async fn load_fields(db: &dyn Reader, editions: &[Id]) -> Result<ItemFields> {
    let items = Item::find_live().filter(is_among(db, item::Column::InstanceId, editions));
    let items: Vec<Item> = items.order_by_asc(item::Column::Id).load(db).await?;
    let ids: Vec<Id> = items.iter().map(|item| item.id).collect();
    let mut loan_counts: FxHashMap<Id, i32> = FxHashMap::default();
    let lent: Vec<Id> =
        subquery(loan::Column::ItemId, is_among(db, loan::Column::ItemId, &ids)).load_values(db).await?;
    for id in lent {
        *loan_counts.entry(id).or_default() += 1;
    }
    let branches = load_map::<Branch>(db, items.iter().map(|item| item.seen_at_id).collect()).await?;
    let names = Names::load(db).await?;

    let mut fields = ItemFields::default();
    for item in &items {
        let loans = item.earlier_loans.saturating_add(loan_counts.get(&item.id).copied().unwrap_or(0));
        let subfields = subfields(item, &names, branches.get(&item.seen_at_id), loans);
        fields.entry(item.instance_id.unwrap_or_default()).or_default().push(subfields);
    }
    Ok(fields)
}

fn subfields(item: &Item, names: &Names, holder: Option<&Branch>, loans: i32) -> Vec<(char, String)> {
    let usual = item.usual_placement();
    let flag = |marks: &[ItemCondition]| u8::from(marks.contains(&item.mark)).to_string();
    let not_for_loan = match item.mark {
        ItemCondition::OnOrder | ItemCondition::InProcess => "-1".to_owned(),
        _ => flag(&[ItemCondition::ReferenceOnly, ItemCondition::Unavailable]),
    };
    vec![
        ('0', flag(&[ItemCondition::Withdrawn, ItemCondition::DisposedOf])),
        ('1', flag(&[ItemCondition::Lost])),
        ('3', text(item.materials.as_ref())),
        ('4', flag(&[ItemCondition::Damaged])),
        ('5', text((item.mark == ItemCondition::Restricted || item.needs_sign_in).then_some(1))),
        ('7', not_for_loan),
        ('8', names.of(item.collection_id)),
        ('9', i64::from(item.id).to_string()),
        ('a', names.of(usual.branch)),
        ('b', names.of(item.seen_at_id)),
        ('c', names.of(usual.shelf)),
        ('d', text(item.known_accession_date())),
        ('e', names.of(item.vendor_id)),
        ('g', text(item.price)),
        ('h', text(item.volume.as_ref())),
        ('i', item.accession_number.clone()),
        ('k', text(item.is_hidden.then_some("hidden"))),
        ('l', loans.to_string()),
        ('o', text(item.call_number.as_ref())),
        ('p', text(item.barcode.as_ref())),
        ('q', text(item.due_at.zip(holder).map(|(due_at, branch)| branch.day_of(due_at)))),
        ('r', text(item.last_seen_on)),
        ('s', text(item.last_lent_on)),
        ('t', text(item.copy_number.as_ref())),
        ('u', text(item.url.as_ref())),
        ('v', text(item.replacement_price)),
        ('x', text(item.note.as_ref())),
        ('y', names.of(usual.item_type)),
        ('z', text(item.public_note.as_ref())),
    ]
}
