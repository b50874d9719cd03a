//! Clusters the forms of headings that name the same thing. The result does not depend on the order of the forms.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use stemma_model::distinct;
use stemma_model::heading::{AuthorityStatus, Heading, HeadingKind, SubjectKind};
use stemma_model::text::fold;

use super::DerivedForms;
use crate::keys::Key;
use crate::normalize::{direct_order, is_person};
use crate::union_find::UnionFind;

/// Returns the clusters, each with its preferred form first.
pub fn partition<'a>(mut forms: Vec<&'a Heading>, derived: &DerivedForms) -> Vec<Vec<&'a Heading>> {
    sort_by_preference(&mut forms);
    let mut by_name: BTreeMap<Key, Vec<usize>> = BTreeMap::new();
    for (index, form) in forms.iter().enumerate() {
        by_name.entry(Key::name(form)).or_default().push(index);
    }

    let mut sets = UnionFind::new(forms.len());
    join_by_number(&forms, &mut by_name, &mut sets);
    join_by_authority(&forms, &by_name, &mut sets);
    join_by_derived_form(&forms, derived, &by_name, &mut sets);
    for namesakes in by_name.values() {
        let namesakes = without_ambiguous_references(&forms, namesakes);
        if namesakes.first().is_some_and(|first| is_person(forms[*first])) {
            join_people(&forms, &namesakes, &mut sets);
        } else {
            join_by_kind(&forms, &namesakes, &mut sets);
        }
    }
    sets.sets().into_iter().map(|set| set.into_iter().map(|index| forms[index]).collect()).collect()
}

/// Sorts forms so that the best one to display is first.
pub fn sort_by_preference(forms: &mut [&Heading]) {
    forms.sort_by_cached_key(|&form| (preference(form), form));
}

/// Ranks a controlled form before a transcribed one, then the fuller form, then one in mixed case.
fn preference(form: &Heading) -> impl Ord + use<> {
    let has_one_case = !(form.label.chars().any(char::is_uppercase) && form.label.chars().any(char::is_lowercase));
    let dates = form.dates.as_ref().map_or(0, String::len);
    (form.standing, form.transcribed, Reverse(dates), form.authorities.is_empty(), has_one_case, form.label.is_ascii())
}

/// Leaves out each see-from form that several authority records have, or that is another record's established form.
fn without_ambiguous_references(forms: &[&Heading], namesakes: &[usize]) -> Vec<usize> {
    let is_ambiguous = |form: &Heading| {
        let mut others =
            namesakes.iter().map(|index| forms[*index]).filter(|other| other.standing != AuthorityStatus::InUse);
        form.standing == AuthorityStatus::SeeFrom
            && others.any(|other| {
                other.authorities != form.authorities && qualifier_if_person(other) == qualifier_if_person(form)
            })
    };
    namesakes.iter().copied().filter(|index| !is_ambiguous(forms[*index])).collect()
}

/// Joins each form to the established one whose number it cites, and takes it out of `by_name`.
///
/// So a wrong number misplaces one form, and never joins all the records that share the form's name to another heading.
fn join_by_number(forms: &[&Heading], by_name: &mut BTreeMap<Key, Vec<usize>>, sets: &mut UnionFind) {
    let is_established = |index: &usize| forms[*index].standing == AuthorityStatus::Established;
    let mut by_number: FxHashMap<Key, Vec<usize>> = FxHashMap::default();
    for index in (0..forms.len()).filter(is_established) {
        for number in &forms[index].authority_numbers {
            by_number.entry(Key::established_as(forms[index], number)).or_default().push(index);
        }
    }
    if by_number.is_empty() {
        return;
    }
    for namesakes in by_name.values_mut() {
        let established: Vec<usize> = namesakes.iter().copied().filter(is_established).collect();
        namesakes.retain(|index| {
            let form = forms[*index];
            if is_established(index) {
                return true;
            }
            let cited = form.authority_numbers.iter().filter_map(|it| by_number.get(&Key::established_as(form, it)));
            // A subdivided heading often has the number of its main heading.
            let mut cited = cited.flatten().filter(|it| forms[**it].subdivisions.len() == form.subdivisions.len());
            // A record that was copied from another library may cite that library's numbers.
            let has_own_record =
                established.iter().any(|it| qualifier_if_person(forms[*it]) == qualifier_if_person(form));
            let Some(&target) = cited.find(|it| !has_own_record || established.contains(it)) else { return true };
            sets.join(*index, target);
            false
        });
    }
}

/// Joins each form to those that have the name which is derived from it.
fn join_by_derived_form(
    forms: &[&Heading],
    derived: &DerivedForms,
    by_name: &BTreeMap<Key, Vec<usize>>,
    sets: &mut UnionFind,
) {
    let mut first_with_name: FxHashMap<Key, usize> = FxHashMap::default();
    for (index, form) in forms.iter().enumerate() {
        let Some(name) = derived.get(*form).map(Key::name) else { continue };
        let mut stated = by_name.get(&name).into_iter().flatten().copied();
        let namesake = stated.find(|other| forms[*other].standing != AuthorityStatus::SeeFrom);
        sets.join(index, *first_with_name.entry(name).or_insert(namesake.unwrap_or(index)));
    }
}

/// One form's use of an authority URI.
struct UriUse<'a> {
    form: usize,
    uri: &'a str,
    qualifier: Option<String>,
}

impl UriUse<'_> {
    /// Whether the two give the same heading different URIs of the same authority file, so that one is likely wrong.
    fn conflicts_with(&self, other: &Self) -> bool {
        self.qualifier == other.qualifier && self.uri != other.uri && self.authority_file() == other.authority_file()
    }

    fn authority_file(&self) -> &str {
        self.uri.rsplit_once('/').map_or("", |(file, _)| file)
    }
}

/// Joins the forms that share an authority URI.
///
/// A URI joins only forms of the same name if other records conflict with it, or if a subdivided heading has kept it
/// from the heading that it extends.
fn join_by_authority(forms: &[&Heading], by_name: &BTreeMap<Key, Vec<usize>>, sets: &mut UnionFind) {
    let mut by_uri: FxHashMap<&str, Vec<&Heading>> = FxHashMap::default();
    for form in forms {
        for uri in &form.authorities {
            by_uri.entry(uri).or_default().push(form);
        }
    }

    let mut first_with_uri = FxHashMap::default();
    for (name, namesakes) in by_name {
        let mut uses = Vec::new();
        for &form in namesakes {
            for uri in &forms[form].authorities {
                uses.push(UriUse { form, uri, qualifier: qualifier_if_person(forms[form]) });
            }
        }
        for usage in &uses {
            let form = forms[usage.form];
            let is_disputed = uses.iter().any(|other| usage.conflicts_with(other));
            let is_inherited = by_uri[usage.uri].iter().any(|other| is_subdivision_of(form, other));
            let is_unreliable = (is_disputed || is_inherited) && form.standing == AuthorityStatus::InUse;
            let scope = (Key::authority(form, usage.uri), is_unreliable.then_some(*name));
            sets.join(usage.form, *first_with_uri.entry(scope).or_insert(usage.form));
        }
    }
}

fn is_subdivision_of(longer: &Heading, shorter: &Heading) -> bool {
    longer.subdivisions.len() > shorter.subdivisions.len() && longer.label == shorter.label
}

/// Joins the forms of one name, but keeps a topic apart from a place: `Turkey` the bird is not the country.
///
/// A keyword or a subject from a table has no real kind, and means the place unless a cataloger has used the topic.
fn join_by_kind(forms: &[&Heading], namesakes: &[usize], sets: &mut UnionFind) {
    let is = |index: &usize, kind: SubjectKind| forms[*index].kind == HeadingKind::Subject(kind);
    let (topics, others): (Vec<usize>, Vec<usize>) = namesakes.iter().partition(|it| is(it, SubjectKind::Topic));
    if others.iter().any(|it| is(it, SubjectKind::Place)) && topics.iter().any(|it| !forms[*it].transcribed) {
        sets.join_all(&topics);
        sets.join_all(&others);
    } else {
        sets.join_all(namesakes);
    }
}

/// Joins people of one name, unless their dates, their qualifiers or their authority records tell them apart.
fn join_people(forms: &[&Heading], namesakes: &[usize], sets: &mut UnionFind) {
    let mut by_qualifier: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    for &index in namesakes {
        by_qualifier.entry(qualifier(forms[index])).or_default().push(index);
    }
    for members in by_qualifier.values() {
        let (identified, unidentified): (Vec<usize>, Vec<usize>) =
            members.iter().partition(|it| forms[**it].lc_authority().is_some());
        let people = distinct(identified.iter().map(|index| sets.root(*index)));
        sets.join_all(if people.len() == 1 { members } else { &unidentified });
    }
}

fn qualifier_if_person(form: &Heading) -> Option<String> {
    is_person(form).then(|| qualifier(form))
}

/// Returns what tells a person from namesakes: the first year of the dates, or else the words beyond the name.
///
/// Only the first year counts, so that adding a year of death changes nothing.
pub(super) fn qualifier(form: &Heading) -> String {
    if let Some(year) = form.first_year() {
        return year.to_string();
    }
    let name = direct_order(form);
    // The label may run the initials together: `Okoro AB`.
    let initials: String = name.split(' ').take_while(|word| word.chars().count() == 1).collect();
    let label = fold(&form.label);
    let extra_words: Vec<&str> =
        label.split(' ').filter(|word| *word != initials && !name.split(' ').any(|part| part == *word)).collect();
    extra_words.join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::headings::Clusters;
    use stemma_model::heading::AgentKind;

    fn person(name: &str, dates: &str, number: &str) -> Heading {
        let label = if dates.is_empty() { name.to_string() } else { format!("{name}, {dates}") };
        let uri = (!number.is_empty()).then(|| format!("http://id.loc.gov/authorities/names/{number}"));
        Heading {
            personal_name: Some(name.into()),
            dates: (!dates.is_empty()).then(|| dates.into()),
            authorities: uri.into_iter().collect(),
            ..Heading::new(HeadingKind::Agent(AgentKind::Person), label)
        }
    }

    fn typed(name: &str) -> Heading {
        Heading { transcribed: true, ..person(name, "", "") }
    }

    fn preferred(forms: &[Heading]) -> Vec<String> {
        let group = |forms| Clusters::of(forms, &DerivedForms::default()).group(&Default::default(), |_| None).groups;
        let groups = group(forms.iter().collect());
        assert_eq!(groups, group(forms.iter().rev().collect()));
        groups.iter().map(|group| group.members[0].full_label()).collect()
    }

    #[test]
    fn a_year_of_death_makes_no_new_person() {
        let forms = [person("Marsh, Lena", "1920-", ""), person("Marsh, Lena", "1920-1999", "")];
        assert_eq!(preferred(&forms), ["Marsh, Lena, 1920-1999"]);
    }

    #[test]
    fn namesakes_stay_apart() {
        let born =
            [person("Marsh, Lena", "1820-", ""), person("Marsh, Lena", "1920-", ""), person("Marsh, Lena", "", "")];
        assert_eq!(preferred(&born).len(), 3);
        assert_eq!(preferred(&[person("Marsh, Lena", "", "n1"), person("Marsh, Lena", "", "n2")]).len(), 2);
    }

    #[test]
    fn two_spellings_with_one_authority_are_one_person() {
        let forms = [person("Okoro, Ada", "", "n1"), person("Okorho, Adaeze", "", "n1"), person("Okoro, Ada", "", "")];
        assert_eq!(preferred(&forms).len(), 1);
    }

    #[test]
    fn a_uri_that_other_records_dispute_joins_nothing() {
        let place = |label: &str, number: u32| Heading {
            authorities: vec![format!("http://id.worldcat.org/fast/{number}")],
            ..Heading::new(HeadingKind::Subject(SubjectKind::Place), label)
        };
        assert_eq!(preferred(&[place("Nevada", 1), place("Ohio", 2), place("Ohio", 1)]), ["Nevada", "Ohio"]);
        let maps = Heading { subdivisions: vec!["Maps".into()], ..place("Ohio", 2) };
        assert_eq!(preferred(&[place("Ohio", 2), maps]), ["Ohio", "Ohio -- Maps"]);
    }

    #[test]
    fn a_typed_name_joins_the_only_person_it_can_mean() {
        let mut forms = vec![typed("Lena Marsh"), person("Marsh, Lena", "1920-", "")];
        assert_eq!(preferred(&forms), ["Marsh, Lena, 1920-"]);
        forms.push(person("Marsh, Lena", "1820-", ""));
        assert_eq!(preferred(&forms).len(), 3);
    }

    #[test]
    fn the_order_and_spelling_of_initials_and_suffixes_make_no_new_person() {
        assert_eq!(preferred(&["Okoro AB", "Okoro A.B.", "Okoro, A. B.", "A. B. Okoro"].map(typed)).len(), 1);
        let forms = ["Tom Reed, Jr.", "Tom Reed Jr.", "Reed, Tom, Jr.", "Reed, Tom, Sr."].map(typed);
        assert_eq!(preferred(&forms).len(), 2);
    }

    #[test]
    fn a_topic_and_a_place_of_one_name_are_two_subjects() {
        let [topic, place] =
            [SubjectKind::Topic, SubjectKind::Place].map(|it| Heading::new(HeadingKind::Subject(it), "Turkey"));
        let keyword = Heading { transcribed: true, ..topic.clone() };
        assert_eq!(preferred(&[topic, place.clone(), keyword.clone()]).len(), 2);
        assert_eq!(preferred(&[place, keyword]).len(), 1);
    }

    #[test]
    fn a_publisher_is_one_under_its_usual_variants() {
        let count = |names: &[&str]| {
            let form = |name: &&str| Heading {
                transcribed: true,
                ..Heading::new(HeadingKind::Agent(AgentKind::Organization), *name)
            };
            preferred(&names.iter().map(form).collect::<Vec<_>>()).len()
        };
        assert_eq!(count(&["Heron", "Heron Books", "The Heron Publishing Co., Ltd.", "Éditions Heron"]), 1);
        assert_eq!(count(&["Avon Univ. Press", "Avon University Press", "Avon University"]), 2);
        assert_eq!(count(&["Heron", "Heron Press", "J. Heron", "University Books", "University Publications"]), 5);
    }

    #[test]
    fn a_subject_is_one_in_any_case_or_thesaurus() {
        let topic = |label: &str, vocabulary: &str| Heading {
            vocabulary: Some(vocabulary.into()),
            ..Heading::new(HeadingKind::Subject(SubjectKind::Topic), label)
        };
        let forms =
            [topic("RIVER BIRDS", "local"), topic("River birds", "lcsh"), topic("C", "lcsh"), topic("C++", "lcsh")];
        assert_eq!(preferred(&forms), ["River birds", "C", "C++"]);
    }
}
