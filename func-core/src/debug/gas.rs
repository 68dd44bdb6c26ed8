//! Where the gas went.

use super::Frame;
use crate::text::{counted, escaped, excerpt, printable, with_commas};
use std::{
    cmp::Reverse,
    collections::{BTreeMap, BTreeSet},
    fmt,
    iter::Sum,
    ops::AddAssign,
};

/// Stands for the contract if its code has no source map.
const UNKNOWN_CONTRACT: &str = "(no-source)";
/// Stands for the function before the first one is reached.
const DISPATCHER: &str = "(dispatcher)";

/// The gas of one or more runs, by function and by line. Either way it adds up to the gas used.
///
/// It displays as two tables, with the 20 dearest lines; `{:#}` shows all. Profiles can be summed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct GasProfile {
    /// The gas by contract and frames, outermost first.
    stacks: BTreeMap<(&'static str, Vec<Frame>), u64>,
}

/// The gas of one function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FunctionGas {
    /// The name of the generated module, or `(no-source)`.
    pub contract: &'static str,
    /// The name of the function. Finding the first one is the work of `(dispatcher)`.
    pub function: &'static str,
    /// The gas of its own lines.
    pub own: u64,
    /// That, and the gas of all that it called.
    pub total: u64,
}

/// The gas of one line, without that of the functions which it calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LineGas {
    /// The name of the generated module, or `(no-source)`.
    pub contract: &'static str,
    /// The start of the line. The dispatcher, and code without a source map, have none.
    pub frame: Option<Frame>,
    /// The gas.
    pub gas: u64,
}

// Few programs print a profile. With `#[inline]`, only those compile its maps and sorts.
impl GasProfile {
    /// Adds gas that a contract, if it has a source map, spent below these frames, outermost first.
    pub fn add(&mut self, contract: Option<&'static str>, frames: Vec<Frame>, gas: u64) {
        *self.stacks.entry((contract.unwrap_or(UNKNOWN_CONTRACT), frames)).or_default() += gas;
    }

    /// All the gas.
    pub fn total(&self) -> u64 {
        self.stacks.values().sum()
    }

    /// The functions, dearest first by their total.
    #[inline]
    pub fn by_function(&self) -> Vec<FunctionGas> {
        let mut rows = BTreeMap::new();
        for (&(contract, ref frames), &gas) in &self.stacks {
            let functions = functions_of(contract, frames);
            for &function in BTreeSet::from_iter(&functions) {
                let empty = FunctionGas { contract, function, own: 0, total: 0 };
                let row = rows.entry((contract, function)).or_insert(empty);
                row.total += gas;
                row.own += if functions.last() == Some(&function) { gas } else { 0 };
            }
        }
        let mut rows = Vec::from_iter(rows.into_values());
        rows.sort_by_key(|row| Reverse(row.total));
        rows
    }

    /// The lines, dearest first.
    #[inline]
    pub fn by_line(&self) -> Vec<LineGas> {
        let mut lines = BTreeMap::new();
        for ((contract, frames), gas) in &self.stacks {
            let frame = frames.last().map(|frame| Frame { column: 1, ..*frame });
            *lines.entry((*contract, frame)).or_default() += gas;
        }
        let row = |((contract, frame), gas)| LineGas { contract, frame, gas };
        let mut rows = Vec::from_iter(lines.into_iter().map(row));
        rows.sort_by_key(|row| Reverse(row.gas));
        rows
    }

    /// Folded stacks, for inferno and speedscope: lines such as `wallet;recv_internal;load_data 312`.
    #[inline]
    pub fn folded(&self) -> String {
        let name = |name: &&str| escaped(name, |it| it == ';' || it.is_whitespace());
        let mut lines = BTreeMap::<_, u64>::new();
        for ((contract, frames), gas) in &self.stacks {
            let names = [contract].into_iter().map(name);
            let names = Vec::from_iter(names.chain(frames.iter().map(|it| name(&it.function))));
            *lines.entry(names.join(";")).or_default() += gas;
        }
        lines.iter().map(|(stack, gas)| format!("{stack} {gas}\n")).collect()
    }
}

/// Outermost first.
fn functions_of(contract: &str, frames: &[Frame]) -> Vec<&'static str> {
    match frames {
        [] if contract == UNKNOWN_CONTRACT => vec![UNKNOWN_CONTRACT],
        [] => vec![DISPATCHER],
        _ => frames.iter().map(|frame| frame.function).collect(),
    }
}

fn qualified(contract: &str, function: &str) -> String {
    match function {
        UNKNOWN_CONTRACT => function.to_owned(),
        _ => format!("{contract}: {}", printable(function)),
    }
}

impl fmt::Display for GasProfile {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_LINES: usize = 20;

        let total = with_commas(self.total());
        let width = total.len().max("total".len());
        writeln!(f, "{:>width$}  {:>width$}  function", "total", "own")?;
        for row in self.by_function() {
            let [total, own] = [row.total, row.own].map(with_commas);
            writeln!(
                f,
                "{total:>width$}  {own:>width$}  {}",
                qualified(row.contract, row.function)
            )?;
        }

        let rows = self.by_line();
        let count = if f.alternate() { rows.len() } else { rows.len().min(MOST_LINES) };
        let (shown, rest) = rows.split_at(count);
        let place = |frame: Frame| format!("{}:{}", printable(frame.file), frame.line);
        let places = shown.iter().filter_map(|row| Some(place(row.frame?).chars().count()));
        let place_width = places.max().unwrap_or(0);
        writeln!(f, "\n{:>width$}  line", "gas")?;
        for row in shown {
            let line = match row.frame {
                Some(at) => format!("{:place_width$}  {}", place(at), excerpt(at.excerpt.trim())),
                None => qualified(row.contract, functions_of(row.contract, &[])[0]),
            };
            writeln!(f, "{:>width$}  {line}", with_commas(row.gas))?;
        }
        if !rest.is_empty() {
            let gas = with_commas(rest.iter().map(|row| row.gas).sum::<u64>());
            writeln!(f, "{gas:>width$}  {}", counted(rest.len() as u64, "more line"))?;
        }
        write!(f, "{total:>width$}  in all")
    }
}

impl AddAssign for GasProfile {
    fn add_assign(&mut self, other: Self) {
        for (stack, gas) in other.stacks {
            *self.stacks.entry(stack).or_default() += gas;
        }
    }
}

impl Sum for GasProfile {
    fn sum<I: Iterator<Item = Self>>(profiles: I) -> Self {
        let mut sum = Self::default();
        profiles.for_each(|profile| sum += profile);
        sum
    }
}
