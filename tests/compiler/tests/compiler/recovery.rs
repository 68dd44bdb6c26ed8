//! One mistake gives one error, independent ones are all found, and the fixes mend the program.

use crate::assert_none;
use func_compiler::{Assembly, Compilation, Compiler, MemoryLoader};
use func_compiler_tests::rendered;

fn generate(source: &str) -> Compilation<Assembly> {
    Compiler::new().text("a.fc", source).stdlib(true).generate_with(&MemoryLoader::new())
}

fn in_body(statements: &str) -> String {
    format!("int f(int a, int b, slice s) {{\n  {statements}\n  return a;\n}}\n")
}

fn codes(compilation: &Compilation<Assembly>) -> Vec<&'static str> {
    compilation.diagnostics.iter().map(|it| it.code.name()).collect()
}

/// Checks that each source gives just `code`, and compiles once any fix has been applied.
fn assert_kind(code: &str, statements: &[&str], items: &[&str]) {
    let sources = statements.iter().map(|it| in_body(it)).chain(items.iter().map(|&it| it.into()));
    let mut faults = Vec::new();
    for mut source in sources {
        let mut compilation = generate(&source);
        if codes(&compilation) != [code] {
            faults.push(format!("{source}\n{}", rendered(&compilation)));
        } else if let Some(fix) = &compilation.diagnostics[0].fix {
            source.replace_range(compilation.sources.locate(fix.span).range, &fix.replacement);
            compilation = generate(&source);
            if compilation.contract.is_none() {
                faults.push(format!("after the fix:\n{source}\n{}", rendered(&compilation)));
            }
        }
    }
    assert_none(&faults);
}

#[test]
fn every_operator_needs_its_spaces() {
    let operators =
        "+ - * / % & | ^ << >> ^>> ^/ ^% == != < > <= >= <=> = += -= *= /= %= &= |= <<=";
    for operator in operators.split(' ') {
        let forms = ["a{}b;", "a {}b;", "a{} b;", "a{}1;", "a {}1;"];
        let forms = forms.map(|form| form.replace("{}", operator));
        assert_kind("missing_space", &forms.each_ref().map(String::as_str), &[]);
    }
}

#[test]
fn missing_spaces() {
    let statements = [
        "int x=1; a = x;",
        "int x =1; a = x;",
        "int x= 1; a = x;",
        "int x=f(a, b, s); a = x;",
        "var (x, y)=divmod(1, 2); a = x + y;",
        "a = -a;",
        "a = ~a;",
        "a=-1;",
        "a = a~/b;",
        "a = f(a, b, s)-1;",
        "a = s~load_uint(8)*2;",
        "a = a?b:1;",
        "a = a ? b: 1;",
        "a = a > 1? b : 1;",
        "s=\"a b\";",
        "int ok? = 1; a = ok?+1;",
        "if (a) {}",
        "if (a) {return 1; }",
        "if (a) { a = 1; }else{ a = 2; }",
        "do { a -= 1; }until (a);",
        "try{ } catch (_, _) { }",
    ];
    let items = [
        "const x=5; int f() { return x; }",
        "const op::a = 1; int f() { return op::a+1; }",
        "global x=5; int f() { return x; }",
        "() f() impure{ }",
        "() f() { }int g() { return 1; }",
        "int f() asm\"NOW\";",
        "(int, int) f(int a) asm(->1 0) \"DUP\";",
        "forall X->X f(X x) { return x; }",
    ];
    assert_kind("missing_space", &statements, &items);
}

#[test]
fn habits_from_other_languages() {
    let statements = [
        "a = 1; // it's \"one",
        "a = 1; /* one\n two */",
        "# one",
        "a = 1; ; one more",
        "a = a && b;",
        "if (a||b) { }",
        "a = a and b;",
        "a = !a;",
        "a++;",
        "--a;",
        "a = a ** 2;",
        "a = a === b;",
        "a = a <> b;",
        "a = a => b;",
        "a = a.0;",
        "a = 1_000;",
        "a = 0b101;",
        "a = 1.5;",
        "s = 'a b';",
        "if (a) { } else if (b) { }",
        "for (int i = 0; i < 3; i++) { a += i; }",
        "while (a) { break; }",
        "do { } while (a);",
        "switch (a) { case 1: a = 2; }",
        "let x = 1; a = x;",
        "let mut x = 1; a = x;",
        "let x: int = 1; a = x;",
    ];
    let items = [
        "() f() { return; }",
        "fn f(a: int) -> int { return a; }\nint g() { return f(1); }",
        "int f(a: int) { return a; }",
        "struct Point { int x; }",
        "#define LIMIT 1",
        "#include <stdlib.fc>\nint f() { return now(); }",
    ];
    assert_kind("foreign_syntax", &statements, &items);
}

#[test]
fn unknown_types() {
    let statements = [
        "bool x = true; a = x;",
        "uint64 x = 1; a = x;",
        "vra (x, y) = (1, 2); a = x + y;",
        "(int x, Amount y) = (1, 2); a = x + y;",
        "slcie x = s; s = x;",
    ];
    let items = ["void f() { }", "int f(address a) { return a.slice_bits(); }", "global bool g;"];
    assert_kind("unknown_type", &statements, &items);
}

#[test]
fn misspelt_keywords() {
    let statements = [
        "retrun a;",
        "retrun (1);",
        "whlie (a) { }",
        "if (a) { } elif (b) { }",
        "do { } untill a;",
    ];
    let items = ["int f() inlne { return 1; }", "cosnt x = 1;", "import \"stdlib.fc\";"];
    assert_kind("misspelt_keyword", &statements, &items);
}

#[test]
fn misspelt_names() {
    let statements = [
        "int total = 1; a = totla;",
        "int my-var = 1; a = my-vra;",
        "int found? = 1; a = found;",
        "a = s~load_unit(8);",
        "a = s.sliceBits();",
        "throw_unles(1, a);",
        "a = True;",
        "x = 1; a = x;",
        "if (a) { int x = 1; } a = x;",
    ];
    let items = [
        "const op::transfer = 1; int f() { return op::trasnfer; }",
        "global int balance; int f() { return balanse; }",
    ];
    assert_kind("undefined_name", &statements, &items);
}

#[test]
fn missing_punctuation() {
    let statements = [
        "a = 1\n  b = 2;",
        "a = b\n  b = 2;",
        "a = (b)\n  b = 2;",
        "a = f(a, b, s) ;; note\n  (int x, int y) = (1, 2);",
        "s~load_uint(8)\n  s~load_uint(8);",
        "if (a) { a = 1 }",
        "a = 1;;",
    ];
    let items = ["const x = 5\nconst y = 6;", "#pragma version >=0.4.0\n() f() { }", "global g"];
    assert_kind("missing_semicolon", &statements, &items);
    let bodies =
        ["if (a) return 1;", "if (a) throw(1);", "while (a) a -= 1;", "if a { } else a = 1;"];
    assert_kind("missing_braces", &bodies, &[]);
    let unopened = ["if (a)\n    a = 1;\n    b = 2;\n  }", "do\n    a -= 1;\n  } until (a);"];
    assert_kind("missing_braces", &unopened, &["int f()\n  return 1;\n}"]);
    assert_kind("unclosed_brace", &["do {\n    if (a) {\n  } until (a);"], &[]);
    let chains =
        ["begin_cell()\n    end_cell();", "begin_cell()\n    .store_int(1, 8)\n    end_cell();"];
    assert_kind("unexpected_token", &chains, &[]);
    assert_kind("trailing_comma", &["f(a, b, s,);", "[a,];"], &["() f(int a,) { }"]);
    assert_kind("missing_parentheses", &["a = a * -b;", "a < b < 1;"], &[]);
    assert_kind("missing_initializer", &["int x; x = 1;", "cell c;"], &[]);
    assert_kind("unclosed_brace", &["if (a) {"], &["() f() {\n  f();\n() g() {\n  f();\n}"]);
    assert_kind("unexpected_token", &["}", "a = (1;", "int x, y = 1; a = x;"], &["() f() { };"]);
}

#[test]
fn wrong_types() {
    let statements = [
        "a = s + 1;",
        "int x = s.load_uint(8); a = x;",
        "var (x, y) = 1; a = x + y;",
        "a = now;",
        "s = get_data();",
        "cell c = begin_cell();",
        "if (s) { }",
    ];
    assert_kind("type_mismatch", &statements, &["() f() { return 1; }"]);
    assert_kind("argument_count", &["f(a, b);", "s.load_uint();", "now(1);"], &[]);
    assert_kind("not_modifying", &["a = s~preload_uint(8);"], &[]);
    assert_kind(
        "not_callable",
        &["a = true();", "f(a b, s);", "throw_if(40 a == 1);", "a = a[0];"],
        &[],
    );
}

#[test]
fn independent_errors_are_all_reported() {
    let source = in_body("int x=a;\n  if (x && b) { s = nope; }\n  b = s\n  f(1);")
        + "void g() { }\nint h() { g(); }";
    let expected = [
        "missing_space",
        "foreign_syntax",
        "undefined_name",
        "type_mismatch",
        "missing_semicolon",
        "argument_count",
        "unknown_type",
        "missing_return",
    ];
    assert_eq!(codes(&generate(&source)), expected);
}

#[test]
fn a_repeated_mistake_is_one_error() {
    assert_eq!(codes(&generate(&in_body("// one\n  // two"))), ["foreign_syntax"]);
    let compilation = generate(&in_body("a = nope + nope;"));
    assert_eq!(codes(&compilation), ["undefined_name"]);
    assert_eq!(compilation.diagnostics[0].related.len(), 1);
}

#[test]
fn odd_names_are_not_blamed_for_another_error() {
    let source = "int //(int a+b, int for) { return a+b + for + later(); }\n\
                  int later() { return //(1, 2); }\nint wrong() { return \"a\"; }";
    assert_eq!(codes(&generate(source)), ["type_mismatch"]);
}

#[test]
fn precedence_is_questioned_only_where_c_and_rust_differ() {
    let warnings = |expression| codes(&generate(&in_body(&format!("a = {expression};"))));
    for surprising in ["a & b + 1", "a + b & 1", "a << 8 | b", "a | b ^ 1", "a & b * 2", "- a & b"]
    {
        assert_eq!(warnings(surprising), ["precedence"], "{surprising}");
    }
    for plain in ["(a & b) + 1", "a + (b & 1)", "a & 1 == 0", "a | b & 1", "a + b | 1", "a * b & 1"]
    {
        assert_eq!(warnings(plain), [""; 0], "{plain}");
    }
    assert_eq!(warnings("b += a & 1"), [""; 0]);
    assert_eq!(warnings("_+_(a & 1, b & 1)"), [""; 0]);
}
