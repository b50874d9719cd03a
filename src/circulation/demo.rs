//! The demo library's branches, copies and patrons, with a year of loans. All of it goes through the desk.

use chrono::{NaiveDate, NaiveTime, TimeDelta, Weekday};

use super::calendar::{Closure, Hours};
use super::desk::Discretion;
use super::holds::Request;
use super::ledger::Settlement;
use super::patrons::Extras;
use super::policy::Policy;
use super::rule_sets::RuleSet;
use super::tables::*;
use super::{Circulation, Desk, Result};
use crate::catalog::lineage::{self, Lineage};
use crate::catalog::store;
use crate::db::query::{Record, sql};
use crate::db::stored::Packed;
use crate::model::codes::Format;
use crate::model::entity::{Document, Work};
use crate::model::id::{Id, Kind};
use crate::model::money::Money;

const BRANCHES: [(&str, &str); 3] =
    [("CENTRAL", "Central Library"), ("RIVER", "Riverside Branch"), ("CAMPUS", "Campus Library")];
/// Each with a category's code. The first has the demo's sign-in, and is the guardian of the last.
const PATRONS: [(&str, &str); 7] = [
    ("Demo Patron", "adult"),
    ("Demo Reader", "adult"),
    ("Demo Commuter", "adult"),
    ("Demo Undergraduate", "undergraduate"),
    ("Demo Scholar", "research-scholar"),
    ("Demo Student", "student"),
    ("Demo Child", "child"),
];
/// Older editions are for use in the library.
const FIRST_YEAR_LENT: i32 = 1850;
const PAST_LOANS: usize = 120;

/// A branch, and its shelves for literature, science, journals and everything else.
struct Site(Id, [Id; 4]);

impl Circulation {
    /// Does nothing to a library that has ever had a branch. `card` is the username of the demo's patron.
    pub async fn load_demo(&self, card: &str) -> Result<()> {
        let mut write = self.database.write().await?;
        let mut desk = self.desk(&mut write, None).await?;
        if desk.sql().count(Branch::TABLE, sql!("TRUE")).await? > 0 {
            return Ok(());
        }
        desk.sends_mail = false;
        desk.set_policy(Policy { name: "Demo Library".into(), currency: Some("GBP".into()), ..Policy::default() })
            .await?;
        for set in [RuleSet::Public, RuleSet::Institute, RuleSet::College] {
            desk.load_rule_set(set).await?;
        }
        let sites = sites(&mut desk).await?;
        let copies = copies(&mut desk, &sites).await?;
        let patrons = patrons(&mut desk, card, &sites).await?;
        business(&mut desk, &copies, &patrons).await?;
        desk.finish().await?;
        Ok(write.commit().await?)
    }
}

/// Stores a row that has a name, and gives its id.
macro_rules! add {
    ($desk:ident, $row:ident $name:expr $(, $field:ident: $value:expr)*) => {{
        let mut row = $row { id: $desk.mint(Kind::$row).await?, name: $name.into(), $($field: $value,)* ..Default::default() };
        row.keep($desk).await?;
        row.id
    }};
}

async fn sites(desk: &mut Desk<'_>) -> Result<Vec<Site>> {
    let region = Some(add!(desk, Region "England", language: Some("eng".into())));
    let hour = |hour: u32| NaiveTime::from_hms_opt(hour, 0, 0).unwrap_or_default();
    let days = [Weekday::Mon, Weekday::Tue, Weekday::Wed, Weekday::Thu, Weekday::Fri, Weekday::Sat];
    let week = days.map(|weekday| Hours {
        weekday,
        opens: hour(9),
        closes: hour(if weekday == Weekday::Sat { 16 } else { 19 }),
    });
    let [from, to] = [24, 26].map(|day| NaiveDate::from_ymd_opt(2000, 12, day).unwrap_or_default());
    let holidays = Closure { from, to, is_yearly: true, reason: Some("Christmas".into()) };
    let mut sites = Vec::new();
    for (number, (code, name)) in BRANCHES.into_iter().enumerate() {
        let branch = add!(desk, Branch name, code: code.into(), time_zone: Zone(chrono_tz::Europe::London),
            address: Some(format!("{} Example Street\nDemo Town", number + 1)), region_id: region,
            opening_hours: Some(Packed(week.to_vec())), closed_days: Packed(vec![holidays.clone()]));
        let ground = Some(add!(desk, Floor "Ground floor", branch_id: branch));
        let upper = Some(add!(desk, Floor "First floor", branch_id: branch, level: 1));
        let reading = Some(add!(desk, Room "Reading room", branch_id: branch, floor_id: ground));
        let stacks = Some(add!(desk, Room "Science stacks", branch_id: branch, floor_id: upper));
        add!(desk, Room "Study room", branch_id: branch, floor_id: upper, kind: RoomKind::Reservable, seats: Some(6));
        let shelves = [
            add!(desk, Shelf "Literature", branch_id: branch, room_id: reading),
            add!(desk, Shelf "Science", branch_id: branch, room_id: stacks),
            add!(desk, Shelf "Journals", branch_id: branch, room_id: stacks, kind: ShelfKind::Rack),
            add!(desk, Shelf "Films, music and maps", branch_id: branch, floor_id: ground, kind: ShelfKind::Display),
        ];
        sites.push(Site(branch, shelves));
    }
    add!(desk, School "Demo University", kind: SchoolKind::University, region_id: region, branch_id: sites.last().map(|it| it.0));
    Ok(sites)
}

/// The first branch has every edition, the second every second one, and so on. Returns those that can be lent.
async fn copies(desk: &mut Desk<'_>, sites: &[Site]) -> Result<Vec<Item>> {
    let vendor = add!(desk, Vendor "Demo Booksellers");
    let (mut lendable, mut count) = (Vec::new(), 0);
    for (place, id) in store::all_ids(desk.write.sql(), Kind::Instance.only()).await?.into_iter().enumerate() {
        let Some(Lineage { work: Some(work), edition: Some(edition), .. }) = Lineage::of(desk.write.sql(), id).await?
        else {
            continue;
        };
        let work = lineage::live(desk.write.sql(), work).await?;
        let class = work.and_then(|(_, it)| Some(Work::of(&it)?.description.classifications.first()?.number.clone()));
        let is_digital =
            matches!(edition.formats.first(), Some(Format::Article | Format::Ebook | Format::Thesis | Format::Image));
        let kind = ItemKind::usual(&edition.formats, is_digital);
        let shelf = match kind {
            ItemKind::Book => usize::from(class.as_ref().is_some_and(|it| !it.starts_with(['8', 'P']))),
            ItemKind::Periodical => 2,
            _ => 3,
        };
        for (step, Site(branch, shelves)) in sites.iter().enumerate().take(if is_digital { 1 } else { sites.len() }) {
            if place % (step + 1) != 0 {
                continue;
            }
            let mut item = Item { entered_under: Some(id), kind, ..desk.new_item(*branch).await? };
            count += 1;
            item.accession_date -= TimeDelta::days(400 + count * 37 % 2_000);
            if is_digital {
                (item.url, item.needs_sign_in) = (Some(format!("https://example.org/demo/{id}")), place % 2 == 0);
            } else {
                (item.barcode, item.call_number) = (Some(format!("3{count:05}")), class.clone());
                (item.shelf_id, item.vendor_id, item.price) = (Some(shelves[shelf]), Some(vendor), Some(Money(1_250)));
                let is_rare = step == 0 && edition.year.is_some_and(|year| year < FIRST_YEAR_LENT);
                item.mark =
                    if is_rare || kind == ItemKind::Periodical { Mark::ReferenceOnly } else { Mark::Circulating };
            }
            desk.keep_item(&mut item, None).await?;
            lendable.extend((!is_digital && item.mark == Mark::Circulating).then_some(item));
        }
    }
    Ok(lendable)
}

async fn patrons(desk: &mut Desk<'_>, card: &str, sites: &[Site]) -> Result<Vec<Patron>> {
    let mut patrons: Vec<Patron> = Vec::new();
    for (place, (name, code)) in PATRONS.into_iter().enumerate() {
        let category: Category = desk.sql().first(sql!("code_key = ?", code)).await?.unwrap_or_default();
        let mut patron = Patron {
            card_number: if place == 0 { card.into() } else { format!("2{place:05}") },
            name: name.into(),
            category_id: category.id,
            branch_id: sites[place % sites.len()].0,
            ..desk.new_patron().await?
        };
        let guardians = category.is_for_children.then(|| vec![patrons[0].id]);
        desk.keep_patron(&mut patron, None, Extras { guardians, ..Extras::default() }).await?;
        patrons.push(patron);
    }
    Ok(patrons)
}

async fn lend(desk: &mut Desk<'_>, item: &Item, patron: &Patron, days_ago: i64) -> Result<Loan> {
    let discretion = Discretion { at: Some(desk.now.plus(TimeDelta::days(-days_ago))), ..Discretion::default() };
    desk.check_out(item.barcode.as_deref().unwrap_or_default(), Some(&patron.card_number), None, &discretion).await
}

async fn take_back(desk: &mut Desk<'_>, item: &Item, days_ago: i64) -> Result<()> {
    let at = desk.now.plus(TimeDelta::days(-days_ago));
    desk.check_in(item.barcode.as_deref().unwrap_or_default(), None, Some(at), false).await.map(|_| ())
}

/// Past loans, a fine that is paid in part, loans that are due soon or late, a queue, and a hold that is ready.
async fn business(desk: &mut Desk<'_>, copies: &[Item], patrons: &[Patron]) -> Result<()> {
    let copy = |place: usize| &copies[place % copies.len()];
    for step in 0..PAST_LOANS {
        let (item, days_ago) = (copy(step * step % 53), 420 - 3 * step as i64);
        lend(desk, item, &patrons[step % patrons.len()], days_ago).await?;
        take_back(desk, item, days_ago - 2).await?;
    }
    lend(desk, copy(60), &patrons[0], 50).await?;
    take_back(desk, copy(60), 20).await?;
    let part = Settlement { patron: patrons[0].id, amount: Some(Money(50)), charges: None, note: Some("Cash".into()) };
    desk.settle(EntryKind::Payment, part).await?;
    for (place, patron, days_ago) in
        [(70, 0, 17), (90, 0, 3), (2, 1, 30), (5, 2, 8), (100, 3, 45), (8, 4, 12), (40, 6, 5)]
    {
        lend(desk, copy(place), &patrons[patron], days_ago).await?;
    }
    for (place, patron) in [(5, 0), (5, 1), (110, 0), (120, 2)] {
        let (item, patron) = (copy(place), &patrons[patron]);
        let request = Request {
            target: item.instance_id.unwrap_or(item.id),
            pickup: item.branch_id,
            card: Some(patron.card_number.clone()),
            editions: Default::default(),
            volume: None,
            wanted_from: None,
            wanted_until: None,
        };
        desk.place_hold(request, &Discretion::default()).await?;
    }
    take_back(desk, copy(110), 0).await
}
