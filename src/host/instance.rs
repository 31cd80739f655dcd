//! The Vulkan instance.

use std::ffi::CStr;
use std::sync::OnceLock;

use ash::{ext, khr, vk};

use super::Validation;
use crate::gpu::failure;
use crate::{Error, Result};

const VALIDATION_LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";

pub(super) const INSTALL_A_DRIVER: &str = "install your GPU's Vulkan driver; on Debian or Ubuntu, \
    `apt install libvulkan1 mesa-vulkan-drivers` includes one that needs no GPU";

pub(super) struct Instance {
    pub entry: &'static ash::Entry,
    pub raw: ash::Instance,
    pub debug_utils: bool,
    pub validation: Validation,
    messenger: Option<vk::DebugUtilsMessengerEXT>,
}

impl Instance {
    /// `surface_extensions` are those that a window needs, if there is one.
    pub fn new(validate: bool, surface_extensions: &[&CStr]) -> Result<Self> {
        let entry = loader()?;
        // SAFETY: the loader is loaded.
        let (offered, layers) = unsafe {
            (entry.enumerate_instance_extension_properties(None), entry.enumerate_instance_layer_properties())
        };
        let (offered, layers) =
            (offered.map_err(failure("an instance"))?, layers.map_err(failure("an instance"))?);
        if validate && !layers.iter().any(|layer| layer.layer_name_as_c_str() == Ok(VALIDATION_LAYER)) {
            return Err(Error::Unsupported(
                "the Vulkan validation layer is not installed; install the Vulkan SDK or, on Debian or \
                 Ubuntu, `apt install vulkan-validationlayers`"
                    .into(),
            ));
        }
        if let Some(missing) = surface_extensions.iter().find(|name| !offers(&offered, name)) {
            return Err(Error::Unsupported(format!(
                "no Vulkan driver offers {missing:?}; {INSTALL_A_DRIVER}"
            )));
        }

        let debug_utils = validate || offers(&offered, ext::debug_utils::NAME);
        let portability = offers(&offered, khr::portability_enumeration::NAME);
        let optional = [
            (debug_utils, ext::debug_utils::NAME),
            (portability, khr::portability_enumeration::NAME),
            (validate, ext::validation_features::NAME),
        ];
        let extensions: Vec<_> = (optional.into_iter().filter_map(|(wanted, name)| wanted.then_some(name)))
            .chain(surface_extensions.iter().copied())
            .map(CStr::as_ptr)
            .collect();

        let validation = Validation::default();
        let application =
            vk::ApplicationInfo::default().engine_name(c"Pelage").api_version(vk::API_VERSION_1_1);
        let layers = [VALIDATION_LAYER.as_ptr()];
        let checks = [vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION];
        let mut checks = vk::ValidationFeaturesEXT::default().enabled_validation_features(&checks);
        let mut early_messenger = validation.messenger_info();
        let mut info = vk::InstanceCreateInfo::default()
            .application_info(&application)
            .enabled_extension_names(&extensions);
        if portability {
            info = info.flags(vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR);
        }
        if validate {
            info = info.enabled_layer_names(&layers).push_next(&mut checks).push_next(&mut early_messenger);
        }
        // SAFETY: all that `info` points to is alive, and `validation` is kept with the instance.
        let raw = unsafe { entry.create_instance(&info, None) }.map_err(|result| match result {
            vk::Result::ERROR_INCOMPATIBLE_DRIVER => {
                Error::Unsupported(format!("no Vulkan 1.1 driver was found; {INSTALL_A_DRIVER}"))
            }
            _ => failure("an instance")(result),
        })?;

        let mut instance = Self { entry, raw, debug_utils, validation, messenger: None };
        if validate {
            let debug = ext::debug_utils::Instance::new(entry, &instance.raw);
            // SAFETY: the extension is enabled, and `drop` destroys the messenger before `validation`.
            let messenger =
                unsafe { debug.create_debug_utils_messenger(&instance.validation.messenger_info(), None) };
            instance.messenger = Some(messenger.map_err(failure("a debug messenger"))?);
        }
        Ok(instance)
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: whatever was made from the instance holds it alive, so has gone already.
        unsafe {
            if let Some(messenger) = self.messenger {
                ext::debug_utils::Instance::new(self.entry, &self.raw)
                    .destroy_debug_utils_messenger(messenger, None);
            }
            self.raw.destroy_instance(None);
        }
    }
}

pub(super) fn offers(extensions: &[vk::ExtensionProperties], name: &CStr) -> bool {
    extensions.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name))
}

/// Loaded once and kept: drivers leave thread-local destructors behind that crash if it is unloaded.
fn loader() -> Result<&'static ash::Entry> {
    static LOADER: OnceLock<Result<ash::Entry, String>> = OnceLock::new();
    // SAFETY: the system's Vulkan loader is trusted, and is never unloaded.
    let loaded = LOADER.get_or_init(|| unsafe { ash::Entry::load() }.map_err(|error| error.to_string()));
    loaded
        .as_ref()
        .map_err(|error| Error::Unsupported(format!("Vulkan did not load ({error}); {INSTALL_A_DRIVER}")))
}
