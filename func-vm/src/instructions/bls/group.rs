//! The two groups of BLS12-381, and the instructions that are alike in both.

use crate::instructions::operands::{first_bytes, from_bytes, pop_small, reduce, require};
use bls12_381::{
    G1Affine, G1Projective, G2Affine, G2Projective, Scalar, hash_to_curve::MapToCurve,
};
use num_bigint::BigInt;
use std::ops::{Add, Mul, Neg};
use tycho_types::cell::{CellBuilder, CellSlice};
use tycho_vm::{OwnedCellSlice, Stack, VmError, VmResult, VmState};

/// What a group's instructions cost, in gas, beyond their opcodes.
pub(super) struct Prices {
    add: u64,
    negate: u64,
    multiply: u64,
    /// A sum of n products costs `a + n * b + n * c / max(log2(n), 4)`.
    sum_of_products: [u64; 3],
    map: u64,
    check: u64,
}

/// A point on one of the two curves. `Default` gives zero.
pub(super) trait Point:
    Copy + Default + PartialEq + Add<Output = Self> + Neg<Output = Self> + Mul<Scalar, Output = Self>
{
    const PRICES: Prices;

    /// Fails if the slice is too short. Gives nothing if its bytes are no point on the curve.
    fn decode(slice: CellSlice<'_>) -> VmResult<Option<Self>>;

    fn encode(self) -> Vec<u8>;

    /// The point that stands for the element of the curve's field in `slice`.
    fn map(slice: CellSlice<'_>) -> VmResult<Self>;

    /// Whether it is in the subgroup of prime order, which is a small part of the curve.
    fn is_in_group(self) -> bool;

    /// Like `decode`, but bytes that are no point are exit code 11.
    fn read(slice: &OwnedCellSlice) -> VmResult<Self> {
        Self::decode(slice.apply())?.ok_or_else(invalid_point)
    }

    fn push(self, stack: &mut Stack) -> VmResult<()> {
        let bytes = self.encode();
        let cell = CellBuilder::from_raw_data(&bytes, bytes.len() as u16 * 8)?.build()?;
        stack.push(OwnedCellSlice::new_allow_exotic(cell))
    }
}

pub(super) fn invalid_point() -> Box<VmError> {
    VmError::Unknown("invalid BLS point".to_owned()).into()
}

type Field<P> = <P as MapToCurve>::Field;

/// 48 big-endian bytes, modulo the field's prime.
fn field_element(bytes: &[u8]) -> Field<G1Projective> {
    type Element = Field<G1Projective>;
    let small = |byte: u8| {
        let mut bytes = [0; 48];
        bytes[47] = byte;
        Element::from_bytes(&bytes).unwrap_or(Element::zero())
    };
    let base = small(16).square();
    bytes.iter().fold(Element::zero(), |sum, &byte| sum * base + small(byte))
}

impl Point for G1Projective {
    const PRICES: Prices = Prices {
        add: 3900,
        negate: 750,
        multiply: 5200,
        sum_of_products: [11_375, 630, 8820],
        map: 2350,
        check: 2950,
    };

    fn decode(slice: CellSlice<'_>) -> VmResult<Option<Self>> {
        let bytes = first_bytes::<48>(slice)?;
        // TVM does not even decode the two points whose x is 0.
        let has_x_zero = matches!(bytes, [0x80 | 0xa0, rest @ ..] if rest == [0; 47]);
        let point = G1Affine::from_compressed_unchecked(&bytes).into_option();
        Ok(point.filter(|_| !has_x_zero).map(Self::from))
    }

    fn encode(self) -> Vec<u8> {
        G1Affine::from(self).to_compressed().to_vec()
    }

    fn map(slice: CellSlice<'_>) -> VmResult<Self> {
        Ok(Self::map_to_curve(&field_element(&first_bytes::<48>(slice)?)).clear_h())
    }

    fn is_in_group(self) -> bool {
        G1Affine::from(self).is_torsion_free().into()
    }
}

/// The point of G2 to which RFC 9380 maps 0.
const G2_OF_ZERO: &[u8] = b"\
    8a67d12118b5a35bb02d2e86b3ebfa7e23410db93de39fb06d7025fa95e96ffa428a7a27c3ae4dd4b40bd251ac658892\
    018320896ec9eef9d5e619848dc29ce266f413d02dd31d9b9d44ec0c79cd61f18b075ddba6d7bd20b7ff27a4b324bfce";

impl Point for G2Projective {
    const PRICES: Prices = Prices {
        add: 6100,
        negate: 1550,
        multiply: 10_550,
        sum_of_products: [30_388, 1280, 22_840],
        map: 7950,
        check: 4250,
    };

    fn decode(slice: CellSlice<'_>) -> VmResult<Option<Self>> {
        let point = G2Affine::from_compressed_unchecked(&first_bytes(slice)?);
        Ok(point.into_option().map(Self::from))
    }

    fn encode(self) -> Vec<u8> {
        G2Affine::from(self).to_compressed().to_vec()
    }

    fn map(slice: CellSlice<'_>) -> VmResult<Self> {
        let bytes = first_bytes::<96>(slice)?;
        let mut element = Field::<Self>::zero();
        (element.c0, element.c1) = (field_element(&bytes[..48]), field_element(&bytes[48..]));
        if element.is_zero().into() {
            // The map has an exceptional case at 0, for which the curve's crate gives the zero point.
            let compressed = BigInt::parse_bytes(G2_OF_ZERO, 16).map(|it| it.to_bytes_be().1);
            let point = compressed
                .and_then(|it| G2Affine::from_compressed(&it.try_into().ok()?).into_option());
            return Ok(point.expect("the constant is a point").into());
        }
        Ok(Self::map_to_curve(&element).clear_h())
    }

    fn is_in_group(self) -> bool {
        G2Affine::from(self).is_torsion_free().into()
    }
}

/// The number of points in either group.
pub(super) fn order() -> BigInt {
    let mut largest = (-Scalar::one()).to_bytes();
    largest.reverse();
    from_bytes(&largest) + 1
}

/// Pops the number of items that follow, each of which is `width` entries of the stack.
pub(super) fn pop_count(stack: &mut Stack, least: u32, width: u32) -> VmResult<u64> {
    let most = stack.depth().saturating_sub(1) as u32 / width;
    Ok(pop_small(stack, least..=most)?.into())
}

fn pop_scalar(stack: &mut Stack) -> VmResult<Scalar> {
    let int = stack.pop_int()?;
    Ok(Scalar::from_bytes(&reduce(&int, &order())).unwrap_or(Scalar::zero()))
}

const ADD: u8 = 0;
const SUBTRACT: u8 = 1;
const NEGATE: u8 = 2;
const MULTIPLY: u8 = 3;
const SUM_OF_PRODUCTS: u8 = 4;
const ZERO: u8 = 5;
const MAP: u8 = 6;
const IS_IN_GROUP: u8 = 7;

/// `BLS_G1_*` or `BLS_G2_*`, by the last four bits of the opcode.
pub(super) fn run<P: Point>(vm: &mut VmState<'_>, operation: u8) -> VmResult<()> {
    let (stack, gas, prices) = (vm.stack.make_mut(), &vm.gas, P::PRICES);
    let pay = |stack: &Stack, operands: usize, price: u64| -> VmResult<()> {
        require(stack, operands)?;
        Ok(gas.try_consume(price)?)
    };
    let result = match operation {
        ADD | SUBTRACT => {
            pay(stack, 2, prices.add)?;
            let y = P::decode(stack.pop_cs()?.apply())?;
            let x = P::decode(stack.pop_cs()?.apply())?;
            // TVM checks that one of the two is in the group, and not the other.
            let (checked, other) = if operation == ADD { (y, x) } else { (x, y.map(P::neg)) };
            let checked = checked.filter(|point| point.is_in_group());
            checked.zip(other).map(|(x, y)| x + y).ok_or_else(invalid_point)?
        }
        NEGATE => {
            pay(stack, 0, prices.negate)?;
            -P::read(&*stack.pop_cs()?)?
        }
        MULTIPLY => {
            pay(stack, 2, prices.multiply)?;
            let (factor, point) = (pop_scalar(stack)?, P::decode(stack.pop_cs()?.apply())?);
            product(point, factor)?
        }
        SUM_OF_PRODUCTS => {
            let count = pop_count(stack, 0, 2)?;
            let [a, b, c] = prices.sum_of_products;
            gas.try_consume(a + count * b + count * c / u64::from(count.max(16).ilog2()))?;
            let pop = |_| Ok((pop_scalar(stack)?, P::decode(stack.pop_cs()?.apply())?));
            let terms = (0..count).map(pop).collect::<VmResult<Vec<_>>>()?;
            match terms[..] {
                [(factor, point)] => product(point, factor)?,
                _ => terms.into_iter().try_fold(P::default(), |sum, (factor, point)| {
                    point.map(|point| sum + point * factor).ok_or_else(invalid_point)
                })?,
            }
        }
        ZERO => P::default(),
        MAP => {
            pay(stack, 0, prices.map)?;
            P::map(stack.pop_cs()?.apply())?
        }
        IS_IN_GROUP => {
            pay(stack, 0, prices.check)?;
            let point = P::decode(stack.pop_cs()?.apply())?;
            return stack.push_bool(point.is_some_and(P::is_in_group));
        }
        _ => {
            let point = P::decode(stack.pop_cs()?.apply())?;
            return stack.push_bool(point == Some(P::default()));
        }
    };
    result.push(stack)
}

/// TVM does not look at the point if the factor is 0.
fn product<P: Point>(point: Option<P>, factor: Scalar) -> VmResult<P> {
    if factor == Scalar::zero() {
        return Ok(P::default());
    }
    Ok(point.ok_or_else(invalid_point)? * factor)
}
