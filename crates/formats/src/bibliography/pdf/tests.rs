use pdf_extract::{Dictionary, Object, Stream, dictionary};

use super::*;

/// Writes a PDF whose pages have some content, with Helvetica as the font `F`.
fn pdf(contents: &[String]) -> Vec<u8> {
    let mut document = Document::with_version("1.4");
    let parent = document.new_object_id();
    let font = dictionary! { "Subtype" => "Type1", "BaseFont" => "Helvetica", "Encoding" => "WinAnsiEncoding" };
    let mut kids: Vec<Object> = Vec::new();
    for content in contents {
        let stream = document.add_object(Stream::new(Dictionary::new(), content.clone().into_bytes()));
        kids.push(
            document.add_object(dictionary! { "Type" => "Page", "Parent" => parent, "Contents" => stream }).into(),
        );
    }
    let pages = dictionary! {
        "Type" => "Pages",
        "Kids" => kids,
        "MediaBox" => [0, 0, 612, 792].map(Object::from).to_vec(),
        "Resources" => dictionary! { "Font" => dictionary! { "F" => font } },
    };
    document.objects.insert(parent, pages.into());
    let catalog = document.add_object(dictionary! { "Type" => "Catalog", "Pages" => parent });
    document.trailer.set("Root", catalog);
    let mut file = Vec::new();
    document.save_to(&mut file).unwrap();
    file
}

/// Draws each line of a column. One that starts with a space is indented.
fn column(left: usize, lines: &[&str]) -> Vec<String> {
    let draw = |(row, line): (usize, &&str)| {
        let x = if line.starts_with(' ') { left + 12 } else { left };
        format!("BT /F 10 Tf {x} {} Td ({}) Tj ET\n", 700 - 12 * row, line.trim())
    };
    lines.iter().enumerate().map(draw).collect()
}

const LEFT: [&str; 4] = [
    "Blanc, L. (1990). Dunes of the northern coast.",
    "Marsh, L. (1991). River birds and all their nests.",
    " Okoro, A. (2001). A review of it is bound in.",
    "Noir, E. (1992). Lighthouses and their many keep-",
];
const RIGHT: [&str; 4] = [
    " ers on the islands of the western sea. Acme.",
    "Vale, I. (1993). Buoys, and how they are cast",
    " and moored in tidal waters everywhere. Acme.",
    "Zeller, E. (1994). Ports of the old world. Acme.",
];

#[test]
fn two_columns_are_split_by_their_indents_in_whichever_order_they_are_drawn() {
    let (left, right) = (column(50, &LEFT), column(320, &RIGHT));
    let by_rows: String = left.iter().zip(&right).map(|(one, other)| format!("{one}{other}")).collect();
    let stamp = "BT /F 10 Tf 0 1 -1 0 20 300 Tm (Downloaded in 2020) Tj ET\n";
    for page in [left.concat() + stamp + &right.concat(), by_rows] {
        let entries = references(&pdf(&[page])).unwrap().entries;
        assert_eq!(entries.len(), 5, "{entries:?}");
        assert_eq!(entries[1], [LEFT[1], LEFT[2]].concat());
        assert!(entries[2].ends_with("many keepers on the islands of the western sea. Acme."), "{entries:?}");
    }
}

#[test]
fn a_page_that_cannot_be_read_costs_only_itself_and_is_named() {
    let without_font = "BT (Figure 1) Tj ET".to_owned();
    let found = references(&pdf(&[without_font.clone(), column(50, &RIGHT[1..]).concat()])).unwrap();
    assert_eq!(found.entries.len(), 2);
    assert_eq!(found.unread_pages, [1]);
    assert_eq!(references(&pdf(&[without_font])).unwrap_err(), DAMAGED);
}

#[test]
fn an_accent_that_is_drawn_over_a_letter_joins_it() {
    let page = r"BT /F 10 Tf 50 700 Td [(M) -110 (\250) 445 (uller, L. \(1990\).) -280 (Tides.)] TJ ET".to_owned();
    assert_eq!(references(&pdf(&[page])).unwrap().entries, ["Müller, L. (1990). Tides."]);
}
