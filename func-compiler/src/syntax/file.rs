//! A parsed file: its tree, and the text that the tree's tokens point into.

use super::{Token, TokenKind, Tree, string_content};
use crate::{
    diagnostic::{Diagnostic, Fallible, codes::reading::*},
    limits::STRING_LENGTH,
    source::{SourceFile, Span},
};
use std::borrow::Cow;

pub(crate) struct ParsedFile {
    pub(crate) tree: Tree,
    pub(crate) file: SourceFile,
}

impl ParsedFile {
    #[inline]
    pub(crate) fn text(&self, span: Span) -> &str {
        let base = self.file.start;
        &self.file.text[(span.start - base) as usize..(span.end - base) as usize]
    }

    /// What is between the quotes of a string token, and its suffix.
    pub(crate) fn string_span(&self, token: Token) -> Fallible<(Span, Option<u8>)> {
        let (content, suffix) = string_content(token.kind, self.text(token.span));
        if content.end - content.start > STRING_LENGTH {
            let message = format!("this string is longer than {STRING_LENGTH} bytes");
            return Err(Diagnostic::error(LITERAL_TOO_LONG, token.span.part(0..1), message).into());
        }
        Ok((token.span.part(content), suffix))
    }

    /// The text of a string token, with LF for each line end, and its suffix.
    pub(crate) fn string(&self, token: Token) -> Fallible<(Cow<'_, str>, Option<u8>)> {
        let (content, suffix) = self.string_span(token)?;
        self.check_encoding(content)?;
        let text = self.text(content);
        let has_cr = token.kind == TokenKind::LongString && text.contains('\r');
        Ok((if has_cr { text.replace("\r\n", "\n").into() } else { text.into() }, suffix))
    }

    /// Fails if the bytes of the text, which may become part of the code, were not UTF-8.
    pub(crate) fn check_encoding(&self, span: Span) -> Fallible<()> {
        if !self.file.is_undecodable(span) {
            return Ok(());
        }
        let error = Diagnostic::error(STRING_ENCODING, span, "this text is not valid UTF-8")
            .with_note("its bytes, and so the code hash, would depend on the file's encoding")
            .with_help("save the file as UTF-8, or write the bytes in hexadecimal: `\"e9\"s`");
        Err(error.into())
    }
}
