//! Opens a file: removes its compression, settles its encoding and format, and starts the reader of that format.

use std::collections::VecDeque;
use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use crate::charset::{self, UTF8_BOM};
use crate::detect::{self, GZIP_SIGNATURE, HEAD_BYTES};
use crate::entry::{Content, Entry, Syntax};
use crate::input::Input;
use crate::marc::{iso2709, json, mrk, xml};
use crate::scan::{ReadContext, Source};
use crate::scratch::Scratch;
use crate::{InputFormat, OpenError, Options, rdf, references, table, workbook};

/// A download is sometimes gzipped again on its way.
const MAX_GZIP_LAYERS: usize = 3;
/// How many rejected records at the start of a file are read to tell whether it is in another format altogether.
const MAX_TRIAL_RECORDS: usize = 10;

/// The entries of one file, in order.
pub struct Reader {
    source: Box<dyn Source>,
    scan: ReadContext,
    read_ahead: VecDeque<Entry>,
}

/// Starts to read a file in any of the known formats, gzipped or not.
pub fn open(input: Box<dyn Read + Send>, options: Options) -> Result<Reader, OpenError> {
    let mut input = decompress(Input::new(input));
    if workbook::begins(input.ahead(HEAD_BYTES)) {
        return match options.format {
            None | Some(InputFormat::Workbook) => Reader::start(InputFormat::Workbook, input, None, options),
            Some(named) => Err(OpenError::WrongFormat { named, found: Some("a workbook or zip archive".into()) }),
        };
    }
    if let Some(format) = detect::unsupported_binary_format(input.ahead(HEAD_BYTES)) {
        return Err(OpenError::Unsupported(format.to_owned()));
    }
    let (mut input, encoding) = settle_encoding(input, options.encoding);
    let head = input.ahead(HEAD_BYTES);
    let detected = detect::format_of(head);
    let Some(named) = options.format.filter(|&named| named != detected.unwrap_or(InputFormat::Table)) else {
        return Reader::start(detected.unwrap_or(InputFormat::Table), input, encoding, options);
    };
    if head.trim_ascii().is_empty() {
        return Err(input.into_failure().map_or(OpenError::Empty, OpenError::Unreadable));
    }

    // The file does not look like the named format. It is read as that all the same, if an early record can be.
    let found = detected.or_else(|| table::has_header(head, &options).then_some(InputFormat::Table));
    let wrong_format = OpenError::WrongFormat { named, found: found.map(|format| format.to_string()) };
    if named == InputFormat::Workbook {
        return Err(wrong_format);
    }
    match Reader::start(named, input, encoding, options) {
        Ok(reader) if reader.has_usable_entry() => Ok(reader),
        Err(cause @ (OpenError::Unreadable(_) | OpenError::Staging(_) | OpenError::NoBibliography)) => Err(cause),
        _ => Err(wrong_format),
    }
}

impl Reader {
    /// Returns the headers of a table's columns that are not imported.
    pub fn ignored_columns(&self) -> &[String] {
        &self.scan.ignored_columns
    }

    /// Returns the remarks on the file as a whole. They are complete after the last entry.
    pub fn notices(&self) -> &[String] {
        &self.scan.notices
    }

    /// Returns whether the file stopped before its end, so that records may be missing. It is known after the last entry.
    pub fn lacks_end(&self) -> bool {
        self.scan.lacks_end
    }

    fn start(
        format: InputFormat,
        input: Input,
        encoding: Option<&'static Encoding>,
        options: Options,
    ) -> Result<Self, OpenError> {
        let (source, mut scan) = open_source(format, input, encoding, &options)?;
        if options.bibliography_of.is_some() && source.syntax().has_lasting_numbers() {
            return Err(OpenError::NoBibliography);
        }
        if let Some(doubt) = scan.charset.take_doubt() {
            return Err(OpenError::Unusable(doubt));
        }
        scan.copy_mapping = options.copy_mapping;
        scan.date_order = options.date_order;
        scan.number_field = options.number_field;
        let mut reader = Self { source, scan, read_ahead: VecDeque::new() };

        // UNIMARC shares its syntaxes with MARC 21, so only the records themselves tell the two apart.
        while reader.read_ahead.len() < MAX_TRIAL_RECORDS {
            let Some(entry) = reader.read() else { break };
            reader.read_ahead.push_back(entry);
            if reader.has_usable_entry() {
                return Ok(reader);
            }
        }
        if reader.read_ahead.is_empty() {
            reader.scan.notice("the file holds no records".to_owned());
        }
        match reader.scan.foreign.take() {
            Some(other) if other.records * 2 > reader.read_ahead.len() => Err(OpenError::Unsupported(other.format)),
            _ => Ok(reader),
        }
    }

    fn has_usable_entry(&self) -> bool {
        self.read_ahead.iter().any(|entry| !matches!(entry.content, Content::Rejected(_)))
    }

    fn read(&mut self) -> Option<Entry> {
        let entry = self.source.next_entry(&mut self.scan).or_else(|| {
            if let Some(notice) = std::mem::take(&mut self.scan.unread_subfields).notice() {
                self.scan.notice(notice);
            }
            let cause = self.scan.input.take_failure()?;
            Some(self.scan.entry(self.source.syntax(), Vec::new(), Content::Rejected(cause)))
        })?;
        // The record's text would be misread in a rejects file too, so it is left out of that.
        Some(match self.scan.charset.take_doubt() {
            Some(doubt) => {
                Entry { bytes: Vec::new(), warnings: Vec::new(), content: Content::Rejected(doubt), ..entry }
            }
            None => entry,
        })
    }
}

impl Iterator for Reader {
    type Item = Entry;

    fn next(&mut self) -> Option<Entry> {
        self.read_ahead.pop_front().or_else(|| self.read())
    }
}

fn decompress(mut input: Input) -> Input {
    for _ in 0..MAX_GZIP_LAYERS {
        if input.ahead(GZIP_SIGNATURE.len()) == GZIP_SIGNATURE {
            input = Input::new(Box::new(MultiGzDecoder::new(input)));
        }
    }
    input
}

/// Converts UTF-16 to UTF-8 and drops byte-order marks. Returns the encoding of what is left, where that is known.
///
/// What a file shows of itself outweighs the named encoding, which may be meant for another file of the same import.
fn settle_encoding(mut input: Input, named: Option<&'static Encoding>) -> (Input, Option<&'static Encoding>) {
    let is_utf16 = |encoding: &&'static Encoding| [UTF_16LE, UTF_16BE].contains(encoding);
    let head = input.ahead(HEAD_BYTES);
    let named_utf16 = named.filter(is_utf16).filter(|_| head.contains(&0) && !head.starts_with(UTF8_BOM));
    let utf16 = charset::utf16(head).or(named_utf16);
    if let Some(encoding) = utf16 {
        input = transcode(input, encoding);
    }
    let mut is_utf8 = utf16.is_some();
    while input.eat(UTF8_BOM) {
        is_utf8 = true;
    }
    if is_utf8 {
        return (input, Some(UTF_8));
    }
    // Many programs declare UTF-8 whatever they write.
    let declared = xml::declared_encoding(input.ahead(HEAD_BYTES).trim_ascii_start()).filter(|&it| it != UTF_8);
    (input, declared.or(named.filter(|encoding| !is_utf16(encoding))))
}

fn transcode(input: Input, encoding: &'static Encoding) -> Input {
    Input::new(Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(input)))
}

fn open_source(
    format: InputFormat,
    mut input: Input,
    encoding: Option<&'static Encoding>,
    options: &Options,
) -> Result<(Box<dyn Source>, ReadContext), OpenError> {
    // These readers decode each record by itself, since MARC files often misstate their encoding.
    let decodes_by_record = matches!(format, InputFormat::Iso2709 | InputFormat::MarcXml | InputFormat::MarcJson);
    let mut stated = encoding;
    if let Some(encoding) = encoding
        && encoding != UTF_8
        && !decodes_by_record
    {
        input = transcode(input, encoding);
        stated = Some(UTF_8);
    }
    // In MARC only the doubtful records are rejected, so that one damaged byte does not keep out a whole catalog.
    if stated.is_none()
        && !decodes_by_record
        && !matches!(format, InputFormat::Mrk | InputFormat::Workbook)
        && let Some(doubt) = charset::doubt_at_start(&mut input)
    {
        return Err(OpenError::Unusable(doubt));
    }
    let mut scan = ReadContext::new(input, options.limits);
    scan.charset.stated = stated;

    let source: Box<dyn Source> = match format {
        InputFormat::Iso2709 => {
            let records = iso2709::Records::new(options.encoding.filter(|&it| Some(it) == encoding));
            Box::new(records.staging_in(Scratch(options.scratch.clone())))
        }
        InputFormat::MarcXml => Box::new(xml::Records::default()),
        InputFormat::MarcJson => Box::new(json::Records::default()),
        InputFormat::Mrk => Box::new(mrk::Records),
        InputFormat::Turtle => Box::new(rdf::Records::stage(Syntax::Turtle, &mut scan, options)?),
        InputFormat::RdfXml => Box::new(rdf::Records::stage(Syntax::RdfXml, &mut scan, options)?),
        InputFormat::JsonLd => Box::new(rdf::Records::stage(Syntax::JsonLd, &mut scan, options)?),
        InputFormat::Ris => references::open(Syntax::Ris, &mut scan, options)?,
        InputFormat::Bibtex => references::open(Syntax::Bibtex, &mut scan, options)?,
        InputFormat::CslJson => references::open(Syntax::WorksJson, &mut scan, options)?,
        InputFormat::Workbook => {
            let input = std::mem::replace(&mut scan.input, Input::new(Box::new(io::empty())));
            Box::new(workbook::Sheets::open(input, options)?)
        }
        InputFormat::Table => match table::Rows::open(&mut scan, options)? {
            Some(rows) => Box::new(rows),
            None => {
                let error = detect::explain_unreadable(scan.input.ahead(HEAD_BYTES));
                return Err(scan.input.into_failure().map_or(error, OpenError::Unreadable));
            }
        },
    };
    Ok((source, scan))
}
