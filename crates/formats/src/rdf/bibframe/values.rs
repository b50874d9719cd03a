//! Titles, identifiers, dates and coded terms.

use crate::marc::mapping::punctuation::Style;
use crate::rdf::record::{Node, other_script};
use crate::rdf::term::last_part;
use crate::text::{Warnings, excerpt};
use stemma_model::codes::{CodeList, Term};
use stemma_model::distinct;
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::title::{Title, TitleKind};
use stemma_model::year_range::YearRange;

const TITLE_KINDS: &[(&str, TitleKind)] = &[
    ("bf:ParallelTitle", TitleKind::Parallel),
    ("bf:AbbreviatedTitle", TitleKind::Abbreviated),
    ("bf:KeyTitle", TitleKind::Key),
    ("bf:VariantTitle", TitleKind::Variant),
    ("bf:CollectiveTitle", TitleKind::Variant),
    ("bf:TransliteratedTitle", TitleKind::Variant),
];

/// The kinds of title by the first letters of `bf:variantType`, which are also the Library of Congress's codes.
const VARIANT_KINDS: &[(&str, TitleKind)] = &[
    ("tra", TitleKind::Translated),
    ("for", TitleKind::Former),
    ("cov", TitleKind::Cover),
    ("spi", TitleKind::Spine),
    ("cap", TitleKind::Caption),
    ("run", TitleKind::Running),
    ("par", TitleKind::Parallel),
];

const SCHEMES: &[(&str, Scheme)] = &[
    ("bf:Isbn", Scheme::Isbn),
    ("bf:Issn", Scheme::Issn),
    ("bf:Doi", Scheme::Doi),
    ("bf:Lccn", Scheme::Lccn),
    ("bf:OclcNumber", Scheme::Oclc),
    ("bf:Ismn", Scheme::Ismn),
    ("bf:Ean", Scheme::Ean),
    ("bf:Upc", Scheme::Upc),
    ("bf:PublisherNumber", Scheme::PublisherNumber),
    ("bf:AudioIssueNumber", Scheme::PublisherNumber),
    ("bf:MusicPublisherNumber", Scheme::PublisherNumber),
    ("bf:MusicPlate", Scheme::PublisherNumber),
    ("bf:MatrixNumber", Scheme::PublisherNumber),
    ("bf:VideoRecordingNumber", Scheme::PublisherNumber),
    ("bf:ReportNumber", Scheme::ReportNumber),
    ("bf:Strn", Scheme::ReportNumber),
];

/// Returns a resource's titles, with the title proper first. The label stands in for a missing title.
pub fn titles(resource: Node<'_>) -> Vec<Title> {
    let mut titles: Vec<Title> = resource.all("bf:title").into_iter().flat_map(title_forms).collect();
    if titles.is_empty() && !resource.is_literal() {
        titles = title_forms(resource);
    }
    if !resource.is_from_stemma() {
        titles.sort_by_cached_key(|title| (title.kind != TitleKind::Proper, other_script(&title.main).is_some()));
        let has_latin = titles.first().is_some_and(|first| other_script(&first.main).is_none());
        for title in titles.iter_mut().skip(1).filter(|_| has_latin) {
            title.script = other_script(&title.main).map(str::to_owned);
        }
    }
    if let Some(first) = titles.first_mut() {
        first.kind = TitleKind::Proper;
    }
    distinct(titles)
}

/// Returns the forms of a title, since one node may hold it in several scripts.
fn title_forms(node: Node<'_>) -> Vec<Title> {
    let codes =
        node.classes().filter_map(|class| class.strip_prefix("lc:vartitletype/")).chain(node.text("bf:variantType"));
    let variant = codes.filter_map(|code| VARIANT_KINDS.iter().find(|(start, _)| code.starts_with(start))).next();
    let kind = variant.map(|(_, kind)| *kind).or(node.by_class(TITLE_KINDS)).unwrap_or_default();
    let mains = Some(node.texts("bf:mainTitle")).filter(|mains| !mains.is_empty()).unwrap_or_else(|| node.labels());
    let [subtitles, numbers, names] = ["bf:subtitle", "bf:partNumber", "bf:partName"].map(|it| node.texts(it));
    let form = |(place, main): (usize, &&str)| {
        let script = other_script(main);
        let part = |texts: &[&str], mark: &str| {
            let fitting = texts.iter().filter(|text| mains.len() == 1 || other_script(text) == script);
            let parts: Vec<String> = fitting.filter_map(|text| node.strip_punctuation(text, Style::Phrase)).collect();
            (!parts.is_empty()).then(|| parts.join(mark))
        };
        let main = node.strip_punctuation(main, Style::Phrase).unwrap_or_else(|| (*main).to_owned());
        let skipped = node.text("bflc:nonSortNum").and_then(|count| count.parse::<u8>().ok());
        Title {
            kind,
            subtitle: part(&subtitles, " : "),
            part_number: part(&numbers, ", "),
            part_name: part(&names, ". ").filter(|name| node.is_from_stemma() || !main.ends_with(&format!(". {name}"))),
            non_filing: skipped.filter(|count| place == 0 && usize::from(*count) < main.chars().count()),
            script: node.text("stemma:script").map(str::to_owned),
            main,
        }
    };
    mains.iter().enumerate().take(8).map(form).collect()
}

pub fn has_status(node: Node<'_>, wanted: &[&str]) -> bool {
    let is_wanted = |status: &Node<'_>| {
        let words = [Some(last_part(status.id)), status.text("bf:code"), status.label()];
        words.into_iter().flatten().any(|words| wanted.contains(&words))
    };
    node.all("bf:status").iter().any(is_wanted)
}

/// Returns the code or name of the agency that assigned an identifier.
pub fn assigner<'a>(identifier: Node<'a>) -> Option<&'a str> {
    let name = |it: Node<'a>| it.text("bf:code").or(it.id.strip_prefix("lc:organizations/")).or(it.label());
    identifier.all_of(&["bf:assigner", "bf:source"]).into_iter().find_map(name)
}

pub fn identifiers(resource: Node<'_>, warnings: &mut Warnings) -> Vec<Identifier> {
    let mut identifiers = Vec::new();
    for node in resource.all("bf:identifiedBy") {
        let Some(text) = node.text("rdf:value").or(node.label()) else { continue };
        let by_source = || match assigner(node)?.to_lowercase().as_str() {
            "ocolc" => Identifier::new(Scheme::Oclc, text).filter(|it| it.valid).map(|it| it.scheme),
            "doi" => Some(Scheme::Doi),
            _ => None,
        };
        let Some(scheme) = node.by_class(SCHEMES).or_else(by_source) else { continue };
        let is_cancelled = has_status(node, &["cancinv", "incorrect", "invalid", "canceled", "canceled or invalid"]);
        // A barcode is often filed as a UPC without counting its digits.
        let as_ean = Identifier::new(Scheme::Ean, text).filter(|ean| scheme == Scheme::Upc && ean.valid);
        let read = as_ean.or_else(|| Identifier::new(scheme, text));
        if !is_cancelled && !read.as_ref().is_some_and(|it| it.valid) {
            let outcome = if read.is_some() { "kept as mistyped" } else { "left out" };
            warnings.add(format_args!(
                "\"{}\" is no valid {} and is {outcome}",
                excerpt(text),
                scheme.name().to_uppercase()
            ));
        }
        let as_written = || Identifier { scheme, value: text.into(), valid: false, qualifier: None };
        let Some(read) =
            read.filter(|_| !(node.is_from_stemma() && is_cancelled)).or(node.is_from_stemma().then(as_written))
        else {
            continue;
        };
        let qualifier = node.element("bf:qualifier", Style::Statement);
        let qualifier =
            qualifier.map(|words| if node.is_from_stemma() { words } else { words.replace(['(', ')'], "") });
        identifiers.push(Identifier {
            valid: read.valid && !is_cancelled,
            qualifier: qualifier.or(read.qualifier),
            ..read
        });
    }
    identifiers
}

/// Returns a date with the years of the coded form and the text of the transcribed form.
pub fn date(coded: Option<&str>, transcribed: Option<String>) -> Option<YearRange> {
    let text = transcribed.or(coded.map(str::to_owned))?;
    let read = coded.and_then(edtf).or_else(|| YearRange::parse(&text)).or_else(|| YearRange::parse(coded?));
    let (earliest, latest) = read.map_or((None, None), |read| (read.earliest, read.latest));
    Some(YearRange { text, earliest, latest })
}

/// Parses a date in EDTF: `1972`, `1972-05-03`, `199X`, `1988/1991`, `1994/..` or `-0749`.
fn edtf(text: &str) -> Option<YearRange> {
    let year = |part: &str, unknown: &str| -> Option<Option<i32>> {
        if matches!(part, "" | ".." | "9999") {
            return Some(None);
        }
        let (digits, rest) = part.strip_prefix('-').unwrap_or(part).split_at_checked(4)?;
        if digits.starts_with(['X', 'u'])
            || !(rest.is_empty() || rest.len() <= 6 && rest.starts_with(['-', '?', '~', '%']))
        {
            return None;
        }
        let number = i32::from(digits.replace(['X', 'u'], unknown).parse::<u16>().ok()?);
        let is_range = rest.len() == 5 && rest.starts_with('-');
        // EDTF has a year zero, which is 1 BCE.
        let year = if part.starts_with('-') || number == 0 { -number - 1 } else { number };
        (!is_range && number <= 2100).then_some(Some(year))
    };
    let (first, last) = text.split_once('/').unwrap_or((text, text));
    let earliest = year(first, "0")?;
    let latest = year(last, "9")?;
    earliest.or(latest).map(|_| YearRange { text: text.into(), earliest, latest })
}

/// Finds a node in a code list by its IRI, a matching IRI, its code or its label.
pub fn code(node: Node<'_>, list: CodeList) -> Option<&'static str> {
    let iris =
        std::iter::once(node).chain(node.all_of(&["skos:closeMatch", "owl:sameAs", "rdf:value"])).filter_map(Node::iri);
    let by_iri = iris
        .filter_map(|iri| list.code(&iri).or_else(|| iri.contains("/iso639").then(|| list.code(last_part(&iri)))?))
        .next();
    by_iri.or_else(|| list.code(node.text("bf:code")?)).or_else(|| list.code(node.label()?))
}

pub fn terms(nodes: Vec<Node<'_>>, list: CodeList) -> Vec<Term> {
    let free = |node: Node<'_>| node.strip_punctuation(node.label()?, Style::Phrase).map(Term::Free);
    distinct(
        nodes
            .into_iter()
            .filter_map(|node| code(node, list).map(|code| Term::Coded(code.into())).or_else(|| free(node))),
    )
}

pub fn languages(nodes: Vec<Node<'_>>) -> Vec<String> {
    let own = |node: Node<'_>| node.label().filter(|_| node.is_from_stemma()).map(str::to_owned);
    let inner = |node: Node<'_>| code(node.first("bf:identifiedBy")?, CodeList::Language);
    let coded = |node| code(node, CodeList::Language).or_else(|| inner(node)).map(str::to_owned);
    distinct(nodes.into_iter().filter_map(|node| coded(node).or_else(|| own(node))))
}
