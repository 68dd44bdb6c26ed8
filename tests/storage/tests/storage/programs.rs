//! Random programs that read and write a storage of a given design.
//!
//! Each is as odd as we can make it, but honest: its source shows every form that it handles. For
//! example, a getter reads an optional tail without asking only if some writer is seen to add it.

use crate::layouts::{Design, Kind, Tail};
use fastrand::Rng;

const LIBRARY: &str = r#"
cell get_data() asm "c4 PUSH";
cell data_by_number() asm "4 c() PUSH";
cell data_by_bytes() asm "x{ED} s, x{44} s,";
cell data_by_alias() asm "PUSHROOT";
() set_data(cell c) impure asm "c4 POP";
() set_code(cell c) impure asm "SETCODE";
slice begin_parse(cell c) asm "CTOS";
() end_parse(slice s) impure asm "ENDS";
(slice, cell) load_ref(slice s) asm(-> 1 0) "LDREF";
cell preload_ref(slice s) asm "PLDREF";
(slice, cell) load_dict(slice s) asm "LDDICT s0 s1 XCHG";
(slice, int) load_coins(slice s) asm(-> 1 0) "LDGRAMS";
(slice, slice) load_msg_addr(slice s) asm(-> 1 0) "LDMSGADDR";
slice skip_bits(slice s, int n) asm "SDSKIPFIRST";
int slice_bits(slice s) asm "SBITS";
int slice_empty?(slice s) asm "SEMPTY";
int slice_hash(slice s) asm "HASHSU";
int cell_hash(cell c) asm "HASHCU";
builder begin_cell() asm "NEWC";
cell end_cell(builder b) asm "ENDC";
builder store_ref(builder b, cell c) asm(c b) "STREF";
builder store_dict(builder b, cell c) asm(c b) "STDICT";
builder store_coins(builder b, int x) asm "STGRAMS";
builder store_slice(builder b, slice s) asm "STSLICER";
forall X -> () use(X x) impure asm "DROP";
(slice, int) load_sized(slice s, int n) { int value = s~load_uint(n); return (s, value); }
() require(int holds) impure { throw_unless(50, holds); }
() require_early(int holds) impure { if (holds) { return (); } throw(50); }
int is_set(int flag) { if (flag) { return true; } return false; }
() finish(builder b) impure { set_data(b.end_cell()); }
() recv_internal() { }
"#;

/// The id of the first method. Each takes an integer, an address and a cell.
pub(crate) const FIRST_ID: usize = 100;

pub(crate) struct Program {
    pub(crate) source: String,
    pub(crate) methods: Vec<Method>,
    /// A writer has a mistake. The source then no longer tells what the author had in mind.
    pub(crate) has_mistake: bool,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Method {
    /// It saves data, unless it returns 0.
    pub(crate) saves: bool,
    /// It saves parts of the old data that it has not read.
    pub(crate) copies: bool,
}

/// What a method does about the optional tail.
#[derive(Clone, Copy, PartialEq)]
enum Attitude {
    /// It stays before the tail, if there is one.
    Ignores,
    /// It goes on only if the tail is there.
    Needs,
    /// It goes on only if the tail is not there, and a writer then adds it.
    Lacks,
    /// It reads the tail without asking.
    Assumes,
}

struct Author<'a> {
    rng: &'a mut Rng,
    design: &'a Design,
    /// The globals and helpers.
    declarations: String,
    /// The statements of the current method.
    body: String,
    method: Method,
    names: usize,
    has_mistake: bool,
}

impl Program {
    pub(crate) fn random(rng: &mut Rng, design: &Design) -> Self {
        let count = rng.usize(1..=4);
        let (declarations, body, method) = Default::default();
        let mut author =
            Author { rng, design, declarations, body, method, names: 0, has_mistake: false };
        let (mut texts, mut methods) = (Vec::new(), Vec::new());
        let mut has_initialiser = false;
        for index in 0..count {
            let writes = author.rng.bool();
            let attitude = match author.rng.u8(..4) {
                _ if design.tail.is_none() => Attitude::Ignores,
                // The first method shows that there are two forms.
                0 | 1 if index == 0 && writes => Attitude::Lacks,
                _ if index == 0 => Attitude::Needs,
                0 => Attitude::Needs,
                1 => Attitude::Lacks,
                2 if has_initialiser => Attitude::Assumes,
                _ => Attitude::Ignores,
            };
            has_initialiser |= writes && attitude == Attitude::Lacks;
            author.method(writes, attitude);
            let (id, body) = (FIRST_ID + index, std::mem::take(&mut author.body));
            texts.push(format!("int m{id}(int p, slice a, cell c) impure method_id({id}) {{\n{body}  return 1;\n}}\n"));
            methods.push(std::mem::take(&mut author.method));
        }
        author.rng.shuffle(&mut texts);
        let source = format!("{LIBRARY}{}{}", author.declarations, texts.concat());
        Self { source, methods, has_mistake: author.has_mistake }
    }
}

impl Author<'_> {
    fn one_in(&mut self, count: u8) -> bool {
        self.rng.u8(..count) == 0
    }

    fn pick<const N: usize>(&mut self, choices: [String; N]) -> String {
        choices[self.rng.usize(..N)].clone()
    }

    fn say(&mut self, statement: &str) {
        self.body += &format!("  {statement}\n");
    }

    /// Assigns a new local, or now and then a global, and gives its name.
    fn bind(&mut self, ty: &str, value: &str, may_be_global: bool) -> String {
        self.names += 1;
        let name = format!("v{}", self.names);
        if may_be_global && self.one_in(6) {
            self.declarations += &format!("global {ty} {name};\n");
            self.say(&format!("{name} = {value};"));
        } else {
            self.say(&format!("{ty} {name} = {value};"));
        }
        name
    }

    fn method(&mut self, writes: bool, attitude: Attitude) {
        let design = self.design;
        let all = design.fields.len();
        let short = design.tail.map_or(all, |tail| tail.start);
        let data = match self.rng.u8(..60) {
            0 => "data_by_number()",
            1 => "data_by_bytes()",
            2..=6 => "data_by_alias()",
            _ => "get_data()",
        };
        if self.one_in(25) {
            self.say(&format!("use(cell_hash({data}));"));
        }
        let ds = self.bind("slice", &format!("{data}.begin_parse()"), false);
        let mut values = Vec::new();
        let mut is_at_end = false;
        if let (Some(tail), Attitude::Needs | Attitude::Lacks) = (design.tail, attitude) {
            self.up_to_tail(&ds, tail, attitude == Attitude::Needs, &mut values);
            is_at_end = attitude == Attitude::Lacks;
        }
        if attitude != Attitude::Lacks {
            let (least, most) = match attitude {
                Attitude::Ignores => (0, short),
                _ => (short + 1, all),
            };
            let count = if self.rng.bool() { most } else { self.rng.usize(least..=most) };
            self.load_all(&ds, &design.fields[values.len()..count], &mut values);
            is_at_end = count == all;
        }
        let may_rebuild = design.tail.is_none() || attitude != Attitude::Ignores;
        if !writes {
            self.leave(&ds, &design.fields[values.len()..], is_at_end);
            if design.tail.is_none() && self.one_in(8) {
                self.upgrade(&values);
            }
        } else if attitude == Attitude::Lacks || (may_rebuild && !self.one_in(3)) {
            let flag = design.tail.and_then(|tail| tail.flag);
            values.resize(all, None);
            flag.into_iter().for_each(|index| values[index] = Some("1".into()));
            let mut fields = design.fields.clone();
            if self.one_in(12) {
                self.make_mistake(&mut fields, &mut values);
            }
            let builder = self.builder(&fields, &values);
            self.save(&builder);
        } else {
            let builder = self.builder(&design.fields[..values.len()], &values);
            let rest = self.bind("slice", &ds, true);
            self.method.copies = true;
            self.save(&format!("{builder}.store_slice({rest})"));
        }
    }

    /// Loads the fields before the tail, and goes on only if its presence is as `wanted`.
    fn up_to_tail(&mut self, ds: &str, tail: Tail, wanted: bool, values: &mut Vec<Option<String>>) {
        let fields = &self.design.fields;
        let Some(index) = tail.flag else {
            self.load_all(ds, &fields[..tail.start], values);
            let is_there =
                self.pick([format!("({ds}.slice_bits() > 0)"), format!("(~ {ds}.slice_empty?())")]);
            return self.go_on_if(&format!("{is_there} == {wanted}"));
        };
        self.load_all(ds, &fields[..index], values);
        let bits = fields[index].fixed_bits().unwrap();
        let flag = self.bind("int", &format!("{ds}~load_uint({bits})"), true);
        values.push(Some(flag.clone()));
        let tested_at = self.rng.usize(index + 1..=tail.start);
        self.load_all(ds, &fields[index + 1..tested_at], values);
        let number = u8::from(wanted);
        let condition = self.pick([
            format!("{flag} == {number}"),
            format!("is_set({flag}) == {wanted}"),
            format!("({flag} == {number}) & (p < 5)"),
            format!("({flag} ? 7 : 8) == {}", 8 - number),
        ]);
        self.go_on_if(&condition);
        self.load_all(ds, &fields[tested_at..tail.start], values);
    }

    fn go_on_if(&mut self, condition: &str) {
        let statement = self.pick([
            format!("throw_unless(50, {condition});"),
            format!("ifnot ({condition}) {{ throw(50); }}"),
            format!("ifnot ({condition}) {{ return 0; }}"),
            format!("require({condition});"),
            format!("require_early({condition});"),
        ]);
        self.say(&statement);
    }

    /// Adds the variable of each field to `values`, unless the field is skipped.
    fn load_all(&mut self, ds: &str, fields: &[Kind], values: &mut Vec<Option<String>>) {
        for field in fields {
            if self.one_in(8) {
                self.peek(ds, field);
            }
            let value = self.load(ds, field);
            match (self.rng.u8(..40), field, &value) {
                (0 | 1, ..) => self.say("if (p == 1) { return 0; }"),
                (2, Kind::Uint(_), Some(value)) => self.go_on_if(&format!("{value} != 0")),
                (3, Kind::Uint(_) | Kind::Coins, Some(value)) => {
                    self.go_on_if(&format!("{value} >= p"))
                }
                _ => {}
            }
            values.push(value);
        }
    }

    fn load(&mut self, ds: &str, field: &Kind) -> Option<String> {
        if let Some(bits) = field.fixed_bits().filter(|_| self.one_in(8)) {
            self.say(&format!("{ds} = {ds}.skip_bits({bits});"));
            return None;
        }
        let (ty, call) = match field {
            Kind::Uint(bits) if self.one_in(6) => ("int", format!("load_sized({bits})")),
            Kind::Uint(bits) => ("int", format!("load_uint({bits})")),
            Kind::Int(bits) => ("int", format!("load_int({bits})")),
            Kind::Bits(bits) => ("slice", format!("load_bits({bits})")),
            Kind::Coins => ("int", "load_coins()".into()),
            Kind::Address => ("slice", "load_msg_addr()".into()),
            Kind::Dictionary => ("cell", "load_dict()".into()),
            Kind::Reference | Kind::Nested(_) => ("cell", "load_ref()".into()),
        };
        let value = self.bind(ty, &format!("{ds}~{call}"), true);
        match field {
            Kind::Nested(inner) if !self.one_in(4) => {
                let slice = self.bind("slice", &format!("{value}.begin_parse()"), false);
                let count =
                    if self.rng.bool() { inner.len() } else { self.rng.usize(..=inner.len()) };
                self.load_all(&slice, &inner[..count], &mut Vec::new());
                self.leave(&slice, &inner[count..], count == inner.len());
                if self.one_in(5) {
                    self.say(&format!("use(cell_hash({value}));"));
                }
            }
            Kind::Reference | Kind::Nested(_) if self.rng.bool() => {
                self.say(&format!("use(cell_hash({value}));"))
            }
            _ if self.one_in(8) => {}
            _ => self.say(&format!("use({value});")),
        }
        Some(value)
    }

    fn peek(&mut self, ds: &str, field: &Kind) {
        let call = match *field {
            Kind::Uint(bits) | Kind::Bits(bits) if self.one_in(4) => {
                format!("preload_uint({})", bits.div_ceil(2))
            }
            Kind::Uint(bits) => format!("preload_uint({bits})"),
            Kind::Int(bits) => format!("preload_int({bits})"),
            Kind::Bits(bits) => format!("preload_bits({bits})"),
            Kind::Coins => "preload_uint(4)".into(),
            Kind::Address => "preload_uint(2)".into(),
            Kind::Dictionary => "preload_uint(1)".into(),
            Kind::Reference => "preload_ref().begin_parse().preload_uint(1)".into(),
            Kind::Nested(_) => "preload_ref()".into(),
        };
        self.say(&format!("use({ds}.{call});"));
    }

    /// Is done with a slice, in which the fields `left` are still to come.
    fn leave(&mut self, ds: &str, left: &[Kind], is_at_end: bool) {
        match self.rng.u8(..6) {
            0..=2 if is_at_end => self.say(&format!("{ds}.end_parse();")),
            0 | 1 if !left.is_empty() && self.design.tail.is_none() => {
                self.peek(ds, &left[0]);
                if self.rng.bool() {
                    self.say(&format!("use(slice_hash({ds}));"));
                }
            }
            2 => self.say(&format!("use(slice_hash({ds}));")),
            _ => {}
        }
    }

    /// A builder with these fields. Some get the old values, and others new ones.
    fn builder(&mut self, fields: &[Kind], old: &[Option<String>]) -> String {
        let mut text = "begin_cell()".to_owned();
        for (index, field) in fields.iter().enumerate() {
            let is_flag = self.design.tail.is_some_and(|tail| tail.flag == Some(index));
            let old = old.get(index).cloned().flatten().filter(|_| is_flag || !self.one_in(4));
            let is_constant = old.is_none() && self.one_in(3);
            self.method.copies |= old.is_some() && matches!(field, Kind::Nested(_));
            let or = |new: &str| old.clone().unwrap_or(new.into());
            text += &match field {
                Kind::Uint(bits) | Kind::Bits(bits) if is_constant => {
                    format!(".store_uint(0, {bits})")
                }
                Kind::Coins if is_constant => ".store_uint(0, 4)".into(),
                Kind::Address if is_constant => ".store_uint(0, 2)".into(),
                Kind::Dictionary if is_constant => ".store_uint(1, 1).store_ref(c)".into(),
                Kind::Uint(bits) => format!(".store_uint({}, {bits})", or("p & 1")),
                Kind::Int(bits) => format!(".store_int({}, {bits})", or("- (p & 1)")),
                Kind::Bits(bits) => {
                    format!(".store_slice({})", or(&format!("a.preload_bits({bits})")))
                }
                Kind::Coins => format!(".store_coins({})", or("p * 300")),
                Kind::Address => format!(".store_slice({})", or("a")),
                Kind::Dictionary => format!(".store_dict({})", or("c")),
                Kind::Nested(inner) if old.is_none() => {
                    format!(".store_ref({}.end_cell())", self.builder(inner, &[]))
                }
                Kind::Reference | Kind::Nested(_) => format!(".store_ref({})", or("c")),
            };
        }
        text
    }

    fn save(&mut self, builder: &str) {
        self.method.saves = true;
        let statement = match self.rng.u8(..12) {
            0 => {
                format!("set_data({});", self.bind("cell", &format!("{builder}.end_cell()"), true))
            }
            1..=3 => format!("finish({builder});"),
            _ => format!("set_data({builder}.end_cell());"),
        };
        self.say(&statement);
    }

    fn make_mistake(&mut self, fields: &mut Vec<Kind>, values: &mut Vec<Option<String>>) {
        self.has_mistake = true;
        let index = self.rng.usize(..fields.len());
        match self.rng.u8(..3) {
            0 => (fields[index], values[index]) = (Kind::Uint(5), None),
            1 => drop((fields.remove(index), values.remove(index))),
            _ => {
                fields.insert(index, Kind::Uint(3));
                values.insert(index, None);
            }
        }
    }

    /// Installs other code, with data that has one more field. That is no storage of this program.
    fn upgrade(&mut self, values: &[Option<String>]) {
        let builder = self.builder(&self.design.fields, values);
        let mut steps = [
            "set_code(c);".to_owned(),
            format!("set_data({builder}.store_uint(0, 64).end_cell());"),
        ];
        self.rng.shuffle(&mut steps);
        self.say(&format!("if (p == 2) {{ {} return 0; }}", steps.join(" ")));
    }
}
