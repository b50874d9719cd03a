//! What holds across the formats, and the helpers that each reader's own tests share.

mod files;
mod named_format;
mod programs;
mod properties;
mod shared_data;

use std::io::{Cursor, Read, Seek};

use stemma_model::description::Description;

use super::{Content, Entry, Limits, Options, Reader, RejectsWriter, TitleRecord, open};

pub fn reader(bytes: impl AsRef<[u8]>, options: Options) -> Reader {
    open(Box::new(Cursor::new(bytes.as_ref().to_vec())), options).unwrap_or_else(|refusal| panic!("{refusal}"))
}

pub fn read(bytes: impl AsRef<[u8]>) -> Vec<Entry> {
    reader(bytes, Options::default()).collect()
}

pub fn read_within(record_bytes: usize, bytes: impl AsRef<[u8]>) -> Vec<Entry> {
    reader(bytes, Options { limits: Limits { record_bytes, ..Limits::default() }, ..Options::default() }).collect()
}

pub fn notices(bytes: impl AsRef<[u8]>) -> String {
    let mut reader = reader(bytes, Options::default());
    reader.by_ref().for_each(drop);
    reader.notices().join("\n")
}

pub fn refusal(bytes: impl AsRef<[u8]>) -> String {
    let opened = open(Box::new(Cursor::new(bytes.as_ref().to_vec())), Options::default());
    opened.err().expect("the file should be refused").to_string()
}

pub fn record(entry: &Entry) -> &TitleRecord {
    match &entry.content {
        Content::Title(record) => record,
        other => panic!("not a title: {other:?}"),
    }
}

/// Describes an entry in a few words: its title, or what else became of it.
pub fn outcome(entry: &Entry) -> String {
    match &entry.content {
        Content::Title(record) => match &record.description {
            None => "deleted".to_owned(),
            Some(found) if !found.authority.is_empty() => found.authority[0].full_label(),
            Some(Description { other_authority: Some(other), .. }) => other.label.clone(),
            Some(found) if found.has_no_edition() => found.work.titles[0].main.clone(),
            Some(found) => found.edition.titles[0].main.clone(),
        },
        Content::Citation { citing, cited } => format!("{citing} cites {cited}"),
        Content::Reference(reference) => format!("{} cites {}", reference.ends.citing.join(" "), reference.text),
        Content::Copies(copies) => format!("{copies:?}"),
        Content::Transaction(row) => format!("{row:?}"),
        Content::Patron(patron) => format!("{patron:?}"),
        Content::Skipped(kind) => format!("skipped: {kind}"),
        Content::Rejected(cause) => format!("rejected: {cause}"),
    }
}

pub fn outcomes(entries: &[Entry]) -> Vec<String> {
    entries.iter().map(outcome).collect()
}

#[track_caller]
pub fn assert_warns(entry: &Entry, words: &str) {
    assert!(entry.warnings.iter().any(|warning| warning.contains(words)), "no `{words}` in {:?}", entry.warnings);
}

#[track_caller]
pub fn assert_rejected(entry: &Entry, words: &str) {
    let outcome = outcome(entry);
    assert!(outcome.starts_with("rejected: ") && outcome.contains(words), "no rejection with `{words}`: {outcome}");
}

/// Returns an ISO 2709 record. `codes` is leader/05 to 09, and `|` stands for the subfield delimiter.
pub fn iso2709(codes: &str, fields: &[(&str, &[u8])]) -> Vec<u8> {
    let mut directory = String::new();
    let mut data = Vec::new();
    for (tag, content) in fields {
        directory.push_str(&format!("{tag}{:04}{:05}", content.len() + 1, data.len()));
        data.extend(content.iter().map(|&byte| if byte == b'|' { 0x1f } else { byte }).chain([0x1e]));
    }
    let base = 25 + directory.len();
    let length = (base + data.len() + 1).min(99_999);
    [format!("{length:05}{codes}22{base:05} a 4500{directory}\x1e").as_bytes(), &data, b"\x1d"].concat()
}

/// Returns an ISO 2709 record in UTF-8 with only a number and a title.
pub fn book(number: &str, title: &str) -> Vec<u8> {
    iso2709("nam a", &[("001", number.as_bytes()), ("245", format!("00|a{title}").as_bytes())])
}

/// Returns the file that a `RejectsWriter` makes of some entries.
pub fn rewritten<'a>(entries: impl IntoIterator<Item = &'a Entry>) -> Vec<u8> {
    let mut entries = entries.into_iter().peekable();
    let mut file = tempfile::tempfile().unwrap();
    let mut writer = RejectsWriter::new(file.try_clone().unwrap(), entries.peek().unwrap().syntax).unwrap();
    for entry in entries {
        writer.write(&entry.bytes).unwrap();
    }
    writer.finish().unwrap();
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
    bytes
}

/// Returns one record in each syntax and dialect.
pub fn twins() -> Vec<Vec<u8>> {
    let binary = |codes, title: &[u8]| {
        iso2709(codes, &[("001", b"b1"), ("003", b"XxTest"), ("005", b"20200102030405.6"), ("245", title)])
    };
    let texts = [
        r#"<record><leader>00000nam a2200000 a 4500</leader><controlfield tag="001">b1</controlfield>
           <controlfield tag="003">XxTest</controlfield><controlfield tag="005">20200102030405.6</controlfield>
           <datafield tag="245" ind1="0" ind2="0"><subfield code="a">&#x17D;lutý dům</subfield>
           <subfield code="c">T&#x361;sar</subfield></datafield></record>"#,
        r#"{"leader":"99999nam a2299999 a 4500","fields":[{"001":"b1"},{"003":"XxTest"},{"005":"20200102030405.6"},
           {"245":{"subfields":[{"a":"Z\u030clutý dům"},{"c":"T\ufe20s\ufe21ar"}],"ind1":"0","ind2":"0"}}]}"#,
        r#"{leader:"00000nam a2200000 a 4500",controlfield:[{tag:"001",data:"b1"},{tag:"003",data:"XxTest"},
           {tag:"005",data:"20200102030405.6"}] datafield:[{tag:"245",ind:"00",
           subfield:[{code:"a",data:"Žlutý dům"},{code:"c",data:"T\u0361sar"}]}]}"#,
        "=LDR  00000nam\\\\2200000\\a\\4500\n=001  b1\n=003  XxTest\n=005  20200102030405.6\n\
         =245  00$a{caron}Zlut{yacute} d{uring}m$c{llig}T{rlig}sar\n",
    ];
    let binaries = [
        binary("nam a", "00|aŽlutý dům|cT\u{361}sar".as_bytes()),
        binary("nam  ", b"00|a\xe9Zlut\xe2y d\xeaum|c\xebT\xecsar"),
    ];
    binaries.into_iter().chain(texts.map(|text| text.as_bytes().to_vec())).collect()
}

pub fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

pub fn description(entry: &Entry) -> &stemma_model::description::Description {
    record(entry).description.as_ref().expect("the record should have a description")
}

/// Returns the digest of each entry, all of which must be titles. Records with equal digests import as unchanged.
pub fn digests_of(bytes: impl AsRef<[u8]>) -> Vec<i64> {
    read(bytes).iter().map(|entry| record(entry).digest).collect()
}

/// Returns the one rejected entry of a file, after checking how many others there are.
#[track_caller]
pub fn only_rejection(entries: &[Entry], others: usize) -> &Entry {
    let rejected: Vec<_> = entries.iter().filter(|entry| matches!(entry.content, Content::Rejected(_))).collect();
    assert_eq!((rejected.len(), entries.len()), (1, others + 1), "{:.2000}", outcomes(entries).join("\n"));
    rejected[0]
}

#[track_caller]
pub fn assert_refused(bytes: impl AsRef<[u8]>, words: &str) {
    let message = refusal(bytes);
    assert!(message.contains(words), "no `{words}` in: {message}");
}
