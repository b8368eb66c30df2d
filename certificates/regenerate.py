"""Write certificates/NAME.json for every example in instances/: `make certificates`.

The examples are small enough to be solved without floats, so the bytes are the same everywhere.
"""

import sys
from pathlib import Path

import verify

ROOT = Path(__file__).resolve().parent.parent


def regenerate(target: Path) -> None:
    for path in sorted((ROOT / "instances").rglob("*.*")):
        certificate = target / path.relative_to(ROOT / "instances").with_suffix(".json")
        certificate.parent.mkdir(parents=True, exist_ok=True)
        verify.save(verify.certify(path), certificate)


if __name__ == "__main__":
    regenerate(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "certificates")
