//! What a program offers to its callers: get-methods, constants and the layout of its storage.
//!
//! Bindings are generated from this description, so it holds plain data and nothing of the
//! compiler's own trees. The source says more than its types do, and that is collected too: the
//! names of results, which of them can be null, and comments.
//!
//! ```
//! use func_compiler::{Compiler, ConstantValue};
//!
//! let source = r#"
//!     int op::mint() asm "21 PUSHINT";
//!     ;; The range of prices.
//!     (int, int) range() method_id { int low = 1; int high = 9; return (low, high); }
//!     () recv_internal(slice body) { throw_unless(9, body~load_uint(32) == op::mint()); }"#;
//! let contract = Compiler::new().text("a.fc", source).compile().contract.unwrap();
//! let interface = contract.interface();
//!
//! let range = &interface.methods[0];
//! assert_eq!(range.result.to_string(), "(int, int)");
//! assert_eq!(range.result_names(), [Some("low".into()), Some("high".into())]);
//! assert_eq!(range.comment(), "The range of prices.");
//! assert_eq!(interface.constants[0].value, ConstantValue::Int(vec![21]));
//! assert_eq!(interface.op.map(|op| op.bits), Some(32));
//! ```

mod comments;
mod returns;
mod types;

pub use types::Type;

use crate::{
    asm::words,
    check::{self, AsmBody, Body, Function, FunctionKind, Program},
    collections::Set,
    layout::{Findings, Handler, Layout, NoLayout, OpField},
    number::Number,
    source::{SourceMap, Span},
};
use comments::Place;
use returns::{Naming, Returns};

/// The get-methods, constants and storage of a contract.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Interface {
    /// Every function with a `method_id`, in order of first appearance.
    pub methods: Vec<GetMethod>,
    /// Each `const` in order of declaration, and after them each [function](Constant::is_function)
    /// that stands for a constant.
    pub constants: Vec<Constant>,
    /// The layout of the contract's storage, or why none is certain.
    pub storage: Result<Layout, NoLayout>,
    /// What `recv_internal` reads as a message's op code, if that is the same on every path.
    pub op: Option<OpField>,
    /// The handlers of both receivers, if [`Compiler::cell_types`](crate::Compiler::cell_types) asked for them.
    pub handlers: Vec<Handler>,
}

impl Default for Interface {
    fn default() -> Self {
        let storage = Err(NoLayout::default());
        Self { methods: Vec::new(), constants: Vec::new(), storage, op: None, handlers: Vec::new() }
    }
}

/// A function with a `method_id`.
#[derive(Clone, Debug)]
pub struct GetMethod {
    /// The name in FunC.
    pub name: String,
    /// The id by which it is called.
    pub id: i32,
    /// The parameters.
    pub parameters: Vec<Parameter>,
    /// The result. A part is [`Type::Nullable`] where a `return` has `null()` in its place.
    pub result: Type,
    namings: Vec<Naming>,
    place: Place,
}

/// A parameter of a get-method.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameter {
    /// The name in FunC, if it has one.
    pub name: Option<String>,
    /// The type.
    pub ty: Type,
}

/// A `const`, or a function that stands for one.
#[derive(Clone, Debug)]
pub struct Constant {
    /// The name in FunC.
    pub name: String,
    /// The value.
    pub value: ConstantValue,
    span: Span,
    is_function: bool,
    place: Place,
}

/// The value of a `const`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConstantValue {
    /// An integer, as the shortest big-endian two's complement.
    Int(Vec<u8>),
    /// A slice. That of an unused constant may be longer than a cell.
    Slice {
        /// The bits, padded with zeros to whole bytes.
        bytes: Vec<u8>,
        /// The number of bits.
        bit_len: usize,
    },
}

impl Interface {
    /// Describes an accepted program. Comments are only read when they are asked for.
    pub(crate) fn of(program: &Program, sources: &SourceMap, findings: Findings) -> Self {
        let mut returns = Returns::new(program, sources);
        let methods = program.listed.iter().filter_map(|&id| {
            GetMethod::of(&program.functions[id], program, sources, &mut returns)
        });
        let constants =
            program.constants.iter().filter_map(|item| Constant::of(item, program, sources));
        let mut constants: Vec<_> = constants.collect();
        let mut functions: Vec<_> = program
            .functions
            .iter()
            .filter_map(|it| Constant::of_function(it, program, sources))
            .collect();
        if !functions.is_empty() {
            let names: Set<_> = constants.iter().map(|constant| &constant.name).collect();
            functions.retain(|function| !names.contains(&function.name));
            functions.sort_by_key(|function| function.span);
            constants.append(&mut functions);
        }
        let Findings { storage, op, handlers, .. } = findings;
        Self { methods: methods.collect(), constants, storage, op, handlers }
    }
}

fn body(function: &Function) -> Option<&Body> {
    match &function.kind {
        FunctionKind::Ordinary(body) => body.as_deref(),
        _ => None,
    }
}

impl GetMethod {
    fn of(
        function: &Function,
        program: &Program,
        sources: &SourceMap,
        returns: &mut Returns<'_>,
    ) -> Option<Self> {
        let Number::Small(id) = function.method_id? else { return None };
        let body = body(function)?;
        let parameters = body.locals[..body.parameter_count].iter().map(|local| Parameter {
            name: local.name.map(|name| program.names.text(name).to_owned()),
            ty: Type::of(local.ty, &program.types),
        });
        let mut result = Type::result_of(function.ty, &program.types);
        let namings = returns.describe(body, &mut result);
        Some(Self {
            name: program.names.text(function.name).to_owned(),
            id,
            parameters: parameters.collect(),
            result,
            namings,
            place: Place::start(function.header?.whole, sources),
        })
    }

    /// The comment directly above the definition, without its markers.
    pub fn comment(&self) -> String {
        self.place.comment_above()
    }

    /// If there are several results, a name for each where the source suggests one.
    ///
    /// That is the returned variable, else a one-word comment after the returned expression, else
    /// the entry in a list such as `returns (a, b)` in the [comment](Self::comment).
    pub fn result_names(&self) -> Vec<Option<String>> {
        let listed = comments::listed_names(&self.comment(), self.namings.len());
        let name = |(index, naming): (usize, &Naming)| {
            (naming.variable.clone())
                .or_else(|| naming.expression_end.as_ref()?.word_after())
                .or_else(|| Some(listed.as_ref()?[index].clone()))
        };
        self.namings.iter().enumerate().map(name).collect()
    }
}

impl Constant {
    fn of(constant: &check::Constant, program: &Program, sources: &SourceMap) -> Option<Self> {
        let value = match constant.value {
            check::ConstantValue::Int(number) => {
                ConstantValue::Int(program.numbers.value(number)?.to_signed_bytes_be())
            }
            check::ConstantValue::Slice(text) => ConstantValue::slice(program.texts.text(text)),
        };
        let name = program.names.text(constant.name).to_owned();
        let place = Place::start(constant.span, sources);
        Some(Self { name, value, span: constant.span, is_function: false, place })
    }

    fn of_function(function: &Function, program: &Program, sources: &SourceMap) -> Option<Self> {
        let FunctionKind::Asm(body @ AsmBody { pushes_one_value: true, .. }) = &function.kind
        else {
            return None;
        };
        let value =
            ConstantValue::Int(words::pushed_integer(body, &program.texts)?.to_signed_bytes_be());
        let (name, span) = (program.names.text(function.name).to_owned(), function.header?.name);
        let place = Place::start(span, sources);
        let is_int = Type::result_of(function.ty, &program.types) == Type::Int;
        is_int.then_some(Self { name, value, span, is_function: true, place })
    }

    /// Whether it is written in the style from before FunC had `const`, as in
    /// `int op::mint() asm "21 PUSHINT";`.
    pub fn is_function(&self) -> bool {
        self.is_function
    }

    /// The name in the declaration.
    pub fn span(&self) -> Span {
        self.span
    }

    /// The comment directly above the declaration, else the one that ends its line.
    pub fn comment(&self) -> String {
        self.place.comment_of_constant()
    }
}

impl ConstantValue {
    /// Reads hex digits. A final `_` drops the last one bit and the zeros after it.
    fn slice(hex: &str) -> Self {
        let digits: Vec<u8> = hex.chars().filter_map(|c| Some(c.to_digit(16)? as u8)).collect();
        let byte = |pair: &[u8]| pair[0] << 4 | pair.get(1).unwrap_or(&0);
        let mut bytes: Vec<u8> = digits.chunks(2).map(byte).collect();
        let mut bit_len = digits.len() * 4;
        if hex.contains('_') {
            bit_len = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| {
                let end = last * 8 + 7 - bytes[last].trailing_zeros() as usize;
                bytes[last] &= bytes[last] - 1;
                end
            });
            bytes.truncate(bit_len.div_ceil(8));
        }
        Self::Slice { bytes, bit_len }
    }
}

#[cfg(test)]
mod tests;
