//! Tests relations and bibliographies.

use super::*;

on_both_databases! {
    fn an_article_is_put_in_its_journal_and_a_stated_link_is_removed_for_good(library) {
        let records = [
            book("old", "", "Tide letters").kind("as").with("785 00$tOcean review$wnew"),
            book("new", "", "Ocean review").kind("as").with("780 00$tTide letters$wold"),
        ];
        let cataloger = Cataloger::sign_in(library, &records);
        let (journal, article) = (cataloger.work("new"), cataloger.create("work", json!({ "title": "Neap tides" })));
        let link = json!({ "fromId": article, "kind": "PART_OF", "toId": journal, "enumeration": "Vol. 2, no. 1, p. 45-67" });
        cataloger.change("relationAdd", link.clone());
        assert_eq!(cataloger.read(&journal, "relations.nodes.kind"), ["HAS_PART", "PRECEDED_BY"]);
        assert!(cataloger.refusal("relationAdd", link).starts_with("CONFLICT"));
        assert!(cataloger.refusal("relationAdd", json!({ "fromId": article, "kind": "PART_OF", "toId": article })).starts_with("INVALID"));

        let removals = cataloger.read(&journal, "relations.nodes.id").iter().map(|id| cataloger.change("relationRemove", json!({ "id": id }))).collect::<Vec<_>>();
        let cataloger = cataloger.after_import(&Marc::file(&records.map(|record| record.year(2001))));
        assert_eq!(cataloger.read(&journal, "relations.totalCount"), ["0"]);
        for removal in &removals {
            cataloger.undo(removal);
        }
        assert_eq!(cataloger.read(&journal, "relations.nodes.work.title"), ["Neap tides", "Tide letters"]);
        cataloger.stop_and_check();
    }

    fn a_bibliography_is_added_to_ordered_and_pruned(library) {
        let citations = "citing,cited\nx,a\n";
        let cataloger = Cataloger::sign_in(library, &[book("a", AUTHOR, "Tides"), book("b", AUTHOR, "Waves"), book("x", "", "Review")]).after_import(citations);
        let review = cataloger.work("x");
        cataloger.change("referenceAdd", json!({ "citingId": cataloger.edition("x"), "citedId": cataloger.edition("b") }));
        cataloger.change("referenceAdd", json!({ "citingId": review, "text": "A lost pamphlet" }));
        assert!(cataloger.refusal("referenceAdd", json!({ "citingId": review })).starts_with("INVALID"));

        let ids = cataloger.read(&review, "references.nodes.id");
        cataloger.change("bibliographyReorder", json!({ "workId": review, "referenceIds": [ids[2]] }));
        assert_eq!(cataloger.read(&review, "references.nodes.text"), ["A lost pamphlet", "a", "Marsh, Lena. Waves. 2000"]);
        let removal = cataloger.change("referenceRemove", json!({ "id": ids[0] }));
        let cataloger = cataloger.after_import(citations);
        assert_eq!(cataloger.read(&review, "cites.nodes.title"), ["Waves"]);
        cataloger.undo(&removal);
        assert_eq!(cataloger.read(&review, "references.nodes.id"), [2, 0, 1].map(|place| ids[place].clone()));
        cataloger.stop_and_check();
    }
}
