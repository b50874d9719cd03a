//! Maps a BIBFRAME instance and its work to a description. The older forms are read beside the current ones.

pub mod headings;
mod instance;
pub mod links;
mod notes;
pub mod references;
mod values;
mod work;

use super::record::Node;
use super::term::last_part;
use crate::entry::{Content, TitleRecord};
use crate::marc::mapping::wording::is_collective_title;
use crate::marc::mapping::{assume_own_author, link_to_original};
use crate::text::Warnings;
use stemma_model::codes::{CodeList, Term};
use stemma_model::description::{Description, Placement};
use stemma_model::distinct;
use stemma_model::link::RelationKind;
use stemma_model::text::{digest, fold};
use stemma_model::title::{Title, TitleKind};

/// A chain of `bf:expressionOf` is followed this far.
const MAX_HUBS: usize = 8;

/// Maps an instance. `work` is the id of its work's node, and the name that the work is known by.
pub fn edition(
    instance: Node<'_>,
    work: Option<(&str, String)>,
    digest: i64,
    warnings: &mut Warnings,
) -> Result<Vec<Content>, String> {
    let work =
        work.and_then(|(id, name)| Some((instance.all("bf:instanceOf").into_iter().find(|it| it.id == id)?, name)));
    // With no work, whatever the instance says of one is all that is known.
    let work_node = work.as_ref().map_or(instance, |(node, _)| *node);
    let mut description = Description::default();
    description.edition.titles = values::titles(instance);
    if description.edition.titles.is_empty() {
        description.edition.titles.extend(values::titles(work_node).into_iter().next());
        warnings.add("the instance has no title, so its work's is used");
    }
    if description.edition.titles.is_empty() {
        *warnings = Warnings::default();
        return Err("neither the instance nor its work has a bf:title".into());
    }
    let both = if work.is_some() { vec![work_node, instance] } else { vec![instance] };
    work::map(&both, &mut description, warnings);
    instance::map(instance, work_node, &mut description, warnings);
    notes::map(instance, work_node, &mut description);
    links::map(&both, &mut description, warnings);
    if let Some((work, name)) = work {
        add_placement(work, name, &mut description);
    }
    finish(work_node, &mut description);
    description.suppressed = instance.text("stemma:suppressed").is_some_and(crate::suppression::is_set);
    let references = references::stated(&both, &description);
    let record = TitleRecord { copies: instance::copies(instance), ..TitleRecord::plain(digest, description) };
    Ok(std::iter::once(Content::Title(Box::new(record))).chain(references).collect())
}

pub fn work_alone(work: Node<'_>, name: String, digest: i64, warnings: &mut Warnings) -> Result<Vec<Content>, String> {
    let mut description = Description::default();
    description.edition.titles = values::titles(work);
    if description.edition.titles.is_empty() {
        return Err("the work has no bf:title".into());
    }
    work::map(&[work], &mut description, warnings);
    links::map(&[work], &mut description, warnings);
    add_placement(work, name, &mut description);
    if let Some(placement) = &mut description.placement {
        placement.has_no_edition = true;
    }
    finish(work, &mut description);
    let references = references::stated(&[work], &description);
    Ok(std::iter::once(Content::Title(Box::new(TitleRecord::plain(digest, description)))).chain(references).collect())
}

/// Keeps the stated work and hub, and takes the uniform title from them.
fn add_placement(work: Node<'_>, name: String, description: &mut Description) {
    let uniform = |title: Title| Title { kind: TitleKind::Uniform, ..title };
    let mut titles = values::titles(work).into_iter();
    let work_title = titles.next();
    let hubs = hubs(work);
    let hub_title = hubs.first().and_then(|hub| values::titles(*hub).into_iter().next()).map(uniform);
    let edition = &mut description.edition;
    if work.is_from_stemma() {
        let is_uniform = |title: &Title| {
            title.kind == TitleKind::Proper && (title.script.is_none() || !edition.titles.contains(title))
        };
        // Those in another script follow the uniform title, and without one are the titles of other editions.
        let stated = titles.filter(is_uniform).skip_while(|title| title.script.is_some());
        description.work.titles = stated.map(uniform).collect();
    } else {
        let starts_proper =
            |title: &Title| edition.titles.iter().any(|it| fold(&it.full()).starts_with(&fold(&title.main)));
        let own = work_title.clone().filter(|title| !starts_proper(title)).map(uniform);
        description.work.titles.extend(hub_title.clone().or(own).map(without_language));
        // Converters put the variant titles of a record on its work.
        let variants = titles.filter(|title| title.kind != TitleKind::Proper);
        edition.titles = distinct(std::mem::take(&mut edition.titles).into_iter().chain(variants));
    }
    description.collective_title = description.work.titles.first().is_some_and(is_collective)
        || hubs
            .first()
            .is_some_and(|hub| !work.is_from_stemma() && hub.labels().iter().any(|it| it.contains(". Selections")));

    let identities = |node: Node<'_>| headings::identity(node).into_iter().chain(headings::stated_authorities(node));
    description.work_uris = distinct(identities(work));
    let hubs = if description.collective_title && !work.is_from_stemma() { &[] } else { &hubs[..] };
    description.hub_uris = distinct(hubs.iter().flat_map(|hub| identities(*hub)));
    let named_by_title = || {
        let creator = description.work.contributions.iter().find(|it| it.primary).map_or("", |it| &it.agent.label);
        Some(format!("_:hub {:x}", digest([fold(creator), fold(&hub_title.as_ref()?.display())])))
    };
    let hub =
        hubs.last().and_then(|hub| headings::name(*hub).or_else(|| named_by_title().filter(|_| hub.is("bf:Hub"))));
    description.placement = Some(Box::new(Placement {
        hub_title: hub_title.filter(|_| work.is_from_stemma()),
        work_title: work_title.filter(|_| work.is_from_stemma()),
        settled_by: work.is_from_stemma().then(|| name[..name.len() - last_part(&name).len()].to_owned()),
        work: headings::name(work).unwrap_or(name),
        hub,
        has_no_edition: false,
    }));
}

/// A hub for one language has that language at the end of its title: `Mare nostrum. English`.
fn without_language(mut title: Title) -> Title {
    let is_language =
        |name: &str| CodeList::Language.code(name).and_then(|code| CodeList::Language.label(code)) == Some(name);
    if let Some((main, _)) = title.main.rsplit_once(". ").filter(|(_, last)| is_language(last)) {
        title.main = main.into();
    }
    title
}

fn is_collective(title: &Title) -> bool {
    is_collective_title(&title.main) || title.display().ends_with(". Selections")
}

/// Returns the hubs that a work is an expression of, with the widest last. A series is not such a hub.
fn hubs(work: Node<'_>) -> Vec<Node<'_>> {
    let mut chain = vec![work];
    while let Some(next) =
        chain[chain.len() - 1].all("bf:expressionOf").into_iter().find(|it| !it.is("bf:Series") && !it.is_literal())
    {
        if let Some(start) = chain.iter().position(|seen| seen.id == next.id) {
            // A loop ends at the same node, wherever it is entered.
            let lowest = chain[start..].iter().copied().min_by_key(|node| node.id);
            chain.extend(lowest.filter(|_| chain.len() > 1));
            break;
        } else if chain.len() > MAX_HUBS {
            break;
        }
        chain.push(next);
    }
    chain.split_off(1)
}

fn finish(work: Node<'_>, description: &mut Description) {
    let work_description = &mut description.work;
    let is_original =
        work_description.languages.first().is_some_and(|main| work_description.original_languages.contains(main));
    let mut roles = work_description.contributions.iter().flat_map(|contribution| &contribution.roles);
    let names_language = work.all("bf:expressionOf").iter().any(|hub| hub.first("bf:language").is_some());
    description.is_translation = !is_original
        && (!work_description.original_languages.is_empty()
            || names_language
            || roles.any(|role| matches!(role, Term::Coded(code) if code == "trl"))
            || description.links.iter().any(|link| link.kind == RelationKind::TranslationOf));
    // Another Stemma has made these links already.
    if !work.is_from_stemma() {
        link_to_original(description);
        assume_own_author(description);
    }
}
