//! Works out what a printer has printed of a job, from what it says when the job ends.

use super::PrintJob;
use super::ipp::JobReport;

/// How a job ended at its printer.
pub struct Outcome {
    /// The pages that were printed, over all copies.
    pub pages: i32,
    /// Whether they count as printed in color.
    pub is_color: bool,
    /// Why the job failed, as a sentence for the patron.
    pub failure: Option<&'static str>,
}

impl PrintJob {
    pub(super) fn pages_ordered(&self) -> i32 {
        self.pages.saturating_mul(self.copies)
    }

    /// Takes note of what a printer says of the job's options and progress. Returns whether more has been printed.
    pub(super) fn note_report(&mut self, report: &JobReport) -> bool {
        if let Some(copies) = report.copies.filter(|copies| (1..self.copies).contains(copies)) {
            self.spooling.copies = Some(copies);
        }
        self.spooling.ignores_color |= report.is_monochrome;
        let sides = if self.is_two_sided { 2 } else { 1 };
        let sheets_ordered = (self.pages.saturating_add(sides - 1) / sides).saturating_mul(self.copies);
        // Some printers count the impressions of one copy only, whereas sheets are counted for the whole job.
        let pages = if report.sheets >= sheets_ordered {
            self.pages_ordered()
        } else if report.impressions > 0 {
            report.impressions.max(report.sheets)
        } else {
            report.sheets.saturating_mul(sides)
        };
        let before = self.spooling.pages_printed;
        self.spooling.pages_printed = pages.min(self.pages_ordered()).max(before);
        self.spooling.pages_printed > before
    }

    /// Returns the outcome of a job that was completed. Many printers count nothing, and then report 0.
    pub(super) fn completed(&self) -> Outcome {
        let pages = match self.spooling.pages_printed {
            0 => self.pages.saturating_mul(self.spooling.copies.unwrap_or(self.copies)),
            counted => counted,
        };
        Outcome { pages, is_color: self.is_printed_in_color(), failure: None }
    }

    /// Returns the outcome of a job that went wrong. Only the pages that the printer has counted are charged.
    pub(super) fn failed(&self, reason: &'static str) -> Outcome {
        Outcome { pages: self.spooling.pages_printed, is_color: self.is_printed_in_color(), failure: Some(reason) }
    }

    fn is_printed_in_color(&self) -> bool {
        self.is_color && !self.spooling.ignores_color
    }
}

impl Outcome {
    /// Says how the outcome differs from the order, if it does.
    pub fn reason(&self, job: &PrintJob) -> Option<String> {
        let mut sentences = Vec::from_iter(self.failure.map(String::from));
        if self.pages > 0 && self.pages < job.pages_ordered() {
            sentences.push(format!("The printer printed {} of {} pages.", self.pages, job.pages_ordered()));
        }
        if self.pages > 0 && job.is_color && !self.is_color {
            sentences.push("The printer did not print in color.".into());
        }
        (!sentences.is_empty()).then(|| sentences.join(" "))
    }
}
