//! Parses `OR`, `AND`, `NOT`, `-word` and parentheses. One that cannot be an operator where it stands is plain text.

use std::iter::Peekable;

use super::parser::{Clause, Segment, segments};

/// Parentheses that nest deeper than this are all ignored.
const MAX_DEPTH: usize = 10;

/// A query that has operators. `OR` binds more tightly than `AND`, which may be left out.
#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    /// The clauses of one word, compound or phrase.
    Text(Vec<Clause>),
    And(Vec<Expression>),
    Or(Vec<Expression>),
    Not(Box<Expression>),
}

#[derive(Clone, PartialEq)]
enum Token {
    Text(Vec<Clause>),
    And,
    Or,
    Not,
    Minus,
    Open,
    Close,
}

impl Expression {
    /// Returns `None` if the text has no operator.
    pub fn parse(text: &str) -> Option<Self> {
        let tokens = tokens(text);
        let has_operator = tokens.iter().any(|it| matches!(it, Token::And | Token::Or | Token::Not | Token::Minus));
        has_operator.then(|| all_of(&mut tokens.into_iter().peekable())).flatten()
    }

    /// Returns the clauses that are not excluded.
    pub fn wanted(&self) -> Vec<&Clause> {
        match self {
            Self::Text(clauses) => clauses.iter().collect(),
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::wanted).collect(),
            Self::Not(_) => Vec::new(),
        }
    }

    /// Returns whether it asks for no more than all of its words.
    pub fn is_conjunction(&self) -> bool {
        match self {
            Self::Text(_) => true,
            Self::And(parts) => parts.iter().all(Self::is_conjunction),
            Self::Or(_) | Self::Not(_) => false,
        }
    }
}

/// Returns whether a text, as a query, would exclude a word by a minus sign.
pub fn has_minus_sign(text: &str) -> bool {
    text.contains('-') && (text.starts_with('-') || text.contains(" -")) && tokens(text).contains(&Token::Minus)
}

fn tokens(text: &str) -> Vec<Token> {
    let mut tokens = Vec::new();
    for segment in segments(text) {
        match segment {
            Segment::Chunk { text, touches_quote } => push_chunk(text, touches_quote, &mut tokens),
            quoted => tokens.push(Token::Text(quoted.clauses())),
        }
    }
    tokens.retain(|token| !matches!(token, Token::Text(clauses) if clauses.is_empty()));
    if !is_balanced(&tokens) {
        tokens.retain(|token| !matches!(token, Token::Open | Token::Close));
    }
    // From the end, so that each operator is judged by what its right-hand neighbor has become.
    for at in (0..tokens.len()).rev() {
        let has_left = at > 0 && matches!(tokens[at - 1], Token::Text(_) | Token::Close);
        let has_right = matches!(tokens.get(at + 1), Some(Token::Text(_) | Token::Open | Token::Not | Token::Minus));
        let text = match tokens[at] {
            Token::And if !(has_left && has_right) => "and",
            Token::Or if !(has_left && has_right) => "or",
            Token::Not if !has_right => "not",
            _ => continue,
        };
        tokens[at] = Token::Text(Segment::Chunk { text, touches_quote: false }.clauses());
    }
    tokens
}

fn push_chunk(mut chunk: &str, touches_quote: bool, tokens: &mut Vec<Token>) {
    // A minus before a digit is the number's own.
    let can_be_excluded = |rest: &str| {
        rest.starts_with(|first: char| first.is_alphabetic() || first == '(') || rest.is_empty() && touches_quote
    };
    loop {
        if let Some(rest) = chunk.strip_prefix('(') {
            tokens.push(Token::Open);
            chunk = rest;
        } else if let Some(rest) = chunk.strip_prefix('-').filter(|rest| can_be_excluded(rest)) {
            tokens.push(Token::Minus);
            chunk = rest;
        } else {
            break;
        }
    }
    let text = chunk.trim_end_matches(')');
    tokens.push(match text {
        "AND" => Token::And,
        "OR" => Token::Or,
        "NOT" => Token::Not,
        _ => Token::Text(Segment::Chunk { text, touches_quote }.clauses()),
    });
    tokens.extend(std::iter::repeat_n(Token::Close, chunk.len() - text.len()));
}

fn is_balanced(tokens: &[Token]) -> bool {
    let end = tokens.iter().try_fold(0_usize, |depth, token| match token {
        Token::Open => (depth < MAX_DEPTH).then_some(depth + 1),
        Token::Close => depth.checked_sub(1),
        _ => Some(depth),
    });
    end == Some(0)
}

type Tokens = Peekable<std::vec::IntoIter<Token>>;

/// Reads up to the end of the group. An empty group gives `None`.
fn all_of(tokens: &mut Tokens) -> Option<Expression> {
    let mut parts = Vec::new();
    while tokens.peek().is_some_and(|token| *token != Token::Close) {
        let mut choices = Vec::from_iter(operand(tokens));
        while tokens.next_if_eq(&Token::Or).is_some() {
            choices.extend(operand(tokens));
        }
        parts.extend(joined(choices, Expression::Or));
        tokens.next_if_eq(&Token::And);
    }
    joined(parts, Expression::And)
}

fn operand(tokens: &mut Tokens) -> Option<Expression> {
    let mut is_excluded = false;
    while tokens.next_if(|token| matches!(token, Token::Not | Token::Minus)).is_some() {
        is_excluded = true;
    }
    let operand = match tokens.next_if(|token| *token != Token::Close)? {
        Token::Text(clauses) => Expression::Text(clauses),
        Token::Open => {
            let group = all_of(tokens);
            tokens.next();
            group?
        }
        _ => return None,
    };
    Some(if is_excluded { Expression::Not(Box::new(operand)) } else { operand })
}

fn joined(mut parts: Vec<Expression>, join: fn(Vec<Expression>) -> Expression) -> Option<Expression> {
    if parts.len() > 1 { Some(join(parts)) } else { parts.pop() }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn written(expression: &Expression) -> String {
        let list = |parts: &[Expression], mark| format!("({})", Vec::from_iter(parts.iter().map(written)).join(mark));
        match expression {
            Expression::Text(clauses) => Vec::from_iter(clauses.iter().map(|it| it.words.join("_"))).join("+"),
            Expression::And(parts) => list(parts, " "),
            Expression::Or(parts) => list(parts, "|"),
            Expression::Not(part) => format!("!{}", written(part)),
        }
    }

    #[test]
    fn or_joins_its_neighbors_unless_parentheses_say_otherwise() {
        for (text, expected) in [
            ("jazz OR blues history", "((jazz|blues) history)"),
            ("(civil war) OR revolution", "((civil war)|revolution)"),
            ("jazz AND NOT (rock OR \"big band\")", "(jazz !(rock|big_band))"),
            ("jazz -\"big band\" -rock", "(jazz !big_band !rock)"),
            ("((jazz OR blues", "(jazz|blues)"),
        ] {
            assert_eq!(written(&Expression::parse(text).unwrap()), expected);
        }
    }

    #[test]
    fn what_cannot_be_an_operator_is_text() {
        for text in ["jazz NOT", "Portland, OR", "OR", "war or peace", "-40 degrees", "a - b", "pre- and post-war"] {
            assert_eq!(Expression::parse(text), None, "{text}");
        }
    }

    proptest! {
        #[test]
        fn any_run_of_operators_is_read_to_its_end(text in "(OR|AND|NOT|[-()\"* a]| ){0,30}") {
            let wanted = Expression::parse(&text).map_or(0, |it| it.wanted().len());
            prop_assert!(wanted <= text.len());
        }
    }
}
