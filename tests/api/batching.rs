//! Tests that the number of SQL statements for a page does not grow with its size.

use crate::support::{Marc, book};

/// Returns records for sixty works that differ in how many editions, contributors and subjects they have.
fn varied() -> Vec<Marc> {
    let edition = |work: usize, edition: usize| {
        let record = book(&format!("b{work}-{edition}"), &format!("Author{work}, Ann"), &format!("Title {work}"))
            .language(if edition == 2 { "fre" } else { "eng" })
            .with(&format!("260 ##$aLondon :$bPress {work} {edition},$c2000."))
            .with(&format!("830 #0$aSeries {work}."));
        (0..work % 4).fold(record, |record, it| {
            record.with(&format!("650 #0$aTopic {work} {it}$zGuam.")).with(&format!("700 1#$aEditor{work}x{it}, Ed."))
        })
    };
    (0..60).flat_map(|work| (0..=work % 3).map(move |it| edition(work, it))).collect()
}

on_both_databases! {
    fn a_page_of_50_costs_as_many_statements_as_a_page_of_5(library) {
        library.load(&varied());
        let server = library.serve();
        for (fields, statements) in [
            ("title", 1),
            ("contributions { agent { name } } subjects { label } hub { title } instances { nodes { title } }", 2),
            ("instances { edges { node { publication { publishers { name } } series { series { title } } work { title } } } }", 3),
            ("subjects { broader { label narrower { nodes { label } } } } relations { nodes { series { title } } }", 3),
            ("contributions { agent { works { nodes { subjects { label } } } } }", 4),
            ("instances { nodes { sourceRecords { versions { syntax } } } }", 4),
        ] {
            let cost = |first: u32| server.cost(&format!("{{ works(first: {first}) {{ nodes {{ {fields} }} }} }}"))["statements"].as_u64().unwrap();
            assert_eq!(cost(50), cost(5), "{fields}");
            assert!((1..=statements).contains(&cost(50)), "{fields}: {}", cost(50));
        }
    }
}
