"""Every long command and call answers a stop, a deadline, a small memory limit and a fork."""

import sys
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor

import pytest

from limit_cases import CASES, LIMITS, MEMORY
from limit_inputs import prepare
from limit_runs import Case, Cell, idle, run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it watches processes in /proc")
CELLS = [
    pytest.param(case, limit, id=f"{case.name}-{limit}")
    for case in CASES
    for limit in LIMITS
    if isinstance(case.cells[limit], Cell)
]


@pytest.fixture(scope="module")
def started(
    request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory
) -> Iterator[dict[tuple[str, str], Future]]:
    """Each chosen cell, and each idle program. Cells mostly wait, so a few run at once."""
    prepare(folder := tmp_path_factory.mktemp("inputs"))
    chosen = [it.callspec.params for it in request.session.items if it.path == request.path]
    with ThreadPoolExecutor(3) as pool:
        futures = {}
        for case, limit in ((it["case"], it["limit"]) for it in chosen):
            futures[case.name, limit] = pool.submit(run, case, limit, folder)
            if limit == "memory":
                futures[case.name, "idle"] = pool.submit(idle, case, folder)
        yield futures
        pool.shutdown(cancel_futures=True)


@pytest.mark.parametrize(("case", "limit"), CELLS)
def test_the_limit_holds(case: Case, limit: str, started: dict[tuple[str, str], Future]) -> None:
    outcome = started[case.name, limit].result()
    if not case.cells[limit].accepts(outcome):
        pytest.fail(f"exit status {outcome.status}: {outcome.output[-400:]}", pytrace=False)
    if limit == "memory":
        # A debug build and the allocator take more than a benchmark of a release would allow.
        beyond_idle = outcome.peak - started[case.name, "idle"].result()
        assert beyond_idle <= 2 * MEMORY
