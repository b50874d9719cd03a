use std::collections::BTreeSet;

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::vocab::rdfs;
use oxigraph::sparql::{QueryResults, SparqlEvaluator};

use crate::*;
use stemma_formats::Content;
use stemma_model::copy::PublicCopy;
use stemma_model::entity::{Entity, Hub, Instance, Named, Work};
use stemma_model::heading::{Heading, HeadingKind, SubjectKind};
use stemma_model::id::Kind;
use stemma_model::title::Title;

pub const BASE: &str = "http://library.example/";

pub fn graph() -> (tempfile::TempDir, Graph) {
    let folder = tempfile::tempdir().unwrap();
    let graph = Graph::open(folder.path(), BASE).unwrap();
    (folder, graph)
}

fn put(graph: &Graph, id: Id, entity: Option<&Entity>) {
    let mut update = graph.update().unwrap();
    update.put(id, entity.map(|it| describe::entity(BASE, id, it, &[])).unwrap_or_default()).unwrap();
    update.commit("checkpoint").unwrap();
}

fn holds(graph: &Graph, pattern: &str) -> bool {
    let query = format!(
        "BASE <{BASE}> PREFIX bf: <http://id.loc.gov/ontologies/bibframe/> PREFIX bflc: <http://id.loc.gov/ontologies/bflc/>
         PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
         PREFIX mads: <http://www.loc.gov/mads/rdf/v1#> ASK {{ {pattern} }}"
    );
    let answer =
        SparqlEvaluator::new().parse_query(&query).unwrap().on_store(&graph.store().unwrap()).execute().unwrap();
    matches!(answer, QueryResults::Boolean(true))
}

#[test]
fn a_record_has_the_shapes_that_bibframe_gives_it() {
    let record = "=LDR  00000nam a2200000 i 4500\n=001  ab 12/3\n=008  000101s2003\\\\\\\\enk\\\\\\\\\\\\\\\\\\\\\\000\\0\\fre\\d\n\
        =020  \\\\$a080442957X$z0804429570\n=100  1\\$aOkoro, Ada,$etranslator.\n=245  14$aThe zebra :$ba tale.\n\
        =260  \\\\$aLondon :$bAcme,$c2003.\n=856  40$uhttp://example.org/a b|c\n";
    let entry = stemma_formats::open(Box::new(record.as_bytes()), Default::default()).unwrap().next().unwrap();
    let Content::Title(record) = entry.content else { panic!("{entry:?}") };
    let description = record.description.unwrap();
    let [work, instance, agent] = [Kind::Work, Kind::Instance, Kind::Agent].map(|kind| Id::new(kind, 1));
    let (_folder, graph) = graph();
    let as_work = Work {
        hub: None,
        description: description.work.resolve(&|_| Some(agent)),
        editions: vec![],
        is_translation: false,
        authorities: vec![],
        ..Work::default()
    };
    let description = description.edition.resolve(&|_| Some(agent));
    let as_instance = Instance {
        work,
        description,
        contributions: vec![],
        series: vec![],
        records: vec![],
        evidence: vec![],
        suppressed: false,
    };
    put(&graph, work, Some(&Entity::Work(Box::new(as_work))));
    put(&graph, instance, Some(&Entity::Instance(Box::new(as_instance))));

    for pattern in [
        "<i1> a bf:Instance ; bf:instanceOf <w1> . <w1> a bf:Work, bf:Text",
        "<w1> bf:language <http://id.loc.gov/vocabulary/languages/fre>",
        "<w1> bf:contribution [ a bf:PrimaryContribution ; bf:agent <a1> ; bf:role <http://id.loc.gov/vocabulary/relators/trl> ]",
        "<i1> bf:title [ a bf:Title ; bf:mainTitle 'The zebra' ; bf:subtitle 'a tale' ; bflc:nonSortNum '4' ]",
        "<i1> bf:provisionActivity [ a bf:Publication ; bf:agent <a1> ; bflc:simplePlace 'London' ;
            bf:date '2003'^^<http://id.loc.gov/datatypes/edtf> ]",
        "<i1> bf:identifiedBy ?isbn . ?isbn a bf:Isbn ; rdf:value '9780804429573' FILTER NOT EXISTS { ?isbn bf:status [] }",
        "<i1> bf:identifiedBy [ a bf:Isbn ; bf:status <http://id.loc.gov/vocabulary/mstatus/cancinv> ]",
    ] {
        assert!(holds(&graph, pattern), "{pattern}");
    }
    assert!(!holds(&graph, "?s ?p ?o FILTER (isBlank(?s) || isBlank(?o))"));
    for quad in graph.store().unwrap().iter() {
        if let Term::NamedNode(node) = quad.unwrap().object {
            NamedNode::new(node.as_str()).unwrap();
        }
    }
}

#[test]
fn a_subdivided_subject_lists_its_parts_in_order_and_leaves_nothing_behind() {
    let (_folder, graph) = graph();
    let id = Id::new(Kind::Subject, 1);
    let topic = Heading::new(HeadingKind::Subject(SubjectKind::Topic), "Rivers");
    let preferred = Heading { subdivisions: vec!["Guam".into(), "Maps".into()], ..topic };
    put(
        &graph,
        id,
        Some(&Entity::Named(Named {
            focus: Default::default(),
            outside: Vec::new(),
            preferred,
            other_forms: vec![],
            details: Default::default(),
            visibility: Default::default(),
        })),
    );
    assert!(holds(
        &graph,
        "<s1> mads:componentList ([ rdfs:label 'Rivers' ] [ rdfs:label 'Guam' ] [ rdfs:label 'Maps' ])"
    ));
    put(&graph, id, None);
    assert_eq!(graph.digests().unwrap().1, 0);
}

#[test]
fn an_outside_uri_has_the_property_that_fits_what_it_names() {
    use stemma_model::heading::AgentKind;
    let (_folder, graph) = graph();
    let [record, thing, other] =
        ["http://id.loc.gov/authorities/names/n1", "http://www.wikidata.org/entity/Q1", "http://example.org/1"];
    for (id, kind) in [
        (Id::new(Kind::Agent, 1), HeadingKind::Agent(AgentKind::Person)),
        (Id::new(Kind::Subject, 1), HeadingKind::Subject(SubjectKind::Topic)),
    ] {
        let preferred =
            Heading { authorities: [record, thing, other].map(String::from).into(), ..Heading::new(kind, "A") };
        let named = serde_json::from_value(serde_json::json!({ "preferred": preferred })).unwrap();
        put(&graph, id, Some(&Entity::Named(named)));
    }
    let (owl, skos) = ("http://www.w3.org/2002/07/owl#", "http://www.w3.org/2004/02/skos/core#");
    for pattern in [
        format!(
            "<a1> mads:isIdentifiedByAuthority <{record}> ; <{owl}sameAs> <{thing}> ; <{skos}closeMatch> <{other}>"
        ),
        format!("<s1> <{skos}exactMatch> <{record}>, <{thing}>, <{other}>"),
    ] {
        assert!(holds(&graph, &pattern), "{pattern}");
    }
    assert!(!holds(&graph, &format!("[] <{owl}sameAs> <{record}>")));
}

#[test]
fn a_copy_is_an_item_of_its_edition_and_leaves_nothing_behind() {
    let (_folder, graph) = graph();
    let copy = PublicCopy::example(7, Id::new(Kind::Instance, 1));
    let mut update = graph.update().unwrap();
    update.put(copy.id, describe::copy(BASE, &copy)).unwrap();
    update.commit("checkpoint").unwrap();
    assert!(holds(
        &graph,
        "<item-7> a bf:Item ; bf:itemOf <i1> ; bf:heldBy [ rdfs:label 'Main library' ; bf:code 'MAIN' ] ;
            bf:sublocation [ rdfs:label 'Stacks' ] ; bf:shelfMark [ rdfs:label '598 OKO' ] ;
            bf:enumerationAndChronology [ rdfs:label 'v. 2' ] ; bf:identifiedBy [ a bf:Barcode ; rdf:value '31007' ]"
    ));
    assert_eq!(graph.digests().unwrap().0.get(&Some(copy.id)).copied(), digest(&describe::copy(BASE, &copy)));
    put(&graph, copy.id, None);
    assert_eq!(graph.digests().unwrap().1, 0);
}

#[test]
fn a_digest_tells_one_version_of_an_entity_from_another() {
    let (_folder, graph) = graph();
    let id = Id::new(Kind::Hub, 1);
    let [before, after] = ["Emma", "Persuasion"]
        .map(|main| Entity::Hub(Hub { title: Title { main: main.into(), ..Title::default() }, ..Hub::default() }));
    put(&graph, id, Some(&before));
    put(&graph, id, Some(&after));
    let found = graph.digests().unwrap().0.get(&Some(id)).copied();
    assert_eq!(found, digest(&describe::entity(BASE, id, &after, &[])));
    assert_ne!(found, digest(&describe::entity(BASE, id, &before, &[])));
}

#[test]
fn the_ontology_describes_exactly_the_terms_of_our_own_that_are_used() {
    let sources = [
        include_str!("vocabulary.rs"),
        include_str!("describe/mod.rs"),
        include_str!("describe/work.rs"),
        include_str!("describe/instance.rs"),
        include_str!("describe/named.rs"),
        include_str!("describe/interchange.rs"),
    ];
    let uses = sources.iter().flat_map(|source| source.split("iri!(stemma: \"").skip(1));
    let used: BTreeSet<String> =
        uses.map(|rest| format!("<urn:stemma:term:{}>", rest.split('"').next().unwrap())).collect();
    let ontology = RdfParser::from_format(RdfFormat::Turtle).for_slice(stemma_ontology::VOCABULARY);
    let comments = ontology.map(Result::unwrap).filter(|quad| quad.predicate == rdfs::COMMENT);
    assert_eq!(comments.map(|quad| quad.subject.to_string()).collect::<BTreeSet<_>>(), used);
}

#[test]
fn the_json_ld_context_reads_a_work_as_the_graph_writes_it() {
    let mut document: serde_json::Value =
        serde_json::from_str(&stemma_ontology::published(stemma_ontology::CONTEXT, BASE)).unwrap();
    document["id"] = format!("{BASE}i1").into();
    document["instanceOf"] = format!("{BASE}w1").into();
    document["format"] = "book".into();
    let (_folder, graph) = graph();
    graph
        .store()
        .unwrap()
        .load_from_slice(RdfFormat::JsonLd { profile: Default::default() }, &document.to_string())
        .unwrap();
    assert!(holds(&graph, "<i1> bf:instanceOf <w1> ; <ontology/stemma#format> 'book'"));
}
