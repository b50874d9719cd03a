//! Finds the parts of a query for which a subject authority has other labels.

use std::ops::Range;

use super::parser::{ClauseKind, ParsedQuery};
use crate::Result;
use crate::analysis::{inflections, is_function_word};
use crate::read::Snapshot;

/// A longer query is a title or a question, which its own words describe well enough.
const MAX_QUERY_CLAUSES: usize = 8;
const MAX_LABEL_CLAUSES: usize = 4;

/// Some adjacent clauses of a query, and the folded labels that may stand for them.
#[derive(Clone, Debug)]
pub struct Synonym {
    pub clauses: Range<usize>,
    pub labels: Vec<String>,
}

/// Returns the synonyms from left to right, each for as many words as it can take.
pub fn find(snapshot: &Snapshot, parsed: &ParsedQuery) -> Result<Vec<Synonym>> {
    let mut synonyms = Vec::new();
    if parsed.is_literal || parsed.expression.is_some() || parsed.clauses.len() > MAX_QUERY_CLAUSES {
        return Ok(synonyms);
    }
    let mut start = 0;
    while start < parsed.clauses.len() {
        let found = longest_at(snapshot, parsed, start)?;
        start = found.as_ref().map_or(start + 1, |synonym| synonym.clauses.end);
        synonyms.extend(found);
    }
    Ok(synonyms)
}

fn longest_at(snapshot: &Snapshot, parsed: &ParsedQuery, start: usize) -> Result<Option<Synonym>> {
    let free = parsed.clauses[start..].iter().take(MAX_LABEL_CLAUSES);
    let free = free.take_while(|clause| matches!(clause.kind, ClauseKind::Words { .. } | ClauseKind::Unspaced));
    for end in (start + 1..=start + free.count()).rev() {
        let words: Vec<&str> = parsed.clauses[start..end].iter().flat_map(|it| &it.words).map(String::as_str).collect();
        let Some((&last, before)) = words.split_last().filter(|(last, _)| !is_function_word(last)) else { continue };
        // Headings are mostly plural, and readers mostly type the singular.
        for last in [last.to_owned()].into_iter().chain(inflections(last)) {
            let labels = snapshot.synonyms(&[before, &[last.as_str()]].concat().join(" "))?;
            if !labels.is_empty() {
                return Ok(Some(Synonym { clauses: start..end, labels }));
            }
        }
    }
    Ok(None)
}
