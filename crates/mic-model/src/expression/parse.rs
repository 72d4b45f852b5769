//! Reads and writes the part of R's syntax that formulas use.

use std::fmt;

use crate::text::{exact, quoted};

/// From the operators that bind least to those that bind most. Signs and then `^` follow.
const PRECEDENCE: [&str; 5] = ["~", "|", "+-", "*/", ":"];
/// The place in [`PRECEDENCE`] of the first operators that may stand between brackets.
const SUM: usize = 2;
/// What may stand before a function's name, in Python or in R.
const PACKAGES: [&str; 4] = ["np.", "splines::", "stats::", "survival::"];
/// Deeper brackets could exhaust the stack.
const DEEPEST: usize = 40;

/// A formula, or a part of one.
#[derive(Debug, Clone, PartialEq)]
pub enum Expression {
    Number(f64),
    Name(String),
    /// Words between quotes.
    Text(String),
    Call(String, Vec<Self>),
    /// An argument with its name, as in `df = 4`.
    Named(String, Box<Self>),
    Brackets(Box<Self>),
    Negative(Box<Self>),
    /// An operand, and further ones with their operators, to be applied from the left.
    Chain(Box<Self>, Vec<(char, Self)>),
}

type Parsed = Result<Expression, String>;

impl Expression {
    /// Parses `text`. An error says what was expected, and where.
    pub fn parse(text: &str) -> Parsed {
        let mut parser = Parser { rest: text, depth: 0 };
        let whole = parser.chain(0)?;
        if parser.rest.trim().is_empty() {
            Ok(whole)
        } else {
            Err(parser.expected("+, -, *, : or ^"))
        }
    }

    /// The name of the column that holds its values.
    pub fn label(&self) -> String {
        if let Self::Name(name) = self { name.clone() } else { self.to_string() }
    }

    /// Itself, or `I()` of itself if it is bare arithmetic, as only a call is computed again for a prediction.
    pub fn as_variable(&self) -> Self {
        match self {
            Self::Name(_) | Self::Call(..) => self.clone(),
            _ => Self::Call("I".into(), vec![self.clone()]),
        }
    }

    /// The columns that it uses.
    pub fn names(&self) -> Vec<&str> {
        match self {
            Self::Number(_) | Self::Text(_) => Vec::new(),
            Self::Name(name) => vec![name],
            Self::Call(_, arguments) => arguments.iter().flat_map(Self::names).collect(),
            Self::Brackets(inner) | Self::Negative(inner) | Self::Named(_, inner) => inner.names(),
            Self::Chain(first, rest) => {
                let others = rest.iter().flat_map(|(_, operand)| operand.names());
                first.names().into_iter().chain(others).collect()
            }
        }
    }
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '.' | '_')
}

/// The length of the name or the number with which `text` begins.
fn word(text: &str) -> usize {
    text.find(|c| !is_in_name(c)).unwrap_or(text.len())
}

fn starts_with_number(text: &str) -> bool {
    text.strip_prefix('.').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit())
}

impl fmt::Display for Expression {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(number) => out.write_str(&exact(*number)),
            Self::Name(name) if name.chars().all(is_in_name) && !starts_with_number(name) => {
                out.write_str(name)
            }
            Self::Name(name) => write!(out, "`{name}`"),
            Self::Call(function, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(Self::to_string).collect();
                write!(out, "{function}({})", arguments.join(", "))
            }
            Self::Text(text) if text.contains('"') => write!(out, "'{text}'"),
            Self::Text(text) => write!(out, "\"{text}\""),
            Self::Named(name, value) => write!(out, "{name} = {value}"),
            Self::Brackets(inner) => write!(out, "({inner})"),
            Self::Negative(inner) => write!(out, "-{inner}"),
            Self::Chain(first, rest) => {
                first.fmt(out)?;
                for (operator, operand) in rest {
                    match operator {
                        '/' | ':' | '^' => write!(out, "{operator}{operand}")?,
                        _ => write!(out, " {operator} {operand}")?,
                    }
                }
                Ok(())
            }
        }
    }
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn expected(&self, wanted: &str) -> String {
        match self.rest.trim() {
            "" => format!("expected {wanted} at its end"),
            rest => format!("expected {wanted} at {}", quoted(rest)),
        }
    }

    fn consume(&mut self, token: &str) -> bool {
        let rest = self.rest.trim_start().strip_prefix(token);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn advance(&mut self, length: usize) -> &'a str {
        let (token, rest) = self.rest.split_at(length);
        self.rest = rest;
        token
    }

    fn chain(&mut self, level: usize) -> Parsed {
        let Some(operators) = PRECEDENCE.get(level) else { return self.signed() };
        let (first, mut rest) = (self.chain(level + 1)?, Vec::new());
        while let Some(operator) =
            operators.chars().find(|symbol| self.consume(&symbol.to_string()))
        {
            rest.push((operator, self.chain(level + 1)?));
        }
        Ok(if rest.is_empty() { first } else { Expression::Chain(Box::new(first), rest) })
    }

    fn signed(&mut self) -> Parsed {
        if self.depth == DEEPEST {
            return Err(format!("it is nested over {DEEPEST} deep"));
        }
        self.depth += 1;
        let parsed = if self.consume("-") {
            Expression::Negative(Box::new(self.signed()?))
        } else {
            let base = self.atom()?;
            if self.consume("^") || self.consume("**") {
                Expression::Chain(Box::new(base), vec![('^', self.signed()?)])
            } else {
                base
            }
        };
        self.depth -= 1;
        Ok(parsed)
    }

    fn atom(&mut self) -> Parsed {
        if self.consume("(") {
            let inner = self.chain(SUM)?;
            return self.closed(Expression::Brackets(Box::new(inner)));
        }
        if self.consume("[") {
            return Ok(Expression::Call("c".into(), self.arguments("]")?));
        }
        for quote in ["`", "\"", "'"] {
            if self.consume(quote) {
                let (text, rest) =
                    self.rest.split_once(quote).ok_or(format!("a {quote} is not closed"))?;
                self.rest = rest;
                let kind = if quote == "`" { Expression::Name } else { Expression::Text };
                return Ok(kind(text.to_owned()));
            }
        }
        self.rest = self.rest.trim_start();
        let is_call = |rest: &&str| rest[word(rest)..].trim_start().starts_with('(');
        let function = PACKAGES.iter().find_map(|package| self.rest.strip_prefix(package));
        self.rest = function.filter(is_call).unwrap_or(self.rest);
        let mut length = word(self.rest);
        if starts_with_number(self.rest) {
            let (digits, after) = self.rest.split_at(length);
            if digits.ends_with(['e', 'E']) && after.starts_with(['+', '-']) {
                length += 1 + word(&after[1..]);
            }
            let number = self.rest[..length].parse();
            let number =
                number.map_err(|_| self.expected("a number, or a name between ` and `,"))?;
            self.advance(length);
            return Ok(Expression::Number(number));
        }
        if length == 0 {
            return Err(self.expected("a name"));
        }
        let name = self.advance(length);
        if !self.consume("(") {
            return Ok(Expression::Name(name.to_owned()));
        }
        let arguments = self.arguments(")")?;
        Ok(match (name, &arguments[..]) {
            // This is how patsy quotes a name.
            ("Q", [Expression::Text(name)]) => Expression::Name(name.clone()),
            _ => Expression::Call(name.to_owned(), arguments),
        })
    }

    /// The items of a list, up to the bracket that `closes` it.
    fn arguments(&mut self, closes: &str) -> Result<Vec<Expression>, String> {
        let mut arguments = Vec::new();
        loop {
            arguments.push(match self.chain(SUM)? {
                Expression::Name(name)
                    if !self.rest.trim_start().starts_with("==") && self.consume("=") =>
                {
                    Expression::Named(name, Box::new(self.chain(SUM)?))
                }
                value => value,
            });
            if !self.consume(",") {
                return if self.consume(closes) {
                    Ok(arguments)
                } else {
                    Err(self.expected(closes))
                };
            }
        }
    }

    fn closed(&mut self, expression: Expression) -> Parsed {
        if self.consume(")") { Ok(expression) } else { Err(self.expected(")")) }
    }
}
