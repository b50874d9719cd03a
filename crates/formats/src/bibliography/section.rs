//! Finds the lists of references among the pages of a whole document.

use rustc_hash::FxHashMap;
use stemma_model::text::fold;

use super::{lines, shapes, split};

/// How the headings that may follow a list begin, folded and without spaces.
#[rustfmt::skip]
const LATER_HEADINGS: &[&str] = &[
    "abouttheauthor", "acknowledg", "anhang", "annex", "appendi", "authorbiograph", "chapter", "curriculumvitae",
    "danksagung", "figurecaptions", "figurelegends", "glossary", "index", "supplementary", "supportinginformation",
];
/// How many lines at the top and at the bottom of a page may be a running head or foot.
const MARGIN_LINES: usize = 2;
/// A list has ended when this many lines in a row have no date.
const MAX_UNDATED_LINES: usize = 15;
/// How many lines of the last entry may follow its date.
const MAX_LINES_AFTER_DATE: usize = 3;
const MAX_USUAL_ENTRY_BYTES: usize = 600;

/// Returns the entries under each heading such as `References`, or of a document that is nothing but a list.
pub fn entries(pages: &[String]) -> Vec<String> {
    let text = without_running_heads(pages);
    let mut entries = Vec::new();
    let mut rest = &text[..];
    // In a table of contents, a page number follows the heading.
    while let Some(start) = rest.iter().position(|line| lines::is_heading(line) && !line.ends_with(char::is_numeric)) {
        rest = &rest[start + 1..];
        let length = list_length(rest);
        let found = as_list(&rest[..length]);
        // Prose under a heading such as `Literature` may run on into the real list.
        let next_heading = rest[..length].iter().position(|line| lines::is_heading(line));
        rest = &rest[next_heading.filter(|_| found.is_empty()).unwrap_or(length)..];
        entries.extend(found);
    }
    if entries.is_empty() { as_list(&text) } else { entries }
}

/// Returns the lines of all the pages, without those that recur in the margins.
fn without_running_heads(pages: &[String]) -> Vec<&str> {
    let letters = |line: &str| fold(line).replace(|it: char| !it.is_alphabetic(), "");
    let pages: Vec<Vec<&str>> = pages.iter().map(|page| page.lines().map(str::trim_end).collect()).collect();
    let margins: Vec<Vec<usize>> = pages.iter().map(|page| margin_lines(page)).collect();
    let mut counts: FxHashMap<String, usize> = FxHashMap::default();
    for (page, margin) in pages.iter().zip(&margins) {
        for index in margin {
            *counts.entry(letters(page[*index])).or_default() += 1;
        }
    }
    let is_running_head = |line: &str| {
        let letters = letters(line);
        // Two entries may well end alike, as in `Acme Press.`
        let min_count = if line.ends_with('.') { 3 } else { 2 };
        !letters.is_empty() && !lines::is_heading(line) && counts.get(&letters).is_some_and(|count| *count >= min_count)
    };
    let mut text = Vec::new();
    for (page, margin) in pages.iter().zip(&margins) {
        let kept = page.iter().enumerate().filter(|(index, line)| !margin.contains(index) || !is_running_head(line));
        // The gap around a running head or a page's number is none between entries.
        let is_blank = |line: &&str| line.is_empty() || lines::is_page_number(line.trim_start());
        let kept: Vec<&str> = kept.map(|(_, line)| *line).collect();
        let start = kept.iter().position(|line| !line.is_empty()).unwrap_or(kept.len());
        let end = kept.iter().rposition(|line| !is_blank(line)).map_or(start, |last| last + 1);
        text.extend(&kept[start..end]);
    }
    text
}

fn margin_lines(page: &[&str]) -> Vec<usize> {
    let mut filled: Vec<usize> = (0..page.len()).filter(|index| !page[*index].is_empty()).collect();
    if filled.len() > 2 * MARGIN_LINES {
        filled.drain(MARGIN_LINES..filled.len() - MARGIN_LINES);
    }
    filled
}

/// Returns how many lines the list has that starts with the first.
fn list_length(text: &[&str]) -> usize {
    let mut undated = 0;
    // Where the list ends, if no further date comes.
    let mut end = 0;
    for (index, line) in text.iter().enumerate().filter(|(_, line)| !line.is_empty()) {
        if is_later_heading(line) {
            return index;
        }
        undated = if shapes::find_date(line).is_some() { 0 } else { undated + 1 };
        let goes_on = end > 0 && undated <= MAX_LINES_AFTER_DATE && end == index && !text[index - 1].ends_with('.');
        if undated == 0 || goes_on {
            end = index + 1;
        } else if undated > MAX_UNDATED_LINES {
            return end;
        }
    }
    text.len()
}

fn is_later_heading(line: &str) -> bool {
    let may_be_entry = line.contains(',') || line.ends_with('.') || shapes::find_date(line).is_some();
    let letters = lines::heading_letters(line).filter(|_| !may_be_entry).unwrap_or_default();
    // A longer line may be part of a title, unless a letter or number follows the first word, as in `Appendix A`.
    let is_short = shapes::words(line).count() <= 3 || shapes::words(line).nth(1).is_some_and(|word| word.len() == 1);
    is_short && LATER_HEADINGS.iter().any(|heading| letters.starts_with(heading))
}

/// Splits lines into entries. Returns none if they read as prose.
fn as_list(text: &[&str]) -> Vec<String> {
    let is_entry = |entry: &&String| entry.len() <= MAX_USUAL_ENTRY_BYTES && shapes::find_date(entry).is_some();
    let count = |entries: &[String]| entries.iter().filter(is_entry).count();
    let by_indents = split::entries(&text.join("\n"));
    let by_text = split::entries(&Vec::from_iter(text.iter().map(|line| line.trim_start())).join("\n"));
    // An indent may be no hanging one, but that of a whole page beside a note in its margin.
    let entries = if count(&by_indents) * 4 >= count(&by_text) * 3 { by_indents } else { by_text };
    if count(&entries) * 3 >= entries.len() * 2 { entries } else { Vec::new() }
}
