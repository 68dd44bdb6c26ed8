//! A call of a get-method, as plain data.

mod codec;

pub use codec::{Arguments, Results, call};

use crate::{Cell, Error, Value, debug::Report, stack};
use codec::Decoder;
use std::{borrow::Cow, fmt};

/// A call of a get-method that gives a `T`: its name, id and arguments, and how to read its results.
///
/// It does no I/O. See the [crate's page](crate) for the ways to run it.
#[must_use = "a call does nothing until it is run"]
pub struct Call<T> {
    name: Cow<'static, str>,
    id: i32,
    arguments: Result<Vec<Value>, Error>,
    /// The number of results, if it is known.
    width: Option<usize>,
    decoder: Decoder<T>,
}

/// The result of a call, with what it cost.
#[derive(Clone)]
#[non_exhaustive]
pub struct Outcome<T> {
    /// The result.
    pub value: T,
    /// The gas spent.
    pub gas_used: u64,
    /// TVM's exit code: 0, or 1.
    ///
    /// A server reports an uncaught `throw(0)` or `throw(1)` as a success, whose one result is the
    /// exception's argument, usually 0. A FunC method that returns has the code 0, so distrust 1.
    /// `LocalVm` sees the throw itself, and makes it an error in a generated get-method.
    pub exit_code: i32,
    report: Report,
}

impl<T> Outcome<T> {
    /// For whatever runs a call.
    pub fn new(value: T, gas_used: u64, exit_code: i32, report: Report) -> Self {
        Self { value, gas_used, exit_code, report }
    }

    /// What the method dumped, and its gas by line. It is empty unless the method ran in this process.
    pub fn report(&self) -> &Report {
        &self.report
    }
}

/// Reports are not compared.
impl<T: PartialEq> PartialEq for Outcome<T> {
    fn eq(&self, other: &Self) -> bool {
        (&self.value, self.gas_used, self.exit_code)
            == (&other.value, other.gas_used, other.exit_code)
    }
}

impl<T: Eq> Eq for Outcome<T> {}

impl<T: fmt::Debug> fmt::Debug for Outcome<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outcome")
            .field("value", &self.value)
            .field("gas_used", &self.gas_used)
            .field("exit_code", &self.exit_code)
            .finish()
    }
}

/// The id that a bare `method_id` gives to a method with this name.
pub fn id_of(name: &str) -> i32 {
    i32::from(tycho_types::crc::crc_16(name.as_bytes())) | 0x10000
}

impl Call<Vec<Value>> {
    /// An untyped call of the method with this name, for a contract whose source is not at hand.
    pub fn named(name: &str, arguments: impl IntoIterator<Item = Value>) -> Self {
        Self::untyped(name.to_owned(), id_of(name), arguments)
    }

    /// An untyped call of the method with this id.
    pub fn with_id(id: i32, arguments: impl IntoIterator<Item = Value>) -> Self {
        Self::untyped(format!("method_id({id})"), id, arguments)
    }

    fn untyped(name: String, id: i32, values: impl IntoIterator<Item = Value>) -> Self {
        let mut arguments = Arguments::default();
        for (index, value) in values.into_iter().enumerate() {
            arguments.put(&index.to_string(), value);
        }
        let arguments = arguments.finish(&name);
        Self { name: name.into(), id, arguments, width: None, decoder: |all| Ok(all.rest()) }
    }
}

impl<T> Call<T> {
    /// The method's name in the FunC source.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The method's id.
    pub fn id(&self) -> i32 {
        self.id
    }

    /// The arguments, first to last, or the reason why one of them has no TVM form.
    pub fn arguments(&self) -> Result<&[Value], Error> {
        self.arguments.as_deref().map_err(Clone::clone)
    }

    /// The arguments as the standard `VmStack` cell. The method's id is not part of it.
    pub fn to_stack(&self) -> Result<Cell, Error> {
        stack::to_cell(self.arguments()?)
    }

    /// Reads the answer of a VM or node: its exit code, and its stack as a `VmStack` cell.
    pub fn decode_stack(&self, exit_code: i32, stack: &Cell) -> Result<T, Error> {
        self.check_exit(exit_code, None)?;
        self.decode(stack::from_cell(stack)?)
    }

    /// Reads the values that a successful run left, first result first.
    pub fn decode(&self, values: Vec<Value>) -> Result<T, Error> {
        self.read(Results::new(values))
    }

    /// Like [`decode`](Self::decode), for a server that reports a slice as a cell.
    pub fn decode_cells_as_slices_too(&self, values: Vec<Value>) -> Result<T, Error> {
        let mut results = Results::new(values);
        results.cells_may_be_slices = true;
        self.read(results)
    }

    /// Whether it was generated for a method, and so knows the types of its results.
    pub fn is_typed(&self) -> bool {
        self.width.is_some()
    }

    fn read(&self, mut results: Results) -> Result<T, Error> {
        let method = || self.name.to_string();
        if let Some(expected) = self.width.filter(|&width| width != results.len()) {
            return Err(Error::ResultCount { method: method(), expected, found: results.len() });
        }
        (self.decoder)(&mut results).map_err(|misfit| Error::Result {
            method: method(),
            field: misfit.field.to_owned(),
            cause: misfit.cause,
        })
    }

    /// Gives the error for any exit code but 0 and 1.
    pub fn check_exit(&self, code: i32, gas_used: Option<u64>) -> Result<(), Error> {
        match code {
            0 | 1 => Ok(()),
            _ => Err(Error::exit(&self.name, code, gas_used, None, Report::default())),
        }
    }
}

impl<T> Clone for Call<T> {
    fn clone(&self) -> Self {
        Self { name: self.name.clone(), arguments: self.arguments.clone(), ..*self }
    }
}

impl<T> fmt::Debug for Call<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Call");
        fields.field("name", &self.name).field("id", &self.id);
        match &self.arguments {
            Ok(arguments) => fields.field("arguments", arguments).finish(),
            Err(error) => fields.field("error", error).finish(),
        }
    }
}
