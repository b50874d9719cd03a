//! Reading stored records again after an upgrade.

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter};
use stemma_model::entity::Named;
use stemma_testing::{Backend, Marc, book, on_both_databases};

use super::catalog::{Catalog, NoDependents};
use super::identity::koha;
use crate::compression::compress;
use crate::edit::{Command, Merge, Mode, Session};
use crate::import::pace::Pace;
use crate::reread;
use crate::tables::{record_version, source_record};

const AUTHOR: &str = "Marsh, Lena";

impl Catalog {
    /// Makes the catalog look as an earlier release left it, and then runs some more statements.
    async fn make_old(&self, more: &[&str]) {
        let statements = [
            "DELETE FROM setting WHERE name = 'rereading'",
            "UPDATE source_record SET system_number = NULL, system_key = NULL, import_id = NULL",
            "UPDATE record_version SET content_digest = NULL",
        ];
        let write = self.database.write().await.unwrap();
        for statement in statements.iter().chain(more) {
            write.transaction().execute_unprepared(statement).await.unwrap();
        }
        write.commit().await.unwrap();
    }

    /// Stands in for a better mapping: the stored bytes of a record now give another description.
    async fn map_as(&self, number: &str, record: Marc) {
        let write = self.database.write().await.unwrap();
        let with_number = source_record::Entity::find().filter(source_record::Column::ControlNumber.eq(number));
        let id = with_number.one(write.transaction()).await.unwrap().unwrap().id;
        let bytes = compress(Marc::file(&[record]).as_bytes());
        let update = record_version::Entity::update_many().col_expr(record_version::Column::Bytes, Expr::value(bytes));
        update.filter(record_version::Column::RecordId.eq(id)).exec(write.transaction()).await.unwrap();
        write.commit().await.unwrap();
    }

    /// Reads all again, one record in each step, and checks the catalog after each.
    async fn read_again_slowly(&self) {
        assert!(reread::is_due(self.database.reader()).await.unwrap());
        loop {
            let mut pace = Pace::default();
            pace.step_size = 1;
            if reread::step(&self.database, &NoDependents, &mut pace, true).await.unwrap().is_none() {
                break;
            }
            self.assert_consistent().await;
        }
        assert!(!reread::is_due(self.database.reader()).await.unwrap());
    }
}

on_both_databases! {
    async fn an_older_library_takes_the_same_file_with_no_duplicate(backend) {
        let catalog = Catalog::new(backend).await;
        let table = "title,author\nDunes,Iris Vale\n";
        catalog.load(&[koha(1, "", "Harbors"), koha(2, "5501", "Sailing")]).await;
        catalog.import(table).await;
        // A record with no number was known by a digest that is now made differently.
        catalog.make_old(&["UPDATE source_record SET key = id WHERE control_number IS NULL"]).await;

        let file = [koha(1, "", "Harbors").year(2001), koha(3, "5501", "Sailing"), koha(2, "5501", "Sailing")];
        assert_eq!(catalog.load(&file).await, "1 created, 1 updated, 1 unchanged");
        assert_eq!(catalog.import(table).await.counts, "1 unchanged");
        catalog.assert_consistent().await;
    }

    async fn new_keys_and_new_forms_of_names_change_no_id(backend) {
        let catalog = Catalog::new(backend).await;
        let records = |author: &str| {
            let translation = book("b3", author, "Oiseaux").language("fre").with("240 10$aRiver birds.$lFrench");
            [book("b1", author, "River birds").with("650 #0$aBirds$zGuam"), book("b2", author, "River birds"), translation]
        };
        catalog.load(&records("Marsh LT")).await;
        let before = catalog.snapshot().await;
        for (number, record) in ["b1", "b2", "b3"].into_iter().zip(records("Marsh, L. T.")) {
            catalog.map_as(number, record.year(1990)).await;
        }
        catalog.make_old(&[]).await;
        catalog.read_again_slowly().await;

        let after = catalog.snapshot().await;
        assert_eq!((after.ids(), after.grouping()), (before.ids(), before.grouping()));
        assert_eq!(after.edition("b2").description.year(), Some(1990));
        assert_eq!(after.labels(after.work("b1").description.contributions.iter().map(|it| it.agent)), ["Marsh, L. T."]);
    }

    async fn two_servers_take_turns_and_change_nothing_that_reads_the_same(backend) {
        let catalog = Catalog::new(backend).await;
        let records: Vec<Marc> = (0..45).map(|it| book(&format!("b{it}"), AUTHOR, &format!("Title {}", it / 2))).collect();
        catalog.load(&records).await;
        let before = catalog.snapshot().await.versions();
        catalog.make_old(&[]).await;
        let server = || reread::finish(&catalog.database, &NoDependents, true);
        let (one, other) = tokio::join!(server(), server());
        one.and(other).unwrap();
        assert_eq!(catalog.snapshot().await.versions(), before);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_family_that_new_rules_divide_stays_consistent_at_every_step() {
    let catalog = Catalog::new(Backend::Sqlite).await;
    let file = [book("b0", AUTHOR, "Harbors"), book("b1", AUTHOR, "River birds"), book("b2", AUTHOR, "River birds")];
    catalog.load(&file).await;
    catalog.map_as("b0", book("b0", AUTHOR, "River birds")).await;
    let stale = catalog.snapshot().await.edition_id("b2").number();
    // Only the keys that the new rules make lead to an edition, and it does not have them yet.
    let mention = crate::keys::Key::mention(&catalog.snapshot().await.all::<Named>().next().unwrap().1.preferred).0;
    catalog.make_old(&[&format!("DELETE FROM lookup WHERE owner_id = {stale} AND key <> {mention}")]).await;
    catalog.read_again_slowly().await;
    assert_eq!(catalog.snapshot().await.grouping(), ["b0+b1+b2"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_merge_of_agents_reaches_the_new_form_of_a_name() {
    let catalog = Catalog::new(Backend::Sqlite).await;
    catalog.load(&[book("b1", AUTHOR, "River birds"), book("b2", "Vale LT", "Harbors")]).await;
    let agents = async || {
        let snapshot = catalog.snapshot().await;
        ["b1", "b2"].map(|number| snapshot.work(number).description.contributions[0].agent)
    };
    let [kept, merged] = agents().await;
    let session = Session { database: &catalog.database, author: "cat", dependents: &NoDependents, mode: Mode::Commit };
    let merge = Merge { ids: vec![merged.to_string()], into_id: kept.to_string() };
    session.execute(Command::MergeAgents(merge)).await.unwrap();

    catalog.map_as("b2", book("b2", "Vale, L. T.", "Harbors")).await;
    catalog.make_old(&[]).await;
    catalog.read_again_slowly().await;
    assert_eq!(agents().await, [kept, kept]);
}
