"""Every long command and Python call, against each limit that has to hold.

A cell of the table runs in a process of its own. `test_limits.py` asserts how it ends, and a
benchmark can read its seconds and its memory. This module needs only the standard library.
"""

import shlex
import sys

from limit_runs import SECONDS, Case, Cell
from support import ENDLESS, HARBOUR, PROGRAM

LIMITS = ("stop", "deadline", "memory", "fork")
MEMORY = 30_000_000

# The usual inputs for each limit: minutes of work, more memory than is allowed, and little of each.
_LONG = {"game": "K3.60", "play": "long.jsonl", "rounds": ENDLESS, "config": "long.toml"}
_INPUTS = {
    "stop": _LONG,
    "deadline": _LONG,
    "memory": {"game": "types.efg", "play": "types.jsonl", "rounds": 10, "config": "types.toml"},
    "fork": {"game": "L3.3", "play": "short.jsonl", "rounds": 6},
}
_REFUSED = "memory limit|max.memory"
_TOO_LATE = "time ran out while .*; raise --time-limit"
_NO_KEYWORD = "it takes no time_limit; a signal handler that raises is a stop"


Inputs = dict[str, dict[str, object]]


def command(
    name: str,
    line: str,
    *,
    in_time: str | None = None,
    stopped: str = "",
    inputs: Inputs | None = None,
    no_deadline: str | None = None,
) -> Case:
    """`in_time` is what it prints if it answers a deadline with a partial result."""

    def cell(limit: str, flags: str, ends: dict[int, str]) -> Cell:
        values = {"flags": "", "seconds": SECONDS, "delay": 0.3} | _INPUTS[limit]
        values |= (inputs or {}).get(limit, {})
        words = shlex.split(f"{line} {flags} {{flags}}".format(**values))
        return Cell([PROGRAM, *words], ends, values["delay"])

    late = {0: in_time} if in_time else {2: _TOO_LATE}
    cells: dict[str, Cell | str] = {
        "stop": cell("stop", "", {130: stopped}),
        "deadline": no_deadline or cell("deadline", "--time-limit {seconds}", late),
        "memory": cell("memory", f"--max-memory {MEMORY}B", {0: "", 2: f"{_REFUSED}|{_TOO_LATE}"}),
        "fork": "a command is a process of its own",
    }
    return Case(f"icfr {name}", cells, [PROGRAM, "games"])


_PRELUDE = """
import os, pickle, signal, sys, time, traceback
import icfr, numpy
from limit_games import *
signal.signal(signal.SIGINT, signal.default_int_handler)
"""
_DRIVERS = {
    # Work that is only left behind would keep its thread.
    "stop": """
threads = lambda: len(os.listdir("/proc/self/task"))
before = threads()
try:
    print("ready", flush=True)
    while True:
        call()
except KeyboardInterrupt:
    while threads() > before + stuck:
        time.sleep(0.01)
    print("stopped")
""",
    "deadline": "print('ready', flush=True)\nprint(call())",
    "memory": "call()",
    "fork": """
call()
if (child := os.fork()) == 0:
    try:
        call()
        print("the child has finished", flush=True)
    except BaseException:
        traceback.print_exc()
    os._exit(0)
os.waitpid(child, 0)
""",
}


def call(
    name: str,
    code: str,
    *,
    setup: str = "",
    in_time: dict[int, str] | None = None,
    refused: str | None = None,
    inputs: Inputs | None = None,
    no_memory: str | None = None,
    no_fork: str | None = None,
) -> Case:
    """`code` and `setup` see the inputs as variables, with `memory` and the keywords `limits`.

    `in_time` has the ways to answer a deadline. With `refused`, too little memory must say that.
    """
    libraries = [it for it in ("pyspiel", "pandas") if it in setup + code]
    prelude = _PRELUDE + "".join(f"import {it}\n" for it in libraries)

    def cell(limit: str, ends: dict[int, str]) -> Cell:
        memory = f"{MEMORY}B" if limit == "memory" else None
        limits = {"max_memory": memory} | ({"time_limit": SECONDS} if limit == "deadline" else {})
        values = {"memory": memory, "limits": limits, "stuck": 0, "flags": {}, "delay": 0.3}
        values |= _INPUTS[limit] | (inputs or {}).get(limit, {})
        lines = [prelude, f"globals().update({values!r})", setup, f"call = lambda: {code}"]
        script = "\n".join([*lines, _DRIVERS[limit]])
        return Cell([sys.executable, "-c", script], ends, values["delay"])

    short = {1: refused} if refused else {0: "", 1: f"ValueError: .*({_REFUSED})"}
    cells: dict[str, Cell | str] = {
        "stop": cell("stop", {0: "stopped"}),
        "deadline": cell("deadline", in_time) if in_time else _NO_KEYWORD,
        "memory": no_memory or cell("memory", short),
        "fork": no_fork or cell("fork", {0: "the child has finished"}),
    }
    return Case(name, cells, [sys.executable, "-c", prelude])


def _long(**values: object) -> Inputs:
    return {"stop": values, "deadline": values}


def _by_limit(key: str, long: object, memory: object, fork: object = None) -> Inputs:
    return _long(**{key: long}) | {"memory": {key: memory}, "fork": {key: fork}}


_SEEDS = {"in_time": "stopped at the time limit", "stopped": "--resume"}
_SEARCH = {
    "stopped": "the best so far",
    "inputs": {
        "stop": {"game": "G2.4", "flags": "--time-limit 1e6", "delay": 1},
        "deadline": {"game": "G2.4"},
        "memory": {"flags": "--time-limit 3"},
    },
}
# No folder that a test can make takes minutes, so a stop finds it stuck in reading a pipe.
_FOLDERS: Inputs = {
    "stop": {"folder": "stuck", "stuck": 1, "delay": 0},
    "deadline": {"folder": "few", "seconds": 1e-9},
    "memory": {"folder": "many"},
    "fork": {"folder": "few"},
}
_TIMEOUT = {1: "TimeoutError: time ran out"}
_OUT_OF_TIME = {0: "1 out of time"}
_LOADED = "game = icfr.Game(game, max_memory=memory)"
_HELD = f"{_LOADED}; held = icfr.Equilibrium.load(game, play)"
# A new object for each call, which has kept nothing from the last.
_FRESH = "icfr.Equilibrium.load(game, play)"
_REPLAYS = _by_limit("folder", "endless", "endless", "few")
_MOVES = 'ValueError: .*"go", "go".*memory limit'
_SEARCHES = _long(game="G2.4", flags={"tolerance": 0, "time_limit": None}) | {
    "memory": {"flags": {"time_limit": 1}},
    "fork": {"game": "G2.3", "flags": {"time_limit": 0.2}},
}
_DEFAULT_MEMORY = "it takes no max_memory; the command has the same code"

CASES = [
    command("info", "info {game} --json", inputs=_long(game="K3.300")),
    command("export", "export {game} --out /dev/null", inputs=_long(game="K3.100")),
    command("solve", "solve {game} --iterations {rounds}", **_SEEDS, inputs=_long(game="L3.3")),
    command(
        "solve --picture",
        f"solve {shlex.quote(str(HARBOUR))} --iterations {{rounds}} --picture /dev/stdout",
        in_time="(?s)stopped at the time limit.*<svg",
        stopped="--resume",
    ),
    command(
        "solve --audit",
        "solve {game} --iterations {rounds} --audit --time-limit 0.3",
        stopped="--resume",
        inputs=_long(game="G3.3", delay=1),
        no_deadline="the time limit is each seed's, and an audit has to play all of their rounds",
    ),
    command("run", "run {config}", **_SEEDS),
    command("reproduce", "reproduce --config {config}", **_SEEDS),
    command("verify", "verify {game} {play}"),
    command("verify --uniform", "verify {game} --uniform", inputs=_long(game="K3.300")),
    command("compress", "compress {game} {play} --out small.jsonl --gap 1"),
    command("optimum", "optimum {game} --tolerance 0", in_time="Time ran out", **_SEARCH),
    command("optimum --region", "optimum {game} --region r.svg", in_time="unfinished", **_SEARCH),
    command("merge", "merge {folder} --out merged", inputs=_FOLDERS),
    command("plot", "plot {folder}", inputs=_FOLDERS),
    call("Game", "icfr.Game(game, max_memory=memory)", inputs=_long(game="K3.300")),
    call(
        "Game.from_text",
        "icfr.Game.from_text(text, max_memory=memory)",
        setup="text = open(file).read()",
        inputs=_by_limit("file", "types.efg", "types.efg", str(HARBOUR)),
    ),
    call(
        "Game.from_arrays",
        "icfr.Game.from_arrays(*[numpy.broadcast_to(1.0, (size, size))] * 2, max_memory=memory)",
        inputs=_by_limit("size", 3000, 3000, 3),
    ),
    call(
        "Game.from_tree",
        "icfr.Game.from_tree(coins(depth), max_memory=memory)",
        inputs=_by_limit("depth", 24, None, 3),
        refused=_MOVES,
    ),
    call(
        "Game.from_rules",
        "icfr.Game.from_rules(Coins(depth), max_memory=memory)",
        inputs=_by_limit("depth", 24, None, 3),
        refused=_MOVES,
    ),
    call(
        "Game.from_rules of players",
        "icfr.Game.from_rules(Turns(depth), max_memory=memory)",
        inputs=_by_limit("depth", 3000, None, 3),
        refused=_MOVES,
    ),
    call(
        "Game.from_openspiel",
        "icfr.Game.from_openspiel(pyspiel.load_game(name), max_memory=memory)",
        inputs=_by_limit("name", "tic_tac_toe", "tic_tac_toe", "kuhn_poker"),
    ),
    call("Game.export", "game.export('copy.efg')", setup=_LOADED),
    call("pickle", "pickle.dumps(game)", setup=_LOADED, no_memory="the bytes are the caller's"),
    call(
        "solve",
        "icfr.solve(game, iterations=rounds, **limits)",
        in_time=_OUT_OF_TIME,
        inputs=_long(game="L3.3"),
    ),
    call(
        "solve with audit",
        "icfr.solve(game, iterations=rounds, time_limit=0.1, audit=True, max_memory=memory)",
        inputs=_long(game="G3.3"),
    ),
    call(
        "run",
        "icfr.run({'games': [game], 'iterations': rounds, **flags, **limits})",
        in_time=_OUT_OF_TIME,
        inputs=_long(game="L3.3") | {"fork": {"game": "G2.3", "flags": {"optima": True}}},
    ),
    call(
        "reproduce",
        "icfr.reproduce(iterations=rounds, seeds=1)",
        no_memory=_DEFAULT_MEMORY,
        no_fork="it is run with optima and then plot, which have their own rows and are quicker",
    ),
    call("verify", "icfr.verify(game, play, **limits)", setup=_LOADED, in_time=_TIMEOUT),
    call(
        "verify_policies",
        "icfr.verify_policies(game, [(1, pyspiel.UniformPolicy())] * count)",
        setup="game = icfr.Game.from_openspiel(pyspiel.load_game('kuhn_poker'), max_memory=memory)",
        inputs=_by_limit("count", 10**6, 100, 2),
    ),
    call("Equilibrium.load", _FRESH, setup=_LOADED),
    call("Equilibrium.certificate", "held._held.certify()", setup=_HELD),
    call("Equilibrium.outcomes", "held.outcomes(1)  # pandas", setup=_HELD),
    call(
        "Equilibrium.picture",
        f"{_FRESH}.picture()",
        setup=_LOADED,
        inputs={it: {"game": str(HARBOUR), "play": "harbour.jsonl"} for it in LIMITS},
    ),
    call(
        "Equilibrium.sample",
        "held.sample(count)",
        setup=_HELD,
        inputs=_by_limit("count", 200_000, 1000, 3),
    ),
    call("Equilibrium.compress", "held.compress(1, **limits)", setup=_HELD, in_time=_TIMEOUT),
    call("Equilibrium.save", "held.save('copy.jsonl')", setup=_HELD),
    call(
        "Result.equilibrium",
        "icfr.load(folder).equilibrium(max_memory=memory).certificate",
        inputs=_REPLAYS,
        refused="ValueError: the equilibrium passes the memory limit",
    ),
    call(
        "Result.recommend",
        "icfr.load(folder).recommend(count, max_memory=memory)",
        inputs=_long(folder="endless", count=1)
        | {"memory": {"folder": "few", "count": 10_000}, "fork": {"folder": "few", "count": 1}},
    ),
    call(
        "optimum",
        "icfr.optimum(game, **flags | limits)",
        in_time={0: "has not converged"},
        inputs=_SEARCHES,
    ),
    call(
        "payoff_region",
        "icfr.payoff_region(game, **flags | limits)",
        in_time={0: "unfinished"},
        inputs=_SEARCHES,
    ),
    call(
        "merge",
        "icfr.merge([folder], 'merged', overwrite=True)",
        inputs=_FOLDERS,
        no_memory=_DEFAULT_MEMORY,
    ),
    call("Result.plot", "icfr.load(folder).plot()", inputs=_FOLDERS, no_memory=_DEFAULT_MEMORY),
]
