//! Measures how deeply a query's brackets nest without parsing it, because the parser recurses on them.

/// Returns the deepest nesting of brackets outside strings and comments.
///
/// Returns `None` if a block string has no end. The parser would look for the end of each such string anew.
pub fn bracket_depth(query: &str) -> Option<usize> {
    let mut rest = query.as_bytes();
    let mut depth = 0_usize;
    let mut deepest = 0;
    while let Some((first, after)) = rest.split_first() {
        rest = match first {
            b'#' => skip_past(after, &[b"\n", b"\r"], &[]),
            b'"' => match after.strip_prefix(b"\"\"") {
                // A query cannot end with a string, so nothing is left only if the string has no end.
                Some(block) => Some(skip_past(block, &[b"\"\"\""], &[b"\\\"\"\""])).filter(|rest| !rest.is_empty())?,
                None => skip_past(after, &[b"\"", b"\n", b"\r"], &[b"\\\\", b"\\\""]),
            },
            b'{' | b'[' | b'(' => {
                depth += 1;
                deepest = deepest.max(depth);
                after
            }
            b'}' | b']' | b')' => {
                depth = depth.saturating_sub(1);
                after
            }
            _ => after,
        };
    }
    Some(deepest)
}

/// Returns the text after the first of `ends` that is not part of an escape.
fn skip_past<'a>(mut text: &'a [u8], ends: &[&[u8]], escapes: &[&[u8]]) -> &'a [u8] {
    while !text.is_empty() {
        if let Some(rest) = ends.iter().find_map(|end| text.strip_prefix(*end)) {
            return rest;
        }
        text = escapes.iter().find_map(|escape| text.strip_prefix(*escape)).unwrap_or(&text[1..]);
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_in_strings_and_comments_are_text() {
        assert_eq!(bracket_depth(r#"{ a(b: "[[[\"[[") }"#), Some(2));
        assert_eq!(bracket_depth("{ # {{{{\n a(b: \"\"\" \" [[[ \"\"\", c: [[1]]) }"), Some(4));
        assert_eq!(bracket_depth(r#"{ a(b: "\\", c: [[1]]) }"#), Some(4));
        assert_eq!(bracket_depth(r#"{ a(b: ["""c"]) }"#), None);
    }
}
