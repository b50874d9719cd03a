//! MARC 21 in four syntaxes. Each reader fills a `Draft`, so a record is repaired alike whichever it came in.

pub mod copies;
mod draft;
pub(super) mod iso2709;
pub(super) mod json;
mod leader;
pub mod mapping;
pub(super) mod marc8;
pub(super) mod mrk;
mod outcome;
pub mod record;
pub mod stored;
pub(super) mod xml;
