use chrono::DateTime;

use super::marc::{self, Audience, Source};
use super::*;
use crate::marc::record::Record;
use crate::marc::{copies, mapping, stored};
use stemma_model::copy::PublicCopy;
use stemma_model::id::Kind;
use stemma_model::stated::CopyField;

fn imported(fields: &str) -> (Edition, Source) {
    let text = format!("=LDR  00000nam a2200000 i 4500\n=001  b1\n{fields}");
    let record = stored::read("mrk", text.as_bytes(), 0).unwrap();
    let stated = mapping::describe(&record, &mut Vec::new()).unwrap();
    let id = Id::new(Kind::Instance, 1);
    let edition =
        Edition { id, uri: "http://example.org/i1".into(), control_number: None, description: stated.clone() };
    (edition, Source { record, stated, renames: Vec::new(), is_edited: false })
}

fn written(edition: &Edition, source: Option<Source>, copies: &[PublicCopy], audience: Audience) -> Record {
    let record = marc::record(edition, source, copies, &Default::default(), DateTime::UNIX_EPOCH, audience);
    stored::read("iso2709", &marc::iso2709::bytes(&record).unwrap(), 0).unwrap()
}

#[test]
fn copies_are_written_so_that_an_import_reads_them_and_no_others() {
    for audience in [Audience::Owner, Audience::Public] {
        let (edition, source) = imported("=245  00$aRivers\n=852  \\\\$bOLD$p999\n=952  \\\\$aOLD$p998$g40.00\n");
        let online = PublicCopy {
            address: Some("http://example.org/".into()),
            barcode: None,
            ..PublicCopy::example(8, edition.id)
        };
        let record = written(&edition, Some(source), &[PublicCopy::example(7, edition.id), online], audience);
        let read = copies::read(&record, None);
        use CopyField::*;
        let facts = read.iter().map(|copy| {
            [LocalId, Branch, Shelf, CallNumber, Volume, Barcode, Address].map(|it| copy.get(it).unwrap_or("-"))
        });
        assert_eq!(
            facts.collect::<Vec<_>>(),
            [
                ["item-7", "MAIN", "Stacks", "598 OKO", "v. 2", "31007", "-"],
                ["item-8", "MAIN", "Stacks", "598 OKO", "v. 2", "-", "http://example.org/"]
            ]
        );
        let former: Vec<_> = record.tagged("886").filter_map(|field| field.first('p')).collect();
        assert_eq!(former, if audience == Audience::Owner { vec!["999", "998"] } else { vec![] });
    }
}

#[test]
fn a_record_made_from_a_description_maps_back_to_it() {
    let (edition, _) = imported(
        "=008  000101s2003\\\\\\\\enk\\\\\\\\\\\\\\\\\\\\\\000\\0\\fre\\d\n=020  \\\\$a080442957X$qpbk.\n=022  \\\\$a0028-0836\n\
         =041  1\\$afre$heng$jger\n=082  04$a598.2\n=100  1\\$6880-01$aOkoro, A.$q(Ada),$d1950-$eauthor.\n\
         =240  10$aRiver birds.$lFrench\n=245  14$6880-02$aLes oiseaux.$n2,$pEaux :$bun guide /$cAda Okoro.\n\
         =246  14$aOiseaux\n=250  \\\\$a2e ed.\n=264  \\1$aParis :$bAcme,$c2003.\n=300  \\\\$a120 p. :$bill. ;$c20 cm\n\
         =490  1\\$aTales ;$v2\n=504  \\\\$aIncludes index.\n=505  0\\$aOne -- Two\n=600  10$aMarsh, Lena.\n\
         =650  \\7$aBirds$zGuam$2fast\n=710  2\\$aAcme.$4pbl\n=776  08$iOnline version:$tOiseaux$w(OCoLC)45871\n\
         =830  \\0$aHarbor tales ;$v2.\n=856  42$uhttp://example.org/$yCover\n=880  1\\$6100-01$aОкоро, Ада\n\
         =880  10$6245-02$aПтицы /$cАда Окоро.\n",
    );
    let mut read_back = mapping::describe(&written(&edition, None, &[], Audience::Owner), &mut Vec::new()).unwrap();
    read_back.record_numbers.clone_from(&edition.description.record_numbers);
    // Links come back in the order of their tags, and under the labels that their fields give them.
    let mut stated = edition.description;
    for links in [&mut read_back.links, &mut stated.links] {
        links.sort_by_key(|link| link.kind);
        for link in links {
            link.label.clear();
        }
    }
    assert_eq!(read_back, stated);
}

#[test]
fn separators_and_control_characters_in_a_note_become_spaces() {
    use oxrdf::{GraphName, Literal, Quad, vocab::rdfs};
    let (mut edition, _) = imported("=245  00$aRivers\n=500  \\\\$aNote\n");
    let text = "a\u{b}b\u{1f}c\u{1e}d\u{1d}e";
    edition.description.edition.notes[0].text = text.into();
    let record = marc::record(&edition, None, &[], &Default::default(), DateTime::UNIX_EPOCH, Audience::Owner);
    assert!(marc::xml::element(&record).contains(">a b c d e<"));
    let read = written(&edition, None, &[], Audience::Owner);
    assert_eq!(read.tagged("500").next().and_then(|field| field.first('a')), Some("a b c d e"));
    let quad = Quad::new(rdfs::CLASS, rdfs::LABEL, Literal::from(text), GraphName::DefaultGraph);
    assert!(rdf::document(rdf::Syntax::RdfXml, "http://library.example/", &[quad]).unwrap().contains(">a b c d e<"));
    assert_eq!(xml::Xml::default().text(text).finish(), "a b c d e");
}

#[test]
fn a_title_with_a_comma_a_quote_and_a_line_break_is_whole_or_on_one_line() {
    let (mut edition, _) = imported("=245  00$aRivers\n");
    edition.description.edition.titles[0].main = "=Salt, \"stone\"\r\nER  - }".into();
    let row = table::row(&edition);
    let cells = ::csv::ReaderBuilder::new().has_headers(false).from_reader(row.as_bytes()).into_records().next();
    assert_eq!(&cells.unwrap().unwrap()[1], "'=Salt, \"stone\"\r\nER  - }");
    assert_eq!(ris::record(&edition).lines().filter(|line| line.starts_with("ER")).count(), 1);
    assert_eq!(biblatex::Bibliography::parse(&bibtex::entry(&edition)).unwrap().len(), 1);
}

proptest::proptest! {
    #[test]
    fn a_note_of_any_length_loses_no_letter_in_the_binary_form(lengths in proptest::collection::vec(1..7_000_usize, 1..5)) {
        let subfields: String = lengths.iter().map(|length| format!("$t{}", "é".repeat(*length))).collect();
        let (edition, source) = imported(&format!("=245  00$aRivers\n=505  00{subfields}\n"));
        let record = written(&edition, Some(source), &[], Audience::Owner);
        let letters = record.tagged("505").flat_map(|field| field.all('t')).map(|text| text.chars().count());
        proptest::prop_assert_eq!(letters.sum::<usize>(), lengths.iter().sum::<usize>());
    }
}

#[test]
fn the_942_says_whether_an_edition_is_suppressed_now() {
    for (field, was_suppressed) in [("", false), ("$cBK", false), ("$cBK$n0", false), ("$n1", true), ("$n2019", false)]
    {
        for suppressed in [false, true] {
            let field = if field.is_empty() { String::new() } else { format!("=942  \\\\{field}\n") };
            let (mut edition, source) = imported(&format!("=245  00$aRivers\n{field}"));
            assert_eq!(edition.description.suppressed, was_suppressed, "{field}");
            edition.description.suppressed = suppressed;
            let record = written(&edition, Some(source), &[], Audience::Owner);
            assert_eq!(mapping::describe(&record, &mut Vec::new()).unwrap().suppressed, suppressed, "{field}");
            assert_eq!(record.tagged("942").count(), usize::from(suppressed || !field.is_empty()), "{field}");
        }
    }
}

#[test]
fn titles_of_one_author_and_year_share_a_batch_of_a_bibliography() {
    let names = ["Marsh, Lena", "Okoro, Ada", "Abel, Tom", "Marsh, Lena"];
    let editions = (1..).zip(names).map(|(number, name)| {
        let (edition, _) = imported(&format!("=100  1\\$a{name}\n=245  10$aRivers {number}\n=260  \\\\$c1990\n"));
        Edition { id: Id::new(Kind::Instance, number), ..edition }
    });
    let batches = styled::batches(editions.collect(), 2);
    assert!(batches.iter().all(|batch| batch.len() <= 2));
    let entries = batches.iter().flat_map(|batch| styled::bibliography(styled::Style::Apa, batch).unwrap());
    let starts: Vec<String> = entries.map(|(_, entry)| entry.text.split(')').next().unwrap().into()).collect();
    assert_eq!(starts, ["Abel, T. (1990", "Marsh, L. (1990a", "Marsh, L. (1990b", "Okoro, A. (1990"]);
}

#[test]
fn apa_gives_a_film_a_bare_year_and_a_subtitle_a_capital() {
    let (mut film, _) = imported("=245  00$aRivers :$ba journey\n=260  \\\\$bAcme,$c2005\n");
    film.description.edition.formats = vec![stemma_model::codes::Format::Video];
    let (_, entry) = styled::bibliography(styled::Style::Apa, &[film]).unwrap().remove(0);
    assert!(entry.text.contains("Rivers: A journey") && entry.text.contains("(2005)"), "{}", entry.text);
    assert!(entry.html.contains("(2005)"), "{}", entry.html);
}
