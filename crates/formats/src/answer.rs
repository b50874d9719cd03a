//! Reads the envelope of an SRU or OAI-PMH response. The records in it are left to the MARCXML reader.

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};

use crate::text::nfc;
use crate::write::xml::Xml;

const DELETED_LEADER: &str = "00000dam a2200000   4500";
/// The elements of the two protocols whose texts are kept.
const PROTOCOL_ELEMENTS: &str = "numberOfRecords uri message details error responseDate resumptionToken granularity \
    metadataPrefix metadataNamespace";

#[derive(Default)]
pub struct Answer {
    /// The local name of the outermost element.
    pub root: String,
    /// Whether the outermost element has its end tag.
    pub is_whole: bool,
    /// The `code` of an OAI-PMH error.
    pub error: Option<String>,
    pub records: Vec<EnvelopeRecord>,
    texts: Vec<(String, String)>,
}

/// What the envelope says of one record.
#[derive(Default)]
pub struct EnvelopeRecord {
    /// The OAI identifier.
    pub identifier: Option<String>,
    pub is_deleted: bool,
    pub control_number: Option<String>,
    header_end: Option<usize>,
    /// The offset after the leader, and the leader's namespace prefix.
    leader_end: Option<(usize, String)>,
}

impl Answer {
    /// Reads leniently, so that a malformed record does not hide the resumption token that follows it.
    pub fn read(bytes: &[u8]) -> Self {
        let mut reader = quick_xml::Reader::from_reader(bytes);
        let config = reader.config_mut();
        config.check_end_names = false;
        config.allow_unmatched_ends = true;
        config.allow_dangling_amp = true;
        config.expand_empty_elements = true;
        // The reader does not count a byte-order mark.
        let bom_length = if bytes.starts_with(b"\xef\xbb\xbf") { 3 } else { 0 };
        let mut answer = Self::default();
        let mut text = String::new();
        let mut is_control_number = false;
        loop {
            match reader.read_event() {
                Ok(Event::Start(start)) => {
                    text.clear();
                    is_control_number = attribute(&start, "tag").is_some_and(|tag| tag == "001");
                    answer.open(&start);
                }
                Ok(Event::End(end)) => {
                    let name = String::from_utf8_lossy(end.name().into_inner());
                    answer.close(&name, text.trim(), is_control_number, bom_length + reader.buffer_position() as usize);
                    text.clear();
                }
                Ok(Event::Text(part)) => text.push_str(&String::from_utf8_lossy(&part)),
                Ok(Event::CData(part)) => text.push_str(&String::from_utf8_lossy(&part)),
                Ok(Event::GeneralRef(reference)) => match reference.resolve_char_ref() {
                    Ok(Some(letter)) => text.push(letter),
                    _ => text.extend(resolve_xml_entity(&String::from_utf8_lossy(&reference))),
                },
                Ok(Event::Eof) | Err(_) => return answer,
                Ok(_) => {}
            }
        }
    }

    pub fn texts<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        self.texts.iter().filter(move |(own, _)| own == name).map(|(_, text)| text.as_str())
    }

    /// Returns the first text of the elements with this name that is not empty.
    pub fn text<'a>(&'a self, name: &'a str) -> Option<&'a str> {
        self.texts(name).find(|text| !text.is_empty())
    }

    /// Returns the response with a 001 from `number` in each record that lacks one, and after each deleted header.
    pub fn numbered(&self, bytes: &[u8], number: impl Fn(&EnvelopeRecord) -> Option<String>) -> Vec<u8> {
        let mut numbered = Vec::with_capacity(bytes.len());
        let mut copied = 0;
        for record in self.records.iter().filter(|record| record.control_number.is_none()) {
            let Some(number) = number(record) else { continue };
            let field = |xml: &mut Xml, prefix: &str| {
                xml.leaf(&format!("{prefix}controlfield"), &[("tag", "001")], &number);
            };
            let mut xml = Xml::default();
            let offset = match (&record.leader_end, record.header_end) {
                (Some((end, prefix)), _) => {
                    field(&mut xml, prefix);
                    *end
                }
                (None, Some(end)) if record.is_deleted => {
                    xml.element("record", &[], |xml| field(xml.leaf("leader", &[], DELETED_LEADER), ""));
                    end
                }
                _ => continue,
            };
            if let Some(before) = bytes.get(copied..offset) {
                numbered.extend([before, xml.finish().as_bytes()].concat());
                copied = offset;
            }
        }
        numbered.extend(&bytes[copied..]);
        numbered
    }

    fn open(&mut self, start: &BytesStart) {
        let name = start.local_name().into_inner();
        if self.root.is_empty() {
            self.root = String::from_utf8_lossy(name).into();
        }
        match name {
            b"header" => {
                let is_deleted = attribute(start, "status").is_some_and(|status| status == "deleted");
                self.records.push(EnvelopeRecord { is_deleted, ..EnvelopeRecord::default() });
            }
            b"leader" if self.records.last().is_none_or(|last| last.leader_end.is_some()) => {
                self.records.push(EnvelopeRecord::default());
            }
            b"error" if self.error.is_none() => self.error = attribute(start, "code"),
            _ => {}
        }
    }

    fn close(&mut self, qualified_name: &str, text: &str, is_control_number: bool, position: usize) {
        let (prefix, name) = qualified_name.split_at(qualified_name.rfind(':').map_or(0, |colon| colon + 1));
        self.is_whole = name == self.root;
        let value = || Some(nfc(text).into_owned()).filter(|text| !text.is_empty());
        match (name, self.records.last_mut()) {
            ("header", Some(record)) => record.header_end = Some(position),
            ("identifier", Some(record)) if record.header_end.is_none() => record.identifier = value(),
            ("leader", Some(record)) => record.leader_end = Some((position, prefix.into())),
            ("controlfield", Some(record)) if is_control_number && record.control_number.is_none() => {
                record.control_number = value();
            }
            _ if PROTOCOL_ELEMENTS.split(' ').any(|known| known == name) => self.texts.push((name.into(), text.into())),
            _ => {}
        }
    }
}

fn attribute(start: &BytesStart, name: &str) -> Option<String> {
    Some(String::from_utf8_lossy(&start.try_get_attribute(name).ok()??.value).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_with_no_number_and_a_deleted_header_are_given_one() {
        let page = "\u{feff}<OAI-PMH><header><identifier>a&amp;b</identifier></header><m:leader>L</m:leader>\
            <header status='deleted'><identifier>c</identifier></header><open>1 & 2\
            <resumptionToken>x&amp;y</resumptionToken></OAI-PMH>";
        let answer = Answer::read(page.as_bytes());
        assert_eq!((answer.is_whole, answer.text("resumptionToken")), (true, Some("x&y")));
        let numbered = String::from_utf8(answer.numbered(page.as_bytes(), |it| it.identifier.clone())).unwrap();
        assert!(
            numbered.contains("</m:leader><m:controlfield tag=\"001\">a&amp;b</m:controlfield><header"),
            "{numbered}"
        );
        assert!(numbered.contains(&format!("</header><record><leader>{DELETED_LEADER}</leader>")), "{numbered}");
        assert!(!Answer::read(&page.as_bytes()[..page.len() - 10]).is_whole);
    }
}
