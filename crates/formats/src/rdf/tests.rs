use stemma_model::codes::Term;
use stemma_model::link::RelationKind;

use crate::RecordLocation;
use crate::tests::*;

const BIBFRAME_PREFIX: &str = "@prefix bf: <http://id.loc.gov/ontologies/bibframe/> .\n";
const OTHER_PREFIXES: &str = "@prefix bflc: <http://id.loc.gov/ontologies/bflc/> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix : <https://library.test/> .
";
const XML_ROOT: &str = r#"<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://id.loc.gov/ontologies/bibframe/">"#;
const VOCABULARY: &str = r#""@vocab": "http://id.loc.gov/ontologies/bibframe/""#;

/// The statements start on line 6.
fn turtle(statements: &str) -> String {
    format!("{BIBFRAME_PREFIX}{OTHER_PREFIXES}{statements}\n")
}

/// Returns a work `:wN` and its instance `:iN`, on two lines.
fn work_and_instance(number: u32, title: &str, work_properties: &str) -> String {
    format!(
        ":w{number} a bf:Work ; bf:title [ bf:mainTitle \"{title}\" ] ; {work_properties} .\n\
         :i{number} a bf:Instance ; bf:instanceOf :w{number} ; bf:title [ bf:mainTitle \"{title}\" ] .\n"
    )
}

fn xml_element(number: u32, title: &str) -> String {
    format!("<Instance rdf:about=\"urn:x:{number}\">\n<title>{title}</title>\n</Instance>\n")
}

fn json_node(number: u32, title: &str) -> String {
    format!("{{\"@id\": \"urn:x:{number}\", \"@type\": \"Instance\",\n\"title\": {title}}}")
}

/// Returns a file in each syntax, in which a record with the given title lies between two sound ones.
fn between_sound_records([in_turtle, in_xml, in_json]: [&str; 3]) -> [String; 3] {
    let statement = |number: u32, title: &str| format!("<urn:x:{number}> a bf:Instance ;\n bf:title {title} .\n");
    let statements = [statement(1, "\"A\""), statement(2, in_turtle), statement(3, "\"C\"")].concat();
    let elements = [xml_element(1, "A"), xml_element(2, in_xml), xml_element(3, "C")].concat();
    let nodes = [json_node(1, "\"A\""), json_node(2, in_json), json_node(3, "\"C\"")].join(",\n");
    [
        format!("{BIBFRAME_PREFIX}{statements}"),
        format!("{XML_ROOT}\n{elements}</rdf:RDF>"),
        format!("{{\"@context\": {{{VOCABULARY}}}, \"@graph\": [\n{nodes}]}}"),
    ]
}

#[test]
fn a_record_is_the_same_in_every_syntax_whatever_its_blank_nodes_and_time_of_conversion() {
    let in_turtle = turtle(
        r#":i1 a bf:Instance ; bf:title [ bf:mainTitle "Žlutý dům" ] ; bf:instanceOf :w1 ; bf:adminMetadata [ bf:date "1" ] .
           :w1 a bf:Work ."#,
    );
    let in_xml = r#"<?xml version="1.0"?><!DOCTYPE rdf:RDF [<!ENTITY site 'https://library.test/'> <!ENTITY w "&site;w">]>
        <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://id.loc.gov/ontologies/bibframe/">
        <Work rdf:about="&w;1"><hasInstance><Instance rdf:about="&site;i1"><title rdf:parseType="Resource">
        <mainTitle>Žlutý dům</mainTitle></title></Instance></hasInstance></Work></rdf:RDF>"#;
    let in_envelope =
        in_xml.replace("<rdf:RDF", "<OAI-PMH><record><metadata><rdf:RDF") + "</metadata></record></OAI-PMH>";
    let nodes = r#"[{"id": "https://library.test/w1", "type": "Work"}, {"id": "_:t", "mainTitle": "Žlutý dům"},
        {"id": "https://library.test/i1", "type": "Instance", "title": {"id": "_:t"}, "instanceOf": "https://library.test/w1"}]"#;
    let with_late_context = format!(r#"{{"@graph": {nodes}, "@context": "https://any.test/ontology/context.jsonld"}}"#);
    for file in [in_turtle.replace("\"1\"", "\"2\""), in_xml.into(), in_envelope, with_late_context] {
        assert_eq!(digests_of(&file), digests_of(&in_turtle), "{file}");
        assert_eq!(read(&file)[0].control_number.as_deref(), Some("https://library.test/i1"));
    }
    assert_ne!(digests_of(in_turtle.replace("dům", "dům a zahrada")), digests_of(&in_turtle));
    assert_eq!(description(&read(&in_turtle)[0]).work_uris, ["https://library.test/w1"]);
}

#[test]
fn the_older_forms_mean_what_the_current_ones_do() {
    let entries = read(turtle(
        r#":i1 a bf:Print ; bf:title [ a bf:InstanceTitle ; rdfs:label "Ports /" ] ; bf:seriesStatement "Harbor tales ; 2" ;
             bf:provisionActivity [ a bf:Publication ; bf:date "199X" ], [ a bf:Publication ; bf:agent [ rdfs:label "Quai," ] ] ;
             bf:identifiedBy ( [ a bf:Isbn ; rdf:value "0-8044-2957-X" ] ) ;
             bf:instanceOf [ a bf:Text ; bf:language <http://id.loc.gov/vocabulary/languages/fre> ; bf:translationOf :w2 ;
               bf:contribution [ a bflc:PrimaryContribution ; bf:agent [ rdfs:label "Marsh, Lena," ] ; bf:role [ rdfs:label "author." ] ] ;
               bf:contributor [ a bf:Organization ; rdfs:label "Tide Guild" ] ;
               bf:subject [ rdfs:label "Harbors--History." ] ;
               bflc:relationship [ bflc:relation [ rdfs:label "Sequel to" ] ; bf:relatedTo [ a bf:Work ; rdfs:label "Dunes" ] ] ] ."#,
    ));
    assert_eq!(outcomes(&entries), ["Ports"]);
    let ports = description(&entries[0]);
    let credits: Vec<_> = ports.work.contributions.iter().map(|it| (it.agent.label.as_str(), &it.roles[..])).collect();
    let roles = ["aut", "ctb"].map(|code| Term::Coded(code.into()));
    assert_eq!(credits, [("Marsh, Lena", &roles[..1]), ("Tide Guild", &roles[1..])]);
    assert_eq!(ports.work.subjects[0].full_label(), "Harbors -- History");
    assert_eq!(ports.edition.identifiers[0].value, "9780804429573");
    assert_eq!(ports.edition.publication().unwrap().agents[0].label, "Quai");
    assert_eq!(ports.edition.date().unwrap().latest, Some(1999));
    let kinds: Vec<_> = ports.links.iter().map(|link| link.kind).collect();
    assert_eq!(kinds, [RelationKind::PrecededBy, RelationKind::TranslationOf, RelationKind::InSeries]);
}

#[test]
fn a_syntax_error_names_its_line_and_costs_one_part_which_can_be_corrected() {
    let files = between_sound_records(["\"B\" \"oops\"", "B</oops>", "\"B\" \"oops\""]);
    for (file, (line, mistake)) in files.into_iter().zip([(5, " \"oops\""), (6, "</oops>"), (5, " \"oops\"")]) {
        let entries = read(&file);
        let rejected = only_rejection(&entries, 2);
        assert_rejected(rejected, "is malformed");
        assert_eq!(rejected.locus, RecordLocation::Line(line));
        let corrected = String::from_utf8(rewritten([rejected])).unwrap().replace(mistake, "");
        let separately = [record(&entries[1]).digest, digests_of(corrected)[0], record(&entries[2]).digest];
        assert_eq!(digests_of(file.replace(mistake, "")), separately);
    }
}

#[test]
fn a_record_that_lacks_a_broken_part_is_rejected() {
    let file = turtle(&(work_and_instance(1, "Harbors", "bf:summary \"Boats") + &work_and_instance(2, "Tides", "")));
    let entries = read(file);
    assert_rejected(&entries[0], "malformed");
    assert_rejected(&entries[1], "a part of its description, at line 6, cannot be read");
    assert_eq!(entries[1].control_number.as_deref(), Some("https://library.test/i1"));
    assert_eq!(outcomes(&entries[2..]), ["Tides"]);
}

#[test]
fn a_file_that_is_cut_short_loses_only_its_last_record() {
    for file in between_sound_records(["\"B\"", "B", "\"B\""]) {
        let entries = read(&file[..file.rfind('C').unwrap()]);
        only_rejection(&entries, 2);
        assert_eq!(outcomes(&entries[1..]), ["A", "B"]);
    }
}

#[test]
fn a_part_past_a_limit_is_rejected_and_the_file_goes_on() {
    let nested = |open: &str, core: &str, close: &str| [&open.repeat(50_000), core, &close.repeat(50_000)].concat();
    let deep = [nested("[ bf:a ", "1", "]"), nested("<a>", "", "</a>"), nested("{\"a\":", "1", "}")];
    let long = "x".repeat(5 << 20);
    let large = [format!("\"{long}\""), long.clone(), format!("\"{long}\"")];
    for (titles, limit) in [(deep, "max-record-depth"), (large, "max-record-bytes")] {
        for file in between_sound_records(titles.each_ref().map(String::as_str)) {
            assert_rejected(only_rejection(&read(file), 2), limit);
        }
    }
}

#[test]
fn a_record_of_many_small_parts_is_held_to_the_limit_too() {
    let notes: String = (0..200).map(|number| format!(":i1 bf:note \"Note {number}\" .\n")).collect();
    let file = turtle(&(work_and_instance(1, "Harbors", "") + &notes + &work_and_instance(2, "Tides", "")));
    assert_rejected(only_rejection(&read_within(2_000, file), 1), "max-record-bytes (2000)");
}

#[test]
fn entities_expand_only_so_far_and_none_is_read_from_outside() {
    let with = |entities: &str, title: &str| {
        format!("<!DOCTYPE r [{entities}]>{XML_ROOT}{}{}</rdf:RDF>", xml_element(1, title), xml_element(2, "B"))
    };
    let laughs: String =
        (1..12).map(|level| format!("<!ENTITY e{level} \"{}\">", format!("&e{};", level - 1).repeat(10))).collect();
    assert_refused(with(&format!("<!ENTITY e0 \"ha\">{laughs}"), "&e11;"), "entities");

    let wide = read(with(&format!("<!ENTITY e \"{}\">", "x".repeat(400)), &"&e;".repeat(20_000)));
    assert_rejected(only_rejection(&wide, 1), "entities expand beyond max-record-bytes");

    let inside = read(with("", &format!("<!DOCTYPE r [<!ENTITY e0 \"ha\">{laughs}]>&e11;")));
    assert_rejected(only_rejection(&inside, 1), "a declaration stands inside an element");

    let own_file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&own_file, "Not to be read").unwrap();
    let external = read(with(&format!("<!ENTITY e SYSTEM \"file://{}\">", own_file.path().display()), "&e;"));
    assert_rejected(only_rejection(&external, 1), "malformed");
}

#[test]
fn a_context_is_never_fetched() {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let url = format!("http://{}/terms.jsonld", listener.local_addr().unwrap());
    for rest in [format!("\"@graph\": [{}]", json_node(1, "\"A\"")), "\"@id\": \"urn:x:1\"".into()] {
        let message = format!("line 1: the JSON-LD needs the context {url}, which is not built in");
        assert_refused(format!("{{\"@context\": \"{url}\", {rest}}}"), &message);
    }
    assert!(listener.accept().is_err());
}

#[test]
fn a_context_of_chained_terms_is_read_up_to_its_limit() {
    let chained = |count: usize| {
        let terms: String = (0..count).map(|term| format!("\"t{term}\":\"t{}\",", term + 1)).collect();
        format!("{{\"@context\": {{{terms} {VOCABULARY}}}, {}", &json_node(1, "\"A\"")[1..])
    };
    assert_eq!(outcomes(&read(chained(4_000))), ["A"]);
    assert_refused(chained(100_000), "contexts are larger than");
}

#[test]
fn a_list_that_loops_ends() {
    let statements =
        work_and_instance(1, "Harbors", "bf:subject _:list") + "_:list rdf:first \"Boats\" ; rdf:rest _:list .";
    assert_eq!(outcomes(&read(turtle(&statements))), ["Harbors"]);
}
