// Generated from grammar.rs by `BLESS=1 cargo test lexer`. Do not edit.

/// A stretch of text that the lexer deals with in one step. It starts with no blank or punctuation.
#[derive(Clone, Copy)]
pub(in crate::syntax) enum Lexeme {
    /// A name, number, keyword, operator or brace. A `.` or `~` can only be its first character.
    Word,
    /// A word in backticks, perhaps with a letter after it.
    QuotedWord,
    /// A string on one line, perhaps with a letter after it. There are no escapes.
    String,
    /// A string or a quoted word that runs to the end of its line.
    UnclosedQuote,
    /// Whether this starts a long string depends on the release.
    TripleQuote,
    /// Block comments nest, which no regular expression can follow.
    CommentStart,
}
#[automatically_derived]
impl<'s> ::logos::Logos<'s> for Lexeme {
    type Error = ();
    type Extras = ();
    type Source = [::core::primitive::u8];
    fn lex(
        lex: &mut ::logos::Lexer<'s, Self>,
    ) -> ::core::option::Option<
        ::core::result::Result<Self, <Self as ::logos::Logos<'s>>::Error>,
    > {
        use ::logos::internal::{
            LexerInternal, CallbackRetVal, CallbackResult, SkipRetVal, SkipResult,
        };
        use ::core::result::Result as _Result;
        use ::core::option::Option as _Option;
        use ::logos::Lexer as _Lexer;
        use ::logos::Logos;
        macro_rules! _fast_loop {
            ($lex:ident, $test:ident, $offset:ident) => {
                'fast_loop : { while let _Option::Some(arr) = $lex .read:: < &
                [::core::primitive::u8; 8usize] > ($offset) { if $test (arr[0usize]) {
                $offset += 0usize; break 'fast_loop; } if $test (arr[1usize]) { $offset
                += 1usize; break 'fast_loop; } if $test (arr[2usize]) { $offset +=
                2usize; break 'fast_loop; } if $test (arr[3usize]) { $offset += 3usize;
                break 'fast_loop; } if $test (arr[4usize]) { $offset += 4usize; break
                'fast_loop; } if $test (arr[5usize]) { $offset += 5usize; break
                'fast_loop; } if $test (arr[6usize]) { $offset += 6usize; break
                'fast_loop; } if $test (arr[7usize]) { $offset += 7usize; break
                'fast_loop; } $offset += 8usize; } while let _Option::Some(byte) = $lex
                .read:: < ::core::primitive::u8 > ($offset) { if $test (byte) { break
                'fast_loop; } $offset += 1; } }
            };
        }
        macro_rules! _take_action {
            ($lex:ident, $offset:ident, $context:ident, $state:ident) => {
                { let action = _get_action($lex, $offset, $context); match action {
                CallbackResult::Emit(tok) => { return _Option::Some(_Result::Ok(tok)); },
                CallbackResult::Skip => { $lex .trivia(); $offset = $lex .offset();
                $context = _Option::None; $state = LogosState::State11; continue; },
                CallbackResult::Error(err) => { return _Option::Some(_Result::Err(err));
                }, CallbackResult::DefaultError => { return
                _Option::Some(_Result::Err(_make_error($lex))); }, } }
            };
        }
        static _TABLE_0: [::core::primitive::u8; 256] = [
            27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 10u8, 0u8, 27u8, 27u8,
            27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8,
            27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 10u8, 27u8, 19u8, 27u8, 27u8, 27u8, 27u8,
            27u8, 10u8, 10u8, 27u8, 27u8, 10u8, 11u8, 10u8, 27u8, 27u8, 27u8, 27u8, 27u8,
            27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 10u8, 27u8, 27u8, 27u8, 27u8, 27u8,
            31u8, 31u8, 31u8, 31u8, 31u8, 31u8, 31u8, 31u8, 31u8, 31u8, 31u8, 31u8, 31u8,
            31u8, 31u8, 31u8, 31u8, 31u8, 31u8, 31u8, 31u8, 31u8, 31u8, 31u8, 31u8, 31u8,
            10u8, 27u8, 10u8, 27u8, 27u8, 25u8, 31u8, 31u8, 31u8, 31u8, 31u8, 31u8, 31u8,
            31u8, 31u8, 31u8, 31u8, 31u8, 31u8, 31u8, 31u8, 31u8, 31u8, 31u8, 31u8, 31u8,
            31u8, 31u8, 31u8, 31u8, 31u8, 31u8, 27u8, 27u8, 27u8, 10u8, 27u8, 27u8, 27u8,
            27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8,
            27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8,
            27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8,
            27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8,
            27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8,
            27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8,
            27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8,
            27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8,
            27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8,
            27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8, 27u8,
        ];
        #[inline(always)]
        fn _make_error<'s>(
            lex: &mut _Lexer<'s, Lexeme>,
        ) -> <Lexeme as Logos<'s>>::Error {
            <<Lexeme as Logos<'s>>::Error as ::core::default::Default>::default()
        }
        #[inline(always)]
        fn _get_action<'s>(
            lex: &mut _Lexer<'s, Lexeme>,
            offset: ::core::primitive::usize,
            context: _Option<LogosLeaf>,
        ) -> CallbackResult<'s, Lexeme> {
            match context {
                _Option::None => {
                    lex.end_to_boundary(offset.max(lex.offset() + 1));
                    CallbackResult::Error(_make_error(lex))
                }
                _Option::Some(LogosLeaf::Leaf0) => CallbackResult::Emit(Lexeme::Word),
                _Option::Some(LogosLeaf::Leaf1) => CallbackResult::Emit(Lexeme::Word),
                _Option::Some(LogosLeaf::Leaf2) => {
                    CallbackResult::Emit(Lexeme::QuotedWord)
                }
                _Option::Some(LogosLeaf::Leaf3) => CallbackResult::Emit(Lexeme::String),
                _Option::Some(LogosLeaf::Leaf4) => {
                    CallbackResult::Emit(Lexeme::UnclosedQuote)
                }
                _Option::Some(LogosLeaf::Leaf5) => {
                    CallbackResult::Emit(Lexeme::UnclosedQuote)
                }
                _Option::Some(LogosLeaf::Leaf6) => {
                    CallbackResult::Emit(Lexeme::TripleQuote)
                }
                _Option::Some(LogosLeaf::Leaf7) => {
                    CallbackResult::Emit(Lexeme::CommentStart)
                }
            }
        }
        #[derive(::core::clone::Clone, ::core::marker::Copy)]
        enum LogosLeaf {
            Leaf0 = 0isize,
            Leaf1 = 1isize,
            Leaf2 = 2isize,
            Leaf3 = 3isize,
            Leaf4 = 4isize,
            Leaf5 = 5isize,
            Leaf6 = 6isize,
            Leaf7 = 7isize,
        }
        #[derive(::core::clone::Clone, ::core::marker::Copy)]
        enum LogosState {
            State0,
            State1,
            State10,
            State11,
            State12,
            State13,
            State2,
            State3,
            State4,
            State5,
            State6,
            State7,
            State8,
            State9,
        }
        let bytes = lex.source();
        let length = bytes.len();
        macro_rules! _fast_loop {
            ($lex:ident, $test:ident, $offset:ident) => {
                while $offset < length && !$test (bytes[$offset]) { $offset += 1; }
            };
        }
        let mut state = LogosState::State11;
        let mut offset = lex.offset();
        let mut context: _Option<LogosLeaf> = _Option::None;
        loop {
            match state {
                LogosState::State0 => {
                    #[inline(always)]
                    fn loop_test(
                        byte: ::core::primitive::u8,
                    ) -> ::core::primitive::bool {
                        _TABLE_0[byte as ::core::primitive::usize] & 1u8 == 0
                    }
                    _fast_loop!(lex, loop_test, offset);
                    lex.end(offset);
                    context = _Option::Some(LogosLeaf::Leaf1);
                    let other = if offset < length {
                        _Option::Some(bytes[offset])
                    } else {
                        _Option::None
                    };
                    if let _Option::Some(byte) = other {} else {
                        if lex.is_prefix() {
                            lex.end(lex.offset());
                            return _Option::None;
                        }
                    }
                    _take_action!(lex, offset, context, state)
                }
                LogosState::State1 => {
                    lex.end(offset);
                    context = _Option::Some(LogosLeaf::Leaf7);
                    let other = if offset < length {
                        _Option::Some(bytes[offset])
                    } else {
                        _Option::None
                    };
                    if let _Option::Some(byte) = other {} else {}
                    _take_action!(lex, offset, context, state)
                }
                LogosState::State2 => {
                    #[inline(always)]
                    fn loop_test(
                        byte: ::core::primitive::u8,
                    ) -> ::core::primitive::bool {
                        _TABLE_0[byte as ::core::primitive::usize] & 2u8 == 0
                    }
                    _fast_loop!(lex, loop_test, offset);
                    lex.end(offset);
                    context = _Option::Some(LogosLeaf::Leaf5);
                    let other = if offset < length {
                        _Option::Some(bytes[offset])
                    } else {
                        _Option::None
                    };
                    if let _Option::Some(byte) = other {
                        if (byte == 96u8) {
                            offset += 1;
                            state = LogosState::State3;
                            continue;
                        }
                    } else {
                        if lex.is_prefix() {
                            lex.end(lex.offset());
                            return _Option::None;
                        }
                    }
                    _take_action!(lex, offset, context, state)
                }
                LogosState::State3 => {
                    lex.end(offset);
                    context = _Option::Some(LogosLeaf::Leaf2);
                    let other = if offset < length {
                        _Option::Some(bytes[offset])
                    } else {
                        _Option::None
                    };
                    if let _Option::Some(byte) = other {
                        if _TABLE_0[byte as ::core::primitive::usize] & 4u8 != 0 {
                            offset += 1;
                            state = LogosState::State4;
                            continue;
                        }
                    } else {
                        if lex.is_prefix() {
                            lex.end(lex.offset());
                            return _Option::None;
                        }
                    }
                    _take_action!(lex, offset, context, state)
                }
                LogosState::State4 => {
                    lex.end(offset);
                    context = _Option::Some(LogosLeaf::Leaf2);
                    let other = if offset < length {
                        _Option::Some(bytes[offset])
                    } else {
                        _Option::None
                    };
                    if let _Option::Some(byte) = other {} else {}
                    _take_action!(lex, offset, context, state)
                }
                LogosState::State5 => {
                    #[inline(always)]
                    fn loop_test(
                        byte: ::core::primitive::u8,
                    ) -> ::core::primitive::bool {
                        _TABLE_0[byte as ::core::primitive::usize] & 8u8 == 0
                    }
                    _fast_loop!(lex, loop_test, offset);
                    lex.end(offset);
                    context = _Option::Some(LogosLeaf::Leaf4);
                    let other = if offset < length {
                        _Option::Some(bytes[offset])
                    } else {
                        _Option::None
                    };
                    if let _Option::Some(byte) = other {
                        if (byte == b'"') {
                            offset += 1;
                            state = LogosState::State9;
                            continue;
                        }
                    } else {
                        if lex.is_prefix() {
                            lex.end(lex.offset());
                            return _Option::None;
                        }
                    }
                    _take_action!(lex, offset, context, state)
                }
                LogosState::State6 => {
                    lex.end(offset);
                    context = _Option::Some(LogosLeaf::Leaf3);
                    let other = if offset < length {
                        _Option::Some(bytes[offset])
                    } else {
                        _Option::None
                    };
                    if let _Option::Some(byte) = other {
                        if (byte == b'"') {
                            offset += 1;
                            state = LogosState::State7;
                            continue;
                        }
                        if _TABLE_0[byte as ::core::primitive::usize] & 4u8 != 0 {
                            offset += 1;
                            state = LogosState::State8;
                            continue;
                        }
                    } else {
                        if lex.is_prefix() {
                            lex.end(lex.offset());
                            return _Option::None;
                        }
                    }
                    _take_action!(lex, offset, context, state)
                }
                LogosState::State7 => {
                    lex.end(offset);
                    context = _Option::Some(LogosLeaf::Leaf6);
                    let other = if offset < length {
                        _Option::Some(bytes[offset])
                    } else {
                        _Option::None
                    };
                    if let _Option::Some(byte) = other {} else {}
                    _take_action!(lex, offset, context, state)
                }
                LogosState::State8 => {
                    lex.end(offset);
                    context = _Option::Some(LogosLeaf::Leaf3);
                    let other = if offset < length {
                        _Option::Some(bytes[offset])
                    } else {
                        _Option::None
                    };
                    if let _Option::Some(byte) = other {} else {}
                    _take_action!(lex, offset, context, state)
                }
                LogosState::State9 => {
                    lex.end(offset);
                    context = _Option::Some(LogosLeaf::Leaf3);
                    let other = if offset < length {
                        _Option::Some(bytes[offset])
                    } else {
                        _Option::None
                    };
                    if let _Option::Some(byte) = other {
                        if _TABLE_0[byte as ::core::primitive::usize] & 4u8 != 0 {
                            offset += 1;
                            state = LogosState::State8;
                            continue;
                        }
                    } else {
                        if lex.is_prefix() {
                            lex.end(lex.offset());
                            return _Option::None;
                        }
                    }
                    _take_action!(lex, offset, context, state)
                }
                LogosState::State10 => {
                    #[inline(always)]
                    fn loop_test(
                        byte: ::core::primitive::u8,
                    ) -> ::core::primitive::bool {
                        _TABLE_0[byte as ::core::primitive::usize] & 1u8 == 0
                    }
                    _fast_loop!(lex, loop_test, offset);
                    lex.end(offset);
                    context = _Option::Some(LogosLeaf::Leaf0);
                    let other = if offset < length {
                        _Option::Some(bytes[offset])
                    } else {
                        _Option::None
                    };
                    if let _Option::Some(byte) = other {} else {
                        if lex.is_prefix() {
                            lex.end(lex.offset());
                            return _Option::None;
                        }
                    }
                    _take_action!(lex, offset, context, state)
                }
                LogosState::State11 => {
                    let other = if offset < length {
                        _Option::Some(bytes[offset])
                    } else {
                        _Option::None
                    };
                    if let _Option::Some(byte) = other {
                        static TABLE: [_Option<LogosState>; 256] = [
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::None,
                            _Option::None,
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::None,
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State13),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::None,
                            _Option::None,
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::None,
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::None,
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::None,
                            _Option::Some(LogosState::State10),
                            _Option::None,
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State2),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State12),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                            _Option::Some(LogosState::State10),
                        ];
                        let next_state = TABLE[byte as ::core::primitive::usize];
                        if let _Option::Some(next_state) = next_state {
                            offset += 1;
                            state = next_state;
                            continue;
                        }
                    } else {
                        if lex.is_prefix() {
                            lex.end(lex.offset());
                            return _Option::None;
                        }
                        if lex.offset() == offset {
                            return _Option::None;
                        }
                    }
                    _take_action!(lex, offset, context, state)
                }
                LogosState::State12 => {
                    lex.end(offset);
                    context = _Option::Some(LogosLeaf::Leaf1);
                    let other = if offset < length {
                        _Option::Some(bytes[offset])
                    } else {
                        _Option::None
                    };
                    if let _Option::Some(byte) = other {
                        if _TABLE_0[byte as ::core::primitive::usize] & 16u8 != 0 {
                            offset += 1;
                            state = LogosState::State0;
                            continue;
                        }
                        if (byte == b'-') {
                            offset += 1;
                            state = LogosState::State1;
                            continue;
                        }
                    } else {
                        if lex.is_prefix() {
                            lex.end(lex.offset());
                            return _Option::None;
                        }
                    }
                    _take_action!(lex, offset, context, state)
                }
                LogosState::State13 => {
                    lex.end(offset);
                    context = _Option::Some(LogosLeaf::Leaf4);
                    let other = if offset < length {
                        _Option::Some(bytes[offset])
                    } else {
                        _Option::None
                    };
                    if let _Option::Some(byte) = other {
                        if (::core::matches!(byte, 0u8..= 255u8) && byte != 10u8
                            && byte != 34u8)
                        {
                            offset += 1;
                            state = LogosState::State5;
                            continue;
                        }
                        if (byte == b'"') {
                            offset += 1;
                            state = LogosState::State6;
                            continue;
                        }
                    } else {
                        if lex.is_prefix() {
                            lex.end(lex.offset());
                            return _Option::None;
                        }
                    }
                    _take_action!(lex, offset, context, state)
                }
            }
        }
    }
}
