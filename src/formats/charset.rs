//! Tells UTF-8 from a legacy code page, one record at a time, since a file's first accent may come at any point.

use chardetng::EncodingDetector;
use encoding_rs::{Encoding, UTF_8};

use super::input::{Input, is_line_end};

/// How much of what follows is weighed for a guess.
const SAMPLE: usize = 256 << 10;

#[derive(Default)]
pub struct Charset {
    /// The code page that the user or the file names.
    pub stated: Option<&'static Encoding>,
    guessed: Option<&'static Encoding>,
}

impl Charset {
    /// The encoding of `bytes`, and a notice if it is a guess or not the one stated.
    pub fn choose(&mut self, bytes: &[u8], rest: &mut Input) -> (&'static Encoding, Option<String>) {
        if bytes.is_ascii() {
            return (UTF_8, None);
        }
        // A few characters of an East Asian code page can be valid UTF-8 by chance.
        if let Some(multibyte) = self.stated.or(self.guessed).filter(|encoding| !encoding.is_single_byte()) {
            return (multibyte, None);
        }
        if is_mostly_utf8(bytes) {
            let notice =
                |stated: &'static Encoding| format!("text said to be {} is UTF-8, and was read so", stated.name());
            return (UTF_8, self.stated.map(notice));
        }
        if let Some(known) = self.stated.or(self.guessed) {
            return (known, None);
        }
        let lines = rest.ahead(SAMPLE).split_inclusive(|&byte| is_line_end(byte));
        let whole_lines = lines.filter(|line| line.last().is_some_and(|&byte| is_line_end(byte)));
        let guessed = guess([bytes].into_iter().chain(whole_lines.filter(|line| !is_mostly_utf8(line))));
        self.guessed = Some(guessed);
        let notice = format!(
            "text that is not UTF-8 was read as {}, which is a guess; if letters look wrong, name the code page with --encoding",
            guessed.name()
        );
        (guessed, Some(notice))
    }
}

/// True of UTF-8 with a few damaged bytes too.
pub fn is_mostly_utf8(bytes: &[u8]) -> bool {
    if std::str::from_utf8(bytes).is_ok() {
        return true;
    }
    let (mut sound, mut damaged) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
        damaged += usize::from(!chunk.invalid().is_empty());
    }
    sound > damaged
}

/// The likeliest code page of some passages of text.
pub fn guess<'a>(passages: impl IntoIterator<Item = &'a [u8]>) -> &'static Encoding {
    let mut detector = EncodingDetector::new();
    for passage in passages {
        detector.feed(passage, false);
        detector.feed(b"\n", false);
    }
    detector.feed(b"", true);
    detector.guess(None, false)
}
