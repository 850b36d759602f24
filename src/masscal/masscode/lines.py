"""The filled lines of a Mass Code file, taken one after another."""

import re
from decimal import Decimal

from masscal.errors import InputError
from masscal.io.spelling import quoted
from masscal.job.characters import refuse_control_characters

# Fortran may write the exponent with a D.
_NUMBER = re.compile(r"[+-]?(?:[0-9]{1,20}\.?[0-9]{0,30}|\.[0-9]{1,30})(?:[eEdD][+-]?[0-9]{1,2})?")
_LARGEST = 10**15


def number(word: str) -> Decimal | None:
    word = word.replace("−", "-")
    if not _NUMBER.fullmatch(word):
        return None
    value = Decimal(word.lower().replace("d", "e"))
    return value if abs(value) < _LARGEST else None


def numbers(text: str) -> list[Decimal] | None:
    values = [number(word) for word in text.split()]
    return None if None in values else [value for value in values if value is not None]


class Lines:
    def __init__(self, path: str, text: str) -> None:
        self.path = path
        # Last line first, so that taking one is a pop.
        self._ahead = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip()][
            ::-1
        ]
        # The number of the line taken last.
        self.number = 0

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}, line {self.number}: {cause}")

    def peek(self, skip: int = 0) -> str:
        """A line ahead, or "" past the end."""
        return self._ahead[-1 - skip][1] if skip < len(self._ahead) else ""

    def text(self, what: str) -> str:
        if not self._ahead:
            raise self.error(f"the file ends here, before {what}.")
        self.number, line = self._ahead.pop()
        # Old files have a form feed between their pages.
        refuse_control_characters(f"{self.path}, line {self.number}", line.strip())
        return line

    def numbers(self, what: str, *counts: int) -> list[Decimal]:
        """A line of numbers, as many as one of `counts`."""
        values = self._numbers(what)
        if len(values) not in counts:
            expected = " or ".join(map(str, counts))
            raise self.error(f"expected {expected} numbers for {what}, but found {len(values)}.")
        return values

    def wrapped(self, what: str, count: int) -> list[Decimal]:
        """`count` numbers, which may run on over further lines but must end with one."""
        values = self._numbers(what)
        first_line, on_first_line = self.number, len(values)
        while len(values) < count and numbers(self.peek()):
            values += self._numbers(what)
        if len(values) != count:
            self.number = first_line
            raise self.error(f"expected {count} numbers for {what}, but found {on_first_line}.")
        return values

    def integers(self, what: str, count: int) -> tuple[int, ...]:
        values = self.wrapped(what, count)
        if any(value != int(value) for value in values):
            raise self.error(f"expected whole numbers for {what}.")
        return tuple(map(int, values))

    def _numbers(self, what: str) -> list[Decimal]:
        line = self.text(what)
        values = numbers(line)
        if values is None:
            word = next(word for word in line.split() if number(word) is None)
            raise self.error(f"expected {what}, but {quoted(word)} is not a number in range.")
        return values
