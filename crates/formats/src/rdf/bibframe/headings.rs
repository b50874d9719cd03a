//! Agents, subjects and genres, and the IRIs that identify them.

use rustc_hash::FxHashMap;

use super::values;
use crate::marc::mapping::authority;
use crate::marc::mapping::punctuation::{Style, append};
use crate::marc::mapping::wording::{name_and_dates, roles};
use crate::rdf::record::Node;
use crate::rdf::term::last_part;
use crate::table::mapping::is_organization;
use crate::text::Warnings;
use stemma_model::codes::{CodeList, Term};
use stemma_model::description::Contribution;
use stemma_model::distinct;
use stemma_model::heading::{AgentKind, Heading, HeadingKind, SubjectKind};
use stemma_model::link::is_local_iri;

/// The hosts whose IRIs have several spellings, which are normalized as they are in MARC.
const AUTHORITY_HOSTS: &[&str] =
    &["loc.gov/", "id.worldcat.org/", "viaf.org/", "isni.org/", "wikidata.org/", "d-nb.info/", "orcid.org/"];

const KINDS: &[(&str, (Option<AgentKind>, SubjectKind))] = &[
    ("bf:Person", (Some(AgentKind::Person), SubjectKind::Person)),
    ("mads:PersonalName", (Some(AgentKind::Person), SubjectKind::Person)),
    ("bf:Family", (Some(AgentKind::Family), SubjectKind::Family)),
    ("mads:FamilyName", (Some(AgentKind::Family), SubjectKind::Family)),
    ("bf:Jurisdiction", (Some(AgentKind::Jurisdiction), SubjectKind::Organization)),
    ("bf:Meeting", (Some(AgentKind::Meeting), SubjectKind::Event)),
    ("mads:ConferenceName", (Some(AgentKind::Meeting), SubjectKind::Event)),
    ("bf:Organization", (Some(AgentKind::Organization), SubjectKind::Organization)),
    ("mads:CorporateName", (Some(AgentKind::Organization), SubjectKind::Organization)),
    ("bf:Place", (Some(AgentKind::Jurisdiction), SubjectKind::Place)),
    ("mads:Geographic", (Some(AgentKind::Jurisdiction), SubjectKind::Place)),
    ("bf:Event", (None, SubjectKind::Event)),
    ("bf:Temporal", (None, SubjectKind::Period)),
    ("mads:Temporal", (None, SubjectKind::Period)),
    ("bf:Hub", (None, SubjectKind::Work)),
    ("bf:Work", (None, SubjectKind::Work)),
    ("mads:Title", (None, SubjectKind::Work)),
    ("mads:NameTitle", (None, SubjectKind::Work)),
];

/// Returns a node's IRI, in the spelling that it is looked up by.
pub fn name(node: Node<'_>) -> Option<String> {
    let iri = node.iri()?;
    let known = AUTHORITY_HOSTS.iter().any(|host| iri.contains(host)).then(|| authority::uri(&iri));
    Some(known.flatten().unwrap_or(iri))
}

/// Returns a node's IRI if it means anything outside its source. Converters mint one for each field: `#Agent100-12`.
pub fn identity(node: Node<'_>) -> Option<String> {
    let is_minted =
        |iri: &str| iri.rsplit_once('#').is_some_and(|(_, it)| it.contains('-') && it.starts_with(char::is_uppercase));
    name(node).filter(|iri| !is_local_iri(iri) && !is_minted(iri))
}

/// Returns the IRIs that a node is said to have in authority files.
pub fn stated_authorities(node: Node<'_>) -> Vec<String> {
    let mut stated = node.all_of(&["stemma:authority", "owl:sameAs", "mads:isIdentifiedByAuthority"]);
    // Other producers also give these for what is only alike.
    if node.is_from_stemma() {
        stated.extend(node.all_of(&["skos:exactMatch", "skos:closeMatch"]));
    }
    let numbered = node.all("bf:identifiedBy").into_iter().flat_map(|it| it.all("rdf:value")).filter_map(|value| {
        identity(value)
            .or_else(|| authority::uri(&format!("(OCoLC){}", value.label().filter(|it| it.starts_with("fst"))?)))
    });
    stated
        .into_iter()
        .filter_map(|it| if it.is_from_stemma() { it.iri() } else { identity(it) })
        .chain(numbered)
        .collect()
}

pub fn agent_kind(node: Node<'_>, label: &str) -> AgentKind {
    let guessed = || if is_organization(label) { AgentKind::Organization } else { AgentKind::Person };
    node.by_class(KINDS).and_then(|(kind, _)| kind).unwrap_or_else(guessed)
}

/// Returns a subject's kind. A subdivided heading has the kind of its first part.
pub fn subject_kind(node: Node<'_>) -> SubjectKind {
    let kinds = node.by_class(KINDS).or_else(|| node.first("mads:componentList")?.by_class(KINDS));
    kinds.map_or(SubjectKind::Topic, |(_, kind)| kind)
}

pub fn vocabulary(node: Node<'_>) -> Option<String> {
    let scheme = *node.all_of(&["bf:source", "mads:isMemberOfMADSScheme", "skos:inScheme"]).first()?;
    let listed = || scheme.id.starts_with("lc:").then(|| last_part(scheme.id));
    let code = match scheme.id.split_once("id.loc.gov/authorities/") {
        Some((_, "subjects" | "names")) => "lcsh",
        Some((_, "genreForms")) => "lcgft",
        _ => scheme.text("bf:code").or_else(listed)?,
    };
    Some(code.to_lowercase())
}

/// Returns a heading with no IRIs. `--` starts a subdivision.
pub fn from_text(node: Node<'_>, kind: HeadingKind, text: &str) -> Option<Heading> {
    let is_divisible = matches!(kind, HeadingKind::Subject(_) | HeadingKind::Genre) && !node.is_from_stemma();
    from_parts(node, kind, if is_divisible { text.split("--").collect() } else { vec![text] })
}

fn from_parts(node: Node<'_>, kind: HeadingKind, parts: Vec<&str>) -> Option<Heading> {
    let is_name =
        matches!(kind, HeadingKind::Agent(_) | HeadingKind::Subject(SubjectKind::Person | SubjectKind::Organization));
    let (first, rest) = parts.split_first()?;
    let mut heading =
        Heading::new(kind, node.strip_punctuation(first, if is_name { Style::Name } else { Style::Phrase })?);
    heading.subdivisions = rest.iter().filter_map(|part| node.strip_punctuation(part, Style::Phrase)).collect();
    if kind == HeadingKind::Agent(AgentKind::Person) {
        let (name, dates) = name_and_dates(&heading.label);
        heading.personal_name = Some(name.into());
        heading.dates = dates.map(str::to_owned);
    }
    Some(heading)
}

pub fn identified(node: Node<'_>, mut heading: Heading) -> Heading {
    heading.authorities = identity(node).into_iter().chain(stated_authorities(node)).collect();
    heading.authorities.retain(|uri| heading.subdivisions.is_empty() || !authority::is_name_authority(uri));
    heading.authorities.sort_unstable();
    heading.authorities.dedup();
    let others = node.labels().into_iter().skip(1).chain(node.texts("mads:variantLabel"));
    heading.variants =
        distinct(others.filter_map(|it| node.strip_punctuation(it, Style::Name)).filter(|it| *it != heading.label));
    heading
}

pub fn agent(node: Node<'_>) -> Option<Heading> {
    let label = node.label()?;
    Some(identified(node, from_text(node, HeadingKind::Agent(agent_kind(node, label)), label)?))
}

/// Maps a subject or a genre.
pub fn topic(node: Node<'_>, kind: HeadingKind) -> Option<Heading> {
    let components: Option<Vec<String>> = node.list("mads:componentList").into_iter().map(work_label).collect();
    let heading = match components.filter(|parts| !parts.is_empty() && !node.is("mads:NameTitle")) {
        Some(parts) if node.is_from_stemma() => from_parts(node, kind, parts.iter().map(String::as_str).collect())?,
        Some(mut parts) => {
            // Some producers list the subdivisions by their kind, and only the label has the cataloger's order.
            let place = |part: &String| node.label()?.rfind(part.trim_end_matches('.'));
            if parts.iter().all(|part| place(part).is_some()) {
                parts[1..].sort_by_cached_key(place);
            }
            from_text(node, kind, &parts.join("--"))?
        }
        None => from_text(node, kind, &work_label(node)?)?,
    };
    Some(Heading {
        vocabulary: vocabulary(node),
        transcribed: node.is("bflc:Uncontrolled"),
        ..identified(node, heading)
    })
}

/// Returns the primary contributor of a work that is mentioned, or its only one.
pub fn creator(work: Node<'_>) -> Option<Heading> {
    let contributions = work.all("bf:contribution");
    let only = contributions.first().filter(|_| contributions.len() == 1);
    agent(contributions.iter().find(|it| is_primary(**it)).or(only)?.first("bf:agent")?)
}

/// Returns a work's label, or else its creator and title.
pub fn work_label(node: Node<'_>) -> Option<String> {
    node.label().map(str::to_owned).or_else(|| {
        let title = values::titles(node).into_iter().next()?;
        let mut label = creator(node).map(|creator| creator.label).unwrap_or_default();
        append(&mut label, ".", &title.display());
        Some(label)
    })
}

/// Returns a heading that has its IRI as its label, until a record with the same IRI gives its name.
pub fn unlabelled(node: Node<'_>, kind: HeadingKind, warnings: &mut Warnings) -> Option<Heading> {
    let iri = identity(node);
    let outcome = if iri.is_some() { "goes by its IRI until a record names it" } else { "is left out" };
    warnings.add(format_args!("the heading {:.200} has no label in this file, and {outcome}", node.iri()?));
    Some(Heading { authorities: vec![iri.clone()?], transcribed: true, ..Heading::new(kind, iri?) })
}

/// A work's access point is its creator's name and then its title.
fn named_in_access_point(node: Node<'_>, work: Node<'_>) -> Option<Heading> {
    let title = values::titles(work).into_iter().next()?;
    let (name, _) = work.text("bflc:aap")?.split_once(title.filed())?;
    let name = name.strip_suffix(&title.main[..title.main.len() - title.filed().len()]).unwrap_or(name);
    Some(identified(node, from_text(node, HeadingKind::Agent(agent_kind(node, name)), name)?))
}

fn is_primary(contribution: Node<'_>) -> bool {
    contribution.is("bf:PrimaryContribution") || contribution.is("bflc:PrimaryContribution")
}

/// Returns each agent once with all its roles, and the primary one first.
pub fn contributions(resources: &[Node<'_>], warnings: &mut Warnings) -> Vec<Contribution<Heading>> {
    let mut stated: Vec<(Node<'_>, Vec<Term>, bool)> = Vec::new();
    for resource in resources {
        for node in resource.all("bf:contribution") {
            let roles: Vec<Term> = node.all("bf:role").into_iter().flat_map(role).collect();
            stated.extend(node.all("bf:agent").into_iter().map(|agent| (agent, roles.clone(), is_primary(node))));
        }
        for (predicate, agent) in resource.statements() {
            let code = match predicate {
                "bf:creator" => Some("cre"),
                "bf:contributor" => Some("ctb"),
                _ => predicate.strip_prefix("lc:relators/").and_then(|code| CodeList::Relator.code(code)),
            };
            stated.extend(code.map(|code| (agent, vec![Term::Coded(code.into())], code == "cre")));
        }
    }
    stated.sort_by_key(|(.., primary)| !primary);
    let mut all = Vec::<Contribution<Heading>>::new();
    let mut places = FxHashMap::default();
    for (node, mut roles, primary) in stated {
        let named = agent(node).or_else(|| named_in_access_point(node, resources[0]).filter(|_| primary));
        let kind = HeadingKind::Agent(agent_kind(node, ""));
        let Some(agent) = named.or_else(|| unlabelled(node, kind, warnings)) else { continue };
        if roles.is_empty() {
            roles.push(Term::Coded(if primary { "cre" } else { "ctb" }.into()));
        }
        let place = *places.entry(agent.clone()).or_insert(all.len());
        match all.get_mut(place) {
            Some(known) => known.roles.extend(roles),
            None => all.push(Contribution { agent, roles, primary: primary && all.is_empty() }),
        }
    }
    all.into_iter().map(|it| Contribution { roles: distinct(it.roles), ..it }).collect()
}

fn role(node: Node<'_>) -> Vec<Term> {
    match (values::code(node, CodeList::Relator), node.label()) {
        (Some(code), _) => vec![Term::Coded(code.into())],
        (None, Some(words)) if node.is_from_stemma() => vec![Term::Free(words.into())],
        (None, words) => words.map(roles).unwrap_or_default(),
    }
}
