"""Which rows of a table are points, and which columns are their coordinates and names."""

import re
from collections import Counter

from fastfw._files.advice import option
from fastfw._files.text.fields import counted, fault, is_count, shown
from fastfw._files.text.rows import Row
from fastfw._files.text.splitting import split_unquoted
from fastfw._files.text.table import Table

OPTION, WEIGHT_OPTION = "--columns", "--sample-weight"
_NUMERIC = re.compile(r"[-+\u2212]?[.,]?\d[\d., ]*(?:[eE][-+]?\d+)?|[-+]?inf(?:inity)?", re.I)
_DECORATED = re.compile(r"[-+\u2212('$€£ ]*[.,]?\d[\d.,' ]*[%$€£)-]?")  # still meant as a number
_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "?", "-"}
_THINGS = (
    "account|case|client|cust|customer|emp|employee|invoice|item|member|order|participant|patient|"
    "person|point|product|record|respondent|row|sample|serial|site|station|store|student|subject|user"
)
_NAMING = re.compile(
    r"|unnamed: 0|#|no\.?|nr\.?|row(?:names?)?|(?:.*[ _.-])?(?:id|identifier|index|name|label)"
    r"|id[ _.-].*|(?-i:.*[a-z0-9]I[Dd]|I[Dd][A-Z][a-z].*)"  # CustomerID, but not Acid or Idle
    rf"|(?:{_THINGS})[ _.-]?(?:id|no\.?|nr\.?|num|number|key|code|#)",
    re.I,
)
_WHOLE = re.compile(r"\d+(?:\.0)?")  # pandas writes 7.0 in a column that has gaps
_TOTAL = re.compile(r"(?:grand )?(?:totals?|totale|totaal|sum|summe|gesamt):?", re.I)
_ERROR = re.compile(r"#(?:[A-Z/0]+[!?]|N/A)")  # a spreadsheet's
_LEAST_COUNTER = 8  # fewer consecutive numbers may well be coordinates


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def heads_names(title: str) -> bool:
    """Whether whole numbers under this title are names, not coordinates."""
    return _NAMING.fullmatch(title.strip()) is not None


def choosing_columns() -> str:
    return option("load the table and pass its coordinates", f"choose columns with {OPTION}")


def _is_numeric(cell: str) -> bool:
    return _NUMERIC.fullmatch(cell) is not None


class Layout:
    """Raises ValueError where the table could be read in two ways.

    Attributes:
        rows: The points, padded to one width.
        features: The columns of their coordinates.
        weight: The column of their weights, if one was named.
    """

    def __init__(
        self, table: Table, columns: str | None, header: bool | None, weight: str | None = None
    ) -> None:
        if not (rows := list(table.rows)):
            raise ValueError("the file holds no points")
        self.notes: list[str] = []
        lower_half = [cells for _, cells in rows[len(rows) // 2 :]]
        self._width = max(Counter(map(len, lower_half)).items(), key=lambda pair: pair[::-1])[0]
        numeric = [c for c in range(self._width) if _holds_numbers(lower_half, c)]
        first = self._first_point(rows, numeric, header)
        self._header = self._titles(rows[first - 1][1]) if first else []
        self._width = max(self._width, len(self._header))
        self.rows = [self._padded(row) for row in rows[first:]]
        if not self.rows:
            raise ValueError("the file holds no points")
        numeric = [c for c in range(self._width) if _holds_numbers([r for _, r in self.rows], c)]
        self.weight = None if weight is None else self._weight_column(weight)
        numeric = [c for c in numeric if c != self.weight]
        self.features = self._found(numeric) if columns is None else self._chosen(columns, OPTION)
        used = [*self.features, self.weight]
        others = [c for c in range(self._width) if c not in used and any(self._cells(c))]
        naming = [c for c in others if self._names_rows(c)] or others
        # pandas numbers the rows in an untitled column, before the table's own ids.
        counter = len(naming) > 1 and self._cells(0) == [str(n) for n in range(len(self.rows))]
        untitled = counter and self._header[:1] in ([""], ["Unnamed: 0"])
        self._naming = naming[untitled] if naming else None
        self._check_comments(table)
        if (names := self.names()) and len(names) > 2 and _TOTAL.fullmatch(names[-1]):
            self.notes.append(f"line {self.rows.pop()[0]} skipped as a total")
        if skipped := first - bool(self._header):
            self.notes.append(f"{counted(skipped, 'line')} above the table skipped")
        self.notes.append(f"coordinates from {self._listed(self.features)}")
        if self.weight is not None:
            self.notes.append(f"weights from {self._listed([self.weight])}")
        if self._naming is not None:
            self.notes.append(f"names from {self._listed([self._naming])}")
        if ignored := [c for c in others if c != self._naming]:
            self.notes.append(f"{self._listed(ignored)} ignored")

    def names(self) -> list[str] | None:
        return None if self._naming is None else self._cells(self._naming)

    def title(self, column: int) -> str:
        named = column < len(self._header) and self._header[column]
        return shown(self._header[column]) if named else str(column + 1)

    def _cells(self, column: int) -> list[str]:
        return [cells[column] for _, cells in self.rows]

    def _first_point(self, rows: list[Row], numeric: list[int], header: bool | None) -> int:
        """Titles and headers have no number where the points do, unless they number the columns."""
        if header is False:
            return 0
        for n, (line, cells) in enumerate(rows):
            if any(_is_numeric(cells[c]) for c in numeric if c < len(cells)):
                if n > 0 and len(rows[n - 1][1]) >= max(2, self._width - 1):
                    return n
                return n + (header or self._numbers_columns(line, cells, rows[n + 1 :], numeric))
        raise ValueError("no column holds numbers")

    def _numbers_columns(
        self, line: int, cells: list[str], below: list[Row], numeric: list[int]
    ) -> bool:
        if 0 not in numeric and _NAMING.fullmatch(cells[0]) and below and below[0][1][0]:
            return True
        numbers = [cells[c] for c in numeric if c < len(cells) and cells[c]]
        if len(numbers) < 2 or numbers != [str(n) for n in range(len(numbers))]:
            return False
        if not cells[0] or any(
            not is_count(c) for _, row in below[:50] for c in row[-len(numbers) :]
        ):
            if not cells[0] or len(numbers) > 2 or not any(map(is_count, below[0][1])):
                advice = option("", "; --no-header makes it a point")
                self.notes.append(f"line {line} taken as a header{advice}")
                return True
        elif len(numbers) > 2:
            advice = option(choosing_columns(), "say --header or --no-header")
            raise fault(line, f"this may number the columns or be a point; {advice}")
        return False

    def _titles(self, cells: list[str]) -> list[str]:
        if len(cells) == self._width - 1 > 1:
            return ["", *cells]  # R leaves the column of row names without a title
        return cells if len(cells) == self._width or len(cells) > self._width > 1 else []

    def _padded(self, row: Row) -> Row:
        line, cells = row
        if len(cells) > self._width:
            raise fault(line, f"expected {counted(self._width, 'cell')}, found {shown(*cells)}")
        return line, cells + [""] * (self._width - len(cells))

    def _names_rows(self, column: int) -> bool:
        if not self._header or not _NAMING.fullmatch(self._header[column]):
            return False
        whole = all(_WHOLE.fullmatch(cell) or not _is_numeric(cell) for cell in self._cells(column))
        return whole and (column == 0 or self._header[column] != "")

    def _found(self, numeric: list[int]) -> list[int]:
        features = [c for c in numeric if not self._names_rows(c)]
        if not features:
            raise ValueError(f"no column holds coordinates; {choosing_columns()}")
        start, count = self.rows[0][1][0], len(self.rows)
        may_count = features[0] == 0 < features[-1] and start in ("0", "1")
        counter = [str(int(start) + n) for n in range(count)] if may_count else None
        if count >= _LEAST_COUNTER and self._cells(0) == counter:
            last = features[-1] + 1
            flags = f"choose with {OPTION} 2-{last} or {OPTION} 1-{last}"
            raise ValueError(
                f"column {self.title(0)} counts the rows, and may be names or coordinates; "
                + option(f"head it 'id', or {choosing_columns()}", flags)
            )
        return features

    def _weight_column(self, name: str) -> int:
        if len(chosen := self._chosen(name, WEIGHT_OPTION)) > 1:
            raise ValueError(f"{WEIGHT_OPTION} takes one column, not {shown(name)}")
        return chosen[0]

    def _chosen(self, columns: str, flag: str) -> list[int]:
        chosen: list[int] = []
        for part in map(str.strip, columns.split(",")):
            if part and part in self._header:
                chosen.append(self._header.index(part))
                continue
            ends = part.split("-")
            valid = len(ends) <= 2 and all(map(is_count, ends))
            if not (valid and 1 <= int(ends[0]) <= int(ends[-1]) <= self._width):
                raise ValueError(
                    f"{flag}: {shown(part)} is neither a title nor a number or range "
                    f"within 1-{self._width}"
                )
            chosen += range(int(ends[0]) - 1, int(ends[-1]))
        return list(dict.fromkeys(chosen))

    def _check_comments(self, table: Table) -> None:
        for line, text in table.comments:
            cells = split_unquoted(text, table.separator)
            if len(cells) != self._width:
                continue
            if 0 in self.features and _ERROR.fullmatch(cells[0]):
                raise fault(line, f"in column {self.title(0)}, {shown(cells[0])} is not a number")
            if self._naming == 0 and all(_is_numeric(cells[c]) for c in self.features):
                raise fault(line, "this may be a comment or a point; remove it, or quote its name")

    def _listed(self, columns: list[int]) -> str:
        titles = [self.title(column) for column in columns]
        if len(titles) > 8:
            titles[4:-1] = ["..."]
        return f"column{'s' * (len(columns) > 1)} {', '.join(titles)}"


def _holds_numbers(rows: list[list[str]], column: int) -> bool:
    """Whether the column is meant to. A few cells that are not numbers are errors, not names."""
    cells = [row[column] for row in rows if column < len(row) and not is_missing(row[column])]
    numbers = sum(_is_numeric(cell) or bool(_DECORATED.fullmatch(cell)) for cell in cells)
    return 2 * numbers >= len(cells) > 0
