use super::{coded, described};
use stemma_model::codes::Term;
use stemma_model::description::ClassScheme;
use stemma_model::heading::{AgentKind, HeadingKind, SubjectKind};

#[test]
fn one_agent_has_all_its_roles() {
    for lines in [
        &["700 1# $aOkoro, Ada,$eeditor,$etranslator.$4trl"][..],
        &["700 1# $aOkoro, Ada,$eed. and tr."],
        &[
            "700 1# $aOkoro, Ada.$4edt",
            "700 1# $aOkoro, Ada$4http://id.loc.gov/vocabulary/relators/trl",
            "700 1# $aOkoro, Ada",
        ],
    ] {
        let contributions = described(lines).work.contributions;
        assert_eq!(contributions.len(), 1);
        assert_eq!(
            (contributions[0].agent.label.as_str(), &contributions[0].roles),
            ("Okoro, Ada", &coded(&["edt", "trl"]))
        );
    }
    assert_eq!(described(&["700 1# $aOkoro, Ada,$echair."]).work.contributions[0].roles, [Term::Free("chair".into())]);
}

#[test]
fn contributors_keep_their_order_and_periods_and_get_a_default_role() {
    let lines = ["710 2# $aAcme Tools, Inc.", "100 1# $aMarsh, Lena T.", "711 2# $aTide Forum$n(3rd :$d1990 :$cHull)"];
    let contributions = described(&lines).work.contributions;
    let found: Vec<_> =
        contributions.iter().map(|it| (it.agent.label.as_str(), it.roles.clone(), it.primary)).collect();
    let expected = [
        ("Marsh, Lena T.", coded(&["aut"]), true),
        ("Acme Tools, Inc.", coded(&["ctb"]), false),
        ("Tide Forum (3rd : 1990 : Hull)", coded(&["ctb"]), false),
    ];
    assert_eq!(found, expected);
    assert_eq!(contributions[2].agent.kind, HeadingKind::Agent(AgentKind::Meeting));
    assert_eq!(described(&["LDR em", "110 2# $aAcme."]).work.contributions[0].roles, coded(&["cre"]));
}

#[test]
fn a_person_has_one_heading_with_or_without_punctuation() {
    for field in ["100 1# $aMarsh, L. T.$q(Lena Tarn),$d1901-1985.", "100 1# $aMarsh, L. T.$q(Lena Tarn)$d1901-1985"] {
        let agent = described(&[field]).work.contributions.remove(0).agent;
        assert_eq!(agent.label, "Marsh, L. T. (Lena Tarn), 1901-1985");
        assert_eq!((agent.personal_name.as_deref(), agent.dates.as_deref()), (Some("Marsh, L. T."), Some("1901-1985")));
    }
}

#[test]
fn a_uri_is_kept_only_if_it_identifies_the_whole_heading() {
    for (field, count) in [
        ("710 2# $aAcme.$bResearch.$0(DLC)n 123", 1),
        ("710 2# $0(DE-588)123$aAcme$bResearch", 1),
        ("710 2# $aAcme.$0(DLC)n 123$bResearch.", 0),
        ("650 #0 $aRivers$zGuam.$0(DLC)sh 1", 1),
        ("650 #0 $aRivers$0(DLC)sh 1$xHistory.$0(DLC)sh 2", 0),
        ("650 #0 $aRivers$xHistory.$0(DLC)sh 1$0(DLC)sh 2", 0),
        ("650 #0 $aRivers$zGuam.$0(DLC)n 3", 0),
        ("650 #7 $aRivers.$2fast$0(OCoLC)fst001$0http://id.worldcat.org/fast/1", 1),
    ] {
        assert_eq!(described(&[field]).headings().next().unwrap().authorities.len(), count, "{field}");
    }
}

#[test]
fn subjects_have_kinds_and_subdivisions() {
    let work = described(&[
        "650 #0 $aGardening.",
        "650 #0 $aGardening",
        "651 #7 $aGuam$xHistory$y20th century$vMaps.$2fast",
        "600 10 $aMarsh, Lena T.,$d1901-1985$xFriends.",
        "600 10 $aMarsh, Lena T.$tHarbors.",
        "647 #7 $aGreat Flood$d(1927)$2fast",
        "653 ## $atides$awaves",
        "655 #7 $aSea stories.$2lcgft",
    ])
    .work;
    let expected = [
        (SubjectKind::Topic, "Gardening"),
        (SubjectKind::Place, "Guam -- History -- 20th century -- Maps"),
        (SubjectKind::Person, "Marsh, Lena T., 1901-1985 -- Friends"),
        (SubjectKind::Work, "Marsh, Lena T. Harbors"),
        (SubjectKind::Event, "Great Flood (1927)"),
        (SubjectKind::Topic, "tides"),
        (SubjectKind::Topic, "waves"),
    ];
    let found: Vec<_> = work.subjects.iter().map(|subject| (subject.kind, subject.full_label())).collect();
    assert_eq!(found, expected.map(|(kind, label)| (HeadingKind::Subject(kind), label.to_owned())));
    assert_eq!([0, 1].map(|at| work.subjects[at].vocabulary.as_deref()), [Some("lcsh"), Some("fast")]);
    assert_eq!(work.genres[0].label, "Sea stories");
}

#[test]
fn places_and_periods_are_kept_where_only_their_codes_show_them() {
    let work = described(&[
        "650 #0 $aMusic$zOregon$zSisters$xHistory$y20th century.",
        "650 #0 $aGeology$zSisters$yCretaceous.",
        "655 #7 $aSea stories$zWhitby.$2lcgft",
        "662 ## $aUnited States$bOregon$dFossil.",
    ])
    .work;
    assert_eq!(work.coded_places, ["Sisters", "Fossil"]);
    assert_eq!(work.coded_periods, ["Cretaceous"]);
    assert_eq!(work.subjects[1].full_label(), "Geology -- Sisters -- Cretaceous");
}

#[test]
fn class_numbers_leave_out_shelf_words() {
    let lines =
        ["050 00 $aQA76.5$b.A1 1980", "050 00 $aIN PROCESS", "082 00 $a598/.2$a[Fic]$220", "086 0# $aI 19.2:R 52"];
    let classes = described(&lines).work.classifications;
    let found: Vec<_> =
        classes.iter().map(|class| (class.scheme, class.number.as_str(), class.item.as_deref())).collect();
    let expected = [
        (ClassScheme::Lcc, "QA76.5", Some(".A1 1980")),
        (ClassScheme::Ddc, "598.2", None),
        (ClassScheme::Sudoc, "I 19.2:R 52", None),
    ];
    assert_eq!(found, expected);
}

#[test]
fn a_uri_pasted_onto_several_headings_identifies_none() {
    let (description, _) = super::with_warnings(&[
        "650 #0 $aRivers.$0http://id.loc.gov/authorities/subjects/sh85000001",
        "650 #0 $aBirds.$0http://id.loc.gov/authorities/subjects/sh85000001",
        "650 #0 $aTides.$0http://id.loc.gov/authorities/subjects/sh85000002",
    ]);
    let counts: Vec<_> = description.work.subjects.iter().map(|subject| subject.authorities.len()).collect();
    assert_eq!(counts, [0, 0, 1]);
}
