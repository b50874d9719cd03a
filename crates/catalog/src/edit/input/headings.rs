//! Agents, subjects and genres: as a description names them, and their own details.

use stemma_formats::marc::mapping::wording::name_and_dates;
use stemma_model::codes::{CodeList, Term};
use stemma_model::description::Contribution;
use stemma_model::entity::Details;
use stemma_model::heading::{AgentKind, Heading, HeadingKind};
use stemma_model::id::Kind;
use stemma_model::refusal::Code;

use super::fields::{Clearable, given};
use super::text::{optional_text, read_date, read_texts, required_text};
use crate::edit::draft::Patch;
use crate::edit::error::{Result, refuse};
use crate::edit::names::Name;

/// An agent, by either its id or its name.
#[derive(Default)]
pub struct AgentInput {
    pub id: Option<String>,
    pub name: Option<String>,
    pub kind: Option<AgentKind>,
}

impl AgentInput {
    pub fn named(name: &str) -> Self {
        Self { name: Some(name.to_owned()), ..Self::default() }
    }

    pub(super) fn read(&self, default_kind: AgentKind, field: &'static str) -> Result<Name> {
        match (&self.id, &self.name) {
            (Some(id), None) => Ok(existing(id, Kind::Agent, field)),
            (None, Some(name)) => Ok(Name::written(agent_heading(name, self.kind.unwrap_or(default_kind), field)?)),
            _ => refuse(Code::Invalid, field, "Give an agent's `id` or its `name`."),
        }
    }
}

/// A subject or a genre, by either its id or its label.
#[derive(Default)]
pub struct HeadingInput {
    pub id: Option<String>,
    pub label: Option<String>,
}

impl HeadingInput {
    pub(super) fn read(&self, id_kind: Kind, label_kind: HeadingKind, field: &'static str) -> Result<Name> {
        match (&self.id, &self.label) {
            (Some(id), None) => Ok(existing(id, id_kind, field)),
            (None, Some(label)) => Ok(Name::written(subdivided_heading(label, label_kind, field)?)),
            _ => refuse(Code::Invalid, field, "Give an `id` or a `label`."),
        }
    }
}

#[derive(Default)]
pub struct ContributionInput {
    pub agent: AgentInput,
    /// Relator codes or names. By default, the main entry is an author and the others are contributors.
    pub roles: Vec<String>,
    pub primary: Option<bool>,
}

/// Which contributor is the main entry where none is marked as that.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DefaultPrimary {
    First,
    Nobody,
}

pub fn read_contributions(inputs: &[ContributionInput], default: DefaultPrimary) -> Result<Vec<Contribution<Name>>> {
    const FIELD: &str = "contributions";
    let marked_primary = inputs.iter().filter(|input| input.primary == Some(true)).count();
    if marked_primary > 1 {
        return refuse(Code::Invalid, FIELD, "Only one contributor can be the main entry.");
    }
    let first_is_primary = default == DefaultPrimary::First && marked_primary == 0;

    let mut contributions = Vec::new();
    for (index, input) in inputs.iter().enumerate() {
        let primary = input.primary.unwrap_or(first_is_primary && index == 0);
        let mut roles = read_texts(&input.roles, FIELD)?;
        if roles.is_empty() {
            roles.push(if primary { "aut" } else { "ctb" }.into());
        }
        contributions.push(Contribution {
            agent: input.agent.read(AgentKind::Person, FIELD)?,
            roles: roles.into_iter().map(relator).collect(),
            primary,
        });
    }
    Ok(contributions)
}

/// A role that is not in the list of relators is kept as free text.
fn relator(role: String) -> Term {
    match CodeList::Relator.code(&role) {
        Some(code) => Term::Coded(code.into()),
        None => Term::Free(role),
    }
}

#[derive(Default)]
pub struct AgentDetailsInput {
    pub description: Clearable<String>,
    pub member_of_id: Clearable<String>,
    pub region_id: Clearable<String>,
}

impl AgentDetailsInput {
    pub(in crate::edit) fn to_patch(&self) -> Result<Patch<Details<Name>>> {
        let mut patch = common_details(&self.description, &self.region_id)?;
        if let Some(id) = &self.member_of_id {
            patch.include("member_of").member_of = id.as_ref().map(|id| existing(id, Kind::Agent, "memberOfId"));
        }
        Ok(patch)
    }
}

#[derive(Default)]
pub struct SubjectDetailsInput {
    pub description: Clearable<String>,
    pub date: Clearable<String>,
    pub broader_ids: Option<Vec<String>>,
    pub region_id: Clearable<String>,
}

impl SubjectDetailsInput {
    pub(in crate::edit) fn to_patch(&self) -> Result<Patch<Details<Name>>> {
        let mut patch = common_details(&self.description, &self.region_id)?;
        if let Some(date) = &self.date {
            patch.include("date").date = read_date(date.as_deref(), "date")?;
        }
        if let Some(ids) = &self.broader_ids {
            patch.include("broader").broader = ids.iter().map(|id| existing(id, Kind::Subject, "broaderIds")).collect();
        }
        Ok(patch)
    }
}

fn common_details(description: &Clearable<String>, region_id: &Clearable<String>) -> Result<Patch<Details<Name>>> {
    let mut patch = Patch::<Details<Name>>::default();
    if let Some(description) = description {
        patch.include("description").description = optional_text(description.as_deref(), "description")?;
    }
    if let Some(id) = region_id {
        patch.include("region").region = id.as_ref().map(|id| existing(id, Kind::Subject, "regionId"));
    }
    Ok(patch)
}

fn existing(id: &str, kind: Kind, field: &'static str) -> Name {
    Name::Existing(given(id, field), kind)
}

/// Reads an agent's name. A person's dates are split from it.
pub fn agent_heading(name: &str, kind: AgentKind, field: &'static str) -> Result<Heading> {
    let mut heading = Heading::new(HeadingKind::Agent(kind), required_text(name, field)?);
    if kind == AgentKind::Person {
        let (name, dates) = name_and_dates(&heading.label);
        heading.personal_name = Some(name.to_owned());
        heading.dates = dates.map(str::to_owned);
    }
    Ok(heading)
}

/// Reads a label such as `Rivers -- Guam`, which is a heading with one subdivision.
pub fn subdivided_heading(label: &str, kind: HeadingKind, field: &'static str) -> Result<Heading> {
    let mut parts = label.split("--").map(|part| required_text(part, field)).collect::<Result<Vec<String>>>()?;
    let first = parts.remove(0);
    Ok(Heading { subdivisions: parts, ..Heading::new(kind, first) })
}
