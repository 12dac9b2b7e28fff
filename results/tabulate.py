"""Keeps what `dspbench design` found: its Verilog, a row for each answer, and the README's table.

Usage: tabulate.py FOLDER...   (each the --out of one task)
"""

import csv
import json
import re
import shutil
import sys
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Any

RESULTS = Path(__file__).parent
KINDS = ["exact", "catalogue", "tailored"]
BOUNDS = {"ideal_sqnr_db": "dB SQNR", "ideal_psnr_db": "dB PSNR", "accuracy_percent": "% accuracy"}

Row = dict[str, Any]


def answers(folder: Path) -> list[Row]:
    document = json.loads((folder / "records.json").read_text())
    (requirement,) = document["require"]
    key = requirement.split(">=")[0]
    rows = []
    for first in document["records"]:
        if "unseen" not in first.get("details", {}):
            continue
        identity = ["workload", "multiplier", "bits", "bits_b"]
        own = [x for x in document["records"] if all(x[k] == first[k] for k in identity)]
        name, kind = first["multiplier"], first["details"]["origin"]
        widths = f"{',' if ':' in name else ':'}bits={first['bits']},bits_b={first['bits_b']}"
        row = {
            "workload": first["workload"],
            "requirement": requirement,
            "kind": kind,
            "mult": f"{first['workload']}.v" if kind == "tailored" else name + widths,
            "format": f"{first['bits']}x{first['bits_b']}",
            "worst_quality": min(float(x["metrics"][key]) for x in own),
        }
        for cost in ["unit_energy_pj", "energy_pj", "unit_area_um2", "unit_delay_ns"]:
            row[cost] = fmean(x["metrics"][cost] for x in own)
        rows.append(row)
    return rows


def line(rows: list[Row]) -> str:
    key, bound = rows[0]["requirement"].split(">=")
    cells = [f"`{rows[0]['workload']}`", f"{bound} {BOUNDS[key]}"]
    for row in rows:
        name = f"`{row['mult'].split(':')[0]}` " if row["kind"] == "catalogue" else ""
        cells.append(f"{row['unit_energy_pj']:.2f} ({name}{row['format']})")
    return f"| {' | '.join(cells)} |"


def table(tasks: list[list[Row]]) -> str:
    def against_exact(kind: int) -> str:
        ratios = [rows[kind]["unit_energy_pj"] / rows[0]["unit_energy_pj"] for rows in tasks]
        return (
            f"beats the cheapest exact multiplier in {sum(x < 1 for x in ratios)} of these"
            f" {len(tasks)} tasks. Its unit takes {min(ratios):.2f} to {max(ratios):.2f} times\n  "
            f"the energy, and {geometric_mean(ratios):.2f} times in the geometric mean."
        )

    headline = (
        f"- A tailored circuit {against_exact(2)}\n- The best catalogue design {against_exact(1)}"
    )
    head = "| Workload | Good enough | Exact, pJ | Catalogue, pJ | Tailored, pJ |"
    return "\n".join([headline, "", head, "| --- " * 5 + "|", *map(line, tasks)])


def main() -> None:
    kept = RESULTS / "designs"
    kept.mkdir(exist_ok=True)
    tasks = []
    for folder in map(Path, sys.argv[1:]):
        rows = answers(folder)
        if [row["kind"] for row in rows] != KINDS:
            sys.exit(f"{folder}: lacks an answer of some kind")
        other = folder / "others/tailored.v"
        shutil.copy(other if other.exists() else folder / "design.v", kept / rows[2]["mult"])
        tasks.append(rows)
    with (kept / "answers.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(tasks[0][0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(row for rows in tasks for row in rows)
    readme = RESULTS.parent / "README.md"
    between = r"(?<=<!-- generated -->\n).*(?=\n<!-- end -->)"
    readme.write_text(re.sub(between, lambda _: table(tasks), readme.read_text(), flags=re.DOTALL))


if __name__ == "__main__":
    main()
