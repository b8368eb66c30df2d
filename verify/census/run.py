"""A census from start to end: plan it, solve what the database lacks, and sum up."""

import math
import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from itertools import islice
from typing import Any

from verify.census.cases import RandomCases, Sweep, plan
from verify.census.cluster import Cluster, open_cluster
from verify.census.examine import Batch, Examiner
from verify.census.export import write_csv
from verify.census.parameters import Parameters, positive
from verify.census.report import CensusReport, summarise
from verify.census.store import Finding, Store, open_store
from verify.formats.files import PathLike, require_writable
from verify.model.arrivals import Adversary
from verify.model.errors import InputError, LimitError
from verify.model.fields import limit, seconds
from verify.model.limits import MAX_COUNTEREXAMPLES, MAX_CSV_ROWS, MAX_INSTANCES, MAX_STATES
from verify.solve.parallel import Pool, available_cores
from verify.solve.result import Result

Workers = Pool[Batch, list[Finding]] | Cluster


def run_census(
    size: int,
    denominator: int,
    *,
    order: str = "fixed",
    family: str = "matroid",
    rank: int | Iterable[int] | None = None,
    connected: bool = False,
    simple: bool = False,
    interior: bool = False,
    vanishing: bool = False,
    compare: bool = True,
    sample: int | None = None,
    samples: int | None = None,
    seed: int | None = None,
    claim: object = None,
    lemmas: bool = False,
    scheme: str | Callable[..., Any] | None = None,
    tolerance: object = 0,
    floats: bool = False,
    predicate: Callable[[Result], object] | None = None,
    database: PathLike | None = None,
    csv: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    time_limit: float | None = None,
    max_instances: int = MAX_INSTANCES,
    max_states: int = MAX_STATES,
    max_counterexamples: int = MAX_COUNTEREXAMPLES,
    interruptible: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> CensusReport:
    """Certify every matroid on 0..size-1 at every multiple of 1/denominator in its base polytope.

    `order` is a word that an instance takes, or "all", and `family` is "matroid" or "matching".
    `rank`, `connected` and `simple` filter; `interior` takes the whole polytope; `samples` draws
    that many instances from `seed`, and `sample` is another name for it. With `vanishing`, elements
    with x_i = 0 must get selectability c too. Against an adversary each instance is also solved
    against the weaker ones, unless `compare` is false.

    An instance is a violation if c* is below `claim` (by default the paper's), if `lemmas` is set
    and one fails, if the audit of `scheme` fails, or if `predicate(result)` is false. The scheme
    must reach `claim` less `tolerance`, if a claim is given. With `floats` it gets x as floats.

    The work runs in `jobs` processes (by default one a core), or on the Dask `scheduler` at that
    address. It is kept in the SQLite file `database`, from which the same call resumes. It stops
    early after `time_limit` seconds, or at Ctrl-C if `interruptible`. `progress` is called with
    the number of instances done and the number in all.

    >>> run_census(3, 2)
    <CensusReport: 38 instances, minimum 2/3, 0 violations>
    """
    if samples is None:
        samples = sample
    elif sample is not None:
        raise InputError("sample and samples are two names for one argument; give one")
    parameters = Parameters(
        size, denominator, order, family, rank, connected, simple, interior, samples, seed, claim,
        lemmas, scheme, tolerance, predicate, vanishing, compare, floats,
    )  # fmt: skip
    if scheduler is not None and jobs is not None:
        raise InputError("give a number of jobs or a scheduler, not both")
    jobs = available_cores() if jobs is None else positive(jobs, "the number of jobs")
    most = limit(max_counterexamples, "the limit on counterexamples")
    allowed = math.inf if time_limit is None else seconds(time_limit, "the time limit")
    deadline = time.monotonic() + allowed
    require_outputs(database, csv)
    cases = plan(parameters, limit(max_instances, "the limit on instances"))
    if csv is not None and cases.instances > MAX_CSV_ROWS:
        raise LimitError(
            f"the CSV would have {cases.instances:,} rows, and the limit is {MAX_CSV_ROWS:,}. "
            "The database has one row for each instance up to symmetry"
        )
    examiner = Examiner(parameters, limit(max_states, "the limit on states"))
    if scheme is not None:  # this reads its files, and a bad one must fail before it is recorded
        examiner([next(enumerate(cases))])
    with examiner.snapshot.in_force():
        recorded = parameters.to_dict()
    batches = math.ceil(cases.instances / _batch_size(parameters))
    starting: AbstractContextManager[Workers] = (
        Pool(examiner, min(jobs, batches))
        if scheduler is None
        else open_cluster(examiner, scheduler)
    )
    with open_store(database, recorded, examiner.snapshot.imports(), parameters.weaker) as store:
        try:
            with starting as workers:
                _fill(store, cases, workers, deadline, progress or (lambda done, total: None))
        except KeyboardInterrupt:
            if not interruptible:
                raise
        report = summarise(cases, store, examiner, most, claim if isinstance(claim, str) else None)
        if csv is not None:
            write_csv(csv, parameters, store.rows())
    return report


def require_outputs(*paths: PathLike | None) -> None:
    """Each must be writable, and none may overwrite another."""
    taken = set()
    for path in paths:
        if path is not None:
            require_writable(path)
            if (place := os.path.realpath(path)) in taken:
                raise InputError(f"{path} is named for two outputs; give each its own file")
            taken.add(place)


def _batch_size(parameters: Parameters) -> int:
    """Enough work to outweigh sending it, and little enough to lose."""
    if isinstance(parameters.arrival, Adversary):
        return 1 if parameters.size > 4 else 8
    slow = parameters.size > 7 or parameters.lemmas or parameters.scheme is not None
    return 8 if slow else 64


def _fill(
    store: Store,
    cases: Sweep | RandomCases,
    workers: Workers,
    deadline: float,
    progress: Callable[[int, int], None],
) -> None:
    done = store.count_instances()
    progress(done, cases.instances)
    if time.monotonic() >= deadline:
        return
    for answers in workers.answers(_unsolved(store, cases)):
        rows = [row for batch in answers for row in batch]
        store.add(rows)
        done += sum(row.case.weight for row in rows)
        progress(done, cases.instances)
        if time.monotonic() >= deadline:
            return


def _unsolved(store: Store, cases: Sweep | RandomCases) -> Iterator[Batch]:
    numbered, total = enumerate(cases), 0
    while batch := list(islice(numbered, _batch_size(cases.parameters))):
        total += len(batch)
        if missing := store.missing(batch):
            yield missing
    store.require_below(total)
