//! Changes part of a field's text, and leaves its other subfields and its punctuation as they are.

use crate::marc::mapping::punctuation::{Style, trim};
use crate::marc::record::{Field, Subfield};

/// The subfield codes of a field in their usual order, each with the mark that ends the subfield before it.
pub type Layout = &'static [(char, &'static str)];

/// The layout of a field whose subfields are not separated by punctuation. A new one goes after those with text.
pub const PLAIN: Layout = &[];

/// The index of a field, and that of one of its subfields.
pub type Slot = (usize, usize);

/// Splits a value into its text and its closing punctuation.
pub fn split_ending(value: &str) -> (&str, &str) {
    let value = value.trim();
    let unmarked = value.trim_end_matches("--").trim_end_matches(" +");
    let text = trim(unmarked, Style::Statement);
    let end = unmarked.rfind(text).map_or(0, |start| start + text.len());
    value.split_at(end)
}

/// Joins a text and what follows it, without a mark that the text's own last character makes needless.
fn with_ending(text: &str, ending: &str) -> String {
    let ending = match ending.chars().next() {
        Some('.') if text.ends_with(['.', '?', '!', '-']) => &ending[1..],
        Some(',') if text.ends_with('-') => &ending[1..],
        _ => ending,
    };
    format!("{text}{ending}")
}

/// Replaces a subfield's text, and keeps its closing punctuation.
pub fn set_text(subfield: &mut Subfield, text: &str) {
    subfield.value = with_ending(text, split_ending(&subfield.value).1);
}

fn set_ending(subfield: &mut Subfield, ending: &str) {
    subfield.value = with_ending(split_ending(&subfield.value).0, ending);
}

/// Returns the indexes of the subfields that have one of the codes.
pub fn positions(field: &Field, codes: &str) -> Vec<usize> {
    (0..field.subfields.len()).filter(|at| codes.contains(field.subfields[*at].code)).collect()
}

/// Returns the subfield that has some words, and where they start. A subfield with nothing else is preferred.
fn find(field: &Field, codes: &str, words: &str) -> Option<(usize, usize)> {
    let found = positions(field, codes).into_iter().filter_map(|at| {
        let value = &field.subfields[at].value;
        let is_whole_words = |start: &usize| {
            !value[..*start].ends_with(char::is_alphanumeric)
                && !value[start + words.len()..].starts_with(char::is_alphanumeric)
        };
        Some((at, value.match_indices(words).map(|(start, _)| start).find(is_whole_words)?))
    });
    found.min_by_key(|(at, _)| field.subfields[*at].value.len())
}

/// Replaces words that stand in one subfield. Returns whether any subfield has them.
pub fn replace_words(field: &mut Field, codes: &str, old: &str, new: &str) -> bool {
    let Some((at, start)) = find(field, codes, old) else { return false };
    let value = &mut field.subfields[at].value;
    *value = format!("{}{}", &value[..start], with_ending(new, &value[start + old.len()..]));
    true
}

/// Removes words that stand in one subfield, with the mark before them. Returns whether any subfield has them.
pub fn remove_words(field: &mut Field, codes: &str, words: &str) -> bool {
    let Some((at, start)) = find(field, codes, words) else { return false };
    let value = &mut field.subfields[at].value;
    let is_mark = |letter: char| " ,:;=/".contains(letter);
    let before = value[..start].trim_end_matches(is_mark);
    let after = &value[start + words.len()..];
    if before.contains(char::is_alphanumeric) {
        *value = format!("{before}{after}");
    } else if after.contains(char::is_alphanumeric) {
        *value = after.trim_start_matches(is_mark).to_owned();
    } else {
        remove(field, at);
    }
    true
}

/// Removes a subfield. The one before it takes its closing punctuation.
pub fn remove(field: &mut Field, at: usize) {
    let removed = field.subfields.remove(at);
    if removed.code.is_ascii_alphabetic()
        && let Some(previous) = field.subfields[..at].iter_mut().rfind(|it| it.code.is_ascii_alphabetic())
    {
        set_ending(previous, split_ending(&removed.value).1);
    }
}

/// Adds a subfield at its usual place.
pub fn insert(field: &mut Field, layout: Layout, code: char, text: &str) {
    let rank = |code: char| layout.iter().position(|(listed, _)| *listed == code);
    let is_earlier = |it: &Subfield| match (rank(it.code), rank(code)) {
        (Some(other), Some(own)) => other <= own,
        (_, own) => own.is_none() && it.code.is_ascii_alphabetic(),
    };
    let first_text = field.subfields.iter().take_while(|it| matches!(it.code, '3' | '6' | '8')).count();
    let at = field.subfields.iter().rposition(is_earlier).map_or(first_text, |at| at + 1);
    let mark = |code: char| layout.iter().find(|(listed, _)| *listed == code).map_or("", |(_, mark)| *mark);
    if layout.is_empty() {
        field.subfields.insert(at, Subfield { code, value: text.to_owned() });
    } else if at > first_text {
        insert_after(field, at - 1, mark(code), code, text);
    } else {
        let ending = field.subfields.get(at).map_or("", |next| mark(next.code));
        field.subfields.insert(at, Subfield { code, value: with_ending(text, ending) });
    }
}

/// Adds a subfield after another, which gives it its closing punctuation and ends with `mark` instead.
pub fn insert_after(field: &mut Field, previous: usize, mark: &str, code: char, text: &str) {
    let value = with_ending(text, split_ending(&field.subfields[previous].value).1);
    set_ending(&mut field.subfields[previous], mark);
    field.subfields.insert(previous + 1, Subfield { code, value });
}

/// Changes, adds or removes an element that a field has once, in the subfields with these codes.
pub fn change(field: &mut Field, layout: Layout, codes: &str, old: Option<&str>, new: Option<&str>) {
    let is_done = match (old, new) {
        _ if old == new => true,
        (Some(old), Some(new)) => replace_words(field, codes, old, new),
        (Some(old), None) => remove_words(field, codes, old),
        (None, _) => false,
    };
    if is_done {
        return;
    }
    let existing = positions(field, codes);
    match new {
        Some(new) if existing.is_empty() => insert(field, layout, codes.chars().next().unwrap_or('a'), new),
        new => rewrite_field(field, codes, new.unwrap_or_default(), None),
    }
}

/// Does what [`rewrite`] does, to the subfields of one field that have these codes.
pub fn rewrite_field(field: &mut Field, codes: &str, text: &str, further_code: Option<char>) {
    let slots: Vec<Slot> = positions(field, codes).into_iter().map(|at| (0, at)).collect();
    rewrite(std::slice::from_mut(field), &slots, text, further_code);
}

/// Makes some subfields say a text together. Those that start or end the text stay, and the rest of it replaces the
/// others. If there are no others, the rest goes into a new subfield with `further_code`, or else joins a neighbor.
pub fn rewrite(fields: &mut [Field], slots: &[Slot], text: &str, further_code: Option<char>) {
    let is_mark = |letter: char| " .,:;/+-".contains(letter);
    let text_of = |&(field, at): &Slot| split_ending(&fields[field].subfields[at].value).0;
    let mut rest = text;
    let mut changed = slots;
    while let [first, others @ ..] = changed
        && let Some(after) = rest.strip_prefix(text_of(first))
        && (after.is_empty() || after.starts_with(is_mark))
    {
        rest = after.trim_start_matches(is_mark);
        changed = others;
    }
    let kept_at_start = slots.len() - changed.len();
    while let [others @ .., last] = changed
        && let Some(before) = [rest, split_ending(rest).0].into_iter().find_map(|it| it.strip_suffix(text_of(last)))
        && (before.is_empty() || before.ends_with(' '))
    {
        rest = before.trim_end();
        changed = others;
    }
    let is_followed = kept_at_start + changed.len() < slots.len();
    let middle = if is_followed { split_ending(rest).0 } else { rest };

    let replaced = changed.first().filter(|_| !middle.is_empty());
    for &(field, at) in changed[usize::from(replaced.is_some())..].iter().rev() {
        remove(&mut fields[field], at);
    }
    if let Some(&(field, at)) = replaced {
        set_text(&mut fields[field].subfields[at], middle);
    } else if middle.is_empty() {
        // Nothing is new.
    } else if let Some(&(field, at)) = slots[..kept_at_start].last() {
        let field = &mut fields[field];
        let start = text.find(rest).filter(|_| is_followed).unwrap_or(text.len() - rest.len());
        let separator = &text[text[..start].trim_end_matches(is_mark).len()..start];
        match further_code {
            Some(code) if separator.starts_with('.') => insert_after(field, at, ".", code, middle),
            _ => {
                let joined = with_ending(split_ending(&field.subfields[at].value).0, separator) + middle;
                set_text(&mut field.subfields[at], &joined);
            }
        }
    } else if let Some(&(field, at)) = slots.first() {
        fields[field].subfields[at].value.insert_str(0, &format!("{rest} "));
    }
}
