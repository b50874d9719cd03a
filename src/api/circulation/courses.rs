//! Courses and their reserve lists.

use async_graphql::{Context, ID, Object};
use stemma_circulation::{courses, tables};
use stemma_db::listing::Listing;

use super::item_types::ItemType;
use super::{Branch, Item, Shelf};
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::Result;
use crate::records::FromRow;
use crate::scalars::{Date, ParseId};

#[derive(Clone)]
pub struct Course(pub tables::Course);

impl From<tables::Course> for Course {
    fn from(row: tables::Course) -> Self {
        Self(row)
    }
}

impl FromRow for Course {
    type Row = tables::Course;

    fn is_public(row: &tables::Course) -> bool {
        row.is_running
    }

    fn public_rows(listing: Listing<tables::Course>) -> Listing<tables::Course> {
        courses::running(listing)
    }
}

/// A course, whose reserve list gives copies another item type and shelf for a term. Readers see it during the term.
#[Object]
impl Course {
    /// The course's id, which is opaque and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The course's code, such as `BIO 101`.
    async fn code(&self) -> &str {
        &self.0.code
    }

    /// The course's name.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// The teachers' names.
    async fn teachers(&self) -> &[String] {
        &self.0.teachers
    }

    /// A note for readers.
    async fn note(&self) -> Option<&str> {
        self.0.note.as_deref()
    }

    /// The first day of the term.
    async fn starts_on(&self) -> Date {
        Date(self.0.starts_on)
    }

    /// The last day of the term.
    async fn ends_on(&self) -> Date {
        Date(self.0.ends_on)
    }

    /// Whether the term has begun and not ended, so that the copies are on reserve.
    async fn is_running(&self) -> bool {
        self.0.is_running
    }

    /// The branch whose days the term counts in, and that has the shelf.
    async fn branch(&self, ctx: &Context<'_>) -> Result<Branch> {
        RequestContext::of(ctx).referred(self.0.branch_id).await
    }

    /// The item type that the copies have during the term. Without one they keep their own.
    async fn item_type(&self, ctx: &Context<'_>) -> Result<Option<ItemType>> {
        RequestContext::of(ctx).live(self.0.item_type_id).await
    }

    /// The shelf that the copies stand on during the term. Without one they keep their own branch and shelf.
    async fn shelf(&self, ctx: &Context<'_>) -> Result<Option<Shelf>> {
        RequestContext::of(ctx).live(self.0.shelf_id).await
    }

    /// The copies on the list, by call number.
    async fn items(&self, ctx: &Context<'_>) -> Result<Connection<Item>> {
        Connection::from_rows(ctx, courses::items(self.0.id))
    }
}

#[derive(Default)]
pub struct CourseQuery;

#[Object]
impl CourseQuery {
    /// The courses that are running, by code. Staff also get those of other terms.
    async fn courses(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The starts of words in the code, the name or the teachers' names.")] query: Option<String>,
    ) -> Result<Connection<Course>> {
        Connection::from_rows(ctx, courses::list(query.as_deref()))
    }

    /// One course. Outside its term only staff find it.
    async fn course(&self, ctx: &Context<'_>, #[graphql(desc = "The course's id.")] id: ID) -> Result<Option<Course>> {
        RequestContext::of(ctx).live(id.parse_id()).await
    }
}
