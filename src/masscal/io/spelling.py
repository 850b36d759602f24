"""Which spellings count as the same, and what a wrong one was probably meant to be."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))
# The Greek letter and the micro sign look alike, and keyboards differ in which they give.
_NAME_CHARACTERS = {**_INVISIBLE, ord("\u03bc"): "\u00b5"}
# Joiners have a meaning within Persian words and emoji, but none beside a Latin letter.
_STRAY_JOINER = re.compile("(?<![^ -~])[\u200c\u200d]+|[\u200c\u200d]+(?![^ -~])")


def clean_name(text: str) -> str:
    """A name without the differences that a reader cannot see."""
    if not text.isascii():
        text = _STRAY_JOINER.sub("", unicodedata.normalize("NFC", text).translate(_NAME_CHARACTERS))
    return " ".join(text.split())


def keyword(text: str) -> str:
    """A header, key or choice reduced to its letters and digits: "U_Volume" is "uvolume"."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def closest(word: str, choices: Iterable[str], *, cutoff: float = 0.6) -> str | None:
    by_keyword = {keyword(choice): choice for choice in choices}
    matches = difflib.get_close_matches(keyword(word[:100]), by_keyword, n=1, cutoff=cutoff)
    return by_keyword[matches[0]] if matches else None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown `word`: the nearest choice, or else all of them."""
    choices = list(choices)
    match = closest(word, choices)
    return f"Did you mean '{match}'?" if match else f"The choices are: {', '.join(choices)}."


def listed(noun: str, numbers: Sequence[int]) -> str:
    """For a message: "row 3", or "rows 3, 5" and so on up to ten of them."""
    more = f" and {len(numbers) - 10} more" if len(numbers) > 10 else ""
    return f"{noun}{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:10]))}{more}"


def quoted(value: object) -> str:
    """A user's value for a message, cut short and with control characters made visible."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")
