//! Which headings name one thing. The answer does not depend on the order that they came in.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::keys::{Key, direct_order};
use crate::union_find::UnionFind;
use stemma_model::distinct;
use stemma_model::heading::{AgentKind, Heading, HeadingKind, Standing};
use stemma_model::text::fold;

/// Each cluster has its preferred form first.
pub fn partition(mut forms: Vec<&Heading>) -> Vec<Vec<&Heading>> {
    sort(&mut forms);
    let mut sets = UnionFind::new(forms.len());
    let mut namesakes: BTreeMap<Key, Vec<usize>> = BTreeMap::new();
    for (index, form) in forms.iter().enumerate() {
        namesakes.entry(Key::name(form)).or_default().push(index);
    }
    join_by_authority(&forms, &namesakes, &mut sets);
    for members in namesakes.values() {
        let members = &unambiguous(&forms, members);
        if members.first().is_some_and(|first| is_person(forms[*first])) {
            join_people(&forms, members, &mut sets);
        } else {
            members.iter().for_each(|member| _ = sets.join(*member, members[0]));
        }
    }
    sets.sets().into_iter().map(|set| set.into_iter().map(|index| forms[index]).collect()).collect()
}

/// The best form first.
pub fn sort(forms: &mut [&Heading]) {
    forms.sort_unstable_by(|one, other| preference(one).cmp(&preference(other)).then_with(|| one.cmp(other)));
}

/// A cataloger's form before a copied one, then the fullest, then one that does not shout or mumble.
fn preference(form: &Heading) -> impl Ord {
    let has_one_case = !(form.label.chars().any(char::is_uppercase) && form.label.chars().any(char::is_lowercase));
    let dates = form.dates.as_ref().map_or(0, String::len);
    (form.standing, form.transcribed, Reverse(dates), form.authorities.is_empty(), has_one_case, form.label.is_ascii())
}

/// Leaves out a reference that several authority records make, or that one makes to another's established form.
fn unambiguous(forms: &[&Heading], namesakes: &[usize]) -> Vec<usize> {
    let mark = |form: &Heading| is_person(form).then(|| distinguishing_mark(form));
    let has_rival = |form: &Heading| {
        let mut others = namesakes.iter().map(|index| forms[*index]).filter(|other| other.standing != Standing::InUse);
        others.any(|other| other.authorities != form.authorities && mark(other) == mark(form))
    };
    namesakes
        .iter()
        .copied()
        .filter(|index| forms[*index].standing != Standing::SeeFrom || !has_rival(forms[*index]))
        .collect()
}

fn is_person(form: &Heading) -> bool {
    form.kind == HeadingKind::Agent(AgentKind::Person)
}

/// One URI makes two spellings one thing. But where records give one heading two URIs of the same authority file, one
/// of them is likely wrong, and neither joins it to another heading. Nor does a URI that a heading kept when it was subdivided.
fn join_by_authority(forms: &[&Heading], namesakes: &BTreeMap<Key, Vec<usize>>, sets: &mut UnionFind) {
    let file = |uri: &str| uri.rsplit_once('/').map_or(0, |(file, _)| file.len());
    let mut holders: FxHashMap<&str, Vec<&Heading>> = FxHashMap::default();
    for form in forms {
        form.authorities.iter().for_each(|uri| holders.entry(uri).or_default().push(form));
    }
    let mut first_with_uri = FxHashMap::default();
    for (name, members) in namesakes {
        let mark = |index: usize| is_person(forms[index]).then(|| distinguishing_mark(forms[index]));
        let stated = members.iter().flat_map(|index| forms[*index].authorities.iter().map(move |uri| (*index, uri)));
        let stated: Vec<(usize, &String, Option<String>)> =
            stated.map(|(index, uri)| (index, uri, mark(index))).collect();
        for (index, uri, mark) in &stated {
            let is_disputed = stated.iter().any(|(_, other, other_mark)| {
                other_mark == mark && other != uri && other[..file(other)] == uri[..file(uri)]
            });
            let is_inherited = holders[uri.as_str()].iter().any(|other| extends(forms[*index], other));
            let reach = (
                Key::authority(forms[*index], uri),
                ((is_disputed || is_inherited) && forms[*index].standing == Standing::InUse).then_some(*name),
            );
            sets.join(*index, *first_with_uri.entry(reach).or_insert(*index));
        }
    }
}

fn extends(longer: &Heading, shorter: &Heading) -> bool {
    longer.subdivisions.len() > shorter.subdivisions.len() && longer.label == shorter.label
}

/// People of one name are told apart as catalogers do: by their dates or qualifiers, or else by their authority records.
fn join_people(forms: &[&Heading], namesakes: &[usize], sets: &mut UnionFind) {
    let mut by_mark: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    for &index in namesakes {
        by_mark.entry(distinguishing_mark(forms[index])).or_default().push(index);
    }
    for members in by_mark.values() {
        let (identified, others): (Vec<usize>, Vec<usize>) =
            members.iter().partition(|it| forms[**it].lc_authority().is_some());
        let people = distinct(identified.iter().map(|index| sets.root(*index)));
        let joined = if people.len() == 1 { members } else { &others };
        joined.iter().for_each(|member| _ = sets.join(*member, joined[0]));
    }

    // A bare name that was only typed into a table means the one person of that name, if there is just one.
    let Some(bare) = by_mark.remove("").filter(|bare| bare.iter().all(|index| forms[*index].transcribed)) else {
        return;
    };
    if let [only] = distinct(by_mark.values().flatten().map(|index| sets.root(*index)))[..] {
        sets.join(bare[0], only);
    }
}

/// The first year of a person's dates, so that adding a year of death changes nothing, or else the qualifiers.
fn distinguishing_mark(form: &Heading) -> String {
    if let Some(year) = form.first_year() {
        return year.to_string();
    }
    let name = direct_order(form.personal_name.as_deref().unwrap_or(&form.label));
    let label = fold(&form.label);
    label.split(' ').filter(|word| !name.split(' ').any(|part| part == *word)).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use stemma_model::heading::SubjectKind;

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
        let clusters = partition(forms.iter().collect());
        assert_eq!(clusters, partition(forms.iter().rev().collect()));
        clusters.iter().map(|cluster| cluster[0].full_label()).collect()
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
