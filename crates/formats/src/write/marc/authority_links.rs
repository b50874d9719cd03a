//! Adds the URIs that outside sources and catalogers have given to the headings of a record, as `$0` and `$1`.

use stemma_model::entity::Named;
use stemma_model::heading::HeadingKind;
use stemma_model::outside::is_real_world_object;
use stemma_model::text::fold;

use super::tag_number;
use crate::marc::mapping::{authority, names, subjects};
use crate::marc::record::{Field, Record, Subfield};

/// `headings` are the agents and subjects of the record's edition and work, each once.
pub fn add_authority_links(record: &mut Record, headings: &[&Named]) {
    if headings.iter().all(|named| named.outside.is_empty()) {
        return;
    }
    for field in &mut record.fields {
        let Some((label, is_subject)) = heading_in(field) else { continue };
        let mut fitting = headings.iter().filter(|named| {
            matches!(named.preferred.kind, HeadingKind::Subject(_)) == is_subject
                && named.forms().any(|form| fold(&form.full_label()) == label)
        });
        let (Some(named), None) = (fitting.next(), fitting.next()) else { continue };
        // In a subject of another thesaurus, `$0` is for that thesaurus's own record.
        let takes_records = !is_subject || matches!(field.ind2(), b'0' | b'4' | b' ');
        for uri in named.outside.iter().flat_map(|identity| identity.record.uris()) {
            let code = if is_real_world_object(uri) { '1' } else { '0' };
            if (code == '1' || takes_records) && !has_uri_from_same_file(field, uri) {
                field.subfields.push(Subfield { code, value: uri.clone() });
            }
        }
    }
}

/// Returns the words of a field's heading, and whether it is a subject. A name before a title is no heading by itself.
fn heading_in(field: &Field) -> Option<(String, bool)> {
    match tag_number(field.tag)? {
        tag @ (100 | 110 | 111 | 700 | 710 | 711) if !names::has_title(field) => {
            Some((fold(&names::name(tag, field)?), false))
        }
        tag @ 600..=651 => Some((fold(&subjects::heading(tag, field)?.full_label()), true)),
        _ => None,
    }
}

fn has_uri_from_same_file(field: &Field, uri: &str) -> bool {
    let host = |uri: &str| uri.split('/').nth(2).map(String::from);
    field.all('0').chain(field.all('1')).filter_map(authority::uri).any(|known| host(&known) == host(uri))
}
