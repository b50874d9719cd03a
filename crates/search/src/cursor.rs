//! Encodes cursors. A cursor is the sort key of the last item seen, so it stays valid while the catalog changes.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use crate::{Error, Result};
use stemma_model::id::Id;

/// Encodes a cursor. `order` names the sort order, so that the cursor cannot be used with another.
pub fn encode(order: &str, key: &str, id: Id) -> String {
    URL_SAFE_NO_PAD.encode(format!("{order}:{id}:{key}"))
}

/// Decodes a cursor into its sort key and id.
pub fn decode(order: &str, cursor: &str) -> Result<(String, Id)> {
    let parts = || {
        let text = String::from_utf8(URL_SAFE_NO_PAD.decode(cursor).ok()?).ok()?;
        let (id, key) = text.strip_prefix(order)?.strip_prefix(':')?.split_once(':')?;
        Some((key.to_owned(), Id::parse(id)?))
    };
    parts().ok_or_else(invalid)
}

pub fn invalid() -> Error {
    Error::Refused("`after` or `before` is not a cursor of this list in this order".into())
}
