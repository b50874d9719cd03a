//! Brings a source record in line with a description that catalogers have changed.
//!
//! A field goes only if it says something that is no longer so. What it says is found by mapping it alone, and
//! descriptions are compared as the fields that they would make. So no rule of the mapping is repeated here, and a field
//! that the mapping does not read is never touched.

use rustc_hash::FxHashSet;

use super::made::{Made, insert, linkage};
use super::{fields, fixed, number, set_control};
use crate::marc::mapping;
use crate::marc::record::{Field, Record};
use stemma_model::description::Description;

/// The leader and the 008 say the same as these, so one of them alone seems to say nothing. They are replaced whole.
const ALSO_CODED: [u16; 4] = [041, 336, 337, 338];

/// Returns whether anything differs.
pub fn apply(record: &mut Record, stated: &Description, current: &Description) -> bool {
    if stated == current {
        return false;
    }
    let made = fields::of(current);
    let (before, now): (FxHashSet<Made>, FxHashSet<Made>) =
        (fields::of(stated).into_iter().collect(), made.iter().cloned().collect());
    let changed: FxHashSet<u16> = before.symmetric_difference(&now).map(|field| field.tag).collect();
    let alone = Alone::new(record);
    if !recode(record, stated, current) && changed.is_empty() {
        return false;
    }

    let is_outdated = |group: &[usize]| {
        let tag = number(record.fields[group[0]].tag);
        let said = || alone.says(group.iter().map(|at| record.fields[*at].clone()).collect());
        match tag.filter(|tag| ALSO_CODED.contains(tag)) {
            Some(tag) => changed.contains(&tag),
            None => said().iter().any(|field| changed.contains(&field.tag) && !now.contains(field)),
        }
    };
    let outdated: FxHashSet<usize> = groups(record).into_iter().filter(|group| is_outdated(group)).flatten().collect();
    let mut places = 0..;
    record.fields.retain(|_| places.next().is_some_and(|at| !outdated.contains(&at)));

    if record.tagged("245").next().is_none() {
        made.iter().filter(|field| field.tag == 245).for_each(|field| insert(record, field.clone()));
    }
    let still_said = said_by(record);
    for field in made {
        let is_replaced = ALSO_CODED.contains(&field.tag) && changed.contains(&field.tag);
        // A title's indicator follows the main entry, which may not be back yet.
        if is_replaced || !still_said.contains(&field) && field.tag != 245 && !is_same_title(&field, record) {
            insert(record, field);
        }
    }
    record.leader[5] = b'c';
    true
}

/// A record has one uniform title. If its own is still there, that is not outdated.
fn is_same_title(field: &Made, record: &Record) -> bool {
    matches!(field.tag, 130 | 240) && record.fields.iter().any(|it| matches!(number(it.tag), Some(130 | 240 | 243)))
}

fn said_by(record: &Record) -> FxHashSet<Made> {
    mapping::describe(record, &mut Vec::new()).map(|said| fields::of(&said).into_iter().collect()).unwrap_or_default()
}

/// The places of each field and of the 880s that repeat it.
fn groups(record: &Record) -> Vec<Vec<usize>> {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    let mut linked = rustc_hash::FxHashMap::default();
    let (twins, own): (Vec<_>, Vec<_>) = record.fields.iter().enumerate().partition(|(_, it)| it.tag.as_str() == "880");
    // Occurrence numbers are unique in a sound record, but a 245 has its 880 whatever their numbers.
    let key = |tag: Option<u16>, field| {
        if tag == Some(245) { Some(0) } else { linkage(field).map(|it| it.1).filter(|it| *it > 0) }
    };
    for (at, field) in own {
        linked.extend(key(number(field.tag), field).map(|key| (key, groups.len())));
        groups.push(vec![at]);
    }
    for (at, field) in twins {
        match key(linkage(field).map(|it| it.0), field).and_then(|key| linked.get(&key)) {
            Some(group) => groups[*group].push(at),
            None => groups.push(vec![at]),
        }
    }
    groups
}

/// A record with only the leader, the 008, a title and the main entry's kind, in which fields are tried.
struct Alone {
    frame: Record,
    said_by_frame: FxHashSet<Made>,
    main_entry: Vec<Field>,
}

impl Alone {
    fn new(record: &Record) -> Self {
        let control_fields = record.control_fields.iter().filter(|it| it.tag.as_str() == "008").cloned().collect();
        let fields = vec![Made::new(245, b"00").with('a', ["Untitled"]).into_field()];
        let frame = Record { leader: record.leader, control_fields, fields };
        let is_main = |field: &&Field| matches!(number(field.tag), Some(100 | 110 | 111));
        Self {
            said_by_frame: said_by(&frame),
            frame,
            main_entry: record.fields.iter().filter(is_main).cloned().collect(),
        }
    }

    fn says(&self, mut fields: Vec<Field>) -> Vec<Made> {
        let (mut record, tag) = (self.frame.clone(), number(fields[0].tag));
        let is_title = matches!(tag, Some(130 | 240 | 243 | 245));
        if tag == Some(245) {
            record.fields.clear();
        }
        // How a title is written depends on whether there is a main entry, and nothing else does.
        if is_title {
            fields.extend(self.main_entry.iter().cloned());
        }
        record.fields.append(&mut fields);
        let is_its_own = |made: &Made| match tag {
            Some(245) => matches!(made.tag, 245 | 246),
            _ if is_title => matches!(made.tag, 130 | 240),
            _ => made.tag != 245 && !self.said_by_frame.contains(made),
        };
        said_by(&record).into_iter().filter(is_its_own).collect()
    }
}

/// Changes the codes in the leader and the 008 that the edits bear on. Returns whether there were any.
fn recode(record: &mut Record, stated: &Description, current: &Description) -> bool {
    let (before, now) = (fixed::leader(stated), fixed::leader(current));
    let mut is_changed = before != now;
    (6..8).filter(|at| before[*at] != now[*at]).for_each(|at| record.leader[at] = now[at]);
    let (before, now) = (fixed::elements(stated), fixed::elements(current));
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
