//! Sends random values of an inferred message to its receiver.
//!
//! A handler reads on only for the right sender, state and amounts, which random values never are. So
//! the run is steered: no conditional `throw` fires, and other tests get random answers. The tests of
//! the op, of flags and of sizes are left alone, so that the body is parsed as it would be.

use crate::{
    draw::{Draw, Fill, ROOMY_BITS, roomy},
    loads::{Loads, Verdict, delivery, int, slice},
};
use func_runtime::{Address, BigInt, Cell, Slice, tlb::Error};
use func_vm::{
    Effects, Machine, Observer,
    tycho_types::{dict::Dict, models::BlockchainConfigParams},
    tycho_vm::{GasParams, RcStackValue, SafeRc, SmcInfo, SmcInfoBase, VmState},
};

const LEAST_ROUNDS: u64 = 20;
const MOST_ROUNDS: u64 = 600;
const MOST_GAS: u64 = 100_000;

/// For a contract without a `Storage`: zeros, which any load takes.
pub fn any_storage(_: &mut Draw) -> Result<Cell, Error> {
    Ok(roomy(0))
}

struct Steering {
    rng: fastrand::Rng,
    /// The op as an unsigned and as a signed number.
    op: [BigInt; 2],
    /// The run has compared the op with its own value, and so is one of its handler.
    has_found_op: bool,
    /// The result of the latest size test.
    size: Option<BigInt>,
    measures: bool,
    /// The current step loads an address from a stand-in, whose zeros would give none.
    invents_address: bool,
    /// The current step gives an answer that may be replaced.
    is_free: bool,
}

fn next_bytes(vm: &VmState<'_>) -> (u8, u8) {
    let code = vm.code.apply();
    (code.get_u8(0).unwrap_or(0), code.get_u8(8).unwrap_or(0))
}

fn is_stand_in(value: &RcStackValue) -> bool {
    value.as_cell_slice().is_some_and(|it| it.cell().bit_len() == ROOMY_BITS)
}

fn replace_top(vm: &mut VmState<'_>, truth: bool) {
    if let Some(top) = SafeRc::make_mut(&mut vm.stack).items.last_mut() {
        *top = int(-i64::from(truth));
    }
}

impl Observer for Steering {
    fn before_step(&mut self, vm: &VmState<'_>) {
        let entry =
            |depth| vm.stack.items.iter().nth_back(depth).and_then(|it| it.as_int().cloned());
        let (first, second) = next_bytes(vm);
        let operands = match first {
            // LESS to GEQ, and EQINT to NEQINT.
            0xb9..=0xbe => entry(1).zip(entry(0)),
            0xc0..=0xc3 => entry(0).map(|value| (value, (second as i8).into())),
            _ => None,
        };
        self.measures = (first, second) == (0xd7, 0x49) || (first, second) == (0xd7, 0x4a);
        self.invents_address =
            (first, second) == (0xfa, 0x40) && vm.stack.items.last().is_some_and(is_stand_in);
        self.is_free = match operands {
            Some((left, right)) => {
                self.has_found_op |= left == right && self.op.contains(&left);
                let is_flag = left.bits() <= 1 && right.bits() <= 1;
                let decides = |it: &BigInt| self.op.contains(it) || self.size.as_ref() == Some(it);
                !is_flag && !decides(&left) && !decides(&right)
            }
            // ISNULL, SDEQ, CHKSIGNU and CHKSIGNS, and NULLSWAPIFNOT after a dictionary's lookup.
            None => matches!(
                (first, second),
                (0x6e, _) | (0xc7, 0x05) | (0xf9, 0x10 | 0x11) | (0x6f, 0xa1)
            ),
        };
    }

    fn after_step(&mut self, vm: &mut VmState<'_>, _: &Effects) {
        if self.invents_address
            && let [.., address, _] = &mut SafeRc::make_mut(&mut vm.stack).items[..]
        {
            *address = slice(Slice::from(Address::new(0, [9; 32])).to_cell());
        }
        if self.measures {
            self.size = vm.stack.items.last().and_then(|it| it.as_int().cloned());
        }
        if self.is_free && self.rng.u8(..3) == 0 {
            replace_top(vm, self.rng.bool());
        }
        match next_bytes(vm) {
            // The short, long and computed forms of THROWIF, and then those of THROWIFNOT.
            (0xf2, 0x40..=0x7f | 0xd0..=0xdf | 0xf2 | 0xf3) => replace_top(vm, false),
            (0xf2, 0x80..=0xbf | 0xe0..=0xef | 0xf4 | 0xf5) => replace_top(vm, true),
            // `ENDS` must not mind what is left of a stand-in.
            (0xd1, _) => {
                let top = SafeRc::make_mut(&mut vm.stack).items.last_mut().unwrap();
                if is_stand_in(top) {
                    *top = slice(Cell::default());
                }
            }
            _ => {}
        }
    }
}

/// Prints the verdict on one message. Gives the number of its fields if all are read rightly.
pub fn check(
    name: &str,
    code: Cell,
    receiver: i64,
    (op, bits): (u32, u16),
    storage: Fill,
    fill: Fill,
) -> Option<usize> {
    let (mut verdict, mut handled) = (Verdict::default(), 0);
    let configuration = configuration();
    let signed = (op << (32 - bits)) as i32 >> (32 - bits);
    for seed in 0..MOST_ROUNDS {
        let mut draw = Draw::new(seed, bits).with_roomy_cells();
        // Long addresses and amounts need not fit one cell all together.
        let Ok(body) = fill(&mut draw) else { continue };
        let mut loads = Loads::of(&body, &draw);
        let mut steering = Steering {
            rng: fastrand::Rng::with_seed(seed),
            op: [op.into(), signed.into()],
            has_found_op: false,
            size: None,
            measures: false,
            invents_address: false,
            is_free: false,
        };
        let mut machine = Machine::new(code.clone());
        // Random answers can keep a loop going.
        machine.gas = GasParams { max: MOST_GAS, limit: MOST_GAS, ..GasParams::getter() };
        machine.data = storage(&mut Draw::new(!seed, 0).with_roomy_cells()).unwrap();
        machine.stack = delivery(receiver, steering.rng.i8(-1..=0), &body);
        machine.environment =
            SmcInfoBase::new().with_config(configuration.clone()).require_ton_v4().build_c7();
        machine.run(&mut [&mut loads, &mut steering]).unwrap();
        if steering.has_found_op {
            handled += 1;
            verdict.add(&draw, loads);
        }
        if handled >= LEAST_ROUNDS && verdict.is_complete() {
            break;
        }
    }
    if handled == 0 {
        verdict.failures.insert("no run tests for its op".into());
    }
    verdict.report(name)
}

/// Parameters of zeros, for the contracts that parse some before their body.
fn configuration() -> BlockchainConfigParams {
    let mut parameters = Dict::<u32, Cell>::new();
    for index in 0..100 {
        parameters.set(index, roomy(0)).unwrap();
    }
    BlockchainConfigParams::from_raw(parameters.into_root().unwrap())
}
