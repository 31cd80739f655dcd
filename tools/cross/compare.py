#!/usr/bin/env python3
"""Compares the pictures that tools/test-cross draws: compare.py EXPECTED.ppm OTHER.ppm...

Each is a row of square tiles with one animal in each, on a plain background. Tiles are judged one by one.
"""

import sys
from pathlib import Path

Pixel = tuple[int, ...]
Tile = list[Pixel]

TILE_NAMES = ("near", "far", "impostor")
# The least share of its tile that an animal covers, and the fewest colours in it. They stop two pictures from
# agreeing because both are empty or flat.
LEAST_COVERAGE = 0.1
FEWEST_COLOURS = 100
# A pixel has changed if a channel is off by more than this many levels in 255.
ROUNDING_LEVELS = 4
# The share of an animal's pixels that may change. Rounding can move an edge or a strand across a pixel's centre.
MOST_CHANGED = 0.01


def read_tiles(path: str) -> list[Tile]:
    """Returns the pixels of each of a picture's tiles."""
    _, size, _, data = Path(path).read_bytes().split(b"\n", 3)
    width, side = map(int, size.split())
    if width != side * len(TILE_NAMES) or len(data) != 3 * width * side:
        sys.exit(f"{path} is not a row of {len(TILE_NAMES)} square tiles")
    tiles: list[Tile] = [[] for _ in TILE_NAMES]
    for index in range(width * side):
        tiles[index % width // side].append(tuple(data[3 * index : 3 * index + 3]))
    return tiles


def differ(one: Pixel, other: Pixel) -> bool:
    return any(abs(a - b) > ROUNDING_LEVELS for a, b in zip(one, other))


def animal_pixels(tile: Tile) -> int:
    """Counts the pixels that are not of the background, whose colour is that of the tile's corner."""
    return sum(differ(pixel, tile[0]) for pixel in tile)


def changed_share(expected: Tile, tile: Tile) -> float:
    """Returns how many pixels have changed, as a share of those of the expected animal."""
    return sum(differ(*pair) for pair in zip(expected, tile, strict=True)) / animal_pixels(expected)


def main(expected_path: str, *paths: str) -> None:
    expected = read_tiles(expected_path)
    for name, tile in zip(TILE_NAMES, expected):
        if animal_pixels(tile) < LEAST_COVERAGE * len(tile) or len(set(tile)) < FEWEST_COLOURS:
            sys.exit(f"{expected_path} shows no {name} animal")

    wrong = []
    print(f"{'Pixels changed':<48}", *(f"{name:>9}" for name in TILE_NAMES))
    for path in paths:
        shares = [changed_share(*pair) for pair in zip(expected, read_tiles(path))]
        print(f"{path:<48}", *(f"{share:>9.2%}" for share in shares))
        if max(shares) > MOST_CHANGED:
            wrong.append(path)
    if wrong:
        sys.exit(f"More than {MOST_CHANGED:.0%} of an animal has changed in: {', '.join(wrong)}")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
