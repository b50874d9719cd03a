//! Relations and bibliographies.

use async_graphql::{Context, ID, Object};

use super::inputs::{all_given, given, optional, required};
use super::outcome::{Outcome, mutation_types, run};
use crate::access::{Access, access};
use crate::error::Result;
use crate::types::{Reference, Relation, RelationKind, Work};
use stemma_model::text::nfc;

mutation_types! {
    RelationAddInput {
        /// A work's id, or an edition's.
        from_id: ID,
        /// How it stands to the other.
        kind: RelationKind,
        /// The other work's id, or an edition's.
        to_id: ID,
        /// Where the part stands in the whole, such as an article's `Vol. 12, no. 3, p. 45-67`.
        enumeration: Option<String>,
    } => RelationAddPayload { /** The new relation. */ relation: Relation }
}

mutation_types! {
    RelationRemoveInput {
        /// The relation, from either end.
        id: ID,
    } => RelationRemovePayload
}

mutation_types! {
    ReferenceAddInput {
        /// The id of the work, or of the edition, whose bibliography it is in.
        citing_id: ID,
        /// The id of the work or edition that is cited.
        cited_id: Option<ID>,
        /// The entry as it is printed.
        text: Option<String>,
    } => ReferenceAddPayload { /** The new entry. */ reference: Reference }
}

mutation_types! {
    ReferenceRemoveInput {
        /// The entry.
        id: ID,
    } => ReferenceRemovePayload
}

mutation_types! {
    BibliographyReorderInput {
        /// The citing work.
        work_id: ID,
        /// Its entries, in order. Any that are left out follow as they were.
        reference_ids: Vec<ID>,
    } => BibliographyReorderPayload { /** The citing work. */ work: Work }
}

mutation_types! {
    BibliographyPasteInput {
        /// The id of the work, or of the edition, whose bibliography it is.
        citing_id: ID,
        /// A works-cited page of up to 500 entries in APA, MLA, Chicago or numbered style, with any line breaks.
        text: String,
    } => BibliographyPastePayload [ /** The new entries, in order. */ references: Reference ]
}

mutation_types! {
    ReferenceUpdateInput {
        /// The entry.
        id: ID,
        /// The work or edition that it names. With none, it names nothing in the catalog, whatever its text matches.
        cited_id: Option<ID>,
    } => ReferenceUpdatePayload { /** The entry as it now is. */ reference: Reference }
}

#[derive(Default)]
pub struct LinkMutation;

#[Object]
impl LinkMutation {
    /// Relates two works. It shows on both. To put a translation into its original's hub, use `workMove`.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn relation_add(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: RelationAddInput,
    ) -> Result<RelationAddPayload> {
        run!(context, input, |edit| {
            let enumeration = optional(input.enumeration.as_ref(), "enumeration")?;
            edit.add_relation(
                &given(&input.from_id, "fromId"),
                input.kind.into(),
                &given(&input.to_id, "toId"),
                enumeration,
            )
            .await
            .map(Some)
        })
    }

    /// Removes a relation from both works, whichever records state it.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn relation_remove(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: RelationRemoveInput,
    ) -> Result<RelationRemovePayload> {
        run!(context, input, |edit| edit.remove_relation(&given(&input.id, "id")).await.map(|()| None))
    }

    /// Adds an entry to the end of a bibliography. Give `citedId`, `text` or both.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn reference_add(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: ReferenceAddInput,
    ) -> Result<ReferenceAddPayload> {
        run!(context, input, |edit| {
            let (cited, text) =
                (input.cited_id.as_ref().map(|id| given(id, "citedId")), optional(input.text.as_ref(), "text")?);
            edit.add_reference(&given(&input.citing_id, "citingId"), cited.as_ref(), text).await.map(Some)
        })
    }

    /// Removes an entry from a bibliography, and no import brings it back.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn reference_remove(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: ReferenceRemoveInput,
    ) -> Result<ReferenceRemovePayload> {
        run!(context, input, |edit| edit.remove_reference(&given(&input.id, "id")).await.map(|()| None))
    }

    /// Adds a pasted page's entries to a bibliography. Each is linked if its work is sure, has `proposals` if it is in
    /// doubt, and links itself when its work arrives.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn bibliography_paste(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: BibliographyPasteInput,
    ) -> Result<BibliographyPastePayload> {
        let mut entities = Vec::new();
        let outcome: Result<Outcome> = run!(context, input, |edit| {
            // A PDF leaves a form feed between pages. Trimming would lose a first line's indent.
            let page = input.text.replace('\u{c}', "\n");
            required(&page, "text")?;
            entities = edit.paste_bibliography(&given(&input.citing_id, "citingId"), &nfc(&page)).await?;
            Ok(None)
        });
        Ok(Outcome { entities, ..outcome? }.into())
    }

    /// Says what an entry names: accepts a proposal, or mends a wrong match.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn reference_update(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: ReferenceUpdateInput,
    ) -> Result<ReferenceUpdatePayload> {
        let cited = input.cited_id.as_ref().map(|id| given(id, "citedId"));
        run!(context, input, |edit| edit.link_reference(&given(&input.id, "id"), cited.as_ref()).await.map(Some))
    }

    /// Puts a bibliography in order.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn bibliography_reorder(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: BibliographyReorderInput,
    ) -> Result<BibliographyReorderPayload> {
        let references = all_given(&input.reference_ids, "referenceIds");
        run!(context, input, |edit| edit
            .reorder_references(&given(&input.work_id, "workId"), &references)
            .await
            .map(Some))
    }
}
