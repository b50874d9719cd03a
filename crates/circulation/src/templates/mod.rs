//! The wording of notices and slips, which a library can replace with its own templates.

mod engine;
mod examples;
pub(crate) mod values;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use stemma_model::refusal::{Code, Refusal, field_label};

use crate::accounts::Caller;
use crate::policy::Policy;
use crate::{Circulation, Result, refuse};
use engine::{Limits, MAX_SOURCE_CHARS, unmark};

/// A notice may list hundreds of loans.
const NOTICE_LIMITS: Limits = Limits { steps: 100_000, bytes: 200_000 };
/// A request may ask for a hundred slips.
const SLIP_LIMITS: Limits = Limits { steps: 5_000, bytes: 20_000 };
const SUBJECT_LIMITS: Limits = Limits { steps: 5_000, bytes: 2_000 };

static BUILT_IN: LazyLock<BTreeMap<TemplateKind, Wording>> =
    LazyLock::new(|| toml::from_str(include_str!("../../wording.toml")).expect("a test reads this file"));

/// What a template words. The names are stored, so they must never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TemplateKind {
    DueSoon,
    Overdue,
    Lost,
    Renewed,
    NotRenewed,
    Reminder,
    HoldReady,
    HoldDelayed,
    HoldExpired,
    HoldCancelled,
    /// The greeting and the signature around every mail.
    Mail,
    LoanSlip,
    HoldSlip,
    TransitSlip,
    Bill,
    Receipt,
}

/// A template's two parts, or what they come to. A slip's subject is its heading.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Wording {
    pub subject: String,
    pub body: String,
}

/// A template that has been filled in.
pub struct Rendered {
    pub subject: String,
    /// The body, with its values still marked.
    body: String,
}

impl Rendered {
    pub fn text(&self) -> String {
        unmark(&self.body)
    }

    /// Splits the body into a slip's labels and texts. A line with no text is left out.
    pub fn lines(&self) -> Vec<(String, String)> {
        let split = |line: &str| {
            let (label, text) = line.split_once(": ").unwrap_or(("", line));
            Some((unmark(label), unmark(text))).filter(|(_, text)| !text.is_empty())
        };
        self.body.lines().filter_map(split).collect()
    }
}

impl TemplateKind {
    pub fn all() -> impl Iterator<Item = Self> {
        BUILT_IN.keys().copied()
    }

    pub fn is_slip(self) -> bool {
        matches!(self, Self::LoanSlip | Self::HoldSlip | Self::TransitSlip | Self::Bill | Self::Receipt)
    }

    pub fn built_in(self) -> &'static Wording {
        &BUILT_IN[&self]
    }

    /// Returns the name of each value that the template can print, with an example.
    pub fn variables(self, policy: &Policy) -> Vec<(String, String)> {
        let mut variables = Vec::new();
        examples::flatten("", &examples::of(self, policy), &mut variables);
        variables
    }

    fn limits(self) -> Limits {
        if self.is_slip() { SLIP_LIMITS } else { NOTICE_LIMITS }
    }
}

impl Wording {
    fn render(&self, values: &Value, limits: Limits) -> Result<Rendered, Refusal> {
        let part = |field, source: &str, limits| {
            engine::render(source, values, limits).map_err(|cause| Refusal::of_field(field, Code::Invalid, cause))
        };
        let subject = unmark(&part("subject", &self.subject, SUBJECT_LIMITS)?);
        let subject = Vec::from_iter(subject.split_whitespace()).join(" ");
        Ok(Rendered { subject, body: part("body", &self.body, limits)? })
    }

    fn check(&mut self) -> Result<()> {
        for (field, source) in [("subject", &mut self.subject), ("body", &mut self.body)] {
            *source = source.replace("\r\n", "\n");
            let is_printable = !source.contains(|it: char| it.is_control() && !"\n\t".contains(it));
            if source.trim().is_empty() || source.chars().count() > MAX_SOURCE_CHARS || !is_printable {
                let message = format!("{} must be 1 to {MAX_SOURCE_CHARS} printable characters.", field_label(field));
                return refuse(Code::Invalid, field, message);
            }
        }
        Ok(())
    }
}

impl Policy {
    pub fn wording(&self, kind: TemplateKind) -> &Wording {
        self.templates.get(&kind).unwrap_or_else(|| kind.built_in())
    }

    /// Fills a template in with made-up values, or refuses it with the cause.
    pub fn preview(&self, kind: TemplateKind, wording: &mut Wording) -> Result<Rendered> {
        wording.check()?;
        Ok(wording.render(&examples::of(kind, self), kind.limits())?)
    }

    /// Words a notice or a slip. If the library's template fails on these values, the built-in one is used.
    pub(crate) fn render(&self, kind: TemplateKind, mut values: Value) -> stemma_db::Result<Rendered> {
        values["library"] = self.name.as_str().into();
        if let Some(own) = self.templates.get(&kind) {
            match own.render(&values, kind.limits()) {
                Ok(rendered) => return Ok(rendered),
                Err(cause) => {
                    tracing::warn!("the template {kind:?} failed, so the built-in one is used: {}", cause.message)
                }
            }
        }
        kind.built_in().render(&values, Limits::NONE).map_err(|cause| stemma_db::Error::Damaged(cause.message))
    }
}

impl Circulation {
    /// Replaces a template with the library's own, or with `None` goes back to the built-in one.
    pub async fn set_template(&self, caller: &Caller, kind: TemplateKind, wording: Option<Wording>) -> Result<Policy> {
        let tx = self.begin(Some(caller)).await?;
        let mut policy = Policy::load(tx.db()).await?;
        match wording {
            Some(mut wording) => {
                let preview = policy.preview(kind, &mut wording)?;
                // Without it, a mail would lose the notice or the code for a new password that it is sent for.
                if kind == TemplateKind::Mail && !preview.text().contains(examples::MAIL_TEXT) {
                    return refuse(Code::Invalid, "body", "A mail must print `{{ text }}`.");
                }
                policy.templates.insert(kind, wording);
            }
            None => drop(policy.templates.remove(&kind)),
        }
        policy.save(&tx).await?;
        tx.commit().await?;
        Ok(policy)
    }
}
