"""Jobs for the tests of reports and certificates, and the text of a page."""

from dataclasses import replace

import numpy as np
from jobs import cenam
from lxml import html

from masscal.job import Comparison, Job, Weight

AWKWARD = {
    "500g": "=SUM(A1)",
    "200g": "<b>x</b> & 'y'",
    "200g*": "$\\frac{$",
    "100g": '砝码 "]]>',
    "100g*": "@{{ 7*7 }}",
}


def awkward(names=AWKWARD):
    """The kilogram with names that mean something in HTML, XML, formulas and templates."""
    job = cenam()

    def load(side):
        return tuple(names.get(name, name) for name in side)

    certificate = replace(job.settings.certificate, number='"}</style><i>1')
    return replace(
        job,
        weights=tuple(replace(w, name=names.get(w.name, w.name)) for w in job.weights),
        comparisons=tuple(
            replace(c, plus=load(c.plus), minus=load(c.minus)) for c in job.comparisons
        ),
        settings=replace(job.settings, title="</title><u>Set</u>", certificate=certificate),
    )


def sixty_five():
    """Simulated: a kilogram and 64 weights of class E1, in 16 groups down to 10 mg."""
    random = np.random.default_rng(65)
    weights, loads = [Weight("1kg", 1e6, "reference", 0.05, 0.02)], []
    for prefix, decades in (("A", 5), ("B", 5), ("C", 5), ("D", 1)):
        top = ("1kg",)
        for unit in (10.0 ** (5 - decade) for decade in range(decades)):
            sizes = [(5 * unit, ""), (2 * unit, ""), (2 * unit, "*"), (unit, "")]
            group = [Weight(f"{prefix} {mg / 1e3:g}g{mark}", mg) for mg, mark in sizes]
            a, b, c, d = (weight.name for weight in group)
            weights += group
            loads += 2 * [((a, b, c, d), top), ((a,), (b, c, d)), ((b,), (c,))]
            # Each unit weight is tied to its twin of set A, and that one to the decade below.
            loads += [((d,), (f"A {unit / 1e3:g}g",))] * (prefix != "A")
            top = (d,)
        loads += [((b,), (d, f"B {unit / 1e3:g}g"))] * (prefix == "A")
    loads += [((f"A {2 * g:g}g",), (f"A {g:g}g", f"B {g:g}g")) for g in (100, 10, 1, 0.1)]
    weights = [replace(w, density_kg_m3=8000.0, u_density_kg_m3=0.5) for w in weights]
    true = {w.name: random.normal(0, 2e-3 + 8e-8 * w.nominal_mg) for w in weights} | {"1kg": 0.05}
    nominal = {w.name: w.nominal_mg for w in weights}
    comparisons = []
    for plus, minus in loads:
        u = round(4e-4 + 1e-8 * sum(map(nominal.get, plus)), 4)
        value = sum(map(true.get, plus)) - sum(map(true.get, minus)) + random.normal(0, u)
        air = {"air_density_kg_m3": 1.18, "u_air_density_kg_m3": 0.0003}
        comparisons.append(Comparison(plus, minus, round(value, 5), u, **air))
    settings = replace(cenam().settings, title="Simulated sets A to D", accuracy_class="E1")
    return Job(tuple(weights), tuple(comparisons), settings=settings)


def visible_text(page):
    return " ".join(" ".join(html.fromstring(page).body.itertext()).split())
