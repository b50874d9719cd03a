use oxrdf::graph::CanonicalizationAlgorithm;
use oxrdf::{Graph, NamedNode, Triple};
use oxrdfio::RdfParser;
use serde_json::{Value, json};

use super::*;

const BASE: &str = "http://library.example/";
const SUBJECT: &str =
    "<s1> a bf:Topic ; rdfs:label 'Birds -- <Guam>' ; madsrdf:componentList (<s1#first1> <s1#first2>) .
    <s1#first1> rdfs:label 'Birds' . <s1#first2> rdfs:label '<Guam>' .";

fn parsed(syntax: Syntax, text: &str) -> Vec<Quad> {
    let parser = RdfParser::from_format(syntax.format()).with_base_iri(BASE).unwrap();
    parser.for_reader(text.as_bytes()).map(Result::unwrap).collect()
}

fn turtle(statements: &str) -> Vec<Quad> {
    let declared: String = prefixes(BASE).iter().map(|(name, iri)| format!("@prefix {name}: <{iri}> .\n")).collect();
    parsed(Syntax::Turtle, &(declared + statements))
}

fn canonical(quads: Vec<Quad>) -> Vec<String> {
    let mut graph: Graph = quads.into_iter().map(Triple::from).collect();
    graph.canonicalize(CanonicalizationAlgorithm::Unstable);
    let mut lines: Vec<String> = graph.iter().map(|triple| triple.to_string()).collect();
    lines.sort();
    lines
}

#[test]
fn json_ld_has_short_keys_nested_parts_and_arrays_for_lists() {
    let work = "<w1> a bf:Work ; bf:title <w1#title1> ; bf:subject <s1> . <w1#title1> bf:mainTitle 'Tides' .";
    let text = document(Syntax::JsonLd, BASE, &turtle(&format!("{work} {SUBJECT}"))).unwrap();
    let written: Value = serde_json::from_str(&text).unwrap();
    let title = json!({ "id": format!("{BASE}w1#title1"), "mainTitle": "Tides" });
    let expected =
        json!({ "id": format!("{BASE}w1"), "type": "Work", "title": [title], "subject": [format!("{BASE}s1")] });
    assert_eq!(written["@graph"][0], expected);
    assert_eq!(written["@graph"][1]["components"][1]["label"], "<Guam>");
    assert_eq!(written["@graph"].as_array().unwrap().len(), 2);
    assert_eq!(written["@context"]["stemma"], format!("{BASE}ontology/stemma#"));
}

#[test]
fn json_ld_keeps_any_triples() {
    let chain: String = (0..40).map(|at| format!("_:b{at} bf:note _:b{} . ", at + 1)).collect();
    for statements in [
        SUBJECT,
        "<i1> bf:electronicLocator 'no address' ; stemma:pageCount 12 ; rdfs:label 'Flüsse'@de ; a 'text', bf:Print .",
        "<w1> bf:label 'a' ; bf:type <x> ; bf:id 'b' ; a bf:title ; <http://other.example/p> <y>, ( 1 ( 2 ) ) .",
        "<w1> bf:subject ( <s1> 'b' ) ; madsrdf:componentList <cell> . <cell> rdf:first 1 ; rdf:rest rdf:nil .",
        "<w1> bf:note _:a . <w2> bf:note _:a . _:a rdf:first 1 ; rdf:rest rdf:nil .",
        "_:a rdf:first 1 ; rdf:rest _:b . _:b rdf:first 2 ; rdf:rest _:a .",
        &chain,
        "",
    ] {
        let quads = turtle(statements);
        let text = document(Syntax::JsonLd, BASE, &quads).unwrap();
        assert_eq!(canonical(parsed(Syntax::JsonLd, &text)), canonical(quads), "{text}");
    }
}

#[test]
fn nested_xml_has_its_roots_side_by_side_and_ends_a_loop() {
    let statements = "<i1> a bf:Instance, bf:Print ; bf:instanceOf <w1> .
        <w1> a bf:Work ; bf:contribution <w1#contribution1> ; bf:subject <s1> .
        <w1#contribution1> a bf:Contribution ; bf:agent <a1> .
        <a1> a bf:Person ; rdfs:label 'Okoro' ; stemma:memberOf <a1> .";
    let roots = ["i1", "w1"].map(|id| NamedNode::new_unchecked(format!("{BASE}{id}")));
    let text = nested::document(BASE, &roots, &turtle(&format!("{statements} {SUBJECT}")));
    for expected in [
        format!("\n  <bf:Instance rdf:about=\"{BASE}i1\">"),
        format!("\n  <bf:Work rdf:about=\"{BASE}w1\">"),
        format!("<bf:instanceOf rdf:resource=\"{BASE}w1\">"),
        format!("<bf:Agent rdf:about=\"{BASE}a1\">"),
        "<bf:Contribution>".into(),
        "<madsrdf:componentList rdf:parseType=\"Collection\">".into(),
    ] {
        assert!(text.contains(&expected), "{expected} in {text}");
    }
    assert_eq!(text.matches("<stemma:memberOf>").count(), 1);
    assert!(canonical(parsed(Syntax::RdfXml, &text)).iter().any(|line| line.ends_with("\"<Guam>\"")));
}
