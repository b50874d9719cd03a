//! MARC records in MarcEdit's text form.

#[derive(Clone, Debug)]
pub struct Marc {
    number: String,
    status: char,
    /// Leader/06 and 07.
    kind: &'static str,
    year: u32,
    language: &'static str,
    fields: Vec<String>,
}

/// An English book of 2000. An empty number, author or title leaves that field out.
pub fn book(number: &str, author: &str, title: &str) -> Marc {
    let mut record =
        Marc { number: number.into(), status: 'n', kind: "am", year: 2000, language: "eng", fields: vec![] };
    record.fields.extend((!author.is_empty()).then(|| format!("100 1#$a{author}")));
    record.fields.extend((!title.is_empty()).then(|| format!("245 10$a{title}")));
    record
}

impl Marc {
    pub fn file(records: &[Marc]) -> String {
        records.iter().map(Marc::text).collect()
    }

    /// `650 #0$aRivers`, with `#` for a blank indicator.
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

    /// `as` is a serial, `ab` an article, `im` a reading, `gm` a film.
    pub fn kind(self, kind: &'static str) -> Self {
        Self { kind, ..self }
    }

    pub fn deleted(self) -> Self {
        Self { status: 'd', ..self }
    }

    fn text(&self) -> String {
        let mut lines = vec![format!("=LDR  00000{}{} a2200000 i 4500", self.status, self.kind)];
        lines.extend((!self.number.is_empty()).then(|| format!("=001  {}", self.number)));
        lines.push(format!("=008  000101s{}    xx {:17}{} d", self.year, "", self.language));
        lines.extend(self.fields.iter().map(|field| {
            let (tag, rest) = (&field[..3], &field[4..]);
            if tag < "010" {
                format!("={tag}  {rest}")
            } else {
                format!("={tag}  {}{}", rest[..2].replace('#', "\\"), &rest[2..])
            }
        }));
        lines.join("\n") + "\n\n"
    }
}
