//! The covers of editions and works.

use async_graphql::{Context, ID, InputObject, Object, SimpleObject};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use stemma_cataloging::covers;
use stemma_circulation::policy::Policy;
use stemma_model::id::Id;
use stemma_model::refusal::{Code, Refusal};
use stemma_model::{cover, entity};

use crate::access::{Access, access};
use crate::context::{Loaded, RequestContext};
use crate::error::{ApiError, Result};
use crate::mutation::{UserError, split_refusals};
use crate::scalars::ParseId;
use crate::types::Instance;

/// How many of a work's latest editions are read for a cover that was not uploaded.
const MAX_EDITIONS_READ: usize = 10;

type Edition = Loaded<entity::Instance>;

pub async fn of_work(request: &RequestContext, work: &entity::Work) -> Result<Option<String>> {
    let latest_first: Vec<Id> = work.editions.iter().rev().map(|edition| edition.id).collect();
    let uploaded = covers::uploaded(request.db(), &latest_first).await?;
    let mut ids: Vec<Id> = latest_first.into_iter().take(MAX_EDITIONS_READ).collect();
    ids.extend(uploaded.iter().max_by_key(|(_, at)| at).map(|(edition, _)| *edition));
    of_editions(request, &request.many(&ids).await?).await
}

/// Returns the latest upload among some editions, or else the first cover that a record links to on an allowed host, or
/// else the first that the library's pattern gives, or else the first that a record links to elsewhere.
pub async fn of_editions(request: &RequestContext, editions: &[Edition]) -> Result<Option<String>> {
    let (upload, policy) = futures_util::join!(latest_upload(request, editions), Policy::load(request.db()));
    let policy = policy?;
    let pattern = policy.cover_url_pattern.as_deref();
    let descriptions = || editions.iter().map(|edition| &edition.description);
    let links = || descriptions().flat_map(|it| cover::linked(&it.online));
    let allowed = || links().find(|url| cover::is_on(&policy.allowed_cover_hosts(), url)).map(String::from);
    let from_pattern = || descriptions().find_map(|it| cover::from_pattern(pattern?, &it.identifiers));
    Ok(upload?.or_else(allowed).or_else(from_pattern).or_else(|| links().next().map(String::from)))
}

/// Returns the address of the cover that was last uploaded for any of some editions.
pub async fn latest_upload(request: &RequestContext, editions: &[Edition]) -> Result<Option<String>> {
    let owners = |edition: &Edition| covers::owners(edition.id, edition);
    let ids = stemma_model::distinct(editions.iter().flat_map(owners));
    let uploaded = covers::uploaded(request.db(), &ids).await?;
    let Some((owner, at)) = uploaded.into_iter().max_by_key(|(_, at)| *at) else { return Ok(None) };
    let Some(edition) = editions.iter().find(|edition| owners(edition).contains(&owner)) else { return Ok(None) };
    if !edition.suppressed {
        return Ok(Some(request.url(&format!("covers/{}?v={at}", edition.id))));
    }
    // A browser sends no token for a picture, so staff get a hidden edition's cover within the answer.
    let cover = covers::load(request.db(), &[owner]).await?;
    Ok(cover.map(|cover| format!("data:{};base64,{}", cover.media_type, STANDARD.encode(cover.image))))
}

#[derive(Default)]
pub struct CoverMutation;

#[Object]
impl CoverMutation {
    /// Uploads a picture of an edition's cover in place of any earlier one, or removes it. No import changes it.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn instance_cover_set(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The edition and its picture.")] input: InstanceCoverSetInput,
    ) -> Result<InstanceCoverSetPayload> {
        let request = RequestContext::of(ctx);
        let outcome = async {
            let image = input.image.as_deref().map(decode).transpose()?;
            Ok::<_, ApiError>(covers::set(&request.circulation.database, input.instance_id.parse_id(), image).await?)
        };
        let (id, errors) = split_refusals(outcome.await)?;
        Ok(InstanceCoverSetPayload { instance: request.one(id).await?, errors })
    }
}

fn decode(image: &str) -> Result<Vec<u8>> {
    let encoded = image.split_once(";base64,").map_or(image, |(_, encoded)| encoded);
    let encoded: Vec<u8> = encoded.bytes().filter(|byte| !byte.is_ascii_whitespace()).collect();
    let refusal = Refusal::of_field("image", Code::Invalid, "Send the picture in base64, or as a `data:` URL.");
    STANDARD.decode(encoded).map_err(|_| ApiError::Refused(vec![refusal]))
}

/// An edition, and the picture of its cover.
#[derive(InputObject)]
pub struct InstanceCoverSetInput {
    /// The edition's id.
    instance_id: ID,
    /// A JPEG, PNG, GIF or WebP of up to 700 KiB, in base64 or as a `data:` URL. Null removes the uploaded cover.
    image: Option<String>,
}

/// The result of `instanceCoverSet`.
#[derive(SimpleObject)]
pub struct InstanceCoverSetPayload {
    /// The edition, with its new `coverUrl`.
    instance: Option<Instance>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
