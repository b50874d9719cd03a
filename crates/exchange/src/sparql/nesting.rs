//! Measures how deeply a query's brackets nest, without parsing it.

/// Returns the greatest depth. Brackets in strings, IRIs and comments do not count.
pub fn depth(query: &str) -> usize {
    let mut rest = query.as_bytes();
    let mut depth = 0_usize;
    let mut deepest = 0;
    while let [first, tail @ ..] = rest {
        let skipped = match first {
            b'(' | b'{' | b'[' => {
                depth += 1;
                deepest = deepest.max(depth);
                0
            }
            b')' | b'}' | b']' => {
                depth = depth.saturating_sub(1);
                0
            }
            b'\\' => 1,
            b'#' => tail.iter().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(tail.len()),
            // This starts an IRI only if `>` closes it. Otherwise it means "less than".
            b'<' => tail
                .iter()
                .position(|it| *it <= b' ' || b"<>\"{}".contains(it))
                .filter(|at| tail[*at] == b'>')
                .unwrap_or(0),
            b'"' | b'\'' => string_length(rest) - 1,
            _ => 0,
        };
        rest = tail.get(skipped..).unwrap_or_default();
    }
    deepest
}

/// Returns the length of the string literal that the text starts with, including its quotes.
fn string_length(text: &[u8]) -> usize {
    let quote = &text[..if text.starts_with(&[text[0]; 3]) { 3 } else { 1 }];
    let mut at = quote.len();
    while at < text.len() && !text[at..].starts_with(quote) {
        at += if text[at] == b'\\' { 2 } else { 1 };
    }
    at + quote.len()
}

#[cfg(test)]
mod tests {
    use super::depth;

    #[test]
    fn only_the_brackets_of_the_syntax_count() {
        for (query, expected) in [
            ("ASK { [] ?p (1 (2)) }", 3),
            ("ASK { ?s <http://a.example/#(((> \"((\\\"(\", '''(('(''' } # ((((", 1),
            ("ASK { FILTER (1 < ((2)) && 3 > 2) }", 4),
            ("{ \"((", 1),
        ] {
            assert_eq!(depth(query), expected, "{query}");
        }
    }
}
