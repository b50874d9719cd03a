//! Reads the work and the hub that a Stemma export gives an edition, in resource identifier fields (758).

use super::view::RecordView;
use crate::marc::record::Field;
use stemma_model::description::{Description, Placement};
use stemma_model::title::{Title, TitleKind};

/// The `$2` of such a field.
pub const SOURCE_CODE: &str = "stemma";
/// The `$4` of the field for the work.
pub const WORK_RELATION: &str = "http://id.loc.gov/ontologies/bibframe/instanceOf";
/// The `$4` of the field for the hub.
pub const HUB_RELATION: &str = "http://id.loc.gov/ontologies/bibframe/expressionOf";

pub fn is_stated_in(field: &Field) -> bool {
    field.tag.as_str() == "758" && field.first('2') == Some(SOURCE_CODE)
}

pub(super) fn map(record: &RecordView, description: &mut Description) {
    let stated = |relation: &str, kind| {
        let field = record.tagged(758).find(|field| is_stated_in(field) && field.first('4') == Some(relation))?;
        let title = field.first('a').map(|main| Title { kind, main: main.trim().to_owned(), ..Title::default() });
        Some((field.first('1')?.trim().to_owned(), title))
    };
    let Some((work, work_title)) = stated(WORK_RELATION, TitleKind::Proper) else { return };
    let (hub, hub_title) = stated(HUB_RELATION, TitleKind::Uniform).unzip();
    description.placement = Some(Box::new(Placement {
        settled_by: work.rfind(['/', '#']).map(|end| work[..=end].to_owned()),
        work,
        hub,
        work_title,
        hub_title: hub_title.flatten(),
        has_no_edition: false,
    }));
}
