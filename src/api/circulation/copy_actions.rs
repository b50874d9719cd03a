//! Entering, marking, weeding and deleting copies.

use async_graphql::ID;

use super::Item;
use super::copies::{ItemCreateInput, ItemMark, ItemUpdateInput};
use super::money::Receipt;
use crate::api::records::{Named, actions, at_desk};
use crate::catalog::lineage::Lineage;
use crate::circulation::refuse;
use crate::circulation::tables::{self, ItemKind, Mark};
use crate::model::distinct;
use crate::model::money::Money;
use crate::model::refusal::Code;

const MOST_AT_ONCE: usize = 100;

actions! {
    CopyMutation |visit, input| {
        /// Adds a copy of an edition.
        for Staff ItemCreate => { /** The new copy. */ item: Item, } = at_desk!(visit, |desk| {
            let mut item = desk.new_item(input.branch_id.named()).await?;
            let edition = Lineage::of(desk.write.sql(), input.instance_id.named()).await?.and_then(|it| it.edition);
            item.kind = ItemKind::usual(&edition.map(|it| it.formats).unwrap_or_default(), input.url.is_some());
            item.mark = if input.reference_only == Some(true) { Mark::ReferenceOnly } else { Mark::Circulating };
            item.entered_under = Some(input.instance_id.named());
            input.fill(&mut item);
            desk.keep_item(&mut item, None).await?;
            item.into()
        });

        /// Changes a copy, or moves it to another shelf, branch or edition. At a new branch it starts unshelved.
        for Staff ItemUpdate => { /** The copy as it now is. */ item: Item, } = at_desk!(visit, |desk| {
            let before: tables::Item = desk.find(input.item_id.named(), "itemId").await?;
            let mut item = before.clone();
            item.shelf_id.take_if(|_| input.branch_id.named().is_some_and(|branch| branch != before.branch_id));
            item.entered_under = input.instance_id.named().or(item.entered_under);
            input.fill(&mut item);
            desk.keep_item(&mut item, Some(&before)).await?;
            item.into()
        });

        /// Marks a copy, or clears its mark with `CIRCULATING`. One that is lost while on loan is charged to the
        /// patron, and the charge is taken back if it turns up.
        for Clerk ItemMark {
            /// The copy.
            item_id: ID,
            /// What to say of it. Only a librarian gives or clears `DISPOSED_OF`.
            mark: ItemMark,
            /// What to charge for a loss. The default is its price, or else the category's `lostFee`. Only a
            /// librarian charges less.
            charge: Option<Money>,
        } => {
            /** The copy as it now is. */ item: Item,;
            /** Money to hand back, for a copy that has been found. */ refund: Receipt,
        } = at_desk!(visit, |desk| {
            let (item, refund) = desk.mark_item(input.item_id.named(), input.mark.into(), input.charge).await?;
            (item.into(), refund.map(Into::into))
        });

        /// Marks weeded copies as disposed of, all or none, so that a clerk can delete them.
        for Librarian ItemsDispose {
            /// At most 100 copies.
            item_ids: Vec<ID>,
        } => { /** The copies. */ items: Vec<Item>, } = at_desk!(visit, |desk| {
            if input.item_ids.len() > MOST_AT_ONCE {
                refuse::<()>(Code::Invalid, "itemIds", format!("Give at most {MOST_AT_ONCE} copies at a time."))?;
            }
            let mut items = Vec::new();
            for id in distinct(input.item_ids.named()) {
                items.push(desk.mark_item(id, Mark::DisposedOf, None).await?.0.into());
            }
            items
        });

        /// Deletes a copy that has no open loan, hold or debt. A clerk can delete one that is disposed of or was never
        /// lent, and a librarian any.
        for Clerk ItemDelete {
            /// The copy.
            item_id: ID,
        } => { /** The deleted copy, which can be restored for 30 days. */ item: Item, } =
            at_desk!(visit, |desk| desk.delete_item(input.item_id.named()).await?.into());

        /// Brings back a copy that was deleted in the last 30 days.
        for Clerk ItemRestore {
            /// The copy, from `deletedItems`.
            item_id: ID,
        } => { /** The copy. */ item: Item, } =
            at_desk!(visit, |desk| desk.restore_item(input.item_id.named()).await?.into());
    }
}
