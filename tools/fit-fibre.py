#!/usr/bin/env python3
"""Fits the constants of shaders/include/fibre.glsl to path-traced hair, and prints them.

Mitsuba traces balls of 94,000 strands with Chiang's fibre model: three grooms in six albedos, under an even sky and under eight
suns each. Every ray keeps the height and the cosines that a shader would know of the point where it stops. It takes about five
minutes on two cores, and needs `pip install mitsuba numpy scipy`.

Sunlit rays are noisy. Between sets of suns, most constants move by up to a fifth. The highlights' three trade against each other by
up to three times, and the shaders have values from within that range.
"""

import importlib
import tempfile
from dataclasses import astuple, dataclass, fields
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
# Neither has type annotations.
mitsuba: Any = importlib.import_module("mitsuba")
optimize: Any = importlib.import_module("scipy.optimize")

RADIUS = 0.5
SIZE = 3**0.5
SPACING = SIZE / 300
SEGMENTS = 4
EYE = np.array([0.0, 0.0, 1.8])
FIELD_OF_VIEW = 40
PIXELS = 400
SUNS = 8
# Each is a coat's `comb` and `length`.
GROOMS = ((0.45, 0.05), (0.2, 0.035), (0.7, 0.05))
# A picture traces three albedos at once.
ALBEDOS = ((0.012, 0.08, 0.35), (0.035, 0.18, 0.8))
# Chiang's roughnesses, along a fibre and round it. Animals' fur is rougher round it than human hair is.
ROUGHNESSES = (0.3, 0.7)
# `ALBEDO_FALLOFF` in src/gpu/dyes.rs.
ALBEDO_FALLOFF = 4.76
# Rays are averaged by ring and sector of the picture, and by height. Rings are closer towards the outline.
RINGS = (0.2, 0.35, 0.5, 0.62, 0.72, 0.79, 0.84)
SECTORS = 16
HEIGHTS = (0.2, 0.4, 0.55, 0.7)
FEWEST_RAYS = 12
# Errors are weighed as they would show in sRGB, under this sky and this sun.
SKY, SUN = 0.25, 0.6


class Samples(NamedTuple):
    """Each row is the mean of the rays that stop at one height in one cell of one picture."""

    cell: Array
    rays: Array
    is_sunlit: Array
    albedo: Array
    height: Array
    normal_light: Array
    strand_half: Array
    normal_eye: Array
    eye_light: Array
    radiance: Array


@dataclass
class Constants:
    """Named as in fibre.glsl and dyes.rs. The defaults are where the search starts."""

    mirrored_per_sheen: float = 0.025
    facing: float = 1.4
    gained_at_edge: float = 2.0
    direct_paleness: float = 1.0
    wrap: float = 0.1
    strength: float = 1.0
    lost_at_edge: float = 0.7
    reach_at_terminator: float = 0.3
    reach_slope: float = 1.4
    sideways: float = 0.45
    forward_strength: float = 2.5
    lean_gain: float = 0.0
    glint_strength: float = 0.3
    sheen_strength: float = 0.05
    forward_gain: float = 1.0


def unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def dot(a: Array, b: Array) -> Array:
    return np.asarray((a * b).sum(-1))


def saturate(x: Array) -> Array:
    return np.clip(x, 0, 1)


def combed(normals: Array, comb: float, heights: Array | float) -> Array:
    """The way of strands that are combed downwards, as strand.glsl bends them."""
    down = unit(np.array([0.0, -1.0, 0.0]) + normals * normals[:, 1:2])
    return normals + (0.5 + heights) * 2.4 * comb * down


def grow(comb: float, length: float, file: Path) -> Array:
    """Writes tapered strands that differ a little in length and direction, and returns their points."""
    random = np.random.default_rng(1)
    count = int(4 * np.pi * (RADIUS / SPACING) ** 2)
    normals = unit(random.normal(size=(count, 3)))
    shares = 1 - 0.3 * random.random((count, 1))
    askew = 0.12 * random.normal(size=(count, 3))
    points = [RADIUS * normals]
    for segment in range(SEGMENTS):
        way = unit(combed(normals, comb, shares * (segment + 0.5) / SEGMENTS) + askew)
        points.append(points[-1] + way * shares * length * SIZE / SEGMENTS)
    radii = np.broadcast_to(0.2 * SPACING * np.linspace(1, 0.2, SEGMENTS + 1)[:, None], (count, SEGMENTS + 1, 1))
    strands = np.stack(points, 1)
    np.savetxt(file, np.concatenate([strands, radii], 2).reshape(count, -1), fmt="%.5f %.5f %.5f %.6f\n" * (SEGMENTS + 1))
    return strands


def trace(file: Path, albedo: Array, sun: Array | None, seed: int) -> Array:
    """A row for each ray that hits: its radiance, where it stops, and the number of that segment."""

    def rgb(value: Array) -> dict[str, Any]:
        return {"type": "rgb", "value": list(value)}

    hair = {"type": "hair", "sigma_a": rgb((np.log(albedo) / ALBEDO_FALLOFF) ** 2)}
    roughnesses = dict(zip(("longitudinal_roughness", "azimuthal_roughness"), ROUGHNESSES))
    light: dict[str, Any] = {"type": "constant"}
    if sun is not None:
        light = {"type": "directional", "direction": list(-sun), "irradiance": rgb(np.full(3, np.pi))}
    scene = {
        "type": "scene",
        "skin": {"type": "sphere", "radius": RADIUS, "bsdf": {"type": "diffuse", "reflectance": rgb(albedo)}},
        "fur": {"type": "linearcurve", "filename": str(file), "bsdf": {**hair, **roughnesses}},
        "light": light,
        "camera": {
            "type": "perspective",
            "fov": FIELD_OF_VIEW,
            "to_world": mitsuba.ScalarTransform4f().look_at(list(EYE), [0, 0, 0], [0, 1, 0]),
            "film": {"type": "hdrfilm", "width": PIXELS, "height": PIXELS, "rfilter": {"type": "box"}},
        },
        "integrator": {"type": "aov", "aovs": "p:position,i:prim_index,d:depth", "path": {"type": "path", "max_depth": 64}},
    }
    rays = np.array(mitsuba.render(mitsuba.load_dict(scene), spp=1, seed=seed), np.float64).reshape(PIXELS**2, -1)
    return np.asarray(rays[rays[:, -1] > 0][:, [0, 1, 2, -5, -4, -3, -2]])


def describe(rays: Array, strands: Array, comb: float, length: float, sun: Array) -> tuple[Array, Array]:
    """Each ray's cell, and its height and cosines."""
    point, index = rays[:, 3:6], rays[:, 6].round().astype(int)
    strand, segment, is_skin = strands[index // SEGMENTS], index % SEGMENTS, index == 0
    start = strand[np.arange(len(rays)), segment]
    along = segment * np.linalg.norm(strand[:, 1] - strand[:, 0], axis=1) + np.linalg.norm(point - start, axis=1)
    normal = unit(np.where(is_skin[:, None], point, strand[:, 0]))
    # Shaders light a strand by its direction at `LIT_HEIGHT`.
    direction, eye = unit(combed(normal, comb, 0.65)), unit(EYE - point)
    cosines = [dot(normal, sun), dot(direction, eye + sun) / 2, dot(normal, eye), dot(eye, sun)]

    on_screen = point[:, :2] / (EYE[2] - point[:, 2:]) / np.tan(np.radians(FIELD_OF_VIEW / 2))
    sector = np.floor(SECTORS * np.arctan2(on_screen[:, 1], on_screen[:, 0]) / (2 * np.pi)) % SECTORS
    cell = SECTORS * np.searchsorted(RINGS, np.linalg.norm(on_screen, axis=1)) + sector
    return cell, np.column_stack([np.where(is_skin, 0, along / (length * SIZE)), *cosines])


def sample(file: Path) -> Samples:
    rows: list[Array] = []
    for groom, (comb, length) in enumerate(GROOMS):
        strands = grow(comb, length, file)
        # All the grooms' suns lie on one spiral, which covers the sphere evenly.
        steps = np.arange(SUNS) * len(GROOMS) + groom
        z = 1 - 2 * (steps + 0.5) / (SUNS * len(GROOMS))
        suns = np.column_stack([np.sqrt(1 - z * z) * np.cos(2.4 * steps), np.sqrt(1 - z * z) * np.sin(2.4 * steps), z])
        for sun in (None, *suns):
            for albedos in ALBEDOS:
                rays = trace(file, np.array(albedos), sun, seed=len(rows))
                cell, known = describe(rays, strands, comb, length, np.zeros(3) if sun is None else sun)
                bins = np.column_stack([cell, np.searchsorted(HEIGHTS, known[:, 0])])
                keys, of_ray, counts = np.unique(bins, axis=0, return_inverse=True, return_counts=True)
                for albedo, radiance in zip(albedos, rays.T):
                    means = [np.bincount(of_ray.ravel(), column) / counts for column in (*known.T, radiance)]
                    cells = len(rows) * SECTORS * (len(RINGS) + 1) + keys[:, 0]
                    same = np.broadcast_to([sun is not None, albedo], (len(keys), 2))
                    rows.append(np.column_stack([cells, counts, same, *means])[counts >= FEWEST_RAYS])
    return Samples(*np.vstack(rows).T)


def shade(s: Samples, k: Constants) -> tuple[Array, Array]:
    """`coat_colour` for the default coat, under a sky of one and under a sun of one. Plain numbers are the shaders'."""
    darkening = 0.7 * (1 - s.height)
    sheltered, soft = ((1 - darkening) / 0.72) ** 2, 1 - 0.15 * darkening
    edge = 1 - np.abs(s.normal_eye)
    paleness = sheltered * (k.facing + k.gained_at_edge * edge)
    albedo = s.albedo + 0.4 * k.mirrored_per_sheen

    def colour(paleness: Array) -> Array:
        return albedo * (1 + (paleness - 1) / 3 * (4 / (1 + 3 * albedo) - 1))

    sun = soft * np.exp2(-0.48 / (0.4 + np.maximum(s.normal_light, 0)) * (1 - s.height) ** 2) * (1 + k.lean_gain * s.strand_half)
    reach = saturate(k.reach_at_terminator + k.reach_slope * s.normal_light)
    forward = saturate(k.sideways - (1 - k.sideways) * s.eye_light) ** 2
    glint, sheen = (0.4 * reach * np.exp2(-40 * (s.strand_half - middle) ** 2) for middle in (0.1525, 0.0775))
    matt = k.strength * np.maximum(s.normal_light + k.wrap, 0) / (1 + k.wrap) * (1 - k.lost_at_edge * edge)
    tinted = matt + k.forward_strength * forward * edge * reach * saturate(1 - s.normal_light)
    white = sheltered * k.sheen_strength * sheen * (1 + k.forward_gain * forward)
    return soft * colour(paleness), sun * (tinted * colour(k.direct_paleness * paleness) + albedo * k.glint_strength * glint + white)


def fit(s: Samples) -> Constants:
    cell = np.unique(s.cell, return_inverse=True)[1]
    rays_of_cell = np.bincount(cell, s.rays)

    def residuals(values: Array, weights: Array) -> Array:
        sky, sun = shade(s, Constants(*values))
        # The sky's pictures are few, and have little noise.
        error = weights * np.where(s.is_sunlit, SUN * (sun - s.radiance), 2.5 * SKY * (sky - s.radiance))
        # A whole cell's error counts twice as much as that of one height in it.
        return np.concatenate([np.bincount(cell, error * s.rays) / np.sqrt(rays_of_cell), 0.5 * error * np.sqrt(s.rays)])

    values = np.array(astuple(Constants()))
    # Weights come from the model, since those from noisy rays would favour dark ones.
    for _ in range(3):
        sky, sun = shade(s, Constants(*values))
        brightness = np.bincount(cell, (SKY * sky + SUN * sun * s.is_sunlit) * s.rays) / rays_of_cell
        values = optimize.least_squares(residuals, values, x_scale="jac", args=(np.maximum(brightness, 0.003)[cell] ** -0.58,)).x
    return Constants(*values)


def main() -> None:
    mitsuba.set_variant("scalar_rgb")
    with tempfile.TemporaryDirectory() as folder:
        constants = fit(sample(Path(folder) / "strands.txt"))
    for field in fields(constants):
        print(f"{field.name.upper()} = {getattr(constants, field.name):.3g}")


if __name__ == "__main__":
    main()
