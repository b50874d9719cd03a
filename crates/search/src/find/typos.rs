//! Typing slips. Near matches are looked for only where the words as typed find little, and always rank after them.
//!
//! The filter plays no part in this, so narrowing a search never brings in a hit that it did not have.

use std::cmp::Reverse;

use super::ranking::{AS_TYPED, TITLE_AND_AUTHOR, near_preferences, ranked};
use super::typed::{EVERYWHERE, Shape, Typed, phrase_plan, word_plan};
use crate::Result;
use crate::read::{Plan, Scored, Snapshot};
use crate::schema::Text;
use stemma_model::distinct;

/// With more editions than this, a search is taken at its word.
const FEW: usize = 3;
/// A word with no more uses than this may be a slip that some records share.
pub const RARE: u32 = 30;
const LONG_WORD: usize = 8;
const MAX_SUSPECTS: usize = 6;
const MAX_STAND_INS: usize = 6;
/// How much commoner another word must be to stand in for one that does find something.
const COMMONER: u32 = 20;
const LONGEST_MENDED_RUN: usize = 24;
/// The words that a reader adds between those that they remember.
pub const LINKING_WORDS: &[&str] = &["a", "an", "and", "about", "by", "for", "in", "of", "on", "the", "to"];
const SHORTEST_MENDED_NUMBER: usize = 6;
const NUMERALS: &[[&str; 3]] = &[
    ["1", "i", "one"],
    ["2", "ii", "two"],
    ["3", "iii", "three"],
    ["4", "iv", "four"],
    ["5", "v", "five"],
    ["6", "vi", "six"],
    ["7", "vii", "seven"],
    ["8", "viii", "eight"],
    ["9", "ix", "nine"],
    ["10", "x", "ten"],
];
/// The same as [`EVERYWHERE`] without `Title`, whose words are all in `Titles`.
const VOCABULARY: &[Text] = EVERYWHERE.split_at(1).1;

/// A word as it was typed, with what may have been meant, the likeliest first. A stand-in may be two words.
#[derive(Clone)]
pub struct Slip {
    pub typed: String,
    pub stand_ins: Vec<String>,
}

#[derive(Default)]
pub struct Matches {
    /// `None` where nothing was asked, which every edition matches.
    pub found: Option<Vec<Scored>>,
    pub slips: Vec<Slip>,
}

impl Matches {
    pub fn find(snapshot: &Snapshot, typed: &Typed) -> Result<Self> {
        let mut found = snapshot.run(&ranked(typed), None)?;
        let is_settled = found.len() > FEW || found.iter().any(|it| it.score >= TITLE_AND_AUTHOR);
        let (near, slips) = match (is_settled, found.is_empty()) {
            (true, _) => Default::default(),
            (false, true) => mend(snapshot, typed)?,
            (false, false) => widen(snapshot, typed)?,
        };
        found.iter_mut().for_each(|it| it.score = it.score.saturating_add(AS_TYPED));
        if !near.is_empty() {
            found.extend(near);
            found.sort_by_key(|it| it.doc);
            found.dedup_by_key(|it| it.doc);
        }
        Ok(Self { found: Some(found), slips })
    }
}

type Near = (Vec<Scored>, Vec<Slip>);

/// For a search that found a little: the catalog itself may have the reader's slip.
fn widen(snapshot: &Snapshot, typed: &Typed) -> Result<Near> {
    let slips = shared_slips(snapshot, &suspects(snapshot, typed)?)?;
    let near = if slips.is_empty() { Vec::new() } else { snapshot.run(&near_plan(typed, &slips), None)? };
    Ok((near, slips))
}

/// Those of the two rarest words that are rare and very like a far commoner one.
pub fn shared_slips(snapshot: &Snapshot, suspects: &[(u32, &str)]) -> Result<Vec<Slip>> {
    suspects.iter().take(2).filter_map(|(uses, word)| shared_slip(snapshot, word, *uses).transpose()).collect()
}

fn shared_slip(snapshot: &Snapshot, word: &str, uses: u32) -> Result<Option<Slip>> {
    let least_uses = match uses {
        _ if uses <= FEW as u32 => COMMONER * uses.max(1),
        // Short words are one letter from many others, as `Keats` is from `seats`.
        _ if uses <= RARE && word.chars().count() >= LONG_WORD => 5 * COMMONER * uses,
        _ => return Ok(None),
    };
    let near = snapshot.prominent_words_near(word)?;
    Ok(likeliest(word, near.into_iter().filter(|(other, uses)| other != word && *uses >= least_uses).collect()))
}

/// For a search that found nothing: mends the unknown words, then drops linking words, then mends a known word too.
fn mend(snapshot: &Snapshot, typed: &Typed) -> Result<Near> {
    let suspects = suspects(snapshot, typed)?;
    let (unknown, known) = suspects.split_at(suspects.partition_point(|(uses, _)| *uses == 0));
    let mut slips = Vec::new();
    for (_, word) in unknown {
        let Some(slip) = slip(snapshot, word)? else { return Ok(Near::default()) };
        slips.push(slip);
    }
    slips.extend(shared_slips(snapshot, known)?);
    let is_much_mended = !unknown.is_empty() && typed.words().count() <= 3;
    let has_run = typed.parts.iter().any(|part| part.shape == Shape::Run);
    let numbers: Vec<_> = distinct(typed.free_words()).into_iter().filter_map(other_numerals).collect();
    let mut tries = Vec::new();
    if !slips.is_empty() || has_run {
        tries.push((typed, slips.clone()));
    }
    if !numbers.is_empty() && typed.parts.len() > 1 {
        tries.push((typed, [slips.clone(), numbers].concat()));
    }
    let shorter = without_linking_words(typed);
    if shorter.parts.len() < typed.parts.len() {
        tries.push((&shorter, slips.clone()));
    }
    for (typed, slips) in tries {
        let near = snapshot.run(&near_plan(typed, &slips), None)?;
        if !near.is_empty() {
            return Ok((near, slips));
        }
    }
    for (_, word) in known.iter().filter(|(_, word)| word.chars().count() > 3 && !is_much_mended) {
        let Some(slip) = slip(snapshot, word)? else { continue };
        let in_context = beside_a_neighbor(typed, &slip);
        let slips = [&[slip], &slips[..]].concat();
        let mut near = snapshot.run(&near_plan(typed, &slips), None)?;
        let in_context = snapshot.run(&in_context, Some(&near))?;
        near.retain(|it| it.score >= TITLE_AND_AUTHOR || in_context.binary_search_by_key(&it.doc, |it| it.doc).is_ok());
        if !near.is_empty() {
            return Ok((near, slips));
        }
    }
    Ok(Near::default())
}

fn without_linking_words(typed: &Typed) -> Typed {
    let mut shorter = typed.clone();
    shorter
        .parts
        .retain(|it| it.shape == Shape::Quoted || !it.words.iter().all(|word| LINKING_WORDS.contains(&&**word)));
    shorter
}

fn other_numerals(word: &str) -> Option<Slip> {
    let numerals = NUMERALS.iter().find(|numerals| numerals.contains(&word))?;
    let stand_ins = numerals.iter().filter(|other| **other != word).map(|other| (*other).to_owned()).collect();
    Some(Slip { typed: word.to_owned(), stand_ins })
}

/// A word that the catalog knows is taken for a slip only where its stand-in reads on from the words around it.
fn beside_a_neighbor(typed: &Typed, slip: &Slip) -> Plan {
    let words: Vec<_> = typed.words().collect();
    let pairs = words.windows(2).flat_map(|pair| [(pair[0], pair[1]), (pair[1], pair[0])]);
    let phrases = pairs.filter(|(word, _)| *word == slip.typed).flat_map(|(_, neighbor)| {
        slip.stand_ins.iter().flat_map(move |meant| [format!("{meant} {neighbor}"), format!("{neighbor} {meant}")])
    });
    Plan::Any(if words.len() == 1 {
        vec![Plan::All(Vec::new())]
    } else {
        phrases.map(|it| stand_in_plan(&it, 0)).collect()
    })
}

/// The words that could be slips, with their uses, the rarest first.
///
/// A year or a volume is never one, nor is a number that stands alone: a near ISBN is another book.
pub fn suspects<'a>(snapshot: &Snapshot, typed: &'a Typed) -> Result<Vec<(u32, &'a str)>> {
    let could_be = |word: &&str| {
        let letters = word.chars().filter(|letter| !letter.is_ascii_digit()).count();
        letters >= if typed.parts.len() > 1 { 2 } else { 3 } && !LINKING_WORDS.contains(word)
            || word.len() >= SHORTEST_MENDED_NUMBER && typed.parts.len() > 2
    };
    let with_uses = |word| Ok((snapshot.size(&word_plan(word, VOCABULARY, 100))?, word));
    let mut suspects =
        distinct(typed.free_words().filter(could_be)).into_iter().map(with_uses).collect::<Result<Vec<_>>>()?;
    suspects.sort_unstable();
    suspects.truncate(MAX_SUSPECTS);
    Ok(suspects)
}

/// One slip away, or else a space left out, or else two slips in a long word.
fn slip(snapshot: &Snapshot, word: &str) -> Result<Option<Slip>> {
    let within = |slips| -> Result<Vec<_>> {
        Ok(snapshot.words_near(word, slips, VOCABULARY)?.into_iter().filter(|(other, _)| other != word).collect())
    };
    let mut near = within(1)?;
    if near.is_empty() {
        near = halves(snapshot, word)?;
    }
    if near.is_empty() && word.chars().count() >= LONG_WORD {
        near = within(2)?;
    }
    Ok(likeliest(word, near))
}

fn likeliest(word: &str, mut near: Vec<(String, u32)>) -> Option<Slip> {
    let letters = |word: &str| word.chars().map(u32::from).sum::<u32>();
    // Of equally common words, the one with the same letters is likelier: they were swapped.
    near.sort_by_cached_key(|(other, uses)| (Reverse(*uses), letters(other) != letters(word), other.clone()));
    let stand_ins: Vec<_> = near.into_iter().take(MAX_STAND_INS).map(|(word, _)| word).collect();
    (!stand_ins.is_empty()).then(|| Slip { typed: word.to_owned(), stand_ins })
}

fn halves(snapshot: &Snapshot, word: &str) -> Result<Vec<(String, u32)>> {
    let mut pairs = Vec::new();
    for (at, _) in word.char_indices().skip(2) {
        let pair = format!("{} {}", &word[..at], &word[at..]);
        let plan = stand_in_plan(&pair, 100);
        if snapshot.size(&plan)? > 0 {
            pairs.push((pair, snapshot.run(&plan, None)?.len() as u32));
        }
    }
    pairs.retain(|(_, uses)| *uses > 0);
    Ok(pairs)
}

pub fn stand_in_plan(stand_in: &str, percent: u32) -> Plan {
    match stand_in.contains(' ') {
        true => Plan::Phrase { words: stand_in.split(' ').map(Into::into).collect(), fields: EVERYWHERE, percent },
        false => Plan::Word { word: stand_in.into(), fields: EVERYWHERE, percent },
    }
}

fn near_plan(typed: &Typed, slips: &[Slip]) -> Plan {
    let slip_of = |word: &str| slips.iter().find(|slip| slip.typed == word);
    let of_word = |word: &str| {
        let stand_ins = slip_of(word).into_iter().flat_map(|slip| slip.stand_ins.iter().enumerate());
        let stand_ins = stand_ins.map(|(rank, other)| stand_in_plan(other, if rank == 0 { 100 } else { 50 }));
        Plan::Any(stand_ins.chain([word_plan(word, EVERYWHERE, 100)]).collect())
    };
    // Each stand-in is tried as part of a title, beside the likeliest one for every other slip.
    let reading = |changed: &str, to: &str| {
        let meant = |word| slip_of(word).map_or(word, |slip| if word == changed { to } else { &slip.stand_ins[0] });
        near_preferences(&typed.words().flat_map(|word| meant(word).split(' ')).collect::<Vec<_>>())
    };
    let others = slips.iter().flat_map(|slip| slip.stand_ins.iter().skip(1).map(|to| reading(&slip.typed, to)));
    let readings = Plan::Any(others.chain([reading("", "")]).collect());
    typed.plan_with(EVERYWHERE, of_word, near_run).preferring(vec![readings])
}

/// The characters in any order, or in order but for one that is wrong.
fn near_run(run: &[String]) -> Plan {
    let phrase = |words: &[String]| phrase_plan(words, EVERYWHERE);
    let scattered = run.iter().map(|word| Plan::Word { word: word.clone(), fields: EVERYWHERE, percent: 20 });
    let mut ways = vec![phrase(run), Plan::All(scattered.collect())];
    if (4..=LONGEST_MENDED_RUN).contains(&run.len()) {
        ways.extend((0..run.len()).map(|wrong| Plan::All(vec![phrase(&run[..wrong]), phrase(&run[wrong + 1..])])));
    }
    Plan::Any(ways)
}
