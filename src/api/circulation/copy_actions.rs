//! Entering, marking, weeding and deleting copies.

use async_graphql::ID;

use super::Item;
use super::copies::{ItemCreateInput, ItemMark, ItemUpdateInput};
use super::money::Receipt;
use crate::records::{ParseId, actions, at_desk};
use crate::scalars::Money;
use stemma_cataloging::lineage::Lineage;
use stemma_circulation::refuse;
use stemma_circulation::tables::{self, ItemCondition, ItemKind};
use stemma_model::distinct;
use stemma_model::refusal::Code;

const MAX_AT_ONCE: usize = 100;

actions! {
    CopyMutation |request, input| {
        /// Adds a copy of an edition.
        for Staff ItemCreate => { /** The new copy. */ item: Item, } = at_desk!(request, |tx| {
            let mut item = stemma_circulation::copies::new_item(&mut tx, input.branch_id.parse_id()).await?;
            let edition = Lineage::of(tx.write.sql(), input.instance_id.parse_id()).await?.and_then(|it| it.edition);
            item.kind = ItemKind::usual(&edition.map(|it| it.formats).unwrap_or_default(), input.url.is_some());
            item.mark = if input.reference_only == Some(true) { ItemCondition::ReferenceOnly } else { ItemCondition::Circulating };
            item.entered_under = Some(input.instance_id.parse_id());
            input.fill(&mut item);
            stemma_circulation::copies::keep_item(&mut tx, &mut item, None).await?;
            item.into()
        });

        /// Changes a copy, or moves it to another shelf, branch or edition. At a new branch it starts unshelved.
        for Staff ItemUpdate => { /** The copy as it now is. */ item: Item, } = at_desk!(request, |tx| {
            let before: tables::Item = tx.find(input.item_id.parse_id(), "itemId").await?;
            let mut item = before.clone();
            item.shelf_id.take_if(|_| input.branch_id.parse_id().is_some_and(|branch| branch != before.branch_id));
            item.entered_under = input.instance_id.parse_id().or(item.entered_under);
            input.fill(&mut item);
            stemma_circulation::copies::keep_item(&mut tx, &mut item, Some(&before)).await?;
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
        } = at_desk!(request, |tx| {
            let (item, refund) = stemma_circulation::copies::mark_item(&mut tx, input.item_id.parse_id(), input.mark.into(), input.charge.map(|it| it.0)).await?;
            (item.into(), refund.map(Into::into))
        });

        /// Marks weeded copies as disposed of, all or none, so that a clerk can delete them.
        for Librarian ItemsDispose {
            /// At most 100 copies.
            item_ids: Vec<ID>,
        } => { /** The copies. */ items: Vec<Item>, } = at_desk!(request, |tx| {
            if input.item_ids.len() > MAX_AT_ONCE {
                refuse::<()>(Code::Invalid, "itemIds", format!("Give at most {MAX_AT_ONCE} copies at a time."))?;
            }
            let mut items = Vec::new();
            for id in distinct(input.item_ids.parse_id()) {
                items.push(stemma_circulation::copies::mark_item(&mut tx, id, ItemCondition::DisposedOf, None).await?.0.into());
            }
            items
        });

        /// Deletes a copy that has no open loan, hold or debt. A clerk can delete one that is disposed of or was never
        /// lent, and a librarian any.
        for Clerk ItemDelete {
            /// The copy.
            item_id: ID,
        } => { /** The deleted copy, which can be restored for 30 days. */ item: Item, } =
            at_desk!(request, |tx| stemma_circulation::copies::delete_item(&mut tx, input.item_id.parse_id()).await?.into());

        /// Brings back a copy that was deleted in the last 30 days.
        for Clerk ItemRestore {
            /// The copy, from `deletedItems`.
            item_id: ID,
        } => { /** The copy. */ item: Item, } =
            at_desk!(request, |tx| stemma_circulation::copies::restore_item(&mut tx, input.item_id.parse_id()).await?.into());
    }
}
