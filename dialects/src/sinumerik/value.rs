//! Values, operators and functions.

use std::fmt;

use super::syntax::{Binary, Type, Unary};
use crate::Stop;

/// Two reals that differ by less than this share of their size are equal.
const EQUAL_WITHIN: f64 = 1e-12;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Number(f64),
    Text(String),
}

impl Value {
    pub fn number(&self) -> Result<f64, Stop> {
        match self {
            Self::Number(number) => Ok(*number),
            Self::Text(text) => Err(Stop::program(format!("a number is needed, not the text \"{text}\""))),
        }
    }

    pub fn integer(&self) -> Result<i32, Stop> {
        let rounded = self.number()?.round();
        if rounded.abs() > f64::from(i32::MAX) {
            return Err(Stop::program(format!("{rounded:e} is too large for an integer")));
        }
        Ok(rounded as i32)
    }

    pub fn is_true(&self) -> Result<bool, Stop> {
        Ok(self.number()? != 0.0)
    }

    pub fn stored_as(self, kind: Type) -> Result<Self, Stop> {
        match (kind, self) {
            (Type::Int, value) => Ok(Self::Number(value.integer()?.into())),
            (Type::Real, value) => Ok(Self::Number(value.number()?)),
            (Type::Bool, value) => Ok(truth(value.is_true()?)),
            (Type::String(room), Self::Text(text)) if text.chars().count() <= room => Ok(Self::Text(text)),
            (Type::String(room), _) => Err(Stop::program(format!("text of up to {room} characters is needed"))),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(number) => {
                f.write_str(format!("{:.10}", number + 0.0).trim_end_matches('0').trim_end_matches('.'))
            }
            Self::Text(text) => f.write_str(text),
        }
    }
}

fn truth(holds: bool) -> Value {
    Value::Number(holds.into())
}

fn finite(number: f64) -> Result<Value, Stop> {
    if number.is_finite() { Ok(Value::Number(number)) } else { Err(Stop::program("the result is too large")) }
}

pub(super) fn unary(operator: Unary, operand: &Value) -> Result<Value, Stop> {
    Ok(match operator {
        Unary::Minus => Value::Number(-operand.number()?),
        Unary::Not => truth(!operand.is_true()?),
        Unary::BitNot => Value::Number((!operand.integer()?).into()),
    })
}

pub(super) fn binary(operator: Binary, left: &Value, right: &Value) -> Result<Value, Stop> {
    match (operator, left, right) {
        (Binary::Equal, Value::Text(a), Value::Text(b)) => return Ok(truth(a == b)),
        (Binary::Unequal, Value::Text(a), Value::Text(b)) => return Ok(truth(a != b)),
        (Binary::Join, ..) => return Ok(Value::Text(format!("{left}{right}"))),
        _ => {}
    }
    let (a, b) = (left.number()?, right.number()?);
    let equal = (a - b).abs() <= EQUAL_WITHIN * a.abs().max(b.abs());
    finite(match operator {
        Binary::Over | Binary::Div | Binary::Mod if b == 0.0 => return Err(Stop::program("division by zero")),
        Binary::Times => a * b,
        Binary::Over => a / b,
        Binary::Div => (a / b).trunc(),
        Binary::Mod => a % b,
        Binary::Plus => a + b,
        Binary::Minus => a - b,
        Binary::BitAnd => (left.integer()? & right.integer()?).into(),
        Binary::BitXor => (left.integer()? ^ right.integer()?).into(),
        Binary::BitOr => (left.integer()? | right.integer()?).into(),
        Binary::And => (a != 0.0 && b != 0.0).into(),
        Binary::Xor => ((a != 0.0) != (b != 0.0)).into(),
        Binary::Or => (a != 0.0 || b != 0.0).into(),
        Binary::Equal => equal.into(),
        Binary::Unequal => (!equal).into(),
        Binary::Less => (a < b && !equal).into(),
        Binary::Greater => (a > b && !equal).into(),
        Binary::AtMost => (a < b || equal).into(),
        Binary::AtLeast => (a > b || equal).into(),
        Binary::Join => unreachable!("joined above"),
    })
}

/// `None` if no function of this name takes that many numbers. Angles are degrees.
pub(super) fn function(name: &str, arguments: &[f64]) -> Option<Result<Value, Stop>> {
    let result = match (name, arguments) {
        ("SIN", [angle]) => angle.to_radians().sin(),
        ("COS", [angle]) => angle.to_radians().cos(),
        ("TAN", [angle]) if angle.rem_euclid(180.0) == 90.0 => f64::NAN,
        ("TAN", [angle]) => angle.to_radians().tan(),
        ("ASIN", [x]) => x.asin().to_degrees(),
        ("ACOS", [x]) => x.acos().to_degrees(),
        ("ATAN2", [y, x]) => y.atan2(*x).to_degrees(),
        ("SQRT", [x]) => x.sqrt(),
        ("ABS", [x]) => x.abs(),
        ("POT", [x]) => x * x,
        ("LN", [x]) => x.ln(),
        ("EXP", [x]) => x.exp(),
        ("TRUNC", [x]) => x.trunc(),
        ("ROUND", [x]) => x.round(),
        ("ROUNDUP", [x]) => x.ceil(),
        ("MINVAL", [a, b]) => a.min(*b),
        ("MAXVAL", [a, b]) => a.max(*b),
        ("BOUND", [least, most, x]) => x.max(*least).min(*most),
        _ => return None,
    };
    Some(finite(result).map_err(|_| Stop::program(format!("{name} has no value at {}", arguments[0]))))
}
