# From the project's root:
#
#   cmake -D PREFIX=target/prefix -P capi/install.cmake
#   cmake -S examples/cpp-engine -B target/cpp-engine -D CMAKE_PREFIX_PATH="$PWD/target/prefix"
#   cmake --build target/cpp-engine
#   target/cpp-engine/cpp-engine assets/demo.glb foxes.ppm

cmake_minimum_required(VERSION 3.20)
project(cpp-engine LANGUAGES CXX)

find_package(pelage 0.1 REQUIRED)
find_package(Vulkan REQUIRED)

add_library(engine STATIC engine.cpp)
target_compile_features(engine PUBLIC cxx_std_17)
target_compile_definitions(engine PRIVATE SPIRV_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}/../shaders/spirv")
target_include_directories(engine PUBLIC .)
target_link_libraries(engine PUBLIC Vulkan::Vulkan)

add_executable(cpp-engine main.cpp)
# Or pelage::static.
target_link_libraries(cpp-engine PRIVATE engine pelage::shared)
