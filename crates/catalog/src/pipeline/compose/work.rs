//! Composes a work.

use stemma_db::Result;
use stemma_matching::grouping::Member;
use stemma_matching::list::extend_distinct;
use stemma_model::description::{Description, WorkDescription};
use stemma_model::distinct;
use stemma_model::entity::{EditionSummary, Work};
use stemma_model::heading::Heading;
use stemma_model::id::{Id, Kind};
use stemma_model::text::fold;

use super::{contributions, titles};
use crate::decisions::{Decisions, field};
use crate::pipeline::headings::HeadingResolver;

/// The fields whose edits hold headings, which must be resolved to ids.
const FIELDS_WITH_HEADINGS: &[&str] = &["contributions", "subjects", "genres"];

/// Composes a work from its members, which are in the order of their years.
pub fn compose(
    members: &[Member<'_>],
    hub: Option<Id>,
    is_part: bool,
    headings: &HeadingResolver,
    decisions: &Decisions,
) -> Result<Work> {
    // A description of the work itself takes precedence over those of its editions.
    let (own, editions): (Vec<Member<'_>>, Vec<Member<'_>>) = members.iter().partition(|it| it.id.kind() == Kind::Work);
    let descriptions: Vec<&Description> = own.iter().chain(&editions).map(|it| &it.edition.description).collect();

    let mut description = merge_descriptions(&descriptions, headings, decisions)?;
    description.titles = titles::of_work(own.first().map(|it| &it.edition.description), &descriptions);
    let description = decisions.overlay_except(field::WORK, description, FIELDS_WITH_HEADINGS)?;

    let has_edited_languages = decisions.has_edit(field::WORK, "languages");
    let summary = |member: &Member<'_>| {
        let Description { work, edition, .. } = &member.edition.description;
        let follows_work = has_edited_languages || work.languages.is_empty();
        let languages = if follows_work { &description.languages } else { &work.languages };
        EditionSummary {
            id: member.id,
            year: edition.year(),
            possible_years: edition.date().and_then(|date| date.possible_years()),
            formats: edition.formats.clone(),
            languages: languages.clone(),
            is_part,
            suppressed: member.edition.description.suppressed,
        }
    };
    let is_translation = if decisions.has_edit(field::WORK, "original_languages") {
        !description.original_languages.is_empty()
    } else {
        descriptions.iter().any(|it| it.is_translation)
    };
    Ok(Work {
        hub,
        editions: editions.iter().map(summary).collect(),
        is_translation,
        is_part,
        authorities: distinct(descriptions.iter().flat_map(|it| it.work_uris.iter().cloned())),
        description,
        ..Work::default()
    })
}

/// Whether a genre says how one edition is issued. A work has it only if all its editions do.
pub fn names_a_carrier(genre: &Heading) -> bool {
    const CARRIERS: &[&str] = &[
        "braille books",
        "downloadable e books",
        "e books",
        "ebooks",
        "electronic books",
        "electronic journals",
        "large print books",
        "large type books",
        "microforms",
        "online resources",
        "paperbacks",
    ];
    CARRIERS.contains(&&*fold(&genre.label))
}

/// Merges all that the descriptions say about the work but its titles. Only the edits that hold headings are applied.
fn merge_descriptions(
    descriptions: &[&Description],
    headings: &HeadingResolver,
    decisions: &Decisions,
) -> Result<WorkDescription<Id>> {
    let parts: Vec<&WorkDescription<Heading>> = descriptions.iter().map(|it| &it.work).collect();
    let edited: WorkDescription<Heading> = decisions.overlay(field::WORK, WorkDescription::default())?;
    let only_edited = [&edited];
    let sources_of = |name: &str| if decisions.has_edit(field::WORK, name) { &only_edited[..] } else { &parts[..] };

    let subjects = sources_of("subjects").iter().flat_map(|part| &part.subjects);
    let genre_sources = sources_of("genres");
    let is_shared = |genre: &Heading| {
        genre_sources.iter().all(|part| part.genres.iter().any(|other| headings.id(other) == headings.id(genre)))
    };
    let genres = genre_sources.iter().flat_map(|part| &part.genres).filter(|it| !names_a_carrier(it) || is_shared(it));
    let mut merged = WorkDescription {
        contributions: contributions::merge(sources_of("contributions"), headings),
        subjects: distinct(subjects.filter_map(|heading| headings.id(heading))),
        genres: distinct(genres.filter_map(|heading| headings.id(heading))),
        coded_places: distinct(parts.iter().flat_map(|part| &part.coded_places)).into_iter().cloned().collect(),
        coded_periods: distinct(parts.iter().flat_map(|part| &part.coded_periods)).into_iter().cloned().collect(),
        classifications: distinct(parts.iter().flat_map(|part| &part.classifications)).into_iter().cloned().collect(),
        summaries: distinct(parts.iter().flat_map(|part| &part.summaries)).into_iter().cloned().collect(),
        ..parts[0].resolve(&|_| None)
    };
    for part in &parts {
        extend_distinct(&mut merged.languages, &part.languages);
        extend_distinct(&mut merged.original_languages, &part.original_languages);
        extend_distinct(&mut merged.scripts, &part.scripts);
        extend_distinct(&mut merged.origin_places, &part.origin_places);
        extend_distinct(&mut merged.audiences, &part.audiences);
        merged.origin_date = merged.origin_date.or_else(|| part.origin_date.clone());
        merged.thesis = merged.thesis.or_else(|| part.thesis.clone());
    }
    Ok(merged)
}
