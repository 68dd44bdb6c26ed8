//! `BLS_*`: signatures and pairings on the curve BLS12-381.
//!
//! A public key is a point of the group G1, and a signature a point of G2. Both are slices that hold
//! the point compressed. A signature is valid if pairing the key with the hashed message gives the
//! same as pairing G1's generator with the signature. Signatures of many messages add up to one.

mod group;

use super::{
    Opcode,
    operands::{all_bytes, require},
};
use bls12_381::{
    G1Projective as G1, G2Projective as G2, Gt,
    hash_to_curve::{ExpandMsgXmd, HashToCurve},
    multi_miller_loop,
};
use group::{Point, invalid_point, pop_count};
use sha2::Sha256;
use tycho_vm::{Stack, VmResult, VmState};

const VERIFY: u8 = 0x00;
const AGGREGATE: u8 = 0x01;
const VERIFY_ONE_MESSAGE: u8 = 0x02;
const VERIFY_MANY_MESSAGES: u8 = 0x03;
const PAIRING: u8 = 0x30;

pub(super) fn run(vm: &mut VmState<'_>, opcode: Opcode) -> VmResult<i32> {
    match opcode.third_byte() {
        operation @ (VERIFY | VERIFY_ONE_MESSAGE | VERIFY_MANY_MESSAGES) => verify(vm, operation),
        AGGREGATE => aggregate(vm),
        operation @ 0x10..0x20 => group::run::<G1>(vm, operation & 15),
        operation @ 0x20..0x30 => group::run::<G2>(vm, operation & 15),
        PAIRING => pairing(vm),
        _ => vm.stack.make_mut().push_int(group::order()),
    }?;
    Ok(0)
}

fn pop_point<P: Point>(stack: &mut Stack) -> VmResult<Option<P>> {
    P::decode(stack.pop_cs()?.apply())
}

fn pop_message(stack: &mut Stack) -> VmResult<Vec<u8>> {
    all_bytes(stack.pop_cs()?.apply())
}

/// `BLS_VERIFY`, `BLS_FASTAGGREGATEVERIFY` and `BLS_AGGREGATEVERIFY`.
fn verify(vm: &mut VmState<'_>, operation: u8) -> VmResult<()> {
    let stack = vm.stack.make_mut();
    require(stack, if operation == VERIFY_MANY_MESSAGES { 2 } else { 3 })?;
    if operation == VERIFY {
        vm.gas.try_consume(61_000)?;
    }
    let signature = stack.pop_cs()?;
    let mut signed: Vec<(Vec<u8>, Option<G1>)> = Vec::new();
    match operation {
        VERIFY => {
            G2::decode(signature.apply())?;
            signed.push((pop_message(stack)?, pop_point(stack)?));
        }
        VERIFY_ONE_MESSAGE => {
            let message = stack.pop_cs()?;
            let count = pop_count(stack, 0, 1)?;
            vm.gas.try_consume(58_000 + 3000 * count)?;
            let keys = (0..count).map(|_| pop_point(stack)).collect::<VmResult<Vec<_>>>()?;
            let is_key = |key: &G1| *key != G1::identity();
            let sum = keys.into_iter().map(|key| key.filter(is_key)).sum();
            signed.push((all_bytes(message.apply())?, sum));
        }
        _ => {
            let count = pop_count(stack, 0, 2)?;
            vm.gas.try_consume(38_500 + 22_500 * count)?;
            for _ in 0..count {
                signed.push((pop_message(stack)?, pop_point(stack)?));
            }
        }
    }
    let signature = G2::decode(signature.apply())?;
    stack.push_bool(is_signed(&signed, signature).unwrap_or(false))
}

fn is_signed(signed: &[(Vec<u8>, Option<G1>)], signature: Option<G2>) -> Option<bool> {
    const DOMAIN: &[u8] = b"BLS_SIG_BLS12381G2_XMD:SHA-256_SSWU_RO_POP_";
    let mut pairs = vec![(-G1::generator(), signature.filter(|point| point.is_in_group())?)];
    for (message, key) in signed {
        let key = key.filter(|key| *key != G1::identity() && key.is_in_group())?;
        let hash = <G2 as HashToCurve<ExpandMsgXmd<Sha256>>>::hash_to_curve([message], DOMAIN);
        pairs.push((key, hash));
    }
    Some(!signed.is_empty() && pairings_cancel(&pairs))
}

/// Whether the product of the pairings is 1.
fn pairings_cancel(pairs: &[(G1, G2)]) -> bool {
    let prepare = |&(x, y): &(G1, G2)| (x.into(), bls12_381::G2Affine::from(y).into());
    let prepared: Vec<_> = pairs.iter().map(prepare).collect();
    let terms: Vec<_> = prepared.iter().map(|(x, y)| (x, y)).collect();
    multi_miller_loop(&terms).final_exponentiation() == Gt::identity()
}

/// `BLS_AGGREGATE`: the sum of n signatures.
fn aggregate(vm: &mut VmState<'_>) -> VmResult<()> {
    let stack = vm.stack.make_mut();
    let count = pop_count(stack, 1, 1)?;
    vm.gas.try_consume(4350 * count - 2650)?;
    let mut signatures =
        (0..count).map(|_| pop_point::<G2>(stack)).collect::<VmResult<Vec<_>>>()?;
    // TVM checks that they are in the group, all but the first.
    let first = signatures.pop();
    let others = signatures.into_iter().map(|point| point.filter(|point| point.is_in_group()));
    others.chain(first).sum::<Option<G2>>().ok_or_else(invalid_point)?.push(stack)
}

/// `BLS_PAIRING`: whether the pairings of n pairs of points multiply to 1.
fn pairing(vm: &mut VmState<'_>) -> VmResult<()> {
    let stack = vm.stack.make_mut();
    let count = pop_count(stack, 0, 2)?;
    vm.gas.try_consume(20_000 + 11_800 * count)?;
    let pop = |_| Ok((pop_point::<G2>(stack)?, pop_point::<G1>(stack)?));
    let pairs = (0..count).map(pop).collect::<VmResult<Vec<_>>>()?;
    let pairs: Option<Vec<_>> = pairs.into_iter().map(|(y, x)| x.zip(y)).collect();
    let pairs = pairs.ok_or_else(invalid_point)?;
    stack.push_bool(count > 0 && pairings_cancel(&pairs))
}
