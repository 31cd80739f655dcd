//! Lists physical devices, and picks one.

use ash::{khr, vk};

use super::DeviceOptions;
use super::instance::{INSTALL_A_DRIVER, Instance, offers};
use crate::gpu::failure;
use crate::{Error, Result};

/// Kinds of device, from the most wanted to the least.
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
    /// As its driver gives it.
    pub name: String,
    /// What sort of device it is, in words for the user.
    pub kind: &'static str,
    /// The major, minor and patch version of Vulkan that it supports.
    pub version: [u32; 3],
    /// What it lacks that is needed. It can be used if this is empty.
    pub lacks: Vec<String>,
    /// What it lacks that is optional.
    pub lacks_optional: Vec<String>,
}

pub(super) struct Candidate {
    pub info: DeviceInfo,
    pub physical: vk::PhysicalDevice,
    pub queue_family: u32,
    pub timestamps: bool,
    pub portability_subset: bool,
    rank: usize,
}

/// Says whether a device's queue family can present to a window.
pub(super) type Presents<'a> = &'a dyn Fn(vk::PhysicalDevice, u32) -> bool;

/// Every device, best first.
pub(super) fn candidates(
    instance: &Instance,
    options: &DeviceOptions,
    presents: Option<Presents>,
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

/// The first usable device that `wanted`, an index or a part of a name, allows.
pub(super) fn choose(mut candidates: Vec<Candidate>, wanted: Option<&str>) -> Result<Candidate> {
    let allowed = |index: usize, name: &str| match wanted.map(|text| (text, text.parse::<usize>())) {
        None => true,
        Some((_, Ok(number))) if number < candidates.len() => number == index,
        // A larger number is a model's, as in "4090".
        Some((text, _)) => text.len() > 1 && name.to_lowercase().contains(&text.to_lowercase()),
    };
    let infos = || candidates.iter().map(|candidate| &candidate.info).enumerate();
    if let Some(index) = infos().position(|(index, info)| info.lacks.is_empty() && allowed(index, &info.name))
    {
        return Ok(candidates.swap_remove(index));
    }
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

fn examine(
    instance: &ash::Instance,
    physical: vk::PhysicalDevice,
    options: &DeviceOptions,
    presents: Option<Presents>,
) -> Result<Candidate> {
    // SAFETY: the device came from this instance.
    let (properties, families, extensions) = unsafe {
        (
            instance.get_physical_device_properties(physical),
            instance.get_physical_device_queue_family_properties(physical),
            instance
                .enumerate_device_extension_properties(physical)
                .map_err(failure("a list of extensions"))?,
        )
    };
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

    // Each is a name, whether the device has it, and whether it is needed. Pelage's limits are those
    // that Vulkan 1.1 guarantees.
    let abilities = [
        ("Vulkan 1.1", properties.api_version >= vk::API_VERSION_1_1, true),
        (queue, family.is_some(), true),
        ("swapchains", offers(&extensions, khr::swapchain::NAME), presents.is_some()),
        ("dynamic rendering", offers(&extensions, khr::dynamic_rendering::NAME), options.dynamic_rendering),
        ("4x multisampling", samples.contains(vk::SampleCountFlags::TYPE_4), false),
        ("timestamps", timestamps, false),
    ];
    let lacking = |needed: bool| {
        abilities
            .iter()
            .filter(|ability| !ability.1 && ability.2 == needed)
            .map(|ability| ability.0.into())
            .collect()
    };
    let rank = KINDS.iter().position(|kind| kind.0 == properties.device_type).unwrap_or(KINDS.len());
    let info = DeviceInfo {
        name: properties.device_name_as_c_str().unwrap_or_default().to_string_lossy().into_owned(),
        kind: KINDS.get(rank).map_or("other", |kind| kind.1),
        version: [vk::api_version_major, vk::api_version_minor, vk::api_version_patch]
            .map(|part| part(properties.api_version)),
        lacks: lacking(true),
        lacks_optional: lacking(false),
    };
    let portability_subset = offers(&extensions, khr::portability_subset::NAME);
    Ok(Candidate {
        info,
        physical,
        queue_family: family.map_or(0, |family| family.0),
        timestamps,
        portability_subset,
        rank,
    })
}
