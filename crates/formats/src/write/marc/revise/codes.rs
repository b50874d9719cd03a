//! Revises coded data: the leader, the 008, languages, and the types of content, media and carrier.

use super::super::{fields, fixed, set_control};
use super::Revision;
use super::subfields::positions;
use crate::marc::leader;
use crate::marc::mapping::field_008::{DATE_1, TYPE_OF_DATE};
use crate::marc::record::{Field, Record, Subfield};
use stemma_model::codes::{CodeList, Term};
use stemma_model::description::Description;

/// The types of date (008/06) whose second date is no end of a range, but a copyright, original or detailed date.
const WITH_OTHER_SECOND_DATE: &str = "eprt";

pub fn revise(revision: &mut Revision, stated: &Description, current: &Description) {
    revise_fixed_fields(revision.record, stated, current);
    revise_languages(revision, stated, current);
    revise_terms(revision, 336, CodeList::Content, &stated.work.content_types, &current.work.content_types);
    revise_terms(revision, 337, CodeList::Media, &stated.edition.media_types, &current.edition.media_types);
    revise_terms(revision, 338, CodeList::Carrier, &stated.edition.carrier_types, &current.edition.carrier_types);
}

fn revise_fixed_fields(record: &mut Record, stated: &Description, current: &Description) {
    let [before, now] = [stated, current].map(fixed::leader);
    for position in [leader::TYPE, leader::BIBLIOGRAPHIC_LEVEL] {
        if before[position] != now[position] {
            record.leader[position] = now[position];
        }
    }
    let [before, now] = [stated, current].map(fixed::field_008);
    if before == now {
        return;
    }
    let own = record.control("008").unwrap_or(&before).replace(|letter: char| !letter.is_ascii(), " ");
    let mut own = format!("{own:<40}");
    for mut element in fixed::ELEMENTS.into_iter().filter(|it| before[it.clone()] != now[it.clone()]) {
        let is_single_date = element.start == TYPE_OF_DATE && now[TYPE_OF_DATE..].starts_with('s');
        if is_single_date && own[TYPE_OF_DATE..].starts_with(|code| WITH_OTHER_SECOND_DATE.contains(code)) {
            element = DATE_1;
        }
        own.replace_range(element.clone(), &now[element]);
    }
    set_control(record, 008, own);
}

fn revise_languages(revision: &mut Revision, stated: &Description, current: &Description) {
    let [old, new] = [&stated.work, &current.work];
    if old.languages == new.languages && old.original_languages == new.original_languages {
        return;
    }
    let groups = revision.groups(|tag| tag == 041);
    let Some(first) = groups.first() else {
        // The 008 holds one language.
        if new.languages.len() > 1 || !new.original_languages.is_empty() {
            revision.add(fields::languages(current));
        }
        return;
    };
    for group in &groups {
        let field = revision.field(group.main());
        remove_codes(field, "ad", &old.languages, &new.languages);
        remove_codes(field, "h", &old.original_languages, &new.original_languages);
    }
    let field = revision.field(first.main());
    let text_code = if field.first('a').is_none() && field.first('d').is_some() { 'd' } else { 'a' };
    for (code, was, now) in
        [(text_code, &old.languages, &new.languages), ('h', &old.original_languages, &new.original_languages)]
    {
        for (rank, language) in now.iter().enumerate().filter(|(_, language)| !was.contains(language)) {
            let after = field.subfields.iter().rposition(|it| it.code.is_ascii_alphabetic() && it.code <= code);
            let at = if rank == 0 && code == text_code { 0 } else { after.map_or(0, |at| at + 1) };
            field.subfields.insert(at, Subfield { code, value: language.clone() });
        }
    }
    if old.original_languages.is_empty() != new.original_languages.is_empty() {
        field.indicators[0] = if new.original_languages.is_empty() { b'0' } else { b'1' };
    }
}

/// Removes the languages that are no longer wanted. Older records run several codes together in one subfield.
fn remove_codes(field: &mut Field, codes: &str, old: &[String], new: &[String]) {
    for at in positions(field, codes).into_iter().rev() {
        let value = &mut field.subfields[at].value;
        for language in old.iter().filter(|language| !new.contains(language)) {
            let start = value.match_indices(language.as_str()).map(|(start, _)| start).find(|start| start % 3 == 0);
            if let Some(start) = start {
                value.replace_range(start..start + language.len(), "");
            }
        }
        if !value.contains(char::is_alphabetic) {
            field.subfields.remove(at);
        }
    }
}

fn revise_terms(revision: &mut Revision, tag: u16, list: CodeList, old: &[Term], new: &[Term]) {
    if old == new {
        return;
    }
    let term = |subfield: &Subfield| match list.code(&subfield.value) {
        Some(code) => Term::Coded(code.into()),
        None => Term::Free(subfield.value.trim().into()),
    };
    let is_removed =
        |it: &Subfield| matches!(it.code, 'a' | 'b') && old.contains(&term(it)) && !new.contains(&term(it));
    let is_kept = |it: &Subfield| matches!(it.code, 'a' | 'b') && new.contains(&term(it));
    for group in revision.groups(|it| it == tag) {
        let subfields = &mut revision.field(group.main()).subfields;
        if subfields.iter().any(is_kept) {
            subfields.retain(|it| !is_removed(it));
        } else if subfields.iter().any(is_removed) {
            revision.remove(&group.members);
        }
    }
    for term in new.iter().filter(|term| !old.contains(term)) {
        revision.add(fields::term(tag, list, term));
    }
}
