//! Applies catalogers' edits to a source record.
//!
//! A field is removed only if it states something that is no longer true. To learn what a field states, it is mapped by
//! itself. Descriptions are compared as the fields that they would produce. So no rule of the mapping is repeated here,
//! and a field that the mapping does not read is never touched.

use rustc_hash::FxHashSet;

use super::builder::{FieldBuilder, insert, linkage};
use super::{fields, fixed, set_control, tag_number};
use crate::marc::record::{Field, Record};
use crate::marc::{leader, mapping};
use stemma_model::description::Description;

/// Fields that repeat codes of the leader or the 008. Mapped alone, they seem to add nothing, so they are replaced
/// whole.
const ALSO_CODED: [u16; 4] = [041, 336, 337, 338];

/// Changes a record that was imported as `stated` so that it gives `current`. Returns whether it changed.
pub fn apply(record: &mut Record, stated: &Description, current: &Description) -> bool {
    if stated == current {
        return false;
    }
    let wanted = fields::build(current);
    let before: FxHashSet<FieldBuilder> = fields::build(stated).into_iter().collect();
    let now: FxHashSet<FieldBuilder> = wanted.iter().cloned().collect();
    let changed: FxHashSet<u16> = before.symmetric_difference(&now).map(|field| field.tag).collect();
    let probe = Probe::new(record);
    if !update_fixed_fields(record, stated, current) && changed.is_empty() {
        return false;
    }

    let is_outdated = |group: &[usize]| {
        let tag = tag_number(record.fields[group[0]].tag);
        let mapped = || probe.map_alone(group.iter().map(|at| record.fields[*at].clone()).collect());
        match tag.filter(|tag| ALSO_CODED.contains(tag)) {
            Some(tag) => changed.contains(&tag),
            None => mapped().iter().any(|field| changed.contains(&field.tag) && !now.contains(field)),
        }
    };
    let outdated: FxHashSet<usize> = groups(record).into_iter().filter(|group| is_outdated(group)).flatten().collect();
    let mut indexes = 0..;
    record.fields.retain(|_| indexes.next().is_some_and(|at| !outdated.contains(&at)));

    if record.tagged("245").next().is_none() {
        for field in wanted.iter().filter(|field| field.tag == 245) {
            insert(record, field.clone());
        }
    }
    let still_stated = round_trip(record);
    for field in wanted {
        let is_replaced = ALSO_CODED.contains(&field.tag) && changed.contains(&field.tag);
        // Titles are not compared here, since their indicators depend on the main entry, which may not be inserted yet.
        if is_replaced || !still_stated.contains(&field) && field.tag != 245 && !is_second_uniform_title(&field, record)
        {
            insert(record, field);
        }
    }
    record.leader[leader::STATUS] = b'c';
    true
}

/// Returns whether a field would be a record's second uniform title. The one that remains is known to be up to date.
fn is_second_uniform_title(field: &FieldBuilder, record: &Record) -> bool {
    matches!(field.tag, 130 | 240) && record.fields.iter().any(|it| matches!(tag_number(it.tag), Some(130 | 240 | 243)))
}

/// Maps a record, and returns the fields that its description would produce.
fn round_trip(record: &Record) -> FxHashSet<FieldBuilder> {
    mapping::describe(record, &mut Vec::new())
        .map(|description| fields::build(&description).into_iter().collect())
        .unwrap_or_default()
}

/// Groups the index of each field with those of its 880s.
fn groups(record: &Record) -> Vec<Vec<usize>> {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    let mut linked = rustc_hash::FxHashMap::default();
    let (alternates, own): (Vec<_>, Vec<_>) =
        record.fields.iter().enumerate().partition(|(_, it)| it.tag.as_str() == "880");
    // Occurrence numbers are unique in a valid record, but a 245 gets its 880 whatever their numbers are.
    let key = |tag: Option<u16>, field| {
        if tag == Some(245) { Some(0) } else { linkage(field).map(|it| it.1).filter(|it| *it > 0) }
    };
    for (at, field) in own {
        linked.extend(key(tag_number(field.tag), field).map(|key| (key, groups.len())));
        groups.push(vec![at]);
    }
    for (at, field) in alternates {
        match key(linkage(field).map(|it| it.0), field).and_then(|key| linked.get(&key)) {
            Some(group) => groups[*group].push(at),
            None => groups.push(vec![at]),
        }
    }
    groups
}

/// Finds what one field states, by mapping it in a skeleton record that has only a leader, a 008 and a title.
struct Probe {
    skeleton: Record,
    from_skeleton: FxHashSet<FieldBuilder>,
    main_entry: Vec<Field>,
}

impl Probe {
    fn new(record: &Record) -> Self {
        let control_fields = record.control_fields.iter().filter(|it| it.tag.as_str() == "008").cloned().collect();
        let fields = vec![FieldBuilder::new(245, b"00").with('a', ["Untitled"]).into_field()];
        let skeleton = Record { leader: record.leader, control_fields, fields };
        let is_main = |field: &&Field| matches!(tag_number(field.tag), Some(100 | 110 | 111));
        Self {
            from_skeleton: round_trip(&skeleton),
            skeleton,
            main_entry: record.fields.iter().filter(is_main).cloned().collect(),
        }
    }

    /// Returns the fields that would be produced from one field and its 880s.
    fn map_alone(&self, mut fields: Vec<Field>) -> Vec<FieldBuilder> {
        let mut record = self.skeleton.clone();
        let tag = tag_number(fields[0].tag);
        let is_title = matches!(tag, Some(130 | 240 | 243 | 245));
        if tag == Some(245) {
            record.fields.clear();
        }
        // How a title is written depends on whether there is a main entry, and nothing else does.
        if is_title {
            fields.extend(self.main_entry.iter().cloned());
        }
        record.fields.append(&mut fields);
        let comes_from_field = |wanted: &FieldBuilder| match tag {
            Some(245) => matches!(wanted.tag, 245 | 246),
            _ if is_title => matches!(wanted.tag, 130 | 240),
            _ => wanted.tag != 245 && !self.from_skeleton.contains(wanted),
        };
        round_trip(&record).into_iter().filter(comes_from_field).collect()
    }
}

/// Updates the codes in the leader and the 008 that the edits affect. Returns whether there were any.
fn update_fixed_fields(record: &mut Record, stated: &Description, current: &Description) -> bool {
    let before = fixed::leader(stated);
    let now = fixed::leader(current);
    let mut is_changed = before != now;
    for position in [leader::TYPE, leader::BIBLIOGRAPHIC_LEVEL] {
        if before[position] != now[position] {
            record.leader[position] = now[position];
        }
    }
    let before = fixed::field_008(stated);
    let now = fixed::field_008(current);
    let own = record.control("008").unwrap_or(&before).replace(|letter: char| !letter.is_ascii(), " ");
    let mut own = format!("{own:<40}");
    for element in fixed::ELEMENTS.into_iter().filter(|it| before[it.clone()] != now[it.clone()]) {
        own.replace_range(element.clone(), &now[element]);
        is_changed = true;
    }
    if is_changed {
        set_control(record, 008, own);
    }
    is_changed
}
