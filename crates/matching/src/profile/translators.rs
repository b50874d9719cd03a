//! Finds who translated or performed an edition.

use stemma_model::codes::Term;
use stemma_model::description::Description;
use stemma_model::distinct;
use stemma_model::text::fold;

use super::creator::{key_name, last_name};

/// A word that starts with one of these says that someone translated.
const STEMS: &[&str] = &[
    "englished",
    "oversat",
    "przel",
    "prelozil",
    "tradot",
    "tradu",
    "translat",
    "ubers",
    "ubertrag",
    "vertaal",
    "vertal",
];
const ABBREVIATIONS: &[&str] = &["tr", "trad", "trans", "transl"];
/// The translator's name follows one of these.
const PREPOSITIONS: &[&str] = &["af", "av", "by", "da", "de", "di", "door", "par", "por", "von"];
const CONJUNCTIONS: &[&str] = &["and", "e", "en", "et", "og", "und", "y"];
const PARTICLES: &[&str] = &["da", "de", "del", "den", "der", "di", "du", "la", "le", "the", "van", "von"];
const SUFFIXES: &[&str] = &["esq", "jr", "sr"];

/// Returns the last names of a text's translators, or of a recording's performers.
pub fn of(description: &Description, content_type: &str) -> Vec<String> {
    let is_performed = matches!(content_type, "spw" | "prm");
    let relators: &[&str] = if is_performed { &["nrt", "prf", "spk", "vac", "cnd", "sng", "itr"] } else { &["trl"] };
    let is_wanted = |role: &Term| matches!(role, Term::Coded(code) if relators.contains(&code.as_str()));
    let contributions = description.work.contributions.iter().filter(|it| it.roles.iter().any(is_wanted));
    let mut names: Vec<String> = contributions.map(|it| key_name(&it.agent)).collect();
    if names.is_empty() && !is_performed {
        let statement = description.edition.responsibility.as_deref().unwrap_or_default();
        names = statement.split(';').flat_map(in_statement).collect();
    }
    names.sort_unstable();
    distinct(names)
}

/// Reads one statement of responsibility, such as `translated from the French by Ada Okoro and Luc Blanc`.
fn in_statement(statement: &str) -> Vec<String> {
    let words: Vec<(&str, String)> = statement.split_whitespace().map(|word| (word, fold(word))).collect();
    let says_translated = |at: usize| {
        let folded = &words[at].1;
        let is_german_idiom = folded == "deutsch" && words.get(at + 1).is_some_and(|next| next.1 == "von");
        STEMS.iter().any(|stem| folded.starts_with(stem)) || ABBREVIATIONS.contains(&&**folded) || is_german_idiom
    };
    let Some(verb) = (0..words.len()).find(|at| says_translated(*at)) else { return Vec::new() };
    let introduces_name = |at: &usize| {
        let is_name = |(word, folded): &(&str, String)| is_capitalized(word) || folded == "the";
        PREPOSITIONS.contains(&&*words[*at].1) && words.get(at + 1).is_some_and(is_name)
    };
    let Some(preposition) = (verb + 1..words.len()).find(introduces_name) else { return Vec::new() };

    let mut names = Vec::new();
    let mut last: Option<&str> = None;
    for (word, folded) in &words[preposition + 1..] {
        if CONJUNCTIONS.contains(&&**folded) && !is_capitalized(word) {
            names.extend(last.take().map(last_name));
        } else if is_capitalized(word) {
            let is_name = word.contains(char::is_lowercase) || !word.contains('.') || !folded.contains(' ');
            if is_name && folded.chars().count() > 1 && !SUFFIXES.contains(&&**folded) {
                last = Some(folded);
            }
            // What follows a comma or a sentence may be a degree, an office or another statement.
            if word.ends_with(',') || (word.ends_with('.') && folded.len() > 3 && !folded.contains(' ')) {
                break;
            }
        } else if !PARTICLES.contains(&&**folded) {
            break;
        }
    }
    names.extend(last.map(last_name));
    names
}

fn is_capitalized(word: &str) -> bool {
    word.trim_start_matches('[').starts_with(char::is_uppercase)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn translators_are_read_from_a_statement() {
        for (statement, names) in [
            ("translated from the French by Ada Reed and Luc de Blanc", &["reed", "blanc"][..]),
            ("with an English translation by the Rev. J.D. Reed, M.A.", &["reed"]),
            ("tr. by Tom Reed. With notes by Luc Blanc", &["reed"]),
            ("traduit de l'anglais par Luc Blanc", &["blanc"]),
            ("Deutsch von Eva Noir", &["noir"]),
            ("edited by Tom Reed", &[]),
        ] {
            assert_eq!(in_statement(statement), names, "{statement}");
        }
    }
}
