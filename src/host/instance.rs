//! Loads Vulkan and creates the instance, with the validation layer and a window's extensions if asked.

use std::ffi::CStr;
use std::sync::OnceLock;

use ash::{ext, khr, vk};

use super::Validation;
use crate::gpu::failure;
use crate::{Error, Result};

const VALIDATION_LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";

/// The advice that ends every error about a missing loader, driver or device.
pub(super) const INSTALL_A_DRIVER: &str = "install your GPU's Vulkan driver; on Debian or Ubuntu, \
    `apt install libvulkan1 mesa-vulkan-drivers` includes one that needs no GPU";

/// A Vulkan 1.1 instance, and the messenger that listens to its validation layer.
pub(super) struct Instance {
    pub entry: &'static ash::Entry,
    pub raw: ash::Instance,
    /// Whether `VK_EXT_debug_utils` is enabled.
    pub debug_utils: bool,
    pub validation: Validation,
    messenger: Option<vk::DebugUtilsMessengerEXT>,
}

impl Instance {
    /// Creates the instance. `surface_extensions` are those that a window needs, if there is one.
    pub fn new(validate: bool, surface_extensions: &[&CStr]) -> Result<Self> {
        let entry = loader()?;

        // Check that the layer and the window's extensions are there.
        // SAFETY: the loader is loaded.
        let offered =
            unsafe { entry.enumerate_instance_extension_properties(None) }.map_err(failure("an instance"))?;
        // SAFETY: the loader is loaded.
        let layers =
            unsafe { entry.enumerate_instance_layer_properties() }.map_err(failure("an instance"))?;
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

        // Choose the extensions.
        let debug_utils = validate || offers(&offered, ext::debug_utils::NAME);
        let portability = offers(&offered, khr::portability_enumeration::NAME);
        let mut extensions = Vec::new();
        if debug_utils {
            extensions.push(ext::debug_utils::NAME.as_ptr());
        }
        if portability {
            extensions.push(khr::portability_enumeration::NAME.as_ptr());
        }
        if validate {
            extensions.push(ext::validation_features::NAME.as_ptr());
        }
        extensions.extend(surface_extensions.iter().map(|name| name.as_ptr()));

        // Create the instance. The early messenger hears only of its creation and destruction.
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

        // Create the messenger that hears of everything in between.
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

/// Returns whether a list of extensions has the one with this name.
pub(super) fn offers(extensions: &[vk::ExtensionProperties], name: &CStr) -> bool {
    extensions.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name))
}

/// Returns the system's Vulkan loader. It is loaded once and never unloaded, because drivers leave
/// thread-local destructors behind that would then crash.
fn loader() -> Result<&'static ash::Entry> {
    static LOADER: OnceLock<Result<ash::Entry, String>> = OnceLock::new();
    // SAFETY: the system's Vulkan loader is trusted, and is never unloaded.
    let loaded = LOADER.get_or_init(|| unsafe { ash::Entry::load() }.map_err(|error| error.to_string()));
    loaded
        .as_ref()
        .map_err(|error| Error::Unsupported(format!("Vulkan did not load ({error}); {INSTALL_A_DRIVER}")))
}
