// The input of logos. This file is no module: `generated.rs` is made from it.

/// A stretch of text that the lexer deals with in one step. It starts with no blank or punctuation.
#[derive(Logos, Clone, Copy)]
#[logos(utf8 = false)]
pub(in crate::syntax) enum Lexeme {
    /// A name, number, keyword, operator or brace. A `.` or `~` can only be its first character.
    #[regex(br#"[^ \t\n;,()\[\]"`{][^ \t\n;,()\[\].~]*"#)]
    #[regex(br"\{([^ \t\n;,()\[\].~-][^ \t\n;,()\[\].~]*)?")]
    Word,
    /// A word in backticks, perhaps with a letter after it.
    #[regex(br"`[^`\n]*`[a-zA-Z]?")]
    QuotedWord,
    /// A string on one line, perhaps with a letter after it. There are no escapes.
    #[regex(br#""[^"\n]*"[a-zA-Z]?"#)]
    String,
    /// A string or a quoted word that runs to the end of its line.
    #[regex(br#""[^"\n]*"#)]
    #[regex(br"`[^`\n]*")]
    UnclosedQuote,

    /// Whether this starts a long string depends on the release.
    #[token(br#"""""#)]
    TripleQuote,
    /// Block comments nest, which no regular expression can follow.
    #[token(b"{-")]
    CommentStart,
}
