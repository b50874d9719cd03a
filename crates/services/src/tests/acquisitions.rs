//! Budgets, and purchase requests.

use stemma_circulation::tables::Vendor;
use stemma_model::money::Money;

use super::*;
use crate::acquisitions::{
    Acquisitions, Book, CopyScan, EquipmentScan, Fund, FundChange, LineKind, MatchKind, NewDelivery, NewLine,
    NewRequest, OrderLine, PurchaseOrder, PurchaseRequest, current_budget_year,
};
use crate::bookings::{Equipment, EquipmentKind};

fn money(amount: &str) -> Money {
    amount.parse().unwrap()
}

fn line(kind: LineKind, title: &str, quantity: i32, unit_price: &str) -> NewLine {
    let line = OrderLine { kind, title: title.into(), quantity, unit_price: money(unit_price), ..OrderLine::default() };
    NewLine { line, ..NewLine::default() }
}

fn titled(title: &str) -> Book {
    Book { title: Some(title.into()), ..Book::default() }
}

/// Opens a fund of 100.00 a year, and returns a blank order against it.
async fn blank_order(library: &Library) -> PurchaseOrder {
    let acquisitions = Acquisitions::new(&library.circulation);
    let fund = acquisitions.create_fund(&library.librarian, "Books".into(), money("100"), None).await.unwrap();
    let vendor = Vendor { name: "Seller".into(), ..Vendor::default() };
    let vendor = library.circulation.create(&library.librarian, vendor).await.unwrap();
    PurchaseOrder {
        fund_id: fund.id,
        vendor_id: Some(vendor.id),
        branch_id: library.branch,
        ..PurchaseOrder::default()
    }
}

/// Writes a year's budget, and how much of it is committed, spent and left.
async fn spending(library: &Library, fund: Id, year: i32) -> String {
    let spending = library.load::<Fund>(fund).await.spending(library.db(), year).await.unwrap();
    format!("{} {} {} {}", spending.budget, spending.committed, spending.spent, spending.left())
}

on_both_databases! {
    async fn orders_count_against_the_budget_of_the_year_in_which_they_are_placed(backend) {
        let mut library = Library::open(backend).await;
        let blank = blank_order(&library).await;
        let fund = blank.fund_id;
        let acquisitions = Acquisitions::new(&library.circulation);
        let librarian = &library.librarian;

        let lines = vec![
            line(LineKind::Copies, "Cranford", 3, "10"),
            line(LineKind::Equipment, "Scanner", 1, "40"),
            line(LineKind::Other, "Postage", 1, "5"),
        ];
        let first = acquisitions.create_order(librarian, blank.clone(), lines).await.unwrap();
        acquisitions.place_order(librarian, first.id).await.unwrap();
        assert_eq!(spending(&library, fund, 2030).await, "100.00 75.00 0.00 25.00");
        let lines = vec![line(LineKind::Copies, "Atlas", 1, "25.01")];
        let second = acquisitions.create_order(librarian, blank, lines).await.unwrap();
        assert_eq!(outcome(acquisitions.place_order(librarian, second.id).await), "OverBudget orderId");

        let lines = first.lines().page(library.db(), 9, None).await.unwrap();
        let line_id = |index: usize| lines[index].0.id;
        let scanner = Equipment { name: "Scanner 1".into(), kind: EquipmentKind::Scanner, ..Equipment::default() };
        let part = NewDelivery {
            order: Some(first.id),
            copies: vec![
                CopyScan { book: titled("Cranford"), price: Some(money("12")), ..CopyScan::default() },
                CopyScan { line: Some(line_id(0)), ..CopyScan::default() },
            ],
            equipment: vec![EquipmentScan { equipment: scanner, line: Some(line_id(1)), price: None }],
            other_lines: vec![line_id(2)],
            ..NewDelivery::default()
        };
        let delivery = acquisitions.receive_delivery(librarian, part).await.unwrap();
        let pieces = delivery.pieces().page(library.db(), 9, None).await.unwrap();
        let matches: Vec<_> = pieces.iter().map(|(piece, _)| piece.matched).collect();
        assert_eq!(matches, [Some(MatchKind::NewWork), Some(MatchKind::KnownEdition), None, None]);
        assert_eq!(spending(&library, fund, 2030).await, "100.00 10.00 67.00 23.00");

        acquisitions.cancel_order(librarian, first.id).await.unwrap();
        assert_eq!(spending(&library, fund, 2030).await, "100.00 0.00 67.00 33.00");
        assert_eq!(outcome(library.circulation.delete::<Fund>(librarian, fund, "fundId").await), "InUse fundId");

        library.advance_to(time("12-31 12:00").plus(chrono::TimeDelta::days(2))).await;
        assert_eq!(current_budget_year(library.db(), library.now()).await.unwrap(), 2031);
        let acquisitions = Acquisitions::new(&library.circulation);
        let raise = FundChange { budget: Some(money("200")), ..FundChange::default() };
        acquisitions.update_fund(&library.librarian, fund, raise).await.unwrap();
        acquisitions.place_order(&library.librarian, second.id).await.unwrap();
        assert_eq!(spending(&library, fund, 2031).await, "200.00 25.01 0.00 174.99");
        assert_eq!(spending(&library, fund, 2030).await, "100.00 0.00 67.00 33.00");
    }

    async fn only_a_draft_takes_new_lines_and_a_refusal_names_the_line_at_fault(backend) {
        let library = Library::open(backend).await;
        let acquisitions = Acquisitions::new(&library.circulation);
        let lines = vec![line(LineKind::Copies, "Atlas", 1, "1")];
        let order = acquisitions.create_order(&library.librarian, blank_order(&library).await, lines).await.unwrap();
        let replace_lines = || {
            let lines = vec![line(LineKind::Copies, "A", 1, "1"), line(LineKind::Copies, "B", 0, "1")];
            acquisitions.update_order(&library.librarian, order.id, Some(lines), |_| {})
        };
        assert_eq!(outcome(replace_lines().await), "Invalid lines.1.quantity");

        acquisitions.place_order(&library.librarian, order.id).await.unwrap();
        assert_eq!(outcome(replace_lines().await), "WrongStatus orderId");
    }

    async fn a_patron_is_notified_only_when_somebody_else_cancels_their_request(backend) {
        let library = Library::open(backend).await;
        let acquisitions = Acquisitions::new(&library.circulation);
        let reader = library.reader("a").await;
        for (canceller, title) in [(&reader, "Ruth"), (&library.clerk, "Cranford")] {
            let new = NewRequest { book: titled(title), ..NewRequest::default() };
            let request = acquisitions.request_purchase(&reader, new).await.unwrap();
            acquisitions.cancel_request(canceller, request.id).await.unwrap();
        }
        let bodies: Vec<String> = library.notices("a").await.into_iter().map(|notice| notice.body).collect();
        assert_eq!(bodies, ["\"Cranford\" is no longer requested for you."]);
    }

    async fn every_request_for_a_title_with_no_isbn_is_answered_when_it_arrives(backend) {
        let library = Library::open(backend).await;
        let acquisitions = Acquisitions::new(&library.circulation);
        let by = |author: &str| Book { author: Some(author.into()), ..titled("Poems") };
        let mut requests = Vec::new();
        for (card, book) in [("a", by("Emily Dickinson")), ("b", titled("poems")), ("c", by("John Keats"))] {
            let new = NewRequest { book, ..NewRequest::default() };
            requests.push(acquisitions.request_purchase(&library.reader(card).await, new).await.unwrap().id);
        }
        let copies = vec![CopyScan { book: by("Dickinson, Emily, 1830-1886"), ..CopyScan::default() }];
        let gift = NewDelivery { branch: Some(library.branch), copies, ..NewDelivery::default() };
        acquisitions.receive_delivery(&library.librarian, gift).await.unwrap();
        let mut has_hold = Vec::new();
        for id in requests {
            has_hold.push(library.load::<PurchaseRequest>(id).await.hold_id.is_some());
        }
        assert_eq!(has_hold, [true, true, false]);
    }

    async fn two_copies_of_one_new_title_become_one_edition(backend) {
        let library = Library::open(backend).await;
        let isbn = || Some("9780804429573".to_owned());
        let books = [
            Book { isbn: isbn(), ..Book::default() },
            Book { isbn: isbn(), ..titled("Ruth") },
            titled("Cranford"),
            titled("Cranford"),
        ];
        let copies = books.map(|book| CopyScan { book, ..CopyScan::default() }).into();
        let gift = NewDelivery { branch: Some(library.branch), copies, ..NewDelivery::default() };
        let delivery = Acquisitions::new(&library.circulation).receive_delivery(&library.librarian, gift).await.unwrap();
        let pieces = delivery.pieces().page(library.db(), 9, None).await.unwrap();
        let matches: Vec<_> = pieces.iter().filter_map(|(piece, _)| piece.matched).collect();
        assert_eq!(matches, [MatchKind::NewWork, MatchKind::KnownEdition, MatchKind::NewWork, MatchKind::KnownEdition]);
    }
}
