//! Ambient light
//!
//! Makes spherical harmonics from colours and panoramas, and grids of them for light that varies with place.

use pelage::{ProbeGrid, Sh};

use crate::boundary::{array, create, destroy, floats, guard, image, write_out, write_out_floats};
use crate::renderer::{RendererMut, lock_exclusive};
use crate::result::PelageResult;

/// Ambient light: the radiance from every direction, as spherical harmonics (SH) up to band 2. To add or
/// scale light, add or scale each number.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageSh {
    /// Nine linear RGB coefficients of radiance, not yet convolved. The basis is real and orthonormal, with
    /// no Condon-Shortley phase, in the order 1, y, z, x, xy, yz, 3zz - 1, xz, xx - yy.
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

/// Ambient light that varies with place: SH probes on a regular grid, aligned with the world's axes.
pub struct PelageProbeGrid(ProbeGrid);

/// Gives the SH of one linear RGB radiance from every direction. A white matt surface shows just that colour.
/// cbindgen:ptrs-as-arrays=[[radiance;3]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_sh_uniform(radiance: *const f32, sh: Option<&mut PelageSh>) -> PelageResult {
    // SAFETY: the caller vouches for the colour.
    write_out(sh, || Ok(Sh::uniform(unsafe { floats(radiance, "radiance") }?).into()))
}

/// Gives the SH of a sky whose linear RGB radiance runs from `horizon` up to `zenith` at +Y, and down to
/// `ground` at -Y.
/// cbindgen:ptrs-as-arrays=[[zenith;3], [horizon;3], [ground;3]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_sh_gradient(
    zenith: *const f32,
    horizon: *const f32,
    ground: *const f32,
    sh: Option<&mut PelageSh>,
) -> PelageResult {
    // SAFETY: the caller vouches for the colours.
    write_out(sh, || unsafe {
        Ok(Sh::gradient(floats(zenith, "zenith")?, floats(horizon, "horizon")?, floats(ground, "ground")?)
            .into())
    })
}

/// Gives the SH of an equirectangular panorama. `texels` holds three floats of linear radiance for each
/// texel, row by row from the top. The top edge is +Y, the middle is +X, and a quarter of the width to the
/// right of that is +Z. Fails if the panorama is empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_sh_from_equirectangular(
    width: u32,
    height: u32,
    texels: *const f32,
    sh: Option<&mut PelageSh>,
) -> PelageResult {
    write_out(sh, || {
        // SAFETY: the caller vouches for the texels.
        Ok(Sh::from_equirectangular([width, height], unsafe { image(texels, width, height) }?)?.into())
    })
}

/// Gives the irradiance on a surface that faces along `normal`, which need not be of unit length. A white
/// matt surface shows this divided by pi.
/// cbindgen:ptrs-as-arrays=[[normal;3], [irradiance;3]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_sh_irradiance(
    sh: Option<&PelageSh>,
    normal: *const f32,
    irradiance: *mut f32,
) -> PelageResult {
    // SAFETY: the caller vouches for both vectors.
    unsafe {
        write_out_floats(irradiance, || Ok(Sh::from(*non_null!(sh)).irradiance(floats(normal, "normal")?)))
    }
}

/// Creates a grid from a copy of `probes`. Destroy it with `pelage_probe_grid_destroy`. The probe at the
/// world position `origin + spacing * (x, y, z)` is `probes[x + counts[0] * (y + counts[1] * z)]`. Fails if a
/// spacing is not positive, a count is zero, or `probes` does not fill the grid.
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
        let origin = floats(origin, "origin")?;
        let spacing = floats(spacing, "spacing")?;
        let counts: [u32; 3] = array(counts, 1, "counts")?[0];
        Ok(PelageProbeGrid(ProbeGrid::new(origin, spacing, counts, &probes)?))
    })
}

/// Destroys a probe grid. A renderer that was given the grid goes on using it.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_probe_grid_destroy(grid: Option<Box<PelageProbeGrid>>) {
    destroy(grid);
}

/// Gives a grid's light at a position in world space, interpolated trilinearly. Outside the grid it gives the
/// light at the nearest point inside.
/// cbindgen:ptrs-as-arrays=[[position;3]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_probe_grid_sample(
    grid: Option<&PelageProbeGrid>,
    position: *const f32,
    sh: Option<&mut PelageSh>,
) -> PelageResult {
    // SAFETY: the caller vouches for the position.
    write_out(sh, || Ok(non_null!(grid).0.sample(unsafe { floats(position, "position") }?).into()))
}

/// Lights each animal by a probe grid, in place of the frame's ambient light. A null `grid` stops that. The
/// renderer keeps its own reference, so the grid may be destroyed straight away.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_set_probes(
    renderer: RendererMut<'_>,
    grid: Option<&PelageProbeGrid>,
) -> PelageResult {
    guard(|| {
        lock_exclusive(renderer).map(|mut renderer| renderer.set_probes(grid.map(|grid| grid.0.clone())))
    })
}
