//! Diagnostics as text, in rustc's layout.

use super::{Diagnostic, Fix, Severity};
use crate::source::{SourceFile, SourceMap, Span};
use annotate_snippets::{AnnotationKind, Group, Level, Patch, Renderer, Snippet};
use std::{fmt, ops::Range};

/// Of a longer line, only the bytes around a span are shown.
const LONGEST_LINE: usize = 400;
/// Of a longer span, only the start is marked.
const LONGEST_SPAN: usize = 2000;
/// Of a longer chain of includes, only the innermost are shown.
const LONGEST_CHAIN: usize = 10;

/// How [`Diagnostic::render_with`] lays a diagnostic out. The default is plain text with a heading.
#[derive(Clone, Copy, Default)]
pub struct RenderOptions<'a> {
    colour: bool,
    bare_message: bool,
    file_name: Option<&'a dyn Fn(&SourceFile) -> String>,
}

impl<'a> RenderOptions<'a> {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Colours the text with ANSI escapes.
    #[must_use]
    pub fn colour(self, colour: bool) -> Self {
        Self { colour, ..self }
    }

    /// Starts with the message itself rather than `error[code]: `, for a host that adds its own
    /// heading. The text is then never coloured.
    #[must_use]
    pub fn bare_message(self, bare_message: bool) -> Self {
        Self { bare_message, ..self }
    }

    /// Chooses the name under which each file is shown. The default is its path.
    #[must_use]
    pub fn file_name(self, file_name: &'a dyn Fn(&SourceFile) -> String) -> Self {
        Self { file_name: Some(file_name), ..self }
    }

    fn name_of(&self, file: &SourceFile) -> String {
        printable(&match self.file_name {
            Some(file_name) => file_name(file),
            None => file.path().display().to_string(),
        })
    }
}

impl fmt::Debug for RenderOptions<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RenderOptions")
            .field("colour", &self.colour)
            .field("bare_message", &self.bare_message)
            .finish_non_exhaustive()
    }
}

/// The text, with nothing in it that a terminal would obey.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}

/// Some whole lines of a file, or part of a long one, and the marks in them.
struct Excerpt<'a> {
    file: &'a SourceFile,
    /// The bytes of the file that are shown.
    window: Range<usize>,
    /// Whether the window holds whole lines.
    is_whole: bool,
    marks: Vec<(Range<usize>, AnnotationKind, Option<&'a str>)>,
}

impl<'a> Excerpt<'a> {
    fn around(sources: &'a SourceMap, span: Span) -> (Self, Range<usize>) {
        let file = sources.file(span);
        let text = file.text();
        let boundary = |at: usize| (0..=at.min(text.len())).rfind(|&at| text.is_char_boundary(at));
        let boundary = |at| boundary(at).unwrap_or(0);
        let start = boundary((span.start - file.start) as usize);
        let end = (span.end.max(span.start) - file.start) as usize;
        let end = boundary(end.min(start + LONGEST_SPAN));
        let (_, line_start) = file.line_at(start);
        let line_end = text[end..].find('\n').map_or(text.len(), |at| end + at);
        let first = boundary(line_start.max(start.saturating_sub(LONGEST_LINE)));
        let window = first..boundary(line_end.min(end + LONGEST_LINE));
        let is_whole = window == (line_start..line_end);
        (Self { file, window, is_whole, marks: Vec::new() }, start..end)
    }

    /// Takes in another excerpt, if both can be shown as one.
    fn absorb(&mut self, other: &mut Self) -> bool {
        let window =
            self.window.start.min(other.window.start)..self.window.end.max(other.window.end);
        let fits = self.file.start == other.file.start
            && ((self.is_whole && other.is_whole && window.len() < 1 << 20)
                || window.len() < 4 * LONGEST_LINE);
        if fits {
            self.window = window;
            self.marks.append(&mut other.marks);
        }
        fits
    }

    fn relative(&self, range: &Range<usize>) -> Range<usize> {
        range.start - self.window.start..range.end - self.window.start
    }

    fn snippet<T: Clone>(&self) -> Snippet<'a, T> {
        let text = self.file.text();
        let (line, _) = self.file.line_at(self.window.start);
        // Keep every offset: a C1 control takes two bytes, and so does its stand-in.
        let shown = text[self.window.clone()].replace(|c| matches!(c, '\u{80}'..='\u{9f}'), "¿");
        let shown = match shown.strip_suffix('\r') {
            Some(line) => format!("{line}\n"),
            None => shown,
        };
        Snippet::source(shown).line_start(line)
    }
}

impl Diagnostic {
    /// The message with its location, source excerpts, notes and fix, as plain text.
    pub fn render(&self, sources: &SourceMap) -> String {
        self.render_with(sources, RenderOptions::new())
    }

    /// Like [`Self::render`], in another style.
    pub fn render_with(&self, sources: &SourceMap, options: RenderOptions<'_>) -> String {
        let level = if self.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
        let mut main = Group::with_title(level.primary_title(&self.message).id(self.code.name()));
        let excerpts = self.excerpts(sources);
        for excerpt in &excerpts {
            let marks = excerpt.marks.iter().map(|(range, kind, label)| {
                kind.span(excerpt.relative(range)).label(label.map(printable))
            });
            let name = options.name_of(excerpt.file);
            main = main.element(excerpt.snippet().path(name).annotations(marks));
        }
        let notes = self.include_chain(sources, options).into_iter().chain(self.notes.clone());
        main = main.elements(notes.map(|note| Level::NOTE.message(printable(&note))));
        main = main.elements(self.help.iter().map(|help| Level::HELP.message(printable(help))));
        let mut groups = vec![main];
        groups.extend(self.fix.iter().map(|fix| patch(fix, sources)));

        let is_coloured = options.colour && !options.bare_message;
        let renderer = if is_coloured { Renderer::styled() } else { Renderer::plain() };
        let mut text = renderer.render(&groups);
        if let (Some(span), Some(excerpt)) = (self.span, excerpts.first())
            && !excerpt.is_whole
        {
            correct_column(&mut text, &options.name_of(excerpt.file), sources, span);
        }
        match text.split_once("]: ") {
            Some((_, rest)) if options.bare_message => rest.to_owned(),
            _ => text,
        }
    }

    fn excerpts<'a>(&'a self, sources: &'a SourceMap) -> Vec<Excerpt<'a>> {
        let primary = self.span.map(|span| (span, AnnotationKind::Primary, self.label.as_deref()));
        let related = self.related.iter();
        let related = related.map(|it| (it.span, AnnotationKind::Context, Some(&*it.message)));
        let mut excerpts: Vec<Excerpt<'_>> = Vec::new();
        for (span, kind, label) in primary.into_iter().chain(related) {
            let (mut excerpt, range) = Excerpt::around(sources, span);
            excerpt.marks.push((range, kind, label));
            if !excerpts.iter_mut().any(|earlier| earlier.absorb(&mut excerpt)) {
                excerpts.push(excerpt);
            }
        }
        excerpts
    }

    fn include_chain(&self, sources: &SourceMap, options: RenderOptions<'_>) -> Vec<String> {
        let including = |span: &Span| sources.file(*span).included_at();
        let chain = std::iter::successors(self.span.as_ref().and_then(including), including);
        let note = |span| {
            let at = sources.locate(span);
            format!("included from {}:{}", options.name_of(at.file), at.line)
        };
        chain.take(LONGEST_CHAIN).map(note).collect()
    }
}

fn patch<'a>(fix: &'a Fix, sources: &'a SourceMap) -> Group<'a> {
    let group = Group::with_title(Level::HELP.secondary_title(printable(&fix.message)));
    let (excerpt, range) = Excerpt::around(sources, fix.span);
    let is_plain = |text: &str| !text.contains(|c: char| c.is_control() && !"\t\n\r".contains(c));
    if !excerpt.is_whole
        || range.len() >= LONGEST_LINE
        || !is_plain(&fix.replacement)
        || !is_plain(&excerpt.file.text()[excerpt.window.clone()])
    {
        return group;
    }
    group.element(excerpt.snippet().patch(Patch::new(excerpt.relative(&range), &fix.replacement)))
}

/// The renderer counts columns from the start of the excerpt, which may lie within a line.
fn correct_column(text: &mut String, name: &str, sources: &SourceMap, span: Span) {
    let at = sources.locate(span);
    let place = format!("{name}:{}:", at.line);
    if let Some(start) = text.find(&place).map(|found| found + place.len()) {
        let digits = text[start..].bytes().take_while(u8::is_ascii_digit).count();
        text.replace_range(start..start + digits, &at.column.to_string());
    }
}
