//! Harvests: which record an item is, what has vanished, and feeds that misbehave.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::time::Duration;

use sea_orm::ConnectionTrait;
use stemma_cataloging::find;
use stemma_cataloging::import::{Policy, Report};
use stemma_cataloging::records::feeds::feed_key;
use stemma_testing::{Backend, Marc, TestDatabase, book};

use super::{SOURCE, importer};
use crate::partners::client::{Client, Limits};
use crate::partners::harvest::{Error, Harvest};
use crate::partners::import::Importer;

/// `status` may have headers after it.
fn response(status: &str, body: &str) -> String {
    format!("HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}", body.len())
}

fn oai(status: &str, content: &str) -> String {
    response(status, &format!("<OAI-PMH><responseDate>2021-03-01T10:00:00Z</responseDate>{content}</OAI-PMH>"))
}

fn page(records: &str, token: &str) -> String {
    oai("200 OK", &format!("<ListRecords>{records}<resumptionToken>{token}</resumptionToken></ListRecords>"))
}

fn record(identifier: &str, control_number: &str) -> String {
    format!(
        "<record><header><identifier>{identifier}</identifier></header><metadata>\
         <record xmlns='http://www.loc.gov/MARC21/slim'><leader>00000nam a2200000   4500</leader>\
         <controlfield tag='001'>{control_number}</controlfield>\
         <datafield tag='245' ind1='0' ind2='0'><subfield code='a'>Harbors</subfield></datafield></record>\
         </metadata></record>"
    )
}

fn deletion(identifier: &str) -> String {
    format!("<record><header status='deleted'><identifier>{identifier}</identifier></header></record>")
}

fn identity() -> String {
    oai("200 OK", "<granularity>YYYY-MM-DD</granularity>")
}

/// Serves an answer to `Identify`, and then the responses in turn. Returns the server's address.
fn serve(responses: Vec<String>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for response in [identity()].into_iter().chain(responses) {
            let (mut stream, _) = listener.accept().unwrap();
            let mut request = BufReader::new(&stream).lines().map_while(Result::ok);
            request.find(String::is_empty).expect("a blank line ends the request");
            stream.write_all(response.as_bytes()).unwrap();
        }
    });
    address
}

fn harvest_of(database: &TestDatabase, responses: Vec<String>) -> Harvest {
    let limits = Limits { time: Duration::from_secs(120), time_setting: "max-harvest-seconds", bytes: 1 << 20 };
    Harvest {
        name: "The feed".into(),
        address: serve(responses),
        prefix: Some("marc21".into()),
        set: None,
        starts_over: false,
        max_pause: Duration::from_secs(3_600),
        client: Client::new(limits).unwrap(),
        importer: Importer { policy: Policy { is_harvest: true, ..Policy::default() }, ..importer(database) },
    }
}

/// Returns the counts of created, updated, unchanged, skipped and rejected records.
async fn run(harvest: &Harvest) -> Result<[u64; 5], Error> {
    let mut report = Report::default();
    harvest.run(&mut report).await?;
    let tally = report.entries;
    Ok([tally.created, tally.updated, tally.unchanged, tally.skipped, tally.rejected])
}

/// Harvests a feed into an empty catalog.
async fn harvest(responses: Vec<String>) -> Result<[u64; 5], Error> {
    let database = TestDatabase::new(Backend::Sqlite).await;
    run(&harvest_of(&database, responses)).await
}

/// Returns those of some 001s that a live record has, once for each such record.
async fn live(database: &TestDatabase, numbers: &[&'static str]) -> Vec<&'static str> {
    let mut live = Vec::new();
    for number in numbers {
        let records = find::NumberedRecords::load(database.reader(), SOURCE, &[number]).await.unwrap();
        let editions = records.instances_of_control_number(number);
        live.extend(editions.iter().map(|_| *number));
    }
    live
}

#[tokio::test(flavor = "multi_thread")]
async fn two_items_with_one_001_are_two_records_and_each_is_deleted_by_itself() {
    let database = TestDatabase::new(Backend::Sqlite).await;
    let pages =
        vec![page(&(record("KOHA:10", "ocm1") + &record("KOHA:11", "ocm1")), "2"), page(&deletion("KOHA:11"), "")];
    assert_eq!(run(&harvest_of(&database, pages)).await.unwrap(), [2, 1, 0, 0, 0]);
    assert_eq!(live(&database, &["ocm1"]).await, ["ocm1"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_item_stays_one_record_whatever_its_001_title_and_005_become() {
    let stamped = |record: String, stamp: &str| {
        record.replace("<datafield", &format!("<controlfield tag='005'>{stamp}</controlfield><datafield"))
    };
    let brief = stamped(record("KOHA:20", "acq-9"), "20200105120000.0");
    let full = stamped(record("KOHA:20", "ocm9"), "19990101120000.0").replace("Harbors", "Deserts");
    let database = TestDatabase::new(Backend::Sqlite).await;
    let pages = vec![page(&brief, "2"), page(&full, ""), identity(), page(&deletion("KOHA:20"), "")];
    let harvest = harvest_of(&database, pages);
    assert_eq!(run(&harvest).await.unwrap(), [1, 1, 0, 0, 0]);
    assert_eq!(live(&database, &["acq-9", "ocm9"]).await, ["ocm9"]);
    assert_eq!(run(&harvest).await.unwrap(), [0, 1, 0, 0, 0]);
    assert_eq!(live(&database, &["acq-9", "ocm9"]).await, [""; 0]);
}

#[tokio::test(flavor = "multi_thread")]
async fn only_a_complete_list_withdraws_what_has_vanished_even_if_it_was_resumed() {
    let items =
        |numbers: &str, token: &str| page(&numbers.split(' ').map(|it| record(it, it)).collect::<String>(), token);
    let database = TestDatabase::new(Backend::Sqlite).await;
    let answers = [
        vec![items("a b c", "")],
        vec![identity(), items("a", "")],
        vec![identity(), items("a", "2"), response("404 Gone", "")],
        vec![identity(), items("c", "")],
    ];
    let mut harvest = harvest_of(&database, answers.concat());
    for (starts_over, succeeds, left) in
        [(false, true, "abc"), (false, true, "abc"), (true, false, "abc"), (false, true, "ac")]
    {
        harvest.starts_over = starts_over;
        assert_eq!(run(&harvest).await.is_ok(), succeeds);
        assert_eq!(live(&database, &["a", "b", "c"]).await.concat(), left);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn an_item_that_leaves_one_set_stays_while_another_has_it() {
    let database = TestDatabase::new(Backend::Sqlite).await;
    let both = page(&(record("a", "a") + &record("b", "b")), "");
    let one = page(&record("a", "a"), "");
    let mut harvest =
        harvest_of(&database, vec![both.clone(), identity(), both, identity(), one.clone(), identity(), one]);
    harvest.starts_over = true;
    for (set, left) in [("x", "ab"), ("y", "ab"), ("x", "ab"), ("y", "a")] {
        harvest.set = Some(set.into());
        run(&harvest).await.unwrap();
        assert_eq!(live(&database, &["a", "b"]).await.concat(), left);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn records_that_were_harvested_under_their_001_are_claimed_by_their_items() {
    let database = TestDatabase::new(Backend::Sqlite).await;
    super::import(&database, &Marc::file(&["a", "b", "c", "copied"].map(|it| book(it, "", "Tides")))).await;
    let write = database.write().await.unwrap();
    write.transaction().execute_unprepared("UPDATE source_record SET import_id = NULL").await.unwrap();
    for number in ["a", "b", "c"] {
        let key = feed_key(SOURCE, &format!("oai:{number}")).0;
        write
            .transaction()
            .execute_unprepared(&format!("INSERT INTO harvested VALUES ({key}, '{number}')"))
            .await
            .unwrap();
    }
    write.commit().await.unwrap();

    let pages = vec![page(&(record("oai:a", "renumbered") + &deletion("oai:b")), "")];
    assert_eq!(run(&harvest_of(&database, pages)).await.unwrap(), [0, 2, 0, 0, 0]);
    assert_eq!(live(&database, &["a", "b", "c", "copied", "renumbered"]).await, ["copied", "renumbered"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_feed_that_cannot_be_followed_stops_the_harvest_with_its_cause() {
    let repeated = page(&record("oai:x:1", "a"), "same");
    let dublin_core = "<record><header><identifier>x</identifier></header><metadata><dc/></metadata></record>";
    for (responses, cause) in [
        (vec![response("503 Busy\r\nRetry-After: 86400", "")], "max-harvest-pause-seconds"),
        (vec![repeated.clone(), repeated], "would never end"),
        (vec![response("200 OK", "<html></html>")], "does not speak OAI-PMH"),
        (vec![oai("200 OK", "<error code='badArgument'>No such set</error>")], "badArgument: No such set"),
        (vec![page(dublin_core, "")], "no record in MARC 21"),
    ] {
        let outcome = harvest(responses).await;
        assert!(matches!(&outcome, Err(Error::Feed(message)) if message.contains(cause)), "{cause}: {outcome:?}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_deletion_of_what_was_never_harvested_withdraws_nothing() {
    let pages = vec![page(&record("oai:x:77", "123"), "2"), page(&deletion("oai:x:123"), "")];
    assert_eq!(harvest(pages).await.unwrap(), [1, 0, 0, 1, 0]);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_error_of_the_protocol_is_understood_under_a_status_of_400() {
    let error = |code: &str| oai("400 Bad Request", &format!("<error code='{code}'/>"));
    let responses = vec![page(&record("oai:x:1", "a"), "next"), error("badResumptionToken"), error("noRecordsMatch")];
    assert_eq!(harvest(responses).await.unwrap(), [1, 0, 0, 0, 0]);
}
