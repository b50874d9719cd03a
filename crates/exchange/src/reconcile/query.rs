//! Reads one query of a batch.

use serde::Deserialize;
use serde_json::Value;
use stemma_formats::marc::mapping::authority;
use stemma_model::codes::CodeList;
use stemma_model::id::Id;
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::text::nfc;
use stemma_model::year_range::YearRange;

use super::schema::{Field, Property, Type};

const DEFAULT_LIMIT: usize = 5;
const MAX_LIMIT: usize = 25;
/// The most values that the properties of one query have between them.
const MAX_VALUES: usize = 50;
const MAX_VALUE_CHARACTERS: usize = 1000;

#[derive(Deserialize)]
struct Sent {
    #[serde(default)]
    query: Value,
    #[serde(default, rename = "type")]
    types: Value,
    limit: Option<f64>,
    #[serde(default)]
    properties: Vec<SentProperty>,
}

#[derive(Deserialize)]
struct SentProperty {
    pid: String,
    v: Value,
}

/// An agent in another column, which may have been reconciled already.
pub struct Name {
    pub id: Option<Id>,
    pub text: String,
}

#[derive(Default)]
pub struct Query {
    pub text: String,
    /// The types that were asked for. If there are none, any will do.
    pub types: Vec<Type>,
    pub limit: usize,
    pub contributors: Vec<Name>,
    pub publishers: Vec<Name>,
    /// The titles of works that the agent has a part in.
    pub titles: Vec<String>,
    pub years: Vec<i32>,
    pub languages: Vec<&'static str>,
    pub numbers: Vec<Identifier>,
    /// The URIs of headings in authority files.
    pub uris: Vec<String>,
    /// Whether the text itself is one of those numbers or URIs, and no name.
    pub is_identifier: bool,
}

impl Query {
    pub fn parse(sent: Value) -> Result<Self, String> {
        let sent: Sent = serde_json::from_value(sent).map_err(|cause| format!("the query is not valid: {cause}"))?;
        if sent.query.is_null() && sent.properties.is_empty() {
            return Err("there is neither `query` nor `properties`".into());
        }
        let mut query = Self {
            text: text_of(&sent.query),
            limit: sent.limit.filter(|limit| *limit >= 1.0).map_or(DEFAULT_LIMIT, |it| (it as usize).min(MAX_LIMIT)),
            ..Self::default()
        };
        for name in each(&sent.types).iter().map(text_of).filter(|name| !name.is_empty()) {
            let unknown = || format!("no type is named `{name:.40}`; there are Work, Instance, Agent and Subject");
            query.types.push(Type::parse(&name).ok_or_else(unknown)?);
        }

        // A title such as `1984` would pass for an OCLC number, so only numbers with a shape of their own count.
        query.add_identifier(&query.text.clone(), None);
        query.numbers.retain(|number| matches!(number.scheme, Scheme::Isbn | Scheme::Issn | Scheme::Doi));
        query.is_identifier = !query.numbers.is_empty() || !query.uris.is_empty();

        if sent.properties.iter().map(|property| each(&property.v).len()).sum::<usize>() > MAX_VALUES {
            return Err(format!("the properties have more than {MAX_VALUES} values"));
        }
        for property in &sent.properties {
            let field = Property::parse(&property.pid)?.field;
            for value in each(&property.v) {
                query.add(field, &property.pid, value)?;
            }
        }
        Ok(query)
    }

    /// A value that is blank, or that is not what its property takes, says nothing for or against a candidate.
    fn add(&mut self, field: Field, pid: &str, value: &Value) -> Result<(), String> {
        let text: String = text_of(value).chars().take(MAX_VALUE_CHARACTERS).collect();
        let id = value["id"].as_str().and_then(Id::parse).filter(|id| Type::of(*id) == Some(Type::Agent));
        let name = (id.is_some() || !text.is_empty()).then(|| Name { id, text: text.clone() });
        match field {
            Field::Contributor => self.contributors.extend(name),
            Field::Publisher => self.publishers.extend(name),
            Field::Work => self.titles.extend(Some(text).filter(|title| !title.is_empty())),
            Field::Year => self.years.extend(YearRange::parse(&text).and_then(|date| date.year())),
            Field::Language => self.languages.extend(CodeList::Language.code(&text)),
            Field::Identifier => self.add_identifier(&text, Some(pid)),
            _ => {
                return Err(format!(
                    "`{pid:.40}` cannot help to match; contributor, year, identifier, publisher, language and work can"
                ));
            }
        }
        Ok(())
    }

    /// `property` is the name of the text's column, which may be that of one kind of number.
    fn add_identifier(&mut self, text: &str, property: Option<&str>) {
        let scheme = property.map(str::trim).filter(|name| !name.eq_ignore_ascii_case("identifier"));
        // An ISBN that has lost a digit must not pass for an OCLC number.
        let is_of_scheme = |it: &Identifier| scheme.is_none_or(|name| name.eq_ignore_ascii_case(it.scheme.name()));
        match Identifier::readings(text).into_iter().find(|it| it.valid && is_of_scheme(it)) {
            Some(number) => self.numbers.push(number),
            None => self.uris.extend(authority::uri(text).filter(|_| text.starts_with("http") || property.is_some())),
        }
    }

    /// Whether the text may be a title or a name. One such as `1914-1918` has the shape of an ISSN too.
    pub fn has_words(&self) -> bool {
        !self.is_identifier || self.numbers.first().is_some_and(|number| number.scheme == Scheme::Issn)
    }

    /// Without a type, a text finds works and not also each of their editions, and other columns show what it names.
    pub fn wants(&self, of_type: Type) -> bool {
        if !self.types.is_empty() {
            return self.types.contains(&of_type);
        }
        let is_title = !self.contributors.is_empty() || !self.publishers.is_empty() || !self.numbers.is_empty();
        match of_type {
            Type::Work => self.titles.is_empty(),
            Type::Instance => false,
            Type::Agent => !is_title,
            Type::Subject => !is_title && self.titles.is_empty(),
        }
    }
}

fn each(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

/// Returns a cell's text. A spreadsheet may send a number, and a cell that is reconciled has a name.
fn text_of(value: &Value) -> String {
    match value {
        Value::String(text) => nfc(text.trim()).into_owned(),
        Value::Number(number) => number.to_string().trim_end_matches(".0").into(),
        Value::Object(entity) => entity.get("name").filter(|name| name.is_string()).map(text_of).unwrap_or_default(),
        _ => String::new(),
    }
}
