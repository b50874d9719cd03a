//! The list of partners.

use async_graphql::{Context, ID, InputObject, Object, SimpleObject};
use stemma_exchange::partners::tables::{self, Dialect};
use stemma_model::id::Id;

use crate::access::{Access, access};
use crate::circulation::Patron;
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::Result;
use crate::records::FromRow;
use crate::scalars::GraphqlValue;
use crate::views::View;

#[derive(Default)]
pub struct DirectoryQuery;

#[Object]
impl DirectoryQuery {
    /// The other libraries that can be searched or borrowed from, in the order of their names. Staff see every partner.
    async fn partner_libraries(&self, ctx: &Context<'_>) -> Result<Connection<PartnerLibrary>> {
        let role = RequestContext::of(ctx).actor().ok().map(|actor| actor.role);
        Connection::from_rows(ctx, tables::Partner::list_visible(role))
    }

    /// Every partner with its settings, in the order of their names.
    #[graphql(directive = access::apply(Access::Admin))]
    async fn partners(&self, ctx: &Context<'_>) -> Option<Result<Connection<Partner>>> {
        let page = async { Connection::from_rows(ctx, tables::Partner::list_all()).map(Some) };
        Access::Admin.guard(RequestContext::of(ctx), page).await
    }
}

#[derive(Clone)]
pub struct PartnerLibrary(pub tables::Partner);

impl From<tables::Partner> for PartnerLibrary {
    fn from(row: tables::Partner) -> Self {
        Self(row)
    }
}

impl FromRow for PartnerLibrary {
    type Row = tables::Partner;
}

impl PartnerLibrary {
    /// Finds one of those that `partnerLibraries` lists for the caller.
    pub async fn find(request: &RequestContext, id: Id) -> Result<Option<Self>> {
        let library: Option<Self> = request.live(id).await?;
        Ok(library.filter(|it| request.is_staff() || it.0.is_searched || it.0.lends))
    }
}

/// A partner library, as anyone may see it.
#[Object]
impl PartnerLibrary {
    /// The partner's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The name that this library gives the partner.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// Whether anyone's search can include the partner.
    async fn is_searched(&self) -> bool {
        self.0.is_searched
    }

    /// Whether catalogers may import the partner's records.
    async fn supplies_records(&self) -> bool {
        self.0.supplies_records
    }

    /// Whether this library's patrons may request the partner's titles.
    async fn lends(&self) -> bool {
        self.0.lends
    }

    /// Whether the partner may request this library's titles.
    async fn borrows(&self) -> bool {
        self.0.borrows
    }
}

#[derive(Clone)]
pub struct Partner(pub tables::Partner);

impl From<tables::Partner> for Partner {
    fn from(row: tables::Partner) -> Self {
        Self(row)
    }
}

impl FromRow for Partner {
    type Row = tables::Partner;
}

/// A partner library with its addresses and settings, which only admins may see.
#[Object]
impl Partner {
    /// The id of the partner's settings. Any input that takes a partner's id takes this too.
    pub async fn id(&self) -> ID {
        View::PartnerSettings.id(&self.0.id)
    }

    /// The id of the same partner as a `PartnerLibrary`.
    async fn library_id(&self) -> ID {
        self.0.id.into()
    }

    /// The name that this library gives the partner. No two partners have the same name.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// The source that the partner's records are imported under.
    async fn source(&self) -> &str {
        &self.0.source
    }

    /// The address of the partner's SRU server.
    async fn sru_url(&self) -> &str {
        &self.0.sru_url
    }

    /// The version that the SRU server speaks, and its names for MARCXML and for indexes.
    async fn dialect(&self) -> SruDialect {
        self.0.dialect.to_graphql()
    }

    /// The address of the partner's OAI-PMH server, which `stemma harvest` reads.
    async fn oai_url(&self) -> Option<&str> {
        self.0.oai_url.as_deref()
    }

    /// The address of the partner's `/interloans` endpoint, if it runs Stemma.
    async fn interloan_url(&self) -> Option<&str> {
        self.0.interloan_url.as_deref()
    }

    /// Whether anyone's search can include the partner.
    async fn is_searched(&self) -> bool {
        self.0.is_searched
    }

    /// Whether catalogers may import the partner's records.
    async fn supplies_records(&self) -> bool {
        self.0.supplies_records
    }

    /// Whether this library's patrons may request the partner's titles.
    async fn lends(&self) -> bool {
        self.0.lends
    }

    /// Whether the partner may request this library's titles.
    async fn borrows(&self) -> bool {
        self.0.borrows
    }

    /// The card that copies are lent to when they are shipped to the partner.
    async fn card(&self, ctx: &Context<'_>) -> Result<Option<Patron>> {
        RequestContext::of(ctx).live(self.0.card_id).await
    }

    /// Whether this library has a token for the partner's server. The token itself is never shown.
    async fn has_token_to_send(&self) -> bool {
        self.0.token_to_send.is_some()
    }

    /// Whether the partner has been issued a token for this server.
    async fn has_token_here(&self) -> bool {
        self.0.token_digest.is_some()
    }
}

/// The version that an SRU server speaks, and its names for MARCXML and for indexes. Its `explain` response lists them.
#[derive(Clone, SimpleObject, InputObject)]
#[graphql(input_name = "SruDialectInput")]
pub struct SruDialect {
    /// The version of SRU: 1.1, 1.2 or 2.0.
    #[graphql(default_with = "Dialect::default().version")]
    version: String,
    /// The server's name for the record schema MARCXML.
    #[graphql(default_with = "Dialect::default().schema")]
    schema: String,
    /// The CQL index for words in any field.
    #[graphql(default_with = "Dialect::default().keyword_index")]
    keyword_index: String,
    /// The CQL index for titles.
    #[graphql(default_with = "Dialect::default().title_index")]
    title_index: String,
    /// The CQL index for authors.
    #[graphql(default_with = "Dialect::default().author_index")]
    author_index: String,
    /// The CQL index for ISBNs.
    #[graphql(default_with = "Dialect::default().isbn_index")]
    isbn_index: String,
}

impl GraphqlValue for Dialect {
    type As = SruDialect;

    fn to_graphql(&self) -> SruDialect {
        let Self { version, schema, keyword_index, title_index, author_index, isbn_index } = self.clone();
        SruDialect { version, schema, keyword_index, title_index, author_index, isbn_index }
    }

    fn from_graphql(given: SruDialect) -> Self {
        let SruDialect { version, schema, keyword_index, title_index, author_index, isbn_index } = given;
        Self { version, schema, keyword_index, title_index, author_index, isbn_index }
    }
}
