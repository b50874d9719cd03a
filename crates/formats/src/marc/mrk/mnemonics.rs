//! The names in braces by which MARCMaker and MarcEdit write characters: `{dollar}`, `{acute}e`, `{eacute}`.
//!
//! The names are those of the Library of Congress's MARCMaker character list.

use std::borrow::Cow;

use crate::marc::marc8;
use crate::text::Warnings;

const MAX_NAME_LENGTH: usize = 10;

/// The name and MARC-8 byte of each diacritic. A diacritic comes before its letter, as it does in MARC-8.
#[rustfmt::skip]
const DIACRITICS: [(&str, u8); 33] = [
    ("hooka", 0xe0), ("grave", 0xe1), ("acute", 0xe2), ("circ", 0xe3), ("tilde", 0xe4), ("macr", 0xe5),
    ("breve", 0xe6), ("dot", 0xe7), ("uml", 0xe8), ("diaer", 0xe8), ("caron", 0xe9), ("ring", 0xea),
    ("llig", 0xeb), ("rlig", 0xec), ("rcommaa", 0xed), ("dblac", 0xee), ("candra", 0xef), ("cedil", 0xf0),
    ("ogon", 0xf1), ("hookr", 0xf1), ("dotb", 0xf2), ("dbldotb", 0xf3), ("ringb", 0xf4), ("circb", 0xf4),
    ("dblunder", 0xf5), ("under", 0xf6), ("commab", 0xf7), ("hookl", 0xf7), ("rcedil", 0xf8), ("breveb", 0xf9),
    ("ldbltil", 0xfa), ("rdbltil", 0xfb), ("commaa", 0xfe),
];

/// The name and text of each other character.
#[rustfmt::skip]
const CHARACTERS: &[(&str, &str)] = &[
    // What the format itself uses, and other ASCII. These keep their meaning as bytes inside another MARC-8 set.
    ("dollar", "$"), ("bsol", "\\"), ("lcub", "{"), ("rcub", "}"), ("space", " "), ("amp", "&"), ("apos", "'"),
    ("ast", "*"), ("colon", ":"), ("comma", ","), ("commat", "@"), ("equals", "="), ("excl", "!"), ("gt", ">"),
    ("hyphen", "-"), ("lpar", "("), ("lsqb", "["), ("lt", "<"), ("num", "#"), ("percnt", "%"), ("period", "."),
    ("pipe", "|"), ("plus", "+"), ("quest", "?"), ("quot", "\""), ("rpar", ")"), ("rsqb", "]"), ("semi", ";"),
    ("sol", "/"), ("spcirc", "^"), ("spgrave", "`"), ("sptilde", "~"), ("spundscr", "_"), ("verbar", "|"),
    // The escape, and what follows it to select a set.
    ("esc", "\x1b"), ("latin", "(B"), ("arab", "(3"), ("cyril", "(N"), ("hebrew", "(2"), ("cjk", "$1"),
    ("greek", "g"), ("sub", "b"), ("super", "p"),
    // Letters.
    ("AElig", "Æ"), ("aelig", "æ"), ("Dstrok", "Đ"), ("dstrok", "đ"), ("ETH", "Ð"), ("eth", "ð"), ("inodot", "ı"),
    ("Lstrok", "Ł"), ("lstrok", "ł"), ("OElig", "Œ"), ("oelig", "œ"), ("Ohorn", "Ơ"), ("ohorn", "ơ"),
    ("Ostrok", "Ø"), ("ostrok", "ø"), ("Oslash", "Ø"), ("oslash", "ø"), ("szlig", "ß"), ("THORN", "Þ"),
    ("thorn", "þ"), ("Uhorn", "Ư"), ("uhorn", "ư"), ("scriptl", "ℓ"), ("agr", "α"), ("bgr", "β"), ("ggr", "γ"),
    ("alif", "ʼ"), ("mlrhring", "ʼ"), ("ayn", "ʻ"), ("mllhring", "ʻ"), ("softsign", "ʹ"), ("mlprime", "ʹ"),
    ("hardsign", "ʺ"), ("mlPrime", "ʺ"), ("joiner", "\u{200d}"), ("nonjoin", "\u{200c}"),
    // Signs.
    ("bull", "•"), ("cent", "¢"), ("copy", "©"), ("dagger", "†"), ("Dagger", "‡"), ("deg", "°"), ("divide", "÷"),
    ("euro", "€"), ("flat", "♭"), ("frac12", "½"), ("frac14", "¼"), ("frac34", "¾"), ("hellip", "…"),
    ("iexcl", "¡"), ("iquest", "¿"), ("laquo", "«"), ("raquo", "»"), ("ldquo", "“"), ("rdquo", "”"),
    ("lsquo", "‘"), ("rsquo", "’"), ("mdash", "—"), ("ndash", "–"), ("middot", "·"), ("ordf", "ª"), ("ordm", "º"),
    ("para", "¶"), ("phono", "℗"), ("plusmn", "±"), ("pound", "£"), ("reg", "®"), ("sect", "§"), ("sharp", "♯"),
    ("sup1", "¹"), ("sup2", "²"), ("sup3", "³"), ("times", "×"), ("trade", "™"), ("yen", "¥"),
];

/// Replaces the mnemonics in one subfield or control field.
pub fn expand<'a>(text: &'a str, tag: &[u8], warnings: &mut Warnings) -> Cow<'a, str> {
    if !text.contains('{') {
        return Cow::Borrowed(text);
    }
    let mut bytes = Vec::with_capacity(text.len());
    let mut rest = text;
    while let Some((plain, after)) = rest.split_once('{') {
        marc8::embed(plain, &mut bytes);
        let name_length = after.bytes().take(MAX_NAME_LENGTH + 1).position(|byte| byte == b'}');
        if let Some(name) = name_length.map(|length| &after[..length]) {
            if push_named(name, &mut bytes).is_some() {
                rest = &after[name.len() + 1..];
                continue;
            }
            if name.len() > 1 && name.bytes().all(|byte| byte.is_ascii_alphabetic()) {
                let tag = tag.escape_ascii();
                warnings
                    .add(format_args!("field {tag} has the unknown mnemonic {{{name}}}, which was kept as written"));
            }
        }
        bytes.push(b'{');
        rest = after;
    }
    marc8::embed(rest, &mut bytes);
    Cow::Owned(marc8::decode_field(&bytes, tag, warnings))
}

/// Appends the MARC-8 bytes for a mnemonic, or returns `None` if it is unknown.
fn push_named(name: &str, bytes: &mut Vec<u8>) -> Option<()> {
    let diacritic = |name: &str| DIACRITICS.iter().find(|(known, _)| *known == name).map(|&(_, byte)| byte);
    if let Some((_, text)) = CHARACTERS.iter().find(|(known, _)| *known == name) {
        marc8::embed(text, bytes);
    } else if let Some(byte) = diacritic(name).or_else(|| parse_hex_byte(name)) {
        bytes.push(byte);
    } else if let Some(digits) = name.strip_prefix("U+") {
        let letter = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
        marc8::embed(letter.encode_utf8(&mut [0; 4]), bytes);
    } else {
        let letter = name.bytes().next().filter(u8::is_ascii_alphabetic)?;
        bytes.extend([diacritic(&name[1..])?, letter]);
    }
    Some(())
}

/// Parses a MARC-8 byte such as `{E2}`. ASCII needs no such name, so `{25}` is left as plain text.
fn parse_hex_byte(name: &str) -> Option<u8> {
    let is_hex = name.len() == 2 && !name.contains(char::is_lowercase);
    u8::from_str_radix(name, 16).ok().filter(|&byte| is_hex && (!byte.is_ascii() || byte == marc8::ESCAPE))
}
