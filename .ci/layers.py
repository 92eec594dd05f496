"""Checks the direction of includes. Usage: layers.py CORE

A layer may include itself and the layers before it, and no folders may include each other, however
indirectly.
"""

import graphlib
import re
import sys
from pathlib import Path

LAYERS = ["include", "support", "setup", "numerics", "io", "runtime", "commands", "app"]


def find_faults(core: Path) -> list[str]:
    faults = []
    graph: dict[str, set[str]] = {}
    for path in sorted(core.rglob("*.[ch]")):
        own = path.relative_to(core)
        if own.parts[0] not in LAYERS:
            faults.append(f"{path}: lies in no layer")
            continue
        for name in map(Path, re.findall(r'^#\s*include "(.+)"', path.read_text(), re.MULTILINE)):
            if name.parts[0] not in LAYERS[: LAYERS.index(own.parts[0]) + 1] or ".." in name.parts:
                faults.append(f'{path}: "{name}" is not in this layer or one before it')
            elif name.parent != own.parent:
                graph.setdefault(str(own.parent), set()).add(str(name.parent))
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        faults.append(f"these folders include each other: {', '.join(error.args[1][1:])}")
    return faults


if __name__ == "__main__":
    sys.exit("\n".join(find_faults(Path(sys.argv[1]))) or None)
