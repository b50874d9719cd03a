//! The address of an edition's cover, from its record or from a pattern, and the hosts that covers may come from.

use crate::description::OnlineLink;
use crate::identifier::{Identifier, Scheme};
use crate::text::fold;

/// The words that catalogs call a picture of a cover by.
const COVER_WORDS: &str = "cover coverimage coverart jacket thumbnail coverbild umschlagbild buchcover couverture \
    vignette portada cubierta copertina capa omslag omslagsbild omslagsbilde kansikuva";
/// The other words that the label of such a picture may have.
const FILLER_WORDS: &str = "image images art picture photo front book dust small medium large view of the de du la del \
    di imagen immagine imagem";
/// The words that name some other picture, or a text.
const OTHER_WORDS: &str = "back rear contents text quatrieme";
const IMAGE_ENDINGS: [&str; 5] = [".jpg", ".jpeg", ".png", ".gif", ".webp"];
const OTHER_ENDINGS: [&str; 3] = [".pdf", ".html", ".htm"];

const MAX_HOST_BYTES: usize = 253;

/// The numbers that a pattern can name, each as its scheme's name in braces.
const PATTERN_SCHEMES: [Scheme; 6] = [Scheme::Isbn, Scheme::Issn, Scheme::Oclc, Scheme::Lccn, Scheme::Ean, Scheme::Upc];

/// Returns the addresses of the links that lead to a picture of the front cover.
pub fn linked(links: &[OnlineLink]) -> impl Iterator<Item = &str> {
    links.iter().filter(|link| is_cover(link)).map(|link| link.url.as_str())
}

fn is_cover(link: &OnlineLink) -> bool {
    let path = link.url.split(['?', '#']).next().unwrap_or_default().to_lowercase();
    if !path.starts_with("http") || OTHER_ENDINGS.iter().any(|ending| path.ends_with(ending)) {
        return false;
    }
    let is_image = IMAGE_ENDINGS.iter().any(|ending| path.ends_with(ending));
    let has = |list: &str, word: &str| list.split_whitespace().any(|it| it == word);
    let names_cover = |label: &String| {
        let label = fold(label);
        let words = || label.split_whitespace();
        let says_nothing_else = words().all(|word| has(COVER_WORDS, word) || has(FILLER_WORDS, word));
        words().any(|word| has(COVER_WORDS, word))
            && (says_nothing_else || is_image && !words().any(|word| has(OTHER_WORDS, word)))
    };
    let is_unlabelled = link.label.is_none() && link.note.is_none();
    link.label.iter().chain(&link.note).any(names_cover) || is_image && is_unlabelled && !link.is_copy
}

fn placeholder(scheme: Scheme) -> String {
    format!("{{{}}}", scheme.name())
}

/// Whether a text is an `https` address with a fixed host, at least one placeholder, and none that is unknown.
pub fn is_pattern(pattern: &str) -> bool {
    let rest = PATTERN_SCHEMES.iter().fold(pattern.to_owned(), |rest, scheme| rest.replace(&placeholder(*scheme), ""));
    pattern.starts_with("https://") && host_of(pattern).is_some() && rest != pattern && !rest.contains(['{', '}', ' '])
}

/// Whether a text names a host and perhaps a port, or with `*.` before it, all the hosts under a domain.
///
/// It has no sign that could change the meaning of a content security policy.
pub fn is_host(text: &str) -> bool {
    let (name, port) = text.split_once(':').unwrap_or((text, "443"));
    let name = name.strip_prefix("*.").unwrap_or(name);
    let is_label = |label: &str| !label.is_empty() && label.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'-');
    let is_port = port.bytes().all(|it| it.is_ascii_digit()) && port.parse::<u16>().is_ok();
    is_port && name.len() <= MAX_HOST_BYTES && name.contains('.') && name.split('.').all(is_label)
}

/// Returns the host of an address, with its port if it has one.
pub fn host_of(url: &str) -> Option<&str> {
    let (_, rest) = url.split_once("://")?;
    rest.split(['/', '?', '#']).next().filter(|host| is_host(host) && !host.starts_with('*'))
}

/// Whether an address is on one of some hosts, which are in lower case.
pub fn is_on(hosts: &[String], url: &str) -> bool {
    let Some(host) = host_of(url).map(str::to_ascii_lowercase) else { return false };
    hosts.iter().any(|named| named.strip_prefix('*').map_or(*named == host, |domain| host.ends_with(domain)))
}

/// Fills a pattern with an edition's numbers. Returns `None` if the edition lacks one that the pattern names.
pub fn from_pattern(pattern: &str, numbers: &[Identifier]) -> Option<String> {
    let mut url = pattern.to_owned();
    for scheme in PATTERN_SCHEMES.into_iter().filter(|scheme| pattern.contains(&placeholder(*scheme))) {
        let is_plain = |value: &str| value.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
        let number = numbers.iter().find(|it| it.valid && it.scheme == scheme && is_plain(&it.value))?;
        url = url.replace(&placeholder(scheme), &number.value);
    }
    Some(url)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_picture_of_the_front_is_a_cover() {
        for (label, url, is_cover) in [
            ("Cover image", "https://example.org/c?id=4", true),
            ("Image de couverture", "http://example.org/4", true),
            ("Cover, from Harbor Press", "https://example.org/4.JPG?size=2", true),
            ("", "https://example.org/4.png", true),
            ("Back cover", "https://example.org/4.jpg", false),
            ("Cover", "https://example.org/4.pdf", false),
            ("Cover story of the May issue", "https://example.org/4", false),
            ("Table of contents", "https://example.org/4.jpg", false),
            ("Coverage: 1990-", "https://example.org/4", false),
            ("Cover", "ftp://example.org/4.jpg", false),
        ] {
            let label = Some(label.to_owned()).filter(|label| !label.is_empty());
            let links = [OnlineLink { url: url.into(), label, note: None, is_copy: false }];
            assert_eq!(linked(&links).next().is_some(), is_cover, "{links:?}");
        }
    }

    #[test]
    fn a_pattern_needs_every_number_that_it_names() {
        let numbers = [Identifier::new(Scheme::Isbn, "0-306-40615-2").unwrap()];
        let filled = from_pattern("https://example.org/{isbn}.jpg", &numbers);
        assert_eq!(filled.as_deref(), Some("https://example.org/9780306406157.jpg"));
        assert_eq!(from_pattern("https://example.org/{isbn}/{oclc}", &numbers), None);
        assert!(is_pattern("https://example.org/{isbn}.jpg"));
        for wrong in ["https://example.org/a.jpg", "https://example.org/{isbn}{title}", "javascript:{isbn}"] {
            assert!(!is_pattern(wrong), "{wrong}");
        }
        assert!(!is_pattern("https://{isbn}.example.org/"));
    }

    #[test]
    fn an_address_is_on_a_named_host_only_if_a_browser_would_call_that_host() {
        let hosts = ["covers.example.org", "*.example.net"].map(String::from);
        for url in ["https://Covers.example.org/1.jpg", "http://covers.example.org?1", "https://a.b.example.net/1"] {
            assert!(is_on(&hosts, url), "{url}");
        }
        for url in [
            "https://covers.example.org.example.com/1.jpg",
            "https://covers.example.org@example.com/1.jpg",
            "https://example.com\\.example.net/1.jpg",
            "https://example.com/covers.example.org",
            "https://covers.example.org:8443/1.jpg",
            "https://badexample.net/1.jpg",
        ] {
            assert!(!is_on(&hosts, url), "{url}");
        }
        for wrong in ["", "*", "*.org", "https:", "example.org/covers", "example.org; script-src *", "example.org:x"] {
            assert!(!is_host(wrong), "{wrong}");
        }
    }
}
