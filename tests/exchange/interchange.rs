//! Tests BIBFRAME as the Library of Congress's tools read it.

use super::*;

const AUTHORITY: &str = "http://id.loc.gov/authorities/names/n79021164";

fn sequel() -> Marc {
    book("4", "Lind, Tomas", "Winter birds")
        .with("260 ##$aLondon :$bAcme,$c1995.")
        .with("600 10$aOkoro, Ada.$tRiver birds.")
        .with("650 #0$aBirds$xMigration.")
        .with(&format!("700 1#$aVale, Iris,$d1901-1980,$eeditor.$0{AUTHORITY}"))
        .with("780 00$aOkoro, Ada$tRiver birds$z080442957X")
        .with("785 00$tSpring birds")
        .with("830 #0$aField guides ;$v3.")
        .with("856 42$3Contents$uhttp://books.test/contents")
}

#[test]
fn the_converter_makes_marc_of_an_export_and_of_a_nested_description() {
    let served = Served::new(Library::new(), &[&three_books()[..], &[sequel()]].concat(), &[]);
    let edition = served.id("4", "id");
    let nested = served.server.get(&format!("/{edition}.cbd.rdf")).body;
    assert!(nested.contains(&format!("\n  <bf:Instance rdf:about=\"{BASE}{edition}\">")), "{nested}");
    assert!(nested.contains(&format!("isIdentifiedByAuthority rdf:resource=\"{AUTHORITY}\"")), "{nested}");

    for file in [served.library.write("nested.rdf", &nested), export(&served.library, "turtle", &[])] {
        let fields = at(&client("to_marc", [file])[&edition], "");
        for (tag, text) in [
            ("100", "$aLind, Tomas"),
            ("245", "$aWinter birds"),
            ("264", "$bAcme"),
            ("600", "$aOkoro, Ada.$tRiver birds"),
            ("650", "$aBirds$xMigration"),
            ("700", "$d1901-1980"),
            ("780", "$tRiver birds"),
            ("785", "$tSpring birds"),
            ("830", "$aField guides"),
            ("856", "$uhttp://books.test/contents"),
        ] {
            assert!(fields.iter().any(|it| it.starts_with(tag) && it.contains(text)), "{tag} {text}: {fields:#?}");
        }
    }
    assert_eq!(served.server.get(&format!("/{}.cbd.rdf", served.id("4", "work.id"))).status, 404);
    assert_eq!(Library::new().import(nested).counts(), "1 created");
}

#[test]
fn what_only_stands_in_for_a_required_value_is_not_imported() {
    let (library, copy) = (Library::new(), Library::new());
    library.import("title\nUndated\n");
    library.import(Marc::file(&[sequel()]));
    let graph = exported(&library, "ntriples", &[]);
    for required in ["/languages/und>", "/issuance/mono>", "/provisionActivity>", "/creationDate>", "/assigner>"] {
        assert!(graph.contains(required), "{required}: {graph}");
    }
    assert_eq!(copy.import(graph).counts(), "2 created");
    let stand_ins = |library: &Library| exported(library, "ntriples", &[]).matches("#unstated>").count();
    assert!(stand_ins(&library) >= 2);
    assert_eq!(stand_ins(&copy), stand_ins(&library));
}
