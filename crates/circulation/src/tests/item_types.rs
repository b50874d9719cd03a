//! Item types that are not for loan, have a fee, or have their own rules.

use stemma_db::meter::counting_statements;

use super::*;
use crate::rules::HypotheticalLoan;
use crate::stock::ItemStatus;
use crate::tables::{Exception, HoldStatus, Item, ItemType};

on_both_databases! {
    async fn a_type_that_is_not_for_loan_serves_no_hold_until_it_is(backend) {
        let town = Town::open(backend).await;
        let dvd = town.add_type("dvd", |it| it.loan_fee = Some(money("1.50"))).await;
        let set_reference = async |is_reference: bool| {
            let change = |it: &mut ItemType| it.is_reference_only = is_reference;
            town.circulation.update(&town.librarian, dvd, "itemTypeId", change).await.unwrap();
        };
        let patron = town.add_patron("a").await;
        town.add_copy_with("walden", "w1", town.north, |item| item.item_type_id = Some(dvd)).await;
        let hold = town.hold(town.request("walden", "a").await).await;
        assert_eq!(town.scan("w1", town.north).await, ItemStatus::OnHoldShelf);

        set_reference(true).await;
        assert_eq!(town.state_of(hold).await.0, HoldStatus::Waiting);
        assert_eq!(town.scan("w1", town.north).await, ItemStatus::Reference);
        assert_eq!(refusals(town.try_lend("w1", "a", None).await), [Code::ReferenceOnly]);
        assert_eq!(refusals(town.circulation.delete::<ItemType>(&town.librarian, dvd, "itemTypeId").await), [Code::InUse]);

        set_reference(false).await;
        let loan = town.lend("w1", "a").await;
        town.try_renew(loan.id, None).await.unwrap();
        assert_eq!(town.balance(patron).await, money("1.50"));

        town.scan("w1", town.north).await;
        let raise = |it: &mut ItemType| it.loan_fee = Some(money("2"));
        town.circulation.update(&town.librarian, dvd, "itemTypeId", raise).await.unwrap();
        town.lend("w1", "a").await;
        assert_eq!(town.balance(patron).await, money("3.50"));
    }

    async fn a_type_outranks_a_format_and_its_period_replaces_a_fixed_day(backend) {
        let town = Town::open(backend).await;
        town.change_category(|it| it.fixed_due_on = Some(day("2030-05-14"))).await;
        let reserve = town.add_reserve_type().await;
        let for_books = Exception {
            patron_category_id: town.category,
            branch_id: Some(town.north),
            format: Some("book".into()),
            fine_per_hour: Some(money("9")),
            grace_days: Some(3),
            ..Exception::default()
        };
        town.circulation.create(&town.librarian, for_books).await.unwrap();
        let explain = async |barcode, item_type| {
            let fill = |item: &mut Item| item.item_type_id = item_type;
            let item = Some(town.add_copy_with("walden", barcode, town.north, fill).await);
            let loan = HypotheticalLoan { category: town.category, branch: None, item, format: None, item_type: None };
            loan.explain(town.db(), stemma_model::visibility::Viewer::Staff, time("2030-03-01T15:00:00Z")).await.unwrap().unwrap()
        };
        assert_eq!(explain("w1", None).await.due_on, Some(day("2030-05-14")));
        let rule = explain("w2", Some(reserve)).await;
        assert_eq!(rule.due_at, Some(time("2030-03-01T17:00:00Z")));
        assert_eq!((rule.terms.fine_per_hour.value, rule.terms.grace_days.value), (Some(money("0.50")), 3));
        let source = rule.describe_source(rule.terms.loan_period.exception.as_ref());
        assert_eq!(source, "The category Adult has it from its exception for the item type reserve.");
    }

    async fn a_type_and_its_rules_cost_a_check_out_no_statement(backend) {
        let town = Town::open(backend).await;
        let reserve = town.add_reserve_type().await;
        let mut counts = Vec::new();
        for (name, item_type) in [("first", None), ("plain", None), ("typed", Some(reserve))] {
            let card = format!("card-{name}");
            town.add_patron(&card).await;
            town.add_copy_with("walden", name, town.north, |item| item.item_type_id = item_type).await;
            counts.push(counting_statements(town.lend(name, &card)).await.1);
        }
        assert!(counts[1] > 0 && counts[1] == counts[2], "{counts:?}");
    }

    async fn a_type_can_be_deleted_once_nothing_uses_it(backend) {
        let town = Town::open(backend).await;
        let delete = async |id| refusals(town.circulation.delete::<ItemType>(&town.librarian, id, "itemTypeId").await);
        assert_eq!(delete(town.add_reserve_type().await).await, [Code::InUse]);
        let reference = town.add_type("reference", |it| it.is_reference_only = true).await;
        let copy = town.add_copy_with("walden", "w1", town.north, |item| item.item_type_id = Some(reference)).await;
        town.circulation.delete_item(&town.librarian, copy).await.unwrap();
        assert_eq!(delete(reference).await, []);
        let restored = town.circulation.restore_item(&town.librarian, copy).await.unwrap();
        assert_eq!((restored.item_type_id, restored.status()), (None, ItemStatus::Available));
    }
}
