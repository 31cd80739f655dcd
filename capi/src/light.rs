//! Ambient light

use pelage::{ProbeGrid, Sh};

use crate::boundary::{array, create, destroy, floats, give, give_floats, guard, image};
use crate::renderer::{Changing, exclusive};
use crate::result::PelageResult;

/// The radiance from every direction, as spherical harmonics up to band 2. To add or scale light,
/// add or scale each number.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageSh {
    /// Linear red, green and blue of radiance, not yet convolved. The basis is real and orthonormal,
    /// with no Condon-Shortley phase, in the order 1, y, z, x, xy, yz, 3zz - 1, xz, xx - yy.
    pub coefficients: [[f32; 3]; 9],
}

impl From<Sh> for PelageSh {
    fn from(sh: Sh) -> Self {
        Self { coefficients: sh.coefficients() }
    }
}

impl From<PelageSh> for Sh {
    fn from(sh: PelageSh) -> Self {
        Self::from_coefficients(sh.coefficients)
    }
}

/// Light probes at the points of a regular grid, aligned with the world's axes.
pub struct PelageProbeGrid(ProbeGrid);

/// The same radiance from every direction. A white matt surface shows just that colour.
/// cbindgen:ptrs-as-arrays=[[radiance;3]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_sh_uniform(radiance: *const f32, sh: Option<&mut PelageSh>) -> PelageResult {
    // SAFETY: the caller vouches for the colour.
    give(sh, || Ok(Sh::uniform(unsafe { floats(radiance, "radiance") }?).into()))
}

/// A sky that runs from `horizon` up to `zenith` at +Y, and down to `ground` at -Y.
/// cbindgen:ptrs-as-arrays=[[zenith;3], [horizon;3], [ground;3]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_sh_gradient(
    zenith: *const f32,
    horizon: *const f32,
    ground: *const f32,
    sh: Option<&mut PelageSh>,
) -> PelageResult {
    // SAFETY: the caller vouches for the colours.
    give(sh, || unsafe {
        Ok(Sh::gradient(floats(zenith, "zenith")?, floats(horizon, "horizon")?, floats(ground, "ground")?)
            .into())
    })
}

/// From a panorama of three floats a texel, row by row from the top. The top edge is +Y, the middle
/// is +X, and a quarter of its width to the right of that is +Z.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_sh_from_equirectangular(
    width: u32,
    height: u32,
    texels: *const f32,
    sh: Option<&mut PelageSh>,
) -> PelageResult {
    give(sh, || {
        // SAFETY: the caller vouches for the texels.
        Ok(Sh::from_equirectangular([width, height], unsafe { image(texels, width, height) }?)?.into())
    })
}

/// The irradiance on a surface that faces along `normal`. A white matt one shows this over pi.
/// cbindgen:ptrs-as-arrays=[[normal;3], [irradiance;3]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_sh_irradiance(
    sh: Option<&PelageSh>,
    normal: *const f32,
    irradiance: *mut f32,
) -> PelageResult {
    // SAFETY: the caller vouches for both vectors.
    unsafe { give_floats(irradiance, || Ok(Sh::from(*need!(sh)).irradiance(floats(normal, "normal")?))) }
}

/// The probe at `origin + spacing * (x, y, z)` is `probes[x + counts[0] * (y + counts[1] * z)]`.
/// cbindgen:ptrs-as-arrays=[[origin;3], [spacing;3], [counts;3]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_probe_grid_create(
    origin: *const f32,
    spacing: *const f32,
    counts: *const u32,
    probes: *const PelageSh,
    probe_count: usize,
    grid: Option<&mut *mut PelageProbeGrid>,
) -> PelageResult {
    // SAFETY: the caller vouches for all four arrays.
    create(grid, || unsafe {
        let probes: &[PelageSh] = array(probes, probe_count, "probes")?;
        let probes: Vec<Sh> = probes.iter().map(|&probe| probe.into()).collect();
        let (origin, spacing) = (floats(origin, "origin")?, floats(spacing, "spacing")?);
        Ok(PelageProbeGrid(ProbeGrid::new(origin, spacing, array(counts, 1, "counts")?[0], &probes)?))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn pelage_probe_grid_destroy(grid: Option<Box<PelageProbeGrid>>) {
    destroy(grid);
}

/// The light at a position, interpolated. Outside the grid it is that at the nearest point inside.
/// cbindgen:ptrs-as-arrays=[[position;3]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_probe_grid_sample(
    grid: Option<&PelageProbeGrid>,
    position: *const f32,
    sh: Option<&mut PelageSh>,
) -> PelageResult {
    // SAFETY: the caller vouches for the position.
    give(sh, || Ok(need!(grid).0.sample(unsafe { floats(position, "position") }?).into()))
}

/// Lights each animal by a grid, in place of the frame's ambient light. Null stops that. The grid
/// may then be destroyed.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_set_probes(renderer: Changing<'_>, grid: Option<&PelageProbeGrid>) -> PelageResult {
    guard(|| exclusive(renderer).map(|mut renderer| renderer.set_probes(grid.map(|grid| grid.0.clone()))))
}
