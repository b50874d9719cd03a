//! Weighs the evidence for and against two groups of editions being one creation.

use stemma_model::entity::Clue;

use crate::profile::creator::CreatorDifference;
use crate::profile::facts::{Wording, conflict};
use crate::profile::{ExternalGroup, Facts, Profile};
use crate::proposal::Weighing;

/// No clue outweighs a reason with this weight.
const DECISIVE: i16 = -200;

/// One side of a comparison: an edition that has the clue, and the facts of its whole group.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub edition: &'a Profile,
    pub facts: &'a Facts,
    /// What the shared key is to this edition. One's title proper may be the other's uniform title.
    pub clue: Clue,
}

/// Returns what a clue counts for.
pub fn of_clue(clue: Clue) -> i16 {
    match clue {
        Clue::Decision | Clue::AuthorityUri | Clue::Link => 100,
        Clue::Number | Clue::UniformTitle => 85,
        Clue::TitleAuthority | Clue::LinkedTitle => 80,
        Clue::TitleProper | Clue::Imprint => 70,
        Clue::VariantTitle | Clue::Whole => 60,
        Clue::TitleHeading => 40,
    }
}

/// Weighs two groups that share a key. A cataloger's pins are not weighed.
pub fn weigh(one: Side<'_>, other: Side<'_>) -> Weighing {
    let clue = one.clue.max(other.clue);
    let mut weighing = Weighing::of(clue.description(), of_clue(clue));
    if clue == Clue::TitleHeading {
        let is_translated = one.edition.language != other.edition.language
            && (one.edition.is_translation || other.edition.is_translation);
        weighing.add_if(is_translated, "one is a translation", 25);
        weighing.add_if(one.edition.title == other.edition.title, "the titles are the same", 30);
    }
    if clue > Clue::Link {
        weighing.add_if(!one.facts.subtitles.is_disjoint(&other.facts.subtitles), "the subtitles are the same", 10);
    }
    weighing.extend(objections(one, other));
    weighing
}

/// Returns the reasons against a join. The stronger the clue, the fewer of them count.
pub fn objections(one: Side<'_>, other: Side<'_>) -> Weighing {
    let clue = one.clue.max(other.clue);
    let (ours, theirs) = (one.facts, other.facts);
    let is_stated = clue <= Clue::Link;
    // A cataloger has named the creation, on both sides, so its editions may be titled as they like.
    let is_named = clue <= Clue::LinkedTitle && clue != Clue::Number;
    let mut weighing = Weighing::default();

    let is_split_elsewhere = ExternalGroup::any_conflict(&ours.external_families, &theirs.external_families);
    weighing.add_if(is_split_elsewhere, "the catalog that they come from keeps them apart", DECISIVE);
    weighing.add_if(
        contents_conflict(one.edition, other.edition, clue),
        "they have different kinds of content",
        DECISIVE,
    );
    let is_container = |facts: &Facts, other: &Facts| !facts.has_single_work && !other.has_several_works;
    if clue != Clue::Number && one.edition.title != other.edition.title {
        let is_mixed = is_container(ours, theirs) || is_container(theirs, ours);
        weighing.add_if(is_mixed, "only one of them contains several works", DECISIVE);
    }
    if matches!(clue, Clue::Link | Clue::Number) {
        let differ = conflict(&ours.part_names, &theirs.part_names, Wording::conflicts_with);
        weighing.add_if(differ, "they are different parts", DECISIVE);
    }
    if clue == Clue::Whole {
        let part = if one.clue == Clue::Whole { ours } else { theirs };
        weighing.add_if(part.has_whole, "the part is also published as a work of its own", DECISIVE);
    }

    match ours.creator_difference(theirs) {
        Some(CreatorDifference::Person) if is_stated || clue == Clue::Number => {}
        Some(CreatorDifference::Person) => weighing.add("the creators are different people", -70),
        Some(CreatorDifference::Forename) if !is_stated => weighing.add("the creators' forenames differ", -20),
        Some(CreatorDifference::Epithet) if !is_stated => weighing.add("the creators' epithets differ", -30),
        _ => {}
    }
    if conflict(&ours.uniform_titles, &theirs.uniform_titles, |one, other| one.conflicts_with(other)) {
        // One cataloger's title proper is often another's uniform title.
        let is_crossed = one.clue.min(other.clue) <= Clue::LinkedTitle;
        let weight = match clue {
            Clue::AuthorityUri | Clue::TitleAuthority => 0,
            Clue::TitleProper if is_crossed => -10,
            _ => -30,
        };
        weighing.add_if(weight < 0, "the uniform titles differ", weight);
    }
    let differ = conflict(&ours.titles_under_heading, &theirs.titles_under_heading, Wording::conflicts_with);
    weighing.add_if(differ && clue != Clue::Link, "the titles differ, so the uniform title may name a series", -45);
    if is_stated {
        return weighing;
    }

    if !is_named {
        let differ = conflict(&ours.subtitles, &theirs.subtitles, Wording::conflicts_with);
        weighing.add_if(differ, "the subtitles differ", -35);
    }
    if clue != Clue::Number {
        let differ = conflict(&ours.series_numbers, &theirs.series_numbers, |one, other| one.conflicts_with(other));
        weighing.add_if(differ, "they have different numbers in a series", -60);
        let differ = conflict(&ours.article_dois, &theirs.article_dois, |_, _| true);
        weighing.add_if(differ, "they are articles with different DOIs", -60);
        let is_adapted = ours.source_titles.is_empty() != theirs.source_titles.is_empty();
        weighing.add_if(is_adapted && one.edition.content_class() == "words", "only one is an adaptation", -30);
    }
    weighing
}

/// Whether two editions have different classes of content. Their own content counts, and not that of their groups,
/// because linked data may put several classes in a family.
///
/// A link outweighs a content type, which is often miscoded. Even so, a film never joins its book.
fn contents_conflict(one: &Profile, other: &Profile, clue: Clue) -> bool {
    one.content_class() != other.content_class()
        && (clue != Clue::Link || one.is_moving_image() || other.is_moving_image())
}
