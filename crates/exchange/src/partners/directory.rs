//! The list of partners: finding, saving and deleting them.

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder};
use stemma_cataloging::records::original;
use stemma_circulation::accounts::Role;
use stemma_circulation::editing::{Deletable, Editable};
use stemma_circulation::tables::Patron;
use stemma_circulation::{Result, Transaction, checking, counted, refuse};
use stemma_db::listing::Listing;
use stemma_db::{LoadModels, Reader, Record};
use stemma_model::id::Id;
use stemma_model::refusal::{Code, field_label};
use url::Url;

use super::tables::{Dialect, Partner, interloan, partner};
use crate::DEFAULT_SOURCE;

const MAX_URL_BYTES: usize = 2_000;
/// A search calls every partner at once.
const MAX_PARTNERS: i64 = 100;

impl Partner {
    /// Returns a partner that is searched and supplies records, but neither lends nor borrows.
    pub fn new(name: String, sru_url: String) -> Self {
        Self { name, sru_url, is_searched: true, supplies_records: true, ..Self::default() }
    }

    /// Lists every partner, by name.
    pub fn list_all() -> Listing<Self> {
        Listing::all().alphabetical(partner::Column::NameKey)
    }

    /// Lists the partners whose names someone may see. The public sees only those that it can search or borrow from.
    pub fn list_visible(role: Option<Role>) -> Listing<Self> {
        if role.is_some_and(|role| role.is_staff()) {
            return Self::list_all();
        }
        let is_public = Condition::any().add(partner::Column::IsSearched.eq(true)).add(partner::Column::Lends.eq(true));
        Self::list_all().filter(is_public)
    }

    /// Returns the partners that a search calls, by name. A cataloger may also name those that only supply records.
    pub async fn load_searchable(
        db: &dyn Reader,
        named: Option<&[Id]>,
        role: Option<Role>,
    ) -> stemma_db::Result<Vec<Self>> {
        let is_cataloger = role.is_some_and(|role| role.includes(Role::Cataloger));
        let mut partners = partner::Entity::find().order_by_asc(partner::Column::NameKey).load(db).await?;
        partners.retain(|partner| match named {
            Some(ids) => ids.contains(&partner.id) && (partner.is_searched || partner.supplies_records && is_cataloger),
            None => partner.is_searched,
        });
        Ok(partners)
    }

    pub async fn by_name(db: &dyn Reader, name: &str) -> stemma_db::Result<Option<Self>> {
        partner::Entity::find().filter(partner::Column::NameKey.eq(checking::name_key(name))).load_one(db).await
    }

    /// Whether this server can send the partner's server messages about interlibrary loans.
    pub fn is_connected(&self) -> bool {
        self.interloan_url.is_some() && self.token_to_send.is_some()
    }

    /// Checks a new partner, and settles its source.
    async fn check_new(&mut self, tx: &Transaction<'_>) -> Result<()> {
        if partner::Entity::find().load_count(tx.db()).await? >= MAX_PARTNERS {
            return refuse(Code::Conflict, "name", format!("A library can list up to {MAX_PARTNERS} partners."));
        }
        // Control numbers may collide, so a partner shares an existing source only if that is asked for.
        if self.source.trim().is_empty() {
            if self.name == DEFAULT_SOURCE || original::sources(tx.db()).await?.contains(&self.name) {
                let message = "Records are already imported under this name. Give `source`: another, or the same.";
                return refuse(Code::Conflict, "source", message);
            }
            self.source.clone_from(&self.name);
        }
        checking::line("source", &mut self.source)?;
        tx.ensure_unique(self, partner::Column::Source.eq(&self.source), "source").await
    }

    fn check_connection(&mut self) -> Result<()> {
        check_url("sruUrl", &mut self.sru_url)?;
        check_optional_url("oaiUrl", &mut self.oai_url)?;
        check_optional_url("interloanUrl", &mut self.interloan_url)?;
        self.dialect.check()?;
        checking::optional_line("token", &mut self.token_to_send)?;
        if self.token_to_send.as_ref().is_some_and(|token| !token.bytes().all(|it| it.is_ascii_graphic())) {
            return refuse(Code::Invalid, "token", "A token has only ASCII letters, digits and signs.");
        }
        Ok(())
    }

    /// Makes unsent messages due now, so that a corrected address or token is tried at once.
    async fn retry_deliveries(&self, tx: &Transaction<'_>) -> Result<()> {
        interloan::Entity::update_many()
            .col_expr(interloan::Column::SendsAt, Expr::value(tx.now))
            .col_expr(interloan::Column::Attempts, Expr::value(0))
            .filter(interloan::Column::PartnerId.eq(self.id))
            .filter(interloan::Column::SendsAt.is_not_null())
            .exec(tx.db())
            .await?;
        Ok(())
    }
}

impl Editable for Partner {
    async fn save(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        tx.ensure_unique(self, partner::Column::NameKey.eq(&self.name_key), "name").await?;
        match Self::load_any(tx.db(), self.id).await? {
            None => self.check_new(tx).await?,
            Some(before) if before.source != self.source => {
                return refuse(Code::Conflict, "source", "The source stays, since its records are known by it.");
            }
            Some(_) => {}
        }
        self.check_connection()?;
        if tx.find_some::<Patron>(self.card_id, "cardId").await?.is_none() && self.borrows {
            return refuse(Code::Invalid, "cardId", "A partner that borrows needs a card, to which copies are lent.");
        }
        tx.save(self).await?;
        self.retry_deliveries(tx).await
    }
}

impl Deletable for Partner {
    /// Deletes the partner with its finished interlibrary loans. The records that were imported from it stay.
    async fn delete(self, tx: &mut Transaction<'_>) -> Result<()> {
        let interloans = interloan::Entity::find().filter(interloan::Column::PartnerId.eq(self.id));
        let closed = interloans.clone().filter(interloan::Column::ClosedAt.is_not_null());
        let unsent = closed.filter(interloan::Column::SendsAt.is_not_null()).load_count(tx.db()).await?;
        if unsent > 0 && self.is_connected() {
            let loans = counted(unsent, "interlibrary loan", "interlibrary loans");
            let advice = "Wait, or clear its `interloanUrl` and tell it yourself.";
            let message = format!("{} has yet to be told of the end of {loans}. {advice}", self.name);
            return refuse(Code::InUse, "partnerId", message);
        }
        let open = interloans.filter(interloan::Column::ClosedAt.is_null()).load_count(tx.db()).await?;
        if open > 0 {
            let loans = counted(open, "open interlibrary loan", "open interlibrary loans");
            return refuse(Code::InUse, "partnerId", format!("{} has {loans}.", self.name));
        }
        Ok(tx.delete(&self).await?)
    }
}

impl Dialect {
    fn check(&mut self) -> Result<()> {
        if !["1.1", "1.2", "2.0"].contains(&self.version.as_str()) {
            return refuse(Code::Invalid, "dialect", "The version of SRU must be 1.1, 1.2 or 2.0.");
        }
        checking::line("dialect", &mut self.schema)?;
        for index in [&self.keyword_index, &self.title_index, &self.author_index, &self.isbn_index] {
            let is_plain = index.bytes().all(|it| it.is_ascii_alphanumeric() || b"._-".contains(&it));
            if !is_plain || !(1..=100).contains(&index.len()) {
                return refuse(Code::Invalid, "dialect", format!("\"{index:.40}\" is not the name of a CQL index."));
            }
        }
        Ok(())
    }
}

/// Normalizes an HTTP or HTTPS address, and refuses any other.
fn check_url(field: &'static str, text: &mut String) -> Result<()> {
    match Url::parse(text.trim()) {
        Ok(url) if matches!(url.scheme(), "http" | "https") && url.as_str().len() <= MAX_URL_BYTES => {
            *text = url.into();
            Ok(())
        }
        _ => refuse(
            Code::Invalid,
            field,
            format!("{} must be an address that starts with http:// or https://.", field_label(field)),
        ),
    }
}

fn check_optional_url(field: &'static str, text: &mut Option<String>) -> Result<()> {
    text.take_if(|text| text.trim().is_empty());
    text.as_mut().map_or(Ok(()), |text| check_url(field, text))
}
