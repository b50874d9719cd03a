//! Chooses the titles of works and hubs.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};
use stemma_matching::normalize::{title_words, without_noise, without_part};
use stemma_model::description::Description;
use stemma_model::title::{Title, TitleKind};

/// Returns the title that linked data states, or else the commonest uniform title, or else that of the first edition.
///
/// A hub whose works are volumes or parts is titled as their whole.
pub fn of_hub(editions: &[&Description], has_parts: bool) -> Title {
    let stated = editions.iter().find_map(|edition| edition.placement.as_ref()?.hub_title.as_ref());
    let single_works = editions.iter().filter(|edition| !edition.collective_title);
    let uniform = commonest(single_works.filter_map(|edition| edition.work.titles.first()).collect());
    if let Some(stated) = stated {
        return Title { kind: TitleKind::Uniform, subtitle: None, ..stated.clone() };
    }
    let title = uniform.or(editions[0].edition.titles.first()).map(without_noise).unwrap_or_default();
    // A uniform title that names a part is that of a creation of its own.
    let is_own_creation = uniform.is_some() && title.part_name.is_some();
    let title = if has_parts && !is_own_creation { without_part(title) } else { title };
    Title { kind: TitleKind::Uniform, subtitle: None, ..title }
}

/// Returns a work's titles: the one for display, the uniform titles, and then the editions' other titles as variants.
///
/// `own` is the description of the work itself, if it has one. It must then be among `all` too.
pub fn of_work(own: Option<&Description>, all: &[&Description]) -> Vec<Title> {
    let display = match own {
        Some(own) => own.edition.titles.first(),
        None => all
            .iter()
            .find_map(|edition| edition.placement.as_ref()?.work_title.as_ref())
            .or_else(|| commonest(all.iter().filter_map(|edition| edition.edition.titles.first()).collect())),
    };
    let uniform = all.iter().flat_map(|edition| &edition.work.titles);
    let proper = all.iter().flat_map(|edition| &edition.edition.titles).filter(|title| title.kind == TitleKind::Proper);

    let mut titles: Vec<Title> = Vec::new();
    let mut seen = FxHashSet::default();
    for title in display.into_iter().chain(uniform).chain(proper) {
        if seen.insert((title.kind == TitleKind::Uniform, title_words(&title.display()))) {
            let is_variant = !titles.is_empty() && title.kind == TitleKind::Proper && title.script.is_none();
            let kind = if is_variant { TitleKind::Variant } else { title.kind };
            titles.push(Title { kind, ..title.clone() });
        }
    }
    titles
}

/// Returns the first of the titles whose words occur most often.
fn commonest(titles: Vec<&Title>) -> Option<&Title> {
    let mut occurrences: FxHashMap<String, (usize, Reverse<usize>)> = FxHashMap::default();
    for (position, title) in titles.iter().enumerate() {
        let (count, _) = occurrences.entry(title_words(&title.display())).or_insert((0, Reverse(position)));
        *count += 1;
    }
    let (_, Reverse(first_position)) = occurrences.into_values().max()?;
    Some(titles[first_position])
}
