//! Storage for the values that hold other values. It lives as long as one assembly.

use super::{
    blocks::NO_BLOCK,
    fault::Run,
    int::Int,
    machine::Machine,
    value::{Atom, BoxId, Bytes, Token, Value},
};
use crate::{arena::Run as Range, hashing::FastMap};

pub(super) struct Heap {
    /// The items of tuples, and the literals of tokens.
    pub(super) values: Vec<Value>,
    pub(super) tokens: Vec<Token>,
    pub(super) boxes: Vec<Value>,
    pub(super) map_entries: Vec<MapEntry>,
    /// The names of the atoms that follow the tags. Anonymous atoms have none.
    atom_names: Vec<Option<Bytes>>,
    atoms: FastMap<Bytes, Atom>,
}

/// A hash map is a chain of changes, newest first.
pub(super) struct MapEntry {
    pub(super) key: Value,
    /// Null for a removal.
    pub(super) value: Value,
    pub(super) older: Option<u32>,
    /// The number of keys in the map that starts here.
    pub(super) size: usize,
}

/// A stored value may keep a slice or a large integer alive, which nothing else pays for.
pub(super) const VALUE_BYTES: usize = 96;

impl Heap {
    pub(super) fn new() -> Self {
        let mut boxes = vec![Value::Null; BoxId::PREDEFINED];
        boxes[BoxId::AT_END.0 as usize] = NO_BLOCK;
        boxes[BoxId::WAS_SPLIT.0 as usize] = Value::Int(Int::Small(0), 0);
        boxes[BoxId::MODE.0 as usize] = Value::Int(Int::Small(1), 0);
        Self {
            values: Vec::new(),
            tokens: Vec::new(),
            boxes,
            map_entries: Vec::new(),
            atom_names: Vec::new(),
            atoms: FastMap::default(),
        }
    }

    /// The content of a box that needs none of the care of [`Machine::fetch`].
    #[inline(always)]
    pub(super) fn slot(&mut self, id: BoxId) -> &mut Value {
        &mut self.boxes.as_mut_slice()[id.0 as usize]
    }

    pub(super) fn find_atom(&self, name: &[u8]) -> Option<Atom> {
        let tag = Atom::TAG_NAMES.iter().position(|tag| tag.as_bytes() == name);
        tag.map(|index| Atom(index as u32)).or_else(|| self.atoms.get(name).copied())
    }

    pub(super) fn atom_name(&self, atom: Atom) -> Option<Bytes> {
        match Atom::TAG_NAMES.get(atom.0 as usize) {
            Some(tag) => Some(tag.as_bytes().into()),
            None => self.atom_names[atom.0 as usize - Atom::TAG_NAMES.len()].clone(),
        }
    }
}

impl Machine<'_> {
    /// Moves the top `count` values into the heap.
    pub(super) fn take_values(&mut self, count: usize) -> Run<Range> {
        let first = self.index_below(count)?;
        self.budget.spend(count)?;
        self.budget.allocate(count * VALUE_BYTES)?;
        let start = self.heap.values.len() as u32;
        self.heap.values.extend(self.stack.drain(first..));
        Ok(Range { start, end: start + count as u32 })
    }

    pub(super) fn push_values(&mut self, values: Range) -> Run {
        self.stack.extend_from_slice(values.of(&self.heap.values));
        self.budget.spend(values.len())
    }

    pub(super) fn sequence(&mut self, tokens: &[Token]) -> Run<Token> {
        self.budget.allocate(size_of_val(tokens))?;
        Ok(Token::Sequence(Range::store(&mut self.heap.tokens, tokens)))
    }

    /// Takes the top `count` values, and gives a token that pushes them and then runs `token`.
    pub(super) fn bind(&mut self, count: usize, token: Token) -> Run<Token> {
        let values = self.take_values(count)?;
        self.sequence(&[Token::Push(values), token])
    }

    pub(super) fn new_box(&mut self, content: Value) -> Run<BoxId> {
        self.budget.allocate(VALUE_BYTES)?;
        self.heap.boxes.push(content);
        Ok(BoxId(self.heap.boxes.len() as u32 - 1))
    }

    /// The content of any box. Some stand for state that is kept in a quicker form until now.
    pub(super) fn fetch(&mut self, id: BoxId) -> Run<Value> {
        match id {
            BoxId::BODIES => return self.program.bodies.expose(&mut self.budget).cloned(),
            BoxId::FLAGS => return self.program.flags.expose(&mut self.budget).cloned(),
            BoxId::AT_END => self.handlers.pin(),
            _ => {}
        }
        Ok(self.heap.slot(id).clone())
    }

    /// Goes by way of the stack, whose checks give the errors for anything but an integer.
    pub(super) fn fetch_int(&mut self, id: BoxId) -> Run<Int> {
        let content = self.fetch(id)?;
        self.push(content)?;
        self.pop_int()
    }

    pub(super) fn store(&mut self, id: BoxId, content: Value) {
        match id {
            BoxId::BODIES => self.program.bodies.replace(content),
            BoxId::FLAGS => self.program.flags.replace(content),
            _ => {
                let old = std::mem::replace(self.heap.slot(id), content);
                if matches!(old, Value::Words(_)) || matches!(self.heap.slot(id), Value::Words(_)) {
                    self.vocabulary.disturb();
                }
            }
        }
    }

    /// The atom of a name, or a new anonymous one.
    pub(super) fn atom(&mut self, name: Option<Bytes>) -> Run<Atom> {
        self.budget.spend(8 + name.as_ref().map_or(0, |name| name.len()))?;
        if let Some(atom) = name.as_ref().and_then(|name| self.heap.find_atom(name)) {
            return Ok(atom);
        }
        self.budget.allocate(VALUE_BYTES)?;
        let atom = Atom((Atom::TAG_NAMES.len() + self.heap.atom_names.len()) as u32);
        self.heap.atoms.extend(name.clone().map(|name| (name, atom)));
        self.heap.atom_names.push(name);
        Ok(atom)
    }
}
