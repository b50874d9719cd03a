//! The demo library's services, on top of its circulation. All of it goes through the desk.

use std::net::Ipv4Addr;

use chrono::{Days, Months, NaiveTime, TimeDelta};

use crate::acquisitions::deliveries;
use crate::acquisitions::matching::Book;
use crate::acquisitions::orders;
use crate::acquisitions::requests;
use crate::acquisitions::subscriptions;
use crate::acquisitions::*;
use crate::bookings::placing;
use crate::bookings::slots::Asker;
use crate::bookings::*;
use crate::events::planning;
use crate::events::registering;
use crate::events::{Attendee, Event, EventKind, Plan};
use crate::forms::answers;
use crate::forms::applications;
use crate::forms::*;
use crate::printing::PrintJob;
use crate::printing::document::Document;
use crate::printing::queue;
use crate::printing::uploads;
use crate::schedule::ZoneExt;
use crate::schedule::{Frequency, Repeat};
use crate::settings::Settings;
use stemma_cataloging::find::instance_of_record;
use stemma_cataloging::lineage::Lineage;
use stemma_circulation::actor::Actor;
use stemma_circulation::editing::Editable;
use stemma_circulation::tables::{Branch, Enrollment, Patron, Room, RoomKind, School, Vendor, VendorKind};
use stemma_circulation::{Circulation, Result, Transaction};
use stemma_db::query::{Record, sql};
use stemma_db::stored::Json;
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::time::Period;

const TOKEN: &str = "solid token\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 9 0 0\nvertex 0 9 0\nendloop\nendfacet\nendsolid token\n";
const PAGE: &str = "%PDF-1.4\n1 0 obj <</Type /Catalog /Pages 2 0 R>> endobj\n2 0 obj <</Type /Pages /Kids [3 0 R] /Count 1>> endobj\n\
    3 0 obj <</Type /Page /Parent 2 0 R /MediaBox [0 0 595 842]>> endobj\ntrailer <</Root 1 0 R>>\n%%EOF\n";

/// What circulation's demo has made.
struct Scene {
    branch: Branch,
    /// The one with the demo's sign-in, another adult, a student, and the first one's child.
    cards: [Patron; 4],
}

trait Keep: Editable {
    async fn keep(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        self.save(tx).await
    }
}

impl<T: Editable> Keep for T {}

/// Stores a row, and gives it.
macro_rules! add {
    ($tx:ident, $row:ident { $($field:ident: $value:expr),+ }) => {{
        #[allow(clippy::needless_update, reason = "some rows name every field")]
        let mut row = $row { id: $tx.new_id(<$row as Record>::KIND).await?, $($field: $value,)+ ..Default::default() };
        row.keep($tx).await?;
        row
    }};
}

/// Does nothing to a library that has ever had equipment, or that lacks what circulation's demo made.
pub async fn load(circulation: &Circulation) -> Result<()> {
    let mut write = circulation.database.write().await?;
    let mut tx = circulation.join(&mut write, None).await?;
    let librarian = tx.sql().value(sql!("SELECT id FROM account WHERE is_demo AND role = 'librarian'")).await?;
    let (Some(scene), 0) =
        (scene(&tx).await?, tx.sql().count(stemma_db::query::table::<Equipment>(), sql!("TRUE")).await?)
    else {
        return Ok(());
    };
    (tx.actor, tx.sends_mail) = (Actor { account: librarian, ..Actor::SYSTEM }, false);
    Settings { monthly_print_credit: Money(200), ..Settings::default() }.keep(&mut tx).await?;
    printing(&mut tx, &scene).await?;
    bookings(&mut tx, &scene).await?;
    events(&mut tx, &scene).await?;
    forms(&mut tx, &scene).await?;
    acquisitions(&mut tx, &scene).await?;
    tx.commit().await?;
    Ok(write.commit().await?)
}

async fn scene(tx: &Transaction<'_>) -> stemma_db::Result<Option<Scene>> {
    let mut cards = Vec::new();
    for name in ["Demo Patron", "Demo Reader", "Demo Undergraduate", "Demo Child"] {
        cards.extend(tx.sql().first::<Patron>(sql!("name = ?", name)).await?);
    }
    Ok(Branch::by_code(tx.sql(), "CENTRAL")
        .await?
        .zip(cards.try_into().ok())
        .map(|(branch, cards)| Scene { branch, cards }))
}

async fn edition(tx: &Transaction<'_>, number: &str) -> stemma_db::Result<Option<Lineage>> {
    let id = instance_of_record(tx.write.sql(), "demo", number).await?;
    Lineage::of(tx.write.sql(), id.unwrap_or_default()).await
}

async fn printing(tx: &mut Transaction<'_>, Scene { branch, cards }: &Scene) -> Result<()> {
    let vendor = add!(tx, Vendor { name: "Demo Office Supplies".into(), kind: VendorKind::Equipment });
    for (name, kind, price, file, content) in [
        ("Laser printer", PrinterKind::Laser, 10, "Blank page.pdf", PAGE),
        ("3D printer", PrinterKind::ThreeD, 300, "Game token.stl", TOKEN),
    ] {
        let is_paper = kind == PrinterKind::Laser;
        let printer = add!(
            tx,
            Equipment {
                name: name.into(),
                kind: EquipmentKind::Printer,
                branch_id: branch.id,
                vendor_id: Some(vendor.id),
                printer_kind: Some(kind),
                is_color: is_paper,
                is_two_sided: is_paper,
                takes_jobs: true,
                price: Money(price),
                color_price: is_paper.then_some(Money(30))
            }
        );
        let document = Document::read(content.into()).map_err(|cause| stemma_db::Error::Damaged(cause.into()))?;
        let upload = uploads::keep_upload(tx, Some(&cards[0].card_number), file.into(), document).await?;
        queue::submit_print_job(tx, upload.id, PrintJob { printer_id: printer.id, copies: 1, ..PrintJob::default() })
            .await?;
    }
    Ok(())
}

/// The last of them is a student's request, which would displace the first.
async fn bookings(tx: &mut Transaction<'_>, Scene { branch, cards }: &Scene) -> Result<()> {
    let mut resources = Vec::new();
    for room in tx.sql().select::<Room>(sql!("kind = 'reservable' ORDER BY id")).await? {
        let rules = Json(Rules { days_ahead: 30, student_days_ahead: Some(60), ..Rules::default() });
        resources.push(add!(tx, Resource { room_id: Some(room.id), is_offered: true, rules: rules }));
    }
    for (name, kind) in [
        ("Computer 1", EquipmentKind::Computer),
        ("Scanner", EquipmentKind::Scanner),
        ("Sewing machine", EquipmentKind::Other),
    ] {
        let system = (kind == EquipmentKind::Computer).then(|| "Debian".into());
        let it = add!(tx, Equipment { name: name.into(), kind: kind, branch_id: branch.id, operating_system: system });
        let rules = Json(Rules {
            max_minutes: 120,
            gap_minutes: 10,
            needs_approval: kind == EquipmentKind::Other,
            ..Rules::default()
        });
        resources.push(add!(tx, Resource { equipment_id: Some(it.id), is_offered: true, rules: rules }));
    }
    let rules = Json(Rules { max_minutes: 60, notice_minutes: 24 * 60, protected_minutes: None, ..Rules::default() });
    resources.push(add!(
        tx,
        Resource {
            librarian_id: tx.actor.account,
            name: "Research help".into(),
            branch_id: branch.id,
            is_offered: true,
            rules: rules
        }
    ));
    let school = tx.sql().first::<School>(sql!("TRUE")).await?.unwrap_or_default();
    add!(
        tx,
        Enrollment { patron_id: cards[2].id, school_id: school.id, student_number: "S1001".into(), is_confirmed: true }
    );

    let first = branch.day_of(tx.now) + Days::new(2);
    let (week, mut wanted) = (branch.time_zone.days(first, first + Days::new(9)), Vec::new());
    for (resource, card) in resources.iter().filter(|it| it.branch_id == branch.id).zip([1, 0, 1, 0, 0]) {
        let free = resource.free(tx.sql(), branch, week, Asker::default(), tx.now).await?;
        wanted.extend(
            resource.cut(branch, &free, 60).get(2 + 2 * wanted.len()).map(|slot| (resource.id, slot.span, card)),
        );
    }
    wanted.extend(wanted.first().map(|&(room, span, _)| (room, span, 2)));
    for (resource, span, card) in wanted {
        let card = Some(cards[card].card_number.clone());
        placing::create_booking(tx, Request { resource, card, span, repeat: None, note: None }).await?;
    }
    Ok(())
}

async fn events(tx: &mut Transaction<'_>, Scene { branch, cards }: &Scene) -> Result<()> {
    let hall =
        add!(tx, Room { name: "Hall".into(), branch_id: branch.id, kind: RoomKind::Reservable, seats: Some(40) });
    let (today, novel) = (branch.day_of(tx.now), edition(tx, "pride-1813").await?.and_then(|it| it.work));
    let organized =
        |title: &str| Event { title: title.into(), room_id: Some(hall.id), allows_guests: true, ..Event::default() };
    for (event, hour, frequency, count, card) in [
        (
            Event { work_ids: Json(Vec::from_iter(novel)), seats: Some(12), ..organized("Book club") },
            17,
            Frequency::MonthlyByWeekday,
            12,
            0,
        ),
        (Event { max_age: Some(10), ..organized("Story hour") }, 10, Frequency::Weekly, 26, 3),
    ] {
        let day = branch.due_day(today, Period::days(3));
        let start = branch.moment_of(day, NaiveTime::MIN + TimeDelta::hours(hour));
        let plan =
            Plan { event, starts_at: Some(start), ends_at: Some(start.plus(TimeDelta::hours(1))), ..Plan::default() };
        let except =
            day.iter_days().take(400).filter(|day| branch.closed_days.iter().any(|it| it.covers(*day))).collect();
        let series = planning::create_event(
            tx,
            plan,
            Some(Repeat { frequency, interval: 1, count: Some(count), until: None, except }),
        )
        .await?;
        let attendee = Attendee::Patron {
            card: Some(cards[card].card_number.clone()),
            guardian_card: Some(cards[0].card_number.clone()),
        };
        registering::register(tx, series[0].id, attendee, None).await?;
    }
    let event = Event { title: "Demo Library Week".into(), kind: EventKind::Observed, ..Event::default() };
    let days = Plan {
        event,
        first_day: Some(today + Days::new(14)),
        last_day: Some(today + Days::new(20)),
        ..Plan::default()
    };
    planning::create_event(tx, days, None).await.map(|_| ())
}

async fn forms(tx: &mut Transaction<'_>, Scene { branch, cards }: &Scene) -> Result<()> {
    let (nowhere, towns) = (Ipv4Addr::UNSPECIFIED.into(), Json(vec!["Demo Town".into()]));
    add!(
        tx,
        ServiceArea {
            region_id: branch.region_id.unwrap_or_default(),
            towns: towns,
            postal_codes: Json(vec!["DM".into()])
        }
    );
    let application = Application {
        given_name: Some("Demo".into()),
        family_name: "Applicant".into(),
        street: "9 Example Street".into(),
        town: "Demo Town".into(),
        branch_id: branch.id,
        ..Application::default()
    };
    applications::apply_for_card(tx, application, nowhere).await?;
    let field = |key: &str, label: &str, kind: FieldKind, choices: &[&str]| {
        let choices = choices.iter().map(|choice| choice.to_string()).collect();
        Field {
            key: key.into(),
            label: label.into(),
            help: None,
            kind,
            is_required: kind != FieldKind::Paragraph,
            choices,
        }
    };
    let fields = vec![
        field("tasks", "What would you like to do?", FieldKind::Choices, &["Shelving", "Events", "Home delivery"]),
        field("from", "When can you start?", FieldKind::Date, &[]),
        field("more", "Anything else?", FieldKind::Paragraph, &[]),
    ];
    let form = add!(
        tx,
        Form {
            name: "Volunteer with us".into(),
            description: Some("We reply within a week.".into()),
            fields: Json(fields),
            is_open: true,
            allows_guests: true
        }
    );
    let values = [("tasks".into(), "Events".into()), ("from".into(), branch.day_of(tx.now).to_string())];
    answers::answer_form(tx, form.id, &values, Some(&cards[1].card_number), Answer::default(), nowhere)
        .await
        .map(|_| ())
}

/// An order that has come in part, a request that waits, and a journal with a late issue.
async fn acquisitions(tx: &mut Transaction<'_>, Scene { branch, cards }: &Scene) -> Result<()> {
    let year = Spending::current_year(tx.sql(), tx.now).await?;
    let fund = add!(tx, Fund { name: "Books".into(), budgets: Json([(year, Money(500_000))].into()) });
    let vendor_id = tx.sql().first::<Vendor>(sql!("kind = 'bookseller'")).await?.map(|it| it.id);
    let mut requests: Vec<Id> = Vec::new();
    for (title, author, card) in [("Cranford", "Gaskell, Elizabeth", 0), ("The mill on the Floss", "Eliot, George", 1)]
    {
        let wanted = PurchaseRequest { title: title.into(), author: Some(author.into()), ..PurchaseRequest::default() };
        requests.push(requests::request_purchase(tx, Some(&cards[card].card_number), None, wanted).await?.id);
    }
    let (id, created_at) = (tx.new_id(Kind::PurchaseOrder).await?, tx.now);
    let mut order =
        PurchaseOrder { id, vendor_id, fund_id: fund.id, branch_id: branch.id, created_at, ..PurchaseOrder::default() };
    let (line, another) =
        (OrderLine { quantity: 1, unit_price: Money(899), ..OrderLine::default() }, edition(tx, "origin-1964").await?);
    let lines = vec![
        (line.clone(), vec![requests[0]]),
        (OrderLine { target_id: another.as_ref().map(|it| it.id), ..line }, Vec::new()),
    ];
    orders::keep_order(tx, &mut order, Some(lines)).await?;
    orders::place_order(tx, id).await?;
    let scans = vec![Scan { book: Book { title: another.map(|it| it.title), ..Book::default() }, ..Scan::default() }];
    let (equipment, other_lines) = Default::default();
    deliveries::receive_delivery(
        tx,
        Consignment { order: Some(id), branch: None, vendor: None, note: None, scans, equipment, other_lines },
    )
    .await?;

    let (journal, first) = (edition(tx, "phil-trans-b").await?, branch.day_of(tx.now) - Months::new(2));
    let subscription = add!(
        tx,
        Subscription {
            instance_id: journal.map(|it| it.id).unwrap_or_default(),
            branch_id: branch.id,
            vendor_id: vendor_id,
            first_expected_on: first,
            first_number: 1,
            grace_days: 7
        }
    )
    .id;
    let arrival = IssueArrival {
        subscription,
        issue: None,
        is_extra: false,
        label: None,
        barcode: None,
        call_number: None,
        shelf: None,
    };
    subscriptions::receive_issue(tx, arrival).await.map(|_| ())
}
