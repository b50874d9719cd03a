//! The limit on what people with no account may send. It is counted in SQL, so it holds across servers.

use std::net::IpAddr;

use chrono::TimeDelta;

use crate::settings::Settings;
use stemma_circulation::accounts::{cards, network};
use stemma_circulation::{Result, Transaction, counted};
use stemma_db::query::sql;
use stemma_model::refusal::{Code, Refusal};

const WINDOW: TimeDelta = TimeDelta::hours(1);

/// Counts one more from an address, unless there have been too many. Staff enter any number.
pub(super) async fn count_guest(tx: &mut Transaction<'_>, address: IpAddr) -> Result<()> {
    if tx.actor.staff().is_some() {
        return Ok(());
    }
    let (origin, most) =
        (cards::digest(&network(address).to_string()), Settings::load(tx.sql()).await?.guest_forms_per_hour);
    tx.write.run(sql!("DELETE FROM guest_submission WHERE at <= ?", tx.now.plus(-WINDOW))).await?;
    if tx.sql().count("guest_submission", sql!("origin = ?", &*origin)).await? >= most.into() {
        let most = counted(most, "form has", "forms have");
        let message = format!("{most} come from your address in an hour, the limit set by guestFormsPerHour.");
        return Err(Refusal::new(Code::TooManyAttempts, message).into());
    }
    let id = tx.write.next_number().await?;
    tx.write.run(sql!("INSERT INTO guest_submission VALUES (?, ?, ?)", id, origin, tx.now)).await?;
    Ok(())
}
