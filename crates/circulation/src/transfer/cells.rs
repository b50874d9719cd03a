//! How a row of patrons holds several notes and blocks, in both an export and an import.
//!
//! A line such as `[next note]` separates them. A line of text that looks like one gets a backslash before it.

use chrono::NaiveDate;
use stemma_model::text::fold;
use stemma_model::time::parse_date;

use crate::tables::{BlockKind, PatronBlock, PatronNote};

const NEXT_NOTE: &str = "[next note]";
const ALERT: &str = "[alert]";
const NEXT_BLOCK: &str = "[next block]";
const UNTIL: &str = " until ";
const KINDS: [(BlockKind, &str); 3] =
    [(BlockKind::Barred, "barred"), (BlockKind::CardLost, "card lost"), (BlockKind::AddressWrong, "address wrong")];

/// Whether a note is an alert, and its text.
pub type NoteTerms = (bool, String);
/// A block's end and its reason.
pub type BlockTerms = (Option<NaiveDate>, Option<String>);
pub type Block = (BlockKind, BlockTerms);

impl PatronNote {
    pub(crate) fn terms(&self) -> NoteTerms {
        (self.is_alert, self.text.clone())
    }
}

impl PatronBlock {
    pub(crate) fn terms(&self) -> Block {
        (self.kind, (self.ends_on, self.reason.clone()))
    }
}

pub fn write_notes(notes: impl Iterator<Item = NoteTerms>) -> Option<String> {
    let write =
        |(is_alert, text): NoteTerms| if is_alert { format!("{ALERT}\n{}", escape(&text)) } else { escape(&text) };
    let notes: Vec<String> = notes.map(write).collect();
    (!notes.is_empty()).then(|| notes.join(&format!("\n{NEXT_NOTE}\n")))
}

pub fn read_notes(cell: &str) -> Vec<NoteTerms> {
    let lines: Vec<&str> = cell.lines().collect();
    let read = |lines: &[&str]| match lines {
        [ALERT, text @ ..] => (true, unescape(text)),
        text => (false, unescape(text)),
    };
    lines.split(|line| *line == NEXT_NOTE).map(read).filter(|(_, text)| !text.is_empty()).collect()
}

/// A card's blocks, as the columns of a table have them.
#[derive(Default)]
pub struct BlockColumns {
    pub bar: Option<BlockTerms>,
    pub is_card_lost: bool,
    pub is_address_wrong: bool,
    /// The blocks that the other columns do not give in full.
    pub others: Vec<Block>,
}

impl BlockColumns {
    pub fn of(mut blocks: Vec<Block>) -> Self {
        let first_bar = blocks.iter().position(|(kind, _)| *kind == BlockKind::Barred);
        let bar = first_bar.map(|index| blocks.remove(index).1);
        let mut take_flag = |wanted: BlockKind| {
            let of_kind: Vec<usize> = (0..blocks.len()).filter(|index| blocks[*index].0 == wanted).collect();
            if let [only] = of_kind[..]
                && blocks[only].1 == BlockTerms::default()
            {
                blocks.remove(only);
            }
            !of_kind.is_empty()
        };
        let is_card_lost = take_flag(BlockKind::CardLost);
        let is_address_wrong = take_flag(BlockKind::AddressWrong);
        Self { bar, is_card_lost, is_address_wrong, others: blocks }
    }

    pub fn into_blocks(self) -> Vec<Block> {
        let mut blocks = Vec::from_iter(self.bar.map(|terms| (BlockKind::Barred, terms)));
        for (kind, is_set) in
            [(BlockKind::CardLost, self.is_card_lost), (BlockKind::AddressWrong, self.is_address_wrong)]
        {
            if is_set && !self.others.iter().any(|(other, _)| *other == kind) {
                blocks.push((kind, BlockTerms::default()));
            }
        }
        blocks.extend(self.others);
        blocks
    }
}

/// Writes each block as a line such as `barred until 2031-05-01`, followed by its reason.
pub fn write_blocks(blocks: &[Block]) -> String {
    let write = |(kind, (ends_on, reason)): &Block| {
        let name = KINDS.iter().find(|(known, _)| known == kind).map_or(KINDS[0].1, |(_, name)| *name);
        let end = ends_on.map(|day| format!("{UNTIL}{day}")).unwrap_or_default();
        let reason = reason.as_deref().map(|reason| format!("\n{}", escape(reason))).unwrap_or_default();
        format!("{name}{end}{reason}")
    };
    Vec::from_iter(blocks.iter().map(write)).join(&format!("\n{NEXT_BLOCK}\n"))
}

/// Returns `None` if the kind or the end of a block cannot be read.
pub fn read_blocks(cell: &str) -> Option<Vec<Block>> {
    let lines: Vec<&str> = cell.lines().collect();
    let read = |lines: &[&str]| -> Option<Block> {
        let (first, reason) = lines.split_first()?;
        let (name, ends_on) = match first.split_once(UNTIL) {
            Some((name, day)) => (name, Some(parse_date(day.trim())?)),
            None => (*first, None),
        };
        let (kind, _) = KINDS.into_iter().find(|(_, known)| *known == fold(name))?;
        Some((kind, (ends_on, Some(unescape(reason)).filter(|reason| !reason.is_empty()))))
    };
    lines.split(|line| *line == NEXT_BLOCK).filter(|lines| !lines.is_empty()).map(read).collect()
}

fn looks_like_marker(line: &str) -> bool {
    [NEXT_NOTE, ALERT, NEXT_BLOCK].contains(&line.trim_start_matches('\\'))
}

fn escape(text: &str) -> String {
    let escape = |line: &str| if looks_like_marker(line) { format!("\\{line}") } else { line.to_owned() };
    Vec::from_iter(text.lines().map(escape)).join("\n")
}

fn unescape(lines: &[&str]) -> String {
    let plain = lines.iter().map(|&line| line.strip_prefix('\\').filter(|_| looks_like_marker(line)).unwrap_or(line));
    Vec::from_iter(plain).join("\n").trim().to_owned()
}
