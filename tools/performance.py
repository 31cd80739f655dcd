#!/usr/bin/env python3
"""Measures Pelage on this machine, and rewrites docs/performance.md and its pictures.

Every time and ratio comes from interleaved turns, and is given with its range. It builds what it times, and
needs `pip install numpy pillow flip-evaluator`. Run it on an idle machine.
"""

import argparse
import json
import math
import os
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import flip_evaluator  # type: ignore[import-untyped, import-not-found, unused-ignore]
import numpy as np
from numpy.typing import NDArray
from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
IMAGES = ROOT / "docs/images"
COUNTS = [10**power for power in range(1, 7)]
PATHS = ("skinned", "bones", "vertices")
# Frames in one turn, whose median is that turn's time. A frame of `classic` takes long enough to need no median.
FRAMES = 7
CLASSIC_FRAMES = 1
# Nothing that is timed needs the viewer, which takes minutes to build.
BUILD = ("--locked", "--no-default-features", "--features", "cli")

Flags = tuple[str, ...]
Stats = dict[str, Any]
# What one case measured in each of its turns.
Turns = list[Stats]
Point = tuple[float, float, str]


def herd(count: int, scene: str = "herd") -> Flags:
    return ("--scene", scene, "--count", str(count))


CLOSE: Flags = ("--distance", "0.8")
CLASSIC: Flags = ("--quality", "classic")
SCENES = {"Close up": CLOSE, "1,000 fallen": herd(1000, "fallen"), "1,000 playing": herd(1000)}


def run(*words: str | Path) -> str:
    print(*words, file=sys.stderr)
    done = subprocess.run(words, cwd=ROOT, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout


def table(heading: str, rows: Iterable[Iterable[object]]) -> str:
    lines = [f"| {heading} |", "|---" * (heading.count("|") + 1) + "|"]
    return "\n".join(lines + ["| " + " | ".join(map(str, row)) + " |" for row in rows])


def in_turns(cases: Mapping[Flags, Callable[[], Stats]], turns: int) -> dict[Flags, Turns]:
    """Runs every case once, in order, and then all again, so that a slow spell of the machine falls on no one alone."""
    rounds = [{key: measure() for key, measure in cases.items()} for _ in range(turns)]
    return {key: [results[key] for results in rounds] for key in cases}


def spread(values: Iterable[float], digits: int, unit: str = "") -> str:
    """The median of some values, and their range."""
    ordered = sorted(values)
    return f"{statistics.median(ordered):,.{digits}f}{unit} ({ordered[0]:,.{digits}f} to {ordered[-1]:,.{digits}f})"


def median(turns: Turns, key: str = "frame_ms") -> float:
    return statistics.median(float(stats[key]) for stats in turns)


def milliseconds(turns: Turns, key: str = "frame_ms", digits: int = 0) -> str:
    return spread((stats[key] for stats in turns), digits)


def ratio(over: Turns, under: Turns, digits: int = 1) -> str:
    """Divides the times of the same turn, which were measured moments apart."""
    return spread((a["frame_ms"] / b["frame_ms"] for a, b in zip(over, under)), digits, "x")


def work(turns: Turns) -> list[str]:
    """What a real GPU would pay for too. It is the same in every turn."""
    return [f"{turns[0][key]:,}" for key in ("draws", "shaded_vertices", "triangles")]


def mebibytes(count: int, digits: int = 0) -> str:
    return f"{count / 2**20:.{digits}f}"


def plot(name: str, x_label: str, y_label: str, series: dict[str, list[Point]]) -> str:
    """Draws lines of labelled points, with x on a logarithmic scale, and returns the Markdown for it."""
    points = [point for line in series.values() for point in line]
    low, high = math.floor(math.log10(min(p[0] for p in points))), math.ceil(math.log10(max(p[0] for p in points)))
    step = 10 ** math.floor(math.log10(max(p[1] for p in points))) / 2
    ticks = math.ceil(max(p[1] for p in points) / step)

    def place(x: float, y: float) -> tuple[float, float]:
        return round(70 + 540 * (math.log10(x) - low) / (high - low), 1), round(290 - 260 * y / (ticks * step), 1)

    def text(x: float, y: float, words: str, style: str = 'text-anchor="middle"') -> str:
        return f'<text x="{x}" y="{y}" {style}>{words}</text>'

    parts = ['<rect width="660" height="340" fill="white"/>', text(340, 330, x_label), text(10, 16, y_label, "")]
    parts += [text(place(10**power, 0)[0], 308, f"{10**power:,}") for power in range(low, high + 1)]
    for tick in range(0, ticks + 1, 1 + ticks // 8):
        y = place(10**low, tick * step)[1]
        parts += [f'<path d="M70 {y}H610" stroke="#ddd"/>', text(62, y + 4, f"{tick * step:g}", 'text-anchor="end"')]
    for row, ((title, line), colour) in enumerate(zip(series.items(), ("#c4500f", "#1f66ad"))):
        places = [place(x, y) for x, y, _ in line]
        parts.append(f'<polyline points="{" ".join(f"{x},{y}" for x, y in places)}" fill="none" stroke="{colour}"/>')
        for (x, y), (*_, label) in zip(places, line):
            parts += [f'<circle cx="{x}" cy="{y}" r="3" fill="{colour}"/>', text(x + 6, y - 5, label, f'fill="{colour}"')]
        parts.append(text(400 + 110 * row, 16, title, f'fill="{colour}" font-weight="bold"'))
    start = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 660 340" font-family="sans-serif" font-size="12">'
    (IMAGES / f"{name}.svg").write_text("\n".join([start, *parts, "</svg>\n"]))
    return f"![{y_label} against {x_label}](images/{name}.svg)"


@dataclass
class Subject:
    """One model, and the command that draws it."""

    command: Path
    # Empty for the demo animal.
    model: Sequence[Path]
    credit: str
    scratch: Path
    turns: int

    def bench(self, flags: Flags) -> Stats:
        frames = CLASSIC_FRAMES if "classic" in flags and "--count" in flags else FRAMES
        output = run(self.command, "bench", *self.model, *flags, "--transparent", "--frames", str(frames), "--json")
        return dict(json.loads(output))

    def measure(self, cases: Iterable[Flags]) -> dict[Flags, Turns]:
        """A case that is listed twice is measured once, so that no scene has two times."""
        return in_turns({flags: partial(self.bench, flags) for flags in cases}, self.turns)

    def inspect(self) -> Stats:
        return dict(json.loads(run(self.command, "inspect", *self.model, "--json")))

    def render(self, flags: Flags) -> Path:
        path = self.scratch / "picture.png"
        run(self.command, "render", *self.model, *flags, "--transparent", "-o", path)
        return path

    def picture(self, flags: Flags) -> NDArray[np.float32]:
        return np.asarray(Image.open(self.render(flags)).convert("RGBA"), np.float32) / np.float32(255)


# The cases of each table. Those that are compared lie side by side in the order of turns.
CLASSIC_CASES = [flags for scene in SCENES.values() for flags in (scene + CLASSIC, scene)]
COUNT_CASES = [herd(count) for count in sorted(COUNTS, key=lambda count: count != 100_000)]
PATH_CASES = [(*herd(1000), "--path", path) for path in PATHS]


def against_classic(measured: Mapping[str, Mapping[Flags, Turns]]) -> str:
    """`measured` has the `CLASSIC_CASES` of each model, by its credit."""
    parts = [
        "## Against the classic shell method",
        "`classic` has shaders of its own, which filter the strands and do none of the slabs' work: see "
        "[the yardsticks](coat.md#the-yardsticks). It draws the full mesh, where `high` uses LODs.",
    ]
    for credit, results in measured.items():
        rows = []
        for name, scene in SCENES.items():
            classic, high = results[scene + CLASSIC], results[scene]
            rows.append([name, "`classic`", milliseconds(classic), "", *work(classic)])
            rows.append(["", "`high`", milliseconds(high), f"**{ratio(classic, high)}**", *work(high)])
        parts += [f"With {credit}:", table("Scene | Quality | ms | Faster | Draws | Shaded vertices | Triangles", rows)]
    return "\n\n".join(parts)


def head_count(results: Mapping[Flags, Turns]) -> str:
    by_count = {count: results[herd(count)] for count in COUNTS}
    rows = [
        [f"{count:,}", f"{turns[0]['visible']:,}", milliseconds(turns), ratio(turns, by_count[1000], 2) if count != 1000 else ""]
        + [milliseconds(turns, "cpu_ms", 1), *work(turns), mebibytes(turns[0]["gpu_bytes"])]
        for count, turns in by_count.items()
    ]
    heading = "Animals | Visible | ms | Over 1,000 | CPU ms | Draws | Shaded vertices | Triangles | MiB"
    series: dict[str, list[Point]] = {
        title: [(count, median(turns, key), "") for count, turns in by_count.items()]
        for title, key in (("frame", "frame_ms"), ("CPU", "cpu_ms"))
    }
    return f"## Time against head count\n\n{plot('head-count', 'animals', 'milliseconds', series)}\n\n{table(heading, rows)}"


def paths(subject: Subject, results: Mapping[Flags, Turns]) -> str:
    auto = results[herd(1000)]
    rows = [
        [f"`{name}`", milliseconds(turns), "" if turns is auto else ratio(turns, auto, 2), milliseconds(turns, "cpu_ms", 1)]
        + [f"{turns[0]['skinned_vertices_max']:,}", mebibytes(turns[0]["gpu_bytes"])]
        for name, turns in [("auto", auto), *((flags[-1], results[flags]) for flags in PATH_CASES)]
    ]
    memory = subject.inspect()["memory"]
    method = (
        f"1,000 playing animals, with `--path`. The bone table takes {mebibytes(memory['bone_table_bytes'], 1)} MiB, and the usual "
        f"vertex tables {mebibytes(memory['vertex_table_bytes'], 1)} MiB; `vertices` bakes them for every LOD. "
        "Each total includes a skinned buffer of 32 MiB."
    )
    return f"## The three paths\n\n{method}\n\n{table('Path | ms | Over `auto` | CPU ms | Skinned vertices | MiB', rows)}"


def flip(truth: NDArray[np.float32], other: NDArray[np.float32]) -> float:
    over_grey = [(p[..., :3] * p[..., 3:] + 0.5 * (1 - p[..., 3:])).astype(np.float32) for p in (truth, other)]
    errors = np.squeeze(flip_evaluator.evaluate(*over_grey, "LDR", applyMagma=False)[0])
    return float(errors[(truth[..., 3] > 0) | (other[..., 3] > 0)].mean())


def qualities(subject: Subject) -> str:
    series: dict[str, list[Point]] = {}
    rows = []
    for name, flags in (("close up", CLOSE), ("herd of 100", herd(100))):
        scene = (*flags, "--size", "640x360")
        truth = subject.picture((*scene, "--quality", "reference"))
        results = subject.measure((*scene, "--quality", quality) for quality in ("low", "medium", "high", "classic"))
        errors = {case: flip(truth, subject.picture(case)) for case in results}
        series[name] = [(median(turns), errors[case], case[-1]) for case, turns in results.items()]
        rows += [[name, f"`{case[-1]}`", milliseconds(turns), f"{errors[case]:.3f}"] for case, turns in results.items()]
    method = (
        "At 640x360. The error is mean FLIP against `reference`, over mid grey, on the pixels that either covers. "
        "FLIP rewards blur, and counts against fins, whose hairs are not the reference's own. So a harder or smoother coat can score best."
    )
    picture = plot("qualities", "milliseconds", "FLIP error", series)
    return f"## Error against time\n\n{method}\n\n{picture}\n\n{table('Scene | Quality | ms | Error', rows)}"


def kernels(turns: int) -> str:
    method = (
        "`cargo bench --bench skinning` skins 100 demo animals at full detail. It takes turns with a compute shader that "
        "only copies their bytes from one storage buffer to another."
    )
    kernel = run("cargo", "bench", *BUILD, "--bench", "skinning").strip()

    def nanoseconds() -> list[float]:
        """For each animal: to prepare a frame, and to move every animal and then prepare it."""
        times = ("--warm-up-time", "1", "--measurement-time", "2")
        criterion = run("cargo", "bench", *BUILD, "--bench", "prepare", "--", "/100000", "--color", "never", *times)
        rates = re.findall(r"thrpt: +\[\S+ \S+ (\S+) Melem/s", criterion)
        if len(rates) != 2:
            sys.exit(f"not two throughputs in:\n{criterion}")
        return [1000 / float(rate) for rate in rates]

    still, moved = zip(*(nanoseconds() for _ in range(turns)))
    prepare = (
        "`cargo bench --bench prepare` prepares a frame of 100,000 demo animals, of which 61% are in view. That takes "
        f"{spread(still, 0, ' ns')} for each. Giving every one a new transform first makes it {spread(moved, 0, ' ns')}."
    )
    return f"## Skinning and preparing\n\n{method}\n\n{kernel}\n\n{prepare}"


def against_bevy(subject: Subject) -> str:
    target = Path(os.environ.get("PEER_TARGET_DIR", ROOT / "benches/bevy/target"))
    run("cargo", "build", "--release", "--locked", "--manifest-path", "benches/bevy/Cargo.toml", "--target-dir", target)
    facts = subject.inspect()
    low, high = facts["bounds"]["min"], facts["bounds"]["max"]
    placement = [str(number) for number in (facts["size"], (low[0] + high[0]) / 2, low[1], (low[2] + high[2]) / 2)]

    def their_picture(count: int) -> Path:
        return subject.scratch / f"bevy-{count}.png"

    def bench_bevy(count: int) -> Stats:
        output = run(target / "release/pelage-bevy-peer", *subject.model, their_picture(count), str(count), str(FRAMES), *placement)
        return {"frame_ms": float(output.split()[-1])}

    rows = []
    for count in (1000, 10_000):
        furred = (*herd(count), "--samples", "1")
        ours = {"The full mesh, bare": (*furred, "--no-fur", "--lod", "0"), "LODs and impostors, with fur": furred}
        cases: dict[Flags, Callable[[], Stats]] = {("bevy",): partial(bench_bevy, count)}
        results = in_turns(cases | {flags: partial(subject.bench, flags) for flags in ours.values()}, subject.turns)
        bevy = results["bevy",]
        rows.append([f"{count:,}", "Bevy", "The full mesh, bare", milliseconds(bevy), "", "", "", ""])
        for drawn, flags in ours.items():
            rows.append(["", "Pelage", drawn, milliseconds(results[flags]), f"**{ratio(bevy, results[flags])}**", *work(results[flags])])

    # The two pictures go one above the other, each without its empty sky.
    width, height, sky = 1280, 720, 160
    theirs = Image.open(their_picture(1000)).convert("RGB")
    mine = Image.open(subject.render((*herd(1000), "--samples", "1", "--time", "0.2"))).convert("RGBA")
    both = Image.new("RGB", (width, 2 * (height - sky)), theirs.getpixel((0, 0)))
    both.paste(mine, (0, height - 2 * sky), mine)
    both.paste(theirs.crop((0, sky, width, height)), (0, 0))
    both.save(IMAGES / "bevy.jpg", quality=85)

    method = (
        f"`benches/bevy` draws the same herd of {subject.credit} in Bevy 0.19.1, with no fur, shadows or ground. Both have one "
        "sample. Bevy's pipelined rendering is off, so that each frame is timed whole.\n\n"
        "Bevy draws the full mesh of every animal, as it does unless it is given LODs. Pelage is timed both ways: with that same "
        "mesh and no fur (`--no-fur --lod 0`), and as it is meant to be used. Even with the same mesh the work differs: Bevy "
        "poses every skeleton on the CPU and lights every pixel, whereas Pelage plays baked clips and lights vertices for all "
        "but the nearest animals."
    )
    heading = "Animals | Renderer | What it draws | ms | Faster than Bevy | Draws | Shaded vertices | Triangles"
    return f"## Against Bevy\n\n{method}\n\n{table(heading, rows)}\n\n![Bevy above, and Pelage with fur below](images/bevy.jpg)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", nargs=2, metavar=("FILE", "CREDIT"), help="the main subject, in place of the demo animal")
    parser.add_argument("--peer", nargs=2, metavar=("FILE", "CREDIT"), help="also race Bevy on this model; it builds for 15 minutes")
    parser.add_argument("--turns", type=int, default=5, help="how many times each case is run (default: 5)")
    options = parser.parse_args()

    run("cargo", "build", "--release", *BUILD, "--bin", "pelage")
    command = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release/pelage"
    with tempfile.TemporaryDirectory() as scratch:

        def subject_of(file_and_credit: Sequence[str]) -> Subject:
            return Subject(command, [Path(file_and_credit[0]).resolve()], file_and_credit[1], Path(scratch), options.turns)

        demo = Subject(command, [], "the demo fox, whose long fur takes more slabs", Path(scratch), options.turns)
        subject = subject_of(options.model) if options.model else demo
        results = subject.measure(CLASSIC_CASES + COUNT_CASES + PATH_CASES)
        by_model = {subject.credit: results}
        if subject is not demo:
            by_model[demo.credit] = demo.measure(CLASSIC_CASES)

        sections = [
            "# Performance",
            f"`tools/performance.py` writes this page. The device is {results[CLOSE][0]['device']}, on "
            f"{os.cpu_count()} cores. Ratios from a software driver say little about a GPU, so the tables also give "
            "the draws, vertices and triangles that any device pays for.",
            "Unless a section says otherwise, a time is the `frame_ms` of `pelage bench --transparent` at 1280x720, "
            f"with four samples, at `high`, and the model is {subject.credit}.",
            f"Times drift by tens of percent, so the cases take {options.turns} turns each, interleaved. A time is the median of "
            "its turns, with their range in brackets. A ratio is taken within each turn, and is given in the same way. "
            "A scene that appears in several tables was measured once.",
            against_classic(by_model),
            head_count(results),
            paths(subject, results),
            qualities(subject),
            kernels(options.turns),
        ]
        if options.peer:
            sections.append(against_bevy(subject_of(options.peer)))
    (ROOT / "docs/performance.md").write_text("\n\n".join(sections) + "\n")


if __name__ == "__main__":
    main()
