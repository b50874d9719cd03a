//! The MARC 21 holdings fields: locations (852), enumeration (853 to 868) and items (876 to 878).

use rustc_hash::FxHashMap;

use super::rules::{FieldReader, Rule, apply};
use super::systems;
use crate::marc::leader;
use crate::marc::record::{Field, Record};
use stemma_model::id::{Id, Kind};
use stemma_model::stated::CopyField::*;
use stemma_model::stated::{Shape, StatedCopy};

/// 852. `$b` is the branch, or failing that the institution in `$a`.
const LOCATION: &[Rule] = &[
    (Branch, "b"),
    (Branch, "a"),
    (Shelf, "c"),
    (CallNumber, "khim"),
    (CallNumber, "j"),
    (CallNumber, "l"),
    (Barcode, "p"),
    (CopyNumber, "t"),
    (Address, "u"),
    (Note, "x"),
    (PublicNote, "z"),
];

/// 876 to 878.
const ITEM: &[Rule] = &[
    (LocalId, "a"),
    (Price, "c"),
    (AccessionDate, "d"),
    (Vendor, "e"),
    (UseRestriction, "h"),
    (Status, "j"),
    (Barcode, "p"),
    (CopyNumber, "t"),
    (Note, "x"),
    (PublicNote, "z"),
];

/// The subfields of 876 in which Stemma's own export has what the standard has no place for.
const OWN_ITEM: &[Rule] = &[
    (AccessionNumber, "i"),
    (Collection, "k"),
    (Materials, "m"),
    (Hidden, "n"),
    (DueDate, "q"),
    (NeedsSignIn, "s"),
    (ReplacementPrice, "v"),
    (ItemType, "y"),
];

/// 863 to 865, where they stand for one piece.
const PIECE: &[Rule] = &[(Barcode, "p"), (CopyNumber, "t"), (Note, "x"), (PublicNote, "z")];

/// Reads the copies, and a summary for each location that states what it holds.
///
/// A location that has neither an item nor a statement is one copy, unless it is that of a serial.
pub fn read(record: &Record, reader: &mut FieldReader<'_>) -> Vec<StatedCopy> {
    if !record.fields.iter().any(|field| matches!(field.tag.as_str(), "852" | "876" | "877" | "878")) {
        return Vec::new();
    }
    let enumeration = Enumeration::of(record);
    let mut locations = Locations::of(record, reader);
    let mut copies = Vec::new();
    let mut locations_seen = 0_usize;
    let is_exported = record.fields.iter().any(is_own_export);
    for field in &record.fields {
        let preceding = locations_seen.saturating_sub(1);
        match field.tag.as_str() {
            "852" => locations_seen += 1,
            "876" | "877" | "878" => {
                let mut copy = read_item(field, reader);
                let volume = enumeration.of_item(field).filter(|_| !is_own_export(field));
                copy.add(Volume, volume.as_deref().unwrap_or_default());
                add_materials(&mut copy, field);
                copies.push(locations.place(copy, field, volume.is_some(), preceding));
            }
            "866" if is_own_export(field) => locations.add_own_summary(field),
            // These are the original record's, and belong to locations that the export has replaced.
            "863" | "864" | "865" | "866" | "867" | "868" if is_exported => {}
            "863" | "864" | "865" if enumeration.has_item(field) => {}
            "863" | "864" | "865" if field.first('p').is_some() => {
                let mut copy = apply(field, PIECE);
                copy.add(Volume, &enumeration.text(field));
                copies.push(locations.place(copy, field, true, preceding));
            }
            "863" | "864" | "865" => locations.add_statement(preceding, "", &enumeration.text(field), field),
            tag @ ("866" | "867" | "868") => {
                let label = match tag {
                    "867" => "Supplements: ",
                    "868" => "Indexes: ",
                    _ => "",
                };
                locations.add_statement(preceding, label, field.first('a').unwrap_or_default(), field);
            }
            _ => {}
        }
    }
    let is_serial = record.leader[leader::TYPE] == b'y';
    copies.extend(locations.all.into_iter().flat_map(|location| location.into_remainder(is_serial)));
    copies
}

/// Returns whether a field is an 876 or an 866 that Stemma wrote. Its `$8` then leads to an 852, whatever else the record
/// has.
pub fn is_own_export(field: &Field) -> bool {
    let (code, kind) = match field.tag.as_str() {
        "876" => ('a', Kind::Item),
        "866" => ('9', Kind::HoldingsSummary),
        _ => return false,
    };
    field.first(code).and_then(Id::parse).is_some_and(|id| id.kind() == kind)
}

fn read_item(field: &Field, reader: &mut FieldReader<'_>) -> StatedCopy {
    let mut copy = apply(field, ITEM);
    if !is_own_export(field) {
        reader.note_unread(field, ITEM, "38");
        return copy;
    }
    // The first release wrote the staff note in `$z`. Stemma's public note is in the 852.
    copy.add(Note, field.first('z').unwrap_or_default());
    copy.replace(PublicNote, "");
    copy.inherit(&apply(field, OWN_ITEM));
    copy
}

/// Reads `$3`, the materials that a field applies to. It names a volume, unless it names a copy.
fn add_materials(copy: &mut StatedCopy, field: &Field) {
    let materials = field.first('3').unwrap_or_default().trim();
    let lower_case = materials.to_ascii_lowercase();
    let number = ["copy", "cop.", "c."].iter().find_map(|caption| lower_case.strip_prefix(caption)).map(str::trim);
    copy.cover(Volume);
    match number.filter(|number| number.parse::<u32>().is_ok()) {
        Some(number) => copy.add(CopyNumber, number),
        None => copy.add(Volume, materials),
    }
}

struct Locations<'a> {
    all: Vec<Location>,
    by_materials: FxHashMap<&'a str, usize>,
    by_link: FxHashMap<&'a str, usize>,
}

struct Location {
    stated: StatedCopy,
    has_item: bool,
    statements: Vec<String>,
}

impl<'a> Locations<'a> {
    fn of(record: &'a Record, reader: &mut FieldReader<'_>) -> Self {
        let mut locations = Self { all: Vec::new(), by_materials: FxHashMap::default(), by_link: FxHashMap::default() };
        for (index, field) in record.tagged("852").enumerate() {
            let stated = systems::read_evergreen(field, reader).unwrap_or_else(|| {
                reader.note_unread(field, LOCATION, "38");
                let mut stated = apply(field, LOCATION);
                add_materials(&mut stated, field);
                stated
            });
            locations.all.push(Location { stated, has_item: false, statements: Vec::new() });
            if let Some(materials) = field.first('3') {
                locations.by_materials.entry(materials.trim()).or_insert(index);
            }
            if let Some(number) = link_number(field) {
                locations.by_link.entry(number).or_insert(index);
            }
        }
        locations
    }

    /// Completes an item from its location: that with the same `$8` or `$3`, or else the one before it.
    ///
    /// The `$8` of an item that `is_enumerated` leads to its 863, and not to a location.
    fn place(&mut self, mut copy: StatedCopy, field: &Field, is_enumerated: bool, preceding: usize) -> StatedCopy {
        let by_link = link_number(field).filter(|_| !is_enumerated).and_then(|number| self.by_link.get(number));
        let by_materials = field.first('3').and_then(|materials| self.by_materials.get(materials.trim()));
        let index = by_link.or(by_materials).copied().unwrap_or(preceding);
        if let Some(location) = self.all.get_mut(index) {
            copy.inherit(&location.stated);
            // Only a location's first item inherits its barcode.
            location.stated.replace(Barcode, "");
            location.has_item = true;
        }
        copy
    }

    fn add_own_summary(&mut self, field: &Field) {
        if let Some(&index) = link_number(field).and_then(|number| self.by_link.get(number)) {
            self.all[index].statements.push(field.first('a').unwrap_or_default().into());
        }
    }

    fn add_statement(&mut self, index: usize, label: &str, text: &str, field: &Field) {
        let Some(location) = self.all.get_mut(index).filter(|_| !text.trim().is_empty()) else { return };
        let note = field.first('z').map(|note| format!(" ({})", note.trim())).unwrap_or_default();
        location.statements.push(format!("{label}{}{note}", text.trim()));
    }
}

impl Location {
    /// Returns what the location stands for besides its items: a copy, a summary, both or nothing.
    fn into_remainder(self, is_serial: bool) -> Vec<StatedCopy> {
        let has = |field| self.stated.get(field).is_some();
        if ![Branch, Shelf, CallNumber, Barcode, Address].into_iter().any(has) {
            return Vec::new();
        }
        let is_piece = has(Barcode) || has(Address);
        let is_summary = !self.statements.is_empty() || (is_serial && !is_piece && !self.has_item);
        let mut remainder = Vec::new();
        if is_summary {
            let mut summary = self.stated.clone();
            summary.shape = Shape::Summary;
            summary.add(Holdings, &self.statements.join("; "));
            remainder.push(summary);
        }
        if !self.has_item && (is_piece || !is_summary) {
            remainder.push(self.stated);
        }
        remainder
    }
}

/// A record's captions (853 to 855), enumerations (863 to 865) and items, by their kind of material and their `$8`.
///
/// The kind is 0 for the basic unit, 1 for supplements and 2 for indexes.
struct Enumeration<'a> {
    captions: FxHashMap<(usize, &'a str), &'a Field>,
    values: FxHashMap<(usize, &'a str), &'a Field>,
    items: FxHashMap<(usize, &'a str), &'a Field>,
}

impl<'a> Enumeration<'a> {
    const CAPTIONS: [&'static str; 3] = ["853", "854", "855"];
    const VALUES: [&'static str; 3] = ["863", "864", "865"];
    const ITEMS: [&'static str; 3] = ["876", "877", "878"];

    fn of(record: &'a Record) -> Self {
        let index = |tags| record.fields.iter().filter_map(|field| Some((Self::key(field, tags)?, field))).collect();
        Self { captions: index(Self::CAPTIONS), values: index(Self::VALUES), items: index(Self::ITEMS) }
    }

    fn key(field: &'a Field, tags: [&str; 3]) -> Option<(usize, &'a str)> {
        Some((tags.iter().position(|tag| *tag == field.tag.as_str())?, link(field)?))
    }

    fn has_item(&self, values: &'a Field) -> bool {
        Self::key(values, Self::VALUES).is_some_and(|key| self.items.contains_key(&key))
    }

    fn of_item(&self, item: &'a Field) -> Option<String> {
        Some(self.text(self.values.get(&Self::key(item, Self::ITEMS)?)?))
    }

    /// Joins an 863 with its captions, as in `v.2:no.3 (1990)`. A caption in parentheses is not shown.
    fn text(&self, values: &'a Field) -> String {
        let key = Self::key(values, Self::VALUES).map(|(kind, _)| kind).zip(link_number(values));
        let captions = key.and_then(|key| self.captions.get(&key));
        let levels = |codes: &str| {
            let level = |code: char| {
                let caption = captions.and_then(|field| field.first(code)).map(str::trim);
                let caption = caption.filter(|caption| !caption.starts_with('(')).unwrap_or_default();
                let space = if caption.ends_with(char::is_alphabetic) { " " } else { "" };
                Some(format!("{caption}{space}{}", values.first(code)?.trim()))
            };
            codes.chars().filter_map(level).collect::<Vec<_>>().join(":")
        };
        match (levels("abcdef"), levels("ijkl")) {
            (numbers, dates) if numbers.is_empty() || dates.is_empty() => numbers + &dates,
            (numbers, dates) => format!("{numbers} ({dates})"),
        }
    }
}

/// Returns the link and sequence numbers in `$8`, such as `1.2`.
fn link(field: &Field) -> Option<&str> {
    field.first('8')?.split('\\').next().map(str::trim)
}

fn link_number(field: &Field) -> Option<&str> {
    link(field)?.split('.').next()
}
