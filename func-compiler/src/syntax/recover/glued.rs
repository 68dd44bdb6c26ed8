//! Words that nothing declares, and that are several tokens with the spaces left out.

use super::{Parser, foreign::foreign};
use crate::{
    diagnostic::{Diagnostic, codes::reading::*, wording::shown},
    source::Span,
    syntax::{Token, TokenKind, Word, is_number},
};
use std::ops::Range;

/// Longer words are left whole, which bounds the search for their parts.
const LONGEST_WORD: usize = 120;

/// FunC's operators and those of other languages, each before its own prefixes.
const OPERATORS: &[&str] = &[
    "~>>=", "^>>=", "<=>", "~>>", "^>>", "<<=", ">>=", "~/=", "^/=", "~%=", "^%=", "===", "!==",
    "==", "!=", "<=", ">=", "<<", ">>", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "~/", "^/",
    "~%", "^%", "/%", "->", "&&", "||", "++", "--", "**", "<>", "=>", "+", "-", "*", "/", "%", "&",
    "|", "^", "<", ">", "=", "!", "?", ":", "{", "}",
];

/// Whether a character is so rare in names that it is taken for an operator even in unknown ones.
pub(super) fn is_strong(character: char) -> bool {
    "+*/%&|^<>=!{}".contains(character)
}

fn is_invisible(character: char) -> bool {
    character.is_whitespace()
        || character.is_control()
        || matches!(character, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Operator,
    Known,
    Unknown,
}

impl Parser<'_> {
    /// The next token, with mistaken words reported and replaced by what they were meant to be.
    pub(in crate::syntax) fn next_with_hindsight(&mut self) -> Token {
        loop {
            if self.errors.is_hopeless() {
                self.drop_the_rest();
            }
            let piece = self.recovery.pieces.pop();
            let token = piece.unwrap_or_else(|| self.lexer.next(self.names));
            if token.kind == TokenKind::Semicolon && self.skip_short_comment(token) {
                continue;
            }
            if !self.is_undeclared(token) || self.source(token.span).starts_with('`') {
                return token;
            }
            if piece.is_none()
                && (self.skip_foreign_comment(token)
                    || self.mend_pasted(token)
                    || self.take_apart(token))
            {
                continue;
            }
            return self.review_foreign_word(token);
        }
    }

    /// Whether the token is a name that, as an earlier reading showed, denotes nothing anywhere.
    pub(in crate::syntax) fn is_undeclared(&self, token: Token) -> bool {
        token.kind.is_name()
            && self.hindsight.is_some_and(|hindsight| !hindsight.is_declared(token.name))
    }

    /// Whether anything, anywhere, is called that.
    pub(super) fn is_declared(&self, text: &str) -> bool {
        self.names.find(text).zip(self.hindsight).is_some_and(|(it, known)| known.is_declared(it))
    }

    pub(in crate::syntax) fn is_glued(&self, word: Word) -> bool {
        self.source(word.span).contains(is_strong)
    }

    /// Queues the parts of a word, if it has several.
    fn take_apart(&mut self, token: Token) -> bool {
        let word = self.source(token.span);
        let start = self.offset(token.span.start);
        if word.starts_with('\'') || word.len() > 10 * LONGEST_WORD {
            return false;
        }
        if let Some((at, character)) = word.char_indices().find(|&(_, c)| is_invisible(c)) {
            let end = at + character.len_utf8();
            self.report_invisible(word, character, token.span.part(at..end));
            self.queue(start, (at > 0).then_some(0..at).into_iter(), start + end);
            return true;
        }
        // A string or a comment may hold blanks, so the lexer has to start again there.
        let opener = ["\"", "//", "/*"].iter().filter_map(|opener| word.find(opener)).min();
        let before_string = opener.is_some_and(|at| word[at..].starts_with('"'));
        let word = &word[..opener.unwrap_or(word.len())];
        let parts = if word.len() <= LONGEST_WORD { self.parts(word) } else { Vec::new() };
        if self.report_reversed_operator(token.span, &parts) {
            let span = token.span.part(0..word.len());
            self.recovery.pieces.push(Token { kind: TokenKind::Invalid, span, ..token });
            self.lexer.position = start + word.len();
        } else if self.are_meant_apart(word, &parts, start) || (before_string && !parts.is_empty())
        {
            self.report_glued(token.span.part(0..word.len()), &parts, before_string);
            self.queue(start, parts.into_iter().map(|(range, _)| range), start + word.len());
        } else if opener.is_some() {
            self.queue(start, std::iter::once(0..word.len()), start + word.len());
        } else {
            return false;
        }
        true
    }

    /// Makes parts of the word at `start` the next tokens, and then goes on from `resume`.
    fn queue(
        &mut self,
        start: usize,
        parts: impl DoubleEndedIterator<Item = Range<usize>>,
        resume: usize,
    ) {
        for part in parts.rev() {
            let piece = self.lexer.word(start + part.start, start + part.end, self.names);
            self.recovery.pieces.push(piece);
        }
        self.lexer.position = resume;
    }

    /// Cuts a word at its operators, keeping declared names such as `op::add` and `null?` whole.
    fn parts(&self, word: &str) -> Vec<(Range<usize>, Part)> {
        let mut parts = Vec::new();
        let mut after_operand = self.token.kind.ends_operand();
        let mut at = 0;
        while at < word.len() {
            let rest = &word[at..];
            let (length, part) = if let Some(length) = self.known_prefix(rest, after_operand) {
                (length, Part::Known)
            } else if let Some(operator) = OPERATORS.iter().find(|&&it| rest.starts_with(it)) {
                (operator.len(), Part::Operator)
            } else {
                (rest.find(|c| is_strong(c) || c == '-').unwrap_or(rest.len()), Part::Unknown)
            };
            parts.push((at..at + length, part));
            after_operand = part != Part::Operator && rest[..length] != *"return";
            at += length;
        }
        parts
    }

    /// The length of the longest number, keyword or declared name that ends at an operator.
    fn known_prefix(&self, text: &str, after_operand: bool) -> Option<usize> {
        let is_boundary = |&at: &usize| match text.as_bytes()[at] {
            b':' => !text[at..].starts_with("::") && !text[..at].ends_with(':'),
            byte => byte == b'-' || byte == b'?' || is_strong(byte.into()),
        };
        let mut ends = std::iter::once(text.len()).chain((1..text.len()).rev().filter(is_boundary));
        ends.find(|&end| {
            let prefix = &text[..end];
            if is_number(prefix.as_bytes()) {
                return !(after_operand && prefix.starts_with('-'));
            }
            prefix == "_"
                || TokenKind::of_word(prefix.as_bytes()).is_keyword()
                || self.is_declared(prefix)
        })
    }

    /// Whether the parts are more plausible than a misspelt name such as `my-vra` or `fuond?`.
    fn are_meant_apart(&self, word: &str, parts: &[(Range<usize>, Part)], start: usize) -> bool {
        if parts.len() < 2 {
            return false;
        }
        if word.ends_with('?') {
            let rest = self.lexer.text[start + word.len()..].bytes().take(LONGEST_WORD);
            if !rest.take_while(|&byte| byte != b';').any(|byte| byte == b':') {
                return word.contains(is_strong);
            }
        }
        let is_annotated = word.ends_with(':') && self.token.kind != TokenKind::Question;
        word.contains(is_strong)
            || word.starts_with('-')
            || (parts.iter().all(|(_, part)| *part != Part::Unknown)
                && !(is_annotated && !word.contains('?') && !self.token.kind.is_operator()))
    }

    /// Reports `=+` for `+=`, and its like. `x=-1` is more likely short of spaces.
    fn report_reversed_operator(&mut self, word: Span, parts: &[(Range<usize>, Part)]) -> bool {
        let text = self.source(word);
        let reversed = parts.windows(2).map(|pair| pair[0].0.start..pair[1].0.end).find(|pair| {
            match text[pair.clone()].strip_prefix('=') {
                Some("-") => pair.end == text.len() && pair.start == 0,
                Some(operator) => ["+", "*", "/", "%", "&", "|", "^", "<"].contains(&operator),
                None => false,
            }
        });
        let Some(span) = reversed.map(|pair| word.part(pair)) else { return false };
        let written = self.source(span);
        let meant = format!("{}=", &written[1..]);
        let pad = |is_glued: bool| if is_glued { " " } else { "" };
        let replacement = [pad(span.start > word.start), &meant, pad(span.end < word.end)].concat();
        let mut error = foreign(span, format!("FunC has no `{written}` operator"));
        if written == "=-" {
            error = error.with_note("to assign a negated value, write `= -`");
        }
        self.errors.report(error.with_fix(format!("did you mean `{meant}`?"), span, replacement));
        true
    }

    fn report_glued(&mut self, span: Span, parts: &[(Range<usize>, Part)], before_string: bool) {
        let word = self.source(span);
        let has_unknown_part = parts.iter().any(|(_, part)| *part == Part::Unknown);
        let parts: Vec<_> = parts.iter().map(|(range, _)| &word[range.clone()]).collect();
        // Such an operator gets an error of its own, and spaces would not mend it.
        if parts.iter().any(|part| super::foreign::is_foreign_operator(part)) {
            return;
        }
        let spaced = parts.join(" ");
        let (before, after) = self.lexer.text.split_at(self.offset(span.start));
        let is_tight = |c: char| !c.is_whitespace() && !",;".contains(c);
        let pad = |part: Option<&&str>, is_touched: bool| {
            if is_touched && part.is_some_and(|part| OPERATORS.contains(part)) { " " } else { "" }
        };
        let left = pad(parts.first(), before.ends_with(|c| is_tight(c) && !"([".contains(c)));
        let right = pad(parts.last(), after[word.len()..].starts_with(is_tight));
        let replacement = format!("{left}{spaced}{}", if before_string { " " } else { right });
        let (message, advice) = if before_string && parts.len() == 1 {
            (format!("missing space between `{}` and the string", shown(word)), "add one".into())
        } else {
            let message = format!("missing space: `{}` is read as one name", shown(word));
            (message, format!("write `{}`", shown(&spaced)))
        };
        let mut error = Diagnostic::error(MISSING_SPACE, span, message)
            .with_note("names may contain operators and braces, so those need spaces");
        let has_name = word.contains(char::is_alphabetic) && parts.len() > 1;
        let similar = has_name.then(|| self.name_resembling(word)).flatten();
        if let Some(name) = &similar {
            error = error.with_note(format!("or did you mean the name `{}`?", shown(name)));
        }
        let is_certain = similar.is_none() && !has_unknown_part && !self.has_second_reading(&parts);
        self.errors.report(error.with_fix(advice, span, replacement).certain_if(is_certain));
    }

    fn report_invisible(&mut self, word: &str, character: char, span: Span) {
        let message = format!("invisible character U+{:04X} in the code", u32::from(character));
        let error = Diagnostic::error(INVISIBLE_CHARACTER, span, message);
        self.errors.report(match character {
            '\r' => error.with_help("end lines with LF or CRLF; a CR alone does not end one"),
            _ => {
                let error = error.with_note("it is not a blank, and so becomes part of a name");
                let visible = word.replace(is_invisible, "");
                let is_inside = word.trim_matches(is_invisible).len() > visible.len();
                let is_one_token = self.is_declared(&visible)
                    || is_number(visible.as_bytes())
                    || !TokenKind::of_word(visible.as_bytes()).is_name();
                match is_inside && is_one_token {
                    true => error.with_fix("remove it", span, ""),
                    false => error.with_certain_fix("replace it with a space", span, " "),
                }
            }
        });
    }

    /// Takes the literal in `a -1` for a subtraction, and says so.
    #[cold]
    pub(in crate::syntax) fn split_subtraction(&mut self) -> bool {
        let span = self.token.span;
        let literal = self.source(span);
        if !literal.starts_with('-') || !self.previous.kind.ends_operand() {
            return false;
        }
        let message = format!("missing space: `{}` is read as a negative number", shown(literal));
        let left = if self.previous.span.end == span.start { " " } else { "" };
        let error = Diagnostic::error(MISSING_SPACE, span, message);
        let spaced = format!("{left}- {}", &literal[1..]);
        // `[a -1]` may lack a comma, which in parentheses would show as a wrong type. On a line
        // of its own, the number may lack any operator.
        let error = error.with_fix("to subtract, put spaces around `-`", span, spaced);
        self.errors.report(error.certain_if(!self.recovery.in_brackets && !self.on_new_line()));
        let start = self.offset(span.start);
        self.recovery.pieces.clear();
        self.token = self.lexer.word(start, start + 1, self.names);
        true
    }
}
