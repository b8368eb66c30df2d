"""Records what a release offers, for `test_surface.py`. A record is never made again or edited.

With that release on the path: `python tests/release/record.py > tests/release/VERSION.json`.
"""

import contextlib
import inspect
import io
import json
import shutil
import tempfile
from pathlib import Path

import typer.main

import verify
import verify.testing
from verify.cli import run
from verify.cli.app import build_app

DATA = Path(__file__).parent / "data"
ANY = "*"
PROSE = {"error", "reason", "message", "statement", "scope", "notes", "about", "tested", "rule"}
# Each line, and the keys in its answer that have more than one right value.
COMMANDS = {
    "certify pair:1/10": "",
    "certify hat:2 --order random": "selectability dual",
    "certify hat:2 --order 4,3,2,1,0 --max-states 1000 --time-limit 100": "selectability dual",
    "certify equal:3 --order offline --method enumerate --claim 0.75": "",
    "certify k4-matching:1/10": "selectability dual",
    "certify rides.csv": "selectability dual",
    "certify uniform:2:6 --gap 1e-3": "lower upper value selectability dual",
    "certify --rank 1 --x 1/2,1/3,1/6 --order worst --max-orders 10": "order dual selectability",
    "certify --edges a-b,b-c,a-c --type matching --x 0.3333 --snap": "",
    "certify --sizes 1,2,2 --capacity 3 --x 1/2": "selectability dual",
    "certify --revlex *** --rank 2 --n 3 --x 2/3": "selectability dual",
    "certify complete:3 --x 3/4": "",
    "certify complete:12 --order random": "",
    "check pair.cert.json": "",
    "check pair.cert.json --claim 2/3 --no-merge --max-states 100": "",
    "check pair.cert.json valued.json": "",
    "enumerate pair:1/10 --all": "scheme",
    "enumerate pair:1/2 --order offline": "scheme",
    "list": "",
    "prophet triangle.json --prices": "",
    "prophet pair:1/10 --values 1,10 --alpha 1/3": "",
    "prophet bidders.json": "decomposition base_prices",
    "prophet triangle.json --order random": "lower upper established proved",
    "construct hat:2 -o built.json": "lower selectability components decomposition",
    "construct pair:1/2 --order random": "lower upper selectability components",
    "classic pair:1/10": "",
    "classic equal:2 --scheme exponential --no-optimum": "lower upper",
    "classic hats:1,2": "",
    "tightness --up-to 2": "",
    "tightness --refute 0.51 -o refuted.json": "certificate",
    "tightness --refute 0.7 --order random": "certificate",
    "audit pair:1/10 --scheme schemes.py:half --claim 1/2": "runs",
    "audit pair:1/10 --scheme alaei --claim 0.51 --tolerance 1e-3": "runs",
    "audit pair:1/10 --scheme schemes.py:everything -o report.json": "runs",
    "audit pair:1/10 --scheme schemes.py:everything --replay report.json": "",
    "audit valued.json --scheme schemes.py:threshold --prophet --claim 1/2": "runs",
    "census --size 3 --denominator 2 --jobs 1": "",
    "census --size 2 --denominator 3 --order random --claim 3/4 --jobs 1": "certificates",
    "census --size 2 --denominator 3 --rank 1 --scheme schemes.py:half --lemmas --jobs 1": "",
    "census --size 3 --denominator 2 --family matching --sample 5 --seed 1 --jobs 1": "",
    "suite -o suite.jsonl --count 3 --seed 1 --max-size 3 --types uniform --orders fixed": "",
    "compare suite.jsonl suite.jsonl --tolerance 0": "",
    "compare suite.jsonl results.csv": "",
}
WITHOUT_JSON_FLAG = {
    "write hat:2": "",
    "write pair:1/10 --decompose": "",
    "suite --count 1 --seed 7": "y q lambda columns",
}


def flags():
    commands = typer.main.get_command(build_app([])).commands
    return {
        name: sorted(
            flag
            for parameter in command.params
            for flag in parameter.opts + parameter.secondary_opts
            if flag.startswith("-")
        )
        for name, command in commands.items()
    }


def parameters(function):
    """The names that may be passed by position, in order, and those passed only by keyword."""
    found = inspect.signature(function).parameters.values()
    return {
        "positional": [p.name for p in found if p.kind is p.POSITIONAL_OR_KEYWORD],
        "keyword": [p.name for p in found if p.kind is p.KEYWORD_ONLY],
        "required": [p.name for p in found if p.default is p.empty and p.kind is not p.VAR_KEYWORD],
    }


def _signatures():
    public = {f"verify.{name}": getattr(verify, name) for name in verify.__all__}
    for name in ("assert_scheme", "matroids", "points", "orders", "instances"):
        public[f"verify.testing.{name}"] = getattr(verify.testing, name)
    built_by_users = (verify.Instance, verify.Scheme, verify.Program)
    return {
        name: parameters(item)
        for name, item in public.items()
        if inspect.isfunction(item) or item in built_by_users
    }


def _settled(value, loose):
    """The value with ANY for prose, and for whatever has more than one right value."""
    if isinstance(value, dict):
        return {key: ANY if key in loose else _settled(v, loose) for key, v in value.items()}
    if isinstance(value, list):
        return [_settled(entry, loose) for entry in value]
    return value


def _answers():
    lines = {f"{line} --json": loose for line, loose in COMMANDS.items()} | WITHOUT_JSON_FLAG
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(DATA, folder, dirs_exist_ok=True)
        for line, loose in lines.items():
            with contextlib.redirect_stdout(io.StringIO()) as out:
                status = run(line.split())
            answer = _settled(json.loads(out.getvalue()), PROSE | set(loose.split()))
            yield line, {"status": status, "answer": answer}


if __name__ == "__main__":
    parts = {"flags": flags(), "signatures": _signatures(), "commands": dict(_answers())}
    blocks = [
        f'"{part}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(v)}" for key, v in entries.items())
        + "\n}"
        for part, entries in parts.items()
    ]
    print("{\n" + ",\n".join(blocks) + "\n}")
