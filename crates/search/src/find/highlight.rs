//! What matched in an edition, as ranges in its own plain text.

use std::ops::Range;

use super::ranking::{as_class_number, as_identifier, class_starts, identifier_keys};
use super::typed::{EVERYWHERE, Shape, Typed, pieces};
use super::{Field, Results};
use crate::analysis::{alternates, inflections, joined, split, words};
use crate::schema::{Key, Tag, Text};
use crate::texts::{Edition, class_place};
use stemma_model::call_number::written;
use stemma_model::distinct;
use stemma_model::entity::{Instance, Named, Work};
use stemma_model::id::Id;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Match {
    pub field: Field,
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
        // A near match has the characters of a run, but not the run.
        for run in self.typed.parts.iter().filter(|part| part.shape == Shape::Run) {
            if texts.iter().all(|(_, text)| ranges(text, &[&run.words]).is_empty()) {
                wanted.extend(distinct(&run.words).into_iter().map(|word| (vec![word.clone()], EVERYWHERE)));
            }
        }
        let mut matches = self.matching_numbers(work, instance);
        for (place, text) in texts {
            let here: Vec<_> = wanted.iter().filter(|it| it.1.contains(&place)).map(|it| &it.0[..]).collect();
            let field = Field::holding(place);
            if field == Field::Title && self.is_whole_title(&text) {
                matches.push(Match::whole(field, text));
            } else if !here.is_empty() {
                matches.push(Match { field, ranges: ranges(&text, &here), text });
            }
        }
        distinct(matches.into_iter().filter(|it| !it.ranges.is_empty()))
    }

    fn is_whole_title(&self, title: &str) -> bool {
        match self.typed.words().next() {
            Some(_) => {
                Key::loose(Tag::LooseTitle, self.typed.words()) == Key::loose(Tag::LooseTitle, split(&words(title)))
            }
            None => !title.is_empty() && title == self.typed.text,
        }
    }

    fn matching_numbers(&self, work: &Work, instance: Option<&Instance>) -> Vec<Match> {
        let asked = |wanted: Field| {
            let texts = self.condition.iter().flat_map(|condition| condition.texts(true));
            texts.filter(move |(field, _)| *field == wanted).map(|(_, text)| text.trim())
        };
        let keys: Vec<_> =
            asked(Field::Identifier).chain(as_identifier(&self.typed)).flat_map(identifier_keys).collect();
        let identifiers = instance.iter().flat_map(|it| &it.description.identifiers);
        let identifiers = identifiers.filter(|it| keys.contains(&Key::identifier(it))).map(|it| &it.value);
        let records = instance.iter().flat_map(|it| &it.records).filter_map(|it| it.control_number.as_ref());
        let records = records.filter(|number| asked(Field::Identifier).any(|text| text == *number));
        let mut matches: Vec<_> =
            identifiers.chain(records).map(|it| Match::whole(Field::Identifier, it.clone())).collect();

        let starts: Vec<_> =
            asked(Field::ClassNumber).chain(as_class_number(&self.typed)).flat_map(class_starts).collect();
        for class in &work.description.classifications {
            let (order, key) = class_place(class);
            if starts.iter().any(|start| start.0 == order && key.starts_with(&start.1)) {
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
