//! Revises the title proper, the statement of responsibility and the uniform title.

use super::super::fields::{nonfiling, title_field, uniform_title};
use super::subfields::{Layout, change, positions, replace_words, set_text, split_ending};
use super::{Group, Revision};
use crate::marc::record::Field;
use stemma_model::description::Description;
use stemma_model::title::Title;

const TITLE: Layout = &[('a', ""), ('n', "."), ('p', "."), ('h', ""), ('b', " :"), ('c', " /")];
/// The subfields that hold the subtitle. Many records leave it in `$a`.
const SUBTITLE_CODES: &str = "bfgks";

pub fn revise(revision: &mut Revision, stated: &Description, current: &Description) {
    let has_main_entry = |description: &Description| description.work.contributions.iter().any(|it| it.primary);
    let main_entry_change = Some(has_main_entry(current)).filter(|now| *now != has_main_entry(stated));
    revise_proper(revision, stated, current, main_entry_change);
    revise_uniform(revision, stated, current);

    // A uniform title is a 240 under a main entry, and a 130 without one. Their indicators are in opposite order.
    let Some(has_main_entry) = main_entry_change else { return };
    for group in revision.groups(|tag| tag == if has_main_entry { 130 } else { 240 }) {
        for &at in &group.members {
            let [first, second] = revision.field(at).indicators;
            revision.field(at).indicators = if has_main_entry { [b'1', first] } else { [second, b' '] };
        }
        revision.retag(&group, if has_main_entry { 240 } else { 130 });
    }
}

fn revise_proper(revision: &mut Revision, stated: &Description, current: &Description, has_main_entry: Option<bool>) {
    let (Some(old), Some(new)) = (stated.edition.titles.first(), current.edition.titles.first()) else { return };
    let [was_by, is_by] = [stated, current].map(|description| description.edition.responsibility.as_deref());
    let Some(group) = revision.groups(|tag| tag == 245).into_iter().next() else {
        if old.full() != new.full() || was_by != is_by {
            revision.add(title_field(245, [b'0', nonfiling(new)], new).with_mark(" /", 'c', is_by));
        }
        return;
    };
    let field = revision.field(group.main());
    revise_title(field, old, new);
    change(field, TITLE, "c", was_by, is_by);
    if let Some(has_main_entry) = has_main_entry {
        field.indicators[0] = if has_main_entry { b'1' } else { b'0' };
    }
    // A blank indicator already means that nothing is skipped.
    if let Some(count) = changed_nonfiling(old, new)
        && (count, field.indicators[1]) != (b'0', b' ')
    {
        field.indicators[1] = count;
    }
}

fn revise_uniform(revision: &mut Revision, stated: &Description, current: &Description) {
    let old = stated.work.titles.first();
    let new = current.work.titles.first();
    let group: Option<Group> = revision.groups(|tag| matches!(tag, 130 | 240 | 243)).into_iter().next();
    match (old.zip(group), new) {
        (Some((old, group)), Some(new)) => {
            let field = revision.field(group.main());
            if old.main != new.main && !replace_words(field, "at", &old.main, &new.main) {
                change(field, TITLE, "atdgmr", Some(&old.main), Some(&new.main));
            }
            revise_parts(field, old, new);
            if let Some(count) = changed_nonfiling(old, new) {
                field.indicators[usize::from(group.tag != 130)] = count;
            }
        }
        (Some((_, group)), None) => revision.remove(&group.members),
        (None, Some(_)) if old != new => revision.added.extend(uniform_title(current)),
        (None, _) => {}
    }
}

/// Changes the words of a transcribed title.
pub fn revise_title(field: &mut Field, old: &Title, new: &Title) {
    change(field, TITLE, "a", Some(&old.main), Some(&new.main));
    revise_parts(field, old, new);
    let is_in_a = |subtitle: &str| field.first('a').is_some_and(|main| main.contains(&format!(" : {subtitle}")));
    match (old.subtitle.as_deref(), new.subtitle.as_deref()) {
        (Some(old), new) if is_in_a(old) => change(field, TITLE, "a", Some(old), new),
        // The `$b` holds a parallel title, which must stay.
        (None, Some(subtitle)) if field.first('b').is_some() => {
            for at in positions(field, "a").into_iter().take(1) {
                let main = format!("{} : {subtitle}", split_ending(&field.subfields[at].value).0);
                set_text(&mut field.subfields[at], &main);
            }
        }
        (old, new) => change(field, TITLE, SUBTITLE_CODES, old, new),
    }
}

fn revise_parts(field: &mut Field, old: &Title, new: &Title) {
    change(field, TITLE, "n", old.part_number.as_deref(), new.part_number.as_deref());
    change(field, TITLE, "pk", old.part_name.as_deref(), new.part_name.as_deref());
}

/// Returns the new count of nonfiling characters. The old one stands while the title starts with the same article.
fn changed_nonfiling(old: &Title, new: &Title) -> Option<u8> {
    let article = &old.main[..old.main.len() - old.filed().len()];
    let is_same = match new.non_filing {
        Some(_) => new.non_filing == old.non_filing,
        None => old.main == new.main || !article.is_empty() && new.main.starts_with(article),
    };
    (!is_same).then(|| nonfiling(new))
}
