//! Tests MARC authority records.

use crate::support::{Library, Marc, at, book};

fn authority(number: &str, fields: &[&str]) -> Marc {
    fields.iter().fold(book(number, "", "").kind("z "), |record, field| record.with(field))
}

fn authors(library: &Library) -> Vec<String> {
    let editions = library.serve().editions("work { contributions { agent { name } } }");
    editions.values().flat_map(|edition| at(edition, "work.contributions.agent.name")).collect()
}

on_both_databases! {
    fn other_forms_of_a_name_join_agents_and_are_searchable_until_the_record_goes(library) {
        library.load(&[book("a", "Marsh, Lena,$d1920-", "Tides"), book("b", "Okoro, Ada", "Waves")]);
        // The authority record shares its control number with a book, as can happen in one system's export.
        let record = [authority("a", &["100 1#$aMarsh, Lena,$d1920-1999", "400 1#$aOkoro, Ada", "400 1#$aZweig, Helene"])];
        assert_eq!([library.load(&record), library.load(&record)], ["1 created", "1 unchanged"]);
        library.assert_sound();
        assert_eq!(authors(&library), ["Marsh, Lena, 1920-1999"; 2]);
        let found = library.serve().ask(r#"{ search(query: "zweig") { totalCount } works { totalCount nodes { contributions { agent { authorityUris } } } } }"#);
        assert_eq!([&found["search"]["totalCount"], &found["works"]["totalCount"]], [2, 2]);
        assert!(at(&found, "works.nodes.contributions.agent.authorityUris").is_empty());

        assert_eq!(library.load(&[authority("a", &[]).deleted()]), "1 updated");
        assert_eq!(authors(&library), ["Marsh, Lena, 1920-", "Okoro, Ada"]);
        library.assert_sound();
    }

    fn broader_terms_build_the_tree_and_a_shared_reference_joins_nothing(library) {
        library.load(&[
            authority("s1", &["150 ##$aGulls", "450 ##$aSeagulls", "450 ##$aMews", "550 ##$wg$aSea birds", "550 ##$aTerns"]),
            authority("s2", &["150 ##$aSea birds", "550 ##$wg$aBirds"]),
            authority("s3", &["150 ##$aStables", "450 ##$aMews"]),
            book("a", "", "Atlas").with("650 #0$aSeagulls.").with("650 #0$aStables.").with("650 #0$aMews."),
        ]);
        library.assert_sound();
        let work = library.serve().work("a", "subjects { label broader { label broader { label works(includeNarrower: true) { totalCount } } } }");
        assert_eq!(at(&work, "subjects.label"), ["Gulls", "Stables", "Mews"]);
        assert_eq!(at(&work, "subjects.broader.label"), ["Sea birds"]);
        assert_eq!(at(&work, "subjects.broader.broader.works.totalCount"), ["1"]);
    }
}
