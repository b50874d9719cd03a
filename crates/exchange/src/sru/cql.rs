//! The syntax of the Contextual Query Language, 1.2 and 2.0.

use std::iter::Peekable;

use super::diagnostic::{Diagnostic, DiagnosticCode};

/// This and [`MAX_BOOLEANS`] bound the depth of a query's tree, and so of every recursion over it.
const MAX_DEPTH: usize = 32;
const MAX_BOOLEANS: usize = 200;

#[derive(Debug, PartialEq)]
pub struct Query {
    pub root: Node,
    /// The sort keys, each with its modifiers.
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
    /// The index to search. A bare term has none.
    pub index: Option<Name>,
    /// The relation, in lower case like its modifiers.
    pub relation: String,
    pub modifiers: Vec<String>,
    /// The term with its backslashes, which tell a literal `*` from a masking character.
    pub term: String,
}

/// The name of an index, in lower case.
#[derive(Debug, PartialEq)]
pub struct Name {
    /// The context set: the identifier that the query assigned to the name's prefix, or else the prefix itself.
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
    let mut parser = Parser { tokens: tokenize(text)?.into_iter().peekable(), prefixes: Vec::new(), booleans: 0 };
    let root = parser.query(0)?;
    let mut sort = Vec::new();
    if parser.take_keyword(&["sortby"]).is_some() {
        while sort.is_empty() || parser.tokens.peek().is_some() {
            let index = parser.term()?;
            sort.push((parser.name(&index), parser.modifiers()?));
        }
    }
    match parser.tokens.next() {
        None => Ok(Query { root, sort }),
        Some(Token::Symbol(")")) => Err(DiagnosticCode::Parentheses.with("a parenthesis closes that was not opened")),
        Some(Token::Symbol(text)) => Err(DiagnosticCode::Syntax.with(format_args!("`{text}` is out of place"))),
        Some(Token::Word(text) | Token::Quoted(text)) => Err(DiagnosticCode::Syntax
            .with(format_args!("`{text}` is out of place; put a term of several words in quotes"))),
    }
}

fn tokenize(text: &str) -> Result<Vec<Token>, Diagnostic> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let length = if let Some(symbol) = COMPARISONS.iter().chain(&["(", ")", "/"]).find(|it| rest.starts_with(**it))
        {
            tokens.push(Token::Symbol(symbol));
            symbol.len()
        } else if let Some(inside) = rest.strip_prefix('"') {
            let mut is_escaped = false;
            let end = inside.find(|character| {
                let ends = character == '"' && !is_escaped;
                is_escaped = character == '\\' && !is_escaped;
                ends
            });
            let end = end.ok_or_else(|| DiagnosticCode::Quotes.with("a quotation is never closed"))?;
            tokens.push(Token::Quoted(inside[..end].into()));
            end + 2
        } else {
            let end = rest
                .find(|character: char| character.is_whitespace() || "()=<>\"/".contains(character))
                .unwrap_or(rest.len());
            tokens.push(Token::Word(rest[..end].into()));
            end
        };
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

struct Parser {
    tokens: Peekable<std::vec::IntoIter<Token>>,
    /// The prefix assignments that are in scope. One without a prefix names the default set.
    prefixes: Vec<(Option<String>, String)>,
    booleans: usize,
}

impl Parser {
    fn query(&mut self, depth: usize) -> Result<Node, Diagnostic> {
        while self.take_symbol(&[">"]).is_some() {
            let first = self.term()?;
            let assignment = match self.take_symbol(&["="]) {
                Some(_) => (Some(first.to_lowercase()), self.term()?),
                None => (None, first),
            };
            self.prefixes.push(assignment);
        }
        // The booleans have one precedence, and group from the left.
        let mut node = self.clause(depth)?;
        while let Some(word) = self.take_keyword(&["and", "or", "not", "prox"]) {
            let boolean = match word {
                "and" => Boolean::And,
                "or" => Boolean::Or,
                "not" => Boolean::Not,
                _ => return Err(DiagnosticCode::Proximity.with(word)),
            };
            if let Some(modifier) = self.modifiers()?.first() {
                return Err(DiagnosticCode::BooleanModifier.with(modifier));
            }
            self.booleans += 1;
            if self.booleans > MAX_BOOLEANS {
                return Err(DiagnosticCode::TooManyBooleans.with(MAX_BOOLEANS));
            }
            node = Node::Boolean(Box::new(node), boolean, Box::new(self.clause(depth)?));
        }
        Ok(node)
    }

    fn clause(&mut self, depth: usize) -> Result<Node, Diagnostic> {
        if self.take_symbol(&["("]).is_some() {
            if depth == MAX_DEPTH {
                return Err(
                    DiagnosticCode::Parentheses.with(format_args!("they are nested more than {MAX_DEPTH} deep"))
                );
            }
            let outer = self.prefixes.len();
            let node = self.query(depth + 1)?;
            self.prefixes.truncate(outer);
            return self
                .take_symbol(&[")"])
                .map(|_| node)
                .ok_or_else(|| DiagnosticCode::Parentheses.with("one is never closed"));
        }
        let first = self.term()?;
        let is_reserved =
            |word: &str| ["and", "or", "not", "prox", "sortby"].iter().any(|it| word.eq_ignore_ascii_case(it));
        let relation = match self.take_symbol(&COMPARISONS) {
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
        let index = Some(self.name(&first));
        let modifiers = self.modifiers()?;
        Ok(Node::Clause(Clause { index, relation, modifiers, term: self.term()? }))
    }

    /// Returns the modifiers' names. Values are skipped, since no modifier that this server knows has a value.
    fn modifiers(&mut self) -> Result<Vec<String>, Diagnostic> {
        let mut names = Vec::new();
        while self.take_symbol(&["/"]).is_some() {
            names.push(self.term()?.to_lowercase());
            if self.take_symbol(&COMPARISONS).is_some() {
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
                Err(DiagnosticCode::Syntax.with(format_args!("`{symbol}` stands where a term should")))
            }
            None => Err(DiagnosticCode::Syntax
                .with("the query ends where a term should be; put a term of several words in quotes")),
        }
    }

    /// Consumes the next token if it is one of some symbols.
    fn take_symbol(&mut self, wanted: &[&'static str]) -> Option<&'static str> {
        wanted.iter().copied().find(|symbol| self.tokens.next_if_eq(&Token::Symbol(symbol)).is_some())
    }

    /// Consumes the next token if it is one of some keywords, in any case.
    fn take_keyword(&mut self, wanted: &[&'static str]) -> Option<&'static str> {
        let is_keyword =
            |token: &Token, wanted: &str| matches!(token, Token::Word(word) if word.eq_ignore_ascii_case(wanted));
        wanted.iter().copied().find(|wanted| self.tokens.next_if(|token| is_keyword(token, wanted)).is_some())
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
