//! Normalizes names and titles for comparison. Stored keys are made from these, so a change needs a migration.

use stemma_model::heading::{AgentKind, Heading, HeadingKind};
use stemma_model::name::PersonalName;
use stemma_model::text::fold;

pub use crate::profile::parsed_title::{without_noise, without_part};

/// Folds a text, unless nothing would be left. A name that is all punctuation, such as `!!!`, is still a name.
pub(crate) fn fold_or_keep(text: &str) -> String {
    let folded = fold(text);
    if folded.is_empty() { text.into() } else { folded }
}

/// Folds a person's name, forename first: `Austen, Jane` and `Jane Austen` both give `jane austen`.
pub(crate) fn direct_order(person: &Heading) -> String {
    fold_or_keep(&person.person().unwrap_or_else(|| PersonalName::parse_controlled(&person.label)).direct())
}

/// Returns the first initial and the last name of a name in direct order. With a title, they identify a work.
pub(crate) fn short_name(direct: String) -> String {
    match (direct.chars().next(), direct.rsplit_once(' ')) {
        (Some(initial), Some((_, last))) => format!("{initial} {last}"),
        _ => direct,
    }
}

/// Returns the name by which a creator, translator or performer is compared.
pub(crate) fn agent_name(heading: &Heading) -> String {
    if is_person(heading) { short_name(direct_order(heading)) } else { fold(&heading.label) }
}

pub(crate) fn is_person(heading: &Heading) -> bool {
    heading.kind == HeadingKind::Agent(AgentKind::Person)
}

/// Folds a title and drops its leading article.
///
/// The articles are a fixed list, because links seldom give a count of non-filing characters.
pub fn title_words(title: &str) -> String {
    const ARTICLES: &[&str] = &["the", "a", "an", "der", "die", "das", "le", "la", "les", "el", "los", "las", "il"];
    let title = title.trim_start();
    let after_elided_article = ["l'", "L'", "l’", "L’"].iter().find_map(|article| title.strip_prefix(article));
    let folded = fold_or_keep(after_elided_article.unwrap_or(title));
    match folded.split_once(' ') {
        Some((first, rest)) if ARTICLES.contains(&first) => rest.into(),
        _ => folded,
    }
}
