//! The input types that several mutations share. They are passed on as they were typed, and the catalog checks them.

mod edition;
mod headings;
mod work;

use async_graphql::{ID, InputObject};
use stemma_cataloging::edit::{Merge, Target, input};

pub use self::edition::EditionFieldsInput;
pub use self::headings::{AgentDetailsInput, SubjectDetailsInput};
pub use self::work::WorkFieldsInput;
use crate::types::TitleKind;

pub fn target(id: ID, version: Option<String>) -> Target {
    Target { id: id.into(), version }
}

pub fn merge(ids: Vec<ID>, into_id: ID) -> Merge {
    Merge { ids: id_texts(ids), into_id: into_id.into() }
}

pub fn id_texts(ids: Vec<ID>) -> Vec<String> {
    convert_all(ids)
}

fn convert_all<T: Into<U>, U>(given: Vec<T>) -> Vec<U> {
    given.into_iter().map(Into::into).collect()
}

/// A title, in its parts.
#[derive(InputObject)]
pub struct TitleInput {
    /// The title without subtitle or part.
    main: String,
    /// The rest of the title, such as `a novel`.
    subtitle: Option<String>,
    /// The number of a part, such as `Volume 2`.
    part_number: Option<String>,
    /// The title of a part.
    part_name: Option<String>,
    /// The kind of title. The default is `PROPER` for the first title, and `VARIANT` for the others.
    kind: Option<TitleKind>,
    /// How many characters to skip in filing. By default, an English article is skipped.
    non_filing: Option<u8>,
}

impl From<TitleInput> for input::TitleInput {
    fn from(given: TitleInput) -> Self {
        Self {
            main: given.main,
            subtitle: given.subtitle,
            part_number: given.part_number,
            part_name: given.part_name,
            kind: given.kind.map(Into::into),
            non_filing: given.non_filing,
        }
    }
}
