//! Copies from files: their fields and statuses, where they belong, and what later imports leave alone.

use sea_orm::{EntityTrait, QuerySelect};
use stemma_cataloging::dependents::Dependents;
use stemma_db::listing::Listing;
use stemma_db::{Load, Record};
use stemma_model::visibility::Viewer;
use stemma_testing::{Backend, Marc, book};

use super::*;
use crate::holdings;
use crate::stock::ItemStatus;
use crate::tables::{Branch, Collection, HoldingsSummary, Item, ItemCondition, ItemType, Shelf, imported_fields};
use crate::{IntakeOptions, lists};

impl Town {
    pub(super) async fn copy(&self, barcode: &str) -> Item {
        Item::by_barcode(self.db(), barcode).await.unwrap().unwrap_or_else(|| panic!("no copy is {barcode}"))
    }

    pub(super) async fn edit_copy(&self, barcode: &str, change: impl FnOnce(&mut Item) + Send) {
        self.circulation.update_item(&self.librarian, self.copy(barcode).await.id, None, change).await.unwrap();
    }

    pub(super) async fn mark_copy(&self, barcode: &str, mark: ItemCondition) {
        self.circulation.mark_item(&self.librarian, self.copy(barcode).await.id, mark, None).await.unwrap();
    }

    /// Returns the number of the last import that listed a copy or a patron.
    pub(super) async fn last_import(&self) -> i64 {
        let last = imported_fields::Entity::find().select_only();
        last.expr(sea_orm::ColumnTrait::max(&imported_fields::Column::ImportId))
            .load_value(self.db())
            .await
            .unwrap()
            .unwrap()
    }

    /// Undoes the copies and patrons of an import, or returns why that cannot be done.
    pub(super) async fn undo_import(&self, import: i64) -> Vec<String> {
        let follower = self.circulation.follower(None);
        let mut write = self.circulation.database.write().await.unwrap();
        let obstacles = follower.undo_obstacles(&write, import).await.unwrap();
        while obstacles.is_empty() && follower.undo(&mut write, import, 2).await.unwrap() > 0 {}
        write.commit().await.unwrap();
        obstacles
    }

    /// Takes the last import for the source's whole catalog, and returns the lines about what is missing.
    pub(super) async fn withdraw_missing(&self) -> Vec<String> {
        let (follower, import) = (self.circulation.follower(None), self.last_import().await);
        let mut write = self.circulation.database.write().await.unwrap();
        let mut lines = Vec::new();
        let mut next = Some(0);
        while let Some(after) = next {
            let page = follower.missing(&mut write, import, "test", true, after).await.unwrap();
            lines.extend(page.lines);
            next = page.next;
        }
        write.commit().await.unwrap();
        lines
    }

    async fn statuses<const N: usize>(&self, barcodes: [&str; N]) -> Vec<ItemStatus> {
        let mut statuses = Vec::new();
        for barcode in barcodes {
            statuses.push(self.copy(barcode).await.status());
        }
        statuses
    }

    async fn copies_of(&self, number: &str) -> Vec<Item> {
        self.list(holdings::items_of_title(self.db(), self.edition(number).await, None, Viewer::Staff).await.unwrap())
            .await
    }

    async fn barcodes_of(&self, number: &str) -> Vec<String> {
        self.copies_of(number).await.into_iter().filter_map(|item| item.barcode).collect()
    }
}

fn salt(fields: &[&str]) -> String {
    Marc::file(&[fields.iter().fold(book("salt", "Marsh, Lena", "Salt"), |record, field| record.with(field))])
}

fn holdings_record(kind: &'static str, number: &str, title: &str, fields: &[&str]) -> Marc {
    let record = book(number, "", "").kind(kind).with(&format!("004 {title}"));
    fields.iter().fold(record, |record, field| record.with(field))
}

#[tokio::test(flavor = "multi_thread")]
async fn kohas_copies_keep_their_fields_and_statuses() {
    let town = Town::open(Backend::Sqlite).await;
    town.import(&salt(&[
        "506 1#$aFor card holders.",
        "952 ##$91$aNORTH$bSOUTH$pgift$g0.00$v18.00$yBK$8LOCAL$t2$3with map$xtorn$zsigned$l7$s2029-05-01",
        "952 ##$92$aNORTH$pout$q2031-02-02",
        "952 ##$93$aNORTH$pordered$7-1",
        "952 ##$94$aNORTH$plocked$51",
        "952 ##$95$aNORTH$uhttps://example.org/salt",
    ]))
    .await;
    use ItemStatus::*;
    assert_eq!(
        town.statuses(["gift", "out", "ordered", "locked"]).await,
        [Available, OnLoanElsewhere, OnOrder, Restricted]
    );
    let gift = town.copy("gift").await;
    let texts = [&gift.copy_number, &gift.materials, &gift.note, &gift.public_note].map(|it| it.as_deref().unwrap());
    assert_eq!(texts, ["2", "with map", "torn", "signed"]);
    assert_eq!((gift.seen_at_id, gift.earlier_loans, gift.last_lent_on), (town.south, 7, Some(day("2029-05-01"))));
    assert_eq!(town.load::<ItemType>(gift.item_type_id.unwrap()).await.code, "BK");
    assert_eq!(town.load::<Collection>(gift.collection_id.unwrap()).await.code, "LOCAL");
    assert!(town.copies_of("salt").await.iter().any(|item| item.url.is_some() && item.needs_sign_in));

    let patron = town.add_patron("a").await;
    assert_eq!(refusals(town.try_lend("out", "a", None).await), [Code::ItemUnavailable]);
    assert_eq!([town.scan("out", town.north).await, town.scan("ordered", town.north).await], [Available; 2]);
    assert_eq!(town.copy("out").await.due_at, None);
    town.lend("gift", "a").await;
    town.mark_copy("gift", ItemCondition::Lost).await;
    assert_eq!(town.balance(patron).await, money("18.00"));
}

#[tokio::test(flavor = "multi_thread")]
async fn evergreens_folios_and_local_fields_are_told_apart() {
    let town = Town::open(Backend::Sqlite).await;
    town.import(&salt(&[
        "852 4#$bNORTH$bNORTH$pe1$xnonreference$xvisible$zLost",
        "852 4#$bNORTH$bNORTH$pe2$xreference$xvisible$zAvailable",
        "852 4#$bNORTH$bNORTH$pe3$xnonreference$xhidden$zIn process",
        "952 ##$aDLC2003-B$pPCC",
    ]))
    .await;
    use ItemStatus::*;
    assert_eq!(town.statuses(["e1", "e2", "e3"]).await, [Lost, Reference, InProcess]);
    assert_eq!([town.copy("e2").await.is_hidden, town.copy("e3").await.is_hidden], [false, true]);
    assert_eq!(town.barcodes_of("salt").await.len(), 3);

    let records = [
        book("folio", "", "Sand").with("952 ff$aCity$cSouth$dStacks$ibook$mf1$pCan circulate"),
        book("local", "", "Mud").with("852 ##$bSOUTH$ptheirs").with("952 ##$aNORTH$pours"),
    ];
    town.import(&Marc::file(&records)).await;
    assert_eq!([town.barcodes_of("folio").await, town.barcodes_of("local").await], [["f1"], ["ours"]]);
}

#[tokio::test(flavor = "multi_thread")]
async fn what_cannot_be_read_is_reported_and_never_guessed() {
    let town = Town::open(Backend::Sqlite).await;
    let table = "record id,barcode,branch,status,accession date\nwalden,a,NORTH,At conservator,01/02/2020\n";
    let said = town.import(table).await;
    assert!(said.contains("\"At conservator\" is not known") && said.contains("--date-order"), "{said}");
    let copy = town.copy("a").await;
    assert_eq!((copy.status(), copy.known_accession_date()), (ItemStatus::Unavailable, None));

    town.import(&format!("{table}walden,b,NORTH,,23/11/2020\n")).await;
    assert_eq!(town.copy("a").await.known_accession_date(), Some(day("2020-02-01")));
}

#[tokio::test(flavor = "multi_thread")]
async fn branches_are_created_on_request_or_for_kohas_export_into_a_library_with_none() {
    let town = Town::open(Backend::Sqlite).await;
    let file = salt(&["952 ##$91$aEAST$pk1", "952 ##$92$aWEST$pk2"]);
    let codes = async || Vec::from_iter(town.list(lists::branches()).await.into_iter().map(|it: Branch| it.code));
    assert!(town.import(&file).await.contains("--create-branches"));
    let said = town.import_with(IntakeOptions { creates_branches: true, ..IntakeOptions::default() }, &file).await;
    assert!(said.contains("the branch EAST was created, with this machine's time zone"), "{said}");
    assert_eq!(town.undo_import(town.last_import().await).await, [""; 0]);
    assert_eq!(codes().await, ["NORTH", "SOUTH"]);

    for branch in [town.north, town.south] {
        town.circulation.delete_branch(&town.librarian, branch, None).await.unwrap();
    }
    town.import(&Marc::file(&[book("other", "", "Sand").with("852 ##$bTHEIRS$pt1")])).await;
    town.import(&file).await;
    assert_eq!(codes().await, ["EAST", "WEST"]);
    assert_eq!(town.barcodes_of("salt").await, ["k1", "k2"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_copy_goes_to_the_record_that_its_kind_of_number_names_and_never_to_a_guess() {
    let town = Town::open(Backend::Sqlite).await;
    let koha = |number: u32, control_number: &str, title: &str| {
        book(control_number, "", title).with(&format!("999 ##$c{number}$d{number}"))
    };
    let volume = |part: u32, isbn: &str| {
        book("set", "", "").with(&format!("245 00$aRivers.$nVolume {part}")).with(&format!("020 ##$a{isbn}"))
    };
    let records = [koha(1, "2", "Sand"), koha(2, "9", "Mud"), volume(1, "080442957X"), volume(2, "0306406152")];
    town.import(&Marc::file(&records)).await;

    town.import(&Marc::file(&[holdings_record("x ", "h1", "2", &["852 0#$bNORTH$pby-001"])])).await;
    let said = town.import("biblionumber,barcode,homebranch\n2,by-999,NORTH\n9,stray,NORTH\n").await;
    assert_eq!([town.barcodes_of("1").await, town.barcodes_of("2").await], [["by-001"], ["by-999"]]);
    assert!(said.contains("no edition has"), "{said}");

    let said = town.import("record id,isbn,barcode,branch\nset,,which,NORTH\nset,0306406152,v2,NORTH\n").await;
    assert_eq!(said.matches("several records").count(), 1, "{said}");
    assert!(town.copy("v2").await.called().contains('2'));
    assert!(town.barcodes_of("set").await.is_empty());
}

#[tokio::test(flavor = "multi_thread")]
async fn a_record_with_a_rejected_copy_is_kept_among_the_rejects() {
    let town = Town::open(Backend::Sqlite).await;
    town.add_copy("walden", "own").await;
    let said = town.import(&salt(&["852 ##$bNORTH$pown", "852 ##$bNORTH$pnew"])).await;
    assert!(said.contains("a copy was rejected: the barcode own") && said.contains("; kept in file-"), "{said}");
    assert_eq!(town.barcodes_of("salt").await, ["new"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_record_with_no_number_is_known_whatever_its_holdings_say() {
    let town = Town::open(Backend::Sqlite).await;
    let serial =
        |held: &str| Marc::file(&[book("", "", "Notes").with("852 ##$bNORTH$hQ1").with(&format!("866 41$a{held}"))]);
    town.import(&serial("v.1-40")).await;
    town.import(&serial("v.1-41")).await;
    let summaries = town.list(Listing::<HoldingsSummary>::all()).await;
    assert_eq!(Vec::from_iter(summaries.iter().map(|it| it.statement.as_deref())), [Some("v.1-41")]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_copy_of_the_first_release_keeps_what_differs_and_gains_the_new_fields() {
    let town = Town::open(Backend::Sqlite).await;
    let as_released = |item: &mut Item| {
        item.import_digest = Some(1);
        item.call_number = Some("edited".into());
    };
    town.add_copy_with("walden", "w1", town.north, as_released).await;
    town.mark_copy("w1", ItemCondition::Withdrawn).await;
    let table = "record id,barcode,call number,status,replacement price\nwalden,w1,818 THO,available,9.00\n";
    assert!(town.import(table).await.contains("differs from copy w1 in: call number, status"));
    let copy = town.copy("w1").await;
    assert_eq!((copy.call_number.as_deref(), copy.status()), (Some("edited"), ItemStatus::Withdrawn));
    assert_eq!(copy.replacement_price, Some(money("9.00")));

    town.import_with(IntakeOptions { overwrites_edits: true, ..IntakeOptions::default() }, table).await;
    let copy = town.copy("w1").await;
    assert_eq!((copy.call_number.as_deref(), copy.status()), (Some("818 THO"), ItemStatus::Available));

    town.add_copy_with("walden", "w2", town.north, as_released).await;
    town.add_copy("walden", "by-hand").await;
    let missing = town.withdraw_missing().await;
    assert!(matches!(&missing[..], [line] if line.starts_with("copy w2") && line.contains("but stays")), "{missing:?}");
}

on_both_databases! {
    async fn holdings_records_give_volumes_summaries_and_bound_withs(backend) {
        let town = Town::open(backend).await;
        let set = [
            "852 0#$bNORTH$hPR6$i.A1$i1990",
            "853 20$81$av.",
            "863 41$81.1$a10",
            "863 41$81.2$a2",
            "876 ##$81.1$pv10$hLibrary use only$jAvailable",
            "876 ##$81.2$pv2$jChecked out",
        ];
        let file = Marc::file(&[
            holdings_record("v ", "h1", "old", &set),
            holdings_record("y ", "h2", "new", &["852 0#$bSOUTH$hQ1", "866 41$80$av.1-40"]),
            holdings_record("x ", "h3", "walden", &["852 0#$bNORTH", "876 ##$aI7$pbound"]),
            holdings_record("x ", "h4", "new", &["852 0#$bNORTH", "876 ##$aI7$pbound"]),
        ]);
        for _ in 0..2 {
            town.import(&file).await;
            assert_eq!(town.barcodes_of("old").await, ["v2", "v10"]);
            assert_eq!(town.statuses(["v2", "v10"]).await, [ItemStatus::OnLoanElsewhere, ItemStatus::Reference]);
            assert_eq!([town.barcodes_of("walden").await, town.barcodes_of("new").await], [["bound"]; 2]);
            let summaries = town.list(holdings::summaries_of_edition(town.edition("new").await)).await;
            assert_eq!(Vec::from_iter(summaries.iter().map(|it| it.statement.as_deref())), [Some("v.1-40")]);
            assert_eq!(town.list(Listing::<Item>::all()).await.len(), 3);
        }
    }

    async fn an_import_applies_only_what_the_file_has_changed(backend) {
        let town = Town::open(backend).await;
        let row = |cells: &str| format!("record id,barcode,branch,shelf,call number,price,lost\n{cells}\n");
        town.import(&row("walden,w1,NORTH,GEN,818,5.00,0")).await;
        let shelf = town.copy("w1").await.shelf_id.unwrap();
        let rename = |shelf: &mut Shelf| shelf.name = "General".into();
        town.circulation.update(&town.librarian, shelf, "shelfId", rename).await.unwrap();
        town.mark_copy("w1", ItemCondition::Withdrawn).await;
        town.edit_copy("w1", |item| (item.call_number, item.barcode) = (Some("ours".into()), Some("w9".into()))).await;

        let said = town.import(&row("old,w1,NORTH,GEN,theirs,6.00,0")).await;
        assert!(said.contains("changed copy w9 in: call number.") && said.contains("has moved here"), "{said}");
        let copy = town.copy("w9").await;
        assert_eq!((copy.call_number.as_deref(), copy.price), (Some("ours"), Some(money("6.00"))));
        assert_eq!((copy.status(), copy.shelf_id), (ItemStatus::Withdrawn, Some(shelf)));
        assert_eq!([town.barcodes_of("walden").await, town.barcodes_of("old").await], [vec![], vec!["w9"]]);

        town.add_copy("walden", "own").await;
        let said = town.import(&row("old,own,NORTH,,,,\nnew,twice,NORTH,,,,\nold,twice,NORTH,,,,")).await;
        assert_eq!(said.matches("is on a copy of").count(), 2, "{said}");
    }

    async fn an_undo_keeps_later_edits_and_a_missing_copy_is_withdrawn_until_it_returns(backend) {
        let town = Town::open(backend).await;
        let rows = |cells: &str| format!("record id,barcode,branch,call number,price\n{cells}\n");
        town.import(&rows("walden,a,NORTH,1,1.00\nwalden,b,NORTH,2,2.00")).await;
        let first = town.last_import().await;
        town.import(&rows("old,a,SOUTH,3,3.00\nwalden,c,NORTH,4,4.00")).await;
        let second = town.last_import().await;
        assert_eq!(town.withdraw_missing().await, ["copy b of \"Walden\" is not in the file, and was withdrawn"]);
        town.edit_copy("a", |item| item.price = Some(money("9.00"))).await;

        assert!(town.undo_import(first).await[0].contains(&format!("The later import import-{second} ")));
        assert_eq!(town.undo_import(second).await, [""; 0]);
        let a = town.copy("a").await;
        assert_eq!((a.call_number.as_deref(), a.price, a.branch_id), (Some("1"), Some(money("9.00")), town.north));
        assert_eq!(town.barcodes_of("walden").await, ["a", "b"]);
        assert_eq!(town.statuses(["b"]).await, [ItemStatus::Available]);

        town.import(&rows("walden,c,NORTH,4,4.00")).await;
        town.add_patron("p").await;
        town.lend("a", "p").await;
        assert_eq!(town.withdraw_missing().await.len(), 2);
        town.import(&rows("walden,b,NORTH,2,2.00")).await;
        assert_eq!(town.statuses(["a", "b", "c"]).await, [ItemStatus::OnLoan, ItemStatus::Available, ItemStatus::Available]);
        assert!(town.undo_import(first).await.iter().any(|it| it.contains("1 loan")));
        assert!(Item::load_live(town.db(), a.id).await.unwrap().is_some());
    }
}
