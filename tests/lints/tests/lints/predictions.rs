use crate::{compile, rendered};
use func_compiler::Compilation;
use func_runtime::{Boc, Call, Cell, CellBuilder, LocalVm, Slice, Value};

/// How a run ends: with its results written out, or with an exit code.
type Ending<'a> = Result<&'a str, i32>;

/// The bytes 1, 2, 3 and 4, which are both the storage and the argument of `f`.
fn bytes() -> Cell {
    CellBuilder::build_from(0x01020304u32).unwrap()
}

/// A program that gets exactly one warning.
struct Mistake {
    source: String,
    /// The edit to make, where the warning has advice but no exact fix.
    edit: Option<(&'static str, &'static str)>,
    /// The receiver to run, if not the get-method `f`.
    receiver: Option<i32>,
}

/// A get-method `f` of the slice `s`.
fn method(statements: &str) -> Mistake {
    program(&format!("_ f(slice s) method_id {{ {statements} }}"))
}

fn program(source: &str) -> Mistake {
    Mistake { source: source.to_owned(), edit: None, receiver: None }
}

impl Mistake {
    fn after(self, declarations: &str) -> Self {
        Self { source: format!("{declarations}\n{}", self.source), ..self }
    }

    fn mended_by(self, old: &'static str, new: &'static str) -> Self {
        Self { edit: Some((old, new)), ..self }
    }

    fn sent_to(self, receiver: i32) -> Self {
        Self { receiver: Some(receiver), ..self }
    }

    fn run(&self, compilation: &Compilation) -> Result<String, i32> {
        let code = Boc::decode(compilation.contract.as_ref().unwrap().boc()).unwrap();
        let body = Value::Slice(Slice::from(bytes()));
        let call = match self.receiver {
            Some(id) => Call::with_id(
                id,
                [Value::Int(900.into()), Value::Int(70.into()), Value::Cell(bytes()), body],
            ),
            None => Call::named("f", [body]),
        };
        let results =
            LocalVm::new(code, bytes()).call(call).map_err(|it| it.exit_code().unwrap())?;
        let shown = results.iter().map(|value| match value {
            Value::Int(int) => int.to_string(),
            Value::Null => "null".to_owned(),
            other => format!("{other:?}"),
        });
        Ok(shown.collect::<Vec<_>>().join(" "))
    }

    #[track_caller]
    fn check(&self, lint: &str, wrong: Ending<'_>, right: Ending<'_>) {
        let compilation = compile(&self.source);
        let text = rendered(&compilation);
        let [warning] = &compilation.diagnostics[..] else {
            panic!("not one warning: {}\n{text}", self.source)
        };
        assert_eq!(warning.code.name(), lint, "{text}");
        assert_eq!(self.run(&compilation), wrong.map(str::to_owned), "{text}");
        if let Err(code @ ..=11) = wrong {
            assert!(
                text.contains(&format!("exit code {code}")) || !text.contains("exit code"),
                "{text}"
            );
        }

        let mut mended = self.source.clone();
        match (&warning.fix, self.edit) {
            (Some(fix), None) => {
                mended.replace_range(compilation.sources.locate(fix.span).range, &fix.replacement)
            }
            (None, Some((old, new))) => mended = mended.replace(old, new),
            _ => panic!("give an edit exactly if there is no fix:\n{text}"),
        }
        let compilation = compile(&mended);
        assert_eq!(rendered(&compilation), "");
        assert_eq!(self.run(&compilation), right.map(str::to_owned), "{mended}");
    }
}

#[test]
fn discarded_result() {
    let lint = "discarded_result";
    let built =
        |stores| method(&format!("builder b = begin_cell(); {stores}; return b.builder_bits();"));
    built("b.store_uint(7, 32)").check(lint, Ok("0"), Ok("32"));
    built("b.store_coins(0)").check(lint, Ok("0"), Ok("4"));
    built("b.store_uint(7, 32).store_slice(s)").check(lint, Ok("0"), Ok("64"));
    method("s.skip_bits(8); return s~load_uint(8);").check(lint, Ok("1"), Ok("2"));
    method("s.load_uint(8); return s~load_uint(8);").check(lint, Ok("1"), Ok("2"));
    method("cell d = new_dict(); d~udict_set(8, 1, s); (_, int had) = d.udict_delete?(8, 1); return (had, d.dict_empty?());")
        .check(lint, Ok("-1 0"), Ok("-1 -1"));
    method("s.slice_bits() == 8; return 1;")
        .mended_by("s.slice_bits() == 8", "throw_unless(400, s.slice_bits() == 8)")
        .check(lint, Ok("1"), Err(400));
    method("check(s); return 1;")
        .after("(int, int) check(slice s) asm \"REWRITESTDADDR\";")
        .mended_by(" asm", " impure asm")
        .check(lint, Ok("1"), Err(9));
}

#[test]
fn non_boolean() {
    let lint = "non_boolean";
    let bit = "s~skip_bits(7); int bit = s~load_uint(1);";
    method(&format!("{bit} return ~ bit ? 10 : 20;")).check(lint, Ok("10"), Ok("20"));
    method(&format!("{bit} throw_unless(400, (now() >= 0) & (~ bit)); return 1;")).check(
        lint,
        Ok("1"),
        Err(400),
    );
    method(&format!("{bit} return bit == true;")).check(lint, Ok("0"), Ok("-1"));
    method("load(s); if (~ paused) { return 10; } return 20;")
        .after("global int paused; () load(slice s) impure { paused = s.skip_bits(7).preload_uint(1); }")
        .check(lint, Ok("10"), Ok("20"));
    method("var (_, bit) = load(s); if (~(bit)) { return 10; } return 20;")
        .after("_ load(slice s) { return (s~load_uint(7), s~load_uint(1)); }")
        .check(lint, Ok("10"), Ok("20"));
    method("return ~ (s.slice_bits() & 32) ? 10 : 20;").check(lint, Ok("10"), Ok("20"));
    method("return (s.slice_bits() > 8) == 1;").check(lint, Ok("0"), Ok("-1"));
    method("return 1 != equal_slice_bits(s, s);").check(lint, Ok("-1"), Ok("0"));
}

#[test]
fn impossible_store() {
    let lint = "impossible_store";
    let bits = |stores| method(&format!("return begin_cell(){stores}.builder_bits();"));
    bits(".store_uint(true, 1)").check(lint, Err(5), Ok("1"));
    bits(".store_int(255, 8)").check(lint, Err(5), Ok("8"));
    bits(".store_uint(s.slice_bits() > 0, 1)").check(lint, Err(5), Ok("1"));
    bits(".store_int(s.skip_bits(7).preload_uint(1), 1)").check(lint, Err(5), Ok("1"));
    bits(".store_uint(0x1f8a7ea51, 32)").mended_by("32", "33").check(lint, Err(5), Ok("33"));
    bits(".store_op(0x1f8a7ea51)").mended_by("0x1f", "0xf").check(lint, Err(5), Ok("32"));
    bits(".store_coins(-1)").mended_by("-1", "1").check(lint, Err(5), Ok("12"));
    bits(".store_uint(32, 400)").mended_by("32, 400", "400, 32").check(lint, Err(5), Ok("32"));
    bits(".store_uint(0, 256).store_uint(0, 256).store_uint(0, 256).store_uint(1, 256)")
        .mended_by(".store_uint(1, 256)", ".store_ref(begin_cell().store_uint(1, 256).end_cell())")
        .check(lint, Err(8), Ok("768"));
    method("builder b = begin_cell(); repeat (5) { b = b.store_ref(get_data()); } return b.builder_refs();")
        .mended_by("(5)", "(4)")
        .check(lint, Err(8), Ok("4"));
}

#[test]
fn storage_layout() {
    let lint = "storage_layout";
    let saved = |stores| {
        method("load(); save(); load(); return (total, limit);").after(&format!(
            "global int total, limit;
             () load() impure {{ slice ds = get_data().begin_parse(); total = ds~load_uint(8); limit = ds~load_uint(8); }}
             () save() impure {{ set_data(begin_cell(){stores}.end_cell()); }}"
        ))
    };
    saved(".store_uint(total, 16).store_uint(limit, 8)").check(lint, Ok("0 1"), Ok("1 2"));
    saved(".store_uint(limit, 8).store_uint(total, 8)").check(lint, Ok("2 1"), Ok("1 2"));
    saved(".store_uint(total, 8).store_int(limit + 200, 8)").check(lint, Err(5), Ok("1 202"));
    saved(".store_uint(total, 8)")
        .mended_by("(total, 8)", "(total, 8).store_uint(limit, 8)")
        .check(lint, Err(9), Ok("1 2"));
    saved(".store_coins(total).store_uint(limit, 8)")
        .mended_by("store_coins(total)", "store_uint(total, 8)")
        .check(lint, Ok("16 16"), Ok("1 2"));
    method("set_data(begin_cell().store_uint(7, 8).store_uint(1, 8).end_cell());
            slice ds = get_data().begin_parse(); int a = ds~load_uint(8); ds.end_parse(); return a;")
        .mended_by("ds.end_parse();", "ds~load_uint(8); ds.end_parse();")
        .check(lint, Err(9), Ok("7"));
}

#[test]
fn swapped_arguments() {
    let lint = "swapped_arguments";
    method("int limit = 9; int spent = 2; return unspent(spent, limit);")
        .after("int unspent(int limit, int spent) { return limit - spent; }")
        .check(lint, Ok("-7"), Ok("7"));
    method("(int spent, int limit) = load(); return limit - spent;")
        .after("_ load() { int limit = 9; int spent = 2; return (limit, spent); }")
        .check(lint, Ok("-7"), Ok("7"));
    method("throw_unless(s.slice_bits() == 8, 400); return 1;").check(lint, Ok("1"), Err(400));
    method("throw_if(s.slice_bits(), 400); return 1;").check(lint, Err(32), Err(400));
}

#[test]
fn lost_assignment() {
    let lint = "lost_assignment";
    method("int fee = 10; if (s.slice_bits()) { int fee = 20; } return fee;").check(
        lint,
        Ok("10"),
        Ok("20"),
    );
    method("int sum = 0; repeat (3) { int sum = sum + 1; } return sum;").check(
        lint,
        Ok("0"),
        Ok("3"),
    );
    method(
        "int more = s.slice_bits(); int n = 0;
            while (more) { s~skip_bits(8); int more = s.slice_bits(); n += more; } return n;",
    )
    .check(lint, Err(9), Ok("48"));
}

#[test]
fn unset_global() {
    let lint = "unset_global";
    let using = |statements| {
        method(statements)
            .after("global int total; () load() impure { total = 5; } int twice() { return total * 2; }")
            .mended_by("method_id {", "method_id { load();")
    };
    using("return total + 1;").check(lint, Err(7), Ok("6"));
    using("return total;").check(lint, Ok("null"), Ok("5"));
    using("int copy = total; return copy + 1;").check(lint, Err(7), Ok("6"));
    using("return twice();").check(lint, Err(7), Ok("10"));
    using("if (s.slice_empty?()) { load(); return 0; } return total + 1;").check(
        lint,
        Err(7),
        Ok("6"),
    );
}

#[test]
fn evaluation_order() {
    let source =
        "builder b = begin_cell().store_uint(s~load_uint(8), 8).store_uint(s~load_uint(8), 8);
                  return b.end_cell().begin_parse().preload_uint(8);";
    method(source).mended_by("_ f", "#pragma compute-asm-ltr; _ f").check(
        "evaluation_order",
        Ok("2"),
        Ok("1"),
    );
}

#[test]
fn entry_points() {
    program("() recv_internal(int value, slice body) impure { throw(value + 1); }")
        .sent_to(0)
        .mended_by("int value,", "int value, cell message,")
        .check("entry_point_signature", Err(7), Err(71));
    program(
        "() recv_internal(int my_balance, cell message, slice body) impure { throw(my_balance); }",
    )
    .sent_to(0)
    .mended_by("my_balance,", "my_balance, int value,")
    .check("entry_point_signature", Err(70), Err(900));
    for name in ["recv_externel", "receive_external", "Recv_External"] {
        program(&format!("() {name}() impure {{ throw(400); }}")).sent_to(-1).check(
            "misspelt_entry_point",
            Err(11),
            Err(400),
        );
    }
}

#[test]
fn confusable_name() {
    program("int \u{ff46}(slice s) method_id { return 1; }").check(
        "confusable_name",
        Err(11),
        Ok("1"),
    );
    method("int cost = 1; int \u{441}ost = 2; return cost;").mended_by("\u{441}", "c").check(
        "confusable_name",
        Ok("1"),
        Ok("2"),
    );
}

#[test]
fn habits() {
    method("int op = s~load_uint(8); if (op = 5) { return 10; } return 20;").check(
        "assignment_as_condition",
        Ok("10"),
        Ok("20"),
    );
    method("return 2 * 10 ^ 9;").check("xor_as_power", Ok("29"), Ok("2000000000"));
    method("return 2 ^ 32 - 1;").check("xor_as_power", Ok("33"), Ok("4294967295"));
    method("return s.slice_bits() == null();").check("null_comparison", Err(7), Ok("0"));
    method("return null() != s.slice_bits();").check("null_comparison", Err(7), Ok("-1"));
    for address in
        ["EQAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAM9c".to_owned(), format!("0:{:064}", 0)]
    {
        method("return parse_std_addr(owner);")
            .after(&format!("const slice owner = \"{address}\";"))
            .check("address_as_text", Err(9), Ok("0 0"));
    }
}

#[test]
fn unreachable_code() {
    method("return 1; throw_if(400, s.slice_bits());")
        .mended_by(
            "return 1; throw_if(400, s.slice_bits());",
            "throw_if(400, s.slice_bits()); return 1;",
        )
        .check("unreachable_code", Ok("1"), Err(400));
}

#[test]
fn a_fold_drops_a_division() {
    for (statements, division, result) in [
        ("return none / parts >= 0;", "none / parts", "-1"),
        ("return none ~/ parts >= 0;", "none ~/ parts", "-1"),
        ("return none ^% parts < 0;", "none ^% parts", "0"),
        ("return debt ^/ parts < 0;", "debt ^/ parts", "0"),
        ("return debt % parts >= 0;", "debt % parts", "-1"),
        ("return muldiv(debt, debt, parts) >= 0;", "muldiv(debt, debt, parts)", "-1"),
        ("int share = debt / parts; return share + 1 < 0;", "debt / parts", "0"),
        ("return debt / parts * 0;", "debt / parts", "0"),
        ("return debt / parts % 1;", "debt / parts", "0"),
        ("if (none / parts) { return 1; } return 2;", "none / parts", "2"),
        ("int share = none % parts; while (share) { return 1; } return 2;", "none % parts", "2"),
        ("throw_if(400, none / parts); return 2;", "none / parts", "2"),
    ] {
        let kept = format!("touch({division})").leak();
        method(&format!(
            "int none = 0; int parts = s~load_uint(4); int debt = s~load_uint(4); {statements}"
        ))
        .mended_by(division, kept)
        .check("miscompilation", Ok(result), Err(4));
    }
}
