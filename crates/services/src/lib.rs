//! What a library offers beyond its shelves. Every action is a method of circulation's `Transaction`.

pub mod acquisitions;
pub mod attachment;
pub mod bookings;
pub mod calendar;
mod conditions;
pub mod demo;
pub mod events;
pub mod export;
pub mod forms;
pub mod jobs;
pub mod patron_lists;
pub mod printing;
pub mod schedule;
pub mod settings;
pub mod staff;
pub mod tables;
pub mod telling;

use std::ops::RangeInclusive;

pub use attachment::Services;
pub use telling::topic_of;

use stemma_circulation::{Result, refuse};
use stemma_model::refusal::Code;

/// How long after its end the desk still works on a print job or an event.
pub const DESK_MEMORY: chrono::TimeDelta = chrono::TimeDelta::days(1);

fn within(field: &'static str, number: impl Into<Option<i32>>, allowed: RangeInclusive<i32>) -> Result<()> {
    if number.into().is_some_and(|number| !allowed.contains(&number)) {
        return refuse(
            Code::Invalid,
            field,
            format!("`{field}` must be from {} to {}.", allowed.start(), allowed.end()),
        );
    }
    Ok(())
}

fn at_most<T>(field: &'static str, list: &[T], most: usize) -> Result<()> {
    if list.len() > most {
        return refuse(Code::Invalid, field, format!("`{field}` can have at most {most} entries."));
    }
    Ok(())
}

/// Refuses a step that a life cycle does not have. `status` is the stored code.
fn wrong_status<T>(field: &'static str, noun: &str, status: impl sea_orm::ActiveEnum<Value = String>) -> Result<T> {
    refuse(
        Code::WrongStatus,
        field,
        format!("This cannot be done to {noun} that is {}.", status.to_value().replace('_', " ")),
    )
}
