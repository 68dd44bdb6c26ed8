mod machine;

use super::{Pass, Peephole, Prefix, rules};
use crate::{
    number::Number,
    source::Span,
    stack::{ConstantPush, Instruction, Listing, ListingItem},
};

fn parse(line: &str) -> Instruction {
    let line = line.replace(" s()", "");
    let words: Vec<_> = line.split(' ').collect();
    let operand = |index: usize| words[index].trim_start_matches('s').parse::<u16>().unwrap();
    match words[words.len() - 1] {
        "SWAP" => Instruction::Exchange(0, 1),
        "DUP" => Instruction::Push(0),
        "OVER" => Instruction::Push(1),
        "DROP" => Instruction::Pop(0),
        "NIP" => Instruction::Pop(1),
        "XCHG" => Instruction::Exchange(operand(0), operand(1)),
        "PUSH" => Instruction::Push(operand(0)),
        "POP" => Instruction::Pop(operand(0)),
        "PUSHINT" => Instruction::Constant(ConstantPush::Int(Number::Small(operand(0).into()))),
        "ADD" => Instruction::Plain(crate::tvm::Mnemonic::ADD),
        _ if words[0] == "//" => Instruction::Comment(operand(1).into()),
        other => panic!("unknown instruction {other}"),
    }
}

/// Gives each instruction its index as its span.
fn optimised(instructions: impl IntoIterator<Item = Instruction>) -> Vec<ListingItem> {
    let item = |(instruction, at)| ListingItem { instruction, span: Span { start: at, end: at } };
    let mut items = instructions.into_iter().zip(0..).map(item).collect();
    Peephole::default().optimise(&mut items);
    items
}

fn rewritten(text: &str) -> String {
    let comments = (0..10).map(|number| number.to_string()).collect();
    let listing = Listing { comments, ..Listing::default() };
    let items = optimised(text.split("; ").map(parse));
    let lines: Vec<_> =
        items.iter().map(|item| listing.line(item.instruction).to_string()).collect();
    lines.join("; ")
}

#[test]
fn each_rule_does_what_its_example_says() {
    for rule in rules::RULES {
        let (before, after) = rule.example.split_once(" ->").unwrap();
        assert_eq!(rewritten(before), after.trim());

        let item = |line| ListingItem { instruction: parse(line), span: Span::default() };
        let (items, mut window) =
            (Vec::from_iter(before.split("; ").map(item)), Peephole::default());
        let length = window.open_window(&items, 0);
        let Peephole { moves, places, effects } = &window;
        let prefix = Prefix { items: &items, moves, places, length, effect: &effects[length - 1] };
        let accepting = rules::first_accepting(&prefix, Pass::Full).map(|(rule, _)| rule.example);
        assert_eq!(accepting, Some(rule.example));
    }
}

#[test]
fn each_quirk_gives_the_official_result() {
    for example in include_str!("examples.txt").lines() {
        let (before, after) = example.split_once(" ->").unwrap();
        assert_eq!(rewritten(before), after.trim(), "for {before}");
    }
}

#[test]
fn a_window_holds_twenty_instructions() {
    let seven = "s3 s5 XCHG; SWAP; s2 s4 XCHG; s4 s6 XCHG; s3 s4 XCHG; s1 s7 XCHG; s2 s3 XCHG";
    assert_eq!(rewritten(&[seven; 3].join("; ")), "s3 s5 XCHG; 5 2 REVERSE");
    assert_eq!(rewritten(&["DROP"; 17].join("; ")), "15 BLKDROP; 2DROP");
}

#[test]
fn nothing_crosses_a_barrier() {
    assert_eq!(rewritten("SWAP; ADD; SWAP; SWAP; ADD; DROP; DROP"), "SWAP; ADD; ADD; 2DROP");
}

#[test]
fn comments_inside_a_rewrite_vanish() {
    assert_eq!(rewritten("// 0; OVER; // 1; OVER; // 2; ADD"), "// 0; 2DUP; // 2; ADD");
    assert_eq!(rewritten("// 0; SWAP; // 1; SWAP; // 2; ADD"), "// 0; // 2; ADD");
}

#[test]
fn comments_after_a_deletion_vanish_with_the_next_rewrite() {
    let twenty = ["SWAP"; 20].join("; ");
    assert_eq!(rewritten(&format!("// 0; {twenty}; // 1; SWAP; DROP; // 2")), "// 0; NIP; // 2");
}

#[test]
fn constants_keep_their_spans_and_new_instructions_take_the_first() {
    let items = optimised("ADD; NIP; 5 PUSHINT; SWAP".split("; ").map(parse));
    assert_eq!(items.iter().map(|item| item.span.start).collect::<Vec<_>>(), [0, 2, 1]);
}

#[test]
fn random_sequences_keep_their_stack_effect() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut words = std::collections::HashSet::new();
    for _ in 0..30_000 {
        let depth = random.choice([2, 3, 4, 4, 6, 8, 18]).unwrap();
        let (pushes, pops) = (random.u8(0..6), random.choice([0, 0, 1, 3, 30]).unwrap());
        let longest = random.choice([4, 8, 30]).unwrap();
        let before: Vec<_> = (0..random.i32(2..=longest))
            .map(|index| {
                let (a, b) = (random.u16(0..depth), random.u16(0..depth));
                match random.u8(0..7 + pushes + pops) {
                    0 => Instruction::Constant(ConstantPush::Int(Number::Small(-1 - index))),
                    1..7 => Instruction::Exchange(a.min(b), a.max(b) + u16::from(a == b)),
                    kind if kind < 7 + pushes => Instruction::Push(a),
                    _ => Instruction::Pop(a),
                }
            })
            .collect();
        let after: Vec<_> = optimised(before.clone()).iter().map(|item| item.instruction).collect();
        assert_eq!(machine::run(&before), machine::run(&after), "{before:?} became {after:?}");
        words.extend(after.iter().filter_map(|&instruction| Some(machine::parts(instruction)?.0)));
    }
    assert_eq!(words.len(), 26, "every combined instruction should occur: {words:?}");
}
