//! Loads the demo library, through the ordinary importer.

use indicatif::ProgressBar;

use super::Result;
use super::import;
use super::library::Library;
use super::reading::{Input, Reading};
use crate::accounts::{Accounts, Role};
use crate::db::log::{self, Mark};
use crate::db::settings::{self, Setting};
use crate::embedded::SEED;
use crate::formats::Options;

/// Only into a database that is empty, or that holds nothing but the demo.
pub async fn load(library: &Library) -> Result<()> {
    let write = library.database.write().await?;
    if settings::get(write.sql(), Setting::Demo).await?.as_deref() != Some("true") {
        if log::head(write.sql()).await? != Mark::default() {
            let folder = library.folder.display();
            return Err(format!(
                "{folder} holds a real library, and --demo never writes into one: give another --data"
            )
            .into());
        }
        settings::set(&write, Setting::Demo, "true").await?;
    }
    write.commit().await?;

    let reading = Reading {
        source: "demo".into(),
        options: Options::default(),
        rejects: library.folder.join("rejects"),
        progress: ProgressBar::hidden(),
    };
    let inputs = SEED.iter().map(|(name, bytes)| Input::Embedded(name, bytes)).collect();
    import::take_in(library, reading, inputs, false).await.map(|_| ())
}

/// A line for each role, with a password that is new at every start.
pub async fn sign_ins(accounts: &Accounts) -> Result<Vec<String>> {
    let mut lines = Vec::new();
    for role in Role::ALL {
        let (username, password) = accounts.demo_sign_in(role).await?;
        lines.push(format!(
            "Sign in as {:<10} username {username:<15} password {password}",
            format!("{}:", role.code())
        ));
    }
    Ok(lines)
}

/// An import makes a demo library a real one.
pub async fn end(library: &Library) -> Result<()> {
    if settings::get(library.database.reader(), Setting::Demo).await?.as_deref() == Some("true") {
        let write = library.database.write().await?;
        settings::set(&write, Setting::Demo, "false").await?;
        write.commit().await?;
    }
    Ok(())
}
