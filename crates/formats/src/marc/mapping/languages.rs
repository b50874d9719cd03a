//! Maps languages and scripts, and decides whether the text is a translation.

use super::punctuation::append;
use super::tables::{EXTRA_LANGUAGES, lookup};
use super::view::RecordView;
use super::wording::script_of;
use super::{drop_repeats, field_008};
use crate::text::excerpt;
use stemma_model::codes::{CodeList, Term};
use stemma_model::description::{Description, ExtraLanguage};
use stemma_model::link::{LinkOrigin, RelationKind, StatedLink, Target};
use stemma_model::text::fold;
use stemma_model::title::TitleKind;

pub fn map(record: &RecordView, description: &mut Description, warnings: &mut Vec<String>) {
    let work = &mut description.work;
    let edition = &mut description.edition;
    let fixed = record.fixed_text(field_008::LANGUAGE);
    if fixed.bytes().all(|letter| letter.is_ascii_alphabetic()) {
        work.languages = language_codes("008", fixed, warnings);
    }
    for field in record.tagged(041) {
        let has_originals = field.first('h').is_some();
        for subfield in &field.subfields {
            if let Some(used_for) = lookup(EXTRA_LANGUAGES, subfield.code) {
                let codes = language_codes("041", &subfield.value, warnings);
                edition.extra_languages.extend(codes.into_iter().map(|code| ExtraLanguage { code, used_for }));
            } else if subfield.code == 'h' {
                work.original_languages.extend(language_codes("041", &subfield.value, warnings));
            } else if matches!(subfield.code, 'a' | 'd') {
                let mut codes = language_codes("041", &subfield.value, warnings);
                // Records from before `$h` existed append the original's code to the translation's.
                if field.ind1() == b'1' && !has_originals && codes.len() == 2 {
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

    // A title in Latin letters may be romanized, so it does not show the work's script.
    let titles = edition.titles.iter().filter(|title| title.kind == TitleKind::Proper && !title.main.is_ascii());
    let in_titles = titles.filter_map(|title| script_of(&title.main)).filter(|script| *script != "Latn");
    let in_notes = record.tagged(546).flat_map(|field| field.all('b')).filter_map(|words| {
        CodeList::Script.code(fold(words).trim_end_matches(" alphabet").trim_end_matches(" script"))
    });
    work.scripts = in_titles.chain(in_notes).map(str::to_owned).collect();
    drop_repeats(&mut work.scripts, |code| code);

    description.is_translation = is_translation(record, description);
    link_to_original(description);
}

/// Returns the language codes in a subfield, which older records run together. `und` (undetermined) is left out.
fn language_codes(tag: &str, text: &str, warnings: &mut Vec<String>) -> Vec<String> {
    let text = text.trim_matches(|letter: char| !letter.is_alphanumeric());
    let is_run_together = text.len().is_multiple_of(3) && text.bytes().all(|letter| letter.is_ascii_lowercase());
    let given = match CodeList::Language.code(text) {
        Some(code) => vec![code],
        None if is_run_together => (0..text.len()).step_by(3).map(|at| &text[at..at + 3]).collect(),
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

fn is_translation(record: &RecordView, description: &Description) -> bool {
    let work = &description.work;
    // A film with subtitles, or a text beside its translation, is still the original.
    if let Some(main) = work.languages.first()
        && !work.original_languages.is_empty()
    {
        return !work.original_languages.contains(main) && main != "zxx";
    }
    let mut uniform = record.fields.iter().filter(|field| matches!(field.tag, 130 | 240 | 243));
    let mut roles = work.contributions.iter().flat_map(|contribution| &contribution.roles);
    let is_marked = record.tagged(041).any(|field| field.ind1() == b'1');
    uniform.any(|field| field.first('l').is_some())
        || description.links.iter().any(|link| link.kind == RelationKind::TranslationOf)
        || record.is_text() && (is_marked || roles.any(|role| matches!(role, Term::Coded(code) if code == "trl")))
}

/// Links a translation to its original, whose title is the translation's uniform title.
pub fn link_to_original(description: &mut Description) {
    if !description.is_translation || description.collective_title {
        return;
    }
    let Some(title) = description.work.titles.first().map(|title| title.display()) else { return };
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
    description.links.push(StatedLink {
        kind,
        label,
        designation: None,
        enumeration: None,
        target,
        series: None,
        origin: LinkOrigin::Field,
    });
}
