//! Keeps copies and holds with their titles when the catalog changes.
//!
//! Each remembers the id that it was first given to, and goes wherever that id now leads. So an undo brings it back.

use std::collections::hash_map::Entry;

use futures_util::future::BoxFuture;
use rustc_hash::FxHashMap;

use crate::actor::Actor;
use crate::holds;
use crate::stock::{Claim, Copy, Stock};
use crate::tables::{Hold, Item};
use crate::{Clock, Error, Result, Transaction, counted, intake};
use stemma_cataloging::dependents::{Arrival, Dependents, Moved, Reception};
use stemma_cataloging::lineage::Lineage;
use stemma_db::Write;
use stemma_db::query::{Reader, sql};
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};

#[derive(Default)]
pub struct Follower {
    /// The code of the branch for what is imported with none that exists.
    pub default_branch: Option<String>,
    /// The server's. The command line has the real time.
    pub clock: Clock,
    pub sends_mail: bool,
}

impl super::Circulation {
    pub fn follower(&self, default_branch: Option<String>) -> Follower {
        Follower { default_branch, clock: self.clock, sends_mail: self.mailer.is_some() }
    }
}

impl Dependents for Follower {
    fn uses<'a>(&'a self, write: &'a Write, ids: &'a [Id]) -> BoxFuture<'a, stemma_db::Result<Vec<String>>> {
        Box::pin(uses(write.sql(), ids, self.clock))
    }

    fn follow<'a>(&'a self, write: &'a mut Write, moved: &'a Moved) -> BoxFuture<'a, stemma_db::Result<()>> {
        Box::pin(async {
            let mut tx = Transaction::new(write, self.clock.now(), Actor::SYSTEM);
            tx.sends_mail = self.sends_mail;
            follow(&mut tx, moved).await.map_err(failure)?;
            tx.commit().await
        })
    }

    fn take_in<'a>(
        &'a self,
        write: &'a mut Write,
        arrivals: &'a [Arrival],
    ) -> BoxFuture<'a, stemma_db::Result<Vec<Reception>>> {
        Box::pin(async {
            let mut tx = Transaction::new(write, self.clock.now(), Actor::SYSTEM);
            let receptions =
                intake::take_in(&mut tx, arrivals, self.default_branch.as_deref()).await.map_err(failure)?;
            tx.commit().await.map(|()| receptions)
        })
    }
}

/// The server itself is refused nothing.
fn failure(cause: Error) -> stemma_db::Error {
    match cause {
        Error::Database(cause) => cause,
        other => stemma_db::Error::Damaged(other.to_string()),
    }
}

async fn uses(sql: &dyn Reader, ids: &[Id], clock: Clock) -> stemma_db::Result<Vec<String>> {
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    let copies: Vec<Item> =
        sql.select(sql!("(instance_id IN ? OR work_id IN ? OR family_id IN ?)", ids, ids, ids)).await?;
    let mut families: Vec<Id> = copies.iter().map(|item| item.family_id).collect();
    families.extend(
        sql.values::<Id>(sql!("SELECT family_id FROM hold WHERE closed_at IS NULL AND target_id IN ?", ids)).await?,
    );
    let stocks = Stock::of_each(sql, &distinct(families), clock.now()).await?;

    let goes = |copy: &Copy| copies.iter().any(|item| item.id == copy.id);
    let mut holds = 0;
    for stock in stocks.values() {
        let depends = |claim: &&Claim| {
            let serves = |copy: &&Copy| claim.item.map_or_else(|| claim.fits(copy), |item| item == copy.id);
            let serving: Vec<&Copy> = stock.copies.iter().filter(serves).collect();
            ids.contains(&claim.target) || !serving.is_empty() && serving.into_iter().all(goes)
        };
        holds += stock.claims.iter().filter(depends).count();
    }
    let lent: Vec<&str> =
        copies.iter().filter(|it| it.due_at.is_some()).filter_map(|it| it.barcode.as_deref()).collect();
    let reasons = [
        (!lent.is_empty())
            .then(|| format!("It has {} on loan: {:.200}.", counted(lent.len(), "copy", "copies"), lent.join(", "))),
        (holds > 0).then(|| format!("It has {}.", counted(holds, "open hold", "open holds"))),
    ];
    Ok(reasons.into_iter().flatten().collect())
}

async fn follow(tx: &mut Transaction<'_>, Moved { ids, has_revived }: &Moved) -> Result<()> {
    let ids = ids.as_slice();
    let strays = if *has_revived { "OR instance_id IS NULL OR instance_id <> entered_under" } else { "" };
    // Deleted copies follow too, so that they can be restored and their loans still count for their work.
    let copies = sql!(format!("SELECT * FROM item WHERE work_id IN ? OR entered_under IN ? {strays}"), ids, ids);
    let copies: Vec<Item> = tx.sql().all(copies).await?;
    let families: Vec<Id> = distinct(copies.iter().map(|item| item.family_id).chain(ids.iter().copied()));
    let strays = if *has_revived { "OR placed_on <> target_id" } else { "" };
    let holds = format!("closed_at IS NULL AND (family_id IN ? OR placed_on IN ? {strays})");
    let holds: Vec<Hold> = tx.sql().select(sql!(holds, families.as_slice(), ids)).await?;
    let families: Vec<Id> = distinct(holds.iter().map(|hold| hold.family_id));
    let stocks = Stock::of_each(tx.sql(), &families, tx.now).await?;

    let mut lineages = FxHashMap::<Id, Option<Lineage>>::default();
    for before in copies {
        let (mut item, edition) = (before.clone(), before.entered_under.unwrap_or_default());
        if let Entry::Vacant(unknown) = lineages.entry(edition) {
            let lineage = Lineage::of(tx.write.sql(), edition).await?.filter(|it| it.id.kind() == Kind::Instance);
            unknown.insert(lineage);
        }
        item.stand_under(lineages[&edition].as_ref());
        if item != before {
            tx.save_described(&mut item, Some(&before)).await?;
        }
    }
    for hold in holds {
        let stock = stocks.get(&hold.family_id);
        carry(tx, hold, stock).await?;
    }
    // Those who watch a title's availability learn that it has another family.
    lineages.values().flatten().for_each(|lineage| tx.touch(lineage.family));
    Ok(())
}

/// `former` is the hold's stock before the change. If every copy that it waited for has left, it goes with them.
async fn carry(tx: &mut Transaction<'_>, before: Hold, former: Option<&Stock>) -> Result<()> {
    let claim = Claim::of(&before, tx.now);
    let awaited = former.and_then(|stock| stock.copies.iter().find(|copy| claim.fits(copy))).map(|copy| copy.id);
    let mut target = holds::target(tx, before.placed_on).await?;
    if let Some(awaited) = tx.sql().live::<Item>(before.item_id.or(awaited)).await?
        && before.placed_on.kind() <= Kind::Work
    {
        let stock = Stock::of(tx.sql(), target.as_ref().map_or(awaited.id, |it| it.family), tx.now).await?;
        let claim = Claim { target: target.as_ref().map_or(awaited.id, |it| it.id), ..claim };
        if target.is_none() || !stock.copies.iter().any(|copy| claim.fits(copy)) {
            let with_it = if before.target_id.kind() == Kind::Hub { Some(awaited.family_id) } else { awaited.work_id };
            target = holds::target(tx, with_it.unwrap_or(awaited.id)).await?;
        }
    }
    let Some(target) = target else { return holds::call_off(tx, before).await };
    let hold = Hold { target_id: target.id, family_id: target.family, title: target.title, ..before.clone() };
    if hold != before {
        tx.touch(before.family_id);
        tx.save_hold(&hold).await?;
    }
    Ok(())
}
