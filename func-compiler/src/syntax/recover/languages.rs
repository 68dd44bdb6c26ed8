//! Files that are not FunC at all, or are still wrapped in Markdown.

use crate::{
    diagnostic::{Diagnostic, Errors, codes::reading::WRONG_LANGUAGE},
    release::Release,
    source::{SourceFile, Span},
    syntax::{self, FunctionBody, Item, Names, NodeKind, TokenKind, Tree},
};

struct Language {
    name: &'static str,
    extensions: &'static [&'static str],
    /// Texts that settle the matter, at the start of a line.
    proofs: &'static [&'static str],
    /// Texts that are typical, anywhere. It takes two of them.
    signs: &'static [&'static str],
    advice: &'static str,
}

const LANGUAGES: &[Language] = &[
    Language {
        name: "Solidity",
        extensions: &["sol"],
        proofs: &["pragma solidity", "import \"@openzeppelin"],
        signs: &[
            "contract ",
            "function ",
            "mapping(",
            "msg.sender",
            " returns (",
            " public",
            "emit ",
        ],
        advice: "Solidity is for the EVM, so the contract must be written anew for TON",
    },
    Language {
        name: "Tact",
        extensions: &["tact"],
        proofs: &[
            "import \"@stdlib/deploy",
            "import \"@stdlib/ownable",
            "receive(",
            "trait ",
            "message(",
            "message ",
        ],
        signs: &["contract ", "self.", ": Int", "init(", " with ", "fun ", ": Address", "let "],
        advice: "build it with the Tact compiler; the FunC that it writes can be compiled here",
    },
    Language {
        name: "Tolk",
        extensions: &["tolk"],
        proofs: &[
            "tolk ",
            "fun onInternalMessage",
            "fun onExternalMessage",
            "fun main(",
            "@inline",
            "@pure",
        ],
        signs: &[
            "fun ",
            ": int",
            ": slice",
            ": cell",
            "val ",
            "struct ",
            "contract.",
            "lazy ",
            "get fun",
        ],
        advice: "build it with the Tolk compiler",
    },
    Language {
        name: "Fift",
        extensions: &["fif", "fift"],
        proofs: &[
            "\"Asm.fif\" include",
            "\"TonUtil.fif\" include",
            "PROGRAM{",
            "#!/usr/bin/fift",
            "<{",
        ],
        signs: &["DECLPROC", "PROC:<{", "}>", "<b ", " b>", "boc+>B", "B>file", " constant "],
        advice: "FunC compiles to Fift; give the FunC source, or run this file with Fift",
    },
    Language {
        name: "TypeScript",
        extensions: &["ts", "js"],
        proofs: &["import {", "export "],
        signs: &[" from '", " from \"", "await ", "async ", " => "],
        advice: "give the contract's .fc files, not its wrapper or its build script",
    },
];

const FENCES: [&str; 2] = ["```", "~~~"];

/// Whether a file that has errors, and this tree, is certain to pass [`wrong_language`].
pub(crate) fn is_plainly_func(file: &SourceFile, tree: &Tree) -> bool {
    has_func(tree) && !FENCES.iter().any(|fence| file.text.contains(fence))
}

/// A file with even one function that starts as in FunC is FunC, whatever habits the rest shows.
fn has_func(tree: &Tree) -> bool {
    tree.items.iter().any(|item| match item {
        Item::Function(function) => {
            !matches!(tree.nodes[function.result].kind, NodeKind::UnknownType)
                && !matches!(function.body, FunctionBody::Prototype)
        }
        _ => false,
    })
}

/// The one error for a file that is in another language, or in a Markdown fence.
pub(crate) fn wrong_language(file: &SourceFile, names: &mut Names) -> Option<Diagnostic> {
    let mut errors = Errors::default();
    let tree = syntax::parse(file, Release::LATEST, names, None, &mut errors, &mut 0);
    if errors.count() == 0 {
        return None;
    }
    let code = without_comments(file, names);
    let lines = || {
        let mut start = file.start;
        code.split_inclusive('\n').filter_map(move |line| {
            let (indent, text) = (line.len() - line.trim_start().len(), line.trim());
            let span = Span { start, end: start }.part(indent..indent + text.len());
            start += line.len() as u32;
            (!text.is_empty()).then_some((text, span))
        })
    };
    let mut fences = lines().filter(|(text, _)| FENCES.iter().any(|fence| text.starts_with(fence)));
    if let Some((_, fence)) = fences.next() {
        let error = Diagnostic::error(WRONG_LANGUAGE, fence, "this is a Markdown fence, not FunC");
        return Some(error.with_help("keep only the code between the fences"));
    }
    if has_func(&tree) {
        return None;
    }
    let proof = |language: &Language| {
        lines().find(|(text, _)| language.proofs.iter().any(|proof| text.starts_with(proof)))
    };
    let score = |language: &Language| {
        let is_its = |extension| language.extensions.iter().any(|it| extension == *it);
        let decisive = usize::from(proof(language).is_some())
            + usize::from(file.path.extension().is_some_and(is_its));
        10 * decisive + language.signs.iter().filter(|sign| code.contains(*sign)).count()
    };
    let language = LANGUAGES.iter().max_by_key(|it| score(it)).filter(|it| score(it) >= 2)?;
    let (_, first_line) = lines().next()?;
    let message = format!("this file is in {}, not in FunC", language.name);
    let error = Diagnostic::error(WRONG_LANGUAGE, first_line, message).with_help(language.advice);
    Some(match proof(language).filter(|&(_, span)| span != first_line) {
        Some((_, span)) => error.with_related(span, format!("this is {}", language.name)),
        None => error,
    })
}

/// The text with blanks for FunC's comments and long strings, which may quote any language.
fn without_comments(file: &SourceFile, names: &mut Names) -> String {
    let blank =
        |text: &str| String::from_iter(text.bytes().map(|it| if it == b'\n' { '\n' } else { ' ' }));
    let mut code = String::new();
    for token in syntax::tokens(file, Release::LATEST, names) {
        if token.kind != TokenKind::LongString {
            let (start, end) = (token.span.start - file.start, token.span.end - file.start);
            code += &blank(&file.text[code.len()..start as usize]);
            code += &file.text[start as usize..end as usize];
        }
    }
    code
}
