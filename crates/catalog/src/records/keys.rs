//! The keys by which an import finds the stored record that an entry is a version of.

use stemma_formats::TitleRecord;
use stemma_matching::keys::Key;
use stemma_model::description::Description;
use stemma_model::text::digest;

#[derive(Clone, Copy)]
pub struct RecordKeys {
    /// The key of the OAI identifier.
    pub feed: Option<Key>,
    /// The key of the record's number in its own system.
    pub system: Option<Key>,
    /// The key of the 001, the `id` column, the citation key or the IRI. A record with none has that of its content.
    pub label: Key,
    /// The key that the record's content has if it was stored without knowing its local field of copies.
    pub former_label: Option<Key>,
}

impl RecordKeys {
    pub fn of(source: &str, control_number: Option<&str>, record: &TitleRecord) -> Self {
        let has_no_edition = record.description.as_ref().is_some_and(Description::has_no_edition);
        let of_number = |number: &str| match (record.is_authority, has_no_edition) {
            (true, _) => Key::authority_number(source, number),
            (_, true) => Key::work_number(source, number),
            _ => Key::control_number(source, number),
        };
        let identity = &record.identity;
        let of_content = || Key::content(source, record.lasting_digest.unwrap_or(record.digest));
        Self {
            feed: identity.feed_identifier.as_deref().map(|identifier| feed_key(source, identifier)),
            system: identity.system_number.as_deref().map(of_number),
            label: control_number.map_or_else(of_content, of_number),
            former_label: identity.unmapped_lasting_digest.map(|digest| Key::content(source, digest)),
        }
    }
}

/// Returns the key of an OAI identifier. It is stored, so it must never change.
pub fn feed_key(source: &str, identifier: &str) -> Key {
    Key(digest([source, identifier]))
}
