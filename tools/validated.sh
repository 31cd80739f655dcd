# shellcheck shell=bash
# Sourced by the scripts that run whole programs under Vulkan's validation layer.

# validated COMMAND...: runs a command under the layer, with its synchronisation checks, and ends the script unless
# the command passes and the layer says nothing. It leaves loader.log in the working folder.
#
# The layer writes its messages to standard output, where these programs write nothing.
validated() {
    local said status=0
    said=$(VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation VK_LOADER_DEBUG=layer \
        VK_LAYER_ENABLES=VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT "$@" 2>loader.log) || status=$?
    if ((status)) || [[ -n $said ]] || ! grep -q 'Insert.*VK_LAYER_KHRONOS_validation' loader.log; then
        printf '%s\n' "$said" "$(tail -n 5 loader.log)" "$* failed, or ran without the validation layer" >&2
        exit 1
    fi
}
