//! Avoids creating cells that are only read back or hashed. Creating one costs 500 gas.
//!
//! ```text
//! ENDC CTOS      ->  BTOS
//! ENDC HASHCU    ->  HASHBU
//! HASHSU         ->  NEWC STSLICE HASHBU
//! ```
//!
//! The new instruction takes the place of `ENDC`, so whatever that could throw comes when it did.
//! Reading or hashing a cell that was just made cannot throw. A cell that must exist and is read too is
//! read with `BTOS`, which saves loading it. These instructions need TVM 12.

use crate::{
    asm::{
        primitive::Primitive,
        value::{Sort, Value},
    },
    optimize::graph::*,
    tvm::Mnemonic::*,
};

/// How a cell is used.
#[derive(Clone, Copy, Default)]
struct CellUses {
    is_read: bool,
    is_hashed: bool,
    is_kept: bool,
}

pub(super) fn avoid(graph: &mut Graph) {
    let mut uses = ValueMap::new(graph, CellUses::default());
    graph.body.each_region(&mut |region| {
        let inputs = region
            .operations
            .iter()
            .flat_map(|it| it.inputs.iter().map(|input| (input, it.name())));
        for (&value, user) in inputs.chain(region.values.iter().map(|value| (value, NOP))) {
            let mut own = uses.get(value).unwrap_or_default();
            *match user {
                CTOS => &mut own.is_read,
                HASHCU => &mut own.is_hashed,
                _ => &mut own.is_kept,
            } = true;
            uses.set(value, own);
        }
    });
    let mut pass = PhantomCells {
        uses,
        stand_ins: ValueMap::new(graph, [None; 2]),
        replaced: ValueMap::new(graph, None),
        sorts: &mut graph.sorts,
    };
    pass.region(&mut graph.body);
}

struct PhantomCells<'a> {
    uses: ValueMap<CellUses>,
    /// For a cell that is not made: its slice and its hash.
    stand_ins: ValueMap<[Option<Value>; 2]>,
    replaced: ValueMap<Option<Value>>,
    sorts: &'a mut Vec<Sort>,
}

impl PhantomCells<'_> {
    fn replace(&self, values: &mut [Value]) {
        for value in values {
            *value = self.replaced.get(*value).flatten().unwrap_or(*value);
        }
    }

    fn region(&mut self, region: &mut Region) {
        for mut operation in std::mem::take(&mut region.operations) {
            let (name, source) = (operation.name(), operation.source);
            let stand_ins = match name {
                CTOS | HASHCU => self.stand_ins.get(operation.inputs[0]).unwrap_or_default(),
                _ => [None; 2],
            };
            if let Some(stand_in) = stand_ins[usize::from(name == HASHCU)] {
                self.replaced.set(operation.outputs[0], Some(stand_in));
                continue;
            }
            self.replace(&mut operation.inputs);
            operation.regions.iter_mut().for_each(|inner| self.region(inner));
            let mut add = |name, inputs: &[Value], output| {
                let kind = OperationKind::Apply(Primitive::named(name));
                let outputs = vec![output];
                region
                    .operations
                    .push(Operation { outputs, ..Operation::new(kind, inputs.to_vec(), source) });
                output
            };
            let uses = operation.outputs.first().and_then(|&cell| self.uses.get(cell));
            match (name, uses) {
                (ENDC, Some(CellUses { is_read, is_hashed, is_kept: false })) => {
                    let mut make =
                        |name, sort| add(name, &operation.inputs, fresh(self.sorts, sort));
                    let slice = (is_read || !is_hashed).then(|| make(BTOS, Sort::Slice));
                    let hash = is_hashed.then(|| make(HASHBU, Sort::Int));
                    self.stand_ins.set(operation.outputs[0], [slice, hash]);
                }
                (ENDC, Some(CellUses { is_read: true, .. })) => {
                    let slice = add(BTOS, &operation.inputs, fresh(self.sorts, Sort::Slice));
                    self.stand_ins.set(operation.outputs[0], [Some(slice), None]);
                    region.operations.push(operation);
                }
                (HASHSU, _) => {
                    let copy = fresh(self.sorts, Sort::Builder);
                    add(STSLICE, &[operation.inputs[0], Value::EmptyBuilder], copy);
                    add(HASHBU, &[copy], operation.outputs[0]);
                }
                _ => region.operations.push(operation),
            }
        }
        self.replace(&mut region.values);
    }
}
