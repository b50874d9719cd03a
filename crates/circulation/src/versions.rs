//! Detects an edit that is based on a record which a colleague has changed since.
//!
//! A version is a digest of what staff can edit, so nothing is stored for it, and a loan does not change a copy's.

use std::fmt::Debug;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use sha2::{Digest, Sha256};
use stemma_db::Reader;
use stemma_model::id::Id;
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;

use crate::policy::Policy;
use crate::tables::{Item, Patron};
use crate::{Result, refuse};

const VERSION_BYTES: usize = 12;

/// A record to change.
pub struct EditTarget {
    pub id: Id,
    /// The version that the editor read. The change is refused if the record has another by now.
    pub version: Option<String>,
}

impl From<Id> for EditTarget {
    fn from(id: Id) -> Self {
        Self { id, version: None }
    }
}

/// Returns the version of a record whose every field can be edited.
pub fn version_of(record: &impl Debug) -> String {
    URL_SAFE_NO_PAD.encode(&Sha256::digest(format!("{record:?}"))[..VERSION_BYTES])
}

/// Refuses an edit that names a version other than the current one.
pub fn check_version(given: Option<&str>, current: &str) -> Result<()> {
    if given.is_some_and(|given| given != current) {
        return refuse(Code::Conflict, "version", "This has changed since the version that the edit is based on.");
    }
    Ok(())
}

impl Item {
    pub fn version(&self) -> String {
        version_of(&(
            (&self.entered_under, &self.own_title, &self.kind, &self.url, &self.needs_sign_in, &self.is_hidden),
            (&self.barcode, &self.call_number, &self.volume, &self.copy_number, &self.materials),
            (&self.branch_id, &self.shelf_id, &self.item_type_id, &self.collection_id, &self.note, &self.public_note),
            (&self.accession_number, &self.accession_date, &self.price, &self.replacement_price, &self.vendor_id),
        ))
    }
}

impl Patron {
    /// Returns a version that also covers the patron's other branches, guardians and picture.
    pub async fn version(&self, db: &dyn Reader, now: Timestamp) -> stemma_db::Result<String> {
        let branches = self.branch_ids(db).await?;
        let guardians: Vec<Id> = self.guardians(db, now).await?.iter().map(|guardian| guardian.id).collect();
        let picture = self.picture(db).await?;
        Ok(version_of(&(self, branches, guardians, picture)))
    }
}

impl Policy {
    /// Returns a version that leaves out the templates, which are edited one by one.
    pub fn version(&self) -> String {
        let mut settings = self.clone();
        settings.templates.clear();
        version_of(&settings)
    }
}
