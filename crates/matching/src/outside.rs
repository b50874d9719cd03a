//! Decides which of an authority file's records is that of an agent or subject. A name alone links nobody.

use stemma_model::heading::{AgentKind, Heading, HeadingKind, SubjectKind};
use stemma_model::name::PersonalName;
use stemma_model::outside::{Basis, OutsideIdentity, OutsideRecord};
use stemma_model::text::fold;

/// More namesakes than this are no help to a cataloger.
const MAX_PROPOSALS: usize = 5;
/// A shorter title, such as `Poems` or `Selected works`, is no evidence of who wrote it.
const MIN_TITLE_WORDS: usize = 3;
const LC_SUBJECT_HEADINGS: &str = "lcsh";

/// Whether a form names a person, with nothing after the name.
pub fn is_person(form: &Heading) -> bool {
    let kinds = [HeadingKind::Agent(AgentKind::Person), HeadingKind::Subject(SubjectKind::Person)];
    kinds.contains(&form.kind) && form.subdivisions.is_empty()
}

/// Whether the Library of Congress may have a form. It has no publisher's imprint, and no other thesaurus's term.
pub fn is_sought(form: &Heading) -> bool {
    let is_foreign = form.vocabulary.as_deref().is_some_and(|code| code != LC_SUBJECT_HEADINGS);
    is_person(form) || !(form.transcribed || is_foreign)
}

/// Returns the text to search an authority file for: a person's name without dates, or else the whole heading.
pub fn search_text(form: &Heading) -> String {
    match form.personal_name.as_deref().filter(|_| is_person(form)) {
        Some(name) if form.transcribed => PersonalName::parse(name).filed(),
        Some(name) => name.into(),
        None => form.full_label().replace(" -- ", "--"),
    }
}

/// Returns what a form shares with [`label_keys`] of every label that may be its own.
pub fn form_key(form: &Heading) -> String {
    fold(&search_text(form))
}

/// Returns the keys of an authority file's label: its words, and its words before any dates or fuller form.
pub fn label_keys(label: &str) -> [String; 2] {
    let end = label.find(|letter: char| letter.is_ascii_digit() || letter == '(').unwrap_or(label.len());
    // A subdivision or a title after the dates makes it the label of something other than the person.
    let names_more = label.contains("--") || label[end..].split(". ").skip(1).any(starts_with_capital);
    [fold(label), fold(if names_more { label } else { &label[..end] })]
}

fn starts_with_capital(text: &str) -> bool {
    text.starts_with(char::is_uppercase)
}

/// Whether a label may be that of a form.
pub fn may_name(label: &str, form: &Heading) -> bool {
    let [whole, name] = label_keys(label);
    whole == fold(&form.full_label()) || whole == form_key(form) || (is_person(form) && name == form_key(form))
}

/// Returns the one record that is certainly that of some forms, or else those that may be.
///
/// `titles` are those of the editions that use the forms.
pub fn identify(forms: &[Heading], titles: &[String], records: Vec<OutsideRecord>) -> Vec<OutsideIdentity> {
    let mut found: Vec<OutsideIdentity> = Vec::new();
    for record in records {
        if forms.iter().any(|form| dates_differ(form, &record)) {
            continue;
        }
        let bases = forms.iter().filter_map(|form| Some((basis(form, titles, &record)?, form.full_label())));
        if let Some((basis, found_by)) = bases.min_by_key(|(basis, _)| *basis == Basis::Name) {
            found.push(OutsideIdentity { record, basis, found_by });
        }
    }
    if found.iter().any(|it| it.basis != Basis::Name) {
        found.retain(|it| it.basis != Basis::Name);
    }
    if found.len() > 1 {
        for identity in &mut found {
            identity.basis = Basis::Name;
        }
    }
    found.truncate(MAX_PROPOSALS);
    found
}

fn basis(form: &Heading, titles: &[String], record: &OutsideRecord) -> Option<Basis> {
    if !may_name(&record.label, form) {
        return record.variants.iter().any(|variant| may_name(variant, form)).then_some(Basis::Name);
    }
    let birth = birth_year(form.dates.as_deref());
    let is_from_vocabulary = form.vocabulary.as_deref() == Some(LC_SUBJECT_HEADINGS);
    Some(if is_person(form) && birth.is_some() && birth == birth_year(record.dates.as_deref()) {
        Basis::Dates
    } else if is_from_vocabulary && !is_only_a_name(form) {
        Basis::Heading
    } else if titles.iter().any(|title| cites(record, title)) {
        Basis::Title
    } else {
        Basis::Name
    })
}

/// A record may mark a name as controlled when the file has only a namesake.
fn is_only_a_name(form: &Heading) -> bool {
    use SubjectKind::{Family, Organization, Person};
    form.subdivisions.is_empty() && matches!(form.kind, HeadingKind::Subject(Person | Family | Organization))
}

fn cites(record: &OutsideRecord, title: &str) -> bool {
    let title = fold(title);
    // A title that is only the name, as a biography's is, would fit every namesake.
    let name = fold(&record.label);
    let is_distinctive = title.split(' ').count() >= MIN_TITLE_WORDS
        && title.split(' ').any(|word| name.split(' ').all(|own| own != word));
    is_distinctive && record.citations.iter().any(|it| format!(" {} ", fold(it)).contains(&format!(" {title} ")))
}

fn dates_differ(form: &Heading, record: &OutsideRecord) -> bool {
    let both = [form.dates.as_deref(), record.dates.as_deref()];
    [both.map(birth_year), both.map(death_year)].iter().any(|it| matches!(it, [Some(one), Some(other)] if one != other))
}

/// Reads `1775` from `1775-1817` or `b. 1775`. Years of activity and uncertain ones are not read.
fn birth_year(dates: Option<&str>) -> Option<u32> {
    dates?.trim_start_matches("b. ").split('-').next()?.trim().parse().ok()
}

fn death_year(dates: Option<&str>) -> Option<u32> {
    let dates = dates?;
    let year = dates.strip_prefix("d. ").or(dates.split_once('-').map(|(_, last)| last))?;
    year.trim_end_matches('.').parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn person(dates: Option<&str>) -> Heading {
        let label = dates.map_or("Okoro, Ada".into(), |dates| format!("Okoro, Ada, {dates}"));
        Heading {
            personal_name: Some("Okoro, Ada".into()),
            dates: dates.map(String::from),
            ..Heading::new(HeadingKind::Agent(AgentKind::Person), label)
        }
    }

    fn record(label: &str, dates: Option<&str>) -> OutsideRecord {
        OutsideRecord {
            label: label.into(),
            dates: dates.map(String::from),
            citations: vec!["Her The salt road, 1950. Poems, 1960".into()],
            ..OutsideRecord::at(label)
        }
    }

    fn bases(form: Heading, title: &str, records: &[OutsideRecord]) -> Vec<Basis> {
        identify(&[form], &[title.into()], records.to_vec()).iter().map(|it| it.basis).collect()
    }

    #[test]
    fn a_name_links_only_with_dates_or_a_title() {
        let ada = [record("Okoro, Ada, 1901-1980", Some("1901-1980"))];
        assert_eq!(bases(person(Some("1901-")), "Tides", &ada), [Basis::Dates]);
        assert_eq!(bases(person(None), "The salt road", &ada), [Basis::Title]);
        assert_eq!(bases(person(None), "Poems", &ada), [Basis::Name]);
        assert_eq!(bases(person(Some("active 1901")), "Tides", &ada), [Basis::Name]);
        assert!(bases(person(Some("1950-")), "The salt road", &ada).is_empty());
        assert!(bases(person(Some("1901-1944")), "Tides", &ada).is_empty());
    }

    #[test]
    fn two_records_that_fit_are_only_proposed() {
        let both = [record("Okoro, Ada, 1901-1980", Some("1901-1980")), record("Okoro, Ada, 1901-", Some("1901-"))];
        assert_eq!(bases(person(Some("1901-")), "Tides", &both), [Basis::Name; 2]);
    }

    #[test]
    fn a_work_or_a_subdivision_is_not_the_person() {
        for label in ["Okoro, Ada, 1901-1980. Salt road", "Okoro, Ada, 1901-1980--Criticism", "Okoro, Adam"] {
            assert!(!may_name(label, &person(Some("1901-1980"))), "{label}");
        }
    }

    #[test]
    fn a_subject_links_only_within_its_own_vocabulary() {
        let typed = Heading { subdivisions: vec!["Guam".into()], label: "Rivers".into(), ..Heading::default() };
        let controlled = Heading { vocabulary: Some("lcsh".into()), ..typed.clone() };
        let rivers = [record("Rivers--Guam", None)];
        assert_eq!(bases(controlled, "Tides", &rivers), [Basis::Heading]);
        assert_eq!(bases(typed, "Tides", &rivers), [Basis::Name]);
    }
}
