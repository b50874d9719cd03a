//! A library with two branches in New York, one category and some titles, on Friday 1 March 2030.

use std::ops::Deref;
use std::sync::{Arc, Mutex};

use stemma_cataloging::find;
use stemma_cataloging::import::{ImportRun, Input, Observer};
use stemma_cataloging::lineage::Lineage;
use stemma_db::listing::Listing;
use stemma_db::{Reader, Record};
use stemma_model::id::Id;
use stemma_model::money::Money;
use stemma_model::time::{Period, Timestamp};
use stemma_model::visibility::Viewer;
use stemma_testing::{Backend, Fixture, Marc, TestDatabase, book};

use super::{money, time};
use crate::accounts::{self, Accounts, Caller, Role};
use crate::copies::NewItem;
use crate::follow::Follower;
use crate::holds::Request;
use crate::hooks::Hooks;
use crate::ledger::{self, Settlement};
use crate::patrons::{Credentials, PatronDetails};
use crate::scan::{CheckIn, Fine};
use crate::stock::{ItemStatus, Stock};
use crate::tables::{
    Branch, Category, Exception, Hold, HoldStatus, Item, ItemType, Loan, NoticeKind, Patron, Receipt, Zone,
};
use crate::{Circulation, Clock, IntakeOptions, Result, StaffOverrides, lists};

const START: &str = "2030-03-01T15:00:00Z";
const SOURCE: &str = "test";

static FIXTURE: Fixture<Contents> = Fixture::new(|database| Box::pin(build(database)));

#[derive(Clone)]
pub struct Contents {
    pub librarian: Caller,
    pub north: Id,
    pub south: Id,
    /// It allows two loans of 14 days, one renewal and two holds, and fines 0.25 a day up to 4.00.
    pub category: Id,
}

pub struct Town {
    pub circulation: Arc<Circulation>,
    pub database: TestDatabase,
    contents: Contents,
}

impl Deref for Town {
    type Target = Contents;

    fn deref(&self) -> &Contents {
        &self.contents
    }
}

#[derive(Default)]
struct Messages(Mutex<String>);

impl Observer for Messages {
    fn has_read(&self, _: u64) {}

    fn message(&self, line: &str) {
        *self.0.lock().unwrap() += &format!("{line}\n");
    }
}

/// `old` and `new` are editions of one work, and `walden` is another work.
async fn build(database: &TestDatabase) -> Contents {
    let novel = |number: &str| book(number, "Eliot, George", "Middlemarch");
    let records = [novel("old").year(1872), novel("new").year(1994), book("walden", "Thoreau, Henry David", "Walden")];
    import(database, Follower::new(None, Vec::new()), Marc::file(&records)).await;

    let librarian = sign_in(database, "head", Role::Librarian).await;
    let circulation = circulation_at(database, START, Vec::new());
    let branch = |name: &str| Branch {
        code: name.to_uppercase(),
        name: name.into(),
        time_zone: Zone(chrono_tz::America::New_York),
        ..Branch::default()
    };
    let category = Category {
        code: "adult".into(),
        name: "Adult".into(),
        max_loans: 2,
        loan_period: Period::days(14),
        max_renewals: Some(1),
        max_holds: Some(2),
        fine_per_day: money("0.25"),
        fine_cap: Some(money("4.00")),
        ..Category::with_defaults()
    };
    Contents {
        north: circulation.create(&librarian, branch("North")).await.unwrap().id,
        south: circulation.create(&librarian, branch("South")).await.unwrap().id,
        category: circulation.create(&librarian, category).await.unwrap().id,
        librarian,
    }
}

async fn sign_in(database: &TestDatabase, username: &str, role: Role) -> Caller {
    let accounts = Accounts::new((**database).clone(), accounts::Policy::DEFAULT);
    let token = accounts.create_token(username, role, 1).await.unwrap();
    accounts.authenticate(&token).await.unwrap()
}

fn circulation_at(database: &TestDatabase, now: &str, hooks: Vec<Arc<dyn Hooks>>) -> Arc<Circulation> {
    Circulation::new((**database).clone(), Clock::starting_at(time(now).utc()), None, hooks)
}

/// Returns the import's messages.
async fn import(database: &TestDatabase, follower: Follower, file: String) -> String {
    let messages = Arc::new(Messages::default());
    let reading = ImportRun {
        source: SOURCE.into(),
        options: Default::default(),
        policy: Default::default(),
        rejects: database.folder().join("rejects"),
        show_paths: false,
        dependents: Arc::new(follower),
        allows_patrons: true,
        observer: messages.clone(),
    };
    reading.import(database, vec![Input::Received("file".into(), file.into())], false).await.unwrap();
    messages.0.lock().unwrap().clone()
}

impl Town {
    pub async fn open(backend: Backend) -> Self {
        Self::with_hooks(backend, Vec::new()).await
    }

    pub async fn with_hooks(backend: Backend, hooks: Vec<Arc<dyn Hooks>>) -> Self {
        let (database, contents) = FIXTURE.copy(backend).await;
        Self { circulation: circulation_at(&database, START, hooks), database, contents }
    }

    pub fn set_clock(&mut self, now: &str) {
        self.circulation = circulation_at(&self.database, now, self.circulation.hooks.clone());
    }

    /// Sets the clock to a later time, and lets the jobs catch up.
    pub async fn advance_to(&mut self, now: &str) {
        self.set_clock(now);
        self.circulation.run_jobs().await.unwrap();
    }

    pub fn db(&self) -> &dyn Reader {
        self.database.reader()
    }

    pub fn now(&self) -> Timestamp {
        self.circulation.clock.now()
    }

    pub async fn sign_in(&self, card: &str) -> Caller {
        sign_in(&self.database, card, Role::Patron).await
    }

    pub async fn import(&self, file: &str) -> String {
        self.import_with(IntakeOptions::default(), file).await
    }

    pub async fn import_with(&self, options: IntakeOptions, file: &str) -> String {
        import(&self.database, self.circulation.follower(None).with_options(options), file.into()).await
    }

    pub async fn load<T: Record>(&self, id: Id) -> T {
        T::load_required(self.db(), id).await.unwrap()
    }

    pub async fn list<T: Record>(&self, listing: Listing<T>) -> Vec<T> {
        listing.page(self.db(), 1_000, None).await.unwrap().into_iter().map(|(row, _)| row).collect()
    }

    pub async fn edition(&self, number: &str) -> Id {
        find::instance_of_record(self.database.reader(), SOURCE, number).await.unwrap().unwrap()
    }

    pub async fn work(&self, number: &str) -> Id {
        Lineage::of(self.database.reader(), self.edition(number).await, Viewer::Staff)
            .await
            .unwrap()
            .unwrap()
            .work
            .unwrap()
    }

    pub async fn change_category(&self, change: impl FnOnce(&mut Category) + Send) {
        self.circulation.update(&self.librarian, self.category, "patronCategoryId", change).await.unwrap();
    }

    pub async fn add_type(&self, code: &str, fill: impl FnOnce(&mut ItemType)) -> Id {
        let mut item_type = ItemType { code: code.into(), name: code.into(), ..ItemType::default() };
        fill(&mut item_type);
        self.circulation.create(&self.librarian, item_type).await.unwrap().id
    }

    /// Adds an item type that is lent for two hours, one at a time, at a fine of 0.50 an hour.
    pub async fn add_reserve_type(&self) -> Id {
        let id = self.add_type("reserve", |_| {}).await;
        let exception = Exception {
            patron_category_id: self.category,
            item_type_id: Some(id),
            max_loans: Some(1),
            loan_period: "PT2H".parse().ok(),
            fine_per_hour: Some(money("0.50")),
            ..Exception::default()
        };
        self.circulation.create(&self.librarian, exception).await.unwrap();
        id
    }

    /// Adds the patron `a` and the copy `w1`, and lends it at a time. Returns the patron and the loan.
    pub async fn first_loan(&self, at: &str) -> (Id, Id) {
        let patron = self.add_patron("a").await;
        self.add_copy("walden", "w1").await;
        (patron, self.lend_at("w1", "a", at).await.id)
    }

    pub async fn change_north(&self, change: impl FnOnce(&mut Branch) + Send) {
        self.circulation.update(&self.librarian, self.north, "branchId", change).await.unwrap();
    }

    pub async fn add_patron(&self, card: &str) -> Id {
        let accounts = Accounts::new(self.database.clone(), accounts::Policy::DEFAULT);
        let credentials = Credentials { card_number: Some(card.into()), password: None };
        let fill = |patron: &mut Patron| {
            patron.name = format!("Patron {card}");
            patron.category_id = self.category;
            patron.branch_id = self.north;
        };
        self.circulation
            .create_patron(&accounts, &self.librarian, credentials, PatronDetails::default(), fill)
            .await
            .unwrap()
            .id
    }

    /// Adds a copy at the north branch.
    pub async fn add_copy(&self, edition: &str, barcode: &str) -> Id {
        self.add_copy_with(edition, barcode, self.north, |_| {}).await
    }

    pub async fn add_copy_with(
        &self,
        edition: &str,
        barcode: &str,
        branch: Id,
        fill: impl FnOnce(&mut Item) + Send,
    ) -> Id {
        let new = NewItem { edition: self.edition(edition).await, branch, kind: None };
        let fill = |item: &mut Item| {
            item.barcode = Some(barcode.into());
            fill(item);
        };
        self.circulation.create_item(&self.librarian, new, fill).await.unwrap().id
    }

    pub async fn try_lend(&self, barcode: &str, card: &str, at: Option<Timestamp>) -> Result<Loan> {
        let overrides = StaffOverrides { at, ..StaffOverrides::default() };
        self.circulation.check_out(&self.librarian, barcode, Some(card), None, &overrides).await
    }

    pub async fn lend(&self, barcode: &str, card: &str) -> Loan {
        self.try_lend(barcode, card, None).await.unwrap()
    }

    pub async fn lend_at(&self, barcode: &str, card: &str, at: &str) -> Loan {
        self.try_lend(barcode, card, Some(time(at))).await.unwrap()
    }

    pub async fn try_renew(&self, loan: Id, at: Option<Timestamp>) -> Result<Loan> {
        let overrides = StaffOverrides { at, ..StaffOverrides::default() };
        Ok(self.circulation.renew(&self.librarian, loan, &overrides).await?.loan)
    }

    pub async fn try_check_in(&self, barcode: &str, at: Option<Timestamp>) -> Result<CheckIn> {
        self.circulation.check_in(&self.librarian, barcode, None, at, Fine::Charge).await
    }

    /// Checks a copy in at a branch, and returns its new status.
    pub async fn scan(&self, barcode: &str, branch: Id) -> ItemStatus {
        self.circulation
            .check_in(&self.librarian, barcode, Some(branch), None, Fine::Charge)
            .await
            .unwrap()
            .item
            .status()
    }

    /// Returns a request for a hold on the work of an edition, to be collected at the north branch.
    pub async fn request(&self, edition: &str, card: &str) -> Request {
        Request {
            target: self.work(edition).await,
            pickup: self.north,
            card: Some(card.into()),
            editions: Default::default(),
            volume: None,
            wanted_from: None,
            wanted_until: None,
        }
    }

    pub async fn try_hold(&self, request: Request) -> Result<Hold> {
        self.circulation.place_hold(&self.librarian, request, &StaffOverrides::default()).await
    }

    pub async fn hold(&self, request: Request) -> Id {
        self.try_hold(request).await.unwrap().id
    }

    /// Returns a hold's status and its position in the queue.
    pub async fn state_of(&self, hold: Id) -> (HoldStatus, Option<usize>) {
        let hold: Hold = self.load(hold).await;
        let stock = Stock::of(self.db(), hold.family_id, self.now()).await.unwrap();
        (hold.status, stock.position(hold.id))
    }

    /// Returns the kinds of a patron's notices, the latest first.
    pub async fn notices(&self, patron: Id) -> Vec<NoticeKind> {
        self.list(lists::notices_of_patron(patron)).await.iter().map(|notice| notice.kind).collect()
    }

    pub async fn latest_notice(&self, patron: Id) -> String {
        let notice = self.list(lists::notices_of_patron(patron)).await.remove(0);
        format!("{}\n{}", notice.subject, notice.body)
    }

    pub async fn pay(&self, patron: Id, amount: Money) -> Result<Receipt> {
        let payment = Settlement { patron, amount: Some(amount), charges: None, note: None };
        self.circulation.take_payment(&self.librarian, payment).await
    }

    pub async fn balance(&self, patron: Id) -> Money {
        ledger::balance(self.db(), patron).await.unwrap()
    }

    /// Returns a loan's days late and its fine.
    pub async fn lateness(&self, loan: Id) -> (i64, Money) {
        let loan: Loan = self.load(loan).await;
        let branch: Branch = self.load(loan.branch_id).await;
        (loan.days_late(&branch, self.now()), loan.fine(&branch, self.now()))
    }
}
