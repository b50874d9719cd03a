//! Loads the demo library, through the ordinary importer.

use std::sync::Arc;

use indicatif::ProgressBar;

use crate::Result;
use crate::import::Terminal;
use crate::library::{self, Library};
use stemma_cataloging::import::{ImportRun, Input, Policy};
use stemma_cataloging::outside::OutsideStore;
use stemma_circulation::Circulation;
use stemma_circulation::accounts::{Accounts, Role};
use stemma_db::log::{self, LogPosition};
use stemma_db::settings::{self, Setting};
use stemma_formats::Options;

const SOURCE: &str = "demo";

/// Only into a database that is empty, or that holds nothing but the demo.
pub async fn load(library: &Library) -> Result<()> {
    let write = library.database.write().await?;
    if settings::get(write.transaction(), Setting::Demo).await?.as_deref() != Some("true") {
        if log::head(write.transaction()).await? != LogPosition::default() {
            let folder = library.folder.display();
            return Err(format!(
                "{folder} holds a real library, and --demo never writes into one: give another --data"
            )
            .into());
        }
        settings::set(&write, Setting::Demo, "true").await?;
    }
    write.commit().await?;

    let reading = ImportRun {
        source: SOURCE.into(),
        options: Options::default(),
        policy: Policy::default(),
        rejects: library.folder.join("rejects"),
        show_paths: true,
        dependents: Arc::new(library::follower(None)),
        allows_patrons: true,
        observer: Arc::new(Terminal(ProgressBar::hidden())),
    };
    let inputs = stemma_seed::FILES.iter().map(|(name, bytes)| Input::Embedded(name, bytes)).collect();
    reading.import(&library.database, inputs, false).await?;
    let store = OutsideStore { database: library.database.clone(), dependents: Arc::new(library::follower(None)) };
    stemma_seed::outside::load(&store, SOURCE).await?;
    Ok(())
}

/// A line for each role, with a password that is new at every start. The patron gets a card, in a library that lends.
pub async fn sign_ins(accounts: &Accounts, circulation: &Circulation) -> Result<Vec<String>> {
    let mut lines = Vec::new();
    for role in Role::ALL {
        let (username, password) = accounts.demo_sign_in(role).await?;
        if role == Role::Patron {
            stemma_seed::circulation::load(circulation, &username).await?;
        }
        lines.push(format!(
            "Sign in as {:<10} username {username:<15} password {password}",
            format!("{}:", role.code())
        ));
    }
    stemma_seed::services::load(circulation).await?;
    Ok(lines)
}
