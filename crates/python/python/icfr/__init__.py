"""Learns and certifies extensive-form correlated equilibria (EFCE) in n-player games.

>>> import icfr
>>> result = icfr.solve("K3.3", algorithm="icfr-mixed", target_gap=1e-4)
>>> result.finals[0].efce <= 1e-4
True
"""

from . import _native
from ._certify import Certificate, Evaluator, Gaps, verify, verify_policies
from ._equilibrium import Equilibrium
from ._game import Game, Infoset
from ._learn import reproduce, run, solve
from ._learner import Learner
from ._mediator import Mediator
from ._optimum import Optimum, PayoffRegion, Region, optimum, payoff_region
from ._picture import Picture
from ._result import Final, Result, load, merge
from ._tables import Tables
from ._tree import Chance, Decision, Leaf, Rules

__version__: str = _native.VERSION
__all__ = [
    "Certificate",
    "Chance",
    "Decision",
    "Equilibrium",
    "Evaluator",
    "Final",
    "Game",
    "Gaps",
    "Infoset",
    "Leaf",
    "Learner",
    "Mediator",
    "Optimum",
    "PayoffRegion",
    "Picture",
    "Region",
    "Result",
    "Rules",
    "Tables",
    "load",
    "merge",
    "optimum",
    "payoff_region",
    "reproduce",
    "run",
    "solve",
    "verify",
    "verify_policies",
]

# Pickles and reprs then name the public module, so the private ones are free to move.
for _name in __all__:
    globals()[_name].__module__ = __name__
