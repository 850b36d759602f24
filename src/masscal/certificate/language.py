"""The words of a certificate, from catalogues, and its numbers and dates in that language."""

import datetime as dt
import re
from collections.abc import Iterable
from importlib import resources
from pathlib import Path

from masscal.errors import InputError
from masscal.io import limits
from masscal.io.settings import Entry, entries_from_toml
from masscal.io.sheets import writable
from masscal.io.spelling import quoted, suggestion
from masscal.io.text import File, decode, read_file

NEEDS_EXTRA = (
    "a certificate needs the packages Babel and Typst. Install them with: "
    "pip install 'masscal[certificate]'"
)
CATALOGUES = resources.files(__package__) / "catalogues"
_PLACEHOLDER = re.compile(r"\{(\w+)\}")
# The narrow blank that the SI puts between groups of three digits. A line does not break at it.
_GROUP = "\u202f"
# Hebrew, Arabic and the scripts between them.
_REVERSED = re.compile("[\u0590-\u08ff]")

# The texts by their keys, for each language.
Catalogue = dict[str, dict[str, str]]


def _code(language: str) -> str:
    """ "de-ch" becomes "de_CH"."""
    first, *rest = re.split("[-_]", language.strip())
    return "_".join([first.lower(), *(p.title() if len(p) == 4 else p.upper() for p in rest)])


def _built_in() -> Catalogue:
    found: Catalogue = {}
    for file in CATALOGUES.iterdir():
        for entry in entries_from_toml(file.name, file.read_text(encoding="utf-8")):
            language, _, key = entry.key.partition(".")
            found.setdefault(language, {})[key] = str(entry.value)
    return found


def _checked(entry: Entry, english: dict[str, str]) -> tuple[str, str, str]:
    """The language, the key and the text of one line of a user's catalogue."""
    language, _, key = entry.key.rpartition(".")
    if not re.fullmatch("[A-Za-z]{2,3}([-_][A-Za-z0-9]{2,4}){0,2}", language):
        raise InputError(
            f"{entry.place}: {quoted(key)} must stand below the code of its language, such as [de]."
        )
    if key not in english:
        raise InputError(f"{entry.place}: unknown key {quoted(key)}. {suggestion(key, english)}")
    if not isinstance(entry.value, str) or not entry.value.strip():
        raise InputError(f"{entry.place}: '{key}' needs a text in quotation marks.")
    needed = set(_PLACEHOLDER.findall(english[key]))
    if set(_PLACEHOLDER.findall(entry.value)) != needed:
        names = " and ".join(f"{{{name}}}" for name in sorted(needed)) or "no name in braces"
        raise InputError(
            f"{entry.place}: the text of '{key}' must hold {names}, as the English text does: "
            f"{english[key]!r}."
        )
    return _code(language), key, writable(entry.place, entry.value.strip())


def _own(file: File, english: dict[str, str], remarks: list[str]) -> Catalogue:
    found: Catalogue = {}
    for entry in entries_from_toml(str(file.path), decode(file, remarks)):
        language, key, text = _checked(entry, english)
        found.setdefault(language, {})[key] = text
    return found


class Language:
    """Call it with a key of the catalogue to get that text. `remarks` tells what is doubtful."""

    def __init__(self, language: str, catalogue: Path | None = None) -> None:
        try:
            import babel
        except ImportError:
            raise InputError(NEEDS_EXTRA) from None

        self.remarks: list[str] = []
        code, built_in = _code(language), _built_in()
        file = read_file(catalogue, limits.SETTINGS_BYTES) if catalogue else None
        own = _own(file, built_in["en"], self.remarks) if file else {}
        self.code = code.partition("_")[0]
        texts = built_in.get(self.code, {}) | own.get(self.code, {}) | own.get(code, {})
        if not texts:
            raise InputError(
                f"there is no catalogue for the language {quoted(language)}. Choose one of "
                f"{', '.join(sorted(built_in | own))}, or name a catalogue of your own in the "
                "setting certificate.catalogue."
            )
        if own and not own.keys() & {code, self.code}:
            self.remarks.append(f"{catalogue} has no section [{self.code}], so it was not used.")
        try:
            # Plain English is written as in Britain, with the day before the month.
            self._locale = babel.Locale.parse("en_GB" if code == "en" else code)
        except (ValueError, babel.UnknownLocaleError):
            raise InputError(
                f"the decimal sign and the dates of the language {quoted(language)} are not "
                "known. Write a code of ISO 639, with a country if you need one: de, es_MX."
            ) from None
        self.region = self._locale.territory or ""
        self.decimal_sign: str = self._locale.number_symbols["latn"]["decimal"]
        self._texts = built_in["en"] | texts
        self._translated = texts.keys()
        # The keys that were asked for and that only the English catalogue has.
        self.untranslated: set[str] = set()

    def __call__(self, key: str, **values: str) -> str:
        parts = self.parts(key)
        return "".join(values[part] if at % 2 else part for at, part in enumerate(parts))

    def parts(self, key: str) -> list[str]:
        """A text in pieces, of which every second is the name of a placeholder."""
        if key not in self._translated:
            self.untranslated.add(key)
        return _PLACEHOLDER.split(self._texts[key])

    def number(self, digits: str, *, signed: bool = False) -> str:
        """A number in fixed notation, as the SI writes it. No digit is changed.

        >>> Language("de").number("-12345.67891")
        '−12\u202f345,678\u202f91'
        """
        whole, _, fraction = digits.lstrip("-").partition(".")
        sign = "−" if digits.startswith("-") else "+" if signed and float(digits) else ""
        if len(whole) > 4:
            whole = re.sub(r"(?<=\d)(?=(\d{3})+$)", _GROUP, whole)
        if len(fraction) > 4:
            fraction = re.sub(r"(\d{3})(?=\d)", rf"\1{_GROUP}", fraction)
        return sign + whole + (self.decimal_sign + fraction if fraction else "")

    def quantity(self, digits: str, unit: str) -> str:
        return f"{self.number(digits)}\u00a0{unit}"

    def date(self, day: dt.date | None) -> str:
        from babel.dates import format_date

        return format_date(day, "long", self._locale) if day else ""

    def country(self, code: str) -> str:
        # ISO 3166-1 leaves ZZ to its users, and Babel calls it "Unknown Region".
        return code if code == "ZZ" else str(self._locale.territories.get(code, code))

    def names(self, names: Iterable[str]) -> str:
        """A list of the user's names, which keeps its order also if they run from right to left."""
        # A line does not break inside a short name, such as "200 mg".
        whole = (name.replace(" ", "\u00a0") if len(name) < 12 else name for name in names)
        return "; ".join(f"{name}\u200e" if _REVERSED.search(name) else name for name in whole)

    def listed(self, words: Iterable[str]) -> str:
        from babel.lists import format_list

        return format_list(list(words), locale=self._locale)
