//! Patrons from files: what they keep, their blocks and guardians, and what later imports leave alone.

use sea_orm::EntityTrait;
use stemma_db::LoadModels;
use stemma_testing::Backend;

use super::*;
use crate::accounts::{self, Accounts};
use crate::patrons::{Credentials, PatronDetails};
use crate::tables::{NoteAudience, Patron, import_change, imported_fields};

impl Town {
    pub(super) async fn card(&self, card: &str) -> Patron {
        Patron::by_card(self.db(), card).await.unwrap().unwrap_or_else(|| panic!("no card is {card}"))
    }

    pub(super) async fn edit_card(&self, card: &str, change: impl FnOnce(&mut Patron) + Send) {
        let accounts = Accounts::new(self.circulation.database.clone(), accounts::Policy::DEFAULT);
        let (id, details) = (self.card(card).await.id, PatronDetails::default());
        let update =
            self.circulation.update_patron(&accounts, &self.librarian, id, Credentials::default(), details, change);
        update.await.unwrap();
    }

    async fn refusals_of_card(&self, card: &str) -> Vec<Code> {
        self.card(card).await.blocks(self.db(), self.now()).await.unwrap().iter().map(|it| it.code).collect()
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_patron_keeps_their_address_notes_privacy_and_blocks() {
    let mut town = Town::open(Backend::Sqlite).await;
    let table = |bar: &str| {
        format!(
            "cardnumber,surname,title,streetnumber,address,address2,city,zipcode,branchcode,categorycode,dateofbirth,\
             debarred,debarredcomment,lost,borrowernotes,opacnote,privacy\n\
             a,Vale,Mrs,4,Quay Road,Flat 2,Leith,EH6,NORTH,adult,2015-01-01,{bar},Theft,,Ask Pat,Welcome,2\n\
             b,Hale,,,,,,,NORTH,adult,0000-00-00,2030-03-05,,0,,,1\nc,Pike,,,,,,,NORTH,adult,,,,1,,,\n"
        )
    };
    town.import(&table("9999-12-31")).await;
    let patron = town.card("a").await;
    assert_eq!((patron.address.as_deref(), patron.keeps_history), (Some("4 Quay Road\nFlat 2\nLeith EH6"), false));
    let notes = patron.notes(town.db()).await.unwrap();
    let notes = Vec::from_iter(notes.iter().map(|note| (note.audience, note.text.as_str())));
    assert_eq!(notes, [(NoteAudience::Staff, "Ask Pat"), (NoteAudience::Patron, "Welcome")]);
    let export = town.circulation.export(town.db(), &patron).await.unwrap().to_string();
    assert!(export.contains("Welcome") && !export.contains("Ask Pat") && !export.contains("Theft"));

    town.add_copy("walden", "w1").await;
    for card in ["a", "b", "c"] {
        assert_eq!(refusals(town.try_lend("w1", card, None).await), [Code::PatronBlocked], "{card}");
    }
    assert_eq!(refusals(town.try_hold(town.request("walden", "a").await).await), [Code::PatronBlocked]);

    let lost_card = town.card("c").await.card_blocks(town.db()).await.unwrap().remove(0);
    town.circulation.lift_block(&town.librarian, lost_card.id).await.unwrap();
    town.import(&table("")).await;
    town.set_clock("2030-03-05T15:00:00Z");
    for card in ["a", "b", "c"] {
        assert_eq!(town.refusals_of_card(card).await, [], "{card}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_child_may_come_before_their_guardian_or_have_one_with_no_card() {
    let town = Town::open(Backend::Sqlite).await;
    town.change_category(|category| category.is_for_children = true).await;
    let said = town
        .import(
            "card number,name,category,branch,date of birth,guardian,guardian name\n\
             child,Kit,adult,NORTH,2022-01-01,parent,\nparent,Pat,adult,NORTH,1990-01-01,,\n\
             named,Sam,adult,NORTH,2022-01-01,,Aunt Bea\nalone,Lee,adult,NORTH,2022-01-01,nobody,\n",
        )
        .await;
    assert_eq!(town.card("child").await.guardians(town.db(), town.now()).await.unwrap()[0].name, "Pat");
    assert_eq!(town.card("named").await.guardian_name.as_deref(), Some("Aunt Bea"));
    assert!(said.contains("row 5") && said.contains("needs at least one guardian"), "{said}");
}

on_both_databases! {
    async fn a_new_expiry_date_keeps_an_edited_email_and_an_undo_takes_it_back(backend) {
        let town = Town::open(backend).await;
        let table = |cells: &str| format!("patron id,card number,surname,category,branch,email,phone,expiry date\n{cells}\n");
        town.import(&table("1,a,Vale,adult,NORTH,old@example.org,1,2031-01-01\n2,b,Hale,adult,NORTH,,,")).await;
        let first = town.last_import().await;
        town.edit_card("a", |patron| (patron.email, patron.phone) = (None, Some("2".into()))).await;

        let said = town.import(&table("1,a2,Marsh,adult,NORTH,old@example.org,3,2032-01-01")).await;
        assert!(said.contains("changed this patron in: phone."), "{said}");
        let patron = town.card("a2").await;
        assert_eq!((patron.name.as_str(), patron.email, patron.phone.as_deref()), ("Marsh", None, Some("2")));
        assert_eq!(patron.expiry_date, Some(day("2032-01-01")));
        assert_eq!(town.withdraw_missing().await.len(), 1);
        assert_eq!(town.refusals_of_card("b").await, [Code::PatronBlocked]);

        assert_eq!(town.undo_import(town.last_import().await).await, [""; 0]);
        let patron = town.card("a").await;
        assert_eq!((patron.name.as_str(), patron.email, patron.expiry_date), ("Vale", None, Some(day("2031-01-01"))));
        assert_eq!(town.refusals_of_card("b").await, []);

        town.circulation.erase_patron(&town.librarian, patron.id).await.unwrap();
        assert_eq!(imported_fields::Entity::find().load_count(town.db()).await.unwrap(), 1);
        assert_eq!(import_change::Entity::find().load_count(town.db()).await.unwrap(), 1);
        assert_eq!(town.undo_import(first).await, [""; 0]);
        assert_eq!(Patron::by_card(town.db(), "b").await.unwrap(), None);
    }
}
