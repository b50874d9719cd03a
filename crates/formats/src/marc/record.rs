//! A decoded MARC record, whatever syntax it came in. All its text is NFC.

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// Always ASCII.
    pub leader: [u8; 24],
    pub control_fields: Vec<ControlField>,
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ControlField {
    pub tag: Tag,
    pub value: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    pub tag: Tag,
    /// ASCII, with a space for a blank.
    pub indicators: [u8; 2],
    pub subfields: Vec<Subfield>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subfield {
    pub code: char,
    pub value: String,
}

/// Three ASCII letters or digits.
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
    pub fn control(&self, tag: &str) -> Option<&str> {
        self.control_fields.iter().find(|field| field.tag.as_str() == tag).map(|field| field.value.as_str())
    }

    pub fn tagged<'a>(&'a self, tag: &'a str) -> impl Iterator<Item = &'a Field> {
        self.fields.iter().filter(move |field| field.tag.as_str() == tag)
    }
}

impl Field {
    pub fn first(&self, code: char) -> Option<&str> {
        self.all(code).next()
    }

    pub fn all(&self, code: char) -> impl Iterator<Item = &str> {
        self.subfields.iter().filter(move |subfield| subfield.code == code).map(|subfield| subfield.value.as_str())
    }
}
