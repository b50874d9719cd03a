//! `OR`, `NOT`, `-word`, `*` and citations in running text.

use super::catalog::{Catalog, book, hits};
use crate::{Error, Limits, Request};

#[test]
fn operators_choose_and_exclude() {
    let catalog = Catalog::titled(&["Jazz blues", "Jazz age", "Blues people", "Rock age", "Jazzmen"]);
    for (query, expected) in [
        ("jazz OR rock", &["Jazz age", "Jazz blues", "Rock age"][..]),
        ("age jazz OR people", &["Jazz age"]),
        ("(age jazz) OR people", &["Blues people", "Jazz age"]),
        ("jazz NOT blues", &["Jazz age"]),
        ("jazz -blues", &["Jazz age"]),
        ("blues -\"jazz blues\"", &["Blues people"]),
        ("age AND rock", &["Rock age"]),
        ("jaz* -ag*", &["Jazz blues", "Jazzmen"]),
        ("-jazz -age", &["Blues people", "Jazzmen"]),
    ] {
        let mut found = catalog.titles(&hits(&catalog.ask(query)));
        found.sort();
        assert_eq!(found, expected, "{query}");
    }
    let title = &catalog.highlights("jazzm* OR zither")[0];
    assert_eq!(&title.text[title.ranges[0].clone()], "Jazzmen");
}

#[test]
fn a_pasted_title_finds_itself_first_whatever_signs_it_has() {
    let titles = ["TO BE OR NOT TO BE", "Verbs in -ize and -ise", "NOT WITHOUT LAUGHTER", "M*A*S*H", "Sub*", "Subways"];
    let catalog = Catalog::titled(&[&titles[..], &["Laughter", "Verbs in Latin and Greek", "To be"]].concat());
    for title in titles {
        assert_eq!(catalog.find(title)[0], title);
    }
}

#[test]
fn many_short_prefixes_are_past_the_limit() {
    let request = Request { query: "a* b* c* d* e*".into(), ..Request::default() };
    assert!(matches!(Catalog::titled(&["Ab"]).index.search(request, Limits::default()), Err(Error::LimitExceeded(_))));
}

#[test]
fn an_author_and_a_year_find_that_work_first() {
    let catalog = Catalog::of(&[
        book("Quill, Bo", "Okoro in 1997").note("With Lind et al.").year(1997),
        book("Okoro, Ada", "Earlier").year(1990),
        book("Okoro, Ada", "Harbors").contributor("Lind, Tomas").year(1997),
    ]);
    for query in ["Okoro et al. 1997", "(Okoro & Lind, 1997a)", "Okoro (1997)", "okoro 1997"] {
        assert_eq!(catalog.find(query)[0], "Harbors", "{query}");
    }
}
