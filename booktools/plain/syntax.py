"""The book's own MyST parser, asked where things stand, so that the rest can be copied as it is."""

from collections.abc import Iterator
from functools import cache

from docutils.parsers.rst.directives.misc import TestDirective as AnyDirective
from markdown_it.renderer import RendererHTML
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from myst_parser.config.main import MdParserConfig
from myst_parser.parsers.directives import parse_directive_text
from myst_parser.parsers.mdit import create_md_parser

_EXTENSIONS = {"amsmath", "colon_fence", "deflist", "dollarmath"}  # those of _config.yml
_PARSER = create_md_parser(MdParserConfig(enable_extensions=_EXTENSIONS), RendererHTML)


@cache
def blocks(text: str) -> list[Token]:
    """The blocks. A directive has its name in `tag`, argument in `info` and options in `meta`."""
    tokens = [token for token in _PARSER.parse(text) if token.map]
    for token in tokens:
        if token.type in ("fence", "colon_fence") and token.info.strip().startswith("{"):
            name, _, argument = token.info.strip()[1:].partition("}")
            parts = parse_directive_text(AnyDirective, "", token.content)
            token.type, token.tag, token.info = "directive", name, argument.strip()
            token.meta, token.content = parts.options, "\n".join([*parts.body, ""])
    return tokens


def walk(text: str) -> Iterator[Token]:
    """The blocks, with those inside directives."""
    for token in blocks(text):
        yield token
        if token.type == "directive" and token.tag not in ("code", "code-block", "math"):
            yield from walk(token.content)


def spans(text: str) -> Iterator[tuple[str, Token | None]]:
    """Running text in pieces, each with its first token if it is a role, a link or the like."""
    state = StateInline(text, _PARSER, {}, [])
    while (start := state.pos) < len(text):
        state.tokens, state.pending = [], ""
        if not any(rule(state, False) for rule in _PARSER.inline.ruler.getRules("")):
            state.pos += 1
        yield text[start : state.pos], next(iter(state.tokens), None)
