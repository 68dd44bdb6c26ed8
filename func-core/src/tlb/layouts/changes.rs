//! What differs between two cells of one layout. The work grows with the difference, not with the cells.

use super::{
    Data, Key, Layout, Record, Unopened,
    codec::{Codec, Keys, Of},
};
use crate::{
    Cell, CellSlice, Either,
    tlb::{
        MAX_STEPS, Result,
        dictionary::Hashmap,
        reader::{Mode, Reader},
    },
};
use std::collections::BTreeMap;
use tycho_types::error::Error as CellError;

/// One value that differs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    /// The way to it. It is empty if the whole cell has another constructor.
    pub path: Vec<Step>,
    /// What was there, unless this is a new entry or item.
    pub before: Option<Data>,
    /// What is there now, unless the entry or item is gone.
    pub after: Option<Data>,
}

/// One step into a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// The field with this name.
    Field(&'static str),
    /// The entry with this key, or the item with this index.
    Entry(Key),
}

impl Layout {
    /// The innermost values that differ, in the order of the fields and keys.
    ///
    /// Both cells are read as by [`read_shallow`](Self::read_shallow). Of a dictionary, only the cells
    /// that the two do not share are opened. If those cannot be read, the whole dictionary is the change.
    pub fn changes(&self, before: &Cell, after: &Cell) -> Result<Vec<Change>> {
        let mut reader = Reader::new(CellSlice::default(), MAX_STEPS);
        reader.mode = Mode::Body;
        let codec = Codec::new(&self.types).shallow();
        let mut comparison = Comparison { codec, reader, path: Vec::new(), changes: Vec::new() };
        let (before, after) = (self.read_shallow(before)?, self.read_shallow(after)?);
        comparison.compare(Some(Data::Record(before)), Some(Data::Record(after)))?;
        Ok(comparison.changes)
    }
}

struct Comparison<'a> {
    codec: Codec<'a>,
    /// It only keeps the limits, which hold for all dictionaries together.
    reader: Reader<'static>,
    path: Vec<Step>,
    changes: Vec<Change>,
}

impl Comparison<'_> {
    fn compare(&mut self, before: Option<Data>, after: Option<Data>) -> Result<()> {
        use {Data as D, Either as E};
        self.reader.check_stack()?;
        match (before, after) {
            (Some(D::Record(old)), Some(D::Record(new))) if old.variant == new.variant => {
                self.fields(old, new)
            }
            (Some(D::Optional(Some(old))), Some(D::Optional(Some(new))))
            | (Some(D::Either(E::Left(old))), Some(D::Either(E::Left(new))))
            | (Some(D::Either(E::Right(old))), Some(D::Either(E::Right(new)))) => {
                self.compare(Some(*old), Some(*new))
            }
            (Some(D::List(old)), Some(D::List(new))) => self.entries([old, new].map(|items| {
                let mut map = BTreeMap::new();
                map.extend((0usize..).map(|at| Key::Integer(at.into())).zip(items));
                map
            })),
            (Some(D::Dictionary(old)), Some(D::Dictionary(new))) => self.entries([old, new]),
            (Some(D::Unopened(old)), Some(D::Unopened(new)))
                if (old.key_bits, &old.value) == (new.key_bits, &new.value) =>
            {
                let Unopened { root, key_bits, key, value } = &old;
                let tree = Hashmap(*key_bits, Keys(Of(self.codec, key)), Of(self.codec, value));
                let roots = [root.as_ref(), new.root.as_ref()];
                match self.reader.elsewhere(|reader| tree.read_unshared(roots, reader)) {
                    Ok(unshared) => self.entries(unshared),
                    Err(error) if CellError::from(error.clone()) == CellError::Cancelled => {
                        Err(error)
                    }
                    Err(_) => {
                        self.note(Some(D::Unopened(old)), Some(D::Unopened(new)));
                        Ok(())
                    }
                }
            }
            (before, after) => {
                self.note(before, after);
                Ok(())
            }
        }
    }

    fn note(&mut self, before: Option<Data>, after: Option<Data>) {
        if before != after {
            self.changes.push(Change { path: self.path.clone(), before, after });
        }
    }

    fn fields(&mut self, before: Record, after: Record) -> Result<()> {
        let mut pairs = before.fields.into_iter().zip(after.fields);
        pairs.try_for_each(|((name, old), (_, new))| {
            self.within(Step::Field(name), Some(old), Some(new)).map_err(|it| it.in_field(name))
        })
    }

    fn entries(&mut self, maps: [BTreeMap<Key, Data>; 2]) -> Result<()> {
        let [mut before, mut after] = maps.map(|map| map.into_iter().peekable());
        while let Some(key) =
            [before.peek(), after.peek()].into_iter().flatten().map(|it| &it.0).min().cloned()
        {
            let [old, new] =
                [&mut before, &mut after].map(|map| Some(map.next_if(|it| it.0 == key)?.1));
            self.within(Step::Entry(key.clone()), old, new).map_err(|it| it.in_item(&key))?;
        }
        Ok(())
    }

    fn within(&mut self, step: Step, before: Option<Data>, after: Option<Data>) -> Result<()> {
        self.reader.charge(1 + self.path.len())?;
        self.path.push(step);
        self.compare(before, after)?;
        self.path.pop();
        Ok(())
    }
}
