//! Decides which lines start an entry, in a list that has neither labels nor hanging indents.
//!
//! Each sign for or against a start has a weight, and a line starts an entry if the sum is positive. The weights are
//! tenths of log odds, from a logistic regression on real bibliographies. Those of gaps are set by hand.

use stemma_model::text::fold;

use super::lines::{self, Line};
use super::shapes::{self, Opening};

/// How much of the text from a line's start, and of the entry before it, is read.
const MAX_BYTES_READ: usize = 400;

/// What is known of a line without knowing where entries start.
struct Shape {
    opening: Opening,
    /// The marks on both sides of the date, if only names come before it. The names may run over several lines.
    date_marks: Option<(Option<char>, Option<char>)>,
    /// Whether the line's names are those of editors and have no date, as the editors of a collection do.
    names_editors: bool,
    has_date: bool,
    width: usize,
    filing_key: String,
}

impl Shape {
    fn of(lines: &[Line<'_>]) -> Self {
        let line = head(lines[0].text);
        let text = Vec::from_iter(lines.iter().take(3).map(|line| head(line.text))).join(" ");
        let date = shapes::find_date(&text);
        let names = &text[..date.map_or(text.len(), |(start, _)| start)];
        let is_sentence_end = |word: &str| word.len() > 5 && word.ends_with('.') && !word.contains(['-', '(', '/']);
        let are_names = names.contains(char::is_alphabetic)
            && shapes::words(names).all(shapes::is_name_word)
            && !names.contains([':', '"', '“', '„'])
            && !names.trim_end_matches(['(', ' ']).split(' ').rev().skip(1).any(is_sentence_end);
        let date_marks = date.filter(|_| are_names).map(|(_, end)| {
            let after = text[end..].trim_start_matches(char::is_lowercase).trim_start_matches(')');
            (names.trim_end().chars().next_back().filter(|it| *it == '('), after.chars().next())
        });
        let undated = &line[..names.len().min(line.len())];
        Self {
            opening: Opening::of(line),
            date_marks,
            names_editors: date_marks.is_none() && shapes::words(undated).any(shapes::is_editor_word),
            has_date: shapes::find_date(lines[0].text).is_some(),
            width: line.chars().count(),
            filing_key: fold(shapes::from_surname(line)).chars().take(3).collect(),
        }
    }
}

/// The habits of one list, learned from the lines that most likely start its entries.
struct Style {
    opening: Opening,
    /// The usual marks around the date, if the list puts dates right after names.
    date_marks: Option<(Option<char>, Option<char>)>,
    ends_with_stop: bool,
    /// Whether nearly every line has a date, as when no entry is wrapped.
    has_whole_lines: bool,
    /// Whether blank lines stand between entries, and not between all lines as in double spacing.
    has_gaps_between_entries: bool,
    /// The width of a full line.
    width: usize,
    /// The likely starts that are in alphabetical order. It is empty if the list is not in that order.
    ordered: Vec<usize>,
}

impl Style {
    fn of(lines: &[Line<'_>], shapes: &[Shape]) -> Self {
        let is_likely = |index: &usize| {
            let shape = &shapes[*index];
            *index == 0 || shape.opening.is_name() && !shape.names_editors && may_end(lines[index - 1].text)
        };
        let likely: Vec<usize> = (0..lines.len()).filter(is_likely).collect();
        let date_marks: Vec<_> = likely.iter().filter_map(|index| shapes[*index].date_marks).collect();
        let stops = likely[1..].iter().filter(|index| lines[**index - 1].text.ends_with('.')).count();
        let mut widths: Vec<usize> = shapes.iter().map(|shape| shape.width).collect();
        widths.sort_unstable();
        let dated = shapes.iter().filter(|shape| shape.has_date).count();
        let before_gaps: Vec<&str> = lines.windows(2).filter(|it| it[1].follows_gap).map(|it| it[0].text).collect();
        let ended = before_gaps.iter().filter(|line| may_end(line)).count();
        let ordered = longest_ordered_run(&likely, shapes);
        let is_alphabetical = ordered.len() >= 3 && ordered.len() * 5 >= likely.len() * 3;
        Self {
            opening: commonest(likely.iter().map(|index| shapes[*index].opening)).unwrap_or(Opening::Other),
            date_marks: commonest(date_marks.iter().copied()).filter(|_| date_marks.len() * 2 > likely.len()),
            ends_with_stop: stops * 4 >= (likely.len() - 1) * 3,
            has_whole_lines: dated * 8 >= lines.len() * 7,
            has_gaps_between_entries: ended * 4 >= before_gaps.len() * 3 || before_gaps.len() * 4 < lines.len() * 3,
            width: widths[widths.len() * 4 / 5],
            ordered: if is_alphabetical { ordered } else { Vec::new() },
        }
    }

    /// Returns whether a line files between the likely starts around it, or `None` if the list has no order.
    fn is_in_order(&self, index: usize, shapes: &[Shape]) -> Option<bool> {
        self.ordered.first()?;
        let before = self.ordered[..self.ordered.partition_point(|it| *it < index)].last();
        let after = self.ordered.get(self.ordered.partition_point(|it| *it <= index));
        let key = &shapes[index].filing_key;
        Some(
            before.is_none_or(|it| shapes[*it].filing_key <= *key)
                && after.is_none_or(|it| *key <= shapes[*it].filing_key),
        )
    }
}

/// Returns for each line whether it starts an entry. There must be at least one line.
pub fn find(lines: &[Line<'_>]) -> Vec<bool> {
    let shapes: Vec<Shape> = (0..lines.len()).map(|index| Shape::of(&lines[index..])).collect();
    let style = Style::of(lines, &shapes);
    let mut starts = vec![true];
    let mut entry = head(lines[0].text).to_owned();
    for index in 1..lines.len() {
        let signs = signs(index, lines, &shapes, &style, &entry);
        let is_start = signs.iter().filter(|(_, holds)| *holds).map(|(weight, _)| weight).sum::<i32>() > 0;
        if is_start {
            entry.clear();
        }
        if entry.len() < MAX_BYTES_READ {
            lines::append(&mut entry, head(lines[index].text));
        }
        starts.push(is_start);
    }
    starts
}

/// Returns the weight of each sign, and whether it holds for a line. `entry` is the beginning of the entry before it.
fn signs(index: usize, lines: &[Line<'_>], shapes: &[Shape], style: &Style, entry: &str) -> Vec<(i32, bool)> {
    let (shape, line, previous) = (&shapes[index], lines[index].text, lines[index - 1].text);
    let first_word = line.split(' ').next().unwrap_or_default();
    let last_word = lines::last_word(previous);
    let percent_filled = shapes[index - 1].width * 100 / style.width;
    let is_in_order = style
        .is_in_order(index, shapes)
        .filter(|_| line.starts_with(char::is_alphabetic) && shape.opening != Opening::SameAuthor);
    let is_author_date = style.date_marks.is_some();
    let date = shapes::find_date(entry);
    let words_after_date = date.map(|(_, end)| shapes::words(&entry[end..]).filter(|word| word.len() > 1).count());
    let is_open = |opening: char, closing: char| entry.rfind(opening) > entry.rfind(closing);
    let next_is_lower_case = shapes.get(index + 1).is_some_and(|next| next.opening == Opening::LowerCase);
    let follows_gap = lines[index].follows_gap && style.has_gaps_between_entries && shape.opening != Opening::LowerCase;
    vec![
        // Most lines start no entry.
        (-10, true),
        (60, style.has_whole_lines && shape.has_date && shapes[index - 1].has_date),
        // How the line begins.
        (5, shape.opening == Opening::SurnameCommaInitial),
        (4, shape.opening == Opening::SurnameCommaForename),
        (3, shape.opening == Opening::SurnameInitials),
        (6, shape.opening == Opening::SameAuthor),
        (-6, shape.opening == Opening::LowerCase),
        (18, shape.opening == style.opening),
        (-19, lines::is_address(first_word)),
        (7, first_word.trim_end_matches(':') == "In"),
        (-2, shape.names_editors),
        // Where its date is.
        (1, is_author_date && shape.date_marks.is_some()),
        (13, is_author_date && shape.date_marks == style.date_marks),
        (-18, is_author_date && shape.date_marks.is_none()),
        (17, is_author_date && shape.has_date && line.contains("):")),
        // How long it is.
        (-26, shape.width * 3 < style.width),
        (-23, shape.width * 3 < style.width * 2),
        (-4, next_is_lower_case || !may_end(line)),
        // Alphabetical order.
        (7, is_in_order == Some(true)),
        (-25, is_in_order == Some(false)),
        (21, first_word.len() > 3 && entry.starts_with(first_word)),
        // How the line before it ends.
        (13, previous.ends_with('.')),
        (-9, !previous.ends_with('.') && style.ends_with_stop),
        (
            -10,
            previous.ends_with([',', ';', ':', '&', '-', '–', '('])
                || previous.ends_with('/') && !lines::is_address(last_word),
        ),
        (5, previous.trim_end_matches(['.', ')']).ends_with(char::is_numeric)),
        (2, previous.ends_with([')', ']'])),
        (-9, last_word.chars().all(char::is_lowercase)),
        (-16, shapes::is_initials(last_word) && last_word.len() <= 2),
        (4, lines::is_address(last_word) || last_word.matches('/').count() > 1),
        (9, percent_filled < 60),
        (16, percent_filled < 85),
        (5, percent_filled < 95),
        // Whether the entry before it is complete.
        (-9, date.is_none()),
        (-24, date.is_none() && shapes::words(entry).all(shapes::is_name_word)),
        (2, is_author_date && words_after_date.is_some_and(|count| count == 0)),
        (-6, is_author_date && words_after_date.is_some_and(|count| count < 3)),
        (7, !is_author_date && shapes[index - 1].has_date),
        (-27, is_open('(', ')') || is_open('[', ']')),
        // A page break leaves a gap too, but seldom after the end of a sentence.
        (25, follows_gap),
        (100, follows_gap && may_end(previous)),
    ]
}

fn may_end(line: &str) -> bool {
    line.ends_with(['.', ')', ']']) || line.ends_with(char::is_numeric) || lines::is_address(lines::last_word(line))
}

fn head(text: &str) -> &str {
    &text[..text.floor_char_boundary(MAX_BYTES_READ)]
}

/// Returns the value that comes most often, and the earliest of those that tie.
fn commonest<T: Copy + PartialEq>(values: impl Iterator<Item = T>) -> Option<T> {
    let mut counts: Vec<(T, usize)> = Vec::new();
    for value in values.take(200) {
        match counts.iter_mut().find(|(other, _)| *other == value) {
            Some((_, count)) => *count += 1,
            None => counts.push((value, 1)),
        }
    }
    counts.into_iter().rev().max_by_key(|(_, count)| *count).map(|(value, _)| value)
}

/// Returns the longest subsequence of some lines whose filing keys never decrease.
fn longest_ordered_run(indexes: &[usize], shapes: &[Shape]) -> Vec<usize> {
    // For each length, the last line of the run of that length that ends with the lowest key.
    let mut ends: Vec<usize> = Vec::new();
    let mut predecessors = vec![None; shapes.len()];
    for &index in indexes {
        let length = ends.partition_point(|end| shapes[*end].filing_key <= shapes[index].filing_key);
        predecessors[index] = ends[..length].last().copied();
        match ends.get_mut(length) {
            Some(end) => *end = index,
            None => ends.push(index),
        }
    }
    let mut run: Vec<usize> = std::iter::successors(ends.last().copied(), |index| predecessors[*index]).collect();
    run.reverse();
    run
}
