//! Titles of every kind, and what the uniform title says about the work.

use icu_normalizer::DecomposingNormalizerBorrowed;

use super::punctuation::{Style, append, finish, trim};
use super::source::{Source, Tagged, plain_line, row, select};
use super::tables::{TITLES, VARIANT_TITLES, WORK_TITLE};
use super::wording::{is_collective_title, script_of};
use super::{authority, drop_repeats};
use crate::marc::record::{Field, Subfield};
use stemma_model::description::Description;
use stemma_model::text::fold;
use stemma_model::title::{Title, TitleKind};

pub fn map(source: &Source, description: &mut Description, warnings: &mut Vec<String>) -> Result<(), String> {
    let mut fields: Vec<_> = source.listed(TITLES).filter(|(field, _)| !is_analytical_title(field)).collect();
    fields.sort_by_key(|(field, _)| TITLES.iter().position(|(tag, _)| *tag == field.tag));
    let titles = &mut description.edition.titles;
    for (field, &(kind, indicator)) in fields {
        let kind = match field.tag {
            245 if !titles.is_empty() => TitleKind::Variant,
            246 => row(VARIANT_TITLES, field.indicators[1]).copied().unwrap_or(kind),
            _ => kind,
        };
        let mut read: Vec<_> = field.in_every_script().flat_map(|form| read(form, kind, indicator)).collect();
        let Some(first) = read.first_mut() else { continue };
        if titles.is_empty() {
            if field.tag != 245 {
                warnings.push(format!("no title in field 245, so that of field {} is used", field.tag));
            }
            titles.push(Title { kind: TitleKind::Proper, script: None, ..first.clone() });
            if kind != TitleKind::Uniform {
                read.remove(0);
            }
        }
        if kind != TitleKind::Uniform {
            titles.append(&mut read);
        } else if description.work.titles.is_empty() {
            description.collective_title = is_collective(field, &read[0]);
            description.hub_uris = authority::of_heading(&field.subfields, WORK_TITLE);
            description.work.titles = read;
        } else {
            titles.extend(read.into_iter().map(|title| Title { kind: TitleKind::Variant, ..title }));
        }
    }
    drop_repeats(titles, |title| &title.main);
    if titles.is_empty() {
        return Err("no title in field 245 or in any other title field".to_owned());
    }
    let statement = source.tagged(245).next().map(|field| plain_line(field, "c"));
    description.edition.responsibility = statement.and_then(|line| finish(line, Style::Name));
    let resources = source.tagged(758).filter(|field| names_this_work(field));
    description.work_uris = resources.flat_map(|field| authority::of_heading(&field.subfields, "")).collect();
    drop_repeats(&mut description.work_uris, |uri| uri);
    Ok(())
}

pub fn is_analytical_title(field: &Tagged) -> bool {
    field.tag == 740 && field.indicators[1] == b'2'
}

fn is_collective(field: &Tagged, title: &Title) -> bool {
    let is_selection = |form: &str| matches!(&*fold(form), "selections" | "selection" | "auswahl" | "extraits");
    let is_particular = select(&field.subfields, "dgnpr").next().is_some();
    let mut elements = select(&field.subfields, "aks").flat_map(|subfield| subfield.value.split(". "));
    field.tag == 243
        || elements.any(is_selection)
        || !is_particular && is_collective_title(field.first('a').unwrap_or(&title.main))
}

/// A 758 may also name the instance, or a related work.
fn names_this_work(field: &Field) -> bool {
    let mut relations =
        select(&field.subfields, "i4").map(|subfield| fold(&subfield.value).replace(' ', "")).peekable();
    let is_work = |relation: String| ["haswork", "instanceof", "manifested"].iter().any(|name| relation.contains(name));
    match relations.peek() {
        Some(_) => relations.any(is_work),
        None => !select(&field.subfields, "01").any(|subfield| subfield.value.contains("/instances/")),
    }
}

/// The title in a field, and then any parallel titles that it holds.
fn read(field: &Field, kind: TitleKind, indicator: Option<usize>) -> Vec<Title> {
    let mut titles: Vec<_> = match kind {
        TitleKind::Uniform => work_title(&field.subfields).into_iter().collect(),
        _ => transcribed(&field.subfields, kind),
    };
    if let Some(title) = titles.first_mut() {
        let stated = indicator.and_then(|number| char::from(field.indicators[number - 1]).to_digit(10));
        let marked = field.first('a').and_then(marked_article);
        title.non_filing = marked.or(stated).map(|count| non_filing(&title.main, count as usize));
    }
    if field.tag.as_str() == "880" {
        for title in &mut titles {
            title.script = script_of(&title.main).map(str::to_owned);
        }
    }
    titles
}

/// A uniform title without its language, date or version.
pub fn work_title(subfields: &[Subfield]) -> Option<Title> {
    let (mut main, mut parts) = (String::new(), Parts::default());
    for subfield in select(subfields, WORK_TITLE) {
        match subfield.code {
            'n' | 'p' | 'k' if !main.is_empty() => parts.add(subfield),
            _ if !parts.is_empty() => parts.add(subfield),
            _ => append(&mut main, ",", &subfield.value),
        }
    }
    let main = without_carrier(finish(main, Style::Phrase)?);
    Some(parts.onto(Title { kind: TitleKind::Uniform, main, ..Title::default() }))
}

/// A title without the `(Online)` that only tells one carrier of a work from another.
pub fn without_carrier(mut title: String) -> String {
    if let Some(rest) = title.strip_suffix(" (Online)") {
        title.truncate(rest.len());
    } else if let Some(rest) = title.strip_suffix(" : Online)") {
        title = format!("{rest})");
    }
    title
}

fn transcribed(subfields: &[Subfield], kind: TitleKind) -> Vec<Title> {
    let (mut main, mut other, mut parts) = (String::new(), String::new(), Parts::default());
    // In a 246 or 247, `$f` and `$g` say which issues bore the title.
    let codes = if kind == TitleKind::Proper { "abfghknps" } else { "abhnp" };
    let (mut previous, mut is_parallel) = ("", false);
    for subfield in select(subfields, codes) {
        let value = subfield.value.trim();
        match subfield.code {
            'h' => {}
            _ if main.is_empty() => append(&mut main, "", value),
            'n' | 'p' => parts.add(subfield),
            // A qualifier, which is part of a key title.
            'b' if matches!(kind, TitleKind::Key | TitleKind::Abbreviated) => append(&mut main, "", value),
            // Another work in a volume with no title for the whole, which must not pass for the first alone.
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
        with_subtitle(kind, main, subtitle.filter(|subtitle| !subtitle.is_empty())).map(|title| parts.onto(title));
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

pub fn is_inside_parentheses(before: &str) -> bool {
    before.rfind('(') > before.rfind(')')
}

/// The numbers of a part that come before any name, and then all the rest in order.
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

    fn onto(self, title: Title) -> Title {
        Title {
            part_number: finish(self.number, Style::Name),
            part_name: finish(self.name, Style::Phrase).map(without_carrier),
            ..title
        }
    }
}

/// Some records put control characters around the article in place of a count.
fn marked_article(value: &str) -> Option<u32> {
    let (article, _) = value.strip_prefix('\u{98}')?.split_once('\u{9c}')?;
    u32::try_from(article.chars().count()).ok()
}

/// The count in composed characters, where MARC counts each accent as one more.
///
/// A count that is one out is moved to the start of the word. One that ends inside a word is void.
fn non_filing(main: &str, stated: usize) -> u8 {
    const LONGEST_ARTICLE: usize = 12;
    if stated == 0 {
        return 0;
    }
    let letters: Vec<char> = main.chars().take(LONGEST_ARTICLE).collect();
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
