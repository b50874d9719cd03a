//! Checks typed texts, dates and codes. Each function takes the name of the field that a refusal should name.

use stemma_model::codes::{CodeList, Term};
use stemma_model::refusal::Code;
use stemma_model::text::nfc;
use stemma_model::year_range::YearRange;

use crate::edit::error::{Result, refuse};

/// Returns the text trimmed and in NFC, or `None` if it is absent or blank.
pub fn optional_text(typed: Option<&str>, field: &'static str) -> Result<Option<String>> {
    let Some(typed) = typed else { return Ok(None) };
    if typed.contains(|letter: char| letter.is_control() && !matches!(letter, '\n' | '\r' | '\t')) {
        return refuse(Code::Invalid, field, "The text has a control character in it.");
    }
    let text = nfc(typed.trim()).into_owned();
    Ok((!text.is_empty()).then_some(text))
}

pub fn required_text(typed: &str, field: &'static str) -> Result<String> {
    match optional_text(Some(typed), field)? {
        Some(text) => Ok(text),
        None => refuse(Code::Invalid, field, "It must not be blank."),
    }
}

/// Returns the texts that are not blank.
pub fn read_texts(typed: &[String], field: &'static str) -> Result<Vec<String>> {
    typed.iter().filter_map(|text| optional_text(Some(text), field).transpose()).collect()
}

pub fn read_date(typed: Option<&str>, field: &'static str) -> Result<Option<YearRange>> {
    let Some(text) = optional_text(typed, field)? else { return Ok(None) };
    match YearRange::parse(&text) {
        Some(date) => Ok(Some(date)),
        None => refuse(Code::Invalid, field, format!("\"{text:.60}\" has no year in it.")),
    }
}

/// Returns the code of each text, which is a code or a name in the list.
pub fn read_codes(list: CodeList, typed: &[String], field: &'static str) -> Result<Vec<String>> {
    let read = |text: &String| match list.code(text) {
        Some(code) => Ok(code.to_owned()),
        None => refuse(Code::Invalid, field, format!("\"{text:.60}\" is neither a code nor a name in the list.")),
    };
    typed.iter().map(read).collect()
}

pub fn read_terms(list: CodeList, typed: &[String], field: &'static str) -> Result<Vec<Term>> {
    Ok(read_codes(list, typed, field)?.into_iter().map(Term::Coded).collect())
}
