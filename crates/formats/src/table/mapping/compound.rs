//! Splits the cells that hold the values of several columns, and joins the pages that stand in several.

use super::Column;
use super::row::{Row, count};
use crate::marc::mapping::wording::split_off_date;
use stemma_model::identifier::{Identifier, Scheme};

/// Returns further cells for a row. They come after its own, which so take precedence.
pub fn cells(row: &Row) -> Vec<(Column, String)> {
    let mut cells = Vec::new();
    if let Some(citation) = row.first(Column::NlmCitation) {
        cells.extend(place_in_journal(citation).into_iter().flatten().map(|(column, it)| (column, it.to_owned())));
    }
    if let Some(statement) = row.first(Column::PublicationStatement) {
        cells.extend(publication(statement).into_iter().map(|(column, it)| (column, it.to_owned())));
    }
    for text in row.all(Column::StandardNumber).flat_map(|cell| cell.split([';', ',', '\n'])) {
        // The column also holds the ids of shops, which are left out.
        let mut numbers = Identifier::readings(text).into_iter().filter(|number| number.scheme <= Scheme::Issn);
        let column = numbers.next().map(|it| if it.scheme == Scheme::Isbn { Column::Isbn } else { Column::Issn });
        let is_rounded = text.contains("E+");
        cells.extend(column.or(is_rounded.then_some(Column::Isbn)).map(|column| (column, text.to_owned())));
    }
    cells
}

/// Reads the volume, issue and pages in `Coast Notes. 2020 Feb;63(2):117-55. doi: 10.1000/1.`
fn place_in_journal(citation: &str) -> Option<[(Column, &str); 3]> {
    let (_, place) = citation.split(" doi: ").next()?.split_once(';')?;
    let place = place.split(". ").next()?.trim_end_matches('.');
    let (numbering, pages) = place.split_once(':').unwrap_or((place, ""));
    let (volume, issue) = numbering.split_once('(').unwrap_or((numbering, ""));
    Some([(Column::Volume, volume), (Column::Issue, issue.trim_end_matches(')')), (Column::FirstPage, pages)])
}

/// Reads `Leith : Harbor Press, 1982.` or `Harbor Press (1982), Edition: 2, Paperback, 200 pages`.
fn publication(statement: &str) -> Vec<(Column, &str)> {
    let (imprint, details) = statement.find("),").map_or((statement, ""), |at| statement.split_at(at + 1));
    let (names, date) = split_off_date(imprint).unwrap_or((imprint, ""));
    let (place, publisher) = names.split_once(':').unwrap_or(("", names));
    let edition = details.split(',').find_map(|detail| detail.trim().strip_prefix("Edition: "));
    vec![
        (Column::Place, place),
        (Column::Publisher, publisher),
        (Column::Year, date),
        (Column::Edition, edition.unwrap_or_default()),
    ]
}

/// Returns the pages of an article that has a first page, a last page or an article number: `45-67`, or `e123`.
pub fn page_range(row: &Row) -> Option<String> {
    let last = row.number(Column::LastPage);
    let first = row.number(Column::FirstPage).or(last.clone()).or_else(|| row.number(Column::ArticleNumber))?;
    let counted = || Some(count(&first)?.checked_add(count(&row.number(Column::Pages)?)?.checked_sub(1)?)?.to_string());
    let has_first_page = row.known(Column::FirstPage).is_some();
    Some(match last.or_else(|| counted().filter(|_| has_first_page)) {
        Some(last) if last != first && !first.contains('-') => format!("{first}-{last}"),
        _ => first.replace('–', "-"),
    })
}

/// Writes out the last page of a range such as `117-55`.
pub fn unabridged(range: &str) -> String {
    let is_number = |page: &str| !page.is_empty() && page.bytes().all(|digit| digit.is_ascii_digit());
    match range.split_once('-') {
        Some((first, last)) if is_number(first) && is_number(last) && last.len() < first.len() => {
            format!("{first}-{}{last}", &first[..first.len() - last.len()])
        }
        _ => range.to_owned(),
    }
}
