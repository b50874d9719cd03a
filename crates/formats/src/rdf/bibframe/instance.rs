//! Maps an instance's statements, publication, numbers, carrier and copies.

use super::{headings, values};
use crate::marc::mapping::drop_repeats;
use crate::marc::mapping::punctuation::Style;
use crate::marc::mapping::wording::{imprint_names, page_count, publisher};
use crate::rdf::record::{Node, other_script};
use crate::rdf::term::last_part;
use crate::text::Warnings;
use stemma_model::codes::{CodeList, Format, Term};
use stemma_model::description::{Description, EditionDescription, OtherScript, Provision, ProvisionKind, Statement};
use stemma_model::distinct;
use stemma_model::heading::Heading;
use stemma_model::link::RecordNumber;
use stemma_model::stated::{CopyField, StatedCopy};

const PROVISIONS: &[(&str, ProvisionKind)] = &[
    ("bf:Publication", ProvisionKind::Publication),
    ("bf:Production", ProvisionKind::Production),
    ("bf:Distribution", ProvisionKind::Distribution),
    ("bf:Manufacture", ProvisionKind::Manufacture),
];

pub fn map(node: Node<'_>, work: Node<'_>, description: &mut Description, warnings: &mut Warnings) {
    let edition = &mut description.edition;
    edition.responsibility = statement(node, "bf:responsibilityStatement", Statement::Responsibility, edition);
    edition.edition_statement = statement(node, "bf:editionStatement", Statement::Edition, edition);
    let series =
        node.texts("bf:seriesStatement").into_iter().filter_map(|text| node.strip_punctuation(text, Style::Phrase));
    edition.series_statements = distinct(series);
    if edition.series_statements.first().is_some_and(|first| other_script(first).is_none()) {
        let others = edition.series_statements.extract_if(.., |text| other_script(text).is_some());
        edition.other_scripts.extend(others.filter_map(|text| in_other_script(Statement::Series, &text)));
    }
    edition.revision = node.text("stemma:revision").and_then(|number| number.parse().ok());
    edition.provisions = provisions(node);
    let imprints = node.texts("bf:publicationStatement").into_iter();
    edition.other_scripts.extend(imprints.filter_map(|text| in_other_script(Statement::Publication, text)));
    edition.copyright_date = values::date(node.text("bf:copyrightDate"), None);
    edition.frequency = node.element("bf:frequency", Style::Phrase);

    // A serial's ISSN is a property of its work.
    edition.identifiers = [node, work].into_iter().flat_map(|it| values::identifiers(it, warnings)).collect();
    drop_repeats(&mut edition.identifiers, |identifier| &identifier.value);
    description.record_numbers = distinct(node.all("bf:identifiedBy").into_iter().filter_map(record_number));

    let joined = |predicate: &str, mark: &str| {
        let texts = distinct(
            node.texts(predicate).into_iter().filter_map(|text| node.strip_punctuation(text, Style::Statement)),
        );
        (!texts.is_empty()).then(|| texts.join(mark))
    };
    edition.extent = joined("bf:extent", " + ");
    edition.dimensions = joined("bf:dimensions", ", ");
    edition.physical_details = joined("stemma:physicalDetails", ", ");
    let counted = || edition.extent.as_deref().and_then(page_count).filter(|_| !node.is_from_stemma());
    edition.page_count = node.text("stemma:pageCount").and_then(|count| count.parse().ok()).or_else(counted);
    edition.media_types = values::terms(node.all("bf:media"), CodeList::Media);
    edition.carrier_types = values::terms(node.all("bf:carrier"), CodeList::Carrier);
    description.edition.formats = formats(node, work, description);
}

fn in_other_script(of: Statement, text: &str) -> Option<OtherScript> {
    Some(OtherScript { of, text: text.into(), script: Some(other_script(text)?.into()) })
}

fn statement(
    node: Node<'_>,
    predicate: &str,
    of: Statement,
    edition: &mut EditionDescription<Heading>,
) -> Option<String> {
    let mut texts = node.texts(predicate).into_iter().filter_map(|text| node.strip_punctuation(text, Style::Statement));
    let first = texts.next();
    let other = |text: String| OtherScript { of, script: other_script(&text).map(str::to_owned), text };
    edition.other_scripts.extend(texts.map(other));
    first
}

fn record_number(identifier: Node<'_>) -> Option<RecordNumber> {
    let number = identifier.text("rdf:value").filter(|_| identifier.is("bf:Local"))?.to_owned();
    let agency = values::assigner(identifier).map(str::to_owned);
    // With no agency it would pass for the number of one of the source's own records.
    (agency.is_some() || identifier.is_from_stemma()).then_some(RecordNumber { agency, number })
}

/// A producer may give the coded and the transcribed values of one publication in separate nodes.
fn provisions(instance: Node<'_>) -> Vec<Provision<Heading>> {
    let mut nodes = instance.all("bf:provisionActivity");
    let kind_of = |node: &Node<'_>| node.by_class(PROVISIONS).unwrap_or_default();
    if instance.is_from_stemma() {
        return nodes.iter().map(|node| provision(kind_of(node), &[*node])).collect();
    }
    nodes.sort_by_key(kind_of);
    let of_one_kind = nodes.chunk_by(|one, other| kind_of(one) == kind_of(other));
    let mut provisions: Vec<_> = of_one_kind.map(|nodes| provision(kind_of(&nodes[0]), nodes)).collect();
    if let Some(stated) =
        ["bf:publicationStatement", "bf:provisionActivityStatement"].into_iter().find_map(|it| instance.text(it))
    {
        let stated = from_statement(stated);
        match provisions.first_mut().filter(|first| first.kind == stated.kind) {
            Some(first) if first.agents.is_empty() => {
                *first = Provision { date: first.date.take().or(stated.date), ..stated };
            }
            Some(_) => {}
            None => provisions.insert(0, stated),
        }
    }
    provisions.retain(|it| !it.agents.is_empty() || !it.places.is_empty() || it.date.is_some());
    provisions
}

fn provision(kind: ProvisionKind, nodes: &[Node<'_>]) -> Provision<Heading> {
    let all = |predicate: &str| nodes.iter().flat_map(|node| node.all(predicate)).collect::<Vec<_>>();
    let is_from_stemma = nodes[0].is_from_stemma();
    let names = |values: Vec<Node<'_>>| {
        let mut texts: Vec<&str> = values.into_iter().filter_map(Node::label).collect();
        // The same names in another script are in the statement.
        if !is_from_stemma && texts.iter().any(|text| other_script(text).is_none()) {
            texts.retain(|text| other_script(text).is_none());
        }
        distinct(
            texts.into_iter().flat_map(|text| if is_from_stemma { vec![text.to_owned()] } else { imprint_names(text) }),
        )
    };
    let either = |transcribed: &str, coded: Vec<Node<'_>>| {
        Some(names(all(transcribed))).filter(|it| !it.is_empty()).unwrap_or_else(|| names(coded))
    };
    let agents = if is_from_stemma {
        let agents = all("bf:agent").into_iter().filter_map(headings::agent);
        agents.map(|agent| Heading { transcribed: true, ..agent }).collect()
    } else {
        either("bflc:simpleAgent", all("bf:agent")).into_iter().map(publisher).collect()
    };
    let places = either(
        "bflc:simplePlace",
        all("bf:place").into_iter().filter(|it| !it.id.starts_with("lc:countries/")).collect(),
    );
    let transcribed = nodes.iter().find_map(|node| node.element("bflc:simpleDate", Style::Statement));
    let date = values::date(nodes.iter().find_map(|node| node.text("bf:date")), transcribed);
    Provision { kind, agents, places, date }
}

/// Parses a statement such as `London : Tide Press, 1999`.
fn from_statement(text: &str) -> Provision<Heading> {
    let has_year = |date: &str| values::date(Some(date.trim()), None).is_some_and(|it| it.earliest.is_some());
    let (rest, date) = match text.rsplit_once(',').filter(|(_, date)| has_year(date)) {
        Some((rest, date)) => (rest, Some(date)),
        None if !text.contains(':') && has_year(text) => ("", Some(text)),
        None => (text, None),
    };
    let (places, agents) = rest.split_once(':').unwrap_or(("", rest));
    Provision {
        kind: ProvisionKind::Publication,
        agents: imprint_names(agents).into_iter().map(publisher).collect(),
        places: imprint_names(places),
        date: values::date(date.map(|date| date.trim().trim_end_matches('.')), None),
    }
}

fn formats(node: Node<'_>, work: Node<'_>, description: &Description) -> Vec<Format> {
    let stated = distinct(node.texts("stemma:format").into_iter().filter_map(Format::from_text));
    if !stated.is_empty() {
        return stated;
    }
    let carrier = description.edition.carrier_types.first();
    let carrier_is = |letter: char| matches!(carrier, Some(Term::Coded(code)) if code.starts_with(letter));
    let is_issued = |code: &str, words: &str| {
        node.all("bf:issuance")
            .iter()
            .any(|it| [Some(last_part(it.id)), it.text("bf:code")].contains(&Some(code)) || it.label() == Some(words))
    };
    let is_digital = carrier_is('c') || node.is("bf:Electronic");
    let is_thesis = description.work.thesis.is_some();
    let is_manuscript = work.is("bf:Manuscript") || node.is("bf:Manuscript") || work.is("bf:MixedMaterial");
    let main = match Format::of_content(description.work.content_types.first()) {
        Format::Book if work.is("bf:Object") => Some(Format::Object),
        Format::Book if work.is("bf:Cartography") => Some(Format::Map),
        Format::Book if work.is("bf:Serial") || is_issued("serl", "serial") => Some(Format::Journal),
        Format::Book if is_digital && (work.is("bf:Integrating") || is_issued("intg", "integrating resource")) => {
            Some(Format::Website)
        }
        Format::Book if is_digital => Some(Format::Ebook),
        Format::Book if is_thesis || is_manuscript => None,
        implied => Some(implied),
    };
    let others = [
        (is_thesis, Format::Thesis),
        (is_manuscript && !is_thesis, Format::Manuscript),
        (carrier_is('h'), Format::Microform),
    ];
    main.into_iter().chain(others.into_iter().filter(|(is, _)| *is).map(|(_, format)| format)).collect()
}

/// Returns the items with a barcode, and Stemma's own online copies. Others may only note another library's holdings.
pub fn copies(instance: Node<'_>) -> Vec<StatedCopy> {
    let copy = |item: Node<'_>| {
        let barcode = item.all("bf:identifiedBy").into_iter().find(|it| it.is("bf:Barcode"));
        let barcode = barcode.and_then(|it| it.text("rdf:value"));
        let address = item.first("bf:electronicLocator").filter(|_| barcode.is_none() && instance.is_from_stemma());
        let address = address.and_then(|it| it.iri());
        if barcode.is_none() && address.is_none() {
            return None;
        }
        let mut copy = StatedCopy::default();
        for (field, value) in [
            (CopyField::Barcode, barcode),
            (CopyField::Address, address.as_deref()),
            (CopyField::Branch, item.first("bf:heldBy").and_then(|it| it.text("bf:code").or(it.label()))),
            (CopyField::Shelf, item.text("bf:sublocation")),
            (CopyField::CallNumber, item.text("bf:shelfMark")),
            (CopyField::Volume, item.text("bf:enumerationAndChronology")),
        ] {
            copy.add(field, value.unwrap_or_default());
        }
        Some(copy)
    };
    instance.all("bf:hasItem").into_iter().filter_map(copy).collect()
}
