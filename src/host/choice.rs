//! Lists the physical devices with what each lacks, and picks one by the user's options.

use ash::{khr, vk};

use super::DeviceOptions;
use super::instance::{INSTALL_A_DRIVER, Instance, offers};
use crate::gpu::failure;
use crate::{Error, Result};

/// The kinds of device and the words for them, from the most wanted to the least.
const KINDS: [(vk::PhysicalDeviceType, &str); 4] = [
    (vk::PhysicalDeviceType::DISCRETE_GPU, "discrete GPU"),
    (vk::PhysicalDeviceType::INTEGRATED_GPU, "integrated GPU"),
    (vk::PhysicalDeviceType::VIRTUAL_GPU, "virtual GPU"),
    (vk::PhysicalDeviceType::CPU, "software"),
];

/// One of the machine's Vulkan devices.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// The device's name, as its driver gives it.
    pub name: String,
    /// What sort of device it is, in words for the user.
    pub kind: &'static str,
    /// The major, minor and patch version of Vulkan that the device supports.
    pub version: [u32; 3],
    /// The required abilities that the device lacks, in words. It can be used if this is empty.
    pub lacks: Vec<String>,
    /// The optional abilities that the device lacks, in words.
    pub lacks_optional: Vec<String>,
}

/// A physical device, and what opening it needs to know.
pub(super) struct Candidate {
    pub info: DeviceInfo,
    pub physical: vk::PhysicalDevice,
    /// The first family with graphics, compute and, if asked for, presentation. It is 0 if there is none, and
    /// `info.lacks` then says so.
    pub queue_family: u32,
    /// Whether that family supports timestamp queries.
    pub timestamps: bool,
    /// Whether the device offers `VK_KHR_portability_subset`, which must then be enabled.
    pub portability_subset: bool,
    /// The index of the device's kind in [`KINDS`]. Lower is better.
    rank: usize,
}

/// A function that says whether a device's queue family can present to a window.
pub(super) type CanPresent<'a> = &'a dyn Fn(vk::PhysicalDevice, u32) -> bool;

/// Returns every physical device, usable or not, best first.
pub(super) fn candidates(
    instance: &Instance,
    options: &DeviceOptions,
    presents: Option<CanPresent>,
) -> Result<Vec<Candidate>> {
    // SAFETY: the instance is alive.
    let devices = match unsafe { instance.raw.enumerate_physical_devices() } {
        // The loader says this when drivers are installed but none finds its hardware.
        Err(vk::Result::ERROR_INITIALIZATION_FAILED) => Vec::new(),
        devices => devices.map_err(failure("a list of devices"))?,
    };
    if devices.is_empty() {
        return Err(Error::Unsupported(format!("no Vulkan device was found; {INSTALL_A_DRIVER}")));
    }
    let examined = devices.into_iter().map(|physical| examine(&instance.raw, physical, options, presents));
    let mut candidates = examined.collect::<Result<Vec<_>>>()?;
    candidates.sort_by_key(|candidate| candidate.rank);
    Ok(candidates)
}

/// Returns the first usable device that matches `wanted`, which is an index or a part of a name.
pub(super) fn choose(mut candidates: Vec<Candidate>, wanted: Option<&str>) -> Result<Candidate> {
    let allowed = |index: usize, name: &str| {
        let Some(text) = wanted else { return true };
        match text.parse::<usize>() {
            Ok(number) if number < candidates.len() => number == index,
            // A larger number is part of a name, as in "4090". One character would match too much.
            _ => text.len() > 1 && name.to_lowercase().contains(&text.to_lowercase()),
        }
    };
    let infos = || candidates.iter().map(|candidate| &candidate.info).enumerate();
    if let Some(index) = infos().position(|(index, info)| info.lacks.is_empty() && allowed(index, &info.name))
    {
        return Ok(candidates.swap_remove(index));
    }

    // None will do, so the error lists them all.
    let describe = |(index, info): (usize, &DeviceInfo)| match info.lacks.as_slice() {
        [] => format!("\n  {index}: {}", info.name),
        lacks => format!("\n  {index}: {}, which lacks {}", info.name, lacks.join(", ")),
    };
    let list: String = infos().map(describe).collect();
    Err(Error::Unsupported(match wanted {
        Some(text) => format!("no usable Vulkan device matches {text:?}; there are:{list}"),
        None => format!("no Vulkan device is usable; a newer driver may help:{list}"),
    }))
}

/// Something that a device may have or lack.
struct Requirement {
    /// What the user is told that the device lacks.
    name: &'static str,
    met: bool,
    /// Whether the device is unusable without it.
    needed: bool,
}

/// Queries a physical device, and compares it with what `options` and the window need.
fn examine(
    instance: &ash::Instance,
    physical: vk::PhysicalDevice,
    options: &DeviceOptions,
    presents: Option<CanPresent>,
) -> Result<Candidate> {
    // SAFETY: the device came from this instance.
    let properties = unsafe { instance.get_physical_device_properties(physical) };
    // SAFETY: as above.
    let families = unsafe { instance.get_physical_device_queue_family_properties(physical) };
    // SAFETY: as above.
    let extensions = unsafe { instance.enumerate_device_extension_properties(physical) }
        .map_err(failure("a list of extensions"))?;

    // Find the first queue family that can do everything.
    let family = (0..).zip(&families).find(|(index, family)| {
        family.queue_flags.contains(vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE)
            && presents.is_none_or(|presents| presents(physical, *index))
    });
    let timestamps = family.is_some_and(|(_, family)| family.timestamp_valid_bits > 0);
    let samples =
        properties.limits.framebuffer_color_sample_counts & properties.limits.framebuffer_depth_sample_counts;
    let queue = if presents.is_some() {
        "a queue that can draw to this window"
    } else {
        "a graphics and compute queue"
    };

    // List what the device lacks. No limit is checked, since Pelage keeps to those of Vulkan 1.1.
    let requirements = [
        Requirement { name: "Vulkan 1.1", met: properties.api_version >= vk::API_VERSION_1_1, needed: true },
        Requirement { name: queue, met: family.is_some(), needed: true },
        Requirement {
            name: "swapchains",
            met: offers(&extensions, khr::swapchain::NAME),
            needed: presents.is_some(),
        },
        Requirement {
            name: "dynamic rendering",
            met: offers(&extensions, khr::dynamic_rendering::NAME),
            needed: options.dynamic_rendering,
        },
        Requirement {
            name: "4x multisampling",
            met: samples.contains(vk::SampleCountFlags::TYPE_4),
            needed: false,
        },
        Requirement { name: "timestamps", met: timestamps, needed: false },
    ];
    let mut lacks = Vec::new();
    let mut lacks_optional = Vec::new();
    for unmet in requirements.iter().filter(|requirement| !requirement.met) {
        let list = if unmet.needed { &mut lacks } else { &mut lacks_optional };
        list.push(unmet.name.to_owned());
    }

    let rank = KINDS.iter().position(|&(kind, _)| kind == properties.device_type).unwrap_or(KINDS.len());
    let info = DeviceInfo {
        name: properties.device_name_as_c_str().unwrap_or_default().to_string_lossy().into_owned(),
        kind: KINDS.get(rank).map_or("other", |&(_, words)| words),
        version: [vk::api_version_major, vk::api_version_minor, vk::api_version_patch]
            .map(|part| part(properties.api_version)),
        lacks,
        lacks_optional,
    };
    let portability_subset = offers(&extensions, khr::portability_subset::NAME);
    Ok(Candidate {
        info,
        physical,
        queue_family: family.map_or(0, |(index, _)| index),
        timestamps,
        portability_subset,
        rank,
    })
}
