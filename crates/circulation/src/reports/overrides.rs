//! The report of the refusals that staff have overridden.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use serde_json::json;
use stemma_db::{Json, LoadModels, Reader, Result};
use stemma_model::distinct;
use stemma_model::id::Id;

use super::Scope;
use crate::accounts::Account;
use crate::dataset::{Cell, Dataset, Line};
use crate::tables::{Branch, Item, Override, Patron, hold, load_map, loan};

/// A loan or a hold that has overrides.
struct Action {
    id: Id,
    title: String,
    patron: Option<Id>,
    branch: Id,
    overrides: Vec<Override>,
}

/// Lists the overrides, the latest first.
pub(super) async fn report(db: &dyn Reader, scope: Scope) -> Result<Dataset> {
    let mut actions = load_actions(db).await?;
    actions.retain(|action| scope.branch.is_none_or(|branch| branch == action.branch));
    let patrons = load_map::<Patron>(db, actions.iter().filter_map(|it| it.patron).collect()).await?;
    let branches = load_map::<Branch>(db, actions.iter().map(|it| it.branch).collect()).await?;
    let mut overrides: Vec<(&Action, &Override)> =
        actions.iter().flat_map(|action| action.overrides.iter().map(move |it| (action, it))).collect();
    overrides.sort_by_key(|(_, it)| Reverse(it.at));
    let mut staff = FxHashMap::default();
    for id in distinct(overrides.iter().filter_map(|(_, it)| it.by)) {
        staff.extend(Account::by_id(db, id).await?.map(|account| (id, account.profile.name)));
    }

    let row = |(action, overridden): (&Action, &Override)| {
        let branch = branches.get(&action.branch)?;
        let day = branch.day_of(overridden.at);
        if scope.from.is_some_and(|from| day < from) || scope.to.is_some_and(|to| day > to) {
            return None;
        }
        let cells = [
            Cell::value(day),
            Cell::text(json!(overridden.code).as_str()?.replace('_', " ")),
            overridden.reason.as_ref().map(Cell::text).unwrap_or_default(),
            overridden.by.and_then(|id| staff.get(&id)).map(Cell::text).unwrap_or_default(),
            Cell::text(action.id.kind().noun()),
            Cell::text(&action.title),
            action.patron.and_then(|id| patrons.get(&id)).map(|it| Cell::text(&it.name)).unwrap_or_default(),
            Cell::text(&branch.name),
        ];
        Some(Line::new(action.id, cells))
    };
    let columns = ["Day", "Refusal", "Reason", "Staff", "For", "Title", "Patron", "Branch"];
    Ok(Dataset::new("Overrides", &columns, overrides.into_iter().filter_map(row)))
}

async fn load_actions(db: &dyn Reader) -> Result<Vec<Action>> {
    let none = || Json(Vec::<Override>::new());
    let loans = loan::Entity::find().filter(loan::Column::Overrides.ne(none())).load(db).await?;
    let holds = hold::Entity::find().filter(hold::Column::Overrides.ne(none())).load(db).await?;
    let items = load_map::<Item>(db, loans.iter().map(|it| it.item_id).collect()).await?;
    let loans = loans.into_iter().map(|loan| Action {
        id: loan.id,
        title: items.get(&loan.item_id).map(Item::title).unwrap_or_default().into(),
        patron: loan.patron_id,
        branch: loan.branch_id,
        overrides: loan.overrides.0,
    });
    let holds = holds.into_iter().map(|hold| Action {
        id: hold.id,
        title: hold.title,
        patron: Some(hold.patron_id),
        branch: hold.pickup_branch_id,
        overrides: hold.overrides.0,
    });
    Ok(loans.chain(holds).collect())
}
