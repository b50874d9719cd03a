//! Descriptions as a cataloger types them, and the checks that turn them into the model's values.
//!
//! A field that is `None` was left out, and stays as it is.

mod brief;
mod edition;
mod fields;
mod headings;
pub(super) mod text;
mod titles;
mod work;

pub use brief::BriefInput;
pub use edition::{EditionInput, IdentifierInput, NoteInput, OnlineLinkInput, PublicationInput};
pub use fields::Clearable;
pub(super) use fields::given;
pub use headings::{AgentDetailsInput, AgentInput, ContributionInput, HeadingInput, SubjectDetailsInput};
pub(super) use headings::{DefaultPrimary, agent_heading, read_contributions, subdivided_heading};
pub use titles::TitleInput;
pub(super) use titles::plain_title;
pub use work::{ClassificationInput, ThesisInput, WorkInput};
