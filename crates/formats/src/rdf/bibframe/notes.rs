//! Notes, contents and addresses on the web.

use rustc_hash::FxHashSet;

use crate::marc::mapping::address::web_address;
use crate::marc::mapping::drop_repeats;
use crate::marc::mapping::punctuation::Style;
use crate::rdf::record::Node;
use crate::rdf::term::last_part;
use stemma_model::description::{Description, Note, OnlineLink};

/// The Library of Congress's types of note, in the words that the same notes from MARC have.
const NOTE_KINDS: &[(&str, &str)] = &[
    ("biblio", "Bibliography"),
    ("lang", "Language"),
    ("participants", "Performers"),
    ("credits", "Credits"),
    ("descsource", "Source of description"),
    ("addphys", "Other formats"),
    ("number", "Numbering"),
    ("biogdata", "Biography or history"),
    ("related", "Related materials"),
    ("relnote", "Related works"),
    ("issuing", "Issuing body"),
    ("repro", "Reproduction"),
    ("orig", "Original version"),
    ("citeas", "Cite as"),
    ("suppl", "Supplement"),
    ("with", "Issued with"),
    ("award", "Awards"),
    ("finding", "Indexes and finding aids"),
    ("accmat", "Accompanying material"),
];

/// Types of note that are for staff.
const PRIVATE: &[&str] = &["internal", "metaentry", "action", "NonPublicNote"];

/// Properties whose values are notes.
const NOTE_PROPERTIES: &[(&str, &str)] = &[
    ("bf:credits", "Credits"),
    ("bf:awards", "Awards"),
    ("bf:preferredCitation", "Cite as"),
    ("bf:usageAndAccessPolicy", "Access"),
    ("bf:systemRequirement", "System details"),
    ("bf:contentAccessibility", "Accessibility"),
    ("bf:scale", "Scale"),
    ("bf:duration", "Duration"),
    ("bf:firstIssue", "First issue"),
    ("bf:lastIssue", "Last issue"),
];

pub fn map(instance: Node<'_>, work: Node<'_>, description: &mut Description) {
    let edition = &mut description.edition;
    let on_extent = instance.all("bf:extent").into_iter().flat_map(|extent| extent.all("bf:note"));
    for note in [instance.all("bf:note"), on_extent.collect(), work.all("bf:note")].concat() {
        let types: Vec<&str> = note.classes().map(last_part).collect();
        let stated = note.text("bf:noteType");
        if types.iter().any(|it| PRIVATE.contains(it)) {
            continue;
        }
        edition.online.extend(links(note, types.contains(&"ElectronicLocator") && !is_about(note)));
        if types.contains(&"physical")
            || !note.is_from_stemma() && stated.is_some_and(|it| it.eq_ignore_ascii_case("physical details"))
        {
            let details = note.label().and_then(|text| note.strip_punctuation(text, Style::Statement));
            edition.physical_details = edition.physical_details.take().or(details);
            continue;
        }
        let kind = stated.or_else(|| NOTE_KINDS.iter().find(|(code, _)| types.contains(code)).map(|(_, kind)| *kind));
        edition
            .notes
            .extend(note.labels().into_iter().map(|text| Note { kind: kind.map(str::to_owned), text: text.into() }));
    }
    for resource in [instance, work] {
        for (predicate, kind) in NOTE_PROPERTIES {
            edition
                .notes
                .extend(resource.passages(predicate).into_iter().map(|text| Note { kind: Some((*kind).into()), text }));
        }
        let contents = resource.passages("bf:tableOfContents");
        let entries = contents
            .iter()
            .flat_map(|it| it.split(if resource.is_from_stemma() { " -- " } else { "--" }))
            .map(str::trim);
        if edition.contents.is_empty() {
            edition.contents = entries.filter(|entry| !entry.is_empty()).map(str::to_owned).collect();
        }
        let detailed: Vec<_> =
            resource.all("stemma:locatorDetails").into_iter().filter_map(|it| link(it, true)).collect();
        let described: FxHashSet<&str> = detailed.iter().map(|link| link.url.as_str()).collect();
        let mut plain = links(resource, true);
        plain.retain(|link| !described.contains(link.url.as_str()));
        edition.online.extend(plain.into_iter().chain(detailed));
        for page in resource.all_of(&["bf:supplementaryContent", "bf:tableOfContents"]) {
            let own = link(page, false).filter(|_| page.first("rdf:value").is_some());
            // Stemma gives the page's address both as its value and as its locator.
            let mut others = links(page, false);
            others.retain(|other| own.as_ref().is_none_or(|own| own.url != other.url));
            edition.online.extend(own.into_iter().chain(others));
        }
    }
    edition.online.extend(
        instance
            .all("bf:hasItem")
            .into_iter()
            .flat_map(|item| links(item, true))
            .filter(|_| !instance.is_from_stemma()),
    );
    for part in work.all("bf:hasInstance").into_iter().filter(|it| it.is("bflc:SecondaryInstance")) {
        edition.online.extend(links(part, true));
        let extents = part.passages("bf:extent").into_iter();
        edition.notes.extend(extents.map(|text| Note { kind: Some("Accompanying material".into()), text }));
    }
    drop_repeats(&mut edition.notes, |note| &note.text);
    drop_repeats(&mut edition.online, |link| &link.url);
}

/// OCLC keeps the second indicator of field 856, in which 2 marks a related resource.
fn is_about(note: Node<'_>) -> bool {
    note.all("bf:relation").iter().any(|relation| relation.text("bf:code") == Some("2"))
}

fn links(holder: Node<'_>, is_copy: bool) -> Vec<OnlineLink> {
    holder.all("bf:electronicLocator").into_iter().filter_map(|locator| link(locator, is_copy)).collect()
}

/// A locator is an address, or a node that holds one.
fn link(locator: Node<'_>, is_copy: bool) -> Option<OnlineLink> {
    let address = locator.all_of(&["rdf:value", "bflc:locator"]).first().copied().unwrap_or(locator);
    let url = web_address(&address.iri().or(address.label().map(str::to_owned))?)?;
    let note = locator.text("rdfs:comment").or(locator.text("bf:note")).map(str::to_owned);
    Some(OnlineLink { url, label: locator.text("rdfs:label").map(str::to_owned), note, is_copy })
}
