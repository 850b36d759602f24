"""The least work that brings every weight of a set within its target uncertainty.

>>> import masscal
>>> found = masscal.plan(masscal.load("examples/plan"))
>>> all(w.expanded_u_mg <= w.target_mg for w in found.weights if w.target_mg)
True
"""

from masscal.planning.result import Plan, PlannedWeight, Step
from masscal.planning.search import plan

__all__ = ["Plan", "PlannedWeight", "Step", "plan"]
