//! Tests pasting a bibliography.

use super::*;

on_both_databases! {
    fn entries_are_linked_proposed_or_left_to_link_themselves(library) {
        let cataloger = Cataloger::sign_in(library, &[
            book("first", AUTHOR, "River birds :$ba guide").year(1990),
            book("second", AUTHOR, "River birds").year(2005),
            book("paper", "Okoro, Ada", "On neap tides").kind("ab").year(1980),
            book("numbered", "", "Harbors").with("020 ##$a080442957X"),
            book("x", "", "Review"),
        ]);
        let page = "Works Cited\nMarsh, Lena. River Birds: A\nGuide. Acme, 1990.\n———. River Birds. Acme, 1999.\n\
            Okoro, Ada. “On Neap Tides.” Ocean Review, 1995.\nNoir, Eva. Ports. Acme, 2001. ISBN 0-8044-2957-X.\nBlanc, Luc. Dunes. Acme, 2000.\n";
        let review = cataloger.work("x");
        let pasted = cataloger.mutate("bibliographyPaste", json!({ "citingId": review, "text": page }), "references { id }");
        assert_eq!(at(&pasted, "references.id"), cataloger.read(&review, "references.nodes.id"));
        let paste = one(&pasted, "change.id");
        let read = |cataloger: &Cataloger, path: &str| cataloger.read(&review, &format!("references.nodes.{path}"));
        assert_eq!(read(&cataloger, "cited.title"), ["River birds", "River birds", "null", "Harbors", "null"]);
        assert_eq!(read(&cataloger, "citedInstance.year"), ["1990", "null", "null", "2000", "null"]);
        assert_eq!(read(&cataloger, "proposals.id"), [cataloger.work("paper")]);

        let accepted = cataloger.change("referenceUpdate", json!({ "id": read(&cataloger, "id")[2], "citedId": cataloger.work("paper") }));
        let cataloger = cataloger.after_import(&Marc::file(&[book("late", "Blanc, Luc", "Dunes")]));
        assert_eq!(read(&cataloger, "cited.title"), ["River birds", "River birds", "On neap tides", "Harbors", "Dunes"]);
        let refused = cataloger.change("referenceUpdate", json!({ "id": read(&cataloger, "id")[3] }));
        assert_eq!(read(&cataloger, "cited.title")[3], "null");
        for change in [refused, accepted, paste] {
            cataloger.undo(&change);
        }
        assert!(read(&cataloger, "id").is_empty());
        cataloger.stop_and_check();
    }
}

#[test]
fn an_entry_is_corrected_and_no_list_is_added_twice() {
    let cataloger =
        Cataloger::sign_in(Library::new(), &[book("a", AUTHOR, "Harbors").year(1990), book("x", "", "Review")]);
    let review = cataloger.work("x");
    let read = |path: &str| cataloger.read(&review, &format!("references.nodes.{path}"));
    let paste = |text: &str| {
        let pasted =
            cataloger.mutate("bibliographyPaste", json!({ "citingId": review, "text": text }), "references { text }");
        at(&pasted, "references.text")
    };
    let misprinted = "Marsh, L. (1990). Arbors. Acme.";
    paste(misprinted);
    assert_eq!(read("cited.title"), ["null"]);

    let corrected = "Marsh, L. (1990). Harbors. Acme.";
    let change = cataloger.change("referenceUpdate", json!({ "id": read("id")[0], "text": corrected }));
    assert_eq!(read("text"), [corrected]);
    assert_eq!(read("cited.title"), ["Harbors"]);
    let page =
        "1. Marsh, L. (1990). Ar-\nbors. Acme.\n2. Marsh, L. (1990). Harbors. Acme.\n3. Noir, E. (2001). Ports.\u{7f}";
    assert_eq!(paste(page), ["Noir, E. (2001). Ports."]);
    assert!(paste(page).is_empty());

    cataloger.undo(&change);
    assert_eq!(read("text")[0], misprinted);
    assert_eq!(read("cited.title"), ["null", "null"]);
    cataloger.stop_and_check();
}

#[test]
fn the_correction_of_an_imported_entry_outlasts_the_next_import() {
    let citations = "citing,cited\nx,10.5555/lost\n";
    let records = [book("a", AUTHOR, "Harbors").year(1990), book("x", "", "Review")];
    let cataloger = Cataloger::sign_in(Library::new(), &records).after_import(citations);
    let review = cataloger.work("x");
    let read = |cataloger: &Cataloger, path: &str| cataloger.read(&review, &format!("references.nodes.{path}"));
    assert_eq!(read(&cataloger, "cited.title"), ["null"]);

    let corrected = "Marsh, L. (1990). Harbors. Acme.";
    let change = cataloger.change("referenceUpdate", json!({ "id": read(&cataloger, "id")[0], "text": corrected }));
    let cataloger = cataloger.after_import(&format!("{citations}a,x\n"));
    assert_eq!(read(&cataloger, "text"), [corrected]);
    assert_eq!(read(&cataloger, "cited.title"), ["Harbors"]);

    cataloger.undo(&change);
    assert_eq!(read(&cataloger, "text"), ["10.5555/lost"]);
    assert_eq!(read(&cataloger, "cited.title"), ["null"]);
    cataloger.stop_and_check();
}

#[test]
fn anybody_can_check_a_reading_list() {
    let cataloger = Cataloger::sign_in(
        Library::new(),
        &[book("a", AUTHOR, "Harbors").year(1990), book("paper", "Okoro, Ada", "On neap tides").kind("ab").year(1980)],
    );
    let query =
        "query ($text: String!) { readingList(text: $text) { work { title } instance { year } proposals { title } } }";
    let text = "Marsh, L. (1990). Harbors. Acme.\nNoir, E. (2001). Ports. Acme.\nOkoro, A. (1995). On neap tides. Ocean Review.";
    let answer = cataloger.server.ask_with(query, json!({ "text": text }));
    assert_eq!(at(&answer, "readingList.work.title"), ["Harbors", "null", "null"]);
    assert_eq!(at(&answer, "readingList.instance.year"), ["1990", "null", "null"]);
    assert_eq!(at(&answer, "readingList.proposals.title"), ["On neap tides"]);

    let refused = cataloger.server.post(query, json!({ "text": "080442957X\n".repeat(201) }));
    assert!(one(&refused, "errors.message").contains("200 entries"), "{refused}");
}

/// Writes a PDF of one page with some lines of ASCII text.
fn pdf(lines: &[&str]) -> String {
    let shown: String = lines.iter().map(|line| format!("({line}) Tj 0 -12 Td\n")).collect();
    let content = format!("BT /F 10 Tf 72 720 Td\n{shown}ET");
    let objects = [
        "<< /Type /Catalog /Pages 2 0 R >>",
        "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        "<< /Type /Page /Parent 2 0 R /MediaBox [0 0 612 792] /Resources << /Font << /F 4 0 R >> >> /Contents 5 0 R >>",
        "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >>",
        &format!("<< /Length {} >>\nstream\n{content}\nendstream", content.len()),
    ];
    let mut file = String::from("%PDF-1.4\n");
    let mut offsets = String::from("0000000000 65535 f \n");
    for (object, number) in objects.iter().zip(1..) {
        offsets += &format!("{:010} 00000 n \n", file.len());
        file += &format!("{number} 0 obj\n{object}\nendobj\n");
    }
    format!("{file}xref\n0 6\n{offsets}trailer\n<< /Size 6 /Root 1 0 R >>\nstartxref\n{}\n%%EOF\n", file.len())
}

#[test]
fn a_pdf_gives_its_references_or_says_why_not() {
    let library = Library::new();
    let clerk = library.token("clerk", "desk");
    let cataloger = Cataloger::sign_in(library, &[]);
    let send = |token: &str, file: &str| {
        let reply =
            cataloger.server.send("POST", "/bibliographies", &[("authorization", &format!("Bearer {token}"))], file);
        (reply.status, serde_json::from_str::<Value>(&reply.body).unwrap())
    };
    let paper = pdf(&[
        "The tide comes in.",
        "References",
        "Marsh, L. (1990). River birds and",
        "their nests. Acme.",
        "Okoro, A. (1991). Ports. Acme.",
    ]);
    let (status, found) = send(&cataloger.token, &paper);
    assert_eq!(status, 200, "{found}");
    assert_eq!(
        found["entries"],
        json!(["Marsh, L. (1990). River birds and their nests. Acme.", "Okoro, A. (1991). Ports. Acme."])
    );
    assert_eq!(found["unreadPages"], json!([]));
    assert_eq!(send(&clerk, &paper).0, 403);

    for (file, cause) in [
        ("Marsh, L. (1990).".to_owned(), "not a PDF"),
        (paper[..60].to_owned(), "damaged"),
        // The search for the size of a page that is its own parent never ends.
        (paper.replace("/Parent 2 0 R /MediaBox", "/Parent 3 0 R /OtherBox"), "too much time or memory"),
        (pdf(&[]), "no text layer"),
        (pdf(&["The tide comes in."]), "No list of references"),
    ] {
        let (status, refusal) = send(&cataloger.token, &file);
        assert!(status == 422 && one(&refusal, "errors.message").contains(cause), "{cause}: {refusal}");
    }
}
