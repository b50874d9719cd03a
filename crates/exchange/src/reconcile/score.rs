//! Scores the candidates of a query, and decides whether the best is beyond doubt.

use rustc_hash::FxHashMap;
use stemma_matching::normalize::title_words;
use stemma_model::codes::Term;
use stemma_model::entity::{Document, Entity, Instance, Named, Work};
use stemma_model::heading::{AgentKind, Heading, HeadingKind, SubjectKind};
use stemma_model::id::{Id, Kind};
use stemma_model::name::PersonalName;
use stemma_model::text::fold;
use stemma_model::title::{Title, TitleKind};

use super::candidates::Candidates;
use super::query::{Name, Query};
use super::schema::Type;

/// The score of a candidate whose name is the query's. The rest, up to 100, comes from the properties.
const NAME_POINTS: f64 = 80.0;
const POINTS_PER_AGREEMENT: f64 = 10.0;
const POINTS_PER_CONFLICT: f64 = 20.0;
/// A name that is less alike than this makes no candidate.
const MIN_LIKENESS: f64 = 0.4;
/// The most that a name scores if it is only alike, or is only a variant title.
const MAX_INEXACT_LIKENESS: f64 = 0.95;
/// The least that a title scores if only a subtitle or a remark tells it from the query's.
const MAIN_TITLE_LIKENESS: f64 = 0.85;
/// The least that a person scores whom the query may name by the family name, or with initials.
const SHORTENED_NAME_LIKENESS: f64 = 0.75;

pub struct Scored {
    pub id: Id,
    pub score: f64,
    pub is_match: bool,
}

/// How one candidate compares with the query.
#[derive(Default)]
struct Comparison {
    /// From 0 to 1, which only the same name gets.
    likeness: f64,
    /// Whether it has one of the query's numbers or URIs.
    is_identified: bool,
    /// Whether more than its name is the query's, as an author is. A language or a year is too common to count.
    is_confirmed: bool,
    agreements: u8,
    conflicts: u8,
}

impl Comparison {
    /// Counts a property. `None` stands for one that the query or the candidate lacks.
    fn count(&mut self, agrees: Option<bool>) -> bool {
        match agrees {
            Some(true) => self.agreements += 1,
            Some(false) => self.conflicts += 1,
            None => {}
        }
        agrees == Some(true)
    }

    fn score(&self) -> f64 {
        let base = if self.is_identified { 100.0 } else { NAME_POINTS * self.likeness };
        let agreed = base + POINTS_PER_AGREEMENT * f64::from(self.agreements.min(2));
        let ceiling = if self.is_identified { 90.0 + 10.0 * self.likeness } else { 100.0 };
        (agreed.min(ceiling) - POINTS_PER_CONFLICT * f64::from(self.conflicts)).max(1.0).round()
    }

    /// A number is sometimes mistyped or reused, so it settles nothing beside another title.
    fn is_certain(&self) -> bool {
        let is_named = self.likeness >= 1.0 && self.is_confirmed;
        self.conflicts == 0 && (is_named || self.is_identified && self.likeness >= MIN_LIKENESS)
    }
}

/// Returns the candidates that are at all like the query, the best first.
pub fn rank(query: &Query, candidates: &Candidates) -> Vec<Scored> {
    if let Some(id) = candidates.named {
        return vec![Scored { id, score: 100.0, is_match: true }];
    }
    let mut editions: FxHashMap<Id, Vec<&Instance>> = FxHashMap::default();
    for edition in candidates.entities.values().filter_map(|entity| Instance::of(entity)) {
        editions.entry(edition.work).or_default().push(edition);
    }
    let credited = agents_of_titles(query, candidates);
    let compare = |id: &Id| {
        let mut comparison = match &**candidates.entities.get(id)? {
            Entity::Work(work) => {
                let found = editions.get(id).map_or(&[][..], Vec::as_slice);
                compare_title(query, Type::Work, work, found, candidates)
            }
            Entity::Instance(edition) => {
                compare_title(query, Type::Instance, candidates.get::<Work>(edition.work)?, &[&**edition], candidates)
            }
            Entity::Named(named) => compare_heading(query, *id, named, &credited),
            _ => return None,
        };
        if comparison.is_identified && (query.is_identifier || query.text.is_empty()) {
            comparison.likeness = 1.0;
        }
        (comparison.is_identified || comparison.likeness >= MIN_LIKENESS).then_some((*id, comparison))
    };
    let mut compared: Vec<(Id, Comparison)> = candidates.ids.iter().filter_map(compare).collect();
    // The sort is stable, so the index's order decides among equals of one type.
    compared.sort_by(|(one_id, one), (other_id, other)| {
        let by_score = other.score().total_cmp(&one.score()).then(other.is_identified.cmp(&one.is_identified));
        by_score.then(Type::of(*one_id).cmp(&Type::of(*other_id)))
    });

    let is_rival = |best: &Comparison, other: &Comparison| {
        if best.is_identified {
            other.is_identified && other.is_certain()
        } else {
            other.is_identified || other.is_certain() || other.score() >= best.score()
        }
    };
    let has_match = compared
        .split_first()
        .is_some_and(|((_, best), others)| best.is_certain() && !others.iter().any(|(_, other)| is_rival(best, other)));
    let scored = |(position, (id, comparison)): (usize, &(Id, Comparison))| Scored {
        id: *id,
        score: comparison.score(),
        is_match: has_match && position == 0,
    };
    compared.iter().enumerate().map(scored).collect()
}

/// Compares a work by the editions that were found of it, or compares one edition.
fn compare_title(query: &Query, of_type: Type, work: &Work, editions: &[&Instance], all: &Candidates) -> Comparison {
    let is_work = of_type == Type::Work;
    let descriptions = || editions.iter().map(|edition| &edition.description);
    let titles = descriptions().flat_map(|it| &it.titles).chain(work.description.titles.iter().filter(|_| is_work));
    let mut comparison = Comparison {
        likeness: titles.map(|title| title_likeness(&query.text, title)).fold(0.0, f64::max),
        ..Comparison::default()
    };

    let numbers: Vec<_> = descriptions().flat_map(|it| &it.identifiers).filter(|number| number.valid).collect();
    comparison.is_identified =
        query.numbers.iter().any(|it| numbers.iter().any(|own| own.scheme == it.scheme && own.value == it.value));

    let contributors: Vec<Id> = work.description.contributions.iter().map(|it| it.agent).collect();
    let has_author = comparison.count(names_any(&query.contributors, &contributors, all));
    let is_language = |code: &&str| work.description.languages.iter().any(|own| own == code);
    let has_languages = !query.languages.is_empty() && !work.description.languages.is_empty();
    comparison.count(has_languages.then(|| query.languages.iter().any(is_language)));

    let publishers: Vec<Id> = descriptions().flat_map(|it| it.shared().copied()).collect();
    let years: Vec<i32> = if is_work {
        let origin = work.description.origin_date.as_ref().and_then(|date| date.year());
        work.editions.iter().filter_map(|edition| edition.year).chain(origin).collect()
    } else {
        descriptions().filter_map(|it| it.year()).collect()
    };
    let same_year =
        (!query.years.is_empty() && !years.is_empty()).then(|| query.years.iter().any(|it| years.contains(it)));
    // A row may be about an edition that the library lacks, which is still of the same work.
    let unless_work = |agrees: Option<bool>| agrees.filter(|agrees| *agrees || !is_work);
    let has_publisher = comparison.count(unless_work(names_any(&query.publishers, &publishers, all)));
    let has_year = comparison.count(unless_work(same_year));
    let has_other_number = query.numbers.iter().any(|it| numbers.iter().any(|own| own.scheme == it.scheme));
    comparison.count(unless_work((has_other_number && !comparison.is_identified).then_some(false)));

    comparison.is_confirmed = has_year && (has_author || has_publisher)
        || is_work && names_any(&query.contributors, &creators(work), all) == Some(true);
    comparison
}

/// Returns the agents who tell a work from others of its title. An adaptation or a film also names its original's author.
fn creators(work: &Work) -> Vec<Id> {
    let contributions = &work.description.contributions;
    let is_text = work.description.content_types.iter().all(|it| matches!(it, Term::Coded(code) if code == "txt"));
    let has_equals = is_text && contributions.iter().all(|it| !it.primary);
    contributions.iter().filter(|it| it.primary || has_equals).map(|it| it.agent).collect()
}

/// Returns the contributors of the works and editions that have one of the titles which were given for an agent.
fn agents_of_titles(query: &Query, candidates: &Candidates) -> Vec<Id> {
    let mut agents = Vec::new();
    for entity in candidates.entities.values() {
        let (titles, contributions) = match &**entity {
            Entity::Work(work) => (&work.description.titles, &work.description.contributions),
            Entity::Instance(edition) => (&edition.description.titles, &edition.contributions),
            _ => continue,
        };
        if query.titles.iter().any(|wanted| titles.iter().any(|title| title_likeness(wanted, title) >= 1.0)) {
            agents.extend(contributions.iter().map(|it| it.agent));
        }
    }
    agents
}

fn title_likeness(cell: &str, title: &Title) -> f64 {
    let main_words = |text: &str| title_words(text.split([':', ';', '(', '[']).next().unwrap_or(text));
    let (wanted, main) = (title_words(cell), main_words(cell));
    let least = if !main.is_empty() && main == main_words(&title.main) { MAIN_TITLE_LIKENESS } else { 0.0 };
    let forms = [title.display(), title.full()].map(|form| likeness(&wanted, &title_words(&form)));
    let best = forms.into_iter().fold(least, f64::max);
    let is_own = matches!(title.kind, TitleKind::Proper | TitleKind::Uniform | TitleKind::Parallel);
    if is_own { best } else { best.min(MAX_INEXACT_LIKENESS) }
}

/// `credited` are the agents of the titles in the query's other columns.
fn compare_heading(query: &Query, id: Id, named: &Named, credited: &[Id]) -> Comparison {
    let heading = &named.preferred;
    let is_person = heading.subdivisions.is_empty()
        && matches!(heading.kind, HeadingKind::Agent(AgentKind::Person) | HeadingKind::Subject(SubjectKind::Person));
    let normalize = |name: &str| if is_person { sorted_words(name) } else { fold(name) };
    let wanted = normalize(&query.text);
    let bare_names = named.forms().filter(|_| is_person).filter_map(|form| form.personal_name.clone());
    let other_names = named.variants().into_iter().chain(named.outside_variants()).chain(bare_names);
    let by_label = likeness(&wanted, &normalize(&named.label()));
    let is_shortened = is_person && named.forms().any(|form| may_name(&query.text, form));
    let least = if is_shortened { by_label.max(SHORTENED_NAME_LIKENESS) } else { by_label };
    let mut comparison = Comparison {
        likeness: other_names.map(|name| likeness(&wanted, &normalize(&name))).fold(least, f64::max),
        is_identified: named.authorities().iter().any(|uri| query.uris.iter().any(|wanted| wanted == uri)),
        ..Comparison::default()
    };

    // The library may lack the title, so that it does not have it says nothing against an agent.
    let has_title = comparison.count(credited.contains(&id).then_some(true));
    let is_distinctive = if is_person {
        // People share names, unless these have dates.
        query.text.contains(|letter: char| letter.is_ascii_digit())
    } else {
        // Bodies share acronyms.
        id.kind() != Kind::Agent || by_label >= 1.0 || wanted.split(' ').filter(|word| word.len() > 1).count() > 1
    };
    // With no type, the text may be the title of a work that the library lacks.
    comparison.is_confirmed = has_title || is_distinctive && (is_person || !query.types.is_empty());
    comparison
}

/// Returns whether any of some names is that of one of some agents, or `None` if either side has none.
fn names_any(names: &[Name], agents: &[Id], all: &Candidates) -> Option<bool> {
    let is_named = |name: &Name, agent: Id| match name.id {
        Some(id) => id == agent,
        None => all.get::<Named>(agent).is_some_and(|named| named.forms().any(|form| may_name(&name.text, form))),
    };
    let has_both = !names.is_empty() && !agents.is_empty();
    has_both.then(|| names.iter().any(|name| agents.iter().any(|agent| is_named(name, *agent))))
}

/// Returns whether a cell may name an agent. It may list several, and may shorten or leave out a given name.
pub(super) fn may_name(cell: &str, form: &Heading) -> bool {
    let has_words = |text: &str, words: &str| !words.is_empty() && format!(" {text} ").contains(&format!(" {words} "));
    let Some(person) = form.person() else {
        let (cell, label) = (fold(cell), fold(&form.label));
        return has_words(&cell, &label) || has_words(&label, &cell);
    };
    let (family, given) = (fold(&person.family), fold(&person.given));
    let is_person = |text: &str| {
        let other = PersonalName::parse(text);
        let other_given = fold(&other.given);
        let [one, other_first] = [&given, &other_given].map(|names| names.split(' ').next().unwrap_or_default());
        let is_initial = |initial: &str, name: &str| initial.chars().count() <= 1 && name.starts_with(initial);
        fold(&other.family) == family
            && (one == other_first || is_initial(one, other_first) || is_initial(other_first, one))
    };
    let names = cell.split([';', '|', '&']).flat_map(|part| part.split(" and ")).map(str::trim);
    names.filter(|name| !name.is_empty()).any(is_person) || has_words(&fold(cell), &fold(&person.direct()))
}

fn sorted_words(name: &str) -> String {
    let folded = fold(name);
    let mut words: Vec<&str> = folded.split(' ').collect();
    words.sort_unstable();
    words.join(" ")
}

/// Returns 1 for the same text, and otherwise the share of pairs of letters that two texts have in common.
fn likeness(one: &str, other: &str) -> f64 {
    if one.is_empty() || other.is_empty() {
        return 0.0;
    }
    if one == other { 1.0 } else { strsim::sorensen_dice(one, other).min(MAX_INEXACT_LIKENESS) }
}
