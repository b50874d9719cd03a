use std::ops::ControlFlow;

use oxigraph::model::vocab::xsd;
use oxigraph::model::{GraphName, GraphNameRef, Literal, NamedNode, Quad, Term};
use rustc_hash::FxHashSet;

use super::Batch;
use crate::Graph;
use crate::tests::{BASE, graph};
use crate::vocabulary::EDTF;

fn node(name: impl std::fmt::Display) -> NamedNode {
    NamedNode::new_unchecked(format!("{BASE}{name}"))
}

/// Returns triples with each kind of term, at each length near the limit of a short text. Two of them are the same.
fn triples_about(subject: &str) -> Vec<Quad> {
    let mut objects: Vec<Term> = vec![node("w1").into(), node("w1").into()];
    // No number ends in the byte 255, since oxigraph's search for such a key also finds those after it.
    objects.extend([i64::MIN, -2, 0, 320, i64::MAX - 1].map(|number| Term::from(Literal::from(number))));
    for text in (0..18).map(|length| "x".repeat(length)).chain(["é".repeat(7), "é".repeat(8), "\0".into(), BASE.into()])
    {
        objects.push(Literal::new_typed_literal(text.as_str(), EDTF).into());
        objects.push(Literal::new_simple_literal(text).into());
    }
    objects.into_iter().map(|object| Quad::new(node(subject), node("has"), object, GraphName::DefaultGraph)).collect()
}

fn batch(subject: &str) -> Batch {
    Batch::encode(triples_about(subject)).unwrap()
}

fn go_on(_: f64) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

/// Asserts that oxigraph reads exactly these subjects' triples, and finds each through each of its indexes.
#[track_caller]
fn assert_holds(graph: &Graph, subjects: &[&str]) {
    let store = graph.store().unwrap();
    store.validate().unwrap();
    let expected: FxHashSet<Quad> = subjects.iter().flat_map(|subject| triples_about(subject)).collect();
    let default = Some(GraphNameRef::DefaultGraph);
    let stored: Vec<Quad> = store.quads_for_pattern(None, None, None, default).map(Result::unwrap).collect();
    assert_eq!(stored.len(), expected.len());
    for quad in &expected {
        let object = Some(quad.object.as_ref());
        assert!(stored.contains(quad) && store.contains(quad).unwrap(), "{quad}");
        for predicate in [None, Some(quad.predicate.as_ref())] {
            assert_eq!(store.quads_for_pattern(None, predicate, object, default).count(), subjects.len(), "{quad}");
        }
    }
}

#[test]
fn oxigraph_reads_and_changes_what_was_loaded() {
    let (_folder, graph) = graph();
    let mut load = graph.start_load().unwrap();
    load.add(vec![batch("w1"), Batch::default(), batch("w2"), batch("w1")], "", &go_on).unwrap();
    load.add(vec![Batch::default()], "", &go_on).unwrap();
    load.add(vec![batch("w3")], "", &go_on).unwrap();
    load.finish("done").unwrap();
    assert_holds(&graph, &["w1", "w2", "w3"]);
    assert_eq!(graph.checkpoint().unwrap().as_deref(), Some("done"));

    let mut update = graph.update().unwrap();
    update.put(stemma_model::id::Id::parse("w2").unwrap(), Vec::new()).unwrap();
    update.commit("changed").unwrap();
    assert_holds(&graph, &["w1", "w3"]);
}

#[test]
fn a_load_that_was_stopped_resumes_at_its_bookmark_and_a_new_one_starts_empty() {
    let (folder, graph) = graph();
    let mut load = graph.start_load().unwrap();
    load.add(vec![batch("w1")], "after w1", &go_on).unwrap();
    assert!(load.add(vec![batch("w9")], "after w9", &|_| ControlFlow::Break(())).is_err());
    drop(load);
    drop(graph);

    let graph = Graph::open(folder.path(), BASE).unwrap();
    assert_eq!(graph.checkpoint().unwrap(), None);
    assert_eq!(graph.bookmark().unwrap().as_deref(), Some("after w1"));
    let mut load = graph.resume_load().unwrap();
    load.add(vec![batch("w2")], "after w2", &go_on).unwrap();
    load.finish("done").unwrap();
    assert_holds(&graph, &["w1", "w2"]);
    assert_eq!(graph.bookmark().unwrap(), None);

    let mut load = graph.start_load().unwrap();
    load.add(vec![batch("w3")], "", &go_on).unwrap();
    load.finish("again").unwrap();
    assert_holds(&graph, &["w3"]);
}

#[test]
fn a_term_that_oxigraph_would_encode_otherwise_is_refused() {
    let tagged = Literal::new_language_tagged_literal_unchecked("river", "en");
    for literal in [tagged, Literal::new_typed_literal("2020-01-01", xsd::DATE), Literal::from(true)] {
        assert!(Batch::encode([Quad::new(node("w1"), node("has"), literal, GraphName::DefaultGraph)]).is_err());
    }
}
