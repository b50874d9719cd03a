//! Times a week of free slots for 50 rooms through a running server on SQLite, among 100,000 bookings. The bookings are
//! written straight into their table: five a day in each room, from 200 days ago to 200 days ahead.

mod support;

use std::path::Path;

use chrono::{Days, Utc};
use sea_orm::ConnectionTrait;
use serde_json::{Value, json};
use support::{Result, Server, librarians_token, mutate, report};

const ROOMS: usize = 50;
const BOOKINGS: usize = 100_000;
const SAMPLES: u64 = 300;

fn main() -> Result<()> {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let data = &scratch.path().join("data");
    let server = Server::start(data, Some(librarians_token(data)?))?;
    let rooms = furnish(&server)?;
    tokio::runtime::Runtime::new()?.block_on(add_bookings(data))?;

    println!("| Request | Count | Median, ms | 99th percentile, ms |\n| --- | ---: | ---: | ---: |");
    let day = |step: u64| Utc::now().date_naive() + Days::new(2 + step % 180);
    for (name, arguments, least) in [
        ("**A week of free stretches for 50 rooms**", "", ROOMS * 7 * 5),
        ("The same for a student, with what they may displace", r#"cardNumber: "student""#, ROOMS * 7 * 6),
        ("Every free slot of one hour in that week", "minutes: 60", ROOMS * 7 * 5),
    ] {
        let query = format!(
            "query($from: Date) {{ resources(first: {ROOMS}) {{ nodes {{ id freeSlots(from: $from {arguments}) {{ startsAt endsAt }} }} }} }}"
        );
        let time = |step: u64| {
            let (answer, time) = server.post(&query, json!({ "from": day(step) }))?;
            let slots: usize = answer["nodes"]
                .as_array()
                .into_iter()
                .flatten()
                .filter_map(|it| it["freeSlots"].as_array())
                .map(Vec::len)
                .sum();
            if slots >= least { Ok(time) } else { Err(format!("{name}: only {slots} slots").into()) }
        };
        report(name, (0..SAMPLES).map(time).collect::<Result<_>>()?);
    }
    let book = |step: u64| {
        let (room, day) = (&rooms[step as usize % ROOMS], day(step));
        let input = json!({ "resourceId": room, "cardNumber": "reader", "startsAt": format!("{day}T10:00:00Z"), "endsAt": format!("{day}T11:00:00Z") });
        Ok(mutate(&server, "bookingCreate", input, "booking { status }")?.1)
    };
    report("Making a booking", (0..SAMPLES).map(book).collect::<Result<_>>()?);
    Ok(())
}

/// Creates the rooms and returns their resources. They are open from 8:00 to 20:00, in a UTC zone with no summer time.
fn furnish(server: &Server) -> Result<Vec<Value>> {
    let create = |kind: &str, input: Value| -> Result<Value> {
        Ok(mutate(server, &format!("{kind}Create"), input, &format!("{kind} {{ id }}"))?.0[kind]["id"].take())
    };
    let week = ["MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN"]
        .map(|day| json!({ "weekday": day, "opens": "08:00", "closes": "20:00" }));
    let branch =
        create("branch", json!({ "code": "B", "name": "B", "timeZone": "Atlantic/Reykjavik", "openingHours": week }))?;
    let category =
        create("patronCategory", json!({ "code": "adult", "name": "Adult", "maxLoans": 1, "loanPeriod": "P1D" }))?;
    let patron = |card: &str| {
        create("patron", json!({ "cardNumber": card, "name": card, "categoryId": category, "branchId": branch }))
    };
    patron("reader")?;
    let (student, school) = (patron("student")?, create("school", json!({ "name": "School" }))?);
    create(
        "enrollment",
        json!({ "patronId": student, "schoolId": school, "studentNumber": "1", "isConfirmed": true }),
    )?;
    let room = |number: usize| {
        let room =
            create("room", json!({ "branchId": branch, "name": format!("Room {number}"), "kind": "RESERVABLE" }))?;
        create("resource", json!({ "roomId": room, "rules": { "daysAhead": 200 } }))
    };
    (0..ROOMS).map(room).collect()
}

/// Inserts one-hour bookings at 9, 11, 13, 15 and 17 o'clock, with ids above any that the server will assign here.
async fn add_bookings(data: &Path) -> Result<()> {
    let database = sea_orm::Database::connect(format!("sqlite://{}/stemma.sqlite", data.display())).await?;
    let statement = format!(
        "CREATE TEMP TABLE rooms AS SELECT id FROM resource;
        WITH RECURSIVE numbers (n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM numbers WHERE n + 1 < {BOOKINGS}),
        times (n, at) AS (SELECT n, 1000000 * (unixepoch('now', 'start of day', '-200 days')
            + n / {ROOMS} / 5 * 86400 + (9 + n / {ROOMS} % 5 * 2) * 3600) FROM numbers)
        INSERT INTO booking (id, resource_id, patron_id, starts_at, ends_at, status, priority, yields_until, is_approved,
            created_at, changed_at, revision)
        SELECT (42 << 40) + (1 << 30) + n, rooms.id, (SELECT MIN(id) FROM patron), at, at + 3600000000, 'confirmed',
            'ordinary', at - 86400000000, FALSE, 0, 0, 1
        FROM times JOIN rooms ON rooms.rowid = 1 + n % {ROOMS}"
    );
    if database.execute_unprepared(&statement).await?.rows_affected() < BOOKINGS as u64 {
        return Err("not all the bookings were written".into());
    }
    Ok(database.close().await?)
}
