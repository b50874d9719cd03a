//! Reads one record's object, in either dialect.
//!
//! MARC-in-JSON has `"fields": [{"245": {"ind1": "1", "ind2": "0", "subfields": [{"a": "..."}]}}]`. MARC-JSON has
//! `"datafield": [{"tag": "245", "ind": "10", "subfield": [{"code": "a", "data": "..."}]}]`.

use std::borrow::Cow;

use super::tokens::Tokens;
use crate::marc::draft::Draft;
use crate::text::excerpt;

/// The parts of a field, which may come in any order.
#[derive(Default)]
struct Parts<'a> {
    tag: Cow<'a, str>,
    data: Option<Cow<'a, str>>,
    indicators: [Option<String>; 2],
    subfields: Vec<(String, Cow<'a, str>)>,
}

pub fn read(json: &str, draft: &mut Draft) -> Result<(), String> {
    Tokens::new(json).object(|tokens, key| match key {
        "leader" => tokens.text().map(|leader| draft.set_leader(&leader)),
        "fields" => tokens.list(|tokens| tokens.object(|tokens, tag| field(tokens, tag, draft))),
        "controlfield" | "datafield" => tokens.list(|tokens| field(tokens, "", draft)),
        _ => tokens.skip_value(),
    })
}

fn field(tokens: &mut Tokens, tag: &str, draft: &mut Draft) -> Result<(), String> {
    let mut parts = Parts { tag: tag.to_owned().into(), ..Parts::default() };
    if tokens.is_at('{') {
        tokens.object(|tokens, key| part(tokens, key, &mut parts, draft))?;
    } else {
        parts.data = Some(tokens.text()?);
    }
    match parts.data {
        Some(data) if parts.subfields.is_empty() => draft.control_field(parts.tag.as_bytes(), &data),
        data => {
            draft.open_field_with(&parts.tag, parts.indicators.each_ref().map(Option::as_deref));
            draft.subfield(None, &data.unwrap_or_default());
            parts.subfields.iter().for_each(|(code, value)| draft.named_subfield(code, value));
        }
    }
    Ok(())
}

fn part<'a>(tokens: &mut Tokens<'a>, key: &str, parts: &mut Parts<'a>, draft: &mut Draft) -> Result<(), String> {
    match key {
        "tag" => parts.tag = tokens.text()?,
        "data" => parts.data = Some(tokens.text()?),
        "ind1" => parts.indicators[0] = Some(tokens.text()?.into()),
        "ind2" => parts.indicators[1] = Some(tokens.text()?.into()),
        "ind" => {
            let both = tokens.text()?;
            parts.indicators = [0, 1].map(|index| both.chars().nth(index).map(String::from));
        }
        "subfields" => tokens.list(|tokens| {
            tokens.object(|tokens, code| tokens.text().map(|value| parts.subfields.push((code.to_owned(), value))))
        })?,
        "subfield" => tokens.list(|tokens| coded_subfield(tokens, draft).map(|found| parts.subfields.push(found)))?,
        _ => leave_out(tokens, key, draft)?,
    }
    Ok(())
}

fn coded_subfield<'a>(tokens: &mut Tokens<'a>, draft: &mut Draft) -> Result<(String, Cow<'a, str>), String> {
    let (mut code, mut value) = (String::new(), Cow::default());
    tokens.object(|tokens, key| match key {
        "code" => tokens.text().map(|text| code = text.into()),
        "data" => tokens.text().map(|text| value = text),
        _ => leave_out(tokens, key, draft),
    })?;
    Ok((code, value))
}

fn leave_out(tokens: &mut Tokens, key: &str, draft: &mut Draft) -> Result<(), String> {
    draft.warn(format_args!("the key `{}` has no place in a field, and was ignored", excerpt(key)));
    tokens.skip_value()
}
