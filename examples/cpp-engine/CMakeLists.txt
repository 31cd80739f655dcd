# From the project's root:
#
#   cmake -D PREFIX=target/prefix -P capi/install.cmake
#   cmake -S examples/cpp-engine -B target/cpp-engine -D CMAKE_PREFIX_PATH="$PWD/target/prefix"
#   cmake --build target/cpp-engine
#   target/cpp-engine/cpp-engine assets/demo.glb foxes.ppm
#
# For Android. UNTRIED: these steps have never been run, with an NDK or on a device. NDK is the NDK's folder.
# They build for API level 29, which is Android 10.
#
#   rustup target add aarch64-linux-android
#   bin=$NDK/toolchains/llvm/prebuilt/linux-x86_64/bin
#   export CARGO_TARGET_AARCH64_LINUX_ANDROID_LINKER=$bin/aarch64-linux-android29-clang
#   export CXX_aarch64_linux_android=$bin/aarch64-linux-android29-clang++ AR_aarch64_linux_android=$bin/llvm-ar
#   cmake -D PREFIX=target/android -D TRIPLE=aarch64-linux-android -P capi/install.cmake
#   cmake -S examples/cpp-engine -B target/cpp-engine-android \
#       -D CMAKE_TOOLCHAIN_FILE="$NDK/build/cmake/android.toolchain.cmake" \
#       -D ANDROID_ABI=arm64-v8a -D ANDROID_PLATFORM=android-29 \
#       -D pelage_DIR="$PWD/target/android/lib/cmake/pelage" -D SPIRV_FOLDER=spirv
#   cmake --build target/cpp-engine-android
#   adb push target/cpp-engine-android/cpp-engine target/android/lib/libpelage.so assets/demo.glb \
#       examples/shaders/spirv /data/local/tmp
#   adb shell 'cd /data/local/tmp && LD_LIBRARY_PATH=. ./cpp-engine demo.glb foxes.ppm'
#   adb pull /data/local/tmp/foxes.ppm
#
# The NDK's toolchain file keeps CMake's searches inside the NDK, so `pelage_DIR` names the package outright.

cmake_minimum_required(VERSION 3.20)
project(cpp-engine LANGUAGES CXX)

find_package(pelage 0.1 REQUIRED)
find_package(Vulkan REQUIRED)

set(SPIRV_FOLDER "${CMAKE_CURRENT_SOURCE_DIR}/../shaders/spirv"
    CACHE STRING "Where the program finds the engine's own shaders, on the machine that runs it")

add_library(engine STATIC engine.cpp)
target_compile_features(engine PUBLIC cxx_std_17)
target_compile_definitions(engine PRIVATE SPIRV_FOLDER="${SPIRV_FOLDER}")
target_include_directories(engine PUBLIC .)
target_link_libraries(engine PUBLIC Vulkan::Vulkan)

add_executable(cpp-engine main.cpp)
# Or pelage::static.
target_link_libraries(cpp-engine PRIVATE engine pelage::shared)

# A Windows program records no folder for its libraries, and looks for them beside itself.
if(WIN32)
    add_custom_command(TARGET cpp-engine POST_BUILD
        COMMAND "${CMAKE_COMMAND}" -E copy_if_different "$<TARGET_FILE:pelage::shared>" "$<TARGET_FILE_DIR:cpp-engine>"
        VERBATIM)
endif()
