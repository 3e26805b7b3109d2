import ast
import graphlib
from collections import defaultdict
from pathlib import Path

import oido
import oido_sim


def part_of(module):
    package, *inside = module.replace("oido.methods.", "oido.").split(".")
    return package if package == "oido_sim" else inside[0] if package == "oido" and inside else None


def test_imports_run_one_way():
    imports = defaultdict(set)
    for root in (Path(package.__file__).parent for package in (oido, oido_sim)):
        for path in root.rglob("*.py"):
            own = part_of(".".join(path.relative_to(root.parent).with_suffix("").parts))
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Import | ast.ImportFrom) and own != "__init__":
                    stem = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                    imports[own] |= {part_of(stem + it.name) for it in node.names} - {own, None}
    assert "training" in imports["cli"]
    graphlib.TopologicalSorter(imports).prepare()
