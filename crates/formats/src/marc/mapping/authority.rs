//! Normalizes the authority record numbers and URIs in `$0` and `$1`, so that each has one spelling.

use rustc_hash::FxHashMap;

use super::address::web_address;
use super::tables::{AUTHORITY_FILES, LC_AUTHORITY_FILES};
use super::view::select;
use crate::marc::record::Subfield;
use stemma_model::heading::Heading;
use stemma_model::text::fold;

const LC_BASE_URI: &str = "http://id.loc.gov/authorities/";
const FAST_BASE_URI: &str = "http://id.worldcat.org/fast/";

/// Removes each URI that is on several different headings. It was pasted by mistake, and identifies none of them.
pub fn drop_shared_uris(headings: Vec<&mut Heading>) {
    // The label that has each URI, or `None` once a second label has it too.
    let mut labels: FxHashMap<String, Option<String>> = FxHashMap::default();
    for heading in headings.iter().filter(|heading| !heading.authorities.is_empty()) {
        let label = Some(fold(&heading.full_label()));
        for uri in &heading.authorities {
            let first_label = labels.entry(uri.clone()).or_insert(label.clone());
            if *first_label != label {
                *first_label = None;
            }
        }
    }
    for heading in headings {
        heading.authorities.retain(|uri| labels[uri].is_some());
    }
}

/// Returns the sorted URIs that identify a whole heading, whose text is in the subfields with these `codes`.
pub fn of_heading(subfields: &[Subfield], codes: &str) -> Vec<String> {
    let is_text = |subfield: &Subfield| codes.contains(subfield.code);
    let mut uris: Vec<_> = select(subfields, "01").filter_map(|subfield| uri(&subfield.value)).collect();
    if uris.is_empty() {
        return uris;
    }
    // If a number stands inside the heading, each number identifies only the part before it.
    let mut from_text = subfields.iter().skip_while(|subfield| !is_text(subfield));
    if from_text.any(|subfield| matches!(subfield.code, '0' | '1')) && from_text.any(is_text) {
        return Vec::new();
    }
    uris.sort_unstable();
    uris.dedup();
    // Several numbers from one authority file also identify parts, and not the whole.
    let base_length =
        |uri: &str| if uri.starts_with(LC_BASE_URI) { LC_BASE_URI.len() } else { uri.rfind('/').unwrap_or(0) };
    let shares_its_file =
        |uri: &String| uris.iter().filter(|other| other.starts_with(&uri[..base_length(uri)])).nth(1).is_some();
    uris.iter().take(MAX_URIS).filter(|uri| !shares_its_file(uri)).cloned().collect()
}

/// Returns the numbers of the authority records that a heading cites in `$9`, or in a `$0` that is no URI.
pub fn numbers(subfields: &[Subfield]) -> Vec<String> {
    let cited = select(subfields, "09").filter(|subfield| subfield.code == '9' || uri(&subfield.value).is_none());
    cited.filter_map(|subfield| number(&subfield.value)).take(MAX_URIS).collect()
}

/// Normalizes a record's number, which may start with its agency in parentheses. Returns `None` for any other text,
/// since some systems keep languages or flags in `$9`.
pub fn number(text: &str) -> Option<String> {
    const MAX_BYTES: usize = 80;
    // Every Koha has this code until its library sets another, so it names no agency.
    const KOHA_DEFAULT_AGENCY: &str = "ost";
    let text = text.trim_end_matches([' ', '.', ',', ';']).replace(' ', "").to_lowercase();
    let (agency, number) = text.strip_prefix('(').and_then(|rest| rest.split_once(')')).unwrap_or(("", &text));
    let is_number = number.bytes().any(|byte| byte.is_ascii_digit())
        && number.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._".contains(&byte));
    let is_local = agency.is_empty() || agency == KOHA_DEFAULT_AGENCY;
    (is_number && text.len() <= MAX_BYTES).then(|| if is_local { number.to_owned() } else { text.clone() })
}

/// The most URIs that are kept for a heading. No real heading is in more authority files.
const MAX_URIS: usize = 32;

/// Returns whether a URI is in LC's name authority file. On a subdivided heading, such a URI identifies only one part.
pub fn is_name_authority(uri: &str) -> bool {
    uri.strip_prefix(LC_BASE_URI).is_some_and(|path| path.starts_with("names/"))
}

/// Returns the normalized URI for a `$0` or `$1`, or `None` for a number that is local to one system.
pub fn uri(text: &str) -> Option<String> {
    let text = text.trim().trim_end_matches([' ', '.', ',', ';', ':', '/']);
    let Some((agency, number)) = text.strip_prefix('(').and_then(|rest| rest.split_once(')')) else {
        return from_address(text);
    };
    let number = number.trim();
    match agency.trim() {
        _ if number.starts_with("http") => from_address(number),
        "DLC" => from_lccn(number),
        "OCoLC" => from_fast(number.strip_prefix("fst")?),
        agency => {
            let file = AUTHORITY_FILES.iter().find(|file| file.code.eq_ignore_ascii_case(agency))?;
            from_address(&format!("{}{}", file.base_uri, number.replace(' ', "")))
        }
    }
}

fn from_address(text: &str) -> Option<String> {
    let address = web_address(text)?;
    let (host, path) = address.split_once("://")?.1.split_once('/')?;
    let host = host.to_lowercase();
    let last = path.rsplit('/').next()?;
    let record = last.split('.').next()?;
    let is_namespace = |base: &str| {
        base.strip_prefix("http://")
            .and_then(|base| base.strip_prefix(&host))
            .is_some_and(|rest| rest.trim_matches('/') == path)
    };
    if path.is_empty() || path.ends_with('/') || AUTHORITY_FILES.iter().any(|file| is_namespace(file.base_uri)) {
        return None;
    }
    match host.as_str() {
        "lccn.loc.gov" => from_lccn(last),
        // A person and the authority record for the name have one number.
        "id.loc.gov" if path.starts_with("authorities/") || path.starts_with("rwo/agents/") => {
            let other_file = || format!("http://id.loc.gov/{}", path.trim_end_matches(".html"));
            from_lccn(record).or_else(|| record.ends_with(|last: char| last.is_ascii_digit()).then(other_file))
        }
        "id.worldcat.org" if path.starts_with("fast") => from_fast(last),
        "id.loc.gov" => Some(format!("http://id.loc.gov/{}", path.trim_end_matches(".html"))),
        "www.viaf.org" | "www.isni.org" => Some(format!("http://{}/{path}", host.trim_start_matches("www."))),
        "www.wikidata.org" | "wikidata.org" => Some(format!("http://www.wikidata.org/entity/{last}")),
        // These two publish their URIs with https, and all others with http.
        "id.oclc.org" | "orcid.org" => Some(format!("https://{host}/{path}")),
        _ => Some(format!("http://{host}/{path}")),
    }
}

fn from_lccn(text: &str) -> Option<String> {
    let number = text.replace("%20", "").replace(' ', "");
    let digits = number.trim_start_matches(|letter: char| letter.is_ascii_lowercase());
    let prefix = &number[..number.len() - digits.len()];
    let file = LC_AUTHORITY_FILES.iter().find(|file| file.lccn_prefixes.contains(&prefix))?;
    is_number(digits).then(|| format!("{LC_BASE_URI}{}/{number}", file.name))
}

fn from_fast(text: &str) -> Option<String> {
    let number = text.trim_start_matches("fst").trim_start_matches('0');
    is_number(number).then(|| format!("{FAST_BASE_URI}{number}"))
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|digit| digit.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_an_identity_has_one_uri() {
        for text in [
            "(DLC)n  12345678",
            "https://id.loc.gov/authorities/names/n12345678.html",
            "(uri) http://id.loc.gov/authorities/n12345678",
            "http://id.loc.gov/rwo/agents/n12345678.",
            "https://lccn.loc.gov/n12345678 ,",
        ] {
            assert_eq!(uri(text).unwrap(), "http://id.loc.gov/authorities/names/n12345678", "{text}");
        }
        for text in ["(OCoLC)fst00012345.", "https://id.worldcat.org/fast/12345"] {
            assert_eq!(uri(text).unwrap(), "http://id.worldcat.org/fast/12345");
        }
        assert_eq!(uri("(DE-588)1234-5"), uri("https://d-nb.info/gnd/1234-5"));
    }

    #[test]
    fn a_local_number_or_a_bare_namespace_identifies_nothing() {
        for text in
            ["12345", "(Local)12345", "(DE-588)", "http://id.loc.gov/authorities/names/", "http://viaf.org/viaf/"]
        {
            assert_eq!(uri(text), None, "{text}");
        }
    }
}
