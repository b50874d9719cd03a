//! Converts LaTeX to the text that it would print.
//!
//! biblatex supplies the letters, symbols and accents, one command at a time. It is not given whole values: it leaves
//! `\emph` and mathematics as they are, misreads `\o{}` and `\'\i`, and recurses without a limit.

use biblatex::{Bibliography, ChunksExt};
use icu_properties::CodePointMapData;
use icu_properties::props::GeneralCategory;

/// The commands that biblatex does not know, or reads otherwise when they stand alone, and what each prints.
#[rustfmt::skip]
const OTHER_COMMANDS: &[(&str, char)] = &[
    ("^", '\u{302}'), ("~", '\u{303}'), ("h", '\u{309}'), ("b", '\u{331}'), ("t", '\u{361}'), ("j", 'ȷ'),
    ("hyphen", '-'), ("slash", '/'), ("ldots", '…'), ("backslash", '\\'), ("lbrace", '{'), ("rbrace", '}'),
    ("textampersand", '&'), ("textdegree", '°'), ("textsterling", '£'), ("euro", '€'),
    ("adddot", '.'), ("addcomma", ','), ("addcolon", ':'),
    ("times", '×'), ("pm", '±'), ("le", '≤'), ("leq", '≤'), ("ge", '≥'), ("geq", '≥'), ("neq", '≠'), ("approx", '≈'),
    ("sim", '~'), ("infty", '∞'), ("to", '→'), ("rightarrow", '→'), ("cdot", '·'), ("ell", 'ℓ'),
    ("alpha", 'α'), ("beta", 'β'), ("gamma", 'γ'), ("delta", 'δ'), ("epsilon", 'ε'), ("varepsilon", 'ε'),
    ("zeta", 'ζ'), ("eta", 'η'), ("theta", 'θ'), ("iota", 'ι'), ("kappa", 'κ'), ("lambda", 'λ'), ("mu", 'μ'),
    ("nu", 'ν'), ("xi", 'ξ'), ("pi", 'π'), ("rho", 'ρ'), ("sigma", 'σ'), ("tau", 'τ'), ("upsilon", 'υ'), ("phi", 'φ'),
    ("varphi", 'φ'), ("chi", 'χ'), ("psi", 'ψ'), ("omega", 'ω'), ("Gamma", 'Γ'), ("Delta", 'Δ'), ("Theta", 'Θ'),
    ("Lambda", 'Λ'), ("Xi", 'Ξ'), ("Pi", 'Π'), ("Sigma", 'Σ'), ("Phi", 'Φ'), ("Psi", 'Ψ'), ("Omega", 'Ω'),
];

/// Commands that take no argument and print nothing.
#[rustfmt::skip]
const SILENT_COMMANDS: &[&str] = &[
    "em", "it", "bf", "sc", "rm", "sl", "tt", "sf", "itshape", "bfseries", "scshape", "upshape", "relax", "protect",
    "small", "large", "cal", "unskip", "nobreak", "xspace", "-", "/", "@", "!", "(", ")",
];
const SPACE_COMMANDS: &[&str] = &["\\", ",", ";", ":", "space", "addspace", "nobreakspace", "quad", "par", "newline"];
/// Commands whose first argument is not printed.
const HIDING_COMMANDS: &[&str] = &["noopsort", "noop", "sortname", "href", "foreignlanguage", "textcolor", "hspace"];
const LIGATURES: &[(&str, char)] = &[("---", '—'), ("--", '–'), ("``", '“'), ("''", '”'), ("~", ' ')];

/// Returns the text that a value prints.
pub fn to_text(latex: &str) -> String {
    let mut output = Output::default();
    // A lone dollar sign is a price that was not escaped.
    let has_math = (latex.matches('$').count() - latex.matches("\\$").count()).is_multiple_of(2);
    let mut is_math = false;
    let mut rest = latex;
    while let Some(letter) = rest.chars().next() {
        if !letter.is_alphanumeric()
            && let Some((written, printed)) = LIGATURES.iter().find(|(written, _)| rest.starts_with(written))
        {
            output.push(*printed);
            rest = &rest[written.len()..];
            continue;
        }
        rest = &rest[letter.len_utf8()..];
        match letter {
            '\\' => rest = print_command(rest, &mut output),
            '}' => output.accents.clear(),
            '{' => {}
            '$' if has_math => is_math = !is_math,
            '^' | '_' if is_math => {}
            _ => output.push(letter),
        }
    }
    output.text
}

#[derive(Default)]
struct Output {
    text: String,
    /// The combining marks that go on the next letter.
    accents: Vec<char>,
}

impl Output {
    fn push(&mut self, letter: char) {
        self.text.push(match letter {
            _ if self.accents.is_empty() => letter,
            ' ' => return,
            'ı' => 'i',
            'ȷ' => 'j',
            _ => letter,
        });
        self.text.extend(self.accents.drain(..).rev());
    }

    fn push_str(&mut self, text: &str) {
        for letter in text.chars() {
            self.push(letter);
        }
    }
}

/// Prints the command that follows a backslash, and returns the text after it.
fn print_command<'a>(latex: &'a str, output: &mut Output) -> &'a str {
    let letters = latex.bytes().take_while(u8::is_ascii_alphabetic).count();
    let is_word = letters > 0;
    let name_length = if is_word { letters } else { latex.chars().next().map_or(0, char::len_utf8) };
    let (name, with_spaces) = latex.split_at(name_length);
    let rest = if is_word { with_spaces.trim_start() } else { with_spaces };

    if matches!(name, "~" | "^")
        && let Some(rest) = rest.strip_prefix("{}")
    {
        output.push_str(name);
        return rest;
    }
    if SILENT_COMMANDS.contains(&name) {
        return rest;
    }
    if SPACE_COMMANDS.contains(&name) {
        output.push(' ');
        return rest;
    }
    if HIDING_COMMANDS.contains(&name) && rest.starts_with('{') {
        return rest.split_once('}').map_or("", |(_, rest)| rest);
    }
    // `\textalpha` prints what `\alpha` does.
    let unprefixed = || character(name.strip_prefix("text")?).filter(|&letter| !is_accent(letter));
    match character(name).or_else(unprefixed) {
        Some(accent) if is_accent(accent) => {
            output.accents.push(accent);
            rest
        }
        Some(letter) => {
            output.push(letter);
            // After a Latin letter a space only ends the command. After a symbol the writer meant it.
            let is_latin = letter.is_alphabetic() && letter < '\u{370}';
            if is_latin { rest } else { with_spaces }
        }
        // A command such as `\emph` prints its argument.
        None if is_word && rest.starts_with('{') && !rest.starts_with("{}") => rest,
        // A logo such as `\TeX` prints its name.
        None => {
            output.push_str(name);
            with_spaces
        }
    }
}

/// Returns the character or combining mark that a command prints.
fn character(name: &str) -> Option<char> {
    if let Some(&(_, letter)) = OTHER_COMMANDS.iter().find(|(known, _)| *known == name) {
        return Some(letter);
    }
    let parsed = Bibliography::parse(&format!("@misc{{key, note = {{\\{name}}}}}")).ok()?;
    parsed.get("key")?.get("note")?.format_verbatim().parse().ok()
}

fn is_accent(letter: char) -> bool {
    CodePointMapData::<GeneralCategory>::new().get(letter) == GeneralCategory::NonspacingMark
}

/// Returns an address or identifier, in which only escapes and braces mean anything.
pub fn to_verbatim(latex: &str) -> String {
    let latex = latex.replace("\\url", "").replace("\\textunderscore", "_");
    latex.replace("{\\textless}", "<").replace("{\\textgreater}", ">").replace(['\\', '{', '}'], "")
}

/// Splits a value at the separators that lie outside all braces, and drops empty parts.
///
/// `separator_length` returns the length of a separator at the start of the bytes that it is given.
pub fn split(latex: &str, separator_length: impl Fn(&[u8]) -> Option<usize>) -> Vec<&str> {
    let bytes = latex.as_bytes();
    let mut parts = Vec::new();
    let mut depth = 0_usize;
    let mut start = 0;
    let mut offset = 0;
    while offset < bytes.len() {
        match bytes[offset] {
            b'\\' => offset += 1,
            b'{' => depth += 1,
            b'}' => depth = depth.saturating_sub(1),
            _ if depth == 0
                && let Some(length) = separator_length(&bytes[offset..]) =>
            {
                parts.push(latex[start..offset].trim());
                start = offset + length;
                offset = start - 1;
            }
            _ => {}
        }
        offset += 1;
    }
    parts.push(latex[start..].trim());
    parts.retain(|part| !part.is_empty());
    parts
}

#[cfg(test)]
mod tests {
    use super::*;
    use stemma_model::text::nfc;

    #[test]
    fn commands_become_the_letters_that_they_print() {
        for (latex, text) in [
            (r#"M{\"u}ller, \c{C}a\u gan, Garc\'{\i}a, Bj\o rn, \v Simek"#, "Müller, Çağan, García, Bjørn, Šimek"),
            (
                r"\emph{Salt} \& {\em stone}: 5\% of $\alpha^2$ -- the \TeX book",
                "Salt & stone: 5% of α2 – the TeX book",
            ),
            (r"{\noopsort{b}}``Tides''~at $5 \", "“Tides” at $5 "),
            (r"Bj\o{}rn, Garc\'\i a, Stra\ss{}e, \textcopyright{} \^o \~n \~{}", "Bjørn, García, Straße, © ô ñ ~"),
            (r"\textbackslash{} \{a\} \textbraceleft{} \#1 \_", r"\ {a} { #1 _"),
        ] {
            assert_eq!(nfc(&to_text(latex)), text);
        }
    }
}
