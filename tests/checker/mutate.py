"""Mutation testing of the checker: python -m tests.checker.mutate 1|2 [LINE...]

It needs `pip install mutmut`, which supplies the mutants. The tests are collected and run once,
and each mutant then lives in a fork of that process, so the checker's file is not changed. It
faces only the tests that reach its line, the quickest first.
"""

import inspect
import mmap
import os
import resource
import signal
import sys
import time
from collections import Counter, defaultdict
from difflib import ndiff
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import Phase, settings

from verify import checker as version_1
from verify import checker2 as version_2

# Each file, and those of its tests that stay in one process.
checker, TESTS = {
    "1": (version_1, ("rules", "claims", "command", "limits", "definitions")),
    "2": (version_2, ("version_2", "tight", "isomorphic")),
}[sys.argv[1] if __name__ == "__main__" else "1"]
SECONDS = 15  # of CPU for one mutant


def _only_strict(before, after):
    """Whether the mutant only stops a `zip` from comparing lengths that are known to be equal."""
    return (before, after) == ("True", "False") or after in (
        before.replace("strict=True", change) for change in ("strict=None", "")
    )


def mutants(source):
    """Each mutant's line, and a function that gives its source."""
    from mutmut.mutation.file_mutation import create_mutations

    module, mutations, *_ = create_mutations(checker.__file__, source)
    codes = [module.code_for_node(statement) for statement in module.body]
    lines = [source[: source.index(code)].count("\n") for code in codes]
    for mutation in mutations:
        line = mutation.source_span.start_line
        before, after = map(module.code_for_node, (mutation.original_node, mutation.mutated_node))
        if "strict=True" in source.splitlines()[line - 1] and _only_strict(before, after):
            continue
        k = sum(start < line for start in lines) - 1

        def write(k=k, mutation=mutation):
            changed = module.body[k].deep_replace(mutation.original_node, mutation.mutated_node)
            return source.replace(codes[k], module.code_for_node(changed))

        yield line, write


class Plugin:
    def __init__(self, lines, copy):
        self.lines, self.copy, self.forked = lines, copy, False
        self.running = memoryview(mmap.mmap(-1, 8)).cast("q")  # the test that a fork has reached

    def pytest_collection(self):
        settings.register_profile("unshrunk", settings.default, phases=[Phase.generate])
        settings.load_profile("unshrunk")

    def pytest_runtest_makereport(self, call):
        if self.forked and call.excinfo:
            os._exit(1)

    def run(self, tests):
        for k, test in enumerate(tests):
            self.running[0] = k
            test.ihook.pytest_runtest_protocol(item=test, nextitem=tests[(k + 1) % len(tests)])

    def survey(self, tests):
        """Run each test, and return those that reach each line, by rising time."""
        reaching, seconds = defaultdict(set), {}

        def trace(frame, *_):
            code = frame.f_code  # a line outside the functions faces every test
            if code.co_filename == checker.__file__ and code.co_flags & inspect.CO_OPTIMIZED:
                reaching[frame.f_lineno].add(test)
                return trace
            return None

        self.run(tests)  # the solver's certificates are made here, and kept
        for k, test in enumerate(tests):
            start = time.process_time()
            sys.settrace(trace)
            test.ihook.pytest_runtest_protocol(item=test, nextitem=tests[(k + 1) % len(tests)])
            sys.settrace(None)
            seconds[test] = time.process_time() - start
        tests.sort(key=seconds.get)
        return reaching

    def fate(self, write, tests):
        self.running[0] = 0
        if not (child := os.fork()):
            try:
                self.forked = True
                resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
                signal.setitimer(signal.ITIMER_PROF, SECONDS)
                self.copy.write_text(mutant := write())
                checker.__file__ = str(self.copy)
                sys.argv = sys.argv[:1]  # in case the mutant runs its `main`
                exec(mutant, vars(checker))
                self.run(tests)
                os._exit(0)
            finally:
                os._exit(1)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        self.killer = tests[self.running[0]] if status > 0 else None
        return {0: "survived", -signal.SIGPROF: "timed out"}.get(status, "killed")

    def pytest_runtestloop(self, session):
        tests, source, fates = list(session.items), Path(checker.__file__).read_text(), Counter()
        reaching = self.survey(tests)
        if session.testsfailed or self.fate(lambda: source, tests) != "survived":
            pytest.exit("the tests fail without a mutant", 1)
        for line, write in mutants(source):
            if not self.lines or line in self.lines:
                facing = [test for test in tests if test in reaching.get(line, tests)]
                fates[fate := self.fate(write, facing)] += 1
                if self.killer:  # the next mutant is nearby, and likely to fall to the same test
                    tests.insert(0, tests.pop(tests.index(self.killer)))
                if fate != "killed":
                    difference = ndiff(source.splitlines(), write().splitlines())
                    changed = [row[1:].strip() for row in difference if row[0] == "+"]
                    print(f"{fate}, line {line}:", *changed, flush=True)
        print(dict(fates))
        return True


if __name__ == "__main__":
    files = [str(Path(__file__).with_name(f"test_{name}.py")) for name in TESTS]
    flags = ["--capture=sys", "-p", "no:terminal", "-p", "no:cacheprovider"]
    with TemporaryDirectory() as folder:
        plugin = Plugin({int(line) for line in sys.argv[2:]}, Path(folder, "checker.py"))
        sys.exit(pytest.main(files + flags, [plugin]))
