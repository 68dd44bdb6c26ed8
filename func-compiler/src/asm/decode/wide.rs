//! The variants of primitives that only the [wide](crate::tvm::Vocabulary::Wide) vocabulary has.

use super::{CodeReader, MeteredStep, MicroStep::*};
use crate::{
    asm::{primitive::Primitive, value::Value},
    tvm::Mnemonic::*,
};

/// The most operands that a count may stand for.
const LARGEST_COUNT: i32 = 15;

impl CodeReader {
    /// The constant that the last instruction has pushed.
    fn last_constant(&self) -> Option<Value> {
        let is_price =
            |step: &&_| matches!(step, Metered(MeteredStep::Gas(_) | MeteredStep::Load(_)));
        match self.steps.iter().rfind(|step| !is_price(step))? {
            Constant(value) => Some(*value),
            _ => None,
        }
    }

    /// A primitive that takes a count is understood only right after the push of that count.
    pub(super) fn counted(&self, primitive: Primitive) -> Option<Primitive> {
        match primitive.operands_per_count() {
            Some(_) => Some(primitive.with(self.last_constant()?.within(0, LARGEST_COUNT)?)),
            None => Some(primitive),
        }
    }
}

/// Reads the instruction that these bits start with. Reads nothing if it is none of these.
pub(super) fn variant(ahead: u64, r: &mut CodeReader) -> Option<()> {
    let size = (ahead >> 40 & 0xff) as i32 + 1;
    match ahead >> 48 {
        opcode @ (0xcf08 | 0xcf09 | 0xd708 | 0xd709 | 0xd71c) => {
            r.take(24)?;
            let name = match opcode {
                0xcf08 => STIX,
                0xcf09 => STUX,
                0xd708 => LDIX,
                0xd709 => LDUX,
                _ => LDSLICEX,
            };
            r.apply_to(size, name);
        }
        opcode @ (0xcf10 | 0xcf12) => {
            r.take(16)?;
            r.apply(if opcode == 0xcf10 { STREF } else { STSLICE });
        }
        // `GETGLOBVAR` and `SETGLOBVAR` of a number that the short forms could hold.
        opcode @ (0xf840 | 0xf860) => {
            let number = r.last_constant()?.within(1, 31)?;
            r.take(16)?;
            let name = if opcode == 0xf840 { GETGLOB } else { SETGLOB };
            r.add([Pop(0), Apply(Primitive::named(name).with(number))]);
        }
        _ => return None,
    }
    Some(())
}
