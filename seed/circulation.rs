//! The demo library's branches, copies and patrons, with a year of loans. All of it goes through the ordinary rules.

use chrono::{NaiveDate, NaiveTime, TimeDelta, Weekday};
use sea_orm::EntityTrait;
use stemma_cataloging::lineage::Lineage;
use stemma_cataloging::visible;
use stemma_circulation::calendar::{Closure, Hours};
use stemma_circulation::editing::Editable;
use stemma_circulation::ledger::{self, Settlement};
use stemma_circulation::patrons::{self, PatronDetails};
use stemma_circulation::policy::Policy;
use stemma_circulation::rule_sets::{self, RuleSet};
use stemma_circulation::tables::{
    Branch, Category, EntryKind, Floor, Item, ItemCondition, ItemKind, Patron, Region, Room, RoomKind, School,
    SchoolKind, Shelf, ShelfKind, Vendor, Zone, branch,
};
use stemma_circulation::{Circulation, Result, StaffOverrides, Transaction, copies, holds, loans, scan};
use stemma_db::{Json, LoadModels};
use stemma_model::codes::Format;
use stemma_model::entity::{Document, Work};
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::visibility::Viewer;

/// Each branch's code and name.
const BRANCHES: [(&str, &str); 3] =
    [("CENTRAL", "Central Library"), ("RIVER", "Riverside Branch"), ("CAMPUS", "Campus Library")];
/// Each patron's name and category. The first has the demo's sign-in, and is the guardian of the last.
const PATRONS: [(&str, &str); 7] = [
    ("Demo Patron", "adult"),
    ("Demo Reader", "adult"),
    ("Demo Commuter", "adult"),
    ("Demo Undergraduate", "undergraduate"),
    ("Demo Scholar", "research-scholar"),
    ("Demo Student", "student"),
    ("Demo Child", "child"),
];
/// The first branch's copies of older editions are for use in the library only.
const MIN_YEAR_LENT: i32 = 1850;
const PAST_LOANS: usize = 120;

/// The ids of a branch and of its shelves.
struct Site {
    branch: Id,
    literature: Id,
    science: Id,
    journals: Id,
    other_media: Id,
}

/// Fills a library that has never had a branch, and leaves any other alone. `card` is the demo patron's username.
pub async fn load(circulation: &Circulation, card: &str) -> Result<()> {
    let mut tx = circulation.begin(None).await?;
    if branch::Entity::find().load_count(tx.db()).await? > 0 {
        return Ok(());
    }
    tx.sends_mail = false;
    Policy { name: "Demo Library".into(), currency: Some("GBP".into()), ..Policy::default() }.save(&tx).await?;
    for set in [RuleSet::Public, RuleSet::Institute, RuleSet::College] {
        rule_sets::load_rule_set(&mut tx, set).await?;
    }
    let sites = add_sites(&mut tx).await?;
    let copies = add_copies(&mut tx, &sites).await?;
    let patrons = add_patrons(&mut tx, card, &sites).await?;
    add_loans_and_holds(&mut tx, &copies, &patrons).await?;
    Ok(tx.commit().await?)
}

/// Saves a record under a new id, and returns that id.
async fn add<T: Editable>(tx: &mut Transaction<'_>, record: T) -> Result<Id> {
    Ok(tx.create(record).await?.id())
}

async fn add_sites(tx: &mut Transaction<'_>) -> Result<Vec<Site>> {
    let region = add(tx, Region { name: "England".into(), language: Some("eng".into()), ..Region::default() }).await?;
    let mut sites = Vec::new();
    for (index, (code, name)) in BRANCHES.into_iter().enumerate() {
        let branch = Branch {
            code: code.into(),
            name: name.into(),
            time_zone: Zone(chrono_tz::Europe::London),
            address: Some(format!("{} Example Street\nDemo Town", index + 1)),
            region_id: Some(region),
            opening_hours: Some(Json(opening_hours())),
            closed_days: Json(vec![christmas()]),
            ..Branch::default()
        };
        let branch = add(tx, branch).await?;
        sites.push(furnish(tx, branch).await?);
    }
    let university = School {
        name: "Demo University".into(),
        kind: SchoolKind::University,
        region_id: Some(region),
        branch_id: sites.last().map(|site| site.branch),
        ..School::default()
    };
    add(tx, university).await?;
    Ok(sites)
}

fn opening_hours() -> Vec<Hours> {
    let at = |hour: u32| NaiveTime::from_hms_opt(hour, 0, 0).unwrap_or_default();
    let weekdays = [Weekday::Mon, Weekday::Tue, Weekday::Wed, Weekday::Thu, Weekday::Fri];
    let mut week = Vec::from(weekdays.map(|weekday| Hours { weekday, opens: at(9), closes: at(19) }));
    week.push(Hours { weekday: Weekday::Sat, opens: at(9), closes: at(16) });
    week
}

fn christmas() -> Closure {
    let december = |day: u32| NaiveDate::from_ymd_opt(2000, 12, day).unwrap_or_default();
    Closure { from: december(24), to: december(26), is_yearly: true, reason: Some("Christmas".into()) }
}

/// Gives a branch its floors, rooms and shelves.
async fn furnish(tx: &mut Transaction<'_>, branch_id: Id) -> Result<Site> {
    let floor = |name: &str, level| Floor { branch_id, name: name.into(), level, ..Floor::default() };
    let room = |name: &str, floor| Room { branch_id, name: name.into(), floor_id: Some(floor), ..Room::default() };
    let shelf = |name: &str, kind, room_id| Shelf { branch_id, name: name.into(), kind, room_id, ..Shelf::default() };

    let ground = add(tx, floor("Ground floor", 0)).await?;
    let upper = add(tx, floor("First floor", 1)).await?;
    let reading_room = add(tx, room("Reading room", ground)).await?;
    let stacks = add(tx, room("Science stacks", upper)).await?;
    add(tx, Room { kind: RoomKind::Reservable, seats: Some(6), ..room("Study room", upper) }).await?;
    let display = Shelf { floor_id: Some(ground), ..shelf("Films, music and maps", ShelfKind::Display, None) };
    Ok(Site {
        branch: branch_id,
        literature: add(tx, shelf("Literature", ShelfKind::Shelf, Some(reading_room))).await?,
        science: add(tx, shelf("Science", ShelfKind::Shelf, Some(stacks))).await?,
        journals: add(tx, shelf("Journals", ShelfKind::Rack, Some(stacks))).await?,
        other_media: add(tx, display).await?,
    })
}

impl Site {
    /// Literature is class 8 in Dewey, and class P in the Library of Congress classification.
    fn shelf_for(&self, kind: ItemKind, class: Option<&str>) -> Id {
        match kind {
            ItemKind::Book if class.is_none_or(|class| class.starts_with(['8', 'P'])) => self.literature,
            ItemKind::Book => self.science,
            ItemKind::Periodical => self.journals,
            _ => self.other_media,
        }
    }
}

/// Gives the first branch every edition, the second every second one, and so on. Returns the copies that can be lent.
async fn add_copies(tx: &mut Transaction<'_>, sites: &[Site]) -> Result<Vec<Item>> {
    let vendor = add(tx, Vendor { name: "Demo Booksellers".into(), ..Vendor::default() }).await?;
    let mut lendable = Vec::new();
    let mut count = 0;
    for (edition_index, id) in
        visible::all_ids(tx.db(), Kind::Instance.only(), Viewer::Staff).await?.into_iter().enumerate()
    {
        let Some(Lineage { work: Some(work), edition: Some(edition), .. }) =
            Lineage::of(tx.db(), id, Viewer::Staff).await?
        else {
            continue;
        };
        let class = class_number(tx, work).await?;
        let is_digital =
            matches!(edition.formats.first(), Some(Format::Article | Format::Ebook | Format::Thesis | Format::Image));
        let kind = ItemKind::usual(&edition.formats, is_digital);
        for (site_index, site) in sites.iter().enumerate() {
            if edition_index % (site_index + 1) != 0 || (is_digital && site_index > 0) {
                continue;
            }
            count += 1;
            let mut item = Item { entered_under: Some(id), kind, ..copies::new_item(tx, site.branch).await? };
            item.accession_date -= TimeDelta::days(400 + count * 37 % 2_000);
            if is_digital {
                item.url = Some(format!("https://example.org/demo/{id}"));
                item.needs_sign_in = edition_index % 2 == 0;
            } else {
                item.barcode = Some(format!("3{count:05}"));
                item.call_number = class.clone();
                item.shelf_id = Some(site.shelf_for(kind, class.as_deref()));
                item.vendor_id = Some(vendor);
                item.price = Some(Money(1_250));
                let is_rare = site_index == 0 && edition.year.is_some_and(|year| year < MIN_YEAR_LENT);
                if is_rare || kind == ItemKind::Periodical {
                    item.mark = ItemCondition::ReferenceOnly;
                }
            }
            copies::save_copy(tx, &mut item, None).await?;
            if !is_digital && item.mark == ItemCondition::Circulating {
                lendable.push(item);
            }
        }
    }
    Ok(lendable)
}

async fn class_number(tx: &Transaction<'_>, work: Id) -> Result<Option<String>> {
    let Some((_, entity)) = visible::live(tx.db(), work, Viewer::Staff).await? else { return Ok(None) };
    let classification = Work::of(&entity).and_then(|work| work.description.classifications.first());
    Ok(classification.map(|it| it.number.clone()))
}

async fn add_patrons(tx: &mut Transaction<'_>, card: &str, sites: &[Site]) -> Result<Vec<Patron>> {
    let mut patrons: Vec<Patron> = Vec::new();
    for (index, (name, code)) in PATRONS.into_iter().enumerate() {
        let category = Category::by_code(tx.db(), code).await?.unwrap_or_default();
        let mut patron = Patron {
            card_number: if index == 0 { card.into() } else { format!("2{index:05}") },
            name: name.into(),
            category_id: category.id,
            branch_id: sites[index % sites.len()].branch,
            ..patrons::new_patron(tx).await?
        };
        let guardians = category.is_for_children.then(|| vec![patrons[0].id]);
        patrons::save_patron(tx, &mut patron, None, PatronDetails { guardians, ..PatronDetails::default() }).await?;
        patrons.push(patron);
    }
    Ok(patrons)
}

/// Adds past loans, a fine that is paid in part, loans that are due soon or late, a queue, and a hold that is ready.
async fn add_loans_and_holds(tx: &mut Transaction<'_>, copies: &[Item], patrons: &[Patron]) -> Result<()> {
    let copy = |index: usize| &copies[index % copies.len()];
    for step in 0..PAST_LOANS {
        // Squares repeat, which makes some copies more popular than others.
        let item = copy(step * step % 53);
        let days_ago = 420 - 3 * step as i64;
        check_out(tx, item, &patrons[step % patrons.len()], days_ago).await?;
        check_in(tx, item, days_ago - 2).await?;
    }

    check_out(tx, copy(60), &patrons[0], 50).await?;
    check_in(tx, copy(60), 20).await?;
    let part = Settlement { patron: patrons[0].id, amount: Some(Money(50)), charges: None, note: Some("Cash".into()) };
    ledger::settle(tx, EntryKind::Payment, part).await?;

    for (item, patron, days_ago) in
        [(70, 0, 17), (90, 0, 3), (2, 1, 30), (5, 2, 8), (100, 3, 45), (8, 4, 12), (40, 6, 5)]
    {
        check_out(tx, copy(item), &patrons[patron], days_ago).await?;
    }
    for (item, patron) in [(5, 0), (5, 1), (110, 0), (120, 2)] {
        place_hold(tx, copy(item), &patrons[patron]).await?;
    }
    check_in(tx, copy(110), 0).await
}

async fn check_out(tx: &mut Transaction<'_>, item: &Item, patron: &Patron, days_ago: i64) -> Result<()> {
    let backdated = StaffOverrides { at: Some(tx.now.plus(TimeDelta::days(-days_ago))), ..StaffOverrides::default() };
    let barcode = item.barcode.as_deref().unwrap_or_default();
    loans::check_out(tx, barcode, Some(&patron.card_number), None, &backdated).await?;
    Ok(())
}

async fn check_in(tx: &mut Transaction<'_>, item: &Item, days_ago: i64) -> Result<()> {
    let at = tx.now.plus(TimeDelta::days(-days_ago));
    scan::check_in(tx, item.barcode.as_deref().unwrap_or_default(), None, Some(at), scan::Fine::Charge).await?;
    Ok(())
}

async fn place_hold(tx: &mut Transaction<'_>, item: &Item, patron: &Patron) -> Result<()> {
    let request = holds::Request {
        target: item.instance_id.unwrap_or(item.id),
        pickup: item.branch_id,
        card: Some(patron.card_number.clone()),
        editions: Default::default(),
        volume: None,
        wanted_from: None,
        wanted_until: None,
    };
    holds::place_hold(tx, request, &StaffOverrides::default()).await?;
    Ok(())
}
