//! Writes a heading as `bflc:marcKey`, from which the Library of Congress's converter makes its MARC field.

use super::builder::FieldBuilder;
use super::headings::subject;
use stemma_model::heading::{Heading, HeadingKind};

/// Returns the field that an authority record would have for a heading, such as `1001 $aOkoro, Ada,$d1901-1980`.
pub fn marc_key(heading: &Heading) -> String {
    let builder = match heading.kind {
        HeadingKind::Series => FieldBuilder::new(630, b"  ").with('a', [&heading.label]),
        _ => subject(heading),
    };
    let tag = 100 + builder.tag % 100;
    let field = builder.into_field();
    let indicators = if tag == 130 { " 0".into() } else { format!("{} ", char::from(field.ind1())) };
    let words = field.subfields.iter().filter(|subfield| subfield.code.is_ascii_lowercase());
    let words: String = words.map(|it| format!("${}{}", it.code, it.value.replace('$', "{dollar}"))).collect();
    format!("{tag}{indicators}{words}")
}
