//! Maps one row of a table of titles to a description.

mod column;
mod links;
mod names;
mod numbers;
mod row;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

pub use self::column::Column;
pub use self::names::{agent, is_organization};
use self::row::{Row, whole_number};
use crate::marc::mapping::address::web_address;
use crate::marc::mapping::punctuation::{Style, element, trim};
use crate::marc::mapping::wording::{is_collective_title, is_unknown, page_count, publisher, script_of};
use crate::marc::mapping::{drop_repeats, link_to_original};
use crate::text::excerpt;
use stemma_model::codes::{CodeList, Format, Term};
use stemma_model::description::{
    ClassScheme, Classification, Contribution, Description, Note, OnlineLink, Provision, ProvisionKind,
};
use stemma_model::heading::{Heading, HeadingKind, SubjectKind};
use stemma_model::identifier::Scheme;
use stemma_model::link::RecordNumber;
use stemma_model::text::fold;
use stemma_model::title::{Title, TitleKind};

/// The columns of names, in the order in which their agents are listed, and the role that each gives.
const ROLES: [(Column, &str); 6] = [
    (Column::Author, "aut"),
    (Column::Editor, "edt"),
    (Column::Translator, "trl"),
    (Column::Illustrator, "ill"),
    (Column::Narrator, "nrt"),
    (Column::Contributor, "ctb"),
];

/// Returns the row's description, or the cause of its rejection. Each repair or loss is added to `warnings`.
pub fn describe(cells: &[(Column, &str)], warnings: &mut Vec<String>) -> Result<Description, String> {
    describe_with_names(cells, listed_names(&Row(cells)), warnings)
}

/// A contributor, the roles written after its name, and the code of the role that its column or field gives.
pub type NamedRole = (Heading, Vec<Term>, &'static str);

/// Describes a row whose contributors the caller has already parsed.
pub fn describe_with_names(
    cells: &[(Column, &str)],
    names: Vec<NamedRole>,
    warnings: &mut Vec<String>,
) -> Result<Description, String> {
    let row = Row(cells);
    let mut description = Description::default();
    let series_in_title = titles(&row, &mut description, warnings)?;
    let own_number = row.first(Column::Id).map(|id| RecordNumber { agency: None, number: whole_number(id).to_owned() });
    description.record_numbers.extend(own_number);
    description.edition.identifiers = numbers::identifiers(&row, warnings);
    description.work.contributions = contributions(names);
    topics(&row, &mut description);
    publication(&row, &mut description, warnings);
    format_and_content(&row, &mut description, warnings);
    links::series(&row, series_in_title, &mut description);
    links::container(&row, &mut description);
    languages(&row, &mut description, warnings);
    description.suppressed = row.all(Column::Suppressed).any(crate::suppression::is_set);
    Ok(description)
}

/// Adds the titles, and returns the series that the title ends with.
fn titles(
    row: &Row,
    description: &mut Description,
    warnings: &mut Vec<String>,
) -> Result<Vec<links::NumberedSeries>, String> {
    let with_text = |column| row.all(column).map(|cell| trim(cell, Style::Phrase)).filter(|cell| !cell.is_empty());
    let mut given = with_text(Column::Title);
    let original = with_text(Column::OriginalTitle).next();
    let whole = match given.next() {
        Some(whole) => whole,
        None => {
            let original = original.ok_or("column title is empty")?;
            warnings.push("column title is empty, so the original title is used".to_owned());
            original
        }
    };
    let (text, series) = links::split_off_series(whole);
    let mut proper = title(TitleKind::Proper, text);
    for subtitle in with_text(Column::Subtitle) {
        proper.subtitle = match proper.subtitle {
            Some(known) if fold(&known) != fold(subtitle) => Some(format!("{known} : {subtitle}")),
            known => known.or(Some(subtitle.to_owned())),
        };
    }
    description.work.scripts.extend(script_of(&proper.main).filter(|script| *script != "Latn").map(str::to_owned));
    let uniform = original.map(|original| title(TitleKind::Uniform, links::split_off_series(original).0));
    description.collective_title = uniform.as_ref().is_some_and(|uniform| is_collective_title(&uniform.main));
    description.work.titles.extend(uniform);
    // The title as it was typed stays searchable.
    let variants = series.first().map(|_| whole).into_iter().chain(given).map(|text| title(TitleKind::Variant, text));
    description.edition.titles = std::iter::once(proper).chain(variants).collect();
    Ok(series)
}

/// Only the spaced colon of a catalog record is sure to start a subtitle.
fn title(kind: TitleKind, text: &str) -> Title {
    let parts = text.split_once(" : ").map(|(main, subtitle)| (trim(main, Style::Phrase), subtitle.trim()));
    match parts.filter(|(main, _)| !main.is_empty()) {
        Some((main, subtitle)) => {
            Title { kind, main: main.into(), subtitle: Some(subtitle.into()), ..Title::default() }
        }
        None => Title { kind, main: text.to_owned(), ..Title::default() },
    }
}

fn listed_names(row: &Row) -> Vec<NamedRole> {
    let of_column =
        |(column, role)| row.all(column).flat_map(names::agents).map(move |(agent, roles)| (agent, roles, role));
    ROLES.into_iter().flat_map(of_column).collect()
}

fn contributions(names: Vec<NamedRole>) -> Vec<Contribution<Heading>> {
    let mut contributions: Vec<Contribution<Heading>> = Vec::new();
    let mut positions = FxHashMap::default();
    for (agent, mut roles, role) in names {
        if roles.is_empty() {
            roles.push(Term::Coded(role.to_owned()));
        }
        let at = *positions.entry(fold(&agent.label)).or_insert(contributions.len());
        match contributions.get_mut(at) {
            Some(known) => known.roles.extend(roles),
            None => contributions.push(Contribution { agent, roles, primary: at == 0 && role == "aut" }),
        }
    }
    for contribution in &mut contributions {
        drop_repeats(&mut contribution.roles, |role| role);
    }
    contributions
}

fn topics(row: &Row, description: &mut Description) {
    let headings = |column, kind| {
        let mut headings: Vec<_> = row.all(column).flat_map(terms).filter_map(|term| heading(kind, term)).collect();
        drop_repeats(&mut headings, |heading| &heading.label);
        headings
    };
    let work = &mut description.work;
    work.subjects = headings(Column::Subjects, HeadingKind::Subject(SubjectKind::Topic));
    work.genres = headings(Column::Genres, HeadingKind::Genre);
    work.summaries = row.all(Column::Abstract).map(str::to_owned).collect();
    for (column, scheme) in [(Column::Dewey, ClassScheme::Ddc), (Column::Lcc, ClassScheme::Lcc)] {
        work.classifications.extend(row.listed(column).map(|text| {
            let (number, item) =
                text.split_once(' ').map_or((&*text, None), |(number, item)| (number, Some(item.into())));
            Classification { scheme, number: number.to_owned(), item, source: None }
        }));
    }
}

/// Commas separate terms only where nothing else does, and not in a heading such as `Cooking, French`.
fn terms(cell: &str) -> Vec<&str> {
    let is_list = !cell.contains([';', '|', '\n', '(']) && !cell.contains("--") && {
        let mut rest = cell.split(',').skip(1).map(str::trim);
        !cell.contains(|letter: char| letter.is_ascii_digit())
            && (rest.clone().count() > 1 || rest.any(|term| CodeList::Language.code(term).is_none()))
    };
    cell.split(if is_list { &[','][..] } else { &[';', '|', '\n'] }).collect()
}

fn heading(kind: HeadingKind, text: &str) -> Option<Heading> {
    let mut parts = text.split("--").filter_map(|part| element(part, Style::Phrase));
    let first = Heading::new(kind, parts.next().filter(|label| !is_unknown(label))?);
    Some(Heading { subdivisions: parts.collect(), transcribed: true, ..first })
}

fn publication(row: &Row, description: &mut Description, warnings: &mut Vec<String>) {
    let edition = &mut description.edition;
    let agents: Vec<_> = row.listed(Column::Publisher).map(publisher).collect();
    let places: Vec<_> = row.listed(Column::Place).collect();
    let date = numbers::year(row, Column::Year, warnings);
    if !agents.is_empty() || !places.is_empty() || date.is_some() {
        edition.provisions.push(Provision { kind: ProvisionKind::Publication, agents, places, date });
    }
    description.work.origin_date = numbers::year(row, Column::OriginalYear, warnings);
    edition.edition_statement = row.number(Column::Edition);
    edition.notes = row.all(Column::Notes).map(|text| Note { kind: None, text: text.to_owned() }).collect();
    for cell in row.all(Column::Url).filter(|cell| !is_unknown(cell)) {
        let is_list = cell.split_whitespace().all(|word| word.contains("://"));
        let addresses = if is_list { cell.split_whitespace().collect() } else { vec![cell] };
        for text in addresses {
            match web_address(text.trim_end_matches([';', ','])) {
                Some(url) => edition.online.push(OnlineLink { url, label: None, note: None, is_copy: true }),
                None => warnings
                    .push(format!("column url has \"{}\", which is no web address and is left out", excerpt(text))),
            }
        }
    }
    if let Some(pages) = row.number(Column::Pages).filter(|pages| pages != "0") {
        let extent = match pages.replace("--", "-") {
            _ if let Some(count) = row::count(&pages) => format!("{count} pages"),
            range if !range.contains(char::is_alphabetic) => format!("pages {}", range.replace(' ', "")),
            worded => worded,
        };
        edition.page_count = page_count(&extent);
        edition.extent = Some(extent);
    }
}

fn format_and_content(row: &Row, description: &mut Description, warnings: &mut Vec<String>) {
    let has = |scheme| description.edition.identifiers.iter().any(|identifier| identifier.scheme == scheme);
    let implied = match (row.known(Column::Journal), has(Scheme::Isbn)) {
        (Some(_), _) => Format::Article,
        (None, false) if has(Scheme::Doi) => Format::Article,
        (None, false) if has(Scheme::Issn) => Format::Journal,
        _ => Format::Book,
    };
    let stated = row.all(Column::Type).find_map(Format::from_text);
    if let (None, Some(text)) = (stated, row.known(Column::Type)) {
        warnings.push(format!(
            "column type has \"{}\", which is no known format, so {} is assumed",
            excerpt(text),
            implied.code()
        ));
    }
    let format = stated.unwrap_or(implied);
    let content = match format {
        Format::Audiobook => "spw",
        Format::Video => "tdi",
        Format::Music => "prm",
        Format::Score => "ntm",
        Format::Map => "cri",
        Format::Image => "sti",
        Format::Software => "cop",
        Format::Dataset => "cod",
        Format::Object => "tdf",
        _ => "txt",
    };
    description.edition.formats = vec![format];
    description.work.content_types = vec![Term::Coded(content.to_owned())];
}

fn languages(row: &Row, description: &mut Description, warnings: &mut Vec<String>) {
    let mut codes = |column: Column| {
        let mut codes = Vec::new();
        for entry in row.listed(column) {
            // A name may hold a comma: `Greek, Ancient (to 1453)`.
            let is_one = CodeList::Language.code(&entry).is_some();
            for text in entry.split(|letter| !is_one && matches!(letter, ',' | '/' | '&')).map(str::trim) {
                match CodeList::Language.code(text) {
                    Some(code) => codes.extend(Some(code.to_owned()).filter(|code| code != "und")),
                    None => warnings.push(format!(
                        "column {} has \"{}\", which is no known language",
                        column.name(),
                        excerpt(text)
                    )),
                }
            }
        }
        drop_repeats(&mut codes, |code| code);
        codes
    };
    let work = &mut description.work;
    work.languages = codes(Column::Language);
    work.original_languages = codes(Column::OriginalLanguage);
    let mut roles = work.contributions.iter().flat_map(|contribution| &contribution.roles);
    let is_original = work.languages.first().is_some_and(|main| work.original_languages.contains(main));
    description.is_translation = !is_original
        && (roles.any(|role| matches!(role, Term::Coded(code) if code == "trl"))
            || !work.languages.is_empty() && !work.original_languages.is_empty());
    if is_original {
        work.original_languages.clear();
    }
    link_to_original(description);
}
