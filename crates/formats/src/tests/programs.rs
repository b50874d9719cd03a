//! The tables and reference lists of particular programs. Each sample is made up, in that program's layout.

use stemma_model::codes::{Format, Term};
use stemma_model::description::Description;
use stemma_model::id::{Id, Kind};

use super::*;
use crate::write::styled::{Style, bibliography};
use crate::write::{Edition, bibtex, ris, table};

/// Returns the one title in a file, which must give no warning and no copy.
#[track_caller]
fn only(file: &str) -> Description {
    let entries = read(file);
    assert_eq!((entries.len(), &entries[0].warnings[..]), (1, &[][..]), "{file}");
    assert!(record(&entries[0]).copies.is_empty(), "{file}");
    description(&entries[0]).clone()
}

fn edition(description: Description) -> Edition {
    let id = Id::new(Kind::Instance, 1);
    Edition { id, uri: "http://example.org/i1".into(), control_number: None, description }
}

fn apa(description: &Description) -> String {
    bibliography(Style::Apa, &[edition(description.clone())]).unwrap().remove(0).1.text
}

/// Returns each contributor as a name and its role codes.
fn credits(description: &Description) -> Vec<String> {
    let code = |(Term::Coded(code) | Term::Free(code)): &Term| code.clone();
    let all = description.work.contributions.iter();
    all.map(|it| format!("{} {}", it.agent.label, it.roles.iter().map(code).collect::<Vec<_>>().join("+"))).collect()
}

fn subjects(description: &Description) -> Vec<String> {
    description.work.subjects.iter().map(|subject| subject.full_label()).collect()
}

fn copies_online(description: &Description) -> Vec<String> {
    description.edition.online_links().filter(|link| link.is_copy).map(|link| link.url).collect()
}

/// Builds an RIS entry from fields such as `TY JOUR|TI Harbors`.
fn ris_entry(fields: &str) -> String {
    fields.split('|').map(|field| format!("{}  - {}\n", &field[..2], &field[3..])).collect::<String>() + "ER  - \n"
}

#[test]
fn an_article_is_cited_alike_from_every_database() {
    let tables = [
        // PubMed
        "PMID,Title,Authors,Citation,First Author,Journal/Book,Publication Year,Create Date,PMCID,NIHMS ID,DOI\n\
         101,Eelgrass,\"Okoro AB, van der Lind T.\",Tides. 2020 Feb;12(3):117-25. doi: 10.5555/t.7. Epub 2019 Mar 2.,\
         Okoro AB,Tides,2020,2019/03/30,,,10.5555/t.7\n",
        // Scopus
        "Authors,Author full names,Author(s) ID,Title,Year,Source title,Volume,Issue,Art. No.,Page start,Page end,\
         Page count,Cited by,DOI,Link,Abstract,Language of Original Document,Document Type,Source,EID\n\
         Okoro A.B.; van der Lind T.,\"Okoro, Ada B. (57190000001); van der Lind, Tomas (7004000002)\",1; 2,Eelgrass,\
         2020,Tides,12,3,,117,125,8,4,10.5555/t.7,https://www.scopus.com/inward/record.uri?eid=2-s2.0-1,\
         [No abstract available],English,Review,Scopus,2-s2.0-1\n",
        // EBSCOhost
        "Article Title,Author,Journal Title,ISSN,Publication Date,Volume,Issue,First Page,Page Count,Accession Number,\
         DOI,Doctype,PLink\nEelgrass.,\"Okoro, Ada B.; van der Lind, Tomas\",Tides,=\"03178471\",=\"Feb2020\",12,3,117,9,\
         4401,10.5555/t.7,Article,https://search.ebscohost.com/login.aspx?AN=4401\n",
        // Covidence
        "Title,Authors,Published Year,Published Month,Journal,Volume,Issue,Pages,Accession Number,DOI,Covidence #,\
         Notes,Tags\nEelgrass,\"Okoro, A.B.; van der Lind, T.\",2020,,Tides,12,3,117-125,4401,10.5555/t.7,#1,Excluded,x\n",
        // RefWorks
        "Reference Type\tAuthors, Primary\tTitle Primary\tPeriodical Full\tPeriodical Abbrev\tPub Year\tVolume\tIssue\t\
         Start Page\tOther Pages\tISSN/ISBN\tAccession Number\tDOI\t\nJournal Article\tOkoro,Ada B.;van der Lind,Tomas\t\
         Eelgrass\tTides\tTid.\t2020\t12\t3\t117\t125\t0317-8471\t4401\t10.5555/t.7\t\n",
        // OpenAlex
        "id,doi,title,display_name,publication_year,type,primary_location.source.display_name,biblio.volume,\
         biblio.issue,biblio.first_page,biblio.last_page,authorships.author.display_name\nhttps://openalex.org/W7,\
         https://doi.org/10.5555/t.7,Eelgrass,Eelgrass,2020,article,Tides,12,3,117,125,Ada B. Okoro|Tomas van der Lind\n",
        // Ovid
        "ORN,UI,AU,TI,JN,VO,IP,PG,YR,DO\n1,101,\"Okoro AB\n\nvan der Lind T\",Eelgrass.,Tides,12,3,117-25,2020,\
         https://dx.doi.org/10.5555/t.7\n",
        // PubMed's export for reference managers
        "PMID- 101\nOWN - NLM\nIS  - 0317-8471 (Print)\nVI  - 12\nIP  - 3\nDP  - 2020 Feb\nTI  - Eelgrass.\nPG  - 117-25\n\
         LID - 10.5555/t.7 [doi]\nFAU - Okoro, Ada B\nAU  - Okoro AB\nFAU - van der Lind, Tomas\nAU  - van der Lind T\n\
         TA  - Tid\nJT  - Tides\n",
    ];
    let place = "VL 12|IS 3|SP 117|EP 125";
    let lists = [
        // Scopus
        format!(
            "TY JOUR|AU Okoro, A.B.|AU van der Lind, T.|TI Eelgrass|PY 2020|T2 Tides|{place}|DO 10.5555/t.7|\
             UR https://www.scopus.com/inward/record.uri?eid=1|SN 03178471 (ISSN)|N1 Export Date: 05 May 2024; Cited By: 2"
        ),
        // EBSCOhost
        format!(
            "TY JOUR|AU Okoro, Ada B.|AU van der Lind, Tomas|T1 Eelgrass.|JO Tides|Y1 2020/02/03/|{place}|M3 Article|\
             N1 Accession Number: 4401; Email Address: a@example.org|L3 10.5555/t.7|DP EBSCOhost"
        ),
        // Ovid's PsycInfo and ERIC
        format!(
            "TY JOUR|DB APA PsycInfo <2020>|T1 Eelgrass.|A1 Okoro, Ada B|A1 van der Lind, Tomas|A2 Vale, I., Vale|\
             Y1 2020//|JF Tides|{place}|DO https://dx.doi.org/10.5555/t.7"
        ),
        "TY JOUR|DB ERIC|T1 Eelgrass.|A1 Okoro, Ada B|A1 van der Lind, Tomas|Y1 2020//|JF Tides|VL 12|IS 3|SP 117|EP 25|\
         SN E0317-8471|L1 https://dx.doi.org/10.5555/t.7"
            .to_owned(),
        // RefWorks and Covidence
        format!("TY JOUR|A1 Okoro AB|A1 van der Lind, T.|T1 Eelgrass|Y1 2020|JO Tides|PB |{place}|ID |DO 10.5555/t.7"),
    ];
    for file in tables.map(String::from).into_iter().chain(lists.map(|fields| format!("1. \n{}", ris_entry(&fields)))) {
        let article = only(&file);
        let cited =
            "Okoro, A. B., & van der Lind, T. (2020). Eelgrass. Tides, 12(3), 117–125. https://doi.org/10.5555/t.7";
        assert_eq!(apa(&article), cited, "{file}");
        assert_eq!(copies_online(&article), ["https://doi.org/10.5555/t.7"], "{file}");
        let (work, edition) = (&article.work, &article.edition);
        let counts = [edition.titles.len(), work.contributions.len(), edition.notes.len(), work.summaries.len()];
        assert_eq!(counts, [1, 2, 0, 0], "{file}");
    }
}

#[test]
fn an_article_may_have_one_page_or_a_number() {
    for (fields, place) in [("SP 14", "14"), ("C7 e802", "e802"), ("SP S10|EP S15", "S10–S15")] {
        let article = only(&ris_entry(&format!("TY JOUR|AU Lind, T.|TI Eelgrass|T2 Tides|PY 2020|VL 12|{fields}")));
        assert_eq!(apa(&article), format!("Lind, T. (2020). Eelgrass. Tides, 12, {place}."));
        assert_eq!(article.edition.page_count, None);
    }
}

#[test]
fn medline_has_several_records_with_wrapped_lines_and_qualified_subjects() {
    let entries = read(
        "PMID- 1\r\nTI  - Eelgrass and\r\n      salt-marsh birds.\r\nJT  - Tides\r\nCN  - Tide Study Group\r\n\
         MH  - *Birds/anatomy & histology/*physiology\r\nOT  - marshes\r\n\r\nPMID- 2\r\nBTI - Harbor medicine\r\nED  - Vale I\r\n",
    );
    assert_eq!(outcomes(&entries), ["Eelgrass and salt-marsh birds", "Harbor medicine"]);
    let [article, book] = [0, 1].map(|at| description(&entries[at]));
    assert_eq!(subjects(article), ["Birds -- anatomy & histology", "Birds -- physiology", "marshes"]);
    assert_eq!([credits(article), credits(book)], [["Tide Study Group aut"], ["Vale I edt"]]);
    assert_eq!(book.edition.formats, [Format::Book]);
}

#[test]
fn a_book_is_read_from_a_readers_own_list() {
    let book = only(
        "Book Id\tTitle\tPrimary Author\tPrimary Author Role\tSecondary Author\tSecondary Author Roles\tPublication\t\
         Date\tSummary\tMedia\tPage Count\tBarcode\tISBN\tSubjects\n7\tThe salt road\tPrado Lago, Inés María\t\t\
         Vale, Iris|Hale, Owen\tTranslator|Illustrator\tHarbor Press (1982), Edition: 2, Paperback, 200 pages\t\t\
         The salt road by Inés Prado (1982)\tPaperback\t200 \t\t[0306406152]\tSalt > Fiction|Roads\n",
    );
    assert_eq!(credits(&book), ["Prado Lago, Inés María aut", "Vale, Iris trl", "Hale, Owen ill"]);
    assert_eq!((book.edition.year(), &*book.edition.provisions[0].agents[0].label), (Some(1982), "Harbor Press"));
    assert_eq!((subjects(&book), book.work.summaries), (vec!["Salt -- Fiction".to_owned(), "Roads".into()], vec![]));

    let storygraph = "Title,Authors,Contributors,ISBN/UID,Format,Read Status\nThe salt road,\"Ada Okoro, Iris Vale\",";
    let book = only(&format!("{storygraph}Owen Hale (Narrator),9780306406157,audio,read\n"));
    assert_eq!(credits(&book), ["Ada Okoro aut", "Iris Vale aut", "Owen Hale nrt"]);
    assert_eq!((&*book.edition.identifiers[0].value, book.edition.formats[0]), ("9780306406157", Format::Audiobook));
    let book = only(&format!("{storygraph},B00ABC1234,digital,read\n"));
    assert_eq!((book.edition.identifiers, book.edition.formats), (vec![], vec![Format::Ebook]));

    let book =
        only("title,author_text,remote_id,isbn_10,isbn_13,shelf\nFerries,Iris Vale,https://example.org/1,,,read\n");
    assert_eq!(credits(&book), ["Iris Vale aut"]);
    assert_eq!(book.work.contributions[0].agent.filing_label(), "Vale, Iris");
}

#[test]
fn the_role_of_an_ris_name_depends_on_the_type_of_the_entry() {
    let book = only(&ris_entry("TY BOOK|TI Piers|AU Okoro, Ada|A2 Hale, Owen|T2 Coastal studies"));
    assert_eq!(credits(&book), ["Okoro, Ada aut"]);
    assert_eq!(
        (book.edition.notes[0].kind.as_deref(), &*book.edition.notes[0].text),
        (Some("Series editor"), "Hale, Owen")
    );
    assert_eq!(credits(&only(&ris_entry("TY BOOK|TI Piers|A2 Hale, Owen"))), ["Hale, Owen edt"]);
    let thesis = only(&ris_entry("TY THES|TI Silt|AU Marsh, Lena|A3 Hale, Owen"));
    assert_eq!(credits(&thesis), ["Marsh, Lena aut", "Hale, Owen ths"]);
    let article = only(&ris_entry("TY JOUR|TI 港口|AU 王, 明|TA Wang, Ming|T2 Tides"));
    assert_eq!(credits(&article), ["王, 明 aut"]);
    assert_eq!(article.work.contributions[0].agent.variants, ["Wang, Ming"]);
}

#[test]
fn a_chapter_with_no_isbn_is_exported_as_a_chapter() {
    let chapter =
        only(&ris_entry("TY CHAP|TI Moles|AU Okoro, Ada|A2 Vale, Iris|A3 Hale, Owen|T2 Harbor works|PY 2004"));
    assert_eq!(credits(&chapter), ["Okoro, Ada aut", "Vale, Iris edt"]);
    let chapter = edition(chapter);
    for export in [ris::record(&chapter), bibtex::entry(&chapter), table::header() + &table::row(&chapter)] {
        assert!(ris::record(&edition(only(&export))).starts_with("TY  - CHAP"), "{export}");
    }
}

#[test]
fn crossref_gives_a_chapter_its_book_and_a_thesis_its_degree() {
    let chapter = only(
        r#"{"DOI": "10.5555/c", "type": "book-chapter", "title": ["Nets"], "container-title": ["Coastal notes", "Piers 2015"],
            "abstract": "<jats:title>Abstract</jats:title><jats:p>We mend nets.</jats:p>"}"#,
    );
    assert_eq!(chapter.links.iter().map(|link| &link.label).collect::<Vec<_>>(), ["Coastal notes", "Piers 2015"]);
    assert!(chapter.links[1].is_from_chapter());
    assert_eq!(chapter.work.summaries, ["We mend nets."]);

    let thesis = only(
        r#"{"DOI": "10.5555/t", "type": "dissertation", "title": ["Silt"], "issued": {"date-parts": [[null]]}, "degree": ["MSc"],
            "approved": {"date-parts": [[2018, 5]]}, "institution": [{"name": "Tide University"}], "publisher": "Its library"}"#,
    );
    assert_eq!(thesis.work.thesis.as_ref().unwrap().note, "Thesis (MSc)--Tide University, 2018");
    let entry = bibtex::entry(&edition(thesis));
    assert!(entry.starts_with("@mastersthesis") && entry.contains("school = {Tide University}"), "{entry}");

    let entries = read(
        r#"{"DOI": "10.5555/a", "title": ["Citing"], "reference": [{"key": "1", "article-title": "Moles", "volume-title": "Piers"}]}"#,
    );
    assert!(outcome(&entries[1]).ends_with("cites Moles. Piers."), "{}", outcome(&entries[1]));
}

#[test]
fn biblatex_names_its_parts_and_its_kinds_of_editor() {
    let book = only(
        "@book{a, title = {Dikes}, date = {2019}, author = {family=Meer, given=Suzanne, prefix=van der, useprefix=true
         and given=Lotte, family=Arndt, prefix=von, useprefix=false and family=Reed, given=Tom, suffix=Jr. and others}}",
    );
    assert_eq!(credits(&book), ["van der Meer, Suzanne aut", "Arndt, Lotte von aut", "Reed, Tom, Jr. aut"]);
    assert!(apa(&book).starts_with("van der Meer, S., Arndt, L. von, & Reed, T., Jr. (2019)"), "{}", apa(&book));
    let film = only("@movie{b, title = {The pier}, editor = {Marsh, Lena}, editortype = {director}}");
    assert_eq!(credits(&film), ["Marsh, Lena drt"]);
}

#[test]
fn a_bare_bibtex_value_need_not_be_a_number() {
    let entry =
        |pages: &str| format!("@article{{a, title = {{Nets}}, journal = {{Tides}}, pages = {pages}, year = 2019}}");
    for pages in ["1-10", "1--10 ", "1-10 % or so\n"] {
        assert_eq!(digests_of(entry(pages)), digests_of(entry("{1-10}")), "{pages}");
    }
    let mistyped = read("@book{a, volume = 1, number = 2, pages = 3-4,\ntitle {Nets}\n}").remove(0);
    assert_eq!(mistyped.locus, crate::RecordLocation::Line(2));
}

#[test]
fn an_isbn_may_have_full_width_digits() {
    let isbn = "９７８－０３０６４０６１５７";
    let marc = format!("=LDR  00000nam a2200000 i 4500\n=020  \\\\$a{isbn}\n=245  00$aNets\n");
    for file in [format!("title,isbn\nNets,{isbn}\n"), ris_entry(&format!("TY BOOK|TI Nets|SN {isbn}")), marc] {
        assert_eq!(only(&file).edition.identifiers[0].value, "9780306406157", "{file}");
    }
}

#[test]
fn a_table_may_have_the_year_in_the_publisher_and_marks_in_the_title() {
    let book = only("title,publisher,url\n<<Der>> Hafen,\"Harbor Press, 1982\",https://example.org/cover.JPG\n");
    assert_eq!((book.edition.year(), &*book.edition.provisions[0].agents[0].label), (Some(1982), "Harbor Press"));
    assert_eq!((&*book.edition.titles[0].main, book.edition.titles[0].filed()), ("Der Hafen", "Hafen"));
    assert_eq!(copies_online(&book), [""; 0]);
}

#[test]
fn a_century_is_no_year_in_a_citation_or_an_export() {
    for date in ["[19--]", "[between 1900 and 1950]"] {
        let book = edition(only(&format!("title,author,year\nMasts,Owen Hale,{date}\n")));
        assert_eq!(apa(&book.description), "Hale, O. (n.d.). Masts.");
        assert!(!ris::record(&book).contains("19") && !bibtex::entry(&book).contains("19"));
        let years = |description: &Description| description.edition.date().unwrap().possible_years().unwrap();
        assert_eq!(years(&only(&(table::header() + &table::row(&book)))), years(&book.description));
    }
}

#[test]
fn no_break_spaces_separate_bibtex_names() {
    let book = only("@book{a, title = {Nets}, author = {Okoro,\u{a0}Ada\u{a0}and\u{a0}Lind, Tomas}}");
    assert_eq!(credits(&book), ["Okoro, Ada aut", "Lind, Tomas aut"]);
}

#[test]
fn a_row_that_sums_prices_is_no_title() {
    let entries = read("title,barcode,price\nNets,C1,5.50\nTotal,C2,4.00\nTotal,,9.50\n");
    assert_eq!(entries.len(), 2);
}
