//! Why a field has no value. What went wrong inside goes to the log, and never to the client.

use std::fmt::Display;

use async_graphql::{ErrorExtensions, Pos, ServerError};

use super::Limits;
use crate::db::Outage;
use crate::model::refusal::Refusal;
use crate::{accounts, db, graph, search};

pub type Result<T, E = Fault> = std::result::Result<T, E>;

#[derive(Clone, Debug)]
pub enum Fault {
    BadInput(String),
    /// The text names the setting.
    PastLimit(String),
    Unauthenticated(String),
    Forbidden(String),
    /// A mutation's payload turns these into its `errors`.
    Refused(Vec<Refusal>),
    Busy,
    Unavailable(Outage),
    Internal,
}

impl Fault {
    pub fn internal(cause: impl Display) -> Self {
        tracing::error!("{cause}");
        Self::Internal
    }

    fn of_store(cause: impl std::error::Error + 'static) -> Self {
        tracing::error!("{cause}");
        Outage::behind(&cause).map_or(Self::Internal, Self::Unavailable)
    }

    pub fn outage(&self) -> Option<Outage> {
        if let Self::Unavailable(outage) = self { Some(*outage) } else { None }
    }

    pub fn out_of_time(limits: &Limits) -> Self {
        let seconds = limits.time.as_secs_f64();
        Self::PastLimit(format!("The request took more than {seconds} s, the limit set by max-request-seconds."))
    }

    /// As an error of the whole request.
    pub fn into_error(self) -> ServerError {
        ServerError { locations: Vec::new(), ..async_graphql::Error::from(self).into_server_error(Pos::default()) }
    }
}

impl From<Fault> for async_graphql::Error {
    fn from(fault: Fault) -> Self {
        let (code, message) = match fault {
            Fault::BadInput(message) => ("BAD_USER_INPUT", message),
            Fault::PastLimit(message) => ("LIMIT_EXCEEDED", message),
            Fault::Unauthenticated(message) => ("UNAUTHENTICATED", message),
            Fault::Forbidden(message) => ("FORBIDDEN", message),
            Fault::Refused(refusals) => ("BAD_USER_INPUT", Refusal::sentences(&refusals)),
            Fault::Busy => ("BUSY", super::BUSY.into()),
            Fault::Unavailable(outage) => ("UNAVAILABLE", outage.to_string()),
            Fault::Internal => {
                ("INTERNAL_SERVER_ERROR", "The request could not be carried out. The server's log says why.".into())
            }
        };
        Self::new(message).extend_with(|_, extensions| extensions.set("code", code))
    }
}

impl From<accounts::Error> for Fault {
    fn from(cause: accounts::Error) -> Self {
        match cause {
            accounts::Error::Refused(refusals) => Self::Refused(refusals),
            accounts::Error::BadToken => Self::Unauthenticated(cause.to_string()),
            accounts::Error::Forbidden(reason) => Self::Forbidden(reason.into()),
            cause => Self::of_store(cause),
        }
    }
}

impl From<db::Error> for Fault {
    fn from(cause: db::Error) -> Self {
        Self::of_store(cause)
    }
}

impl From<graph::Error> for Fault {
    fn from(cause: graph::Error) -> Self {
        Self::internal(cause)
    }
}

impl From<search::Error> for Fault {
    fn from(cause: search::Error) -> Self {
        match cause {
            search::Error::Refused(message) => Self::BadInput(message),
            search::Error::PastLimit(message) => Self::PastLimit(message),
            cause => Self::internal(cause),
        }
    }
}
