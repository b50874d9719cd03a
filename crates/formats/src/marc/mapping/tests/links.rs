use super::described;
use stemma_model::link::RelationKind::*;

#[test]
fn a_name_with_a_title_is_a_related_work_and_no_co_author() {
    for (field, kind) in [
        ("700 1# $aOkoro, Ada,$d1950-$tPorts.$lFrench.", RelatedTo),
        ("700 12 $aOkoro, Ada,$d1950-$tPorts.$lFrench.", HasPart),
        ("700 1# $iMotion picture adaptation of (work):$aOkoro, Ada,$d1950-$tPorts.$lFrench.", AdaptationOf),
    ] {
        let description = described(&[field]);
        let link = &description.links[0];
        assert_eq!(description.work.contributions, []);
        assert_eq!((link.kind, link.label.as_str()), (kind, "Okoro, Ada, 1950- Ports. French"));
        assert_eq!((link.target.author.as_deref(), link.target.title.as_deref()), (Some("Okoro, Ada"), Some("Ports")));
    }
}

#[test]
fn a_linking_entry_gives_all_that_its_work_can_be_found_by() {
    let field = "776 08 $iPrint version:$aMarsh, L. T. (Lena Tarn), 1901-1985, author.$tHarbors / L. Marsh.\
                 $z0306406152$z123456$w(DLC)  85-2$w(OCoLC)0045871$w(Other)b12";
    let link = described(&[field]).links.remove(0);
    assert_eq!((link.kind, link.designation.as_deref()), (OtherFormat, Some("Print version")));
    assert_eq!((link.target.author.as_deref(), link.target.title.as_deref()), (Some("Marsh, L. T."), Some("Harbors")));
    let numbers: Vec<_> = link.target.identifiers.iter().map(|identifier| identifier.value.as_str()).collect();
    assert_eq!(numbers, ["9780306406157", "85000002", "45871"]);
    assert_eq!(link.target.record_numbers[0].number, "b12");
}

#[test]
fn an_article_leads_to_its_journal_and_a_serial_to_its_other_titles() {
    let article = described(&["773 0# $tTides.$gVol. 12, no. 3, p. 45-67$x0317-8471"]).links.remove(0);
    assert_eq!((article.kind, article.enumeration.as_deref()), (PartOf, Some("Vol. 12, no. 3, p. 45-67")));
    let links =
        described(&["780 01 $tDocks", "785 07 $tQuays", "785 07 $tPorts and quays", "775 08 $iTranslation of:$tHäfen"])
            .links;
    let found: Vec<_> = links.iter().map(|link| (link.kind, link.designation.as_deref().unwrap())).collect();
    let expected = [
        (PrecededBy, "Continues in part"),
        (RelatedTo, "Merged with"),
        (SucceededBy, "Merged to form"),
        (TranslationOf, "Translation of"),
    ];
    assert_eq!(found, expected);
}

#[test]
fn the_uniform_title_of_a_translation_leads_to_the_original() {
    let link = described(&["100 1# $aOkoro, Ada,$d1950-", "240 10 $aPorts.$lEnglish"]).links.remove(0);
    assert_eq!((link.kind, link.target.author.as_deref()), (TranslationOf, Some("Okoro, Ada")));
    assert_eq!(link.target.title.as_deref(), Some("Ports"));
    assert_eq!(described(&["240 10 $aPorts.$lEnglish", "765 0# $tPorts"]).links.len(), 1);
    assert_eq!(described(&["240 10 $aPoems.$lEnglish"]).links, []);
    assert_eq!(described(&["240 10 $aPorts"]).links, []);
}

#[test]
fn a_series_is_linked_once_in_its_traced_form() {
    for (lines, label, transcribed) in [
        (&["490 1# $aTales,$x0317-8471 ;$vno. 4", "830 #0 $aTales (Hull) ;$vno. 4."][..], "Tales (Hull)", false),
        (&["490 1# $aTales ;$vno. 4", "800 1# $aOkoro, Ada.$tTales ;$vno. 4.$x0317-8471"], "Okoro, Ada. Tales", false),
        (&["440 #0 $aTales,$x0317-8471 ;$vno. 4"], "Tales", false),
        (&["490 0# $aTales,$x0317-8471 ;$vno. 4"], "Tales", true),
        (&["490 1# $aTales,$x0317-8471 ;$vno. 4"], "Tales", true),
    ] {
        let description = described(lines);
        let [link] = &description.links[..] else { panic!("{lines:?}") };
        let series = link.series.as_ref().unwrap();
        assert_eq!((link.kind, series.label.as_str(), series.transcribed), (InSeries, label, transcribed));
        assert_eq!(
            (link.enumeration.as_deref(), link.target.identifiers[0].value.as_str()),
            (Some("no. 4"), "0317-8471")
        );
        assert_eq!(description.edition.series_statements, ["Tales ; no. 4"]);
    }
}
