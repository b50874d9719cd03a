//! Pasting a bibliography.

use std::path::Path;

use super::*;
use crate::support::Ran;

on_both_databases! {
    fn entries_are_linked_proposed_or_left_to_link_themselves(library) {
        let desk = Desk::open(library, &[
            book("first", AUTHOR, "River birds :$ba guide").year(1990),
            book("second", AUTHOR, "River birds").year(2005),
            book("paper", "Okoro, Ada", "On neap tides").kind("ab").year(1980),
            book("numbered", "", "Harbors").with("020 ##$a080442957X"),
            book("x", "", "Review"),
        ]);
        let page = "Works Cited\nMarsh, Lena. River Birds: A\nGuide. Acme, 1990.\n———. River Birds. Acme, 1999.\n\
            Okoro, Ada. “On Neap Tides.” Ocean Review, 1995.\nNoir, Eva. Ports. Acme, 2001. ISBN 0-8044-2957-X.\nBlanc, Luc. Dunes. Acme, 2000.\n";
        let review = desk.work("x");
        let paste = desk.change("bibliographyPaste", json!({ "citingId": review, "text": page }));
        let read = |desk: &Desk, path: &str| desk.read(&review, &format!("references.nodes.{path}"));
        assert_eq!(read(&desk, "cited.title"), ["River birds", "River birds", "null", "Harbors", "null"]);
        assert_eq!(read(&desk, "citedInstance.year"), ["1990", "null", "null", "2000", "null"]);
        assert_eq!(read(&desk, "proposals.id"), [desk.work("paper")]);

        let accepted = desk.change("referenceUpdate", json!({ "id": read(&desk, "id")[2], "citedId": desk.work("paper") }));
        let desk = desk.after_import(&Marc::file(&[book("late", "Blanc, Luc", "Dunes")]));
        assert_eq!(read(&desk, "cited.title"), ["River birds", "River birds", "On neap tides", "Harbors", "Dunes"]);
        let refused = desk.change("referenceUpdate", json!({ "id": read(&desk, "id")[3] }));
        assert_eq!(read(&desk, "cited.title")[3], "null");
        [refused, accepted, paste].iter().for_each(|change| _ = desk.undoes(change));
        assert!(read(&desk, "id").is_empty());
        desk.close();
    }
}

/// A paper in APA, MLA or numbered style, wrapped as a PDF would. The file names no journal, so one stands in.
fn cite(style: usize, number: usize, paper: &csv::StringRecord) -> String {
    let (title, year) = (paper[1].trim_end_matches('.'), &paper[3]);
    let names: Vec<(String, &str)> = paper[2]
        .split("; ")
        .map(|name| name.rsplit_once(' ').map_or((String::new(), name), |(given, last)| (given.into(), last)))
        .collect();
    let initials = |given: &str| {
        given.split(' ').filter_map(|name| name.chars().next()).map(|it| format!("{it}.")).collect::<Vec<_>>().join(" ")
    };
    let all = |one: &dyn Fn(&str, &str) -> String| {
        names.iter().map(|(given, last)| one(given, last)).collect::<Vec<_>>().join(", ")
    };
    let entry = match style {
        0 => format!(
            "{} ({year}). {title}. IEEE Transactions on Visualization, 12(3), 45-67.",
            all(&|given, last| format!("{last}, {}", initials(given)))
        ),
        1 => format!(
            "{}, {}, et al. “{title}.” IEEE Transactions on Visualization, vol. 12, {year}, pp. 45-67.",
            names[0].1, names[0].0
        ),
        _ => format!(
            "[{number}] {}, \"{title},\" IEEE Trans. Vis., vol. 12, pp. 45-67, {year}.",
            all(&|given, last| format!("{} {last}", initials(given)))
        ),
    };
    entry.split(' ').fold(String::new(), |page, word| {
        let is_full = page.rsplit('\n').next().unwrap().len() + word.len() > 70;
        if page.is_empty() { word.into() } else { format!("{page}{}{word}", if is_full { '\n' } else { ' ' }) }
    })
}

#[test]
#[ignore = "reads ../shared/data"]
fn shared_data_papers_are_found_from_bibliographies_in_three_styles() {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data/citations/papers.csv");
    let papers: Vec<csv::StringRecord> = csv::Reader::from_path(&file).unwrap().records().map(Result::unwrap).collect();
    let library = Library::new();
    assert_eq!(Ran::of(library.command(["import"]).arg(&file)).status, 0);
    let desk = Desk::open(library, &[]);
    let citing = desk.creates("work", json!({ "title": "A survey" }));
    let letters = |text: &str| text.replace(|it: char| !it.is_ascii_alphanumeric(), "");
    let sample: Vec<_> = papers.iter().filter(|paper| !paper[2].is_empty()).step_by(5).collect();
    for (style, name) in ["APA", "MLA", "numbered"].iter().enumerate() {
        let (mut right, mut wrong) = (0, 0);
        for papers in sample.chunks(50) {
            let page: Vec<String> =
                papers.iter().enumerate().map(|(place, paper)| cite(style, place + 1, paper)).collect();
            let input = json!({ "citingId": citing, "text": page.join("\n"), "dryRun": true });
            let pasted = desk.does(
                "bibliographyPaste",
                input,
                "references { text cited { instances { nodes { identifiers { value } } } } }",
            );
            for reference in pasted["references"].as_array().unwrap().iter().filter(|it| !it["cited"].is_null()) {
                let (text, dois) =
                    (letters(&one(reference, "text")), at(reference, "cited.instances.nodes.identifiers.value"));
                let mut meant = papers.iter().zip(&page).filter(|(_, entry)| letters(entry).ends_with(&text));
                *if meant.any(|(paper, _)| dois.contains(&paper[0].to_lowercase())) {
                    &mut right
                } else {
                    &mut wrong
                } += 1;
            }
        }
        println!("{name}: {right} of {} linked rightly, {wrong} wrongly", sample.len());
        assert!(right * 100 >= sample.len() * 95 && wrong * 100 < sample.len(), "{name}: {right} right, {wrong} wrong");
    }
}

#[test]
fn a_namesake_a_journal_and_a_companion_are_not_taken_for_the_book() {
    let desk = Desk::open(Library::new(), &[book("a", AUTHOR, "Harbors").year(1990), book("x", "", "Review")]);
    for entry in [
        "Marsh, Tom. Harbors. Acme, 1990.",
        "Marsh, K. (2015). Harbors. Acme.",
        "Marsh, Lena. \"Harbors.\" Sea Review, vol. 3, 1990.",
        "Marsh, L. (1990). Ports of call. Harbors, 3(2), 1-9.",
        "Marsh, Lena. Harbors: The Graphic Novel. Acme, 2020.",
        "Noir, Eva. Review of Marsh, Harbors. Mind 3 (1990): 59-89.",
    ] {
        let pasted = desk.does(
            "bibliographyPaste",
            json!({ "citingId": desk.work("x"), "text": entry }),
            "references { cited { id } }",
        );
        assert_eq!(at(&pasted, "references.cited.id"), ["null"], "{entry}");
    }
}
