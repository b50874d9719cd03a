//! Commits, digests, stale works, and queries across merged segments.

use std::sync::Arc;

use serde_json::json;

use crate::read::Query;
use crate::schema::TextField;
use crate::*;
use stemma_model::entity::{Document, Entity, Named};
use stemma_model::id::{Id, Kind};
use stemma_model::view::WorkViews;

fn id(kind: Kind, sequence: i64) -> Id {
    Id::new(kind, sequence)
}

/// Returns work `number`, by agent 1, with the editions `10 * number` and `10 * number + 1`.
fn work(number: i64, title: &str, author: &str) -> WorkViews {
    let work = id(Kind::Work, number);
    let agent = id(Kind::Agent, 1);
    let editions = [0, 1].map(|nth| id(Kind::Instance, 10 * number + nth));
    let titles = json!([{ "main": title }]);
    let description = json!({ "titles": titles, "contributions": [{ "agent": agent, "primary": true }] });
    let summaries = editions.map(|id| json!({ "id": id, "formats": ["book"] }));
    let mut documents = vec![
        (work, json!({ "description": description, "editions": summaries })),
        (agent, json!({ "preferred": { "kind": { "agent": "person" }, "label": author } })),
    ];
    documents
        .extend(editions.map(|id| (id, json!({ "work": work, "description": { "titles": titles }, "records": [] }))));
    let entity = |(id, document): (Id, serde_json::Value)| {
        (id, Arc::new(Entity::from_document(id, &document.to_string()).unwrap()))
    };
    WorkViews { works: vec![work], entities: documents.into_iter().map(entity).collect(), ..WorkViews::default() }
}

fn author(views: &WorkViews) -> (Id, &Named) {
    let agent = id(Kind::Agent, 1);
    (agent, Named::of(&views.entities[&agent]).unwrap())
}

/// Commits some works and their author, and returns the works that the author's name has made stale.
fn put(index: &Index, views: &WorkViews) -> Vec<Id> {
    let mut update = index.update().unwrap();
    let (agent, named) = author(views);
    let stale = update.put_named(agent, named).unwrap();
    put_works(&mut update, views);
    update.commit("7").unwrap();
    stale
}

fn put_works(update: &mut Update, views: &WorkViews) {
    for view in views.iter() {
        update.put_work(view).unwrap();
    }
}

fn empty() -> (tempfile::TempDir, Index) {
    let folder = tempfile::tempdir().unwrap();
    let index = Index::open(folder.path()).unwrap();
    (folder, index)
}

#[test]
fn a_commit_outlasts_the_process_and_a_dropped_update_leaves_nothing() {
    let (folder, index) = empty();
    assert_eq!(index.checkpoint().unwrap(), None);
    put(&index, &work(1, "Harbors", "Marsh, Lena"));
    index.update().unwrap().remove(id(Kind::Work, 1));
    drop(index);

    let index = Index::open(folder.path()).unwrap();
    assert_eq!(index.checkpoint().unwrap().as_deref(), Some("7"));
    assert_eq!(index.list(&List::Works, crate::Span::first(5)).unwrap().ids, [id(Kind::Work, 1)]);
}

#[test]
fn a_commit_that_was_cut_short_can_be_made_again() {
    let (folder, index) = empty();
    let mut update = index.update().unwrap();
    for views in (1..10).map(|number| work(number, "Harbors", "Marsh, Lena")) {
        put_works(&mut update, &views);
    }
    update.commit("7").unwrap();
    drop(index);
    let remove_one = || {
        let index = Index::open(folder.path()).unwrap();
        let mut update = index.update().unwrap();
        update.remove(id(Kind::Work, 1));
        update.commit("8").unwrap();
        index.list(&List::Works, crate::Span::first(20)).unwrap().ids.len()
    };

    // This file is written last, so putting it back leaves what a kill would.
    let list_of_segments = folder.path().join("meta.json");
    let before = std::fs::read(&list_of_segments).unwrap();
    assert_eq!(remove_one(), 8);
    std::fs::write(list_of_segments, before).unwrap();
    assert_eq!(remove_one(), 8);
}

#[test]
fn digests_follow_what_was_put_last() {
    let (_folder, index) = empty();
    let before = work(1, "Harbors", "Marsh, Lena");
    let after = work(1, "Harbours", "Marsh, Lena");
    put(&index, &before);
    let mut update = index.update().unwrap();
    for views in [&after, &before, &after] {
        put_works(&mut update, views);
    }
    update.commit("8").unwrap();

    let digest = |views: &WorkViews| work_digest(views.iter().next().unwrap());
    let (agent, named) = author(&after);
    let expected = [(id(Kind::Work, 1), digest(&after)), (agent, named_digest(agent, named))];
    assert_eq!(index.digests().unwrap(), expected.into_iter().collect());
    assert_ne!(digest(&before), digest(&after));
}

#[test]
fn only_a_changed_heading_makes_works_stale() {
    let (_folder, index) = empty();
    assert_eq!(put(&index, &work(1, "Harbors", "Marsh, Lena")), []);
    assert_eq!(put(&index, &work(2, "Rivers", "Marsh, Lena")), []);
    let mut stale = put(&index, &work(3, "Lakes", "Marsh, Lena T."));
    stale.sort();
    assert_eq!(stale, [id(Kind::Work, 1), id(Kind::Work, 2)]);
}

#[test]
fn a_work_that_was_read_while_its_heading_had_other_words_is_stale_once_they_change_back() {
    let (_folder, index) = empty();
    put(&index, &work(1, "Harbors", "Marsh, Lena"));
    let mut update = index.update().unwrap();
    put_works(&mut update, &work(2, "Rivers", "Marsh, Lena T."));
    update.commit("8").unwrap();

    assert_eq!(put(&index, &work(3, "Lakes", "Marsh, Lena")), [id(Kind::Work, 2)]);
}

#[test]
fn a_set_of_editions_from_outside_narrows_hits_and_facets() {
    let (_folder, index) = empty();
    put(&index, &work(1, "Harbors", "Marsh, Lena"));
    put(&index, &work(2, "Rivers", "Marsh, Lena"));
    let on_shelf = id(Kind::Instance, 21);
    let filter = Filter { editions: Some(Arc::new([on_shelf].into_iter().collect())), ..Filter::default() };
    let results =
        index.search(Request { query: "marsh".into(), filter, ..Request::default() }, Limits::default()).unwrap();

    let page = results.page(Sort::Relevance, 5, None).unwrap();
    assert_eq!((page.total, &page.items[0].editions[..]), (1, &[on_shelf][..]));
    assert_eq!(
        results.facet(Facet::Agent, 5, &Default::default()).unwrap(),
        [(FacetValue::Heading(id(Kind::Agent, 1)), 1)]
    );
}

/// Returns an index with enough commits for segments to merge. Some works are put twice, which leaves deleted
/// documents.
fn merged_and_edited(title_of: impl Fn(i64) -> String) -> (tempfile::TempDir, Index) {
    let (folder, index) = empty();
    for round in 0..12 {
        let mut update = index.update().unwrap();
        for number in (100 * round + 1..=100 * round + 100).chain([1 + 37 * round]) {
            let author = if number % 5 == 0 { "Harbor, Lena" } else { "Marsh, Lena" };
            put_works(&mut update, &work(number, &title_of(number), author));
        }
        update.commit("7").unwrap();
    }
    (folder, index)
}

#[test]
fn a_word_scores_the_same_in_the_whole_index_as_among_given_documents() {
    let (_folder, index) =
        merged_and_edited(|number| ["Harbor", "Rivers", "The old harbor"][number as usize % 3].into());
    let snapshot = index.snapshot();
    let word =
        Query::Term { word: "harbor".into(), fields: &TextField::ALL[..TextField::Stems as usize], boost_percent: 100 };
    let everything = snapshot.run(&Query::And(Vec::new()), None).unwrap();

    let found = snapshot.run(&word, None).unwrap();
    assert_eq!(found.len(), 2 * (1..=1_200).filter(|number| number % 3 != 1 || number % 5 == 0).count());
    assert_eq!(found, snapshot.run(&word, Some(&everything)).unwrap());

    let stems = Query::Stems { stems: vec!["harbor:".into()], boost_percent: 60 };
    let found = snapshot.run(&stems, None).unwrap();
    assert_eq!(found.len(), 1_600);
    assert_eq!(found, snapshot.run(&stems, Some(&everything)).unwrap());
}

#[test]
fn the_editions_of_a_work_are_one_hit_after_merges() {
    let (_folder, index) = merged_and_edited(|_| "Rivers".into());
    let results = index.search(Request { query: "rivers".into(), ..Request::default() }, Limits::default()).unwrap();
    let page = results.page(Sort::Relevance, 2_000, None).unwrap();
    assert_eq!(page.total, 1_200);
    assert!(page.items.iter().all(|hit| hit.editions.len() == 2));
}

#[test]
fn the_list_of_prominent_words_finds_what_the_dictionaries_do() {
    let words =
        ["harbor", "harbour", "habror", "harber", "arbor", "barbor", "harbo", "hbraor", "гавань", "гаавнь", "h"];
    let (_folder, index) = merged_and_edited(|number| words[number as usize % words.len()].into());
    let snapshot = index.snapshot();
    for word in words {
        let initial = word.chars().next().unwrap();
        let fields = [TextField::Titles, TextField::Agent, TextField::Subject];
        let expected = snapshot.fuzzy_terms(word, 1, initial..=initial, &fields).unwrap();
        assert_eq!(snapshot.prominent_fuzzy_terms(word).unwrap(), expected, "{word}");
    }
    assert_eq!(snapshot.prominent_fuzzy_terms("harbor").unwrap().len(), 5);
}

#[test]
fn only_a_short_search_for_known_words_is_quick() {
    let (_folder, index) = empty();
    put(&index, &work(1, "Harbors of QA276", "Marsh, Lena"));
    let request = |query: &str| Request { query: query.into(), ..Request::default() };
    assert!(index.is_quick(&request("harbors marsh"), Sort::Relevance).unwrap());

    assert!(!index.is_quick(&request("harbors"), Sort::Title).unwrap());
    for query in ["", "harbors marhs", "QA276", &"harbors ".repeat(20)] {
        assert!(!index.is_quick(&request(query), Sort::Relevance).unwrap(), "{query}");
    }
    let filter = Filter { classes: (Some("500".into()), None), ..Filter::default() };
    assert!(!index.is_quick(&Request { filter, ..request("harbors") }, Sort::Relevance).unwrap());
}

#[test]
fn the_words_of_a_suppressed_work_steer_no_public_search() {
    let (_folder, index) = empty();
    let mut update = index.update().unwrap();
    for views in (1..10).map(|number| work(number, "Harbors", "Marsh, Lena")) {
        put_works(&mut update, &views);
    }
    let secret = work(10, "Harbord", "Marsh, Lena");
    put_works(&mut update, &secret);
    update.commit("7").unwrap();

    // One work in ten is too few to cause a merge, so its words stay in the public dictionary.
    let mut update = index.update().unwrap();
    update.remove(id(Kind::Work, 10));
    update.commit("8").unwrap();
    let mut update = index.scoped(Scope::Suppressed).update().unwrap();
    put_works(&mut update, &secret);
    update.commit("").unwrap();

    let total = |scope: Scope, query: &str| {
        let request = Request { query: query.into(), ..Request::default() };
        index.scoped(scope).search(request, Limits::default()).unwrap().page(Sort::Relevance, 1, None).unwrap().total
    };
    assert_eq!([Scope::Public, Scope::Suppressed, Scope::All].map(|scope| total(scope, "marsh")), [9, 1, 10]);
    assert_eq!(total(Scope::Public, "harbord"), 9);
    let snapshot = index.snapshot();
    assert_eq!(snapshot.term_doc_freq("harbord", TextField::ALL).unwrap(), 0);
    assert_eq!(Vec::from_iter(snapshot.prominent_fuzzy_terms("harborx").unwrap().into_keys()), ["harbors"]);
}

#[test]
fn a_heading_that_changes_within_an_update_gives_each_work_the_words_that_it_was_read_with() {
    let (_folder, index) = empty();
    let mut update = index.update().unwrap();
    put_works(&mut update, &work(1, "Harbors", "Marsh, Lena"));
    put_works(&mut update, &work(2, "Rivers", "Quill, Bo"));
    update.commit("7").unwrap();

    let request = Request { query: "quill".into(), ..Request::default() };
    let hits = index.search(request, Limits::default()).unwrap().page(Sort::Relevance, 5, None).unwrap().items;
    assert_eq!(Vec::from_iter(hits.iter().map(|hit| hit.work)), [id(Kind::Work, 2)]);
    assert_eq!(put(&index, &work(3, "Lakes", "Quill, Bo")), [id(Kind::Work, 1)]);
}

#[test]
fn the_counts_of_the_whole_catalog_follow_each_commit_in_each_scope() {
    let (_folder, index) = merged_and_edited(|_| "Rivers".into());
    let counts = |scope: Scope| {
        let results = index.scoped(scope).search(Request::default(), Limits::default()).unwrap();
        assert_eq!(results.facet(Facet::Agent, 0, &Default::default()).unwrap(), []);
        let agents = results.facet(Facet::Agent, 5, &Default::default()).unwrap();
        let total = results.page(Sort::Relevance, 1, None).unwrap().total;
        assert_eq!(agents, [(FacetValue::Heading(id(Kind::Agent, 1)), total)]);
        assert_eq!(results.years(None).unwrap().undated, total);
        total
    };
    assert_eq!([Scope::Public, Scope::All].map(counts), [1_200, 1_200]);

    let mut update = index.update().unwrap();
    update.remove(id(Kind::Work, 7));
    update.commit("8").unwrap();
    assert_eq!([Scope::Public, Scope::All].map(counts), [1_199, 1_199]);

    let mut update = index.scoped(Scope::Suppressed).update().unwrap();
    put_works(&mut update, &work(7, "Rivers", "Marsh, Lena"));
    update.commit("").unwrap();
    assert_eq!([Scope::Public, Scope::Suppressed, Scope::All].map(counts), [1_199, 1, 1_200]);
}
