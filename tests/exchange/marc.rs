//! Tests MARC output by reading it with pymarc and yaz-marcdump.

use super::*;

/// Returns the fields of each record, which must be the same in both syntaxes.
#[track_caller]
fn records(library: &Library, flags: &[&str]) -> Vec<Vec<String>> {
    let [binary, xml] = ["marc", "marcxml"].map(|format| export(library, format, flags));
    for (syntax, path) in [("marc", &binary), ("marcxml", &xml)] {
        let dump = Ran::of(Command::new("yaz-marcdump").args(["-n", "-i", syntax]).arg(path));
        assert_eq!((dump.status, dump.out + &dump.messages), (0, String::new()));
    }
    let read = client("read_marc", [binary]);
    assert_eq!(read, client("read_marc", [xml]));
    serde_json::from_value(read).unwrap()
}

/// Leaves out the fields that hold the time and the edition's URI.
fn stable_fields(fields: &[String]) -> Vec<&str> {
    fields.iter().map(String::as_str).filter(|it| !["005", "008", "024"].contains(&&it[..3])).collect()
}

fn full_record() -> Marc {
    [
        "040 ##$aXX$beng",
        "246 3#$6880-01$aBirds of rivers",
        "250 ##$a2nd ed.",
        "260 ##$aLondon :$bAcme,$c2000.",
        "500 ##$aFirst note.",
        "541 0#$aA. Donor, 1 Main St.$h40.00",
        "650 #0$aBirds$zGuam.",
        "650 #0$aRivers.",
        "700 1#$aMarsh, Lena,$eillustrator.",
        "880 3#$6246-01$aПтицы рек",
        "952 ##$p31001$aMAIN$q2001-01-01",
    ]
    .into_iter()
    .fold(book("b1", "Okoro, Ada.", "River birds /$cAda Okoro."), Marc::with)
}

on_both_databases! {
    fn edits_show_and_every_other_field_stays(library) {
        let served = Served::new(library, &[full_record()], &[]);
        let before = records(&served.library, &[]).remove(0);
        assert_eq!(stable_fields(&before).len(), 14);
        assert!(before.contains(&format!("024 7#$a{BASE}{}$2uri", served.id("b1", "id"))), "{before:?}");

        let notes = json!([{ "text": "First note." }, { "text": "Signed." }]);
        let publication = json!({ "publishers": [{ "name": "Zenith" }], "places": ["Leeds"], "date": "2003" });
        served.change("instanceUpdate", json!({ "id": served.id("b1", "id"), "notes": notes, "publication": publication }));
        served.change("agentUpdate", json!({ "id": served.id("b1", "contributions.agent.id"), "name": "Okoro, Adaeze" }));
        served.change("subjectDelete", json!({ "id": served.id("b1", "work.subjects.id") }));
        served.change("workUpdate", json!({ "id": served.id("b1", "work.id"), "languages": ["fre"] }));
        let after = records(&served.library, &[]).remove(0);
        let only_in = |one: &[String], other: &[String]| -> Vec<String> {
            stable_fields(one).into_iter().map(String::from).filter(|it| !other.contains(it)).collect()
        };
        assert_eq!(only_in(&before, &after), ["100 1#$aOkoro, Ada.", "260 ##$aLondon :$bAcme,$c2000.", "650 #0$aBirds$zGuam."]);
        assert_eq!(
            only_in(&after, &before),
            ["100 1#$aOkoro, Adaeze.", "260 ##$aLeeds :$bZenith,$c2003.", "500 ##$aSigned."]
        );
        assert!(after.iter().any(|it| it.starts_with("008 000101s2003") && it.ends_with("fre d")), "{after:?}");

        served.change("instanceUpdate", json!({ "id": served.id("b1", "id"), "title": "The water birds" }));
        let retitled = records(&served.library, &[]).remove(0);
        let titles: Vec<_> = retitled.iter().filter(|it| it.starts_with("245")).collect();
        assert_eq!(titles, ["245 14$aThe water birds /$cAda Okoro."]);
    }
}

#[test]
fn a_public_record_has_nothing_private_and_a_number_of_our_own() {
    let library = Library::new();
    library
        .load(&[full_record().with("003 XX").with("595 ##$aAsk Grace.").with("856 40$uhttp://example.org/$xpassword")]);
    let fields = records(&library, &["--public"]).remove(0);
    let all = fields.join("\n");
    assert!(["Donor", "31001", "Grace", "password"].iter().all(|private| !all.contains(private)), "{all}");
    assert!(["001 i", "035 ##$a(XX)b1", "040 ", "Птицы", "example.org"].iter().all(|it| all.contains(it)), "{all}");
}

#[test]
fn a_row_and_an_edition_entered_by_hand_become_records_that_say_the_same() {
    let library = Library::new();
    library.import(
        "id,title,author,translator,isbn,year,publisher,language,subjects,series,type,pages\n\
         r1,The storm : a tale,\"Okoro, Ada\",\"Marsh, Lena\",080442957X,1990,Acme,fre,Storms -- Guam,Harbor tales ; 2,ebook,120\n",
    );
    let served = Served::new(library, &[book("b", "", "Other")], &[]);
    served.change("instanceCreate", json!({ "workId": served.id("r1", "work.id"), "editionStatement": "2nd ed." }));
    let made = records(&served.library, &[]);
    assert!(
        made[2].contains(&"250 ##$a2nd ed.".into()) && made[2].contains(&"245 14$aThe storm :$ba tale".into()),
        "{made:?}"
    );

    let other = Library::new();
    let imported = other.import(std::fs::read(export(&served.library, "marc", &[])).unwrap());
    assert_eq!(imported.counts(), "3 created");
    let fields = "titles { main subtitle } year pageCount formats { code } identifiers { value } seriesStatements
        publication { publishers { name } } contributions { agent { name } roles { code } }
        work { languages { code } subjects { label } instances { totalCount } }";
    assert_eq!(other.serve().editions(fields)["r1"], served.server.editions(fields)["r1"]);
}

#[test]
fn a_long_note_is_whole_in_xml_and_split_in_the_binary_form() {
    let (library, note) = (Library::new(), "é".repeat(6_000));
    let too_long =
        (0..12).fold(book("huge", "", "Huge"), |record, at| record.with(&format!("500 ##$a{at}{}", "x".repeat(9_000))));
    library.load(&[book("long", "", "Long").with(&format!("505 0#$a{note}")), too_long]);
    assert!(at(&client("read_marc", [export(&library, "marcxml", &[])]), "").contains(&format!("505 0#$a{note}")));

    let path = library.write("all.mrc", "");
    let ran = library.run(&["export", "--format", "marc", "--out", "all.mrc"]);
    assert!(
        ran.status == 1 && ran.messages.contains("(001 huge) is left out") && ran.messages.contains("99,999"),
        "{}",
        ran.messages
    );
    let fields = at(&client("read_marc", [path]), "");
    let parts: Vec<&str> =
        fields.iter().filter(|it| it.starts_with("505")).filter_map(|it| it.split("$a").nth(1)).collect();
    assert_eq!((parts.len(), parts.concat()), (2, note));
}

#[test]
fn records_come_back_from_every_syntax_and_code_page() {
    let library = Library::new();
    let title = encoding_rs::KOI8_R.encode("Птицы").0;
    let binary = [b"00048nam  2200037   4500245001000000\x1e00\x1fa", &*title, b"\x1e\x1d"].concat();
    assert_eq!(Ran::of(library.importing("test", binary).args(["--encoding", "koi8-r"])).counts(), "1 created");
    library.import(
        r#"{"leader":"00000nam a2200000   4500","fields":[{"245":{"ind1":"0","ind2":"0","subfields":[{"a":"J"}]}}]}"#,
    );
    library.import(
        r#"<record><datafield tag="245" ind1="0" ind2="0"><subfield code="a">X</subfield></datafield></record>"#,
    );
    library.import("=LDR  00000nz  a2200000n  4500\n=001  n1\n=100  1\\$aOkoro, Ada\n");
    let titles: Vec<String> = records(&library, &[]).concat().into_iter().filter(|it| it.starts_with("245")).collect();
    assert_eq!(titles, ["245 00$aПтицы", "245 00$aJ", "245 00$aX"]);
    assert_eq!(records(&library, &["--authorities"]), [["001 n1", "100 1#$aOkoro, Ada"]]);
}

#[test]
fn records_of_two_sources_with_one_number_both_come_back() {
    let library = Library::new();
    for title in ["Harbors", "Tides"] {
        assert_eq!(Ran::of(&mut library.importing(title, Marc::file(&[book("1", "", title)]))).counts(), "1 created");
    }
    let written = records(&library, &[]);
    assert!(written[0][0] == "001 1" && written[1].contains(&"035 ##$a1".into()), "{written:?}");
    assert_eq!(Library::new().import(exported(&library, "marcxml", &[])).counts(), "2 created");
}

#[test]
fn copies_that_the_library_lacks_and_a_merged_duplicates_fields_are_kept_in_886() {
    let books = [book("a", "", "Tides").with("852 ##$bOLD$p999"), book("b", "", "Tides").with("910 ##$aBound")];
    let served = Served::new(Library::new(), &books, &[]);
    served.change("instanceMerge", json!({ "ids": [served.id("b", "id")], "intoId": served.id("a", "id") }));
    let fields = records(&served.library, &[]).concat();
    for kept in ["886 2#$2marc21$a852$b##$bOLD$p999", "886 2#$2marc21$a910$b##$aBound", "886 1#$2marc21$a001$bb"] {
        assert!(fields.iter().any(|it| it == kept), "no {kept} in {fields:?}");
    }
    assert!(fields.iter().all(|it| !it.starts_with("852")), "{fields:?}");
    assert!(!exported(&served.library, "marcxml", &["--public"]).contains("Bound"));
}
