//! Tests evidence, the review queue, and measuring the grouping.

use super::*;

fn queue(cataloger: &Cataloger, path: &str) -> Vec<String> {
    cataloger.user().read(
        "{ reviewQueue(kind: SAME_WORK) { nodes { reason works { id } } } }",
        &format!("reviewQueue.nodes.{path}"),
    )
}

on_both_databases! {
    fn doubtful_pairs_wait_best_first_until_accepted_or_rejected(library) {
        let numbered = |number, title| book(number, "", title).with("020 ##$a080442957X");
        let records = [
            book("a", AUTHOR, "Tides :$bthe north"), book("b", AUTHOR, "Tides :$bsouthern shores"),
            numbered("c", "Waves :$bcalm"), numbered("d", "Waves :$bstorm"),
            book("e", AUTHOR, "Reefs.$nVolume 1"), book("f", AUTHOR, "Reefs.$nVolume 2"),
        ];
        let cataloger = Cataloger::sign_in(library, &records);
        let [a, b, c, d] = ["a", "b", "c", "d"].map(|number| cataloger.work(number));
        assert_eq!(queue(&cataloger, "works.id"), [&c, &d, &a, &b].map(String::as_str));
        assert_eq!(queue(&cataloger, "reason")[1], "same title and author, but the subtitles differ");

        cataloger.change("workMerge", json!({ "ids": [d], "intoId": c }));
        let rejection = cataloger.change("workDistinguish", json!({ "ids": [a, b] }));
        let cataloger = cataloger.after_import(&Marc::file(&records.map(|record| record.year(2001))));
        assert!(queue(&cataloger, "reason").is_empty());
        cataloger.undo(&rejection);
        assert_eq!(queue(&cataloger, "works.id"), [a, b]);
        cataloger.stop_and_check();
    }

    fn proposals_are_decided_together_and_only_once(library) {
        let records = [
            book("a", AUTHOR, "Tides :$bthe north"), book("b", AUTHOR, "Tides :$bsouthern shores"),
            book("c", AUTHOR, "Waves :$bcalm days"), book("d", AUTHOR, "Waves :$bwinter storms").with("020 ##$a0804429571"),
        ];
        let cataloger = Cataloger::sign_in(library, &records);
        let read = |query: &str, path: &str| cataloger.user().read(query, path);
        let proposals = || read("{ reviewQueue(kind: SAME_WORK) { nodes { proposalId } } }", "reviewQueue.nodes.proposalId");
        let ids = proposals();
        assert_eq!(read("{ reviewCounts { count } }", "reviewCounts.count"), ["2"]);

        let kept = cataloger.work("b");
        let change = cataloger.change("proposalsAccept", json!({ "ids": ids, "keepIds": [kept] }));
        assert_eq!([cataloger.work("a"), cataloger.work("c")], [kept, cataloger.work("d")]);
        assert!(cataloger.refusal("proposalsReject", json!({ "ids": [ids[0]] })).starts_with("CONFLICT"));
        cataloger.undo(&change);
        assert_eq!(proposals(), ids);

        let mistyped = read("{ worklist(list: BAD_NUMBERS) { nodes { instance { id } } } }", "worklist.nodes.instance.id");
        assert_eq!(mistyped, [cataloger.edition("d")]);
        assert_eq!(read("{ worklist(list: NO_COPY) { totalCount } }", "worklist.totalCount"), ["4"]);
        cataloger.stop_and_check();
    }
}

#[test]
fn each_edition_says_why_it_is_where_it_is() {
    let french = book("f", AUTHOR, "Marées").language("fre").with("240 10$aTides.$lFrench");
    let online = book("e", "", "Tides online").with("776 08$tTides$wa");
    let cataloger =
        Cataloger::sign_in(Library::new(), &[book("a", AUTHOR, "Tides"), french, online, book("x", "", "Alone")]);
    let evidence = |number: &str| cataloger.read(&cataloger.edition(number), "evidence.description");
    assert_eq!(evidence("f"), ["same uniform title and author"]);
    assert_eq!(evidence("e"), ["one record links to the other"]);
    assert!(evidence("x").is_empty());
    assert_eq!(
        cataloger.read(&cataloger.edition("a"), "evidence.sharedWith.id"),
        [cataloger.edition("e"), cataloger.edition("f")]
    );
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
