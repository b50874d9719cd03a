//! Tells a file's format from its first bytes.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use crate::charset::UTF8_BOM;
use crate::input::{Input, is_line_end};
use crate::marc::{iso2709, json, mrk, xml};
use crate::scan::{Scan, Source};
use crate::{OpenError, Options, rdf, references, table, workbook};

const HEAD: usize = 128 << 10;
const GZIP: &[u8] = b"\x1f\x8b";
const ZIP: &[u8] = b"PK\x03\x04";
/// A download is now and then gzipped again on its way.
const GZIP_LAYERS: usize = 3;

const SIGNATURES: [(&[u8], &str); 12] = [
    (b"PK\x05\x06", "an empty zip archive"),
    (b"%PDF-", "a PDF document"),
    (b"\xd0\xcf\x11\xe0", "an old Excel or Word document (.xls or .doc), or one with a password"),
    (b"{\\rtf", "an RTF document"),
    (b"BZh9", "compressed with bzip2"),
    (b"\xfd7zXZ", "compressed with xz"),
    (b"\x28\xb5\x2f\xfd", "compressed with Zstandard"),
    (b"7z\xbc\xaf", "a 7-Zip archive"),
    (GZIP, "gzipped too many times over"),
    (b"SQLite format 3", "an SQLite database"),
    (b"\xff\xfe\0\0", "text in UTF-32"),
    (b"\0\0\xfe\xff", "text in UTF-32"),
];

type Opened = Result<(Box<dyn Source>, Scan), OpenError>;

pub fn source(input: Input, options: &Options) -> Opened {
    let (source, scan) = any_source(input, options)?;
    if options.bibliography_of.is_some() && source.syntax().has_lasting_numbers() {
        return Err(OpenError::Unusable("only RIS, BibTeX and CSL-JSON can be read as a work's bibliography".into()));
    }
    Ok((source, scan))
}

fn any_source(mut input: Input, options: &Options) -> Opened {
    for _ in 0..GZIP_LAYERS {
        if input.ahead(GZIP.len()) == GZIP {
            input = Input::new(Box::new(MultiGzDecoder::new(input)));
        }
    }
    if input.ahead(ZIP.len()) == ZIP {
        let sheets = workbook::Sheets::open(input, options)?;
        return Ok((Box::new(sheets), Scan::new(Input::new(Box::new(std::io::empty())), options.limits)));
    }
    if let Some(format) = binary_format(input.ahead(HEAD)) {
        return Err(OpenError::Unsupported(format.to_owned()));
    }
    let wide = utf16(input.ahead(HEAD), options.encoding);
    if let Some(encoding) = wide {
        input = transcoded(input, encoding);
    }
    let mut is_marked = wide.is_some();
    while input.eat(UTF8_BOM) {
        is_marked = true;
    }
    // What a file shows of itself outweighs the option, which may be meant for another file of the same import.
    let named = options.encoding.filter(|named| !is_marked && ![UTF_16LE, UTF_16BE].contains(named));

    let head = input.ahead(HEAD).trim_ascii_start();
    let stated = xml::declared_encoding(head).filter(|&declared| !is_marked && declared != UTF_8).or(named);
    let (graph, list) = (rdf::syntax_of(head), references::syntax_of(head));
    if let Some(syntax) = graph.or(list) {
        let input = stated.filter(|&stated| stated != UTF_8).into_iter().fold(input, transcoded);
        let mut scan = Scan::new(input, options.limits);
        scan.input.line();
        let source: Box<dyn Source> = match graph {
            Some(_) => Box::new(rdf::Records::stage(syntax, &mut scan, options)?),
            None => references::open(syntax, &mut scan, options)?,
        };
        return Ok((source, scan));
    }
    let marc: Option<Box<dyn Source>> = if xml::begins(head) {
        Some(Box::new(xml::Records::default()))
    } else if json::begins(head) {
        Some(Box::new(json::Records::default()))
    } else if iso2709::begins(head) {
        Some(Box::new(iso2709::Records::new(named)))
    } else {
        None
    };
    if let Some(source) = marc {
        let mut scan = Scan::new(input, options.limits);
        scan.charset.stated = stated.filter(|&stated| stated != UTF_8);
        return Ok((source, scan));
    }

    if let Some(encoding) = named {
        input = transcoded(input, encoding);
    }
    let mut scan = Scan::new(input, options.limits);
    if mrk::begins(scan.input.ahead(HEAD)) {
        return Ok((Box::new(mrk::Records), scan));
    }
    if let Some(rows) = table::Rows::open(&mut scan, &options.columns) {
        return Ok((Box::new(rows), scan));
    }
    let refusal = refusal(scan.input.ahead(HEAD));
    Err(scan.input.into_failure().map_or(refusal, OpenError::Unreadable))
}

fn transcoded(input: Input, encoding: &'static Encoding) -> Input {
    Input::new(Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(input)))
}

/// UTF-16 shows itself by a byte-order mark, or by the zero beside each ASCII letter.
pub fn utf16(head: &[u8], named: Option<&'static Encoding>) -> Option<&'static Encoding> {
    if let Some((marked, _)) = Encoding::for_bom(head) {
        return Some(marked).filter(|&marked| marked != UTF_8);
    }
    let pairs = || head.chunks_exact(2).take(256);
    let is_ascii_at =
        |letter: usize| pairs().filter(|pair| pair[letter] != 0 && pair[1 - letter] == 0).count() * 3 > pairs().count();
    let shown = [UTF_16LE, UTF_16BE].into_iter().zip([0, 1]).find(|&(_, letter)| is_ascii_at(letter));
    let named = named.filter(|named| [UTF_16LE, UTF_16BE].contains(named) && head.contains(&0));
    shown.map(|(encoding, _)| encoding).or(named)
}

fn binary_format(head: &[u8]) -> Option<&'static str> {
    if head.get(257..263).is_some_and(|magic| magic == b"ustar\0" || magic == b"ustar ") && head[..257].contains(&0) {
        return Some("a tar archive");
    }
    SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature)).map(|&(_, format)| format)
}

/// Names what a file is, once it is known to be nothing that can be read.
fn refusal(head: &[u8]) -> OpenError {
    let lines = head.split(|&byte| is_line_end(byte)).map(<[u8]>::trim_ascii).filter(|line| !line.is_empty());
    let lines: Vec<_> = lines.take(100).map(String::from_utf8_lossy).collect();
    let Some(first) = lines.first() else { return OpenError::Empty };
    if let Some(format) = lines.iter().find_map(|line| text_format(line)) {
        return OpenError::Unsupported(format.to_owned());
    }
    let is_text = !first.contains(|letter: char| letter.is_control() && letter != '\t');
    let is_table = [',', ';', '\t'].iter().any(|&mark| lines.iter().take(3).all(|line| line.contains(mark)));
    let is_header = table::mapping::Column::from_header(first).is_some();
    if is_text && (is_table || is_header) {
        OpenError::NoHeader(super::text::excerpt(first))
    } else {
        OpenError::Unknown
    }
}

fn text_format(line: &str) -> Option<&'static str> {
    if line.starts_with("PMID- ") {
        Some("in PubMed's MEDLINE format")
    } else if line.trim_start_matches(|letter: char| letter.is_ascii_digit()).starts_with(" LDR   L ") {
        Some("in Aleph's sequential format")
    } else {
        None
    }
}
