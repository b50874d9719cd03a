//! Chooses the encoding of a text file that has no byte-order mark.

use chardetng::EncodingDetector;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::input::{Input, is_line_end};

pub const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";
/// How much of a file the detector is shown.
const SAMPLE_BYTES: usize = 256 << 10;

/// The encoding of one file. It is settled by the first record that is not ASCII, which may come at any point.
#[derive(Default)]
pub struct Charset {
    /// The encoding that the user or the file names.
    pub stated: Option<&'static Encoding>,
    detected: Option<&'static Encoding>,
    /// Why the detected encoding cannot be relied on.
    doubt: Option<String>,
    /// Whether a record has been decoded in spite of that doubt.
    is_doubt_due: bool,
}

impl Charset {
    /// Returns the encoding of a record, with a notice if that is a guess or is not the stated one.
    pub fn choose(&mut self, record: &[u8], rest: &mut Input) -> (&'static Encoding, Option<String>) {
        if record.is_ascii() {
            return (UTF_8, None);
        }
        let is_utf8 = str::from_utf8(record).is_ok();
        match self.stated.or(self.detected) {
            // Text in a single-byte code page is almost never valid UTF-8.
            Some(encoding) if is_utf8 && encoding.is_single_byte() => {
                let notice = format!("text said to be {} is UTF-8, and was read so", encoding.name());
                (UTF_8, self.stated.and(Some(notice)))
            }
            Some(encoding) => {
                self.is_doubt_due = true;
                (encoding, None)
            }
            None if is_utf8 => (*self.detected.insert(UTF_8), None),
            None => {
                let sample = [record, rest.ahead(SAMPLE_BYTES)];
                let encoding = *self.detected.insert(guess(sample));
                self.doubt = doubt(&sample.concat(), encoding);
                self.is_doubt_due = true;
                let notice = format!(
                    "text that is not UTF-8 was read as {}, which is a guess; \
                     if letters look wrong, name the code page with --encoding",
                    encoding.name()
                );
                (encoding, self.doubt.is_none().then_some(notice))
            }
        }
    }

    /// Returns why the text that was decoded since the last call must not be imported, if it must not.
    pub fn take_doubt(&mut self) -> Option<String> {
        if std::mem::take(&mut self.is_doubt_due) { self.doubt.clone() } else { None }
    }
}

/// Returns why a file must be refused, if its start is in a code page that cannot be told.
pub fn doubt_at_start(input: &mut Input) -> Option<String> {
    let head = input.ahead(SAMPLE_BYTES);
    let whole_lines =
        if head.len() < SAMPLE_BYTES { head } else { &head[..head.iter().rposition(|&it| is_line_end(it))?] };
    let first = whole_lines.split(|&byte| is_line_end(byte)).find(|line| !line.is_ascii())?;
    if str::from_utf8(first).is_ok() { None } else { doubt(head, guess([head])) }
}

/// Returns why a guess is not to be relied on, and asks for the code page.
///
/// The detector scores letters, so it prefers the `Ł` of Windows-1250 to the `£` of Windows-1252. No hint mends that:
/// with a Western top-level domain it misreads all Polish, Czech and Turkish text. So a guess is declined if only one
/// character sets it apart from Windows-1252, or if it turns the sign of a price into a letter.
fn doubt(sample: &[u8], guessed: &'static Encoding) -> Option<String> {
    if !guessed.is_single_byte() {
        return None;
    }
    let reading = |byte: u8, encoding: &'static Encoding| encoding.decode_without_bom_handling(&[byte]).0.into_owned();
    let differing: Vec<u8> = (0x80..=0xff)
        .filter(|&byte| reading(byte, guessed) != reading(byte, WINDOWS_1252) && memchr::memchr(byte, sample).is_some())
        .collect();
    let starts_price = |&sign: &u8| {
        matches!(sign, 0xa3 | 0xa5) && sample.windows(2).any(|pair| pair[0] == sign && pair[1].is_ascii_digit())
    };
    let byte = differing.iter().copied().find(|byte| differing.len() == 1 || starts_price(byte))?;
    let name = guessed.name().to_lowercase();
    Some(format!(
        "the text is not UTF-8, and too little of it shows its code page: one character is `{}` in windows-1252 and \
         `{}` in {name}; import the file with --encoding windows-1252 or --encoding {name}, or save it as UTF-8",
        reading(byte, WINDOWS_1252),
        reading(byte, guessed),
    ))
}

/// Returns the likeliest code page of some passages that are not UTF-8. The last may stop inside a character.
pub fn guess<'a>(passages: impl IntoIterator<Item = &'a [u8]>) -> &'static Encoding {
    let mut detector = EncodingDetector::new();
    for passage in passages {
        detector.feed(b"\n", false);
        detector.feed(passage, false);
    }
    detector.guess(None, false)
}

/// Returns the byte order of UTF-16 text that starts with a byte-order mark, or with two ASCII characters.
pub fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [0xff, 0xfe, ..] | [1..0x80, 0, 1..0x80, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..0x80, 0, 1..0x80, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Returns whether bytes are UTF-8, even with a few damaged ones. It tells a MARC record in UTF-8 from one in MARC-8.
pub fn is_mostly_utf8(bytes: &[u8]) -> bool {
    if str::from_utf8(bytes).is_ok() {
        return true;
    }
    let mut valid = 0;
    let mut invalid = 0;
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    valid > invalid
}

#[cfg(test)]
mod tests {
    use encoding_rs::{GBK, MACINTOSH, SHIFT_JIS, WINDOWS_1250};

    use super::*;
    use crate::Options;
    use crate::tests::{assert_refused, assert_rejected, assert_warns, only_rejection, outcomes, read, reader};

    #[test]
    fn code_pages_are_told_apart() {
        for (encoding, text) in [
            (WINDOWS_1252, "North–south—the baker’s café"),
            (WINDOWS_1250, "Łódź, Przedwiośnie, Ogniem i mieczem, Chłopi"),
            (SHIFT_JIS, "吾輩は猫である 夏目漱石 銀河鉄道の夜 宮沢賢治 こころ"),
            (GBK, "中国图书馆史 红楼梦"),
        ] {
            assert_eq!(guess([&*encoding.encode(text).0]), encoding, "{text}");
        }
    }

    #[test]
    fn a_code_page_that_cannot_be_guessed_is_read_when_it_is_named() {
        for (encoding, title) in [(MACINTOSH, "Été à Genève, Müller, Años de niñez"), (WINDOWS_1252, "£5 a day")]
        {
            let options = Options { encoding: Some(encoding), ..Options::default() };
            let entries: Vec<_> = reader(encoding.encode(&format!("title\n{title}\n")).0, options).collect();
            assert_eq!(outcomes(&entries), [title]);
        }
    }

    #[test]
    fn a_code_page_that_one_sign_cannot_show_is_asked_for() {
        for text in ["title,price\nHarbors,£5.00\n", "title\n¥500 a day\n", "@book{a, title={£5 a day}}"] {
            assert_refused(WINDOWS_1252.encode(text).0, "--encoding windows-1252");
        }
        let late = format!("title\n{}£5 a day\nTides\n", format!("{}\n", "x".repeat(999)).repeat(300));
        assert_rejected(only_rejection(&read(WINDOWS_1252.encode(&late).0), 301), "`£` in windows-1252");
        for (encoding, title) in [(WINDOWS_1252, "Café at €5"), (WINDOWS_1250, "Łódź i Przedwiośnie")] {
            assert_eq!(outcomes(&read(encoding.encode(&format!("title\n{title}\n")).0)), [title]);
        }
    }

    #[test]
    fn a_damaged_row_of_utf8_does_not_change_how_the_other_rows_are_read() {
        let entries = read(b"title\n\xc3\x89t\xc3\xa9\nCaf\xc3\xa9 \xff\nGen\xc3\xa8ve\n");
        assert_eq!(outcomes(&entries), ["Été", "Café \u{fffd}", "Genève"]);
        assert_warns(&entries[1], "unreadable");
    }

    #[test]
    fn utf8_can_be_named_for_a_file_whose_first_accent_is_damaged() {
        let options = Options { encoding: Some(UTF_8), ..Options::default() };
        let entries: Vec<_> = reader(b"TY  - BOOK\nTI  - Caf\xc3\xa9 \xff\nER  -\n", options).collect();
        assert_eq!(outcomes(&entries), ["Café \u{fffd}"]);
    }
}
