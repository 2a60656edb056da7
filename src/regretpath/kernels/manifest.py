"""Which files are compiled, and the digest by which a build knows its sources. Also for `setup.py`."""

import zlib
from pathlib import Path

# Each module imports only from the modules before it.
MODULES = (
    *("arena", "dijkstra", "region", "components", "orders", "arborescence", "regrets", "weak_paths"),
    *("matrix_game", "game", "minimax"),
    *("priced", "shortcuts", "contraction", "excursions"),
    *("ordered", "layout", "pareto", "labels"),
    *("forward_steps", "state_layout", "state_labels"),
)


def source_digest() -> int:
    folder, digest = Path(__file__).parent, 0
    for file in sorted([*(folder / f"{name}.py" for name in MODULES), *folder.glob("*.pxd")]):
        digest = zlib.crc32(file.read_bytes().replace(b"\r", b""), digest)
    return digest
