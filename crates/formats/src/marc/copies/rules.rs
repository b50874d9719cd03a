//! Rules that say which subfields fill each field of a copy.

use std::str::FromStr;

use rustc_hash::FxHashSet;

use crate::marc::record::{Field, Tag};
use stemma_model::stated::{CopyField, StatedCopy, StatedField};

/// A field of a copy, and the codes of the subfields whose values are joined for it, in this order.
///
/// Of several rules for one field, the first that finds a value wins.
pub type Rule<Codes = &'static str> = (CopyField, Codes);

/// The subfields that the copies of a file had, and that no rule reads.
#[derive(Default)]
pub struct UnreadSubfields(FxHashSet<(Tag, char)>);

impl UnreadSubfields {
    /// Returns a remark that lists them, if there are any.
    pub fn notice(&self) -> Option<String> {
        let mut names: Vec<String> = self.0.iter().map(|(tag, code)| format!("{} ${code}", tag.as_str())).collect();
        names.sort_unstable();
        (!names.is_empty()).then(|| format!("subfields of copies that were not read: {}", names.join(", ")))
    }
}

pub struct FieldReader<'a> {
    pub unread: &'a mut UnreadSubfields,
}

impl FieldReader<'_> {
    pub fn read(&mut self, field: &Field, rules: &[Rule<impl AsRef<str>>]) -> StatedCopy {
        self.note_unread(field, rules, "");
        apply(field, rules)
    }

    /// Notes the subfields that are neither in a rule nor among `others`.
    pub fn note_unread(&mut self, field: &Field, rules: &[Rule<impl AsRef<str>>], others: &str) {
        let is_read = |code: char| others.contains(code) || rules.iter().any(|(_, it)| it.as_ref().contains(code));
        let codes = field.subfields.iter().map(|subfield| subfield.code).filter(|code| !is_read(*code));
        self.unread.0.extend(codes.filter(char::is_ascii_graphic).map(|code| (field.tag, code)));
    }
}

/// Reads a field by some rules. A repeated subfield is joined only in a call number or a note.
pub fn apply(field: &Field, rules: &[Rule<impl AsRef<str>>]) -> StatedCopy {
    let mut copy = StatedCopy::default();
    for (fills, codes) in rules {
        let (separator, most) = match fills {
            CopyField::Note | CopyField::PublicNote => ("\n", usize::MAX),
            CopyField::CallNumber => (" ", usize::MAX),
            _ => (" ", 1),
        };
        let values = codes.as_ref().chars().flat_map(|code| field.all(code).take(most));
        let values: Vec<&str> = values.map(str::trim).filter(|value| !value.is_empty()).collect();
        // An empty accession date stands for a placeholder such as `0000-00-00`.
        if *fills != CopyField::AccessionDate {
            copy.cover(*fills);
        }
        copy.add(*fills, &values.join(separator));
    }
    copy
}

/// The local field in which another system exports its copies, written as `949 barcode=i branch=l callNumber=ab`.
#[derive(Clone, Debug)]
pub struct CopyMapping {
    tag: String,
    pub(super) rules: Vec<Rule<String>>,
}

impl CopyMapping {
    pub fn tag(&self) -> &str {
        &self.tag
    }
}

impl FromStr for CopyMapping {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut words = text.split([' ', ',', ':']).filter(|word| !word.is_empty());
        let tag = words.next().filter(|tag| tag.len() == 3 && tag.bytes().all(|it| it.is_ascii_alphanumeric()));
        let rules = words.map(parse_rule).collect::<Result<Vec<_>, String>>()?;
        match tag {
            Some(tag) if !rules.is_empty() => Ok(Self { tag: tag.into(), rules }),
            _ => Err("it must be a tag and its subfields, such as `949 barcode=i branch=l callNumber=ab`".into()),
        }
    }
}

/// Parses one `NAME=SUBFIELDS` pair of a mapping.
fn parse_rule(word: &str) -> Result<Rule<String>, String> {
    let (name, codes) = word.split_once('=').ok_or_else(|| format!("`{word:.40}` is not NAME=SUBFIELD"))?;
    let fills = CopyField::from_header(name).ok_or_else(|| format!("a copy has no `{name:.40}`"))?;
    let subfields = codes.replace('$', "");
    if subfields.is_empty() || !subfields.chars().all(|code| code.is_ascii_graphic()) {
        return Err(format!("`{word:.40}` names no subfield"));
    }
    Ok((fills, subfields))
}
