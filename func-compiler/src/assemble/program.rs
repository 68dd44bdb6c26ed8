//! `PROGRAM{` to `}END`: procedure ids, stored bodies, and the method dictionary.

use super::{
    blocks::Closing,
    budget::Budget,
    builtin::Homes,
    fault::{Fault, Run, quoted, require},
    heap::VALUE_BYTES,
    int::Int,
    machine::Machine,
    table::{Entry, ID_BITS, Table},
    value::{BoxId, Bytes, Value},
};
use crate::cell::{self, Bits, Builder, MAX_BITS, Slice};
use std::{mem, ops::Range, rc::Rc};

/// The ids that fit a key of the method dictionary.
pub(super) const METHOD_IDS: Range<i64> = -0x4_0000..0x4_0000;
/// The zeros that a procedure's builder starts with, to keep room for its dictionary label.
pub(super) const PLACEHOLDER_BITS: usize = 32;
/// No label in the method dictionary is longer.
const LONGEST_LABEL: usize = 26;

/// The sizes above which a body goes into a cell of its own. A negative one means any size if
/// the body has spilled, and its magnitude if not.
pub(super) const PLAIN_LIMIT: i64 = 1000;
pub(super) const INLINE_LIMIT: i64 = -1000;
pub(super) const REF_LIMIT: i64 = 0;

/// What has happened to an id.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Flags(pub(super) u16);

impl Flags {
    pub(super) const DECLARED: Self = Self(1);
    const DEFINED: Self = Self(2);
    pub(super) const INLINED: Self = Self(4);
    pub(super) const CALLED: Self = Self(8);
    const METHOD: Self = Self(16);

    fn is_unused(self) -> bool {
        self.0 & (Self::DEFINED.0 | Self::CALLED.0 | Self::METHOD.0) == Self::DEFINED.0
    }
}

impl Entry for Flags {
    fn to_slice(&self) -> cell::Result<Slice> {
        Builder::from_bits(Bits::of(self.0.into(), 16))?.into_slice()
    }

    fn from_slice(mut slice: Slice) -> cell::Result<Self> {
        Ok(Self(slice.load(16)? as u16))
    }
}

pub(super) struct Program {
    pub(super) bodies: Table<Slice>,
    pub(super) flags: Table<Flags>,
    declarations: Vec<(Bytes, i32)>,
    procedure_count: i32,
    /// What each open `PROGRAM{` has put aside, innermost last.
    enclosing: Vec<Enclosing>,
}

struct Enclosing {
    program: Program,
    global_count: Value,
    context: BoxId,
    current: BoxId,
}

impl Program {
    /// The state outside all programs.
    pub(super) fn none() -> Self {
        Self {
            bodies: Table::Exposed(Value::Null),
            flags: Table::Exposed(Value::Null),
            declarations: Vec::new(),
            procedure_count: 0,
            enclosing: Vec::new(),
        }
    }

    pub(super) fn nesting(&self) -> usize {
        self.enclosing.len()
    }
}

impl Machine<'_> {
    pub(super) fn begin_program(&mut self) -> Run {
        self.budget.make_cells(4)?;
        let fresh = Program { bodies: Table::new(), flags: Table::new(), ..Program::none() };
        let mut program = mem::replace(&mut self.program, fresh);
        self.program.enclosing = mem::take(&mut program.enclosing);
        let zero = Value::Int(Int::Small(0), 0);
        self.program.enclosing.push(Enclosing {
            program,
            global_count: mem::replace(self.heap.slot(BoxId::GLOBAL_COUNT), zero),
            context: self.vocabulary.context(),
            current: self.vocabulary.current(),
        });
        let words = self.vocabulary.new_list(Homes::PROGRAM);
        let words = self.new_box(words)?;
        self.vocabulary.set_context(BoxId::ASSEMBLER_WORDS);
        self.vocabulary.set_current(words);
        self.declare(b"main"[..].into(), 0, Flags::METHOD)
    }

    pub(super) fn pop_id(&mut self) -> Run<i32> {
        match self.pop_int()? {
            Int::Small(id) if METHOD_IDS.contains(&id) => Ok(id as i32),
            id => Err(Fault::IdOutOfRange(id).into()),
        }
    }

    pub(super) fn body(&mut self, id: i32) -> Run<Option<Slice>> {
        self.program.bodies.get(id, &mut self.budget)
    }

    pub(super) fn remove_body(&mut self, id: i32) -> Run {
        self.program.bodies.set(id, None, &mut self.budget)
    }

    pub(super) fn flags(&mut self, id: i32) -> Run<Flags> {
        Ok(self.program.flags.get(id, &mut self.budget)?.unwrap_or_default())
    }

    pub(super) fn set_flags(&mut self, id: i32, flags: Flags) -> Run {
        self.program.flags.set(id, Some(flags), &mut self.budget)
    }

    /// Adds flags to an id, if inside a program.
    pub(super) fn mark(&mut self, id: i32, added: Flags) -> Run {
        if self.program.flags.is_null() {
            return Ok(());
        }
        let flags = self.flags(id)?;
        if flags.0 & added.0 == added.0 {
            Ok(())
        } else {
            self.set_flags(id, Flags(flags.0 | added.0))
        }
    }

    pub(super) fn list_declaration(&mut self, name: Bytes, id: i32) -> Run {
        self.program.declarations.push((name, id));
        self.budget.allocate(VALUE_BYTES)
    }

    pub(super) fn declare(&mut self, name: Bytes, id: i32, flags: Flags) -> Run {
        self.push_small(id.into())?;
        self.define_constant(name.clone(), 1)?;
        self.mark(id, flags)?;
        self.list_declaration(name, id)
    }

    /// `NEWPROC`
    pub(super) fn declare_next(&mut self, name: Bytes) -> Run {
        self.program.procedure_count += 1;
        self.push_small(self.program.procedure_count.into())?;
        let id = self.pop_id()?;
        self.declare(name, id, Flags::DECLARED)
    }

    /// `DECLPROC`. A name that is a word already keeps its meaning, whatever that is.
    pub(super) fn declare_procedure(&mut self, name: Bytes) -> Run {
        if self.find_any(&name).is_some() { Ok(()) } else { self.declare_next(name) }
    }

    /// `DECLMETHOD`, with the id on the stack.
    pub(super) fn declare_method(&mut self, name: Bytes) -> Run {
        let Some(word) = self.find_any(&name) else {
            let id = self.pop_id()?;
            return self.declare(name, id, Flags(Flags::DECLARED.0 | Flags::METHOD.0));
        };
        self.call_then(word.token, |machine| {
            if machine.pop_int()? == machine.pop_int()? {
                Ok(())
            } else {
                Err(Fault::IdMismatch.into())
            }
        })
    }

    /// `DECLGLOBVAR`
    pub(super) fn declare_global(&mut self, name: Bytes) -> Run {
        let count = self.fetch_int(BoxId::GLOBAL_COUNT)?.plus(&Int::Small(1));
        self.push_int(count.clone())?;
        self.store(BoxId::GLOBAL_COUNT, Value::Int(count, 0));
        self.define_constant(name, 1)
    }

    pub(super) fn expect_undefined(&mut self, id: i32) -> Run {
        if self.body(id)?.is_some() { Err(Fault::IdTaken(id).into()) } else { Ok(()) }
    }

    /// `PROC:<{` and its relatives, with the id on the stack.
    pub(super) fn open_procedure(&mut self, limit: i64) -> Run {
        let id = self.pop_id()?;
        self.expect_undefined(id)?;
        self.push_small(id.into())?;
        self.open(Closing::Procedure { limit })?;
        Ok(self.builder_mut()?.store(0, PLACEHOLDER_BITS)?)
    }

    pub(super) fn close_procedure(&mut self, content: Rc<Builder>, limit: i64) -> Run {
        let body = self.make_slice(Rc::unwrap_or_clone(content))?;
        self.store_procedure(cut_zeros(body, PLACEHOLDER_BITS)?, limit)
    }

    /// Stores a body under the id on the stack.
    pub(super) fn store_procedure(&mut self, body: Slice, limit: i64) -> Run {
        let id = self.pop_id()?;
        self.expect_undefined(id)?;
        let limit = if limit < 0 && self.flag_in(BoxId::WAS_SPLIT)? { 0 } else { limit.abs() };
        let body = self.wrap_if_longer(body, limit)?;
        if body.bit_len() + LONGEST_LABEL > MAX_BITS {
            // Whether it fits beside its label depends on what the dictionary holds just now.
            self.program.bodies.expose(&mut self.budget)?;
        }
        self.program.bodies.set(id, Some(body), &mut self.budget)?;
        self.mark(id, Flags::DEFINED)
    }

    fn flag_in(&mut self, id: BoxId) -> Run<bool> {
        Ok(self.fetch_int(id)?.sign() != 0)
    }

    /// Moves a body of more than `limit` bits into a reference.
    pub(super) fn wrap_if_longer(&mut self, body: Slice, limit: i64) -> Run<Slice> {
        if body.bit_len() as i64 <= limit {
            return Ok(body);
        }
        let mut wrapper = Builder::new();
        wrapper.store_ref(self.slice_to_cell(&body)?)?;
        self.make_slice(wrapper)
    }

    pub(super) fn has_entry_point(&self) -> bool {
        matches!(self.program.bodies.get(0, &mut Budget::new()), Ok(Some(_)))
    }

    pub(super) fn expect_entry_point(&mut self) -> Run {
        if self.body(0)?.is_some() { Ok(()) } else { Err(Fault::NoEntryPoint.into()) }
    }

    /// Removal is not transitive: a call counts even if its procedure is removed.
    pub(super) fn remove_if_unused(&mut self, id: i32, flags: Flags) -> Run {
        if !flags.is_unused() {
            return Ok(());
        }
        let mode = self.fetch_int(BoxId::MODE)?;
        if mode.to_bits(2).get(0, 2) == 0 { Ok(()) } else { self.remove_body(id) }
    }

    /// `}END`, which leaves the method dictionary.
    pub(super) fn end_program(&mut self) -> Run {
        self.expect_entry_point()?;
        while let Some((name, id)) = self.program.declarations.pop() {
            if self.body(id)?.is_none() {
                let name = quoted(&name);
                return Err(Fault::failed(format!(
                    "procedure `{name}` is declared but has no body"
                )));
            }
            let flags = self.flags(id)?;
            self.remove_if_unused(id, flags)?;
            self.forget(name)?;
        }
        let methods = self.fetch(BoxId::BODIES)?;
        let mut outer =
            self.program.enclosing.pop().ok_or(Fault::Unbalanced("no program is open"))?;
        outer.program.enclosing = mem::take(&mut self.program.enclosing);
        self.program = outer.program;
        self.store(BoxId::GLOBAL_COUNT, outer.global_count);
        self.vocabulary.set_context(outer.context);
        self.vocabulary.set_current(outer.current);
        self.push(methods)
    }

    /// `}END>`: the code that jumps to a method by its id.
    pub(super) fn end_with_dispatcher(&mut self) -> Run<Builder> {
        self.end_program()?;
        let mut code = Builder::new();
        code.store(0xFF00, 16)?; // SETCP0
        match self.pop_optional_cell()? {
            Some(methods) => {
                code.store(0xF4_A400 | ID_BITS as u64, 24)?; // DICTPUSHCONST
                code.store_ref(methods)?;
            }
            None => code.store(0x6D_8000 | ID_BITS as u64, 24)?, // PUSHNULL, PUSHINT
        }
        code.store(0xF4BC, 16)?; // DICTIGETJMPZ
        code.store(0xF2_C80B, 24)?; // 11 THROWARG
        Ok(code)
    }
}

/// Removes `count` leading zeros. A slice that is shorter stays as it is.
pub(super) fn cut_zeros(mut slice: Slice, count: usize) -> Run<Slice> {
    if let Ok(front) = slice.load_slice(count, 0) {
        let all_zero = front.bits().is_all_zeros();
        require(all_zero, "the zeros that a procedure's builder starts with were overwritten")?;
    }
    Ok(slice)
}
