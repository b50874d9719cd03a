//! Searching a partner through SRU.

use std::io::{Cursor, Read, Write};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;

use super::calls::{Failure, Trouble};
use super::tables::{Dialect, Partner, Wanted};
use super::{Partners, quoted};
use stemma_circulation::{Result, refuse};
use stemma_formats::answer::Answer;
use stemma_formats::write::credits::{Credit, credited};
use stemma_formats::{Content, Entry, Options, Syntax};
use stemma_model::description::Description;
use stemma_model::distinct;
use stemma_model::id::Id;
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::refusal::Code;
use stemma_model::text::nfc;

/// The diagnostic for a page that starts after the last record.
const PAST_THE_END: &str = "info:srw/diagnostic/1/61";

/// All that is given must match.
#[derive(Clone, Default)]
pub struct Terms {
    pub query: Option<String>,
    pub title: Option<String>,
    pub author: Option<String>,
    pub isbn: Option<String>,
}

#[derive(Default)]
pub struct Found {
    pub total: usize,
    pub records: Vec<Offered>,
    /// Of the page's records, those that could not be read.
    pub unreadable: usize,
}

/// A record that a partner gave.
#[derive(Clone)]
pub struct Offered {
    pub partner: Id,
    pub control_number: Option<String>,
    pub description: Description,
    pub(super) marcxml: Vec<u8>,
}

impl Terms {
    /// What a reader typed is text, and never CQL. `None` if it has no word.
    pub fn cql(&self, dialect: &Dialect) -> Option<String> {
        let Dialect { keyword_index, title_index, author_index, isbn_index, .. } = dialect;
        let typed_isbn = self.query.as_deref().filter(|query| isbn_forms(query).is_some());
        let query = self.query.as_deref().filter(|_| typed_isbn.is_none());
        let words =
            [(keyword_index, query), (title_index, self.title.as_deref()), (author_index, self.author.as_deref())];
        let words = words.into_iter().filter_map(|(index, text)| Some(format!("{index} all {}", term(text?)?)));
        let numbers = [typed_isbn, self.isbn.as_deref()].into_iter().flatten().filter_map(|text| {
            let forms = isbn_forms(text).unwrap_or_else(|| vec![text.into()]);
            let clauses: Vec<String> =
                forms.iter().filter_map(|it| Some(format!("{isbn_index} = {}", term(it)?))).collect();
            (!clauses.is_empty()).then(|| format!("({})", clauses.join(" or ")))
        });
        Some(words.chain(numbers).collect::<Vec<_>>().join(" and ")).filter(|query| !query.is_empty())
    }
}

fn term(text: &str) -> Option<String> {
    let plain = nfc(text).replace(|it: char| it.is_control() || "\"\\*?^".contains(it), " ");
    let words: Vec<&str> = plain.split_whitespace().filter(|word| word.contains(char::is_alphanumeric)).collect();
    (!words.is_empty()).then(|| format!("\"{}\"", words.join(" ")))
}

/// Many servers index an ISBN only as their record spells it, so both lengths are asked for.
fn isbn_forms(text: &str) -> Option<Vec<String>> {
    let long = Identifier::readings(text).into_iter().next().filter(|it| it.valid && it.scheme == Scheme::Isbn)?.value;
    let short = long.strip_prefix("978").and_then(|rest| rest.get(..9)).map(|stem| {
        let sum: u32 = stem.chars().filter_map(|digit| digit.to_digit(10)).zip(1..).map(|(it, place)| it * place).sum();
        format!("{stem}{}", char::from_digit(sum % 11, 10).unwrap_or('X'))
    });
    Some([long].into_iter().chain(short).collect())
}

impl Partners {
    /// `offset` records are passed over.
    pub async fn search(&self, partner: &Partner, terms: &Terms, offset: usize, most: usize) -> Result<Found, Failure> {
        let dialect: &Dialect = &partner.dialect;
        let Some(query) = terms.cql(dialect) else { return Ok(Found::default()) };
        let (start, size) = ((offset + 1).to_string(), most.to_string());
        let mut parameters = vec![
            ("version", dialect.version.as_str()),
            ("query", &query),
            ("recordSchema", &dialect.schema),
            ("startRecord", &start),
            ("maximumRecords", &size),
        ];
        parameters.extend((dialect.version != "2.0").then_some(("operation", "searchRetrieve")));
        let bytes = self.calls.get(&partner.sru_url, &parameters).await?;
        tokio::task::block_in_place(|| self.read(partner.id, bytes, most))
    }

    fn read(&self, partner: Id, bytes: Vec<u8>, most: usize) -> Result<Found, Failure> {
        let unreadable = |words: String| Failure::new(Trouble::Unreadable, words);
        let answer = Answer::read(&bytes);
        let total = answer.text("numberOfRecords").and_then(|number| number.parse::<u32>().ok());
        let diagnostic = answer.text("uri").filter(|uri| *uri != PAST_THE_END).map(|uri| {
            let said = [answer.text("message").or(Some(uri)), answer.text("details")];
            let said = distinct(said.into_iter().flatten()).join(": ");
            Failure::new(Trouble::Refused, format!("refused the search ({})", quoted(&said)))
        });
        let Some(total) = total.filter(|_| answer.is_whole) else {
            return Err(diagnostic.unwrap_or(unreadable("did not give a whole answer of SRU".into())));
        };
        let mut found = Found { total: total.min(i32::MAX.unsigned_abs()) as usize, ..Found::default() };
        if answer.text("uri") == Some(PAST_THE_END) {
            return Ok(found);
        }
        let mut cause = None;
        match self.entries(bytes) {
            Ok(entries) => {
                for entry in entries.take(most) {
                    match Offered::of(partner, entry) {
                        Ok(record) => found.records.push(record),
                        Err(why) => (found.unreadable, cause) = (found.unreadable + 1, Some(why)),
                    }
                }
            }
            Err(why) => cause = Some(why.to_string()),
        }
        let cause = cause.map(|cause| unreadable(format!("gave no record in MARCXML ({})", quoted(&cause))));
        match diagnostic.or(cause) {
            Some(failure) if found.records.is_empty() => Err(failure),
            _ => Ok(found),
        }
    }

    fn entries(&self, bytes: Vec<u8>) -> Result<stemma_formats::Reader, stemma_formats::OpenError> {
        stemma_formats::open(Box::new(Cursor::new(bytes)), Options { limits: self.record_limits, ..Options::default() })
    }

    /// The record that a key holds.
    pub fn offered(&self, key: &str) -> Result<Offered> {
        let read = || {
            let (partner, packed) = key.split_once(':')?;
            let (packed, mut marcxml) = (URL_SAFE_NO_PAD.decode(packed).ok()?, Vec::new());
            DeflateDecoder::new(&*packed)
                .take(self.record_limits.record_bytes as u64)
                .read_to_end(&mut marcxml)
                .ok()?;
            // No other reader is to see what a stranger sends.
            let is_record = Answer::read(&marcxml).root == "record" && marcxml.starts_with(b"<");
            Offered::of(Id::parse(partner).filter(|_| is_record)?, self.entries(marcxml).ok()?.next()?).ok()
        };
        let unknown = || refuse(Code::Invalid, "recordKey", "This is not the `key` of a partner's record.");
        tokio::task::block_in_place(read).map_or_else(unknown, Ok)
    }
}

impl Offered {
    fn of(partner: Id, entry: Entry) -> Result<Self, String> {
        let description = match entry.content {
            Content::Title(record) if entry.syntax == Syntax::MarcXml && !record.is_authority && !record.deleted => {
                record.description
            }
            Content::Rejected(cause) => return Err(cause),
            _ => None,
        };
        let description = description.ok_or("it is not a bibliographic record")?;
        Ok(Self { partner, control_number: entry.control_number, description, marcxml: entry.bytes })
    }

    /// It holds the whole record. So what is copied or requested is what was seen, whatever the partner says by then.
    pub fn key(&self) -> std::io::Result<String> {
        let mut packer = DeflateEncoder::new(Vec::new(), Compression::fast());
        packer.write_all(&self.marcxml)?;
        Ok(format!("{}:{}", self.partner, URL_SAFE_NO_PAD.encode(packer.finish()?)))
    }

    pub fn title(&self) -> String {
        self.description.edition.titles.first().map(|title| title.full()).unwrap_or_default()
    }

    pub fn isbns(&self) -> impl Iterator<Item = &str> {
        let identifiers = self.description.edition.identifiers.iter();
        identifiers.filter(|it| it.valid && it.scheme == Scheme::Isbn).map(|it| it.value.as_str())
    }

    pub fn wanted(&self) -> Wanted {
        Wanted {
            title: quoted(&self.title()),
            author: credited(&self.description, Credit::Author).first().map(|agent| quoted(&agent.label)),
            year: self.description.edition.year(),
            isbn: self.isbns().next().map(String::from),
            volume: None,
            control_number: self.control_number.as_deref().map(quoted),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_typed_stays_text() {
        let cql = |query: &str, isbn: Option<&str>| {
            Terms { query: Some(query.into()), isbn: isbn.map(Into::into), ..Terms::default() }.cql(&Dialect::default())
        };
        assert_eq!(cql("why? \" or x* = y\\", None).unwrap(), "cql.serverChoice all \"why or x y\"");
        let both = "(bath.isbn = \"9780804429573\" or bath.isbn = \"080442957X\")";
        assert_eq!(cql("0-8044-2957-x", None).unwrap(), both);
        assert_eq!(cql("birds", Some("9780804429573")).unwrap(), format!("cql.serverChoice all \"birds\" and {both}"));
        assert_eq!(cql(" * & ", Some("?")), None);
    }
}
