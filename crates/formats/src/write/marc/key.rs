//! Writes a heading as `bflc:marcKey`, from which the Library of Congress's converter makes its MARC field.

use super::builder::FieldBuilder;
use super::headings::{bare_field, subject, with_subdivisions};
use stemma_model::entity::Named;
use stemma_model::heading::{Heading, HeadingKind, SubjectKind};

/// Returns the field that an authority record would have for a heading, such as `1001 $aOkoro, Ada,$d1901-1980`.
///
/// `agent` is the one that the heading names. It shows where the name before a title ends.
pub fn marc_key(heading: &Heading, agent: Option<&Named>) -> String {
    let builder = match heading.kind {
        HeadingKind::Series => FieldBuilder::new(630, b"  ").with('a', [&heading.label]),
        HeadingKind::Subject(SubjectKind::Work) => {
            let mut names = agent.into_iter().flat_map(Named::forms);
            names.find_map(|name| name_and_title(name, heading)).unwrap_or_else(|| subject(heading))
        }
        _ => subject(heading),
    };
    let tag = 100 + builder.tag % 100;
    let field = builder.into_field();
    let indicators = if tag == 130 { " 0".into() } else { format!("{} ", char::from(field.ind1())) };
    let words = field.subfields.iter().filter(|subfield| subfield.code.is_ascii_lowercase());
    let words: String = words.map(|it| format!("${}{}", it.code, it.value.replace('$', "{dollar}"))).collect();
    format!("{tag}{indicators}{words}")
}

/// Makes the field of a heading that is a name and then a title, if it starts with this name.
fn name_and_title(name: &Heading, heading: &Heading) -> Option<FieldBuilder> {
    let rest = heading.label.strip_prefix(&name.label)?;
    let (mark, title) = match rest.strip_prefix(". ") {
        Some(title) => (".", title),
        None if name.label.ends_with(['.', '-']) => ("", rest.strip_prefix(' ')?),
        None => return None,
    };
    Some(with_subdivisions(bare_field(name).with_mark(mark, 't', [title]), heading))
}
