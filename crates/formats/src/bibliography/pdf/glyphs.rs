//! Joins the glyphs that a page draws into runs of text. Distances are in ems, which are multiples of the font's size.

use std::f64::consts::FRAC_PI_2;

use pdf_extract::{MediaBox, OutputDev, OutputError, Transform};

/// A smaller gap between two glyphs is kerning.
const MIN_SPACE_EMS: f64 = 0.13;
/// A wider gap may lie between two columns.
const MAX_SPACE_EMS: f64 = 1.0;
/// How far a superscript or an accent may be from its line.
const MAX_RISE_EMS: f64 = 0.6;
/// The accents that TeX draws over a letter as glyphs of their own, each with its combining form.
#[rustfmt::skip]
const ACCENTS: [(&str, char); 13] = [
    ("`", '\u{300}'), ("´", '\u{301}'), ("ˆ", '\u{302}'), ("˜", '\u{303}'), ("¯", '\u{304}'), ("˘", '\u{306}'),
    ("˙", '\u{307}'), ("¨", '\u{308}'), ("˚", '\u{30a}'), ("˝", '\u{30b}'), ("ˇ", '\u{30c}'), ("¸", '\u{327}'),
    ("˛", '\u{328}'),
];

/// Text on one baseline with no wide gap. Positions are those on the page when it is turned so that the text is upright.
pub struct Run {
    pub text: String,
    pub left: f64,
    pub right: f64,
    /// The baseline, which grows down the page.
    pub y: f64,
    pub em: f64,
    /// The direction of writing, in quarter turns.
    pub direction: usize,
}

impl Run {
    pub fn is_level_with(&self, other: &Self) -> bool {
        (self.y - other.y).abs() < MAX_RISE_EMS * self.em.max(other.em)
    }

    /// Returns whether a glyph goes on with this run. An accent goes back over its letter.
    fn is_continued_by(&self, glyph: &Self) -> bool {
        let is_near = (glyph.left - self.right).abs() <= MAX_SPACE_EMS * self.em.max(glyph.em);
        is_near && self.direction == glyph.direction && self.is_level_with(glyph)
    }

    fn append(&mut self, glyph: &Self) {
        let gap = (glyph.left - self.right) / glyph.em;
        let is_over_last = gap < -MIN_SPACE_EMS;
        let last_accent = ACCENTS.iter().find(|(accent, _)| is_over_last && self.text.ends_with(accent));
        let own_accent = ACCENTS.iter().find(|(accent, _)| is_over_last && glyph.text == *accent);
        if let Some((_, combining)) = last_accent {
            self.text.pop();
            self.text.push_str(&glyph.text.replace('ı', "i"));
            self.text.push(*combining);
        } else if let Some((_, combining)) = own_accent {
            self.text.push(*combining);
        } else {
            // An accent stands over the middle of its letter, so the gap before it is no sure sign of a space.
            let is_accent = ACCENTS.iter().any(|(accent, _)| glyph.text == *accent);
            if gap > if is_accent { 2.0 * MIN_SPACE_EMS } else { MIN_SPACE_EMS } {
                self.text.push(' ');
            }
            self.text.push_str(&glyph.text);
        }
        self.right = self.right.max(glyph.right);
    }
}

/// The runs of one page, in the order in which they are drawn.
#[derive(Default)]
pub struct Runs {
    runs: Vec<Run>,
    follows_space: bool,
}

impl Runs {
    /// Returns the runs in the page's main direction, which leaves out a stamp along the margin.
    pub fn finish(mut self) -> Vec<Run> {
        let mut bytes = [0; 4];
        for run in &self.runs {
            bytes[run.direction] += run.text.len();
        }
        let main = (0..bytes.len()).max_by_key(|direction| bytes[*direction]);
        self.runs.retain(|run| Some(run.direction) == main);
        self.runs
    }
}

impl OutputDev for Runs {
    fn output_character(
        &mut self,
        matrix: &Transform,
        width: f64,
        _spacing: f64,
        font_size: f64,
        text: &str,
    ) -> Result<(), OutputError> {
        if text.chars().all(|letter| letter.is_whitespace() || letter.is_control()) {
            self.follows_space |= text.contains(char::is_whitespace);
            return Ok(());
        }
        let turns = ((matrix.m12 * font_size).atan2(matrix.m11 * font_size) / FRAC_PI_2).round();
        let (sine, cosine) = (turns * FRAC_PI_2).sin_cos();
        let left = matrix.m31 * cosine + matrix.m32 * sine;
        let glyph = Run {
            text: text.replace(char::is_control, ""),
            left,
            right: left + width * font_size.abs() * matrix.m11.hypot(matrix.m12),
            y: matrix.m31 * sine - matrix.m32 * cosine,
            em: font_size.abs() * matrix.m21.hypot(matrix.m22),
            direction: turns.rem_euclid(4.0) as usize,
        };
        let follows_space = std::mem::take(&mut self.follows_space);
        match self.runs.last_mut().filter(|run| run.is_continued_by(&glyph)) {
            Some(run) if follows_space => {
                run.text.push(' ');
                run.text.push_str(&glyph.text);
                run.right = glyph.right;
            }
            Some(run) => run.append(&glyph),
            None => self.runs.push(glyph),
        }
        Ok(())
    }

    fn begin_page(&mut self, _: u32, _: &MediaBox, _: Option<(f64, f64, f64, f64)>) -> Result<(), OutputError> {
        Ok(())
    }

    fn end_page(&mut self) -> Result<(), OutputError> {
        Ok(())
    }

    fn begin_word(&mut self) -> Result<(), OutputError> {
        Ok(())
    }

    fn end_word(&mut self) -> Result<(), OutputError> {
        Ok(())
    }

    fn end_line(&mut self) -> Result<(), OutputError> {
        Ok(())
    }
}
