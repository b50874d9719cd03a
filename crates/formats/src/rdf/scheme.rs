//! Maps a SKOS concept or a MADS authority to the forms of one heading, as a MARC authority record is mapped.

use super::bibframe::headings;
use super::index::BROADER_LINKS;
use super::record::Node;
use crate::text::Warnings;
use stemma_model::description::Description;
use stemma_model::distinct;
use stemma_model::heading::{AuthorityStatus, Heading, HeadingKind};
use stemma_model::text::digest;

const GENRES: &[&str] = &["mads:GenreForm", "bf:GenreForm"];
const NAMES: &[&str] = &["mads:PersonalName", "mads:CorporateName", "mads:ConferenceName", "mads:FamilyName"];

pub fn describe(concept: Node<'_>, warnings: &mut Warnings) -> Result<Description, String> {
    let labels = preferred_labels(concept);
    let mut established = labels.first().and_then(|label| heading(concept, label)).ok_or("the concept has no label")?;
    established.standing = AuthorityStatus::Established;
    if established.authorities.is_empty() {
        let local = digest([concept.iri().unwrap_or_default(), established.full_label()]);
        established.authorities.push(format!("{}{local:x}", Heading::LOCAL_AUTHORITY));
    }
    let is_subject = |heading: &Heading| matches!(heading.kind, HeadingKind::Subject(_));
    let has_tree = is_subject(&established);
    for broader in concept.all_of(BROADER_LINKS).into_iter().filter(|broader| has_tree && broader.id != concept.id) {
        let named = preferred_labels(broader).first().and_then(|label| heading(broader, label));
        let term = named.or_else(|| headings::unlabelled(broader, established.kind, warnings));
        established.broader_terms.extend(term.filter(is_subject));
    }
    established.broader_terms = distinct(established.broader_terms);

    let holders = concept.all_of(&["mads:hasVariant", "skosxl:altLabel", "skosxl:hiddenLabel"]);
    let held = holders.into_iter().flat_map(|holder| holder.all_of(&["mads:variantLabel", "skosxl:literalForm"]));
    let others = concept.all_of(&["skos:altLabel", "skos:hiddenLabel", "mads:variantLabel"]).into_iter().chain(held);
    let others = distinct(labels.iter().copied().chain(others.filter_map(Node::label)));
    let referring = |label: &&str| {
        let form = headings::from_text(concept, established.kind, label)?;
        Some(Heading { standing: AuthorityStatus::SeeFrom, authorities: established.authorities.clone(), ..form })
    };
    let others: Vec<Heading> = others[1..].iter().filter_map(referring).collect();
    Ok(Description { authority: [vec![established], others].concat(), ..Description::default() })
}

/// Returns the label in English or in no stated language first, and the rest in the order of their languages.
fn preferred_labels(concept: Node<'_>) -> Vec<&str> {
    let mut labels = concept.all_of(&["mads:authoritativeLabel", "skos:prefLabel"]);
    labels.extend(concept.all("skosxl:prefLabel").into_iter().flat_map(|label| label.all("skosxl:literalForm")));
    if labels.is_empty() {
        labels = concept.all("rdfs:label");
    }
    labels.sort_by_key(|label| label.language().map(|tag| (tag != "en" && !tag.starts_with("en-"), tag)));
    labels.into_iter().filter_map(Node::label).collect()
}

fn heading(concept: Node<'_>, label: &str) -> Option<Heading> {
    let kind = if GENRES.iter().any(|class| concept.is(class)) {
        HeadingKind::Genre
    } else if NAMES.iter().any(|class| concept.is(class)) {
        HeadingKind::Agent(headings::agent_kind(concept, label))
    } else {
        HeadingKind::Subject(headings::subject_kind(concept))
    };
    let heading = headings::from_text(concept, kind, label)?;
    // A close match in another scheme is often a wider or narrower concept, so only its own IRI identifies it.
    let authorities = headings::identity(concept).into_iter().chain(headings::stated_authorities(concept)).collect();
    Some(Heading { authorities, vocabulary: headings::vocabulary(concept), ..heading })
}
