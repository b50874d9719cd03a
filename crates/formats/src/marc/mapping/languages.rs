//! Languages and scripts, and whether the text is a translation.

use super::drop_repeats;
use super::punctuation::append;
use super::source::{Source, row};
use super::tables::EXTRA_LANGUAGES;
use super::wording::script_of;
use crate::text::excerpt;
use stemma_model::codes::{CodeList, Term};
use stemma_model::description::{Description, ExtraLanguage};
use stemma_model::link::{RelationKind, StatedLink, Target};
use stemma_model::text::fold;
use stemma_model::title::TitleKind;

pub fn map(source: &Source, description: &mut Description, warnings: &mut Vec<String>) {
    let (work, edition) = (&mut description.work, &mut description.edition);
    let fixed = source.fixed_text(35, 3);
    if fixed.bytes().all(|letter| letter.is_ascii_alphabetic()) {
        work.languages = codes("008", fixed, warnings);
    }
    for field in source.tagged(041) {
        let has_originals = field.first('h').is_some();
        for subfield in &field.subfields {
            if let Some(&used_for) = row(EXTRA_LANGUAGES, subfield.code) {
                let codes = codes("041", &subfield.value, warnings);
                edition.extra_languages.extend(codes.into_iter().map(|code| ExtraLanguage { code, used_for }));
            } else if subfield.code == 'h' {
                work.original_languages.extend(codes("041", &subfield.value, warnings));
            } else if matches!(subfield.code, 'a' | 'd') {
                let mut codes = codes("041", &subfield.value, warnings);
                // Before there was a `$h`, the original's code was run on to the translation's.
                if field.indicators[0] == b'1' && !has_originals && codes.len() == 2 {
                    work.original_languages.extend(codes.pop());
                }
                work.languages.append(&mut codes);
            }
        }
    }
    if work.languages.iter().any(|code| code != "mul") {
        work.languages.retain(|code| code != "mul");
    }
    drop_repeats(&mut work.languages, |code| code);
    drop_repeats(&mut work.original_languages, |code| code);
    drop_repeats(&mut edition.extra_languages, |language| &language.code);

    // A title in Latin letters may be romanized, and proves nothing.
    let titles = edition.titles.iter().filter(|title| title.kind == TitleKind::Proper && !title.main.is_ascii());
    let shown = titles.filter_map(|title| script_of(&title.main)).filter(|script| *script != "Latn");
    let named = source.tagged(546).flat_map(|field| field.all('b')).filter_map(|words| {
        CodeList::Script.code(fold(words).trim_end_matches(" alphabet").trim_end_matches(" script"))
    });
    work.scripts = shown.chain(named).map(str::to_owned).collect();
    drop_repeats(&mut work.scripts, |code| code);

    description.is_translation = is_translation(source, description);
    link_to_original(description);
}

/// The codes in a subfield, which older records run together. `und` says nothing, and is left out.
fn codes(tag: &str, text: &str, warnings: &mut Vec<String>) -> Vec<String> {
    let text = text.trim_matches(|letter: char| !letter.is_alphanumeric());
    let is_run = text.len().is_multiple_of(3) && text.bytes().all(|letter| letter.is_ascii_lowercase());
    let given = match CodeList::Language.code(text) {
        Some(code) => vec![code],
        None if is_run => (0..text.len()).step_by(3).map(|at| &text[at..at + 3]).collect(),
        None => text.split([' ', ',', ';']).filter(|word| !word.is_empty()).collect(),
    };
    let known = |text: &str| {
        let code = CodeList::Language.code(text);
        if code.is_none() {
            warnings
                .push(format!("field {tag} has \"{}\", which is no MARC language code and is left out", excerpt(text)));
        }
        code
    };
    given.into_iter().filter_map(known).filter(|code| *code != "und").map(str::to_owned).collect()
}

fn is_translation(source: &Source, description: &Description) -> bool {
    let work = &description.work;
    // A film with subtitles, or a text beside its translation, is still the original.
    if let (Some(main), false) = (work.languages.first(), work.original_languages.is_empty()) {
        return !work.original_languages.contains(main) && main != "zxx";
    }
    let mut uniform = source.fields.iter().filter(|field| matches!(field.tag, 130 | 240 | 243));
    let mut roles = work.contributions.iter().flat_map(|contribution| &contribution.roles);
    let is_marked = source.tagged(041).any(|field| field.indicators[0] == b'1');
    uniform.any(|field| field.first('l').is_some())
        || description.links.iter().any(|link| link.kind == RelationKind::TranslationOf)
        || source.is_text() && (is_marked || roles.any(|role| matches!(role, Term::Coded(code) if code == "trl")))
}

/// The uniform title of a translation is the title of its original.
pub fn link_to_original(description: &mut Description) {
    let names_original = description.is_translation && !description.collective_title;
    let Some(title) = description.work.titles.first().filter(|_| names_original).map(|title| title.display()) else {
        return;
    };
    let folded = fold(&title);
    let mut stated = description.links.iter().filter(|link| link.kind == RelationKind::TranslationOf);
    if stated.any(|link| link.target.title.as_deref().is_some_and(|title| fold(title) == folded)) {
        return;
    }
    let author =
        description.work.contributions.iter().find(|contribution| contribution.primary).map(|main| &main.agent);
    let mut label = author.map(|author| author.label.clone()).unwrap_or_default();
    append(&mut label, ".", &title);
    let author = author.map(|author| author.personal_name.as_ref().unwrap_or(&author.label).clone());
    let target = Target { author, title: Some(title), ..Target::default() };
    let kind = RelationKind::TranslationOf;
    description.links.push(StatedLink { kind, label, designation: None, enumeration: None, target, series: None });
}
