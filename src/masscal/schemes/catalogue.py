"""Published schemes, for comparison with the best one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from string import ascii_lowercase
from types import MappingProxyType

from masscal.errors import InputError
from masscal.schemes.arguments import Rows
from masscal.schemes.problem import Loss, Problem, decimal


def fitted(rows: Rows, nominal: Sequence[float], problem: Problem) -> Rows | None:
    """The rows for the problem's weights, if those are `nominal` in another order or scale.

    Weights of equal mass are matched in the order in which they are listed.
    """

    def ranked(masses: Sequence[float]) -> list[tuple[Fraction, int]]:
        exact = [Fraction(decimal(mass)) for mass in masses]
        return sorted((mass / max(exact), position) for position, mass in enumerate(exact))

    if not all(0 < mass < float("inf") for mass in (*nominal, *problem.nominal_g)):
        return None
    theirs, ours = ranked(nominal), ranked(problem.nominal_g)
    if [mass for mass, _ in theirs] != [mass for mass, _ in ours]:
        return None
    source = {to: origin for (_, to), (_, origin) in zip(ours, theirs, strict=True)}
    return tuple(tuple(row[source[to]] for to in range(len(ours))) for row in rows)


@dataclass(frozen=True, slots=True)
class StandardScheme:
    """A published scheme. Its source takes the sum of the weights at `references` as known."""

    source: str
    nominal: tuple[int, ...]
    references: tuple[int, ...]
    rows: Rows

    def problem(self, *, loss: Loss = "absolute") -> Problem:
        """The problem that the scheme was published for."""
        return Problem(
            self.nominal,
            weighings=len(self.rows),
            loss=loss,
            references=self.references,
            restraint=len(self.references) > 1,
        )

    def rows_for(self, problem: Problem) -> Rows:
        """The scheme's rows for a problem with the same set in another decade or order."""
        rows = fitted(self.rows, self.nominal, problem)
        if rows is None:
            ratios = " : ".join(map(str, self.nominal))
            raise InputError(f"the scheme of {self.source} is for weights in the ratios {ratios}")
        return rows


def _scheme(source: str, nominal: Sequence[int], known: str, equations: str) -> StandardScheme:
    """The weights are a, b, c and so on; "a=bc" has a on the plus side, b and c on the other."""
    letters = ascii_lowercase[: len(nominal)]
    sides = [equation.split("=") for equation in equations.split()]
    rows = tuple(tuple((w in plus) - (w in minus) for w in letters) for plus, minus in sides)
    return StandardScheme(source, tuple(nominal), tuple(map(letters.index, known)), rows)


# For 10, 5, 2, 2, 1, 1.
_PAPERS = {
    "chander-example": ("Chander (2006), table 10", "bcde=a bcdf=a cde=b ef=c df=ce f=e"),
    "vsl-all": (
        "Chander (2006), matrix W",
        "bcde=a bcdf=a cde=b cdf=b df=ce de=cf d=c ef=c ef=d f=e",
    ),
    "vsl-repeated": (
        "Chander (2006), run 02",
        "bcde=a bcde=a bcdf=a bcdf=a cde=b cdf=b d=c ef=c ef=d f=e",
    ),
    "muylwijk": ("Chander (2006), run WS4", "bcde=a bcdf=a cde=b cdf=b df=ce de=cf ef=c ef=d"),
    "cenam-orthogonal": (
        "Ramirez et al., eq. 20",
        "bcde=a bcdf=a cde=b cdf=b df=ce df=ce de=cf de=cf ef=c ef=c ef=d ef=d",
    ),
    "palencar": (
        "Palenčár et al. (2002), eq. 1",
        "bcde=a bcdf=a b=cde b=cdf ce=df cf=de c=d c=d c=ef c=ef d=ef d=ef e=f e=f",
    ),
}

# By the last number of their section. 13 is left out: 7 of its 12 printed rows do not balance.
_HANDBOOK = {
    1: ("111", "a", "a=b a=c b=c"),
    2: ("1111", "ab", "a=b a=c a=d b=c b=d c=d"),
    3: ("11111", "ab", "a=b a=c a=d a=e b=c b=d b=e c=d c=e d=e"),
    4: ("111111", "ab", "a=b a=c a=d a=e a=f b=c b=d b=e b=f c=d c=e c=f d=e d=f e=f"),
    5: ("2111", "a", "a=bd a=cd a=bc b=d b=c c=d"),
    6: ("22111", "abc", "ad=bc ae=bd ac=be a=b a=cd a=ce a=de b=cd b=ce b=de"),
    7: ("22211", "ab", "a=b a=c b=c a=de b=de c=de d=e"),
    8: ("522111", "abcd", "af=bcde ae=bcdf ad=bcef a=bdef a=cdef bd=ce bf=cd be=cf"),
    9: ("5221111", "abcd", "a=bcd a=bce a=bcf a=bcg bd=efg cd=efg bc=defg e=f e=g f=g"),
    10: ("532111", "abc", "ad=bce ae=bcf af=bcd a=bc a=cdef bd=cef be=cdf bf=cde c=de c=df c=ef"),
    11: ("5321111", "abc", "a=bc a=bde a=bfg a=cdef a=cdeg a=cdfg a=cefg b=cd b=ce b=cf b=cg"),
    12: ("5322111", "abc", "a=bc a=bd a=cde a=cdf a=cdg b=de b=df b=dg b=efg e=f f=g g=e"),
    14: ("55221111", "ab", "a=cde b=cdf a=cdg b=cdh cd=efgh c=eg c=fh d=eh d=fg e=g f=h"),
    15: ("5532111", "ab", "a=cd b=cd a=defg b=defg a=cef a=ceg a=cfg b=cef b=ceg b=cfg"),
    16: ("11111111", "ab", "a=c a=d a=e a=f a=g a=h b=c b=d b=e b=f b=g b=h"),
    17: ("32111", "ab", "a=bc a=bd a=be a=cde b=cd b=ce b=de c=d c=e d=e"),
    18: ("12211", "a", "a=d a=e ae=b ad=c ad=b ae=c b=c"),
    19: ("111", "c", "a=b a=c b=c c=b c=a b=a"),
}

CATALOGUE: Mapping[str, StandardScheme] = MappingProxyType(
    {
        name: _scheme(source, (10, 5, 2, 2, 1, 1), "a", rows)
        for name, (source, rows) in _PAPERS.items()
    }
    | {
        f"nist-{number}": _scheme(
            f"NIST e-Handbook 2.3.4.1.{number}", [*map(int, masses)], known, rows
        )
        for number, (masses, known, rows) in _HANDBOOK.items()
    }
)
