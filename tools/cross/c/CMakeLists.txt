# The C programs that tools/test-cross builds for each platform, against the installed library.

cmake_minimum_required(VERSION 3.20)
project(pelage-cross LANGUAGES C CXX)

set(CMAKE_C_STANDARD 99)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${CMAKE_BINARY_DIR}/bin")

find_package(pelage 0.1 REQUIRED)
find_package(Vulkan REQUIRED)
# Not every program links to Vulkan, but pelage.h needs its headers, which a cross compiler does not have.
include_directories(SYSTEM "${Vulkan_INCLUDE_DIR}")

# The C interface's own tests, and with them the C++ example and its engine.
add_subdirectory(../../../capi/tests/c tests)

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Werror)
add_library(c_engine STATIC c_engine.cpp)
target_include_directories(c_engine PUBLIC "$<TARGET_PROPERTY:pelage::shared,INTERFACE_INCLUDE_DIRECTORIES>")
target_link_libraries(c_engine PUBLIC engine)

add_executable(draw draw.c)
target_link_libraries(draw PRIVATE c_engine pelage::shared)

add_executable(paths paths.c)
target_link_libraries(paths PRIVATE pelage::static)
