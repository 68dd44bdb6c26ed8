// @ts-nocheck
// The transactions that func-sandbox's tests replay, in groups that share a configuration.
import { chain, configWith, core, Dice, NOW, plainAddress, versionParameter } from "./emulator.mjs";
import { oddActionCases } from "./odd-actions.mjs";
import { account, CODE, external, internal, order, reserve, send, setCode, setLibrary, tree } from "./puppet.mjs";

const { Address, beginCell, Cell, contractAddress, Dictionary } = core;

/**
 * @typedef {import("@ton/core").Address} Address
 * @typedef {import("@ton/core").Cell} Cell
 * @typedef {{name: string, account: Cell, message?: Cell, tick_tock?: string, libraries?: Cell[]}} Case
 * @typedef {{kind: string, changes: Record<number, Cell>, whole?: boolean, capabilities?: number, cases: Case[]}} Group
 */

const [SENDER, BASE, MASTER, SPECIAL] = [plainAddress(1), plainAddress(2), plainAddress(2, -1), plainAddress(3, -1)];
const CONFIG_CONTRACT = plainAddress(0x55, -1);

/** @type {(name: string, to: Address, orders: object, state?: object, message?: object) => Case} */
const ordered = (name, to, orders, state = {}, message = {}) => ({
  name,
  account: account(to, state),
  message: internal({ from: SENDER, to, ton: "1", body: order(orders), ...message }),
});

/** @type {(name: string, to: Address, orders: object, state?: object) => Case} */
const signed = (name, to, orders, state = {}) => ({ name, account: account(to, state), message: external({ to, body: order(orders) }) });

/** @type {(name: string, init: object, workchain?: number, to?: Address) => Case} */
const deployed = (name, init, workchain = 0, to = contractAddress(workchain, init)) =>
  ordered(name, to, {}, { state: null }, { init, ton: "10" });

/** @type {(keys: any, values: any, entries: [any, any][]) => import("@ton/core").Dictionary<any, any>} */
const dictionary = (keys, values, entries) => entries.reduce((all, [key, value]) => all.set(key, value), Dictionary.empty(keys, values));
const PRIVATE_LIBRARY = { serialize: (root, builder) => builder.storeBit(0).storeRef(root), parse: (slice) => slice.loadRef() };
const NOTHING = { serialize() {}, parse: () => true };

/** @type {Record<string, object>} */
const ORDERS = {
  nothing: {},
  throw: { exit: 77 },
  send: { actions: [send(0), send(1), send(128)] },
  destroy: { actions: [reserve(0, "0"), send(160)] },
  overspend: { actions: [send(1), send(16, internal({ ton: "99" }))] },
};

const WITH_SPECIAL = { 31: beginCell().storeDict(dictionary(Dictionary.Keys.Buffer(32), NOTHING, [[SPECIAL.hash, true]])).endCell() };

/** @type {() => Group[]} */
function specialGroups() {
  const states = { rich: {}, poor: { ton: "0" }, indebted: { ton: "0.001", years: 9 } };
  const [tickTocks, specials] = [[], []];
  for (const [what, orders] of Object.entries(ORDERS)) {
    for (const [how, state] of Object.entries(what === "send" ? states : { rich: {} })) {
      for (const [who, address] of Object.entries({ special: SPECIAL, plain: MASTER })) {
        const tick_tock = tickTocks.length % 3 ? "tick" : "tock";
        tickTocks.push({ name: `${who} ${how} ${what}`, account: account(address, { ...state, data: order(orders) }), tick_tock });
      }
      specials.push(ordered(`${how} ${what}`, SPECIAL, orders, state), signed(`${how} ${what} external`, SPECIAL, orders, state));
    }
  }
  specials.push(ordered("configuration", CONFIG_CONTRACT, ORDERS.send), ordered("no coins", SPECIAL, {}, {}, { ton: "0" }));
  specials.push(signed("not accepted", SPECIAL, { accept: false }), ordered("basechain twin", plainAddress(3), ORDERS.send));
  specials.push(ordered("no account yet", SPECIAL, {}, { state: null }, { bounce: false }));
  specials.push(...[0, 1, 2].map((mode) => ordered(`library mode ${mode}`, SPECIAL, { actions: [setLibrary(mode, chain(1))] })));
  return [{ kind: "tick-tock", changes: WITH_SPECIAL, cases: tickTocks }, { kind: "special", changes: WITH_SPECIAL, cases: specials }];
}

/**
 * Cases at each limit and just past it.
 * @param {{messageBits: number, messageCells: number, libraryCells: number, base: number, master: number}} limits
 * @returns {Case[]}
 */
function limitCases({ messageBits, messageCells, libraryCells, base, master }) {
  /** @type {(cell: Cell, seen?: Set<string>) => number} */
  const size = (cell, seen = new Set()) => (cell.refs.forEach((child) => size(child, seen)), seen.add(cell.hash().toString("hex")).size);
  const rich = { ton: "10000" };
  return [0, 1].flatMap((over) => {
    const mail = (body) => internal({ ton: "1000", body });
    const [manyCells, manyBits] = [tree(messageCells + over), tree(Math.floor(messageBits / 1000) + over, 1000)];
    const cases = [
      ordered("message cells", BASE, { actions: [send(0, mail(manyCells))] }, rich),
      ordered("message cells, ignored", BASE, { actions: [send(2, mail(manyCells)), send(0)] }, rich),
      ordered("message bits", BASE, { actions: [send(0, mail(manyBits))] }, rich),
      ordered("message bits in many cells", BASE, { actions: [send(2, mail(tree(Math.floor(messageBits / 500) + 3 * over, 500)))] }, rich),
      ordered("library cells", BASE, { actions: [setLibrary(1, tree(libraryCells + over))] }),
      signed("external cells", BASE, { data: tree(messageCells - 1 + over) }, rich),
    ];
    for (const [name, address, limit] of [["basechain", BASE, base], ["masterchain", MASTER, master]]) {
      const data = tree(limit - size(CODE) + over);
      cases.push(ordered(`${name} account`, address, { data, actions: [send(0)] }));
      cases.push(deployed(`${name} deployment`, { code: CODE, data }, address.workChain));
    }
    cases.push(ordered("special account", CONFIG_CONTRACT, { data: tree(master + over) }));
    return cases.map((it) => ({ ...it, name: `${it.name} +${over}` }));
  });
}

const SMALL_LIMITS = { messageBits: 3000, messageCells: 12, libraryCells: 6, base: 30, master: 20 };

/**
 * Parameter 43 with small limits, so that the records stay small. Each emulator wants the form of its time.
 * @type {(version: number, depths?: [data: number, external: number]) => Cell}
 */
function smallLimits(version, depths = [512, 512]) {
  const limits = SMALL_LIMITS;
  const parameter = beginCell().storeUint(version > 12 ? 3 : 2, 8).storeUint(limits.messageBits, 32).storeUint(limits.messageCells, 32);
  parameter.storeUint(limits.libraryCells, 32).storeUint(depths[0], 16).storeUint(65535, 32).storeUint(depths[1], 16);
  parameter.storeUint(limits.base, 32).storeUint(limits.master, 32).storeUint(1, 32).storeUint(256, 32);
  parameter.storeUint(1, 32).storeUint(4, 8).storeUint(22, 32); // currencies, prefix bits, cells for the dictionary
  if (version > 12) parameter.storeMaybeUint(2, 32).storeUint(4000, 32).storeUint(20, 32); // libraries, and all messages together
  return parameter.endCell();
}

/** @type {(root: Cell) => Cell} */
const libraryCell = (root) => beginCell().storeUint(2, 8).storeBuffer(root.hash()).endCell({ exotic: true });

/** @type {(version: number) => Group[]} */
function limitGroups(version) {
  const libraries = [1, 2, 3].map((tag) => chain(0, tag));
  /** @type {(instructions: string, ...roots: Cell[]) => Cell} */
  const opener = (instructions, ...roots) => roots.reduce((code, root) => code.storeRef(root), beginCell().storeBuffer(Buffer.from(instructions, "hex"))).endCell();
  const PUSHREF_CTOS = "88D0";
  const opening = (name, tags) => ({ ...ordered(name, BASE, {}, { code: opener(PUSHREF_CTOS.repeat(tags.length), ...tags.map((tag) => libraryCell(chain(0, tag)))) }), libraries });
  const deep = [
    ...[5, 6].map((depth) => ordered(`storage ${depth} deep`, BASE, { data: chain(depth) })),
    ...[4, 5].map((depth) => ordered(`actions ${depth + 1} deep`, BASE, { actions: [setCode(chain(depth))] })),
    ...[5, 6].map((depth) => ordered(`commit ${depth} deep`, BASE, {}, { code: opener("F80FF22A"), data: chain(depth) })),
    ordered("commit in a child", BASE, {}, { code: opener("7089DB4000F2F0", opener("88ED54F80F", chain(6))) }),
    ...(version > 12 ? [1, 2].map((depth) => signed(`external ${depth + 2} deep`, BASE, { data: chain(depth) })) : []),
  ];
  const cases = [
    ...limitCases(SMALL_LIMITS),
    ordered("too large after a malformed message", BASE, { data: tree(90), actions: [send(2, chain(0)), send(2, chain(0))] }),
    ...[[1, 2], [1, 2, 1], [1, 2, 3]].map((tags) => opening(`libraries ${tags}`, tags)),
    ...[[9, 9], [9, 10]].flatMap((sizes) => [1, 3].map((mode) => ordered(`messages of ${sizes} cells, mode ${mode}`, BASE, { actions: sizes.map((size) => send(mode, internal({ body: tree(size) }))) }))),
    ...[1, 2].map((count) => ordered(`${count} public libraries`, MASTER, { actions: [1, 2].slice(-count).map((tag) => setLibrary(2, chain(0, tag))) })),
    ...[[1n], [1n, 1n]].map((extra) => ordered(`${extra.length} currencies`, BASE, { actions: [send(0, internal({ extra }))] }, { extra: [5n, 5n] })),
    ...[4, 5].map((splitDepth) => deployed(`prefix of ${splitDepth}`, { code: CODE, splitDepth })),
  ];
  return [
    { kind: "size-limits", changes: { 43: smallLimits(version) }, cases },
    { kind: "depth-limits", changes: { 43: smallLimits(version, [5, 3]) }, cases: deep },
  ];
}

/** @type {() => Group} parameters 5, 44 and 45, which the real network sets */
function listedAccounts() {
  const [init, hole] = [{ code: CODE, data: chain(1) }, plainAddress(0xff, -1)];
  const suspended = Buffer.concat([Buffer.alloc(4), contractAddress(0, init).hash]);
  const price = dictionary(Dictionary.Keys.Buffer(32), Dictionary.Values.BigUint(72), [[CODE.hash(), (0xb0n << 64n) | 5000n]]);
  const changes = {
    5: beginCell().storeUint(1, 8).storeBit(1).storeBuffer(hole.hash).storeUint(1, 32).storeUint(2, 32).endCell(),
    44: beginCell().storeUint(0, 8).storeDict(dictionary(Dictionary.Keys.Buffer(36), NOTHING, [[suspended, true]])).storeUint(NOW + 1, 32).endCell(),
    45: beginCell().storeUint(0xc0, 8).storeDict(price).endCell(),
  };
  const cases = [
    ordered("black hole", hole, {}, { state: null }, { bounce: false }),
    deployed("suspended", init),
    ...["nothing", "throw", "send"].map((what) => ordered(`fixed gas ${what}`, BASE, ORDERS[what])),
    ordered("fixed gas, too few coins", BASE, {}, {}, { ton: "0.001" }),
    signed("fixed gas external", BASE, {}),
    { name: "fixed gas tick", account: account(MASTER, { data: order() }), tick_tock: "tick" },
  ];
  return { kind: "listed-accounts", changes, cases };
}

/** @type {() => Group} a network on which an old-style bounce has no body */
function withoutCapabilities() {
  const cases = [0, 1].map((flags) => ordered(`bounce with flags ${flags}`, BASE, ORDERS.throw, {}, { flags }));
  return { kind: "capabilities", changes: {}, capabilities: 0, cases };
}

/** @type {() => Case[]} the rules of each phase, with those that versions have changed */
function mendedCases() {
  const act = (name, actions, state, message) => ordered(name, BASE, { actions }, state, message);
  const [init, indebted] = [{ code: CODE, data: Cell.EMPTY }, { ton: "0.001", years: 9 }];
  const home = contractAddress(0, init);
  const frozen = { type: "frozen", stateHash: BigInt(`0x${home.hash.toString("hex")}`) };
  const withLibrary = { code: CODE, libraries: dictionary(Dictionary.Keys.Buffer(32), PRIVATE_LIBRARY, [[CODE.hash(), CODE]]) };
  const sharded = { code: CODE, splitDepth: 8 };
  const elsewhere = new Address(0, Buffer.concat([Buffer.from([9]), contractAddress(0, sharded).hash.subarray(1)]));
  return [
    ...Object.entries(ORDERS).flatMap(([what, orders]) => [ordered(what, BASE, orders), signed(`${what} external`, MASTER, orders)]),
    ...[0, 1, 2, 4, 12, 8, 16].map((mode) => act(`reserve ${mode}`, [reserve(mode, "0.3"), send(128)])),
    ...[0, 2, 16].flatMap((flag) => [
      act(`malformed message ${flag}`, [send(0), send(flag, chain(0))]),
      act(`bad mode ${flag}`, [send(0), send(4 | flag)]),
      act(`bad source ${flag}`, [send(flag, internal({ from: SENDER }))]),
      act(`bad extra flags ${flag}`, [send(flag, internal({ flags: 4 }))]),
      act(`three currencies ${flag}`, [send(flag, internal({ extra: [1n, 1n, 1n] }))], { extra: [5n, 5n, 5n] }),
    ]),
    act("no amount of a currency", [send(2, internal({ extra: [0n] }))]),
    act("bad library mode", [setLibrary(20, chain(1))]),
    act("library before a failure", [setLibrary(1, chain(1)), send(4)]),
    act("rest of the message", [send(64), send(65)]),
    act("new code", [setCode(chain(2))]),
    act("unfunded bounce", [send(64), send(20)], {}, { flags: 3 }),
    ordered("bounce with too few coins", BASE, ORDERS.throw, {}, { ton: "0.0006" }),
    ordered("bounce with a currency", BASE, ORDERS.throw, {}, { extra: [3n] }),
    ordered("new bounce", BASE, ORDERS.throw, {}, { flags: 1, extra: [3n] }),
    ordered("storage dictionary", BASE, { data: beginCell().storeRef(tree(30)).storeRef(CODE).endCell() }),
    ordered("freezing", BASE, {}, indebted),
    ordered("freezing in the first state", home, {}, indebted, { init }),
    ordered("frozen", BASE, {}, { state: frozen }),
    ordered("unfreezing", BASE, {}, { state: frozen }, { init }),
    ordered("deletion", MASTER, {}, { ...indebted, state: frozen }),
    ordered("deletion with coins left", MASTER, {}, { ...indebted, state: frozen }, { ton: "0.0001" }),
    ordered("no code", BASE, {}, { code: null }),
    ordered("missing library", BASE, {}, { code: libraryCell(CODE) }),
    { ...ordered("library as code", BASE, {}, { code: libraryCell(CODE) }), libraries: [CODE] },
    act("fine for earlier messages", [send(1, internal({ body: tree(5) })), reserve(16, "99")]),
    act("coins back after a failure", [send(64), send(16, internal({ ton: "99" }))]),
    deployed("deployment with a library", withLibrary),
    deployed("code in the state-init's library", { ...withLibrary, code: libraryCell(CODE) }),
    deployed("deployment", init),
    deployed("free prefix", sharded, 0, elsewhere),
    deployed("wrong address", init, 0, BASE),
    signed("unaccepted", BASE, { accept: false, exit: 5 }),
    signed("external without an account", BASE, {}, { state: null }),
  ];
}

/**
 * @param {number} version
 * @param {boolean} large  also many random actions, the default limits and a whole real configuration, which take megabytes
 * @returns {{kind: string, config: string, cases: Case[]}[]}
 */
export function groups(version, large) {
  /** @type {Group[]} */
  const all = [{ kind: "mended", changes: {}, cases: mendedCases() }];
  // The versions between differ from their neighbours only in that first group.
  if (large || version === 12 || version === 15) all.push(...specialGroups(), ...limitGroups(version), listedAccounts(), withoutCapabilities());
  if (large) {
    const defaults = { messageBits: 2 ** 21, messageCells: 2 ** 13, libraryCells: 1000, base: 2 ** 16, master: 2 ** 11 };
    all.push({ kind: "default-limits", changes: {}, whole: true, cases: [...limitCases(defaults), ...mendedCases()] });
  }
  // npm's emulator is older than some rules that hold at every version, such as one on an address's length.
  if (version > 12 && (large || version === 15)) {
    for (const [kind, limits] of Object.entries({ "odd-actions": {}, "odd-actions-at-limits": { 43: smallLimits(version) } })) {
      const cases = oddActionCases(new Dice(`${kind}/${version}`), large ? 1500 : 60, [BASE, BASE, MASTER, SPECIAL]);
      all.push({ kind, changes: { ...WITH_SPECIAL, ...limits }, cases });
    }
  }
  return all.map(({ kind, changes, whole, capabilities, cases }) => ({ kind, config: configWith({ ...changes, 8: versionParameter(version, capabilities) }, whole), cases }));
}
