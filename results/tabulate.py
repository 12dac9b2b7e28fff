"""Writes the README's figures from the files in this folder.

Usage: tabulate.py [FOLDER...]   first keeps the designs in each FOLDER, an --out of `design`
       tabulate.py --check       changes nothing, and fails if the README is out of date
"""

import csv
import json
import shutil
import sys
from collections import Counter
from itertools import groupby
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Any

RESULTS = Path(__file__).parent
KINDS = ["exact", "catalogue", "tailored"]
BOUNDS = {
    "ideal_sqnr_db": "dB SQNR",
    "stopband_db": "dB stop band",
    "ideal_psnr_db": "dB PSNR",
    "accuracy_percent": "% accuracy",
}

Row = dict[str, Any]


def answers(folder: Path) -> list[Row]:
    document = json.loads((folder / "records.json").read_text())
    key = document["require"][0].split(">=")[0]
    rows = []
    for first in document["records"]:
        if "unseen" not in first.get("details", {}) or first["role"] == "filter":
            continue
        identity = ["workload", "multiplier", "bits", "bits_b"]
        own = [x for x in document["records"] if all(x[k] == first[k] for k in identity)]
        name, kind = first["multiplier"], first["details"]["origin"]
        widths = f"{',' if ':' in name else ':'}bits={first['bits']},bits_b={first['bits_b']}"
        row = {
            "workload": first["workload"],
            "requirements": " ".join(document["require"]),
            "kind": kind,
            "mult": f"{first['workload']}.v" if kind == "tailored" else name + widths,
            "format": f"{first['bits']}x{first['bits_b']}",
            "worst_quality": min(float(x["metrics"][key]) for x in own),
        }
        for cost in ["unit_energy_pj", "energy_pj", "unit_area_um2", "unit_delay_ns"]:
            row[cost] = fmean(x["metrics"][cost] for x in own)
        rows.append(row)
    return rows


def keep_designs(folders: list[Path]) -> None:
    kept = RESULTS / "designs"
    kept.mkdir(exist_ok=True)
    tasks = []
    for folder in folders:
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


def stored(name: str) -> list[Row]:
    with (RESULTS / name).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def families() -> str:
    return str((RESULTS.parent / "docs/families.md").read_text(encoding="utf-8").count("\n## "))


def line(rows: list[Row]) -> str:
    bounds = (own.split(">=") for own in rows[0]["requirements"].split())
    cells = [f"`{rows[0]['workload']}`", ", ".join(f"{x} {BOUNDS[key]}" for key, x in bounds)]
    for row in rows:
        name = f"`{row['mult'].split(':')[0]}` " if row["kind"] == "catalogue" else ""
        cells.append(f"{float(row['unit_energy_pj']):.2f} ({name}{row['format']})")
    return f"| {' | '.join(cells)} |"


def designs() -> str:
    tasks = [list(x) for _, x in groupby(stored("designs/answers.csv"), lambda x: x["workload"])]

    def against_exact(kind: int) -> str:
        ratios = [float(x[kind]["unit_energy_pj"]) / float(x[0]["unit_energy_pj"]) for x in tasks]
        return (
            f"beats the cheapest exact multiplier in {sum(x < 1 for x in ratios)} of these"
            f" {len(tasks)} tasks. It takes {min(ratios):.2f} to {max(ratios):.2f} times\n  "
            f"the energy, and {geometric_mean(ratios):.2f} times in the geometric mean."
        )

    headline = (
        f"- A tailored circuit {against_exact(2)}\n- The best built-in design {against_exact(1)}"
    )
    head = "| Workload | Good enough | Exact, pJ | Built-in, pJ | Tailored, pJ |"
    return "\n".join(["", head, "| --- " * 5 + "|", *map(line, tasks), "", headline, ""])


def reproduction() -> str:
    rows = stored("reproduction.csv")
    independent = [row for row in rows if row["class"] == "independent"]
    numbers, claims = (
        Counter(row["verdict"] for row in independent if row["kind"] == kind)
        for kind in ["number", "claim"]
    )
    return (
        f"\nWe recomputed the figures of {len({row['paper'] for row in rows})} papers. Of the"
        f" {numbers.total()} printed numbers that test our models independently,"
        f" **{numbers['match']} match**,\n{numbers['close']} are close, {numbers['differs']}"
        f" differ and {numbers['not comparable']} cannot be compared. Of {claims.total()}"
        f" independent claims, such as rankings, {claims['match']} hold. Another"
        f" {len(rows) - len(independent)} figures\nare not counted, because they guided our"
        " reading of a paper or are true by construction.\n"
    )


def speed() -> str:
    rates = {
        row["family"]: float(row["products_per_second"]) / 1e9
        for row in stored("throughput.csv")
        if row["workload"] == "fir128"
    }
    netlist = rates.pop("netlist")
    return (
        f"\nIn a 16-bit filter of 128 taps, one thread simulates {min(rates.values()):.1f} to"
        f" {max(rates.values()):.0f} billion products a second with a built-in family,\nand"
        f" {netlist:.1f} billion with a netlist.\n"
    )


def main() -> None:
    is_check = sys.argv[1:] == ["--check"]
    if sys.argv[1:] and not is_check:
        keep_designs([Path(folder) for folder in sys.argv[1:]])
    readme = RESULTS.parent / "README.md"
    text = old = readme.read_text(encoding="utf-8")
    for part in [families, designs, reproduction, speed]:
        start, end = f"<!-- {part.__name__} -->", "<!-- end -->"
        before, rest = text.split(start)
        text = before + start + part() + end + rest.split(end, 1)[1]
    if not is_check:
        readme.write_text(text, encoding="utf-8")
    elif text != old:
        sys.exit("README.md does not agree with results/: run results/tabulate.py")


if __name__ == "__main__":
    main()
