//! Harvests of a feed that misbehaves.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::time::Duration;

use stemma_cataloging::import::Tally;
use stemma_testing::{Backend, TestDatabase};

use super::importer;
use crate::partners::client::{Client, Limits};
use crate::partners::harvest::{Error, Harvest};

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

/// Serves an answer to `Identify`, and then the responses in turn. Returns the server's address.
fn serve(responses: Vec<String>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}", listener.local_addr().unwrap());
    let identity = oai("200 OK", "<granularity>YYYY-MM-DD</granularity>");
    std::thread::spawn(move || {
        for response in [identity].into_iter().chain(responses) {
            let (mut stream, _) = listener.accept().unwrap();
            let mut request = BufReader::new(&stream).lines().map_while(Result::ok);
            request.find(String::is_empty).expect("a blank line ends the request");
            stream.write_all(response.as_bytes()).unwrap();
        }
    });
    address
}

/// Harvests a feed into an empty catalog. Returns the counts of created, updated, unchanged, skipped and rejected records.
async fn harvest(responses: Vec<String>) -> Result<[u64; 5], Error> {
    let database = TestDatabase::new(Backend::Sqlite).await;
    let limits = Limits { time: Duration::from_secs(120), time_setting: "max-harvest-seconds", bytes: 1 << 20 };
    let harvest = Harvest {
        name: "The feed".into(),
        address: serve(responses),
        prefix: Some("marc21".into()),
        set: None,
        starts_over: false,
        max_pause: Duration::from_secs(3_600),
        client: Client::new(limits).unwrap(),
        importer: importer(&database),
    };
    let mut tally = Tally::default();
    harvest.run(&mut tally).await?;
    Ok([tally.created, tally.updated, tally.unchanged, tally.skipped, tally.rejected])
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
    let deletion = "<record><header status='deleted'><identifier>oai:x:123</identifier></header></record>";
    let pages = vec![page(&record("oai:x:77", "123"), "2"), page(deletion, "")];
    assert_eq!(harvest(pages).await.unwrap(), [1, 0, 0, 1, 0]);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_error_of_the_protocol_is_understood_under_a_status_of_400() {
    let error = |code: &str| oai("400 Bad Request", &format!("<error code='{code}'/>"));
    let responses = vec![page(&record("oai:x:1", "a"), "next"), error("badResumptionToken"), error("noRecordsMatch")];
    assert_eq!(harvest(responses).await.unwrap(), [1, 0, 0, 0, 0]);
}
