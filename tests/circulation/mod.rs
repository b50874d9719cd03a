//! Copies, patrons, loans, holds and money.

mod availability;
mod catalog;
mod collection;
mod college;
mod deleting;
mod holds;
mod imports;
mod live;
mod loans;
pub mod mail;
mod mail_tls;
mod money;
pub mod moving;
mod patrons;
mod places;
mod privacy;
mod reports;

use serde_json::{Value, json};

use crate::support::town::{PASSWORD, Town, one};
use crate::support::{Library, at, book, eventually};
