//! Decides which stored record an imported one is a version of.
//!
//! A record is known by its OAI identifier, or else by its number in its own system, or else by its 001. Two records
//! that differ in one of these are two records, whatever the later ones say.

use stemma_db::Result;
use stemma_matching::records::{Resemblance, compare, may_be_same_record};

use super::incoming::{Candidates, IncomingRecord, StoredRecord};

/// What an entry is to the catalog. Each number is an index among the candidates.
#[derive(Clone, Copy)]
pub enum Identity {
    Version(usize),
    New,
    /// It has the number of a live record, and describes something else.
    Unrelated(usize),
    /// It deletes a record by a number that several have.
    Ambiguous,
}

/// The key that an entry shares with some candidates.
#[derive(Clone, Copy, PartialEq, Eq)]
enum SharedKey {
    Feed,
    System,
    Label,
}

/// How firmly a shared key says that a stored record and an entry are one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    /// The number may be anyone's: a 001 under another 003, or a citation key.
    Weak,
    /// Both have the same 001, but one of them is known by a better number.
    Fair,
    /// Both are known by this number, so no unrelated record may have it.
    Strong,
    /// Two numbers that do not depend on each other both agree.
    Certain,
}

impl Candidates {
    pub fn identify(&mut self, incoming: &IncomingRecord, is_harvest: bool) -> Result<Identity> {
        let keys = incoming.keys;
        let by_feed = self.with(keys.feed, |row| row.feed_key);
        match by_feed.first() {
            Some(&index) if is_harvest => return Ok(Identity::Version(index)),
            Some(_) => return self.choose(incoming, by_feed, SharedKey::Feed),
            None => {}
        }
        let is_other_item = |stored: &StoredRecord| keys.feed.is_some() && stored.row.feed_key.is_some();

        let mut by_system = self.with(keys.system, |row| row.system_key);
        by_system.retain(|index| !is_other_item(&self.records[*index]));
        if !by_system.is_empty() {
            return self.choose(incoming, by_system, SharedKey::System);
        }

        let mut by_label = self.with(Some(keys.label), |row| Some(row.key));
        by_label.extend(self.with(keys.former_label, |row| Some(row.key)));
        by_label.retain(|index| {
            let stored = &self.records[*index];
            // The same content under another number was only imported with another --number-field.
            let has_other_number =
                keys.system.is_some() && stored.row.system_key.is_some() && !is_current(stored, incoming);
            !is_other_item(stored) && !has_other_number
        });
        self.choose(incoming, by_label, SharedKey::Label)
    }

    /// Chooses among the candidates that share a key with an entry. Live ones come first, and then older ones.
    fn choose(&mut self, incoming: &IncomingRecord, mut pool: Vec<usize>, shared: SharedKey) -> Result<Identity> {
        pool.sort_by_key(|index| self.records[*index].row.deleted);
        if let Some(&index) = pool.iter().find(|index| is_current(&self.records[**index], incoming)) {
            return Ok(Identity::Version(index));
        }
        let Some(new) = incoming.edition.as_ref().map(|edition| &edition.description) else {
            return Ok(self.choose_for_deletion(incoming, pool, shared));
        };

        let mut certain = None;
        let mut unrelated = None;
        let mut is_volume_of_set = false;
        for index in pool {
            let stored = &mut self.records[index];
            // A deleted record cannot come back under a number that a live one has taken since.
            if stored.row.deleted && unrelated.is_some() && !is_volume_of_set {
                break;
            }
            let evidence = evidence(stored, incoming, shared);
            let Some(old) = stored.edition()? else {
                // Only its deletion is known, which must keep older versions out.
                if evidence >= Evidence::Fair {
                    return Ok(Identity::Version(index));
                }
                continue;
            };
            let is_credible = evidence > Evidence::Weak
                || stored.version_like(incoming).is_some()
                || may_be_same_record(&old.description, new);
            match compare(&old.description, new) {
                Resemblance::Version if is_credible => return Ok(Identity::Version(index)),
                _ if evidence == Evidence::Certain => certain = certain.or(Some(index)),
                Resemblance::OtherVolume => is_volume_of_set = true,
                _ if evidence == Evidence::Strong && !stored.row.deleted => unrelated = unrelated.or(Some(index)),
                _ => {}
            }
        }
        Ok(match (certain, unrelated) {
            (Some(index), _) => Identity::Version(index),
            (None, Some(index)) if !is_volume_of_set => Identity::Unrelated(index),
            _ => Identity::New,
        })
    }

    /// A bare notice of deletion has nothing to compare, so its number must name one record.
    fn choose_for_deletion(&self, incoming: &IncomingRecord, mut pool: Vec<usize>, shared: SharedKey) -> Identity {
        if pool.len() > 1 || incoming.agency.is_some() {
            pool.retain(|index| evidence(&self.records[*index], incoming, shared) > Evidence::Weak);
        }
        match pool[..] {
            [] => Identity::New,
            [_, second, ..] if !self.records[second].row.deleted => Identity::Ambiguous,
            [first, ..] => Identity::Version(first),
        }
    }
}

fn is_current(stored: &StoredRecord, incoming: &IncomingRecord) -> bool {
    stored.version_like(incoming) == Some(stored.row.digest)
}

fn evidence(stored: &StoredRecord, incoming: &IncomingRecord, shared: SharedKey) -> Evidence {
    let control_number = &incoming.label.control_number;
    if shared != SharedKey::Label {
        let has_same_001 = control_number.is_some() && *control_number == stored.row.control_number;
        let is_confirmed = shared == SharedKey::System && has_same_001 && *control_number != incoming.system_number;
        return if is_confirmed { Evidence::Certain } else { Evidence::Strong };
    }
    let is_citation_key = control_number.is_some() && !incoming.syntax.has_lasting_numbers();
    // A record whose import was undone has no versions left.
    let has_same_agency = stored.versions.is_empty() || stored.versions.iter().any(|it| it.agency == incoming.agency);
    if is_citation_key || !has_same_agency {
        Evidence::Weak
    } else if incoming.keys.feed.is_some() || incoming.keys.system.is_some() || stored.row.system_key.is_some() {
        Evidence::Fair
    } else {
        Evidence::Strong
    }
}
