//! The demo library's branches, copies and patrons, with a year of loans. All of it goes through the desk.

use chrono::{NaiveDate, NaiveTime, TimeDelta, Weekday};

use crate::calendar::{Closure, Hours};
use crate::copies;
use crate::holds;
use crate::holds::Request;
use crate::ledger;
use crate::ledger::Settlement;
use crate::loans;
use crate::patrons;
use crate::patrons::Extras;
use crate::policy;
use crate::policy::Policy;
use crate::rule_sets;
use crate::rule_sets::RuleSet;
use crate::scan;
use crate::tables::*;
use crate::transaction::StaffOverrides;
use crate::{Circulation, Result, Transaction};
use stemma_cataloging::lineage::{self, Lineage};
use stemma_cataloging::store;
use stemma_db::query::{Record, sql};
use stemma_db::stored::Json;
use stemma_model::codes::Format;
use stemma_model::entity::{Document, Work};
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;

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
        let mut tx = self.join(&mut write, None).await?;
        if tx.sql().count(stemma_db::query::table::<Branch>(), sql!("TRUE")).await? > 0 {
            return Ok(());
        }
        tx.sends_mail = false;
        policy::set_policy(
            &mut tx,
            Policy { name: "Demo Library".into(), currency: Some("GBP".into()), ..Policy::default() },
        )
        .await?;
        for set in [RuleSet::Public, RuleSet::Institute, RuleSet::College] {
            rule_sets::load_rule_set(&mut tx, set).await?;
        }
        let sites = sites(&mut tx).await?;
        let copies = copies(&mut tx, &sites).await?;
        let patrons = patrons(&mut tx, card, &sites).await?;
        business(&mut tx, &copies, &patrons).await?;
        tx.commit().await?;
        Ok(write.commit().await?)
    }
}

/// Stores a row that has a name, and gives its id.
macro_rules! add {
    ($tx:ident, $row:ident $name:expr $(, $field:ident: $value:expr)*) => {{
        let mut row = $row { id: $tx.new_id(Kind::$row).await?, name: $name.into(), $($field: $value,)* ..Default::default() };
        row.keep($tx).await?;
        row.id
    }};
}

async fn sites(tx: &mut Transaction<'_>) -> Result<Vec<Site>> {
    let region = Some(add!(tx, Region "England", language: Some("eng".into())));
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
        let branch = add!(tx, Branch name, code: code.into(), time_zone: Zone(chrono_tz::Europe::London),
            address: Some(format!("{} Example Street\nDemo Town", number + 1)), region_id: region,
            opening_hours: Some(Json(week.to_vec())), closed_days: Json(vec![holidays.clone()]));
        let ground = Some(add!(tx, Floor "Ground floor", branch_id: branch));
        let upper = Some(add!(tx, Floor "First floor", branch_id: branch, level: 1));
        let reading = Some(add!(tx, Room "Reading room", branch_id: branch, floor_id: ground));
        let stacks = Some(add!(tx, Room "Science stacks", branch_id: branch, floor_id: upper));
        add!(tx, Room "Study room", branch_id: branch, floor_id: upper, kind: RoomKind::Reservable, seats: Some(6));
        let shelves = [
            add!(tx, Shelf "Literature", branch_id: branch, room_id: reading),
            add!(tx, Shelf "Science", branch_id: branch, room_id: stacks),
            add!(tx, Shelf "Journals", branch_id: branch, room_id: stacks, kind: ShelfKind::Rack),
            add!(tx, Shelf "Films, music and maps", branch_id: branch, floor_id: ground, kind: ShelfKind::Display),
        ];
        sites.push(Site(branch, shelves));
    }
    add!(tx, School "Demo University", kind: SchoolKind::University, region_id: region, branch_id: sites.last().map(|it| it.0));
    Ok(sites)
}

/// The first branch has every edition, the second every second one, and so on. Returns those that can be lent.
async fn copies(tx: &mut Transaction<'_>, sites: &[Site]) -> Result<Vec<Item>> {
    let vendor = add!(tx, Vendor "Demo Booksellers");
    let (mut lendable, mut count) = (Vec::new(), 0);
    for (place, id) in store::all_ids(tx.write.sql(), Kind::Instance.only()).await?.into_iter().enumerate() {
        let Some(Lineage { work: Some(work), edition: Some(edition), .. }) = Lineage::of(tx.write.sql(), id).await?
        else {
            continue;
        };
        let work = lineage::live(tx.write.sql(), work).await?;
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
            let mut item = Item { entered_under: Some(id), kind, ..crate::copies::new_item(tx, *branch).await? };
            count += 1;
            item.accession_date -= TimeDelta::days(400 + count * 37 % 2_000);
            if is_digital {
                (item.url, item.needs_sign_in) = (Some(format!("https://example.org/demo/{id}")), place % 2 == 0);
            } else {
                (item.barcode, item.call_number) = (Some(format!("3{count:05}")), class.clone());
                (item.shelf_id, item.vendor_id, item.price) = (Some(shelves[shelf]), Some(vendor), Some(Money(1_250)));
                let is_rare = step == 0 && edition.year.is_some_and(|year| year < FIRST_YEAR_LENT);
                item.mark = if is_rare || kind == ItemKind::Periodical {
                    ItemCondition::ReferenceOnly
                } else {
                    ItemCondition::Circulating
                };
            }
            copies::keep_item(tx, &mut item, None).await?;
            lendable.extend((!is_digital && item.mark == ItemCondition::Circulating).then_some(item));
        }
    }
    Ok(lendable)
}

async fn patrons(tx: &mut Transaction<'_>, card: &str, sites: &[Site]) -> Result<Vec<Patron>> {
    let mut patrons: Vec<Patron> = Vec::new();
    for (place, (name, code)) in PATRONS.into_iter().enumerate() {
        let category: Category = tx.sql().first(sql!("code_key = ?", code)).await?.unwrap_or_default();
        let mut patron = Patron {
            card_number: if place == 0 { card.into() } else { format!("2{place:05}") },
            name: name.into(),
            category_id: category.id,
            branch_id: sites[place % sites.len()].0,
            ..crate::patrons::new_patron(tx).await?
        };
        let guardians = category.is_for_children.then(|| vec![patrons[0].id]);
        patrons::keep_patron(tx, &mut patron, None, Extras { guardians, ..Extras::default() }).await?;
        patrons.push(patron);
    }
    Ok(patrons)
}

async fn lend(tx: &mut Transaction<'_>, item: &Item, patron: &Patron, days_ago: i64) -> Result<Loan> {
    let staff_overrides =
        StaffOverrides { at: Some(tx.now.plus(TimeDelta::days(-days_ago))), ..StaffOverrides::default() };
    loans::check_out(tx, item.barcode.as_deref().unwrap_or_default(), Some(&patron.card_number), None, &staff_overrides)
        .await
}

async fn take_back(tx: &mut Transaction<'_>, item: &Item, days_ago: i64) -> Result<()> {
    let at = tx.now.plus(TimeDelta::days(-days_ago));
    scan::check_in(tx, item.barcode.as_deref().unwrap_or_default(), None, Some(at), false).await.map(|_| ())
}

/// Past loans, a fine that is paid in part, loans that are due soon or late, a queue, and a hold that is ready.
async fn business(tx: &mut Transaction<'_>, copies: &[Item], patrons: &[Patron]) -> Result<()> {
    let copy = |place: usize| &copies[place % copies.len()];
    for step in 0..PAST_LOANS {
        let (item, days_ago) = (copy(step * step % 53), 420 - 3 * step as i64);
        lend(tx, item, &patrons[step % patrons.len()], days_ago).await?;
        take_back(tx, item, days_ago - 2).await?;
    }
    lend(tx, copy(60), &patrons[0], 50).await?;
    take_back(tx, copy(60), 20).await?;
    let part = Settlement { patron: patrons[0].id, amount: Some(Money(50)), charges: None, note: Some("Cash".into()) };
    ledger::settle(tx, EntryKind::Payment, part).await?;
    for (place, patron, days_ago) in
        [(70, 0, 17), (90, 0, 3), (2, 1, 30), (5, 2, 8), (100, 3, 45), (8, 4, 12), (40, 6, 5)]
    {
        lend(tx, copy(place), &patrons[patron], days_ago).await?;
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
        holds::place_hold(tx, request, &StaffOverrides::default()).await?;
    }
    take_back(tx, copy(110), 0).await
}
