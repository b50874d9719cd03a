//! Tests print jobs, both on a real printer and handled manually.

use std::io::Read;
use std::net::TcpListener;

use super::printer::{MODEL, Printer, pdf};
use super::*;

fn connected(town: &Town, printer: &Printer, more: Value) -> String {
    let id = town.printer("Laser", more);
    assert_eq!(
        town.staff("admin").attempt("printerAddressSet", json!({ "printerId": id, "address": printer.address })),
        "ok"
    );
    id
}

fn shown(job: &str, card: &str) -> Value {
    json!({ "printJobId": job, "cardNumber": card })
}

#[track_caller]
fn ending(town: &Town, job: &str) -> String {
    eventually(|| town.of_job(job, "closedAt") != "null");
    town.of_job(job, "status")
}

on_both_databases! {
    fn a_document_prints_once_it_is_released_and_what_credit_leaves_goes_to_the_ledger(library) {
        let device = Printer::running(r#"echo "$IPP_COPIES $IPP_SIDES $IPP_PRINT_COLOR_MODE" > "$1.settings""#);
        let town = Town::open(library);
        town.patrons(["a", "b"]);
        town.set_terms(json!({ "monthlyPrintCredit": "1.00" }));
        let printer = connected(&town, &device, json!({ "isColor": true, "isTwoSided": true, "colorPrice": "0.25" }));
        let (plain, solid) = (town.printer("Plain", json!({})), town.printer("Solid", json!({ "printerKind": "THREE_D" })));
        let (reader, clerk) = (town.reader("a"), town.clerk());
        let (status, upload) = town.upload(&town.token("a"), "name=essay.pdf", &pdf(3));
        assert_eq!((status, one(&upload, "pages")), (201, "3".into()));
        let file = by_id("upload", &one(&upload, "id"));
        assert_eq!([town.read(&file, "quotes.printer.name"), town.read(&file, "quotes(isColor: true, copies: 2).price")], ["Laser Plain", "1.50"]);

        let on = |printer: &str| json!({ "uploadId": upload["id"], "printerId": printer, "copies": 2, "isColor": true, "isTwoSided": true });
        assert_eq!([&plain, &solid].map(|it| refusal(&reader, "printJobSubmit", on(it))), ["PRINTER_UNFIT isColor", "PRINTER_UNFIT printerId"]);
        assert_eq!(town.reader("b").attempt("printJobSubmit", on(&printer)), "FORBIDDEN");
        let job = reader.mutate("printJobSubmit", on(&printer), "printJob { id status pages price creditLeft }")["printJob"].take();
        assert_eq!(["status", "pages", "price", "creditLeft"].map(|it| one(&job, it)), ["QUEUED", "3", "1.50", "1.00"]);
        let job = one(&job, "id");
        assert_eq!(reader.attempt("printJobSubmit", on(&printer)), "CONFLICT");
        assert_eq!(["a", "b", "nobody"].map(|card| town.read(&format!(r#"printJobs(cardNumber: "{card}")"#), "totalCount")), ["1", "0", "0"]);
        assert_eq!([reader.attempt("printJobRelease", shown(&job, "a")), clerk.attempt("printJobRelease", shown(&job, "b"))], ["FORBIDDEN", "INVALID"]);
        assert_eq!((device.kept(".pdf").len(), town.of_patron("a", "balance")), (0, "0.00".into()));

        let releases = race(&town, "printJobRelease", vec![(town.library.token("clerk", "desk"), shown(&job, "a")); 3], "", |it| at(it, "errors.code").concat());
        assert_eq!(releases, ["", "WRONG_STATUS", "WRONG_STATUS"]);
        assert_eq!(ending(&town, &job), "DONE");
        assert_eq!(device.kept(".pdf"), [pdf(3)]);
        assert_eq!(String::from_utf8(device.kept(".settings").concat()).unwrap(), "2 two-sided-long-edge color\n");
        assert_eq!([town.of_job(&job, "credit creditLeft"), town.of_patron("a", "unpaidCharges.nodes.reason amount")], ["1.00 0.00", "PRINTING 0.50"]);
        assert_eq!(town.library.count("SELECT COUNT(*) FROM upload_content"), 0);
        assert_eq!(town.on(&time("04-01 00:01")).of_patron("a", "printCreditLeft"), "1.00");
    }

    fn a_job_that_the_printer_gives_up_refuses_or_never_gets_is_refunded(library) {
        let mut device = Printer::running("exit 1");
        let town = Town::open(library);
        town.patrons(["a"]);
        town.set_terms(json!({ "monthlyPrintCredit": "0.10" }));
        let printer = connected(&town, &device, json!({}));
        let fails = |bytes: &[u8]| {
            let job = town.submit("a", bytes, json!({ "printerId": printer, "copies": 3 }));
            assert_eq!(town.does("printJobRelease", shown(&job, "a"), "printJob.charge.id").get(..7), Some("charge-"));
            assert_eq!(ending(&town, &job), "FAILED");
            assert_eq!(town.of_patron("a", "balance printCreditLeft"), "0.00 0.10");
            town.last_notice("a").rsplit('\n').next().unwrap().to_owned()
        };
        assert_eq!(fails(&pdf(1)), "The printer gave it up.");
        assert_eq!(fails(b"\x89PNG\r\n\x1a\n....IEND...."), "The printer refused the file, or the way it was to be printed.");
        device.switch_off();
        assert_eq!(fails(&pdf(1)), "The printer could not be reached.");
        assert_eq!(town.of_patron("a", "uploads.totalCount"), "3");
    }

    fn jobs_for_one_printer_go_in_turn_and_one_that_was_cut_off_is_not_sent_again(library) {
        let device = Printer::running("exit 0");
        let town = Town::open(library);
        town.patrons(["a"]);
        let printer = connected(&town, &device, json!({}));
        let jobs = [1, 2, 3].map(|pages| town.submit("a", &pdf(pages), json!({ "printerId": printer })));
        jobs[..2].iter().for_each(|job| drop(town.does("printJobRelease", shown(job, "a"), "")));
        assert_eq!([ending(&town, &jobs[0]), ending(&town, &jobs[1])], ["DONE"; 2]);
        town.library.tamper("UPDATE print_job SET status = 'printing', spools_at = 0, released_at = created_at WHERE status = 'queued'");
        assert_eq!(ending(&town, &jobs[2]), "FAILED");
        assert_eq!(device.kept(".pdf"), [pdf(1), pdf(2)]);
    }

    fn only_an_admin_lists_an_address_and_staff_work_a_printer_that_has_none(library) {
        let town = Town::open(library);
        let [patron] = town.patrons(["a"]);
        let (printer, clerk) = (town.printer("Ink", json!({ "printerKind": "INK" })), town.clerk());
        let address = |address: &str| json!({ "printerId": printer, "address": address });
        assert_eq!(town.tries("printerAddressSet", address("ipp://printer.example/")), "FORBIDDEN");
        assert_eq!(refusal(&town.staff("admin"), "printerAddressSet", address("http://printer.example/")), "INVALID address");

        let job = town.submit("a", &pdf(4), json!({ "printerId": printer }));
        let own = json!({ "printJobId": job });
        assert_eq!(clerk.attempt("printJobFinish", own.clone()), "WRONG_STATUS");
        assert_eq!(town.does("printJobRelease", shown(&job, "a"), "printJob.status"), "RELEASED");
        assert_eq!(town.reader("a").attempt("printJobCancel", own.clone()), "WRONG_STATUS");
        assert_eq!(town.read("printJobs(status: RELEASED)", "nodes.upload.pages"), "4");
        assert_eq!([&town.reader("a"), &clerk].map(|it| it.attempt("printJobFinish", own.clone())), ["FORBIDDEN", "ok"]);
        town.does("paymentCreate", json!({ "patronId": patron }), "");
        assert_eq!([(); 2].map(|()| clerk.attempt("printJobFail", own.clone())), ["ok", "WRONG_STATUS"]);
        assert_eq!([town.of_patron("a", "receipts.nodes.kind amount"), town.of_patron("a", "balance")], ["REFUND 0.40 PAYMENT 0.40", "0.00"]);
    }

    fn a_librarian_reviews_and_prints_a_model_and_the_patron_collects_it_with_their_card(library) {
        let town = Town::open(library);
        town.patrons(["a", "b"]);
        let (printer, clerk) = (town.printer("Solid", json!({ "printerKind": "THREE_D", "price": "3.00" })), town.clerk());
        let [job, declined] = [(); 2].map(|()| town.submit("a", MODEL, json!({ "printerId": printer })));
        assert_eq!(town.read("printJobs(status: IN_REVIEW)", "nodes.price"), "3.00 3.00");
        assert_eq!(clerk.attempt("printJobRelease", shown(&job, "a")), "WRONG_STATUS");
        town.does("printJobDecline", json!({ "printJobId": declined, "reason": "It has no volume." }), "");
        assert!(town.last_notice("a").ends_with("will not be printed.\n\nIt has no volume."));

        let (own, priced) = (json!({ "printJobId": job }), json!({ "printJobId": job, "price": "4.50" }));
        assert_eq!([clerk.attempt("printJobAccept", priced.clone()), town.tries("printJobAccept", priced)], ["FORBIDDEN", "ok"]);
        assert!(town.last_notice("a").contains("would cost 4.50"));
        assert_eq!([town.of_job(&job, "status"), town.tries("printJobFinish", own.clone())], ["QUOTED", "WRONG_STATUS"]);
        assert_eq!(["b", "a"].map(|card| town.reader(card).attempt("printJobConfirm", own.clone())), ["FORBIDDEN", "ok"]);
        assert_eq!(clerk.attempt("printJobCollect", shown(&job, "a")), "WRONG_STATUS");
        assert_eq!([clerk.attempt("printJobFinish", own.clone()), town.tries("printJobFinish", own)], ["FORBIDDEN", "ok"]);
        assert!(town.last_notice("a").ends_with("can be collected at North with your card, for 4.50."));
        assert_eq!([town.of_patron("a", "balance"), town.of_patron("a", "uploads.totalCount")], ["0.00", "0"]);
        assert_eq!(["b", "a"].map(|card| clerk.attempt("printJobCollect", shown(&job, card))), ["INVALID", "ok"]);
        assert_eq!([town.of_job(&job, "status"), town.of_patron("a", "balance")], ["DONE", "4.50"]);
        assert_eq!(town.read("endedPrintJobs", "nodes.status"), "DECLINED DONE");

        let dear = town.submit("a", MODEL, json!({ "printerId": printer }));
        town.does("printJobAccept", json!({ "printJobId": dear, "price": "45.00" }), "");
        assert_eq!(town.reader("a").attempt("printJobCancel", json!({ "printJobId": dear })), "ok");
    }

    fn a_paid_job_that_fails_names_its_refund_and_an_old_one_needs_a_librarian(library) {
        let town = Town::open(library);
        let [patron] = town.patrons(["a"]);
        let job = town.submit("a", &pdf(4), json!({ "printerId": town.printer("Ink", json!({})) }));
        let own = json!({ "printJobId": job });
        town.does("printJobRelease", shown(&job, "a"), "");
        town.does("printJobFinish", own.clone(), "");
        town.does("paymentCreate", json!({ "patronId": patron }), "");
        let town = town.on(&time("03-03 12:00"));
        assert_eq!(town.clerk().attempt("printJobFail", own.clone()), "FORBIDDEN");
        assert_eq!(town.does("printJobFail", own, "refund.amount"), "0.40");
        let told = format!("Collect the 0.40 that you paid at the desk, with {}.", town.of_job(&job, "refund.id"));
        assert!(town.last_notice("a").ends_with(&told));
    }

    fn a_printer_that_is_deleted_is_told_to_stop_its_job(library) {
        let town = Town::open(library);
        town.patrons(["a"]);
        let (device, printer) = (TcpListener::bind("127.0.0.1:0").unwrap(), town.printer("Laser", json!({})));
        let address = json!({ "printerId": printer, "address": format!("ipp://{}/ipp/print", device.local_addr().unwrap()) });
        assert_eq!(town.staff("admin").attempt("printerAddressSet", address), "ok");
        town.submit("a", &pdf(1), json!({ "printerId": printer }));
        town.library.tamper("UPDATE print_job SET status = 'printing', printer_number = 7, released_at = created_at");
        let hearing = std::thread::spawn(move || {
            let (mut stream, mut heard, mut byte) = (device.accept().unwrap().0, Vec::new(), [0_u8]);
            while !heard.ends_with(b"requesting-user-name") {
                stream.read_exact(&mut byte).unwrap();
                heard.push(byte[0]);
            }
            String::from_utf8_lossy(&heard).into_owned()
        });
        town.does("equipmentDelete", json!({ "equipmentId": printer }), "");
        eventually(|| hearing.is_finished());
        // The bytes encode IPP version 1.1 and the Cancel-Job operation.
        assert!(hearing.join().unwrap().contains("\r\n\r\n\x01\x01\x00\x08"));
    }
}
