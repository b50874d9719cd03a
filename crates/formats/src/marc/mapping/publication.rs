//! Edition, imprint and dates, and the statements that a record repeats in another script.

use super::punctuation::{Style, element, finish};
use super::source::{Source, Tagged, line, plain_line, row, select};
use super::tables::{ORIGIN_PLACES, PROVISIONS};
use super::wording::{imprint_names, is_unknown, publisher, script_of};
use super::words::DISTRIBUTOR_PHRASES;
use super::{drop_repeats, series};
use crate::marc::record::Field;
use stemma_model::description::{Description, OtherScript, Provision, ProvisionKind, Statement};
use stemma_model::heading::Heading;
use stemma_model::year_range::YearRange;

pub fn map(source: &Source, description: &mut Description) {
    let edition = &mut description.edition;
    let statements = source.tagged(250).filter_map(|field| finish(plain_line(field, "ab"), Style::Statement));
    edition.edition_statement = statements.reduce(|line, next| line + ", " + &next);
    edition.frequency = source.tagged(310).find_map(|field| finish(plain_line(field, "ab"), Style::Phrase));
    edition.other_scripts = source.fields.iter().flat_map(other_scripts).collect();

    let mut provisions = Vec::new();
    for field in source.fields.iter().filter(|field| matches!(field.tag, 260 | 262 | 264)) {
        let dates = plain_line(field, "c");
        if field.tag == 264 && field.indicators[1] == b'4' {
            edition.copyright_date = date(dates).or(edition.copyright_date.take());
            continue;
        }
        edition.copyright_date = edition.copyright_date.take().or_else(|| copyright_in(&dates));
        let kind = row(PROVISIONS, field.indicators[1]).filter(|_| field.tag == 264);
        let mut main = provision(field, kind.copied().unwrap_or(default_kind(source)), ["a", "b", "c"]);
        let is_publication = main.kind == ProvisionKind::Publication;
        let agents = main.agents.extract_if(.., |agent| as_distributor(agent) && is_publication).collect();
        provisions.push(Provision { kind: ProvisionKind::Distribution, agents, places: Vec::new(), date: None });
        if field.tag == 260 {
            provisions.push(provision(field, ProvisionKind::Manufacture, ["e", "f", "g"]));
        }
        provisions.push(main);
    }
    provisions.retain(|stated| !stated.agents.is_empty() || !stated.places.is_empty() || stated.date.is_some());
    provisions.sort_by_key(|stated| stated.kind);
    if let Some(coded) = coded_date(source) {
        add_coded_date(source, &mut provisions, coded);
    }
    edition.provisions = provisions;
    let second_date = |date_type| YearRange::parse(source.fixed_text(11, 4)).filter(|_| source.fixed(6) == date_type);
    edition.copyright_date = edition.copyright_date.take().or_else(|| second_date(b't'));

    let work = &mut description.work;
    work.origin_date = source.tagged(046).find_map(|field| creation_date(field)).or_else(|| second_date(b'p'));
    let places = source.listed(ORIGIN_PLACES).flat_map(|(field, codes)| select(&field.subfields, codes));
    work.origin_places = places.flat_map(|place| imprint_names(&place.value)).collect();
    drop_repeats(&mut work.origin_places, |place| place);
}

/// Manuscripts and archives are produced, and never published.
fn default_kind(source: &Source) -> ProvisionKind {
    if b"dfpt".contains(&source.record_type()) { ProvisionKind::Production } else { ProvisionKind::Publication }
}

fn provision(field: &Tagged, kind: ProvisionKind, [places, agents, dates]: [&str; 3]) -> Provision<Heading> {
    let names = |form: &Field, codes| -> Vec<String> {
        let names = select(&form.subfields, codes).flat_map(|subfield| imprint_names(&subfield.value));
        // The manufacture in a 260 is in parentheses.
        names.map(|name| if matches!(codes, "e" | "f") { name.replace(['(', ')'], "") } else { name }).collect()
    };
    let mut publishers: Vec<_> = names(field, agents).into_iter().map(publisher).collect();
    for twin in &field.twins {
        let variants = names(twin, agents);
        if variants.len() == publishers.len() {
            for (agent, variant) in publishers.iter_mut().zip(variants).filter(|(agent, other)| agent.label != *other) {
                agent.variants.push(variant);
            }
        }
    }
    let mut places = names(field, places);
    drop_repeats(&mut publishers, |agent| &agent.label);
    drop_repeats(&mut places, |place| place);
    let dates = plain_line(field, dates);
    let dates = if dates.contains('(') == dates.contains(')') { dates } else { dates.replace(['(', ')'], "") };
    Provision { kind, agents: publishers, places, date: date(dates) }
}

/// Whether the name is worded as a distributor's. If so, those words are taken off.
fn as_distributor(agent: &mut Heading) -> bool {
    let label = &agent.label;
    let introduced = DISTRIBUTOR_PHRASES.iter().find_map(|(opening, preposition)| {
        label.get(..opening.len()).filter(|start| start.eq_ignore_ascii_case(opening))?;
        label.split_once(preposition).map(|(_, name)| name.trim_start_matches("the "))
    });
    let name = introduced.unwrap_or(label).strip_suffix(" distributor").or(introduced);
    name.and_then(|name| element(name, Style::Statement)).map(|name| agent.label = name).is_some()
}

fn date(line: String) -> Option<YearRange> {
    let text = finish(line, Style::Statement)?;
    // In an imprint, `19` is a year that was left unfinished.
    let dated = YearRange::parse(&text).filter(|date| !matches!(date.latest, Some(1..100)));
    dated.or_else(|| (!is_unknown(&text)).then_some(YearRange { text, earliest: None, latest: None }))
}

/// The `c1980` of `1991, c1980`.
fn copyright_in(dates: &str) -> Option<YearRange> {
    let mut words = dates.split([' ', '[', ']', ',', '.', '-']);
    let word = words.find(|word| word.strip_prefix(['c', '©']).is_some_and(|year| year.parse::<u16>().is_ok()))?;
    YearRange::parse(word)
}

/// The dates of the 008, read according to their type in position 06.
fn coded_date(source: &Source) -> Option<YearRange> {
    // `1uuu` would file a serial of unknown age under the year 1000.
    let is_telling = |text: &str| !text.contains([' ', '|']) && !text.ends_with("uuu");
    let (first, second) = (source.fixed_text(7, 4), source.fixed_text(11, 4));
    let start = YearRange::parse(first).filter(|_| is_telling(first));
    let end = YearRange::parse(second).filter(|_| is_telling(second));
    match (source.fixed(6), start, end) {
        (b'b' | b'n', ..) => None,
        (b'c' | b'd' | b'i' | b'k' | b'm' | b'q' | b'u', Some(start), Some(end))
            if first != second && start.earliest < end.latest =>
        {
            Some(YearRange { text: format!("{first}-{second}"), earliest: start.earliest, latest: end.latest })
        }
        (date_type, Some(start), None) if b"cdu".contains(&date_type) || date_type == b'm' && second == "9999" => {
            Some(YearRange { text: format!("{first}-"), latest: None, ..start })
        }
        (b'd' | b'q', None, Some(end)) => Some(YearRange { text: format!("-{second}"), earliest: None, ..end }),
        (_, start, _) => start,
    }
}

/// The coded date stands in where the imprint gives no year, or one of another calendar.
fn add_coded_date(source: &Source, provisions: &mut Vec<Provision<Heading>>, coded: YearRange) {
    const CALENDAR_GAP: i32 = 500;
    if provisions.first().is_none_or(|first| first.kind > ProvisionKind::Production) {
        provisions
            .insert(0, Provision { kind: default_kind(source), agents: Vec::new(), places: Vec::new(), date: None });
    }
    let Some(stated) = &mut provisions[0].date else { return provisions[0].date = Some(coded) };
    let is_replaced = match (stated.earliest.or(stated.latest), coded.earliest.or(coded.latest)) {
        (Some(stated), Some(coded)) => stated + CALENDAR_GAP < coded,
        (stated, _) => stated.is_none(),
    };
    if is_replaced {
        (stated.earliest, stated.latest) = (coded.earliest, coded.latest);
    } else if stated.earliest.is_none() && coded.earliest <= stated.latest {
        stated.earliest = coded.earliest;
    } else if stated.latest.is_none() && source.fixed(6) == b'd' && coded.latest >= stated.earliest {
        // The serial has ceased since its imprint was transcribed.
        stated.latest = coded.latest;
    }
}

fn creation_date(field: &Field) -> Option<YearRange> {
    // `yyyymm` and `yyyy-mm` are months here.
    let year = |text: &str| YearRange::parse(text.trim().get(..4).filter(|year| !year.starts_with('-'))?);
    let start = year(select(&field.subfields, "ko").next()?.value.as_str())?;
    match select(&field.subfields, "lp").next().and_then(|end| year(&end.value)) {
        Some(end) => YearRange::parse(&format!("{}-{}", start.text, end.text)),
        None => Some(start),
    }
}

fn other_scripts(field: &Tagged) -> impl Iterator<Item = OtherScript> {
    field.twins.iter().filter_map(|twin| {
        let imprint = || line(&twin.subfields, "abcefg", |code| if code == 'b' { " :" } else { "," });
        let (of, text) = match field.tag {
            245 => (Statement::Responsibility, finish(plain_line(twin, "c"), Style::Name)?),
            250 => (Statement::Edition, finish(plain_line(twin, "ab"), Style::Statement)?),
            260 | 264 => (Statement::Publication, finish(imprint(), Style::Statement)?),
            440 | 490 => (Statement::Series, series::statement(twin)?),
            _ => return None,
        };
        Some(OtherScript { of, script: script_of(&text).map(str::to_owned), text })
    })
}
