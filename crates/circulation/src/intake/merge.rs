//! The three-way merge of a record's fields. It is pure, and knows the fields only by name.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use crate::tables::imported_fields::{ImportedValue, ImportedValues};

/// The fields of a copy or a patron that imports can set. Their names and forms are stored, so they must never change.
pub trait Fields: Serialize + DeserializeOwned + Default {
    /// The fields that the first release imported without keeping what the file said.
    const OF_FIRST_RELEASE: &'static [&'static str];

    /// Returns the default values as a map, which is made only once.
    fn blank() -> &'static Map<String, Value>;

    fn to_map(&self) -> Map<String, Value> {
        match json!(self) {
            Value::Object(map) => map,
            _ => Map::new(),
        }
    }

    fn from_map(map: Map<String, Value>) -> stemma_db::Result<Self> {
        serde_json::from_value(map.into()).map_err(|cause| stemma_db::Error::Damaged(cause.to_string()))
    }
}

/// What is known of how a record came by its values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum History {
    /// This import creates it.
    New,
    /// A value that no import gave was entered here.
    Known,
    /// The first release imported it, so any of its values may be an edit.
    Unknown,
}

pub struct Merge {
    /// What imports have said, including this one so far.
    pub imported: ImportedValues,
    /// The library's values, with the changes so far.
    values: Map<String, Value>,
    blank: &'static Map<String, Value>,
    history: History,
    of_first_release: &'static [&'static str],
    overwrites_edits: bool,
    /// The fields that both sides have changed.
    conflicts: Vec<String>,
}

impl Merge {
    pub fn new<T: Fields>(here: &T, imported: ImportedValues, history: History, overwrites_edits: bool) -> Self {
        Self {
            imported,
            values: here.to_map(),
            blank: T::blank(),
            history,
            of_first_release: T::OF_FIRST_RELEASE,
            overwrites_edits,
            conflicts: Vec::new(),
        }
    }

    /// Returns what the last import said of a field, which is empty if none did.
    pub fn last_said(&self, field: &str) -> &str {
        self.imported.get(field).map_or("", |ImportedValue(said, _)| said)
    }

    /// Returns whether what a file says of a field needs to be looked up and offered.
    pub fn is_news(&self, field: &str, said: &str) -> bool {
        self.last_said(field) != said || (self.overwrites_edits && !said.is_empty())
    }

    pub fn value(&self, field: &str) -> &Value {
        self.values.get(field).unwrap_or(&Value::Null)
    }

    /// Returns whether a field has the value that the imports left it with.
    pub fn is_unedited(&self, field: &str) -> bool {
        self.history == History::New || self.last_value(field) == Some(self.value(field))
    }

    /// Takes the file's value if the file has changed it and the library has not.
    pub fn offer(&mut self, field: &str, said: &str, value: impl Serialize) {
        if !self.is_news(field, said) {
            return;
        }
        let value = json!(value);
        let is_only_reworded = self.last_value(field) == Some(&value);
        if self.overwrites_edits || self.is_unedited(field) {
            self.values.insert(field.into(), value.clone());
        } else if *self.value(field) != value && !is_only_reworded {
            self.conflicts.push(field.into());
        }
        self.remember(field, said, value);
    }

    /// Notes what the file says of a field, and leaves the library's value as it is.
    pub fn remember(&mut self, field: &str, said: &str, value: impl Serialize) {
        self.imported.insert(field.into(), ImportedValue(said.into(), json!(value)));
    }

    /// Sets a value outside the merge.
    pub fn set(&mut self, field: &str, value: impl Serialize) {
        self.values.insert(field.into(), json!(value));
    }

    /// Takes a field of unknown history as unedited if it has the value that the first release read from this file.
    pub fn recognize(&mut self, field: &str, formerly_read: Option<&str>) {
        if self.history == History::Unknown && formerly_read.is_some() && self.value(field).as_str() == formerly_read {
            self.remember(field, "", formerly_read);
        }
    }

    pub fn merged<T: Fields>(&self) -> stemma_db::Result<T> {
        T::from_map(self.values.clone())
    }

    /// Notes the values that saving has tidied or assigned, so that they are not later taken for edits.
    pub fn settle(&mut self, saved: &impl Fields) {
        for (field, value) in saved.to_map() {
            if self.is_unedited(&field) && self.last_value(&field) != Some(&value) {
                let said = self.last_said(&field).to_owned();
                self.remember(&field, &said, value);
            }
        }
    }

    /// Returns a warning that names the fields in conflict. It quotes no value, since that may be personal data.
    pub fn conflict_warning(&self, record: &str) -> Option<String> {
        let names: Vec<String> = self.conflicts.iter().map(|field| field.replace('_', " ")).collect();
        let cause = match self.history {
            History::Unknown => "the file differs from",
            _ => "both the file and this library have changed",
        };
        (!names.is_empty()).then(|| {
            format!("{cause} {record} in: {}. What is here stays, unless you give --overwrite-edits", names.join(", "))
        })
    }

    /// Returns `None` if nobody knows what the field was last imported as.
    fn last_value(&self, field: &str) -> Option<&Value> {
        match self.imported.get(field) {
            Some(ImportedValue(_, value)) => Some(value),
            None if self.history == History::Unknown && self.of_first_release.contains(&field) => None,
            None => Some(self.blank.get(field).unwrap_or(&Value::Null)),
        }
    }
}

/// Returns each field that differs, with both its values.
pub fn differences<T: Fields>(before: &T, after: &T) -> Vec<(String, Value, Value)> {
    let mut before = before.to_map();
    let with_former = |(field, value): (String, Value)| {
        let former = before.remove(&field).unwrap_or_default();
        (field, former, value)
    };
    after.to_map().into_iter().map(with_former).filter(|(_, before, after)| before != after).collect()
}

/// Takes back the differences in the fields that have not changed again since.
pub fn revert<T: Fields>(here: &T, differences: &[(String, Value, Value)]) -> stemma_db::Result<T> {
    let mut values = here.to_map();
    for (field, before, after) in differences {
        if values.get(field).unwrap_or(&Value::Null) == after {
            values.insert(field.clone(), before.clone());
        }
    }
    T::from_map(values)
}
