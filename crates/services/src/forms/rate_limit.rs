//! Limits how many forms can come from one network address. It counts in SQL, so that the limit holds across servers.

use std::net::IpAddr;

use chrono::TimeDelta;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use stemma_circulation::accounts::{cards, network};
use stemma_circulation::{Result, Transaction, counted};
use stemma_db::{LoadModels, batch};
use stemma_model::refusal::{Code, Refusal};

use crate::settings::Settings;
use crate::tables::guest_submission::{Column, Entity, Model};

const WINDOW: TimeDelta = TimeDelta::hours(1);

/// Counts one more submission from an address, or refuses if there have been too many. Staff have no limit.
pub async fn count_submission(tx: &mut Transaction<'_>, address: IpAddr) -> Result<()> {
    if tx.actor.staff().is_some() {
        return Ok(());
    }
    Entity::delete_many().filter(Column::At.lte(tx.now.plus(-WINDOW))).exec(tx.db()).await?;

    let origin = cards::digest(&network(address).to_string());
    let max = Settings::load(tx.db()).await?.guest_forms_per_hour;
    if Entity::find().filter(Column::Origin.eq(&origin)).load_count(tx.db()).await? >= max.into() {
        let limit = counted(max, "form has", "forms have");
        let message = format!("{limit} come from your address in an hour, the limit set by guestFormsPerHour.");
        return Err(Refusal::new(Code::TooManyAttempts, message).into());
    }
    let submission = Model { id: tx.write.next_number().await?, origin, at: tx.now };
    Ok(batch::insert::<Entity>(tx.db(), vec![submission]).await?)
}
