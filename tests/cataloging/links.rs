//! Relations and bibliographies.

use super::*;

on_both_databases! {
    fn an_article_is_put_in_its_journal_and_a_stated_link_is_removed_for_good(library) {
        let records = [
            book("old", "", "Tide letters").kind("as").with("785 00$tOcean review$wnew"),
            book("new", "", "Ocean review").kind("as").with("780 00$tTide letters$wold"),
        ];
        let desk = Desk::open(library, &records);
        let (journal, article) = (desk.work("new"), desk.creates("work", json!({ "title": "Neap tides" })));
        let link = json!({ "fromId": article, "kind": "PART_OF", "toId": journal, "enumeration": "Vol. 2, no. 1, p. 45-67" });
        desk.change("relationAdd", link.clone());
        assert_eq!(desk.read(&journal, "relations.nodes.kind"), ["HAS_PART", "PRECEDED_BY"]);
        assert!(desk.refusal("relationAdd", link).starts_with("CONFLICT"));
        assert!(desk.refusal("relationAdd", json!({ "fromId": article, "kind": "PART_OF", "toId": article })).starts_with("INVALID"));

        let removals = desk.read(&journal, "relations.nodes.id").iter().map(|id| desk.change("relationRemove", json!({ "id": id }))).collect::<Vec<_>>();
        let desk = desk.after_import(&Marc::file(&records.map(|record| record.year(2001))));
        assert_eq!(desk.read(&journal, "relations.totalCount"), ["0"]);
        removals.iter().for_each(|removal| _ = desk.undoes(removal));
        assert_eq!(desk.read(&journal, "relations.nodes.work.title"), ["Neap tides", "Tide letters"]);
        desk.close();
    }

    fn a_bibliography_is_added_to_ordered_and_pruned(library) {
        let citations = "citing,cited\nx,a\n";
        let desk = Desk::open(library, &[book("a", AUTHOR, "Tides"), book("b", AUTHOR, "Waves"), book("x", "", "Review")]).after_import(citations);
        let review = desk.work("x");
        desk.change("referenceAdd", json!({ "citingId": desk.edition("x"), "citedId": desk.edition("b") }));
        desk.change("referenceAdd", json!({ "citingId": review, "text": "A lost pamphlet" }));
        assert!(desk.refusal("referenceAdd", json!({ "citingId": review })).starts_with("INVALID"));

        let ids = desk.read(&review, "references.nodes.id");
        desk.change("bibliographyReorder", json!({ "workId": review, "referenceIds": [ids[2]] }));
        assert_eq!(desk.read(&review, "references.nodes.text"), ["A lost pamphlet", "a", "Marsh, Lena. Waves. 2000"]);
        let removal = desk.change("referenceRemove", json!({ "id": ids[0] }));
        let desk = desk.after_import(citations);
        assert_eq!(desk.read(&review, "cites.nodes.title"), ["Waves"]);
        desk.undoes(&removal);
        assert_eq!(desk.read(&review, "references.nodes.id"), [2, 0, 1].map(|place| ids[place].clone()));
        desk.close();
    }
}
