//! A cataloger sends a file to `POST /imports`, follows its import through GraphQL, and downloads what it rejected.

use std::fs::File;
use std::io::Seek;
use std::path::PathBuf;
use std::sync::Arc;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use poem::http::{Method, StatusCode, header};
use poem::web::{Data, Json, Path};
use poem::{Body, IntoResponse, Request, Response, handler};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use stemma_api::may_read_import;
use stemma_cataloging::import::jobs::{self, Job};
use stemma_cataloging::import::{IfMissing, ImportRun, Input, Policy, Running, source_name, stored_rejects};
use stemma_circulation::IntakeOptions;
use stemma_circulation::accounts::{Caller, Role};
use stemma_db::{Database, settings};
use stemma_formats::{ColumnMapping, InputFormat, Limits, Options};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWriteExt};

use crate::upload::{HttpError, bad_request, caller, conclude, if_posted, internal};
use crate::{Site, cors, idempotency};

const BUFFER_BYTES: usize = 64 << 10;

/// Where uploaded files are imported to, and the limits on them.
pub struct Uploads {
    pub database: Database,
    /// The folder in which a file waits to be read. The file has no name there, so a crash leaves nothing behind.
    pub folder: PathBuf,
    /// The folder for rejected records.
    pub rejects: PathBuf,
    pub max_bytes: u64,
    pub limits: Limits,
}

#[handler]
pub async fn serve(request: &Request, body: Body, site: Data<&Arc<Site>>) -> Response {
    let mut body = body.into_async_read();
    let outcome = async {
        let answer = start_import(request, &mut body, &site).await?;
        Ok((StatusCode::ACCEPTED, Json(answer)).into_response())
    };
    let response = if_posted(request, outcome).await;
    conclude(request, body, &site, response).await
}

/// `GET /imports/:id/rejects/:file` sends one of an import's rejects files. They are numbered from 1.
#[handler]
pub async fn rejects(request: &Request, Path((id, file)): Path<(String, String)>, site: Data<&Arc<Site>>) -> Response {
    let is_preflight = request.method() == Method::OPTIONS;
    let mut response = if is_preflight {
        StatusCode::NO_CONTENT.into_response()
    } else {
        send_rejects(request, &id, &file, &site).await.unwrap_or_else(HttpError::response)
    };
    cors::allow(&site.cors_origins, request.headers().get(header::ORIGIN).cloned(), is_preflight, &mut response);
    response
}

async fn send_rejects(request: &Request, id: &str, file: &str, site: &Site) -> Result<Response, HttpError> {
    let reader = cataloger(request, site).await?.account.profile;
    let db = site.uploads.database.reader();
    let not_found = || HttpError(StatusCode::NOT_FOUND, "NOT_FOUND", "There is no such rejects file.".into());
    let number = jobs::parse_id(id).ok_or_else(not_found)?;
    let job = jobs::load(db, number).await.map_err(internal)?.ok_or_else(not_found)?;
    if !may_read_import(&reader, &job) {
        let message = "Only a librarian or an admin may read the rejects of an import of patrons.";
        return Err(HttpError(StatusCode::FORBIDDEN, "FORBIDDEN", message.into()));
    }
    let index = file.parse::<usize>().ok().and_then(|it| it.checked_sub(1)).ok_or_else(not_found)?;
    let name = &job.rejects_files.get(index).ok_or_else(not_found)?.name;

    let mut content = tempfile::tempfile_in(&site.uploads.folder).map_err(internal)?;
    let out = content.try_clone().map_err(internal)?;
    stored_rejects::write_file(db, number, index, out).await.map_err(internal)?.map_err(internal)?;
    content.rewind().map_err(internal)?;
    let disposition = format!("attachment; filename*=UTF-8''{}", utf8_percent_encode(name, NON_ALPHANUMERIC));
    Ok(Response::builder()
        .content_type("application/octet-stream")
        .header(header::CONTENT_DISPOSITION, disposition)
        .header(header::CONTENT_SECURITY_POLICY, "sandbox")
        .header(header::CACHE_CONTROL, "no-store")
        .body(Body::from_async_read(tokio::fs::File::from_std(content))))
}

/// What the query string says about the file.
struct Parameters {
    source: String,
    name: String,
    intake: IntakeOptions,
    options: Options,
    policy: Policy,
    is_whole_catalog: bool,
    withdraws_missing: bool,
}

impl Parameters {
    fn parse(query: &str, uploads: &Uploads) -> Result<Self, HttpError> {
        let options = Options { limits: uploads.limits, scratch: Some(uploads.folder.clone()), ..Options::default() };
        let mut parameters = Self {
            source: "library".into(),
            name: "upload".into(),
            intake: IntakeOptions::default(),
            options,
            policy: Policy::default(),
            is_whole_catalog: false,
            withdraws_missing: false,
        };
        for (key, value) in url::form_urlencoded::parse(query.as_bytes()) {
            parameters
                .set(&key, &value)
                .map_err(|cause| bad_request(format!("`{key:.40}` cannot be used: {cause}.")))?;
        }
        parameters.policy.whole_catalog =
            IfMissing::from_options(parameters.is_whole_catalog, parameters.withdraws_missing);
        Ok(parameters)
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        match key {
            "source" => self.source = source_name(value)?,
            "name" => self.name = source_name(value)?,
            "encoding" => {
                let encoding = encoding_rs::Encoding::for_label_no_replacement(value.as_bytes());
                self.options.encoding = Some(encoding.ok_or("no encoding has this name")?);
            }
            "branch" => self.intake.default_branch = Some(source_name(value)?),
            "create-branches" => self.intake.creates_branches = flag(value)?,
            "overwrite-edits" => self.intake.overwrites_edits = flag(value)?,
            "table" => self.options.table = Some(value.parse()?),
            "date-order" => self.options.date_order = Some(value.parse()?),
            "copies" => self.options.copy_mapping = Some(value.parse()?),
            "columns" => self.options.columns = ColumnMapping::read(value.as_bytes())?,
            "bibliography-of" => self.options.bibliography_of = Some(source_name(value)?),
            "format" => self.options.format = Some(InputFormat::from_name(value).ok_or("no format has this name")?),
            "number-field" => self.options.number_field = Some(value.parse()?),
            "dry-run" => self.policy.is_dry_run = flag(value)?,
            "replace-unrelated" => self.policy.replaces_unrelated = flag(value)?,
            "whole-catalog" => self.is_whole_catalog = flag(value)?,
            "withdraw-missing" => self.withdraws_missing = flag(value)?,
            _ => {
                return Err(
                    "the parameters are `name`, and the options of `stemma import` that concern the file".into()
                );
            }
        }
        Ok(())
    }
}

/// A parameter with no value is true, as on the command line.
fn flag(value: &str) -> Result<bool, String> {
    match value {
        "" | "true" => Ok(true),
        "false" => Ok(false),
        _ => Err("it must be true or false".into()),
    }
}

/// Receives the file and starts its import, unless the request is a repeat. Returns the answer, with the import's id.
async fn start_import(request: &Request, body: impl AsyncRead + Unpin, site: &Site) -> Result<Value, HttpError> {
    let caller = cataloger(request, site).await?;
    let uploads = &site.uploads;
    let query = request.uri().query().unwrap_or_default();
    let Parameters { source, name, intake, options, policy, .. } = Parameters::parse(query, uploads)?;
    let mut content = Sha256::new();
    let (file, bytes) = spool(body, uploads, &mut content).await?;
    let key = idempotency::of_upload(request, site, &caller, content).await?;
    let author = caller.account.profile;
    if !policy.is_dry_run {
        settings::end_demo(&uploads.database).await.map_err(internal)?;
    }
    let job = Job {
        file_name: name.clone(),
        source: source.clone(),
        author: author.username,
        is_dry_run: policy.is_dry_run,
        bytes,
        ..Job::default()
    };
    let list = async {
        let job = Running::start(&uploads.database, job, None).await.map_err(internal)?;
        Ok::<_, HttpError>((json!({ "id": jobs::public_id(job.number) }), job))
    };
    let (answer, job) = idempotency::store_once(&uploads.database, key, Box::pin(list)).await?;
    let Some(job) = job else { return Ok(answer) };
    let run = ImportRun {
        source,
        options,
        policy,
        rejects: uploads.rejects.clone(),
        show_paths: false,
        observer: job.clone(),
        dependents: Arc::new(site.circulation.follower(None).with_options(intake)),
        allows_patrons: author.role.includes(Role::Librarian),
    };
    let number = job.number;
    tokio::spawn(async move {
        if let Err(cause) = job.run(run, vec![Input::Open(name, file)], true).await {
            tracing::error!("the import {number} failed: {cause}");
        }
    });
    Ok(answer)
}

pub async fn cataloger(request: &Request, site: &Site) -> Result<Caller, HttpError> {
    let caller = caller(request, site).await?;
    if !caller.account.profile.role.includes(Role::Cataloger) {
        return Err(HttpError(
            StatusCode::FORBIDDEN,
            "FORBIDDEN",
            "Only a cataloger, a librarian or an admin may do this.".into(),
        ));
    }
    Ok(caller)
}

/// Writes the body to a temporary file and to `content`. Returns the file, rewound, and its size.
async fn spool(
    mut body: impl AsyncRead + Unpin,
    uploads: &Uploads,
    content: &mut Sha256,
) -> Result<(File, u64), HttpError> {
    let mut file = tokio::fs::File::from_std(tempfile::tempfile_in(&uploads.folder).map_err(internal)?);
    let mut buffer = vec![0; BUFFER_BYTES];
    let mut bytes = 0;
    loop {
        let count = body
            .read(&mut buffer)
            .await
            .map_err(|cause| bad_request(format!("The file did not arrive whole: {cause}.")))?;
        bytes += count as u64;
        if bytes > uploads.max_bytes {
            let message =
                format!("The file is larger than {} bytes, the limit set by max-upload-bytes.", uploads.max_bytes);
            return Err(HttpError(StatusCode::PAYLOAD_TOO_LARGE, "LIMIT_EXCEEDED", message));
        }
        if count == 0 {
            break;
        }
        content.update(&buffer[..count]);
        file.write_all(&buffer[..count]).await.map_err(internal)?;
    }
    file.flush().await.map_err(internal)?;
    let mut file = file.into_std().await;
    file.rewind().map_err(internal)?;
    Ok((file, bytes))
}
