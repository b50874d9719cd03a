//! Revises the statements that a description has once: edition, imprint, extent, contents, thesis and others.

use super::super::builder::FieldBuilder;
use super::super::fields;
use super::subfields::{
    Layout, PLAIN, Slot, change, insert, positions, remove, remove_words, replace_words, rewrite, set_text,
};
use super::{Group, Revision};
use crate::marc::align::{added, align, shared_words};
use crate::marc::record::Field;
use stemma_model::description::{Description, Provision, ProvisionKind};
use stemma_model::heading::Heading;
use stemma_model::text::fold;

const IMPRINT: Layout = &[('a', " ;"), ('b', " :"), ('c', ","), ('e', ""), ('f', " :"), ('g', ",")];
const EXTENT: Layout = &[('a', ""), ('f', ""), ('b', " :"), ('c', " ;"), ('e', " +")];

pub fn revise(revision: &mut Revision, stated: &Description, current: &Description) {
    let [old, new] = [&stated.edition, &current.edition];
    revise_statement(revision, 250, PLAIN, "ab", &old.edition_statement, &new.edition_statement);
    revise_statement(revision, 310, PLAIN, "ab", &old.frequency, &new.frequency);
    revise_statement(revision, 300, EXTENT, "afe", &old.extent, &new.extent);
    revise_statement(revision, 300, EXTENT, "b", &old.physical_details, &new.physical_details);
    revise_statement(revision, 300, EXTENT, "c", &old.dimensions, &new.dimensions);
    revise_provisions(revision, &old.provisions, &new.provisions);
    revise_copyright_date(revision, stated, current);
    revise_contents(revision, &old.contents, &new.contents);
    revise_thesis(revision, stated, current);
    revise_origin_date(revision, stated, current);
}

/// Revises a statement that is made of the subfields with some codes, in all the fields with a tag.
fn revise_statement(
    revision: &mut Revision,
    tag: u16,
    layout: Layout,
    codes: &str,
    old: &Option<String>,
    new: &Option<String>,
) {
    if old == new {
        return;
    }
    let groups = revision.groups(|it| it == tag);
    let mains: Vec<usize> = groups.iter().map(Group::main).collect();
    let slots = slots(revision, &mains, codes);
    let code = codes.chars().next().unwrap_or('a');
    if slots.len() > 1 {
        rewrite(&mut revision.record.fields, &slots, new.as_deref().unwrap_or_default(), None);
    } else if let Some(at) = slots.first().map(|(at, _)| *at).or(mains.first().copied()) {
        change(revision.field(at), layout, codes, old.as_deref(), new.as_deref());
    } else if let Some(field) = revision.added.iter_mut().find(|field| field.tag == tag) {
        let mark = layout.iter().find(|(listed, _)| *listed == code).map_or("", |(_, mark)| *mark);
        *field = field.clone().with_mark(mark, code, new);
    } else {
        revision.add(FieldBuilder::new(tag, b"  ").with(code, new));
    }
    remove_if_blank(revision, &groups);
}

fn slots(revision: &Revision, fields: &[usize], codes: &str) -> Vec<Slot> {
    let of_field =
        |&field: &usize| positions(&revision.record.fields[field], codes).into_iter().map(move |at| (field, at));
    fields.iter().flat_map(of_field).collect()
}

/// Removes the fields that have no text left, with their 880s.
fn remove_if_blank(revision: &mut Revision, groups: &[Group]) {
    for group in groups {
        if !revision.field(group.main()).subfields.iter().any(|it| it.code.is_ascii_alphabetic()) {
            revision.remove(&group.members);
        }
    }
}

fn revise_provisions(revision: &mut Revision, old: &[Provision<Heading>], new: &[Provision<Heading>]) {
    if old == new {
        return;
    }
    let names = |provision: &Provision<Heading>| -> Vec<String> {
        provision.agents.iter().map(|it| it.label.clone()).collect()
    };
    let date = |provision: &Provision<Heading>| provision.date.as_ref().map(|date| date.text.clone());
    let groups = revision.groups(|tag| matches!(tag, 260 | 262 | 264));
    let stated: Vec<_> = groups.iter().map(|group| revision.stated_by(&group.members).edition.provisions).collect();
    let partners = align(old, new, |one, other| (one.kind == other.kind).then_some(0.0));
    for (was, partner) in old.iter().zip(&partners) {
        let nothing = Provision { kind: was.kind, agents: Vec::new(), places: Vec::new(), date: None };
        let now = partner.map_or(&nothing, |at| &new[at]);
        if now == was {
            continue;
        }
        // The date may have come from the 008, so it is not compared.
        let is_it = |it: &Provision<Heading>| it.kind == was.kind && it.places == was.places && names(it) == names(was);
        let holder = groups.iter().zip(&stated).find(|(_, stated)| stated.iter().any(is_it));
        // A field that says only that all is unknown states nothing.
        let blank = groups.iter().zip(&stated).find(|(group, stated)| {
            stated.is_empty() && was.kind == ProvisionKind::Publication && !is_copyright(revision, group)
        });
        let Some((group, _)) = holder.or(blank) else {
            revision.add(fields::provision(now));
            continue;
        };
        let is_manufacture = group.tag == 260 && was.kind == ProvisionKind::Manufacture;
        let [place_code, name_code, date_code] = if is_manufacture { ["e", "f", "g"] } else { ["a", "b", "c"] };
        let field = revision.field(group.main());
        revise_names(field, place_code, &was.places, &now.places);
        revise_names(field, name_code, &names(was), &names(now));
        change(field, IMPRINT, date_code, date(was).as_deref(), date(now).as_deref());
        if let (Some(was), Some(now)) = (date(was), date(now)) {
            for &at in &group.members[1..] {
                replace_words(revision.field(at), date_code, &was, &now);
            }
        }
    }
    remove_if_blank(revision, &groups);
    for at in added(&partners, new.len()) {
        revision.add(fields::provision(&new[at]));
    }
}

fn is_copyright(revision: &Revision, group: &Group) -> bool {
    group.tag == 264 && revision.record.fields[group.main()].ind2() == b'4'
}

/// Revises the places or the publishers of an imprint.
fn revise_names(field: &mut Field, code: &str, old: &[String], new: &[String]) {
    if old == new {
        return;
    }
    // The mapping may have dropped brackets or marks, so that a name is not found as it is written.
    let holding = |field: &Field, name: &str| {
        positions(field, code).into_iter().find(|at| fold(&field.subfields[*at].value).contains(&fold(name)))
    };
    let partners = align(old, new, |one, other| Some(shared_words(one, other)));
    for (was, partner) in old.iter().zip(&partners) {
        let now = partner.map(|at| &new[at]);
        let is_done = match now {
            Some(now) => now == was || replace_words(field, code, was, now),
            None => remove_words(field, code, was),
        };
        match (holding(field, was).filter(|_| !is_done), now) {
            (Some(at), Some(now)) => set_text(&mut field.subfields[at], now),
            (Some(at), None) => remove(field, at),
            (None, _) => {}
        }
    }
    for (count, at) in added(&partners, new.len()).into_iter().enumerate() {
        match positions(field, code).first() {
            // The subfield says that the name is unknown.
            Some(&unknown) if old.is_empty() && count == 0 => set_text(&mut field.subfields[unknown], &new[at]),
            _ => insert(field, IMPRINT, code.chars().next().unwrap_or('a'), &new[at]),
        }
    }
}

fn revise_copyright_date(revision: &mut Revision, stated: &Description, current: &Description) {
    let [old, new] = [stated, current].map(|it| it.edition.copyright_date.as_ref().map(|date| date.text.as_str()));
    if old == new {
        return;
    }
    let groups = revision.groups(|tag| matches!(tag, 260 | 264));
    if let Some(group) = groups.iter().rfind(|group| is_copyright(revision, group)) {
        change(revision.field(group.main()), IMPRINT, "c", old, new);
        return remove_if_blank(revision, &groups);
    }
    // An imprint's dates are the edition's own statement, so the old copyright date stays among them.
    revision.add(FieldBuilder::new(264, b" 4").with('c', new));
}

fn revise_contents(revision: &mut Revision, old: &[String], new: &[String]) {
    const CODES: &str = "agrt";
    if old == new {
        return;
    }
    let groups = revision.groups(|tag| tag == 505);
    let members: Vec<usize> = groups.iter().flat_map(|group| group.members.clone()).collect();
    let is_replaced = old.len() == new.len()
        && old
            .iter()
            .zip(new)
            .filter(|(was, now)| was != now)
            .all(|(was, now)| members.iter().any(|at| replace_words(revision.field(*at), CODES, was, now)));
    let slots = slots(revision, &members, CODES);
    if slots.is_empty() {
        revision.add(FieldBuilder::new(505, b"0 ").with('a', [new.join(" -- ")]));
    } else if !is_replaced {
        rewrite(&mut revision.record.fields, &slots, &new.join(" -- "), None);
        remove_if_blank(revision, &groups);
    }
}

fn revise_thesis(revision: &mut Revision, stated: &Description, current: &Description) {
    let group = revision.groups(|tag| tag == 502).into_iter().next();
    match (stated.work.thesis.as_ref().zip(group), &current.work.thesis) {
        (Some((old, group)), Some(new)) => {
            let field = revision.field(group.main());
            let [old_year, new_year] = [old, new].map(|thesis| thesis.year.map(|year| year.to_string()));
            let elements = [
                ("b", &old.degree, &new.degree),
                ("c", &old.institution, &new.institution),
                ("d", &old_year, &new_year),
            ];
            for (code, was, now) in elements {
                let is_worded = field.first('a').zip(was.as_deref()).is_some_and(|(note, was)| note.contains(was));
                change(field, PLAIN, if is_worded { "a" } else { code }, was.as_deref(), now.as_deref());
            }
        }
        (Some((_, group)), None) => revision.remove(&group.members),
        (None, Some(new)) if stated.work.thesis.as_ref() != Some(new) => revision.add(fields::thesis(new)),
        (None, _) => {}
    }
}

fn revise_origin_date(revision: &mut Revision, stated: &Description, current: &Description) {
    if stated.work.origin_date == current.work.origin_date {
        return;
    }
    let new = current.work.origin_date.as_ref().map(fields::origin_date);
    let mut groups = revision.groups(|tag| tag == 046);
    groups.retain(|group| revision.stated_by(&group.members).work.origin_date.is_some());
    let Some(group) = groups.first() else { return revision.added.extend(new.filter(|it| !it.is_empty())) };
    let field = revision.field(group.main());
    let start = positions(field, "klop").first().copied().unwrap_or(0);
    field.subfields.retain(|it| !"klop".contains(it.code));
    field.subfields.splice(start..start, new.into_iter().flat_map(|it| it.into_field().subfields));
    remove_if_blank(revision, &groups);
}
