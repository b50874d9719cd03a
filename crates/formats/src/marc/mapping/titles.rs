//! Maps titles of every kind, and what the uniform title says about the work.

use icu_normalizer::DecomposingNormalizerBorrowed;

use super::punctuation::{Style, append, finish, trim};
use super::tables::{Indicator, TITLES, VARIANT_TITLES, WORK_TITLE, lookup};
use super::view::{LinkedField, RecordView, join_as_recorded, select};
use super::wording::{is_collective_title, script_of};
use super::{authority, drop_repeats, nonsorting, placement};
use crate::marc::record::{Field, Subfield};
use stemma_model::description::Description;
use stemma_model::text::fold;
use stemma_model::title::{Title, TitleKind};

/// Maps the titles, or fails if the record has none.
pub fn map(record: &RecordView, description: &mut Description, warnings: &mut Vec<String>) -> Result<(), String> {
    let fields = TITLES.iter().flat_map(|rule| record.tagged(rule.tag).map(move |field| (field, rule)));
    let titles = &mut description.edition.titles;
    for (field, rule) in fields.filter(|(field, _)| !is_analytical_title(field)) {
        let kind = match field.tag {
            245 if !titles.is_empty() => TitleKind::Variant,
            246 => lookup(VARIANT_TITLES, field.ind2()).unwrap_or(rule.kind),
            _ => rule.kind,
        };
        let mut found: Vec<_> =
            field.in_every_script().flat_map(|form| read_titles(form, kind, rule.nonfiling)).collect();
        let Some(first) = found.first_mut() else { continue };
        if titles.is_empty() {
            if field.tag != 245 {
                warnings.push(format!("no title in field 245, so that of field {} is used", field.tag));
            }
            titles.push(Title { kind: TitleKind::Proper, script: None, ..first.clone() });
            if kind != TitleKind::Uniform {
                found.remove(0);
            }
        }
        if kind != TitleKind::Uniform {
            titles.append(&mut found);
        } else if description.work.titles.is_empty() {
            description.collective_title = is_collective(field, &found[0]);
            description.hub_uris = authority::of_heading(&field.subfields, WORK_TITLE);
            description.work.titles = found;
        } else {
            titles.extend(found.into_iter().map(|title| Title { kind: TitleKind::Variant, ..title }));
        }
    }
    drop_repeats(titles, |title| &title.main);
    if titles.is_empty() {
        return Err("no title in field 245 or in any other title field".to_owned());
    }
    let statement = record.tagged(245).next().map(|field| join_as_recorded(field, "c"));
    description.edition.responsibility = statement.and_then(|line| finish(line, Style::Name));
    let resources = record.tagged(758).filter(|field| names_this_work(field) && !placement::is_stated_in(field));
    description.work_uris = resources.flat_map(|field| authority::of_heading(&field.subfields, "")).collect();
    drop_repeats(&mut description.work_uris, |uri| uri);
    Ok(())
}

pub fn is_analytical_title(field: &LinkedField) -> bool {
    field.tag == 740 && field.ind2() == b'2'
}

/// Returns whether a uniform title gathers several works, as `Poems` and `Selections` do.
pub fn is_collective(field: &LinkedField, title: &Title) -> bool {
    let is_selection = |form: &str| matches!(&*fold(form), "selections" | "selection" | "auswahl" | "extraits");
    let title_start = field.subfields.iter().position(|subfield| subfield.code == 't').unwrap_or(0);
    let is_particular = select(&field.subfields[title_start..], "dgnpr").next().is_some();
    // After a name, the title is in `$t`.
    let (title_code, codes) = if field.first('t').is_some() { ('t', "tks") } else { ('a', "aks") };
    let mut elements = select(&field.subfields, codes).flat_map(|subfield| subfield.value.split(". "));
    field.tag == 243
        || elements.any(is_selection)
        || !is_particular && is_collective_title(field.first(title_code).unwrap_or(&title.main))
}

/// Returns whether a 758 identifies this work. It may also identify the instance, or a related work.
fn names_this_work(field: &Field) -> bool {
    let mut relations =
        select(&field.subfields, "i4").map(|subfield| fold(&subfield.value).replace(' ', "")).peekable();
    let is_work = |relation: String| ["haswork", "instanceof", "manifested"].iter().any(|name| relation.contains(name));
    match relations.peek() {
        Some(_) => relations.any(is_work),
        None => !select(&field.subfields, "01").any(|subfield| subfield.value.contains("/instances/")),
    }
}

/// Returns the title in a field, and then any parallel titles that it holds.
fn read_titles(field: &Field, kind: TitleKind, nonfiling: Option<Indicator>) -> Vec<Title> {
    let mut titles: Vec<_> = match kind {
        TitleKind::Uniform => work_title(&field.subfields).into_iter().collect(),
        _ => transcribed_titles(&field.subfields, kind),
    };
    if let Some(title) = titles.first_mut() {
        let indicator = nonfiling.map(|indicator| match indicator {
            Indicator::First => field.ind1(),
            Indicator::Second => field.ind2(),
        });
        let stated = indicator.and_then(|digit| char::from(digit).to_digit(10));
        let marked = field.first('a').and_then(nonsorting::article_length);
        let marked = marked.filter(|&count| usize::from(count) < title.main.chars().count());
        title.non_filing = marked.or(stated.map(|count| nonfiling_count(&title.main, count as usize)));
    }
    if field.tag.as_str() == "880" {
        for title in &mut titles {
            title.script = script_of(&title.main).map(str::to_owned);
        }
    }
    titles
}

/// Returns a uniform title without its language, date or version.
pub fn work_title(subfields: &[Subfield]) -> Option<Title> {
    let mut main = String::new();
    let mut parts = Parts::default();
    for subfield in select(subfields, WORK_TITLE) {
        match subfield.code {
            'n' | 'p' | 'k' if !main.is_empty() => parts.add(subfield),
            _ if !parts.is_empty() => parts.add(subfield),
            _ => append(&mut main, ",", &subfield.value),
        }
    }
    let main = without_carrier(finish(main, Style::Phrase)?);
    Some(parts.add_to(Title { kind: TitleKind::Uniform, main, ..Title::default() }))
}

/// Removes the qualifier `Online`, which only tells one carrier of a work from another.
pub fn without_carrier(mut title: String) -> String {
    if let Some(rest) = title.strip_suffix(" (Online)") {
        title.truncate(rest.len());
    } else if let Some(rest) = title.strip_suffix(" : Online)") {
        title = format!("{rest})");
    }
    title
}

/// Reads a transcribed title, and then its parallel titles.
fn transcribed_titles(subfields: &[Subfield], kind: TitleKind) -> Vec<Title> {
    let mut main = String::new();
    let mut other = String::new();
    let mut parts = Parts::default();
    // In a 246 or 247, `$f` and `$g` say which issues bore the title.
    let codes = if kind == TitleKind::Proper { "abfghknps" } else { "abhnp" };
    let mut previous = "";
    let mut is_parallel = false;
    for subfield in select(subfields, codes) {
        let value = subfield.value.trim();
        match subfield.code {
            'h' => {}
            _ if main.is_empty() => append(&mut main, "", value),
            'n' | 'p' => parts.add(subfield),
            // Here `$b` is a qualifier, which is part of the title.
            'b' if matches!(kind, TitleKind::Key | TitleKind::Abbreviated) => append(&mut main, "", value),
            // The volume has no collective title. Its further titles are kept, so that it is not taken for its first
            // work.
            'a' | 'b' if other.is_empty() && previous.ends_with(" ;") => append(&mut main, " ;", value),
            _ => {
                is_parallel |= other.is_empty() && (previous.ends_with('=') || value.starts_with('='));
                append(&mut other, if subfield.code == 'b' { " :" } else { "," }, value);
            }
        }
        previous = value;
    }
    let mut others = trim(&other, Style::Phrase).split(" = ");
    let subtitle = if is_parallel { None } else { others.next() };
    let title =
        with_subtitle(kind, main, subtitle.filter(|subtitle| !subtitle.is_empty())).map(|title| parts.add_to(title));
    let parallels = others.filter_map(|parallel| with_subtitle(TitleKind::Parallel, parallel.to_owned(), None));
    title.into_iter().chain(parallels).collect()
}

fn with_subtitle(kind: TitleKind, mut main: String, subtitle: Option<&str>) -> Option<Title> {
    let mut subtitle = subtitle.map(str::to_owned);
    // Many records leave the subtitle in `$a`.
    if let Some(at) = main.find(" : ").filter(|&at| subtitle.is_none() && !is_inside_parentheses(&main[..at])) {
        subtitle = Some(main.split_off(at));
    }
    let subtitle = subtitle.and_then(|subtitle| finish(subtitle, Style::Phrase));
    Some(Title { kind, main: finish(main, Style::Phrase)?, subtitle, ..Title::default() })
}

fn is_inside_parentheses(before: &str) -> bool {
    before.rfind('(') > before.rfind(')')
}

/// The part of a title. `number` has the numbers that come before any name, and `name` has the rest in order.
#[derive(Default)]
struct Parts {
    number: String,
    name: String,
}

impl Parts {
    fn add(&mut self, subfield: &Subfield) {
        let is_name = matches!(subfield.code, 'p' | 'k') || !self.name.is_empty();
        let mark = if matches!(subfield.code, 'n' | 'p' | 'k') { "." } else { "," };
        append(if is_name { &mut self.name } else { &mut self.number }, mark, &subfield.value);
    }

    fn is_empty(&self) -> bool {
        self.number.is_empty() && self.name.is_empty()
    }

    fn add_to(self, title: Title) -> Title {
        Title {
            part_number: finish(self.number, Style::Name),
            part_name: finish(self.name, Style::Phrase).map(without_carrier),
            ..title
        }
    }
}

/// Converts a count of nonfiling characters to composed characters. MARC counts each diacritic separately.
///
/// A count that is off by one is moved to the start of the word. A count that ends inside a word becomes 0.
fn nonfiling_count(main: &str, stated: usize) -> u8 {
    const MAX_ARTICLE_LENGTH: usize = 12;
    if stated == 0 {
        return 0;
    }
    let letters: Vec<char> = main.chars().take(MAX_ARTICLE_LENGTH).collect();
    // These articles are joined to their word, and the count is often that of the romanized title.
    match letters[..] {
        ['ا', 'ل', _, ..] => return 2,
        ['ה', _, ..] => return 1,
        _ => {}
    }
    let decomposer = DecomposingNormalizerBorrowed::new_nfd();
    let mut decomposed = 0;
    let is_counted = |letter: &&char| {
        decomposed += decomposer.normalize_iter(std::iter::once(**letter)).count();
        decomposed <= stated
    };
    let count = letters.iter().take_while(is_counted).count();
    let starts_word = |at: &usize| match (at.checked_sub(1).and_then(|before| letters.get(before)), letters.get(*at)) {
        (Some(before), Some(first)) => (!before.is_alphanumeric() || matches!(before, 'ʻ' | 'ʼ')) && *first != ' ',
        _ => false,
    };
    // No article has more than three letters.
    let with_space = if count <= 3 { count + 1 } else { count };
    [count, with_space, count.saturating_sub(1), stated].into_iter().find(starts_word).unwrap_or(0) as u8
}
