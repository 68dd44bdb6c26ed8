//! Which `asm` strings the optimiser can work with, and the operations of those.
//!
//! ```text
//! int or_total(int x) asm "DUP IFNOT:<{ DROP total GETGLOB }>";
//!
//! %2 = if x { yield x } else { %1 = 1 GETGLOB; yield %1 }
//! ```
//!
//! The search for stack moves would seldom beat the author of a branch or a loop. So such code is only
//! checked like this, and is then copied as it is, unless it has a step that other passes must see.

use super::{Procedures, edition::Feature, graph::*};
use crate::{
    asm::{
        AsmReader,
        decode::{Decoder, LoopKind, MicroStep, shuffled},
        primitive::Primitive,
        straight_steps,
        value::{Pool, Sort, Value},
        words,
    },
    check::AsmBody,
    entry,
    fift::{Homes, predefined},
    source::Span,
    stack::{Declared, Instruction, Listing},
    tvm::Mnemonic::*,
};

/// A body whose blocks are nested deeper is not understood.
const DEEPEST_BLOCK: usize = 16;
/// Nor is one that takes more steps to go through. A block can be run any number of times.
const MOST_STEPS: usize = 50_000;

/// A place that may change what the assembler makes of other code: an `asm` string with a word
/// that may do more than make code, or a name that the assembler uses too.
pub(super) fn assembler_change(listing: &Listing, reader: &AsmReader<'_>) -> Option<Span> {
    let is_entry = |name: &str| entry::fixed_id(name).is_some();
    let procedures = listing.procedures.iter().map(|procedure| &procedure.declared);
    let taken = |it: &&Declared| predefined::find(it.name.as_bytes());
    let clash = procedures.filter(|it| !is_entry(&it.name)).find(|it| taken(it).is_some());
    let clash = clash.or_else(|| {
        let is_vital = |(homes, _): (Homes, _)| homes.overlaps(Homes::ASSEMBLER);
        listing.globals.iter().find(|it| is_entry(&it.name) || taken(it).is_some_and(is_vital))
    });
    let numeral = || listing.declarations().find(|it| words::is_numeral(&it.name));
    if let Some(declared) = clash.or_else(numeral) {
        return Some(declared.span);
    }
    let items = listing.procedures.iter().flat_map(|procedure| &procedure.items);
    let mut lines = items.filter_map(|item| match item.instruction {
        Instruction::Asm(line) => Some(line),
        _ => None,
    });
    let texts = &listing.texts;
    let is_known =
        |word| words::only_makes_code(word) || is_entry(word) || reader.declared.contains(word);
    lines.find(|&line| !words::of_line(texts.text(line)).all(is_known)).map(|line| texts.span(line))
}

/// Code that touches only its own arguments, and goes on after its last instruction or throws.
pub(super) struct AsmCode {
    /// The last is the code itself, and the others are those that it pushes.
    blocks: Vec<Vec<MicroStep>>,
    /// If it is to be copied: its bits as a constant, and its number of results.
    verbatim: Option<(Value, usize)>,
}

/// The code of a body that takes and gives so many values, unless it does anything else.
pub(super) fn read(
    reader: &AsmReader<'_>,
    body: &AsmBody,
    (takes, gives): (usize, usize),
    procedures: &Procedures<'_>,
    pool: &mut Pool,
) -> Option<AsmCode> {
    if procedures.edition.has(Feature::AnyAsm) {
        let mut decoder = Decoder::new(pool, procedures.edition.vocabulary());
        let bits = reader.assemble_alone(body, procedures.loader)?;
        decoder.block(bits.clone())?;
        let (mut code, mut trial) =
            (AsmCode { blocks: decoder.blocks, verbatim: None }, Region::default());
        let results = code.lift(
            vec![Value::Null; takes],
            Provenance::default(),
            &mut Vec::new(),
            &mut trial,
        )?;
        let must_be_seen =
            |step: &MicroStep| matches!(step.name(), GETGLOB | SETGLOB | PUSHCTR | POPCTR);
        let is_copied = code.blocks.len() > 1 && !code.blocks.iter().flatten().any(must_be_seen);
        if is_copied && trial.ending == RegionEnd::Yield && bits.ref_len() == 0 {
            code.verbatim = Some((pool.slice(bits), gives));
        }
        return (results.len() == gives || trial.ending == RegionEnd::Never).then_some(code);
    }
    let steps = straight_steps(reader.assemble(body)?, pool)?;
    let mut stack = vec![(); takes];
    for step in &steps {
        match step {
            MicroStep::Constant(_) => stack.push(()),
            MicroStep::Apply(primitive) => {
                let (operands, results) = primitive.arity();
                stack.resize(stack.len().checked_sub(operands)? + results, ());
            }
            _ => shuffled(step, &mut stack)?,
        }
    }
    (stack.len() == gives).then(|| AsmCode::straight(steps))
}

impl AsmCode {
    pub(super) fn straight(steps: Vec<MicroStep>) -> Self {
        Self { blocks: vec![steps], verbatim: None }
    }

    pub(super) fn applies(&self, primitive: Primitive) -> bool {
        self.blocks
            .iter()
            .flatten()
            .any(|it| matches!(it, MicroStep::Apply(own) if *own == primitive))
    }

    /// Adds the operations to a region, and gives what they make of the stack.
    pub(super) fn lift(
        &self,
        arguments: Vec<Value>,
        source: Provenance,
        sorts: &mut Vec<Sort>,
        to: &mut Region,
    ) -> Option<Vec<Value>> {
        let mut run = AsmRun { blocks: &self.blocks, source, sorts, steps_left: MOST_STEPS };
        let Some((bits, gives)) = self.verbatim else {
            return run.steps(self.blocks.last()?, arguments, 0, to);
        };
        let (copy, outputs) = (
            Operation::new(OperationKind::Verbatim(bits), arguments, source),
            run.fresh_values(gives),
        );
        to.operations.push(Operation { outputs: outputs.clone(), ..copy });
        Some(outputs)
    }
}

#[derive(Clone, Copy)]
enum Entry {
    Value(Value),
    Code(usize),
}

fn values_of(entries: &[Entry]) -> Option<Vec<Value>> {
    entries
        .iter()
        .map(|it| if let Entry::Value(value) = *it { Some(value) } else { None })
        .collect()
}

struct AsmRun<'a> {
    blocks: &'a [Vec<MicroStep>],
    source: Provenance,
    sorts: &'a mut Vec<Sort>,
    steps_left: usize,
}

impl<'a> AsmRun<'a> {
    fn fresh_values(&mut self, count: usize) -> Vec<Value> {
        (0..count).map(|_| fresh(self.sorts, Sort::Any)).collect()
    }

    fn pop_code(&self, stack: &mut Vec<Entry>) -> Option<&'a [MicroStep]> {
        let Entry::Code(block) = stack.pop()? else { return None };
        Some(&self.blocks[block])
    }

    /// `depth` counts the blocks around the steps.
    fn steps(
        &mut self,
        mut steps: &'a [MicroStep],
        arguments: Vec<Value>,
        depth: usize,
        to: &mut Region,
    ) -> Option<Vec<Value>> {
        (depth <= DEEPEST_BLOCK).then_some(())?;
        let mut stack = Vec::from_iter(arguments.into_iter().map(Entry::Value));
        while let [step, rest @ ..] = steps {
            (steps, self.steps_left) = (rest, self.steps_left.checked_sub(1)?);
            let results = match *step {
                // The continuation of either would have to be understood too.
                MicroStep::Constant(Value::Method(_)) => return None,
                MicroStep::Apply(primitive) if primitive.name() == CALLXARGS => return None,
                MicroStep::Constant(value) => vec![value],
                MicroStep::Code(block) => {
                    stack.push(Entry::Code(block));
                    continue;
                }
                MicroStep::Apply(primitive) => {
                    let (takes, gives) = primitive.arity();
                    let inputs = values_of(&stack.split_off(stack.len().checked_sub(takes)?))?;
                    let (kind, outputs) =
                        (OperationKind::Apply(primitive), self.fresh_values(gives));
                    let operation = Operation::new(kind, inputs, self.source);
                    to.operations.push(Operation { outputs: outputs.clone(), ..operation });
                    if primitive.always_throws() {
                        to.ending = RegionEnd::Never;
                    }
                    outputs
                }
                MicroStep::If(_) | MicroStep::IfElse | MicroStep::Jump(_) => {
                    let last = self.pop_code(&mut stack)?;
                    let (other, when) = match *step {
                        MicroStep::If(when) => (&[][..], when),
                        // Outside a block, a jump would leave the FunC function.
                        MicroStep::Jump(when) => {
                            ((depth > 0).then(|| std::mem::take(&mut steps))?, when)
                        }
                        _ => (self.pop_code(&mut stack)?, false),
                    };
                    let arms = if when { [last, other] } else { [other, last] };
                    self.branch(arms, values_of(&std::mem::take(&mut stack))?, depth + 1, to)?
                }
                MicroStep::Execute => {
                    let code = self.pop_code(&mut stack)?;
                    self.steps(code, values_of(&std::mem::take(&mut stack))?, depth + 1, to)?
                }
                MicroStep::Loop(kind) if kind != LoopKind::Forever => {
                    let body = self.pop_code(&mut stack)?;
                    let test = if kind == LoopKind::While {
                        Some(self.pop_code(&mut stack)?)
                    } else {
                        None
                    };
                    let inputs = values_of(&std::mem::take(&mut stack))?;
                    self.repetition(kind, (test, body), inputs, depth + 1, to)?
                }
                _ => {
                    shuffled(step, &mut stack)?;
                    continue;
                }
            };
            if to.ending == RegionEnd::Never {
                return Some(Vec::new());
            }
            stack.extend(results.into_iter().map(Entry::Value));
        }
        values_of(&stack)
    }

    /// A region that yields the whole stack.
    fn region(
        &mut self,
        steps: &'a [MicroStep],
        stack: Vec<Value>,
        depth: usize,
    ) -> Option<Region> {
        let mut region = Region { source: self.source, ..Region::default() };
        region.values = self.steps(steps, stack, depth, &mut region)?;
        Some(region)
    }

    fn branch(
        &mut self,
        arms: [&'a [MicroStep]; 2],
        mut stack: Vec<Value>,
        depth: usize,
        to: &mut Region,
    ) -> Option<Vec<Value>> {
        let mut branch = Operation::new(OperationKind::If, vec![stack.pop()?], self.source);
        for arm in arms {
            branch.regions.push(self.region(arm, stack.clone(), depth)?);
        }
        let mut heights = branch
            .regions
            .iter()
            .filter(|it| it.ending == RegionEnd::Yield)
            .map(|it| it.values.len());
        match (heights.next(), heights.next()) {
            (None, _) => to.ending = RegionEnd::Never,
            (Some(first), second) if second.is_none_or(|it| it == first) => {
                branch.outputs = self.fresh_values(first)
            }
            _ => return None,
        }
        let outputs = branch.outputs.clone();
        to.operations.push(branch);
        Some(outputs)
    }

    /// The whole stack is carried.
    fn repetition(
        &mut self,
        kind: LoopKind,
        (test, body): (Option<&'a [MicroStep]>, &'a [MicroStep]),
        inputs: Vec<Value>,
        depth: usize,
        to: &mut Region,
    ) -> Option<Vec<Value>> {
        let count = inputs.len().checked_sub(usize::from(kind == LoopKind::Repeat))?;
        let names = (0..count as u32).collect();
        let mut operation =
            Operation::new(OperationKind::Loop { kind, names }, inputs, self.source);
        operation.outputs = self.fresh_values(count);
        let mut stack = operation.outputs.clone();
        if let Some(test) = test {
            let mut test = self.region(test, stack, depth)?;
            stack = std::mem::take(&mut test.values);
            test.values.push(stack.pop()?);
            operation.regions.push(test);
        }
        let body = self.region(body, stack.clone(), depth)?;
        let height = count + usize::from(kind == LoopKind::Until);
        (body.ending == RegionEnd::Yield && body.values.len() == height).then_some(())?;
        operation.regions.push(body);
        to.operations.push(operation);
        Some(stack)
    }
}
