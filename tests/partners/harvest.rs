//! Tests `stemma harvest`.

use std::time::{Duration, Instant};

use super::*;

fn oai(date: &str, content: &str) -> Option<String> {
    response("200 OK", &format!("<OAI-PMH><responseDate>{date}T10:00:00Z</responseDate>{content}</OAI-PMH>"))
}

fn record(identifier: &str, number: &str, title: &str) -> String {
    let header = format!("<header><identifier>{identifier}</identifier></header>");
    format!("<record>{header}<metadata>{}</metadata></record>", marcxml(number, title))
}

fn list(date: &str, records: &str, token: &str) -> Option<String> {
    oai(date, &format!("<ListRecords>{records}<resumptionToken>{token}</resumptionToken></ListRecords>"))
}

/// Starts a mock OAI-PMH feed with day granularity, which gives these responses to `ListRecords` in order.
fn feed(answers: Vec<Option<String>>) -> Mock {
    let mut answers = answers.into_iter();
    let format = |prefix: &str, namespace: &str| {
        format!("<metadataPrefix>{prefix}</metadataPrefix><metadataNamespace>{namespace}</metadataNamespace>")
    };
    Mock::new(move |request| match request {
        _ if request.ends_with("Identify") => oai("2020-01-01", "<granularity>YYYY-MM-DD</granularity>"),
        _ if request.ends_with("ListMetadataFormats") => {
            oai("2020-01-01", &(format("oai_dc", "urn:dc") + &format("m21", "http://www.loc.gov/MARC21/slim")))
        }
        _ => answers.next().unwrap_or_else(|| response("404 No more", "")),
    })
}

fn lists_asked_for(feed: &Mock) -> Vec<String> {
    feed.requests().iter().filter_map(|it| Some(it.split_once("verb=ListRecords&")?.1.into())).collect()
}

fn harvest(library: &Library, feed: &str, flags: &[&str]) -> Ran {
    library.run(&[&["harvest", "--json", feed], flags].concat())
}

on_both_databases! {
    fn another_stemma_is_followed_through_changes_and_deletions(library) {
        let books = [&two_books()[..], &[book("3", "", "Tides").with("020 ##$a9780140433883")]].concat();
        let there = Site::new(Library::new(), &books, &["--max-page-records", "2"]);
        there.copy("1", json!({ "barcode": "T1" }));
        let here = Site::new(library, &[book("h", "", "Garden birds")], &[]);
        let url = &there.server.url;
        let partner = here.partner("Harbor library", url, json!({}));
        assert!(harvest(&here.library, "harbor library", &[]).messages.contains("has no `oaiUrl`"));
        here.act("partnerUpdate", json!({ "partnerId": partner, "oaiUrl": format!("{url}/oai") }), "");
        here.act("partnerRecordCopy", json!({ "recordKey": here.key("title: \"tides\"") }), "");
        assert_eq!(harvest(&here.library, "harbor library", &[]).counts(), "2 created, 1 unchanged");

        there.act("instanceDelete", json!({ "id": there.edition("2") }), "");
        there.act("instanceUpdate", json!({ "id": there.edition("3"), "title": "Neap tides" }), "");
        let again = harvest(&here.library, "Harbor library", &[]);
        assert!(again.counts().starts_with("2 updated") && again.messages.is_empty(), "{}{}", again.out, again.messages);
        let editions = here.server.editions("title items { totalCount }");
        let mut titles: Vec<String> = editions.values().flat_map(|it| at(it, "title")).collect();
        titles.sort();
        assert_eq!(titles, ["Garden birds", "Neap tides", "River birds"]);
        assert!(editions.values().all(|edition| edition["items"]["totalCount"] == 0));

        here.act("partnerUpdate", json!({ "partnerId": partner, "suppliesRecords": false }), "");
        let refused = harvest(&here.library, "Harbor library", &[]);
        assert!(refused.status == 2 && refused.messages.contains("does not take records"), "{}", refused.messages);
    }
}

#[test]
fn a_harvest_resumes_after_a_break_and_then_asks_only_for_what_has_changed() {
    let deleted =
        |it: &str| format!("<record><header status='deleted'><identifier>{it}</identifier></header></record>");
    let feed = feed(vec![
        list("2021-03-01", &(record("oai:x:77", "a", "Harbors") + &record("oai:x:78", "", "Tides")), "p&amp;2"),
        response("404 Gone away", ""),
        list("2021-03-05", &(record("oai:x:79", "c", "Bro<ken") + &record("oai:x:80", "d", "Waves")), ""),
        list("2021-04-01", &(deleted("oai:x:77") + &record("oai:x:78", "", "Neap tides")), ""),
        oai("2021-05-01", "<error code='noRecordsMatch'/>"),
        list("2021-06-01", &record("oai:x:80", "d", "Waves"), ""),
    ]);
    let library = Library::new();
    let run = |flags: &[&str]| {
        let ran = harvest(&library, &feed.url, &[&["--set", "books"], flags].concat());
        (ran.status, ran.counts())
    };
    let numbers = || library.serve().editions("id").into_keys().collect::<Vec<_>>();
    let runs = [run(&[]), run(&[]), run(&[]), run(&[])];
    let expected = [(2, "2 created"), (1, "1 created, 1 rejected"), (0, "2 updated"), (0, "")];
    assert_eq!(runs, expected.map(|(status, counts)| (status, counts.to_owned())));
    assert_eq!(numbers(), ["d", "oai:x:78"]);

    // The complete list lacks item 78.
    assert_eq!(run(&["--all"]), (0, "1 unchanged".to_owned()));
    let (whole, resumed) = ("metadataPrefix=m21&set=books", "resumptionToken=p&2");
    let [march, april] = ["03", "04"].map(|month| format!("{whole}&from=2021-{month}-01"));
    assert_eq!(lists_asked_for(&feed), [whole, resumed, resumed, &march, &april, whole]);
    library.assert_sound();
    assert_eq!(numbers(), ["d"]);
}

#[test]
fn a_pause_that_is_asked_for_is_kept_and_a_lapsed_token_starts_the_list_again() {
    let first = list("2021-03-01", &record("oai:x:1", "a", "Harbors"), "next");
    let feed = feed(vec![
        response("503 Busy\r\nRetry-After: 2", ""),
        first.clone(),
        response("200 OK", "<OAI-PMH><ListRecords><record>"),
        oai("2021-03-01", "<error code='badResumptionToken'/>"),
        first,
        list("2021-03-01", &record("oai:x:2", "b", "Tides"), ""),
    ]);
    let began = Instant::now();
    let ran = harvest(&Library::new(), &feed.url, &[]);
    assert_eq!((ran.status, ran.counts().as_str()), (0, "2 created, 1 unchanged"), "{}", ran.messages);
    assert!(ran.messages.contains("503 Service Unavailable; trying again in 2 s"), "{}", ran.messages);
    assert!(began.elapsed() >= Duration::from_secs(3));
}

#[test]
fn a_feed_that_never_answers_or_answers_too_much_is_given_up_by_the_limits_name() {
    let silent = ["--max-harvest-seconds", "0.2", "--max-harvest-pause-seconds", "0.01"];
    let endless = response("200 OK", &" ".repeat(64 << 20));
    for (answer, flags, setting) in [(None, &silent[..], "max-harvest-seconds"), (endless, &[], "max-partner-bytes")] {
        let ran = harvest(&Library::capped(), &Mock::new(move |_| answer.clone()).url, flags);
        assert!(ran.status == 2 && ran.messages.contains(setting), "{}", ran.messages);
    }
}

on_both_databases! {
    fn a_partners_deletion_waits_while_this_library_has_a_copy(library) {
        let here = Site::new(library, &[book("h", "", "Dunes")], &[]);
        let gone = list("2021-04-01", "<record><header status='deleted'><identifier>x</identifier></header></record>", "");
        let feed = feed(vec![list("2021-03-01", &record("x", "a", "Harbors"), ""), gone.clone(), gone]);
        assert_eq!(harvest(&here.library, &feed.url, &[]).counts(), "1 created");
        eventually(|| here.server.editions("id").contains_key("a"));
        let copy = here.copy("a", json!({ "barcode": "H1" }));
        let refused = harvest(&here.library, &feed.url, &[]);
        assert_eq!((refused.status, refused.counts().as_str()), (1, "1 rejected"));
        assert!(["has 1 copy of it", "--all"].iter().all(|it| refused.messages.contains(it)), "{}", refused.messages);
        here.act("itemDelete", json!({ "itemId": copy }), "");
        assert_eq!(harvest(&here.library, &feed.url, &["--all"]).counts(), "1 updated");
    }
}

#[test]
fn two_feeds_on_one_host_are_two_sources_and_no_proxy_is_used() {
    let (library, proxy) = (Library::new(), Mock::new(|_| response("403 Forbidden", "")));
    let page = |title: &str| list("2021-03-01", &record("x", "i1", title), "");
    let (one, other) = (feed(vec![page("Harbors"), page("Tides")]), feed(vec![page("Waves")]));
    for address in [format!("{}/a", one.url), format!("{}/b", one.url), format!("{}/a", other.url)] {
        let mut command = library.command(["harvest", "--json", address.as_str()]);
        command.env("HTTP_PROXY", &proxy.url).env_remove("NO_PROXY").env_remove("no_proxy");
        assert_eq!(Ran::of(&mut command).counts(), "1 created", "{address}");
    }
    assert!(proxy.requests().is_empty());
}

#[test]
fn an_edit_that_is_undone_reaches_the_harvester() {
    let there = Site::new(Library::new(), &[book("1", "", "Tides").with("005 20010101120000.0")], &[]);
    let (here, address) = (Library::new(), format!("{}/oai", there.server.url));
    let edit = there.act("instanceUpdate", json!({ "id": there.edition("1"), "title": "Neap tides" }), "change { id }");
    assert_eq!(harvest(&here, &address, &[]).counts(), "1 created");
    there.act("changeUndo", json!({ "changeId": edit["change"]["id"] }), "");
    assert_eq!(harvest(&here, &address, &["--all"]).counts(), "1 updated");
    assert_eq!(
        here.serve().editions("title").into_values().flat_map(|it| at(&it, "title")).collect::<Vec<_>>(),
        ["Tides"]
    );
}
