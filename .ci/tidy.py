"""Runs clang-tidy once on each file. Usage: tidy.py BUILD FILE...

Meson's compile database lists pointwise code once for each instruction set, and holds flags that
only gcc knows, so clang-tidy gets a reduced copy.
"""

import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# The analyzer's default budget of 225,000 nodes for each function is what takes the time.
ANALYZER = ["-Xclang", "-analyzer-config", "-Xclang", "max-nodes=10000"]


def reduce_database(build: Path) -> Path:
    """Returns the folder of a database with one command for each file."""
    commands: dict[Path, dict[str, str]] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        path = Path(entry["directory"], entry["file"]).resolve()
        words = [w for w in shlex.split(entry["command"]) if w != "-fcx-limited-range"]
        if path not in commands or "-DKESTREL_VARIANT" not in entry["command"]:
            commands[path] = {**entry, "file": str(path), "command": shlex.join(words + ANALYZER)}
    folder = build / "tidy"
    folder.mkdir(exist_ok=True)
    (folder / "compile_commands.json").write_text(json.dumps(list(commands.values())))
    return folder


def tidy(database: Path, file: str) -> bool:
    words = ["clang-tidy", "--quiet", "-p", str(database), file]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        print(done.stdout + done.stderr, end="", flush=True)
    return done.returncode == 0


def main() -> int:
    database = reduce_database(Path(sys.argv[1]))
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = list(pool.map(lambda file: tidy(database, file), sys.argv[2:]))
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
