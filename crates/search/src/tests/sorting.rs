//! Sort orders and cursors.

use super::catalog::{Catalog, book, books};
use crate::{BrowseList, Entry, Error, Filter, Hit, Limits, Result, Results, Side, Sort, Span, Window};

/// Reads a list to its end in pages of three, and checks its total.
fn read_all<T>(page_after: impl Fn(Option<&str>) -> Result<Window<T>>) -> Vec<T> {
    let mut items = Vec::new();
    let mut after = None;
    loop {
        let mut page = page_after(after.as_deref()).unwrap();
        items.append(&mut page.items);
        if !page.has_more {
            assert_eq!(page.total, items.len());
            return items;
        }
        after = page.cursors.pop();
    }
}

fn all_hits(results: &Results, sort: Sort) -> Vec<Hit> {
    read_all(|after| results.page(sort, 3, after))
}

fn browse_titles(catalog: &Catalog, after: Option<&str>) -> Result<Window<Entry>> {
    catalog.index.browse(
        (BrowseList::Titles, "", Side::After),
        crate::Span { after, ..crate::Span::first(3) },
        Limits::default(),
    )
}

#[test]
fn titles_file_as_a_library_files_them() {
    let catalog = Catalog::titled(&["The zebra", "Die trying", "Été", "Report 10", "Report 2", "Umbrellas"]);
    let filed = ["Die trying", "Été", "Report 2", "Report 10", "Umbrellas", "The zebra"];
    assert_eq!(catalog.titles(&all_hits(&catalog.search(""), Sort::Title)), filed);
    let browsed = read_all(|after| browse_titles(&catalog, after));
    assert_eq!(browsed.iter().map(|entry| catalog.label(entry.id)).collect::<Vec<_>>(), filed);
}

#[test]
fn a_hit_sorts_by_the_editions_that_matched_and_the_undated_come_last() {
    let catalog = Catalog::of(&[
        book("Marsh, Lena", "Harbors").year(1931),
        book("Marsh, Lena", "Harbors").year(2010),
        book("Okoro, Ada", "Guam").year(1990),
        book("Quill, Bo", "Undated").undated(),
    ]);
    let titles = |sort, filter| catalog.titles(&all_hits(&catalog.search_with("", filter), sort));
    assert_eq!(titles(Sort::Newest, Filter::default()), ["Harbors", "Guam", "Undated"]);
    assert_eq!(titles(Sort::Oldest, Filter::default()), ["Harbors", "Guam", "Undated"]);
    let until_2000 = Filter { years: (None, Some(2000)), ..Filter::default() };
    assert_eq!(titles(Sort::Newest, until_2000), ["Guam", "Harbors"]);
}

#[test]
fn paging_through_ties_skips_and_repeats_nothing() {
    let books = books(&["Birds", "Birds of Guam"].repeat(20)).into_iter().enumerate();
    let books = books.map(|(nth, book)| match nth % 3 {
        0 => book.year(1990),
        1 => book.year(2000),
        _ => book.undated(),
    });
    let catalog = Catalog::of(&books.collect::<Vec<_>>());
    let results = catalog.search("birds");
    let works = |hits: Vec<Hit>| hits.iter().map(|hit| hit.work).collect::<Vec<_>>();
    for sort in
        [Sort::Relevance, Sort::Title, Sort::Newest, Sort::Oldest, Sort::MostCited, Sort::Author, Sort::RecentlyAdded]
    {
        let paged = works(all_hits(&results, sort));
        assert_eq!(paged.len(), 40, "{sort:?}");
        assert_eq!(paged, works(results.page(sort, 100, None).unwrap().items), "{sort:?}");

        let cursors = results.page(sort, 100, None).unwrap().cursors;
        let last = |size| Span { from_end: true, ..Span::first(size) };
        for (span, offset, range) in [
            (last(3), 0, 37..40),
            (Span { before: Some(&cursors[20]), ..last(3) }, 0, 17..20),
            (Span { before: Some(&cursors[2]), ..last(3) }, 0, 0..2),
            (Span { after: Some(&cursors[4]), before: Some(&cursors[7]), ..Span::first(9) }, 0, 5..7),
            (Span::first(4), 12, 12..16),
            (Span::first(4), 38, 38..40),
            (Span::first(4), 1000, 40..40),
            (last(4), 4, 32..36),
        ] {
            let page = results.page_at(sort, span, offset).unwrap();
            assert_eq!((page.total, page.has_previous, page.has_next), (40, range.start > 0, range.end < 40));
            assert_eq!(works(page.hits), paged[range], "{sort:?} {span:?} {offset}");
        }
    }
}

#[test]
fn a_cursor_of_another_order_is_refused() {
    let catalog = Catalog::titled(&["Birds"]);
    let results = catalog.search("birds");
    let by_relevance = results.page(Sort::Relevance, 1, None).unwrap().cursors.remove(0);
    for after in [by_relevance.as_str(), "nonsense"] {
        let errors =
            [results.page(Sort::Title, 3, Some(after)).unwrap_err(), browse_titles(&catalog, Some(after)).unwrap_err()];
        for error in errors {
            assert!(matches!(&error, Error::Refused(message) if message.contains("cursor")), "{error}");
        }
    }
}

#[test]
fn hits_sort_by_author_and_by_the_day_they_were_added() {
    let catalog = Catalog::of(&[
        book("Okoro, Ada", "Guam").added("2024-05-02"),
        book("", "Almanac").added("2024-05-02"),
        book("Marsh, Lena", "Rivers").added("2023-01-01"),
        book("Marsh, Lena", "Harbors").added("2020-01-01"),
        book("Marsh, Lena", "Harbors").added("2024-06-01"),
    ]);
    let titles = |sort, filter| catalog.titles(&all_hits(&catalog.search_with("", filter), sort));
    assert_eq!(titles(Sort::Author, Filter::default()), ["Harbors", "Rivers", "Guam", "Almanac"]);
    assert_eq!(titles(Sort::RecentlyAdded, Filter::default()), ["Harbors", "Almanac", "Guam", "Rivers"]);
    let added = ("2023-01-01".parse().ok(), "2024-05-02".parse().ok());
    assert_eq!(titles(Sort::RecentlyAdded, Filter { added, ..Filter::default() }), ["Almanac", "Guam", "Rivers"]);
}
