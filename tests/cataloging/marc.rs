//! Tests editing a source record as MARC.

use super::*;

#[test]
fn a_marc_edit_is_found_exported_kept_by_imports_and_undone() {
    let record = |extent: &str| book("a", AUTHOR, "Tdies").with(&format!("300 ##$a{extent}")).with("910 ##$aLocal");
    let cataloger = Cataloger::sign_in(Library::new(), &[record("9 pages")]);
    let edition = cataloger.edition("a");
    let read = |field: &str| {
        let query = format!(r#"{{ marcRecords(entityId: "{edition}") {{ {field} }} }}"#);
        cataloger.user().read(&query, &format!("marcRecords.{field}")).remove(0)
    };
    let (text, version) = (read("text"), read("version"));
    let input = |text: String| json!({ "id": edition, "version": version, "text": text });

    let refusal = cataloger.refusal("marcRecordUpdate", input(text.replace("$aLocal", "Local")));
    assert!(refusal.starts_with("INVALID") && refusal.contains("Line 7: Field 910 has no subfield"), "{refusal}");
    let edit = cataloger.change("marcRecordUpdate", input(text.replace("Tdies", "Tides").replace("Local", "Ours")));
    assert!(cataloger.refusal("marcRecordUpdate", input(text.replace("Tdies", "Waves"))).starts_with("CONFLICT"));
    assert_eq!(cataloger.user().read(r#"{ search(query: "tides") { totalCount } }"#, "search.totalCount"), ["1"]);

    let cataloger = cataloger.after_import(&Marc::file(&[record("12 pages")]));
    let exported = cataloger.library.run(&["export", "--format", "marcxml"]).out;
    assert!([">Tides<", ">Ours<", ">12 pages<"].iter().all(|it| exported.contains(it)), "{exported}");
    cataloger.undo(&edit);
    assert_eq!([cataloger.read(&edition, "title"), cataloger.read(&edition, "extent")], [["Tdies"], ["12 pages"]]);
    cataloger.stop_and_check();
}
