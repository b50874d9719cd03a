//! Parses and checks a harvester's request.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use chrono::{NaiveDate, NaiveDateTime};
use serde::{Deserialize, Serialize};
use stemma_model::id::Id;

use crate::Parameters;
use crate::metadata::Schema;

pub const DATESTAMP_FORMAT: &str = "%Y-%m-%dT%H:%M:%SZ";
const LAST_SECOND_OF_DAY: i64 = 86_399;
/// The metadata prefixes, and their schemas.
pub const FORMATS: [(&str, Schema); 3] =
    [("oai_dc", Schema::OaiDc), ("marc21", Schema::MarcXml), ("bibframe", Schema::Bibframe)];

/// One of the protocol's own errors, which is sent with the status 200.
pub struct OaiError {
    pub code: &'static str,
    pub message: String,
}

impl OaiError {
    pub fn new(code: &'static str, message: &str) -> Self {
        Self { code, message: message.into() }
    }
}

pub enum Verb<'a> {
    Identify,
    ListMetadataFormats(Option<&'a str>),
    ListSets,
    GetRecord(&'a str, Schema),
    ListIdentifiers(ListRequest),
    ListRecords(ListRequest),
}

/// A list and a position in it. A resumption token holds only this, so it never expires and works on any server.
#[derive(Clone, Serialize, Deserialize)]
pub struct ListRequest {
    pub prefix: String,
    /// The earliest datestamp to list, in seconds.
    pub from: i64,
    /// The latest datestamp to list, in seconds.
    pub until: i64,
    pub set: Option<String>,
    /// The last edition of the previous page.
    pub after: Option<Id>,
    /// How many records came before this page.
    pub cursor: u32,
}

impl ListRequest {
    pub fn schema(&self) -> Result<Schema, OaiError> {
        schema(&self.prefix)
    }

    pub fn token(&self) -> String {
        URL_SAFE_NO_PAD.encode(serde_json::json!(self).to_string())
    }

    fn parse(parameters: &Parameters) -> Result<Self, OaiError> {
        if let Some(token) = parameters.get("resumptionToken") {
            let decoded = URL_SAFE_NO_PAD.decode(token).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
            return decoded.filter(|it: &Self| it.schema().is_ok()).ok_or_else(bad_token);
        }
        let from = parameters.get("from");
        let until = parameters.get("until");
        if from.zip(until).is_some_and(|(from, until)| from.len() != until.len()) {
            return Err(bad_argument("`from` and `until` must have the same granularity."));
        }
        let from = from.map_or(Ok(i64::MIN), |text| parse_time(text, 0))?;
        let until = until.map_or(Ok(i64::MAX), |text| parse_time(text, LAST_SECOND_OF_DAY))?;
        if from > until {
            return Err(bad_argument("`from` is later than `until`."));
        }
        let prefix = required(parameters, "metadataPrefix")?.to_owned();
        schema(&prefix)?;
        Ok(Self { prefix, from, until, set: parameters.get("set").map(Into::into), after: None, cursor: 0 })
    }
}

pub fn parse(parameters: &Parameters) -> Result<Verb<'_>, OaiError> {
    let verb = parameters.get("verb").filter(|_| parameters.names().filter(|name| *name == "verb").count() == 1);
    let is_resumed = parameters.get("resumptionToken").is_some();
    let allowed: &[&str] = match verb.unwrap_or_default() {
        "ListIdentifiers" | "ListRecords" | "ListSets" if is_resumed => &["resumptionToken"],
        "ListIdentifiers" | "ListRecords" => &["metadataPrefix", "from", "until", "set"],
        "Identify" | "ListSets" => &[],
        "ListMetadataFormats" => &["identifier"],
        "GetRecord" => &["identifier", "metadataPrefix"],
        _ => return Err(OaiError::new("badVerb", "The verb is missing, repeated or not one of OAI-PMH's six.")),
    };
    if let Some(name) = parameters.names().find(|name| *name != "verb" && !allowed.contains(name)) {
        return Err(bad_argument(&format!("`{name:.40}` has no place in this request.")));
    }
    if let Some(name) = parameters.repeated().or(parameters.names().find(|name| parameters.get(name).is_none())) {
        return Err(bad_argument(&format!("`{name}` must have one value.")));
    }
    Ok(match verb.unwrap_or_default() {
        "Identify" => Verb::Identify,
        "ListMetadataFormats" => Verb::ListMetadataFormats(parameters.get("identifier")),
        "ListSets" if is_resumed => return Err(bad_token()),
        "ListSets" => Verb::ListSets,
        "GetRecord" => {
            Verb::GetRecord(required(parameters, "identifier")?, schema(required(parameters, "metadataPrefix")?)?)
        }
        "ListIdentifiers" => Verb::ListIdentifiers(ListRequest::parse(parameters)?),
        _ => Verb::ListRecords(ListRequest::parse(parameters)?),
    })
}

fn required<'a>(parameters: &'a Parameters, name: &str) -> Result<&'a str, OaiError> {
    parameters.get(name).ok_or_else(|| bad_argument(&format!("`{name}` is missing.")))
}

fn schema(prefix: &str) -> Result<Schema, OaiError> {
    let unknown = || OaiError::new("cannotDisseminateFormat", "The formats are oai_dc, marc21 and bibframe.");
    FORMATS.iter().find(|(known, _)| *known == prefix).map(|(_, schema)| *schema).ok_or_else(unknown)
}

/// Returns a datestamp in seconds. One that gives only a day stands for `second_of_day` on that day.
fn parse_time(text: &str, second_of_day: i64) -> Result<i64, OaiError> {
    let seconds = match text.len() {
        10 => NaiveDate::parse_from_str(text, "%Y-%m-%d")
            .ok()
            .map(|day| NaiveDateTime::from(day).and_utc().timestamp() + second_of_day),
        20 => NaiveDateTime::parse_from_str(text, DATESTAMP_FORMAT).ok().map(|time| time.and_utc().timestamp()),
        _ => None,
    };
    seconds.ok_or_else(|| bad_argument(&format!("`{text:.40}` is neither YYYY-MM-DD nor YYYY-MM-DDThh:mm:ssZ.")))
}

fn bad_argument(message: &str) -> OaiError {
    OaiError::new("badArgument", message)
}

fn bad_token() -> OaiError {
    OaiError::new("badResumptionToken", "This server did not give out that token.")
}
