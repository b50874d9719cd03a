//! The columns that a table may have, and the headers by which each is known.

use stemma_model::text::fold;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Column {
    Id,
    Title,
    Subtitle,
    OriginalTitle,
    Author,
    Editor,
    Translator,
    Illustrator,
    Narrator,
    Contributor,
    Isbn,
    Issn,
    Doi,
    Lccn,
    Oclc,
    Year,
    OriginalYear,
    Publisher,
    Place,
    Edition,
    Language,
    OriginalLanguage,
    Pages,
    Type,
    Subjects,
    Genres,
    Dewey,
    Lcc,
    Series,
    SeriesNumber,
    Journal,
    Volume,
    Issue,
    Abstract,
    Notes,
    Url,
    /// Authors whose names are never separated by commas. They take the place of those in `Author`.
    AuthorFullName,
    /// The role of the first author.
    AuthorRole,
    SecondaryAuthor,
    /// The role of each name in `SecondaryAuthor`, in the same order.
    SecondaryAuthorRole,
    FirstPage,
    LastPage,
    ArticleNumber,
    /// An ISBN or an ISSN.
    StandardNumber,
    /// The place, publisher and date in one cell.
    PublicationStatement,
    /// The journal, date, volume, issue and pages in the National Library of Medicine's style.
    NlmCitation,
    Suppressed,
    Citing,
    Cited,
}

impl Column {
    /// Recognizes a header whatever its case, spacing, punctuation, plural or number: `ISBN-13`, `Author(s)`.
    pub fn from_header(header: &str) -> Option<Column> {
        let mut wanted = fold(header);
        wanted.retain(|letter| letter != ' ');
        let wanted = wanted.trim_end_matches(|letter: char| letter.is_ascii_digit());
        let is_wanted = |name: &str| {
            let letters = || name.bytes().filter(|&letter| letter != b' ');
            letters().eq(wanted.bytes()) || letters().chain(*b"s").eq(wanted.bytes())
        };
        HEADERS.iter().find(|(_, names)| names.split(", ").any(is_wanted)).map(|&(column, _)| column)
    }

    /// Names are part of a row's stored digest, so they must never change.
    pub fn name(self) -> &'static str {
        let (_, names) = HEADERS[self as usize];
        names.split_once(", ").map_or(names, |(first, _)| first)
    }
}

/// The headers of each column, in the order of the enum. The first header is the column's name.
pub const HEADERS: [(Column, &str); Column::Cited as usize + 1] = [
    (Column::Id, "id, record id, record number, record no, control number, bib id, book id, local id, biblionumber"),
    (
        Column::Title,
        "title, book title, article title, document title, main title, title primary, primary title, titel, titre, titulo",
    ),
    (Column::Subtitle, "subtitle, untertitel, sous titre, subtitulo"),
    (Column::OriginalTitle, "original title, uniform title, work title"),
    (
        Column::Author,
        "author, author name, primary author, additional author, author text, creator, writer, autor, auteur",
    ),
    (Column::Editor, "editor, edited by, book editor, authors secondary"),
    (Column::Translator, "translator, translated by"),
    (Column::Illustrator, "illustrator, illustrated by"),
    (Column::Narrator, "narrator, read by"),
    (Column::Contributor, "contributor"),
    (Column::Isbn, "isbn, eisbn, print isbn, online isbn, isbn number"),
    (Column::Issn, "issn, eissn, print issn, online issn, primary location source issn"),
    (Column::Doi, "doi"),
    (Column::Lccn, "lccn, lc control number"),
    (Column::Oclc, "oclc, oclc number, oclc no, ocn"),
    (
        Column::Year,
        "year, date, publication year, publication date, year published, date published, year of publication, \
         date of publication, published, published date, published year, publish date, pub year, pub date, \
         issued, jahr, annee, ano",
    ),
    (Column::OriginalYear, "original year, original date, original publication year, first published"),
    (
        Column::Publisher,
        "publisher, publisher name, imprint, book publisher, primary location source host organization name, \
         verlag, editeur",
    ),
    (Column::Place, "place, place of publication, publication place, place published, publisher place, city"),
    (Column::Edition, "edition, edition statement"),
    (
        Column::Language,
        "language, language code, lang, language of original document, article language, sprache, langue, idioma",
    ),
    (Column::OriginalLanguage, "original language, translated from"),
    (Column::Pages, "pages, page count, number of pages, num pages, no of pages, page range, pagination, extent"),
    (
        Column::Type,
        "type, format, item type, document type, material type, resource type, publication type, \
         reference type, doctype, binding",
    ),
    (
        Column::Subjects,
        "subject, subject heading, keyword, author keyword, index keyword, mesh term, \
         keywords display name, topic, tag",
    ),
    (Column::Genres, "genre"),
    (Column::Dewey, "dewey, dewey number, dewey decimal, ddc"),
    (Column::Lcc, "lcc, lc classification, lc call number"),
    (Column::Series, "series, series title, series name"),
    (Column::SeriesNumber, "series number, series no, series index, series volume, number in series"),
    (
        Column::Journal,
        "journal, journal title, journal name, container, container title, publication title, source title, venue, \
         journal book, periodical full, periodical abbrev, title secondary, primary location source display name",
    ),
    (Column::Volume, "volume, vol, biblio volume"),
    (Column::Issue, "issue, issue number, biblio issue"),
    (Column::Abstract, "abstract, abstract note, summary, description, synopsis"),
    (Column::Notes, "note, public note"),
    (Column::Url, "url, link, plink, primary location landing page url"),
    (Column::AuthorFullName, "author full name, authors primary, authorships author display name"),
    (Column::AuthorRole, "author role, primary author role"),
    (Column::SecondaryAuthor, "secondary author"),
    (Column::SecondaryAuthorRole, "secondary author role"),
    (Column::FirstPage, "first page, start page, page start, biblio first page"),
    (Column::LastPage, "last page, end page, page end, other pages, biblio last page"),
    (Column::ArticleNumber, "article number, art no"),
    (Column::StandardNumber, "standard number, issn isbn, isbn issn, isbn uid"),
    (Column::PublicationStatement, "publication statement"),
    (Column::NlmCitation, "nlm citation"),
    (Column::Suppressed, "suppressed, suppress, opac suppression, suppress in opac, suppress from discovery"),
    (Column::Citing, "citing, citing id, citing doi, citing work"),
    (Column::Cited, "cited, cited id, cited doi, cited work"),
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_column_is_known_by_its_own_name() {
        for (position, (column, _)) in HEADERS.into_iter().enumerate() {
            assert_eq!(column as usize, position);
            assert_eq!(Column::from_header(column.name()), Some(column));
        }
    }

    #[test]
    fn headers_are_known_in_any_case_and_spacing() {
        for (header, column) in [
            (" TITLE ", Some(Column::Title)),
            ("Author(s)", Some(Column::Author)),
            ("ISBN-13", Some(Column::Isbn)),
            ("language_code", Some(Column::Language)),
            ("PublicationYear", Some(Column::Year)),
            ("work_id", None),
            ("Cited by", None),
            ("2", None),
        ] {
            assert_eq!(Column::from_header(header), column, "{header}");
        }
    }
}
