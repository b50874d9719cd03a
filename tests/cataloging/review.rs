//! Evidence, the review queue, and measuring the grouping.

use super::*;

fn queue(desk: &Desk, path: &str) -> Vec<String> {
    desk.user().read("{ reviewQueue { nodes { reason works { id } } } }", &format!("reviewQueue.nodes.{path}"))
}

on_both_databases! {
    fn doubtful_pairs_wait_best_first_until_accepted_or_rejected(library) {
        let numbered = |number, title| book(number, "", title).with("020 ##$a080442957X");
        let records = [
            book("a", AUTHOR, "Tides :$bthe north"), book("b", AUTHOR, "Tides :$bsouthern shores"),
            numbered("c", "Waves :$bcalm"), numbered("d", "Waves :$bstorm"),
            book("e", AUTHOR, "Reefs.$nVolume 1"), book("f", AUTHOR, "Reefs.$nVolume 2"),
        ];
        let desk = Desk::open(library, &records);
        let [a, b, c, d] = ["a", "b", "c", "d"].map(|number| desk.work(number));
        assert_eq!(queue(&desk, "works.id"), [&c, &d, &a, &b].map(String::as_str));
        assert_eq!(queue(&desk, "reason")[1], "same title and author, but the subtitles differ");

        desk.change("workMerge", json!({ "ids": [d], "intoId": c }));
        let rejection = desk.change("workDistinguish", json!({ "ids": [a, b] }));
        let desk = desk.after_import(&Marc::file(&records.map(|record| record.year(2001))));
        assert!(queue(&desk, "reason").is_empty());
        desk.undoes(&rejection);
        assert_eq!(queue(&desk, "works.id"), [a, b]);
        desk.close();
    }
}

#[test]
fn each_edition_says_why_it_is_where_it_is() {
    let french = book("f", AUTHOR, "Marées").language("fre").with("240 10$aTides.$lFrench");
    let online = book("e", "", "Tides online").with("776 08$tTides$wa");
    let desk = Desk::open(Library::new(), &[book("a", AUTHOR, "Tides"), french, online, book("x", "", "Alone")]);
    let evidence = |number: &str| desk.read(&desk.edition(number), "evidence.description");
    assert_eq!(evidence("f"), ["same uniform title and author"]);
    assert_eq!(evidence("e"), ["one record links to the other"]);
    assert!(evidence("x").is_empty());
    assert_eq!(desk.read(&desk.edition("a"), "evidence.sharedWith.id"), [desk.edition("e"), desk.edition("f")]);
}

#[test]
fn the_grouping_is_measured_against_labels() {
    let library = Library::new();
    library.load(&[
        book("a", AUTHOR, "Tides"),
        book("b", AUTHOR, "Tides"),
        book("c", AUTHOR, "Tides"),
        book("d", AUTHOR, "Waves"),
    ]);
    let report = |labels: &str| {
        library.write("labels.csv", labels);
        library.run(&["evaluate", "--source", "test", "labels.csv"])
    };
    let groups = report("\u{feff}ID;Work\r\na;1\r\nb;1\r\nc;2\r\nd;2\r\nz;2\r\n").out;
    assert!(
        groups.contains("of which 1 are not")
            && groups.contains("Precision: 0.333")
            && groups.contains("Recall: 0.500"),
        "{groups}"
    );
    assert!(report("tag,a,b\n776,a,b\n776,a,d\n").out.contains("Recall: 0.500 (1 of 2"));
    assert!(report("number,label\na,1\n").messages.contains("`id` and `work`"));
    assert!(report("id,work\na,\n").messages.contains("line 2"));
}
