//! Edits here and changes in the source, night after night, checked against a plain model of each field.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use stemma_cataloging::edit::input::EditionInput;
use stemma_cataloging::edit::{Command, Mode, Session, Target};
use stemma_cataloging::{store, visible};
use stemma_db::listing::Listing;
use stemma_model::entity::{Document, Instance};
use stemma_model::id::{Id, Kind};
use stemma_model::visibility::Viewer;
use stemma_testing::{Backend, Marc, book};

use super::*;
use crate::tables::{Item, ItemCondition, Patron};

const NIGHTS: usize = 12;
const CHANGES_PER_DAY: usize = 14;
const TITLES: [&str; 3] = ["Salt", "Harbors", "Eelgrass"];
const COPIES: usize = 4;
const PATRONS: usize = 2;
/// The editions that the town has before the first night.
const OTHER_EDITIONS: usize = 3;
/// Few values, so that the two sides often meet or return to an earlier one.
const VALUES: usize = 3;

/// A field, with the index of its record, copy or patron.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Field {
    EditionStatement(usize),
    Extent(usize),
    Edition(usize),
    Barcode(usize),
    CallNumber(usize),
    Price(usize),
    Status(usize),
    Email(usize),
    Expiry(usize),
}

/// Each value is a number below [`VALUES`].
#[derive(Debug)]
struct Modelled {
    field: Field,
    source: usize,
    imported: usize,
    here: usize,
    is_decided: bool,
}

impl Modelled {
    fn is_of_record(&self) -> bool {
        matches!(self.field, Field::EditionStatement(_) | Field::Extent(_))
    }

    /// Takes in the source's value, and returns whether that is a conflict. A cataloger's decision always stays.
    fn import(&mut self) -> bool {
        let is_edited = if self.is_of_record() { self.is_decided } else { self.here != self.imported };
        let is_conflict = is_edited && self.source != self.imported && self.source != self.here;
        if !is_edited {
            self.here = self.source;
        }
        self.imported = self.source;
        is_conflict
    }
}

const MARKS: [ItemCondition; VALUES] = [ItemCondition::Circulating, ItemCondition::Lost, ItemCondition::Withdrawn];

fn text(field: Field, value: usize) -> String {
    match field {
        Field::EditionStatement(_) => format!("Printing {value}"),
        Field::Extent(_) => format!("{} pages", 100 + value),
        Field::Edition(_) => TITLES[value].into(),
        Field::Barcode(copy) => format!("c{copy}-{value}"),
        Field::CallNumber(_) => format!("59{value} MAR"),
        Field::Price(_) => format!("{value}.50"),
        Field::Status(_) => format!("{:?}", MARKS[value]),
        Field::Email(_) => format!("p{value}@example.org"),
        Field::Expiry(_) => format!("204{value}-01-01"),
    }
}

struct Library {
    town: Town,
    fields: Vec<Modelled>,
    copies: Vec<Id>,
}

impl Library {
    async fn open(backend: Backend) -> Self {
        use Field::*;
        let of_records = (0..TITLES.len()).flat_map(|it| [EditionStatement(it), Extent(it)]);
        let of_copies = (0..COPIES).flat_map(|it| [Edition(it), Barcode(it), CallNumber(it), Price(it), Status(it)]);
        let of_patrons = (0..PATRONS).flat_map(|it| [Email(it), Expiry(it)]);
        let modelled = |field| Modelled { field, source: 0, imported: 0, here: 0, is_decided: false };
        let fields = of_records.chain(of_copies).chain(of_patrons).map(modelled).collect();
        let mut library = Self { town: Town::open(backend).await, fields, copies: Vec::new() };
        library.import(0).await;
        for copy in 0..COPIES {
            library.copies.push(library.town.copy(&text(Barcode(copy), 0)).await.id);
        }
        library
    }

    fn source(&self, field: Field) -> usize {
        self.fields.iter().find(|it| it.field == field).unwrap().source
    }

    /// Imports the source's export, in which each record has the time of the night. Returns the messages.
    async fn import(&self, night: usize) -> String {
        use Field::*;
        let said = |field| text(field, self.source(field));
        let record = |(index, title): (usize, &str)| {
            let record = book(title, "Marsh, Lena", title)
                .with(&format!("005 2030010100{night:02}00.0"))
                .with(&format!("250 ##$a{}", said(EditionStatement(index))))
                .with(&format!("300 ##$a{}", said(Extent(index))));
            (0..COPIES).filter(|copy| self.source(Edition(*copy)) == index).fold(record, |record, copy| {
                let [lost, withdrawn] = [1, 2].map(|value| u8::from(self.source(Status(copy)) == value));
                let [barcode, call_number, price] = [Barcode(copy), CallNumber(copy), Price(copy)].map(said);
                record.with(&format!("952 ##$9{copy}$aNORTH$p{barcode}$o{call_number}$g{price}$1{lost}$0{withdrawn}"))
            })
        };
        let row = |patron| format!("p{patron},Pat,adult,NORTH,{},{}\n", said(Email(patron)), said(Expiry(patron)));
        let patrons = format!("card,name,category,branch,email,expiry\n{}", String::from_iter((0..PATRONS).map(row)));
        let records = Marc::file(&Vec::from_iter(TITLES.into_iter().enumerate().map(record)));
        self.town.import(&records).await + &self.town.import(&patrons).await
    }

    async fn edit(&self, field: Field, value: usize) {
        let (town, text) = (&self.town, text(field, value));
        let edit_copy = async |copy: usize, change: &(dyn Fn(&mut Item) + Sync)| {
            town.circulation.update_item(&town.librarian, self.copies[copy], None, change).await.unwrap();
        };
        match field {
            Field::EditionStatement(record) => {
                self.edit_edition(record, EditionInput { edition_statement: Some(Some(text)), ..Default::default() })
                    .await;
            }
            Field::Extent(record) => {
                self.edit_edition(record, EditionInput { extent: Some(Some(text)), ..Default::default() }).await;
            }
            Field::Edition(copy) => {
                let edition = town.edition(&text).await;
                edit_copy(copy, &|item| item.entered_under = Some(edition)).await;
            }
            Field::Barcode(copy) => edit_copy(copy, &|item| item.barcode = Some(text.clone())).await,
            Field::CallNumber(copy) => edit_copy(copy, &|item| item.call_number = Some(text.clone())).await,
            Field::Price(copy) => edit_copy(copy, &|item| item.price = Some(money(&text))).await,
            Field::Status(copy) => {
                town.circulation.mark_item(&town.librarian, self.copies[copy], MARKS[value], None).await.unwrap();
            }
            Field::Email(patron) => town.edit_card(&format!("p{patron}"), |it| it.email = Some(text)).await,
            Field::Expiry(patron) => {
                town.edit_card(&format!("p{patron}"), |it| it.expiry_date = Some(day(&text))).await
            }
        }
    }

    async fn edit_edition(&self, record: usize, input: EditionInput) {
        let target = Target { id: self.town.edition(TITLES[record]).await.to_string(), version: None };
        let dependents = &self.town.circulation.follower(None);
        let session =
            Session { database: &self.town.circulation.database, author: "cat", dependents, mode: Mode::Commit };
        session.execute(Command::UpdateInstance(target, input)).await.unwrap();
    }

    async fn read(&self, field: Field) -> String {
        let town = &self.town;
        let edition = async |record: usize| {
            let id = town.edition(TITLES[record]).await;
            let (_, entity) =
                visible::live(town.circulation.database.reader(), id, Viewer::Staff).await.unwrap().unwrap();
            Instance::of(&entity).unwrap().description.clone()
        };
        let item = async |copy: usize| town.load::<Item>(self.copies[copy]).await;
        match field {
            Field::EditionStatement(record) => edition(record).await.edition_statement.unwrap(),
            Field::Extent(record) => edition(record).await.extent.unwrap(),
            Field::Edition(copy) => item(copy).await.edition_title,
            Field::Barcode(copy) => item(copy).await.barcode.unwrap(),
            Field::CallNumber(copy) => item(copy).await.call_number.unwrap(),
            Field::Price(copy) => item(copy).await.price.unwrap().to_string(),
            Field::Status(copy) => format!("{:?}", item(copy).await.mark),
            Field::Email(patron) => town.card(&format!("p{patron}")).await.email.unwrap(),
            Field::Expiry(patron) => town.card(&format!("p{patron}")).await.expiry_date.unwrap().to_string(),
        }
    }

    async fn counts(&self) -> [usize; 3] {
        let editions = store::all_ids(self.town.circulation.database.reader(), Kind::Instance.only()).await.unwrap();
        let copies = self.town.list(Listing::<Item>::all()).await;
        [editions.len(), copies.len(), self.town.list(Listing::<Patron>::all()).await.len()]
    }
}

/// Counts the fields that a report names as changed on both sides.
fn reported_conflicts(messages: &str) -> usize {
    let lists = messages.lines().filter(|line| line.contains("both the file and this library"));
    let in_list = |line: &str| line.split_once(" in: ").unwrap().1.split_once('.').unwrap().0.split(", ").count();
    lists.map(in_list).sum::<usize>() + messages.matches("was changed both here and in the file").count()
}

on_both_databases! {
    async fn no_edit_is_lost_no_change_missed_and_nothing_doubled(backend) {
        let seeds = if backend == Backend::Sqlite { 1..=3 } else { 4..=4 };
        let mut all_conflicts = 0;
        for seed in seeds {
            let mut library = Library::open(backend).await;
            let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
            let mut below = |limit: usize| random.next_u32() as usize % limit;
            for night in 1..=NIGHTS {
                for _ in 0..CHANGES_PER_DAY {
                    let (index, value) = (below(library.fields.len()), below(VALUES));
                    let modelled = &mut library.fields[index];
                    if below(3) > 0 {
                        modelled.source = value;
                    } else if modelled.here != value {
                        modelled.here = value;
                        modelled.is_decided = true;
                        library.edit(library.fields[index].field, value).await;
                    }
                }
                let messages = library.import(night).await;
                let conflicts = library.fields.iter_mut().map(Modelled::import).filter(|it| *it).count();
                let context = format!("seed {seed}, night {night}:\n{messages}");
                for modelled in &library.fields {
                    assert_eq!(library.read(modelled.field).await, text(modelled.field, modelled.here), "{modelled:?}, {context}");
                }
                assert_eq!(library.counts().await, [OTHER_EDITIONS + TITLES.len(), COPIES, PATRONS], "{context}");
                assert_eq!(reported_conflicts(&messages), conflicts, "{context}");
                all_conflicts += conflicts;
            }
        }
        assert!(all_conflicts > 0);
    }
}
