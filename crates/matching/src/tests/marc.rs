//! Builds editions from MARC fields. The builder that other crates share would bring a database into this one's tests.

use std::io::Cursor;

use stemma_formats::{Content, Options};
use stemma_model::entity::RecordLabel;

use crate::edition::{Edition, Pins};

pub struct Record {
    number: &'static str,
    /// Leader/06 and 07.
    kind: &'static str,
    year: u32,
    language: &'static str,
    fields: Vec<String>,
    pins: Pins,
}

/// Returns an English book of 2000. An empty author is left out.
pub fn book(number: &'static str, author: &str, title: &str) -> Record {
    let mut fields = vec![format!("245 10$a{title}")];
    if !author.is_empty() {
        fields.insert(0, format!("100 1#$a{author}"));
    }
    Record { number, kind: "am", year: 2000, language: "eng", fields, pins: Pins::default() }
}

impl Record {
    /// Adds a field such as `650 #0$aRivers`, with `#` for a blank indicator.
    pub fn with(mut self, field: &str) -> Self {
        self.fields.push(field.into());
        self
    }

    pub fn year(self, year: u32) -> Self {
        Self { year, ..self }
    }

    pub fn language(self, language: &'static str) -> Self {
        Self { language, ..self }
    }

    /// Sets the type of record: `as` is a serial, `im` a reading and `gm` a film.
    pub fn kind(self, kind: &'static str) -> Self {
        Self { kind, ..self }
    }

    pub fn pinned(self, pins: Pins) -> Self {
        Self { pins, ..self }
    }

    pub fn edition(&self) -> Edition {
        let mut reader = stemma_formats::open(Box::new(Cursor::new(self.text())), Options::default()).unwrap();
        let Content::Title(record) = reader.next().unwrap().content else { panic!("{} is no title", self.number) };
        let label = RecordLabel { source: "test".into(), control_number: Some(self.number.into()), merged_from: None };
        Edition::new(vec![label], record.digest, record.description.unwrap(), self.pins)
    }

    /// Returns the record in MarcEdit's text form.
    fn text(&self) -> String {
        let Self { number, kind, year, language, .. } = self;
        let mut lines = vec![
            format!("=LDR  00000n{kind} a2200000 i 4500"),
            format!("=001  {number}"),
            format!("=008  000101s{year}    xx {:17}{language} d", ""),
        ];
        for field in &self.fields {
            let indicators = field[4..6].replace('#', "\\");
            lines.push(format!("={}  {indicators}{}", &field[..3], &field[6..]));
        }
        lines.join("\n") + "\n\n"
    }
}
