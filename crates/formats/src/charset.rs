//! Tells UTF-8 from a legacy code page, one record at a time, since a file's first accent may come at any point.

use chardetng::EncodingDetector;
use encoding_rs::{Encoding, MACINTOSH, UTF_8, WINDOWS_1252};

use crate::input::{Input, is_line_end};

pub const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";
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
            "text that is not UTF-8 was read as {}, which is a guess; \
             if letters look wrong, name the code page with --encoding",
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
    let sample = passages.into_iter().collect::<Vec<_>>().join(&b'\n');
    if is_mac_roman(&sample) {
        return MACINTOSH;
    }
    // One sign, however often it comes, tells no language, so the commonest code page is the best guess.
    let mut beyond_ascii = sample.iter().filter(|byte| !byte.is_ascii());
    let first = beyond_ascii.next();
    if beyond_ascii.all(|byte| Some(byte) == first) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new();
    detector.feed(&sample, false);
    detector.feed(b"\n", true);
    detector.guess(None, false)
}

/// Excel on a Mac can save Mac Roman, which the detector does not know.
///
/// Its accented small letters are capitals or rare signs in the Windows code pages, and seldom stand inside words.
fn is_mac_roman(sample: &[u8]) -> bool {
    let is_inside_word = |run: &&[u8]| {
        matches!(run[1], 0x87..=0x90 | 0x98 | 0x9f)
            && run[0].is_ascii_alphabetic()
            && (run[0].is_ascii_lowercase() || run[2].is_ascii_lowercase())
    };
    let letters = sample.windows(3).filter(is_inside_word).count();
    let beyond_ascii = sample.iter().filter(|byte| !byte.is_ascii()).count();
    letters * 4 > beyond_ascii && letters > sample.iter().filter(|&&byte| byte >= 0xe0).count()
}

#[cfg(test)]
mod tests {
    use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1250};

    use super::*;

    #[test]
    fn code_pages_are_told_apart() {
        for (encoding, text) in [
            (WINDOWS_1252, "£5 a day"),
            (WINDOWS_1252, "North–south—the baker’s café"),
            (MACINTOSH, "Été à Genève, Müller, Años de niñez"),
            (WINDOWS_1250, "Łódź, Przedwiośnie, Ogniem i mieczem, Chłopi"),
            (SHIFT_JIS, "吾輩は猫である 夏目漱石 銀河鉄道の夜 宮沢賢治 こころ"),
            (GBK, "中国图书馆史 红楼梦"),
        ] {
            assert_eq!(guess([&*encoding.encode(text).0]), encoding, "{text}");
        }
    }
}
