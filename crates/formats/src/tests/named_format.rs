//! Files whose format the user names.

use super::*;
use crate::InputFormat;

fn open_as(format: InputFormat, bytes: &[u8]) -> Result<Vec<String>, String> {
    let options = Options { format: Some(format), ..Options::default() };
    let reader = open(Box::new(Cursor::new(bytes.to_vec())), options).map_err(|error| error.to_string())?;
    Ok(reader.map(|entry| outcome(&entry)).collect())
}

/// Returns a file with the title "Žlutý dům" in each format.
fn samples() -> Vec<(InputFormat, Vec<u8>)> {
    let bibframe = "http://id.loc.gov/ontologies/bibframe/";
    let rdf = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
    let twins = twins();
    let texts = [
        (InputFormat::Table, "id,title\n1,Žlutý dům\n".to_owned()),
        (InputFormat::Turtle, format!("<urn:i> a <{bibframe}Instance> ; <{bibframe}title> \"Žlutý dům\" .")),
        (
            InputFormat::RdfXml,
            format!("<r:RDF xmlns:r='{rdf}' xmlns='{bibframe}'><Instance><title>Žlutý dům</title></Instance></r:RDF>"),
        ),
        (
            InputFormat::JsonLd,
            format!(r#"{{"@context": {{"@vocab": "{bibframe}"}}, "@type": "Instance", "title": "Žlutý dům"}}"#),
        ),
        (InputFormat::Ris, "TY  - BOOK\nTI  - Žlutý dům\nER  -\n".to_owned()),
        (InputFormat::Bibtex, "@book{a, title = {Žlutý dům}}".to_owned()),
        (InputFormat::CslJson, r#"[{"id": "a", "title": "Žlutý dům"}]"#.to_owned()),
    ];
    let mut samples = vec![
        (InputFormat::Iso2709, twins[0].clone()),
        (InputFormat::MarcXml, twins[2].clone()),
        (InputFormat::MarcJson, twins[3].clone()),
        (InputFormat::Mrk, twins[5].clone()),
        (InputFormat::Workbook, include_bytes!("../../fixtures/books.xls").to_vec()),
    ];
    samples.extend(texts.map(|(format, text)| (format, text.into_bytes())));
    samples
}

#[test]
fn a_file_is_read_as_its_own_format_and_refused_as_any_other() {
    for (format, file) in samples() {
        for (_, named) in InputFormat::NAMES {
            let read = open_as(named, &file);
            if named == format {
                assert_eq!(read, Ok(vec!["Žlutý dům".to_owned()]));
            } else if (named, format) != (InputFormat::CslJson, InputFormat::JsonLd) {
                // That one pair is left out because any JSON object with a title is valid CSL-JSON.
                let expected = format!("cannot be read as {named}, which --format names; it looks like {format}");
                assert!(read.as_ref().is_err_and(|error| error.contains(&expected)), "{format} as {named}: {read:?}");
            }
        }
    }
}

#[test]
fn a_named_format_is_read_where_detection_fails() {
    let table = b"title\n@home (a memoir)\nHarbors\n";
    assert_eq!(read(table)[0].syntax, crate::Syntax::Bibtex);
    assert_eq!(open_as(InputFormat::Table, table).unwrap(), ["@home (a memoir)", "Harbors"]);

    let late = "A remark\n".repeat(600) + "TY  - BOOK\nTI  - Harbors\nER  -\n";
    assert_refused(&late, "unknown format");
    assert_eq!(open_as(InputFormat::Ris, late.as_bytes()).unwrap(), ["Harbors"]);
}

#[test]
fn a_file_in_no_known_format_is_refused_with_the_named_one() {
    let refusal = |file: &[u8]| open_as(InputFormat::Bibtex, file).unwrap_err();
    assert_eq!(refusal(b"Dear reader"), "the file cannot be read as BibTeX, which --format names");
    assert_eq!(refusal(b" \n"), "the file is empty");
    assert!(refusal(b"%PDF-1.7").contains("a PDF document"));
}
