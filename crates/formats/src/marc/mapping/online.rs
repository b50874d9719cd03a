//! Tells a link to an online copy from a link to a page about the resource, such as its cover or its table of contents.

use super::address::web_address;
use super::punctuation::{Style, element};
use super::view::{RecordView, join_as_recorded, select};
use super::words::{ABOUT_ADDRESSES, ABOUT_PHRASES, ABOUT_WORDS, FULL_TEXT_PHRASES};
use crate::marc::record::Field;
use crate::text::excerpt;
use stemma_model::description::OnlineLink;
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::text::fold;

/// Reads the addresses in an 856.
pub fn electronic_locations(record: &RecordView, field: &Field, warnings: &mut Vec<String>) -> Vec<OnlineLink> {
    let folded = |codes| select(&field.subfields, codes).map(|it| fold(&it.value)).collect::<Vec<_>>().join(" ");
    let label_words = folded("3y");
    let words = format!("{label_words} {}", folded("z"));
    let says_any = |phrases: &[&str]| phrases.iter().any(|phrase| words.contains(phrase));
    let is_full_text = says_any(FULL_TEXT_PHRASES);
    let is_about = !is_full_text && (label_words.split(' ').any(is_about_word) || says_any(ABOUT_PHRASES));
    // The copy of a map or a photograph is a picture.
    let may_be_picture = b"efgk".contains(&record.record_type());
    let is_copy = |url: &str| match field.indicators {
        _ if is_about || is_page_about(url) || is_picture(url) && !may_be_picture => false,
        // The second indicator says how the page is related.
        [_, b'0' | b'1'] | [b'0'..=b'9', b' '] => true,
        [_, b' ' | b'8'] => is_full_text || Identifier::new(Scheme::Doi, url).is_some_and(|doi| doi.valid),
        _ => false,
    };
    // Further addresses are mirrors of the first, which has the label and note.
    let mut label = field.first('y').or(field.first('3')).and_then(|label| element(label, Style::Statement));
    let mut note = Some(join_as_recorded(field, "z")).filter(|note| !note.is_empty());
    let mut links = Vec::new();
    for address in field.all('u').map(str::trim).filter(|address| !address.is_empty()) {
        match web_address(address) {
            Some(url) => links.push(OnlineLink { is_copy: is_copy(&url), url, label: label.take(), note: note.take() }),
            None => warnings
                .push(format!("field 856 has \"{}\", which is no web address and is left out", excerpt(address))),
        }
    }
    links
}

/// Returns whether an address is that of a record in a database, a shop's page, or a known service for covers.
pub fn is_page_about(url: &str) -> bool {
    ABOUT_ADDRESSES.iter().any(|part| url.contains(part))
}

pub fn is_picture(url: &str) -> bool {
    let path = url.split(['?', '#']).next().unwrap_or_default();
    let extension = path.rsplit('.').next().unwrap_or_default();
    ["jpg", "jpeg", "png", "gif", "webp"].iter().any(|known| known.eq_ignore_ascii_case(extension))
}

fn is_about_word(word: &str) -> bool {
    // `Coverage` gives the years of a journal that are online.
    word == "toc" || word != "coverage" && ABOUT_WORDS.iter().any(|about| word.starts_with(about))
}
