"""Learns and certifies extensive-form correlated equilibria (EFCE) in n-player games.

>>> import icfr
>>> result = icfr.solve("K3.3", algorithm="icfr-mixed", target_gap=1e-4)
>>> result.finals[0].efce <= 1e-4
True
"""

from . import _native
from ._certify import Certificate, Gaps, Optimum, optimum, verify, verify_policies
from ._game import Game, Infoset
from ._learn import reproduce, run, solve
from ._result import Final, Result, load, merge

__version__: str = _native.VERSION
__all__ = [
    "Certificate",
    "Final",
    "Game",
    "Gaps",
    "Infoset",
    "Optimum",
    "Result",
    "load",
    "merge",
    "optimum",
    "reproduce",
    "run",
    "solve",
    "verify",
    "verify_policies",
]

# Pickles and reprs then name the public module, so the private ones are free to move.
for _name in __all__:
    globals()[_name].__module__ = __name__
