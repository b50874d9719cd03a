//! RDF that is broken, too large, too deep, or that asks for something from the network.

use super::linked_data::{PREFIXES, pair, turtle};
use crate::support::{Library, Ran};

const ROOT: &str = r#"<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://id.loc.gov/ontologies/bibframe/">"#;
const CONTEXT: &str = r#""@context": {"@vocab": "http://id.loc.gov/ontologies/bibframe/"}"#;

fn element(number: u32, title: &str) -> String {
    format!("<Instance rdf:about=\"urn:x:{number}\">\n<title>{title}</title>\n</Instance>\n")
}

fn node(number: u32, title: &str) -> String {
    format!("{{\"@id\": \"urn:x:{number}\", \"@type\": \"Instance\",\n\"title\": {title}}}")
}

/// A file in each syntax, with a sound record on each side of one with this title.
fn around([in_turtle, in_xml, in_json]: [&str; 3]) -> [String; 3] {
    let statement = |number: u32, title: &str| format!("<urn:x:{number}> a bf:Instance ;\n bf:title {title} .\n");
    [
        PREFIXES.lines().next().unwrap().to_owned()
            + "\n"
            + &statement(1, "\"A\"")
            + &statement(2, in_turtle)
            + &statement(3, "\"C\""),
        format!("{ROOT}\n{}{}{}</rdf:RDF>", element(1, "A"), element(2, in_xml), element(3, "C")),
        format!("{{{CONTEXT}, \"@graph\": [\n{},\n{},\n{}]}}", node(1, "\"A\""), node(2, in_json), node(3, "\"C\"")),
    ]
}

#[track_caller]
fn assert_says(import: &Ran, words: &str) {
    assert!(import.status == 1 && import.messages.contains(words), "no `{words}` in: {:.2000}", import.messages);
}

#[test]
fn a_syntax_error_names_its_line_and_costs_one_part_which_can_be_mended() {
    let broken = ["\"B\" \"oops\"", "B</oops>", "\"B\" \"oops\""];
    for ((file, line), mistake) in around(broken).into_iter().zip([5, 6, 5]).zip([" \"oops\"", "</oops>", " \"oops\""])
    {
        let library = Library::new();
        let import = library.import(&file);
        assert_eq!(import.counts(), "2 created, 1 rejected", "{}", import.messages);
        assert_says(&import, &format!("file1, line {line}: the "));
        let kept = std::fs::read_to_string(import.messages.trim().split_once("; kept in ").unwrap().1).unwrap();
        assert_eq!(library.import(kept.replace(mistake, "")).counts(), "1 created");
        assert_eq!(library.import(file.replace(mistake, "")).counts(), "3 unchanged");
    }
}

#[test]
fn a_record_that_lacks_a_broken_part_does_not_replace_the_whole_one() {
    let library = Library::new();
    let file = turtle(&(pair(1, "Harbors", "bf:summary \"Boats\"") + &pair(2, "Tides", "")));
    library.import(&file);
    let import = library.import(file.replace("\"Boats\"", "\"Boats"));
    assert_eq!(import.counts(), "1 unchanged, 2 rejected");
    assert_says(&import, "(https://library.test/i1): a part of its description, at line 9, cannot be read");
}

#[test]
fn a_file_that_is_cut_short_says_so() {
    for file in around(["\"B\"", "B", "\"B\""]) {
        let import = Library::new().import(&file[..file.rfind('C').unwrap()]);
        assert_eq!(import.counts(), "2 created, 1 rejected", "{}", import.messages);
    }
}

#[test]
fn a_part_past_a_limit_is_rejected_and_the_file_goes_on() {
    let nested = |open: &str, core: &str, close: &str| [&open.repeat(50_000), core, &close.repeat(50_000)].concat();
    let deep = [nested("[ bf:a ", "1", "]"), nested("<a>", "", "</a>"), nested("{\"a\":", "1", "}")];
    let long = "x".repeat(5 << 20);
    let large = [format!("\"{long}\""), long.clone(), format!("\"{long}\"")];
    for (titles, limit) in [(deep, "max-record-depth"), (large, "max-record-bytes")] {
        for file in around(titles.each_ref().map(String::as_str)) {
            let import = Library::new().import(file);
            assert_eq!(import.counts(), "2 created, 1 rejected");
            assert_says(&import, limit);
        }
    }
}

#[test]
fn a_record_of_many_small_parts_is_held_to_the_limit_too() {
    let library = Library::new();
    let notes: String = (0..200).map(|number| format!(":i1 bf:note \"Note {number}\" .\n")).collect();
    let file = turtle(&(pair(1, "Harbors", "") + &notes + &pair(2, "Tides", "")));
    let import = Ran::of(library.importing("test", file).args(["--max-record-bytes", "2000"]));
    assert_eq!(import.counts(), "1 created, 1 rejected");
    assert_says(&import, "max-record-bytes (2000)");
}

#[test]
fn entities_expand_only_so_far_and_none_is_read_from_outside() {
    let library = Library::new();
    let with = |entities: &str, title: &str| {
        format!("<!DOCTYPE r [{entities}]>{ROOT}{}{}</rdf:RDF>", element(1, title), element(2, "B"))
    };
    let laughs: String =
        (1..12).map(|level| format!("<!ENTITY e{level} \"{}\">", format!("&e{};", level - 1).repeat(10))).collect();
    assert_says(&library.import(with(&format!("<!ENTITY e0 \"ha\">{laughs}"), "&e11;")), "entities");
    let wide = library.import(with(&format!("<!ENTITY e \"{}\">", "x".repeat(400)), &"&e;".repeat(20_000)));
    assert_says(&wide, "entities expand beyond max-record-bytes");
    let inside = format!("<!DOCTYPE r [<!ENTITY e0 \"ha\">{laughs}]>&e11;");
    assert_says(&library.import(with("", &inside)), "a declaration stands inside an element");
    let own_file = library.write("note.txt", "Not to be read");
    let external = library.import(with(&format!("<!ENTITY e SYSTEM \"file://{}\">", own_file.display()), "&e;"));
    assert_eq!(external.counts(), "1 unchanged, 1 rejected");
}

#[test]
fn a_context_is_never_fetched_and_never_too_large() {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let (library, url) = (Library::new(), format!("http://{}/terms.jsonld", listener.local_addr().unwrap()));
    for rest in [format!("\"@graph\": [{}]", node(1, "\"A\"")), "\"@id\": \"urn:x:1\"".into()] {
        let import = library.import(format!("{{\"@context\": \"{url}\", {rest}}}"));
        assert_says(&import, &format!("line 1: the JSON-LD needs the context {url}, which is not built in"));
    }
    assert!(listener.accept().is_err());

    let chained = |count: usize| {
        let terms: String = (0..count).map(|term| format!("\"t{term}\":\"t{}\",", term + 1)).collect();
        format!(
            "{{\"@context\": {{{terms} \"@vocab\": \"http://id.loc.gov/ontologies/bibframe/\"}}, {}",
            &node(1, "\"A\"")[1..]
        )
    };
    assert_eq!(library.import(chained(4_000)).counts(), "1 created");
    assert_says(&library.import(chained(100_000)), "contexts are larger than");
}

#[test]
fn a_list_that_loops_ends() {
    let file = turtle(&(pair(1, "Harbors", "bf:subject _:list") + "_:list rdf:first \"Boats\" ; rdf:rest _:list ."));
    assert_eq!(Library::new().import(file).counts(), "1 created");
}
