//! Mutations of relations and bibliographies.

use async_graphql::{Context, ID, InputObject, Object, SimpleObject};
use stemma_cataloging::edit::Command;

use super::inputs::id_texts;
use super::outcome::EditOutcome;
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::types::{Reference, Relation, RelationKind, Work};

/// The two works, and how they are related.
#[derive(InputObject)]
pub struct RelationAddInput {
    /// The id of the work, or of the edition, that the relation starts from.
    from_id: ID,
    /// How the first work is related to the other.
    kind: RelationKind,
    /// The id of the other work, or of one of its editions.
    to_id: ID,
    /// Where the part is in the whole, such as an article's `Vol. 12, no. 3, p. 45-67`.
    enumeration: Option<String>,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `relationAdd`.
#[derive(SimpleObject)]
pub struct RelationAddPayload {
    /// The new relation.
    relation: Option<Relation>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The relation to remove.
#[derive(InputObject)]
pub struct RelationRemoveInput {
    /// The relation's id, from either of its ends.
    id: ID,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `relationRemove`.
#[derive(SimpleObject)]
pub struct RelationRemovePayload {
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The entry to add to a bibliography.
#[derive(InputObject)]
pub struct ReferenceAddInput {
    /// The id of the work, or of the edition, whose bibliography the entry is in.
    citing_id: ID,
    /// The id of the work or edition that is cited.
    cited_id: Option<ID>,
    /// The entry as it is printed.
    text: Option<String>,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `referenceAdd`.
#[derive(SimpleObject)]
pub struct ReferenceAddPayload {
    /// The new entry.
    reference: Option<Reference>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The entry to remove from a bibliography.
#[derive(InputObject)]
pub struct ReferenceRemoveInput {
    /// The entry's id.
    id: ID,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `referenceRemove`.
#[derive(SimpleObject)]
pub struct ReferenceRemovePayload {
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The pasted page, and whose bibliography it is.
#[derive(InputObject)]
pub struct BibliographyPasteInput {
    /// The id of the work, or of the edition, whose bibliography it is.
    citing_id: ID,
    /// A works-cited page of up to 500 entries in any style, with any line breaks.
    text: String,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

// A page may have hundreds of entries, so they are loaded only if they are asked for.
pub struct BibliographyPastePayload(EditOutcome);

/// The result of `bibliographyPaste`.
#[Object]
impl BibliographyPastePayload {
    /// The new entries, in order. Those that the bibliography already had are left out.
    async fn references(&self, ctx: &Context<'_>) -> Result<Vec<Reference>> {
        RequestContext::of(ctx).many(&self.0.entities).await
    }

    #[graphql(flatten)]
    async fn outcome(&self) -> &EditOutcome {
        &self.0
    }
}

/// The entry, and its corrected text or the work that it cites.
#[derive(InputObject)]
pub struct ReferenceUpdateInput {
    /// The entry's id.
    id: ID,
    /// The work or edition that the entry cites. If both this and `text` are left out, the entry cites nothing in the
    /// catalog, whatever its text matches.
    cited_id: Option<ID>,
    /// The corrected text. The entry is matched again, unless a cataloger has set what it cites.
    text: Option<String>,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `referenceUpdate`.
#[derive(SimpleObject)]
pub struct ReferenceUpdatePayload {
    /// The updated entry.
    reference: Option<Reference>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The bibliography, and its new order.
#[derive(InputObject)]
pub struct BibliographyReorderInput {
    /// The citing work.
    work_id: ID,
    /// The entries in their new order. Any that are left out follow in their old order.
    reference_ids: Vec<ID>,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `bibliographyReorder`.
#[derive(SimpleObject)]
pub struct BibliographyReorderPayload {
    /// The citing work.
    work: Option<Work>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

#[derive(Default)]
pub struct LinkMutation;

#[Object]
impl LinkMutation {
    /// Relates two works. The relation shows on both. To put a translation into its original's hub, use `workMove`.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn relation_add(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The two works, and how they are related.")] input: RelationAddInput,
    ) -> Result<RelationAddPayload> {
        let request = RequestContext::of(ctx);
        let command = Command::AddRelation {
            from_id: input.from_id.into(),
            kind: input.kind.into(),
            to_id: input.to_id.into(),
            enumeration: input.enumeration,
        };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(RelationAddPayload { relation: outcome.entity(request).await?, outcome })
    }

    /// Removes a relation from both works, whichever records state it.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn relation_remove(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The relation to remove.")] input: RelationRemoveInput,
    ) -> Result<RelationRemovePayload> {
        let request = RequestContext::of(ctx);
        let command = Command::RemoveRelation { id: input.id.into() };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(RelationRemovePayload { outcome })
    }

    /// Adds an entry to the end of a bibliography. Give `citedId`, `text` or both.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn reference_add(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The entry to add to a bibliography.")] input: ReferenceAddInput,
    ) -> Result<ReferenceAddPayload> {
        let request = RequestContext::of(ctx);
        let command = Command::AddReference {
            citing_id: input.citing_id.into(),
            cited_id: input.cited_id.map(String::from),
            text: input.text,
        };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(ReferenceAddPayload { reference: outcome.entity(request).await?, outcome })
    }

    /// Removes an entry from a bibliography, and no import brings it back.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn reference_remove(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The entry to remove from a bibliography.")] input: ReferenceRemoveInput,
    ) -> Result<ReferenceRemovePayload> {
        let request = RequestContext::of(ctx);
        let command = Command::RemoveReference { id: input.id.into() };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(ReferenceRemovePayload { outcome })
    }

    /// Adds a pasted page's entries to a bibliography. An entry is linked if its work is certain, has `proposals` if
    /// the match is in doubt, and otherwise links itself when its work is added.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn bibliography_paste(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The pasted page, and whose bibliography it is.")] input: BibliographyPasteInput,
    ) -> Result<BibliographyPastePayload> {
        let request = RequestContext::of(ctx);
        let command = Command::PasteBibliography { citing_id: input.citing_id.into(), text: input.text };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(BibliographyPastePayload(outcome))
    }

    /// Corrects an entry's text, or sets the work that it cites, to accept a proposal or mend a wrong match.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn reference_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The entry, and its corrected text or the work that it cites.")] input: ReferenceUpdateInput,
    ) -> Result<ReferenceUpdatePayload> {
        let request = RequestContext::of(ctx);
        let command = Command::UpdateReference {
            id: input.id.into(),
            cited_id: input.cited_id.map(String::from),
            text: input.text,
        };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(ReferenceUpdatePayload { reference: outcome.entity(request).await?, outcome })
    }

    /// Puts a bibliography in order.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn bibliography_reorder(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The bibliography, and its new order.")] input: BibliographyReorderInput,
    ) -> Result<BibliographyReorderPayload> {
        let request = RequestContext::of(ctx);
        let command = Command::ReorderBibliography {
            work_id: input.work_id.into(),
            reference_ids: id_texts(input.reference_ids),
        };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(BibliographyReorderPayload { work: outcome.entity(request).await?, outcome })
    }
}
