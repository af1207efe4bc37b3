"""MyST as ordinary Markdown. What has no ordinary form is an error, never dropped in silence."""

import posixpath
import re
import textwrap
from dataclasses import dataclass, field
from itertools import pairwise

from booktools.plain.book import Book

_FENCE = re.compile(
    r"^(?P<indent> *)(?P<fence>`{3,}|:{3,})(?:\{(?P<name>[\w:-]+)\})? *(?P<argument>[^\n]*)\n"
    r"(?P<body>.*?)^ *(?P=fence) *$",
    re.M | re.S,
)
_OPTIONS = re.compile(r"\A(?:---\n.*?\n---\n|(?::[\w-]+:[^\n]*\n)+)", re.S)
_MATHS = r"\$\$.+?\$\$|(?<!\\)\$[^$]+\$"
_INLINE = re.compile(
    r"\{(?P<role>[\w:-]+)\}`(?P<content>[^`]+)`"
    r"|(?<!!)\[(?P<text>(?:[^\[\]`$]|`[^`]*`|\$[^$]*\$)*)\]\((?P<address>[^)\s]+)\)"
    r"|(?P<environment>\\begin\{(?P<kind>[a-z]+\*?)\}.+?\\end\{(?P=kind)\})"
    r"|(?P<labelled>\$\$[^$]+\$\$) *\([\w:-]+\) *$"
    rf"|``.+?``|`[^`]+`|{_MATHS}",
    re.M | re.S,
)
_LABELS_AND_COMMENTS = re.compile(r"^(?:\(\S+\)=|%.*)$\n?", re.M)
_DEFINITION = re.compile(r"^(\S.*)\n\n?: (.*(?:\n+  .*)*)", re.M)
_TITLED = re.compile(r"(?:(.*?)\s*<(.+)>|(.+))", re.S)

_ADMONITIONS = "admonition attention caution danger error hint important note seealso tip warning"
_WRAPPERS = ("container", "div", "epigraph", "margin", "sidebar", "table")
_WEB_ONLY = {
    "explorer": "a plot with a slider",
    "verdict-totals": "a count of the verdicts",
    "scoreboard": "the scoreboard",
    "theorems": "a table of the theorems and their verdicts",
    "errata": "the errata",
}


class ConversionError(Exception):
    """A page uses something that has no form in a plain notebook."""


def file_name(page: str) -> str:
    """Where a page goes among a student's files. A landing page sorts before its notebooks."""
    return re.sub(r"(^|/)index$", r"\g<1>0-overview", page.removeprefix("book/")) + ".ipynb"


def directive_in(text: str) -> tuple[str, str, str]:
    """The name, argument and body of the directive that `text` opens with, or empty strings."""
    found = _FENCE.match(text.lstrip("\n"))
    if not found or not found["name"]:
        return "", "", ""
    return found["name"], found["argument"], _OPTIONS.sub("", found["body"])


def split_at(text: str, prefixes: tuple[str, ...]) -> list[str]:
    """Cut `text` before and after each directive whose name has one of these prefixes."""
    cuts = [m.span() for m in _FENCE.finditer(text) if (m["name"] or "").startswith(prefixes)]
    edges = [0, *(edge for cut in cuts for edge in cut), len(text)]
    return [text[a:b] for a, b in pairwise(edges) if text[a:b].strip()]


@dataclass
class Writer:
    """Rewrites the text of one page, and keeps the keys of the works that it cites."""

    book: Book
    page: str
    cited: set[str] = field(default_factory=set)

    def write(self, text: str) -> str:
        parts, position = [], 0
        for block in _FENCE.finditer(text):
            parts += [self._prose(text[position : block.start()]), self._block(block)]
            position = block.end()
        parts.append(self._prose(text[position:]))
        return re.sub(r"\n{3,}", "\n\n", "".join(parts)).strip("\n")

    def _prose(self, text: str) -> str:
        text = _LABELS_AND_COMMENTS.sub("", _INLINE.sub(self._inline, text))
        return _DEFINITION.sub(r"- **\1**: \2", text)

    def _block(self, block: re.Match[str]) -> str:
        if not block["name"]:
            return block[0]
        whole = textwrap.dedent(block["body"])
        body = _OPTIONS.sub("", whole)
        folded = "dropdown" in whole.removesuffix(body)
        plain = self._directive(block["name"], block["argument"], body, folded)
        return textwrap.indent(f"\n{plain}\n", block["indent"])

    def _directive(self, name: str, argument: str, body: str, folded: bool) -> str:
        if name == "math":
            return f"$$\n{(argument + body).strip()}\n$$"
        if name in ("code", "code-block"):
            return f"```{argument}\n{body}```"
        if name in _WEB_ONLY:
            return f"*The book's web page has {_WEB_ONLY[name]} here.*"
        if name == "tableofcontents":
            folder = posixpath.dirname(self.page)
            pages = [p for p in self.book.pages if posixpath.dirname(p) == folder]
            return "\n".join(f"- {self._to_page(p, '')}" for p in pages if p != self.page)
        if name == "glossary":
            entries = re.findall(r"^(\S.*)\n((?:\s*\n| .*\n)*)", body, re.M)
            return self.write("\n\n".join(f"**{t}**: {textwrap.dedent(d)}" for t, d in entries))
        if name in ("glue", "glue:any", "glue:figure"):
            return f"{self._glue(argument, text=False)}\n\n{self.write(body)}"
        if name in _WRAPPERS:
            title = "" if name in ("container", "div") else argument
            return self.write(f"{title}\n\n{body}")
        if name not in [*_ADMONITIONS.split(), "dropdown", "toggle"]:
            raise ConversionError(f"{self.page}: booktools/plain has no rule for {{{name}}}.")
        if name in ("admonition", "dropdown", "toggle"):
            title = self.write(argument) or "More"
        else:
            title, body = name.replace("seealso", "see also").capitalize(), f"{argument}\n{body}"
        if folded or name in ("dropdown", "toggle"):
            return f"<details><summary>{title}</summary>\n\n{self.write(body)}\n\n</details>"
        # Jupyter would read the > that opens each further line as part of a formula.
        body = re.sub(_MATHS, lambda m: " ".join(m[0].split()), self.write(body), flags=re.S)
        return textwrap.indent(f"**{title}**\n\n{body}", "> ", lambda _: True)

    def _inline(self, found: re.Match[str]) -> str:
        if found["role"]:
            return self._role(found["role"], found["content"])
        if found["address"]:
            return self._link(self._prose(found["text"]), found["address"])
        if found["environment"]:
            return f"$$\n{found['environment']}\n$$"
        return found["labelled"] or found[0]

    def _role(self, role: str, content: str) -> str:
        if role.startswith("glue"):
            return self._glue(content, text=role == "glue:text")
        if role.startswith("cite"):
            return self._cite(role, [key.strip() for key in content.split(",")])
        if role == "math":
            return f"${content}$"
        if role in ("kbd", "sub", "sup"):
            return f"<{role}>{content}</{role}>"
        text, bracketed, bare = next(iter(_TITLED.findall(content)))
        target = bracketed or bare
        if role in ("doc", "ref", "numref"):
            return self._link(text, target if role == "doc" else f"#{target}")
        if role == "term":
            return str(text or target)
        if role.removeprefix("py:") in ("attr", "class", "data", "exc", "func", "meth", "mod"):
            return f"`{text or (target.rpartition('.')[2] if '~' in target else target)}`"
        raise ConversionError(f"{self.page}: booktools/plain has no rule for {{{role}}}.")

    def _glue(self, content: str, *, text: bool) -> str:
        path, _, key = content.rpartition("::")
        key, _, style = key.partition(":")
        page = self.book.page_at(path, self.page) if path else self.page
        value = self.book.glued(page, key) if page else None
        if value is None:
            raise ConversionError(f"{self.page}: nothing is glued as {content!r}; make refresh.")
        if not text and "image/png" in value:
            return f"![{key}](data:image/png;base64,{''.join(value['image/png'].split())})"
        if not text and "text/html" in value:
            return str(value["text/html"])
        shown = value["text/plain"].strip("'")
        if style and not style.endswith("s"):
            shown = format(int(shown) if style.endswith("d") else float(shown), style)
        return re.sub(r"[\\`*_\[\]<>$|~&]", lambda special: f"&#{ord(special[0])};", shown)

    def _cite(self, role: str, keys: list[str]) -> str:
        if unknown := set(keys) - set(self.book.bibliography):
            raise ConversionError(f"{self.page}: references.bib lacks {', '.join(unknown)}.")
        self.cited.update(keys)
        works = [self.book.author_and_year(key) for key in keys]
        if role.startswith("cite:t"):
            return ", ".join(f"{who} ({year})" for who, year in works)
        return "(" + "; ".join(f"{who}, {year}" for who, year in works) + ")"

    def _link(self, text: str, address: str) -> str:
        if re.match(r"[a-z]+:", address):
            return f"[{text}]({address})"
        path, _, fragment = address.partition("#")
        if path and (page := self.book.page_at(path, self.page)):
            return self._to_page(page, text, fragment)
        label = fragment or path
        if target := self.book.labels.get(label):
            return self._to_page(target.page, text or target.title, label)
        module = label.removeprefix("epimodels.").split(".")[0]
        if (page := f"book/reference/api/{module}") in self.book.pages:
            return self._to_page(page, text or f"`{label}`", label)
        return text or f"`{label}`"

    def _to_page(self, page: str, text: str, fragment: str = "") -> str:
        """A link to a student's copy, or to the published page, or else the words alone."""
        text = text or self.book.title(page)
        if page == self.page:
            return text
        if self.book.side_by_side and self.book.is_for_students(page):
            here = posixpath.dirname(f"/{file_name(self.page)}")
            return f"[{text}]({posixpath.relpath(f'/{file_name(page)}', here)})"
        if self.book.site:
            address = f"{self.book.site.rstrip('/')}/{page}.html#{fragment}"
            return f"[{text}]({address.rstrip('#')})"
        return text
