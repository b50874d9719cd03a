//! The ids of types that show another type's record in their own way.
//!
//! A client caches by id, so no id may have two types. Such a type's id is the record's id with a prefix.

use std::fmt::Display;

use async_graphql::ID;

#[derive(Clone, Copy, PartialEq)]
pub enum View {
    Availability,
    Guardian,
    MarcRecord,
    PartnerSettings,
    SearchHit,
    StaffMember,
}

impl View {
    const ALL: [Self; 6] = [
        Self::Availability,
        Self::Guardian,
        Self::MarcRecord,
        Self::PartnerSettings,
        Self::SearchHit,
        Self::StaffMember,
    ];

    fn prefix(self) -> &'static str {
        match self {
            Self::Availability => "availability:",
            Self::Guardian => "guardian:",
            Self::MarcRecord => "marc:",
            Self::PartnerSettings => "settings:",
            Self::SearchHit => "hit:",
            Self::StaffMember => "staff:",
        }
    }

    pub fn id(self, record: &dyn Display) -> ID {
        ID(format!("{}{record}", self.prefix()))
    }

    /// Splits an id into its view, if it has one, and the record's id.
    pub fn split(id: &str) -> (Option<Self>, &str) {
        Self::ALL.into_iter().find_map(|view| Some((Some(view), id.strip_prefix(view.prefix())?))).unwrap_or((None, id))
    }
}

/// Returns the id of the record that an input names, by that id or by a view's.
pub fn record_id(id: &str) -> &str {
    let (_, record) = View::split(id);
    record
}
