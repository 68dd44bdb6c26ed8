//! The source map.

mod audit;

use crate::assert_none;
use audit::{audit, shown};
use func_compiler::{
    Compiler, Contract, MemoryLoader, Release,
    code_map::{CodeMap, CodeSite, InstructionRole, MappedInstruction, Occurrence},
    limits,
};
use func_compiler_tests::{asm_program, cases, compile, topics};

fn mapped(source: &str, release: Release) -> Option<Contract> {
    let loader = MemoryLoader::new().with("case.fc", source);
    Compiler::new().file("case.fc").version(release).code_map(true).compile_with(&loader).contract
}

#[track_caller]
fn map_of(source: &str) -> CodeMap {
    mapped(source, Release::LATEST).expect("a valid program").code_map().expect("a map").clone()
}

/// Every instruction of every occurrence, with its frames.
fn instructions<'a>(at: &Occurrence<'a>) -> Vec<(&'a MappedInstruction, Vec<&'a CodeSite>)> {
    let own = at.instructions().iter().map(|it| (it, at.frames_at(it.start)));
    let references = 0..at.cell().map_or(0, |cell| cell.references.len());
    own.chain(references.flat_map(|index| instructions(&at.reference(index)))).collect()
}

/// The lines of the frames of each instruction that has a role.
fn roles(map: &CodeMap) -> Vec<(String, Vec<usize>)> {
    let all = instructions(&map.root()).into_iter();
    all.filter(|(it, _)| it.role != InstructionRole::Plain)
        .map(|(it, frames)| {
            (format!("{:?}", it.role), frames.iter().map(|it| it.place.line).collect())
        })
        .collect()
}

#[track_caller]
fn assert_roles(source: &str, expected: &[(&str, &[usize])]) {
    let expected = expected.iter().map(|(role, lines)| (role.to_string(), lines.to_vec()));
    assert_eq!(roles(&map_of(source)), Vec::from_iter(expected));
}

/// The audit takes every mapped cell for code, and every method for a FunC function. These cases push
/// assembled code as data, or define methods in an `asm` string.
const BEYOND_THE_AUDIT: [&str; 7] = [
    "blocks-bare",
    "fift-prefix-dictionary",
    "fift-read-program-state",
    "program-nested",
    "fift-edit-program-state",
    "fift-remaining-support-words",
    "was-split-starts-as-zero",
];

#[test]
fn every_instruction_of_every_case_lies_in_its_function_and_the_code_is_the_same() {
    let (mut faults, mut instructions) = (Vec::new(), 0);
    for topic in topics() {
        for (index, case) in cases(&topic).into_iter().enumerate() {
            let rotating = Release::ALL[index % Release::ALL.len()];
            let is_generated = ["codegen", "lowering"].contains(&topic.as_str());
            let release =
                case.release.unwrap_or(if is_generated { rotating } else { Release::LATEST });
            let (plain, contract) =
                (compile(&*case.source, release).contract, mapped(&case.source, release));
            if plain.as_ref().map(Contract::boc) != contract.as_ref().map(Contract::boc) {
                faults.push(format!("{}: the map changes the code", case.name));
            }
            match contract.as_ref().map(audit) {
                Some(Err(_)) if BEYOND_THE_AUDIT.contains(&&*case.name) => {}
                Some(Err(fault)) => faults.push(format!("{}: {fault}", case.name)),
                Some(Ok(count)) => instructions += count.unwrap_or(0),
                None => {}
            }
        }
    }
    assert_none(&faults);
    assert!(instructions > 20_000, "only {instructions} instructions were checked");
}

#[test]
fn there_is_no_map_unless_it_is_asked_for() {
    assert!(compile("() main() { }", Release::LATEST).contract.unwrap().code_map().is_none());
}

#[test]
fn equal_cells_and_shared_cells_keep_their_own_lines() {
    let source = "() a() impure inline_ref { throw(5); }
        () b() impure inline_ref { throw(5); }
        () c() impure inline { a(); }
        () main() { a();
            b();
            c(); }";
    assert_roles(source, &[("Throw", &[1, 4]), ("Throw", &[2, 5]), ("Throw", &[1, 3, 6])]);
}

#[test]
fn calls_branches_and_throws_are_told_from_other_instructions() {
    let source = r#"int far(int x) method_id { return x; }
        int guarded(int x) inline { try { x += 1; } catch (_, _) { } return x; }
        () check(int x) impure asm "100 THROWIFNOT";
        int main(int x) { x = far(x);
            x = guarded(x);
            throw_arg_if(x, x, x);
            check(x);
            if (x) { x += 2; }
            return x ? 3 : 4; }"#;
    let (one_arm, two_arms) = ("Branch { condition_depth: 1 }", "Branch { condition_depth: 2 }");
    let throw = "ConditionalThrow";
    assert_roles(
        source,
        &[("Call", &[4]), (throw, &[6]), (throw, &[7]), (one_arm, &[8]), (two_arms, &[9])],
    );
}

#[test]
fn a_throw_has_the_name_of_its_exit_code() {
    let map = map_of(
        r#"const error::low = 33; const 2big = 5000; int error::odd() asm "35 PUSHINT";
        () main(int x) {
            throw_if(error::low, x); throw_unless(2big, x); throw_if(error::odd(), x);
            throw_arg_if(2big, error::low, x); throw_if(33, x); throw_if(error::low + 1, x);
        }"#,
    );
    let throws = instructions(&map.root()).into_iter();
    let throws = throws.filter(|(it, _)| it.role == InstructionRole::ConditionalThrow);
    let names: Vec<_> = throws.map(|(_, frames)| frames[0].exit_code_name.as_deref()).collect();
    let (low, big, odd) = (Some("error::low"), Some("2big"), Some("error::odd"));
    assert_eq!(names, [low, big, odd, low, None, None]);
}

#[test]
fn each_link_of_a_chain_has_its_own_line_and_its_asm_string() {
    let source = r#"builder start() asm "NEWC"; cell end(builder b) asm "NOP" "ENDC";
        cell main(int x) { return start()
            .store_uint(x, 8) {- é -} .store_int(x, 9)
            .end(); }"#;
    let map = map_of(source);
    let site = |name: &str| {
        let mut sites = map.sites.iter().filter(|it| shown(&map, it).starts_with(name));
        sites.next_back().unwrap_or_else(|| panic!("no site at {name}"))
    };
    let places = [".store_uint", ".store_int", ".end"].map(|it| &site(it).place);
    assert_eq!(places.map(|it| (it.line, it.column)), [(3, 13), (3, 39), (4, 13)]);
    assert!(source[places[2].range.clone()].starts_with("start()"));
    assert_eq!(&source[site(".end").asm.as_ref().unwrap().range.clone()], "ENDC");
    assert_eq!(site(".store_int").asm, None);
}

#[test]
fn functions_are_listed_where_they_start_unless_they_were_removed() {
    let map = map_of(
        "() unused() impure { throw(1); } () empty() impure { }
        () inner() impure inline { throw(2); } () outer() impure inline { inner(); inner(); }
        () main() { empty(); outer(); }",
    );
    let starts = |index| {
        let cell = map.root().reference(0).reference(index).cell().unwrap();
        let label = cell.function_starts[0].offset;
        let starts = cell.function_starts.iter();
        Vec::from_iter(starts.map(|it| (&*map.functions[it.function].name, it.offset - label)))
    };
    assert_eq!(starts(0), [("main", 0), ("outer", 16), ("inner", 16), ("inner", 32)]);
    assert_eq!(starts(1), [("empty", 0)]);
    assert_eq!(map.functions.len(), 4);
}

#[test]
fn raw_and_ready_made_code_belongs_to_the_call_of_its_asm_string() {
    for text in [
        "x{A4} s,",
        "INC x{A4} s, @| x{A5} s, INC",
        "IF:<{ INC 164 8 u, }>",
        "{ NOP } 122 times x{A4} s, 8 LDU",
        "<b x{A4} s, b> CALLREF",
        "<{ INC DEC }>s 8 u@+ nip @addop",
    ] {
        let contract = mapped(&asm_program(text), Release::LATEST).unwrap();
        assert!(audit(&contract).unwrap_or_else(|fault| panic!("{text}: {fault}")) > Some(0));
    }
}

#[test]
fn a_method_that_an_asm_string_defines_belongs_to_its_call() {
    let source = "() define() impure asm \"9 x{F205} PROC\";\n() main() { define(); }";
    assert_roles(source, &[("Throw", &[2])]);
}

/// This is how the Tact compiler's output moves `recv_internal` into the root cell.
#[test]
fn a_body_that_an_asm_string_moves_keeps_its_lines() {
    let source = r#"() main(int x) {
            throw_if(9, x); }
        () hack() impure asm """@atend @ 1 { execute current@ context@ current!
            { }END> b> <s ref@ 0 swap 19 idict@ drop <b SETCP0 swap @addop b> } : }END>c
            current! } does @atend !""";
        () last() method_id(65535) { hack(); }"#;
    let map = map_of(source);
    assert_eq!(roles(&map), [("ConditionalThrow".to_owned(), vec![2])]);
    assert!(map.root().frames_at(0).is_empty() && map.root().instruction_at(16).is_some());
}

/// Functions from `f0`, which throws, to `main`. Each has the body that `calls` gives for the last.
fn tower(levels: usize, calls: fn(usize) -> String) -> String {
    let level = |n| format!("() f{}() impure inline {{ {} }}\n", n + 1, calls(n));
    let functions: String = (0..levels).map(level).collect();
    format!("() f0() impure inline {{ throw(9); }}\n{functions} () main() {{ f{levels}(); }}")
}

#[test]
fn inlining_that_doubles_at_each_level_gives_a_small_map() {
    let map = map_of(&tower(100, |n| format!("f{n}(); f{n}();")));
    assert!(map.cells.len() < 200, "{} cells", map.cells.len());
}

#[test]
fn inlined_calls_are_followed_up_to_a_limit() {
    let innermost = |levels| {
        let map = map_of(&tower(levels, |n| format!("f{n}();")));
        let frames = instructions(&map.root()).remove(0).1;
        (frames[0].place.line == 1, map.functions[frames.last().unwrap().function].name == "main")
    };
    assert_eq!(innermost(limits::CODE_MAP_NESTING - 2), (true, true));
    assert_eq!(innermost(limits::CODE_MAP_NESTING + 5), (false, true));
}

#[test]
fn a_contract_whose_map_would_be_too_large_compiles_without_one() {
    // Each call of the top of the tower is three marks at each of its 900 levels.
    let calls = "f900(); ".repeat(limits::CODE_MAP_SIZE / 2700 + 1);
    let source =
        tower(900, |n| format!("f{n}();")).replace("() main() {", &format!("() main() {{ {calls}"));
    assert!(mapped(&source, Release::LATEST).unwrap().code_map().is_none());
}
