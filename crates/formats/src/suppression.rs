//! How files say that an edition is hidden from the public.

/// The MARC field and subfield in which Koha marks a record as suppressed from its public catalog.
pub const MARC_TAG: &str = "942";
pub const MARC_SUBFIELD: char = 'n';

/// The text of the RIS field `C8`, one of those that the format leaves to its users.
pub const RIS_MARK: &str = "Suppressed";

/// Reads a flag. A value that is not understood hides the edition, since showing it by mistake cannot be taken back.
pub fn is_set(value: &str) -> bool {
    let value = value.trim().to_lowercase();
    !matches!(value.as_str(), "" | "0" | "0.0" | "n" | "no" | "f" | "false")
}
