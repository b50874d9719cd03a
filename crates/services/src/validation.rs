//! Refusals that several areas share.

use std::ops::RangeInclusive;

use sea_orm::ActiveEnum;
use stemma_circulation::rules::PatronStanding;
use stemma_circulation::tables::{Branch, Patron};
use stemma_circulation::{Result, Transaction, refuse, refuse_any};
use stemma_model::refusal::{Code, Refusal, field_label};

/// Refuses a number outside a range. `None` passes.
pub fn check_range(field: &'static str, number: impl Into<Option<i32>>, allowed: RangeInclusive<i32>) -> Result<()> {
    if number.into().is_some_and(|number| !allowed.contains(&number)) {
        let message = format!("{} must be from {} to {}.", field_label(field), allowed.start(), allowed.end());
        return refuse(Code::Invalid, field, message);
    }
    Ok(())
}

/// Refuses a list that is too long.
pub fn check_length<T>(field: &'static str, list: &[T], max: usize) -> Result<()> {
    if list.len() > max {
        return refuse(Code::Invalid, field, format!("{} can have at most {max} entries.", field_label(field)));
    }
    Ok(())
}

/// Refuses an action that a record's status does not allow. `noun` includes its article.
pub fn wrong_status<T>(field: &'static str, noun: &str, status: impl ActiveEnum<Value = String>) -> Result<T> {
    let status = status.to_value().replace('_', " ");
    refuse(Code::WrongStatus, field, format!("This cannot be done to {noun} that is {status}."))
}

/// Refuses a card that is blocked for one of the reasons in `codes`, such as having expired.
pub async fn check_card(tx: &Transaction<'_>, patron: &Patron, branch: &Branch, codes: &[Code]) -> Result<()> {
    let standing = PatronStanding::load(tx.db(), patron.clone()).await?;
    let blocks = standing.blocks(branch, tx.now).into_iter().filter(|block| codes.contains(&block.code));
    refuse_any(blocks.map(|block| Refusal { field: Some("cardNumber"), ..block }).collect())
}
