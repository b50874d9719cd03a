//! `stemma totals`. It reads only the tables, so it runs beside a server.

use std::process::ExitCode;

use stemma_circulation::transfer::Totals;

use crate::arguments::Common;
use crate::library::{self, Library};
use crate::{Result, say};

pub async fn run(common: &Common) -> Result<ExitCode> {
    let Library { database, .. } = Library::open(common, &library::existing_folder(common)?).await?;
    let totals = Totals::load(&database).await?;
    database.close().await?;
    for (name, value) in [
        ("Editions", totals.editions.to_string()),
        ("Copies", totals.copies.to_string()),
        ("Patrons", totals.patrons.to_string()),
        ("Open loans", totals.loans.to_string()),
        ("On loan elsewhere", totals.loans_elsewhere.to_string()),
        ("Open holds", totals.holds.to_string()),
        ("Holds ready", totals.ready_holds.to_string()),
        ("Owed", totals.owed.to_string()),
        ("In credit", totals.credit.to_string()),
        ("Balance", (totals.owed - totals.credit).to_string()),
    ] {
        say(&format!("{name:<18}{value:>12}"));
    }
    Ok(ExitCode::SUCCESS)
}
