"""Splitting the text of a table into cells, whatever separates them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from string import punctuation

from fastfw._files.advice import keyword
from fastfw._files.text.fields import is_number
from fastfw._files.text.rows import Rows
from fastfw._files.text.splitting import Line, in_bulk, line_by_line

_SAMPLE = 200
_SPELLED = {"tab": "\t", r"\t": "\t", "space": " ", r"\s+": " "}
_QUOTED = re.compile(r'"[^"]*"')
# A header settles it when a column of lists holds another separator on most lines.
_HEADINGS = re.compile(r'\b(?:source|from)"?([,;|]) ?"?(?:target|to)\b', re.IGNORECASE)
# networkx ends each line with the edge's attributes: 1 2 {'weight': 3}
_ATTRIBUTES = re.compile(r"([,;|] ?|\s)\{(?=['}])")
_SPACES_AND_DECIMAL_COMMA = re.compile(r"[^\s,]++\s++[^\s,]++\s++-?\d+,\d[\deE+\s-]*+")
_NUMBERS_AND_REMARK = re.compile(r"([\d\s,;.eE+-]++)(?<=\s)[#%].*")


@dataclass(frozen=True)
class Table:
    rows: Rows  # without blank rows, or empty cells at the end
    comments: list[Line]
    separator: str  # " " stands for any run of whitespace
    attributes: dict[int, str]  # the dictionary that ends each line, if every line has one


def checked_separator(sep: object) -> str | None:
    """The character that the user means. A space stands for any run of whitespace."""
    if isinstance(sep, str):
        sep = _SPELLED.get(sep, sep)
        if len(sep) == 1 and (sep in " \t" or sep in punctuation) and sep != '"':
            return sep
    if sep is None:
        return None
    raise ValueError(
        f"{keyword('sep')} takes one punctuation mark, 'tab' or 'space', not {sep!r:.50}"
    )


def split_table(text: str, separator: str | None = None) -> Table:
    separator = checked_separator(separator)
    text, comments = _without_comments(text)
    # Excel names the separator on a line of its own.
    if hint := re.fullmatch(r'"?sep=([,;|\t])"? *', _first_line(text)):
        text = text.replace(hint[0], "", 1)
    text, attributes, before = _without_attributes(text)
    hint = hint or _HEADINGS.search(_first_line(text))
    last_lines = list(islice(_last_lines(text), _SAMPLE))[::-1]
    separator = separator or before or (hint[1] if hint else _separator(last_lines))
    if (rows := in_bulk(text, separator, quoted=True)) is None:
        rows = Rows.of(line_by_line(_lines(text), separator))
    return Table(rows[rows.widths > 0], comments, separator, attributes)


def _lines(text: str) -> list[Line]:
    return [(line, content) for line, content in enumerate(text.split("\n"), 1) if content.strip()]


def _first_line(text: str) -> str:
    """Of those that are not blank."""
    found = re.search(r"(?m)^[^\S\n]*+\S.*", text)
    return found[0] if found else ""


def _last_lines(text: str) -> Iterator[str]:
    """Those that are not blank, from the end upward."""
    end = len(text)
    while end > 0:
        start = text.rfind("\n", 0, end)
        if (content := text[start + 1 : end]).strip():
            yield content
        end = start


def _without_comments(text: str) -> tuple[str, list[Line]]:
    """The text with the same lines, but without comments and remarks; and the comments."""
    last = max(map(text.rfind, "#%/"))  # in most files it is near the top
    if last < 0:
        return text, []
    rest, newline, below = text[last:].partition("\n")
    lines, comments = (text[:last] + rest).split("\n"), []
    for n, content in enumerate(lines):
        if (start := content.lstrip()).startswith(("#", "%", "//")):
            comments.append((n + 1, start))
            lines[n] = ""
        elif remark := _NUMBERS_AND_REMARK.fullmatch(content):
            lines[n] = remark[1]
    return "\n".join(lines) + newline + below, comments


def _without_attributes(text: str) -> tuple[str, dict[int, str], str]:
    """The text without them if every line has some, those of each line, and what precedes them."""
    if not _first_line(text).rstrip().endswith("}"):
        return text, {}, ""
    lines, attributes, separator = text.split("\n"), {}, ""
    for n, content in enumerate(lines):
        if content.rstrip().endswith("}") and (mark := _ATTRIBUTES.search(content)):
            lines[n], attributes[n + 1] = content[: mark.start()], content[mark.end() :]
            separator = separator or mark[1][0]
        elif content.strip():
            return text, {}, ""
    text = "\n".join(lines)
    known = separator in "\t,;| " and separator in _first_line(text)
    return text, attributes, separator if known else ""


def _separator(sample: list[str]) -> str:
    """The separator that most lines have: a title may lack it, and a name may hold another."""
    sample = [_QUOTED.sub("_", content).strip(" ") for content in sample]
    for separator in "\t", ";", ",", "|":
        having = [content for content in sample if separator in content]
        if 2 * len(having) <= len(sample) - (separator in "".join(sample[-1:])):
            continue
        if separator == "\t" and _tabs_are_spacing(having):
            continue
        if separator == "," and all(map(_SPACES_AND_DECIMAL_COMMA.fullmatch, having)):
            continue
        return separator
    return " "


def _tabs_are_spacing(sample: list[str]) -> bool:
    """Whether tabs only pad the columns, or take turns with spaces between them."""
    if all(re.search(r"[,;]\t", content) for content in sample):
        return True
    words = [content.split() for content in sample]
    if len(set(map(len, words))) > 1:
        return False
    tabs = {content.count("\t") for content in sample}
    return len(tabs) > 1 or all(is_number(word) for row in words for word in row)
