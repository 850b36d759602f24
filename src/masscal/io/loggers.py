"""The headers that climate loggers write, such as "Temp (°C)" or "Luftfeuchte [%rF]"."""

import re
import unicodedata

from masscal.io.units import conversion

# A header names a quantity if one of its words is among these. The dew point is tried before the
# temperature, because it is often called a "dew point temperature".
_WORDS = {
    "dew point": r"dew\w*|dp|td|taupunkt\w*|rosee|rocio",
    "air density": r"density|\w*dichte|densite|densidad",
    "humidity": r"\w*hum\w*|r[hf]|hr|\w*feuchte?|\w*feuchtigkeit",
    "pressure": r"\w*press\w*|pres|presion|baro\w*|p|\w*druck",
    "co2": r"co2",
    "temperature": r"\w*temperatur\w*|temp\d*|t\d*",
}
_UNITS = {
    "temperature": "°C",
    "dew point": "°C",
    "pressure": "Pa",
    "humidity": "%",
    "co2": "ppm",
    "air density": "kg/m3",
}
# Columns that have a unit of the air but are not the air of the room.
_OTHER = re.compile(
    r"u|uncertainty|min\w*|max\w*|high|low|alarm\w*|limit\w*|set\w*|soll\w*|offset|std\w*|dev\w*"
    r"|diff\w*|delta|wet\w*|feuchtkugel\w*|batt\w*|cpu|board|out\w*|aussen\w*|sea\w*|qnh|qff|msl\w*"
    r"|reduced|vapou?r|\w*dampf\w*|partial|saturation|heat|index|chill|gauge|trend"
)
_DATE = re.compile(r"date|datum|fecha|day")
_TIME = re.compile(r"(?:date)?time(?:stamp)?|(?:uhr)?zeit(?:stempel|punkt)?|heure|hora|horodatage")
_NOT_THE_CLOCK = re.compile(r"elapsed|run|zone|duration|interval|start|stop|end|up")
_ZONE = re.compile(r"(?i)\b(?:utc|gmt)(?: ?[-+−]\d\d?(?::?\d\d)?)?")
_RELATIVE_HUMIDITY = re.compile(r"(?i)% ?(?:r\.?[hf]\.?|hr)")
_PIECES = re.compile(r"[\[\]()_,;:]")


def _unit_in(header: str, target: str) -> str | None:
    """The last part of a header that is a unit for `target`."""
    header = _RELATIVE_HUMIDITY.sub(" %", header)
    pieces = [piece.strip() for piece in _PIECES.split(header)]
    words = [word for piece in pieces for word in re.split(r"[ /]+|(?=[°%])", piece)]
    for unit in (*reversed(pieces), *reversed(words)):
        # A channel's number or letter is not a unit.
        is_label = unit in ("1", "-") or (unit in ("C", "F", "K") and not header.endswith(unit))
        if unit and (not is_label or unit in pieces[1:]) and conversion(unit, target):
            return None if unit in ("1", "-") else unit
    return None


def logger_column(header: str) -> tuple[str, str, bool] | None:
    """The column that a logger's header stands for, its unit, and whether the header names it.

    A header such as "Channel 1 [°C]" does not name its quantity, which follows from the unit.
    """
    header = unicodedata.normalize("NFKC", header.replace("º", "°"))
    bare = unicodedata.normalize("NFKD", header.casefold()).encode("ascii", "ignore").decode()
    words = re.findall(r"[a-z0-9]+", bare)

    def has(pattern: str | re.Pattern[str]) -> bool:
        return any(re.fullmatch(pattern, word) for word in words)

    if has(_TIME) or has(_DATE):
        if has(_NOT_THE_CLOCK):
            return None
        zone = _ZONE.search(header)
        if has(_TIME):
            return "time", zone[0] if zone else _unit_in(header, "s") or "", True
        return "date", zone[0] if zone else "", True
    if has(_OTHER):
        return None
    for quantity, pattern in _WORDS.items():
        if has(pattern):
            unit = _unit_in(header, _UNITS[quantity])
            # Weather stations call the pressure at sea level "relative".
            if quantity == "pressure" and has(r"rel\w*"):
                return None
            if unit or (quantity == "humidity" and not has(r"abs\w*|g|ratio|specific")):
                return quantity, unit or "", True
    if _RELATIVE_HUMIDITY.search(header):
        return "humidity", "%", True
    for quantity in ("temperature", "pressure"):
        if (unit := _unit_in(header, _UNITS[quantity])) and len(unit) > 1:
            return quantity, unit, False
    return None
