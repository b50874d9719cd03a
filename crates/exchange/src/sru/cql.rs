//! The syntax of the Contextual Query Language, 1.2 and 2.0.

use std::iter::Peekable;

use super::diagnostic::{Diagnostic, Problem};

/// These two bound the depth of a query's tree, and so of every recursion over it.
const DEEPEST_NESTING: usize = 32;
const MAX_BOOLEANS: usize = 200;

#[derive(Debug, PartialEq)]
pub struct Query {
    pub root: Node,
    /// Each key with its modifiers.
    pub sort: Vec<(Name, Vec<String>)>,
}

#[derive(Debug, PartialEq)]
pub enum Node {
    Clause(Clause),
    Boolean(Box<Node>, Boolean, Box<Node>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Boolean {
    And,
    Or,
    Not,
}

#[derive(Debug, PartialEq)]
pub struct Clause {
    /// A term alone has none.
    pub index: Option<Name>,
    /// In lower case, as are the modifiers.
    pub relation: String,
    pub modifiers: Vec<String>,
    /// With its backslashes, which say what is no masking character.
    pub term: String,
}

/// An index, in lower case.
#[derive(Debug, PartialEq)]
pub struct Name {
    /// The identifier that the query assigned to its prefix, or else the prefix.
    pub set: Option<String>,
    pub base: String,
}

#[derive(Clone, Debug, PartialEq)]
enum Token {
    Word(String),
    Quoted(String),
    Symbol(&'static str),
}

const COMPARISONS: [&str; 7] = ["==", "<>", "<=", ">=", "=", "<", ">"];

pub fn parse(text: &str) -> Result<Query, Diagnostic> {
    let mut parser = Parser { tokens: tokens(text)?.into_iter().peekable(), prefixes: Vec::new(), booleans: 0 };
    let root = parser.query(0)?;
    let mut sort = Vec::new();
    if parser.word(&["sortby"]).is_some() {
        while sort.is_empty() || parser.tokens.peek().is_some() {
            let index = parser.term()?;
            sort.push((parser.name(&index), parser.modifiers()?));
        }
    }
    match parser.tokens.next() {
        None => Ok(Query { root, sort }),
        Some(Token::Symbol(")")) => Err(Problem::Parentheses.with("a parenthesis closes that was not opened")),
        Some(Token::Symbol(text)) => Err(Problem::Syntax.with(format_args!("`{text}` is out of place"))),
        Some(Token::Word(text) | Token::Quoted(text)) => {
            Err(Problem::Syntax.with(format_args!("`{text}` is out of place; put a term of several words in quotes")))
        }
    }
}

fn tokens(text: &str) -> Result<Vec<Token>, Diagnostic> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while !rest.is_empty() {
        let length = if let Some(symbol) = COMPARISONS.iter().chain(&["(", ")", "/"]).find(|it| rest.starts_with(**it))
        {
            tokens.push(Token::Symbol(symbol));
            symbol.len()
        } else if let Some(inside) = rest.strip_prefix('"') {
            let mut is_escaped = false;
            let end = inside.find(|letter| {
                let ends = letter == '"' && !is_escaped;
                is_escaped = letter == '\\' && !is_escaped;
                ends
            });
            let end = end.ok_or_else(|| Problem::Quotes.with("a quotation is never closed"))?;
            tokens.push(Token::Quoted(inside[..end].into()));
            end + 2
        } else {
            let end =
                rest.find(|letter: char| letter.is_whitespace() || "()=<>\"/".contains(letter)).unwrap_or(rest.len());
            tokens.push(Token::Word(rest[..end].into()));
            end
        };
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

struct Parser {
    tokens: Peekable<std::vec::IntoIter<Token>>,
    /// The assignments that are in scope. One without a prefix names the default set.
    prefixes: Vec<(Option<String>, String)>,
    booleans: usize,
}

impl Parser {
    fn query(&mut self, depth: usize) -> Result<Node, Diagnostic> {
        while self.symbol(&[">"]).is_some() {
            let first = self.term()?;
            let assignment = match self.symbol(&["="]) {
                Some(_) => (Some(first.to_lowercase()), self.term()?),
                None => (None, first),
            };
            self.prefixes.push(assignment);
        }
        // The booleans have one precedence, and group from the left.
        let mut node = self.clause(depth)?;
        while let Some(word) = self.word(&["and", "or", "not", "prox"]) {
            let boolean = match word {
                "and" => Boolean::And,
                "or" => Boolean::Or,
                "not" => Boolean::Not,
                _ => return Err(Problem::Proximity.with(word)),
            };
            if let Some(modifier) = self.modifiers()?.first() {
                return Err(Problem::BooleanModifier.with(modifier));
            }
            self.booleans += 1;
            if self.booleans > MAX_BOOLEANS {
                return Err(Problem::TooManyBooleans.with(MAX_BOOLEANS));
            }
            node = Node::Boolean(Box::new(node), boolean, Box::new(self.clause(depth)?));
        }
        Ok(node)
    }

    fn clause(&mut self, depth: usize) -> Result<Node, Diagnostic> {
        if self.symbol(&["("]).is_some() {
            if depth == DEEPEST_NESTING {
                return Err(Problem::Parentheses.with(format_args!("they are nested more than {DEEPEST_NESTING} deep")));
            }
            let outer = self.prefixes.len();
            let node = self.query(depth + 1)?;
            self.prefixes.truncate(outer);
            return self.symbol(&[")"]).map(|_| node).ok_or_else(|| Problem::Parentheses.with("one is never closed"));
        }
        let first = self.term()?;
        let is_reserved =
            |word: &str| ["and", "or", "not", "prox", "sortby"].iter().any(|it| word.eq_ignore_ascii_case(it));
        let relation = match self.symbol(&COMPARISONS) {
            Some(symbol) => symbol.to_owned(),
            None => match self.tokens.next_if(|token| matches!(token, Token::Word(word) if !is_reserved(word))) {
                Some(Token::Word(word)) => word.to_lowercase(),
                _ => {
                    return Ok(Node::Clause(Clause {
                        index: None,
                        relation: "=".into(),
                        modifiers: Vec::new(),
                        term: first,
                    }));
                }
            },
        };
        let (index, modifiers) = (Some(self.name(&first)), self.modifiers()?);
        Ok(Node::Clause(Clause { index, relation, modifiers, term: self.term()? }))
    }

    /// Their names. No modifier that this server knows has a value.
    fn modifiers(&mut self) -> Result<Vec<String>, Diagnostic> {
        let mut names = Vec::new();
        while self.symbol(&["/"]).is_some() {
            names.push(self.term()?.to_lowercase());
            if self.symbol(&COMPARISONS).is_some() {
                self.term()?;
            }
        }
        Ok(names)
    }

    fn name(&self, index: &str) -> Name {
        let index = index.to_lowercase();
        let (prefix, base) = index.split_once('.').map_or((None, &*index), |(prefix, base)| (Some(prefix), base));
        let assigned = self.prefixes.iter().rev().find(|(known, _)| known.as_deref() == prefix);
        Name { set: assigned.map(|(_, set)| set.as_str()).or(prefix).map(Into::into), base: base.into() }
    }

    fn term(&mut self) -> Result<String, Diagnostic> {
        match self.tokens.next() {
            Some(Token::Word(text) | Token::Quoted(text)) => Ok(text),
            Some(Token::Symbol(symbol)) => {
                Err(Problem::Syntax.with(format_args!("`{symbol}` stands where a term should")))
            }
            None => {
                Err(Problem::Syntax
                    .with("the query ends where a term should be; put a term of several words in quotes"))
            }
        }
    }

    fn symbol(&mut self, wanted: &[&'static str]) -> Option<&'static str> {
        wanted.iter().copied().find(|symbol| self.tokens.next_if_eq(&Token::Symbol(symbol)).is_some())
    }

    fn word(&mut self, wanted: &[&'static str]) -> Option<&'static str> {
        let is = |token: &Token, wanted: &str| matches!(token, Token::Word(word) if word.eq_ignore_ascii_case(wanted));
        wanted.iter().copied().find(|wanted| self.tokens.next_if(|token| is(token, wanted)).is_some())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shape(node: &Node) -> String {
        match node {
            Node::Clause(Clause { index: None, term, .. }) => term.clone(),
            Node::Clause(Clause { index: Some(it), relation, modifiers, term }) => {
                format!("{}:{} {relation}{modifiers:?} {term}", it.set.as_deref().unwrap_or_default(), it.base)
            }
            Node::Boolean(left, boolean, right) => format!("({} {boolean:?} {})", shape(left), shape(right)),
        }
    }

    #[test]
    fn a_query_has_the_shape_that_the_grammar_gives_it() {
        for (query, expected) in [
            ("a OR b and c", "((a Or b) And c)"),
            ("a not (b or \"c \\\" d\")", "(a Not (b Or c \\\" d))"),
            ("and and and", "(and And and)"),
            ("DC.Title ANY/Relevant/x=1 fish", "dc:title any[\"relevant\", \"x\"] fish"),
            ("date<=1990", ":date <=[] 1990"),
            ("(>x=\"info:a\" x.t = 1) and x.t = 2", "(info:a:t =[] 1 And x:t =[] 2)"),
        ] {
            assert_eq!(shape(&parse(query).unwrap().root), expected);
        }
    }

    proptest::proptest! {
        #[test]
        fn no_text_makes_it_panic(text in "([()\"\\\\/=<> é]|and|sortby|a\\.b){0,30}") {
            if let Err(diagnostic) = parse(&text) {
                proptest::prop_assert!(!diagnostic.details.is_empty());
            }
        }
    }
}
