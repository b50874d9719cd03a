//! Reports on loans, fines and holds.

mod overrides;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use chrono::{Datelike, NaiveDate};
use rustc_hash::FxHashMap;
use sea_orm::sea_query::{Asterisk, Expr, Func, SelectStatement};
use sea_orm::{
    ColumnTrait, Condition, EntityTrait, JoinType, QueryFilter, QueryOrder, QuerySelect, RelationTrait, Select,
};
use stemma_cataloging::visible;
use stemma_db::{Load, LoadModels, Reader, Record, Result};
use stemma_model::entity::{Document, Work};
use stemma_model::id::Id;
use stemma_model::money::Money;
use stemma_model::visibility::Viewer;

use crate::dataset::{Cell, Dataset, Line};
use crate::stock::{QueuedHold, Stock};
use crate::tables::{
    Branch, Category, ChargeReason, EntryKind, Item, Loan, Patron, charge, entry, item, load_map, loan,
};
use crate::{Circulation, ledger, loans};

const ENTITIES_PER_QUERY: usize = 2_000;

/// What loans are counted by.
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

/// The days and the branch that a report covers. Days are those of the branch concerned, and both ends are included.
#[derive(Clone, Copy, Default)]
pub struct Scope {
    pub from: Option<NaiveDate>,
    pub to: Option<NaiveDate>,
    pub branch: Option<Id>,
}

#[derive(Clone, Copy)]
pub enum Report {
    Loans(Grouping, Scope),
    MostBorrowed { scope: Scope, size: usize },
    Overdue { branch: Option<Id> },
    Fines(Scope),
    Debts,
    Overrides(Scope),
    PatronHistory(Id),
    CopyHistory(Id),
    HoldPressure { min_holds_per_copy: f64 },
}

impl Scope {
    fn condition(self, day: impl ColumnTrait, branch: impl ColumnTrait) -> Condition {
        Condition::all()
            .add_option(self.from.map(|from| day.gte(from)))
            .add_option(self.to.map(|to| day.lte(to)))
            .add_option(self.branch.map(|id| branch.eq(id)))
    }

    /// Returns a query for each value of a column, with the number of loans that have it as `loans`.
    fn count_loans_by(self, column: loan::Column) -> SelectStatement {
        let counts = loan::Entity::find()
            .select_only()
            .column(column)
            .expr_as(Func::count(Expr::col(Asterisk)), "loans")
            .filter(self.condition(loan::Column::LentOn, loan::Column::BranchId))
            .group_by(column);
        sea_orm::QueryTrait::into_query(counts)
    }
}

/// The sums of the ledger entries for one reason.
#[derive(Default)]
struct Totals {
    charged: Money,
    paid: Money,
    waived: Money,
    refunded: Money,
}

/// The demand for one family of works.
struct Pressure {
    family: Id,
    holds: usize,
    copies: usize,
}

impl Pressure {
    fn holds_per_copy(&self) -> f64 {
        self.holds as f64 / self.copies.max(1) as f64
    }
}

impl Circulation {
    pub async fn report(&self, report: Report) -> Result<Dataset> {
        let history = |condition: Expr| loan::Entity::find().filter(condition).order_by_asc(loan::Column::LentAt);
        match report {
            Report::Loans(Grouping::Branch, scope) => {
                self.loans_by::<Branch>("Branch", loan::Column::BranchId, scope, |it| &it.name).await
            }
            Report::Loans(Grouping::Category, scope) => {
                self.loans_by::<Category>("Category", loan::Column::CategoryId, scope, |it| &it.name).await
            }
            Report::Loans(Grouping::Subject, scope) => self.loans_by_subject(scope).await,
            Report::Loans(period, scope) => self.loans_by_period(period, scope).await,
            Report::MostBorrowed { scope, size } => {
                let counts = self.count_loans_of_cataloged_items(item::Column::FamilyId, scope).await?;
                Ok(Dataset::new("Most borrowed works", &["Work", "Loans"], self.rank(counts, size).await?))
            }
            Report::Overdue { branch } => {
                let overdue = loans::find_overdue(branch, self.clock.now()).order_by_asc(loan::Column::DueAt);
                self.list_loans("Overdue loans", overdue).await
            }
            Report::PatronHistory(id) => {
                self.list_loans("A patron's loans", history(loan::Column::PatronId.eq(id))).await
            }
            Report::CopyHistory(id) => self.list_loans("A copy's loans", history(loan::Column::ItemId.eq(id))).await,
            Report::Fines(scope) => self.fines(scope).await,
            Report::Overrides(scope) => overrides::report(self.db(), scope).await,
            Report::Debts => self.debts().await,
            Report::HoldPressure { min_holds_per_copy } => self.hold_pressure(min_holds_per_copy).await,
        }
    }

    fn db(&self) -> &dyn Reader {
        self.database.reader()
    }

    async fn loans_by_period(&self, period: Grouping, scope: Scope) -> Result<Dataset> {
        let days: Vec<(NaiveDate, i64)> = scope.count_loans_by(loan::Column::LentOn).load_values(self.db()).await?;
        let mut counts = BTreeMap::<String, i64>::new();
        for (day, count) in days {
            let label = match period {
                Grouping::Year => day.year().to_string(),
                Grouping::Month => day.format("%Y-%m").to_string(),
                Grouping::Week => day.format("%G-W%V").to_string(),
                _ => day.to_string(),
            };
            *counts.entry(label).or_default() += count;
        }
        let rows = counts.into_iter().map(|(label, count)| Line::new(None, [Cell::text(label), Cell::value(count)]));
        Ok(Dataset::new("Loans by period", &["Period", "Loans"], rows))
    }

    /// Counts loans by the record that one of their columns refers to.
    async fn loans_by<T: Record>(
        &self,
        heading: &'static str,
        column: loan::Column,
        scope: Scope,
        name_of: fn(&T) -> &str,
    ) -> Result<Dataset> {
        let mut counts: Vec<(Option<Id>, i64)> = scope.count_loans_by(column).load_values(self.db()).await?;
        counts.sort_by_key(|(id, count)| (Reverse(*count), *id));
        let records = load_map::<T>(self.db(), counts.iter().filter_map(|(id, _)| *id).collect()).await?;
        let rows = counts.into_iter().map(|(id, count)| {
            let name = id.and_then(|id| records.get(&id)).map_or("(deleted)", name_of);
            Line::new(id, [Cell::text(name), Cell::value(count)])
        });
        Ok(Dataset::new(format!("Loans by {}", heading.to_lowercase()), &[heading, "Loans"], rows))
    }

    /// Counts loans by a column of their copies. It first counts them for each copy, which an index serves.
    async fn count_loans_of_cataloged_items(&self, column: item::Column, scope: Scope) -> Result<FxHashMap<Id, i64>> {
        use sea_orm::ExprTrait;

        let is_same_item = Expr::col(("counted", loan::Column::ItemId)).eq(item::Column::Id.into_expr());
        let mut counts = SelectStatement::new();
        counts
            .expr(column.into_expr())
            .expr(Func::sum(Expr::col("loans")).cast_as("BIGINT"))
            .from(item::Entity)
            .join_subquery(JoinType::InnerJoin, scope.count_loans_by(loan::Column::ItemId), "counted", is_same_item)
            .and_where(item::Column::WorkId.is_not_null())
            .add_group_by([column.into_expr()]);
        Ok(counts.load_values::<(Id, i64)>(self.db()).await?.into_iter().collect())
    }

    /// A loan counts once for each subject of its work.
    async fn loans_by_subject(&self, scope: Scope) -> Result<Dataset> {
        let loans_of_work = self.count_loans_of_cataloged_items(item::Column::WorkId, scope).await?;
        let works: Vec<Id> = loans_of_work.keys().copied().collect();
        let mut counts = FxHashMap::<Id, i64>::default();
        for works in works.chunks(ENTITIES_PER_QUERY) {
            for (id, entity) in visible::load(self.database.reader(), works, Viewer::Staff).await? {
                let Some(work) = Work::of(&entity) else { continue };
                for subject in &work.description.subjects {
                    *counts.entry(*subject).or_default() += loans_of_work[&id];
                }
            }
        }
        Ok(Dataset::new("Loans by subject", &["Subject", "Loans"], self.rank(counts, usize::MAX).await?))
    }

    /// Returns a row for each of the entities with the highest counts.
    async fn rank(&self, counts: FxHashMap<Id, i64>, size: usize) -> Result<Vec<Line>> {
        let mut counts: Vec<(Id, i64)> = counts.into_iter().collect();
        counts.sort_unstable_by_key(|(id, count)| (Reverse(*count), *id));
        counts.truncate(size);
        let mut labels = self.labels(counts.iter().map(|(id, _)| *id).collect()).await?;
        let row = |(id, count)| Line::new(id, [labels.remove(&id).unwrap_or_default(), Cell::value(count)]);
        Ok(counts.into_iter().map(row).collect())
    }

    async fn labels(&self, ids: Vec<Id>) -> Result<FxHashMap<Id, Cell>> {
        let mut labels = FxHashMap::default();
        for ids in ids.chunks(ENTITIES_PER_QUERY) {
            for (id, entity) in visible::load(self.database.reader(), ids, Viewer::Staff).await? {
                labels.insert(id, Cell::text(entity.label()));
            }
        }
        Ok(labels)
    }

    async fn list_loans(&self, title: &'static str, query: Select<loan::Entity>) -> Result<Dataset> {
        let loans = query.order_by_asc(loan::Column::Id).load(self.db()).await?;
        let items = load_map::<Item>(self.db(), loans.iter().map(|it| it.item_id).collect()).await?;
        let patrons = load_map::<Patron>(self.db(), loans.iter().filter_map(|it| it.patron_id).collect()).await?;
        let branches = load_map::<Branch>(self.db(), loans.iter().map(|it| it.branch_id).collect()).await?;
        let now = self.clock.now();
        let row = |loan: &Loan| {
            let item = items.get(&loan.item_id)?;
            let branch = branches.get(&loan.branch_id)?;
            let patron = loan.patron_id.and_then(|id| patrons.get(&id));
            let cells = [
                Cell::text(item.title()),
                item.barcode.as_ref().map(Cell::text).unwrap_or_default(),
                patron.map(|it| Cell::text(&it.name)).unwrap_or_default(),
                patron.map(|it| Cell::text(&it.card_number)).unwrap_or_default(),
                Cell::text(&branch.name),
                Cell::value(loan.lent_on),
                Cell::value(loan.due_on),
                loan.returned_at.map(|at| Cell::value(branch.day_of(at))).unwrap_or_default(),
                Cell::value(loan.days_late(branch, now)),
                Cell::value(loan.fine(branch, now)),
            ];
            Some(Line::new(loan.id, cells))
        };
        let columns = ["Title", "Barcode", "Patron", "Card", "Branch", "Lent", "Due", "Ended", "Days late", "Fine"];
        Ok(Dataset::new(title, &columns, loans.iter().filter_map(row)))
    }

    async fn fines(&self, scope: Scope) -> Result<Dataset> {
        let sums: Vec<(ChargeReason, EntryKind, bool, Money)> = entry::Entity::find()
            .select_only()
            .column(charge::Column::Reason)
            .column(entry::Column::Kind)
            .column(entry::Column::IsImported)
            .expr(ledger::sum_of_entries())
            .join(JoinType::InnerJoin, entry::Relation::Charge.def())
            .filter(scope.condition(entry::Column::EnteredOn, charge::Column::BranchId))
            .group_by(charge::Column::Reason)
            .group_by(entry::Column::Kind)
            .group_by(entry::Column::IsImported)
            .load_values(self.db())
            .await?;
        let mut by_reason = BTreeMap::<&str, Totals>::new();
        let mut brought_forward: Option<Money> = None;
        for (reason, kind, is_imported, sum) in sums {
            if is_imported {
                *brought_forward.get_or_insert_default() += sum;
                continue;
            }
            let totals = by_reason.entry(reason.label()).or_default();
            match kind {
                EntryKind::Charge | EntryKind::Correction => totals.charged += sum,
                EntryKind::Payment | EntryKind::Credit => totals.paid -= sum,
                EntryKind::Waiver => totals.waived -= sum,
                EntryKind::Refund => totals.refunded += sum,
            }
        }
        let rows = by_reason.into_iter().map(|(reason, Totals { charged, paid, waived, refunded })| {
            let mut cells = vec![Cell::text(reason)];
            cells.extend([charged, paid, waived, refunded, charged - paid - waived + refunded].map(Cell::value));
            Line::new(None, cells)
        });
        let rows = rows.chain(brought_forward.map(|sum| {
            let mut cells = vec![Cell::text("Brought forward")];
            cells.extend([Money::ZERO, Money::ZERO, Money::ZERO, Money::ZERO, sum].map(Cell::value));
            Line::new(None, cells)
        }));
        Ok(Dataset::new("Fines", &["Reason", "Charged", "Paid", "Waived", "Refunded", "Added to debts"], rows))
    }

    async fn debts(&self) -> Result<Dataset> {
        let mut owed = FxHashMap::<Id, Money>::default();
        for charge in charge::Entity::find().filter(charge::Column::SettledAt.is_null()).load(self.db()).await? {
            *owed.entry(charge.patron_id.unwrap_or_default()).or_default() += charge.owed();
        }
        let patrons = load_map::<Patron>(self.db(), owed.keys().copied().collect()).await?;
        let mut patrons: Vec<Patron> = patrons.into_values().collect();
        patrons.sort_by_key(|patron| (Reverse(owed[&patron.id]), patron.id));
        let rows = patrons.into_iter().map(|patron| {
            Line::new(
                patron.id,
                [Cell::text(patron.name), Cell::text(patron.card_number), Cell::value(owed[&patron.id])],
            )
        });
        Ok(Dataset::new("Debts", &["Patron", "Card", "Owes"], rows))
    }

    async fn hold_pressure(&self, min_holds_per_copy: f64) -> Result<Dataset> {
        let mut pressures = Vec::new();
        for (family, stock) in Stock::with_waiting_holds(self.db(), self.clock.now()).await? {
            let waiting: Vec<&QueuedHold> = stock.waiting_holds().collect();
            let copies = stock.copies.iter().filter(|copy| waiting.iter().any(|hold| hold.fits(copy))).count();
            pressures.push(Pressure { family, holds: waiting.len(), copies });
        }
        pressures.retain(|it| it.holds_per_copy() >= min_holds_per_copy);
        pressures.sort_by(|a, b| b.holds_per_copy().total_cmp(&a.holds_per_copy()).then(a.family.cmp(&b.family)));
        let mut labels = self.labels(pressures.iter().map(|it| it.family).collect()).await?;
        let rows = pressures.into_iter().map(|pressure| {
            let cells = [
                labels.remove(&pressure.family).unwrap_or_default(),
                Cell::value(pressure.holds),
                Cell::value(pressure.copies),
                Cell::text(format!("{:.1}", pressure.holds_per_copy())),
            ];
            Line::new(pressure.family, cells)
        });
        let columns = ["Work", "Waiting holds", "Fitting copies", "Holds for each copy"];
        Ok(Dataset::new("Works with many holds", &columns, rows))
    }
}
