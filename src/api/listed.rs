// LEGACY: this whole file. `Listed` is `Connection` under its old name. It is no alias only because `new` is taken.

use std::borrow::Cow;
use std::fmt::Display;

use async_graphql::parser::types::Field;
use async_graphql::registry::Registry;
use async_graphql::{ContextSelectionSet, OutputType, Positioned, ServerResult, Value};
use stemma_search::Window;

use crate::connection::{Connection, Paging};
use crate::context::RequestContext;
use crate::error::Result;

pub struct Listed<T>(Connection<T>);

impl<T: Clone + Send + Sync + 'static> Listed<T> {
    pub fn new(window: Window<T>, paging: &Paging) -> Self {
        Self(Connection::from_window(window, paging))
    }

    pub fn page<K: Display + PartialEq>(
        request: &RequestContext,
        paging: &Paging,
        entries: impl Iterator<Item = (K, T)>,
        parse_key: fn(&str) -> Option<K>,
    ) -> Result<Self> {
        Connection::from_values(request, paging, entries, parse_key).map(Self)
    }
}

impl<T: OutputType> OutputType for Listed<T> {
    fn type_name() -> Cow<'static, str> {
        <Connection<T> as OutputType>::type_name()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        Connection::<T>::create_type_info(registry)
    }

    async fn resolve(&self, ctx: &ContextSelectionSet<'_>, field: &Positioned<Field>) -> ServerResult<Value> {
        OutputType::resolve(&self.0, ctx, field).await
    }
}
