//! Prices and free credit. What the credit does not cover goes to the ledger.

use super::{PrintJob, Upload};
use crate::bookings::Equipment;
use crate::settings::Settings;
use stemma_circulation::ledger;
use stemma_circulation::tables::{Branch, Charge, ChargeReason, Patron};
use stemma_circulation::{Result, Transaction, counted};
use stemma_db::query::{Reader, sql};
use stemma_model::money::Money;
use stemma_model::time::Timestamp;

/// The month is that of the patron's home branch.
async fn month(sql: &dyn Reader, patron: &Patron, now: Timestamp) -> stemma_db::Result<String> {
    Ok(sql.referred::<Branch>(patron.branch_id).await?.day_of(now).format("%Y-%m").to_string())
}

pub async fn credit_left(sql: &dyn Reader, patron: &Patron, now: Timestamp) -> stemma_db::Result<Money> {
    let used = "SELECT CAST(SUM(credit) AS BIGINT), patron_id AS owner FROM print_job
        WHERE patron_id IN @owners AND credit_month = ? GROUP BY patron_id";
    let used: Option<Money> = sql.value(sql!(used, month(sql, patron, now).await?).of(&[patron.id])).await?;
    Ok((Settings::load(sql).await?.monthly_print_credit - used.unwrap_or_default()).max(Money::ZERO))
}

impl Equipment {
    /// The input at fault and the reason, if it cannot print this.
    pub fn misfit(&self, upload: &Upload, is_color: bool, is_two_sided: bool) -> Option<(&'static str, &'static str)> {
        match () {
            () if self.printer_kind.is_none() => Some(("printerId", "is not a printer")),
            () if !self.takes_jobs => Some(("printerId", "takes no jobs at present")),
            () if self.is_3d() && !upload.file_type.is_3d() => Some(("printerId", "prints only 3D models")),
            () if !self.is_3d() && upload.file_type.is_3d() => Some(("printerId", "cannot print a 3D model")),
            () if is_color && !self.is_color => Some(("isColor", "does not print in color")),
            () if is_two_sided && !self.is_two_sided => Some(("isTwoSided", "prints on one side only")),
            () => None,
        }
    }

    pub fn price_of(&self, pages: i32, copies: i32, is_color: bool) -> Money {
        self.color_price.filter(|_| is_color).unwrap_or(self.price).times(i64::from(pages) * i64::from(copies))
    }
}

/// The charge never names the file.
pub(super) async fn pay_for(tx: &mut Transaction<'_>, job: &mut PrintJob, patron: &Patron) -> Result<()> {
    job.credit = credit_left(tx.sql(), patron, tx.now).await?.min(job.price);
    job.credit_month = Some(month(tx.sql(), patron, tx.now).await?);
    if job.price > job.credit {
        let (one, many) = if job.is_3d { ("object", "objects") } else { ("page", "pages") };
        let note = Some(counted(i64::from(job.pages) * i64::from(job.copies), one, many));
        let (patron_id, reason, amount) = (Some(patron.id), ChargeReason::Printing, job.price - job.credit);
        job.charge_id =
            Some(ledger::create_charge(tx, Charge { patron_id, reason, amount, note, ..Charge::default() }).await?.id);
    }
    Ok(())
}

/// Gives back the credit, takes back the charge, and refunds whatever was paid on it.
pub(super) async fn refund_print_job(tx: &mut Transaction<'_>, job: &mut PrintJob) -> Result<()> {
    job.credit = Money::ZERO;
    if let Some(charge) = tx.sql().get::<Charge>(job.charge_id).await? {
        job.refund_id = ledger::correct_charge(tx, charge, Money::ZERO).await?.map(|receipt| receipt.id);
    }
    Ok(())
}
