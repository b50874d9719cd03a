//! Draws one label as SVG, in millimetres from its top left corner.

use barcoders::sym::codabar::Codabar;
use barcoders::sym::code39::Code39;
use quick_xml::escape::escape;

use super::{Grid, Symbology};

const PADDING: f64 = 1.5;
/// The blank space that a scanner needs on each side of the bars, in widths of a narrow bar.
const QUIET_ZONE: f64 = 10.0;
/// The widths of a narrow bar that office printers print and desk scanners read.
const MIN_BAR_WIDTH: f64 = 0.19;
const MAX_BAR_WIDTH: f64 = 0.4;
/// A generous width for a character, as a part of the font's size.
const CHARACTER_WIDTH: f64 = 0.62;

/// Draws lines of text above a barcode and its number. The error completes a sentence about the code.
pub fn barcode(code: &str, headings: &[&str], symbology: Symbology, grid: Grid) -> Result<String, &'static str> {
    let modules = encode(code, symbology)?;
    let bar_width = (grid.width / (modules.len() as f64 + 2.0 * QUIET_ZONE)).min(MAX_BAR_WIDTH);
    if bar_width < MIN_BAR_WIDTH {
        return Err("is too long for a label of this width");
    }
    let size = (grid.height / 10.0).min(4.0);
    let mut svg = String::new();
    let mut top = PADDING;
    for heading in headings {
        top += size * 1.25;
        svg.push_str(&line(heading, top, size, grid));
    }
    top += size * 0.5;
    let baseline = grid.height - PADDING - size * 0.3;
    let height = baseline - size * 1.1 - top;

    let mut left = (grid.width - modules.len() as f64 * bar_width) / 2.0;
    svg.push_str("<path d=\"");
    for run in modules.chunk_by(|one, next| one == next) {
        let width = run.len() as f64 * bar_width;
        if run[0] == 1 {
            svg.push_str(&format!("M{left:.3} {top:.2}h{width:.3}v{height:.2}h-{width:.3}z"));
        }
        left += width;
    }
    svg.push_str("\"/>");
    svg.push_str(&line(code, baseline, size, grid));
    Ok(svg)
}

/// Draws lines as large as fit.
pub fn spine(lines: &[&str], grid: Grid) -> String {
    let longest = lines.iter().map(|text| text.chars().count()).max().unwrap_or(1) as f64;
    let by_width = (grid.width - 2.0 * PADDING) / ((longest + 1.0) * CHARACTER_WIDTH);
    let by_height = (grid.height - 2.0 * PADDING) / (lines.len() as f64 * 1.15);
    let size = by_width.min(by_height).min(5.0);
    let baseline = |index: usize| PADDING + size * (0.9 + 1.15 * index as f64);
    lines.iter().enumerate().map(|(index, text)| line(text, baseline(index), size, grid)).collect()
}

/// Returns 1 for each narrow width of a bar, and 0 for each of a space. No check character is added.
fn encode(code: &str, symbology: Symbology) -> Result<Vec<u8>, &'static str> {
    // Barcodes are looked up in any case, and neither symbology has small letters.
    let code = code.to_ascii_uppercase();
    match symbology {
        Symbology::Code39 => {
            Code39::new(code).map(|it| it.encode()).map_err(|_| "has a character that Code 39 cannot show")
        }
        Symbology::Codabar => {
            // barcoders 2.0 swaps the patterns of B and C, and has a wrong one for the plus sign.
            let framed = Some(format!("A{code}A")).filter(|_| !code.contains(['A', 'B', 'C', 'D', '+']));
            let encoded = framed.and_then(|text| Codabar::new(text).ok()).map(|it| it.encode());
            encoded.ok_or("has a character that Codabar cannot show")
        }
    }
}

/// Draws a centred line, which is shortened if it does not fit.
fn line(text: &str, baseline: f64, size: f64, grid: Grid) -> String {
    let room = ((grid.width - 2.0 * PADDING) / (size * CHARACTER_WIDTH)) as usize;
    let mut shown: String = text.chars().filter(|letter| !letter.is_control()).take(room).collect();
    if text.chars().count() > room {
        shown.pop();
        shown.push('…');
    }
    let middle = grid.width / 2.0;
    format!("<text x=\"{middle:.2}\" y=\"{baseline:.2}\" font-size=\"{size:.2}\">{}</text>", escape(shown.as_str()))
}
