//! Composes a large work from its present document and one more edition.

use stemma_db::Result;
use stemma_matching::grouping::Member;
use stemma_matching::list::extend_distinct;
use stemma_matching::normalize::title_words;
use stemma_model::description::WorkDescription;
use stemma_model::entity::{Entity, Work};
use stemma_model::id::Id;
use stemma_model::title::{Title, TitleKind};

use super::{instance, restrict_contributions, work};
use crate::decisions::field;
use crate::pipeline::headings::HeadingResolver;
use crate::pipeline::large_works::Addition;
use crate::workspace::Workspace;

/// Puts the editions and their works into the workspace. What an edition adds to a list comes last in it.
pub fn put(workspace: &mut Workspace<'_>, headings: &HeadingResolver, additions: &[Addition]) -> Result<()> {
    for work_id in stemma_model::distinct(additions.iter().map(|it| it.work)) {
        let Some(mut whole) = workspace.get::<Work>(work_id).cloned() else { continue };
        for Addition { id, edition, evidence, .. } in additions.iter().filter(|it| it.work == work_id) {
            let decisions = workspace.decisions(work_id);
            let mut alone =
                work::compose(&[Member { id: *id, edition }], whole.hub, whole.is_part, headings, decisions)?;
            let carriers = edition.description.work.genres.iter().filter(|genre| work::names_a_carrier(genre));
            let carriers: Vec<Id> = carriers.filter_map(|genre| headings.id(genre)).collect();
            alone.description.genres.retain(|genre| !carriers.contains(genre));
            for summary in alone.editions {
                let year = |year: Option<i32>| year.unwrap_or(i32::MAX);
                let position = whole.editions.partition_point(|it| year(it.sort_year()) <= year(summary.sort_year()));
                whole.editions.insert(position, summary);
            }
            extend_distinct(&mut whole.authorities, &alone.authorities);
            merge(&mut whole.description, alone.description);

            let mut instance = instance(edition, work_id, headings);
            instance.evidence = vec![*evidence];
            if decisions.has_edit(field::WORK, "contributions") && !workspace.decisions(*id).has(field::ENTERED) {
                restrict_contributions(&mut instance, &whole.description.contributions);
            }
            workspace.put(*id, Entity::Instance(Box::new(instance)));
        }
        workspace.put(work_id, Entity::Work(Box::new(whole)));
    }
    Ok(())
}

fn merge(whole: &mut WorkDescription<Id>, added: WorkDescription<Id>) {
    for title in added.titles {
        let is_uniform = |title: &Title| title.kind == TitleKind::Uniform;
        let words = title_words(&title.display());
        if !whole.titles.iter().any(|it| is_uniform(it) == is_uniform(&title) && title_words(&it.display()) == words) {
            let is_variant = title.kind == TitleKind::Proper && title.script.is_none();
            whole.titles.push(Title { kind: if is_variant { TitleKind::Variant } else { title.kind }, ..title });
        }
    }
    for mut contribution in added.contributions {
        match whole.contributions.iter_mut().find(|it| it.agent == contribution.agent) {
            Some(known) => extend_distinct(&mut known.roles, &contribution.roles),
            None => {
                contribution.primary &= whole.contributions.iter().all(|it| !it.primary);
                whole.contributions.push(contribution);
            }
        }
    }
    extend_distinct(&mut whole.subjects, &added.subjects);
    extend_distinct(&mut whole.coded_places, &added.coded_places);
    extend_distinct(&mut whole.coded_periods, &added.coded_periods);
    extend_distinct(&mut whole.genres, &added.genres);
    extend_distinct(&mut whole.classifications, &added.classifications);
    extend_distinct(&mut whole.summaries, &added.summaries);
    extend_distinct(&mut whole.languages, &added.languages);
    extend_distinct(&mut whole.original_languages, &added.original_languages);
    extend_distinct(&mut whole.scripts, &added.scripts);
    extend_distinct(&mut whole.origin_places, &added.origin_places);
    extend_distinct(&mut whole.audiences, &added.audiences);
    whole.origin_date = whole.origin_date.take().or(added.origin_date);
    whole.thesis = whole.thesis.take().or(added.thesis);
}
