//! Creating, changing and deleting courses and their reserve lists.

use async_graphql::{Context, ID, InputObject, MaybeUndefined, Object, SimpleObject};
use stemma_circulation::tables;

use super::Item;
use super::courses::Course;
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::scalars::{Date, ParseId, set_if_given, set_or_clear};

#[derive(Default)]
pub struct CourseMutation;

#[Object]
impl CourseMutation {
    /// Creates a course, with an empty reserve list.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn course_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The course to create.")] input: CourseCreateInput,
    ) -> Result<CourseCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let mut course = tables::Course {
            code: input.code,
            name: input.name,
            starts_on: input.starts_on.0,
            ends_on: input.ends_on.0,
            branch_id: input.branch_id.parse_id(),
            ..Default::default()
        };
        input.details.apply(&mut course);
        let outcome = request.circulation.create(&caller, course).await;
        let (row, errors) = split_refusals(outcome)?;
        Ok(CourseCreatePayload { course: row.map(Course), errors })
    }

    /// Changes a course, and its copies with it. New dates use the list for another term. A field that is left out
    /// stays as it is.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn course_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The course and its changes.")] input: CourseUpdateInput,
    ) -> Result<CourseUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.course_id.parse_id();
        let change = |course: &mut tables::Course| {
            set_if_given(&mut course.code, input.code);
            set_if_given(&mut course.name, input.name);
            set_if_given(&mut course.starts_on, input.starts_on);
            set_if_given(&mut course.ends_on, input.ends_on);
            set_if_given(&mut course.branch_id, input.branch_id);
            input.details.apply(course);
        };
        let outcome = request.circulation.update(&caller, id, "courseId", change).await;
        let (row, errors) = split_refusals(outcome)?;
        Ok(CourseUpdatePayload { course: row.map(Course), errors })
    }

    /// Deletes a course. Its copies get their own types and shelves back.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn course_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The course to delete.")] input: CourseDeleteInput,
    ) -> Result<CourseDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome =
            request.circulation.delete::<tables::Course>(&caller, input.course_id.parse_id(), "courseId").await;
        let (row, errors) = split_refusals(outcome)?;
        Ok(CourseDeletePayload { deleted_id: row.map(ID::from), errors })
    }

    /// Puts a copy on a course's reserve list, which holds at most 200. An open loan keeps its due date.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn course_item_add(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The course and the copy.")] input: CourseItemAddInput,
    ) -> Result<CourseItemAddPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.circulation.add_to_course(&caller, input.course_id.parse_id(), &input.barcode).await;
        let (row, errors) = split_refusals(outcome)?;
        Ok(CourseItemAddPayload { item: row.map(Item), errors })
    }

    /// Takes a copy off a course's reserve list.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn course_item_remove(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The course and the copy.")] input: CourseItemRemoveInput,
    ) -> Result<CourseItemRemovePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome =
            request.circulation.remove_from_course(&caller, input.course_id.parse_id(), input.item_id.parse_id()).await;
        let (row, errors) = split_refusals(outcome)?;
        Ok(CourseItemRemovePayload { item: row.map(Item), errors })
    }
}

/// The course to create.
#[derive(InputObject)]
pub struct CourseCreateInput {
    /// The course's code, such as `BIO 101`.
    code: String,
    /// The course's name.
    name: String,
    /// The first day of the term.
    starts_on: Date,
    /// The last day of the term.
    ends_on: Date,
    /// The branch whose days the term counts in, and that has the shelf.
    branch_id: ID,
    #[graphql(flatten)]
    details: CourseDetailFields,
}

/// The result of `courseCreate`.
#[derive(SimpleObject)]
pub struct CourseCreatePayload {
    /// The new course.
    course: Option<Course>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The course and its changes.
#[derive(InputObject)]
pub struct CourseUpdateInput {
    /// The course's id.
    course_id: ID,
    /// The course's code, such as `BIO 101`.
    code: Option<String>,
    /// The course's name.
    name: Option<String>,
    /// The first day of the term.
    starts_on: Option<Date>,
    /// The last day of the term.
    ends_on: Option<Date>,
    /// The branch whose days the term counts in, and that has the shelf.
    branch_id: Option<ID>,
    #[graphql(flatten)]
    details: CourseDetailFields,
}

/// The result of `courseUpdate`.
#[derive(SimpleObject)]
pub struct CourseUpdatePayload {
    /// The changed course.
    course: Option<Course>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The course to delete.
#[derive(InputObject)]
pub struct CourseDeleteInput {
    /// The course's id.
    course_id: ID,
}

/// The result of `courseDelete`.
#[derive(SimpleObject)]
pub struct CourseDeletePayload {
    /// The id of the deleted course.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The course and the copy.
#[derive(InputObject)]
pub struct CourseItemAddInput {
    /// The course's id.
    course_id: ID,
    /// The copy's barcode.
    barcode: String,
}

/// The result of `courseItemAdd`.
#[derive(SimpleObject)]
pub struct CourseItemAddPayload {
    /// The copy, with the type and the shelf that it now has.
    item: Option<Item>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The course and the copy.
#[derive(InputObject)]
pub struct CourseItemRemoveInput {
    /// The course's id.
    course_id: ID,
    /// The copy's id.
    item_id: ID,
}

/// The result of `courseItemRemove`.
#[derive(SimpleObject)]
pub struct CourseItemRemovePayload {
    /// The copy, with the type and the shelf that it now has.
    item: Option<Item>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The input fields that creating and changing a course share.
#[derive(InputObject)]
struct CourseDetailFields {
    /// The teachers' names.
    teachers: Option<Vec<String>>,
    /// A note for readers.
    note: MaybeUndefined<String>,
    /// The item type that the copies have during the term. Without one they keep their own.
    item_type_id: MaybeUndefined<ID>,
    /// The shelf that the copies stand on during the term. Without one they keep their own branch and shelf.
    shelf_id: MaybeUndefined<ID>,
}

impl CourseDetailFields {
    fn apply(self, course: &mut tables::Course) {
        set_if_given(&mut course.teachers, self.teachers);
        set_or_clear(&mut course.note, self.note);
        set_or_clear(&mut course.item_type_id, self.item_type_id);
        set_or_clear(&mut course.shelf_id, self.shelf_id);
    }
}
