//! Applies catalogers' edits to a source record.
//!
//! Each element of the description that has changed is sought in the fields that state it, and only its own words are
//! replaced. To learn what a field states, it is mapped by itself. So a field that the mapping does not read, or whose
//! elements are all unchanged, is never touched.

mod codes;
mod contributors;
mod lists;
mod renames;
mod statements;
mod subfields;
#[cfg(test)]
mod tests;
mod titles;

use rustc_hash::FxHashMap;

pub use self::renames::{Renames, headings_in_authority_record, names_before_titles};
use super::builder::{FieldBuilder, insert, linkage};
use super::{tag, tag_number};
use crate::marc::mapping;
use crate::marc::record::{Field, Record};
use stemma_model::description::Description;

/// Changes a record that gives `stated` so that it gives `current`, and then renames its headings. Returns whether it
/// changed.
pub fn apply(record: &mut Record, stated: &Description, current: &Description, renames: &Renames) -> bool {
    if stated == current && renames.is_empty() {
        return false;
    }
    let before = record.clone();
    if stated != current {
        let mut revision = Revision::new(record);
        contributors::revise(&mut revision, stated, current);
        titles::revise(&mut revision, stated, current);
        statements::revise(&mut revision, stated, current);
        lists::revise(&mut revision, stated, current);
        codes::revise(&mut revision, stated, current);
        revision.finish();
    }
    renames::apply(record, stated, renames);
    *record != before
}

/// A record that is being revised. Until it is finished, no field moves: one that is removed only loses its subfields.
struct Revision<'a> {
    record: &'a mut Record,
    groups: Vec<Group>,
    /// The fields to add.
    added: Vec<FieldBuilder>,
    /// The fields that have another tag now, and must move.
    retagged: Vec<usize>,
}

/// A field with its 880s.
#[derive(Clone)]
struct Group {
    /// The field's tag, or the linking tag of an 880 that stands by itself.
    tag: u16,
    /// The indexes of the field and its 880s.
    members: Vec<usize>,
}

impl Group {
    fn main(&self) -> usize {
        self.members[0]
    }
}

impl<'a> Revision<'a> {
    fn new(record: &'a mut Record) -> Self {
        Self { groups: groups(record), record, added: Vec::new(), retagged: Vec::new() }
    }

    /// Returns the groups with some tags that have not been removed.
    fn groups(&self, has_tag: impl Fn(u16) -> bool) -> Vec<Group> {
        let is_live = |group: &Group| group.members.iter().any(|at| !self.record.fields[*at].subfields.is_empty());
        self.groups.iter().filter(|group| has_tag(group.tag) && is_live(group)).cloned().collect()
    }

    fn field(&mut self, at: usize) -> &mut Field {
        &mut self.record.fields[at]
    }

    /// Returns what some fields say by themselves.
    fn stated_by(&self, members: &[usize]) -> Description {
        self.describe(members.iter().map(|at| self.record.fields[*at].clone()).collect())
    }

    /// Maps some fields in a record that has nothing else but a title.
    fn describe(&self, mut fields: Vec<Field>) -> Description {
        fields.retain(|field| !field.subfields.is_empty());
        if fields.iter().all(|field| field.tag.as_str() != "245") {
            fields.insert(0, FieldBuilder::new(245, b"00").with('a', ["Untitled"]).into_field());
        }
        let record = Record { leader: self.record.leader, control_fields: Vec::new(), fields };
        mapping::describe(&record, &mut Vec::new()).unwrap_or_default()
    }

    fn remove(&mut self, members: &[usize]) {
        for &at in members {
            self.field(at).subfields.clear();
        }
    }

    fn add(&mut self, field: FieldBuilder) {
        if !field.is_empty() {
            self.added.push(field);
        }
    }

    /// Gives a field another tag, and links its 880s to that.
    fn retag(&mut self, group: &Group, number: u16) {
        for &at in &group.members {
            let field = self.field(at);
            if field.tag.as_str() != "880" {
                field.tag = tag(number);
                self.retagged.push(at);
            } else if let Some(link) = field.subfields.iter_mut().find(|it| it.code == '6')
                && let Some((_, occurrence)) = link.value.split_once('-')
            {
                link.value = format!("{number:03}-{occurrence}");
            }
        }
        for known in self.groups.iter_mut().filter(|known| known.main() == group.main()) {
            known.tag = number;
        }
    }

    fn finish(mut self) {
        for group in std::mem::take(&mut self.groups) {
            self.mend_links(&group);
        }
        let mut moved = Vec::new();
        for at in std::mem::take(&mut self.retagged) {
            moved.push(FieldBuilder::from_field(self.field(at).clone()));
            self.remove(&[at]);
        }
        self.record.fields.retain(|field| !field.subfields.is_empty());
        for field in moved.into_iter().filter(|field| !field.is_empty()).chain(self.added) {
            insert(self.record, field);
        }
    }

    /// Unlinks a field whose 880s were removed, and the 880s of a field that was removed.
    fn mend_links(&mut self, group: &Group) {
        let [main, alternates @ ..] = &group.members[..] else { return };
        let is_removed = |at: &usize| self.record.fields[*at].subfields.is_empty();
        if is_removed(main) {
            for &at in alternates {
                for link in self.field(at).subfields.iter_mut().filter(|it| it.code == '6') {
                    let script = link.value.find('/').map_or("", |start| &link.value[start..]);
                    link.value = format!("{:03}-00{script}", group.tag);
                }
            }
        } else if !alternates.is_empty() && alternates.iter().all(is_removed) {
            self.field(*main).subfields.retain(|it| it.code != '6');
        }
    }
}

/// Groups each field that has a numeric tag with its 880s.
fn groups(record: &Record) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    let mut linked = FxHashMap::default();
    // Occurrence numbers are unique in a valid record, but a 245 gets its 880 whatever their numbers are.
    let key = |tag: u16, field| if tag == 245 { Some(0) } else { linkage(field).map(|it| it.1).filter(|it| *it > 0) };
    for (at, field) in record.fields.iter().enumerate() {
        if let Some(tag) = tag_number(field.tag).filter(|tag| *tag != 880) {
            linked.extend(key(tag, field).map(|key| (key, groups.len())));
            groups.push(Group { tag, members: vec![at] });
        }
    }
    for (at, field) in record.fields.iter().enumerate().filter(|(_, field)| field.tag.as_str() == "880") {
        let tag = linkage(field).map_or(500, |(tag, _)| tag);
        match key(tag, field).and_then(|key| linked.get(&key)) {
            Some(group) => groups[*group].members.push(at),
            None => groups.push(Group { tag, members: vec![at] }),
        }
    }
    groups
}
