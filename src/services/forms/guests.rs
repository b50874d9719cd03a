//! The limit on what people with no account may send. It is counted in SQL, so it holds across servers.

use std::net::IpAddr;

use chrono::TimeDelta;

use crate::accounts::{cards, network};
use crate::circulation::{Desk, Result, counted};
use crate::db::query::sql;
use crate::model::refusal::{Code, Refusal};
use crate::services::settings::Settings;

const WINDOW: TimeDelta = TimeDelta::hours(1);

impl Desk<'_> {
    /// Counts one more from an address, unless there have been too many. Staff enter any number.
    pub(super) async fn count_guest(&mut self, address: IpAddr) -> Result<()> {
        if self.actor.staff().is_some() {
            return Ok(());
        }
        let (origin, most) =
            (cards::digest(&network(address).to_string()), Settings::load(self.sql()).await?.guest_forms_per_hour);
        self.write.run(sql!("DELETE FROM guest_submission WHERE at <= ?", self.now.plus(-WINDOW))).await?;
        if self.sql().count("guest_submission", sql!("origin = ?", &*origin)).await? >= most.into() {
            let most = counted(most, "form has", "forms have");
            let message = format!("{most} come from your address in an hour, the limit set by guestFormsPerHour.");
            return Err(Refusal::new(Code::TooManyAttempts, message).into());
        }
        let id = self.write.next_number().await?;
        self.write.run(sql!("INSERT INTO guest_submission VALUES (?, ?, ?)", id, origin, self.now)).await?;
        Ok(())
    }
}
