//! Sheets of spine labels, barcode labels and patrons' cards, as pages of SVG.

mod drawing;
mod layout;

use stemma_db::Reader;
use stemma_model::refusal::Code;

use crate::policy::Policy;
use crate::selection::{CopyFilter, PatronFilter, Selection};
use crate::tables::{Item, Patron, load_map};
use crate::{Result, refuse};

pub use layout::{Grid, Paper};

const MAX_LABELS: usize = 1_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Symbology {
    Code39,
    Codabar,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum LabelKind {
    Barcode,
    Spine,
    Card,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CopyLabel {
    Barcode,
    Spine,
}

#[derive(Clone, Copy)]
pub struct SheetOptions {
    pub symbology: Symbology,
    pub paper: Paper,
    /// By default it is a common one for the paper and the kind of label.
    pub grid: Option<Grid>,
    /// How many labels of the first sheet have already been used.
    pub skip: usize,
}

pub struct Sheets {
    pub pages: Vec<String>,
    pub count: usize,
    /// A sentence for each label that was left out.
    pub problems: Vec<String>,
}

pub async fn copy_labels(
    db: &dyn Reader,
    selection: &Selection<CopyFilter>,
    label: CopyLabel,
    options: SheetOptions,
) -> Result<Sheets> {
    let grid = options.checked_grid(if label == CopyLabel::Spine { LabelKind::Spine } else { LabelKind::Barcode })?;
    let chosen = selection.choose(db, MAX_LABELS).await?;
    let items = load_map::<Item>(db, chosen.ids.clone()).await?;
    let library = Policy::load(db).await?.name;
    let mut labels: Vec<Result<String, String>> = chosen.unknown.iter().map(|code| not_found(code)).collect();
    for item in chosen.ids.iter().filter_map(|id| items.get(id)) {
        labels.push(match (label, item.barcode.as_deref(), item.call_number.as_deref()) {
            (_, None, _) => Err(format!("{} is digital.", item.called())),
            (CopyLabel::Spine, Some(code), None) => Err(format!("{code} has no call number.")),
            (CopyLabel::Spine, _, Some(call_number)) => {
                let mut lines: Vec<&str> = call_number.split_whitespace().collect();
                lines.extend(item.volume.as_deref());
                Ok(drawing::spine(&lines, grid))
            }
            (CopyLabel::Barcode, Some(code), _) => {
                drawing::barcode(code, &[library.as_str(), item.title()], options.symbology, grid)
                    .map_err(|cause| format!("{code} {cause}."))
            }
        });
    }
    Ok(options.lay_out(labels, grid))
}

pub async fn patron_cards(
    db: &dyn Reader,
    selection: &Selection<PatronFilter>,
    options: SheetOptions,
) -> Result<Sheets> {
    let grid = options.checked_grid(LabelKind::Card)?;
    let chosen = selection.choose(db, MAX_LABELS).await?;
    let patrons = load_map::<Patron>(db, chosen.ids.clone()).await?;
    let library = Policy::load(db).await?.name;
    let mut labels: Vec<Result<String, String>> = chosen.unknown.iter().map(|code| not_found(code)).collect();
    for patron in chosen.ids.iter().filter_map(|id| patrons.get(id)) {
        let code = patron.card_number.as_str();
        let expiry = patron.expiry_date.map(|day| format!("Valid until {day}")).unwrap_or_default();
        let headings = [library.as_str(), "", patron.name.as_str(), expiry.as_str(), ""];
        let card = drawing::barcode(code, &headings, options.symbology, grid);
        labels.push(card.map_err(|cause| format!("{code} {cause}.")));
    }
    Ok(options.lay_out(labels, grid))
}

fn not_found(code: &str) -> Result<String, String> {
    Err(format!("{code} was not found."))
}

impl SheetOptions {
    fn checked_grid(self, kind: LabelKind) -> Result<Grid> {
        let grid = self.grid.unwrap_or(Grid::usual(kind, self.paper));
        grid.check(self.paper)?;
        if self.skip >= grid.per_page() {
            return refuse(Code::Invalid, "skip", format!("A sheet has only {} labels.", grid.per_page()));
        }
        Ok(grid)
    }

    fn lay_out(self, labels: Vec<Result<String, String>>, grid: Grid) -> Sheets {
        let mut places = vec![String::new(); self.skip];
        let mut problems = Vec::new();
        for label in labels {
            match label {
                Ok(svg) => places.push(svg),
                Err(problem) => problems.push(problem),
            }
        }
        let count = places.len() - self.skip;
        let pages = places.chunks(grid.per_page()).filter(|_| count > 0).map(|page| self.page(page, grid)).collect();
        Sheets { pages, count, problems }
    }

    fn page(self, labels: &[String], grid: Grid) -> String {
        let (width, height) = self.paper.size();
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}mm\" height=\"{height}mm\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"sans-serif\" text-anchor=\"middle\">\
             <rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>"
        );
        for (index, label) in labels.iter().enumerate() {
            let (x, y) = grid.corner(self.paper, index);
            // A nested `svg` clips whatever would run into the next label.
            let size = format!("width=\"{}\" height=\"{}\"", grid.width, grid.height);
            svg.push_str(&format!("<svg x=\"{x:.2}\" y=\"{y:.2}\" {size}>{label}</svg>"));
        }
        svg + "</svg>"
    }
}
