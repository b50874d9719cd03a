//! Tests importing BIBFRAME descriptions, and SKOS and MADS schemes.

use serde_json::{Value, json};

use crate::support::{Library, at, book};

const PREFIXES: &str = "@prefix bf: <http://id.loc.gov/ontologies/bibframe/> .
@prefix bflc: <http://id.loc.gov/ontologies/bflc/> .
@prefix lc: <http://id.loc.gov/vocabulary/> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
@prefix mads: <http://www.loc.gov/mads/rdf/v1#> .
@prefix : <https://library.test/> .
";

fn turtle(statements: &str) -> String {
    format!("{PREFIXES}{statements}\n")
}

/// Returns a work `:wN` and its instance `:iN`, on two lines.
fn pair(number: u32, title: &str, of_work: &str) -> String {
    format!(
        ":w{number} a bf:Work ; bf:title [ bf:mainTitle \"{title}\" ] ; {of_work} .\n\
         :i{number} a bf:Instance ; bf:instanceOf :w{number} ; bf:title [ bf:mainTitle \"{title}\" ] .\n"
    )
}

fn work(library: &Library, instance: &str, fields: &str) -> Value {
    library.serve().work(&format!("https://library.test/{instance}"), fields)
}

const BY_MARSH: &str =
    r#"bf:contribution [ a bf:PrimaryContribution ; bf:agent [ a bf:Person ; rdfs:label "Marsh, Lena" ] ]"#;

#[test]
fn a_record_is_updated_only_when_what_it_says_changes() {
    let library = Library::new();
    let file = turtle(&(pair(1, "Harbors", "") + ":i1 bf:adminMetadata [ bf:date \"1\" ] ."));
    assert_eq!(library.import(&file).counts(), "1 created");
    assert_eq!(library.import(file.replace("\"1\"", "\"2\"")).counts(), "1 unchanged");
    assert_eq!(library.import(file.replace("Harbors", "Harbors and tides")).counts(), "1 updated");
    assert_eq!(at(&work(&library, "i1", "authorityUris"), "authorityUris"), ["https://library.test/w1"]);
}

#[test]
fn a_stated_translation_shares_a_hub_with_its_original() {
    let library = Library::new();
    let translation = pair(
        1,
        "Ports",
        &format!("{BY_MARSH} ; bf:language <http://id.loc.gov/vocabulary/languages/fre> ; bf:translationOf :w2"),
    );
    let original = pair(2, "Harbors", "bf:language <http://id.loc.gov/vocabulary/languages/eng>");
    assert_eq!(library.import(turtle(&(translation + &original))).counts(), "2 created");
    assert_eq!(work(&library, "i1", "hub { works { totalCount } }")["hub"]["works"]["totalCount"], 2);
}

#[test]
fn a_record_that_lacks_a_broken_part_does_not_replace_the_whole_one() {
    let library = Library::new();
    let file = turtle(&(pair(1, "Harbors", "bf:summary \"Boats\"") + &pair(2, "Tides", "")));
    library.import(&file);
    let import = library.import(file.replace("\"Boats\"", "\"Boats"));
    assert_eq!((import.status, import.counts().as_str()), (1, "1 unchanged, 2 rejected"));
    for words in [", line 9: the ", "(https://library.test/i1): a part of its description, at line 9, cannot be read"] {
        assert!(import.messages.contains(words), "no `{words}` in: {}", import.messages);
    }
}

on_both_databases! {
    fn stated_works_and_hubs_are_kept_and_then_matched_with_the_catalog(library) {
        library.load(&[book("b1", "Marsh, Lena", "Harbors")]);
        let file = [
            pair(1, "Harbors", &format!("{BY_MARSH} ; bf:expressionOf :h1")),
            ":i3 a bf:Instance ; bf:instanceOf :w1 ; bf:title [ bf:mainTitle \"Quite another name\" ] .\n".into(),
            pair(2, "The film", "a bf:MovingImage ; bf:expressionOf :h2"),
            ":h1 a bf:Hub, bf:Work ; bf:expressionOf :h2 . :h2 a bf:Hub ; bf:expressionOf :h1 .\n".into(),
            pair(4, "First of a series", "bf:expressionOf :s") + &pair(5, "Second", "bf:expressionOf :s"),
            ":s a bf:Hub, bf:Series ; rdfs:label \"Tales\" .".into(),
        ];
        assert_eq!(library.import(turtle(&file.concat())).counts(), "5 created");
        let found = work(&library, "i1", "instances { totalCount } hub { works { totalCount } }");
        assert_eq!([&found["instances"]["totalCount"], &found["hub"]["works"]["totalCount"]], [3, 2]);
        assert_eq!(work(&library, "i4", "hub { id }")["hub"], Value::Null);
        library.assert_sound();
    }

    fn a_work_and_its_instance_may_come_in_separate_files_in_either_order(library) {
        let described = |number| pair(number, &format!("Harbors of {number}"), &format!("{BY_MARSH} ; bf:partOf [ rdfs:label \"Set\" ]"));
        for (number, order) in [(1, [0, 1]), (2, [1, 0])] {
            let lines: Vec<String> = described(number).lines().map(turtle).collect();
            for line in order { assert_eq!(library.import(&lines[line]).counts(), "1 created"); }
            let found = work(&library, &format!("i{number}"), "contributions { agent { name } } relations { nodes { label } }");
            assert_eq!([at(&found, "contributions.agent.name"), at(&found, "relations.nodes.label")], [["Marsh, Lena"], ["Set"]]);
        }
        assert_eq!(library.serve().ask("{ works { totalCount } }")["works"]["totalCount"], 2);
        library.assert_sound();
    }
}

#[test]
fn a_cataloger_can_split_what_a_file_states_and_the_file_does_not_join_it_again() {
    let library = Library::new();
    let file = turtle(&(pair(1, "Harbors", BY_MARSH) + ":i2 bf:instanceOf :w1 ; bf:title \"Tides\" ."));
    library.import(&file);
    let (token, server) = (library.token("cataloger", "cat"), library.serve());
    let second = server.editions("id")["https://library.test/i2"]["id"].clone();
    assert_eq!(server.user(&token).attempt("workSplit", json!({ "instanceIds": [second] })), "ok");
    drop(server);
    assert_eq!(library.import(file.replace("Tides", "Tides again")).counts(), "1 updated, 1 unchanged");
    assert_eq!(work(&library, "i1", "instances { totalCount }")["instances"]["totalCount"], 1);
}

#[test]
fn a_mention_links_to_a_description_and_never_replaces_it() {
    let library = Library::new();
    library.import(turtle(&pair(1, "Harbors", BY_MARSH)));
    let citing = pair(2, "Tides", "bf:references :w1, [ rdfs:label \"An unheld report\" ]")
        + ":w1 a bf:Work ; rdfs:label \"Harb.\" ; bf:hasInstance :i1 . :i1 a bf:Instance ; bf:title [ bf:mainTitle \"Harb.\" ] .";
    assert_eq!(library.import(turtle(&citing)).counts(), "3 created");
    let found = work(&library, "i2", "cites { nodes { title } } references { totalCount }");
    assert_eq!(
        (at(&found, "cites.nodes.title"), &found["references"]["totalCount"]),
        (vec!["Harbors".into()], &json!(2))
    );
}

#[test]
fn schemes_give_subjects_their_names_and_their_tree_in_any_order() {
    let library = Library::new();
    library.load(&[book("a", "", "Atlas").with("650 #0$aSeagulls.")]);
    let unlabelled = library.import(turtle(&pair(1, "Shores", "bf:subject :gulls")));
    assert!(unlabelled.messages.contains("https://library.test/gulls has no label"), "{}", unlabelled.messages);
    let skos = r#":scheme a skos:ConceptScheme ; skos:prefLabel "Nature" .
        :gulls a skos:Concept ; skos:prefLabel "Möwen"@de, "Gulls"@en ; skos:altLabel "Seagulls"@en .
        :seabirds a skos:Concept ; skos:prefLabel "Sea birds" ; skos:narrower :gulls ; skos:broader :birds ."#;
    assert_eq!(library.import(turtle(skos)).counts(), "2 created");
    let mads =
        r#":birds a mads:Topic ; mads:authoritativeLabel "Birds" ; mads:hasVariant [ mads:variantLabel "Aves" ] ."#;
    assert_eq!(library.import(turtle(mads)).counts(), "1 created");
    let fields = "subjects { label variantLabels broader { label broader { label } } }";
    let found = library.serve().work("a", fields);
    assert_eq!(found, work(&library, "i1", fields));
    let tree = ["label", "broader.label", "broader.broader.label"].map(|path| at(&found["subjects"], path));
    assert_eq!(tree, [["Gulls"], ["Sea birds"], ["Birds"]]);
    assert!(at(&found, "subjects.variantLabels").contains(&"Möwen".into()));
    library.assert_sound();
}
