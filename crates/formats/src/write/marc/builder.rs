//! Builds data fields, and inserts them into a record.

use super::{tag, tag_number};
use crate::marc::record::{Field, Record, Subfield};

type Subfields = Vec<(char, String)>;

/// A data field being built.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FieldBuilder {
    pub tag: u16,
    indicators: [u8; 2],
    subfields: Subfields,
    /// The same field in other scripts, each of which becomes an 880.
    alternates: Vec<Subfields>,
}

impl FieldBuilder {
    pub fn new(tag: u16, indicators: &[u8; 2]) -> Self {
        Self { tag, indicators: *indicators, subfields: Vec::new(), alternates: Vec::new() }
    }

    pub fn from_field(field: Field) -> Self {
        let subfields = field.subfields.into_iter().map(|subfield| (subfield.code, subfield.value)).collect();
        Self { subfields, ..Self::new(tag_number(field.tag).unwrap_or_default(), &field.indicators) }
    }

    /// Adds a subfield for each value that is not blank.
    pub fn with(self, code: char, values: impl IntoIterator<Item = impl ToString>) -> Self {
        self.with_mark("", code, values)
    }

    /// Adds a subfield for each value that is not blank, and ends the subfield before each with the punctuation `mark`.
    pub fn with_mark(mut self, mark: &str, code: char, values: impl IntoIterator<Item = impl ToString>) -> Self {
        for value in values.into_iter().map(|value| value.to_string()).filter(|value| !value.trim().is_empty()) {
            if let Some((_, last)) = self.subfields.last_mut()
                && !last.ends_with(mark)
            {
                last.push_str(mark);
            }
            self.subfields.push((code, value));
        }
        self
    }

    /// Adds the same field in other scripts.
    pub fn with_alternates(mut self, alternates: impl IntoIterator<Item = Self>) -> Self {
        self.alternates.extend(
            alternates.into_iter().filter(|alternate| !alternate.is_empty()).map(|alternate| alternate.subfields),
        );
        self
    }

    /// Adds the same field in other scripts, each with only an `$a`.
    pub fn with_alternate_texts(self, texts: impl IntoIterator<Item = impl ToString>) -> Self {
        let blank = Self::new(self.tag, &self.indicators);
        self.with_alternates(texts.into_iter().map(|text| blank.clone().with('a', [text])))
    }

    pub fn is_empty(&self) -> bool {
        self.subfields.is_empty()
    }

    pub fn into_field(self) -> Field {
        let subfields = self.subfields.into_iter().map(|(code, value)| Subfield { code, value }).collect();
        Field { tag: tag(self.tag), indicators: self.indicators, subfields }
    }
}

/// Returns the linking tag and the occurrence number in a field's `$6`.
pub fn linkage(field: &Field) -> Option<(u16, u32)> {
    let (tag, rest) = field.first('6')?.trim().split_once('-')?;
    let digits = rest.split(|letter: char| !letter.is_ascii_digit()).next()?;
    Some((tag.parse().ok()?, digits.parse::<u16>().ok()?.into()))
}

/// Inserts a field and its 880s, each after the last field whose tag is not higher. Other fields keep their order.
pub fn insert(record: &mut Record, mut builder: FieldBuilder) {
    let alternates = std::mem::take(&mut builder.alternates);
    if !alternates.is_empty() {
        let occurrence = record.fields.iter().filter_map(linkage).map(|(_, it)| it).max().unwrap_or(0) + 1;
        builder.subfields.insert(0, ('6', format!("880-{occurrence:02}")));
        for mut subfields in alternates {
            subfields.insert(0, ('6', format!("{:03}-{occurrence:02}", builder.tag)));
            insert(record, FieldBuilder { subfields, ..FieldBuilder::new(880, &builder.indicators) });
        }
    }
    let before = record.fields.iter().rposition(|field| tag_number(field.tag).is_some_and(|it| it <= builder.tag));
    record.fields.insert(before.map_or(0, |at| at + 1), builder.into_field());
}
