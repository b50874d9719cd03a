//! Splits subject headings into topics, places and periods, for the facets.
//!
//! A heading knows its own kind, but not those of its subdivisions. A period or a form shows by its words. Any other
//! subdivision is a place if the catalog's headings use it more often as a place than as a topic, or if most of the
//! works that have it code it as one. It is a period for a work that codes it so.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;
use stemma_model::heading::{Heading, HeadingKind, SubjectKind, has_date};
use stemma_model::place;

/// What one heading says about one of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PartKind {
    Topic,
    Place,
    /// A subdivision that is a topic or a place.
    Unknown,
    Period,
    /// An unknown subdivision that a work's record codes as a place. The work has it as `Unknown` too.
    CodedPlace,
}

/// Subdivisions that say what a work is, and not what it is about.
const FORMS: &str = "Abstracts|Anecdotes|Atlases|Bibliography|Biography|Case studies|Catalogs|Congresses|\
    Correspondence|Databases|Diaries|Dictionaries|Directories|Drama|Early works to 1800|Encyclopedias|Exhibitions|\
    Fiction|Guidebooks|Handbooks, manuals, etc|Indexes|Interviews|Juvenile fiction|Juvenile films|Juvenile literature|\
    Juvenile poetry|Maps|Miscellanea|Newspapers|Periodicals|Personal narratives|Pictorial works|Poetry|Popular works|\
    Problems, exercises, etc|Registers|Scores|Scores and parts|Sources|Specimens|Statistics|Tables|Textbooks|Texts";

/// Common subdivisions that are topics, even if a faulty record or a town has the same name.
const TOPICS: &str = "Antiquities|Civilization|Climate|Commerce|Description and travel|Economic conditions|\
    Foreign relations|History|Industries|Politics and government|Population|Social conditions|Social life and customs";

/// The last words of place names. In a topic they would not have a capital.
const PLACE_ENDINGS: &str = "Area|Basin|Bay|Canyon|City|Coast|County|Creek|Desert|Forest|Island|Islands|Lake|\
    Mountains|Ocean|Park|Peninsula|Range|Refuge|Region|Reservation|River|Sea|States|Valley|Watershed|Wilderness";

/// Returns the parts of a subject heading, without its forms.
pub fn parts(heading: &Heading) -> Vec<(PartKind, &str)> {
    let main = match heading.kind {
        HeadingKind::Subject(SubjectKind::Place) => PartKind::Place,
        HeadingKind::Subject(SubjectKind::Period) => PartKind::Period,
        // A table does not say what kind its subjects are.
        _ if heading.transcribed && is_place_name(&heading.label) => PartKind::Place,
        _ => PartKind::Topic,
    };
    // FAST subdivides a place only by smaller places.
    let has_only_places = main == PartKind::Place && heading.vocabulary.as_deref() == Some("fast");
    let mut parts = vec![(main, heading.label.as_str())];
    for part in &heading.subdivisions {
        let kind = if has_only_places { Some(PartKind::Place) } else { subdivision_kind(part) };
        parts.extend(kind.map(|kind| (kind, part.as_str())));
    }
    parts
}

/// Returns a name without its qualifier, which is how `Portland (Or.)` is written as a subdivision.
pub fn unqualified(name: &str) -> &str {
    let mut before_parentheses = name.match_indices('(').map(|(at, _)| &name[..at]);
    before_parentheses.find_map(|before| before.strip_suffix(' ')).unwrap_or(name)
}

/// Returns what the words of a subdivision show it to be, or `None` for a form.
pub fn subdivision_kind(part: &str) -> Option<PartKind> {
    static FORM_SET: LazyLock<FxHashSet<&str>> = LazyLock::new(|| FORMS.split('|').collect());
    static TOPIC_SET: LazyLock<FxHashSet<&str>> = LazyLock::new(|| TOPICS.split('|').collect());
    if FORM_SET.contains(part.trim_end_matches('.')) {
        return None;
    }
    Some(if has_date(part) {
        PartKind::Period
    } else if TOPIC_SET.contains(part) {
        PartKind::Topic
    } else if is_place_name(part) {
        PartKind::Place
    } else {
        PartKind::Unknown
    })
}

fn is_place_name(part: &str) -> bool {
    static ENDING_SET: LazyLock<FxHashSet<&str>> = LazyLock::new(|| PLACE_ENDINGS.split('|').collect());
    let name = unqualified(part);
    // `Europe, Eastern` is a part of Europe.
    let whole = name.split_once(", ").map_or(name, |(whole, _)| whole);
    place::is_well_known(whole) || name.rsplit_once(' ').is_some_and(|(_, last)| ENDING_SET.contains(last))
}
