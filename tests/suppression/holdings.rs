//! Copies in which a hidden and a public edition are bound together.

use super::*;

fn bound(number: &str, author: &str, title: &str, barcode: &str) -> Marc {
    book(number, author, title).with(&format!("852 ##$bNORTH$p{barcode}"))
}

on_both_databases! {
    fn a_bound_copy_tells_nothing_of_a_hidden_title_in_it(library) {
        let town = Town::open(library);
        town.library.load(&[
            bound("b1", "Vale, Iris", "Ferns", "first"),
            bound("b2", "Thoreau, Henry David", "Walden", "first").year(1854).with(HIDDEN),
            bound("b3", "Hale, Owen", "Masts", "first"),
            bound("b4", "Zebub, Bea", "Zebras", "second").with(HIDDEN),
            bound("b5", "Hale, Owen", "Oars", "second"),
        ]);
        eventually(|| town.read(r#"search(query: "oars")"#, "totalCount") == "1");
        let stranger = town.server.stranger();
        let bound_with = r#"{ item(barcode: "first") { boundWith { title } } }"#;
        assert_eq!(town.clerk().read(bound_with, "item.boundWith.title"), ["Walden", "Masts"]);
        assert_eq!(stranger.read(bound_with, "item.boundWith.title"), ["Masts"]);

        let barcodes = |user: &User, words: &str| {
            let query = format!(r#"{{ search(query: "{words}") {{ nodes {{ work {{ items {{ nodes {{ barcode }} }} }} }} }} }}"#);
            user.read(&query, "search.nodes.work.items.nodes.barcode").concat()
        };
        let searches = ["masts", "walden", "oars"];
        assert_eq!(searches.map(|words| barcodes(&town.clerk(), words)), ["first", "first", "second"]);
        assert_eq!(searches.map(|words| barcodes(&stranger, words)), ["first", "", ""]);

        let available = |user: &User, words: &str| {
            let query = format!(r#"{{ search(query: "{words}") {{ nodes {{ work {{ availability {{ available }} }} }} }} }}"#);
            user.read(&query, "search.nodes.work.availability.available").concat()
        };
        assert_eq!(searches.map(|words| available(&town.clerk(), words)), ["1", "1", "1"]);
        assert_eq!(searches.map(|words| available(&stranger, words)), ["1", "0", "0"]);

        let daia = |number| town.server.get(&format!("/daia?format=json&id={}", edition_of(&town, number))).body;
        assert!(daia("b3").contains(r#""part":"broader""#), "{}", daia("b3"));
        assert!(daia("b5").contains(r#""item":[]"#), "{}", daia("b5"));
        let export = town.library.run(&["export", "--public", "--format", "marcxml"]).out;
        assert_eq!([">first<", ">second<"].map(|barcode| export.matches(barcode).count()), [2, 0]);
        town.close();
    }
}
