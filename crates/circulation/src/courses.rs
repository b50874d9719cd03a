//! Course reserves: lists of copies that have another item type and shelf for a term.
//!
//! While a course runs, its type and shelf are written to its copies, so that rules, search and exports need not know
//! of courses. A copy remembers what it returns to.

use std::borrow::Cow;

use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter};
use stemma_db::listing::Listing;
use stemma_db::{Json, LoadModels, Record, batch};
use stemma_model::id::Id;
use stemma_model::refusal::Code;
use stemma_model::text::fold;

use crate::accounts::Caller;
use crate::editing::{Deletable, Editable};
use crate::tables::{
    Branch, Course, Item, ItemType, Placement, Reserve, Shelf, course, course_item, item, load_first, subquery,
};
use crate::{Circulation, Result, Transaction, checking, copies, lists, refuse, scan};

/// The longest reserve list. All of its copies change in one transaction, for which the desk waits.
const MAX_COPIES: i64 = 200;
const MAX_TEACHERS: usize = 20;

/// Lists courses by code. `query` is the starts of words in the code, the name or the teachers' names.
pub fn list(query: Option<&str>) -> Listing<Course> {
    let matches = query.and_then(|text| lists::has_words(course::Column::SearchKey, text));
    Listing::all().filter_if(matches, |it| it).alphabetical(course::Column::SortKey)
}

/// Narrows a list to the courses whose term has begun and not ended.
pub fn running(courses: Listing<Course>) -> Listing<Course> {
    courses.filter(course::Column::IsRunning.eq(true))
}

/// Lists the copies on a course's list, by call number.
pub fn items(course: Id) -> Listing<Item> {
    lists::in_shelf_order(Listing::all().filter(is_listed_by(course)), None)
}

fn is_listed_by(course: Id) -> Condition {
    let listed = subquery(course_item::Column::ItemId, course_item::Column::CourseId.eq(course));
    Condition::all().add(item::Column::Id.in_subquery(listed))
}

impl Circulation {
    /// Puts a copy on a course's list, and returns the copy. It is idempotent.
    pub async fn add_to_course(&self, caller: &Caller, course: Id, barcode: &str) -> Result<Item> {
        let mut tx = self.begin(Some(caller)).await?;
        tx.find::<Course>(course, "courseId").await?;
        let mut item = copies::scanned(&tx, barcode).await?;
        if course_item::Entity::find_by_id((course, item.id)).load_count(tx.db()).await? == 0 {
            if items(course).count(tx.db()).await? >= MAX_COPIES {
                return refuse(Code::LimitReached, "barcode", format!("A course has at most {MAX_COPIES} copies."));
            }
            let row = course_item::Model { course_id: course, item_id: item.id };
            batch::insert::<course_item::Entity>(tx.db(), vec![row]).await?;
            place(&mut tx, &mut item).await?;
        }
        tx.commit().await?;
        Ok(item)
    }

    /// Takes a copy off a course's list, and returns the copy. It is idempotent.
    pub async fn remove_from_course(&self, caller: &Caller, course: Id, item: Id) -> Result<Item> {
        let mut tx = self.begin(Some(caller)).await?;
        tx.find::<Course>(course, "courseId").await?;
        let mut item: Item = tx.find(item, "itemId").await?;
        course_item::Entity::delete_by_id((course, item.id)).exec(tx.db()).await?;
        place(&mut tx, &mut item).await?;
        tx.commit().await?;
        Ok(item)
    }
}

impl Editable for Course {
    async fn save(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        checking::line("code", &mut self.code)?;
        checking::line("name", &mut self.name)?;
        checking::paragraph("note", &mut self.note)?;
        if self.teachers.len() > MAX_TEACHERS {
            return refuse(Code::Invalid, "teachers", format!("Give at most {MAX_TEACHERS} teachers."));
        }
        for teacher in self.teachers.iter_mut() {
            checking::line("teachers", teacher)?;
        }
        if self.ends_on < self.starts_on {
            return refuse(Code::Invalid, "endsOn", "The term cannot end before it starts.");
        }
        tx.find::<Branch>(self.branch_id, "branchId").await?;
        tx.find_some::<ItemType>(self.item_type_id, "itemTypeId").await?;
        if tx.find_some::<Shelf>(self.shelf_id, "shelfId").await?.is_some_and(|it| it.branch_id != self.branch_id) {
            return refuse(Code::Invalid, "shelfId", "The shelf is at another branch.");
        }
        self.sort_key = checking::name_key(&format!("{} {}", self.code, self.name));
        self.search_key = fold(&format!("{} {} {}", spellings(&self.code), self.name, self.teachers.join(" ")));
        follow_term(tx, self).await
    }
}

impl Deletable for Course {
    async fn delete(self, tx: &mut Transaction<'_>) -> Result<()> {
        let items = item::Entity::find().filter(is_listed_by(self.id)).load(tx.db()).await?;
        tx.delete(&self).await?;
        place_all(tx, items).await
    }
}

/// Returns a code both joined and split, so that `BIO101` and `BIO 101` find each other.
fn spellings(code: &str) -> String {
    let letters: Vec<char> = code.chars().filter(|it| it.is_alphanumeric()).collect();
    let runs = letters.chunk_by(|one, next| one.is_numeric() == next.is_numeric()).map(String::from_iter);
    format!("{code} {} {}", String::from_iter(&letters), Vec::from_iter(runs).join(" "))
}

/// Saves a course as running or not, and gives its copies the type and place that they should have now.
pub(crate) async fn follow_term(tx: &mut Transaction<'_>, course: &mut Course) -> Result<()> {
    let branch = Branch::load_required(tx.db(), course.branch_id).await?;
    let (start, end) = (branch.start_of(course.starts_on), branch.start_of_next(course.ends_on));
    course.is_running = (start..end).contains(&tx.now);
    course.changes_at = [start, end].into_iter().find(|at| *at > tx.now);
    tx.save(course).await?;
    let items = item::Entity::find().filter(is_listed_by(course.id)).load(tx.db()).await?;
    place_all(tx, items).await
}

async fn place_all(tx: &mut Transaction<'_>, items: Vec<Item>) -> Result<()> {
    for mut item in items {
        place(tx, &mut item).await?;
    }
    Ok(())
}

/// Gives a copy the type and shelf of the oldest running course that lists it, or else its usual ones.
async fn place(tx: &mut Transaction<'_>, item: &mut Item) -> Result<()> {
    let course = running_course(tx, item.id).await?;
    if course.is_none() && item.reserve.is_none() {
        return Ok(());
    }
    let before = item.clone();
    let usual = item.usual_placement();
    let wanted = placement_under(course.as_ref(), usual);
    // The type, the branch or the shelf may have been deleted in the meantime.
    item.set_type(ItemType::load_live(tx.db(), wanted.item_type).await?.as_ref());
    if Branch::load_live(tx.db(), wanted.branch).await?.is_some() {
        // The copy stays where it was last seen, so its next scan sends it to the other branch.
        item.branch_id = wanted.branch;
    }
    item.shelf_id =
        Shelf::load_live(tx.db(), wanted.shelf).await?.filter(|it| it.branch_id == item.branch_id).map(|it| it.id);
    item.reserve = course.map(|_| Json(Reserve { usual, given: item.placement() }));
    if *item != before {
        scan::release_if_unfitting(tx, item).await?;
        tx.save_description(item, None).await?;
    }
    Ok(())
}

/// Changes what a copy on reserve returns to. Returns the placement that the caller must give it until then.
pub(crate) async fn set_usual_placement(tx: &Transaction<'_>, item: &mut Item, usual: Placement) -> Result<Placement> {
    let Some(Json(mut reserve)) = item.reserve.clone() else { return Ok(usual) };
    let former = item.usual_placement();
    let mut present = item.placement();
    let given = placement_under(running_course(tx, item.id).await?.as_ref(), usual);
    // A part that does not change is left alone, since staff may have overruled the course there.
    if usual.item_type != former.item_type {
        reserve.usual.item_type = usual.item_type;
        reserve.given.item_type = given.item_type;
        present.item_type = given.item_type;
    }
    if (usual.branch, usual.shelf) != (former.branch, former.shelf) {
        reserve.usual = Placement { item_type: reserve.usual.item_type, ..usual };
        reserve.given = Placement { item_type: reserve.given.item_type, ..given };
        present = Placement { item_type: present.item_type, ..given };
    }
    item.reserve = Some(Json(reserve));
    Ok(present)
}

/// Loads the oldest running course that lists a copy.
async fn running_course(tx: &Transaction<'_>, item: Id) -> stemma_db::Result<Option<Course>> {
    let listing = subquery(course_item::Column::CourseId, course_item::Column::ItemId.eq(item));
    let is_running =
        Condition::all().add(course::Column::Id.in_subquery(listing)).add(course::Column::IsRunning.eq(true));
    load_first(tx.db(), is_running).await
}

fn placement_under(course: Option<&Course>, usual: Placement) -> Placement {
    let mut placement = usual;
    if let Some(course) = course {
        placement.item_type = course.item_type_id.or(usual.item_type);
        if course.shelf_id.is_some() {
            placement.branch = course.branch_id;
            placement.shelf = course.shelf_id;
        }
    }
    placement
}

impl Item {
    /// Returns the copy with its own type, branch and shelf, which are those that a file is compared with.
    pub(crate) fn without_reserve(&self) -> Cow<'_, Self> {
        if self.reserve.is_none() {
            return Cow::Borrowed(self);
        }
        let Placement { item_type, branch, shelf } = self.usual_placement();
        Cow::Owned(Self { item_type_id: item_type, branch_id: branch, shelf_id: shelf, reserve: None, ..self.clone() })
    }

    fn placement(&self) -> Placement {
        Placement { item_type: self.item_type_id, branch: self.branch_id, shelf: self.shelf_id }
    }

    /// Returns the type, branch and shelf that the copy has when it is not on reserve.
    pub fn usual_placement(&self) -> Placement {
        let mut placement = self.placement();
        let Some(Json(Reserve { usual, given })) = &self.reserve else { return placement };
        if placement.item_type == given.item_type {
            placement.item_type = usual.item_type;
        }
        // Deleting the reserve shelf leaves the copy with none, which is not a move by staff.
        if placement.branch == given.branch && placement.shelf.is_none_or(|shelf| Some(shelf) == given.shelf) {
            placement.branch = usual.branch;
            placement.shelf = usual.shelf;
        }
        placement
    }
}
