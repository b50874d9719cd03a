//! Reading what a cataloger typed into the model's values.

mod brief;
mod edition;
mod work;

use async_graphql::{ID, InputObject, MaybeUndefined};
pub use brief::BriefFieldsInput;
pub use edition::EditionFieldsInput;
pub use work::WorkFieldsInput;

use crate::types::{AgentKind, TitleKind};
use stemma_cataloging::edit::{Given, Name, Patch, Result, refuse};
use stemma_formats::marc::mapping::wording::name_and_dates;
use stemma_model::codes::{CodeList, Term};
use stemma_model::description::Contribution;
use stemma_model::heading::{self, Heading, HeadingKind};
use stemma_model::id::Kind;
use stemma_model::refusal::Code;
use stemma_model::text::nfc;
use stemma_model::title::Title;
use stemma_model::year_range::YearRange;

pub fn given(id: &ID, field: &'static str) -> Given {
    Given { text: id.0.clone(), field }
}

pub fn all_given(ids: &[ID], field: &'static str) -> Vec<Given> {
    ids.iter().map(|id| given(id, field)).collect()
}

/// Trimmed and composed. A blank text is none.
pub fn text(typed: &str, field: &'static str) -> Result<Option<String>> {
    if typed.contains(|letter: char| letter.is_control() && !matches!(letter, '\n' | '\r' | '\t')) {
        return refuse(Code::Invalid, field, "The text has a control character in it.");
    }
    Ok(Some(nfc(typed.trim()).into_owned()).filter(|text| !text.is_empty()))
}

pub fn optional(typed: Option<&String>, field: &'static str) -> Result<Option<String>> {
    typed.map_or(Ok(None), |typed| text(typed, field))
}

pub fn required(typed: &str, field: &'static str) -> Result<String> {
    text(typed, field)?.map_or_else(|| refuse(Code::Invalid, field, "It must not be blank."), Ok)
}

fn texts(typed: &[String], field: &'static str) -> Result<Vec<String>> {
    typed.iter().filter_map(|typed| text(typed, field).transpose()).collect()
}

pub fn date(typed: Option<&String>, field: &'static str) -> Result<Option<YearRange>> {
    let read = |text: String| {
        YearRange::parse(&text)
            .map_or_else(|| refuse(Code::Invalid, field, format!("\"{text:.60}\" has no year in it.")), Ok)
    };
    optional(typed, field)?.map(read).transpose()
}

fn codes(list: CodeList, typed: &[String], field: &'static str) -> Result<Vec<String>> {
    let code = |typed: &String| match list.code(typed) {
        Some(code) => Ok(code.to_owned()),
        None => refuse(Code::Invalid, field, format!("\"{typed:.60}\" is neither a code nor a name in the list.")),
    };
    typed.iter().map(code).collect()
}

fn terms(list: CodeList, typed: &[String], field: &'static str) -> Result<Vec<Term>> {
    Ok(codes(list, typed, field)?.into_iter().map(Term::Coded).collect())
}

/// Fills a patch with the fields that were given.
pub struct Filling<T>(pub Patch<T>);

impl<T> Filling<T> {
    /// A field that was left out, or is a list and null, stays as it is.
    pub fn given<I>(
        &mut self,
        name: &'static str,
        input: Option<I>,
        set: impl FnOnce(&mut T, I) -> Result<()>,
    ) -> Result<()> {
        let Some(input) = input else { return Ok(()) };
        self.0.fields.push(name);
        set(&mut self.0.values, input)
    }

    /// Null clears it.
    pub fn clearable<I>(
        &mut self,
        name: &'static str,
        input: &MaybeUndefined<I>,
        set: impl FnOnce(&mut T, Option<&I>) -> Result<()>,
    ) -> Result<()> {
        self.given(name, input.as_opt_ref(), set)
    }
}

/// A title, in its parts.
#[derive(InputObject)]
pub struct TitleInput {
    /// The title without subtitle or part.
    main: String,
    /// Such as `a novel`.
    subtitle: Option<String>,
    /// Such as `Volume 2`.
    part_number: Option<String>,
    /// The title of that part.
    part_name: Option<String>,
    /// The default is `PROPER` for the first title, and `VARIANT` for the others.
    kind: Option<TitleKind>,
    /// How many characters to pass over in filing. By default, an English article.
    non_filing: Option<u8>,
}

pub fn plain_title(typed: &str) -> Result<Title> {
    Ok(Title { main: required(typed, "title")?, ..Title::default() })
}

/// `None` if neither was given.
fn titles(title: Option<&String>, titles: Option<&Vec<TitleInput>>) -> Result<Option<Vec<Title>>> {
    let read = |(place, it): (usize, &TitleInput)| {
        let main = required(&it.main, "titles")?;
        if it.non_filing.is_some_and(|count| usize::from(count) >= main.chars().count()) {
            return refuse(Code::Invalid, "titles", "`nonFiling` would leave nothing of the title.");
        }
        Ok(Title {
            kind: it.kind.unwrap_or(if place == 0 { TitleKind::Proper } else { TitleKind::Variant }).into(),
            main,
            subtitle: optional(it.subtitle.as_ref(), "titles")?,
            part_number: optional(it.part_number.as_ref(), "titles")?,
            part_name: optional(it.part_name.as_ref(), "titles")?,
            non_filing: it.non_filing,
            script: None,
        })
    };
    match (title, titles) {
        (Some(_), Some(_)) => refuse(Code::Invalid, "titles", "Give `title` or `titles`, and not both."),
        (Some(title), None) => Ok(Some(vec![plain_title(title)?])),
        (None, titles) => titles.map(|titles| titles.iter().enumerate().map(read).collect()).transpose(),
    }
}

/// An agent that the catalog has, or a name. Give `id` or `name`.
#[derive(InputObject)]
pub struct AgentInput {
    /// The agent's id.
    id: Option<ID>,
    /// Such as `Austen, Jane, 1775-1817`. It means the agent of that name, who is created if there is none.
    name: Option<String>,
    /// What the name is of. The default is `PERSON`, and for a publisher `ORGANIZATION`.
    kind: Option<AgentKind>,
}

impl AgentInput {
    fn name(&self, usual: AgentKind, field: &'static str) -> Result<Name> {
        match (&self.id, &self.name) {
            (Some(id), None) => Ok(Name::Existing(given(id, field), Kind::Agent)),
            (None, Some(name)) => agent_heading(name, self.kind.unwrap_or(usual).into(), field).map(Name::written),
            _ => refuse(Code::Invalid, field, "Give an agent's `id` or its `name`."),
        }
    }
}

pub fn agent_heading(name: &str, kind: heading::AgentKind, field: &'static str) -> Result<Heading> {
    let mut heading = Heading::new(HeadingKind::Agent(kind), required(name, field)?);
    if kind == heading::AgentKind::Person {
        let (name, dates) = name_and_dates(&heading.label);
        (heading.personal_name, heading.dates) = (Some(name.to_owned()), dates.map(str::to_owned));
    }
    Ok(heading)
}

/// `Rivers -- Guam` is a heading with one subdivision.
pub fn subdivided_heading(label: &str, kind: HeadingKind, field: &'static str) -> Result<Heading> {
    let mut parts = label.split("--").map(|part| required(part, field)).collect::<Result<Vec<String>>>()?;
    let first = parts.remove(0);
    Ok(Heading { subdivisions: parts, ..Heading::new(kind, first) })
}

/// What one agent did.
#[derive(InputObject)]
pub struct ContributionInput {
    /// Who.
    agent: AgentInput,
    /// Relator codes or names, such as `trl` or `translator`. A thesis's supervisor is `dgs`. Other text is kept as it
    /// is. The default is author for the main entry, and contributor for the others.
    roles: Option<Vec<String>>,
    /// Whether the work is filed under this agent. By default, the first contributor of a work is.
    primary: Option<bool>,
}

pub fn contributions(inputs: &[ContributionInput], first_is_primary: bool) -> Result<Vec<Contribution<Name>>> {
    const FIELD: &str = "contributions";
    let first_is_primary = first_is_primary && inputs.iter().all(|it| it.primary != Some(true));
    if inputs.iter().filter(|it| it.primary == Some(true)).count() > 1 {
        return refuse(Code::Invalid, FIELD, "Only one contributor can be the main entry.");
    }
    let read = |(place, it): (usize, &ContributionInput)| {
        let primary = it.primary.unwrap_or(first_is_primary && place == 0);
        let mut roles = texts(it.roles.as_deref().unwrap_or_default(), FIELD)?;
        if roles.is_empty() {
            roles.push(if primary { "aut" } else { "ctb" }.into());
        }
        let role =
            |role: String| CodeList::Relator.code(&role).map_or(Term::Free(role), |code| Term::Coded(code.into()));
        Ok(Contribution {
            agent: it.agent.name(AgentKind::Person, FIELD)?,
            roles: roles.into_iter().map(role).collect(),
            primary,
        })
    };
    inputs.iter().enumerate().map(read).collect()
}
