//! What matched in an edition, as ranges in its own plain text.

use std::ops::Range;

use super::Results;
use super::typed::{EVERYWHERE, Shape, Typed, pieces};
use crate::model::entity::{Instance, Named, Work};
use crate::model::id::Id;
use crate::search::analysis::{alternates, inflections, joined, split, words};
use crate::search::schema::Text;
use crate::search::texts::Edition;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Match {
    pub field: Text,
    pub text: String,
    /// In bytes, in order, and apart from each other.
    pub ranges: Vec<Range<usize>>,
}

/// Words to mark where they stand next to each other, and the fields to mark them in.
type Wanted = (Vec<String>, &'static [Text]);

impl Results {
    /// The texts of an edition in which something that was asked for stands, titles first.
    pub fn matches<'a>(
        &self,
        work: &'a Work,
        instance: Option<&'a Instance>,
        named: impl Fn(Id) -> Option<&'a Named>,
    ) -> Vec<Match> {
        let mut wanted = wanted(&self.typed, EVERYWHERE);
        for (field, text) in self.condition.iter().flat_map(|condition| condition.texts(true)) {
            wanted.extend(self::wanted(&Typed::read(text), field.texts()));
        }
        let stand_ins = self.matches.slips.iter().flat_map(|slip| &slip.stand_ins);
        wanted.extend(stand_ins.map(|words| (split(words).map(Into::into).collect(), EVERYWHERE)));

        let mut texts = Edition { work, instance }.texts(named);
        texts.sort_by_key(|(field, _)| *field as usize);
        let mut matches: Vec<Match> = Vec::new();
        for (field, text) in texts {
            let here: Vec<_> = wanted.iter().filter(|it| it.1.contains(&field)).map(|it| &it.0[..]).collect();
            let ranges = if here.is_empty() { Vec::new() } else { ranges(&text, &here) };
            let is_repeat = field == Text::Titles && matches.iter().any(|earlier| earlier.text == text);
            if !ranges.is_empty() && !is_repeat {
                matches.push(Match { field, text, ranges });
            }
        }
        matches
    }
}

fn wanted(typed: &Typed, fields: &'static [Text]) -> Vec<Wanted> {
    let mut wanted = Vec::new();
    for part in &typed.parts {
        if let Shape::Words { joined } = &part.shape {
            let forms = part.words.iter().flat_map(|word| inflections(word).into_iter().chain([word.clone()]));
            wanted.extend(forms.chain(joined.clone()).map(|word| (vec![word], fields)));
        } else {
            wanted.push((part.words.clone(), fields));
        }
    }
    wanted
}

fn ranges(text: &str, wanted: &[&[String]]) -> Vec<Range<usize>> {
    let pieces = pieces(text);
    let readings = |piece: &Range<usize>| {
        let folded = words(&text[piece.clone()]);
        alternates(&text[piece.clone()], &folded).into_iter().chain([folded]).collect()
    };
    let readings: Vec<Vec<String>> = pieces.iter().map(readings).collect();
    let mut found = Vec::new();
    for phrase in wanted {
        let is_phrase =
            |(_, run): &(usize, &[Vec<String>])| run.iter().zip(*phrase).all(|(has, word)| has.contains(word));
        let starts = readings.windows(phrase.len()).enumerate().filter(is_phrase);
        found.extend(starts.map(|(at, _)| pieces[at].start..pieces[at + phrase.len() - 1].end));
    }
    // `e-mail`, where `email` was asked for.
    let compounds = pieces.chunk_by(|one, next| !text[one.end..next.start].contains(char::is_whitespace));
    for range in compounds.filter(|run| run.len() > 1).map(|run| run[0].start..run[run.len() - 1].end) {
        let chunk = &text[range.clone()];
        if joined(chunk, &words(chunk)).is_some_and(|word| wanted.contains(&&[word][..])) {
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
        let wanted = wanted(&Typed::read(query), EVERYWHERE);
        ranges(text, &wanted.iter().map(|it| &it.0[..]).collect::<Vec<_>>()).into_iter().map(|it| &text[it]).collect()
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
            prop_assert!(marked(&text, &text).iter().all(|part| !part.is_empty()));
        }
    }
}
