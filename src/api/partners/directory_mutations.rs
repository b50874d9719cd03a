//! Adding, changing and deleting partners, and issuing their tokens.

use async_graphql::{Context, ID, InputObject, MaybeUndefined, Object, SimpleObject};
use stemma_exchange::partners::tables;

use super::directory::{Partner, SruDialect};
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::scalars::{ParseId, set_if_given, set_or_clear};

#[derive(Default)]
pub struct DirectoryMutation;

#[Object]
impl DirectoryMutation {
    /// Adds another library to the list of partners. The server calls no addresses but those of its partners.
    #[graphql(directive = access::apply(Access::Admin))]
    async fn partner_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The new partner's name, addresses and settings.")] input: PartnerCreateInput,
    ) -> Result<PartnerCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let (partner, errors) = split_refusals(request.circulation.create(&caller, input.into_row()).await)?;
        Ok(PartnerCreatePayload { partner: partner.map(Partner), errors })
    }

    /// Changes a partner's name, addresses or settings.
    #[graphql(directive = access::apply(Access::Admin))]
    async fn partner_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The partner, and the fields to change.")] input: PartnerUpdateInput,
    ) -> Result<PartnerUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.partner_id.parse_id();
        let outcome = request.circulation.update(&caller, id, "partnerId", |row| input.apply(row)).await;
        let (partner, errors) = split_refusals(outcome)?;
        Ok(PartnerUpdatePayload { partner: partner.map(Partner), errors })
    }

    /// Deletes a partner with its finished interlibrary loans. The records that were imported from it stay.
    #[graphql(directive = access::apply(Access::Admin))]
    async fn partner_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The partner to delete.")] input: PartnerDeleteInput,
    ) -> Result<PartnerDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.partner_id.parse_id();
        let (id, errors) =
            split_refusals(request.circulation.delete::<tables::Partner>(&caller, id, "partnerId").await)?;
        Ok(PartnerDeletePayload { deleted_id: id.map(ID::from), errors })
    }

    /// Issues the token with which a partner's Stemma server sends this one messages about interlibrary loans. The
    /// token allows nothing else, and the partner's earlier token stops working.
    #[graphql(directive = access::apply(Access::Admin))]
    async fn partner_token_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The partner to issue a token to.")] input: PartnerTokenCreateInput,
    ) -> Result<PartnerTokenCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let (token, errors) =
            split_refusals(request.partners.create_token(&caller, input.partner_id.parse_id()).await)?;
        Ok(PartnerTokenCreatePayload { token, errors })
    }
}

/// A new partner's name, addresses and settings.
#[derive(InputObject)]
pub struct PartnerCreateInput {
    /// The name that this library gives the partner. No two partners may have the same name.
    name: String,
    /// The address of the partner's SRU server. Any parameters in it, such as a key, are sent with each search.
    sru_url: String,
    /// The source to import the partner's records under. The default is its name. It cannot be changed later.
    source: Option<String>,
    /// The SRU server's version and its names for MARCXML and for indexes, if they are not the usual ones.
    dialect: Option<SruDialect>,
    /// Whether anyone's search can include the partner.
    #[graphql(default_with = "Some(true)")]
    is_searched: Option<bool>,
    /// Whether catalogers may import the partner's records.
    #[graphql(default_with = "Some(true)")]
    supplies_records: Option<bool>,
    /// Whether this library's patrons may request the partner's titles.
    #[graphql(default_with = "Some(false)")]
    lends: Option<bool>,
    /// Whether the partner may request this library's titles, for which it needs `cardId`.
    #[graphql(default_with = "Some(false)")]
    borrows: Option<bool>,
    /// The address of the partner's OAI-PMH server.
    oai_url: Option<String>,
    /// The address of the partner's `/interloans` endpoint, if it runs Stemma.
    interloan_url: Option<String>,
    /// The token that the partner issued to this library with its own `partnerTokenCreate`.
    #[graphql(secret)]
    token: Option<String>,
    /// The patron that copies are lent to when they are shipped to the partner. Its category sets the loans' terms.
    card_id: Option<ID>,
}

impl PartnerCreateInput {
    fn into_row(self) -> tables::Partner {
        let mut row = tables::Partner::new(self.name, self.sru_url);
        set_if_given(&mut row.source, self.source);
        set_if_given(&mut row.dialect, self.dialect);
        set_if_given(&mut row.is_searched, self.is_searched);
        set_if_given(&mut row.supplies_records, self.supplies_records);
        set_if_given(&mut row.lends, self.lends);
        set_if_given(&mut row.borrows, self.borrows);
        row.oai_url = self.oai_url;
        row.interloan_url = self.interloan_url;
        row.token_to_send = self.token;
        row.card_id = self.card_id.parse_id();
        row
    }
}

/// The result of `partnerCreate`.
#[derive(SimpleObject)]
pub struct PartnerCreatePayload {
    /// The new partner.
    partner: Option<Partner>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// Changes to a partner. A field that is left out stays as it is, and null clears one that can be empty.
#[derive(InputObject)]
pub struct PartnerUpdateInput {
    /// The partner to change.
    partner_id: ID,
    /// The name that this library gives the partner. No two partners may have the same name.
    name: Option<String>,
    /// The address of the partner's SRU server. Any parameters in it, such as a key, are sent with each search.
    sru_url: Option<String>,
    /// The source that the partner's records are imported under. Any value but the present one is refused.
    source: Option<String>,
    /// The SRU server's version and its names for MARCXML and for indexes. It replaces the whole dialect.
    dialect: Option<SruDialect>,
    /// Whether anyone's search can include the partner.
    is_searched: Option<bool>,
    /// Whether catalogers may import the partner's records.
    supplies_records: Option<bool>,
    /// Whether this library's patrons may request the partner's titles.
    lends: Option<bool>,
    /// Whether the partner may request this library's titles, for which it needs a card.
    borrows: Option<bool>,
    /// The address of the partner's OAI-PMH server.
    oai_url: MaybeUndefined<String>,
    /// The address of the partner's `/interloans` endpoint, if it runs Stemma.
    interloan_url: MaybeUndefined<String>,
    /// The token that the partner issued to this library with its own `partnerTokenCreate`.
    #[graphql(secret)]
    token: MaybeUndefined<String>,
    /// The patron that copies are lent to when they are shipped to the partner. Its category sets the loans' terms.
    card_id: MaybeUndefined<ID>,
}

impl PartnerUpdateInput {
    fn apply(self, row: &mut tables::Partner) {
        set_if_given(&mut row.name, self.name);
        set_if_given(&mut row.sru_url, self.sru_url);
        set_if_given(&mut row.source, self.source);
        set_if_given(&mut row.dialect, self.dialect);
        set_if_given(&mut row.is_searched, self.is_searched);
        set_if_given(&mut row.supplies_records, self.supplies_records);
        set_if_given(&mut row.lends, self.lends);
        set_if_given(&mut row.borrows, self.borrows);
        set_or_clear(&mut row.oai_url, self.oai_url);
        set_or_clear(&mut row.interloan_url, self.interloan_url);
        set_or_clear(&mut row.token_to_send, self.token);
        set_or_clear(&mut row.card_id, self.card_id);
    }
}

/// The result of `partnerUpdate`.
#[derive(SimpleObject)]
pub struct PartnerUpdatePayload {
    /// The partner, with its changes.
    partner: Option<Partner>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The partner to delete.
#[derive(InputObject)]
pub struct PartnerDeleteInput {
    /// The partner's id. It must have no open interlibrary loan.
    partner_id: ID,
}

/// The result of `partnerDelete`.
#[derive(SimpleObject)]
pub struct PartnerDeletePayload {
    /// The id of the deleted partner.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The partner to issue a token to.
#[derive(InputObject)]
pub struct PartnerTokenCreateInput {
    /// The partner's id.
    partner_id: ID,
}

/// The result of `partnerTokenCreate`.
#[derive(SimpleObject)]
pub struct PartnerTokenCreatePayload {
    /// The token, to be passed to the partner's admin. It is not shown again.
    #[graphql(tag = "secret")]
    token: Option<String>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
