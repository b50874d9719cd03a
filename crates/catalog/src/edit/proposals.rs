//! Accepts and rejects the proposals of the review queue.

use rustc_hash::FxHashSet;
use stemma_matching::headings::sort_by_preference;
use stemma_matching::normalize::title_words;
use stemma_model::distinct;
use stemma_model::entity::{Instance, Reference, Work};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;

use super::draft::{Edit, GivenId};
use super::error::{Result, refuse};
use super::works::SplitInto;
use crate::decisions::field;
use crate::review::{self, ProposalId, ProposalKind};

/// A change holds the write lock, so its size is limited to that of a page of the queue.
pub const MAX_PROPOSALS_PER_CHANGE: usize = 100;

/// The proposals to accept, and how.
#[derive(Default)]
pub struct Acceptance {
    pub ids: Vec<String>,
    /// Takes each proposal about two works as this kind, in place of its own.
    pub as_kind: Option<ProposalKind>,
    /// The entities that stay where their pair is merged.
    pub keep_ids: Vec<String>,
}

impl Edit<'_> {
    /// Carries out some proposals, each on the catalog as the earlier ones have left it.
    pub async fn accept_proposals(&mut self, acceptance: &Acceptance) -> Result<()> {
        let is_about_works = |kind| matches!(kind, ProposalKind::SameWork | ProposalKind::Translation);
        let proposals = self.find_proposals(&acceptance.ids).await?;
        if acceptance
            .as_kind
            .is_some_and(|kind| !is_about_works(kind) || proposals.iter().any(|it| !is_about_works(it.kind)))
        {
            let message =
                "Only a pair of works can be accepted as another kind: as the same work, or as a translation.";
            return refuse(Code::Invalid, "as", message);
        }
        let kept: Vec<Option<Id>> = acceptance.keep_ids.iter().map(|text| Id::parse(text)).collect();
        if !kept.iter().all(|id| proposals.iter().any(|it| id.is_some_and(|id| it.pair.contains(&id)))) {
            return refuse(Code::Invalid, "keepIds", "Only one of a proposal's own pair can be the one that stays.");
        }

        let mut touched = FxHashSet::default();
        for proposal in &proposals {
            // An operation reads the workspace, which must show the earlier operations that it builds on.
            if self.groups_of(proposal.pair).await?.iter().any(|group| touched.contains(group)) {
                self.apply().await?;
                touched.clear();
            }
            touched.extend(self.groups_of(proposal.pair).await?);
            let one = self.workspace.follow_redirects(proposal.pair[0]).await?;
            let other = self.workspace.follow_redirects(proposal.pair[1]).await?;
            if let Some((one, other)) = one.zip(other).filter(|(one, other)| one != other) {
                self.accept(acceptance.as_kind.unwrap_or(proposal.kind), [one, other], &kept).await?;
            }
        }
        if proposals.len() > 1 {
            self.summary = format!("Accepted {} proposals", proposals.len());
        }
        Ok(())
    }

    async fn accept(&mut self, kind: ProposalKind, [one, other]: [Id; 2], kept: &[Option<Id>]) -> Result<()> {
        let keeps_other = match (kept.contains(&Some(one)), kept.contains(&Some(other))) {
            (false, false) => self.is_better(other, one)?,
            (keeps_one, _) => !keeps_one,
        };
        let (survivor, duplicate) =
            if keeps_other { (given(other), [given(one)]) } else { (given(one), [given(other)]) };
        match kind {
            ProposalKind::SameWork => _ = self.merge_works(&duplicate, &survivor).await?,
            ProposalKind::DuplicateEdition => _ = self.merge_instances(&duplicate, &survivor).await?,
            ProposalKind::SamePerson | ProposalKind::SamePublisher => {
                self.merge_named(Kind::Agent, &duplicate, &survivor).await?;
            }
            ProposalKind::Translation => {
                self.summary = format!("Put {} with {}", self.phrase(other), self.phrase(one));
                self.subjects.extend([one, other]);
                self.merge_families(one, &[other]).await?;
            }
            ProposalKind::DoubtfulGroup => self.separate(one, other).await?,
            ProposalKind::Citation => {
                if self.document::<Reference>(one)?.cited.is_some() {
                    return refuse(Code::Invalid, "ids", "An entry cites one work. Accept only one proposal for it.");
                }
                self.link_reference(&given(one), Some(&given(other))).await?;
            }
        }
        Ok(())
    }

    /// Whether the newer of a pair should stay: it has the better form of a name, or it alone is public.
    fn is_better(&self, newer: Id, older: Id) -> Result<bool> {
        let [is_newer_hidden, is_older_hidden] = [newer, older].map(|id| self.workspace.entities().is_suppressed(id));
        if is_newer_hidden != is_older_hidden || newer.kind() != Kind::Agent {
            return Ok(is_older_hidden && !is_newer_hidden);
        }
        let forms = [self.heading(older)?, self.heading(newer)?];
        let mut ranked: Vec<_> = forms.iter().collect();
        sort_by_preference(&mut ranked);
        Ok(*ranked[0] != forms[0])
    }

    /// Takes a member out of another's family: with its work, or else with those of the work's editions that have its
    /// title and not the other's.
    async fn separate(&mut self, staying: Id, leaving: Id) -> Result<()> {
        let [work, other_work] = [staying, leaving].map(|id| self.workspace.entities().end(id).work);
        if work != other_work {
            if self.pin_family(work).await?.works.contains(&other_work) {
                self.move_work(&given(other_work), None).await?;
            }
            return Ok(());
        }
        let title = |edit: &Self, id: Id| {
            edit.workspace.get::<Instance>(id)?.description.titles.first().map(|title| title_words(&title.full()))
        };
        let mut editions = self.pin_work(work).await?;
        let has_own_title = title(self, leaving) != title(self, staying);
        editions.retain(|id| *id == leaving || has_own_title && title(self, *id) == title(self, leaving));
        self.split_work(&Vec::from_iter(editions.into_iter().map(given)), SplitInto::OwnFamily).await?;
        Ok(())
    }

    /// Records that some proposals are wrong, and fixes their pairs as they are, so that no import carries them out.
    pub async fn reject_proposals(&mut self, ids: &[String]) -> Result<()> {
        let proposals = self.find_proposals(ids).await?;
        for &ProposalId { pair: [one, other], kind } in &proposals {
            self.workspace.load(&[one, other]).await?;
            self.subjects.extend([one, other]);
            for id in [one, other].into_iter().filter(|_| kind != ProposalKind::Citation) {
                if id.kind() == Kind::Agent {
                    self.pin_forms(id)?;
                } else {
                    self.pin_family(self.workspace.entities().end(id).work).await?;
                }
            }
            let [first, second] = [one, other].map(|id| self.phrase(id));
            self.summary = match kind {
                ProposalKind::DoubtfulGroup => format!("Said that {first} and {second} belong together"),
                ProposalKind::Citation => format!("Said that \"{:.100}\" does not name {second}", self.label(one)),
                _ => format!("Said that {first} and {second} are different"),
            };
            if kind == ProposalKind::DoubtfulGroup {
                self.set(one, &field::belongs_with(other), other);
            } else {
                self.keep_apart(one, &[other]);
            }
        }
        if proposals.len() > 1 {
            self.summary = format!("Rejected {} proposals", proposals.len());
        }
        Ok(())
    }

    /// Records that an entity is not the same as some others, which keeps each pair out of the review queue.
    pub(super) fn keep_apart(&mut self, id: Id, others: &[Id]) {
        for &other in others.iter().filter(|other| **other != id) {
            self.set(id, &field::distinct_from(other), other);
        }
    }

    /// Keeps the survivor of a merge apart from whatever a duplicate was kept apart from.
    pub(super) fn inherit_rejections(&mut self, survivor: Id, duplicate: Id) -> Result<()> {
        let others: Vec<Id> = self.workspace.decisions(duplicate).all(field::DISTINCT_FROM)?;
        self.keep_apart(survivor, &others);
        Ok(())
    }

    /// Refuses a proposal that has left the queue, so that of two decisions on one pair only the first is made.
    async fn find_proposals(&mut self, ids: &[String]) -> Result<Vec<ProposalId>> {
        if !(1..=MAX_PROPOSALS_PER_CHANGE).contains(&ids.len()) {
            let message = format!("Decide from 1 to {MAX_PROPOSALS_PER_CHANGE} proposals at a time.");
            return refuse(Code::Invalid, "ids", message);
        }
        let mut proposals = Vec::new();
        for text in ids {
            let Some(id) = ProposalId::parse(text) else {
                return refuse(Code::NotFound, "ids", format!("No proposal has the id {text:.60}."));
            };
            if review::reasons(self.workspace.db(), id).await?.is_none() {
                self.workspace.load(&id.pair).await?;
                let live = id.pair.into_iter().find(|end| self.workspace.exists(*end));
                let about = live.map(|end| format!(" about {}", self.phrase(end))).unwrap_or_default();
                let message = format!("The proposal{about} is no longer in the queue. Nothing was changed.");
                return refuse(Code::Conflict, "ids", message);
            }
            proposals.push(id);
        }
        Ok(distinct(proposals))
    }

    /// Returns the families or agents that an operation on a pair may change.
    async fn groups_of(&mut self, pair: [Id; 2]) -> Result<Vec<Id>> {
        let mut groups = Vec::new();
        for id in pair {
            let Some(id) = self.workspace.follow_redirects(id).await? else { continue };
            let work = self.workspace.entities().end(id).work;
            self.workspace.load(&[work]).await?;
            groups.push(self.workspace.get::<Work>(work).and_then(|it| it.hub).unwrap_or(work));
        }
        Ok(groups)
    }
}

fn given(id: Id) -> GivenId {
    GivenId { text: id.to_string(), field: "ids" }
}
