//! The roles, and what each includes.

use sea_orm::{DeriveActiveEnum, EnumIter};
use stemma_model::visibility::Viewer;

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum Role {
    #[sea_orm(string_value = "patron")]
    Patron,
    #[sea_orm(string_value = "clerk")]
    Clerk,
    #[sea_orm(string_value = "cataloger")]
    Cataloger,
    #[sea_orm(string_value = "librarian")]
    Librarian,
    #[sea_orm(string_value = "admin")]
    Admin,
}

impl Role {
    pub const ALL: [Self; 5] = [Self::Patron, Self::Clerk, Self::Cataloger, Self::Librarian, Self::Admin];

    /// Returns the role's name on the command line and in messages.
    pub fn code(self) -> &'static str {
        match self {
            Self::Patron => "patron",
            Self::Clerk => "clerk",
            Self::Cataloger => "cataloger",
            Self::Librarian => "librarian",
            Self::Admin => "admin",
        }
    }

    pub fn parse(code: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|role| role.code() == code)
    }

    pub fn is_staff(self) -> bool {
        self != Self::Patron
    }

    /// Returns how much of the catalog the role sees. All staff see what is suppressed.
    pub fn viewer(self) -> Viewer {
        if self.is_staff() { Viewer::Staff } else { Viewer::Public }
    }

    /// Whether this role can do all that the other can. No staff role includes a patron's, which needs a card.
    pub fn includes(self, other: Self) -> bool {
        match self {
            Self::Admin => other.is_staff(),
            Self::Librarian => matches!(other, Self::Librarian | Self::Clerk | Self::Cataloger),
            Self::Patron | Self::Clerk | Self::Cataloger => self == other,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_role_includes_those_under_it() {
        let included = |role: Role| Role::ALL.into_iter().filter(move |it| role.includes(*it)).map(Role::code);
        assert_eq!(
            Role::ALL.map(|role| included(role).collect::<Vec<_>>().join(" ")),
            ["patron", "clerk", "cataloger", "clerk cataloger librarian", "clerk cataloger librarian admin"]
        );
    }
}
