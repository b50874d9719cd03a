//! The list of partners, their tokens, and copying their records.

use async_graphql::{ID, InputObject, SimpleObject};

use crate::circulation::Patron;
use crate::records::{GraphqlValue, ParseId, actions, at_desk, inputs, managed, object};
use crate::types::Instance;
use stemma_db::listing::Listing;
use stemma_db::query::sql;
use stemma_exchange::partners::intake::Copied;
use stemma_exchange::partners::tables::{self, Dialect};

object! {
    /// Another library, as anyone may see it.
    PartnerLibrary(tables::Partner) |_partner, _visit| {
        /// What this library calls it.
        name: String;
        /// Whether anyone's search can include it.
        is_searched: bool;
        /// Whether catalogers may take its records.
        supplies_records: bool;
        /// Whether patrons here may request its titles.
        lends: bool;
        /// Whether it may request this library's titles.
        borrows: bool;
    }
}

object! {
    /// Another library, with its addresses and what it may do here. It is for admins.
    Partner(tables::Partner) |partner, request| {
        /// Unique among partners.
        name: String;
        /// The source of the records that are taken from it.
        source: String;
        /// Its SRU server.
        sru_url: String;
        /// What that server calls things.
        dialect: SruDialect;
        /// Its OAI-PMH server, for `stemma harvest`.
        oai_url: Option<String>;
        /// Its `/interloans`, if it is a Stemma server.
        interloan_url: Option<String>;
        /// Whether anyone's search can include it.
        is_searched: bool;
        /// Whether catalogers may take its records.
        supplies_records: bool;
        /// Whether patrons here may request its titles.
        lends: bool;
        /// Whether it may request this library's titles.
        borrows: bool;
        /// The card that copies are lent to when they are shipped to it.
        card: Option<Patron> = request.live(partner.card_id).await?;
        /// Whether this library has a token from it. The token itself is never shown.
        has_token_to_send: bool = partner.token_to_send.is_some();
        /// Whether it has been given a token for this server.
        has_token_here: bool = partner.token_digest.is_some();
    }
}

/// What an SRU server calls things. Its answer to `explain` tells.
#[derive(Clone, SimpleObject, InputObject)]
#[graphql(input_name = "SruDialectInput")]
pub struct SruDialect {
    /// 1.1, 1.2 or 2.0.
    #[graphql(default_with = "Dialect::default().version")]
    version: String,
    /// Its name for MARCXML.
    #[graphql(default_with = "Dialect::default().schema")]
    schema: String,
    /// The index of all words.
    #[graphql(default_with = "Dialect::default().keyword_index")]
    keyword_index: String,
    /// The index of titles.
    #[graphql(default_with = "Dialect::default().title_index")]
    title_index: String,
    /// The index of authors.
    #[graphql(default_with = "Dialect::default().author_index")]
    author_index: String,
    /// The index of ISBNs.
    #[graphql(default_with = "Dialect::default().isbn_index")]
    isbn_index: String,
}

impl GraphqlValue for Dialect {
    type As = SruDialect;

    fn to_graphql(&self) -> SruDialect {
        let Self { version, schema, keyword_index, title_index, author_index, isbn_index } = self.clone();
        SruDialect { version, schema, keyword_index, title_index, author_index, isbn_index }
    }

    fn from_graphql(
        SruDialect { version, schema, keyword_index, title_index, author_index, isbn_index }: SruDialect,
    ) -> Self {
        Self { version, schema, keyword_index, title_index, author_index, isbn_index }
    }
}

#[derive(Default)]
pub struct ListQuery;

object! {
    impl ListQuery |_root, request| {
        /// The other libraries that can be searched or borrowed from, by name. Staff see all the partners.
        partner_libraries: list PartnerLibrary = {
            let is_staff = request.actor().is_ok_and(|actor| actor.role.is_staff());
            Listing::all().and(sql!(if is_staff { "TRUE" } else { "is_searched OR lends" })).by_name()
        };
        /// The partners with their settings, by name.
        for Admin partners: list Partner = Listing::all().by_name();
    }
}

inputs! {
    Partner(tables::Partner) {
        required {
            /// Unique among partners.
            name: String,
            /// The address of its SRU server. Any parameters in it, such as a key, are sent with each search.
            sru_url: String,
        }
        usual {
            /// The source of the records that are taken from it. The default is its name. It cannot be changed later.
            source: String,
            /// What that server calls things, if not what most do.
            dialect: SruDialect,
            /// Whether anyone's search can include it. True by default.
            is_searched: bool,
            /// Whether catalogers may take its records. True by default.
            supplies_records: bool,
            /// Whether patrons here may request its titles. False by default.
            lends: bool,
            /// Whether it may request this library's titles. It then needs a card. False by default.
            borrows: bool,
        }
        optional {
            /// The address of its OAI-PMH server.
            oai_url: String,
            /// The address of its `/interloans`, if it is a Stemma server.
            interloan_url: String,
            /// What its `partnerTokenCreate` gave for this library.
            #[graphql(secret)]
            token as token_to_send: String,
            /// The patron that stands for it. That patron's category gives the terms on which it borrows.
            card_id: ID,
        }
    }
}

actions! {
    PartnerActions |request, input| {
        /// Makes the token with which a partner's Stemma server tells this one about interlibrary loans. It is good for
        /// nothing else, and the partner's earlier token stops working.
        for Admin PartnerTokenCreate {
            /// The partner.
            partner_id: ID,
        } => { /** For the partner's admin. It is not shown again. */ token: String, } = at_desk!(request, |tx| {
            tx.find::<tables::Partner>(input.partner_id.parse_id(), "partnerId").await?.issue_token(&mut tx).await?
        });

        /// Imports a record that a search of the partners found, under the partner's source and without its copies.
        for Cataloger PartnerRecordCopy {
            /// The record's `key`.
            record_key: String,
        } => {
            /** The edition that it describes. */ instance: Instance,
            /** False if the record had been taken before. It is then brought up to date. */ is_new: bool,
            /** What had to be repaired or left out. */ warnings: Vec<String>,
        } = {
            let Copied { edition, is_new, warnings } = Box::pin(request.partners.copy(&input.record_key)).await?;
            request.catch_up().await;
            Ok((request.required(edition).await?, is_new, warnings))
        };
    }
}

managed! {
    ListMutation {
        Partner by "partnerId" for Admin from tables::Partner::usual() => {
            /// Lists another library. The server calls no address but those of its partners.
            create,
            /// Changes a partner's addresses, or what it may do here.
            update,
            /// Takes a partner off the list, with its finished interlibrary loans. Its records stay.
            delete,
        }
    }
}
