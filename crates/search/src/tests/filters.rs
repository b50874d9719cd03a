//! Filters and facets.

use super::catalog::{Catalog, book, total};
use crate::{Facet, FacetValue, Filter};
use stemma_model::codes::Format;
use stemma_model::shelving::Shelving;

/// Returns a novel in two English editions and two of one French translation, and two other books.
fn catalog() -> Catalog {
    let french = |year| book("Marsh, Lena", "Les ports").translation_of("Harbors", "fre").year(year);
    Catalog::of(&[
        book("Marsh, Lena", "Harbors").year(1931).publisher("Heron Press").pages(120).subject("Rivers").genre("Novels"),
        book("Marsh, Lena", "Harbors").year(1990).pages(300).contributor("Quill, Bo").online(),
        french(1950),
        french(1960),
        book("Okoro, Ada", "Guam").year(1990).subject("Rivers -- Guam").series("Field guides"),
        book("Okoro, Ada", "Machines").format(Format::Audiobook),
    ])
}

fn in_french() -> Filter {
    Filter { languages: Some(vec!["fre".into()]), ..Filter::default() }
}

/// Returns the filter with the facet's own part set to one value.
fn choose(mut filter: Filter, facet: Facet, value: &FacetValue) -> Filter {
    match (facet, value) {
        (_, FacetValue::Language(code)) => filter.languages = Some(vec![code.clone()]),
        (_, FacetValue::Format(format)) => filter.formats = Some(vec![format.code().into()]),
        (_, FacetValue::Year(year)) => filter.years = (Some(*year), Some(*year)),
        (Facet::Agent, FacetValue::Heading(id)) => filter.agents = Some(vec![*id]),
        (Facet::Subject, FacetValue::Heading(id)) => filter.subjects = Some(vec![*id]),
        (Facet::Genre, FacetValue::Heading(id)) => filter.genres = Some(vec![*id]),
        (Facet::Publisher, FacetValue::Heading(id)) => filter.publishers = Some(vec![*id]),
        (Facet::Series, FacetValue::Heading(id)) => filter.series = Some(vec![*id]),
        _ => panic!("{facet:?} has the value {value:?}"),
    }
    filter
}

#[test]
fn all_parts_of_a_filter_hold_for_one_edition() {
    let catalog = catalog();
    for filter in [
        in_french(),
        Filter { online: Some(true), ..Filter::default() },
        Filter { pages: (Some(200), None), ..Filter::default() },
        Filter { agents: Some(vec![catalog.heading("Quill, Bo")]), ..Filter::default() },
    ] {
        assert_eq!(total(&catalog.search_with("", filter.clone())), 1, "{filter:?}");
        let until_1940 = Filter { years: (None, Some(1940)), ..filter.clone() };
        assert_eq!(total(&catalog.search_with("", until_1940)), 0, "{filter:?}");
    }
}

#[test]
fn every_count_is_the_total_that_choosing_its_value_gives() {
    use Facet::*;
    let catalog = catalog();
    let filters = [Filter::default(), in_french(), Filter { years: (Some(1955), None), ..Filter::default() }];
    for facet in [Language, Format, Agent, Subject, Genre, Publisher, Series, Year] {
        let mut checked = 0;
        for query in ["", "rivres"] {
            for filter in &filters {
                let results = catalog.search_with(query, filter.clone());
                for (value, count) in results.facet(facet, 10, &Shelving::default()).unwrap() {
                    let narrowed = catalog.search_with(query, choose(filter.clone(), facet, &value));
                    assert_eq!(total(&narrowed), count, "{query} {filter:?} {facet:?} {value:?}");
                    checked += 1;
                }
            }
        }
        assert!(checked > 0, "{facet:?}");
    }
}

#[test]
fn a_chosen_value_does_not_hide_the_others_of_its_facet() {
    let counts = catalog().search_with("", in_french()).facet(Facet::Language, 10, &Shelving::default()).unwrap();
    assert_eq!(counts, [(FacetValue::Language("eng".into()), 3), (FacetValue::Language("fre".into()), 1)]);
}
