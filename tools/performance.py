#!/usr/bin/env python3
"""Measures Pelage on this machine, and rewrites docs/performance.md and its pictures.

It builds what it times, and needs `pip install numpy pillow flip-evaluator`. Run it on an idle machine.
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
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import flip_evaluator  # type: ignore[import-untyped, import-not-found, unused-ignore]
import numpy as np
from numpy.typing import NDArray
from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
IMAGES = ROOT / "docs/images"
CLOSE = ("--distance", "0.8")
Stats = dict[str, Any]
Point = tuple[float, float, str]


def herd(count: int, scene: str = "herd") -> tuple[str, ...]:
    return ("--scene", scene, "--count", str(count))


def run(*words: str | Path) -> str:
    print(*words, file=sys.stderr)
    done = subprocess.run(words, cwd=ROOT, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout


def table(heading: str, rows: Iterable[Iterable[object]]) -> str:
    lines = [f"| {heading} |", "|---" * (heading.count("|") + 1) + "|"]
    return "\n".join(lines + ["| " + " | ".join(map(str, row)) + " |" for row in rows])


def work(stats: Stats) -> list[str]:
    """What a real GPU would pay for too."""
    return [f"{stats[key]:,}" for key in ("draws", "shaded_vertices", "triangles")]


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
    model: Sequence[Path]
    scratch: Path

    def bench(self, *words: str, frames: int = 9) -> Stats:
        output = run(self.command, "bench", *self.model, *words, "--transparent", "--frames", str(frames), "--json")
        return dict(json.loads(output))

    def in_turns(self, cases: Sequence[Sequence[str]], frames: int) -> list[Stats]:
        """Each case's fastest of three turns, so that a slow spell of the machine does not fall on one alone."""
        rounds = [[self.bench(*words, frames=frames) for words in cases] for _ in range(3)]
        return [min(turns, key=lambda stats: float(stats["frame_ms"])) for turns in zip(*rounds)]

    def inspect(self) -> Stats:
        return dict(json.loads(run(self.command, "inspect", *self.model, "--json")))

    def render(self, *words: str) -> Path:
        path = self.scratch / "picture.png"
        run(self.command, "render", *self.model, *words, "--transparent", "-o", path)
        return path

    def picture(self, *words: str) -> NDArray[np.float32]:
        return np.asarray(Image.open(self.render(*words)).convert("RGBA"), np.float32) / np.float32(255)


def against_classic(subject: Subject) -> str:
    rows = []
    for name, scene in (("Close up", CLOSE), ("1,000 playing", herd(1000)), ("1,000 fallen", herd(1000, "fallen"))):
        pairs = [(subject.bench(*scene, "--quality", "classic", frames=3), subject.bench(*scene)) for _ in range(3)]
        classic, high = sorted(pairs, key=lambda pair: pair[0]["frame_ms"] / pair[1]["frame_ms"])[1]
        ratio = classic["frame_ms"] / high["frame_ms"]
        rows.append([name, "`classic`", f"{classic['frame_ms']:,.0f}", "", *work(classic)])
        rows.append(["", "`high`", f"{high['frame_ms']:,.0f}", f"**{ratio:.1f}x**", *work(high)])
    heading = "Scene | Quality | ms | Faster | Draws | Shaded vertices | Triangles"
    return f"## Against the classic shell method\n\nThe two take three turns each, and the middle pair is shown.\n\n{table(heading, rows)}"


def head_count(subject: Subject) -> str:
    counts = [10**power for power in range(1, 7)]
    runs = dict(zip(counts, subject.in_turns([herd(count) for count in counts], frames=5)))
    rows = [
        [f"{count:,}", f"{s['visible']:,}", f"{s['frame_ms']:,.0f}", f"{s['frame_ms'] / runs[1000]['frame_ms']:.2f}"]
        + [f"{s['cpu_ms']:.1f}", *work(s), f"{s['gpu_bytes'] / 2**20:.0f}"]
        for count, s in runs.items()
    ]
    heading = "Animals | Visible | ms | Over 1,000 | CPU ms | Draws | Shaded vertices | Triangles | MiB"
    series: dict[str, list[Point]] = {
        title: [(count, s[key], "") for count, s in runs.items()] for title, key in (("frame", "frame_ms"), ("CPU", "cpu_ms"))
    }
    return f"## Time against head count\n\n{plot('head-count', 'animals', 'milliseconds', series)}\n\n{table(heading, rows)}"


def flip(truth: NDArray[np.float32], other: NDArray[np.float32]) -> float:
    over_grey = [(p[..., :3] * p[..., 3:] + 0.5 * (1 - p[..., 3:])).astype(np.float32) for p in (truth, other)]
    errors = np.squeeze(flip_evaluator.evaluate(*over_grey, "LDR", applyMagma=False)[0])
    return float(errors[(truth[..., 3] > 0) | (other[..., 3] > 0)].mean())


def qualities(subject: Subject) -> str:
    series: dict[str, list[Point]] = {}
    for name, words in (("close up", CLOSE), ("herd of 100", herd(100))):
        scene = (*words, "--size", "640x360")
        truth = subject.picture(*scene, "--quality", "reference")
        cases = [(*scene, "--quality", quality) for quality in ("low", "medium", "high", "classic")]
        runs = zip(cases, subject.in_turns(cases, frames=5))
        series[name] = [(s["frame_ms"], flip(truth, subject.picture(*case)), case[-1]) for case, s in runs]
    rows = [[name, f"`{quality}`", f"{time:,.0f}", f"{error:.3f}"] for name, line in series.items() for time, error, quality in line]
    method = "At 640x360. The error is mean FLIP against `reference`, over mid grey, on the pixels that either covers."
    method += " It counts against fins, whose hairs are not the reference's own, so `low` can score best close up with a harder outline."
    picture = plot("qualities", "milliseconds", "FLIP error", series)
    return f"## Error against time\n\n{method}\n\n{picture}\n\n{table('Scene | Quality | ms | Error', rows)}"


def paths(subject: Subject) -> str:
    rows = []
    names = ("skinned", "bones", "vertices", "auto")
    for path, s in zip(names, subject.in_turns([(*herd(1000), "--path", path) for path in names], frames=9)):
        rows.append([f"`{path}`", f"{s['frame_ms']:,.0f}", f"{s['cpu_ms']:.1f}", f"{s['skinned_vertices_max']:,}", f"{s['gpu_bytes'] / 2**20:.0f}"])
    memory = subject.inspect()["memory"]
    method = (
        f"1,000 animals. The bone table takes {memory['bone_table_bytes'] / 2**20:.1f} MiB and the usual vertex tables "
        f"{memory['vertex_table_bytes'] / 2**20:.1f} MiB; `vertices` bakes them for every LOD. Each total has a skinned buffer of 32 MiB."
    )
    return f"## The three paths\n\n{method}\n\n{table('Path | ms | CPU ms | Skinned vertices | MiB', rows)}"


def kernels() -> str:
    method = "`cargo bench --bench skinning`: 100 demo animals at full detail, "
    method += "against a compute shader that only copies their bytes from one storage buffer to another."
    kernel = run("cargo", "bench", "--bench", "skinning").strip()
    criterion = run("cargo", "bench", "--bench", "prepare", "--", "/100000", "--color", "never")
    rates = re.findall(r"thrpt: +\[\S+ \S+ (\S+) Melem/s", criterion)
    if len(rates) != 2:
        sys.exit(f"not two throughputs in:\n{criterion}")
    still, moved = (1000 / float(rate) for rate in rates)
    prepare = (
        f"`cargo bench --bench prepare`: preparing a frame of 100,000 demo animals, 61% of them in view, takes {still:.0f} ns "
        f"for each. Giving every one a new transform first makes that {moved:.0f} ns."
    )
    return f"## Skinning and preparing\n\n{method}\n\n{kernel}\n\n{prepare}"


def against_bevy(subject: Subject, credit: str) -> str:
    target = Path(os.environ.get("PEER_TARGET_DIR", ROOT / "benches/bevy/target"))
    run("cargo", "build", "--release", "--locked", "--manifest-path", "benches/bevy/Cargo.toml", "--target-dir", target)
    facts = subject.inspect()
    low, high = facts["bounds"]["min"], facts["bounds"]["max"]
    place = [str(number) for number in (facts["size"], (low[0] + high[0]) / 2, low[1], (low[2] + high[2]) / 2)]
    rows, theirs = [], subject.scratch / "bevy.png"
    for count in (10_000, 1000):
        peer: list[str | Path] = [target / "release/pelage-bevy-peer", *subject.model, theirs, str(count), "7", *place]
        turns = [(float(run(*peer).split()[-1]), subject.bench(*herd(count), "--samples", "1")) for _ in range(3)]
        bevy, ours = statistics.median(t[0] for t in turns), statistics.median(t[1]["frame_ms"] for t in turns)
        rows.append([f"{count:,}", f"{bevy:,.0f}", f"{ours:,.0f}", f"**{bevy / ours:.1f}x**", *work(turns[0][1])])

    mine = Image.open(subject.render(*herd(1000), "--samples", "1", "--time", "0.2")).convert("RGBA")
    both = Image.new("RGB", (1280, 2 * 560), Image.open(theirs).convert("RGB").getpixel((0, 0)))
    both.paste(mine, (0, 560 - 160), mine)
    both.paste(Image.open(theirs).crop((0, 160, 1280, 720)), (0, 0))
    both.save(IMAGES / "bevy.jpg", quality=85)
    method = (
        f"`benches/bevy` draws the same herd of {credit} in Bevy 0.19.1, with no fur, shadows or ground; ours has its fur. "
        "Both have one sample, and each shows the median of its three turns. Bevy draws the full mesh of every animal, as it does unless given LODs, "
        "and its pipelined rendering is off, so that each frame is timed whole."
    )
    heading = "Animals | Bevy ms | Pelage ms | Faster | Our draws | Shaded vertices | Triangles"
    return f"## Against Bevy\n\n{method}\n\n{table(heading, rows[::-1])}\n\n![Bevy above, and Pelage below](images/bevy.jpg)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", nargs=2, metavar=("FILE", "CREDIT"), help="in place of the demo animal")
    parser.add_argument("--peer", nargs=2, metavar=("FILE", "CREDIT"), help="also race Bevy on this model; it builds for 15 minutes")
    options = parser.parse_args()

    run("cargo", "build", "--release", "--bin", "pelage")
    command = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release/pelage"
    with tempfile.TemporaryDirectory() as scratch:
        subject = Subject(command, [Path(options.model[0]).resolve()] if options.model else [], Path(scratch))
        sections = [
            "# Performance",
            f"`tools/performance.py` writes this page. The device is {subject.bench(frames=1)['device']}, on "
            f"{os.cpu_count()} cores. Ratios from a software driver say little about a GPU, so the tables also give "
            "the draws, vertices and triangles that any device pays for.",
            "Unless a section says otherwise, a time is the median `frame_ms` of `pelage bench --transparent` at 1280x720, "
            f"with four samples, at `high`, and the model is {options.model[1] if options.model else 'the demo animal'}. "
            "A table's rows take three turns each, and the fastest is shown. "
            "Times drift by tens of percent between runs, so compare them only within a table.",
            *(section(subject) for section in (against_classic, head_count, qualities, paths)),
            kernels(),
        ]
        if options.peer:
            sections.append(against_bevy(Subject(command, [Path(options.peer[0]).resolve()], Path(scratch)), options.peer[1]))
    (ROOT / "docs/performance.md").write_text("\n\n".join(sections) + "\n")


if __name__ == "__main__":
    main()
