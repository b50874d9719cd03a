//! Writes and reads the lines of the editor, such as `=245  10$aTitle`.
//!
//! Unlike the reader of `.mrk` files, this one repairs nothing, because the cataloger is there to be asked.

use super::line::{LEADER_TAG, Line};
use crate::marc::leader;
use crate::marc::mrk::mnemonics;
use crate::text::{self, Warnings};

/// The ways to type a blank in an indicator, a leader or a 008.
const BLANKS: [char; 3] = ['\\', '#', '_'];
const FIELD_008_LENGTH: usize = 40;

pub fn write(line: &Line) -> String {
    let escaped = |value: &str| value.replace('{', "{lcub}").replace('$', "{dollar}");
    let head = escaped(&line.head).replace('\\', "{bsol}").replace(' ', "\\");
    let subfields: String = line.subfields.iter().map(|(code, value)| format!("${code}{}", escaped(value))).collect();
    format!("={}  {head}{subfields}", line.tag)
}

/// Reads one line, or says in a sentence what is wrong with it. The `=` is optional.
///
/// Spaces around a subfield are dropped, unless `existing` has the subfield with them.
pub fn read(typed: &str, existing: &[Line], warnings: &mut Warnings) -> Result<Line, String> {
    let typed = typed.trim_start();
    let typed = typed.strip_prefix('=').unwrap_or(typed);
    let (tag, content) = typed.split_at(typed.find(char::is_whitespace).unwrap_or(typed.len()));
    let is_number = tag.bytes().all(|byte| byte.is_ascii_digit());
    let is_local = tag.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit());
    if tag.len() != 3 || !is_local {
        let start = text::excerpt(tag);
        return Err(format!("\"{start}\" is not a tag. Start each line with one, as in =245  10$aTitle."));
    }
    if content
        .contains(|letter: char| letter.is_control() && letter != '\t' && !text::NON_FILING_MARKS.contains(&letter))
    {
        return Err(format!("Field {tag} has a control character. Remove it."));
    }
    if tag == LEADER_TAG || tag == "000" {
        let codes = content.trim().replace(BLANKS, " ");
        return match <[u8; leader::LENGTH]>::try_from(codes.as_bytes()) {
            Ok(codes) if codes.is_ascii() => Ok(Line::leader(codes)),
            _ => Err(wrong_length("The leader", &codes, leader::LENGTH)),
        };
    }
    let mut decoded = |value: &str| {
        let expanded = mnemonics::expand(value, tag.as_bytes(), warnings).replace(['\t', '\n'], " ");
        text::clean(&expanded, format_args!("field {tag}"), warnings).replace('\n', " ")
    };
    if tag.starts_with("00") || !is_number && !content.contains('$') {
        let blanks: &[char] = if matches!(tag, "006" | "007" | "008") { &BLANKS } else { &['\\'] };
        let value = decoded(&content.trim().replace(blanks, " "));
        return match tag {
            "008" if value.len() != FIELD_008_LENGTH || !value.is_ascii() => {
                Err(wrong_length("Field 008", &value, FIELD_008_LENGTH))
            }
            _ if value.trim().is_empty() => Err(format!("Field {tag} is empty. Give it a value, or remove the line.")),
            _ => Ok(Line { tag: tag.into(), head: value, subfields: Vec::new() }),
        };
    }

    let Some((head, rest)) = content.split_once('$') else {
        return Err(format!("Field {tag} has no subfield. Start its text with $a."));
    };
    let indicators = head.trim().replace(BLANKS, " ");
    if indicators.len() != 2 || !indicators.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'z' | b' ' | b'|'))
    {
        return Err(format!("Field {tag} needs two indicators before its first subfield. Write \\ for a blank one."));
    }
    let mut subfields = Vec::new();
    for part in rest.split('$') {
        let Some(code) = part.chars().next().filter(|code| code.is_ascii_lowercase() || code.is_ascii_digit()) else {
            return Err(format!(
                "Field {tag} has a $ with no lowercase letter or digit after it. Write {{dollar}} for a dollar sign."
            ));
        };
        let subfield = (code, decoded(&part[1..]));
        if subfield.1.trim().is_empty() {
            return Err(format!("Subfield ${code} of field {tag} is empty. Give it a value, or remove it."));
        }
        // The blanks in an LCCN are part of it.
        let keeps_spaces = tag == "010" || existing.iter().any(|it| it.tag == tag && it.subfields.contains(&subfield));
        subfields.push(if keeps_spaces { subfield } else { (code, subfield.1.trim().to_owned()) });
    }
    if let Some((code, cents)) = subfields.iter().find(|(code, value)| code.is_ascii_digit() && is_rest_of_price(value))
    {
        warnings.add(format_args!("${code}{cents} is read as subfield ${code}, so write {{dollar}} if it is a price"));
    }
    Ok(Line { tag: tag.into(), head: indicators, subfields })
}

fn wrong_length(name: &str, value: &str, length: usize) -> String {
    if !value.is_ascii() {
        return format!("{name} may have only ASCII characters.");
    }
    format!("{name} has {} characters, and needs {length}. Write \\ for each blank.", value.len())
}

fn is_rest_of_price(value: &str) -> bool {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    value.split_once('.').is_some_and(|(whole, cents)| is_digits(whole) && cents.len() == 2 && is_digits(cents))
}
