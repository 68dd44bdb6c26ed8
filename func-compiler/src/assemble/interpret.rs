//! Running Fift text: each token is looked up, and then run or collected.

use super::{
    fault::{Fault, Run},
    literal,
    machine::Machine,
    value::{Token, Value},
    vocabulary::{Spacing, Word},
};
use std::rc::Rc;

/// The steps for finding a token's meaning.
const TOKEN_STEPS: usize = 4;

/// How far the text is inside `{` and `[`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Braces {
    pub(super) depth: usize,
    /// Between `[` and `]`, where words run although a brace is open.
    pub(super) suspended: bool,
}

impl Braces {
    #[inline(always)]
    fn collecting(self) -> bool {
        self.depth > 0 && !self.suspended
    }
}

impl Machine<'_> {
    /// Runs the present line as text, and the rest of any line that a word reads into.
    pub(super) fn interpret_line(&mut self) -> Run {
        self.load_line()?;
        self.interpret_rest()
    }

    pub(super) fn interpret_rest(&mut self) -> Run {
        loop {
            match self.reader.start_token() {
                0 => return Ok(()),
                length => self.interpret_token(length)?,
            }
        }
    }

    fn interpret_token(&mut self, length: usize) -> Run {
        self.running = None;
        self.budget.spend(TOKEN_STEPS)?;
        if let Some(word) = self.find(self.reader.rest().split_at(length).0, Spacing::Separate) {
            self.reader.advance(length);
            self.reader.skip_blanks();
            return self.invoke(word);
        }
        self.budget.spend(length / 4 + self.prefix_search_steps(length))?;
        let token = self.reader.rest().split_at(length).0;
        if let Some((word, length)) = self.find_prefix(token) {
            self.reader.advance(length);
            return self.invoke(word);
        }
        if let Some((numerator, denominator)) = literal::number(token) {
            self.reader.advance(length);
            let count = if denominator.is_some() { 2 } else { 1 };
            self.push_int(numerator)?;
            if let Some(denominator) = denominator {
                self.push_int(denominator)?;
            }
            return if self.braces.collecting() { self.collect(count, Token::Nop) } else { Ok(()) };
        }
        let word = self.find_later_instruction(token).ok_or_else(|| Fault::unknown_word(token))?;
        self.reader.advance(length);
        self.reader.skip_blanks();
        self.invoke(word)
    }

    fn invoke(&mut self, word: Word) -> Run {
        let (mut token, mut count) = (word.token, 0);
        if word.active {
            self.execute(token)?;
            token = self.pop_token()?;
            count = self.pop_count()?;
            self.index_below(count)?;
        }
        if self.braces.collecting() { self.collect(count, token) } else { self.execute(token) }
    }

    /// Adds the top `count` values as literals, and then `token`, to the list beneath them.
    pub(super) fn collect(&mut self, count: usize, token: Token) -> Run {
        let literals = self.take_values(count)?;
        let mut list = self.pop_collected()?;
        let copied = if Rc::strong_count(&list) > 1 { list.len() } else { 0 };
        self.budget.allocate((copied + 2) * 2 * size_of::<Token>())?;
        let tokens = Rc::make_mut(&mut list);
        if count > 0 {
            tokens.push(Token::Push(literals));
        }
        if !matches!(token, Token::Nop) {
            tokens.push(token);
        }
        self.push(Value::Collected(list))
    }

    /// Ends an active word: the top `count` values are the operands of `token`.
    pub(super) fn defer(&mut self, count: usize, token: Token) -> Run {
        self.push_size(count)?;
        self.push(Value::Token(token))
    }
}
