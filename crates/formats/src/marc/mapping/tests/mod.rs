mod editions;
mod headings;
mod links;
mod local_practice;
mod noted_links;
mod titles;

use proptest::prelude::*;

use super::describe;
use crate::marc::record::{ControlField, Field, Record, Subfield, Tag};
use stemma_model::codes::Term;
use stemma_model::description::Description;

/// Builds a record for a printed book from lines such as `245 10 $aHarbors`.
///
/// `LDR gm` sets leader/06-07, and `008/35 fre` sets a part of the 008.
fn record(lines: &[&str]) -> Record {
    let mut record = Record { leader: *b"00000nam a2200000 i 4500", control_fields: Vec::new(), fields: Vec::new() };
    let mut fixed = " ".repeat(40);
    for line in lines {
        let (name, rest) = line.split_once(' ').unwrap();
        if name == "LDR" {
            record.leader[6..8].copy_from_slice(rest.as_bytes());
        } else if let Some(position) = name.strip_prefix("008/") {
            let position: usize = position.parse().unwrap();
            fixed.replace_range(position..position + rest.len(), rest);
        } else if name.starts_with("00") {
            record.control_fields.push(ControlField { tag: Tag::new(name.as_bytes()).unwrap(), value: rest.into() });
        } else {
            let subfield = |text: &str| Subfield { code: text.chars().next().unwrap(), value: text[1..].into() };
            record.fields.push(Field {
                tag: Tag::new(name.as_bytes()).unwrap(),
                indicators: [0, 1].map(|at| rest.replace('#', " ").as_bytes()[at]),
                subfields: rest.split('$').skip(1).map(subfield).collect(),
            });
        }
    }
    record.control_fields.push(ControlField { tag: Tag::new(b"008").unwrap(), value: fixed });
    record
}

/// Returns the description and the warnings for a record. A 245 is added if the lines have none.
fn with_warnings(lines: &[&str]) -> (Description, Vec<String>) {
    let title = Some("245 00 $aHarbors.").filter(|_| !lines.iter().any(|line| line.starts_with("245")));
    let mut warnings = Vec::new();
    (describe(&record(&[lines, title.as_slice()].concat()), &mut warnings).unwrap(), warnings)
}

/// Returns the description of a record that must give no warning.
fn described(lines: &[&str]) -> Description {
    let (description, warnings) = with_warnings(lines);
    assert_eq!(warnings, [""; 0]);
    description
}

fn coded(codes: &[&str]) -> Vec<Term> {
    codes.iter().map(|&code| Term::Coded(code.to_owned())).collect()
}

fn any_field() -> impl Strategy<Value = Field> {
    let tag = "0(10|19|20|22|24|28|35|41|46|50|82)|[1678](00|10|11|30)|2(22|4[0-7]|50|60|64)|245|3(00|36|37|38)|4[49]0\
               |5(00|02|05|10|21|34|46|81)|6(5[0135]|62)|7(40|58|6[05]|7[356]|8[057])|856|880|[0-9A-Z]{3}";
    let value = "([0-9]{1,5}|[-.,;:=/()\\[\\] é\u{98}\u{9c}\u{301}]| : |--|245-01|\\(OCoLC\\)|\\(DLC\\)|http://|id.loc.gov/\
                 |[A-Za-z]{1,4}|\\PC){0,8}";
    let subfield = ("[aaabbcdehinptuvwxz0126é]", value)
        .prop_map(|(code, value)| Subfield { code: code.chars().next().unwrap(), value });
    (tag, "[ 0-9]{2}", prop::collection::vec(subfield, 0..6)).prop_map(|(tag, indicators, subfields)| Field {
        tag: Tag::new(tag.as_bytes()).unwrap(),
        indicators: indicators.as_bytes().try_into().unwrap(),
        subfields,
    })
}

proptest! {
    #[test]
    fn any_record_is_described_or_rejected(
        kind in "[a-t ][a-s ]",
        fixed in "[0-9a-u é|]{0,42}",
        fields in prop::collection::vec(any_field(), 0..40),
    ) {
        let control_fields = vec![ControlField { tag: Tag::new(b"008").unwrap(), value: fixed }];
        let record = Record { fields, control_fields, ..record(&[&format!("LDR {kind}")]) };
        if let Ok(description) = describe(&record, &mut Vec::new()) {
            prop_assert!(description.edition.titles.iter().all(|title| !title.filed().is_empty()));
            prop_assert!(!description.edition.titles.is_empty() && !description.edition.formats.is_empty());
            prop_assert!(matches!(description.work.content_types[..], [Term::Coded(_), ..]));
            prop_assert!(description.headings().all(|heading| !heading.label.is_empty()));
            prop_assert!(description.links.iter().all(|link| !link.label.is_empty()));
        }
    }
}
