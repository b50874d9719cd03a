//! The parameters of a request to one of the protocols.

use std::collections::HashSet;

use url::form_urlencoded;

/// A request's parameters, in order. A name may occur more than once.
pub struct Parameters(Vec<(String, String)>);

impl Parameters {
    /// Reads the query of a URL, and then a form-encoded body.
    pub fn parse(query: Option<&str>, form: &[u8]) -> Self {
        let from_query = form_urlencoded::parse(query.unwrap_or_default().as_bytes()).into_owned();
        Self(from_query.chain(form_urlencoded::parse(form).into_owned()).collect())
    }

    /// Returns the first value of a parameter that is not empty.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.non_empty().find(|(known, _)| *known == name).map(|(_, value)| value)
    }

    /// Returns every name, including those with empty values.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str())
    }

    pub(crate) fn non_empty(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().filter(|(_, value)| !value.is_empty()).map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// Returns the first name that occurs twice.
    pub(crate) fn repeated(&self) -> Option<&str> {
        let mut seen = HashSet::new();
        self.names().find(|name| !seen.insert(*name))
    }
}
