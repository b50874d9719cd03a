//! Speaks [IPP](https://www.rfc-editor.org/rfc/rfc8011) to a printer that an admin has listed.

use std::io::Cursor;
use std::time::Duration;

use ipp::parser::{IppParseError, IppParser};
use ipp::prelude::*;
use url::Url;

use super::{FileType, PrintJob};

pub const TIMEOUT: Duration = Duration::from_secs(120);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
const LARGEST_ANSWER: usize = 256 << 10;
const PORT: u16 = 631;

/// What a printer says of a job.
pub enum Progress {
    /// With the printer's number for it.
    Taken(i32),
    Busy,
    Done,
    /// A sentence for the patron, which never has the printer's address.
    Failed(&'static str),
    /// It may still be printing.
    Silent,
}

enum Trouble {
    Unreached,
    Unanswered,
}

impl From<IppParseError> for Trouble {
    fn from(_: IppParseError) -> Self {
        Self::Unanswered
    }
}

impl From<reqwest::Error> for Trouble {
    fn from(cause: reqwest::Error) -> Self {
        tracing::warn!("a printer did not answer: {cause}");
        if cause.is_connect() { Self::Unreached } else { Self::Unanswered }
    }
}

/// The HTTP address of an `ipp` or `ipps` one.
pub fn endpoint(address: &str) -> Option<Url> {
    let url = Url::parse(address).ok().filter(|url| url.username().is_empty() && url.password().is_none())?;
    let scheme = match url.scheme() {
        "ipp" => "http",
        "ipps" => "https",
        _ => return None,
    };
    let (host, port) = (url.host_str()?, url.port().unwrap_or(PORT));
    Url::parse(&format!("{scheme}://{host}:{port}{}", &url[url::Position::BeforePath..url::Position::AfterQuery])).ok()
}

pub struct Client(reqwest::Client);

impl Client {
    /// It follows no redirect and uses no proxy, so a document goes to the listed address or nowhere.
    pub fn new() -> reqwest::Result<Self> {
        let builder = reqwest::Client::builder().no_proxy().redirect(reqwest::redirect::Policy::none());
        builder.connect_timeout(CONNECT_TIMEOUT).timeout(TIMEOUT).pool_max_idle_per_host(0).build().map(Self)
    }

    /// The printer learns neither the patron's name nor the file's.
    pub async fn print(&self, address: &str, job: &PrintJob, file_type: FileType, bytes: Vec<u8>) -> Progress {
        let answer = async {
            let (operation, template) = (DelimiterTag::OperationAttributes, DelimiterTag::JobAttributes);
            let keyword = |is: bool, yes: &str, no: &str| IppValue::new_keyword(if is { yes } else { no });
            let attributes = vec![
                (operation, "requesting-user-name", IppValue::new_name_without_language("stemma")?),
                (operation, "job-name", IppValue::new_name_without_language(job.id.to_string())?),
                (operation, "document-format", IppValue::new_mime_media_type(file_type.media_type())?),
                (template, "copies", IppValue::Integer(job.copies)),
                (template, "print-color-mode", keyword(job.is_color, "color", "monochrome")?),
                (template, "sides", keyword(job.is_two_sided, "two-sided-long-edge", "one-sided")?),
            ];
            self.ask(address, Operation::PrintJob, attributes, &bytes).await
        };
        let answer = match answer.await {
            Ok(answer) => answer,
            Err(Trouble::Unreached) => return Progress::Failed("The printer could not be reached."),
            Err(Trouble::Unanswered) => return Progress::Failed("The printer did not answer."),
        };
        match (answer.header().status_code(), number(&answer, "job-id")) {
            (status, Some(number)) if status.is_success() => Progress::Taken(number),
            (StatusCode::ServerErrorBusy | StatusCode::ServerErrorServiceUnavailable, _) => Progress::Busy,
            (status, _) => {
                tracing::warn!("a printer refused {}: {status}", job.id);
                Progress::Failed("The printer refused the file, or the way it was to be printed.")
            }
        }
    }

    pub async fn progress(&self, address: &str, job: i32) -> Progress {
        let Ok(answer) = self.about(address, Operation::GetJobAttributes, job).await else { return Progress::Silent };
        match number(&answer, "job-state").and_then(JobState::from_i32) {
            Some(JobState::Completed) => Progress::Done,
            Some(JobState::Canceled) => Progress::Failed("It was cancelled at the printer."),
            Some(JobState::Aborted) => Progress::Failed("The printer gave it up."),
            None if answer.header().status_code() == StatusCode::ClientErrorNotFound => {
                Progress::Failed("The printer has lost it.")
            }
            _ => Progress::Silent,
        }
    }

    /// The job is refunded whatever the printer answers.
    pub async fn cancel(&self, address: &str, job: i32) {
        let _ = self.about(address, Operation::CancelJob, job).await;
    }

    async fn about(&self, address: &str, operation: Operation, job: i32) -> Result<IppRequestResponse, Trouble> {
        let group = DelimiterTag::OperationAttributes;
        let user = IppValue::new_name_without_language("stemma")?;
        let attributes = vec![(group, "job-id", IppValue::Integer(job)), (group, "requesting-user-name", user)];
        self.ask(address, operation, attributes, &[]).await
    }

    async fn ask(
        &self,
        address: &str,
        operation: Operation,
        attributes: Vec<(DelimiterTag, &'static str, IppValue)>,
        document: &[u8],
    ) -> Result<IppRequestResponse, Trouble> {
        let mut request = IppRequestResponse::new(IppVersion::v1_1(), operation, None)?;
        let printer = (DelimiterTag::OperationAttributes, "printer-uri", IppValue::new_uri(address)?);
        for (group, name, value) in [printer].into_iter().chain(attributes) {
            request.attributes_mut().add(group, IppAttribute::with_name(name, value)?);
        }
        let post = self.0.post(endpoint(address).ok_or(Trouble::Unreached)?).header("content-type", "application/ipp");
        let mut response = post.body([&request.to_bytes(), document].concat()).send().await?.error_for_status()?;
        let mut answer = Vec::new();
        while let Some(chunk) = response.chunk().await? {
            answer.extend(chunk);
            if answer.len() > LARGEST_ANSWER {
                return Err(Trouble::Unanswered);
            }
        }
        Ok(IppParser::new(Cursor::new(answer)).parse()?)
    }
}

fn number(answer: &IppRequestResponse, name: &str) -> Option<i32> {
    match answer.attributes().first_of(DelimiterTag::JobAttributes)?.get(name)?.value() {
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
