//! An [IPP](https://www.rfc-editor.org/rfc/rfc8011) client, for the printers whose addresses an admin has set.

use std::io::Cursor;
use std::time::Duration;

use ipp::parser::{IppParseError, IppParser};
use ipp::prelude::*;
use url::Url;

use super::{FileType, PrintJob};

const TIMEOUT: Duration = Duration::from_secs(60);
/// Some printers answer `Print-Job` only when they have printed it.
const PRINT_TIMEOUT: Duration = Duration::from_secs(30 * 60);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
const MAX_RESPONSE_BYTES: usize = 256 << 10;
const DEFAULT_PORT: u16 = 631;
const MAX_LISTED_JOBS: i32 = 500;
const CANCELLED: &str = "It was cancelled at the printer.";
const USER: &str = "stemma";

/// What a printer says of a job. A reason is a sentence for the patron, and never contains the printer's address.
pub enum Progress {
    /// The printer has accepted the job, and given it this number.
    Accepted(i32, JobReport),
    /// The printer has not taken the job, but may later.
    Busy,
    /// Nothing was sent.
    Unreachable,
    Running(JobReport),
    Completed(JobReport),
    Failed(&'static str, JobReport),
    /// The printer took the job, and no longer knows it.
    Forgotten,
    /// The printer did not say.
    Unknown,
}

impl Progress {
    pub fn failed(reason: &'static str) -> Self {
        Self::Failed(reason, JobReport::default())
    }
}

/// A job's options and counters at its printer. A counter that the printer does not give is 0.
#[derive(Default)]
pub struct JobReport {
    pub copies: Option<i32>,
    pub is_monochrome: bool,
    pub impressions: i32,
    pub sheets: i32,
    /// Whether the job is held or stopped, as by a paper jam.
    pub is_stalled: bool,
}

enum RequestError {
    Unreachable,
    /// The request was refused before it reached IPP.
    Http(reqwest::StatusCode),
    /// The printer may or may not have acted on the request.
    BadResponse,
}

impl From<IppParseError> for RequestError {
    fn from(_: IppParseError) -> Self {
        Self::BadResponse
    }
}

impl From<reqwest::Error> for RequestError {
    fn from(cause: reqwest::Error) -> Self {
        let root = std::iter::successors(Some(&cause as &dyn std::error::Error), |cause| cause.source()).last();
        tracing::warn!("a printer did not answer: {cause}: {}", root.map(ToString::to_string).unwrap_or_default());
        if cause.is_connect() { Self::Unreachable } else { Self::BadResponse }
    }
}

/// Returns the HTTP URL for an `ipp` or `ipps` address, or `None` for any other address.
pub fn endpoint(address: &str) -> Option<Url> {
    let url = Url::parse(address).ok().filter(|url| url.username().is_empty() && url.password().is_none())?;
    let scheme = match url.scheme() {
        "ipp" => "http",
        "ipps" => "https",
        _ => return None,
    };
    let host = url.host_str()?;
    let port = url.port().unwrap_or(DEFAULT_PORT);
    let path = &url[url::Position::BeforePath..url::Position::AfterQuery];
    Url::parse(&format!("{scheme}://{host}:{port}{path}")).ok()
}

pub struct Client(reqwest::Client);

impl Client {
    /// The client follows no redirect and uses no proxy, so a document goes to the printer's address or nowhere.
    pub fn new() -> reqwest::Result<Self> {
        let builder = reqwest::Client::builder().no_proxy().redirect(reqwest::redirect::Policy::none());
        builder.connect_timeout(CONNECT_TIMEOUT).pool_max_idle_per_host(0).build().map(Self)
    }

    /// Sends a job. The printer learns neither the patron's name nor the file's.
    pub async fn print(&self, address: &str, job: &PrintJob, file_type: FileType, bytes: Vec<u8>) -> Progress {
        let response = async {
            let operation = DelimiterTag::OperationAttributes;
            let template = DelimiterTag::JobAttributes;
            let color_mode = if job.is_color { "color" } else { "monochrome" };
            let sides = if job.is_two_sided { "two-sided-long-edge" } else { "one-sided" };
            let attributes = vec![
                (operation, "requesting-user-name", IppValue::new_name_without_language(USER)?),
                (operation, "job-name", IppValue::new_name_without_language(job.id.to_string())?),
                (operation, "document-format", IppValue::new_mime_media_type(file_type.media_type())?),
                (template, "copies", IppValue::Integer(job.copies)),
                (template, "print-color-mode", IppValue::new_keyword(color_mode)?),
                (template, "sides", IppValue::new_keyword(sides)?),
            ];
            self.send(address, Operation::PrintJob, attributes, &bytes).await
        };
        let response = match response.await {
            Ok(response) => response,
            Err(RequestError::Unreachable) => return Progress::Unreachable,
            Err(RequestError::BadResponse) => return Progress::Unknown,
            Err(RequestError::Http(status)) => {
                return match status.as_u16() {
                    408 | 429 | 503 => Progress::Busy,
                    500.. => Progress::Unknown,
                    _ => refused(job, status),
                };
            }
        };
        let status = response.header().status_code();
        let number = response.attributes().first_of(DelimiterTag::JobAttributes).and_then(|it| number(it, "job-id"));
        match (status, number) {
            (StatusCode::ServerErrorJobCanceled, _) => Progress::failed(CANCELLED),
            (StatusCode::ServerErrorDeviceError, Some(number)) => Progress::Accepted(number, JobReport::default()),
            (_, Some(number)) if status.is_success() => Progress::Accepted(number, ignored_options(&response)),
            (_, None) if status.is_success() => Progress::Unknown,
            (
                StatusCode::ServerErrorBusy
                | StatusCode::ServerErrorDeviceError
                | StatusCode::ServerErrorNotAcceptingJobs
                | StatusCode::ServerErrorServiceUnavailable
                | StatusCode::ServerErrorTemporaryError,
                _,
            ) => Progress::Busy,
            _ => refused(job, status),
        }
    }

    /// Looks for a job by its name, after the answer to `Print-Job` was lost.
    pub async fn find(&self, address: &str, job: &PrintJob) -> Progress {
        // A job that ends between the two requests is in the second list.
        for which in ["not-completed", "completed"] {
            let Ok(response) = self.list_jobs(address, which).await else { return Progress::Unknown };
            if response.header().status_code() == StatusCode::ServerErrorBusy {
                return Progress::Unknown;
            }
            let name = job.id.to_string();
            let mut jobs = response.attributes().groups_of(DelimiterTag::JobAttributes);
            let own = jobs.find(|it| texts(it, "job-name").contains(&name.as_str()));
            if let Some(number) = own.and_then(|it| number(it, "job-id")) {
                return Progress::Accepted(number, JobReport::default());
            }
        }
        Progress::failed("The printer did not get it.")
    }

    /// Asks how far a job has come.
    pub async fn poll(&self, address: &str, job: i32) -> Progress {
        let Ok(response) = self.send_about_job(address, Operation::GetJobAttributes, job).await else {
            return Progress::Unknown;
        };
        if matches!(response.header().status_code(), StatusCode::ClientErrorNotFound | StatusCode::ClientErrorGone) {
            return Progress::Forgotten;
        }
        let Some(job) = response.attributes().first_of(DelimiterTag::JobAttributes) else { return Progress::Unknown };
        let Some(state) = number(job, "job-state").and_then(JobState::from_i32) else { return Progress::Unknown };
        let report = JobReport {
            copies: number(job, "copies"),
            is_monochrome: texts(job, "print-color-mode").iter().any(|mode| mode.ends_with("monochrome")),
            impressions: number(job, "job-impressions-completed").unwrap_or(0),
            sheets: number(job, "job-media-sheets-completed").unwrap_or(0),
            is_stalled: matches!(state, JobState::PendingHeld | JobState::ProcessingStopped),
        };
        // RFC 8011 spells this reason both with `job-` and without.
        let has_errors = texts(job, "job-state-reasons").iter().any(|it| it.ends_with("completed-with-errors"));
        match state {
            JobState::Completed if has_errors => Progress::Failed("The printer ended it with errors.", report),
            JobState::Completed => Progress::Completed(report),
            JobState::Canceled => Progress::Failed(CANCELLED, report),
            JobState::Aborted => Progress::Failed("The printer gave it up.", report),
            _ => Progress::Running(report),
        }
    }

    /// Asks a printer to stop a job. Only a poll tells whether it has.
    pub async fn cancel(&self, address: &str, job: i32) {
        let _ = self.send_about_job(address, Operation::CancelJob, job).await;
    }

    async fn list_jobs(&self, address: &str, which: &str) -> Result<IppRequestResponse, RequestError> {
        let group = DelimiterTag::OperationAttributes;
        let wanted = vec![IppValue::new_keyword("job-id")?, IppValue::new_keyword("job-name")?];
        let attributes = vec![
            (group, "requesting-user-name", IppValue::new_name_without_language(USER)?),
            (group, "which-jobs", IppValue::new_keyword(which)?),
            (group, "limit", IppValue::Integer(MAX_LISTED_JOBS)),
            (group, "requested-attributes", IppValue::Array(wanted)),
        ];
        self.send(address, Operation::GetJobs, attributes, &[]).await
    }

    async fn send_about_job(
        &self,
        address: &str,
        operation: Operation,
        job: i32,
    ) -> Result<IppRequestResponse, RequestError> {
        let group = DelimiterTag::OperationAttributes;
        let user = IppValue::new_name_without_language(USER)?;
        let attributes = vec![(group, "job-id", IppValue::Integer(job)), (group, "requesting-user-name", user)];
        self.send(address, operation, attributes, &[]).await
    }

    async fn send(
        &self,
        address: &str,
        operation: Operation,
        attributes: Vec<(DelimiterTag, &'static str, IppValue)>,
        document: &[u8],
    ) -> Result<IppRequestResponse, RequestError> {
        let mut request = IppRequestResponse::new(IppVersion::v1_1(), operation, None)?;
        let printer = (DelimiterTag::OperationAttributes, "printer-uri", IppValue::new_uri(address)?);
        for (group, name, value) in [printer].into_iter().chain(attributes) {
            request.attributes_mut().add(group, IppAttribute::with_name(name, value)?);
        }
        let post =
            self.0.post(endpoint(address).ok_or(RequestError::Unreachable)?).header("content-type", "application/ipp");
        let post = post.timeout(if document.is_empty() { TIMEOUT } else { PRINT_TIMEOUT });
        let mut response = post.body([&request.to_bytes(), document].concat()).send().await?;
        if !response.status().is_success() {
            return Err(RequestError::Http(response.status()));
        }
        let mut body = Vec::new();
        while let Some(chunk) = response.chunk().await? {
            body.extend(chunk);
            if body.len() > MAX_RESPONSE_BYTES {
                return Err(RequestError::BadResponse);
            }
        }
        Ok(IppParser::new(Cursor::new(body)).parse()?)
    }
}

fn refused(job: &PrintJob, status: impl std::fmt::Display) -> Progress {
    tracing::warn!("a printer refused {}: {status}", job.id);
    Progress::failed("The printer refused the file, or the way it was to be printed.")
}

/// Reads which options a printer has ignored or replaced. It does not say by what, so the cheapest is assumed.
fn ignored_options(response: &IppRequestResponse) -> JobReport {
    let is_ignored = |name: &str| {
        response.attributes().groups_of(DelimiterTag::UnsupportedAttributes).any(|it| it.get(name).is_some())
    };
    let copies = is_ignored("copies").then_some(1);
    JobReport { copies, is_monochrome: is_ignored("print-color-mode"), ..JobReport::default() }
}

/// Returns the value of an attribute that is an integer or an enum.
fn number(group: &IppAttributeGroup, name: &str) -> Option<i32> {
    match group.get(name)?.value() {
        IppValue::Integer(number) | IppValue::Enum(number) => Some(*number),
        _ => None,
    }
}

/// Returns the values of an attribute that are keywords or names.
fn texts<'a>(group: &'a IppAttributeGroup, name: &str) -> Vec<&'a str> {
    let text = |value: &'a IppValue| match value {
        IppValue::Keyword(keyword) => Some(keyword.as_str()),
        IppValue::NameWithoutLanguage(name) | IppValue::NameWithLanguage { name, .. } => Some(name.as_str()),
        _ => None,
    };
    group.get(name).into_iter().flat_map(IppAttribute::value).filter_map(text).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_ipp_address_has_an_endpoint() {
        let of = |address: &str| endpoint(address).map(String::from);
        assert_eq!(of("ipp://printer.example/ipp/print").as_deref(), Some("http://printer.example:631/ipp/print"));
        assert_eq!(of("ipps://[::1]:8631").as_deref(), Some("https://[::1]:8631/"));
        for address in ["http://printer.example/", "file:///dev/lp0", "ipp:printer", "ipp://me:secret@printer.example/"]
        {
            assert_eq!(of(address), None, "{address}");
        }
    }
}
