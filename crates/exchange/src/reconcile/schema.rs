//! The types and the properties that the service has.

use serde_json::{Value, json};
use stemma_model::id::{Id, Kind};

/// Of candidates with one score, the first type here comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Type {
    Work,
    Instance,
    Agent,
    Subject,
}

impl Type {
    pub const ALL: [Self; 4] = [Self::Work, Self::Instance, Self::Agent, Self::Subject];

    pub fn of(id: Id) -> Option<Self> {
        Self::ALL.into_iter().find(|it| it.kind() == id.kind())
    }

    /// Takes a type's id or its name, in any case.
    pub fn parse(text: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|it| [it.id(), it.name()].iter().any(|name| name.eq_ignore_ascii_case(text.trim())))
    }

    pub fn kind(self) -> Kind {
        match self {
            Self::Work => Kind::Work,
            Self::Instance => Kind::Instance,
            Self::Agent => Kind::Agent,
            Self::Subject => Kind::Subject,
        }
    }

    pub fn id(self) -> &'static str {
        match self {
            Self::Work => "Work",
            Self::Instance => "Instance",
            Self::Agent => "Agent",
            Self::Subject => "Subject",
        }
    }

    pub fn name(self) -> &'static str {
        if self == Self::Instance { "Edition" } else { self.id() }
    }

    pub fn to_json(self) -> Value {
        json!({ "id": self.id(), "name": self.name() })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Contributor,
    Year,
    Identifier,
    Publisher,
    Language,
    Availability,
    Copies,
    AvailableCopies,
    Branch,
    CallNumber,
    Subject,
    Format,
    Edition,
    Work,
    CitedBy,
    Variant,
    Name,
    Uri,
}

pub struct Property {
    pub field: Field,
    pub id: &'static str,
    pub name: &'static str,
    description: &'static str,
    /// The types that have it.
    pub types: &'static [Type],
    /// The type of its values, if they are entities.
    pub leads_to: Option<Type>,
}

const ALL: &[Type] = &Type::ALL;
const TITLES: &[Type] = &[Type::Work, Type::Instance];

pub const PROPERTIES: &[Property] = &[
    Property {
        field: Field::Contributor,
        id: "contributor",
        name: "Author or other contributor",
        description: "Who wrote, edited, translated or performed it. It helps to match.",
        types: TITLES,
        leads_to: Some(Type::Agent),
    },
    Property {
        field: Field::Year,
        id: "year",
        name: "Year",
        description: "When an edition was published, or the years of a work's editions. It helps to match.",
        types: TITLES,
        leads_to: None,
    },
    Property {
        field: Field::Identifier,
        id: "identifier",
        name: "ISBN or other identifier",
        description: "An ISBN, ISSN, DOI, LCCN or OCLC number, or the URI of a heading in an authority file. It helps to match.",
        types: ALL,
        leads_to: None,
    },
    Property {
        field: Field::Publisher,
        id: "publisher",
        name: "Publisher",
        description: "Who published it. It helps to match.",
        types: TITLES,
        leads_to: Some(Type::Agent),
    },
    Property {
        field: Field::Language,
        id: "language",
        name: "Language",
        description: "The language of the text. It helps to match.",
        types: TITLES,
        leads_to: None,
    },
    Property {
        field: Field::Availability,
        id: "availability",
        name: "Availability",
        description: "Available, Online, For use in the library, Not available now, or No copies.",
        types: TITLES,
        leads_to: None,
    },
    Property {
        field: Field::Copies,
        id: "copies",
        name: "Copies",
        description: "How many copies the library has.",
        types: TITLES,
        leads_to: None,
    },
    Property {
        field: Field::AvailableCopies,
        id: "availableCopies",
        name: "Available copies",
        description: "How many copies can be borrowed now.",
        types: TITLES,
        leads_to: None,
    },
    Property {
        field: Field::Branch,
        id: "branch",
        name: "Branch",
        description: "The branches that have a copy.",
        types: TITLES,
        leads_to: None,
    },
    Property {
        field: Field::CallNumber,
        id: "callNumber",
        name: "Call number",
        description: "The call numbers of the copies.",
        types: TITLES,
        leads_to: None,
    },
    Property {
        field: Field::Subject,
        id: "subject",
        name: "Subject",
        description: "What it is about.",
        types: TITLES,
        leads_to: Some(Type::Subject),
    },
    Property {
        field: Field::Format,
        id: "format",
        name: "Format",
        description: "Book, e-book, audiobook and so on.",
        types: TITLES,
        leads_to: None,
    },
    Property {
        field: Field::Edition,
        id: "edition",
        name: "Edition",
        description: "The editions of a work.",
        types: &[Type::Work],
        leads_to: Some(Type::Instance),
    },
    Property {
        field: Field::Work,
        id: "work",
        name: "Work",
        description: "The work of an edition, or the works of an agent or on a subject. A title helps to match an agent.",
        types: &[Type::Instance, Type::Agent, Type::Subject],
        leads_to: Some(Type::Work),
    },
    Property {
        field: Field::CitedBy,
        id: "citedBy",
        name: "Cited by",
        description: "The works that cite it.",
        types: &[Type::Work],
        leads_to: Some(Type::Work),
    },
    Property {
        field: Field::Variant,
        id: "variant",
        name: "Other name",
        description: "Other spellings and scripts of a heading.",
        types: &[Type::Agent, Type::Subject],
        leads_to: None,
    },
    Property {
        field: Field::Name,
        id: "name",
        name: "Title or name",
        description: "The title or the heading, as the catalog has it.",
        types: ALL,
        leads_to: None,
    },
    Property {
        field: Field::Uri,
        id: "uri",
        name: "URI",
        description: "Its address in this catalog.",
        types: ALL,
        leads_to: None,
    },
];

impl Property {
    /// Takes a property's id in any case, or a word that people type in its place.
    pub fn parse(id: &str) -> Result<&'static Self, String> {
        let typed = id.trim().to_lowercase();
        let wanted = match typed.as_str() {
            "author" | "creator" => "contributor",
            "isbn" | "issn" | "doi" | "lccn" | "oclc" => "identifier",
            "date" => "year",
            other => other,
        };
        PROPERTIES.iter().find(|it| it.id.eq_ignore_ascii_case(wanted)).ok_or_else(|| {
            let known: Vec<&str> = PROPERTIES.iter().map(|it| it.id).collect();
            format!("no property is named `{id:.40}`; there are {}", known.join(", "))
        })
    }

    pub fn to_json(&self) -> Value {
        json!({ "id": self.id, "name": self.name, "description": self.description })
    }
}
