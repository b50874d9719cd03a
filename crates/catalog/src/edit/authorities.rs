//! Links agents and subjects to outside authority records, and rejects such links. No source overrules either.

use stemma_formats::marc::mapping::authority;
use stemma_model::id::{Id, Kind};
use stemma_model::outside::OutsideSource;
use stemma_model::refusal::Code;

use super::draft::{Edit, GivenId};
use super::error::{Result, refuse};
use crate::decisions::field;

const MAX_URI_BYTES: usize = 300;
const MAX_REJECTED: usize = 50;

impl Edit<'_> {
    /// Links an agent or subject to a record, in place of any other from the same source.
    pub async fn link_authority(&mut self, given: &GivenId, typed: &str) -> Result<Id> {
        let id = self.target(given, &[Kind::Agent, Kind::Subject], None).await?;
        let uri = parse_uri(typed, "uri")?;
        self.summary = format!("Linked {} to {uri}", self.phrase(id));
        self.pin_forms(id)?;
        let source = OutsideSource::of_uri(&uri);
        for former in self.workspace.decisions(id).chosen_authorities() {
            if former != uri && source.is_some() && OutsideSource::of_uri(&former) == source {
                self.set(id, &field::authority(&former), false);
            }
        }
        self.set(id, &field::authority(&uri), true);
        Ok(id)
    }

    /// Records that some records are not those of an agent or subject, whether they are linked or only proposed.
    pub async fn reject_authorities(&mut self, given: &GivenId, typed: &[String]) -> Result<Id> {
        let id = self.target(given, &[Kind::Agent, Kind::Subject], None).await?;
        if !(1..=MAX_REJECTED).contains(&typed.len()) {
            return refuse(Code::Invalid, "uris", format!("Give from 1 to {MAX_REJECTED} URIs."));
        }
        let uris = typed.iter().map(|text| parse_uri(text, "uris")).collect::<Result<Vec<String>>>()?;
        self.summary = format!("Said that {} is not {}", self.phrase(id), uris.join(" or "));
        self.pin_forms(id)?;
        for uri in uris {
            self.set(id, &field::authority(&uri), false);
        }
        Ok(id)
    }
}

/// Reads a URI, the address of a record's page, an LC control number or a Wikidata item's number.
fn parse_uri(typed: &str, input_field: &'static str) -> Result<String> {
    let typed = typed.trim();
    let is_item = typed.strip_prefix('Q').is_some_and(|digits| digits.parse::<u64>().is_ok());
    let address = if is_item {
        format!("https://www.wikidata.org/wiki/{typed}")
    } else if typed.contains(['/', '(']) {
        typed.split(['#', '?']).next().unwrap_or_default().to_owned()
    } else {
        format!("(DLC){typed}")
    };
    let is_illegal = |letter: char| letter.is_whitespace() || letter.is_control() || "<>\"{}|\\^`".contains(letter);
    match authority::uri(&address) {
        Some(uri) if uri.len() <= MAX_URI_BYTES && !uri.contains(is_illegal) => Ok(uri),
        _ => {
            let examples = "such as http://id.loc.gov/authorities/names/n79032879, n79032879 or Q36322";
            refuse(Code::Invalid, input_field, format!("Give the URI or number of an authority record, {examples}."))
        }
    }
}
