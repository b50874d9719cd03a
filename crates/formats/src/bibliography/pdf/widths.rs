//! Rewrites the widths of composite fonts in the one form that `pdf-extract` reads rightly.
//!
//! It misreads `first last width`, which browsers and word processors write for digits. Without their widths, a year
//! would be read as `1 9 9 0`.

use pdf_extract::{Document, Object, ObjectId};

const WIDTHS_KEY: &[u8] = b"W";

pub fn expand_ranges(document: &mut Document) {
    let mut referenced = Vec::new();
    for object in document.objects.values_mut() {
        visit(object, &mut referenced);
    }
    for id in referenced {
        if let Some(Object::Array(widths)) = document.objects.get_mut(&id) {
            expand(widths);
        }
    }
}

/// Rewrites the widths within an object, and notes those that are objects of their own.
fn visit(object: &mut Object, referenced: &mut Vec<ObjectId>) {
    match object {
        Object::Dictionary(font) if font.has(b"CIDSystemInfo") => match font.get_mut(WIDTHS_KEY) {
            Ok(Object::Array(widths)) => expand(widths),
            Ok(Object::Reference(id)) => referenced.push(*id),
            _ => {}
        },
        Object::Dictionary(dictionary) => {
            for (_, value) in dictionary.iter_mut() {
                visit(value, referenced);
            }
        }
        Object::Array(items) => {
            for item in items {
                visit(item, referenced);
            }
        }
        _ => {}
    }
}

/// Replaces each `first last width` with `first [width width ...]`.
fn expand(widths: &mut Vec<Object>) {
    let mut items = std::mem::take(widths).into_iter();
    while let (Some(first), Some(mut second)) = (items.next(), items.next()) {
        if let (Object::Integer(first), Object::Integer(last)) = (&first, &second) {
            let Some(width) = items.next() else { break };
            let count = u16::try_from(last.saturating_sub(*first)).map_or(0, |span| usize::from(span) + 1);
            second = Object::Array(vec![width; count]);
        }
        widths.extend([first, second]);
    }
}

#[cfg(test)]
mod tests {
    use pdf_extract::dictionary;

    use super::*;

    #[test]
    fn a_range_of_one_width_becomes_a_list() {
        let list = |widths: &[i64]| Object::Array(widths.iter().copied().map(Object::from).collect());
        let mut document = Document::new();
        let widths = document.add_object(vec![3.into(), list(&[250]), 19.into(), 21.into(), 500.into()]);
        let font = dictionary! { "CIDSystemInfo" => dictionary! {}, "W" => widths };
        document.add_object(dictionary! { "DescendantFonts" => vec![font.into()] });
        expand_ranges(&mut document);
        assert_eq!(document.objects[&widths], Object::Array(vec![3.into(), list(&[250]), 19.into(), list(&[500; 3])]));
    }
}
