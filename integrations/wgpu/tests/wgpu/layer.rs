//! Proves that the validation layer is running. wgpu carries on without it if it is not installed.

/// Panics unless the layer is among those that `device` was made with.
pub fn assert_active(device: &wgpu::Device) {
    // SAFETY: the handles are used only for a query, while the device lives.
    let layers = unsafe {
        let hal = device.as_hal::<wgpu::hal::api::Vulkan>().expect("the device should be Vulkan's");
        hal.shared_instance()
            .raw_instance()
            .enumerate_device_layer_properties(hal.raw_physical_device())
            .unwrap()
    };
    assert!(
        layers.iter().any(|layer| layer.layer_name_as_c_str() == Ok(c"VK_LAYER_KHRONOS_validation")),
        "the validation layer is not running: install vulkan-validationlayers"
    );
}
