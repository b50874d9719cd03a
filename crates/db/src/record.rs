//! Rows that have an id of their own, such as a loan or a booking.

use futures_util::future::BoxFuture;
use sea_orm::{Condition, EntityTrait, FromQueryResult, Iterable, ModelTrait, PrimaryKeyToColumn, QueryFilter, Select};
use stemma_model::id::{Id, Kind};

use crate::{Error, LoadModels, OwnedBy, Reader, Result};

/// The enum of a model's columns.
pub type ColumnOf<T> = <<T as ModelTrait>::Entity as EntityTrait>::Column;

/// A sea-orm model whose primary key is an [`Id`].
pub trait Record: ModelTrait<Entity: EntityTrait<Model = Self>> + FromQueryResult + Default + Sync + 'static {
    const KIND: Kind;

    fn id(&self) -> Id;

    /// The condition that a row has not been marked as deleted.
    fn is_live() -> Condition {
        Condition::all()
    }

    fn id_column() -> ColumnOf<Self> {
        let key = <Self::Entity as EntityTrait>::PrimaryKey::iter().next();
        key.expect("sea-orm requires a primary key").into_column()
    }

    /// Starts a query for the rows that have not been marked as deleted.
    fn find_live() -> Select<Self::Entity> {
        Self::Entity::find().filter(Self::is_live())
    }

    /// Loads a row unless it is marked as deleted. An id of another kind finds nothing.
    fn load_live(db: &dyn Reader, id: impl Into<Option<Id>>) -> BoxFuture<'_, Result<Option<Self>>> {
        load_by_id(db, Self::find_live(), id.into())
    }

    /// Loads a row, even if it is marked as deleted. An id of another kind finds nothing.
    fn load_any(db: &dyn Reader, id: impl Into<Option<Id>>) -> BoxFuture<'_, Result<Option<Self>>> {
        load_by_id(db, Self::Entity::find(), id.into())
    }

    /// Loads a row that another row refers to, and that must therefore exist.
    fn load_required(db: &dyn Reader, id: Id) -> BoxFuture<'_, Result<Self>> {
        Box::pin(async move { Self::load_any(db, id).await?.ok_or_else(|| Error::Damaged(format!("{id} is missing"))) })
    }
}

fn load_by_id<T: Record>(
    db: &dyn Reader,
    select: Select<T::Entity>,
    id: Option<Id>,
) -> BoxFuture<'_, Result<Option<T>>> {
    match id.filter(|id| id.kind() == T::KIND) {
        Some(id) => select.owned_by(T::id_column(), &[id]).load_one(db),
        None => Box::pin(async { Ok(None) }),
    }
}
