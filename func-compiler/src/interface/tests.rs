use super::*;
use crate::Compiler;

fn interface(source: &str) -> Interface {
    let source = format!("{source}\n() recv_internal() {{ }}");
    let compilation = Compiler::new().stdlib(true).text("test.fc", source).compile();
    compilation.contract.expect("the program is valid").interface().clone()
}

fn method(source: &str) -> GetMethod {
    interface(source).methods.pop().unwrap()
}

fn names(source: &str) -> String {
    let names = method(source).result_names();
    names.iter().map(|name| name.as_deref().unwrap_or("-")).collect::<Vec<_>>().join(" ")
}

#[test]
fn methods_have_ids_and_inferred_types() {
    let methods = interface(
        "int helper() { return 1; }
         _ seqno(a, [int, (cell, slice)] b, int) method_id { return (a + 1, b); }
         forall X -> X same(X x) method_id(-77) { return x; }",
    )
    .methods;
    assert_eq!(methods.iter().map(|method| method.id).collect::<Vec<_>>(), [85143, -77]);
    assert_eq!(methods[0].result.to_string(), "(int, [int, (cell, slice)])");
    assert_eq!(methods[0].parameters[0], Parameter { name: Some("a".into()), ty: Type::Int });
    assert_eq!(methods[0].parameters[2], Parameter { name: None, ty: Type::Int });
    assert_eq!(methods[1].result, Type::Any);
}

#[test]
fn a_visible_null_makes_a_part_nullable() {
    let nullable = |ty| Type::Nullable(Box::new(ty));
    let result = method(
        "int nil_int() asm \"PUSHNULL\";
         (int, int, [int, int]) f(int x) method_id {
           if (x) { return (1, 2, null()); }
           return (x, x ? null() : 2, [3, nil_int()]);
         }",
    )
    .result;
    let pair = Type::Bracket(vec![Type::Int, nullable(Type::Int)]);
    assert_eq!(result, Type::Tensor(vec![Type::Int, nullable(Type::Int), nullable(pair)]));
}

#[test]
fn results_are_named_from_the_source() {
    assert_eq!(names("global int g; _ f(int a) method_id { return (a, g, 1); }"), "a g -");
    assert_eq!(
        names("_ f() method_id { return (1, ;; one\n 2 {- two -}, 3 ;; not one word\n); }"),
        "one two -"
    );
    assert_eq!(names("_ g(int a) { return (a, 1); } _ f() method_id { return g(1); }"), "a -");
    for comment in ["a, b", "Returns (int a, int b).", "f() -> (a: int, b: int)", "returns: a, b"] {
        assert_eq!(names(&format!(";; {comment}\n_ f() method_id {{ return (1, 2); }}")), "a b");
    }
    for comment in ["returns (int, int)", "a, b, c", "gives one, or else two"] {
        assert_eq!(names(&format!(";; {comment}\n_ f() method_id {{ return (1, 2); }}")), "- -");
    }
}

#[test]
fn only_the_comment_directly_above_counts() {
    let comment =
        |above: &str| method(&format!("{above}int f() method_id {{ return 1; }}")).comment();
    assert_eq!(comment(";; far\n\n;; ----\n;;; one\r\n  ;;\n  ;; two\n  "), "one\n\ntwo");
    assert_eq!(comment("{- a {- b -}\n  c -}\n"), "a {- b -}\nc");
    assert_eq!(comment(";; far\n\n"), "");
    assert_eq!(comment("global int g; ;; of g\n"), "");
    assert_eq!(comment("global int g; {- of g -}\n"), "");
}

#[test]
fn constants_have_values_and_comments() {
    let all = interface(
        ";; above\nconst int a = -1 - 255, b = 1;\nconst c = \";;\"; ;; beside\nconst d = \"A C_\"s;",
    )
    .constants;
    let constants = &all[all.len() - 4..];
    let comments: Vec<_> = constants.iter().map(Constant::comment).collect();
    assert_eq!(comments, ["above", "", "beside", ""]);
    assert_eq!(constants[0].value, ConstantValue::Int(vec![0xff, 0]));
    assert_eq!(constants[2].value, ConstantValue::Slice { bytes: b";;".to_vec(), bit_len: 16 });
    assert_eq!(constants[3].value, ConstantValue::Slice { bytes: vec![0xa8], bit_len: 5 });
}

#[test]
fn functions_that_push_an_integer_follow_the_real_constants() {
    let all = interface(
        r#";; mints
           int op::mint() asm "21 PUSHINT";
           int op::wide() asm "-0x100000000 INT";
           const late = 1;
           int sum() asm "1 PUSHINT 2 PUSHINT ADD";
           int takes_one(int x) asm "7 PUSHINT";
           int fraction() asm "1/2 PUSHINT";"#,
    )
    .constants;
    let last = &all[all.len() - 3..];
    let listed: Vec<_> = last.iter().map(|it| (&*it.name, it.is_function())).collect();
    assert_eq!(listed, [("late", false), ("op::mint", true), ("op::wide", true)]);
    assert_eq!((&last[1].value, &*last[1].comment()), (&ConstantValue::Int(vec![21]), "mints"));
    assert_eq!(last[2].value, ConstantValue::Int(vec![0xff, 0, 0, 0, 0]));
}
