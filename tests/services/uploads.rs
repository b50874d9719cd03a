//! Tests the limits on uploads, who can see them, and when they are deleted.

use std::io::{Cursor, Write};

use super::printer::{MODEL, pdf};
use super::*;

fn zipped(name: &str) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(b"<model/>").unwrap();
    archive.finish().unwrap().into_inner()
}

/// Returns a PDF of a few megabytes whose cross-reference table decompresses to a gigabyte.
fn swelling_pdf() -> Vec<u8> {
    let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
    let [first, second] = [(); 2].map(|()| {
        packer.write_all(&vec![0; 1 << 20]).unwrap();
        packer.flush().unwrap();
        std::mem::take(packer.get_mut())
    });
    let stream = [first, second.repeat(1 << 10), packer.finish().unwrap()].concat();
    let table = format!("<</Type /XRef /Size 2 /W [1 2 1] /Root 1 0 R /Filter /FlateDecode /Length {}>>", stream.len());
    let start = format!("%PDF-1.5\n1 0 obj\n{table}\nstream\n").into_bytes();
    [start, stream, b"\nendstream\nendobj\nstartxref\n9\n%%EOF\n".to_vec()].concat()
}

#[test]
fn a_file_is_told_by_its_content_and_a_broken_one_is_refused() {
    let town = Town::open(Library::capped());
    town.patrons(["a"]);
    let (token, text) = (town.token("a"), String::from_utf8(pdf(2)).unwrap());
    let binary_model = [&[b' '; 80][..], &1_u32.to_le_bytes(), &[0; 50]].concat();
    for (bytes, expected) in [
        (pdf(250), "application/pdf 250"),
        ([b"\xef\xbb\xbf\r\n".to_vec(), pdf(2)].concat(), "application/pdf 2"),
        (text.replace("/Count 2", "/Count 1").into(), "application/pdf 2"),
        (text.replace("4 0 R ", "2 0 R ").into(), "application/pdf 1"),
        (b"\xff\xd8\xff\xe0....\xff\xd9".into(), "image/jpeg 1"),
        (String::from_utf8_lossy(MODEL).to_uppercase().replace('\n', "\r\n").into(), "model/stl 1"),
        (binary_model.clone(), "model/stl 1"),
        (zipped("3D/3dmodel.model"), "model/3mf 1"),
        (zipped("word/document.xml"), "415 The file is not a PDF"),
        (b"<script>alert(1)</script>".into(), "415 The file is not a PDF"),
        (binary_model[..100].into(), "415 The file is not a PDF"),
        (pdf(9)[..300].into(), "415 The file breaks off"),
        (b"%PDF-1.7\n%%EOF".into(), "415 The PDF is damaged"),
        (swelling_pdf(), "415 The file takes too much time or memory"),
        (pdf(0), "415 The PDF is damaged"),
        (Vec::new(), "415 The file is empty"),
    ] {
        let told = match town.upload(&token, "name=a.pdf", &bytes) {
            (201, answer) => format!("{} {}", one(&answer, "mediaType"), one(&answer, "pages")),
            (status, answer) => format!("{status} {}", one(&answer, "errors.message")),
        };
        assert!(
            told == expected || expected.starts_with("415") && told.starts_with(expected),
            "{told}, not {expected}"
        );
    }
}

on_both_databases! {
    fn an_upload_has_limits_is_private_and_expires(library) {
        let town = Town::open(library);
        town.patrons(["a", "b"]);
        town.set_terms(json!({ "maxUploadBytes": pdf(2).len(), "maxUploadsPerPatron": 2, "uploadDays": 2 }));
        assert_eq!(town.server.stranger().read("{ serviceSettings { uploadDays } }", "serviceSettings.uploadDays"), ["2"]);
        let (token, other) = (town.token("a"), town.token("b"));
        let (status, answer) = town.upload(&token, "", &pdf(3));
        assert!(status == 413 && one(&answer, "errors.message").contains("maxUploadBytes"));
        for (token, parameters, status) in [("wrong", "", 401), (&other, "card=a", 403), (&token, "name=a%0Ab", 400)] {
            assert_eq!(town.upload(token, parameters, &pdf(1)).0, status);
        }
        let id = one(&town.upload(&token, "name=%22caf%C3%A9%22.pdf", &pdf(2)).1, "id");
        let job = town.submit("a", &pdf(1), json!({ "printerId": town.printer("Laser", json!({})) }));
        assert_eq!(town.upload(&token, "", &pdf(1)).0, 409);

        let get = |town: &Town, token: &str| town.server.send("GET", &format!("/uploads/{id}"), &[("authorization", &format!("Bearer {token}"))], "");
        let tokens = [token.clone(), town.library.token("clerk", "desk"), other, town.library.token("cataloger", "cat"), "wrong".into()];
        assert_eq!(tokens.each_ref().map(|token| get(&town, token).status), [200, 200, 404, 404, 401]);
        let own = get(&town, &token);
        assert_eq!(own.body.as_bytes(), pdf(2));
        assert_eq!(own.headers["content-disposition"], "attachment; filename*=UTF-8''%22caf%C3%A9%22%2Epdf");
        assert_eq!(town.reader("b").verdict(&format!("{{ {} {{ name }} }}", by_id("upload", &id))), "FORBIDDEN");
        assert_eq!(town.reader("b").attempt("uploadDelete", json!({ "uploadId": id })), "FORBIDDEN");

        let town = town.on(&time("03-03 09:55"));
        assert_eq!(get(&town, &token).status, 200);
        let town = town.on(&time("03-03 11:00"));
        assert_eq!((get(&town, &token).status, town.library.count("SELECT COUNT(*) FROM upload_content")), (404, 0));
        assert_eq!(town.of_job(&job, "status"), "EXPIRED");
        assert!(town.last_notice("a").starts_with("Your print job has expired"));
    }
}
