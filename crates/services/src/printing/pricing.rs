//! Prices and free credit. What the credit does not cover is charged in circulation's ledger.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use stemma_circulation::tables::{Branch, Charge, ChargeReason, Patron};
use stemma_circulation::{Result, Transaction, counted, ledger};
use stemma_db::{Load, LoadModels, OwnedBy, Reader, Record};
use stemma_model::id::Id;
use stemma_model::money::Money;
use stemma_model::time::Timestamp;

use super::outcome::Outcome;
use super::{PrintJob, Upload};
use crate::bookings::{Equipment, EquipmentKind};
use crate::conditions::{is_live_branch, sum};
use crate::settings::Settings;
use crate::tables::{equipment, print_job};

/// How a file is to be printed.
#[derive(Clone, Copy)]
pub struct PrintOptions {
    pub copies: i32,
    pub is_color: bool,
    pub is_two_sided: bool,
}

impl Default for PrintOptions {
    fn default() -> Self {
        Self { copies: 1, is_color: false, is_two_sided: false }
    }
}

impl Upload {
    /// Returns the printers that can print the file, by name, each with its price.
    pub async fn quotes(
        &self,
        db: &dyn Reader,
        branch: Option<Id>,
        options: PrintOptions,
    ) -> stemma_db::Result<Vec<(Equipment, Money)>> {
        let mut printers = Equipment::find_live()
            .filter(equipment::Column::Kind.eq(EquipmentKind::Printer))
            .filter(is_live_branch(equipment::Column::BranchId))
            .order_by_asc(equipment::Column::NameKey)
            .order_by_asc(equipment::Column::Id);
        if let Some(branch) = branch {
            printers = printers.filter(equipment::Column::BranchId.eq(branch));
        }
        let mut quotes = Vec::new();
        for printer in printers.load(db).await? {
            if printer.unfit_reason(self, options).is_none() {
                let price = printer.price_of(self, options);
                quotes.push((printer, price));
            }
        }
        Ok(quotes)
    }
}

impl Equipment {
    /// Returns the input field at fault and the reason, if this equipment cannot print a file.
    pub(super) fn unfit_reason(&self, upload: &Upload, options: PrintOptions) -> Option<(&'static str, &'static str)> {
        if self.printer_kind.is_none() {
            Some(("printerId", "is not a printer"))
        } else if !self.takes_jobs {
            Some(("printerId", "takes no jobs at present"))
        } else if self.is_3d() && !upload.file_type.is_3d() {
            Some(("printerId", "prints only 3D models"))
        } else if !self.is_3d() && upload.file_type.is_3d() {
            Some(("printerId", "cannot print a 3D model"))
        } else if options.is_color && !self.is_color {
            Some(("isColor", "does not print in color"))
        } else if options.is_two_sided && !self.is_two_sided {
            Some(("isTwoSided", "prints on one side only"))
        } else {
            None
        }
    }

    pub(super) fn price_of(&self, upload: &Upload, options: PrintOptions) -> Money {
        let unit_price = self.color_price.filter(|_| options.is_color).unwrap_or(self.price);
        unit_price.times(i64::from(upload.pages) * i64::from(options.copies))
    }
}

impl PrintJob {
    /// Returns the free credit that the job's owner has left this month.
    pub async fn credit_left(&self, db: &dyn Reader, now: Timestamp) -> stemma_db::Result<Money> {
        credit_left(db, &Patron::load_required(db, self.patron_id).await?, now).await
    }

    /// Returns what the job is charged if its owner's other unpaid jobs use the free credit first.
    pub async fn highest_charge(&self, db: &dyn Reader, now: Timestamp) -> stemma_db::Result<Money> {
        if self.closed_at.is_some() || self.credit_month.is_some() {
            return Ok(Charge::load_any(db, self.charge_id).await?.map_or(Money::ZERO, |charge| charge.amount));
        }
        let unpaid: Vec<PrintJob> = print_job::Entity::find()
            .filter(print_job::Column::ClosedAt.is_null())
            .filter(print_job::Column::CreditMonth.is_null())
            .owned_by(print_job::Column::PatronId, &[self.patron_id])
            .load(db)
            .await?;
        let others: Money = unpaid.iter().filter(|job| job.id != self.id).map(|job| job.price).sum();
        let credit = (self.credit_left(db, now).await? - others).max(Money::ZERO);
        Ok((self.price - credit).max(Money::ZERO))
    }
}

/// Returns the free credit that a patron has left this month.
pub async fn credit_left(db: &dyn Reader, patron: &Patron, now: Timestamp) -> stemma_db::Result<Money> {
    let month = credit_month(db, patron, now).await?;
    let used: Option<Money> = print_job::Entity::find()
        .select_only()
        .expr(sum(print_job::Column::Credit.into_expr()))
        .filter(print_job::Column::CreditMonth.eq(month))
        .group_by(print_job::Column::PatronId)
        .owned_by(print_job::Column::PatronId, &[patron.id])
        .load_value(db)
        .await?;
    let left = Settings::load(db).await?.monthly_print_credit - used.unwrap_or_default();
    Ok(left.max(Money::ZERO))
}

/// Returns the current month at the patron's home branch, such as `2030-12`.
async fn credit_month(db: &dyn Reader, patron: &Patron, now: Timestamp) -> stemma_db::Result<String> {
    let branch = Branch::load_required(db, patron.branch_id).await?;
    Ok(branch.day_of(now).format("%Y-%m").to_string())
}

/// Pays for a job from the free credit, and charges the rest. The charge never names the file.
pub(super) async fn charge(tx: &mut Transaction<'_>, job: &mut PrintJob, owner: &Patron) -> Result<()> {
    job.credit = credit_left(tx.db(), owner, tx.now).await?.min(job.price);
    job.credit_month = Some(credit_month(tx.db(), owner, tx.now).await?);
    if job.price > job.credit {
        let units = i64::from(job.pages) * i64::from(job.copies);
        let note = if job.is_3d { counted(units, "object", "objects") } else { counted(units, "page", "pages") };
        let charge = Charge {
            patron_id: Some(owner.id),
            reason: ChargeReason::Printing,
            amount: job.price - job.credit,
            note: Some(note),
            ..Charge::default()
        };
        job.charge_id = Some(ledger::create_charge(tx, charge).await?.id);
    }
    Ok(())
}

/// Lowers a job's price to that of the pages that were printed.
pub(super) async fn charge_as_printed(tx: &mut Transaction<'_>, job: &mut PrintJob, outcome: &Outcome) -> Result<()> {
    if outcome.pages == 0 {
        return refund(tx, job).await;
    }
    let mut page_price = Money(job.price.0 / i64::from(job.pages_ordered().max(1)));
    if job.is_color && !outcome.is_color {
        page_price = page_price.min(Equipment::load_required(tx.db(), job.printer_id).await?.price);
    }
    job.price = page_price.times(outcome.pages.into());
    lower_cost(tx, job, job.price, Some(counted(outcome.pages, "page", "pages"))).await
}

/// Restores the credit, withdraws the charge, and refunds whatever was paid on it.
pub(super) async fn refund(tx: &mut Transaction<'_>, job: &mut PrintJob) -> Result<()> {
    job.spooling.pages_printed = 0;
    lower_cost(tx, job, Money::ZERO, None).await
}

/// Takes what a job no longer costs off its charge first, and then off its free credit.
async fn lower_cost(tx: &mut Transaction<'_>, job: &mut PrintJob, cost: Money, note: Option<String>) -> Result<()> {
    job.credit = job.credit.min(cost);
    if let Some(mut charge) = Charge::load_any(tx.db(), job.charge_id).await? {
        charge.note = note.or(charge.note);
        job.refund_id = ledger::correct_charge(tx, charge, cost - job.credit).await?.map(|receipt| receipt.id);
    }
    Ok(())
}
