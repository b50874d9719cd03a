//! The Library of Congress's names and subject headings. Its records and its dumps are N-Triples, in SKOS or MADS.

use std::io::{self, Read};

use oxrdf::Term;
use oxrdfio::{RdfFormat, RdfParseError, RdfParser};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;
use stemma_cataloging::outside::questions::HeadingQuestion;
use stemma_formats::marc::mapping::authority;
use stemma_matching::outside::{form_key, is_person, label_keys, may_name, search_text};
use stemma_model::distinct;
use stemma_model::heading::{Heading, HeadingKind, SubjectKind};
use stemma_model::outside::{LC_AUTHORITIES, OutsideRecord, OutsideTerm, is_real_world_object};
use stemma_model::text::fold;

use super::{Finds, MAX_VARIANTS};
use crate::client::{Client, Failure};
use crate::entry::clean;
use crate::files::Files;

/// The most records that are fetched for one agent or subject.
const MAX_FETCHED: usize = 8;
/// The most records that are kept from a dump for one agent or subject.
const MAX_NAMESAKES: usize = 200;
const NAMES: &str = "names";
const SUBJECTS: &str = "subjects";

#[derive(Clone, Copy, PartialEq)]
enum Property {
    Label,
    VariantLabel,
    Variant,
    Broader,
    /// Another file's record, or the person that the name is of.
    Same,
    Birth,
    Death,
    Source,
    Citation,
}

impl Property {
    fn of(iri: &str) -> Option<Self> {
        let skos = iri.strip_prefix("http://www.w3.org/2004/02/skos/core#");
        Some(match skos.or(iri.strip_prefix("http://www.loc.gov/mads/rdf/v1#"))? {
            "prefLabel" | "authoritativeLabel" => Self::Label,
            "altLabel" | "variantLabel" => Self::VariantLabel,
            "hasVariant" => Self::Variant,
            "broader" | "hasBroaderAuthority" => Self::Broader,
            "exactMatch" | "hasExactExternalAuthority" | "identifiesRWO" => Self::Same,
            "birthDate" => Self::Birth,
            "deathDate" => Self::Death,
            "hasSource" => Self::Source,
            "citationSource" | "citation-source" => Self::Citation,
            _ => return None,
        })
    }

    fn leads_to_node(self) -> bool {
        matches!(self, Self::Variant | Self::Broader | Self::Same | Self::Source)
    }
}

/// Gives the subject, property and value of each statement that Stemma uses to `visit`. A damaged line is skipped.
fn read_statements(reader: impl Read, mut visit: impl FnMut(String, Property, String)) -> io::Result<()> {
    let text = |term: Term| match term {
        Term::NamedNode(node) => node.into_string(),
        Term::Literal(literal) => literal.value().to_owned(),
        other => other.to_string(),
    };
    for quad in RdfParser::from_format(RdfFormat::NTriples).lenient().for_reader(reader) {
        match quad {
            Ok(quad) => {
                if let Some(property) = Property::of(quad.predicate.as_str()) {
                    visit(text(quad.subject.into()), property, text(quad.object));
                }
            }
            Err(RdfParseError::Io(cause)) => return Err(cause),
            Err(_) => {}
        }
    }
    Ok(())
}

/// Statements by their subjects.
#[derive(Default)]
struct Statements(FxHashMap<String, Vec<(Property, String)>>);

impl Statements {
    fn add(&mut self, subject: String, property: Property, value: String) {
        self.0.entry(subject).or_default().push((property, value));
    }

    fn values(&self, subject: &str, property: Property) -> Vec<&str> {
        let own = self.0.get(subject).into_iter().flatten();
        own.filter(|(other, _)| *other == property).map(|(_, value)| value.as_str()).collect()
    }

    /// Returns the values of a property on the nodes that another leads to.
    fn values_behind(&self, subject: &str, link: Property, property: Property) -> Vec<&str> {
        self.values(subject, link).into_iter().flat_map(|node| self.values(node, property)).collect()
    }

    fn label(&self, subject: &str) -> Option<String> {
        self.values(subject, Property::Label).first().map(|label| clean(label))
    }

    /// Returns `None` for a heading that has been canceled, which has no preferred label.
    fn record(&self, uri: &str) -> Option<OutsideRecord> {
        let label = self.label(uri)?;
        let mut variants = self.values(uri, Property::VariantLabel);
        variants.extend(self.values_behind(uri, Property::Variant, Property::VariantLabel));
        let term = |uri: &str| OutsideTerm { uri: uri.into(), label: self.label(uri).unwrap_or_else(|| uri.into()) };
        let broader = distinct(self.values(uri, Property::Broader));
        let others = self.values(uri, Property::Same).into_iter().filter(|other| !other.contains("sourceID"));
        let citations = self.values_behind(uri, Property::Source, Property::Citation);
        Some(OutsideRecord {
            uri: uri.into(),
            variants: distinct(variants.into_iter().take(2 * MAX_VARIANTS).map(clean))
                .into_iter()
                .take(MAX_VARIANTS)
                .collect(),
            dates: dates_in(&label).or_else(|| self.life(uri)),
            description: None,
            broader: broader.into_iter().filter(|uri| uri.starts_with(LC_AUTHORITIES)).map(term).collect(),
            identifiers: distinct(others.filter_map(authority::uri).filter(|other| is_real_world_object(other))),
            citations: citations.into_iter().map(String::from).collect(),
            label,
        })
    }

    fn life(&self, uri: &str) -> Option<String> {
        let year = |property| {
            let date = *self.values_behind(uri, Property::Same, property).first()?;
            let is_certain = !date.contains(['?', '~', '[']);
            date.get(..4).filter(|year| is_certain && year.bytes().all(|digit| digit.is_ascii_digit()))
        };
        let (birth, death) = (year(Property::Birth), year(Property::Death));
        birth.or(death).map(|_| format!("{}-{}", birth.unwrap_or_default(), death.unwrap_or_default()))
    }
}

/// Returns the dates that end a label, such as `1775-1817` or `1950-`.
fn dates_in(label: &str) -> Option<String> {
    let (_, last) = label.rsplit_once(", ")?;
    let is_range = last.matches('-').count() == 1 && last.bytes().all(|it| it.is_ascii_digit() || it == b'-');
    is_range.then(|| last.to_owned())
}

/// Returns the files that may establish a form.
fn files_of(form: &Heading) -> &'static [&'static str] {
    match form.kind {
        _ if !form.subdivisions.is_empty() => &[SUBJECTS],
        HeadingKind::Subject(SubjectKind::Topic | SubjectKind::Period) => &[SUBJECTS],
        HeadingKind::Subject(SubjectKind::Person | SubjectKind::Work) | HeadingKind::Agent(_) => &[NAMES],
        _ => &[NAMES, SUBJECTS],
    }
}

/// Whether a record's URI and one of its labels make it worth reading for a form.
fn is_candidate(uri: &str, label: &str, form: &Heading) -> bool {
    let file = uri.strip_prefix(LC_AUTHORITIES).and_then(|path| path.split('/').next());
    // A URI that ends in `-781` is that of a place's form as a subdivision.
    file.is_some_and(|file| files_of(form).contains(&file)) && !uri.contains('-') && may_name(label, form)
}

#[derive(Deserialize)]
struct Suggestions {
    hits: Vec<Hit>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Hit {
    uri: String,
    a_label: Option<String>,
    v_label: Option<String>,
}

async fn suggest(client: &Client, file: &str, text: &str) -> Result<Vec<Hit>, Failure> {
    let path = format!("authorities/{file}/suggest2");
    let answer: Option<Suggestions> = client.json(&path, &[("q", text), ("count", "20")]).await?;
    Ok(answer.ok_or_else(|| Failure::Refused("has no search at its address".into()))?.hits)
}

/// Returns the names, or with `is_subject` also the subject headings, that start with a text.
pub async fn search(client: &Client, text: &str, is_subject: bool) -> Result<Vec<OutsideRecord>, Failure> {
    let text = text.replace(" -- ", "--");
    let mut hits = if is_subject { suggest(client, SUBJECTS, &text).await? } else { Vec::new() };
    hits.extend(suggest(client, NAMES, &text).await?);
    let mut seen = FxHashSet::default();
    hits.retain(|hit| hit.uri.starts_with(LC_AUTHORITIES) && seen.insert(hit.uri.clone()));
    let record =
        |hit: Hit| OutsideRecord { label: clean(&hit.a_label.unwrap_or_default()), ..OutsideRecord::at(hit.uri) };
    Ok(hits.into_iter().map(record).collect())
}

async fn fetch(client: &Client, uri: &str) -> Result<Option<OutsideRecord>, Failure> {
    let Some(path) = uri.strip_prefix(LC_AUTHORITIES) else { return Ok(None) };
    let Some(body) = client.get(&format!("authorities/{path}.nt"), &[]).await? else { return Ok(None) };
    let mut statements = Statements::default();
    read_statements(body.as_slice(), |subject, property, value| statements.add(subject, property, value))
        .map_err(Failure::unreadable)?;
    if statements.0.is_empty() && !body.starts_with(b"<http") {
        return Err(Failure::unreadable("it is not N-Triples"));
    }
    Ok(statements.record(uri))
}

/// Returns the texts to search for, in turn. A common name has more namesakes than a page, so the year comes first.
fn search_texts(form: &Heading) -> Vec<String> {
    let birth = form.first_year().filter(|_| is_person(form)).map(|year| year.to_string());
    let up_to_birth = birth.and_then(|year| Some(format!("{}{year}", form.label.split_once(&year)?.0)));
    up_to_birth.into_iter().chain([search_text(form)]).collect()
}

/// Returns the records that have a question's URIs, or else may have its names.
pub async fn candidates(client: &Client, question: &HeadingQuestion) -> Result<Vec<OutsideRecord>, Failure> {
    let mut uris = question.uris.clone();
    for form in &question.forms {
        for text in search_texts(form) {
            for file in files_of(form) {
                for hit in suggest(client, file, &text).await? {
                    let labels = [&hit.a_label, &hit.v_label];
                    if labels.into_iter().flatten().any(|label| is_candidate(&hit.uri, label, form)) {
                        uris.push(hit.uri);
                    }
                }
            }
            if !uris.is_empty() {
                break;
            }
        }
    }
    let mut uris = distinct(uris);
    uris.truncate(MAX_FETCHED);
    let mut records = Vec::new();
    for uri in uris {
        records.extend(fetch(client, &uri).await?);
    }
    Ok(records)
}

/// Reads a dump three times: for the labels that fit, for those records, and for the nodes that they point to.
pub fn read_dump(files: &Files, questions: &[HeadingQuestion]) -> crate::Result<Finds<Vec<OutsideRecord>>> {
    let mut finds = Finds::default();
    let mut by_key: FxHashMap<String, Vec<(usize, &Heading)>> = FxHashMap::default();
    for (index, question) in questions.iter().enumerate() {
        for form in &question.forms {
            for key in distinct([form_key(form), fold(&form.full_label())]) {
                by_key.entry(key).or_default().push((index, form));
            }
        }
    }
    let mut uris: Vec<Vec<String>> = questions.iter().map(|question| question.uris.clone()).collect();
    files.read(|reader| {
        read_statements(reader, |uri, property, label| {
            if !matches!(property, Property::Label | Property::VariantLabel) || !uri.starts_with(LC_AUTHORITIES) {
                return;
            }
            finds.records_read += u64::from(property == Property::Label);
            for key in label_keys(&label) {
                for &(index, form) in by_key.get(&key).into_iter().flatten() {
                    let own = &mut uris[index];
                    let has_room = own.len() < MAX_NAMESAKES || key == fold(&form.full_label()) && form.dates.is_some();
                    if has_room && !own.contains(&uri) && is_candidate(&uri, &label, form) {
                        own.push(uri.clone());
                    }
                }
            }
        })
    })?;

    let mut statements = Statements::default();
    read_about(files, &uris.iter().flatten().cloned().collect(), &mut statements)?;
    let links = statements.0.values().flatten().filter(|(property, _)| property.leads_to_node());
    let nodes = links.map(|(_, node)| node).filter(|node| !statements.0.contains_key(*node)).cloned().collect();
    read_about(files, &nodes, &mut statements)?;

    for (question, uris) in questions.iter().zip(uris) {
        let records: Vec<OutsideRecord> = uris.iter().filter_map(|uri| statements.record(uri)).collect();
        if !records.is_empty() {
            finds.by_entity.push((question.id, records));
        }
    }
    Ok(finds)
}

fn read_about(files: &Files, subjects: &FxHashSet<String>, statements: &mut Statements) -> crate::Result<()> {
    if subjects.is_empty() {
        return Ok(());
    }
    files.read(|reader| {
        read_statements(reader, |subject, property, value| {
            if subjects.contains(&subject) {
                statements.add(subject, property, value);
            }
        })
    })
}
