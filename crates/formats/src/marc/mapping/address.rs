//! Turns web addresses into valid IRIs.

use std::fmt::Write;

/// Returns an absolute `http`, `https` or `ftp` address, with the characters that an IRI forbids escaped.
pub fn web_address(text: &str) -> Option<String> {
    let text = text.trim();
    let (scheme, rest) = if text.starts_with("www.") {
        ("http", text)
    } else {
        let (given, rest) = text.split_once("://")?;
        let scheme = ["http", "https", "ftp"].into_iter().find(|known| known.eq_ignore_ascii_case(given))?;
        (scheme, rest)
    };
    let (server, path) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len()));
    let (host, port) = server.split_once(':').unwrap_or((server, ""));
    let is_host = host.starts_with(char::is_alphanumeric)
        && host.chars().all(|letter| letter.is_alphanumeric() || matches!(letter, '.' | '-' | '_'));
    if !is_host || !port.bytes().all(|digit| digit.is_ascii_digit()) {
        return None;
    }
    let mut address = String::with_capacity(text.len());
    address.extend([scheme, "://", server]);
    let bytes = path.as_bytes();
    let fragment = path.find('#');
    for (at, &byte) in bytes.iter().enumerate() {
        let is_allowed = match byte {
            b'%' => bytes.get(at + 1..at + 3).is_some_and(|pair| pair.iter().all(u8::is_ascii_hexdigit)),
            b'#' => fragment == Some(at),
            b'"' | b'<' | b'>' | b'[' | b'\\' | b']' | b'^' | b'`' | b'{' | b'|' | b'}' => false,
            _ => byte.is_ascii_graphic(),
        };
        if is_allowed {
            address.push(char::from(byte));
        } else {
            write!(address, "%{byte:02X}").ok()?;
        }
    }
    Some(address)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_is_escaped_or_refused() {
        for (text, address) in [
            (" HTTPS://example.org/a b?q=[é]%20%#x#y ", Some("https://example.org/a%20b?q=%5B%C3%A9%5D%20%25#x%23y")),
            ("www.example.org:8080/a", Some("http://www.example.org:8080/a")),
            ("javascript://example.org/", None),
            ("http://", None),
            ("http://see the desk", None),
            ("report.pdf", None),
        ] {
            assert_eq!(web_address(text).as_deref(), address);
        }
    }
}
