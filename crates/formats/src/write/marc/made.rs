//! A field in the making, and its way into a record.

use super::{number, tag};
use crate::marc::record::{Field, Record, Subfield};

type Subfields = Vec<(char, String)>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Made {
    pub tag: u16,
    indicators: [u8; 2],
    subfields: Subfields,
    /// The same field in other scripts, each of which becomes an 880.
    twins: Vec<Subfields>,
}

impl Made {
    pub fn new(tag: u16, indicators: &[u8; 2]) -> Self {
        Self { tag, indicators: *indicators, subfields: Vec::new(), twins: Vec::new() }
    }

    /// One subfield for each value that is not blank.
    pub fn with(self, code: char, values: impl IntoIterator<Item = impl ToString>) -> Self {
        self.after("", code, values)
    }

    /// The same, with a mark of punctuation that ends the subfield before.
    pub fn after(mut self, mark: &str, code: char, values: impl IntoIterator<Item = impl ToString>) -> Self {
        for value in values.into_iter().map(|value| value.to_string()).filter(|value| !value.trim().is_empty()) {
            if let Some((_, last)) = self.subfields.last_mut().filter(|(_, last)| !last.ends_with(mark)) {
                last.push_str(mark);
            }
            self.subfields.push((code, value));
        }
        self
    }

    pub fn with_twins(mut self, twins: impl IntoIterator<Item = Self>) -> Self {
        self.twins.extend(twins.into_iter().filter(|twin| !twin.is_empty()).map(|twin| twin.subfields));
        self
    }

    /// The field with one subfield, for each text in another script.
    pub fn with_twin_texts(self, texts: impl IntoIterator<Item = impl ToString>) -> Self {
        let blank = Self::new(self.tag, &self.indicators);
        self.with_twins(texts.into_iter().map(|text| blank.clone().with('a', [text])))
    }

    pub fn is_empty(&self) -> bool {
        self.subfields.is_empty()
    }

    pub fn into_field(self) -> Field {
        let subfields = self.subfields.into_iter().map(|(code, value)| Subfield { code, value }).collect();
        Field { tag: tag(self.tag), indicators: self.indicators, subfields }
    }
}

/// The tag and the occurrence number in a field's `$6`.
pub fn linkage(field: &Field) -> Option<(u16, u32)> {
    let (tag, rest) = field.first('6')?.trim().split_once('-')?;
    let digits = rest.split(|letter: char| !letter.is_ascii_digit()).next()?;
    Some((tag.parse().ok()?, digits.parse::<u16>().ok()?.into()))
}

/// Puts a field after the last whose tag is not higher, and leaves the others in their order.
pub fn insert(record: &mut Record, mut made: Made) {
    let twins = std::mem::take(&mut made.twins);
    if !twins.is_empty() {
        let occurrence = record.fields.iter().filter_map(linkage).map(|(_, it)| it).max().unwrap_or(0) + 1;
        made.subfields.insert(0, ('6', format!("880-{occurrence:02}")));
        for mut subfields in twins {
            subfields.insert(0, ('6', format!("{:03}-{occurrence:02}", made.tag)));
            insert(record, Made { subfields, ..Made::new(880, &made.indicators) });
        }
    }
    let before = record.fields.iter().rposition(|field| number(field.tag).is_some_and(|it| it <= made.tag));
    record.fields.insert(before.map_or(0, |at| at + 1), made.into_field());
}
