//! The demo library's services, on top of its circulation. All of it is entered through the ordinary rules.

use std::net::{IpAddr, Ipv4Addr};

use chrono::{Days, Months, NaiveTime, TimeDelta};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};
use stemma_cataloging::find::instance_of_record;
use stemma_cataloging::lineage::Lineage;
use stemma_circulation::accounts::{Role, directory};
use stemma_circulation::tables::{
    Branch, Enrollment, Patron, Room, RoomKind, School, Vendor, VendorKind, patron, room, school, vendor,
};
use stemma_circulation::{Circulation, Result, Transaction};
use stemma_db::{Json, LoadModels, Record};
use stemma_model::money::Money;
use stemma_model::time::Period;
use stemma_model::visibility::Viewer;
use stemma_services::acquisitions::{
    self, Book, CopyScan, Fund, IssueArrival, NewDelivery, NewLine, NewRequest, OrderLine, PurchaseOrder, Subscription,
};
use stemma_services::bookings::{
    self, BookingRequest, Equipment, EquipmentKind, PrinterKind, Requester, Resource, Rules,
};
use stemma_services::events::{self, Attendee, Event, EventKind, Scheduling};
use stemma_services::forms::{self, CardApplication, Field, FieldKind, Form, ServiceArea, Submission};
use stemma_services::printing::{self, Document, JobRequest, PrintOptions};
use stemma_services::schedule::{Frequency, Repeat, ZoneExt};
use stemma_services::settings::Settings;
use stemma_services::tables::equipment;

const TOKEN_STL: &str = "solid token\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 9 0 0\nvertex 0 9 0\n\
    endloop\nendfacet\nendsolid token\n";
const BLANK_PDF: &str = "%PDF-1.4\n1 0 obj <</Type /Catalog /Pages 2 0 R>> endobj\n\
    2 0 obj <</Type /Pages /Kids [3 0 R] /Count 1>> endobj\n\
    3 0 obj <</Type /Page /Parent 2 0 R /MediaBox [0 0 595 842]>> endobj\ntrailer <</Root 1 0 R>>\n%%EOF\n";
/// Staff are not rate-limited, so the network address that their forms come from does not matter.
const NO_ADDRESS: IpAddr = IpAddr::V4(Ipv4Addr::UNSPECIFIED);

/// What the demo's circulation has created.
struct Demo {
    branch: Branch,
    /// The patron who has the demo's sign-in.
    patron: Patron,
    other_adult: Patron,
    student: Patron,
    /// The child of `patron`.
    child: Patron,
}

/// Adds the services. It does nothing to a library that has ever had equipment, or that lacks the demo's patrons.
pub async fn load(circulation: &Circulation) -> Result<()> {
    let mut tx = circulation.begin(None).await?;
    let Some(demo) = Demo::find(&tx).await? else { return Ok(()) };
    if equipment::Entity::find().load_count(tx.db()).await? > 0 {
        return Ok(());
    }
    tx.actor.account = directory::demo_account(tx.db(), Role::Librarian).await?;
    tx.sends_mail = false;

    Settings { monthly_print_credit: Money(200), ..Settings::default() }.save(&tx).await?;
    add_printers(&mut tx, &demo).await?;
    let resources = add_resources(&mut tx, &demo).await?;
    add_bookings(&mut tx, &demo, &resources).await?;
    add_events(&mut tx, &demo).await?;
    add_card_application(&mut tx, &demo).await?;
    add_form(&mut tx, &demo).await?;
    let bookseller = Vendor::find_live().filter(vendor::Column::Kind.eq(VendorKind::Bookseller));
    let bookseller = bookseller.order_by_asc(vendor::Column::Id).load_one(tx.db()).await?;
    add_order(&mut tx, &demo, bookseller.as_ref()).await?;
    add_subscription(&mut tx, &demo, bookseller.as_ref()).await?;
    Ok(tx.commit().await?)
}

impl Demo {
    async fn find(tx: &Transaction<'_>) -> Result<Option<Self>> {
        let mut patrons = Vec::new();
        for name in ["Demo Patron", "Demo Reader", "Demo Undergraduate", "Demo Child"] {
            let named = Patron::find_live().filter(patron::Column::Name.eq(name)).order_by_asc(patron::Column::Id);
            patrons.extend(named.load_one(tx.db()).await?);
        }
        let Ok([patron, other_adult, student, child]) = <[Patron; 4]>::try_from(patrons) else { return Ok(None) };
        let branch = Branch::by_code(tx.db(), "CENTRAL").await?;
        Ok(branch.map(|branch| Self { branch, patron, other_adult, student, child }))
    }
}

/// Finds an edition of the demo's catalog by its record number.
async fn find_edition(tx: &Transaction<'_>, number: &str) -> Result<Option<Lineage>> {
    let Some(id) = instance_of_record(tx.db(), "demo", number).await? else { return Ok(None) };
    Ok(Lineage::of(tx.db(), id, Viewer::Staff).await?)
}

fn card_of(patron: &Patron) -> Option<String> {
    Some(patron.card_number.clone())
}

/// Adds a laser printer and a 3D printer, each with a job in its queue.
async fn add_printers(tx: &mut Transaction<'_>, demo: &Demo) -> Result<()> {
    let vendor = Vendor { name: "Demo Office Supplies".into(), kind: VendorKind::Equipment, ..Vendor::default() };
    let vendor = tx.create(vendor).await?;
    for (name, kind, price, file_name, content) in [
        ("Laser printer", PrinterKind::Laser, Money(10), "Blank page.pdf", BLANK_PDF),
        ("3D printer", PrinterKind::ThreeD, Money(300), "Game token.stl", TOKEN_STL),
    ] {
        let is_laser = kind == PrinterKind::Laser;
        let printer = Equipment {
            name: name.into(),
            kind: EquipmentKind::Printer,
            branch_id: demo.branch.id,
            vendor_id: Some(vendor.id),
            printer_kind: Some(kind),
            is_color: is_laser,
            is_two_sided: is_laser,
            takes_jobs: true,
            price,
            color_price: is_laser.then_some(Money(30)),
            ..Equipment::default()
        };
        let printer = tx.create(printer).await?;
        let document = Document::read(content.into()).map_err(|reason| stemma_db::Error::Damaged(reason.into()))?;
        let upload = printing::save_upload(tx, Some(&demo.patron.card_number), file_name.into(), document).await?;
        let job = JobRequest { upload: upload.id, printer: printer.id, options: PrintOptions::default(), note: None };
        printing::submit(tx, job).await?;
    }
    Ok(())
}

/// Lets the reservable rooms, some equipment and the demo's librarian be booked.
async fn add_resources(tx: &mut Transaction<'_>, demo: &Demo) -> Result<Vec<Resource>> {
    let offered = |rules: Rules| Resource { is_offered: true, rules: Json(rules), ..Resource::default() };
    let mut resources = Vec::new();

    let rooms = Room::find_live().filter(room::Column::Kind.eq(RoomKind::Reservable)).order_by_asc(room::Column::Id);
    for room in rooms.load(tx.db()).await? {
        let rules = Rules { days_ahead: 30, student_days_ahead: Some(60), ..Rules::default() };
        resources.push(tx.create(Resource { room_id: Some(room.id), ..offered(rules) }).await?);
    }

    for (name, kind) in [
        ("Computer 1", EquipmentKind::Computer),
        ("Scanner", EquipmentKind::Scanner),
        ("Sewing machine", EquipmentKind::Other),
    ] {
        let equipment = Equipment {
            name: name.into(),
            kind,
            branch_id: demo.branch.id,
            operating_system: (kind == EquipmentKind::Computer).then(|| "Debian".into()),
            ..Equipment::default()
        };
        let equipment = tx.create(equipment).await?;
        let needs_approval = kind == EquipmentKind::Other;
        let rules = Rules { max_minutes: 120, gap_minutes: 10, needs_approval, ..Rules::default() };
        resources.push(tx.create(Resource { equipment_id: Some(equipment.id), ..offered(rules) }).await?);
    }

    let rules = Rules { max_minutes: 60, notice_minutes: 24 * 60, protected_minutes: None, ..Rules::default() };
    let appointment = Resource {
        librarian_id: tx.actor.account,
        name: "Research help".into(),
        branch_id: demo.branch.id,
        ..offered(rules)
    };
    resources.push(tx.create(appointment).await?);
    Ok(resources)
}

/// Books an hour of each resource at the main branch. Then a student asks for the slot of the first booking.
async fn add_bookings(tx: &mut Transaction<'_>, demo: &Demo, resources: &[Resource]) -> Result<()> {
    let Demo { branch, patron, other_adult, student, .. } = demo;
    let school = School::find_live().order_by_asc(school::Column::Id).load_one(tx.db()).await?.unwrap_or_default();
    let enrollment = Enrollment {
        patron_id: student.id,
        school_id: school.id,
        student_number: "S1001".into(),
        is_confirmed: true,
        ..Enrollment::default()
    };
    tx.create(enrollment).await?;

    let first_day = branch.day_of(tx.now) + Days::new(2);
    let window = branch.time_zone.span_of_days(first_day, first_day + Days::new(9));
    let at_branch = resources.iter().filter(|resource| resource.branch_id == branch.id);
    let mut planned = Vec::new();
    for (resource, patron) in at_branch.zip([other_adult, patron, other_adult, patron, patron]) {
        let free = resource.free_spans(tx.db(), branch, window, Requester::default(), tx.now).await?;
        // Each booking is two slots later than the one before, so that no patron is in two places at once.
        if let Some(slot) = resource.slots_of_length(branch, &free, 60).get(2 + 2 * planned.len()) {
            planned.push((resource.id, slot.span, patron));
        }
    }
    if let Some(&(resource, span, _)) = planned.first() {
        planned.push((resource, span, student));
    }
    for (resource, span, patron) in planned {
        bookings::place(tx, BookingRequest { resource, card: card_of(patron), span, repeat: None, note: None }).await?;
    }
    Ok(())
}

/// Adds a monthly book club and a weekly story hour, each with one registration, and an observed week.
async fn add_events(tx: &mut Transaction<'_>, demo: &Demo) -> Result<()> {
    let branch = &demo.branch;
    let hall = Room {
        name: "Hall".into(),
        branch_id: branch.id,
        kind: RoomKind::Reservable,
        seats: Some(40),
        ..Room::default()
    };
    let hall = tx.create(hall).await?;
    let novel = find_edition(tx, "pride-1813").await?.and_then(|edition| edition.work);
    let in_hall =
        |title: &str| Event { title: title.into(), room_id: Some(hall.id), allows_guests: true, ..Event::default() };
    let book_club = Event { work_ids: Json(Vec::from_iter(novel)), seats: Some(12), ..in_hall("Book club") };
    let story_hour = Event { max_age: Some(10), ..in_hall("Story hour") };

    let today = branch.day_of(tx.now);
    let first_day = branch.due_day(today, Period::days(3));
    for (event, hour, frequency, count, attendee) in [
        (book_club, 17, Frequency::MonthlyByWeekday, 12, &demo.patron),
        (story_hour, 10, Frequency::Weekly, 26, &demo.child),
    ] {
        let start = branch.moment_of(first_day, NaiveTime::MIN + TimeDelta::hours(hour));
        let end = start.plus(TimeDelta::hours(1));
        let scheduling = Scheduling { starts_at: Some(start), ends_at: Some(end), ..Scheduling::default() };
        let days = first_day.iter_days().take(400);
        let closed_days = days.filter(|day| branch.closed_days.iter().any(|closure| closure.covers(*day))).collect();
        let repeat = Repeat { frequency, interval: 1, count: Some(count), until: None, except: closed_days };
        let series = events::create(tx, event, scheduling, Some(repeat)).await?;

        let attendee = Attendee::Patron { card: card_of(attendee), guardian_card: card_of(&demo.patron) };
        events::register(tx, series[0].id, attendee, None).await?;
    }

    let week = Event { title: "Demo Library Week".into(), kind: EventKind::Observed, ..Event::default() };
    let scheduling = Scheduling {
        first_day: Some(today + Days::new(14)),
        last_day: Some(today + Days::new(20)),
        ..Scheduling::default()
    };
    events::create(tx, week, scheduling, None).await?;
    Ok(())
}

/// Adds a service area, and a pending application from it.
async fn add_card_application(tx: &mut Transaction<'_>, demo: &Demo) -> Result<()> {
    let area = ServiceArea {
        region_id: demo.branch.region_id.unwrap_or_default(),
        towns: Json(vec!["Demo Town".into()]),
        postal_codes: Json(vec!["DM".into()]),
        ..ServiceArea::default()
    };
    tx.create(area).await?;
    let application = CardApplication {
        given_name: Some("Demo".into()),
        family_name: "Applicant".into(),
        street: "9 Example Street".into(),
        town: "Demo Town".into(),
        branch_id: demo.branch.id,
        ..CardApplication::default()
    };
    forms::apply_for_card(tx, application, NO_ADDRESS).await?;
    Ok(())
}

/// Adds a form, and a pending answer to it.
async fn add_form(tx: &mut Transaction<'_>, demo: &Demo) -> Result<()> {
    let field = |key: &str, label: &str, kind: FieldKind, choices: &[&str]| Field {
        key: key.into(),
        label: label.into(),
        help: None,
        kind,
        is_required: kind != FieldKind::Paragraph,
        choices: choices.iter().map(|choice| choice.to_string()).collect(),
    };
    let form = Form {
        name: "Volunteer with us".into(),
        description: Some("We reply within a week.".into()),
        fields: Json(vec![
            field("tasks", "What would you like to do?", FieldKind::Choices, &["Shelving", "Events", "Home delivery"]),
            field("from", "When can you start?", FieldKind::Date, &[]),
            field("more", "Anything else?", FieldKind::Paragraph, &[]),
        ]),
        is_open: true,
        allows_guests: true,
        ..Form::default()
    };
    let submission = Submission {
        form: tx.create(form).await?.id,
        values: vec![("tasks".into(), "Events".into()), ("from".into(), demo.branch.day_of(tx.now).to_string())],
        card: card_of(&demo.other_adult),
        ..Submission::default()
    };
    forms::submit_answer(tx, submission, NO_ADDRESS).await?;
    Ok(())
}

/// Adds a fund, an order that has arrived in part, a request on that order, and a request that waits.
async fn add_order(tx: &mut Transaction<'_>, demo: &Demo, vendor: Option<&Vendor>) -> Result<()> {
    let year = acquisitions::current_budget_year(tx.db(), tx.now).await?;
    let fund = Fund { name: "Books".into(), budgets: Json([(year, Money(500_000))].into()), ..Fund::default() };
    let fund = tx.create(fund).await?;

    let request = |patron: &Patron, title: &str, author: &str| NewRequest {
        card: card_of(patron),
        book: Book { isbn: None, title: Some(title.into()), author: Some(author.into()) },
        ..NewRequest::default()
    };
    let ordered = acquisitions::request_purchase(tx, request(&demo.patron, "Cranford", "Gaskell, Elizabeth")).await?;
    acquisitions::request_purchase(tx, request(&demo.other_adult, "The mill on the Floss", "Eliot, George")).await?;

    let origin = find_edition(tx, "origin-1964").await?;
    let line = OrderLine { quantity: 1, unit_price: Money(899), ..OrderLine::default() };
    let lines = vec![
        NewLine { line: line.clone(), requests: vec![ordered.id], ..NewLine::default() },
        NewLine { line: OrderLine { target_id: origin.as_ref().map(|it| it.id), ..line }, ..NewLine::default() },
    ];
    let order = PurchaseOrder {
        vendor_id: vendor.map(|vendor| vendor.id),
        fund_id: fund.id,
        branch_id: demo.branch.id,
        ..PurchaseOrder::default()
    };
    let order = acquisitions::create_order(tx, order, lines).await?;
    acquisitions::place_order(tx, order.id).await?;

    let book = Book { title: origin.map(|edition| edition.title), ..Book::default() };
    let copies = vec![CopyScan { book, ..CopyScan::default() }];
    acquisitions::receive_delivery(tx, NewDelivery { order: Some(order.id), copies, ..NewDelivery::default() }).await?;
    Ok(())
}

/// Adds a monthly journal whose first issue has arrived, and whose second is late.
async fn add_subscription(tx: &mut Transaction<'_>, demo: &Demo, vendor: Option<&Vendor>) -> Result<()> {
    let subscription = Subscription {
        instance_id: find_edition(tx, "phil-trans-b").await?.map(|journal| journal.id).unwrap_or_default(),
        branch_id: demo.branch.id,
        vendor_id: vendor.map(|vendor| vendor.id),
        first_expected_on: demo.branch.day_of(tx.now) - Months::new(2),
        ..Subscription::with_defaults()
    };
    let subscription = tx.create(subscription).await?;
    acquisitions::receive_issue(tx, IssueArrival { subscription: subscription.id, ..IssueArrival::default() }).await?;
    Ok(())
}
