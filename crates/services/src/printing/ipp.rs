//! An [IPP](https://www.rfc-editor.org/rfc/rfc8011) client, for the printers whose addresses an admin has set.

use std::io::Cursor;
use std::time::Duration;

use ipp::parser::{IppParseError, IppParser};
use ipp::prelude::*;
use url::Url;

use super::{FileType, PrintJob};

pub const TIMEOUT: Duration = Duration::from_secs(120);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
const MAX_RESPONSE_BYTES: usize = 256 << 10;
const DEFAULT_PORT: u16 = 631;

/// What a printer says of a job.
#[derive(Clone, Copy)]
pub enum Progress {
    /// The printer has accepted the job, and given it this number.
    Accepted(i32),
    Busy,
    Done,
    /// The reason is a sentence for the patron, and never contains the printer's address.
    Failed(&'static str),
    /// The job is not done yet, or the printer did not say.
    Pending,
}

enum RequestError {
    Unreachable,
    BadResponse,
}

impl From<IppParseError> for RequestError {
    fn from(_: IppParseError) -> Self {
        Self::BadResponse
    }
}

impl From<reqwest::Error> for RequestError {
    fn from(cause: reqwest::Error) -> Self {
        tracing::warn!("a printer did not answer: {cause}");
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
        builder.connect_timeout(CONNECT_TIMEOUT).timeout(TIMEOUT).pool_max_idle_per_host(0).build().map(Self)
    }

    /// Sends a job. The printer learns neither the patron's name nor the file's.
    pub async fn print(&self, address: &str, job: &PrintJob, file_type: FileType, bytes: Vec<u8>) -> Progress {
        let response = async {
            let operation = DelimiterTag::OperationAttributes;
            let template = DelimiterTag::JobAttributes;
            let color_mode = if job.is_color { "color" } else { "monochrome" };
            let sides = if job.is_two_sided { "two-sided-long-edge" } else { "one-sided" };
            let attributes = vec![
                (operation, "requesting-user-name", IppValue::new_name_without_language("stemma")?),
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
            Err(RequestError::Unreachable) => return Progress::Failed("The printer could not be reached."),
            Err(RequestError::BadResponse) => return Progress::Failed("The printer did not answer."),
        };
        match (response.header().status_code(), job_attribute(&response, "job-id")) {
            (status, Some(number)) if status.is_success() => Progress::Accepted(number),
            (StatusCode::ServerErrorBusy | StatusCode::ServerErrorServiceUnavailable, _) => Progress::Busy,
            (status, _) => {
                tracing::warn!("a printer refused {}: {status}", job.id);
                Progress::Failed("The printer refused the file, or the way it was to be printed.")
            }
        }
    }

    /// Asks how far a job has come.
    pub async fn poll(&self, address: &str, job: i32) -> Progress {
        let Ok(response) = self.send_about_job(address, Operation::GetJobAttributes, job).await else {
            return Progress::Pending;
        };
        match job_attribute(&response, "job-state").and_then(JobState::from_i32) {
            Some(JobState::Completed) => Progress::Done,
            Some(JobState::Canceled) => Progress::Failed("It was cancelled at the printer."),
            Some(JobState::Aborted) => Progress::Failed("The printer gave it up."),
            None if response.header().status_code() == StatusCode::ClientErrorNotFound => {
                Progress::Failed("The printer has lost it.")
            }
            _ => Progress::Pending,
        }
    }

    /// Asks a printer to stop a job. Its response is ignored, because the job is refunded in any case.
    pub async fn cancel(&self, address: &str, job: i32) {
        let _ = self.send_about_job(address, Operation::CancelJob, job).await;
    }

    async fn send_about_job(
        &self,
        address: &str,
        operation: Operation,
        job: i32,
    ) -> Result<IppRequestResponse, RequestError> {
        let group = DelimiterTag::OperationAttributes;
        let user = IppValue::new_name_without_language("stemma")?;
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
        let mut response = post.body([&request.to_bytes(), document].concat()).send().await?.error_for_status()?;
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

/// Returns the value of a job attribute that is an integer or an enum.
fn job_attribute(response: &IppRequestResponse, name: &str) -> Option<i32> {
    match response.attributes().first_of(DelimiterTag::JobAttributes)?.get(name)?.value() {
        IppValue::Integer(number) | IppValue::Enum(number) => Some(*number),
        _ => None,
    }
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
