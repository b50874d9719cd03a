//! A record as a list of lines, in which the leader, control fields and data fields are compared alike.

use serde::{Deserialize, Serialize};

use crate::marc::leader;
use crate::marc::record::{ControlField, Field, Record, Subfield, Tag};

pub const LEADER_TAG: &str = "LDR";
/// The tag of the date and time of the latest change, which systems set by themselves.
pub const TIMESTAMP_TAG: &str = "005";

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Line {
    pub tag: String,
    /// The indicators, or the whole value of a leader or a control field.
    pub head: String,
    /// The codes and values of the subfields. Only a data field has any.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub subfields: Vec<(char, String)>,
}

impl Line {
    /// Makes the line of a leader, without the positions that depend on how the record was written to a file.
    pub fn leader(given: [u8; leader::LENGTH]) -> Self {
        let mut codes = leader::DEFAULT;
        for position in leader::DESCRIPTIVE {
            codes[position] = given[position];
        }
        Self { tag: LEADER_TAG.into(), head: String::from_utf8_lossy(&codes).into(), subfields: Vec::new() }
    }

    pub fn is_copy(&self) -> bool {
        matches!(self.tag.parse::<u16>(), Ok(852 | 863..=865 | 876..=878 | 952))
    }

    /// Returns a name that is the same for fields of which a record may have only one, or `None` for any other field.
    pub fn unique_role(&self) -> Option<&str> {
        match self.tag.as_str() {
            tag @ (LEADER_TAG | "001" | "003" | "008" | "010" | "040" | "240" | "245") => Some(tag),
            tag if tag.starts_with('1') => Some("1XX"),
            _ => None,
        }
    }
}

pub fn all(record: &Record) -> Vec<Line> {
    let control = record.control_fields.iter().map(|field| Line {
        tag: field.tag.as_str().into(),
        head: field.value.clone(),
        subfields: Vec::new(),
    });
    let data = record.fields.iter().map(|field| Line {
        tag: field.tag.as_str().into(),
        head: String::from_utf8_lossy(&field.indicators).into(),
        subfields: field.subfields.iter().map(|subfield| (subfield.code, subfield.value.clone())).collect(),
    });
    std::iter::once(Line::leader(record.leader)).chain(control).chain(data).collect()
}

pub fn editable(record: &Record) -> Vec<Line> {
    all(record).into_iter().filter(|line| line.tag != TIMESTAMP_TAG && !line.is_copy()).collect()
}

pub fn to_record(lines: &[Line]) -> Record {
    let mut record = Record { leader: leader::DEFAULT, control_fields: Vec::new(), fields: Vec::new() };
    for line in lines {
        let Some(tag) = Tag::new(line.tag.as_bytes()) else { continue };
        if line.tag == LEADER_TAG {
            record.leader = line.head.as_bytes().try_into().unwrap_or(record.leader);
        } else if line.subfields.is_empty() {
            record.control_fields.push(ControlField { tag, value: line.head.clone() });
        } else {
            let indicators = line.head.as_bytes().try_into().unwrap_or(*b"  ");
            let subfields = line.subfields.iter().map(|(code, value)| Subfield { code: *code, value: value.clone() });
            record.fields.push(Field { tag, indicators, subfields: subfields.collect() });
        }
    }
    record
}
