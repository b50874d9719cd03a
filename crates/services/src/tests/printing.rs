//! What a job costs after each thing that a printer may say, against a scripted printer on loopback.

use std::io::Cursor;

use chrono::TimeDelta;
use ipp::parser::IppParser;
use ipp::prelude::*;
use stemma_circulation::ledger;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpListener;

use super::*;
use crate::bookings::{Equipment, EquipmentKind};
use crate::printing::{Document, FileType, JobRequest, PrintJob, PrintOptions, PrintStatus, Printing, Spooler};
use crate::tables::equipment::PrinterKind;

/// The operation that the printer expects, and its answer. With no status it hangs up instead.
#[derive(Clone)]
struct Answer(Operation, Option<StatusCode>, Vec<(DelimiterTag, &'static str, IppValue)>);

impl Answer {
    fn status(operation: Operation, status: StatusCode) -> Self {
        Self(operation, Some(status), Vec::new())
    }

    fn accepted() -> Self {
        Self::status(Operation::PrintJob, StatusCode::SuccessfulOk).with("job-id", IppValue::Integer(7))
    }

    fn ignoring(name: &'static str) -> Self {
        let mut answer = Self::accepted();
        answer.1 = Some(StatusCode::SuccessfulOkIgnoredOrSubstitutedAttributes);
        answer.2.insert(0, (DelimiterTag::UnsupportedAttributes, name, IppValue::NoValue));
        answer
    }

    fn state(state: JobState, impressions: i32) -> Self {
        Self::status(Operation::GetJobAttributes, StatusCode::SuccessfulOk)
            .with("job-state", IppValue::Enum(state as i32))
            .with("job-impressions-completed", IppValue::Integer(impressions))
    }

    fn with(mut self, name: &'static str, value: IppValue) -> Self {
        self.2.push((DelimiterTag::JobAttributes, name, value));
        self
    }
}

/// Gives each answer to one request. A listed job has the name of the one that was sent.
async fn play(listener: &TcpListener, answers: Vec<Answer>, job: Id) {
    for Answer(operation, status, mut attributes) in answers {
        let mut stream = BufReader::new(listener.accept().await.unwrap().0);
        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") {
            stream.read_line(&mut head).await.unwrap();
        }
        let length = head.lines().find_map(|line| line.strip_prefix("content-length: ")).unwrap();
        let mut body = vec![0; length.parse().unwrap()];
        stream.read_exact(&mut body).await.unwrap();
        assert_eq!(IppParser::new(Cursor::new(body)).parse().unwrap().header().operation_or_status, operation as i16);
        let Some(status) = status else { continue };
        if operation == Operation::GetJobs && !attributes.is_empty() {
            let name = IppValue::new_name_without_language(job.to_string()).unwrap();
            attributes.push((DelimiterTag::JobAttributes, "job-name", name));
        }
        let mut response = IppRequestResponse::new_response(IppVersion::v1_1(), status, 1).unwrap();
        for (group, name, value) in attributes {
            response.attributes_mut().add(group, IppAttribute::with_name(name, value).unwrap());
        }
        let body = response.to_bytes();
        let head = format!("HTTP/1.1 200 OK\r\ncontent-length: {}\r\n\r\n", body.len());
        stream.write_all(&[head.as_bytes(), &body[..]].concat()).await.unwrap();
    }
}

/// Prints two color copies of three pages, at 0.50 a page or 0.10 in black. Returns the job and what it added in debt.
async fn print(library: &mut Library, answers: Vec<Answer>) -> (PrintJob, String) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let printer = Equipment {
        name: format!("Laser {}", library.now().0),
        kind: EquipmentKind::Printer,
        branch_id: library.branch,
        printer_kind: Some(PrinterKind::Laser),
        is_color: true,
        takes_jobs: true,
        price: "0.10".parse().unwrap(),
        color_price: Some("0.50".parse().unwrap()),
        address: Some(format!("ipp://{}/", listener.local_addr().unwrap())),
        ..Equipment::default()
    };
    let printer = library.circulation.create(&library.librarian, printer).await.unwrap().id;
    let patron = library.patron("a").await.id;
    let before = ledger::balance(library.db(), patron).await.unwrap();
    let printing = Printing::new(&library.circulation);
    let document = Document { file_type: FileType::Pdf, pages: 3, bytes: b"%PDF-".to_vec() };
    let upload = printing.upload(&library.clerk, Some("a"), "essay".into(), document).await.unwrap().id;
    let options = PrintOptions { copies: 2, is_color: true, is_two_sided: false };
    let id = printing.submit(&library.clerk, JobRequest { upload, printer, options, note: None }).await.unwrap().id;
    printing.release(&library.clerk, id, "a").await.unwrap();

    let device = tokio::spawn(async move { play(&listener, answers, id).await });
    while library.load::<PrintJob>(id).await.closed_at.is_none() {
        library.circulation = circulation_at(&library.database, library.now().plus(TimeDelta::minutes(4)));
        let spooler = Spooler::new(library.circulation.clone()).unwrap();
        spooler.process(&spooler.lease_next().await.unwrap().unwrap()).await.unwrap();
    }
    device.await.unwrap();
    (library.load(id).await, (ledger::balance(library.db(), patron).await.unwrap() - before).to_string())
}

#[tokio::test]
async fn a_job_costs_what_the_printer_printed() {
    use JobState::*;
    use PrintStatus::{Done, Failed};

    let mut library = Library::open(Backend::Sqlite).await;
    let accepted = Answer::accepted;
    let completed = || Answer::state(Completed, 0);
    let forgotten = || Answer::status(Operation::GetJobAttributes, StatusCode::ClientErrorNotFound);
    let errors = || IppValue::new_keyword("job-completed-with-errors").unwrap();
    let cut_off = || Answer(Operation::PrintJob, None, Vec::new());
    let listing = || Answer::status(Operation::GetJobs, StatusCode::SuccessfulOk);
    let temporary = Answer::status(Operation::PrintJob, StatusCode::ServerErrorTemporaryError);
    let slow = (0..9).map(|step| Answer::state(Processing, step / 2));
    let cases = [
        ("forgotten", vec![accepted(), Answer::state(Processing, 1), forgotten()], Done, "3.00"),
        ("lost in a jam", vec![accepted(), Answer::state(ProcessingStopped, 1), forgotten()], Failed, "0.50"),
        ("copies ignored", vec![Answer::ignoring("copies"), completed()], Done, "1.50"),
        ("color ignored", vec![Answer::ignoring("print-color-mode"), completed()], Done, "0.60"),
        ("errors, no pages", vec![accepted(), completed().with("job-state-reasons", errors())], Failed, "0.00"),
        ("aborted part way", vec![accepted(), Answer::state(Aborted, 2)], Failed, "1.00"),
        ("temporary error", vec![temporary, accepted(), completed()], Done, "3.00"),
        ("slow", [accepted()].into_iter().chain(slow).chain([Answer::state(Completed, 6)]).collect(), Done, "3.00"),
        (
            "answer lost",
            vec![cut_off(), listing(), listing().with("job-id", IppValue::Integer(7)), completed()],
            Done,
            "3.00",
        ),
        ("never arrived", vec![cut_off(), listing(), listing()], Failed, "0.00"),
        ("switched off", Vec::new(), Failed, "0.00"),
    ];
    for (name, answers, status, cost) in cases {
        let (job, owed) = print(&mut library, answers).await;
        assert_eq!((job.status, owed.as_str()), (status, cost), "{name}: {:?}", job.reason);
    }
}

on_both_databases! {
    async fn staff_can_waive_the_pages_of_a_job_that_failed_part_way(backend) {
        let mut library = Library::open(backend).await;
        let (job, _) = print(&mut library, vec![Answer::accepted(), Answer::state(JobState::Aborted, 2)]).await;
        let body = library.notices("a").await.remove(0).body;
        assert!(body.contains("You pay 1.00") && body.contains("printed 2 of 6 pages"), "{body}");
        let printing = Printing::new(&library.circulation);
        assert_eq!(outcome(printing.fail(&library.clerk, job.id, None).await), "ok");
        assert_eq!(ledger::balance(library.db(), job.patron_id).await.unwrap().to_string(), "0.00");
        assert_eq!(outcome(printing.fail(&library.clerk, job.id, None).await), "WrongStatus printJobId");
    }
}
