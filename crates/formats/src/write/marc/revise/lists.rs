//! Revises the lists of a description, whose items each have a field or a subfield of their own.

use super::super::builder::FieldBuilder;
use super::super::{fields, headings};
use super::subfields::{PLAIN, change, remove, remove_words, replace_words};
use super::titles::revise_title;
use super::{Group, Revision};
use crate::marc::align::{added, align, shared_words};
use crate::marc::mapping::tables::NOTES;
use crate::marc::record::Field;
use stemma_model::description::{Classification, Description, Note, OnlineLink};
use stemma_model::heading::Heading;
use stemma_model::identifier::Identifier;
use stemma_model::link::{LinkOrigin, StatedLink};
use stemma_model::title::Title;

pub fn revise(revision: &mut Revision, stated: &Description, current: &Description) {
    revise_list::<Heading>(revision, stated, current);
    revise_list::<Identifier>(revision, stated, current);
    revise_list::<Classification>(revision, stated, current);
    revise_list::<Title>(revision, stated, current);
    revise_list::<Note>(revision, stated, current);
    revise_list::<Summary>(revision, stated, current);
    revise_list::<Audience>(revision, stated, current);
    revise_list::<OriginPlace>(revision, stated, current);
    revise_list::<OnlineLink>(revision, stated, current);
    revise_list::<StatedLink>(revision, stated, current);
}

/// An item of one of a description's lists.
trait Item: PartialEq + Sized {
    fn all(description: &Description) -> Vec<Self>;

    /// Whether a field with this tag may state such an item.
    fn has_tag(tag: u16) -> bool;

    /// Whether a field that states `other` by itself gives this item in the whole record.
    fn is(&self, other: &Self) -> bool {
        self == other
    }

    /// Returns how alike two items are, or `None` if one cannot be an edit of the other.
    fn likeness(&self, _other: &Self) -> Option<f32> {
        None
    }

    /// Makes a field that states this item state `new` instead.
    fn edit(&self, _field: &mut Field, _new: &Self) {}

    /// Returns the item's words, if it can be a part of a subfield that must stay.
    fn words(&self) -> Option<String> {
        None
    }

    fn build(&self) -> FieldBuilder;
}

fn revise_list<T: Item>(revision: &mut Revision, stated: &Description, current: &Description) {
    let [old, new] = [stated, current].map(T::all);
    if old == new {
        return;
    }
    let groups = revision.groups(T::has_tag);
    let stated_by: Vec<Vec<T>> = groups.iter().map(|group| T::all(&revision.stated_by(&group.members))).collect();
    let partners = align(&old, &new, T::likeness);
    for (was, partner) in old.iter().zip(&partners) {
        let now = partner.map(|at| &new[at]);
        // The item is unchanged, or an unchanged one comes from the same fields.
        if now == Some(was) || now.is_none() && new.iter().any(|it| was.is(it) && old.contains(it)) {
            continue;
        }
        let holders = groups.iter().zip(&stated_by).filter(|(_, items)| items.iter().any(|it| was.is(it)));
        let holders: Vec<&Group> = holders.map(|(group, _)| group).collect();
        if holders.is_empty() {
            revision.added.extend(now.map(T::build));
        }
        for group in holders {
            let states_it = |at: &usize| T::all(&revision.stated_by(&[*at])).iter().any(|it| was.is(it));
            // An 880 may give an item only beside its field.
            let member =
                group.members.iter().copied().find(states_it).unwrap_or(group.members[group.members.len() - 1]);
            match now {
                Some(now) => was.edit(revision.field(member), now),
                None => remove_item(revision, group, member, was),
            }
        }
    }
    for at in added(&partners, new.len()) {
        revision.add(new[at].build());
    }
}

/// Removes an item from the field that states it, and the whole field if that states no other.
fn remove_item<T: Item>(revision: &mut Revision, group: &Group, member: usize, item: &T) {
    let count_others = |description: &Description| T::all(description).iter().filter(|it| !item.is(it)).count();
    let others = count_others(&revision.stated_by(&[member]));
    let is_title_proper = group.tag == 245 && member == group.main();
    if others == 0 && !is_title_proper {
        let is_all = member == group.main() && count_others(&revision.stated_by(&group.members)) == 0;
        return revision.remove(if is_all { &group.members } else { std::slice::from_ref(&member) });
    }
    let field = revision.field(member).clone();
    let without = |at: usize| {
        let mut field = field.clone();
        remove(&mut field, at);
        field
    };
    let is_enough = |field: &Field| {
        let description = revision.describe(vec![field.clone()]);
        T::all(&description).len() == others && count_others(&description) == others
    };
    match (0..field.subfields.len()).filter(|_| !is_title_proper).map(without).find(is_enough) {
        Some(reduced) => *revision.field(member) = reduced,
        None => {
            if let Some(words) = item.words() {
                remove_words(revision.field(member), "abg", &words);
            }
        }
    }
}

/// A subject or a genre. A different one is another heading, and keeps nothing of the field.
impl Item for Heading {
    fn all(description: &Description) -> Vec<Self> {
        description.work.subjects.iter().chain(&description.work.genres).cloned().collect()
    }

    fn has_tag(tag: u16) -> bool {
        matches!(tag, 380 | 600..=699)
    }

    fn is(&self, other: &Self) -> bool {
        self.kind == other.kind && self.label == other.label && self.subdivisions == other.subdivisions
    }

    fn build(&self) -> FieldBuilder {
        headings::subject(self)
    }
}

impl Item for Identifier {
    fn all(description: &Description) -> Vec<Self> {
        description.edition.identifiers.clone()
    }

    fn has_tag(tag: u16) -> bool {
        tag < 100
    }

    fn is(&self, other: &Self) -> bool {
        self.scheme == other.scheme && self.value == other.value
    }

    fn likeness(&self, other: &Self) -> Option<f32> {
        (self.scheme == other.scheme).then_some(if self.is(other) { 1.0 } else { 0.0 })
    }

    fn edit(&self, field: &mut Field, new: &Self) {
        let is_it = |text: &str| Identifier::new(self.scheme, text).is_some_and(|it| self.is(&it));
        let Some(subfield) = field.subfields.iter_mut().find(|it| "ayz".contains(it.code) && is_it(&it.value)) else {
            return;
        };
        if self.valid != new.valid {
            subfield.code = if new.valid { 'a' } else { 'z' };
        }
        if self.value != new.value {
            // Older records have the qualifier after the number.
            let qualifier = subfield.value.find(" (").map_or("", |start| &subfield.value[start..]);
            let built = new.build().into_field();
            subfield.value = format!("{}{qualifier}", built.subfields.first().map_or(&new.value, |it| &it.value));
        }
        if self.qualifier != new.qualifier {
            subfield.value.truncate(subfield.value.find(" (").unwrap_or(subfield.value.len()));
            change(field, &[('a', ""), ('z', ""), ('q', "")], "q", self.qualifier.as_deref(), new.qualifier.as_deref());
        }
    }

    fn build(&self) -> FieldBuilder {
        fields::identifier(self)
    }
}

impl Item for Classification {
    fn all(description: &Description) -> Vec<Self> {
        description.work.classifications.clone()
    }

    fn has_tag(tag: u16) -> bool {
        tag < 100
    }

    fn likeness(&self, other: &Self) -> Option<f32> {
        (self.scheme == other.scheme).then(|| shared_words(&self.number, &other.number))
    }

    fn edit(&self, field: &mut Field, new: &Self) {
        change(field, PLAIN, "a", Some(&self.number), Some(&new.number));
        change(field, PLAIN, "b", self.item.as_deref(), new.item.as_deref());
        change(field, PLAIN, "2", self.source.as_deref(), new.source.as_deref());
    }

    fn build(&self) -> FieldBuilder {
        fields::classification(self)
    }
}

/// A title other than the title proper.
impl Item for Title {
    fn all(description: &Description) -> Vec<Self> {
        let words = |title: &Title| Title { non_filing: None, script: None, ..title.clone() };
        description.edition.titles.iter().skip(1).map(words).collect()
    }

    fn has_tag(tag: u16) -> bool {
        matches!(tag, 210 | 222 | 242 | 245..=247 | 740)
    }

    fn is(&self, other: &Self) -> bool {
        self.full() == other.full()
    }

    fn likeness(&self, other: &Self) -> Option<f32> {
        (self.kind == other.kind).then(|| shared_words(&self.full(), &other.full()))
    }

    fn edit(&self, field: &mut Field, new: &Self) {
        // A parallel title is a part of the 245's `$b`.
        if field.tag.as_str() == "245" {
            replace_words(field, "b", &self.full(), &new.full());
        } else {
            revise_title(field, self, new);
        }
    }

    fn words(&self) -> Option<String> {
        Some(self.full())
    }

    fn build(&self) -> FieldBuilder {
        fields::variant_title(self)
    }
}

impl Item for Note {
    fn all(description: &Description) -> Vec<Self> {
        description.edition.notes.clone()
    }

    fn has_tag(tag: u16) -> bool {
        tag >= 250
    }

    fn likeness(&self, other: &Self) -> Option<f32> {
        (self.kind == other.kind).then(|| shared_words(&self.text, &other.text))
    }

    fn edit(&self, field: &mut Field, new: &Self) {
        let rule = NOTES.iter().find(|rule| {
            rule.label == self.kind.as_deref().unwrap_or_default() && rule.tag.to_string() == field.tag.as_str()
        });
        change(field, PLAIN, rule.map_or("3abcdt", |rule| rule.subfields), Some(&self.text), Some(&new.text));
    }

    fn build(&self) -> FieldBuilder {
        fields::note(self)
    }
}

#[derive(PartialEq)]
struct Summary(String);

impl Item for Summary {
    fn all(description: &Description) -> Vec<Self> {
        description.work.summaries.iter().cloned().map(Self).collect()
    }

    fn has_tag(tag: u16) -> bool {
        tag == 520
    }

    fn likeness(&self, other: &Self) -> Option<f32> {
        Some(shared_words(&self.0, &other.0))
    }

    fn edit(&self, field: &mut Field, new: &Self) {
        change(field, PLAIN, "3abc", Some(&self.0), Some(&new.0));
    }

    fn build(&self) -> FieldBuilder {
        FieldBuilder::new(520, b"  ").with('a', [&self.0])
    }
}

#[derive(PartialEq)]
struct Audience(String);

impl Item for Audience {
    fn all(description: &Description) -> Vec<Self> {
        description.work.audiences.iter().cloned().map(Self).collect()
    }

    fn has_tag(tag: u16) -> bool {
        matches!(tag, 385 | 521)
    }

    fn likeness(&self, other: &Self) -> Option<f32> {
        Some(shared_words(&self.0, &other.0))
    }

    fn edit(&self, field: &mut Field, new: &Self) {
        if replace_words(field, "a", &self.0, &new.0) {
            return;
        }
        // The first indicator gave the start of the old text, such as `Reading grade`.
        let start = self.0.find(|letter: char| letter.is_ascii_digit()).map_or("", |end| &self.0[..end]);
        let rest = new.0.strip_prefix(start).filter(|_| !start.is_empty());
        if rest.is_none() && !start.is_empty() {
            field.indicators[0] = b' ';
        }
        change(field, PLAIN, "3ab", Some(&self.0), Some(rest.unwrap_or(&new.0)));
    }

    fn build(&self) -> FieldBuilder {
        FieldBuilder::new(521, b"  ").with('a', [&self.0])
    }
}

#[derive(PartialEq)]
struct OriginPlace(String);

impl Item for OriginPlace {
    fn all(description: &Description) -> Vec<Self> {
        description.work.origin_places.iter().cloned().map(Self).collect()
    }

    fn has_tag(tag: u16) -> bool {
        matches!(tag, 257 | 370)
    }

    fn words(&self) -> Option<String> {
        Some(self.0.clone())
    }

    fn build(&self) -> FieldBuilder {
        FieldBuilder::new(370, b"  ").with('g', [&self.0])
    }
}

impl Item for OnlineLink {
    fn all(description: &Description) -> Vec<Self> {
        description.edition.online.clone()
    }

    fn has_tag(tag: u16) -> bool {
        tag == 856
    }

    fn likeness(&self, other: &Self) -> Option<f32> {
        Some(if self.url == other.url { 1.0 } else { 0.0 })
    }

    fn edit(&self, field: &mut Field, new: &Self) {
        change(field, PLAIN, "u", Some(&self.url), Some(&new.url));
        let label_code = if field.first('y').is_none() && field.first('3').is_some() { "3" } else { "y" };
        change(field, PLAIN, label_code, self.label.as_deref(), new.label.as_deref());
        change(field, PLAIN, "z", self.note.as_deref(), new.note.as_deref());
        if self.is_copy != new.is_copy {
            field.indicators[1] = if new.is_copy { b'0' } else { b'2' };
        }
    }

    fn build(&self) -> FieldBuilder {
        fields::online(self)
    }
}

impl Item for StatedLink {
    fn all(description: &Description) -> Vec<Self> {
        description.links.iter().filter(|link| link.origin == LinkOrigin::Field).cloned().collect()
    }

    fn has_tag(tag: u16) -> bool {
        matches!(tag, 400..=499 | 700..=839)
    }

    fn is(&self, other: &Self) -> bool {
        self.label == other.label && self.kind == other.kind
    }

    fn build(&self) -> FieldBuilder {
        headings::link(self)
    }
}
