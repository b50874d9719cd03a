//! Readers of MARC 21 in ISO 2709, MARCXML, MARC-in-JSON and MarcEdit's text form, and its mapping to the model.
//!
//! Every reader fills a `Draft`, so a record is repaired in the same way whichever syntax it came in.

pub(crate) mod align;
pub mod copies;
mod draft;
pub mod edit;
pub mod identity;
pub(super) mod iso2709;
pub(super) mod json;
pub(super) mod leader;
pub mod mapping;
pub(super) mod marc8;
pub(super) mod mrk;
pub(super) mod outcome;
pub mod record;
pub mod stored;
pub(super) mod xml;
