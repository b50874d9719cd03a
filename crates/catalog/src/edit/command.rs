//! Everything that a cataloger can ask for, and the operations of [`Edit`] that carry it out.

use futures_util::future::BoxFuture;
use stemma_model::entity::Instance;
use stemma_model::heading::{AgentKind, HeadingKind, SubjectKind};
use stemma_model::id::{Id, Kind};
use stemma_model::link::RelationKind;
use stemma_model::refusal::Code;
use stemma_model::text::nfc;

use super::draft::{Edit, GivenId};
use super::error::{Error, Result, refuse};
use super::input::text::{optional_text, required_text};
use super::input::{
    AgentDetailsInput, BriefInput, DefaultPrimary, EditionInput, SubjectDetailsInput, WorkInput, agent_heading, given,
    plain_title, read_contributions, subdivided_heading,
};
use super::proposals::Acceptance;
use super::session::{Outcome, Session};
use super::works::SplitInto;

/// The entity that an update or a deletion is about.
pub struct Target {
    pub id: String,
    /// The version that the cataloger read. The command is refused if the entity has changed since.
    pub version: Option<String>,
}

/// Entities of one kind that are the same.
pub struct Merge {
    /// The entities that are merged away.
    pub ids: Vec<String>,
    /// The entity that stays.
    pub into_id: String,
}

/// One change to the catalog. Its ids and texts are as they were typed, and are checked when it runs.
///
/// A refusal names a field of the command in camel case, as the API does.
#[allow(clippy::large_enum_variant, reason = "a command is made once and never kept in a collection")]
pub enum Command {
    CreateWork {
        work: WorkInput,
        hub_id: Option<String>,
    },
    /// Creates a work, and in the same change gives it an edition, or puts it with a work that it is a version of.
    EnterWork {
        work: WorkInput,
        hub_id: Option<String>,
        edition: Option<EditionInput>,
        version_of_id: Option<String>,
    },
    UpdateWork(Target, WorkInput),
    DeleteWork(Target),
    MergeWorks(Merge),
    SplitWork {
        instance_ids: Vec<String>,
        same_hub: bool,
    },
    MoveWork {
        work_id: String,
        to_id: Option<String>,
    },
    DistinguishWorks {
        ids: Vec<String>,
    },

    CreateInstance {
        work_id: String,
        based_on_id: Option<String>,
        edition: EditionInput,
    },
    UpdateInstance(Target, EditionInput),
    DeleteInstance(Target),
    MergeInstances(Merge),
    SplitInstance {
        id: String,
        duplicate_id: String,
    },
    MoveInstance {
        instance_id: String,
        to_work_id: Option<String>,
    },
    CreateBriefRecord(BriefInput),
    SuppressInstances {
        ids: Vec<String>,
    },
    UnsuppressInstances {
        ids: Vec<String>,
    },

    CreateHub {
        title: Option<String>,
        work_ids: Vec<String>,
    },
    UpdateHub {
        target: Target,
        title: String,
    },
    DeleteHub(Target),
    MergeHubs(Merge),

    CreateAgent {
        name: String,
        kind: Option<AgentKind>,
        details: AgentDetailsInput,
    },
    UpdateAgent {
        target: Target,
        name: Option<String>,
        kind: Option<AgentKind>,
        details: AgentDetailsInput,
    },
    DeleteAgent(Target),
    MergeAgents(Merge),
    SplitAgent {
        id: String,
        forms: Vec<String>,
    },
    /// Gives some of an agent's works to a new agent.
    SplitNamesake {
        id: String,
        work_ids: Vec<String>,
        name: Option<String>,
    },

    CreateSubject {
        label: String,
        kind: Option<SubjectKind>,
        details: SubjectDetailsInput,
    },
    UpdateSubject {
        target: Target,
        label: Option<String>,
        kind: Option<SubjectKind>,
        details: SubjectDetailsInput,
    },
    DeleteSubject(Target),
    MergeSubjects(Merge),
    SplitSubject {
        id: String,
        forms: Vec<String>,
    },

    /// Links an agent or subject to an outside authority record.
    LinkAuthority {
        id: String,
        uri: String,
    },
    RejectAuthorities {
        id: String,
        uris: Vec<String>,
    },

    AddRelation {
        from_id: String,
        kind: RelationKind,
        to_id: String,
        enumeration: Option<String>,
    },
    RemoveRelation {
        id: String,
    },
    AddReference {
        citing_id: String,
        cited_id: Option<String>,
        text: Option<String>,
    },
    UpdateReference {
        id: String,
        cited_id: Option<String>,
        text: Option<String>,
    },
    RemoveReference {
        id: String,
    },
    PasteBibliography {
        citing_id: String,
        text: String,
    },
    ReorderBibliography {
        work_id: String,
        reference_ids: Vec<String>,
    },

    /// Replaces the MARC record of an edition or an authority record by a text in MarcEdit's form.
    UpdateMarcRecord {
        id: String,
        version: String,
        text: String,
    },

    AcceptProposals(Acceptance),
    RejectProposals {
        ids: Vec<String>,
    },

    Undo {
        change_id: String,
    },
}

impl Session<'_> {
    /// Runs a command as one change. The outcome's value is the entities that the command made or left standing.
    ///
    /// The future is boxed so that it is compiled here, and not in the crate that awaits it.
    pub fn execute(&self, command: Command) -> BoxFuture<'_, Result<Outcome<Vec<Id>>>> {
        Box::pin(self.run(async move |edit| command.apply(edit).await))
    }
}

impl Command {
    /// Records the command's decisions. Most commands return one entity or none.
    async fn apply(self, edit: &mut Edit<'_>) -> Result<Vec<Id>> {
        let entity = match self {
            Self::CreateWork { work, hub_id } => Some(create_work(edit, &work, hub_id).await?),
            Self::EnterWork { work, hub_id, edition, version_of_id } => {
                let work = create_work(edit, &work, hub_id).await?;
                Box::pin(complete_work(edit, work, edition, version_of_id)).await?;
                Some(work)
            }
            Self::UpdateWork(target, work) => Some(update_work(edit, &target, &work).await?),
            Self::DeleteWork(target) => {
                let work = target.find(edit, Kind::Work).await?;
                edit.delete_work(work).await?;
                None
            }
            Self::MergeWorks(merge) => Some(edit.merge_works(&merge.sources(), &merge.survivor()).await?),
            Self::SplitWork { instance_ids, same_hub } => {
                let into = if same_hub { SplitInto::SameFamily } else { SplitInto::OwnFamily };
                Some(edit.split_work(&all_given(&instance_ids, "instanceIds"), into).await?)
            }
            Self::MoveWork { work_id, to_id } => {
                let to = to_id.map(|id| given(&id, "toId"));
                Some(edit.move_work(&given(&work_id, "workId"), to.as_ref()).await?)
            }
            Self::DistinguishWorks { ids } => {
                edit.distinguish(&all_given(&ids, "ids")).await?;
                None
            }

            Self::CreateInstance { work_id, based_on_id, edition } => {
                Some(create_instance(edit, &work_id, based_on_id, &edition).await?)
            }
            Self::UpdateInstance(target, edition) => Some(update_instance(edit, &target, &edition).await?),
            Self::DeleteInstance(target) => {
                let instance = target.find(edit, Kind::Instance).await?;
                edit.delete_instance(instance).await?;
                None
            }
            Self::MergeInstances(merge) => Some(edit.merge_instances(&merge.sources(), &merge.survivor()).await?),
            Self::SplitInstance { id, duplicate_id } => {
                Some(edit.split_instance(&given(&id, "id"), &given(&duplicate_id, "duplicateId")).await?)
            }
            Self::MoveInstance { instance_id, to_work_id } => {
                let to = to_work_id.map(|id| given(&id, "toWorkId"));
                Some(edit.move_instance(&given(&instance_id, "instanceId"), to.as_ref()).await?)
            }
            Self::CreateBriefRecord(brief) => {
                Some(create_brief_record(edit, &brief).await.map_err(BriefInput::rename_refused_field)?)
            }
            Self::SuppressInstances { ids } => return edit.suppress(&all_given(&ids, "ids")).await,
            Self::UnsuppressInstances { ids } => return edit.unsuppress(&all_given(&ids, "ids")).await,

            Self::CreateHub { title, work_ids } => {
                let title = title.as_deref().map(plain_title).transpose()?;
                Some(edit.create_hub(title, &all_given(&work_ids, "workIds")).await?)
            }
            Self::UpdateHub { target, title } => {
                let hub = target.find(edit, Kind::Hub).await?;
                edit.rename_hub(hub, plain_title(&title)?).await?;
                Some(hub)
            }
            Self::DeleteHub(target) => {
                let hub = target.find(edit, Kind::Hub).await?;
                edit.delete_hub(hub).await?;
                None
            }
            Self::MergeHubs(merge) => Some(edit.merge_hubs(&merge.sources(), &merge.survivor()).await?),

            Self::CreateAgent { name, kind, details } => {
                let heading = agent_heading(&name, kind.unwrap_or(AgentKind::Person), "name")?;
                Some(edit.create_named(heading, details.to_patch()?).await?)
            }
            Self::UpdateAgent { target, name, kind, details } => {
                Some(update_agent(edit, &target, name, kind, &details).await?)
            }
            Self::DeleteAgent(target) => {
                let agent = target.find(edit, Kind::Agent).await?;
                edit.delete_named(agent)?;
                None
            }
            Self::MergeAgents(merge) => Some(edit.merge_named(Kind::Agent, &merge.sources(), &merge.survivor()).await?),
            Self::SplitAgent { id, forms } => Some(split_heading(edit, Kind::Agent, &id, &forms).await?),
            Self::SplitNamesake { id, work_ids, name } => Some(split_namesake(edit, &id, &work_ids, name).await?),

            Self::CreateSubject { label, kind, details } => {
                let kind = HeadingKind::Subject(kind.unwrap_or(SubjectKind::Topic));
                let heading = subdivided_heading(&label, kind, "label")?;
                Some(edit.create_named(heading, details.to_patch()?).await?)
            }
            Self::UpdateSubject { target, label, kind, details } => {
                Some(update_subject(edit, &target, label, kind, &details).await?)
            }
            Self::DeleteSubject(target) => {
                let subject = target.find(edit, Kind::Subject).await?;
                edit.delete_named(subject)?;
                None
            }
            Self::MergeSubjects(merge) => {
                Some(edit.merge_named(Kind::Subject, &merge.sources(), &merge.survivor()).await?)
            }
            Self::SplitSubject { id, forms } => Some(split_heading(edit, Kind::Subject, &id, &forms).await?),

            Self::LinkAuthority { id, uri } => Some(edit.link_authority(&given(&id, "id"), &uri).await?),
            Self::RejectAuthorities { id, uris } => Some(edit.reject_authorities(&given(&id, "id"), &uris).await?),

            Self::AddRelation { from_id, kind, to_id, enumeration } => {
                let enumeration = optional_text(enumeration.as_deref(), "enumeration")?;
                Some(edit.add_relation(&given(&from_id, "fromId"), kind, &given(&to_id, "toId"), enumeration).await?)
            }
            Self::RemoveRelation { id } => {
                edit.remove_relation(&given(&id, "id")).await?;
                None
            }
            Self::AddReference { citing_id, cited_id, text } => {
                let cited = cited_id.map(|id| given(&id, "citedId"));
                let text = optional_text(text.as_deref(), "text")?;
                Some(edit.add_reference(&given(&citing_id, "citingId"), cited.as_ref(), text).await?)
            }
            Self::UpdateReference { id, cited_id, text } => Some(update_reference(edit, &id, cited_id, text).await?),
            Self::RemoveReference { id } => {
                edit.remove_reference(&given(&id, "id")).await?;
                None
            }
            Self::PasteBibliography { citing_id, text } => return paste_bibliography(edit, &citing_id, &text).await,
            Self::ReorderBibliography { work_id, reference_ids } => {
                let references = all_given(&reference_ids, "referenceIds");
                Some(edit.reorder_references(&given(&work_id, "workId"), &references).await?)
            }

            Self::UpdateMarcRecord { id, version, text } => {
                Some(edit.update_marc_record(&given(&id, "id"), &version, &text).await?)
            }

            Self::AcceptProposals(acceptance) => {
                edit.accept_proposals(&acceptance).await?;
                None
            }
            Self::RejectProposals { ids } => {
                edit.reject_proposals(&ids).await?;
                None
            }

            Self::Undo { change_id } => {
                edit.undo(&given(&change_id, "changeId")).await?;
                None
            }
        };
        Ok(Vec::from_iter(entity))
    }
}

impl Target {
    async fn find(&self, edit: &mut Edit<'_>, kind: Kind) -> Result<Id> {
        edit.target(&given(&self.id, "id"), &[kind], self.version.as_deref()).await
    }
}

impl Merge {
    fn sources(&self) -> Vec<GivenId> {
        all_given(&self.ids, "ids")
    }

    fn survivor(&self) -> GivenId {
        given(&self.into_id, "intoId")
    }
}

fn all_given(ids: &[String], field: &'static str) -> Vec<GivenId> {
    ids.iter().map(|id| given(id, field)).collect()
}

async fn create_work(edit: &mut Edit<'_>, input: &WorkInput, hub_id: Option<String>) -> Result<Id> {
    let hub = hub_id.map(|id| given(&id, "hubId"));
    let work = edit.create_work(input.to_patch()?.values, hub.as_ref()).await?;
    set_candidate_number(edit, work, input)?;
    Ok(work)
}

/// Gives a work that this change has created its edition and its family.
async fn complete_work(
    edit: &mut Edit<'_>,
    work: Id,
    edition: Option<EditionInput>,
    version_of_id: Option<String>,
) -> Result<()> {
    let summary = edit.summary.clone();
    let work_id = work.to_string();
    if let Some(edition) = edition {
        edit.apply().await?;
        create_instance(edit, &work_id, None, &edition).await.map_err(within_edition)?;
    }
    if let Some(original) = version_of_id {
        edit.apply().await?;
        edit.move_work(&given(&work_id, "id"), Some(&given(&original, "versionOfId"))).await?;
    }
    edit.summary = summary;
    Ok(())
}

/// Makes a refusal's path start at the field `edition`.
fn within_edition(error: Error) -> Error {
    let Error::Refused(mut refusal) = error else { return error };
    if let Some(field) = refusal.field.replace("edition") {
        refusal.within.insert(0, field.into());
    }
    Error::Refused(refusal)
}

async fn update_work(edit: &mut Edit<'_>, target: &Target, input: &WorkInput) -> Result<Id> {
    let work = target.find(edit, Kind::Work).await?;
    edit.update_work(work, input.to_patch()?).await?;
    set_candidate_number(edit, work, input)?;
    Ok(work)
}

fn set_candidate_number(edit: &mut Edit<'_>, work: Id, input: &WorkInput) -> Result<()> {
    if let Some(number) = &input.candidate_number {
        edit.set_candidate_number(work, optional_text(number.as_deref(), "candidateNumber")?);
    }
    Ok(())
}

async fn create_instance(
    edit: &mut Edit<'_>,
    work_id: &str,
    based_on_id: Option<String>,
    input: &EditionInput,
) -> Result<Id> {
    let work = edit.target(&given(work_id, "workId"), &[Kind::Work], None).await?;
    let based_on = based_on_id.map(|id| given(&id, "basedOnId"));
    // The work's own main entry comes before these.
    let contributions = read_contributions(input.contributions.as_deref().unwrap_or_default(), DefaultPrimary::Nobody)?;
    edit.create_instance(work, based_on.as_ref(), input.to_patch()?, contributions).await
}

async fn update_instance(edit: &mut Edit<'_>, target: &Target, input: &EditionInput) -> Result<Id> {
    let instance = target.find(edit, Kind::Instance).await?;
    let contributions = match &input.contributions {
        Some(contributions) => Some(read_contributions(contributions, DefaultPrimary::First)?),
        None => None,
    };
    let patch = input.to_patch_over(&edit.document::<Instance>(instance)?.description)?;
    edit.update_instance(instance, patch, contributions).await?;
    Ok(instance)
}

async fn create_brief_record(edit: &mut Edit<'_>, input: &BriefInput) -> Result<Id> {
    let work = input.work().to_patch()?;
    let edition = input.edition().to_patch()?;
    edit.create_brief(work.values, edition.values).await
}

async fn update_agent(
    edit: &mut Edit<'_>,
    target: &Target,
    name: Option<String>,
    kind: Option<AgentKind>,
    details: &AgentDetailsInput,
) -> Result<Id> {
    let agent = target.find(edit, Kind::Agent).await?;
    let old = edit.heading(agent)?;
    let heading = match old.kind {
        HeadingKind::Agent(old_kind) if name.is_some() || kind.is_some() => {
            Some(agent_heading(&name.unwrap_or(old.label), kind.unwrap_or(old_kind), "name")?)
        }
        _ => None,
    };
    edit.update_named(agent, heading, details.to_patch()?).await?;
    Ok(agent)
}

async fn update_subject(
    edit: &mut Edit<'_>,
    target: &Target,
    label: Option<String>,
    kind: Option<SubjectKind>,
    details: &SubjectDetailsInput,
) -> Result<Id> {
    let subject = target.find(edit, Kind::Subject).await?;
    let old = edit.heading(subject)?;
    let heading = if label.is_some() || kind.is_some() {
        let label = label.unwrap_or_else(|| old.full_label());
        Some(subdivided_heading(&label, kind.map_or(old.kind, HeadingKind::Subject), "label")?)
    } else {
        None
    };
    edit.update_named(subject, heading, details.to_patch()?).await?;
    Ok(subject)
}

async fn split_heading(edit: &mut Edit<'_>, kind: Kind, id: &str, forms: &[String]) -> Result<Id> {
    let heading = edit.target(&given(id, "id"), &[kind], None).await?;
    edit.split_named(heading, forms).await
}

async fn split_namesake(edit: &mut Edit<'_>, id: &str, work_ids: &[String], name: Option<String>) -> Result<Id> {
    let agent = edit.target(&given(id, "id"), &[Kind::Agent], None).await?;
    if work_ids.is_empty() {
        return refuse(Code::Invalid, "workIds", "Choose the works that are the namesake's.");
    }
    let kind = if let HeadingKind::Agent(kind) = edit.heading(agent)?.kind { kind } else { AgentKind::Person };
    let name = optional_text(name.as_deref(), "name")?.map(|name| agent_heading(&name, kind, "name")).transpose()?;
    edit.split_namesake(agent, &all_given(work_ids, "workIds"), name).await
}

async fn update_reference(edit: &mut Edit<'_>, id: &str, cited_id: Option<String>, text: Option<String>) -> Result<Id> {
    let reference = given(id, "id");
    let cited = cited_id.map(|id| given(&id, "citedId"));
    if let Some(text) = text {
        let corrected = edit.correct_reference(&reference, &required_text(&text, "text")?).await?;
        if cited.is_none() {
            return Ok(corrected);
        }
    }
    edit.link_reference(&reference, cited.as_ref()).await
}

async fn paste_bibliography(edit: &mut Edit<'_>, citing_id: &str, text: &str) -> Result<Vec<Id>> {
    // The page keeps its first line's indent, and the control characters of a PDF, which the splitter deals with.
    required_text(&text.replace(char::is_control, " "), "text")?;
    edit.paste_bibliography(&given(citing_id, "citingId"), &nfc(text)).await
}
