//! Converting nested values without recursion: a Lisp-style list is as deep as it is long.

use crate::Error;

/// The most values in one stack, counting those inside tuples.
///
/// A few shared cells can describe a stack of astronomical size, so larger ones are an error.
pub const MAX_VALUES: usize = 1 << 18;

/// One step of a conversion from `S` to `T`.
pub enum Node<S, T> {
    /// A value that is converted.
    Leaf(T),
    /// A tuple, whose entries are still to convert.
    Tuple(Vec<S>),
}

/// Converts the entries of a stack. `open` looks at a source, and `close` makes a tuple.
pub fn convert<S, T>(
    entries: Vec<S>,
    mut open: impl FnMut(S) -> Result<Node<S, T>, Error>,
    mut close: impl FnMut(Vec<T>) -> Result<T, Error>,
) -> Result<Vec<T>, Error> {
    let mut budget = Budget::default();
    budget.spend(entries.len())?;
    let mut parents = Vec::new();
    let (mut pending, mut done) = (entries.into_iter(), Vec::new());
    loop {
        match pending.next().map(&mut open).transpose()? {
            Some(Node::Leaf(leaf)) => done.push(leaf),
            Some(Node::Tuple(items)) => {
                budget.spend(items.len())?;
                parents.push((pending, done));
                (done, pending) = (Vec::with_capacity(items.len()), items.into_iter());
            }
            None => {
                let Some(parent) = parents.pop() else { return Ok(done) };
                let tuple = close(done)?;
                (pending, done) = parent;
                done.push(tuple);
            }
        }
    }
}

/// Counts values against [`MAX_VALUES`].
#[derive(Debug, Default)]
pub struct Budget(usize);

impl Budget {
    /// Counts more values, and fails if they are too many in all.
    pub fn spend(&mut self, values: usize) -> Result<(), Error> {
        self.0 += values;
        if self.0 > MAX_VALUES {
            return Err(Error::stack(format_args!("it has more than {MAX_VALUES} values")));
        }
        Ok(())
    }
}
