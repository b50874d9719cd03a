//! Reads the copies that a bibliographic or holdings record lists.

use std::str::FromStr;

use super::record::{Field, Record};
use stemma_model::stated::CopyField::{self, *};
use stemma_model::stated::{StatedCopy, StatedField};

/// Says which subfields fill one field of a copy. Of several rules for one field, the first that finds a value wins.
#[derive(Clone, Copy, Debug)]
struct CopyRule<Codes = &'static str> {
    fills: CopyField,
    /// The codes of the subfields whose values are joined, in this order.
    subfields: Codes,
}

/// MARC 21 852, location. `$b` is the branch, or failing that the institution in `$a`.
const LOCATION: &[CopyRule] = &[
    CopyRule { fills: Branch, subfields: "b" },
    CopyRule { fills: Branch, subfields: "a" },
    CopyRule { fills: Shelf, subfields: "c" },
    CopyRule { fills: CallNumber, subfields: "khim" },
    CopyRule { fills: CallNumber, subfields: "j" },
    CopyRule { fills: Barcode, subfields: "p" },
    CopyRule { fills: Volume, subfields: "3" },
    CopyRule { fills: Address, subfields: "u" },
    CopyRule { fills: Note, subfields: "z" },
];

/// MARC 21 876 to 878, item information.
const ITEM: &[CopyRule] = &[
    CopyRule { fills: LocalId, subfields: "a" },
    CopyRule { fills: Price, subfields: "c" },
    CopyRule { fills: AccessionDate, subfields: "d" },
    CopyRule { fills: Vendor, subfields: "e" },
    CopyRule { fills: Status, subfields: "j" },
    CopyRule { fills: Status, subfields: "h" },
    CopyRule { fills: Barcode, subfields: "p" },
    CopyRule { fills: Volume, subfields: "3" },
    CopyRule { fills: Note, subfields: "z" },
];

/// Koha's item field, 952.
const KOHA: &[CopyRule] = &[
    CopyRule { fills: Withdrawn, subfields: "0" },
    CopyRule { fills: Lost, subfields: "1" },
    CopyRule { fills: Damaged, subfields: "4" },
    CopyRule { fills: ReferenceOnly, subfields: "7" },
    CopyRule { fills: LocalId, subfields: "9" },
    CopyRule { fills: Branch, subfields: "a" },
    CopyRule { fills: Branch, subfields: "b" },
    CopyRule { fills: Shelf, subfields: "c" },
    CopyRule { fills: AccessionDate, subfields: "d" },
    CopyRule { fills: Vendor, subfields: "e" },
    CopyRule { fills: Price, subfields: "g" },
    CopyRule { fills: Price, subfields: "v" },
    CopyRule { fills: Volume, subfields: "h" },
    CopyRule { fills: AccessionNumber, subfields: "i" },
    CopyRule { fills: CallNumber, subfields: "o" },
    CopyRule { fills: Barcode, subfields: "p" },
    CopyRule { fills: Address, subfields: "u" },
    CopyRule { fills: Kind, subfields: "y" },
    CopyRule { fills: Note, subfields: "z" },
];

/// The local field in which another system exports its copies, written as `949 barcode=i branch=l callNumber=ab`.
#[derive(Clone, Debug)]
pub struct CopyMapping {
    tag: String,
    rules: Vec<CopyRule<String>>,
}

impl CopyMapping {
    pub fn tag(&self) -> &str {
        &self.tag
    }
}

impl FromStr for CopyMapping {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut words = text.split([' ', ',', ':']).filter(|word| !word.is_empty());
        let tag = words.next().filter(|tag| tag.len() == 3 && tag.bytes().all(|it| it.is_ascii_alphanumeric()));
        let rules = words.map(parse_rule).collect::<Result<Vec<_>, String>>()?;
        match tag {
            Some(tag) if !rules.is_empty() => Ok(Self { tag: tag.into(), rules }),
            _ => Err("it must be a tag and its subfields, such as `949 barcode=i branch=l callNumber=ab`".into()),
        }
    }
}

/// Parses one `NAME=SUBFIELDS` pair of a mapping.
fn parse_rule(word: &str) -> Result<CopyRule<String>, String> {
    let (name, codes) = word.split_once('=').ok_or_else(|| format!("`{word:.40}` is not NAME=SUBFIELD"))?;
    let fills = CopyField::from_header(name).ok_or_else(|| format!("a copy has no `{name:.40}`"))?;
    let subfields = codes.replace('$', "");
    if subfields.is_empty() || !subfields.chars().all(|code| code.is_ascii_graphic()) {
        return Err(format!("`{word:.40}` names no subfield"));
    }
    Ok(CopyRule { fills, subfields })
}

/// Returns the copies that a record lists. If there is a mapping, only the field that it names is read.
pub fn read(record: &Record, mapping: Option<&CopyMapping>) -> Vec<StatedCopy> {
    let mut copies: Vec<StatedCopy> = match mapping {
        Some(mapping) => record.tagged(&mapping.tag).map(|field| read_copy(field, &mapping.rules)).collect(),
        None => {
            // Other systems use 952 for notes, which have no barcode or item number.
            let koha_items = record.tagged("952").filter(|it| it.first('p').or(it.first('9')).is_some());
            let koha_copies: Vec<StatedCopy> = koha_items.map(|field| read_copy(field, KOHA)).collect();
            if koha_copies.is_empty() { read_holdings_fields(record) } else { koha_copies }
        }
    };
    copies.retain(|copy| !copy.is_empty());
    copies
}

/// Reads the location (852) and item (876 to 878) fields.
///
/// An item belongs to the location with the same link number in `$8`, or else to the location before it. A location
/// with no item is one copy.
fn read_holdings_fields(record: &Record) -> Vec<StatedCopy> {
    let locations: Vec<&Field> = record.tagged("852").collect();
    let mut has_item = vec![false; locations.len()];
    let mut locations_seen = 0_usize;
    let mut copies = Vec::new();
    for field in &record.fields {
        match field.tag.as_str() {
            "852" => locations_seen += 1,
            "876" | "877" | "878" => {
                let linked =
                    link_number(field).and_then(|own| locations.iter().position(|it| link_number(it) == Some(own)));
                let index = linked.unwrap_or(locations_seen.saturating_sub(1));
                let mut copy = read_copy(field, ITEM);
                if let Some(location) = locations.get(index) {
                    // Only a location's first item inherits its barcode.
                    let inherited = LOCATION.iter().copied().filter(|rule| !has_item[index] || rule.fills != Barcode);
                    copy.inherit(&read_copy(location, &inherited.collect::<Vec<_>>()));
                    has_item[index] = true;
                }
                copies.push(copy);
            }
            _ => {}
        }
    }
    let without_items = locations.iter().zip(has_item).filter(|(_, has_item)| !has_item);
    copies.extend(without_items.map(|(location, _)| read_copy(location, LOCATION)));
    copies
}

fn link_number(field: &Field) -> Option<&str> {
    field.first('8')?.split(['.', '\\']).next()
}

fn read_copy(field: &Field, rules: &[CopyRule<impl AsRef<str>>]) -> StatedCopy {
    let mut copy = StatedCopy::default();
    for rule in rules {
        let codes = rule.subfields.as_ref().chars();
        let values: Vec<&str> = codes.filter_map(|code| field.first(code)).map(str::trim).collect();
        copy.add(rule.fills, &values.join(" "));
    }
    copy
}
