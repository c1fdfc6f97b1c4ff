//! Jumps and control structures. Both are resolved from the text alone, so a jump may leave any structure.

use proveout_source::did_you_mean;

use super::parser::head;
use super::scanner::Scanner;
use super::syntax::{Expr, Search, Structure, Word};
use super::value::Value;
use super::{Flow, Interpreter};
use crate::Stop;

/// What a line searches for, and which way.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Sought {
    Target(Search, String),
    Opening,
    Closing,
}

/// Each structure's opening and closing keyword.
const BRACKETS: [(&str, &str); 5] =
    [("IF", "ENDIF"), ("WHILE", "ENDWHILE"), ("FOR", "ENDFOR"), ("LOOP", "ENDLOOP"), ("REPEAT", "UNTIL")];

impl Interpreter<'_> {
    /// `None` if the program goes on with the rest of the block.
    pub(super) fn branch(&mut self, word: &Word) -> Result<Option<Flow>, Stop> {
        match word {
            Word::Structure(structure) => self.structure(structure).map(Some),
            Word::Jump { condition: Some(condition), .. } if !self.evaluate(condition)?.is_true()? => Ok(None),
            Word::Jump { search, target, .. } => {
                let target = match target {
                    Expr::Name(label, _) if !self.state.level().variables.contains_key(label) => label.clone(),
                    _ => self.evaluate(target)?.to_string().to_uppercase(),
                };
                match self.find(Sought::Target(*search, target)) {
                    Err(_) if *search == Search::Optional => Ok(None),
                    found => Ok(Some(Flow::GoTo(found?))),
                }
            }
            _ => Ok(None),
        }
    }

    fn structure(&mut self, structure: &Structure) -> Result<Flow, Stop> {
        let opens = matches!(
            structure,
            Structure::If(_) | Structure::While(_) | Structure::For { .. } | Structure::Loop | Structure::Repeat
        );
        let partner = self.find(if opens { Sought::Closing } else { Sought::Opening })?;
        let unless = |holds: bool, line: u32| if holds { Flow::Next } else { Flow::GoTo(line) };
        Ok(match structure {
            Structure::If(condition) | Structure::While(condition) => {
                unless(self.evaluate(condition)?.is_true()?, partner + 1)
            }
            Structure::Else => Flow::GoTo(self.find(Sought::Closing)? + 1),
            Structure::For { counter, first, last } => {
                let first = self.number(first)?;
                unless(self.count(counter, first, last)?, partner + 1)
            }
            Structure::EndFor => match &self.words_at(partner)?[..] {
                [Word::Structure(Structure::For { counter, last, .. })] => {
                    let next = self.number(counter)? + 1.0;
                    unless(!self.count(counter, next, last)?, partner + 1)
                }
                _ => return Err(Stop::program("ENDFOR has no FOR")),
            },
            Structure::EndWhile | Structure::EndLoop => Flow::GoTo(partner),
            Structure::Until(condition) => unless(self.evaluate(condition)?.is_true()?, partner),
            Structure::EndIf | Structure::Loop | Structure::Repeat => Flow::Next,
        })
    }

    /// Sets a loop's counter, and tells whether the loop runs with it.
    fn count(&mut self, counter: &Expr, value: f64, last: &Expr) -> Result<bool, Stop> {
        match counter {
            Expr::Parameter(index) => self.set_parameter(index, value)?,
            Expr::Name(name, indices) if indices.is_empty() => self.set_variable(name, Value::Number(value))?,
            _ => return Err(Stop::syntax("FOR counts with a variable or an R parameter")),
        }
        Ok(self.number(counter)? <= self.number(last)?)
    }

    /// Searches from the line that is running, once.
    fn find(&mut self, sought: Sought) -> Result<u32, Stop> {
        let key = (self.line_key(self.outlet.place.line), sought);
        if let Some(found) = self.lines_found.get(&key) {
            return found.clone();
        }
        let found = match &key.1 {
            Sought::Target(search, target) => self.find_target(*search, target),
            bracket => self.find_partner(*bracket == Sought::Closing),
        };
        self.lines_found.insert(key, found.clone());
        found
    }

    fn find_target(&self, search: Search, target: &str) -> Result<u32, Stop> {
        let (program, here) = (&self.state.level().program, self.outlet.place.line);
        let number: Option<u32> = target.strip_prefix('N').unwrap_or(target).parse().ok();
        let is_target = |&line: &u32| {
            let head = head(program.source.line(line));
            head.label.is_some_and(|label| label.eq_ignore_ascii_case(target))
                || (number.is_some() && head.number == number)
        };
        let ahead = || (here + 1..program.lines.end).find(is_target);
        let behind = || (program.lines.start..=here).rev().find(is_target);
        let found = match search {
            Search::Forward => ahead(),
            Search::Backward => behind(),
            Search::Both | Search::Optional => ahead().or_else(behind),
        };
        found.ok_or_else(|| {
            let labels = program.lines.clone().filter_map(|line| head(program.source.line(line)).label);
            Stop::program(match ahead().or_else(behind) {
                Some(line) => format!("{target} is on line {line}, and this jump searches the other way"),
                None => format!("there is no label or block {target} in this program{}", did_you_mean(target, labels)),
            })
        })
    }

    /// The other end of the structure that this line belongs to. From IF, that is its ELSE if it has one.
    fn find_partner(&self, forward: bool) -> Result<u32, Stop> {
        let (program, here) = (&self.state.level().program, self.outlet.place.line);
        let keyword_at = |line| self.words_of(program.source.line(line)).and_then(structure_keyword);
        let own = keyword_at(here).unwrap_or_default();
        let pair = BRACKETS.into_iter().find(|&(opening, closing)| own == opening || own == closing);
        let (opening, closing) = pair.unwrap_or(BRACKETS[0]);
        let wanted = if forward { closing } else { opening };
        let (mut ahead, mut behind) = (here + 1..program.lines.end, (program.lines.start..here).rev());
        let lines: &mut dyn Iterator<Item = u32> = if forward { &mut ahead } else { &mut behind };
        let mut depth = 0;
        for (line, keyword) in lines.filter_map(|line| Some((line, keyword_at(line)?))) {
            let opens = BRACKETS.iter().any(|&(opening, _)| opening == keyword);
            match keyword {
                "ELSE" if depth == 0 && own == "IF" => return Ok(line),
                "ELSE" if depth > 0 || own == "ENDIF" => {}
                _ if keyword != "ELSE" && opens == forward => depth += 1,
                _ if depth > 0 => depth -= 1,
                _ if keyword == wanted => return Ok(line),
                _ => {
                    return Err(Stop::program(format!("{own} meets {keyword} on line {line} instead of its {wanted}")));
                }
            }
        }
        Err(Stop::program(format!("{own} has no {wanted}")))
    }
}

/// Works on a faulty block too, so that its structure is still counted.
fn structure_keyword(mut words: Scanner) -> Option<&'static str> {
    let mut keywords = BRACKETS.into_iter().flat_map(|(opening, closing)| [opening, closing]).chain(["ELSE"]);
    let keyword = keywords.find(|keyword| words.eat_keyword(keyword))?;
    let outside_strings: String = words.rest().split('"').step_by(2).collect();
    match keyword {
        "IF" if outside_strings.to_ascii_uppercase().contains("GOTO") => None,
        "REPEAT" if !outside_strings.is_empty() => None,
        _ => Some(keyword),
    }
}
