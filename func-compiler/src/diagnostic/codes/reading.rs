//! Errors in files, syntax, names and types.

codes! {
    /// A source file does not exist, or is not a regular file that can be read. An `#include` is
    /// looked up beside the including file, then in the `include` folders.
    UNREADABLE_FILE = "unreadable_file";
    /// A file, or all the files together, have more bytes or tokens than the limit.
    SOURCE_TOO_LARGE = "source_too_large";
    /// More `#include`s are open at once than the limit.
    INCLUDE_TOO_DEEP = "include_too_deep";
    /// A string holds bytes that are not UTF-8, so its value depends on how the file is decoded.
    /// Such bytes are harmless in comments.
    STRING_ENCODING = "string_encoding";
    /// The code holds a character that looks like a space, or like nothing. Only spaces, tabs and
    /// line ends separate words; anything else becomes part of a name.
    INVISIBLE_CHARACTER = "invisible_character";
    /// A `{-` has no `-}`. Block comments nest, and `;;` inside one hides the rest of its line.
    UNCLOSED_COMMENT = "unclosed_comment";
    /// A string or a name in backticks is not closed. Only `"""` strings may span lines, and no
    /// string has escapes.
    UNCLOSED_QUOTE = "unclosed_quote";
    /// A `{` has no `}`.
    UNCLOSED_BRACE = "unclosed_brace";
    /// Blocks, expressions, types or comments nest deeper than the limit.
    NESTING_TOO_DEEP = "nesting_too_deep";
    /// The grammar does not allow this token here.
    UNEXPECTED_TOKEN = "unexpected_token";
    /// A statement or a declaration does not end with `;`.
    MISSING_SEMICOLON = "missing_semicolon";
    /// An operator or a brace touches its neighbour. Names may contain almost any character, so
    /// `a+1` and `{return` are each one name.
    MISSING_SPACE = "missing_space";
    /// The body of a branch or a loop is not in braces.
    MISSING_BRACES = "missing_braces";
    /// A list ends with a comma.
    TRAILING_COMMA = "trailing_comma";
    /// Operators are combined in a way that needs parentheses: two comparisons in a row, as in
    /// `a == 1 & b == 2`, or a prefix operator directly after another operator.
    MISSING_PARENTHESES = "missing_parentheses";
    /// The code uses a form from another language, such as `//`, `&&`, `else if` or `for`.
    FOREIGN_SYNTAX = "foreign_syntax";
    /// An unknown name stands where a similar keyword would fit.
    MISSPELT_KEYWORD = "misspelt_keyword";
    /// A function's specifiers are repeated or out of order. The order is `impure`, then `inline`
    /// or `inline_ref`, then `method_id`.
    SPECIFIER_ORDER = "specifier_order";
    /// An integer literal lies outside -2^256 to 2^256 - 1.
    NUMBER_OUT_OF_RANGE = "number_out_of_range";
    /// A number or a string is longer than the limit.
    LITERAL_TOO_LONG = "literal_too_long";
    /// A string's suffix is unknown, or its text is not what the suffix needs: hexadecimal digits
    /// for `s`, an address for `a`, 1 to 32 bytes for `u`.
    INVALID_STRING = "invalid_string";
    /// A `#pragma` names none of the five pragmas.
    UNKNOWN_PRAGMA = "unknown_pragma";
    /// The operand of a version pragma is not a comparator followed by one to three numbers.
    INVALID_VERSION = "invalid_version";
    /// A version pragma rules out the chosen release.
    VERSION_MISMATCH = "version_mismatch";
    /// A name stands where a type is needed. FunC has no named types but the variables of `forall`.
    UNKNOWN_TYPE = "unknown_type";
    /// A character only looks like the one that was meant: a Cyrillic or Greek letter, a typographic
    /// dash or quote, or a full-width sign.
    LOOK_ALIKE_CHARACTER = "look_alike_character";
    /// The file is in Tolk, Tact, Solidity, Fift or TypeScript, or is still in its Markdown fence.
    WRONG_LANGUAGE = "wrong_language";
    /// A name denotes no variable, constant or function. If a FunC file nearby defines it, one error
    /// names that file for all its names. The order of the files can change the code hash, so list
    /// them as the project's own build does.
    UNDEFINED_NAME = "undefined_name";
    /// A function of the standard library is used, but the library was not read. If the project has
    /// a `stdlib.fc` nearby, the error names it: the bundled one can give another code hash.
    MISSING_STDLIB = "missing_stdlib";
    /// A name is used above its declaration. Only a plain call of a function that has a body and no
    /// prototype may come first.
    USED_BEFORE_DECLARATION = "used_before_declaration";
    /// A name is declared again where that is not allowed. Functions, globals and constants share
    /// one namespace, and there is no overloading.
    REDEFINITION = "redefinition";
    /// A variable or a type variable is given the name of an operator, such as `_+_`.
    RESERVED_NAME = "reserved_name";
    /// Two declarations of one function or global, or a function and an earlier use of it,
    /// disagree about its type, its method id or its inlining.
    CONFLICTING_DECLARATION = "conflicting_declaration";
    /// A function has a prototype but no definition.
    MISSING_BODY = "missing_body";
    /// A variable is declared without a value.
    MISSING_INITIALIZER = "missing_initializer";
    /// A type or `_` stands where a value is needed.
    NOT_A_VALUE = "not_a_value";
    /// The left side of an assignment, or the receiver of a `~` method, is not a variable or a
    /// list of variables.
    NOT_ASSIGNABLE = "not_assignable";
    /// Something that is not a function is called. Two expressions side by side are a call, so an
    /// operator or a comma may be missing.
    NOT_CALLABLE = "not_callable";
    /// A function is called with too few or too many arguments.
    ARGUMENT_COUNT = "argument_count";
    /// A value has another type than its place needs. There are no conversions.
    TYPE_MISMATCH = "type_mismatch";
    /// A function is called with `~`, but does not return the new receiver paired with a result.
    NOT_MODIFYING = "not_modifying";
    /// A function that returns a value can reach its closing brace. Only `return` counts as
    /// leaving: `throw` and endless loops do not.
    MISSING_RETURN = "missing_return";
    /// An inferred type has more parts than the limit.
    TYPE_TOO_LARGE = "type_too_large";
    /// An `asm` function has no instruction, a type of unknown or excessive width, or an order of
    /// arguments or results that is not a permutation.
    INVALID_ASM_FUNCTION = "invalid_asm_function";
    /// A constant's initialiser is not a literal, another constant, or arithmetic on those.
    INVALID_CONSTANT = "invalid_constant";
    /// There are more errors than are shown.
    TOO_MANY_ERRORS = "too_many_errors";
}
