//! Editions.

use async_graphql::{Context, Object};

use super::details::{ExtraLanguage, Note, OnlineLink, OriginalScript, Publication, SeriesPlace};
use super::node::Identity;
use super::source_record::SourceRecord;
use super::values::{Contribution, Identifier, Term, Title, YearRange};
use super::{Reference, Work, entity_type, links};
use crate::cataloging::{Evidence, Tracked};
use crate::circulation::InstanceStock;
use crate::connection::{Connection, Paging};
use crate::context::{Loaded, RequestContext};
use crate::error::Result;
use crate::exchange::InstanceCitations;
use stemma_model::codes::CodeList;
use stemma_model::entity;
use stemma_model::id::Kind;

entity_type! {
    /// One published edition in one format: a FRBR manifestation.
    Instance: Kind::Instance => Identity, InstanceFields, Tracked, InstanceCitations, InstanceStock
}

pub struct InstanceFields(Loaded<entity::Instance>);

#[Object]
impl InstanceFields {
    /// For display: main title and part, as this edition gives them.
    async fn title(&self) -> String {
        self.0.description.titles.first().map(|title| title.display()).unwrap_or_default()
    }

    /// The title proper first, then its other forms and scripts.
    async fn titles(&self) -> Vec<Title<'_>> {
        self.0.description.titles.iter().map(Title).collect()
    }

    /// The text or recording that it is an edition of.
    async fn work(&self, context: &Context<'_>) -> Result<Work> {
        RequestContext::of(context).required(self.0.work).await
    }

    /// The contributors that this edition names, in the order of the source.
    async fn contributions(&self) -> Vec<Contribution<'_>> {
        self.0.contributions.iter().map(Contribution).collect()
    }

    /// Who made it, in the title page's words.
    async fn responsibility_statement(&self) -> Option<&str> {
        self.0.description.responsibility.as_deref()
    }

    /// Such as `2nd ed.`
    async fn edition_statement(&self) -> Option<&str> {
        self.0.description.edition_statement.as_deref()
    }

    /// The number of a corrected printing or release.
    async fn revision(&self) -> Option<u32> {
        self.0.description.revision
    }

    /// Who published it, where and when. For something unpublished, its production.
    async fn publication(&self) -> Option<Publication<'_>> {
        self.0.description.publication().map(Publication)
    }

    /// Every statement of publication, production, distribution or manufacture.
    async fn provisions(&self) -> Vec<Publication<'_>> {
        self.0.description.provisions.iter().map(Publication).collect()
    }

    /// The date of its copyright notice.
    async fn copyright_date(&self) -> Option<YearRange<'_>> {
        self.0.description.copyright_date.as_ref().map(YearRange)
    }

    /// The year that it is sorted and filtered by: that of publication, or else the best date that it has.
    async fn year(&self) -> Option<i32> {
        self.0.description.year()
    }

    /// Its standard numbers.
    async fn identifiers(&self) -> Vec<Identifier> {
        self.0.description.identifiers.iter().map(Identifier::from).collect()
    }

    /// What a reader would call it, the most telling first: `book`, `ebook`, `journal`, `article`, `thesis`,
    /// `audiobook`, `video`, `music`, `score`, `map`, `image`, `software`, `dataset`, `website`, `manuscript`,
    /// `microform` or `object`.
    async fn formats(&self) -> Vec<Term> {
        self.0.description.formats.iter().copied().map(Term::from).collect()
    }

    /// RDA media types: the kind of device that it needs.
    async fn media_types(&self) -> Vec<Term> {
        Term::listed(CodeList::Media, &self.0.description.media_types)
    }

    /// RDA carrier types, such as a volume or an audio disc.
    async fn carrier_types(&self) -> Vec<Term> {
        Term::listed(CodeList::Carrier, &self.0.description.carrier_types)
    }

    /// Such as `xii, 435 pages`.
    async fn extent(&self) -> Option<&str> {
        self.0.description.extent.as_deref()
    }

    /// The number of pages, where the extent gives one.
    async fn page_count(&self) -> Option<i32> {
        self.0.description.page_count.and_then(|pages| pages.try_into().ok())
    }

    /// Such as `illustrations, maps`.
    async fn physical_details(&self) -> Option<&str> {
        self.0.description.physical_details.as_deref()
    }

    /// Such as `20 cm`.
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

    /// The series that it belongs to.
    async fn series(&self) -> Vec<SeriesPlace<'_>> {
        self.0.series.iter().map(SeriesPlace).collect()
    }

    /// Its series in the edition's own words.
    async fn series_statements(&self) -> &[String] {
        &self.0.description.series_statements
    }

    /// Its chapters, tracks or parts, in order.
    async fn contents(&self) -> &[String] {
        &self.0.description.contents
    }

    /// The catalogers' notes, in the order of the source.
    async fn notes(&self) -> Vec<Note> {
        self.0.description.notes.iter().map(Note::from).collect()
    }

    /// Online copies of it, and pages about it.
    async fn online_links(&self) -> Vec<OnlineLink> {
        self.0.description.online.iter().map(OnlineLink::from).collect()
    }

    /// Its statements in their original script, where the fields above are romanized.
    async fn original_script(&self) -> Vec<OriginalScript> {
        self.0.description.other_scripts.iter().map(OriginalScript::from).collect()
    }

    /// This edition's own bibliography, in order.
    async fn references(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Connection<Reference>> {
        Paging::new(first, after)?.of(&links::references(RequestContext::of(context), self.0.id).await?)
    }

    /// Why it is in its work and hub. Empty if it is alone there.
    async fn evidence(&self) -> Vec<Evidence> {
        self.0.evidence.iter().copied().map(Evidence).collect()
    }

    /// The imported records that this edition was made from.
    async fn source_records(&self) -> Vec<SourceRecord<'_>> {
        self.0.records.iter().map(|label| SourceRecord { instance: self.0.id, label }).collect()
    }
}
