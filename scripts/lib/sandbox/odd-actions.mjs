// Random transactions whose actions are rare, invalid or at a limit, often in several ways at once.
import { chain, core, plainAddress } from "./emulator.mjs";
import { account, CODE, internal, order, reserve, send, setCode, setLibrary, tree } from "./puppet.mjs";

const { beginCell, Cell, Dictionary, toNano } = core;

/**
 * @typedef {import("./emulator.mjs").Dice} Dice
 * @typedef {import("./transaction-cases.mjs").Case} Case
 */

/** @type {(dice: Dice, usual: any, ...odd: any[]) => any} */
const mostly = (dice, usual, ...odd) => (dice.below(7) ? usual : dice.pick(...odd));

/** @type {(workchain: number, bits: number) => any} */
const variableAddress = (workchain, bits) => beginCell().storeUint(0b110, 3).storeUint(bits, 9).storeInt(workchain, 32).storeUint(7, bits);

/** @type {(amounts: bigint[]) => any} */
const currencies = (amounts) =>
  beginCell().storeDict(amounts.reduce((all, amount, index) => all.set(index + 1, amount), Dictionary.empty(Dictionary.Keys.Uint(32), Dictionary.Values.BigVarUint(5))));

/** A dictionary in which currency 1 has the amount 1, written in two bytes. */
const PADDED_CURRENCY = beginCell().storeMaybeRef(beginCell().storeUint(0b10_100000, 8).storeUint(1, 32).storeUint(2, 5).storeUint(1, 16).endCell());

/** @type {(dice: Dice) => any} */
function stateInit(dice) {
  const library = beginCell().storeUint(0b10, 2).storeUint(256, 9);
  const libraries = mostly(dice, null, chain(0), library.storeBuffer(chain(dice.below(2)).hash()).storeBit(dice.below(2)).storeRef(chain(0)).endCell());
  const fields = beginCell().storeUint(0, 2).storeMaybeRef(dice.pick(chain(2), null)).storeMaybeRef(dice.pick(chain(1, 1), chain(2), null));
  return fields.storeMaybeRef(libraries).storeUint(0, mostly(dice, 0, 1));
}

/** @type {(dice: Dice, home: any) => any} */
export function oddMessage(dice, home) {
  const address = (/** @type {any} */ it) => beginCell().storeAddress(it);
  const external = beginCell().storeUint(0b01, 2).storeUint(8, 9).storeUint(5, 8);
  const anycast = beginCell().storeUint(0b101, 3).storeUint(3, 5).storeUint(0, 3 + 8).storeUint(7, 256);
  const source = mostly(dice, address(null), address(home), address(plainAddress(9)), external, anycast, variableAddress(0, 256));
  const root = beginCell();
  if (dice.below(6)) {
    const odd = [address(plainAddress(7, 5)), address(null), external, anycast, ...[0, -1, 200].flatMap((id) => [variableAddress(id, 256), variableAddress(id, 64)])];
    root.storeUint(dice.below(8), 4).storeBuilder(source).storeBuilder(mostly(dice, address(plainAddress(7, dice.pick(0, 0, -1))), ...odd));
    const coins = beginCell().storeCoins(dice.pick(0, 1, 5000, toNano("0.002"), toNano("0.1"), toNano("0.1"), toNano("5"), toNano("50")));
    root.storeBuilder(mostly(dice, coins, coins, coins, beginCell().storeUint(2, 4).storeUint(5, 16), beginCell().storeCoins(2n ** 120n - 1n)));
    root.storeBuilder(mostly(dice, currencies([]), ...[[1n], [9n], [0n], [1n, 1n], [1n, 1n, 1n]].map(currencies), beginCell().storeMaybeRef(chain(0)), PADDED_CURRENCY));
    root.storeCoins(mostly(dice, 0, 1, 3, 4, 300)).storeCoins(mostly(dice, 0, toNano("1")));
  } else {
    root.storeUint(0b11, 2).storeBuilder(source).storeBuilder(mostly(dice, address(null), external, address(home)));
  }
  root.storeUint(0, 96);
  const init = dice.pick(null, null, stateInit(dice));
  if (!init) root.storeBit(0);
  else if (dice.below(2)) root.storeUint(0b11, 2).storeRef(init.endCell());
  else root.storeUint(0b10, 2).storeBuilder(init);
  if (dice.below(2) && root.availableRefs) return root.storeBit(1).storeRef(tree(dice.pick(1, 3, 9, 14))).storeUint(0, mostly(dice, 0, 0, 0, 1)).endCell();
  root.storeBit(0).storeUint(0, Math.min(root.availableBits, dice.pick(0, 32, 400, 1023)));
  for (let left = Math.min(root.availableRefs, dice.pick(0, 1, 4)); left > 0; left--) root.storeRef(chain(left));
  return root.endCell();
}

/** @type {(dice: Dice, home: any) => any} */
function action(dice, home) {
  const flags = dice.pick(0, 2, 2, 16, 18);
  const kind = dice.below(12);
  if (kind < 8) return send(mostly(dice, dice.pick(0, 1, 1, 64, 65, 128, 160), 4, 32, 129, 192) | flags, oddMessage(dice, home));
  if (kind === 8) return reserve(mostly(dice, dice.pick(0, 1, 4, 5, 12), 8, 13, 32) | flags, dice.pick("0", "0.5", "9.9", "20"));
  if (kind === 9) return setLibrary(mostly(dice, dice.below(3), 3, 4) | (flags & 16), tree(dice.pick(1, 2, 6, 7)));
  const byHash = beginCell().storeUint(0x26fa1dd4, 32).storeUint(dice.below(3), 7).storeBit(0).storeBuffer(tree(1).hash());
  const ofCurrency = beginCell().storeUint(0x36e6b809, 32).storeUint(flags, 8).storeCoins(1).storeBuilder(currencies([1n]));
  return dice.pick(setCode(tree(dice.pick(2, 40))), setCode(CODE), byHash, ofCurrency, send(flags, Cell.EMPTY), send(flags).storeBit(0));
}

/**
 * @param {Dice} dice
 * @param {number} count
 * @param {any[]} homes  the addresses that the account may have
 * @returns {Case[]}
 */
export function oddActionCases(dice, count, homes) {
  /** @type {Case[]} */
  const cases = [];
  while (cases.length < count) {
    const home = dice.pick(...homes);
    unlessTooLarge(() => {
      const actions = Array.from({ length: 1 + dice.below(4) }, () => action(dice, home));
      const body = order({ actions, data: mostly(dice, undefined, tree(30), chain(9)) });
      const before = account(home, { ton: dice.pick("10", "10", "0.001"), extra: dice.pick([], [5n, 5n, 5n]) });
      const inbound = { ton: dice.pick("1", "1", "0.05"), bounce: dice.below(4) > 0, flags: dice.pick(0, 0, 1, 3), extra: mostly(dice, [], [3n]) };
      cases.push({ name: String(cases.length), account: before, message: internal({ from: plainAddress(1), to: home, body, ...inbound }) });
    });
  }
  return cases;
}

/**
 * Random choices may add up to more than a cell holds.
 * @template T
 * @param {() => T} build
 * @returns {T | undefined}
 */
export function unlessTooLarge(build) {
  try {
    return build();
  } catch (error) {
    if (!/overflow|Too many references/i.test(String(error))) throw error;
    return undefined;
  }
}
