//! What is refused, what the code starts with, and programs of awkward shapes.

use super::*;
use func_compiler::{Lint, LintLevel};

#[test]
fn a_miscompilation_is_an_error_however_it_is_allowed() {
    let plain = "int main(int x) {\n  throw_arg_if(x, 40, 0);\n  return x;\n}";
    let commented = plain.replace("  throw", "  ;; allow(miscompilation)\n  throw");
    for source in [plain, &commented] {
        let mut compiler = compiler(source);
        let compilation = compiler.lint(Lint::Miscompilation, LintLevel::Allow).compile();
        assert!(compilation.contract.is_none());
        assert!(
            compilation
                .diagnostics
                .iter()
                .any(|it| it.is_error() && it.code.name() == "miscompilation")
        );
        assert!(compiler.optimize(None).compile().contract.is_some());
    }
}

#[test]
fn get_methods_stay_in_a_dictionary_at_the_first_reference() {
    let source = "int one() method_id { return 1; }  int two() method_id { return 2; }
        () recv_internal(slice s) impure { set_data(s~load_ref()); }  () recv_external() impure { accept_message(); }";
    let usual = code_of(built(&compiler(source)).default_build().unwrap());
    assert_eq!(code_of(&built(compiler(source).standard_entry(true))).data(), usual.data());

    // The usual first instructions find the methods there.
    let mut twins = Twins::new(source);
    let mut transplant = func_runtime::CellBuilder::new();
    transplant.store_raw(usual.data(), usual.bit_len()).unwrap();
    transplant.store_reference(code_of(&twins.optimised).reference_cloned(0).unwrap()).unwrap();
    twins.chains[1].set_account(twins.address, transplant.build().unwrap(), (), 1);
    assert_eq!(twins.call("one", &[]), Ok(ints(&[1])));
    assert_eq!(twins.call("two", &[]), Ok(ints(&[2])));
}

#[test]
fn calls_that_double_at_each_level_are_not_all_inlined() {
    let levels = (1..60).map(|n| format!("() f{n}() impure {{ f{0}(); f{0}(); }}\n", n - 1));
    let source =
        format!("() f0() impure {{ }}\n{}() main() {{ f59(); }}", levels.collect::<String>());
    assert_eq!(built(&compiler(&source)).optimization().unwrap().functions, 61);
    // The proof follows every call, so it must give up.
    let second = built(&second_edition(&source));
    assert!(second.optimization().unwrap().notes[0].message.contains("too many paths"));
}

#[test]
fn long_chains_deep_nesting_and_high_stacks_behave() {
    let chain = (1..600).map(|n| format!("int f{n}(int x) {{ return f{}(x + 1) ^ x; }}\n", n - 1));
    let chain = format!(
        "int f0(int x) {{ return x; }}\n{}int run(int x) method_id {{ return f599(x) & 0; }}",
        chain.collect::<String>()
    );
    let nested = format!(
        "int run(int x) method_id {{ {} x = 0; {} return x; }}",
        "if (x) { x += 1; ".repeat(300),
        "} ".repeat(300)
    );
    let declared: String = (0..120).map(|n| format!("int v{n} = x * {n}; ")).collect();
    let summed: String = (0..120).map(|n| format!("v{} - v{n} + ", n * 7 % 120)).collect();
    let high = format!(
        "int run(int x) method_id {{ {declared} if (x) {{ (v3, v90) = (v90, v3); }} return {summed} 0; }}"
    );
    for source in [chain, nested, high] {
        assert_eq!(
            Twins::new(&format!("{source}\n() main() {{ }}")).call("run", &ints(&[3])),
            Ok(ints(&[0]))
        );
    }
}
