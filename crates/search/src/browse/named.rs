//! Finds the agents or subjects that a name may stand for.

use std::cmp::Reverse;

use super::alphabet::subdivided_key;
use crate::analysis::{split, words};
use crate::read::{Doc, KeyRange, Query};
use crate::schema::{SortField, TextField};
use crate::{Index, Limits, Result};
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};

impl Index {
    /// Returns the agents, or else the subjects, that start with a name, and then those with the most of its words.
    ///
    /// Each way gives up to `first`. A heading that no work uses counts too, such as one that is only subdivided.
    pub fn headings_like(&self, kind: Kind, name: &str, first: usize, limits: Limits) -> Result<Vec<Id>> {
        limits.check_length(name.chars().count())?;
        let (key, folded) = (subdivided_key(name), words(name));
        limits.check_clauses(split(&folded).count())?;
        if key.is_empty() {
            return Ok(Vec::new());
        }
        let snapshot = self.snapshot();
        let works = snapshot.works_by_document();
        let is_wanted = |doc: Doc| snapshot.values(doc).owner.kind() == kind;

        let mut docs: Vec<Doc> = Vec::new();
        let own_order = if kind == Kind::Agent { SortField::Agents } else { SortField::Subjects };
        for order in [own_order, SortField::Completions] {
            let mut entries = snapshot.entries(order, &KeyRange::prefix(&key))?;
            entries.retain(|(_, doc)| is_wanted(*doc));
            entries.sort_by_key(|(found, doc)| (found.len(), Reverse(works[*doc as usize])));
            docs.extend(entries.iter().take(first).map(|(_, doc)| *doc));
        }

        let term =
            |word: &str| Query::Term { word: word.to_owned(), fields: &[TextField::Heading], boost_percent: 100 };
        let mut found = snapshot.run(&Query::Or(split(&folded).map(term).collect()), None)?;
        found.retain(|it| is_wanted(it.doc));
        found.sort_by_key(|it| Reverse((it.score, works[it.doc as usize])));
        docs.extend(found.iter().take(first).map(|it| it.doc));
        Ok(distinct(docs.into_iter().map(|doc| snapshot.values(doc).owner)))
    }
}
