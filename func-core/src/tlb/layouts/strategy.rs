//! proptest's strategy for a generated type.
//!
//! A value is drawn by its layout, and then read from its cell as the Rust type. It shrinks by its
//! decisions: one of them is made simpler, and the value is drawn again. Each decision is kept under the
//! path of its field, so the others stay as they were:
//!
//! ```text
//! len:(## 3) items:(len * uint4) last:uint8      len 3, items [9, 2, 7], last 200
//! `len` is lowered to 1                          len 1, items [9],       last 200
//! ```
//!
//! So a value that has shrunk respects the widths and constraints as any other does.

use super::{
    Argument, Choices, Kind, Layout,
    choices::{WORKCHAINS, nearest},
    draw::until_it_fits,
    parse,
};
use crate::{
    Address, BigInt, Cell, Comment,
    annotations::EmbeddedTypes,
    tlb::{FromCell, Result},
};
use proptest::{
    collection::vec,
    prelude::{Arbitrary, BoxedStrategy, Just, Rng, any, prop_oneof},
    sample::select,
    strategy::{NewTree, Strategy, ValueTree},
    test_runner::{TestRng, TestRunner},
};
use std::{collections::BTreeMap, fmt::Debug, ops::RangeInclusive, sync::Arc};

/// Any value of a generated type that can be written to a cell.
#[derive(Clone, Debug)]
pub struct Values<T> {
    layout: Layout,
    read: fn(&Cell) -> Result<T>,
}

impl<T: FromCell> Values<T> {
    /// For the type `index` of the second module. A struct has the index of its constructor.
    pub fn new(modules: [EmbeddedTypes; 2], index: usize, variant: &[usize]) -> Self {
        let (types, [_, first]) = parse::types(modules);
        let (index, variant) = (first + index, variant.first().copied());
        Self::of(Layout { types, index, variant, arguments: Vec::new() })
    }

    /// For one of TON's own types.
    pub(crate) fn named(block: EmbeddedTypes, name: &str) -> Self {
        let (types, _) = parse::types([block]);
        let index = types.iter().position(|it| it.name == name).expect("the schema has it");
        Self::of(Layout { types, index, variant: None, arguments: Vec::new() })
    }

    /// Each parameter is `Any`. A struct that has none may leave those of its type unused.
    fn of(mut layout: Layout) -> Self {
        let parameters = layout.variants()[0].parameters.len();
        layout.arguments = vec![Argument::Type(Arc::new(Kind::Rest)); parameters];
        Self { layout, read: T::from_cell }
    }
}

impl<T> Values<T> {
    fn draw(&self, mut tape: Tape<'_>, thrift: usize) -> Result<Drawn<T>> {
        let (_, cell) = self.layout.draw_once(&mut tape, thrift)?;
        Ok(Drawn { value: (self.read)(&cell)?, cell, decisions: tape.made, thrift })
    }
}

impl<T: Clone + Debug> Strategy for Values<T> {
    type Tree = Shrinker<T>;
    type Value = T;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let drawn =
            until_it_fits(|thrift| self.draw(Tape::new(Source::Random(runner.rng())), thrift));
        let best =
            drawn.map_err(|error| format!("no value was found that fits in a cell: {error}"))?;
        Ok(Shrinker { values: self.clone(), best, trial: None, search: Search::default() })
    }
}

/// Mostly one of the basechain.
impl Arbitrary for Address {
    type Parameters = ();
    type Strategy = BoxedStrategy<Self>;

    fn arbitrary_with((): ()) -> Self::Strategy {
        let hash = prop_oneof![1 => Just([0; 32]), 1 => Just([0xff; 32]), 6 => any::<[u8; 32]>()];
        (select(&WORKCHAINS[..]), hash)
            .prop_map(|(workchain, hash)| Self::new(workchain, hash))
            .boxed()
    }
}

/// Up to a few cells long.
impl Arbitrary for Comment {
    type Parameters = ();
    type Strategy = BoxedStrategy<Self>;

    fn arbitrary_with((): ()) -> Self::Strategy {
        vec(any::<char>(), 0..150).prop_map(|text| Self(String::from_iter(text))).boxed()
    }
}

#[derive(Clone, Debug)]
struct Drawn<T> {
    value: T,
    cell: Cell,
    decisions: Vec<Decision>,
    thrift: usize,
}

#[derive(Clone, Debug)]
struct Decision {
    /// The indices of the fields and items around it, and the number of decisions before it there.
    place: Vec<usize>,
    value: BigInt,
    simplest: BigInt,
}

enum Source<'a> {
    Random(&'a mut TestRng),
    /// The values by their places. Any other decision is the simplest.
    Replay(BTreeMap<&'a [usize], &'a BigInt>),
}

/// Makes decisions, and keeps them.
struct Tape<'a> {
    source: Source<'a>,
    /// Each field or item that is entered, and the number of decisions so far in it.
    entered: Vec<(usize, usize)>,
    made: Vec<Decision>,
}

struct Random<'a>(&'a mut TestRng);

impl Choices for Random<'_> {
    fn below(&mut self, count: u64) -> u64 {
        self.0.next_u64() % count
    }
}

impl<'a> Tape<'a> {
    fn new(source: Source<'a>) -> Self {
        Self { source, entered: vec![(0, 0)], made: Vec::new() }
    }

    fn decide(
        &mut self,
        range: &RangeInclusive<BigInt>,
        draw: impl FnOnce(&mut dyn Choices) -> BigInt,
    ) -> BigInt {
        let simplest = nearest(BigInt::ZERO, range);
        let mut place: Vec<_> = self.entered.iter().map(|&(index, _)| index).collect();
        let (_, count) = self.entered.last_mut().expect("the root is never left");
        place.push(*count);
        *count += 1;
        let value = match &mut self.source {
            Source::Random(random) => draw(&mut Random(random)),
            Source::Replay(values) => {
                values.get(&place[..]).map_or(simplest.clone(), |&it| nearest(it.clone(), range))
            }
        };
        self.made.push(Decision { place, value: value.clone(), simplest });
        value
    }
}

impl Choices for Tape<'_> {
    fn below(&mut self, count: u64) -> u64 {
        let value = self.decide(&(BigInt::ZERO..=(count - 1).into()), |it| it.below(count).into());
        value.try_into().expect("it is below `count`")
    }

    fn integer(&mut self, _: &'static str, range: &RangeInclusive<BigInt>) -> Option<BigInt> {
        Some(self.decide(range, |random| random.any_integer(range)))
    }

    fn enter(&mut self, index: usize) {
        self.entered.push((index, 0));
    }

    fn leave(&mut self) {
        self.entered.pop();
    }
}

/// A value that fails a test, and the search for a simpler one.
#[derive(Clone, Debug)]
pub struct Shrinker<T> {
    values: Values<T>,
    /// The simplest value that is known to fail.
    best: Drawn<T>,
    /// The value that the test is trying, and what its changed decision is.
    trial: Option<(Drawn<T>, BigInt)>,
    search: Search,
}

/// Passes over the decisions take turns. One only tries the simplest value of each, which is quick, and
/// the next looks for the least that still fails. They end when two in a row gain nothing.
#[derive(Clone, Debug, Default)]
struct Search {
    is_thorough: bool,
    idle_passes: u8,
    /// The index of the decision.
    position: usize,
    /// The farthest value of it that did not fail.
    passed: Option<BigInt>,
}

impl Search {
    /// The next value to try for a decision.
    fn candidate(&self, Decision { value, simplest, .. }: &Decision) -> Option<BigInt> {
        let Some(passed) = &self.passed else {
            return Some(simplest.clone()).filter(|it| it != value);
        };
        // The steps grow from the simplest value, since most failures start far below a wide maximum.
        let (gone, half) = (passed - simplest, (value - passed) / 2u8);
        let stride = BigInt::from_biguint(half.sign(), gone.magnitude().pow(2) + 1u8);
        let step = if stride.magnitude() < half.magnitude() { stride } else { half };
        (self.is_thorough && step != BigInt::ZERO).then(|| passed + step)
    }
}

impl<T> Shrinker<T> {
    /// Makes the next simpler value the trial, if there is one.
    fn advance(&mut self) -> bool {
        while self.search.idle_passes < 3 {
            let Self { values, best, search, .. } = self;
            let Some(decision) = best.decisions.get(search.position) else {
                let (is_thorough, idle_passes) = (!search.is_thorough, search.idle_passes + 1);
                *search = Search { is_thorough, idle_passes, ..Search::default() };
                continue;
            };
            let Some(candidate) = search.candidate(decision) else {
                (search.position, search.passed) = (search.position + 1, None);
                continue;
            };
            let mut replay: BTreeMap<_, _> =
                best.decisions.iter().map(|it| (&it.place[..], &it.value)).collect();
            replay.insert(&decision.place, &candidate);
            match values.draw(Tape::new(Source::Replay(replay)), best.thrift) {
                Ok(drawn) if drawn.cell == best.cell => *best = drawn,
                Ok(drawn) => {
                    self.trial = Some((drawn, candidate));
                    return true;
                }
                Err(_) => search.passed = Some(candidate),
            }
        }
        false
    }
}

impl<T: Clone + Debug> ValueTree for Shrinker<T> {
    type Value = T;

    fn current(&self) -> T {
        self.trial.as_ref().map_or(&self.best, |(drawn, _)| drawn).value.clone()
    }

    fn simplify(&mut self) -> bool {
        if let Some((failed, _)) = self.trial.take() {
            (self.best, self.search.idle_passes) = (failed, 0);
        }
        self.advance()
    }

    /// It tries the next simpler value at once. When none is left, it goes back to the best.
    fn complicate(&mut self) -> bool {
        let Some((_, candidate)) = self.trial.take() else { return false };
        self.search.passed = Some(candidate);
        self.advance();
        true
    }
}
