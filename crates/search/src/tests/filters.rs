//! Filters and facets.

use super::catalog::{Catalog, book, total};
use crate::{Facet, FacetValue, Filter, Mode, Request};
use stemma_model::codes::Format;
use stemma_model::description::ClassScheme;
use stemma_model::shelving::Shelving;

/// Returns a novel in two English editions and two of one French translation, and two other books.
fn catalog() -> Catalog {
    let french = |year| book("Marsh, Lena", "Les ports").translation_of("Harbors", "fre").year(year);
    Catalog::of(&[
        book("Marsh, Lena", "Harbors").year(1931).publisher("Heron Press").pages(120).subject("Rivers").genre("Novels"),
        book("Marsh, Lena", "Harbors").year(1990).pages(300).contributor("Quill, Bo").online(),
        french(1950).audience("Adult").class(ClassScheme::Lcc, "PQ2600"),
        french(1960),
        book("Okoro, Ada", "Guam")
            .year(1990)
            .subject("Rivers -- Guam -- 20th century")
            .class(ClassScheme::Ddc, "551.48")
            .series("Field guides"),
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
        (Facet::Topic, FacetValue::Label(label)) => filter.topics = Some(vec![label.clone()]),
        (Facet::SubjectPlace, FacetValue::Label(label)) => filter.subject_places = Some(vec![label.clone()]),
        (Facet::Period, FacetValue::Label(label)) => filter.periods = Some(vec![label.clone()]),
        (Facet::Audience, FacetValue::Label(label)) => filter.audiences = Some(vec![label.clone()]),
        (_, FacetValue::Class(initial)) => filter.class_prefixes = Some(vec![initial.to_string()]),
        (_, FacetValue::Online) => filter.online = Some(true),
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
    let search = |query: &str, filter| {
        catalog.run(Request { query: query.into(), filter, mode: Mode::MostWords, ..Request::default() })
    };
    for facet in [
        Language,
        Format,
        Agent,
        Subject,
        Genre,
        Publisher,
        Series,
        Year,
        Topic,
        SubjectPlace,
        Period,
        Audience,
        Class,
        Online,
    ] {
        let mut checked = 0;
        for query in ["", "rivres", "why do rivers and harbors silt up"] {
            for filter in &filters {
                let results = search(query, filter.clone());
                for (value, count) in results.facet(facet, 10, &Shelving::default()).unwrap() {
                    let narrowed = search(query, choose(filter.clone(), facet, &value));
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

#[test]
fn the_parts_of_headings_are_counted_as_topics_places_and_periods() {
    let catalog = Catalog::of(&[
        book("", "One").subject("Music -- Oregon -- Portland -- History -- 20th century -- Periodicals"),
        book("", "Two").subject("Music -- Instruction and study -- Oregon -- Juvenile literature").subject("MUSIC."),
        book("", "Three").place("Portland (Or.)").subject("World War, 1939-1945").subject("Music"),
    ]);
    let counted = |facet| {
        let counts = catalog.search("").facet(facet, 10, &Shelving::default()).unwrap().into_iter();
        let mut lines: Vec<_> = counts.map(|(value, count)| (count, value)).collect();
        lines.sort_by_key(|line| format!("{line:?}"));
        lines
    };
    let labeled =
        |values: &[(usize, &str)]| Vec::from_iter(values.iter().map(|it| (it.0, FacetValue::Label(it.1.into()))));
    let topics = [(1, "History"), (1, "Instruction and study"), (1, "World War, 1939-1945"), (3, "Music")];
    assert_eq!(counted(Facet::Topic), labeled(&topics));
    assert_eq!(counted(Facet::SubjectPlace), labeled(&[(1, "Portland (Or.)"), (1, "Portland"), (2, "Oregon")]));
    assert_eq!(counted(Facet::Period), labeled(&[(1, "20th century")]));
    assert_eq!(counted(Facet::Audience), labeled(&[(1, "Juvenile")]));
}

#[test]
fn a_subdivision_counts_as_what_most_records_code_it() {
    let catalog = Catalog::of(&[
        book("", "One").subject("Geology -- Sisters -- Cretaceous").coded_place("Sisters").coded_period("Cretaceous"),
        book("", "Two").subject("Geology -- Research").coded_place("Research"),
        book("", "Three").subject("Geology -- Research").coded_place("Fossil"),
    ]);
    let counted = |facet| catalog.search("").facet(facet, 10, &Shelving::default()).unwrap();
    let label = |text: &str| FacetValue::Label(text.into());
    assert_eq!(counted(Facet::Topic), [(label("Geology"), 3), (label("Research"), 2)]);
    for (facet, text) in [(Facet::SubjectPlace, "Sisters"), (Facet::Period, "Cretaceous")] {
        assert_eq!(counted(facet), [(label(text), 1)]);
        assert_eq!(total(&catalog.search_with("", choose(Filter::default(), facet, &label(text)))), 1);
    }
}

#[test]
fn a_histogram_of_years_cuts_nothing_off() {
    let mut books: Vec<_> = (1801..=2000).map(|year| book("", &format!("Annual {year}")).year(year)).collect();
    books.extend([book("", "Annual 1801").year(1802), book("", "Psalter").year(1457), book("", "Leaves").undated()]);
    let catalog = Catalog::of(&books);
    let histogram =
        catalog.search_with("", Filter { years: (Some(1990), None), ..Filter::default() }).years(None).unwrap();
    assert_eq!((histogram.width, histogram.buckets[0].from, histogram.undated), (10, 1450, 1));
    assert_eq!(histogram.buckets.iter().map(|bucket| bucket.count).sum::<usize>(), 201);
    for bucket in histogram.buckets {
        let filter = Filter { years: (Some(bucket.from), Some(bucket.to)), ..Filter::default() };
        assert_eq!(total(&catalog.search_with("", filter)), bucket.count);
    }
    assert_eq!(catalog.search("").years(Some(1)).unwrap().buckets.len(), 201);
}
