//! A harvester's request, checked.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use chrono::{NaiveDate, NaiveDateTime};
use serde::{Deserialize, Serialize};

use crate::Arguments;
use crate::metadata::Schema;
use stemma_model::id::Id;

pub const SECONDS: &str = "%Y-%m-%dT%H:%M:%SZ";
pub const FORMATS: [(&str, Schema); 3] =
    [("oai_dc", Schema::OaiDc), ("marc21", Schema::MarcXml), ("bibframe", Schema::Bibframe)];

/// One of the protocol's error codes, and a sentence.
pub struct Refusal(pub &'static str, pub String);

pub enum Verb<'a> {
    Identify,
    ListMetadataFormats(Option<&'a str>),
    ListSets,
    GetRecord(&'a str, Schema),
    ListIdentifiers(Harvest),
    ListRecords(Harvest),
}

/// A list and a place in it. A resumption token is this and no more, so it never expires and any server can take it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Harvest {
    pub prefix: String,
    /// In seconds, and both included.
    pub from: i64,
    pub until: i64,
    pub set: Option<String>,
    pub after: Option<Id>,
    /// How many records came before.
    pub cursor: u32,
}

impl Harvest {
    pub fn schema(&self) -> Result<Schema, Refusal> {
        schema(&self.prefix)
    }

    pub fn token(&self) -> String {
        URL_SAFE_NO_PAD.encode(serde_json::json!(self).to_string())
    }

    fn of(arguments: &Arguments) -> Result<Self, Refusal> {
        if let Some(token) = arguments.get("resumptionToken") {
            let read = URL_SAFE_NO_PAD.decode(token).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
            return read.filter(|it: &Self| it.schema().is_ok()).ok_or_else(bad_token);
        }
        let (from, until) = (arguments.get("from"), arguments.get("until"));
        if from.zip(until).is_some_and(|(from, until)| from.len() != until.len()) {
            return Err(bad_argument("`from` and `until` must have the same granularity."));
        }
        let from = from.map_or(Ok(i64::MIN), |text| time(text, 0))?;
        let until = until.map_or(Ok(i64::MAX), |text| time(text, 86_399))?;
        if from > until {
            return Err(bad_argument("`from` is later than `until`."));
        }
        let prefix = required(arguments, "metadataPrefix")?.to_owned();
        schema(&prefix)?;
        Ok(Self { prefix, from, until, set: arguments.get("set").map(Into::into), after: None, cursor: 0 })
    }
}

pub fn read(arguments: &Arguments) -> Result<Verb<'_>, Refusal> {
    let verb = arguments.get("verb").filter(|_| arguments.names().filter(|name| *name == "verb").count() == 1);
    let is_resumed = arguments.get("resumptionToken").is_some();
    let allowed: &[&str] = match verb.unwrap_or_default() {
        "ListIdentifiers" | "ListRecords" | "ListSets" if is_resumed => &["resumptionToken"],
        "ListIdentifiers" | "ListRecords" => &["metadataPrefix", "from", "until", "set"],
        "Identify" | "ListSets" => &[],
        "ListMetadataFormats" => &["identifier"],
        "GetRecord" => &["identifier", "metadataPrefix"],
        _ => return Err(Refusal("badVerb", "The verb is missing, repeated or not one of OAI-PMH's six.".into())),
    };
    if let Some(name) = arguments.names().find(|name| *name != "verb" && !allowed.contains(name)) {
        return Err(bad_argument(&format!("`{name:.40}` has no place in this request.")));
    }
    if let Some(name) = arguments.repeated().or(arguments.names().find(|name| arguments.get(name).is_none())) {
        return Err(bad_argument(&format!("`{name}` must have one value.")));
    }
    Ok(match verb.unwrap_or_default() {
        "Identify" => Verb::Identify,
        "ListMetadataFormats" => Verb::ListMetadataFormats(arguments.get("identifier")),
        "ListSets" if is_resumed => return Err(bad_token()),
        "ListSets" => Verb::ListSets,
        "GetRecord" => {
            Verb::GetRecord(required(arguments, "identifier")?, schema(required(arguments, "metadataPrefix")?)?)
        }
        "ListIdentifiers" => Verb::ListIdentifiers(Harvest::of(arguments)?),
        _ => Verb::ListRecords(Harvest::of(arguments)?),
    })
}

fn required<'a>(arguments: &'a Arguments, name: &str) -> Result<&'a str, Refusal> {
    arguments.get(name).ok_or_else(|| bad_argument(&format!("`{name}` is missing.")))
}

fn schema(prefix: &str) -> Result<Schema, Refusal> {
    let unknown = || Refusal("cannotDisseminateFormat", "The formats are oai_dc, marc21 and bibframe.".into());
    FORMATS.iter().find(|(known, _)| *known == prefix).map(|(_, schema)| *schema).ok_or_else(unknown)
}

/// A day stands for this second of it.
fn time(text: &str, second_of_day: i64) -> Result<i64, Refusal> {
    let seconds = match text.len() {
        10 => NaiveDate::parse_from_str(text, "%Y-%m-%d")
            .ok()
            .map(|day| NaiveDateTime::from(day).and_utc().timestamp() + second_of_day),
        20 => NaiveDateTime::parse_from_str(text, SECONDS).ok().map(|time| time.and_utc().timestamp()),
        _ => None,
    };
    seconds.ok_or_else(|| bad_argument(&format!("`{text:.40}` is neither YYYY-MM-DD nor YYYY-MM-DDThh:mm:ssZ.")))
}

fn bad_argument(message: &str) -> Refusal {
    Refusal("badArgument", message.into())
}

fn bad_token() -> Refusal {
    Refusal("badResumptionToken", "This server did not give out that token.".into())
}
