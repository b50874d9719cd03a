//! A mapping file, in which the user says what the columns of a table mean.

use std::io::Read;

use encoding_rs::UTF_8;

use super::mapping::Column;
use super::programs::{self, IGNORE};
use crate::charset;
use crate::text::excerpt;
use stemma_model::stated::{CopyField, PatronField, StatedField, TransactionField};
use stemma_model::text::fold;

const MAX_BYTES: u64 = 64 << 10;

/// Lines of `header = column`, where the column is any header that is known without a mapping, or `ignore`.
#[derive(Clone, Debug, Default)]
pub struct ColumnMapping(Vec<Rule>);

#[derive(Clone, Debug)]
struct Rule {
    header: String,
    key: String,
    /// The known column that the header stands for. With `None`, the column is ignored.
    column: Option<String>,
}

impl ColumnMapping {
    pub fn read(file: impl Read) -> Result<Self, String> {
        let mut bytes = Vec::new();
        file.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(|cause| cause.to_string())?;
        if bytes.len() as u64 > MAX_BYTES {
            return Err(format!("a column mapping may have at most {MAX_BYTES} bytes"));
        }
        let encoding = match charset::utf16(&bytes) {
            Some(utf16) => utf16,
            None if str::from_utf8(&bytes).is_ok() => UTF_8,
            None => charset::guess([&bytes[..]]),
        };
        let text = encoding.decode(&bytes).0.replace("\r\n", "\n");
        let mut rules: Vec<Rule> = Vec::new();
        for (line, number) in text.split(['\n', '\r']).zip(1..) {
            let Some(rule) = Rule::read(line).map_err(|cause| format!("line {number}: {cause}"))? else { continue };
            if rules.iter().any(|known| known.key == rule.key && known.column != rule.column) {
                return Err(format!("line {number}: `{}` has been given another meaning above", excerpt(&rule.header)));
            }
            rules.push(rule);
        }
        Ok(Self(rules))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Replaces headers with the names of known columns, so that a stored row reads the same without the mapping.
    ///
    /// A header that the mapping does not name may have a meaning in the program that wrote the table.
    pub(super) fn rename(&self, headers: &[impl AsRef<str>]) -> Vec<String> {
        let keys: Vec<String> = headers.iter().map(|header| key(header.as_ref())).collect();
        let of_program: Vec<_> = programs::headers_of(&keys).collect();
        let rename = |(header, wanted): (&str, &String)| {
            let of_user =
                self.0.iter().find(|rule| rule.key == *wanted).map(|it| it.column.as_deref().unwrap_or(IGNORE));
            match of_user.or_else(|| of_program.iter().find(|(known, _)| known == wanted).map(|(_, column)| *column)) {
                Some(IGNORE) => format!("{header} (ignored)"),
                Some(column) => column.to_owned(),
                None => header.to_owned(),
            }
        };
        headers.iter().map(AsRef::as_ref).zip(&keys).map(rename).collect()
    }

    /// Returns the headers that the mapping names and the table lacks.
    pub(super) fn unused(&self, headers: &[String]) -> impl Iterator<Item = &str> {
        let keys: Vec<String> = headers.iter().map(|header| key(header)).collect();
        self.0.iter().filter(move |rule| !keys.contains(&rule.key)).map(|rule| rule.header.as_str())
    }
}

impl Rule {
    fn read(line: &str) -> Result<Option<Self>, String> {
        let line = line.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '\u{1a}' | '\u{feff}'));
        if line.is_empty() || line.starts_with('#') || line == "[columns]" {
            return Ok(None);
        }
        let unquoted = |text: &str| text.trim().trim_matches(['"', '\'', '“', '”', '„', '‘', '’']).trim().to_owned();
        let parts = line.rsplit_once('=').map(|(header, rest)| (header, rest.split('#').next().unwrap_or(rest)));
        let parts = parts.map(|(header, column)| (unquoted(header), unquoted(column)));
        let Some((header, column)) = parts.filter(|(header, _)| !header.is_empty()) else {
            return Err(format!("`{}` is not of the form `header = column`", excerpt(line)));
        };
        let is_known = Column::from_header(&column).is_some()
            || CopyField::from_header(&column).is_some()
            || PatronField::from_header(&column).is_some()
            || TransactionField::from_header(&column).is_some();
        if !is_known && !column.eq_ignore_ascii_case(IGNORE) {
            return Err(format!(
                "`{}` is no known column; after the `=` comes one such as title, author, barcode or card number, \
                 or `{IGNORE}`",
                excerpt(&column)
            ));
        }
        Ok(Some(Self { key: key(&header), header, column: is_known.then(|| fold(&column)) }))
    }
}

/// Returns the form in which headers are compared. A header of symbols alone, such as `#`, stays as it is.
fn key(header: &str) -> String {
    Some(fold(header).replace(' ', "")).filter(|key| !key.is_empty()).unwrap_or_else(|| header.trim().to_owned())
}
