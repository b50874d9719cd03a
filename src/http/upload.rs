//! `POST /imports`: a cataloger sends a file, and follows its import through GraphQL.

use std::fs::File;
use std::io::Seek;
use std::path::PathBuf;
use std::sync::Arc;

use poem::http::{Method, StatusCode, header};
use poem::web::{Data, Json};
use poem::{Body, IntoResponse, Request, Response, handler};
use serde_json::json;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWriteExt};

use crate::{Site, client, cors};
use stemma_api::import_id;
use stemma_cataloging::import::jobs::Running;
use stemma_cataloging::import::{Input, Reading, source_name};
use stemma_circulation::accounts::{self, Caller, Profile, Role};

use stemma_db::{Database, Outage, settings};
use stemma_formats::{ColumnMapping, Limits, Options};

pub struct Uploads {
    pub database: Database,
    /// Where a file waits to be read. It has no name there, so a crash leaves nothing behind.
    pub folder: PathBuf,
    pub rejects: PathBuf,
    pub most_bytes: u64,
    pub limits: Limits,
}

pub struct Refusal(pub StatusCode, pub &'static str, pub String);

pub fn bad_request(message: String) -> Refusal {
    Refusal(StatusCode::BAD_REQUEST, "BAD_REQUEST", message)
}

pub fn internal(cause: impl std::error::Error + 'static) -> Refusal {
    tracing::error!("a file could not be taken or given: {cause}");
    if let Some(outage) = Outage::behind(&cause) {
        return Refusal(StatusCode::SERVICE_UNAVAILABLE, "UNAVAILABLE", outage.to_string());
    }
    Refusal(
        StatusCode::INTERNAL_SERVER_ERROR,
        "INTERNAL_SERVER_ERROR",
        "The file could not be taken or given. The server's log says why.".into(),
    )
}

impl Refusal {
    pub fn response(self) -> Response {
        let Self(status, code, message) = self;
        let response = (status, Json(json!({ "errors": [{ "message": message, "extensions": { "code": code } }] })));
        match status {
            StatusCode::SERVICE_UNAVAILABLE => response.with_header(header::RETRY_AFTER, 1).into_response(),
            _ => response.into_response(),
        }
    }
}

#[handler]
pub async fn serve(request: &Request, body: Body, site: Data<&Arc<Site>>) -> Response {
    let mut body = body.into_async_read();
    let outcome = async {
        let number = accept(request, &mut body, &site).await?;
        Ok((StatusCode::ACCEPTED, Json(json!({ "id": import_id(number) }))).into_response())
    };
    let response = if_posted(request, outcome).await;
    conclude(request, body, &site, response).await
}

pub async fn if_posted(request: &Request, outcome: impl Future<Output = Result<Response, Refusal>>) -> Response {
    match *request.method() {
        Method::OPTIONS => StatusCode::NO_CONTENT.into_response(),
        Method::POST => outcome.await.unwrap_or_else(Refusal::response),
        _ => StatusCode::METHOD_NOT_ALLOWED.with_header(header::ALLOW, "POST").into_response(),
    }
}

pub async fn conclude(
    request: &Request,
    body: impl AsyncRead + Unpin,
    site: &Site,
    mut response: Response,
) -> Response {
    // A client that is still sending would miss the refusal. One with much more to send is cut off.
    let _ = tokio::io::copy(&mut body.take(site.request_bytes as u64), &mut tokio::io::sink()).await;
    let origin = request.headers().get(header::ORIGIN).cloned();
    cors::allow(&site.cors_origins, origin, request.method() == Method::OPTIONS, &mut response);
    response
}

async fn accept(request: &Request, body: impl AsyncRead + Unpin, site: &Site) -> Result<i64, Refusal> {
    let (author, uploads) = (cataloger(request, site).await?, &site.uploads);
    let mut options = Options { limits: uploads.limits, scratch: Some(uploads.folder.clone()), ..Options::default() };
    let (mut source, mut name, mut default_branch) = ("library".to_owned(), "upload".to_owned(), None);
    for (key, value) in url::form_urlencoded::parse(request.uri().query().unwrap_or_default().as_bytes()) {
        let invalid = |cause: &str| bad_request(format!("`{key:.40}` cannot be used: {cause}."));
        match &*key {
            "source" => source = source_name(&value).map_err(|cause| invalid(&cause))?,
            "name" => name = source_name(&value).map_err(|cause| invalid(&cause))?,
            "encoding" => {
                let named = encoding_rs::Encoding::for_label_no_replacement(value.as_bytes());
                options.encoding = Some(named.ok_or_else(|| invalid("no encoding has this name"))?);
            }
            "branch" => default_branch = Some(source_name(&value).map_err(|cause| invalid(&cause))?),
            "copies" => options.copy_mapping = Some(value.parse().map_err(|cause: String| invalid(&cause))?),
            "columns" => options.columns = ColumnMapping::read(value.as_bytes()).map_err(|cause| invalid(&cause))?,
            "bibliography-of" => options.bibliography_of = Some(source_name(&value).map_err(|cause| invalid(&cause))?),
            _ => {
                return Err(invalid(
                    "the parameters are source, name, encoding, branch, copies, columns and bibliography-of",
                ));
            }
        }
    }
    let (file, bytes) = spool(body, uploads).await?;
    settings::end_demo(&uploads.database).await.map_err(internal)?;
    let job = Running::new(name.clone(), source.clone(), author.username, bytes);
    let reading = Reading {
        source,
        options,
        rejects: uploads.rejects.clone(),
        shows_paths: false,
        observer: job.clone(),
        dependents: Arc::new(site.circulation.follower(default_branch)),
        takes_patrons: author.role.includes(Role::Librarian),
    };
    job.start(uploads.database.clone(), reading, Input::Open(name, file)).await.map_err(internal)
}

pub async fn caller(request: &Request, site: &Site) -> Result<Caller, Refusal> {
    let unknown = || {
        Refusal(
            StatusCode::UNAUTHORIZED,
            "UNAUTHENTICATED",
            "Send a valid token as `Authorization: Bearer TOKEN`.".into(),
        )
    };
    let token = client::of(request, None).token.ok_or_else(unknown)?;
    match site.accounts.authenticate(&token).await {
        Err(accounts::Error::BadToken) => Err(unknown()),
        known => known.map_err(internal),
    }
}

async fn cataloger(request: &Request, site: &Site) -> Result<Profile, Refusal> {
    let profile = caller(request, site).await?.account.profile;
    if !profile.role.includes(Role::Cataloger) {
        return Err(Refusal(
            StatusCode::FORBIDDEN,
            "FORBIDDEN",
            "Only a cataloger, a librarian or an admin may do this.".into(),
        ));
    }
    Ok(profile)
}

async fn spool(mut body: impl AsyncRead + Unpin, uploads: &Uploads) -> Result<(File, u64), Refusal> {
    let mut file = tokio::fs::File::from_std(tempfile::tempfile_in(&uploads.folder).map_err(internal)?);
    let (mut buffer, mut bytes) = (vec![0; 64 << 10], 0);
    loop {
        let count = body
            .read(&mut buffer)
            .await
            .map_err(|cause| bad_request(format!("The file did not arrive whole: {cause}.")))?;
        bytes += count as u64;
        if bytes > uploads.most_bytes {
            let message =
                format!("The file is larger than {} bytes, the limit set by max-upload-bytes.", uploads.most_bytes);
            return Err(Refusal(StatusCode::PAYLOAD_TOO_LARGE, "LIMIT_EXCEEDED", message));
        }
        if count == 0 {
            break;
        }
        file.write_all(&buffer[..count]).await.map_err(internal)?;
    }
    file.flush().await.map_err(internal)?;
    let mut file = file.into_std().await;
    file.rewind().map_err(internal)?;
    Ok((file, bytes))
}
