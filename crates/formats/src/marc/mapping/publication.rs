//! Maps the edition statement, the imprint and the dates, and the statements that a record repeats in another script.

use super::punctuation::{Style, element, finish};
use super::tables::{ORIGIN_PLACES, PROVISIONS, lookup};
use super::view::{LinkedField, RecordView, join_as_recorded, join_subfields, select};
use super::wording::{imprint_names, is_unknown, publisher, script_of, split_off_date};
use super::words::DISTRIBUTOR_PHRASES;
use super::{drop_repeats, field_008, series};
use crate::marc::record::{Field, Subfield};
use stemma_model::description::{Description, OtherScript, Provision, ProvisionKind, Statement};
use stemma_model::heading::Heading;
use stemma_model::year_range::YearRange;

/// The subfields of one statement of production, publication, distribution or manufacture.
struct ImprintSubfields {
    place: &'static str,
    name: &'static str,
    date: &'static str,
}

const MAIN_STATEMENT: ImprintSubfields = ImprintSubfields { place: "a", name: "b", date: "c" };
const MANUFACTURE_IN_260: ImprintSubfields = ImprintSubfields { place: "e", name: "f", date: "g" };

pub fn map(record: &RecordView, description: &mut Description) {
    let edition = &mut description.edition;
    let statements = record.tagged(250).filter_map(|field| finish(join_as_recorded(field, "ab"), Style::Statement));
    edition.edition_statement = statements.reduce(|line, next| line + ", " + &next);
    edition.frequency = record.tagged(310).find_map(|field| finish(join_as_recorded(field, "ab"), Style::Phrase));
    edition.other_scripts = record.fields.iter().flat_map(other_scripts).collect();

    let coded = coded_date(record);
    let mut provisions = Vec::new();
    for field in record.fields.iter().filter(|field| matches!(field.tag, 260 | 262 | 264)) {
        let repaired = with_date_set_apart(field, coded.as_ref());
        let repaired =
            repaired.as_ref().map(|it| LinkedField { field: it, alternates: field.alternates.clone(), ..*field });
        let field = repaired.as_ref().unwrap_or(field);
        let dates = join_as_recorded(field, "c");
        if field.tag == 264 && field.ind2() == b'4' {
            edition.copyright_date = imprint_date(dates).or(edition.copyright_date.take());
            continue;
        }
        if edition.copyright_date.is_none() {
            edition.copyright_date = copyright_in(&dates);
        }
        let kind = lookup(PROVISIONS, field.ind2()).filter(|_| field.tag == 264);
        let mut main = provision(field, kind.unwrap_or(default_kind(record)), &MAIN_STATEMENT);
        // A distributor's name loses its wording in any statement, but it moves only out of a publication statement.
        let is_publication = main.kind == ProvisionKind::Publication;
        let agents = main.agents.extract_if(.., |agent| strip_distributor_wording(agent) && is_publication).collect();
        provisions.push(Provision { kind: ProvisionKind::Distribution, agents, places: Vec::new(), date: None });
        if field.tag == 260 {
            provisions.push(provision(field, ProvisionKind::Manufacture, &MANUFACTURE_IN_260));
        }
        provisions.push(main);
    }
    provisions.retain(|stated| !stated.agents.is_empty() || !stated.places.is_empty() || stated.date.is_some());
    provisions.sort_by_key(|stated| stated.kind);
    if let Some(coded) = coded {
        add_coded_date(record, &mut provisions, coded);
    }
    edition.provisions = provisions;
    let date_2_if = |date_type| {
        let is_of_type = record.fixed_code(field_008::TYPE_OF_DATE) == date_type;
        if is_of_type { YearRange::parse(record.fixed_text(field_008::DATE_2)) } else { None }
    };
    if edition.copyright_date.is_none() {
        edition.copyright_date = date_2_if(b't');
    }

    let work = &mut description.work;
    work.origin_date = record.tagged(046).find_map(|field| creation_date(field)).or_else(|| date_2_if(b'p'));
    let places = record.fields.iter().filter_map(|field| {
        let rule = ORIGIN_PLACES.iter().find(|rule| rule.tag == field.tag)?;
        Some(select(&field.subfields, rule.subfields))
    });
    work.origin_places = places.flatten().flat_map(|place| imprint_names(&place.value)).collect();
    drop_repeats(&mut work.origin_places, |place| place);
}

/// Returns an imprint that has no `$c`, with the date at its end moved to one.
///
/// A year that the 008 contradicts is taken for a part of the publisher's name.
fn with_date_set_apart(field: &Field, coded: Option<&YearRange>) -> Option<Field> {
    if field.first('c').is_some() {
        return None;
    }
    let at = field.subfields.iter().rposition(|subfield| matches!(subfield.code, 'a' | 'b'))?;
    let (name, date) = split_off_date(&field.subfields[at].value)?;
    if coded.and_then(YearRange::year).is_some_and(|year| YearRange::parse(date).and_then(|it| it.year()) != Some(year))
    {
        return None;
    }
    let mut repaired = field.clone();
    repaired.subfields[at].value = name.to_owned();
    repaired.subfields.push(Subfield { code: 'c', value: date.to_owned() });
    Some(repaired)
}

/// Returns the kind of a statement that does not give one. Manuscripts and archives are produced, and not published.
fn default_kind(record: &RecordView) -> ProvisionKind {
    if b"dfpt".contains(&record.record_type()) { ProvisionKind::Production } else { ProvisionKind::Publication }
}

fn provision(field: &LinkedField, kind: ProvisionKind, subfields: &ImprintSubfields) -> Provision<Heading> {
    let names = |form: &Field, codes| -> Vec<String> {
        let names = select(&form.subfields, codes).flat_map(|subfield| imprint_names(&subfield.value));
        // The manufacture in a 260 is in parentheses.
        names.map(|name| if matches!(codes, "e" | "f") { name.replace(['(', ')'], "") } else { name }).collect()
    };
    let mut publishers: Vec<_> = names(field, subfields.name).into_iter().map(publisher).collect();
    for alternate in &field.alternates {
        let variants = names(alternate, subfields.name);
        if variants.len() == publishers.len() {
            for (agent, variant) in publishers.iter_mut().zip(variants).filter(|(agent, other)| agent.label != *other) {
                agent.variants.push(variant);
            }
        }
    }
    let mut places = names(field, subfields.place);
    drop_repeats(&mut publishers, |agent| &agent.label);
    drop_repeats(&mut places, |place| place);
    let dates = join_as_recorded(field, subfields.date);
    let dates = if dates.contains('(') == dates.contains(')') { dates } else { dates.replace(['(', ')'], "") };
    Provision { kind, agents: publishers, places, date: imprint_date(dates) }
}

/// Removes words such as "distributed by" from a name, and returns whether it had any.
fn strip_distributor_wording(agent: &mut Heading) -> bool {
    let label = &agent.label;
    let introduced = DISTRIBUTOR_PHRASES.iter().find_map(|phrase| {
        label.get(..phrase.opening.len()).filter(|start| start.eq_ignore_ascii_case(phrase.opening))?;
        let (_, name) = label.split_once(phrase.before_name)?;
        Some(name.trim_start_matches("the "))
    });
    let name = introduced.unwrap_or(label).strip_suffix(" distributor").or(introduced);
    let Some(name) = name.and_then(|name| element(name, Style::Statement)) else { return false };
    agent.label = name;
    true
}

fn imprint_date(line: String) -> Option<YearRange> {
    let text = finish(line, Style::Statement)?;
    // In an imprint, `19` is a year that was left unfinished.
    let dated = YearRange::parse(&text).filter(|date| !matches!(date.latest, Some(1..100)));
    dated.or_else(|| (!is_unknown(&text)).then_some(YearRange { text, earliest: None, latest: None }))
}

/// Returns the copyright date in an imprint's dates, such as the `c1980` of `1991, c1980`.
fn copyright_in(dates: &str) -> Option<YearRange> {
    let mut words = dates.split([' ', '[', ']', ',', '.', '-']);
    let word = words.find(|word| word.strip_prefix(['c', '©']).is_some_and(|year| year.parse::<u16>().is_ok()))?;
    YearRange::parse(word)
}

/// Returns the dates of the 008, read according to their type.
fn coded_date(record: &RecordView) -> Option<YearRange> {
    // `1uuu` would file a serial of unknown age under the year 1000.
    let is_usable = |text: &str| !text.contains([' ', '|']) && !text.ends_with("uuu");
    let first = record.fixed_text(field_008::DATE_1);
    let second = record.fixed_text(field_008::DATE_2);
    let start = YearRange::parse(first).filter(|_| is_usable(first));
    let end = YearRange::parse(second).filter(|_| is_usable(second));
    match (record.fixed_code(field_008::TYPE_OF_DATE), start, end) {
        (b'b' | b'n', ..) => None,
        (b'c' | b'd' | b'i' | b'k' | b'm' | b'q' | b'u', Some(start), Some(end))
            if first != second && start.earliest < end.latest =>
        {
            let is_questionable = record.fixed_code(field_008::TYPE_OF_DATE) == b'q';
            let text =
                if is_questionable { format!("between {first} and {second}") } else { format!("{first}-{second}") };
            Some(YearRange { text, earliest: start.earliest, latest: end.latest })
        }
        (date_type, Some(start), None) if b"cdu".contains(&date_type) || date_type == b'm' && second == "9999" => {
            Some(YearRange { text: format!("{first}-"), latest: None, ..start })
        }
        (b'd' | b'q', None, Some(end)) => Some(YearRange { text: format!("-{second}"), earliest: None, ..end }),
        (_, start, _) => start,
    }
}

/// Uses the 008's dates where the imprint gives no year, an open range, or a year of another calendar.
fn add_coded_date(record: &RecordView, provisions: &mut Vec<Provision<Heading>>, coded: YearRange) {
    /// A year that is this much earlier than the 008's is taken to be of another calendar.
    const CALENDAR_GAP_YEARS: i32 = 500;
    if provisions.first().is_none_or(|first| first.kind > ProvisionKind::Production) {
        provisions
            .insert(0, Provision { kind: default_kind(record), agents: Vec::new(), places: Vec::new(), date: None });
    }
    let Some(stated) = &mut provisions[0].date else {
        provisions[0].date = Some(coded);
        return;
    };
    let is_replaced = match (stated.earliest.or(stated.latest), coded.earliest.or(coded.latest)) {
        (Some(stated), Some(coded)) => stated + CALENDAR_GAP_YEARS < coded,
        (stated, _) => stated.is_none(),
    };
    if is_replaced {
        stated.earliest = coded.earliest;
        stated.latest = coded.latest;
    } else if stated.earliest.is_none() && coded.earliest <= stated.latest {
        stated.earliest = coded.earliest;
    } else if stated.latest.is_none()
        && record.fixed_code(field_008::TYPE_OF_DATE) == b'd'
        && coded.latest >= stated.earliest
    {
        // The serial has ceased since its imprint was transcribed.
        stated.latest = coded.latest;
    }
}

/// Reads the date of creation in a 046.
fn creation_date(field: &Field) -> Option<YearRange> {
    // Only the year is read, since `yyyy-mm` is a month here and not a range.
    let year = |text: &str| YearRange::parse(text.trim().get(..4).filter(|year| !year.starts_with('-'))?);
    let start = year(select(&field.subfields, "ko").next()?.value.as_str())?;
    match select(&field.subfields, "lp").next().and_then(|end| year(&end.value)) {
        Some(end) => YearRange::parse(&format!("{}-{}", start.text, end.text)),
        None => Some(start),
    }
}

/// Returns the transcribed statements in a field's 880s.
fn other_scripts(field: &LinkedField) -> impl Iterator<Item = OtherScript> {
    field.alternates.iter().filter_map(|alternate| {
        let imprint = || join_subfields(&alternate.subfields, "abcefg", |code| if code == 'b' { " :" } else { "," });
        let (of, text) = match field.tag {
            245 => (Statement::Responsibility, finish(join_as_recorded(alternate, "c"), Style::Name)?),
            250 => (Statement::Edition, finish(join_as_recorded(alternate, "ab"), Style::Statement)?),
            260 | 264 => (Statement::Publication, finish(imprint(), Style::Statement)?),
            440 | 490 => (Statement::Series, series::statement(alternate)?),
            _ => return None,
        };
        Some(OtherScript { of, script: script_of(&text).map(str::to_owned), text })
    })
}
