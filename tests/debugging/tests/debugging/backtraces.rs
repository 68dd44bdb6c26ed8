//! Backtraces and dumps of get-methods.

use super::*;
use func_runtime::{Boc, CellBuilder};
use std::panic::{RefUnwindSafe, UnwindSafe};

const IN_QUOTE: [(&str, usize); 2] = [("check_price", 6), ("quote", 49)];

fn quote(vm: LocalVm) -> Error {
    vm.call(shop::quote(101)).unwrap_err()
}

#[test]
fn a_source_in_utf_16_is_quoted_as_text() {
    func_macros::include_contract!(#[func(source_map)] mod utf16 = "contracts/utf16.fc";);
    let error = LocalVm::new(&utf16::CODE, Cell::default()).call(utf16::check(1)).unwrap_err();
    let shown = format!("{error:?}");
    assert!(shown.ends_with("utf16.fc:3:5\n      3 |     throw_if(77, x); ;; ошибка"), "{shown}");
}

#[test]
fn unwrapping_an_error_shows_its_backtrace() {
    let error = quote(LocalVm::new(&shop::CODE, Cell::default()));
    assert_eq!(error.to_string(), "`quote` failed with exit code 402: thrown by the contract");
    assert_eq!(
        format!("{error:?}"),
        "`quote` failed with exit code 402 (error::too_dear)
    with the argument 101
    at check_price  contracts/shop.fc:6:5
      6 |     throw_arg_if(price, error::too_dear, price > 100);
    at quote        contracts/shop.fc:49:5"
    );
    let backtrace = error.report().backtrace().unwrap();
    assert_eq!((backtrace.code, &backtrace.argument), (402, &Some(101.into())));
    assert!(std::error::Error::source(&error).unwrap().to_string().contains("shop.fc:6:5"));
}

#[test]
fn code_is_recognised_after_register_and_through_libraries() {
    let vm = |code| LocalVm::new(code, Cell::default());
    let downloaded = || Boc::decode(shop::BOC).unwrap();
    assert_eq!(places_of(quote(vm(downloaded()))), []);
    assert_eq!(places_of(quote(vm(downloaded()).register(&shop::CODE))), IN_QUOTE);
    assert_eq!(places_of(quote(vm(shop::CODE.cell()))), []);
    assert_eq!(places_of(quote(vm(shop::CODE.library_cell()).library(&shop::CODE))), IN_QUOTE);

    // This code opens the library by itself, and jumps there.
    let proxy = CellBuilder::build_from((0xdb3d_u16, shop::CODE.library_cell())).unwrap();
    assert_eq!(places_of(quote(vm(proxy).library(downloaded()).register(&shop::CODE))), IN_QUOTE);
}

#[test]
fn a_backtrace_goes_on_into_code_that_set_c3_installed() {
    let new =
        compiled("() upgrade() impure method_id {\n throw(90); } () main() { }", Release::LATEST);
    let old = "#include \"stdlib.fc\"; () upgrade() impure method_id { }
        () main() { set_c3(get_data().begin_parse().bless());
            upgrade(); }";
    let vm = LocalVm::new(&compiled(old, Release::LATEST), Boc::decode(new.boc()).unwrap());
    let error = run_main(&vm.register(&new), 0).unwrap_err();
    assert_eq!(places_of(error), [("upgrade", 2), ("main", 3)]);
}

#[test]
fn a_report_changes_no_comparison() {
    fn is_shareable<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    is_shareable::<(Error, Outcome<u8>)>();

    let with = LocalVm::new(&shop::CODE, Cell::default());
    let without = LocalVm::new(shop::CODE.cell(), Cell::default());
    assert_eq!(with.run(shop::quote(7)), without.run(shop::quote(7)));
    assert_eq!(quote(with), quote(without));
}

#[test]
fn equal_code_from_two_sources_keeps_its_own_lines() {
    let [first, second] = ["", "\n\n"].map(|gap| vm(&format!("{gap}() main() {{ throw(50); }}")));
    assert_eq!(places_of(run_main(&first, 0).unwrap_err()), [("main", 1)]);
    assert_eq!(places_of(run_main(&second, 0).unwrap_err()), [("main", 3)]);
}

#[test]
fn func_in_a_macro_has_the_lines_of_the_rust_file() {
    const LINE: u32 = line!();
    func_macros::func! {
        #[func(source_map)]
        mod inline {
            () main() { }
            int share(int x) method_id { return 3 / x; }
        }
    }
    let error = LocalVm::new(&inline::CODE, Cell::default()).call(inline::share(0)).unwrap_err();
    let frame = error.report().backtrace().unwrap().frames[0];
    assert_eq!((frame.line, frame.column), (LINE as usize + 5, 51));
    assert_eq!(frame.file.replace('\\', "/"), "tests/debugging/backtraces.rs");
}

#[test]
fn recursion_keeps_every_frame_and_prints_a_few() {
    let vm = vm("() down(int n) impure {
            throw_if(60, n == 1);
            if (n) { down(n - 2); }
        }
        () main(int n) { down(8);
            down(n); }");
    let error = run_main(&vm, 201).unwrap_err();
    assert!(format!("{error:?}").contains("\n    … 78 more calls\n"), "{error:?}");
    let expected = [&[("down", 2)][..], &[("down", 3); 100], &[("main", 6)]].concat();
    assert_eq!(places_of(error), expected);
}

#[test]
fn a_caught_exception_leaves_no_frames_behind_and_is_shown_if_thrown_again() {
    let vm = vm("() fail(int code) impure { throw(code); }
        () guarded(int code) impure {
            try { fail(70); } catch (_, _) { }
            fail(code);
        }
        () main(int code) { guarded(code); }");
    let error = run_main(&vm, 71).unwrap_err();
    let caught = Vec::from_iter(error.report().caught().map(|it| (it.code, places(&it))));
    assert_eq!(caught, [(70, vec![("fail", 1), ("guarded", 3), ("main", 6)])]);
    assert!(!format!("{error:?}").contains("after catching"));
    assert_eq!(places_of(error), [("fail", 1), ("guarded", 4), ("main", 6)]);

    let again = format!("{:?}", run_main(&vm, 70).unwrap_err());
    assert!(again.split_once("after catching").unwrap().1.contains("case.fc:3:19"), "{again}");
}

#[test]
fn code_with_countless_occurrences_still_has_lines() {
    let level = |n| format!("() f{n}(int x) impure inline_ref {{ f{0}(x); f{0}(x); }}\n", n - 1);
    let levels = String::from_iter((1..40).map(level));
    let first = "() f0(int x) impure inline_ref { throw_if(80, x); }";
    let vm = vm(&format!("{first}\n{levels}() main(int x) {{ f39(x); }}"));
    assert_eq!(places_of(run_main(&vm, 1).unwrap_err()).len(), 41);
}

#[test]
fn dumps_come_with_their_lines() {
    let vm = vm("tuple pair_of(tuple t) asm \"DUP PAIR\";
        () main(int x) {
            x~dump();
            ~strdump(\"h\u{1b}i\");
            dump_stack();
            tuple t = empty_tuple();
            repeat (x) { t = pair_of(t); }
            ~dump(t);
        }");
    let outcome = run_main(&vm, 200).unwrap();
    let dumps = Vec::from_iter(outcome.report().dumps().iter().map(ToString::to_string));
    let expected = ["case.fc:3:14: 200", "case.fc:4:13: h\\u{1b}i", "case.fc:5:13: stack: 200"];
    assert_eq!(dumps[..3], expected);
    assert!(dumps[3].starts_with("case.fc:8:13: [[[") && dumps[3].ends_with('…'), "{}", dumps[3]);
}
