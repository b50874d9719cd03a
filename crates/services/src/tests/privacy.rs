//! What is deleted about patrons who keep no history, or who are erased.

use super::*;
use crate::acquisitions::{Acquisitions, Book, NewRequest};
use crate::bookings::{Equipment, EquipmentKind, PrinterKind};
use crate::patron_lists;
use crate::printing::{Document, FileType, JobRequest, PrintOptions, Printing};

/// Counts a patron's bookings, registrations, print jobs and purchase requests.
async fn count_records(library: &Library, card: &str) -> [i64; 4] {
    let id = library.patron(card).await.id;
    [
        patron_lists::all_bookings(id).count(library.db()).await.unwrap(),
        patron_lists::all_registrations(id).count(library.db()).await.unwrap(),
        patron_lists::all_print_jobs(id).count(library.db()).await.unwrap(),
        patron_lists::purchase_requests(id).count(library.db()).await.unwrap(),
    ]
}

on_both_databases! {
    async fn the_records_of_a_patron_who_keeps_no_history_are_deleted_a_month_after_they_end(backend) {
        let mut library = Library::open(backend).await;
        library.add_adult("private", |patron| patron.keeps_history = false).await;
        let room = library.add_room(Rules::default()).await;
        let event = library.schedule(talk(), span("03-05 18:00", "19:00")).await.unwrap();
        let printer = Equipment {
            name: "Laser".into(),
            kind: EquipmentKind::Printer,
            printer_kind: Some(PrinterKind::Laser),
            branch_id: library.branch,
            takes_jobs: true,
            ..Equipment::default()
        };
        let printer = library.circulation.create(&library.librarian, printer).await.unwrap();

        for (card, start) in [("a", "03-11 10:00"), ("private", "03-12 10:00")] {
            let reader = library.reader(card).await;
            library.book(&reader, &room, span(start, "11:00")).await.unwrap();
            library.register(&reader, event, card).await.unwrap();

            let printing = Printing::new(&library.circulation);
            let document = Document { file_type: FileType::Pdf, pages: 1, bytes: b"%PDF-".into() };
            let upload = printing.upload(&reader, None, "essay".into(), document).await.unwrap();
            let options = PrintOptions::default();
            let job = JobRequest { upload: upload.id, printer: printer.id, options, note: None };
            printing.submit(&reader, job).await.unwrap();

            let acquisitions = Acquisitions::new(&library.circulation);
            let book = Book { title: Some("Cranford".into()), ..Book::default() };
            let new = NewRequest { book, ..NewRequest::default() };
            let request = acquisitions.request_purchase(&reader, new).await.unwrap();
            acquisitions.decline_request(&library.librarian, request.id, None).await.unwrap();
        }

        // The first run of the jobs ends the print jobs, whose files have expired.
        library.advance_to(time("03-20 12:00")).await;
        library.advance_to(time("05-01 12:00")).await;
        assert_eq!(count_records(&library, "a").await, [1; 4]);
        assert_eq!(count_records(&library, "private").await, [0; 4]);
        assert_eq!(library.notices("private").await, []);
    }

    async fn a_guardians_notices_about_a_child_go_when_the_child_is_erased_or_keeps_no_history(backend) {
        let mut library = Library::open(backend).await;
        let erased = library.add_child("erased", "2024-01-01", |_| {}).await;
        library.add_child("private", "2024-01-01", |child| child.keeps_history = false).await;
        let event = library.schedule(talk(), span("03-05 18:00", "19:00")).await.unwrap();
        for card in ["erased", "private"] {
            library.register(&library.reader("a").await, event, card).await.unwrap();
        }

        library.circulation.erase_patron(&library.librarian, erased.id).await.unwrap();
        let bodies: String = library.notices("a").await.into_iter().map(|notice| notice.body).collect();
        assert!(bodies.contains("Patron private") && !bodies.contains("Patron erased"), "{bodies}");

        library.advance_to(time("05-01 12:00")).await;
        assert_eq!(library.notices("a").await, []);
    }
}
