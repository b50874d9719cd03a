//! Runs a template within limits.
//!
//! Fuel limits the steps that a template takes, but not the memory of one step. So a template may only print values,
//! choose and loop: whatever could build a larger value from smaller ones is refused before it is compiled.

use std::io::{self, Write};

use minijinja::machinery::{Token, tokenize};
use minijinja::syntax::SyntaxConfig;
use minijinja::value::{Serde, ValueKind};
use minijinja::{Environment, Error, ErrorKind, UndefinedBehavior};
use serde_json::Value;

pub const MAX_SOURCE_CHARS: usize = 4_000;
/// These two keep the parser's recursion shallow.
const MAX_TAGS: usize = 100;
const MAX_TOKENS_PER_TAG: usize = 40;
const STATEMENTS: [&str; 6] = ["if", "elif", "else", "endif", "for", "endfor"];

/// Stand for a value's own colons and line breaks, so that these cannot act as a slip's punctuation.
const COLON: &str = "\u{2}";
const LINE_BREAK: &str = "\u{3}";

#[derive(Clone, Copy)]
pub struct Limits {
    pub steps: u64,
    pub bytes: usize,
}

impl Limits {
    /// For the built-in templates, whose cost is only that of their values.
    pub const NONE: Self = Self { steps: u32::MAX as u64, bytes: usize::MAX };
}

/// Renders a template, or says why it cannot. The values in the result are marked until it goes through [`unmark`].
pub fn render(source: &str, values: &Value, limits: Limits) -> Result<String, String> {
    check_tokens(source)?;
    let environment = environment(limits).map_err(|cause| describe(&cause))?;
    let template = environment.template_from_str(source).map_err(|cause| describe(&cause))?;
    let is_unknown = |name: &String| values.get(name).is_none() && name != "loop";
    if let Some(name) = template.undeclared_variables(false).into_iter().filter(is_unknown).min() {
        return Err(format!("There is no value called `{name}`."));
    }
    let mut output = LimitedOutput { bytes: Vec::new(), limit: limits.bytes };
    template.render_captured_to(Serde(values), &mut output).map_err(|cause| describe(&cause))?;
    Ok(String::from_utf8_lossy(&output.bytes).into_owned())
}

/// Turns a part of what [`render`] returns into plain text.
pub fn unmark(text: &str) -> String {
    text.replace(COLON, ":").replace(LINE_BREAK, "\n").trim().into()
}

fn environment<'a>(limits: Limits) -> Result<Environment<'a>, Error> {
    let mut environment = Environment::empty();
    environment.set_syntax(SyntaxConfig::builder().trim_blocks(true).lstrip_blocks(true).build()?);
    environment.set_fuel(Some(limits.steps));
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.add_filter("upper", |text: Option<String>| text.unwrap_or_default().to_uppercase());
    environment.add_filter("lower", |text: Option<String>| text.unwrap_or_default().to_lowercase());
    environment.set_formatter(|output, _, value| {
        let text = match value.kind() {
            ValueKind::None | ValueKind::Undefined => String::new(),
            ValueKind::String | ValueKind::Number | ValueKind::Bool => value.to_string(),
            _ => return Err(Error::new(ErrorKind::InvalidOperation, "print one of this value's parts instead")),
        };
        let text = text.replace(|it: char| it.is_control() && !"\n\t".contains(it), " ");
        Ok(output.write_str(&text.replace(':', COLON).replace('\n', LINE_BREAK))?)
    });
    Ok(environment)
}

fn check_tokens(source: &str) -> Result<(), String> {
    let (mut tags, mut tokens_in_tag, mut starts_statement) = (0, 0, false);
    for token in tokenize(source, false, SyntaxConfig::default()) {
        let (token, span) = token.map_err(|cause| describe(&cause))?;
        let line = span.start_line;
        tokens_in_tag += 1;
        match token {
            Token::VariableStart | Token::BlockStart => {
                tags += 1;
                tokens_in_tag = 0;
            }
            Token::Ident(word) if word == "recursive" || (starts_statement && !STATEMENTS.contains(&word)) => {
                return Err(format!("Line {line}: a template can use `if` and `for`, but not `{word}`."));
            }
            Token::Plus
            | Token::Mul
            | Token::Pow
            | Token::Mod
            | Token::Tilde
            | Token::Comma
            | Token::BracketOpen
            | Token::BraceOpen => {
                return Err(format!("Line {line}: a template cannot use {token} inside a tag."));
            }
            _ => {}
        }
        if tags > MAX_TAGS || tokens_in_tag > MAX_TOKENS_PER_TAG {
            return Err(format!(
                "Line {line}: a template has at most {MAX_TAGS} tags of {MAX_TOKENS_PER_TAG} parts each."
            ));
        }
        starts_statement = matches!(token, Token::BlockStart);
    }
    Ok(())
}

fn describe(error: &Error) -> String {
    let cause = match error.kind() {
        ErrorKind::OutOfFuel => return "The template takes too many steps.".into(),
        ErrorKind::WriteFailure => return "The template writes too much.".into(),
        ErrorKind::UndefinedError => "there is no such value".into(),
        kind => error.detail().map_or_else(|| kind.to_string(), String::from),
    };
    format!("Line {}: {cause}.", error.line().unwrap_or(1))
}

struct LimitedOutput {
    bytes: Vec<u8>,
    limit: usize,
}

impl Write for LimitedOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.bytes.len() + bytes.len() > self.limit {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
