//! Outside sources and their records.

use async_graphql::{Context, Enum, Object, SimpleObject};
use stemma_cataloging::outside::identities;
use stemma_model::entity::Named;
use stemma_model::outside;

use crate::context::{Loaded, RequestContext};
use crate::error::Result;
use crate::types::Subject;

/// A service outside the library that gives references or authority records.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "outside::OutsideSource")]
pub enum OutsideSource {
    /// Crossref, which has the reference lists that publishers deposit.
    Crossref,
    /// OpenCitations, an index of citations.
    OpenCitations,
    /// OpenAlex, an index of scholarly works.
    OpenAlex,
    /// The Library of Congress's names and subject headings.
    Loc,
    /// Wikidata.
    Wikidata,
}

/// Why an outside record is taken to be that of an agent or subject.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "outside::Basis")]
pub enum IdentityBasis {
    /// A cataloger linked them.
    Cataloger,
    /// The record has a URI that the agent or subject already had.
    Identifier,
    /// They have the same name and year of birth.
    Dates,
    /// They have the same name, and the record cites a title that the catalog has under that name.
    Title,
    /// The record establishes a subject heading that was taken from its vocabulary.
    Heading,
    /// The record may fit, and waits for a cataloger's decision.
    Name,
}

/// An outside record that is, or may be, that of an agent or subject.
#[derive(SimpleObject)]
pub struct OutsideIdentity {
    /// What the source says.
    record: OutsideRecord,
    /// Why the record is linked.
    basis: IdentityBasis,
}

impl From<outside::OutsideIdentity> for OutsideIdentity {
    fn from(identity: outside::OutsideIdentity) -> Self {
        Self { record: OutsideRecord(identity.record), basis: identity.basis.into() }
    }
}

pub struct OutsideRecord(pub outside::OutsideRecord);

/// What an outside source says of an agent or subject.
#[Object]
impl OutsideRecord {
    /// The record's URI.
    async fn uri(&self) -> &str {
        &self.0.uri
    }

    /// The source that has the record. Null if a cataloger gave a URI in another file.
    async fn source(&self) -> Option<OutsideSource> {
        self.0.source().map(Into::into)
    }

    /// The source's preferred name. Null until the record has been fetched.
    async fn label(&self) -> Option<&str> {
        Some(self.0.label.as_str()).filter(|label| !label.is_empty())
    }

    /// The other names that the source gives. A search finds them too.
    async fn variants(&self) -> &[String] {
        &self.0.variants
    }

    /// The years of a person's life, such as `1775-1817`.
    async fn dates(&self) -> Option<&str> {
        self.0.dates.as_deref()
    }

    /// Who or what it is, in a few words.
    async fn description(&self) -> Option<&str> {
        self.0.description.as_deref()
    }

    /// The broader terms in the source's vocabulary.
    async fn broader(&self) -> Vec<OutsideTerm> {
        self.0.broader.iter().cloned().map(OutsideTerm).collect()
    }

    /// The URIs of the same agent or subject in other files, such as VIAF, ISNI and ORCID.
    async fn identifiers(&self) -> &[String] {
        &self.0.identifiers
    }
}

pub struct OutsideTerm(outside::OutsideTerm);

/// A term in an outside vocabulary.
#[Object]
impl OutsideTerm {
    /// The term's URI.
    async fn uri(&self) -> &str {
        &self.0.uri
    }

    /// The term's words.
    async fn label(&self) -> &str {
        &self.0.label
    }

    /// The catalog's subject that is linked to the term, if there is one.
    async fn subject(&self, ctx: &Context<'_>) -> Result<Option<Subject>> {
        let request = RequestContext::of(ctx);
        request.spend(1)?;
        let ids = identities::matched_with(request.db(), &self.0.uri).await?;
        let matched: Vec<Loaded<Named>> = request.peek(&ids).await?;
        let is_linked = |named: &&Loaded<Named>| named.outside.iter().any(|it| it.record.uri == self.0.uri);
        let linked = matched.iter().filter(is_linked).map(|named| named.id).max();
        request.one(linked).await
    }
}

/// The fields that agents and subjects share.
pub struct OutsideLinks(pub Loaded<Named>);

#[Object]
impl OutsideLinks {
    /// The outside records that it is linked to, with what each says.
    async fn outside_identities(&self) -> Vec<OutsideIdentity> {
        self.0.outside.iter().cloned().map(OutsideIdentity::from).collect()
    }
}
