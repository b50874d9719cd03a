//! What tells one MARC record from another: its number in its own system, and its content apart from its copies.

use std::fmt;
use std::str::FromStr;

use super::copies::CopyMapping;
use super::leader;
use super::outcome::content_digest;
use super::record::{Field, Record, Tag};

/// The fields of MARC 21 holdings that describe single copies, and the item field of Koha and FOLIO.
const COPY_TAGS: [&str; 8] = ["852", "863", "864", "865", "876", "877", "878", "952"];
/// Captions and textual holdings. They are not always read as copies, so a change in them is a new version of the record.
const SUMMARY_TAGS: [&str; 6] = ["853", "854", "855", "866", "867", "868"];

/// The field in which a system exports its own record number, written as `907$a`, `907a` or `009`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NumberField {
    tag: Tag,
    /// `None` for a control field.
    code: Option<char>,
}

impl FromStr for NumberField {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let invalid =
            || "it must be a tag and a subfield, such as `907a`, or a control field, such as `009`".to_owned();
        let (tag, rest) = text.trim().split_at_checked(3).ok_or_else(invalid)?;
        let is_control_field = tag.starts_with("00");
        let code = match rest.trim_start_matches([' ', '$']).as_bytes() {
            [] if is_control_field => None,
            [code] if !is_control_field && code.is_ascii_alphanumeric() => Some(char::from(*code)),
            _ => return Err(invalid()),
        };
        Ok(Self { tag: Tag::new(tag.as_bytes()).ok_or_else(invalid)?, code })
    }
}

impl fmt::Display for NumberField {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.tag.as_str())?;
        self.code.map_or(Ok(()), |code| write!(formatter, " ${code}"))
    }
}

impl NumberField {
    fn read(self, record: &Record) -> Option<&str> {
        let value = match self.code {
            Some(code) => record.fields.iter().filter(|it| it.tag == self.tag).find_map(|it| it.first(code)),
            None => record.control(self.tag.as_str()),
        };
        value.map(str::trim).filter(|number| !number.is_empty())
    }
}

/// Returns a record's number in the system that exported it: that of the named field, or else Koha's.
pub(super) fn system_number(record: &Record, named: Option<NumberField>, warnings: &mut Vec<String>) -> Option<String> {
    if let Some(field) = named {
        match field.read(record) {
            Some(number) => return Some(number.to_owned()),
            // The option is meant for bibliographic records, which may share a file with authority records.
            None if record.leader[leader::TYPE] == b'z' => {}
            None => warnings.push(format!("the record has no {field}, which --number-field names")),
        }
    }
    koha_number(record).map(str::to_owned)
}

/// Other systems use 999 too. Koha's is the only one of its record, with a number in both `$c` and `$d`, and no `$a`.
fn koha_number(record: &Record) -> Option<&str> {
    fn number(field: &Field, code: char) -> Option<&str> {
        field.first(code).map(str::trim).filter(|it| !it.is_empty() && it.bytes().all(|byte| byte.is_ascii_digit()))
    }
    let mut fields = record.tagged("999");
    let field = fields.next()?;
    let is_kohas = fields.next().is_none() && field.first('a').is_none() && number(field, 'd').is_some();
    number(field, 'c').filter(|_| is_kohas)
}

/// Returns whether a field describes a copy, and so is no part of its record's content.
pub fn is_copy_field(field: &Field, mapping: Option<&CopyMapping>) -> bool {
    let tag = field.tag.as_str();
    COPY_TAGS.contains(&tag) || mapping.is_some_and(|mapping| mapping.tag() == tag)
}

/// Returns the digest of a record without its copies.
pub(super) fn digest_without_copies(record: &Record, mapping: Option<&CopyMapping>) -> i64 {
    content_digest(&without_copies(record, mapping))
}

/// Returns the digest that identifies a record with no 001: without its holdings, its status and its time of change.
pub(super) fn lasting_digest(record: &Record, mapping: Option<&CopyMapping>) -> i64 {
    let mut lasting = without_copies(record, mapping);
    lasting.leader[leader::STATUS] = b'n';
    lasting.fields.retain(|field| !SUMMARY_TAGS.contains(&field.tag.as_str()));
    lasting.control_fields.retain(|field| field.tag.as_str() != "005");
    content_digest(&lasting)
}

fn without_copies(record: &Record, mapping: Option<&CopyMapping>) -> Record {
    let fields = record.fields.iter().filter(|field| !is_copy_field(field, mapping)).cloned().collect();
    Record { leader: record.leader, control_fields: record.control_fields.clone(), fields }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::marc::stored;

    fn number(fields: &str, named: Option<&str>) -> Option<String> {
        let text = format!("=LDR  00000nam a2200000 a 4500\n=001  b1\n{fields}\n");
        let record = stored::read("mrk", text.as_bytes(), 0).unwrap();
        system_number(&record, named.map(|it| it.parse().unwrap()), &mut Vec::new())
    }

    #[test]
    fn only_a_999_in_the_shape_of_kohas_is_a_record_number() {
        assert_eq!(number("=999  \\\\$c41$d42", None).as_deref(), Some("41"));
        for other in ["$c41", "$aQA76$c1$d2", "$c1$d3/4/2019", "$c1$d1\n=999  \\\\$c2$d2"] {
            assert_eq!(number(&format!("=999  \\\\{other}"), None), None, "{other}");
        }
    }

    #[test]
    fn a_named_field_comes_before_kohas() {
        let fields = "=907  \\\\$a.b100\n=999  \\\\$c41$d41";
        for (named, expected) in [("907a", ".b100"), ("907 $a", ".b100"), ("001", "b1"), ("908a", "41")] {
            assert_eq!(number(fields, Some(named)).as_deref(), Some(expected));
        }
        for invalid in ["", "907", "001a", "907ab", "9é7a"] {
            assert!(invalid.parse::<NumberField>().is_err(), "{invalid}");
        }
    }
}
