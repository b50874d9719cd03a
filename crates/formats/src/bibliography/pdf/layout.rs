//! Writes a page's runs as lines in reading order, with the indents and gaps that show where entries start.

use super::glyphs::Run;

const MIN_INDENT_EMS: f64 = 0.4;
/// A line that starts further from the one above is in another column, or is centered.
const MAX_INDENT_EMS: f64 = 6.0;
/// A line that is further from the one above, in usual distances between lines, follows a gap.
const MIN_GAP_LINES: f64 = 1.2;
/// A running head or foot is at least this far from the columns.
const MIN_MARGIN_EMS: f64 = 2.5;
/// It takes this many rows with two long runs to make two columns.
const MIN_ROWS: usize = 3;

/// Returns the text of a page. An indented line starts with a space, and a gap is an empty line.
pub fn text(mut runs: Vec<Run>) -> String {
    separate_columns(&mut runs);
    let lines = join_level_runs(runs);
    let is_below =
        |above: &Run, line: &Run| line.y > above.y && (line.left - above.left).abs() < MAX_INDENT_EMS * line.em;
    let mut text = String::new();
    for column in lines.chunk_by(is_below) {
        let edge = column.iter().map(|line| line.left).fold(f64::INFINITY, f64::min);
        let mut distances: Vec<f64> = column.windows(2).map(|pair| pair[1].y - pair[0].y).collect();
        distances.sort_by(f64::total_cmp);
        let usual_distance = distances.get(distances.len() / 8).copied().unwrap_or_default();
        let mut last_y = column[0].y;
        for line in column {
            if line.y - last_y > MIN_GAP_LINES * usual_distance {
                text.push('\n');
            }
            if line.left - edge > MIN_INDENT_EMS * line.em {
                text.push(' ');
            }
            text.push_str(&line.text);
            text.push('\n');
            last_y = line.y;
        }
    }
    text
}

fn join_level_runs(runs: Vec<Run>) -> Vec<Run> {
    let mut lines: Vec<Run> = Vec::new();
    for run in runs {
        match lines.last_mut().filter(|line| line.is_level_with(&run) && line.left < run.left) {
            Some(line) => {
                line.text.push(' ');
                line.text.push_str(&run.text);
            }
            None => lines.push(run),
        }
    }
    lines
}

/// Puts the left column before the right, on a page that is drawn row by row across both.
///
/// Most programs draw a page in reading order, which is then kept.
fn separate_columns(runs: &mut [Run]) {
    let page_left = runs.iter().map(|run| run.left).fold(f64::INFINITY, f64::min);
    let page_right = runs.iter().map(|run| run.right).fold(f64::NEG_INFINITY, f64::max);
    let is_long = |run: &Run| (run.right - run.left) * 4.0 > page_right - page_left;
    let starts_row = |index: &usize| {
        let (first, second) = (&runs[*index], &runs[index + 1]);
        is_long(first) && is_long(second) && first.right < second.left && (first.y - second.y).abs() < first.em
    };
    let rows: Vec<usize> = (0..runs.len().saturating_sub(1)).filter(starts_row).collect();
    if rows.len() < MIN_ROWS {
        return;
    }
    let gutter = rows.iter().map(|index| runs[index + 1].left - runs[index + 1].em / 2.0).fold(f64::INFINITY, f64::min);
    let is_in_column = |run: &Run| run.right < gutter || run.left > gutter;
    let are_in_columns = |one: &Run, other: &Run| {
        is_in_column(one) && is_in_column(other) && (one.y - other.y).abs() < MIN_MARGIN_EMS * one.em.max(other.em)
    };

    // A line across both columns, or a gap across both, starts a new band.
    let mut start = 0;
    for band in runs.chunk_by_mut(are_in_columns) {
        let end = start + band.len();
        let row_count = rows.partition_point(|row| *row < end) - rows.partition_point(|row| *row < start);
        if row_count >= MIN_ROWS {
            band.sort_by_key(|run| run.left > gutter);
        }
        start = end;
    }
}
