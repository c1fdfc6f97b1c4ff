//! Reading a block's words.

use super::scanner::Scanner;
use super::syntax::{Expr, Search, Structure, Type, Word};
use super::vocabulary::{Meaning, meaning_of};
use crate::Stop;

/// The control's own limit. It also bounds how deeply expressions nest.
const LONGEST_BLOCK: usize = 512;
const LONGEST_STRING: f64 = 400.0;

/// What stands before a block's words.
pub(super) struct Head<'a> {
    pub skip_level: Option<u8>,
    pub number: Option<u32>,
    pub label: Option<&'a str>,
    pub words: Scanner<'a>,
}

pub(super) fn head(line: &str) -> Head<'_> {
    let mut scanner = Scanner::new(line);
    let skip_level = scanner.eat("/").then(|| {
        let level = scanner.rest().bytes().next().filter(u8::is_ascii_digit);
        scanner.advance(level.map_or(0, |_| 1));
        level.map_or(0, |digit| digit - b'0')
    });
    let mut number = None;
    if matches!(scanner.rest().as_bytes(), [b'N' | b'n' | b':', b'0'..=b'9', ..]) {
        scanner.advance(1);
        number = scanner.digits().parse().ok();
    }
    let name = scanner.peek_name();
    let label = (!name.is_empty() && scanner.rest()[name.len()..].starts_with(':')).then_some(name);
    scanner.advance(label.map_or(0, |label| label.len() + 1));
    Head { skip_level, number, label, words: scanner }
}

/// If the line is a PROC block.
pub(crate) fn procedure_name(line: &str) -> Option<&str> {
    let mut words = head(line).words;
    words.eat_keyword("PROC").then(|| words.peek_name())
}

pub(super) fn parse(mut scanner: Scanner) -> Result<Vec<Word>, Stop> {
    if scanner.rest().chars().count() > LONGEST_BLOCK {
        return Err(Stop::syntax(format!("the block is longer than {LONGEST_BLOCK} characters")));
    }
    let mut words = Vec::with_capacity(4);
    while scanner.peek().is_some() {
        words.push(match scanner.peek_name().as_bytes() {
            [] => return Err(scanner.expected("an address or a keyword")),
            [letter] | [letter, b'0'..=b'9', ..] if letter.is_ascii_alphabetic() => {
                scanner.letter_word(letter.to_ascii_uppercase().into())?
            }
            _ => scanner.named_word()?,
        });
    }
    let stands_alone =
        |word: &Word| matches!(word, Word::Structure(_) | Word::Define { .. } | Word::Jump { condition: None, .. });
    if words.len() > 1 && words.iter().any(stands_alone) {
        return Err(Stop::syntax("a definition, a control structure or a jump without IF needs a block of its own"));
    }
    Ok(words)
}

impl Scanner<'_> {
    fn letter_word(&mut self, letter: char) -> Result<Word, Stop> {
        self.advance(1);
        let mut ahead = self.clone();
        let digits = ahead.digits();
        if letter == 'L' && !digits.is_empty() {
            *self = ahead;
            return Ok(Word::Call { name: format!("L{digits}"), arguments: self.arguments()? });
        }
        let mut extension = digits.parse().ok().map(Expr::Number);
        if digits.is_empty() && ahead.eat("[") {
            extension = Some(ahead.expression()?);
            ahead.expect("]")?;
            *self = ahead.clone();
        }
        if ahead.eat_assignment() {
            *self = ahead;
            return Ok(Word::Letter { letter, extension, value: self.expression()? });
        }
        if digits.is_empty() && extension.is_some() {
            return Err(self.expected("`=`"));
        }
        let sign = self.sign();
        if !self.peek().is_some_and(|c| c.is_ascii_digit() || c == '.' || c == '\'') {
            return Err(self.expected(&format!("a number, or `=` and an expression, after {letter}")));
        }
        let value = Expr::Number(sign * self.number()?);
        if self.peek().is_some_and(|c| "+-*/".contains(c)) {
            return Err(Stop::syntax(format!("an expression needs `=` after its address: {letter}=...")));
        }
        Ok(Word::Letter { letter, extension: None, value })
    }

    fn named_word(&mut self) -> Result<Word, Stop> {
        if let Some(search) = self.jump_keyword() {
            return Ok(Word::Jump { condition: None, search, target: self.jump_target()? });
        }
        let name = self.name().unwrap_or_default();
        if let Some(word) = self.statement(&name)? {
            return Ok(word);
        }
        // Their syntax may be one of their own, so reading on would report a fault that is none.
        if meaning_of(&name) == Some(Meaning::Unsupported) || name.starts_with('$') {
            return Err(Stop::unsupported(name));
        }
        let indices = self.indices()?;
        if self.eat_assignment() {
            Ok(Word::Named { name, indices, value: self.expression()? })
        } else if indices.is_empty() {
            Ok(Word::Call { name, arguments: self.arguments()? })
        } else {
            Err(self.expected("`=`"))
        }
    }

    fn arguments(&mut self) -> Result<Vec<Option<Expr>>, Stop> {
        if self.eat("(") { self.list_until(")") } else { Ok(Vec::new()) }
    }

    fn jump_keyword(&mut self) -> Option<Search> {
        let jumps = [
            ("GOTOF", Search::Forward),
            ("GOTOB", Search::Backward),
            ("GOTO", Search::Both),
            ("GOTOC", Search::Optional),
        ];
        jumps.into_iter().find(|(keyword, _)| self.eat_keyword(keyword)).map(|(_, search)| search)
    }

    fn jump_target(&mut self) -> Result<Expr, Stop> {
        let mut ahead = self.clone();
        match ahead.name() {
            Some(label) if !ahead.rest().starts_with("<<") => {
                *self = ahead;
                Ok(Expr::Name(label, Vec::new()))
            }
            _ => self.expression(),
        }
    }

    fn statement(&mut self, keyword: &str) -> Result<Option<Word>, Stop> {
        let structure = match keyword {
            "IF" => {
                let condition = self.expression()?;
                match self.jump_keyword() {
                    Some(search) => {
                        return Ok(Some(Word::Jump {
                            condition: Some(condition),
                            search,
                            target: self.jump_target()?,
                        }));
                    }
                    None if self.eat_keyword("GOTOS") => return Err(Stop::unsupported("GOTOS")),
                    None => Structure::If(condition),
                }
            }
            "ELSE" => Structure::Else,
            "ENDIF" => Structure::EndIf,
            "WHILE" => Structure::While(self.expression()?),
            "ENDWHILE" => Structure::EndWhile,
            "FOR" => self.counting_loop()?,
            "ENDFOR" => Structure::EndFor,
            "LOOP" => Structure::Loop,
            "ENDLOOP" => Structure::EndLoop,
            "REPEAT" if self.peek().is_some() => return Err(Stop::unsupported("REPEAT with a label")),
            "REPEAT" => Structure::Repeat,
            "UNTIL" => Structure::Until(self.expression()?),
            "DEF" => return self.definition().map(Some),
            "CALL" => return Ok(Some(Word::Call { name: "CALL".into(), arguments: vec![Some(self.called_name()?)] })),
            "PROC" => return self.procedure().map(Some),
            _ => return Ok(None),
        };
        Ok(Some(Word::Structure(structure)))
    }

    fn counting_loop(&mut self) -> Result<Structure, Stop> {
        let counter = self.operand()?;
        self.expect("=")?;
        let first = self.expression()?;
        if !self.eat_keyword("TO") {
            return Err(self.expected("TO"));
        }
        Ok(Structure::For { counter, first, last: self.expression()? })
    }

    fn definition(&mut self) -> Result<Word, Stop> {
        let kind = match self.name().ok_or_else(|| self.expected("a type"))?.as_str() {
            "INT" => Type::Int,
            "REAL" => Type::Real,
            "BOOL" => Type::Bool,
            "STRING" => match self.indices()?[..] {
                [Expr::Number(length)] if length <= LONGEST_STRING => Type::String(length as usize),
                _ => return Err(Stop::syntax(format!("STRING needs a length of up to {LONGEST_STRING}: STRING[20]"))),
            },
            other @ ("CHAR" | "AXIS" | "FRAME" | "NCK" | "CHAN") => {
                return Err(Stop::unsupported(format!("DEF {other}")));
            }
            other => return Err(Stop::syntax(format!("{other} is no type"))),
        };
        let mut variables = Vec::new();
        while variables.is_empty() || self.eat(",") {
            let name = self.name().ok_or_else(|| self.expected("a name"))?;
            if self.eat("[") {
                return Err(Stop::unsupported("an array"));
            }
            variables.push((name, if self.eat_assignment() { Some(self.expression()?) } else { None }));
        }
        Ok(Word::Define { kind, variables })
    }

    fn called_name(&mut self) -> Result<Expr, Stop> {
        let name = if self.peek_name().eq_ignore_ascii_case("BLOCK") { None } else { Some(self.expression()?) };
        name.filter(|_| !self.eat_keyword("BLOCK")).ok_or_else(|| Stop::unsupported("CALL BLOCK"))
    }

    fn procedure(&mut self) -> Result<Word, Stop> {
        self.name().ok_or_else(|| self.expected("the program's name"))?;
        if self.eat("(") && !self.eat(")") {
            return Err(Stop::unsupported("PROC with parameters"));
        }
        Ok(Word::Call { name: "PROC".into(), arguments: Vec::new() })
    }
}
