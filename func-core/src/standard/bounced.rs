//! The bodies of messages that came back.

use super::block::BounceDetails;
use crate::{
    Cell, CellBuilder, CellSlice,
    tlb::{__private::Plain, Error, Partial},
};

/// The op of the usual format, in which the first 256 bits of the failed body follow.
const QUOTE_OP: u32 = 0xffff_ffff;

/// The body of a bounced message, in either of TON's two formats.
///
/// Anyone can send such a body. Believe it only if its message has the flag `bounced`.
///
/// ```
/// use func_runtime::{Bounced, CellBuilder, standard::jetton::InternalTransfer};
///
/// # let sent = InternalTransfer { amount: 30, from: Some(Default::default()), ..Default::default() };
/// # let sent = sent.to_cell()?;
/// # let body = CellBuilder::build_from((u32::MAX, sent.as_slice()?.get_prefix(256, 0)))?;
/// let bounced = Bounced::read(&body)?.expect("it is a bounce");
/// let transfer = bounced.original::<InternalTransfer>()?.expect("it has this op");
/// assert_eq!(transfer.value.amount, 30);
/// assert_eq!(transfer.missing[0], "from");
/// # Ok::<(), func_runtime::tlb::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bounced {
    /// What is kept of the failed body: its first 256 bits, or with `details` at least all its bits.
    pub body: Cell,
    /// Why the message failed, if it asked for that.
    pub details: Option<BounceDetails>,
}

impl Bounced {
    /// Reads a message's body. It gives `None` if that starts with the op of neither format.
    pub fn read(body: &Cell) -> Result<Option<Self>, Error> {
        if let Some((QUOTE_OP, quote)) = split_op(body) {
            return Ok(Some(Self { body: CellBuilder::build_from(quote)?, details: None }));
        }
        let details = BounceDetails::read(body)?;
        Ok(details.map(|it| Self { body: it.original_body.clone(), details: Some(it) }))
    }

    /// The op of the failed message, if it had one.
    pub fn op(&self) -> Option<u32> {
        split_op(&self.body).map(|(op, _)| op)
    }

    /// The failed message as a generated type, as far as it goes. Another op gives `None`.
    ///
    /// It is an error if a field without a default is lost, or a field of a type without an op.
    pub fn original<T: Plain>(&self) -> Result<Option<Partial<T>>, Error> {
        // Only a reference shows that the body is whole, since the shorter forms drop them all.
        Partial::read(&self.body, self.body.reference_count() == 0)
    }
}

fn split_op(body: &Cell) -> Option<(u32, CellSlice<'_>)> {
    let mut rest = body.as_slice().ok()?;
    Some((rest.load_u32().ok()?, rest))
}
