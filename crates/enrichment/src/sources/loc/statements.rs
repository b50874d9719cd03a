//! Reads the N-Triples of the Library of Congress, in SKOS or MADS, and makes records of them.

use std::io::{self, BufRead};

use oxrdf::Term;
use oxrdfio::{RdfFormat, RdfParser};
use rustc_hash::{FxHashMap, FxHashSet};
use stemma_formats::marc::mapping::authority;
use stemma_model::distinct;
use stemma_model::outside::{LC_AUTHORITIES, OutsideRecord, OutsideTerm, is_real_world_object};

use crate::entry::clean;
use crate::files::for_each_line;
use crate::sources::MAX_VARIANTS;

/// The most statements that are kept about one subject.
const MAX_STATEMENTS: usize = 2_000;
/// The comment that starts each record of a dump.
const RECORD_START: &str = "# BEGIN";
const UNDIFFERENTIATED_NAMES: &str = "http://id.loc.gov/authorities/names/collection_NamesUndifferentiated";

#[derive(Clone, Copy, PartialEq)]
pub enum Property {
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
    Collection,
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
            "isMemberOfMADSCollection" => Self::Collection,
            _ => return None,
        })
    }

    fn leads_to_node(self) -> bool {
        matches!(self, Self::Variant | Self::Broader | Self::Same | Self::Source)
    }
}

/// Reads the statements that Stemma uses, from one file or from several in turn.
#[derive(Default)]
pub struct Reader {
    /// The number of the current record. The records of a dump use the same names for their blank nodes.
    record_number: u64,
}

impl Reader {
    /// Gives `visit` the subject, property and value of each statement that is wanted. A damaged line is skipped.
    ///
    /// Few lines of a dump are wanted, so only those are parsed.
    pub fn read(
        &mut self,
        file: &mut dyn BufRead,
        is_wanted: impl Fn(&str, Property) -> bool,
        mut visit: impl FnMut(String, Property, String),
    ) -> io::Result<()> {
        self.record_number += 1;
        for_each_line(file, |line| {
            let Ok(line) = str::from_utf8(line) else { return Ok(()) };
            self.record_number += u64::from(line.starts_with(RECORD_START));
            if let Some((subject, property)) = self.start_of(line)
                && is_wanted(&subject, property)
                && let Some((property, value)) = self.value_of(line, property)
            {
                visit(subject, property, value);
            }
            Ok(())
        })
    }

    fn start_of(&self, line: &str) -> Option<(String, Property)> {
        let mut terms = line.split_ascii_whitespace();
        let subject = terms.next()?;
        let property = Property::of(iri(terms.next()?)?)?;
        Some((iri(subject).map_or_else(|| self.blank_node(subject), String::from), property))
    }

    fn value_of(&self, line: &str, property: Property) -> Option<(Property, String)> {
        let quad = RdfParser::from_format(RdfFormat::NTriples).lenient().for_slice(line).next()?.ok()?;
        Some(match quad.object {
            Term::NamedNode(node) => (property, node.into_string()),
            Term::Literal(literal) => {
                // A name in another script is a further preferred label, with a tag such as `ru-cyrl`.
                let is_variant = property == Property::Label && literal.language().is_some_and(|tag| tag != "en");
                (if is_variant { Property::VariantLabel } else { property }, literal.value().to_owned())
            }
            blank => (property, self.blank_node(&blank.to_string())),
        })
    }

    fn blank_node(&self, name: &str) -> String {
        format!("{name} {}", self.record_number)
    }
}

fn iri(term: &str) -> Option<&str> {
    term.strip_prefix('<')?.strip_suffix('>')
}

/// Statements by their subjects.
#[derive(Default)]
pub struct Statements(FxHashMap<String, Vec<(Property, String)>>);

impl Statements {
    /// Adds a statement once. A dump repeats a heading's label in each record that points to it.
    pub fn add(&mut self, subject: String, property: Property, value: String) {
        let own = self.0.entry(subject).or_default();
        let statement = (property, value);
        if own.len() < MAX_STATEMENTS && !own.contains(&statement) {
            own.push(statement);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Returns the nodes that statements point to, and that none is about.
    pub fn undescribed_nodes(&self) -> FxHashSet<String> {
        let links = self.0.values().flatten().filter(|(property, _)| property.leads_to_node());
        links.map(|(_, node)| node).filter(|node| !self.0.contains_key(*node)).cloned().collect()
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
    pub fn record(&self, uri: &str) -> Option<OutsideRecord> {
        let label = self.label(uri)?;
        let mut variants = self.values(uri, Property::VariantLabel);
        variants.extend(self.values_behind(uri, Property::Variant, Property::VariantLabel));
        let term = |uri: &str| OutsideTerm { uri: uri.into(), label: self.label(uri).unwrap_or_else(|| uri.into()) };
        let broader = distinct(self.values(uri, Property::Broader));
        // VIAF's copy of this very record, as in `sourceID/LC%7Cn79032879`, names none of its clusters.
        let others = self.values(uri, Property::Same).into_iter().filter(|other| !other.contains(['|', '%']));
        let is_shared = self.values(uri, Property::Collection).contains(&UNDIFFERENTIATED_NAMES);
        // What a record of several people cites cannot show that it is the record of one of them.
        let citations =
            if is_shared { Vec::new() } else { self.values_behind(uri, Property::Source, Property::Citation) };
        Some(OutsideRecord {
            uri: uri.into(),
            variants: distinct(variants.into_iter().take(2 * MAX_VARIANTS).map(clean))
                .into_iter()
                .take(MAX_VARIANTS)
                .collect(),
            dates: dates_in(&label).or_else(|| self.life(uri)),
            description: is_shared.then(|| "Several people who share this name".into()),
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

#[cfg(test)]
mod tests {
    use super::*;

    const ADA: &str = "http://id.loc.gov/authorities/names/n00000001";
    const LENA: &str = "http://id.loc.gov/authorities/names/n00000002";

    /// Reads lines in which `mads:name` stands for the IRI of a property.
    fn read(lines: &[String]) -> Statements {
        let expand = |term: &str| match term.strip_prefix("mads:") {
            Some(name) => format!("<http://www.loc.gov/mads/rdf/v1#{name}>"),
            None => term.to_owned(),
        };
        let lines: Vec<String> =
            lines.iter().map(|line| Vec::from_iter(line.split(' ').map(expand)).join(" ")).collect();
        let mut statements = Statements::default();
        let add = |subject, property, value| statements.add(subject, property, value);
        Reader::default().read(&mut lines.join("\n").as_bytes(), |_, _| true, add).unwrap();
        statements
    }

    fn record_lines(uri: &str, label: &str, variant: &str) -> Vec<String> {
        vec![
            format!("# BEGIN {uri}"),
            format!("<{uri}> mads:authoritativeLabel \"{label}\" ."),
            format!("<{uri}> mads:hasVariant _:b1 ."),
            format!("_:b1 mads:variantLabel \"{variant}\" ."),
            format!("<{uri}> mads:hasSource _:b2 ."),
            format!("_:b2 mads:citationSource \"A book by {variant}\" ."),
        ]
    }

    #[test]
    fn the_blank_nodes_of_two_records_stay_apart() {
        let both = [record_lines(ADA, "Okoro, Ada", "Nwosu"), record_lines(LENA, "Marsh, Lena", "Moor")];
        let record = read(&both.concat()).record(LENA).unwrap();
        assert_eq!(record.variants, ["Moor"]);
        assert_eq!(record.citations, ["A book by Moor"]);
    }

    #[test]
    fn a_label_in_another_script_is_a_variant() {
        let statements = read(&[
            format!("<{ADA}> mads:authoritativeLabel \"Окоро, Ада\"@ru-cyrl ."),
            format!("<{ADA}> mads:authoritativeLabel \"Okoro, Ada\" ."),
            format!("<{ADA}> mads:identifiesRWO <http://id.loc.gov/rwo/agents/n00000001> ."),
            format!("<{ADA}> mads:identifiesRWO <http://viaf.org/viaf/77> ."),
            format!("<{ADA}> mads:hasExactExternalAuthority <http://viaf.org/viaf/sourceID/LC%7Cn00000001> ."),
            "<http://id.loc.gov/rwo/agents/n00000001> mads:birthDate \"1901-03-04\" .".into(),
        ]);
        let record = statements.record(ADA).unwrap();
        assert_eq!(record.label, "Okoro, Ada");
        assert_eq!(record.variants, ["Окоро, Ада"]);
        assert_eq!(record.dates.as_deref(), Some("1901-"));
        assert_eq!(record.identifiers, ["http://viaf.org/viaf/77"]);
    }

    #[test]
    fn a_record_of_several_people_has_no_titles_to_link_by() {
        let mut lines = record_lines(ADA, "Okoro, Ada", "Nwosu");
        lines.push(format!("<{ADA}> mads:isMemberOfMADSCollection <{UNDIFFERENTIATED_NAMES}> ."));
        assert!(read(&lines).record(ADA).unwrap().citations.is_empty());
    }
}
