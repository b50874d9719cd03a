//! Editions.

use async_graphql::{Context, ID, MergedObject, Object};
use stemma_model::codes::CodeList;
use stemma_model::entity;
use stemma_model::id::Kind;

use super::details::{ExtraLanguage, Note, OnlineLink, OriginalScript, Publication, SeriesPlace};
use super::node::Identity;
use super::source_record::SourceRecord;
use super::values::{Contribution, Identifier, Term, Title, YearRange};
use super::{Reference, Work, links};
use crate::cataloging::{Evidence, Tracked, covers};
use crate::circulation::InstanceStock;
use crate::connection::{Connection, Paging};
use crate::context::{FromEntity, Loaded, RequestContext};
use crate::error::Result;
use crate::exchange::InstanceCitations;
use crate::loaders::Found;

/// One published edition in one format: a FRBR manifestation.
#[derive(MergedObject)]
pub struct Instance(Identity, InstanceFields, Tracked, InstanceCitations, InstanceStock);

impl FromEntity for Instance {
    fn from_entity(found: Found) -> Option<Self> {
        let instance = Loaded::<entity::Instance>::of_kind(Kind::Instance, &found)?;
        Some(Self(
            Identity(found.clone()),
            InstanceFields(instance.clone()),
            Tracked(found),
            InstanceCitations(instance.clone()),
            InstanceStock(instance),
        ))
    }
}

impl Instance {
    /// The `Node` interface needs this, and a merged object does not inherit it.
    pub async fn id(&self, ctx: &Context<'_>) -> async_graphql::Result<ID> {
        self.0.id(ctx).await
    }
}

pub struct InstanceFields(Loaded<entity::Instance>);

#[Object]
impl InstanceFields {
    /// The main title and part for display, as this edition gives them.
    async fn title(&self) -> String {
        self.0.description.titles.first().map(|title| title.display()).unwrap_or_default()
    }

    /// The title proper first, then its other forms and scripts.
    async fn titles(&self) -> Vec<Title<'_>> {
        self.0.description.titles.iter().map(Title).collect()
    }

    /// The text or recording that this is an edition of.
    async fn work(&self, ctx: &Context<'_>) -> Result<Work> {
        RequestContext::of(ctx).required(self.0.work).await
    }

    /// The contributors that this edition names, in the order of the source.
    async fn contributions(&self) -> Vec<Contribution<'_>> {
        self.0.contributions.iter().map(Contribution).collect()
    }

    /// Who made the edition, in the title page's words.
    async fn responsibility_statement(&self) -> Option<&str> {
        self.0.description.responsibility.as_deref()
    }

    /// The edition statement, such as `2nd ed.`
    async fn edition_statement(&self) -> Option<&str> {
        self.0.description.edition_statement.as_deref()
    }

    /// The number of a corrected printing or release.
    async fn revision(&self) -> Option<u32> {
        self.0.description.revision
    }

    /// Who published the edition, where and when. For something unpublished, this is its production.
    async fn publication(&self) -> Option<Publication<'_>> {
        self.0.description.publication().map(Publication)
    }

    /// Every statement of publication, production, distribution or manufacture.
    async fn provisions(&self) -> Vec<Publication<'_>> {
        self.0.description.provisions.iter().map(Publication).collect()
    }

    /// The date of the copyright notice.
    async fn copyright_date(&self) -> Option<YearRange<'_>> {
        self.0.description.copyright_date.as_ref().map(YearRange)
    }

    /// The year of publication, or else of the best date that the edition has. It is null if only a decade or a
    /// century is known, which `publication.date` then gives.
    async fn year(&self) -> Option<i32> {
        self.0.description.year()
    }

    /// The edition's standard numbers.
    async fn identifiers(&self) -> Vec<Identifier> {
        self.0.description.identifiers.iter().map(Identifier::from).collect()
    }

    /// What a reader would call the edition, the most specific first: `book`, `ebook`, `journal`, `article`, `thesis`,
    /// `audiobook`, `video`, `music`, `score`, `map`, `image`, `software`, `dataset`, `website`, `manuscript`,
    /// `microform` or `object`.
    async fn formats(&self) -> Vec<Term> {
        self.0.description.formats.iter().copied().map(Term::from).collect()
    }

    /// RDA media types: the kind of device that the edition needs.
    async fn media_types(&self) -> Vec<Term> {
        Term::listed(CodeList::Media, &self.0.description.media_types)
    }

    /// RDA carrier types, such as a volume or an audio disc.
    async fn carrier_types(&self) -> Vec<Term> {
        Term::listed(CodeList::Carrier, &self.0.description.carrier_types)
    }

    /// The extent, such as `xii, 435 pages`.
    async fn extent(&self) -> Option<&str> {
        self.0.description.extent.as_deref()
    }

    /// The number of pages, where the extent gives one.
    async fn page_count(&self) -> Option<i32> {
        self.0.description.page_count.and_then(|pages| pages.try_into().ok())
    }

    /// Other physical details, such as `illustrations, maps`.
    async fn physical_details(&self) -> Option<&str> {
        self.0.description.physical_details.as_deref()
    }

    /// The dimensions, such as `20 cm`.
    async fn dimensions(&self) -> Option<&str> {
        self.0.description.dimensions.as_deref()
    }

    /// How often a serial appears.
    async fn frequency(&self) -> Option<&str> {
        self.0.description.frequency.as_deref()
    }

    /// Languages that this edition has and its work does not, such as those of its subtitles.
    async fn extra_languages(&self) -> Vec<ExtraLanguage> {
        self.0.description.extra_languages.iter().map(ExtraLanguage::from).collect()
    }

    /// The series that the edition belongs to.
    async fn series(&self) -> Vec<SeriesPlace<'_>> {
        self.0.series.iter().map(SeriesPlace).collect()
    }

    /// The series, in the edition's own words.
    async fn series_statements(&self) -> &[String] {
        &self.0.description.series_statements
    }

    /// The edition's chapters, tracks or parts, in order.
    async fn contents(&self) -> &[String] {
        &self.0.description.contents
    }

    /// The catalogers' notes, in the order of the source.
    async fn notes(&self) -> Vec<Note> {
        self.0.description.notes.iter().map(Note::from).collect()
    }

    /// The address of a picture of the cover: the one that was uploaded, or else one that the record links to, or else
    /// one from `library.coverUrlPattern`. Another site may turn out to have no picture there. It also sees who loads
    /// one, so the web app does that only for the pattern's host and `library.coverHosts`, which come first.
    async fn cover_url(&self, ctx: &Context<'_>) -> Result<Option<String>> {
        covers::of_editions(RequestContext::of(ctx), std::slice::from_ref(&self.0)).await
    }

    /// Whether `coverUrl` is that of a picture that was uploaded here.
    async fn has_uploaded_cover(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(covers::latest_upload(RequestContext::of(ctx), std::slice::from_ref(&self.0)).await?.is_some())
    }

    /// Links to online copies of the edition, and to pages about it.
    async fn online_links(&self) -> Vec<OnlineLink> {
        self.0.description.online_links().map(|link| OnlineLink::from(&link)).collect()
    }

    /// The edition's statements in their original script, where its other fields are romanized.
    async fn original_script(&self) -> Vec<OriginalScript> {
        self.0.description.other_scripts.iter().map(OriginalScript::from).collect()
    }

    /// This edition's own bibliography, in order.
    async fn references(&self, ctx: &Context<'_>) -> Result<Connection<Reference>> {
        let paging = Paging::of(ctx)?;
        let ids = links::references(RequestContext::of(ctx), self.0.id).await?;
        Connection::from_ids(&ids, &paging)
    }

    /// Why the edition is in its work and hub. Empty if it is alone there.
    async fn evidence(&self) -> Vec<Evidence> {
        self.0.evidence.iter().copied().map(Evidence).collect()
    }

    /// The imported records that this edition was made from.
    async fn source_records(&self) -> Vec<SourceRecord<'_>> {
        self.0.records.iter().map(|label| SourceRecord { instance: self.0.id, label }).collect()
    }
}
