//! Writes a contract of the usual shape: storage in globals, handlers by op, and get-methods.
//!
//! Every loop ends, and every variable is an integer. A function can read its message with `s~field()`.

use crate::Choices;

const PRELUDE: &str = r#"builder begin_cell() asm "NEWC";
cell end_cell(builder b) asm "ENDC";
slice begin_parse(cell c) asm "CTOS";
cell get_data() asm "c4 PUSH";
() set_data(cell c) impure asm "c4 POP";
() accept_message() impure asm "ACCEPT";
() commit() impure asm "COMMIT";
() send_raw_message(cell c, int mode) impure asm "SENDRAWMSG";
cont bless(slice s) impure asm "BLESS";
() set_c3(cont c) impure asm "c3 POP";
int cell_hash(cell c) asm "HASHCU";
int slice_hash(slice s) asm "HASHSU";
int slice_bits(slice s) asm "SBITS";
builder store_ref(builder b, cell c) asm(c b) "STREF";
builder store_slice(builder b, slice s) asm "STSLICER";
builder store_dict(builder b, cell c) asm(c b) "STDICT";
(slice, cell) load_dict(slice s) asm(-> 1 0) "LDDICT";
(cell, ()) ~put(cell d, int n, int k, builder v) asm(v k d n) "DICTUSETB";
(int, slice, int) next?(cell d, int n, int k) asm(k d n -> 1 0 2) "DICTUGETNEXT" "NULLSWAPIFNOT2";
(slice, int) get?(cell d, int n, int k) asm(k d n) "DICTUGET" "NULLSWAPIFNOT";
int choose(int x, int y, int c) asm "IF:<{ DROP }>ELSE<{ NIP }>";
int clamp(int x) asm "CONT:<{ DUP 0 LESSINT IFJMP:<{ DROP ZERO }> 9 PUSHINT MIN }> EXECUTE";
int halvings(int x) asm "255 PUSHINT AND ZERO UNTIL:<{ INC SWAP 1 RSHIFT# TUCK 0 EQINT }> NIP";
int first_global() impure asm "g0 GETGLOB";
slice text() asm "<b 124 word A text that is wide| $, b> <s PUSHSLICE";
int depth() impure asm "DEPTH";
(slice, int) ~field(slice s) inline { int x = s~load_uint(4); return (s, x); }
() hook(int x) impure method_id(1666) { }
global cell table;
"#;

const CONSTANTS: [&str; 12] = [
    "1",
    "0",
    "2",
    "3",
    "-1",
    "7",
    "100",
    "1000",
    "70000",
    "0x178d4519",
    "1000000000",
    "0x8f3c2a9d5b7e41c0a6d2f9e8b1c4d7a0f3e6b9c2d5a8f1e4b7c0d3a6f9e2b5c8",
];
/// What else a receiver may do with its op, between two handlers.
const ASIDES: [&str; 8] = [
    "",
    "",
    "",
    "",
    "  if (op == 0x7362d092) { g0 = op & 7; } elseif (op == 0) { return (); }\n",
    "  throw_if(41, op == 0x7362d093);\n",
    "  if (op != 0x7362d091) { g0 += op & 3; } else { g0 ^= op == 9; save(); return (); }\n",
    "  if (a0 == 2) { throw_unless(op & 63, op == 0x7362d091); return (); }\n",
];
const EXIT_CODES: [u32; 5] = [40, 100, 3000, 65535, 0];

/// The op of the first handler. The others follow it.
pub(crate) const FIRST_OP: u32 = 0x7362_d090;
/// The id of the first get-method, likewise.
pub(crate) const FIRST_METHOD: i32 = 70_000;
pub(crate) const MOST_HANDLERS: usize = 4;
pub(crate) const MOST_METHODS: usize = 3;

/// The FunC source that these choices spell.
pub fn contract(choices: &mut Choices<'_>) -> String {
    let globals = 1 + choices.below(9);
    let mut author = Author {
        choices,
        globals,
        functions: Vec::new(),
        locals: Vec::new(),
        names: 0,
        results: 0,
    };
    author.contract()
}

struct Author<'a, 'b> {
    choices: &'a mut Choices<'b>,
    globals: usize,
    /// The numbers of parameters and of results of each helper so far. The first result of two is a flag.
    functions: Vec<(usize, usize)>,
    /// The variables that may be assigned.
    locals: Vec<String>,
    names: usize,
    /// How many values the present function returns.
    results: usize,
}

fn list(count: usize, item: impl FnMut(usize) -> String) -> String {
    Vec::from_iter((0..count).map(item)).join(", ")
}

impl Author<'_, '_> {
    fn contract(&mut self) -> String {
        let each_global =
            |text: &dyn Fn(usize) -> String| String::from_iter((0..self.globals).map(text));
        let mut source = PRELUDE.to_owned() + &each_global(&|it| format!("global int g{it};\n"));
        let loads = each_global(&|it| format!("g{it} = d~load_int(16); "));
        let stores = each_global(&|it| format!(".store_int(g{it} % 30000, 16)"));
        let [load, save] = [(); 2].map(|()| self.placing());
        source += &format!(
            "() load() impure {load} {{ slice d = get_data().begin_parse(); table = d~load_dict(); {loads}}}\n\
             () save() impure {save} {{ set_data(begin_cell().store_dict(table){stores}.end_cell()); }}\n"
        );
        for index in 0..self.choices.below(6) {
            let (parameters, results) = (self.choices.below(4), self.choices.below(3));
            let (types, placing) = (list(results, |_| "int".into()), self.placing());
            let (head, body) = self.function(parameters, results);
            let recursion = match self.choices.one_in(24) && parameters > 0 && placing.is_empty() {
                true => format!(
                    "if (a0 & 3) {{ f{index}(s{}); }} ",
                    ", (a0 & 3) - 1".repeat(parameters)
                ),
                false => String::new(),
            };
            source += &format!(
                "({types}) f{index}(slice s{head}) impure {placing} {{ {recursion}{body} }}\n"
            );
            self.functions.push((parameters, results));
        }

        source += "() recv_internal(int a0, cell full, slice s) impure {\n  load(); int op = s~load_uint(32);\n";
        let goes_on = self.choices.one_in(4);
        for op in (FIRST_OP..).take(1 + self.choices.below(MOST_HANDLERS)) {
            (self.locals, self.results) = (vec!["a0".into()], 0);
            let (body, end) = (self.block(2), if goes_on { "" } else { "save(); return ();" });
            let aside = self.choices.pick(&ASIDES);
            source += &format!("  if (op == {op}) {{ {body} {end} }}\n{aside}");
        }
        if self.choices.one_in(6) {
            let rest = self.choices.pick(&["return ();", "throw(0);", "save(); return ();", ""]);
            source += &format!(
                "  if (op == 9) {{ set_c3(bless(full.begin_parse())); hook(g0); {rest} }}\n"
            );
        }
        source += if goes_on { "  save();\n}\n" } else { "  throw(0xffff);\n}\n" };
        if self.choices.one_in(3) {
            (self.locals, self.results) = (Vec::new(), 0);
            let (before, after) = (self.block(1), self.block(2));
            source += &format!(
                "() recv_external(slice s) impure {{ load(); {before} accept_message(); {after} save(); }}\n"
            );
        }
        for id in (FIRST_METHOD..).take(self.choices.below(MOST_METHODS + 1)) {
            let (head, body) = self.function(1, 1);
            source += &format!("int m{id}(slice s{head}) method_id({id}) {{ load(); {body} }}\n");
        }
        source
    }

    fn placing(&mut self) -> &'static str {
        self.choices.pick(&["", "inline", "inline_ref"])
    }

    /// The parameters after the slice, and the statements.
    fn function(&mut self, parameters: usize, results: usize) -> (String, String) {
        (self.locals, self.results) =
            ((0..parameters).map(|it| format!("a{it}")).collect(), results);
        let head = self.locals.iter().map(|it| format!(", int {it}")).collect();
        (head, self.block(2) + &self.leave())
    }

    fn leave(&mut self) -> String {
        match self.results {
            0 => "return ();".into(),
            1 => format!("return {};", self.number(1)),
            _ => format!(
                "return ({}, {});",
                self.choices.pick(&["true", "false", "g0 > 3"]),
                self.number(1)
            ),
        }
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn variable(&mut self) -> String {
        let index = self.choices.below(self.globals + 2 * self.locals.len());
        self.locals
            .get(index / 2)
            .cloned()
            .unwrap_or_else(|| format!("g{}", index - 2 * self.locals.len()))
    }

    fn number(&mut self, depth: usize) -> String {
        let kind = self.choices.below(if depth == 0 { 3 } else { 16 });
        let mut inner = || self.number(depth.saturating_sub(1));
        match kind {
            3..=6 => {
                let (left, right) = (inner(), inner());
                format!(
                    "({left} {} {right})",
                    self.choices.pick(&["+", "-", "&", "|", "^", "*", "/"])
                )
            }
            7 => format!("choose({}, {}, {})", inner(), inner(), inner()),
            8 => format!("clamp({})", inner()),
            9 => format!("halvings({})", inner()),
            10 => format!("({1} ? {0} : 5)", inner(), self.condition(0)),
            11 => format!("(cell_hash(begin_cell().store_int({}, 40).end_cell()) & 15)", inner()),
            12 => self
                .choices
                .pick(&["first_global()", "(slice_hash(text()) & 7)", "s.slice_bits()"])
                .into(),
            13 => self.condition(depth - 1),
            14 if self.choices.one_in(40) => "depth()".into(),
            2 | 15 => self.choices.pick(&CONSTANTS).into(),
            _ => self.variable(),
        }
    }

    fn condition(&mut self, depth: usize) -> String {
        match self.choices.below(if depth == 0 { 4 } else { 7 }) {
            0 => format!("({} & 1)", self.variable()),
            1 => format!("({} == {})", self.variable(), self.choices.below(3)),
            2 | 3 => format!(
                "({} {} {})",
                self.variable(),
                self.choices.pick(&["<", ">=", "!="]),
                self.number(depth)
            ),
            4 => format!("(~ {})", self.condition(depth - 1)),
            5 => format!(
                "({} {} {})",
                self.condition(0),
                self.choices.pick(&["&", "|"]),
                self.condition(0)
            ),
            _ => "null?(table)".into(),
        }
    }

    fn block(&mut self, depth: usize) -> String {
        let known = self.locals.len();
        let statements = (0..=self.choices.below(4)).map(|_| self.statement(depth) + " ").collect();
        self.locals.truncate(known);
        statements
    }

    /// A block that may end by returning or throwing.
    fn arm(&mut self, depth: usize) -> String {
        let block = self.block(depth);
        match self.choices.below(8) {
            5 | 6 => block + &self.leave(),
            7 => format!("{block}throw({});", self.choices.pick(&EXIT_CODES)),
            _ => block,
        }
    }

    fn declare(&mut self, value: &str) -> String {
        let name = self.name();
        self.locals.push(name.clone());
        format!("int {name} = {value};")
    }

    fn statement(&mut self, depth: usize) -> String {
        match self.choices.below(if depth == 0 { 11 } else { 20 }) {
            0 | 1 => format!(
                "{} {} {};",
                self.variable(),
                self.choices.pick(&["+=", "=", "^="]),
                self.number(2)
            ),
            2 => {
                let value = self.number(2);
                self.declare(&value)
            }
            3 => self.declare("s~field()"),
            4 => format!(
                "throw_unless({}, {} | (g0 != 5));",
                self.choices.pick(&EXIT_CODES),
                self.condition(1)
            ),
            5 => format!(
                "table~put(8, {} & 7, begin_cell().store_int({}, 20));",
                self.number(1),
                self.number(0)
            ),
            6 if self.choices.one_in(2) => {
                let (to, between) = (self.name(), self.statement(0));
                let hash = self.choices.pick(&["cell_hash(get_data())", "s.preload_uint(9)", "g0"]);
                format!(
                    "slice {to} = begin_cell().store_uint(1024, 11).store_uint({hash}, 256).end_cell().begin_parse(); {between} \
                     send_raw_message(begin_cell().store_uint(0x18, 6).store_slice({to}).store_int({}, 32).end_cell(), 1);",
                    self.number(0)
                )
            }
            6 => format!(
                "send_raw_message(begin_cell().store_uint(0x18, 6).store_uint(0, 107).store_int({}, 32)\
                 .store_ref(begin_cell().store_uint(5, 32).store_int({}, 64).end_cell()).end_cell(), 1);",
                self.number(1),
                self.number(0)
            ),
            7 if self.choices.one_in(4) => "save(); commit();".into(),
            7..=10 => self.call(depth),
            11..=13 => {
                let (condition, then) = (self.condition(1), self.arm(depth - 1));
                let otherwise =
                    if self.choices.one_in(3) { self.arm(depth - 1) } else { String::new() };
                format!("if ({condition}) {{ {then} }} else {{ {otherwise} }}")
            }
            14 => {
                let (code, attempt, handler) =
                    (self.name(), self.arm(depth - 1), self.arm(depth - 1));
                format!(
                    "try {{ throw_if(50, {}); {attempt} }} catch (_, {code}) {{ g0 += {code}; {handler} }}",
                    self.condition(0)
                )
            }
            15 => format!("repeat ({} & 7) {{ {} }}", self.number(0), self.block(depth - 1)),
            16 => {
                let (count, start) = (self.name(), self.number(0));
                format!(
                    "int {count} = {start} & 7; while ({count} > 0) {{ {count} -= 1; {} }}",
                    self.block(depth - 1)
                )
            }
            17 => {
                let [key, value, found] = [(); 3].map(|()| self.name());
                let (sum, body) = (self.variable(), self.block(depth - 1));
                format!(
                    "int {key} = -1; do {{ ({key}, slice {value}, int {found}) = table.next?(8, {key}); \
                     if ({found}) {{ {sum} += {value}~load_int(20); {body}}} }} until (~ {found});"
                )
            }
            18 => {
                let [value, found] = [(); 2].map(|()| self.name());
                let (key, sum, test) = (self.number(0), self.variable(), self.condition(0));
                format!(
                    "(slice {value}, int {found}) = table.get?(8, {key} & 7); if ({found}) {{ {found} = {test}; }} \
                     if ({found}) {{ {sum} += {value}~load_int(20); }}"
                )
            }
            _ => {
                let (made, content, between) =
                    (self.name(), self.number(0), self.statement(depth - 1));
                format!(
                    "cell {made} = begin_cell().store_int({content}, 40).end_cell(); {between} g0 ^= cell_hash({made}) & 3;"
                )
            }
        }
    }

    fn call(&mut self, depth: usize) -> String {
        let Some(last) = self.functions.len().checked_sub(1) else { return "g0 += 1;".into() };
        let index = last - self.choices.below(last + 1);
        let (parameters, results) = self.functions[index];
        let arguments: String = (0..parameters).map(|_| format!(", {}", self.number(1))).collect();
        let call = format!("f{index}(s{arguments})");
        match results {
            0 => call + ";",
            1 if self.choices.one_in(16) => {
                let value = self.name();
                format!("var {value} = f{index}; g0 += {value}(s{arguments});")
            }
            1 => self.declare(&call),
            _ => {
                let [flag, value] = [(); 2].map(|()| self.name());
                let test = self.choices.pick(&["if", "ifnot"]);
                self.locals.push(value.clone());
                format!(
                    "(int {flag}, int {value}) = {call}; {test} ({flag}) {{ {} }}",
                    if depth == 0 { self.leave() } else { self.arm(depth - 1) }
                )
            }
        }
    }
}
