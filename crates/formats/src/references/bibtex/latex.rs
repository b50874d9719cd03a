//! From LaTeX to the text that it would print.

/// Each accent's command, and its combining mark.
#[rustfmt::skip]
const ACCENTS: &[(&str, char)] = &[
    ("`", '\u{300}'), ("'", '\u{301}'), ("^", '\u{302}'), ("~", '\u{303}'), ("=", '\u{304}'), ("u", '\u{306}'),
    (".", '\u{307}'), ("\"", '\u{308}'), ("h", '\u{309}'), ("r", '\u{30a}'), ("H", '\u{30b}'), ("v", '\u{30c}'),
    ("d", '\u{323}'), ("c", '\u{327}'), ("k", '\u{328}'), ("b", '\u{331}'), ("t", '\u{361}'),
];

/// Commands, each followed by what it prints.
const SIGNS: &str = "ss ß ae æ AE Æ oe œ OE Œ aa å AA Å o ø O Ø l ł L Ł i ı j ȷ dh ð DH Ð th þ TH Þ dj đ DJ Đ ng ŋ NG Ŋ \
    textendash – textemdash — hyphen - slash / ldots … dots … textellipsis … textquoteleft ‘ textquoteright ’ \
    textquotesingle ' textquotedbl \" textquotedblleft “ textquotedblright ” guillemotleft « guillemotright » \
    textbackslash \\ backslash \\ textbraceleft { textbraceright } lbrace { rbrace } textasciitilde ~ textasciicircum ^ \
    textunderscore _ textless < textgreater > textbar | textdollar $ textampersand & textdegree ° textregistered ® \
    texttrademark ™ copyright © textcopyright © pounds £ textsterling £ euro € texteuro € S § P ¶ textexclamdown ¡ \
    textquestiondown ¿ times × pm ± le ≤ leq ≤ ge ≥ geq ≥ neq ≠ approx ≈ sim ~ infty ∞ to → rightarrow → cdot · ell ℓ \
    alpha α beta β gamma γ delta δ epsilon ε varepsilon ε zeta ζ eta η theta θ iota ι kappa κ lambda λ mu μ nu ν xi ξ \
    pi π rho ρ sigma σ tau τ upsilon υ phi φ varphi φ chi χ psi ψ omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π \
    Sigma Σ Phi Φ Psi Ψ Omega Ω adddot . addcomma , addcolon :";

/// Commands that take no argument and print nothing.
#[rustfmt::skip]
const SILENT: &[&str] = &[
    "em", "it", "bf", "sc", "rm", "sl", "tt", "sf", "itshape", "bfseries", "scshape", "upshape", "relax", "protect",
    "small", "large", "cal", "unskip", "nobreak", "xspace", "-", "/", "@", "!", "(", ")",
];
const SPACES: &[&str] = &["\\", ",", ";", ":", "space", "addspace", "nobreakspace", "quad", "par", "newline"];
/// Commands whose first argument is not printed.
const HIDING: &[&str] = &["noopsort", "noop", "sortname", "href", "foreignlanguage", "textcolor", "hspace"];
const LIGATURES: &[(&str, &str)] = &[("---", "—"), ("--", "–"), ("``", "“"), ("''", "”"), ("~", " ")];

fn sign(name: &str) -> Option<&'static str> {
    let mut words = SIGNS.split(' ');
    std::iter::from_fn(|| words.next().zip(words.next())).find(|(command, _)| *command == name).map(|(_, sign)| sign)
}

pub fn plain(latex: &str) -> String {
    let mut text = Printed::default();
    // A lone dollar sign is a price that nobody escaped.
    let has_math = (latex.matches('$').count() - latex.matches("\\$").count()).is_multiple_of(2);
    let (mut rest, mut is_math) = (latex, false);
    while let Some(letter) = rest.chars().next() {
        if let Some((written, printed)) =
            LIGATURES.iter().find(|it| !letter.is_alphanumeric() && rest.starts_with(it.0))
        {
            text.push(printed);
            rest = &rest[written.len()..];
            continue;
        }
        let this;
        (this, rest) = rest.split_at(letter.len_utf8());
        match letter {
            '\\' => rest = command(rest, &mut text),
            '}' => text.accents.clear(),
            '{' => {}
            '$' if has_math => is_math = !is_math,
            '^' | '_' if is_math => {}
            _ => text.push(this),
        }
    }
    text.letters
}

#[derive(Default)]
struct Printed {
    letters: String,
    /// They wait for the next letter.
    accents: Vec<char>,
}

impl Printed {
    fn push(&mut self, letters: &str) {
        self.letters += match letters {
            _ if self.accents.is_empty() => letters,
            " " => return,
            "ı" => "i",
            "ȷ" => "j",
            _ => letters,
        };
        self.letters.extend(self.accents.drain(..).rev());
    }
}

/// Prints the command at the start, and returns what follows it.
fn command<'a>(latex: &'a str, text: &mut Printed) -> &'a str {
    let word = latex.bytes().take_while(u8::is_ascii_alphabetic).count();
    let (name, after) = latex.split_at(if word > 0 { word } else { latex.chars().next().map_or(0, char::len_utf8) });
    let rest = if word > 0 { after.trim_start() } else { after };
    if let Some(rest) = rest.strip_prefix("{}").filter(|_| matches!(name, "~" | "^")) {
        text.push(name);
        return rest;
    } else if let Some((_, mark)) = ACCENTS.iter().find(|(accent, _)| *accent == name) {
        text.accents.push(*mark);
    } else if let Some(sign) = sign(name).or_else(|| sign(name.strip_prefix("text")?)) {
        text.push(sign);
        // After a letter the space only ends the command. After a sign the writer meant it.
        return if sign.chars().all(|letter| letter.is_alphabetic() && letter < 'Ͱ') { rest } else { after };
    } else if SPACES.contains(&name) {
        text.push(" ");
    } else if HIDING.contains(&name) && rest.starts_with('{') {
        return rest.split_once('}').map_or("", |(_, rest)| rest);
    } else if !SILENT.contains(&name) && (word == 0 || !rest.starts_with('{') || rest.starts_with("{}")) {
        // `\&`, or a logo such as `\TeX`.
        text.push(name);
        return after;
    }
    rest
}

/// An address or identifier, in which only escapes and braces mean anything.
pub fn verbatim(latex: &str) -> String {
    let latex = latex.replace("\\url", "").replace("\\textunderscore", "_");
    latex.replace("{\\textless}", "<").replace("{\\textgreater}", ">").replace(['\\', '{', '}'], "")
}

/// The parts between the separators that lie outside all braces. `length` tells how long one at the start is.
pub fn split(latex: &str, length: impl Fn(&[u8]) -> Option<usize>) -> Vec<&str> {
    let (bytes, mut parts) = (latex.as_bytes(), Vec::new());
    let (mut depth, mut start, mut at) = (0_usize, 0, 0);
    while at < bytes.len() {
        match bytes[at] {
            b'\\' => at += 1,
            b'{' => depth += 1,
            b'}' => depth = depth.saturating_sub(1),
            _ if let Some(length) = length(&bytes[at..]).filter(|_| depth == 0) => {
                parts.push(latex[start..at].trim());
                start = at + length;
                at = start - 1;
            }
            _ => {}
        }
        at += 1;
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
        ] {
            assert_eq!(nfc(&plain(latex)), text);
        }
    }
}
