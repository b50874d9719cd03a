//! The copies that a bibliographic or holdings record lists.

use std::str::FromStr;

use super::record::{Field, Record};
use stemma_model::stated::CopyField::{self, *};
use stemma_model::stated::{StatedCopy, StatedField};

/// Each field of a copy, with the subfields whose values are joined to make it. A field's first line that has a value
/// stands.
type Subfields = [(CopyField, &'static str)];

/// MARC 21 852, location. `$b` is the branch, or failing that the institution in `$a`.
const LOCATION: &Subfields = &[
    (Branch, "b"),
    (Branch, "a"),
    (Shelf, "c"),
    (CallNumber, "khim"),
    (CallNumber, "j"),
    (Barcode, "p"),
    (Volume, "3"),
    (Address, "u"),
    (Note, "z"),
];

/// MARC 21 876 to 878, item information.
const ITEM: &Subfields = &[
    (LocalId, "a"),
    (Price, "c"),
    (AccessionDate, "d"),
    (Vendor, "e"),
    (Status, "j"),
    (Status, "h"),
    (Barcode, "p"),
    (Volume, "3"),
    (Note, "z"),
];

/// Koha's 952.
const KOHA: &Subfields = &[
    (Withdrawn, "0"),
    (Lost, "1"),
    (Damaged, "4"),
    (ReferenceOnly, "7"),
    (LocalId, "9"),
    (Branch, "a"),
    (Branch, "b"),
    (Shelf, "c"),
    (AccessionDate, "d"),
    (Vendor, "e"),
    (Price, "g"),
    (Price, "v"),
    (Volume, "h"),
    (AccessionNumber, "i"),
    (CallNumber, "o"),
    (Barcode, "p"),
    (Address, "u"),
    (Kind, "y"),
    (Note, "z"),
];

/// Where another system keeps its copies, written as `949 barcode=i branch=l callNumber=ab`.
#[derive(Clone, Debug)]
pub struct CopyMapping {
    tag: String,
    subfields: Vec<(CopyField, String)>,
}

impl FromStr for CopyMapping {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut words = text.split([' ', ',', ':']).filter(|word| !word.is_empty());
        let tag = words.next().filter(|tag| tag.len() == 3 && tag.bytes().all(|it| it.is_ascii_alphanumeric()));
        let pair = |word: &str| {
            let (name, codes) = word.split_once('=').ok_or_else(|| format!("`{word:.40}` is not NAME=SUBFIELD"))?;
            let field = CopyField::from_header(name).ok_or_else(|| format!("a copy has no `{name:.40}`"))?;
            let codes = codes.replace('$', "");
            let is_sound = !codes.is_empty() && codes.chars().all(|code| code.is_ascii_graphic());
            if is_sound { Ok((field, codes)) } else { Err(format!("`{word:.40}` names no subfield")) }
        };
        match (tag, words.map(pair).collect::<Result<Vec<_>, String>>()?) {
            (Some(tag), subfields) if !subfields.is_empty() => Ok(Self { tag: tag.into(), subfields }),
            _ => Err("it must be a tag and its subfields, such as `949 barcode=i branch=l callNumber=ab`".into()),
        }
    }
}

/// With a mapping, only its field is read.
pub fn of(record: &Record, mapping: Option<&CopyMapping>) -> Vec<StatedCopy> {
    let mut copies: Vec<StatedCopy> = match mapping {
        Some(mapping) => record.tagged(&mapping.tag).map(|field| read(field, &mapping.subfields)).collect(),
        // Other systems use 952 for notes, which have no barcode or item number.
        None => {
            let koha = record.tagged("952").filter(|it| it.first('p').or(it.first('9')).is_some());
            let koha: Vec<StatedCopy> = koha.map(|field| read(field, KOHA)).collect();
            if koha.is_empty() { standard(record) } else { koha }
        }
    };
    copies.retain(|copy| !copy.is_empty());
    copies
}

/// An item belongs to the location with its link number, or else to the one before it. A location with no item is one
/// copy.
fn standard(record: &Record) -> Vec<StatedCopy> {
    fn link(field: &Field) -> Option<&str> {
        field.first('8')?.split(['.', '\\']).next()
    }
    let locations: Vec<&Field> = record.tagged("852").collect();
    let (mut has_item, mut passed, mut copies) = (vec![false; locations.len()], 0_usize, Vec::new());
    for field in &record.fields {
        passed += usize::from(field.tag.as_str() == "852");
        if matches!(field.tag.as_str(), "876" | "877" | "878") {
            let linked = link(field).and_then(|own| locations.iter().position(|it| link(it) == Some(own)));
            let place = linked.unwrap_or(passed.saturating_sub(1));
            let mut copy = read(field, ITEM);
            if let Some(location) = locations.get(place) {
                let is_first = !std::mem::replace(&mut has_item[place], true);
                let shared = LOCATION.iter().copied().filter(|(field, _)| is_first || *field != Barcode);
                copy.inherit(&read(location, &shared.collect::<Vec<_>>()));
            }
            copies.push(copy);
        }
    }
    let bare = locations.iter().zip(has_item).filter(|(_, has_item)| !has_item);
    copies.extend(bare.map(|(location, _)| read(location, LOCATION)));
    copies
}

fn read(field: &Field, subfields: &[(CopyField, impl AsRef<str>)]) -> StatedCopy {
    let mut copy = StatedCopy::default();
    for (name, codes) in subfields {
        let values: Vec<&str> = codes.as_ref().chars().filter_map(|code| field.first(code)).map(str::trim).collect();
        copy.add(*name, &values.join(" "));
    }
    copy
}
