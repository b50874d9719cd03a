//! What an import may do to the catalog.

#[derive(Clone, Copy, Debug, Default)]
pub struct Policy {
    /// Whether to report all that the import would do, and store nothing.
    pub is_dry_run: bool,
    /// Whether a dry run has been given a scratch copy of the database, which it may write to.
    pub is_on_scratch_copy: bool,
    /// Whether a record may replace an unrelated one that has its number.
    pub replaces_unrelated: bool,
    /// What becomes of whatever the files lack, if they are all that the source has.
    pub whole_catalog: Option<IfMissing>,
    /// Whether the records come straight from an OAI-PMH feed, which is believed whatever their 005 and titles say.
    pub is_harvest: bool,
    /// Whether someone is waiting for an answer, so that the import must not wait for stored records to be read again.
    pub is_interactive: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IfMissing {
    Report,
    Withdraw,
}

impl IfMissing {
    /// Combines the two options that say so. Withdrawing what is missing implies that the files are a whole catalog.
    pub fn from_options(is_whole_catalog: bool, withdraws_missing: bool) -> Option<Self> {
        if withdraws_missing { Some(Self::Withdraw) } else { is_whole_catalog.then_some(Self::Report) }
    }
}
