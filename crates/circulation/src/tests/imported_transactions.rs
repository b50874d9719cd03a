//! Loans, holds and balances from files: how they arrive, what follows, and their undo.

use stemma_model::id::Id;
use stemma_testing::Backend;

use super::*;
use crate::lists;
use crate::patrons::Preferences;
use crate::stock::ItemStatus;
use crate::tables::{HoldStatus, Item, ItemCondition, NoticeKind};
use crate::transfer::{self, Table, Totals};

const LOANS: &str = "cardnumber,barcode,issuedate,date_due,renewals_count\n\
                     a,w1,2030-01-05 10:00:00,2030-02-20 23:59:00,5\nb,w2,2030-03-01 09:00:00,2030-03-01 11:30:00,0\n";
const HOLDS: &str = "cardnumber,biblionumber,barcode,reservedate,priority,branchcode,found,expirationdate\n\
                     a,old,,2030-01-01,2,NORTH,,\nb,old,,2030-02-01,1,NORTH,,\nc,old,m1,2030-02-10,0,SOUTH,W,2030-03-04\n";
const BALANCES: &str = "cardnumber,barcode,date,debit_type_code,amountoutstanding\n\
                        a,w1,2030-02-21,OVERDUE,3.500000\nb,,2030-01-01,MANUAL,1.00\nb,,2030-01-01,MANUAL,1.00\n\
                        b,,2030-01-02,,-5.000000\n";

/// Returns a town with three patrons and three copies.
async fn town(backend: Backend) -> (Town, [Id; 3]) {
    let town = Town::open(backend).await;
    for (edition, barcode) in [("walden", "w1"), ("walden", "w2"), ("old", "m1")] {
        town.add_copy(edition, barcode).await;
    }
    let patrons = [town.add_patron("a").await, town.add_patron("b").await, town.add_patron("c").await];
    (town, patrons)
}

async fn totals(town: &Town) -> Totals {
    Totals::load(&town.circulation.database).await.unwrap()
}

/// Returns the notes of a patron's charges, the newest first.
async fn notes(town: &Town, patron: Id) -> Vec<String> {
    town.list(lists::charges_of_patron(patron)).await.into_iter().filter_map(|charge| charge.note).collect()
}

on_both_databases! {
    async fn a_paid_debt_loses_its_note_if_the_patron_keeps_no_history(backend) {
        let (town, [a, b, c]) = town(backend).await;
        let no_history = || Preferences { keeps_history: Some(false), ..Preferences::default() };
        for patron in [a, c] {
            town.circulation.update_preferences(&town.librarian, Some(patron), no_history()).await.unwrap();
        }
        town.import(
            "cardnumber,description,debit_type_code,amountoutstanding\n\
             a,Emma,OVERDUE,2.00\na,Ivanhoe,DAMAGE,3.00\nb,Emma,OVERDUE,2.00\nc,Emma,OVERDUE,2.00\nc,,,-2.00\n",
        )
        .await;
        assert_eq!(notes(&town, a).await.len(), 2);
        assert_eq!(town.list(lists::charges_of_patron(c)).await[0].note, None, "imported credit has paid it");

        town.pay(a, money("4.00")).await.unwrap();
        assert_eq!(notes(&town, a).await, ["Ivanhoe"]);
        town.pay(a, money("1.00")).await.unwrap();
        assert_eq!(notes(&town, a).await, [""; 0]);

        town.pay(b, money("2.00")).await.unwrap();
        assert_eq!(notes(&town, b).await, ["Emma"]);
        town.circulation.update_preferences(&town.librarian, Some(b), no_history()).await.unwrap();
        assert_eq!(notes(&town, b).await, [""; 0]);
    }

    async fn loans_holds_and_balances_arrive_as_they_were_and_only_once(backend) {
        let (mut town, [a, b, c]) = town(backend).await;
        for file in [LOANS, HOLDS, BALANCES] {
            let said = town.import(file).await;
            assert!(!said.contains("row"), "{said}");
        }
        let moved = totals(&town).await;
        assert_eq!((moved.loans, moved.holds, moved.owed, moved.credit), (2, 3, money("3.50"), money("3")));
        for file in [LOANS, HOLDS, BALANCES] {
            town.import(file).await;
        }
        for table in [Table::Loans, Table::Holds, Table::Balances] {
            let page = transfer::page(&town.circulation.database, table, None).await.unwrap();
            let said = town.import(&page.csv).await;
            assert!(!said.contains("rejected"), "{said}");
        }
        assert_eq!(totals(&town).await, moved);

        let late = town.list(lists::open_loans_of_patron(a)).await.remove(0);
        assert_eq!((late.due_on, late.renewals, late.is_hourly), (day("2030-02-20"), 5, false));
        let short = town.list(lists::open_loans_of_patron(b)).await.remove(0);
        assert_eq!((short.due_at, short.is_hourly), (time("2030-03-01T16:30:00Z"), true));
        let mut states = Vec::new();
        for patron in [a, b, c] {
            let hold = town.list(lists::open_holds_of_patron(patron)).await.remove(0);
            states.push(town.state_of(hold.id).await);
        }
        assert!(states[1].1 < states[0].1 && states[2].0 == HoldStatus::Ready, "{states:?}");

        town.advance_to("2030-03-02T15:00:00Z").await;
        assert_eq!(town.balance(a).await, money("3.75"));
        assert_eq!([town.notices(a).await, town.notices(c).await], [Vec::<NoticeKind>::new(), Vec::new()]);
        town.advance_to("2030-03-20T15:00:00Z").await;
        assert_eq!(town.balance(a).await, money("4.00"), "the imported fine counts towards the cap");
    }

    async fn finding_a_lost_copy_takes_back_its_imported_debt(backend) {
        let (town, [a, b, c]) = town(backend).await;
        for barcode in ["w1", "w2"] {
            town.mark_copy(barcode, ItemCondition::Lost).await;
        }
        town.import("cardnumber,barcode,debit_type_code,amountoutstanding\na,w1,LOST,20.00\nb,w2,LOST,9.00\nc,m1,LOST,7.00\n").await;
        let import = town.last_import().await;
        let page = transfer::page(&town.circulation.database, Table::Balances, None).await.unwrap();
        assert!(page.csv.contains("w1"), "{}", page.csv);

        town.mark_copy("w2", ItemCondition::Circulating).await;
        assert_eq!(town.balance(b).await, Money::ZERO);
        assert_eq!(town.undo_import(import).await, ["It brought 1 balance whose account has changed since."]);

        town.pay(a, money("5.00")).await.unwrap();
        assert_eq!(town.try_check_in("w1", None).await.unwrap().refund.unwrap().amount, money("5.00"));
        assert_eq!(town.balance(a).await, Money::ZERO);

        town.mark_copy("m1", ItemCondition::Lost).await;
        town.try_check_in("m1", None).await.unwrap();
        assert_eq!(town.balance(c).await, money("7.00"), "the debt is for an earlier loss");
    }

    async fn an_undo_takes_them_back_until_the_desk_has_acted(backend) {
        let (town, [a, ..]) = town(backend).await;
        let before = totals(&town).await;
        let mut imports = Vec::new();
        for file in [LOANS, HOLDS, BALANCES] {
            town.import(file).await;
            imports.push(town.last_import().await);
        }
        assert_eq!(town.undo_import(imports[0]).await.len(), 1, "a balance has become a loan's fine");
        for import in imports.into_iter().rev() {
            assert_eq!(town.undo_import(import).await, [""; 0]);
        }
        assert_eq!(totals(&town).await, before);
        for barcode in ["w1", "m1"] {
            assert_eq!(Item::by_barcode(town.db(), barcode).await.unwrap().unwrap().status(), ItemStatus::Available);
        }

        town.import(LOANS).await;
        let loans = town.last_import().await;
        town.try_check_in("w1", None).await.unwrap();
        assert_eq!(town.balance(a).await, Money::ZERO);
        assert_eq!(town.undo_import(loans).await, ["It brought 1 loan that has changed since."]);
        town.import(LOANS).await;
        assert_eq!(totals(&town).await.loans, 1);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_row_that_cannot_be_taken_says_why() {
    let (town, _) = town(Backend::Sqlite).await;
    town.lend("m1", "c").await;
    let said = town
        .import("card number,barcode,due date\nnobody,w1,2030-04-01\na,none,2030-04-01\na,m1,2030-04-01\na,w1,soon\n")
        .await;
    for cause in
        ["no patron has this card", "no copy has this barcode", "to another patron", "`due date` is not a date"]
    {
        assert!(said.contains(cause), "{said}");
    }
    assert_eq!(totals(&town).await.loans, 1);
}
