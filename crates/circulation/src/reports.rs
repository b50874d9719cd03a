//! Reports on loans, fines and holds.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use chrono::{Datelike, NaiveDate};
use rustc_hash::FxHashMap;

use crate::Circulation;
use crate::dataset::{Dataset, Line, line_of};
use crate::stock::{Claim, Stock};
use crate::tables::{Branch, Category, Charge, ChargeReason, EntryKind, HoldStatus, Item, Loan, Patron};
use stemma_cataloging::store;
use stemma_db::Result;
use stemma_db::query::{Query, Reader, Record, column, sql};
use stemma_model::distinct;
use stemma_model::entity::{Document, Work};
use stemma_model::id::Id;
use stemma_model::money::Money;

const ENTITIES_AT_ONCE: usize = 2_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Grouping {
    Day,
    Week,
    Month,
    Year,
    Branch,
    Category,
    Subject,
}

/// Days are those of the branch concerned, and both ends are included.
#[derive(Clone, Copy, Default)]
pub struct Scope {
    pub from: Option<NaiveDate>,
    pub to: Option<NaiveDate>,
    pub branch: Option<Id>,
}

#[derive(Clone, Copy)]
pub enum Report {
    Loans(Grouping, Scope),
    MostBorrowed(Scope, usize),
    Overdue(Option<Id>),
    Fines(Scope),
    Debts,
    PatronHistory(Id),
    CopyHistory(Id),
    /// With the least number of holds for each copy.
    HoldPressure(f64),
}

impl Scope {
    fn of_loans(self) -> Query {
        let dated = sql!("WHERE TRUE").and_given("lent_on >= ?", self.from).and_given("lent_on <= ?", self.to);
        dated.and_given("loan.branch_id = ?", self.branch)
    }
}

impl Circulation {
    pub async fn report(&self, report: Report) -> Result<Dataset> {
        match report {
            Report::Loans(Grouping::Branch, scope) => self.loans_by::<Branch>("Branch", scope, |it| &it.name).await,
            Report::Loans(Grouping::Category, scope) => {
                self.loans_by::<Category>("Category", scope, |it| &it.name).await
            }
            Report::Loans(Grouping::Subject, scope) => self.loans_by_subject(scope).await,
            Report::Loans(period, scope) => self.loans_by_period(period, scope).await,
            Report::MostBorrowed(scope, size) => {
                let counts = self.loans_of_copies("CASE WHEN work_id IS NOT NULL THEN family_id END", scope).await?;
                Ok(Dataset::new("Most borrowed works", &["Work", "Loans"], self.ranked(counts, size).await?))
            }
            Report::Overdue(branch) => {
                let overdue =
                    sql!("returned_at IS NULL AND due_at < ?", self.clock.now()).and_given("branch_id = ?", branch);
                self.loans("Overdue loans", overdue.then(sql!("ORDER BY due_at, id"))).await
            }
            Report::PatronHistory(id) => {
                self.loans("A patron's loans", sql!("patron_id = ? ORDER BY lent_at, id", id)).await
            }
            Report::CopyHistory(id) => self.loans("A copy's loans", sql!("item_id = ? ORDER BY lent_at, id", id)).await,
            Report::Fines(scope) => self.fines(scope).await,
            Report::Debts => self.debts().await,
            Report::HoldPressure(ratio) => self.hold_pressure(ratio).await,
        }
    }

    fn reader(&self) -> &dyn Reader {
        self.database.reader()
    }

    async fn by_id<T: Record>(&self, ids: Vec<Id>) -> Result<FxHashMap<Id, T>> {
        Ok(self.reader().under::<T>("id", &distinct(ids), "TRUE").await?.into_iter().map(|it| (it.id(), it)).collect())
    }

    /// The first two columns of each row.
    async fn counts<K: sea_orm::TryGetable>(&self, query: Query) -> Result<Vec<(K, i64)>> {
        let rows = self.reader().fetch(query).await?;
        rows.iter().map(|row| Ok((row.try_get_by_index(0)?, row.try_get_by_index(1)?))).collect()
    }

    async fn loans_by_period(&self, period: Grouping, scope: Scope) -> Result<Dataset> {
        let days = sql!("SELECT lent_on, COUNT(*) FROM loan").then(scope.of_loans()).then(sql!("GROUP BY lent_on"));
        let mut counts = BTreeMap::<String, i64>::new();
        for (day, count) in self.counts::<NaiveDate>(days).await? {
            let label = match period {
                Grouping::Year => day.year().to_string(),
                Grouping::Month => day.format("%Y-%m").to_string(),
                Grouping::Week => day.format("%G-W%V").to_string(),
                _ => day.to_string(),
            };
            *counts.entry(label).or_default() += count;
        }
        let rows = counts.into_iter().map(|(label, count)| line_of![None; label, count]);
        Ok(Dataset::new("Loans by period", &["Period", "Loans"], rows))
    }

    async fn loans_by<T: Record>(
        &self,
        heading: &'static str,
        scope: Scope,
        name: fn(&T) -> &String,
    ) -> Result<Dataset> {
        let groups =
            sql!(format!("SELECT {}_id, COUNT(*) FROM loan", stemma_db::query::table::<T>())).then(scope.of_loans());
        let mut counts: Vec<(Option<Id>, i64)> = self.counts(groups.then(sql!("GROUP BY 1"))).await?;
        counts.sort_by_key(|(id, count)| (Reverse(*count), *id));
        let named = self.by_id::<T>(counts.iter().filter_map(|it| it.0).collect()).await?;
        let label = |id: Option<Id>| id.and_then(|id| named.get(&id)).map_or("(deleted)", |it| name(it));
        let rows = counts.into_iter().map(|(id, count)| line_of![id; label(id), count]);
        Ok(Dataset::new(format!("Loans by {}", heading.to_lowercase()), &[heading, "Loans"], rows))
    }

    /// Loans are first counted for each copy, which the index on copies serves.
    async fn loans_of_copies(&self, group: &'static str, scope: Scope) -> Result<FxHashMap<Id, i64>> {
        let counts = sql!(format!("SELECT {group}, CAST(SUM(loans) AS BIGINT) FROM item JOIN"))
            .then(sql!("(SELECT item_id, COUNT(*) AS loans FROM loan"))
            .then(scope.of_loans())
            .then(sql!("GROUP BY item_id) AS counted ON item_id = item.id GROUP BY 1"));
        Ok(self.counts::<Option<Id>>(counts).await?.into_iter().filter_map(|(id, count)| Some((id?, count))).collect())
    }

    /// A loan counts once for each subject of its work.
    async fn loans_by_subject(&self, scope: Scope) -> Result<Dataset> {
        let of_works = self.loans_of_copies("work_id", scope).await?;
        let (works, mut counts): (Vec<Id>, FxHashMap<Id, i64>) =
            (of_works.keys().copied().collect(), FxHashMap::default());
        for works in works.chunks(ENTITIES_AT_ONCE) {
            for (id, entity) in store::load(self.database.reader(), works).await? {
                let subjects = Work::of(&entity).into_iter().flat_map(|work| &work.description.subjects);
                subjects.for_each(|subject| *counts.entry(*subject).or_default() += of_works[&id]);
            }
        }
        Ok(Dataset::new("Loans by subject", &["Subject", "Loans"], self.ranked(counts, usize::MAX).await?))
    }

    async fn ranked(&self, counts: FxHashMap<Id, i64>, size: usize) -> Result<Vec<Line>> {
        let mut counts: Vec<(Id, i64)> = counts.into_iter().collect();
        counts.sort_unstable_by_key(|(id, count)| (Reverse(*count), *id));
        counts.truncate(size);
        let mut labels = self.labels(counts.iter().map(|it| it.0).collect()).await?;
        Ok(counts.into_iter().map(|(id, count)| line_of![id; labels.remove(&id), count]).collect())
    }

    async fn labels(&self, ids: Vec<Id>) -> Result<FxHashMap<Id, String>> {
        let mut labels = FxHashMap::default();
        for ids in ids.chunks(ENTITIES_AT_ONCE) {
            labels.extend(store::load(self.database.reader(), ids).await?.into_iter().map(|(id, it)| (id, it.label())));
        }
        Ok(labels)
    }

    async fn loans(&self, title: &'static str, condition: Query) -> Result<Dataset> {
        let loans: Vec<Loan> = self.reader().select(condition).await?;
        let copies = self.by_id::<Item>(loans.iter().map(|it| it.item_id).collect()).await?;
        let patrons = self.by_id::<Patron>(loans.iter().filter_map(|it| it.patron_id).collect()).await?;
        let branches = self.by_id::<Branch>(loans.iter().map(|it| it.branch_id).collect()).await?;
        let now = self.clock.now();
        let row = |loan: &Loan| {
            let (copy, branch) = (copies.get(&loan.item_id)?, branches.get(&loan.branch_id)?);
            let patron = loan.patron_id.and_then(|id| patrons.get(&id));
            Some(line_of![loan.id;
                copy.title(), copy.barcode.clone(), patron.map(|it| &*it.name), patron.map(|it| &*it.card_number),
                &*branch.name, loan.lent_on, loan.due_on, loan.returned_at.map(|at| branch.day_of(at)),
                loan.days_late(branch, now), loan.fine(branch, now),
            ])
        };
        let columns = ["Title", "Barcode", "Patron", "Card", "Branch", "Lent", "Due", "Ended", "Days late", "Fine"];
        Ok(Dataset::new(title, &columns, loans.iter().filter_map(row)))
    }

    async fn fines(&self, scope: Scope) -> Result<Dataset> {
        let sums = "SELECT reason, kind, CAST(SUM(ledger_entry.amount) AS BIGINT) AS total
            FROM ledger_entry JOIN charge ON charge.id = charge_id WHERE TRUE";
        let sums = sql!(sums).and_given("entered_on >= ?", scope.from).and_given("entered_on <= ?", scope.to);
        let sums = sums.and_given("branch_id = ?", scope.branch).then(sql!("GROUP BY reason, kind"));
        let mut totals = BTreeMap::<&str, [Money; 4]>::new();
        for row in self.reader().fetch(sums).await? {
            let (sums, total): (_, Money) =
                (totals.entry(column::<ChargeReason>(&row, "reason")?.label()).or_default(), column(&row, "total")?);
            match column(&row, "kind")? {
                EntryKind::Charge | EntryKind::Correction => sums[0] += total,
                EntryKind::Payment => sums[1] -= total,
                EntryKind::Waiver => sums[2] -= total,
                EntryKind::Refund => sums[3] += total,
            }
        }
        let row = |(reason, [charged, paid, waived, refunded]): (&str, [Money; 4])| line_of![None; reason, charged, paid, waived, refunded, charged - paid - waived + refunded];
        let columns = ["Reason", "Charged", "Paid", "Waived", "Refunded", "Added to debts"];
        Ok(Dataset::new("Fines", &columns, totals.into_iter().map(row)))
    }

    async fn debts(&self) -> Result<Dataset> {
        let mut owed = FxHashMap::<Id, Money>::default();
        for charge in self.reader().select::<Charge>(sql!("settled_at IS NULL")).await? {
            *owed.entry(charge.patron_id.unwrap_or_default()).or_default() += charge.owed();
        }
        let mut patrons: Vec<Patron> = self.by_id(owed.keys().copied().collect()).await?.into_values().collect();
        patrons.sort_by_key(|patron| (Reverse(owed[&patron.id]), patron.id));
        let rows = patrons.into_iter().map(|it| line_of![it.id; it.name, it.card_number, owed[&it.id]]);
        Ok(Dataset::new("Debts", &["Patron", "Card", "Owes"], rows))
    }

    async fn hold_pressure(&self, least: f64) -> Result<Dataset> {
        let queued = "SELECT DISTINCT family_id FROM hold WHERE closed_at IS NULL AND status = 'waiting'";
        let families: Vec<Id> = self.reader().values(sql!(queued)).await?;
        let (stocks, mut labels) =
            (Stock::of_each(self.reader(), &families, self.clock.now()).await?, self.labels(families).await?);
        let mut found = Vec::new();
        for (family, stock) in stocks {
            let waiting: Vec<&Claim> =
                stock.claims.iter().filter(|claim| claim.status == HoldStatus::Waiting).collect();
            let copies = stock.copies.iter().filter(|copy| waiting.iter().any(|claim| claim.fits(copy))).count();
            let ratio = waiting.len() as f64 / copies.max(1) as f64;
            found.extend((ratio >= least).then_some((ratio, family, waiting.len() as i64, copies as i64)));
        }
        found.sort_by(|one, other| other.0.total_cmp(&one.0).then(one.1.cmp(&other.1)));
        let row = |(ratio, family, holds, copies): (f64, Id, i64, i64)| line_of![family; labels.remove(&family), holds, copies, format!("{ratio:.1}")];
        let columns = ["Work", "Waiting holds", "Fitting copies", "Holds for each copy"];
        Ok(Dataset::new("Works with many holds", &columns, found.into_iter().map(row)))
    }
}
