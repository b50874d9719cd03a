//! Descriptions as a cataloger types them, and the checks that turn them into the model's values.
//!
//! A field that is `None` was left out, and stays as it is.

mod brief;
mod edition;
mod headings;
pub(super) mod text;
mod titles;
mod work;

pub use brief::BriefInput;
pub use edition::{EditionInput, IdentifierInput, NoteInput, OnlineLinkInput, PublicationInput};
pub use headings::{AgentDetailsInput, AgentInput, ContributionInput, HeadingInput, SubjectDetailsInput};
pub(super) use headings::{DefaultPrimary, agent_heading, read_contributions, subdivided_heading};
pub use titles::TitleInput;
pub(super) use titles::plain_title;
pub use work::{ClassificationInput, ThesisInput, WorkInput};

use super::{Given, Patch};

/// A field that can be left as it is (`None`), cleared (`Some(None)`) or set.
pub type Clearable<T> = Option<Option<T>>;

/// Pairs a typed id with the field that a refusal should name.
pub(super) fn given(id: &str, field: &'static str) -> Given {
    Given { text: id.to_owned(), field }
}

impl<T> Patch<T> {
    /// Adds a field to the patch, by its stored name. Returns the values, for the caller to set that field.
    fn include(&mut self, field: &'static str) -> &mut T {
        self.fields.push(field);
        &mut self.values
    }
}
