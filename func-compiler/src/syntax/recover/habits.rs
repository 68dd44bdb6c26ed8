//! Statements and declarations as Tolk, Tact, Solidity and C write them.

use super::{Parsed, Parser, foreign::foreign, types::native_type};
use crate::{
    diagnostic::{
        Diagnostic,
        wording::{READ_THE_SENDER, shown},
    },
    syntax::{Token, TokenKind},
};

/// What to write for a field of the incoming message, of the block or of a value.
fn native_field(field: &str) -> Option<&'static str> {
    Some(match field {
        ".sender" | ".senderAddress" | ".origin" => READ_THE_SENDER,
        ".value" | ".valueCoins" => {
            "the coins of the message are the parameter `msg_value` of `recv_internal`"
        }
        ".body" | ".data" => "the body of the message is the last parameter of `recv_internal`",
        ".bounced" | ".isBounced" => {
            "test the flag: `in_msg_full.begin_parse().preload_uint(4) & 1`"
        }
        ".timestamp" => "write `now()`",
        ".balance" => "write `get_balance().pair_first()`",
        ".length" => {
            "write `slice_bits(s)` for a slice; for a tuple, declare `int length(tuple t) asm \"TLEN\";`"
        }
        _ => return None,
    })
}

impl Parser<'_> {
    /// The error for a method without arguments, if it is a well-known field elsewhere.
    pub(super) fn foreign_field(&self, method: Token) -> Option<Diagnostic> {
        let field = self.source(method.span);
        let error = foreign(method.span, format!("FunC has no field `{field}`, nor any other"));
        Some(error.with_help(native_field(field)?))
    }

    /// Explains `var x: int` and `int x[3]`. The type keyword has just been read.
    pub(in crate::syntax) fn review_declaration(&mut self) -> Parsed<()> {
        let (keyword, name) = (self.previous, self.token);
        let ahead: Vec<_> = self.upcoming().take(2).collect();
        let written = self.source(name.span);
        let annotation = match (name.kind, &ahead[..]) {
            (TokenKind::Name, [next, ..]) if written.ends_with(':') => *next,
            (TokenKind::Name, [colon, next]) if colon.kind == TokenKind::Colon => *next,
            (TokenKind::Name, [bracket, ..])
                if bracket.kind == TokenKind::OpenBracket
                    && bracket.span.start == name.span.end =>
            {
                return self.fail(no_arrays(*bracket));
            }
            (TokenKind::OpenBracket, [next, ..])
                if keyword.kind != TokenKind::Var
                    && matches!(next.kind, TokenKind::Number | TokenKind::CloseBracket) =>
            {
                return self.fail(no_arrays(name));
            }
            _ => return Ok(()),
        };
        let ty = self.source(annotation.span);
        let ty = match native_type(ty) {
            _ if annotation.kind.is_type() => ty,
            Some((native, _)) => native,
            None => return Ok(()),
        };
        let (span, meant) =
            (keyword.span.to(annotation.span), format!("{ty} {}", written.trim_end_matches(':')));
        let error = foreign(span, "the type goes before the name");
        // `uint8` could promise a range, and `int x: slice` names two types.
        let is_certain =
            annotation.kind.is_type() && [TokenKind::Var, annotation.kind].contains(&keyword.kind);
        self.fail(
            error
                .with_fix(format!("write `{}`", shown(&meant)), span, meant)
                .certain_if(is_certain),
        )
    }

    /// Whether the statement that starts here goes on with `throw`, as Tolk's `assert` does.
    pub(super) fn throw_follows(&mut self) -> bool {
        let rest = self.upcoming().take_while(|token| token.kind != TokenKind::Semicolon);
        let rest: Vec<_> = rest.collect();
        rest.iter().any(|token| self.source(token.span) == "throw")
    }

    /// Fails for whatever stands where a function's body should start.
    #[cold]
    pub(in crate::syntax) fn not_a_body<T>(&mut self) -> Parsed<T> {
        let word = self.source(self.token.span);
        let help = match word {
            "public" | "external" | "view" | "get" => {
                "a function that can be called from outside is marked `method_id`"
            }
            "private" | "internal" => "remove it: a function without `method_id` is private",
            "pure" => "remove it: a function is pure unless it is marked `impure`",
            "payable" => "remove it: every message to `recv_internal` may carry coins",
            "returns" => "the result type goes before the function's name",
            _ => return self.unexpected("`{`, `asm` or `;`"),
        };
        self.fail(foreign(self.token.span, format!("FunC has no `{word}`")).with_help(help))
    }
}

fn no_arrays(bracket: Token) -> Diagnostic {
    foreign(bracket.span, "FunC has no arrays").with_help(
        "use a `tuple`: start with `empty_tuple()`, add with `~tpush(x)`, read with `.at(i)`",
    )
}
