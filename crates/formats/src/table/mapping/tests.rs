use proptest::prelude::*;

use super::Column::*;
use super::*;
use stemma_model::link::RelationKind;

fn described(cells: &[(Column, &str)]) -> (Description, Vec<String>) {
    let mut warnings = Vec::new();
    let cells =
        [cells, &[(Title, "Harbors")][..usize::from(cells.iter().all(|(column, _)| *column != Title))]].concat();
    (describe(&cells, &mut warnings).unwrap(), warnings)
}

fn numbers(description: &Description) -> Vec<(&str, bool)> {
    description.edition.identifiers.iter().map(|identifier| (identifier.value.as_str(), identifier.valid)).collect()
}

#[test]
fn an_isbn_is_restored_where_its_check_digit_proves_it() {
    for (cell, warned) in [("306406152", 1), ("306406152.0", 1), ("=\"0306406152\"", 0), ("9.780306406157E+12", 0)] {
        let (description, warnings) = described(&[(Isbn, cell)]);
        assert_eq!((numbers(&description), warnings.len()), (vec![("9780306406157", true)], warned), "{cell}");
    }
    let (description, warnings) = described(&[(Isbn, "306406153")]);
    assert_eq!(numbers(&description), [("306406153", false)]);
    assert_eq!(warnings, ["column isbn has \"306406153\", which is no valid ISBN and is kept as mistyped"]);
}

#[test]
fn a_rounded_isbn_is_a_warning_and_no_number() {
    for cell in ["9.78044E+12", "9,78044E+12", "9.78030640616e+12"] {
        let (description, warnings) = described(&[(Isbn, cell)]);
        assert_eq!(numbers(&description), []);
        assert_eq!(warnings, [format!("column isbn has {cell}, which a spreadsheet has rounded, and is left out")]);
    }
    let (description, warnings) = described(&[(Isbn, "0306406152"), (Isbn, "9.78030640616e+12")]);
    assert_eq!((numbers(&description), warnings), (vec![("9780306406157", true)], vec![]));
}

#[test]
fn a_cell_may_list_several_numbers() {
    for cell in ["0306406152; 080442957X", "0306406152 080442957X", "[0306406152, 0 8044 2957 X]"] {
        assert_eq!(numbers(&described(&[(Isbn, cell)]).0), [("9780306406157", true), ("9780804429573", true)]);
    }
}

#[test]
fn years_are_read_as_spreadsheets_write_them() {
    for (cell, year) in [("2008.0", 2008), ("-750.0", -750), ("-1750", -1750), ("2003-05", 2003), ("5/4/1972", 1972)] {
        let date = described(&[(Year, cell)]).0.edition.date().cloned().unwrap();
        assert_eq!((date.earliest, date.latest), (Some(year), Some(year)), "{cell}");
    }
    assert_eq!(described(&[(Year, "soon")]).1, ["column year has \"soon\", which gives no year"]);
}

#[test]
fn a_title_is_kept_whole_but_for_catalog_punctuation() {
    let title = |cell| described(&[(Title, cell)]).0.edition.titles.remove(0);
    assert_eq!(title("Salt, \"stone\"\nand sea: a life").main, "Salt, \"stone\"\nand sea: a life");
    let novel = title("Harbors : a novel.");
    assert_eq!((novel.main.as_str(), novel.subtitle.as_deref()), ("Harbors", Some("a novel")));
    assert_eq!(describe(&[(Title, " "), (Author, "Ada Okoro")], &mut Vec::new()).unwrap_err(), "column title is empty");
}

#[test]
fn a_series_comes_from_its_column_or_from_the_end_of_the_title() {
    for cells in [
        &[(Title, "The storm (Harbor tales, #2)")][..],
        &[(Title, "The storm (Harbor tales #2; Sea stories, #9)")],
        &[(Title, "The storm"), (Series, "Harbor tales"), (SeriesNumber, "2.0")],
    ] {
        let (description, _) = described(cells);
        let link = &description.links[0];
        assert_eq!(description.edition.titles[0].main, "The storm");
        assert_eq!((link.kind, link.enumeration.as_deref()), (RelationKind::InSeries, Some("2")));
        assert_eq!(link.series.as_ref().unwrap().label, "Harbor tales");
    }
}

#[test]
fn an_article_is_part_of_its_journal_which_has_the_issn() {
    let cells =
        [(Journal, "Tides"), (Issn, "3178471"), (Doi, "10.1000/A"), (Volume, "12"), (Issue, "3"), (Pages, "45--67")];
    let (description, _) = described(&cells);
    let link = &description.links[0];
    assert_eq!((link.kind, link.label.as_str()), (RelationKind::PartOf, "Tides"));
    assert_eq!(link.enumeration.as_deref(), Some("Vol. 12, no. 3, p. 45-67"));
    assert_eq!(link.target.identifiers[0].value, "0317-8471");
    assert_eq!(numbers(&description), [("10.1000/a", true)]);
    assert_eq!((description.edition.formats, description.edition.page_count), (vec![Format::Article], Some(23)));
}

#[test]
fn the_volumes_of_a_book_differ_in_title() {
    assert_eq!(described(&[(Volume, "2")]).0.edition.titles[0].display(), "Harbors. Vol. 2");
}

#[test]
fn a_translation_leads_to_its_original() {
    let cells = [(OriginalTitle, "Les ports"), (Author, "Okoro, Ada"), (Translator, "Okoro, Ada"), (Language, "en-US")];
    let (description, _) = described(&cells);
    assert!(description.is_translation);
    assert_eq!(description.work.languages, ["eng"]);
    assert_eq!(description.work.contributions[0].roles, [Term::Coded("aut".into()), Term::Coded("trl".into())]);
    let target = &description.links[0].target;
    assert_eq!((target.author.as_deref(), target.title.as_deref()), (Some("Okoro, Ada"), Some("Les ports")));
}

#[test]
fn subjects_are_split_into_terms_and_subdivisions() {
    for (cell, labels) in [
        ("Rivers--Guam; Cooking, Fish", &["Rivers -- Guam", "Cooking, Fish"][..]),
        ("rivers, tides", &["rivers", "tides"]),
        ("Cooking, French", &["Cooking, French"]),
    ] {
        let (description, _) = described(&[(Subjects, cell)]);
        assert_eq!(description.work.subjects.iter().map(Heading::full_label).collect::<Vec<_>>(), labels);
    }
}

#[test]
fn what_cannot_be_read_is_named() {
    let (description, warnings) =
        described(&[(Type, "Scroll"), (Language, "Elvish"), (Url, "ask"), (Publisher, "[s.n.]")]);
    assert_eq!((description.edition.formats, description.edition.provisions), (vec![Format::Book], vec![]));
    for text in ["Scroll", "Elvish", "ask"] {
        assert!(warnings.iter().any(|warning| warning.contains(text)), "{text}");
    }
}

proptest! {
    #[test]
    fn any_row_is_described_or_rejected(cells in prop::collection::vec((
        prop::sample::select(column::HEADERS.map(|(column, _)| column).to_vec()),
        "([0-9]{1,10}|[-.,;:()#= \"é\n]|E\\+| and | : | \\(|Jr|ed|[A-Z][a-z]{0,4}|\\PC){0,10}",
    ), 0..40)) {
        let cells: Vec<_> = cells.iter().map(|(column, cell)| (*column, cell.as_str())).collect();
        if let Ok(description) = describe(&cells, &mut Vec::new()) {
            prop_assert!(!description.edition.titles[0].main.is_empty());
            prop_assert!(description.headings().all(|heading| heading.transcribed && !heading.label.is_empty()));
        }
    }
}

#[test]
fn a_page_count_is_read_however_a_spreadsheet_writes_it() {
    for cell in ["1200", "1200.0", "1,200", "1.200", "1 200", "1.20E+03", "１２００"] {
        assert_eq!(described(&[(Pages, cell)]).0.edition.page_count, Some(1200), "{cell}");
    }
    for cell in ["NaN", "#DIV/0!"] {
        assert_eq!(described(&[(Pages, cell)]).0.edition.extent, None);
    }
}
