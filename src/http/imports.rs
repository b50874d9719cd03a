//! `POST /imports`: a cataloger sends a file, and follows its import through GraphQL.

use std::fs::File;
use std::io::Seek;
use std::path::PathBuf;
use std::sync::Arc;

use poem::http::StatusCode;
use poem::web::{Data, Json};
use poem::{Body, IntoResponse, Request, Response, handler};
use serde_json::json;
use stemma_api::import_id;
use stemma_cataloging::import::jobs::Running;
use stemma_cataloging::import::{ImportRun, Input, source_name};
use stemma_circulation::IntakeOptions;
use stemma_circulation::accounts::{Profile, Role};
use stemma_db::{Database, settings};
use stemma_formats::{ColumnMapping, Limits, Options};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWriteExt};

use crate::Site;
use crate::upload::{HttpError, bad_request, caller, conclude, if_posted, internal};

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
        let number = start_import(request, &mut body, &site).await?;
        Ok((StatusCode::ACCEPTED, Json(json!({ "id": import_id(number) }))).into_response())
    };
    let response = if_posted(request, outcome).await;
    conclude(request, body, &site, response).await
}

/// What the query string says about the file.
struct Parameters {
    source: String,
    name: String,
    intake: IntakeOptions,
    options: Options,
}

impl Parameters {
    fn parse(query: &str, uploads: &Uploads) -> Result<Self, HttpError> {
        let options = Options { limits: uploads.limits, scratch: Some(uploads.folder.clone()), ..Options::default() };
        let mut parameters =
            Self { source: "library".into(), name: "upload".into(), intake: IntakeOptions::default(), options };
        for (key, value) in url::form_urlencoded::parse(query.as_bytes()) {
            parameters
                .set(&key, &value)
                .map_err(|cause| bad_request(format!("`{key:.40}` cannot be used: {cause}.")))?;
        }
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
            "create-branches" => {
                self.intake.creates_branches = value.parse().map_err(|_| "it must be true or false")?
            }
            "overwrite-edits" => {
                self.intake.overwrites_edits = value.parse().map_err(|_| "it must be true or false")?
            }
            "table" => self.options.table = Some(value.parse()?),
            "date-order" => self.options.date_order = Some(value.parse()?),
            "copies" => self.options.copy_mapping = Some(value.parse()?),
            "columns" => self.options.columns = ColumnMapping::read(value.as_bytes())?,
            "bibliography-of" => self.options.bibliography_of = Some(source_name(value)?),
            _ => {
                return Err(
                    "the parameters are source, name, encoding, branch, create-branches, overwrite-edits, copies, \
                     columns, table, date-order and bibliography-of"
                        .into(),
                );
            }
        }
        Ok(())
    }
}

/// Receives the file and starts its import. Returns the job's number.
async fn start_import(request: &Request, body: impl AsyncRead + Unpin, site: &Site) -> Result<i64, HttpError> {
    let author = cataloger(request, site).await?;
    let uploads = &site.uploads;
    let query = request.uri().query().unwrap_or_default();
    let Parameters { source, name, intake, options } = Parameters::parse(query, uploads)?;
    let (file, bytes) = spool(body, uploads).await?;
    settings::end_demo(&uploads.database).await.map_err(internal)?;
    let job = Running::new(name.clone(), source.clone(), author.username, bytes);
    let reading = ImportRun {
        source,
        options,
        rejects: uploads.rejects.clone(),
        show_paths: false,
        observer: job.clone(),
        dependents: Arc::new(site.circulation.follower(None).with_options(intake)),
        allows_patrons: author.role.includes(Role::Librarian),
    };
    job.start(uploads.database.clone(), reading, Input::Open(name, file)).await.map_err(internal)
}

async fn cataloger(request: &Request, site: &Site) -> Result<Profile, HttpError> {
    let profile = caller(request, site).await?.account.profile;
    if !profile.role.includes(Role::Cataloger) {
        return Err(HttpError(
            StatusCode::FORBIDDEN,
            "FORBIDDEN",
            "Only a cataloger, a librarian or an admin may do this.".into(),
        ));
    }
    Ok(profile)
}

/// Writes the body to a temporary file. Returns the file, rewound, and its size.
async fn spool(mut body: impl AsyncRead + Unpin, uploads: &Uploads) -> Result<(File, u64), HttpError> {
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
        file.write_all(&buffer[..count]).await.map_err(internal)?;
    }
    file.flush().await.map_err(internal)?;
    let mut file = file.into_std().await;
    file.rewind().map_err(internal)?;
    Ok((file, bytes))
}
