//! The part of a hit's id that says which search it is from, so that `node` can run that search again.

use std::sync::Arc;

use async_graphql::indexmap::IndexMap;
use async_graphql::{Context, InputType, Name, Value};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use stemma_model::id::Id;
use stemma_search::{SimilarBy, Sort};

use super::results::SearchHit;
use super::search_request;
use crate::context::RequestContext;
use crate::error::{ApiError, Result};

/// The arguments of `search` that change which hits are on a page, but not what each hit says.
const PAGE_ARGUMENTS: [&str; 6] = ["first", "after", "last", "before", "sort", "offset"];
/// The name of each way in which works are alike.
const LIKENESSES: [(&str, SimilarBy); 2] = [("agents", SimilarBy::Agents), ("subjects", SimilarBy::Subjects)];

/// Returns the origin of the hits of the `search` field that is being resolved.
pub fn of_search(ctx: &Context<'_>) -> Result<Arc<str>> {
    let mut arguments = ctx.field().arguments().map_err(|error| ApiError::BadInput(error.message))?;
    arguments.retain(|(name, value)| *value != Value::Null && !PAGE_ARGUMENTS.contains(&name.as_str()));
    arguments.sort_by(|(one, _), (other, _)| one.cmp(other));
    let json = serde_json::to_vec(&Value::Object(arguments.into_iter().collect())).map_err(ApiError::internal)?;
    Ok(URL_SAFE_NO_PAD.encode(json).into())
}

/// Returns the origin of the hits that are like a work.
pub fn of_similar(work: Id, likeness: SimilarBy) -> Arc<str> {
    let name = LIKENESSES.iter().find(|(_, known)| *known == likeness).map_or("", |(name, _)| name);
    format!("{name}:{work}").into()
}

/// Finds a hit by its id, without the prefix. Returns `None` if the search no longer has it.
pub async fn find_hit(request: &RequestContext, id: &str) -> Result<Option<SearchHit>> {
    let Some((title, origin)) = id.split_once(':') else { return Ok(None) };
    let Some(title) = Id::parse(title) else { return Ok(None) };
    let pick = |results| Ok(SearchHit::find(results, title, origin));
    if let Some((name, work)) = origin.split_once(':') {
        let likeness = LIKENESSES.iter().find(|(known, _)| *known == name);
        let Some((work, (_, likeness))) = Id::parse(work).zip(likeness) else { return Ok(None) };
        return request.ask_index(|index| pick(index.alike(work, *likeness)?));
    }
    let json = URL_SAFE_NO_PAD.decode(origin).unwrap_or_default();
    let Ok(Value::Object(given)) = serde_json::from_slice(&json) else { return Ok(None) };
    let (search, scope) = search_request(
        request,
        argument(&given, "query")?,
        argument(&given, "advanced")?,
        argument(&given, "filter")?,
        argument(&given, "mode")?,
    )
    .await?;
    request.search(search, scope, Sort::Relevance, pick)
}

fn argument<T: InputType>(given: &IndexMap<Name, Value>, name: &str) -> Result<T> {
    T::parse(given.get(name).cloned()).map_err(|_| ApiError::BadInput("This is not the id of a search hit.".into()))
}
