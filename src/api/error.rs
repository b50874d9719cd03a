//! The errors that a client sees. The cause of an internal error goes to the log, and never to the client.

use std::fmt::Display;

use async_graphql::{ErrorExtensions, Pos, Response, ServerError};
use stemma_cataloging::edit;
use stemma_db::Outage;
use stemma_model::refusal::Refusal;

use crate::Limits;

pub type Result<T, E = ApiError> = std::result::Result<T, E>;

#[derive(Clone, Debug)]
pub enum ApiError {
    BadInput(String),
    /// A limit was exceeded. The message names its setting.
    LimitExceeded(String),
    Unauthenticated(String),
    Forbidden(String),
    /// The library's rules refused. A mutation's payload gives these as its `errors`.
    Refused(Vec<Refusal>),
    /// The request's idempotency key was used for another request.
    KeyReused(String),
    /// A mutation was repeated, and some or all of its first answer cannot be given again.
    AnswerLost(&'static str),
    Busy,
    Unavailable(Outage),
    Internal,
}

impl ApiError {
    /// Logs the cause, and returns an error that does not reveal it.
    pub fn internal(cause: impl Display) -> Self {
        tracing::error!("{cause}");
        Self::Internal
    }

    /// Logs a failure of the database, and tells an outage from any other fault.
    pub fn of_store(cause: impl std::error::Error + 'static) -> Self {
        tracing::error!("{cause}");
        Outage::behind(&cause).map_or(Self::Internal, Self::Unavailable)
    }

    pub fn outage(&self) -> Option<Outage> {
        if let Self::Unavailable(outage) = self { Some(*outage) } else { None }
    }

    pub fn out_of_time(limits: &Limits) -> Self {
        let seconds = limits.time.as_secs_f64();
        Self::LimitExceeded(format!("The request took more than {seconds} s, the limit set by max-request-seconds."))
    }

    /// Returns the error with no location, as one of the whole request.
    pub fn into_error(self) -> ServerError {
        ServerError { locations: Vec::new(), ..async_graphql::Error::from(self).into_server_error(Pos::default()) }
    }

    /// Returns a response that has this error and no data.
    pub fn into_response(self) -> Response {
        Response::from_errors(vec![self.into_error()])
    }
}

impl From<ApiError> for async_graphql::Error {
    fn from(error: ApiError) -> Self {
        let (code, message) = match error {
            ApiError::BadInput(message) => ("BAD_USER_INPUT", message),
            ApiError::LimitExceeded(message) => ("LIMIT_EXCEEDED", message),
            ApiError::Unauthenticated(message) => ("UNAUTHENTICATED", message),
            ApiError::Forbidden(message) => ("FORBIDDEN", message),
            ApiError::Refused(refusals) => ("BAD_USER_INPUT", Refusal::join_messages(&refusals)),
            ApiError::KeyReused(message) => ("IDEMPOTENCY_KEY_REUSED", message),
            ApiError::AnswerLost(message) => ("ANSWER_LOST", message.into()),
            ApiError::Busy => ("BUSY", super::BUSY.into()),
            ApiError::Unavailable(outage) => ("UNAVAILABLE", outage.to_string()),
            ApiError::Internal => {
                ("INTERNAL_SERVER_ERROR", "The request could not be carried out. The server's log says why.".into())
            }
        };
        Self::new(message).extend_with(|_, extensions| extensions.set("code", code))
    }
}

impl From<stemma_circulation::Error> for ApiError {
    fn from(cause: stemma_circulation::Error) -> Self {
        match cause {
            stemma_circulation::Error::Refused(refusals) => Self::Refused(refusals),
            stemma_circulation::Error::BadToken => Self::Unauthenticated(cause.to_string()),
            stemma_circulation::Error::Forbidden(reason) => Self::Forbidden(reason.into()),
            stemma_circulation::Error::Database(cause) => cause.into(),
            cause => Self::of_store(cause),
        }
    }
}

impl From<edit::Error> for ApiError {
    fn from(cause: edit::Error) -> Self {
        match cause {
            edit::Error::Refused(refusal) => Self::Refused(vec![refusal]),
            edit::Error::Database(cause) => cause.into(),
        }
    }
}

impl From<stemma_db::Error> for ApiError {
    fn from(cause: stemma_db::Error) -> Self {
        match cause {
            // This is no fault to log, and the first request's answer takes its place.
            stemma_db::Error::Repeated => Self::Internal,
            cause => Self::of_store(cause),
        }
    }
}

impl From<stemma_graph::Error> for ApiError {
    fn from(cause: stemma_graph::Error) -> Self {
        Self::internal(cause)
    }
}

impl From<stemma_search::Error> for ApiError {
    fn from(cause: stemma_search::Error) -> Self {
        match cause {
            stemma_search::Error::Refused(message) => Self::BadInput(message),
            stemma_search::Error::LimitExceeded(message) => Self::LimitExceeded(message),
            cause => Self::internal(cause),
        }
    }
}

/// Gives a code to each error that async-graphql made itself, before or while it read a field's arguments.
pub fn add_missing_codes(response: &mut Response) {
    for error in &mut response.errors {
        let is_of_value = ["Failed to parse", "Expected input type"].iter().any(|it| error.message.starts_with(it));
        let code = if is_of_value || !error.path.is_empty() { "BAD_USER_INPUT" } else { "GRAPHQL_VALIDATION_FAILED" };
        set_missing_code(error, code);
    }
}

pub fn set_missing_code(error: &mut ServerError, code: &str) {
    let extensions = error.extensions.get_or_insert_default();
    if extensions.get("code").is_none() {
        extensions.set("code", code);
    }
}
