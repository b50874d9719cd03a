//! Highlighting: finds what matched in an edition, as ranges in its plain text.

use std::ops::Range;

use super::parser::{Clause, ClauseKind, DEFAULT_FIELDS, ParsedQuery, token_ranges};
use super::ranking::{as_class_number, as_identifier, class_prefixes, identifier_keys};
use super::{Field, Results};
use crate::analysis::{Languages, StemCache, inflections, is_function_word, is_stem, joined, split, synonyms, words};
use crate::schema::{Key, KeyKind, TextField};
use crate::texts::{Edition, class_sort_key};
use stemma_model::call_number::written;
use stemma_model::distinct;
use stemma_model::entity::{Instance, Named, Work};
use stemma_model::id::Id;

/// A text of an edition, with the parts of it that matched.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Match {
    pub field: Field,
    pub text: String,
    /// The byte ranges that matched. They are in order and do not touch.
    pub ranges: Vec<Range<usize>>,
}

/// A word or phrase to highlight, and the fields to highlight it in.
struct Pattern {
    words: Vec<String>,
    fields: &'static [TextField],
}

impl Results {
    /// Returns the texts of an edition that match the query, titles first.
    pub fn matches<'a>(
        &self,
        work: &'a Work,
        edition: Option<(Id, &'a Instance)>,
        named: impl Fn(Id) -> Option<&'a Named>,
    ) -> Vec<Match> {
        let (id, instance) = edition.unzip();
        let mut patterns = patterns_for(&self.parsed, DEFAULT_FIELDS);
        if self.matches.weights.is_some() {
            patterns.retain(|pattern| !matches!(&pattern.words[..], [word] if is_function_word(word)));
        }
        let stems = wanted(&self.parsed).into_iter().filter(|clause| matches!(clause.kind, ClauseKind::Words { .. }));
        let stems = stems.flat_map(|clause| &clause.words).flat_map(|word| self.parsed.stems(word));
        patterns.extend(stems.filter(|it| is_stem(it)).map(|it| Pattern { words: vec![it], fields: DEFAULT_FIELDS }));
        for (field, text) in self.condition.iter().flat_map(|condition| condition.positive_texts()) {
            patterns.extend(patterns_for(&ParsedQuery::parse(text), field.text_fields()));
        }
        let corrections = self.matches.typos.iter().flat_map(|typo| &typo.corrections);
        let corrections = corrections.chain(self.parsed.synonyms.iter().flat_map(|synonym| &synonym.labels));
        patterns.extend(
            corrections.map(|words| Pattern { words: split(words).map(Into::into).collect(), fields: DEFAULT_FIELDS }),
        );

        let edition = Edition { work, instance, summary: work.editions.iter().find(|it| Some(it.id) == id) };
        let mut texts = edition.texts(named);
        texts.sort_by_key(|(field, _)| *field as usize);
        // A fuzzy match of unspaced text may have its characters apart, so each is highlighted by itself.
        for run in self.parsed.clauses.iter().filter(|clause| clause.kind == ClauseKind::Unspaced) {
            if texts.iter().all(|(_, text)| ranges(text, &[&run.words], Languages::default()).is_empty()) {
                patterns.extend(
                    distinct(&run.words)
                        .into_iter()
                        .map(|word| Pattern { words: vec![word.clone()], fields: DEFAULT_FIELDS }),
                );
            }
        }
        let mut matches = self.matching_numbers(work, instance);
        for (text_field, text) in texts {
            let in_field: Vec<_> =
                patterns.iter().filter(|it| it.fields.contains(&text_field)).map(|it| &it.words[..]).collect();
            let field = Field::of_text_field(text_field);
            if field == Field::Title && self.is_whole_title(&text) {
                matches.push(Match::whole(field, text));
            } else if !in_field.is_empty() {
                matches.push(Match {
                    field,
                    ranges: ranges(&text, &in_field, edition.stem_languages(text_field)),
                    text,
                });
            }
        }
        distinct(matches.into_iter().filter(|it| !it.ranges.is_empty()))
    }

    fn is_whole_title(&self, title: &str) -> bool {
        match self.parsed.words().next() {
            Some(_) => {
                Key::loose(KeyKind::LooseTitle, self.parsed.words())
                    == Key::loose(KeyKind::LooseTitle, split(&words(title)))
            }
            None => !title.is_empty() && title == self.parsed.text,
        }
    }

    fn matching_numbers(&self, work: &Work, instance: Option<&Instance>) -> Vec<Match> {
        let searched_in = |name: Field| {
            let texts = self.condition.iter().flat_map(|condition| condition.positive_texts());
            texts.filter(move |(field, _)| *field == name).map(|(_, text)| text.trim())
        };
        let keys: Vec<_> =
            searched_in(Field::Identifier).chain(as_identifier(&self.parsed)).flat_map(identifier_keys).collect();
        let identifiers = instance.iter().flat_map(|it| &it.description.identifiers);
        let identifiers = identifiers.filter(|it| keys.contains(&Key::identifier(it))).map(|it| &it.value);
        let records = instance.iter().flat_map(|it| &it.records).filter_map(|it| it.control_number.as_ref());
        let records = records.filter(|number| searched_in(Field::Identifier).any(|text| text == *number));
        let mut matches: Vec<_> =
            identifiers.chain(records).map(|it| Match::whole(Field::Identifier, it.clone())).collect();

        let starts: Vec<_> =
            searched_in(Field::ClassNumber).chain(as_class_number(&self.parsed)).flat_map(class_prefixes).collect();
        for class in &work.description.classifications {
            let (order, key) = class_sort_key(class);
            if starts.iter().any(|(field, prefix)| *field == order && key.starts_with(prefix)) {
                matches.push(Match::whole(Field::ClassNumber, written(class)));
            }
        }
        matches
    }
}

impl Match {
    fn whole(field: Field, text: String) -> Self {
        Self { field, ranges: std::iter::once(0..text.len()).collect(), text }
    }
}

/// Returns the clauses of a query that are neither operators nor excluded.
fn wanted(parsed: &ParsedQuery) -> Vec<&Clause> {
    parsed.expression.as_ref().map_or_else(|| parsed.clauses.iter().collect(), |expression| expression.wanted())
}

fn patterns_for(parsed: &ParsedQuery, fields: &'static [TextField]) -> Vec<Pattern> {
    let mut patterns = Vec::new();
    for clause in wanted(parsed) {
        if let ClauseKind::Words { joined } = &clause.kind {
            let spellings =
                clause.words.iter().flat_map(|word| parsed.spellings(word).into_iter().chain([word.clone()]));
            let forms = spellings.flat_map(|word| inflections(&word).into_iter().chain([word]));
            patterns.extend(forms.chain(joined.clone()).map(|word| Pattern { words: vec![word], fields }));
        } else if clause.kind == ClauseKind::Prefix {
            patterns.push(Pattern { words: vec![format!("{}*", clause.words[0])], fields });
        } else {
            patterns.push(Pattern { words: clause.words.clone(), fields });
        }
    }
    patterns
}

/// Returns the byte ranges of `text` that match any of the phrases, whose words may be stems or end in `*`.
fn ranges(text: &str, patterns: &[&[String]], languages: Languages) -> Vec<Range<usize>> {
    let tokens = token_ranges(text);
    let terms = |token: &Range<usize>| {
        let folded = words(&text[token.clone()]);
        let mut terms = synonyms(&text[token.clone()], &folded);
        let mut stems = String::new();
        StemCache::with_local(|cache| cache.push_stems(&mut stems, &folded, languages));
        terms.extend(split(&stems).filter(|stem| is_stem(stem)).map(str::to_owned));
        terms.push(folded);
        terms
    };
    let terms: Vec<Vec<String>> = tokens.iter().map(terms).collect();
    let has_word = |terms: &[String], word: &String| match word.strip_suffix('*') {
        Some(prefix) => terms.iter().any(|term| term.starts_with(prefix)),
        None => terms.contains(word),
    };
    let mut found = Vec::new();
    for phrase in patterns {
        let is_phrase =
            |(_, run): &(usize, &[Vec<String>])| run.iter().zip(*phrase).all(|(has, word)| has_word(has, word));
        let starts = terms.windows(phrase.len()).enumerate().filter(is_phrase);
        found.extend(starts.map(|(at, _)| tokens[at].start..tokens[at + phrase.len() - 1].end));
    }
    // A compound such as `e-mail` also matches when `email` was searched for.
    let compounds = tokens.chunk_by(|one, next| !text[one.end..next.start].contains(char::is_whitespace));
    for range in compounds.filter(|run| run.len() > 1).map(|run| run[0].start..run[run.len() - 1].end) {
        let chunk = &text[range.clone()];
        if joined(chunk, &words(chunk)).is_some_and(|word| patterns.contains(&&[word][..])) {
            found.push(range);
        }
    }
    found.sort_unstable_by_key(|range| range.start);
    found.dedup_by(|next, kept| {
        let touches = next.start <= kept.end || text[kept.end..next.start].trim().is_empty();
        if touches {
            kept.end = kept.end.max(next.end);
        }
        touches
    });
    found
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn marked<'a>(query: &str, text: &'a str) -> Vec<&'a str> {
        let patterns = patterns_for(&ParsedQuery::parse(query), DEFAULT_FIELDS);
        ranges(text, &patterns.iter().map(|it| &it.words[..]).collect::<Vec<_>>(), Languages::default())
            .into_iter()
            .map(|it| &text[it])
            .collect()
    }

    #[test]
    fn a_match_is_marked_as_the_record_spells_it() {
        assert_eq!(marked("ete lodz", "Été à Łódź"), ["Été", "Łódź"]);
        assert_eq!(marked("orage email river", "L'orage, by e-mail; Rivers"), ["L'orage", "e-mail", "Rivers"]);
        assert_eq!(marked("图书馆", "中國圖書館史"), ["圖書館"]);
    }

    #[test]
    fn a_phrase_is_marked_only_where_it_is_whole() {
        assert_eq!(marked("\"the sea\"", "The old man and the sea"), ["the sea"]);
    }

    proptest! {
        #[test]
        fn any_text_can_be_marked_with_itself(text in "\\PC{0,30}") {
            prop_assert!(marked(&text, &text).iter().all(|clause| !clause.is_empty()));
        }
    }
}
