//! A record from a partner, and the key by which a client hands it back.

use std::io::{Read, Write};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use stemma_circulation::{Result, refuse};
use stemma_formats::answer::Answer;
use stemma_formats::write::credits::{Credit, credited};
use stemma_formats::{Content, Entry, Syntax};
use stemma_model::description::Description;
use stemma_model::id::Id;
use stemma_model::identifier::Scheme;
use stemma_model::refusal::Code;

use crate::partners::tables::Wanted;
use crate::partners::{Partners, sanitize};

/// A bibliographic record that a search of a partner found.
#[derive(Clone)]
pub struct RemoteRecord {
    pub partner: Id,
    pub control_number: Option<String>,
    pub description: Description,
    pub(in crate::partners) marcxml: Vec<u8>,
}

impl RemoteRecord {
    /// The error says why the entry is of no use.
    pub(super) fn from_entry(partner: Id, entry: Entry) -> Result<Self, String> {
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

    /// Returns a key that holds the whole record, so that what is later copied or requested is what the user saw.
    pub fn key(&self) -> std::io::Result<String> {
        let mut encoder = DeflateEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(&self.marcxml)?;
        Ok(format!("{}:{}", self.partner, URL_SAFE_NO_PAD.encode(encoder.finish()?)))
    }

    pub fn title(&self) -> String {
        self.description.edition.titles.first().map(|title| title.full()).unwrap_or_default()
    }

    /// Returns the valid ISBNs, with 13 digits.
    pub fn isbns(&self) -> impl Iterator<Item = &str> {
        let identifiers = self.description.edition.identifiers.iter();
        identifiers.filter(|it| it.valid && it.scheme == Scheme::Isbn).map(|it| it.value.as_str())
    }

    /// Returns what an interlibrary request for this record says.
    pub(in crate::partners) fn to_wanted(&self, volume: Option<String>) -> Wanted {
        Wanted {
            title: sanitize(&self.title()),
            author: credited(&self.description, Credit::Author).first().map(|agent| sanitize(&agent.label)),
            year: self.description.edition.year(),
            isbn: self.isbns().next().map(String::from),
            volume,
            control_number: self.control_number.as_deref().map(sanitize),
        }
    }
}

impl Partners {
    /// Returns the record that a [key](RemoteRecord::key) holds.
    pub(in crate::partners) fn decode_key(&self, key: &str) -> Result<RemoteRecord> {
        match tokio::task::block_in_place(|| self.try_decode_key(key)) {
            Some(record) => Ok(record),
            None => refuse(Code::Invalid, "recordKey", "This is not the `key` of a partner's record."),
        }
    }

    fn try_decode_key(&self, key: &str) -> Option<RemoteRecord> {
        let (partner, encoded) = key.split_once(':')?;
        let compressed = URL_SAFE_NO_PAD.decode(encoded).ok()?;
        let max_bytes = self.record_limits.record_bytes as u64;
        let mut marcxml = Vec::new();
        DeflateDecoder::new(compressed.as_slice()).take(max_bytes).read_to_end(&mut marcxml).ok()?;
        // Anyone can forge a key, so its content must never reach the reader of another format.
        if !marcxml.starts_with(b"<") || Answer::read(&marcxml).root != "record" {
            return None;
        }
        let partner = Id::parse(partner)?;
        let entry = self.read_entries(marcxml).ok()?.next()?;
        RemoteRecord::from_entry(partner, entry).ok()
    }
}
