//! Course reserves.

use stemma_db::Json;
use stemma_model::id::Id;

use super::*;
use crate::courses;
use crate::tables::{Course, Item, Shelf};

async fn add_shelf(town: &Town, name: &str, branch_id: Id) -> Id {
    town.circulation
        .create(&town.librarian, Shelf { name: name.into(), branch_id, ..Shelf::default() })
        .await
        .unwrap()
        .id
}

async fn add_course(town: &Town, code: &str, ends_on: &str, item_type: Id, shelf: Option<Id>) -> Id {
    let course = Course {
        code: code.into(),
        name: "Nature writing".into(),
        teachers: Json(vec!["Émile Marsh".into()]),
        starts_on: day("2030-03-04"),
        ends_on: day(ends_on),
        branch_id: town.south,
        item_type_id: Some(item_type),
        shelf_id: shelf,
        ..Course::default()
    };
    let id = town.circulation.create(&town.librarian, course).await.unwrap().id;
    town.circulation.add_to_course(&town.librarian, id, "w1").await.unwrap();
    id
}

on_both_databases! {
    async fn a_copy_has_its_courses_type_and_place_for_the_term_only(backend) {
        let mut town = Town::open(backend).await;
        let [book, week] = [town.add_type("book", |_| {}).await, town.add_type("week", |_| {}).await];
        let reserve = town.add_reserve_type().await;
        let [stacks, desk] = [add_shelf(&town, "Stacks", town.north).await, add_shelf(&town, "Desk", town.south).await];
        let shelve = |item: &mut Item| (item.item_type_id, item.shelf_id) = (Some(book), Some(stacks));
        let copy = town.add_copy_with("walden", "w1", town.north, shelve).await;
        add_course(&town, "ENG101", "2030-04-30", reserve, Some(desk)).await;
        add_course(&town, "BIO 7", "2030-05-31", week, None).await;

        let usual = (book, town.north, stacks);
        for (now, expected, running) in [
            ("03-04T04:59", usual, 0),
            ("03-04T05:01", (reserve, town.south, desk), 2),
            ("05-01T03:59", (reserve, town.south, desk), 2),
            ("05-01T04:01", (week, town.north, stacks), 1),
            ("06-02T00:00", usual, 0),
        ] {
            town.advance_to(&format!("2030-{now}:00Z")).await;
            let item: Item = town.load(copy).await;
            assert_eq!((item.item_type_id.unwrap(), item.branch_id, item.shelf_id.unwrap()), expected, "{now}");
            assert_eq!(town.list(courses::running(courses::list(None))).await.len(), running, "{now}");
        }
        for (query, count) in [("eng 101", 1), ("bio7", 1), ("emile nat", 2), ("arsh", 0)] {
            assert_eq!(town.list(courses::list(Some(query))).await.len(), count, "{query}");
        }
    }

    async fn what_an_import_changes_during_the_term_is_what_the_copy_returns_to(backend) {
        let mut town = Town::open(backend).await;
        town.set_clock("2030-03-05T15:00:00Z");
        let [book, week] = [town.add_type("book", |_| {}).await, town.add_type("week", |_| {}).await];
        let reserve = town.add_reserve_type().await;
        let [stacks, annex] = [add_shelf(&town, "Stacks", town.north).await, add_shelf(&town, "Annex", town.north).await];
        let desk = add_shelf(&town, "Desk", town.south).await;
        let file = |row: &str| format!("record id,barcode,branch,item type,shelf\nwalden,w1,NORTH,{row}\n");
        town.import(&file("book,Stacks")).await;
        add_course(&town, "ENG101", "2030-04-30", reserve, Some(desk)).await;
        let place = |item: &Item| (item.item_type_id, item.branch_id, item.shelf_id);
        let on_reserve = (Some(reserve), town.south, Some(desk));

        let said = town.import(&file("week,Annex")).await;
        assert!(!said.contains("both"), "{said}");
        let item = town.copy("w1").await;
        assert_eq!((place(&item), item.seen_at_id), (on_reserve, town.north));

        assert_eq!(town.undo_import(town.last_import().await).await, [""; 0]);
        let item = town.copy("w1").await;
        assert_eq!(place(&item), on_reserve);
        assert_eq!(place(&item.without_reserve()), (Some(book), town.north, Some(stacks)));

        town.import(&file("week,Annex")).await;
        town.advance_to("2030-05-02T00:00:00Z").await;
        assert_eq!(place(&town.copy("w1").await), (Some(week), town.north, Some(annex)));
    }

    async fn what_staff_change_during_the_term_stays(backend) {
        let mut town = Town::open(backend).await;
        town.set_clock("2030-03-05T15:00:00Z");
        let [reserve, repair] = [town.add_reserve_type().await, town.add_type("repair", |_| {}).await];
        let copy = town.add_copy("walden", "w1").await;
        let course = add_course(&town, "ENG101", "2030-04-30", reserve, Some(add_shelf(&town, "Desk", town.south).await)).await;
        town.circulation.update_item(&town.librarian, copy, None, |it| it.item_type_id = Some(repair)).await.unwrap();
        town.circulation.delete::<Course>(&town.librarian, course, "courseId").await.unwrap();
        let item: Item = town.load(copy).await;
        assert_eq!((item.item_type_id, item.branch_id, item.shelf_id, item.reserve), (Some(repair), town.north, None, None));
    }
}
