//! What puts one match before another. The tiers are far apart, and the words' own scores order each tier.

use super::typed::{EVERYWHERE, Shape, Typed};
use crate::read::{Plan, Span};
use crate::schema::{Key, Order, Tag, Text};
use crate::texts::shelf_of;
use stemma_model::call_number::CallNumber;
use stemma_model::filing::natural_key;
use stemma_model::identifier::{Identifier, Scheme};

const TIER: u32 = 1 << 22;
/// Every match of the words as they were typed has this, and no near match has.
pub const AS_TYPED: u32 = 16 * TIER;
const EXACT_TITLE: u32 = 5 * TIER;
const IDENTIFIER: u32 = 4 * TIER;
const LOOSE_TITLE: u32 = 3 * TIER;
pub const TITLE_AND_AUTHOR: u32 = 2 * TIER;
const VARIANT_TITLE: u32 = TIER;
/// For each word of a query that is the whole name of a contributor or subject.
const NAME: u32 = 700;
const SURNAME: u32 = 400;
const LONGEST_NAME: usize = 6;
/// A shorter number is far more often a year or a report's number than an OCLC number.
const SHORTEST_BARE_NUMBER: usize = 5;

/// The matches of the words, with those of the whole text as a title, an identifier or a class number.
pub fn ranked(typed: &Typed) -> Plan {
    let words: Vec<_> = typed.words().collect();
    let mut ways = vec![typed.plan(EVERYWHERE).preferring(preferences(&words))];
    ways.push(Plan::keys([Key::exact_title(&typed.text)]).plus(EXACT_TITLE));
    if !words.is_empty() && typed.parts.iter().all(|part| part.shape != Shape::Quoted || typed.parts.len() == 1) {
        ways.push(whole_title(&words));
    }
    ways.extend(as_identifier(typed).map(|text| Plan::Keys(identifier_keys(text)).plus(IDENTIFIER)));
    let own_numbers =
        as_identifier(typed).map(|text| Identifier::readings(text).iter().map(Key::valid_identifier).collect());
    ways.extend(own_numbers.map(|keys| Plan::Keys(keys).plus(TIER / 2)));
    ways.extend(as_class_number(typed).map(class_number));
    Plan::Sum(ways)
}

/// The same for words that stand in for mistyped ones.
pub fn near_preferences(words: &[&str]) -> Plan {
    let exact = Plan::keys([Key::exact_title(&words.join(" "))]).plus(EXACT_TITLE);
    Plan::Sum(preferences(words).into_iter().chain([exact, whole_title(words)]).collect())
}

fn whole_title(words: &[&str]) -> Plan {
    let title = |tag| Plan::keys([Key::loose(tag, words.iter().copied())]);
    Plan::Any(vec![title(Tag::LooseTitle).plus(LOOSE_TITLE), title(Tag::VariantTitle).plus(VARIANT_TITLE)])
}

fn preferences(words: &[&str]) -> Vec<Plan> {
    let line = words.join(" ");
    let mut better = vec![
        Plan::keys([Key::name(&line)]).plus(NAME * words.len() as u32),
        Plan::keys([Key::text(Tag::Surname, &line)]).plus(SURNAME),
    ];
    if words.len() > 1 {
        let words_together = words.iter().map(|word| (*word).to_owned()).collect();
        let fields = &[Text::Title, Text::Titles, Text::Subject, Text::Series, Text::Contents];
        better.push(Plan::Phrase { words: words_together, fields, percent: 50 * words.len().min(6) as u32 });
        better.push(title_and_author(words));
    }
    better
}

/// A whole title, with words of a contributor's name before or after it.
fn title_and_author(words: &[&str]) -> Plan {
    let with = |title: &[&str], name: &[&str]| {
        let name = name.strip_prefix(&["by"]).filter(|rest| !rest.is_empty()).unwrap_or(name);
        let in_name = |word: &&str| Plan::Word { word: (*word).into(), fields: &[Text::Agent], percent: 0 };
        let title = [Tag::LooseTitle, Tag::VariantTitle].map(|tag| Key::loose(tag, title.iter().copied()));
        Plan::All([Plan::keys(title)].into_iter().chain(name.iter().map(in_name)).collect())
    };
    let splits = (1..words.len().min(LONGEST_NAME + 1)).flat_map(|length| {
        let ((name, after), (before, last_name)) = (words.split_at(length), words.split_at(words.len() - length));
        [with(after, name), with(before, last_name)]
    });
    Plan::Any(splits.collect()).plus(TITLE_AND_AUTHOR)
}

/// The whole text, if it could be an identifier.
pub fn as_identifier(typed: &Typed) -> Option<&str> {
    let text = typed.text.trim_matches(['"', '“', '”']);
    (text.len() >= SHORTEST_BARE_NUMBER && text.contains(|letter: char| letter.is_ascii_digit())).then_some(text)
}

/// The whole text, if it looks like `598.2`, `QA276` or `Y 4.2:S 5`.
pub fn as_class_number(typed: &Typed) -> Option<&str> {
    let is_one_word = |text: &str| text.starts_with(char::is_alphabetic) && !text.contains(' ');
    as_identifier(typed).filter(|text| text.contains(['.', ':']) || is_one_word(text))
}

/// A standard number in any usual spelling, or a report's or publisher's number.
pub fn identifier_keys(text: &str) -> Vec<Key> {
    let music = Identifier::new(Scheme::Ismn, text).filter(|read| read.valid);
    Identifier::readings(text).iter().chain(&music).map(Key::identifier).chain([Key::other_number(text)]).collect()
}

/// A class and all that stands in it, in any scheme.
pub fn class_number(text: &str) -> Plan {
    Plan::Any(class_starts(text).map(|(order, key)| Plan::Sorted(order, Span::starting(key))).collect())
}

pub fn class_starts(text: &str) -> impl Iterator<Item = (Order, String)> {
    let shelved = CallNumber::parse(text).map(|number| (shelf_of(number.scheme), number.key));
    shelved.into_iter().chain(Some((Order::OtherClasses, natural_key(text))).filter(|(_, key)| !key.is_empty()))
}
