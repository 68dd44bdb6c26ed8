//! Keywords that are misspelt, or stand in the wrong place.

use super::{Parsed, Parser, Reported};
use crate::{
    diagnostic::{
        Diagnostic,
        codes::reading::*,
        wording::{most_similar, shown},
    },
    syntax::{Stmt, TokenKind},
};

impl Parser<'_> {
    /// Turns the current name into the one of `keywords` that it resembles, and says so.
    pub(in crate::syntax) fn mend_keyword(&mut self, keywords: &[&'static str]) {
        if !self.is_undeclared(self.token) {
            return;
        }
        let span = self.token.span;
        let word = self.source(span);
        let alias = match word {
            "elif" | "elsif" => "elseif",
            "unless" => "ifnot",
            "except" => "catch",
            "fi" => "if",
            "import" | "#import" | "include" => "#include",
            "constant" => "const",
            _ => "",
        };
        let keywords = keywords.iter().copied();
        let meant = keywords.clone().find(|&it| it == alias).or(most_similar(word, keywords));
        let Some(keyword) = meant else { return };
        let message = format!("`{}` is not a keyword", shown(word));
        let error = Diagnostic::error(MISSPELT_KEYWORD, span, message);
        self.errors.report(error.with_fix(format!("did you mean `{keyword}`?"), span, keyword));
        self.token.kind = TokenKind::of_word(keyword.as_bytes());
    }

    /// Like [`Self::mend_keyword`], if a block follows.
    pub(in crate::syntax) fn mend_block_keyword(&mut self, keywords: &[&'static str]) {
        if self.is_undeclared(self.token) && self.block_follows() {
            self.mend_keyword(keywords);
        }
    }

    fn block_follows(&mut self) -> bool {
        use TokenKind::*;
        let is_end =
            |kind| matches!(kind, OpenBrace | CloseBrace | Semicolon | If | While | Repeat);
        self.upcoming().map(|token| token.kind).find(|&kind| is_end(kind)) == Some(OpenBrace)
    }

    pub(in crate::syntax) fn mend_item_keyword(&mut self) {
        if self.is_undeclared(self.token) && self.peek() != TokenKind::OpenParen {
            self.mend_keyword(&["global", "const", "forall", "#include", "#pragma"]);
        }
    }

    #[cold]
    pub(in crate::syntax) fn misplaced(&mut self) -> Parsed<Stmt> {
        let note = match self.token.kind {
            TokenKind::Else | TokenKind::ElseIf | TokenKind::ElseIfNot => {
                "it must directly follow the `}` of an `if`"
            }
            TokenKind::Until => "it must directly follow the `}` of a `do`",
            TokenKind::Catch => "it must directly follow the `}` of a `try`",
            TokenKind::Asm => "instructions need a function of their own: `int f() asm \"NOW\";`",
            TokenKind::Const | TokenKind::Global | TokenKind::Pragma | TokenKind::Include => {
                "it is allowed only outside functions"
            }
            _ => return self.unexpected("a statement"),
        };
        self.fail(self.expected("a statement").with_note(note))
    }

    pub(in crate::syntax) fn report_else_if(&mut self) {
        let span = self.previous.span.to(self.token.span);
        let keyword = if self.at(TokenKind::If) { "elseif" } else { "elseifnot" };
        let message = format!("FunC writes this as one word, `{keyword}`");
        let error = Diagnostic::error(FOREIGN_SYNTAX, span, message);
        self.errors.report(error.with_certain_fix("join the words", span, keyword));
    }

    /// Complains that a block's sequel is missing, unless the block's own end was.
    pub(in crate::syntax) fn missing_part(&mut self, expected: &str) -> Parsed<Stmt> {
        if self.recovery.left_function { Err(Reported) } else { self.unexpected(expected) }
    }
}
