//! A block as it is written. Names are in capitals.

#[derive(Debug)]
pub(super) enum Word {
    /// A one-letter address: `X10`, `X1=10`, `R[2]=R1`.
    Letter {
        letter: char,
        extension: Option<Expr>,
        value: Expr,
    },
    /// `CR=5`, `LIMS[2]=900`, `COUNT=0`.
    Named {
        name: String,
        indices: Vec<Expr>,
        value: Expr,
    },
    /// A keyword or a subprogram: `DIAMON`, `WAITM(1,1,2)`, `L10`.
    Call {
        name: String,
        arguments: Vec<Option<Expr>>,
    },
    Jump {
        condition: Option<Expr>,
        search: Search,
        target: Expr,
    },
    Structure(Structure),
    Define {
        kind: Type,
        variables: Vec<(String, Option<Expr>)>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Search {
    Forward,
    Backward,
    Both,
    /// Both ways, going on with the next block if the target is nowhere.
    Optional,
}

#[derive(Debug)]
pub(super) enum Structure {
    If(Expr),
    Else,
    EndIf,
    While(Expr),
    EndWhile,
    For { counter: Expr, first: Expr, last: Expr },
    EndFor,
    Loop,
    EndLoop,
    Repeat,
    Until(Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Type {
    Int,
    Real,
    Bool,
    String(usize),
}

#[derive(Clone, Debug)]
pub(super) enum Expr {
    Number(f64),
    Text(String),
    Parameter(Box<Expr>),
    /// A variable or an axis, with any indices.
    Name(String, Vec<Expr>),
    Function(String, Vec<Expr>),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unary {
    Minus,
    Not,
    BitNot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Binary {
    Times,
    Over,
    Div,
    Mod,
    Plus,
    Minus,
    BitAnd,
    BitXor,
    BitOr,
    And,
    Xor,
    Or,
    Join,
    Equal,
    Unequal,
    Less,
    Greater,
    AtMost,
    AtLeast,
}
