//! Relations to other works and to series, as relation nodes in either form or as direct properties.

use rustc_hash::FxHashSet;

use super::{headings, values};
use crate::marc::mapping::punctuation::Style;
use crate::marc::mapping::{drop_repeats, stated_kind};
use crate::rdf::record::Node;
use crate::rdf::term::last_part;
use crate::text::Warnings;
use stemma_model::description::Description;
use stemma_model::distinct;
use stemma_model::heading::{Heading, HeadingKind};
use stemma_model::identifier::Identifier;
use stemma_model::link::RelationKind::{self, *};
use stemma_model::link::{LinkOrigin, RecordNumber, StatedLink, Target};

/// The names of BIBFRAME's properties and of the Library of Congress's relationships, in lower case.
#[rustfmt::skip]
const KINDS: &[(RelationKind, &[&str])] = &[
    (TranslationOf, &["translationof"]),
    (TranslatedAs, &["translation", "translatedas"]),
    (AdaptationOf, &["adaptationof", "derivativeof"]),
    (AdaptedAs, &["adaptedas", "hasderivative"]),
    (PartOf, &["partof", "containedin"]),
    (HasPart, &["part", "haspart", "containerof"]),
    (PrecededBy, &[
        "precededby", "continues", "continuationof", "continuesinpart", "continuedinpart", "absorbed", "absorptionof",
        "mergerof", "separatedfrom", "replacementof",
    ]),
    (SucceededBy, &["succeededby", "continuedby", "continuedinpartby", "absorbedby", "mergedtoform", "splitinto", "replacedby"]),
    (InSeries, &["series", "hasseries", "inseries", "subseriesof"]),
    (SeriesOf, &["seriesof", "hassubseries", "subseries"]),
    (SupplementTo, &["supplementto", "indexof", "findingaidof"]),
    (HasSupplement, &["supplement", "index", "findingaid"]),
    (OtherEdition, &["otheredition", "originalversion", "originalversionof"]),
    (OtherFormat, &["otherphysicalformat", "hasequivalent", "hasreproduction", "reproductionof", "printededition"]),
    (RelatedTo, &[
        "relatedto", "relatedwork", "issuedwith", "accompanies", "accompaniedby", "datasource", "arrangement",
        "arrangementof",
    ]),
];

/// Relationships that lead to the same thing in another system, or to its holdings.
const IGNORED_RELATIONS: &[&str] = &["haswork", "instanceof", "hasinstance", "holdingof"];
pub const CITES: &str = "references";
pub const CITED_BY: &str = "referencedby";

fn kind_of(name: &str) -> Option<RelationKind> {
    KINDS.iter().find(|(_, names)| names.iter().any(|known| known.eq_ignore_ascii_case(name))).map(|(kind, _)| *kind)
}

pub fn is_direct_relation(predicate: &str) -> bool {
    match predicate.strip_prefix("bf:") {
        // The commonest properties are ruled out first, since this is asked of every link in a file.
        None | Some("title" | "agent" | "role" | "note" | "contribution" | "identifiedBy" | "part") => false,
        Some(name) => matches!(name, "references" | "referencedBy") || kind_of(name).is_some(),
    }
}

/// One link, in whatever form it was stated.
pub struct RawLink<'a> {
    /// The last parts of the IRIs of its kinds, in lower case.
    pub names: Vec<String>,
    words: Option<&'a str>,
    pub other: Option<Node<'a>>,
    /// The relation node, if there is one.
    node: Option<Node<'a>>,
}

pub fn stated(resource: Node<'_>) -> Vec<RawLink<'_>> {
    let mut links = Vec::new();
    // `relation` and `relationship` swapped their meanings between the older form and the current one.
    for node in resource.all_of(&["bf:relation", "bflc:relationship"]) {
        let kinds = node.all_of(&["bf:relationship", "bflc:relation"]);
        let names: Vec<String> =
            kinds.iter().filter_map(|it| it.iri()).map(|iri| last_part(&iri).to_lowercase()).collect();
        let is_particular = |kind: &&Node<'_>| {
            !kind.id.starts_with("lc:") && !kind.id.starts_with("bf:") || kind_of(last_part(kind.id)).is_none()
        };
        let words =
            node.text("stemma:designation").or(kinds.iter().filter(is_particular).find_map(|kind| kind.label()));
        let mut others: Vec<_> =
            node.all_of(&["bf:associatedResource", "bf:relatedTo"]).into_iter().map(Some).collect();
        // Stemma gives a series both as a heading and as the work that it has found.
        if others.is_empty() || resource.is_from_stemma() {
            others = vec![others.into_iter().flatten().find(|it| !it.is("bf:Series"))];
        }
        links.extend(others.into_iter().map(|other| RawLink { names: names.clone(), words, other, node: Some(node) }));
    }
    let described: FxHashSet<&str> = links.iter().filter_map(|link| Some(link.other?.id)).collect();
    for predicate in distinct(resource.statements().map(|(predicate, _)| predicate).filter(|it| is_direct_relation(it)))
    {
        // A work that only stands for the language of a summary or booklet has no title.
        let is_component = |it: &Node<'_>| it.classes().any(|class| class.starts_with("lc:resourceComponents/"));
        for other in resource.all(predicate).into_iter().filter(|it| !is_component(it) && !described.contains(it.id)) {
            links.push(RawLink {
                names: vec![last_part(predicate).to_lowercase()],
                words: None,
                other: Some(other),
                node: None,
            });
        }
    }
    links
}

pub fn map(resources: &[Node<'_>], description: &mut Description, warnings: &mut Warnings) {
    let is_from_stemma = resources[0].is_from_stemma();
    for link in resources.iter().flat_map(|resource| stated(*resource)) {
        let is_other_kind =
            |name: &String| IGNORED_RELATIONS.contains(&name.as_str()) || name == CITES || name == CITED_BY;
        if link.names.iter().any(is_other_kind) {
            continue;
        }
        let mapped = if is_from_stemma { stemma_link(&link) } else { foreign_link(&link) };
        match mapped {
            Some(link) => description.links.push(link),
            None => warnings.add("a relation names no work, and is left out"),
        }
    }
    if is_from_stemma {
        return;
    }
    // An instance may belong to several works, of which the first is taken for the whole.
    for other in resources.iter().skip(1).flat_map(|it| it.all("bf:instanceOf")).filter(|it| it.id != resources[0].id) {
        description.links.extend(foreign_link(&RawLink {
            names: vec!["part".into()],
            words: None,
            other: Some(other),
            node: None,
        }));
    }
    series_statements(resources, description);
    drop_repeats(&mut description.links, |link| &link.label);
}

fn kind(link: &RawLink<'_>) -> RelationKind {
    let listed = link.names.iter().filter_map(|name| kind_of(name)).min();
    let worded = || link.words.and_then(stated_kind).or(link.words.and_then(|words| kind_of(&words.replace(' ', ""))));
    let implied = || link.names.iter().find(|name| name.ends_with("adaptationof")).map(|_| AdaptationOf);
    listed.filter(|kind| *kind != RelatedTo).or_else(worded).or_else(implied).unwrap_or(RelatedTo)
}

fn enumeration(link: &RawLink<'_>) -> Option<String> {
    let on_relation = link
        .node
        .and_then(|it| it.element("bf:seriesEnumeration", Style::Phrase).or(it.element("bf:part", Style::Statement)));
    on_relation.or_else(|| link.other?.element("bf:seriesEnumeration", Style::Phrase))
}

/// Maps a link from another Stemma. That catalog has already looked for the work, so only its IRI is used.
fn stemma_link(link: &RawLink<'_>) -> Option<StatedLink> {
    let node = link.node?;
    let series = node.all("bf:associatedResource").into_iter().find(|it| it.is("bf:Series"));
    let series = series.and_then(|it| Some(headings::identified(it, Heading::new(HeadingKind::Series, it.label()?))));
    let named = series.as_ref().map(|series| series.label.clone()).or(node.label().map(str::to_owned));
    Some(StatedLink {
        kind: link.names.iter().find_map(|name| kind_of(name)).unwrap_or(RelatedTo),
        label: named.or_else(|| headings::work_label(link.other?)).or_else(|| link.other?.iri())?,
        designation: node.text("stemma:designation").map(str::to_owned),
        enumeration: enumeration(link),
        target: Target { uris: link.other.and_then(headings::name).into_iter().collect(), ..Target::default() },
        series,
        origin: LinkOrigin::Field,
    })
}

fn foreign_link(link: &RawLink<'_>) -> Option<StatedLink> {
    let other = link.other.or(link.node.filter(|node| node.label().is_some()))?;
    let kind = kind(link);
    let target = target(other);
    let number = target.identifiers.first().map(|it| format!("{} {}", it.scheme.name().to_uppercase(), it.value));
    let label = headings::work_label(other).and_then(|label| other.strip_punctuation(&label, Style::Phrase));
    let label = label.or(target.title.clone()).or(number).or_else(|| other.iri())?;
    let is_transcribed = other.is_literal() || other.is("bflc:Uncontrolled");
    let series = (kind == InSeries).then(|| Heading {
        transcribed: is_transcribed,
        authorities: headings::identity(other).into_iter().collect(),
        ..Heading::new(HeadingKind::Series, label.clone())
    });
    let designation = link.words.and_then(|words| other.strip_punctuation(words, Style::Phrase));
    Some(StatedLink {
        kind,
        label,
        designation,
        enumeration: enumeration(link),
        target,
        series,
        origin: LinkOrigin::Field,
    })
}

/// Returns everything that can find a work or an instance that is mentioned.
pub fn target(other: Node<'_>) -> Target {
    let levels: Vec<Node<'_>> =
        std::iter::once(other).chain(other.all_of(&["bf:hasInstance", "bf:instanceOf"])).collect();
    let numbers = levels.iter().flat_map(|it| values::identifiers(*it, &mut Warnings::default())).filter(|it| it.valid);
    let titled = levels.iter().find(|it| it.first("bf:title").is_some()).copied().unwrap_or(other);
    let text = other.label().filter(|_| other.is_literal()).map(str::to_owned);
    let works = std::iter::once(other).chain(other.all("bf:instanceOf"));
    Target {
        identifiers: distinct(numbers.map(|it| Identifier { qualifier: None, ..it })),
        // An instance's IRI is the number of its record.
        record_numbers: other
            .iri()
            .filter(|_| other.is("bf:Instance"))
            .map(|number| RecordNumber { agency: None, number })
            .into_iter()
            .collect(),
        uris: works.filter_map(headings::name).collect(),
        author: levels.iter().find_map(|it| headings::creator(*it)).map(|it| it.personal_name.unwrap_or(it.label)),
        title: values::titles(titled).first().map(|title| title.display()).or(text),
    }
}

/// The older form has only a statement for a series, and the current one only a link.
fn series_statements(resources: &[Node<'_>], description: &mut Description) {
    let statements = &mut description.edition.series_statements;
    if statements.is_empty() {
        for link in description.links.iter().filter(|link| link.series.as_ref().is_some_and(|it| it.transcribed)) {
            statements.push(
                link.enumeration.as_ref().map_or(link.label.clone(), |number| format!("{} ; {number}", link.label)),
            );
        }
    } else if description.links.iter().all(|link| link.kind != InSeries) {
        let numbering = resources.iter().find_map(|it| it.element("bf:seriesEnumeration", Style::Phrase));
        for statement in statements {
            let (name, number) =
                statement.split_once(" ; ").map_or((&**statement, None), |(name, it)| (name, Some(it.into())));
            description.links.push(StatedLink {
                kind: InSeries,
                label: name.into(),
                designation: None,
                enumeration: number.or(numbering.clone()),
                target: Target { title: Some(name.into()), ..Target::default() },
                series: Some(Heading { transcribed: true, ..Heading::new(HeadingKind::Series, name) }),
                origin: LinkOrigin::Field,
            });
        }
    }
}
