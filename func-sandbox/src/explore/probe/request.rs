//! What a message asks for, which is a row of the table.

use crate::{
    Address, Chain,
    explore::{play::State, seeds::known_messages},
};
use func_core::CellSlice;
use std::collections::BTreeSet;

/// A shorter tag is more likely a flag.
const FEWEST_TAG_BITS: u16 = 4;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Request {
    pub(super) is_external: bool,
    pub(super) selector: Selector,
}

/// The start of a body, as far as the code tells it from others.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Selector {
    Op(u32),
    /// An op of fewer than 32 bits.
    Tag {
        value: u32,
        bits: u16,
    },
    /// A comment that starts with this text.
    Text(String),
    /// An empty body, a comment of no meaning, or a body that the code takes no op from.
    NoOp,
    /// Any op that the code has no handler for.
    OtherOp,
}

impl Request {
    /// That of a state's last message. An op that is `known` counts even if the code did not get to it.
    pub(super) fn of(state: &State, known: &BTreeSet<u32>) -> Self {
        let (draft, run) = (&state.round.drafts[0], &state.sight.runs[0]);
        let matched_from = |mut end: u16| {
            while let Some(bits) = run.matched.iter().find(|bits| bits.contains(&end)) {
                end = bits.end;
            }
            end
        };
        let (body, matched) = (draft.body.as_slice_allow_exotic(), matched_from(0));
        let first = run.matched.iter().find(|bits| bits.start == 0).map_or(0, |bits| bits.end);
        let selector = match draft.op() {
            _ if (FEWEST_TAG_BITS..32).contains(&first) && !run.read_op => {
                Selector::Tag { value: body.get_uint(0, first).unwrap_or(0) as u32, bits: first }
            }
            Some(0) => text_of(body, matched_from(32)).map_or(Selector::NoOp, Selector::Text),
            Some(op) if matched >= 32 || (known.contains(&op) && !draft.is_external) => {
                Selector::Op(op)
            }
            // The first bits of an external message are usually a signature or a counter.
            Some(_) if run.read_op && !draft.is_external => Selector::OtherOp,
            _ => Selector::NoOp,
        };
        Self { is_external: draft.is_external, selector }
    }

    /// The op that stands for it in a list, given a body's first 32 bits.
    pub(super) fn op(&self, first_bits: Option<u32>) -> u32 {
        match self.selector {
            Selector::Op(op) | Selector::Tag { value: op, .. } => op,
            Selector::Text(_) | Selector::NoOp => 0,
            Selector::OtherOp => first_bits.unwrap_or(0),
        }
    }

    /// Whether the code has a handler for just this.
    pub(super) fn is_handled(&self) -> bool {
        !matches!(self.selector, Selector::NoOp | Selector::OtherOp)
    }

    pub(super) fn name(&self, chain: &Chain, contract: Address) -> String {
        let declared = |op, bits| {
            let mut handled = known_messages(chain, contract).iter().filter(|it| it.is_handled);
            let own = handled.find(|it| {
                (it.op, it.op_bits, it.is_external) == (Some(op), bits, self.is_external)
            });
            own.map(|it| it.name)
        };
        let number =
            |op: u32| if op < 1_000 { format!("op {op}") } else { format!("op {op:#010x}") };
        let name = match &self.selector {
            &Selector::Op(op) => {
                let name = chain.names.op(op, chain.code(contract).as_ref()).or(declared(op, 32));
                name.map_or_else(|| number(op), str::to_owned)
            }
            &Selector::Tag { value, bits } => {
                declared(value, bits).map_or_else(|| number(value), str::to_owned)
            }
            Selector::Text(text) => format!("{text:?}"),
            Selector::NoOp if self.is_external => return "external".to_owned(),
            Selector::NoOp => "no op".to_owned(),
            Selector::OtherOp => "any other op".to_owned(),
        };
        if self.is_external { format!("external {name}") } else { name }
    }
}

/// The text between a comment's op and a bit, unless there is none.
fn text_of(body: CellSlice<'_>, end: u16) -> Option<String> {
    let mut buffer = [0; 128];
    let text = str::from_utf8(body.get_raw(32, &mut buffer, (end - 32) / 8 * 8).ok()?).ok()?;
    (!text.is_empty() && !text.contains(char::is_control)).then(|| text.to_owned())
}
