//! A decoded MARC record, whatever syntax it came in. All its text is NFC.

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// The leader, which is always ASCII.
    pub leader: [u8; 24],
    pub control_fields: Vec<ControlField>,
    pub fields: Vec<Field>,
}

/// A field with no indicators or subfields, such as the 001 or 008.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ControlField {
    pub tag: Tag,
    pub value: String,
}

/// A data field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    pub tag: Tag,
    /// The two indicators, which are ASCII. A blank is a space.
    pub indicators: [u8; 2],
    pub subfields: Vec<Subfield>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subfield {
    pub code: char,
    pub value: String,
}

/// A field's tag: three ASCII letters or digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tag([u8; 3]);

impl Tag {
    pub fn new(bytes: &[u8]) -> Option<Self> {
        <[u8; 3]>::try_from(bytes).ok().filter(|tag| tag.iter().all(u8::is_ascii_alphanumeric)).map(Self)
    }

    pub fn as_str(&self) -> &str {
        std::str::from_utf8(&self.0).unwrap_or_default()
    }
}

impl Record {
    /// Returns the value of the first control field with this tag.
    pub fn control(&self, tag: &str) -> Option<&str> {
        self.control_fields.iter().find(|field| field.tag.as_str() == tag).map(|field| field.value.as_str())
    }

    /// Returns the data fields with this tag.
    pub fn tagged<'a>(&'a self, tag: &'a str) -> impl Iterator<Item = &'a Field> {
        self.fields.iter().filter(move |field| field.tag.as_str() == tag)
    }
}

impl Field {
    /// Returns the first indicator.
    pub fn ind1(&self) -> u8 {
        self.indicators[0]
    }

    /// Returns the second indicator.
    pub fn ind2(&self) -> u8 {
        self.indicators[1]
    }

    /// Returns the value of the first subfield with this code.
    pub fn first(&self, code: char) -> Option<&str> {
        self.all(code).next()
    }

    /// Returns the values of all subfields with this code.
    pub fn all(&self, code: char) -> impl Iterator<Item = &str> {
        self.subfields.iter().filter(move |subfield| subfield.code == code).map(|subfield| subfield.value.as_str())
    }
}
