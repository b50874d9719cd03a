//! A cursor is the sort key of the last thing seen, so it stays good while the catalog changes.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use crate::{Error, Result};
use stemma_model::id::Id;

/// `order` names the way of sorting, so that a cursor cannot be used with another.
pub fn write(order: &str, key: &str, id: Id) -> String {
    URL_SAFE_NO_PAD.encode(format!("{order}:{id}:{key}"))
}

pub fn read(order: &str, cursor: &str) -> Result<(String, Id)> {
    let parts = || {
        let text = String::from_utf8(URL_SAFE_NO_PAD.decode(cursor).ok()?).ok()?;
        let (id, key) = text.strip_prefix(order)?.strip_prefix(':')?.split_once(':')?;
        Some((key.to_owned(), Id::parse(id)?))
    };
    parts().ok_or_else(refusal)
}

pub fn refusal() -> Error {
    Error::Refused("`after` is not a cursor of this list in this order".into())
}
