//! Tests `/sru`, as yaz-client uses it.

use super::*;

#[test]
fn yaz_client_explains_searches_and_shows_in_each_version() {
    let served = Served::new(Library::new(), &three_books(), &["--catalog-name", "Harbor library"]);
    for (method, version) in [("get", "1.2"), ("post", "1.2"), ("get", "2.0")] {
        let commands = format!(
            "sru {method} {version}\nopen {}/sru\nquerytype cql\nexplain\nfind dc.title = birds\nschema marcxml\nshow 1+2\n\
             find bath.isbn = 0-8044-2957-x\nschema dc\nshow 1\nschema bibframe\nshow 1\nfind colour = red\nquit\n",
            served.server.url
        );
        let script = served.library.write("commands", commands);
        let ran = Ran::of(Command::new("yaz-client").env("HOME", script.parent().unwrap()).arg("-f").arg(&script));
        for expected in [
            "<title>Harbor library</title>",
            "Number of hits: 2",
            "<subfield code=\"a\">Birds of the harbor</subfield>",
            "Number of hits: 1",
            "<dc:creator>Okoro, Ada</dc:creator>",
            "<bf:mainTitle>River birds</bf:mainTitle>",
            "info:srw/diagnostic/1/16",
        ] {
            assert!(ran.out.contains(expected), "{method} {version} lacks {expected}: {}", ran.out);
        }
    }
}
