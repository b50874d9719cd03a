//! `stemma check` and `stemma rebuild`.

use std::path::Path;
use std::process::ExitCode;

use crate::arguments::{BaseUrl, Common};
use crate::library::{self, Library};
use crate::{Result, complain, say};
use stemma_projections::locks::ProjectionLock;
use stemma_projections::{Existing, Findings};

const MAX_FAULTS_SHOWN: usize = 20;

pub async fn check(common: &Common) -> Result<ExitCode> {
    let (library, lock) = open_alone(common, &library::existing_folder(common)?, "check").await?;
    let findings = match library.with_projections(lock, Existing::Keep, |projections| projections.check()).await {
        Ok(findings) => findings,
        Err(cause) if cause.downcast_ref().is_some_and(stemma_projections::Error::is_damage) => {
            Findings { in_projections: vec![cause.to_string()], ..Findings::default() }
        }
        Err(cause) => return Err(cause),
    };
    library.database.close().await?;

    let faults = [&findings.in_database[..], &findings.in_projections].concat();
    if faults.is_empty() {
        let works = findings.works;
        let editions = findings.editions;
        let triples = findings.triples;
        say(&format!(
            "The database, the graph and the index agree: {works} works, {editions} editions, {triples} triples."
        ));
        return Ok(ExitCode::SUCCESS);
    }
    for fault in faults.iter().take(MAX_FAULTS_SHOWN) {
        complain(fault);
    }
    let advice = if findings.in_database.is_empty() {
        "`stemma rebuild` mends the graph and the index."
    } else {
        "The database itself is at fault, which a rebuild does not mend."
    };
    say(&format!("Faults found: {}. {advice}", faults.len()));
    Ok(ExitCode::FAILURE)
}

pub async fn rebuild(common: &Common, base_url: BaseUrl) -> Result<ExitCode> {
    let (library, lock) = open_alone(common, &library::existing_folder(common)?, "rebuild").await?;
    library.set_base_url(&base_url).await?;
    library
        .with_projections(lock, Existing::Discard, |projections| {
            projections.catch_up().and_then(|_| projections.complete_whole_graph())
        })
        .await?;
    library.database.close().await?;
    say("The graph and the index have been rebuilt.");
    Ok(ExitCode::SUCCESS)
}

/// Opens a library with the lock on its projections, or refuses if a server is running.
pub async fn open_alone(common: &Common, folder: &Path, command: &str) -> Result<(Library, ProjectionLock)> {
    lock_alone(Library::open(common, folder).await?, command).await
}

pub async fn lock_alone(library: Library, command: &str) -> Result<(Library, ProjectionLock)> {
    let folder = &library.folder;
    let refusal = || {
        let folder = folder.display();
        format!(
            "a server is running on {folder}, and only one process can open the graph: stop it, then run `stemma {command}`"
        )
    };
    let lock = ProjectionLock::unless_served(folder).await?.ok_or_else(refusal)?;
    Ok((library, lock))
}
