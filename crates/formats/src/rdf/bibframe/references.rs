//! Citations: `bf:references` and `bf:referencedBy`, and the entries of Stemma's own bibliographies.

use super::headings;
use super::links::{self, CITED_BY, CITES};
use crate::entry::Content;
use crate::rdf::record::Node;
use stemma_model::description::Description;
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::link::{ReferenceEnds, StatedReference};

/// Maps a `stemma:Reference`.
pub fn from_stemma(entry: Node<'_>) -> Result<Vec<Content>, String> {
    let names = |predicate: &str| {
        let mut ends = entry.all(predicate);
        ends.sort_by_key(|end| !end.is("bf:Instance"));
        ends.into_iter().filter_map(Node::iri).collect::<Vec<_>>()
    };
    let citing = names("stemma:citing");
    let mut cited = names("stemma:cited");
    let text = entry.label().filter(|_| !citing.is_empty()).ok_or("the reference lacks its text or its citing work")?;
    // An identifier that matched nothing in the other catalog may match here. Digits alone were its own number.
    if cited.is_empty() && text.parse::<u64>().is_err() && Identifier::readings(text).iter().any(|it| it.valid) {
        cited.push(text.into());
    }
    let ends = ReferenceEnds { citing, cited, ..ReferenceEnds::default() };
    Ok(vec![Content::Reference(StatedReference { text: text.into(), ends })])
}

/// Returns the citations that resources state. Stemma's own `bf:references` only repeat its entries, and are skipped.
pub fn stated(resources: &[Node<'_>], description: &Description) -> Vec<Content> {
    let work = description.placement.as_ref().map(|placement| placement.work.clone());
    let title = description.edition.titles.first().map(|title| title.display()).unwrap_or_default();
    let mut references = Vec::new();
    for resource in resources.iter().filter(|it| !it.is_from_stemma()) {
        let own: Vec<String> = headings::name(*resource).into_iter().chain(work.clone()).collect();
        for link in links::stated(*resource) {
            let Some(other) = link.other.filter(|_| !own.is_empty()) else { continue };
            let is_named = |wanted: &str| link.names.iter().any(|name| name == wanted);
            if is_named(CITES) {
                let cited = names(other);
                let label = headings::work_label(other);
                let ends =
                    ReferenceEnds { citing: own.clone(), may_match_text: label.is_some(), ..ReferenceEnds::default() };
                let text = label.or(cited.first().cloned());
                references.extend(text.map(|text| StatedReference { text, ends: ReferenceEnds { cited, ..ends } }));
            } else if is_named(CITED_BY) && !names(other).is_empty() {
                let ends = ReferenceEnds { citing: names(other), cited: own.clone(), ..ReferenceEnds::default() };
                references.push(StatedReference { text: title.clone(), ends });
            }
        }
    }
    references.into_iter().map(Content::Reference).collect()
}

fn names(other: Node<'_>) -> Vec<String> {
    let target = links::target(other);
    let numbers = target.identifiers.iter().filter(|it| it.scheme <= Scheme::Oclc);
    target.uris.into_iter().chain(numbers.map(|it| format!("{} {}", it.scheme.name(), it.value))).collect()
}
