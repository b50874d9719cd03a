//! Reads MARCXML: a collection, single records, or the records in an OAI-PMH or SRU response.

pub(super) mod element;
mod envelope;
mod events;
mod frames;
#[cfg(test)]
mod tests;

use std::io::Cursor;

use encoding_rs::Encoding;

use self::envelope::{Envelope, Numbering};
use self::frames::{End, Frame, Frames};
use super::draft::Draft;
use super::leader;
use crate::entry::{Content, Entry, RecordIdentity, Syntax, TitleRecord};
use crate::input::{Input, RecordBuffer, find};
use crate::scan::{ReadContext, Source};
use crate::text::{excerpt, nfc};
use stemma_model::text::digest;

/// Returns whether a file that starts with `head` is XML.
pub fn begins(head: &[u8]) -> bool {
    let is_triple = head.starts_with(b"<http://") || head.starts_with(b"<https://");
    matches!(head, [b'<', next, ..] if next.is_ascii_alphabetic() || b"?!".contains(next)) && !is_triple
}

/// Returns the encoding that the XML declaration names. The declaration was read as ASCII, so any encoding that is not
/// compatible with ASCII is ignored.
pub fn declared_encoding(head: &[u8]) -> Option<&'static Encoding> {
    let declaration = &head.strip_prefix(b"<?xml")?[..find(head, b"?>")?.saturating_sub(5)];
    let label = declaration[find(declaration, b"encoding")?..].split(|byte| b"\"'".contains(byte)).nth(1)?;
    Encoding::for_label(label).filter(|encoding| encoding.is_ascii_compatible())
}

/// The reader of an XML file.
#[derive(Default)]
pub struct Records {
    frames: Frames,
    numbering: Numbering,
}

impl Source for Records {
    fn syntax(&self) -> Syntax {
        Syntax::MarcXml
    }

    fn next_entry(&mut self, scan: &mut ReadContext) -> Option<Entry> {
        let mut wrapper = Envelope::default();
        while let Some(mut frame) = self.frames.next(&mut scan.input, scan.limits.record_bytes) {
            let xml = self.frames.with_namespaces(scan.decode(&frame.piece.bytes).into_owned());
            if frame.is_marc {
                return Some(self.read_record(xml, frame, &wrapper, scan));
            }
            let envelope = Envelope::read(&xml, scan.limits);
            if frame.end == End::Interrupted {
                wrapper = envelope.unwrap_or_default();
                continue;
            }
            frame.piece.bytes = xml.into_bytes();
            return Some(match envelope {
                _ if frame.end == End::Truncated => rejected(frame.piece, scan.cut_short(), scan),
                Ok(envelope) => self.read_envelope(envelope, frame.piece, scan),
                Err(cause) => rejected(frame.piece, cause, scan),
            });
        }
        self.check_end_of_file(scan);
        None
    }
}

impl Records {
    fn read_record(&mut self, xml: String, mut frame: Frame, wrapper: &Envelope, scan: &mut ReadContext) -> Entry {
        let mut draft = Draft::default();
        let read = element::read(&xml, scan.limits, &mut draft);
        let read = if frame.end == End::Truncated { Err(scan.cut_short()) } else { read };
        if wrapper.is_deleted {
            let leader = draft.leader.get_or_insert(leader::DEFAULT);
            leader[leader::STATUS] = b'd';
        }
        if let Some(identifier) = wrapper.identifier.as_ref().filter(|_| read.is_ok()) {
            self.numbering.learn(identifier, draft.control_number());
        }
        frame.piece.bytes = xml.into_bytes();
        let mut entry = draft.into_entry(scan, Syntax::MarcXml, frame.piece, read);
        if let Content::Title(record) = &mut entry.content {
            record.identity.feed_identifier = wrapper.identifier.as_deref().and_then(feed_identifier);
        }
        entry
    }

    /// Reads a complete `record` element that has no MARC fields: a packed record, a deletion, or another schema.
    fn read_envelope(&mut self, mut envelope: Envelope, piece: RecordBuffer, scan: &mut ReadContext) -> Entry {
        if piece.is_oversize {
            return rejected(piece, scan.limits.too_large(), scan);
        }
        let mut frames = Frames::default();
        if let Some(packed) = envelope.packed.take()
            && let Some(frame) = frames.next(&mut Input::new(Box::new(Cursor::new(packed))), scan.limits.record_bytes)
            && frame.is_marc
        {
            let xml = frames.with_namespaces(String::from_utf8_lossy(&frame.piece.bytes).into_owned());
            return self.read_record(xml, Frame { end: End::Closed, ..frame }, &envelope, scan);
        }
        match (envelope.identifier, envelope.payload.or(frames.root)) {
            (Some(identifier), _) if envelope.is_deleted => self.deletion(&nfc(&identifier), piece, scan),
            (_, Some(payload)) => {
                let cause = scan.reject_foreign(&schema_name(&payload));
                rejected(piece, cause, scan)
            }
            _ => rejected(piece, "the record has no fields".to_owned(), scan),
        }
    }

    fn deletion(&self, identifier: &str, piece: RecordBuffer, scan: &mut ReadContext) -> Entry {
        let shown = excerpt(identifier);
        // The 001 matters only for a record that came without its identifier.
        let number = self.numbering.control_number(identifier);
        let digest = digest(["deleted", number.unwrap_or(identifier)]);
        let title = TitleRecord {
            is_authority: false,
            agency: None,
            stamp: None,
            digest,
            lasting_digest: None,
            identity: RecordIdentity { feed_identifier: feed_identifier(identifier), ..RecordIdentity::default() },
            deleted: true,
            description: None,
            copies: Vec::new(),
        };
        let mut entry = scan.entry(Syntax::MarcXml, piece.bytes, Content::Title(Box::new(title)));
        entry.control_number = number.map(str::to_owned);
        if number.is_some() && matches!(self.numbering, Numbering::Unseen) {
            entry.warnings.push(format!("the deleted record's 001 was taken to be the end of its identifier, {shown}"));
        }
        entry
    }

    /// Reports a file that holds no MARCXML, holds a server's error, or stops early.
    fn check_end_of_file(&self, scan: &mut ReadContext) {
        let root = self.frames.root.as_deref();
        if scan.position == 0 && !matches!(root, Some("collection" | "OAI-PMH" | "searchRetrieveResponse")) {
            scan.reject_foreign(&root.map_or("XML without elements".to_owned(), schema_name));
        } else if let Some(error) = self.frames.server_error.as_ref().filter(|_| scan.position == 0) {
            scan.reject_foreign(&format!("a server's error message ({error})"));
        } else if self.frames.is_open {
            scan.lacks_end = true;
            scan.notice("the XML stops before its last closing tag, so records may be missing".to_owned());
        }
    }
}

/// Returns an OAI identifier in the form in which [`crate::answer`] gives it too.
fn feed_identifier(text: &str) -> Option<String> {
    Some(nfc(text.trim()).into_owned()).filter(|identifier| !identifier.is_empty())
}

fn rejected(piece: RecordBuffer, cause: String, scan: &mut ReadContext) -> Entry {
    Draft::default().into_entry(scan, Syntax::MarcXml, piece, Err(cause))
}

/// Names a kind of XML by its outermost element, for a message.
fn schema_name(element: &str) -> String {
    let name = match element.rsplit(':').next().unwrap_or_default() {
        "RDF" => "RDF/XML that does not declare the RDF namespace",
        "mods" | "modsCollection" => "MODS",
        "dc" => "Dublin Core",
        "ONIXMessage" | "ONIXmessage" => "ONIX",
        "html" | "HTML" => "a web page (HTML)",
        "Workbook" => "an Excel workbook in XML",
        _ => return format!("XML of an unknown kind (<{element}>)"),
    };
    name.to_owned()
}
