"""The base class of the results of all analyses."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cache, partial
from typing import TYPE_CHECKING, Any, ClassVar, Self, get_origin

from numpy import ndarray

from masscal.errors import InputError
from masscal.job.characters import LENIENT_RELEASE, check_data, cleaned_data
from masscal.results.check import Check
from masscal.results.codec import Codec, FieldNames
from masscal.view import View


@cache
def field_names(kind: Any) -> tuple[str, ...]:
    return tuple(declared.name for declared in fields(kind))


@cache
def _possible_arrays(kind: Any) -> tuple[str, ...]:
    plain = (bool, int, float, str, tuple)
    return tuple(
        one.name for one in fields(kind) if (get_origin(one.type) or one.type) not in plain
    )


class Record:
    """A dataclass whose arrays are read-only, also after it has been pickled."""

    __slots__ = ()

    def __post_init__(self: Any) -> None:
        for name in _possible_arrays(self.__class__):
            if (value := getattr(self, name)) is not None and isinstance(value, ndarray):
                # The flag `write` is much slower to pass by name.
                value.setflags(False)  # type: ignore[call-arg]

    def _values(self: Any) -> dict[str, Any]:
        return {name: getattr(self, name) for name in field_names(self.__class__)}

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(type(self), **self._values()), ()


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Result(Record):
    """What the result of every analysis offers.

    `checks` holds each test that was made and `warnings` everything that needs attention. A result
    never changes, prints as a table, and goes to JSON and back without losing a digit.
    """

    _FORMAT: ClassVar[str]
    # The keys of fields that have the result's `unit`, for a result in mg.
    _KEYS_IN_MG: ClassVar[Mapping[str, str]] = {}
    _absent: FieldNames = field(default=frozenset(), kw_only=True, compare=False, repr=False)

    if TYPE_CHECKING:
        # Each result has these two, as fields or as properties.
        @property
        def checks(self) -> tuple[Check, ...]: ...
        @property
        def warnings(self) -> tuple[str, ...]: ...

    @property
    def failed_checks(self) -> tuple[str, ...]:
        """The message of each check that failed. Findings are among the warnings, not here."""
        return tuple(check.message for check in self.checks if check.fails_result)

    @property
    def passed(self) -> bool:
        """Whether no check failed."""
        return not self.failed_checks

    def to_json(self) -> dict[str, Any]:
        """The whole result with every digit, for `json.dump`."""
        codec = Codec(self._KEYS_IN_MG if getattr(self, "unit", "") == "mg" else {}, self._absent)
        data = self._to_keys(codec.write_fields(self))
        for name in ("checks", "warnings", "passed"):
            if name not in data:
                data[name] = codec.write(getattr(self, name))
        return {"format": self._FORMAT, **data}

    @classmethod
    def from_json(cls, document: Mapping[str, Any]) -> Self:
        """The result that `to_json` described, in this release of masscal or in an earlier one."""
        found = document.get("format") if isinstance(document, Mapping) else None
        if found != cls._FORMAT:
            raise InputError(f"the format is {found!r}; this masscal reads {cls._FORMAT!r} here")
        software = document.get("software")
        if isinstance(software, Mapping) and software.get("masscal") == LENIENT_RELEASE:
            document = cleaned_data(document)
        # A job checks its own texts, which is faster for its long tables.
        check_data("result", {key: part for key, part in document.items() if key != "job"})
        codec = Codec(cls._KEYS_IN_MG if document.get("unit") == "mg" else {})
        try:
            data = cls._from_keys(dict(document))
        except KeyError as error:
            raise InputError(f"the result lacks the key {error}") from None
        except (TypeError, AttributeError) as error:
            raise InputError(f"the result cannot be read: {error}") from None
        result: Self = codec.read_fields(cls, data)
        object.__setattr__(result, "_absent", codec.absent)
        if document.get("passed", result.passed) != result.passed:
            raise InputError("the result's 'passed' does not follow from its checks")
        return result

    def _view(self) -> View:
        """What the terminal, a notebook, a page and a workbook show of this result."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._view().text()

    def _repr_html_(self) -> str:
        return self._view().notebook_html()

    def _to_keys(self, data: dict[str, Any]) -> dict[str, Any]:
        """Arrange the fields' data as the format has them, where the two differ."""
        return data

    @classmethod
    def _from_keys(cls, data: dict[str, Any]) -> dict[str, Any]:
        """Undo `_to_keys`, and bring the file of an earlier release up to date."""
        return data
