//! tycho-vm's own instructions, found from the opcode that we have read already.
//!
//! Its `step` would read the opcode again and search for it, which takes longer than most instructions.

use super::Opcode;
use std::sync::LazyLock;
use tycho_vm::{OpcodeExec, VmResult, VmState, codepage0};

const PREFIX_BITS: u32 = 12;
const REST_BITS: u32 = 24 - PREFIX_BITS;

pub(crate) struct Stock {
    /// Each instruction, after the end of its range of opcodes. The ranges ascend without a gap.
    ranges: Box<[(u32, &'static dyn OpcodeExec)]>,
    /// The first range for each prefix of an opcode.
    by_prefix: [u16; 1 << PREFIX_BITS],
}

impl Stock {
    /// TVM has one code page, so this is right for every run.
    pub(crate) fn get() -> &'static Self {
        static STOCK: LazyLock<Stock> = LazyLock::new(|| {
            let (mut ranges, mut by_prefix) = (Vec::new(), [0; 1 << PREFIX_BITS]);
            let (mut start, mut prefix) = (0, 0);
            while start < 1 << 24 {
                let instruction = codepage0().lookup(start);
                let (_, end) = instruction.range();
                while prefix << REST_BITS < end {
                    by_prefix[prefix as usize] = ranges.len() as u16;
                    prefix += 1;
                }
                ranges.push((end, instruction));
                start = end;
            }
            Stock { ranges: ranges.into(), by_prefix }
        });
        &STOCK
    }

    /// Does what `vm.step()` does.
    #[inline(always)]
    pub(crate) fn step(&self, vm: &mut VmState<'_>, opcode: Opcode) -> VmResult<i32> {
        let bits = vm.code.range().size_bits();
        if bits == 0 {
            return vm.step();
        }
        let mut index = self.by_prefix[(opcode.0 >> REST_BITS) as usize] as usize;
        while self.ranges[index].0 <= opcode.0 {
            index += 1;
        }
        vm.steps += 1;
        self.ranges[index].1.exec(vm, opcode.0, if bits < 24 { bits } else { 24 })
    }
}
