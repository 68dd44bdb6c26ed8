// @ts-nocheck
// Cases for Keccak and the elliptic curves: mostly valid operands, with a faulty one now and then.
import { createECDH, createHash } from "node:crypto";
import { core } from "./emulator.mjs";
import { builder, evaluate, NAN, slice } from "./machine.mjs";

const { beginCell } = core;

/**
 * @typedef {import("./emulator.mjs").Dice} Dice
 * @typedef {import("./machine.mjs").Case} Case
 * @typedef {import("./machine.mjs").Operand} Operand
 */

const SECP256K1_ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n;
const P256_ORDER = 0xffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551n;

/** @type {(number: bigint, length?: number) => Buffer} */
const toBytes = (number, length = 32) => Buffer.from(number.toString(16).padStart(2 * length, "0"), "hex");
/** @type {(bytes: Buffer) => bigint} */
const toNumber = (bytes) => BigInt(`0x${bytes.toString("hex")}`);
/** @type {(...parts: Buffer[]) => Buffer} */
const sha256 = (...parts) => createHash("sha256").update(Buffer.concat(parts)).digest();
/** @type {(base: bigint, power: bigint, modulus: bigint) => bigint} */
const pow = (base, power, modulus) =>
  power ? (pow((base * base) % modulus, power / 2n, modulus) * (power % 2n ? base : 1n)) % modulus : 1n;

/** @type {(curve: string, secret: bigint) => Buffer} the compressed public key */
function publicKey(curve, secret) {
  const pair = createECDH(curve);
  pair.setPrivateKey(toBytes(secret));
  return pair.getPublicKey(null, "compressed");
}

/** @type {(dice: Dice, faults: Operand[], testCase: Case) => Case} the case, or half the time with one operand replaced */
function spoil(dice, faults, [name, code, ...stack]) {
  if (dice.below(2)) stack[dice.below(stack.length)] = dice.pick(...faults);
  return [name, code, ...stack];
}

/** @type {(dice: Dice) => AsyncGenerator<Case>} */
export async function* keccakCases(dice) {
  for (const [form, code] of Object.entries({ "": "F904", R: "F905", A: "F906", AR: "F907" })) {
    const lengths = dice.pick([], [0], [8], [4, 4], [3, 1021], [1016, 1016, 80], [5]);
    const parts = lengths.map((length) => dice.pick(slice, builder)(beginCell().storeBits(dice.bits(length)).endCell()));
    const target = form[0] === "A" ? [builder(beginCell().storeBits(dice.bits(dice.pick(3, 600))).endCell())] : [];
    const id = dice.pick(3, 4);
    const [suffix, ...top] = dice.pick([`0${id}`], [`0${id}`], ["FF", id]);
    const stack = [...target, ...parts, parts.length + dice.pick(0, 0, 0, 0, 0, 1), ...top];
    const testCase = [`HASHEXT${form}`, code + suffix, ...stack];
    yield dice.below(3) ? testCase : spoil(dice, [null, -1], testCase);
  }
}

/** @type {(dice: Dice) => AsyncGenerator<Case>} */
export async function* ecdsaCases(dice) {
  const faults = [0, -1, NAN, null, 2, 27, SECP256K1_ORDER, 2n ** 256n - 1n];
  const x = toNumber(publicKey("secp256k1", dice.uint256()).subarray(1));
  yield spoil(dice, faults, ["ECRECOVER", "F912", dice.uint256(), dice.below(2), x, dice.uint256()]);
  yield ["ECRECOVER", "F912", dice.uint256(), dice.below(5), dice.pick(dice.below(99), dice.uint256()), dice.uint256()];
  yield spoil(dice, faults, ["SECP256K1_XONLY_PUBKEY_TWEAK_ADD", "F913", x, dice.uint256()]);

  for (const [name, code, length] of [["P256_CHKSIGNU", "F914", 32], ["P256_CHKSIGNS", "F915", dice.below(99)]]) {
    const [secret, nonce, data] = [dice.uint256() >> 1n, dice.uint256() >> 1n, dice.bytes(length)];
    const r = toNumber(publicKey("prime256v1", nonce).subarray(1)) % P256_ORDER;
    const s = (pow(nonce, P256_ORDER - 2n, P256_ORDER) * (toNumber(sha256(data)) + r * secret)) % P256_ORDER;
    const operands = [code === "F914" ? toNumber(data) : data, toBytes((r << 256n) | s, 64), publicKey("prime256v1", secret)];
    const odd = slice(beginCell().storeUint(1, 3).endCell());
    yield spoil(dice, [dice.bytes(64), Buffer.alloc(64), dice.bytes(32), odd, -1, NAN, 5], [name, code, ...operands]);
  }
}

/** @type {(dice: Dice) => AsyncGenerator<Case>} */
export async function* ristrettoCases(dice) {
  const [[order], [x], [y]] = [await evaluate("F926"), await evaluate("F925", dice.uint256()), await evaluate("F925", 2)];
  const faults = [0, 0, -1, NAN, null, order, dice.uint256(), x.value ^ 0x80n];
  const forms = { VALIDATE: [21, x], ADD: [22, x, y], SUB: [23, x, y], MUL: [24, x, dice.uint256()], MULBASE: [25, -dice.uint256()] };
  yield spoil(dice, faults, ["RIST255_FROMHASH", "F920", dice.uint256(), dice.uint256()]);
  for (const [name, [code, ...operands]] of Object.entries(forms)) {
    yield spoil(dice, faults, [`RIST255_${name}`, `F9${code}`, ...operands]);
    yield spoil(dice, faults, [`RIST255_Q${name}`, `B7F9${code}`, ...operands]);
  }
}

const G1_GENERATOR = Buffer.from(
  "97f1d3a73197d7942695638c4fa9ac0fc3688c4f9774b905a14e3a3f171bac586c55e83ff97a1aeffb3af00adb22c6bb",
  "hex",
);
const BLS_PRIME = 0x1a0111ea397fe69a4b1ba7b6434bacd764774b84f38512bf6730d2a0f6b0f6241eabfffeb153ffffb9feffffffffaaabn;

/** @type {(message: Buffer) => Promise<Operand>} the point of G2 that a BLS signature multiplies, after RFC 9380 */
async function hashToG2(message) {
  const domain = Buffer.from("BLS_SIG_BLS12381G2_XMD:SHA-256_SSWU_RO_POP_\x2b");
  const first = sha256(Buffer.alloc(64), message, Buffer.from([1, 0, 0]), domain);
  const blocks = [Buffer.alloc(32)];
  for (let i = 1; i <= 8; i++) blocks.push(sha256(first.map((byte, at) => byte ^ blocks[i - 1][at]), Buffer.from([i]), domain));
  const [a, b, c, d] = [1, 3, 5, 7].map((i) => toBytes(toNumber(Buffer.concat(blocks.slice(i, i + 2))) % BLS_PRIME, 48));
  const [point] = await evaluate("F93026 01 F93026 F93020", Buffer.concat([a, b]), Buffer.concat([c, d]));
  return point;
}

/** @type {(dice: Dice) => AsyncGenerator<Case>} */
export async function* blsCases(dice) {
  const one = async (code, ...stack) => (await evaluate(code, ...stack))[0];
  const zero = (length) => Buffer.concat([Buffer.from([0xc0]), Buffer.alloc(length - 1)]);
  // About half of these are on the curve, though not in the group.
  const stray = (length) => Buffer.concat([Buffer.from([0x80]), Buffer.alloc(length - 2), dice.bytes(1)]);
  const faults = [zero(48), zero(96), dice.bytes(96), Buffer.alloc(96), dice.bytes(3), 0, 0, NAN, null];

  for (const [group, length] of [[1, 48], [2, 96]]) {
    const code = (operation) => `F930${group}${operation}`;
    const [x, y] = [await one(code(6), dice.bytes(length)), await one(code(6), dice.bytes(length))];
    const pair = () => dice.pick([x, y], [x, stray(length)], [stray(length), y]);
    const terms = dice.pick([], [x, 5], [x, dice.uint256(), y, -3]);
    const forms = {
      ...{ ADD: [0, ...pair()], SUB: [1, ...pair()], NEG: [2, x], MUL: [3, x, -dice.uint256()] },
      ...{ MULTIEXP: [4, ...terms, terms.length / 2], ZERO: [5, 0], MAP: [6, dice.bytes(length)] },
      ...{ INGROUP: [7, dice.pick(x, stray(length))], ISZERO: [8, dice.pick(x, zero(length))] },
    };
    for (const [name, [operation, ...stack]] of Object.entries(forms)) {
      yield spoil(dice, faults, [`BLS_G${group}_${name}`, code(operation), ...stack]);
    }
  }

  const [a, b, hello, other] = [dice.uint256(), dice.uint256(), dice.bytes(5), dice.bytes(40)];
  const [keyA, keyB] = [await one("F93013", G1_GENERATOR, a), await one("F93013", G1_GENERATOR, b)];
  const sign = async (secret, message) => one("F93023", await hashToG2(message), secret);
  const signature = await sign(a, hello);
  const withB = async (message) => one("F93001", signature, await sign(b, message), 2);
  const cases = [
    ["BLS_VERIFY", "F93000", keyA, hello, signature],
    ["BLS_AGGREGATE", "F93001", signature, await sign(b, other), dice.pick(1, 2, 2)],
    ["BLS_AGGREGATE", "F93001", ...dice.pick([stray(96), signature], [signature, stray(96)]), 2],
    ["BLS_FASTAGGREGATEVERIFY", "F93002", keyA, keyB, 2, hello, await withB(hello)],
    ["BLS_AGGREGATEVERIFY", "F93003", keyA, hello, keyB, other, 2, await withB(other)],
    ["BLS_PAIRING", "F93030", keyA, await hashToG2(hello), await one("F93012", G1_GENERATOR), signature, 2],
  ];
  for (const testCase of cases) yield spoil(dice, [...faults, stray(48), stray(96)], testCase);
}
