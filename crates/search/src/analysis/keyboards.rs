//! Evens out the ways in which keyboards write the same letter, digit or mark.

use std::borrow::Cow;

use stemma_model::text::nfc;

/// The zero of each script's decimal digits, from Arabic to Mongolian. The other nine digits follow it.
const ZEROS: [u32; 18] = [
    0x660, 0x6f0, 0x966, 0x9e6, 0xa66, 0xae6, 0xb66, 0xbe6, 0xc66, 0xce6, 0xd66, 0xe50, 0xed0, 0xf20, 0x1040, 0x1090,
    0x17e0, 0x1810,
];

/// Returns folded text with one encoding for each letter and digit that has several.
pub fn unified(folded: &str) -> String {
    let mut text = String::with_capacity(folded.len());
    for letter in folded.chars() {
        match usual_letters(letter) {
            Some(letters) => text.push_str(letters),
            None => text.push(ascii_digit(letter).unwrap_or(letter)),
        }
    }
    text
}

fn usual_letters(letter: char) -> Option<&'static str> {
    Some(match letter {
        // Yiddish digraphs.
        'װ' => "וו",
        'ױ' => "וי",
        'ײ' => "יי",
        // The Urdu, Kurdish, Pashto and Sindhi forms of Arabic letters.
        'ہ' | 'ھ' | 'ە' | 'ۃ' => "ه",
        'ے' | 'ې' | 'ۍ' => "ي",
        'ڪ' => "ك",
        // Malayalam chillus and the Bengali khanda ta, which older keyboards write as a consonant and a virama.
        'ൺ' => "ണ്",
        'ൻ' => "ന്",
        'ർ' => "ര്",
        'ൽ' => "ല്",
        'ൾ' => "ള്",
        'ൿ' => "ക്",
        'ৎ' => "ত্",
        // The two Latin schwas.
        'ǝ' => "ə",
        _ => return None,
    })
}

fn ascii_digit(letter: char) -> Option<char> {
    let code = u32::from(letter);
    let zero = ZEROS[..ZEROS.partition_point(|zero| *zero <= code)].last()?;
    char::from_digit(code - zero, 10)
}

/// Returns whether the character at a byte offset is the mark inside a Hebrew acronym, often typed as a quote.
pub fn is_acronym_mark(text: &str, at: usize) -> bool {
    let is_hebrew = |letter: char| matches!(letter, '\u{591}'..='\u{5f2}');
    let (before, rest) = text.split_at(at);
    rest.strip_prefix(['"', '״', '“', '”']).is_some_and(|after| after.starts_with(is_hebrew))
        && before.ends_with(is_hebrew)
}

/// Removes the marks inside Hebrew acronyms, which makes each acronym one word.
pub fn without_acronym_marks(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || !text.contains(['"', '״', '“', '”']) {
        return text.into();
    }
    text.char_indices().filter(|(at, _)| !is_acronym_mark(text, *at)).map(|(_, letter)| letter).collect()
}

/// Returns text as it is written without German and Nordic letters, `Mueller` for `Müller`, if it has any of them.
pub fn written_out(text: &str) -> Option<String> {
    // Besides the letters, these are their marks by themselves, and the Angstrom sign.
    let may_be_one = |letter| {
        matches!(letter, 'ä' | 'ö' | 'ü' | 'ø' | 'å' | 'Ä' | 'Ö' | 'Ü' | 'Ø' | 'Å')
            || matches!(letter, '\u{308}' | '\u{30a}' | '\u{212b}')
    };
    if text.is_ascii() || !text.chars().any(may_be_one) {
        return None;
    }
    let lower = nfc(text).to_lowercase();
    let pairs = [('ä', "ae"), ('ö', "oe"), ('ü', "ue"), ('ø', "oe"), ('å', "aa")];
    let has_any = lower.contains(pairs.map(|(letter, _)| letter));
    has_any.then(|| pairs.iter().fold(lower, |text, (letter, plain)| text.replace(*letter, plain)))
}
