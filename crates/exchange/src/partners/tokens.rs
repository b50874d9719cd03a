//! The tokens with which partners' servers send messages about interlibrary loans to this one.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use sha2::{Digest, Sha256};
use stemma_circulation::accounts::Caller;
use stemma_circulation::{Error, Result};
use stemma_db::{LoadModels, Reader};
use stemma_model::id::Id;

use super::Partners;
use super::tables::{Partner, partner};

/// The prefix lets a scanner for leaked secrets recognize a token.
const TOKEN_PREFIX: &str = "stemma_partner_";

impl Partners {
    /// Issues a token to a partner. Its earlier token stops working.
    pub async fn create_token(&self, caller: &Caller, partner: Id) -> Result<String> {
        let tx = self.circulation.begin(Some(caller)).await?;
        let mut partner: Partner = tx.find(partner, "partnerId").await?;
        let token = format!("{TOKEN_PREFIX}{}", random_text::<32>()?);
        partner.token_digest = Some(digest(&token));
        tx.save(&partner).await?;
        tx.commit().await?;
        Ok(token)
    }

    /// Fails with [`Error::BadToken`] unless the token is a partner's. It does not take the write lock.
    pub async fn check_token(&self, token: &str) -> Result<()> {
        authenticate(self.circulation.database.reader(), token).await?;
        Ok(())
    }
}

pub(super) async fn authenticate(db: &dyn Reader, token: &str) -> Result<Partner> {
    let partner = partner::Entity::find().filter(partner::Column::TokenDigest.eq(digest(token))).load_one(db).await?;
    partner.ok_or(Error::BadToken)
}

fn digest(token: &str) -> String {
    URL_SAFE_NO_PAD.encode(Sha256::digest(token))
}

/// Returns random bytes in URL-safe base64.
pub(super) fn random_text<const BYTES: usize>() -> Result<String> {
    let mut bytes = [0; BYTES];
    getrandom::fill(&mut bytes).map_err(|cause| Error::Secret(cause.to_string()))?;
    Ok(URL_SAFE_NO_PAD.encode(bytes))
}
