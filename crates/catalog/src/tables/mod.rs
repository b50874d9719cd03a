//! The catalog's tables. Times are in microseconds since 1970.

pub mod catalog_change;
pub mod cover;
pub mod decision;
pub mod entity;
pub mod import_job;
pub mod import_reject;
pub mod imported_reference;
pub mod lookup;
pub mod outside_check;
pub mod outside_match;
pub mod outside_reference;
pub mod outside_run;
pub mod proposal;
pub mod record_version;
pub mod replaced_record;
pub mod retired;
pub mod source_record;
