//! Joins the usual variants of a publisher's name, such as `Penguin`, `Penguin Books` and `Penguin Books Ltd.`

use std::collections::BTreeMap;

use stemma_model::distinct;
use stemma_model::heading::{AgentKind, Heading, HeadingKind};
use stemma_model::text::fold;

use super::Verdicts;
use crate::keys::Key;
use crate::proposal::{ProposalKind, Weighing};

/// Each abbreviation, with the word that it stands for.
const ABBREVIATIONS: &[(&str, &str)] = &[
    ("assn", "association"),
    ("assoc", "association"),
    ("bros", "brothers"),
    ("dept", "department"),
    ("govt", "government"),
    ("inst", "institute"),
    ("intl", "international"),
    ("natl", "national"),
    ("off", "office"),
    ("pr", "press"),
    ("print", "printing"),
    ("soc", "society"),
    ("univ", "university"),
];
/// At the end of a name, these give the legal form or the trade of a firm.
const ENDINGS: &[&str] = &[
    "ag",
    "and",
    "books",
    "cie",
    "co",
    "company",
    "corp",
    "corporation",
    "editeur",
    "editeurs",
    "editions",
    "editore",
    "editores",
    "et",
    "forlag",
    "gmbh",
    "inc",
    "incorporated",
    "kg",
    "limited",
    "llc",
    "ltd",
    "plc",
    "pty",
    "pub",
    "publ",
    "publications",
    "publisher",
    "publishers",
    "publishing",
    "verl",
    "verlag",
];
/// The same at the start of a name.
const BEGINNINGS: &[&str] = &["ed", "editions", "editorial", "ediciones", "edizioni", "the", "uitgeverij", "verlag"];
/// A name with one of these at its end may be another imprint of the same house.
const IMPRINT_ENDINGS: &[&str] = &["and", "group", "house", "press", "son", "sons"];
/// Alone, these name no firm.
const COMMON_WORDS: &[&str] =
    &["american", "art", "author", "book", "general", "international", "national", "new", "university"];

/// The words of a publisher's name that identify it.
struct Name(Vec<String>);

impl Name {
    /// Only a name that was transcribed from an imprint has variants. A heading for a body is taken as it is.
    fn of(form: &Heading) -> Option<Self> {
        if form.kind != HeadingKind::Agent(AgentKind::Organization) || !form.transcribed {
            return None;
        }
        let folded = fold(&form.label);
        let expand = |word| ABBREVIATIONS.iter().find(|it| it.0 == word).map_or(word, |it| it.1);
        let words: Vec<&str> = folded.split(' ').map(expand).collect();
        let start = words.iter().take_while(|word| BEGINNINGS.contains(word)).count();
        let end = words.iter().rposition(|word| !ENDINGS.contains(word))? + 1;
        let words = words.get(start..end).filter(|words| is_distinctive(words))?;
        Some(Self(words.iter().filter(|word| **word != "and").map(|word| word.to_string()).collect()))
    }

    fn whole(&self) -> String {
        self.0.concat()
    }

    /// Returns the name without initials, and without the words that may only mark an imprint.
    fn house(&self) -> String {
        let words: Vec<&str> = self.0.iter().map(String::as_str).skip_while(|word| word.len() == 1).collect();
        // A university is not its press.
        let is_ending = |word: &&str| IMPRINT_ENDINGS.contains(word) && !words.contains(&"university");
        let end = words.iter().rposition(|word| !is_ending(word)).map_or(0, |last| last + 1);
        if is_distinctive(&words[..end]) { words[..end].concat() } else { self.whole() }
    }
}

fn is_distinctive(words: &[&str]) -> bool {
    words.iter().any(|word| !COMMON_WORDS.contains(word))
}

/// Returns the key that a form shares with every publisher that it may be joined with, or proposed for.
pub(super) fn key(form: &Heading) -> Option<Key> {
    let name = Name::of(form)?;
    Some(Key::name_variant("publisher", &name.house()))
}

pub(super) fn decide(clusters: &[Vec<&Heading>], verdicts: &mut Verdicts) {
    let mut by_house: BTreeMap<String, BTreeMap<String, Vec<usize>>> = BTreeMap::new();
    for (cluster, forms) in clusters.iter().enumerate() {
        for name in forms.iter().filter_map(|form| Name::of(form)) {
            by_house.entry(name.house()).or_default().entry(name.whole()).or_default().push(cluster);
        }
    }
    let is_controlled = |cluster: &usize| clusters[*cluster].iter().any(|form| !form.transcribed);
    for (house, by_name) in by_house {
        let plain = by_name.get(&house).map(|clusters| clusters[0]);
        for (name, variants) in by_name {
            // Two bodies that catalogers have given different headings stay apart.
            let (controlled, transcribed): (Vec<usize>, Vec<usize>) =
                distinct(variants.iter().copied()).into_iter().partition(is_controlled);
            let joined = if controlled.len() == 1 { &variants } else { &transcribed };
            verdicts.joins.extend(joined.windows(2).map(|pair| [pair[0], pair[1]]));

            if let Some(plain) = plain.filter(|_| name != house) {
                let weighing = Weighing::of("the names differ only in initials, or in a word such as Press", 50);
                verdicts.proposals.push(weighing.propose(ProposalKind::SamePublisher, [plain, variants[0]]));
            }
        }
    }
}
