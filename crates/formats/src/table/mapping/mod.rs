//! Maps one row of a table of titles to a description.

mod column;
mod compound;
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
use crate::marc::mapping::online::{is_page_about, is_picture};
use crate::marc::mapping::punctuation::{Style, element, trim};
use crate::marc::mapping::wording::{
    is_collective_title, is_unknown, page_count, publisher, roles, script_of, split_off_date,
};
use crate::marc::mapping::{drop_repeats, link_to_original, nonsorting};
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
use stemma_model::year_range::YearRange;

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
    let further = compound::cells(&Row(cells));
    let cells: Vec<_> = cells.iter().copied().chain(further.iter().map(|(column, cell)| (*column, &**cell))).collect();
    let row = Row(&cells);
    let mut description = Description::default();
    let series_in_title = titles(&row, &mut description, warnings)?;
    let own_number = row.first(Column::Id).map(|id| RecordNumber { agency: None, number: whole_number(id).to_owned() });
    description.record_numbers.extend(own_number);
    // OpenAlex's lists of references name a work by this URI.
    let uri = row.first(Column::Id).filter(|id| id.starts_with("https://openalex.org/W"));
    description.work_uris.extend(uri.map(str::to_owned));
    description.edition.identifiers = numbers::identifiers(&row, warnings);
    description.work.contributions = contributions(names);
    topics(&row, &mut description);
    publication(&row, &mut description, warnings);
    format_and_content(&row, &mut description, warnings);
    pages(&row, &mut description);
    online(&row, &mut description, warnings);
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
    let others = given.filter(|other| *other != whole);
    let variants = series.first().map(|_| whole).into_iter().chain(others).map(|text| title(TitleKind::Variant, text));
    description.edition.titles = std::iter::once(proper).chain(variants).collect();
    Ok(series)
}

/// Only the spaced colon of a catalog record is sure to start a subtitle.
fn title(kind: TitleKind, marked: &str) -> Title {
    let text = &*nonsorting::without_brackets(marked);
    let parts = text.split_once(" : ").map(|(main, subtitle)| (trim(main, Style::Phrase), subtitle.trim()));
    let (main, subtitle) = match parts.filter(|(main, _)| !main.is_empty()) {
        Some((main, subtitle)) => (main, Some(subtitle.to_owned())),
        None => (text, None),
    };
    let non_filing = nonsorting::article_length(marked).filter(|&count| usize::from(count) < main.chars().count());
    Title { kind, main: main.to_owned(), subtitle, non_filing, ..Title::default() }
}

fn listed_names(row: &Row) -> Vec<NamedRole> {
    let of_column =
        |(column, role)| row.all(column).flat_map(names::agents).map(move |(agent, roles)| (agent, roles, role));
    let with_roles = |column, role_column, role| {
        let mut stated = row.all(role_column).flat_map(|cell| cell.split([';', '|'])).map(roles);
        let listed = row.all(column).flat_map(|cell| cell.split([';', '|', '\n']));
        listed.filter_map(move |name| {
            let in_column = stated.next().unwrap_or_default();
            names::agent(name).map(|(agent, in_name)| (agent, [in_name, in_column].concat(), role))
        })
    };
    let mut listed: Vec<NamedRole> = with_roles(Column::AuthorFullName, Column::AuthorRole, "aut").collect();
    let has_full_names = !listed.is_empty();
    listed.extend(
        ROLES.into_iter().filter(|(column, _)| *column != Column::Author || !has_full_names).flat_map(of_column),
    );
    listed.extend(with_roles(Column::SecondaryAuthor, Column::SecondaryAuthorRole, "ctb"));
    listed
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
    work.summaries = row.all(Column::Abstract).map(without_vendors_notice).map(str::to_owned).collect();
    for (column, scheme) in [(Column::Dewey, ClassScheme::Ddc), (Column::Lcc, ClassScheme::Lcc)] {
        work.classifications.extend(row.listed(column).map(|text| {
            let (number, item) =
                text.split_once(' ').map_or((&*text, None), |(number, item)| (number, Some(item.into())));
            Classification { scheme, number: number.to_owned(), item, source: None }
        }));
    }
}

/// Cuts off the terms of use that EBSCO puts after each abstract.
fn without_vendors_notice(summary: &str) -> &str {
    let split = summary.split_once(" Copyright of ").filter(|(_, notice)| notice.contains(" is the property of "));
    split.map_or(summary, |(summary, _)| summary)
}

/// Commas separate terms only where nothing else does, and not in a heading such as `Cooking, French`.
fn terms(cell: &str) -> Vec<&str> {
    let is_list = !cell.contains([';', '|', '\n', '(']) && !cell.contains("--") && !cell.contains(" > ") && {
        let mut rest = cell.split(',').skip(1).map(str::trim);
        !cell.contains(|letter: char| letter.is_ascii_digit())
            && (rest.clone().count() > 1 || rest.any(|term| CodeList::Language.code(term).is_none()))
    };
    cell.split(if is_list { &[','][..] } else { &[';', '|', '\n'] }).collect()
}

fn heading(kind: HeadingKind, text: &str) -> Option<Heading> {
    // Ovid marks a main topic with a star, and LibraryThing puts `>` before a subdivision.
    let parts = text.trim_start().trim_start_matches('*').split("--").flat_map(|part| part.split(" > "));
    let mut parts = parts.filter_map(|part| element(part, Style::Phrase));
    let first = Heading::new(kind, parts.next().filter(|label| !is_unknown(label))?);
    Some(Heading { subdivisions: parts.collect(), transcribed: true, ..first })
}

fn publication(row: &Row, description: &mut Description, warnings: &mut Vec<String>) {
    let edition = &mut description.edition;
    let mut names: Vec<_> = row.listed(Column::Publisher).collect();
    let places: Vec<_> = row.listed(Column::Place).collect();
    let mut date = numbers::year(row, Column::Year, warnings);
    if let Some((name, run_in)) = names.last().and_then(|last| split_off_date(last))
        && let Some(run_in) = YearRange::parse(run_in)
        && date.as_ref().is_none_or(|date| date.earliest == run_in.earliest)
    {
        let name = Some(name.to_owned()).filter(|name| !name.is_empty());
        date = date.or(Some(run_in));
        names.pop();
        names.extend(name);
    }
    let agents: Vec<_> = names.into_iter().map(publisher).collect();
    if !agents.is_empty() || !places.is_empty() || date.is_some() {
        edition.provisions.push(Provision { kind: ProvisionKind::Publication, agents, places, date });
    }
    description.work.origin_date = numbers::year(row, Column::OriginalYear, warnings);
    edition.edition_statement = row.number(Column::Edition);
    edition.notes = row.all(Column::Notes).map(|text| Note { kind: None, text: text.to_owned() }).collect();
}

fn online(row: &Row, description: &mut Description, warnings: &mut Vec<String>) {
    let edition = &mut description.edition;
    let may_be_picture = matches!(edition.formats[..], [Format::Image | Format::Map]);
    // An article's address at EBSCOhost leads to its record, which need not have its text.
    let is_article = edition.formats == [Format::Article];
    let is_copy = |url: &str| {
        let is_cover = is_picture(url) && !may_be_picture;
        let is_record = is_article && url.contains("ebsco");
        !(is_page_about(url) || is_cover || is_record)
    };
    for cell in row.all(Column::Url).filter(|cell| !is_unknown(cell)) {
        let is_list = cell.split_whitespace().all(|word| word.contains("://"));
        let addresses = if is_list { cell.split_whitespace().collect() } else { vec![cell] };
        for text in addresses {
            match web_address(text.trim_end_matches([';', ','])) {
                Some(url) => edition.online.push(OnlineLink { is_copy: is_copy(&url), url, label: None, note: None }),
                None => warnings
                    .push(format!("column url has \"{}\", which is no web address and is left out", excerpt(text))),
            }
        }
    }
    drop_repeats(&mut edition.online, |link| &link.url);
}

fn pages(row: &Row, description: &mut Description) {
    let edition = &mut description.edition;
    let is_article = edition.formats == [Format::Article];
    let range = compound::page_range(row).filter(|range| is_article || range.contains('-'));
    let range = range.map(|range| if range.contains('-') { range } else { format!("p. {range}") });
    if let Some(pages) = range.or_else(|| row.number(Column::Pages)).filter(|pages| pages != "0") {
        // An article's pages may have letters: `S105-S110`, `e123`.
        let is_range = |text: &str| {
            !text.contains(char::is_alphabetic) || is_article && !text.contains(' ') && text.split('-').all(is_page)
        };
        let extent = match pages.replace("--", "-") {
            _ if let Some(count) = row::count(&pages) => format!("{count} pages"),
            range if is_range(&range) => format!("pages {}", compound::unabridged(&range.replace(' ', ""))),
            worded => worded,
        };
        // A lone page says nothing of an article's length.
        edition.page_count =
            page_count(&extent).filter(|_| !is_article || !extent.starts_with("p. ") || extent.contains('-'));
        edition.extent = Some(extent);
    }
}

fn is_page(text: &str) -> bool {
    text.ends_with(|last: char| last.is_ascii_digit())
}

fn format_and_content(row: &Row, description: &mut Description, warnings: &mut Vec<String>) {
    let has = |scheme| description.edition.identifiers.iter().any(|identifier| identifier.scheme == scheme);
    let implied = match (row.known(Column::Journal), has(Scheme::Isbn)) {
        (Some(_), _) => Format::Article,
        (None, false) if has(Scheme::Doi) => Format::Article,
        (None, false) if has(Scheme::Issn) => Format::Journal,
        _ => Format::Book,
    };
    let stated = row.all(Column::Type).flat_map(|cell| cell.split(';')).find_map(Format::from_text);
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
