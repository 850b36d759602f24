"""Files to bytes, and bytes to text."""

import codecs
import hashlib
import re
import stat
from dataclasses import dataclass
from pathlib import Path

from masscal.errors import InputError
from masscal.io import limits
from masscal.io.spelling import quoted

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# In order of preference: Windows (western, central European, Cyrillic), DOS, Macintosh.
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp850", "mac-roman")
# These have the same byte in all three Windows pages.
_COMMON_SIGNS = frozenset("µ°•·±§–—‘’“”†‡…\u00a0")
_UNIT_SIGNS = re.compile("µ[gmlL]|m³|°[CFcf]")
_CONTROLS = tuple(map(chr, (*range(9), *range(14, 32))))


@dataclass(frozen=True, slots=True)
class File:
    path: Path
    data: bytes

    @property
    def source(self) -> tuple[str, str]:
        return str(self.path), hashlib.sha256(self.data).hexdigest()


def read_file(path: Path, limit: int | None = None) -> File:
    limit = limit or limits.FILE_BYTES
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path}: this is a folder, where a file is expected.")
        data = b""
        if status.st_size <= limit:
            with path.open("rb") as stream:
                # A pipe has no size to go by.
                data = stream.read() if stat.S_ISREG(status.st_mode) else stream.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    if max(status.st_size, len(data)) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {limit >> 20} MiB.")
    return File(path, data)


def unicode_text(file: File) -> str | None:
    """The file's text if it is in an encoding of Unicode, which the bytes themselves show."""
    data = file.data
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None:
        # Without a mark, UTF-16 shows in the zero byte of each ASCII character.
        start = data[:400]
        if start[1::2].count(0) > len(start) // 4:
            encoding = "utf-16-le"
        elif start[::2].count(0) > len(start) // 4:
            encoding = "utf-16-be"
    if encoding == "utf-8":
        # Without its mark, most text needs only one byte for each character.
        data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is None:
            return None
        raise InputError(
            f"{file.path}: this begins as {encoding.upper()} text but is damaged at byte "
            f"{error.start}."
        ) from None


def decode(file: File, warnings: list[str], *, encoding: str | None = None, known: str = "") -> str:
    """The file's text, with any line ends as "\\n".

    `encoding` is for a file that is not Unicode. Without it the code page is the one that spells
    most units, and most of the characters `known` from the job's other files; where that leaves
    doubt about a character, a warning says so.
    """
    if file.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{file.path}: this is a workbook or an archive, not text.")
    text = unicode_text(file)
    if text is None and encoding is not None:
        try:
            text = file.data.decode(encoding)
        except (LookupError, ValueError):
            raise InputError(f"{file.path}: cannot be read as {quoted(encoding)}.") from None
    if text is None:
        text = _from_code_page(file, warnings, known)
    # Ctrl-Z ends the files of DOS programs.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if found := [text.index(control) for control in _CONTROLS if control in text]:
        line = text.count("\n", 0, min(found)) + 1
        raise InputError(
            f"{file.path}, line {line}: the file holds the control character "
            f"U+{ord(text[min(found)]):04X}. Remove that character, or save the file again as text."
        )
    return text


def _refuse_damaged_utf8(file: File) -> None:
    """Text in a code page is hardly ever valid UTF-8 in most of its special characters."""
    text = file.data.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) - damaged > damaged:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(
            f"{file.path}, line {line}: a character here is not UTF-8, as the rest of the file "
            "is. Type it again and save the file as UTF-8."
        )


def _from_code_page(file: File, warnings: list[str], known: str) -> str:
    _refuse_damaged_utf8(file)
    confirmed = {character for character in known if not character.isascii()}
    texts = {}
    for page in _CODE_PAGES:
        try:
            texts[page] = file.data.decode(page)
        except UnicodeDecodeError:
            continue

    def evidence(page: str) -> int:
        return len(set(_UNIT_SIGNS.findall(texts[page]))) + len(confirmed & set(texts[page]))

    page = max(texts, key=evidence)
    text = texts[page]
    certain = confirmed | _COMMON_SIGNS | set("".join(_UNIT_SIGNS.findall(text)))
    if doubtful := sorted(c for c in set(text) - certain if not c.isascii()):
        warnings.append(
            f"{file.path} is not Unicode and was read in the code page {page}, which gives "
            f"{quoted(''.join(doubtful))}. If that is wrong, save it as UTF-8."
        )
    return text
