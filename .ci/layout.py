"""Shows editors and mypy the six source folders as the one package `duhamel`.

Neither follows the package-dir mapping of pyproject.toml, so `link` lays the package out as
symbolic links in .venv/src, and puts that on the environment's path. `mypy` checks the links,
and names the real files in what it prints.
"""

import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = ROOT / ".venv" / "src" / "duhamel"
LAYERS = ("model", "bloqs", "problems", "estimators", "sim")


def link() -> None:
    PACKAGE.mkdir(parents=True, exist_ok=True)
    sources = [*(ROOT / "app").glob("[!.]*"), *(ROOT / layer for layer in LAYERS)]
    wanted = {PACKAGE / source.name: source for source in sources if source.name != "__pycache__"}
    for old in PACKAGE.iterdir():
        if old.is_symlink() and old not in wanted:
            old.unlink()
    for place, source in wanted.items():
        if not place.is_symlink():
            place.symlink_to(os.path.relpath(source, PACKAGE))
    if Path(sys.prefix).resolve() == PACKAGE.parents[1].resolve():
        Path(sysconfig.get_path("purelib"), "duhamel_links.pth").write_text(f"{PACKAGE.parent}\n")


def mypy() -> int:
    linked = PACKAGE.relative_to(ROOT)
    command = [sys.executable, "-m", "mypy", str(linked)]
    ran = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=False)
    pattern = rf"{re.escape(str(linked))}/[\w/]+\.py"
    print(re.sub(pattern, lambda m: str((ROOT / m[0]).resolve().relative_to(ROOT)), ran.stdout))
    return ran.returncode


if __name__ == "__main__":
    link()
    sys.exit(mypy() if sys.argv[1:] == ["mypy"] else 0)
