//! The list of partners, and their tokens.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use sha2::{Digest, Sha256};
use url::Url;

use super::tables::{Dialect, Partner};
use stemma_cataloging::records::kept;
use stemma_circulation::tables::Patron;
use stemma_circulation::{Error, Result, Transaction, checking, counted, refuse};
use stemma_db::query::{Reader, sql};
use stemma_model::refusal::Code;

const LONGEST_ADDRESS: usize = 2_000;
/// A search calls them all at once.
const MAX_PARTNERS: i64 = 100;
/// Lets a scanner for leaked secrets know one.
const TOKEN_PREFIX: &str = "stemma_partner_";

impl Partner {
    /// What holds where a new partner says nothing.
    pub fn usual() -> Self {
        Self { is_searched: true, supplies_records: true, ..Self::default() }
    }

    pub async fn all(sql: &dyn Reader) -> stemma_db::Result<Vec<Self>> {
        sql.select(sql!("TRUE ORDER BY name_key")).await
    }

    pub async fn by_name(sql: &dyn Reader, name: &str) -> stemma_db::Result<Option<Self>> {
        sql.first(sql!("name_key = ?", checking::name_key(name))).await
    }

    pub async fn by_token(sql: &dyn Reader, token: &str) -> stemma_db::Result<Option<Self>> {
        sql.first(sql!("token_digest = ?", digest(token))).await
    }

    /// Whether messages about interlibrary loans reach it by themselves.
    pub fn is_connected(&self) -> bool {
        self.interloan_url.is_some() && self.token_to_send.is_some()
    }

    pub async fn keep(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        tx.be_alone(self, sql!("name_key = ?", &*self.name_key), "name").await?;
        match tx.sql().get::<Self>(self.id).await? {
            None => self.admit(tx).await?,
            Some(before) if before.source != self.source => {
                return refuse(Code::Conflict, "source", "The source stays, since its records are known by it.");
            }
            Some(_) => {}
        }
        address("sruUrl", &mut self.sru_url)?;
        for (field, url) in [("oaiUrl", &mut self.oai_url), ("interloanUrl", &mut self.interloan_url)] {
            url.take_if(|url| url.trim().is_empty());
            url.as_mut().map_or(Ok(()), |url| address(field, url))?;
        }
        self.dialect.check()?;
        checking::optional_line("token", &mut self.token_to_send)?;
        if self.token_to_send.as_ref().is_some_and(|token| !token.bytes().all(|it| it.is_ascii_graphic())) {
            return refuse(Code::Invalid, "token", "A token has only ASCII letters, digits and signs.");
        }
        if tx.find_some::<Patron>(self.card_id, "cardId").await?.is_none() && self.borrows {
            return refuse(Code::Invalid, "cardId", "A partner that borrows needs a card, to which copies are lent.");
        }
        tx.save(self).await?;
        // A mended address or token should not have to wait out the pause after a failure.
        let waiting = "UPDATE interloan SET sends_at = ?, attempts = 0 WHERE partner_id = ? AND sends_at IS NOT NULL";
        tx.write.run(sql!(waiting, tx.now, self.id)).await?;
        Ok(())
    }

    /// Its numbers may be the same as another source's, so it shares one only where that is asked for.
    async fn admit(&mut self, tx: &Transaction<'_>) -> Result<()> {
        if tx.sql().count("partner", sql!("TRUE")).await? >= MAX_PARTNERS {
            return refuse(Code::Conflict, "name", format!("A library can list up to {MAX_PARTNERS} partners."));
        }
        if self.source.trim().is_empty() {
            if self.name == "library" || kept::sources(tx.write.sql()).await?.contains(&self.name) {
                let message = "Records are already imported under this name. Give `source`: another, or the same.";
                return refuse(Code::Conflict, "source", message);
            }
            self.source.clone_from(&self.name);
        }
        checking::line("source", &mut self.source)?;
        tx.be_alone(self, sql!("source = ?", &*self.source), "source").await
    }

    /// Its finished loans go with it. The records that were taken from it stay.
    pub async fn discard(&self, tx: &mut Transaction<'_>) -> Result<()> {
        let unsent = sql!("partner_id = ? AND closed_at IS NOT NULL AND sends_at IS NOT NULL", self.id);
        let unsent = tx.sql().count("interloan", unsent).await?;
        if unsent > 0 && self.is_connected() {
            let loans = counted(unsent, "interlibrary loan", "interlibrary loans");
            let advice = "Wait, or clear its `interloanUrl` and tell it yourself.";
            let message = format!("{} has yet to be told of the end of {loans}. {advice}", self.name);
            return refuse(Code::InUse, "partnerId", message);
        }
        match tx.sql().count("interloan", sql!("partner_id = ? AND closed_at IS NULL", self.id)).await? {
            0 => Ok(tx.delete(self).await?),
            open => {
                let loans = counted(open, "open interlibrary loan", "open interlibrary loans");
                refuse(Code::InUse, "partnerId", format!("{} has {loans}.", self.name))
            }
        }
    }

    /// The token with which its server speaks to this one. Any earlier one stops working.
    pub async fn issue_token(&mut self, tx: &mut Transaction<'_>) -> Result<String> {
        let token = format!("{TOKEN_PREFIX}{}", random_text::<32>()?);
        self.token_digest = Some(digest(&token));
        tx.save(self).await?;
        Ok(token)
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

fn address(field: &'static str, text: &mut String) -> Result<()> {
    let url = Url::parse(text.trim()).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let Some(url) = url.filter(|url| url.as_str().len() <= LONGEST_ADDRESS) else {
        return refuse(
            Code::Invalid,
            field,
            format!("`{field}` must be an address that starts with http:// or https://."),
        );
    };
    *text = url.into();
    Ok(())
}

fn digest(token: &str) -> String {
    URL_SAFE_NO_PAD.encode(Sha256::digest(token))
}

pub(super) fn random_text<const BYTES: usize>() -> Result<String> {
    let mut bytes = [0; BYTES];
    getrandom::fill(&mut bytes).map_err(|cause| Error::Secret(cause.to_string()))?;
    Ok(URL_SAFE_NO_PAD.encode(bytes))
}
