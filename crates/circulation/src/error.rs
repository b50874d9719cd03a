//! The ways in which an operation fails, and helpers for refusing one.

use stemma_cataloging::edit;
use stemma_model::refusal::{Code, Refusal};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The library's rules do not allow the operation.
    #[error("{}", Refusal::join_messages(.0))]
    Refused(Vec<Refusal>),
    /// The caller does not have the right to the operation.
    #[error("{0}")]
    Forbidden(&'static str),
    #[error("The token is not valid. It may have expired or been revoked: sign in again.")]
    BadToken,
    /// The random number generator or the password hasher failed.
    #[error("a secret could not be made or checked: {0}")]
    Secret(String),
    #[error(transparent)]
    Database(#[from] stemma_db::Error),
}

impl Error {
    /// Makes each refusal's path start at one entry of a list in the input.
    pub fn within(mut self, list: &'static str, index: usize) -> Self {
        if let Self::Refused(refusals) = &mut self {
            for refusal in refusals {
                let mut path = vec![index.to_string()];
                path.extend(refusal.field.map(String::from));
                path.append(&mut refusal.within);
                refusal.field = Some(list);
                refusal.within = path;
            }
        }
        self
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(vec![refusal])
    }
}

impl From<sea_orm::DbErr> for Error {
    fn from(cause: sea_orm::DbErr) -> Self {
        Self::Database(cause.into())
    }
}

impl From<edit::Error> for Error {
    fn from(cause: edit::Error) -> Self {
        match cause {
            edit::Error::Refused(refusal) => refusal.into(),
            edit::Error::Database(cause) => cause.into(),
        }
    }
}

/// Returns a refusal that names an input field.
pub fn refuse<T>(code: Code, field: &'static str, message: impl Into<String>) -> Result<T> {
    Err(Refusal::of_field(field, code, message).into())
}

/// Fails with all of the refusals, unless there are none.
pub fn refuse_any(refusals: Vec<Refusal>) -> Result<()> {
    if refusals.is_empty() { Ok(()) } else { Err(Error::Refused(refusals)) }
}
