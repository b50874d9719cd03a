//! Reads the header `Idempotency-Key`, and stores an upload only once for each key.

use poem::Request;
use poem::http::StatusCode;
use serde_json::Value;
use sha2::{Digest, Sha256};
use stemma_api::IdempotencyKey;
use stemma_circulation::accounts::Caller;
use stemma_db::Database;
use stemma_db::idempotency::{Key, MAX_KEYS_PER_PATRON};
use stemma_db::mutation::Mutation;

use crate::Site;
use crate::upload::{HttpError, bad_request, internal};

pub const IDEMPOTENCY_KEY: &str = "idempotency-key";

/// The error is a message for the client.
pub fn sent_key(request: &Request) -> Result<Option<IdempotencyKey>, String> {
    let mut given = request.headers().get_all(IDEMPOTENCY_KEY).into_iter();
    match (given.next(), given.next()) {
        (None, _) => Ok(None),
        (Some(key), None) => IdempotencyKey::parse(key.as_bytes()).map(Some),
        _ => Err("Send only one Idempotency-Key.".into()),
    }
}

/// Returns the key of an upload, if it came with one. `content` has been given the whole file.
pub async fn of_upload(
    request: &Request,
    site: &Site,
    caller: &Caller,
    content: Sha256,
) -> Result<Option<Key>, HttpError> {
    let Some(sent) = sent_key(request).map_err(bad_request)? else { return Ok(None) };
    let digest = Sha256::new().chain_update(content.finalize()).chain_update(request.uri().to_string()).finalize();
    let key = sent.of_upload(caller.account.id, &digest, site.circulation.clock.now());
    let db = site.circulation.database.reader();
    if !caller.account.profile.role.is_staff()
        && key.count_of_caller(db).await.map_err(internal)? >= MAX_KEYS_PER_PATRON
        && key.find(db).await.map_err(internal)?.is_none()
    {
        let message = format!("A patron can use at most {MAX_KEYS_PER_PATRON} idempotency keys a day.");
        return Err(HttpError(StatusCode::CONFLICT, "LIMIT_EXCEEDED", message));
    }
    Ok(Some(key))
}

/// Runs `store`, which makes one transaction and gives the answer, unless the key has been used. Returns the answer,
/// and what `store` made if this request is the first.
pub async fn store_once<T>(
    database: &Database,
    key: Option<Key>,
    store: impl Future<Output = Result<(Value, T), HttpError>>,
) -> Result<(Value, Option<T>), HttpError> {
    let Some(key) = key else { return store.await.map(|(answer, made)| (answer, Some(made))) };
    if let Some(first) = first_answer(database, &key).await? {
        return Ok((first, None));
    }
    let mutation = Mutation::new(Some(key.clone()));
    let outcome = async {
        let (answer, made) = mutation.scope(store).await?;
        let is_answer_stored = mutation.finish(Some(answer.to_string())).await.map_err(internal)?;
        if !is_answer_stored && let Err(cause) = mutation.store_answer(database, answer.to_string()).await {
            tracing::warn!("an answer could not be stored for its repeats: {cause}");
        }
        Ok::<_, HttpError>((answer, Some(made)))
    };
    let error = match outcome.await {
        Ok(done) => return Ok(done),
        Err(error) => error,
    };
    // The first request may have committed since this one looked, which may be why this one failed.
    first_answer(database, &key).await?.map(|first| (first, None)).ok_or(error)
}

async fn first_answer(database: &Database, key: &Key) -> Result<Option<Value>, HttpError> {
    let Some(stored) = key.find(database.reader()).await.map_err(internal)? else { return Ok(None) };
    if stored.request != key.request {
        let message = "This Idempotency-Key came with another request in the last day. Use a new key.";
        return Err(HttpError(StatusCode::UNPROCESSABLE_ENTITY, "IDEMPOTENCY_KEY_REUSED", message.into()));
    }
    let lost = || {
        let message = "This file was already taken, but the answer was not kept.";
        HttpError(StatusCode::CONFLICT, "ANSWER_LOST", message.into())
    };
    stored.answer.and_then(|answer| serde_json::from_str(&answer).ok()).map(Some).ok_or_else(lost)
}
