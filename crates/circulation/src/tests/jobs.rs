//! Scheduled jobs beside rows that fail.

use sea_orm::ConnectionTrait;

use super::*;

async fn execute(town: &Town, statement: &str) {
    let write = town.circulation.database.write().await.unwrap();
    write.transaction().execute_unprepared(statement).await.unwrap();
    write.commit().await.unwrap();
}

on_both_databases! {
    async fn rows_that_fail_hold_up_neither_other_rows_nor_other_jobs(backend) {
        let mut town = Town::open(backend).await;
        town.change_category(|category| category.max_loans = 30).await;
        let (unlucky, other) = (town.add_patron("a").await, town.add_patron("b").await);
        // These come first, and are more than one transaction handles.
        for number in 0..21 {
            town.add_copy("walden", &format!("w{number}")).await;
            town.lend(&format!("w{number}"), "a").await;
        }
        execute(&town, "UPDATE loan SET overrides = '{'").await;
        town.add_copy("old", "m1").await;
        town.lend("m1", "b").await;

        town.advance_to("2030-03-17T15:00:00Z").await;
        assert_eq!([town.balance(unlucky).await, town.balance(other).await], ["0.00", "0.50"].map(money));
        let notices = town.list(crate::lists::notices_of_patron(other)).await;
        assert!(notices.iter().any(|notice| notice.kind == crate::tables::NoticeKind::Overdue));

        execute(&town, "UPDATE loan SET overrides = '[]'").await;
        town.circulation.run_jobs().await.unwrap();
        assert_eq!([town.balance(unlucky).await, town.balance(other).await], ["10.50", "0.50"].map(money));
    }
}
