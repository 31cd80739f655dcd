# Tests of the installed library, as its users see it. tools/test-c builds and runs them.

cmake_minimum_required(VERSION 3.20)
project(pelage-tests LANGUAGES C CXX)

set(CMAKE_C_STANDARD 99)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_EXTENSIONS OFF)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Werror)

find_package(pelage 0.1 REQUIRED)
find_package(Threads REQUIRED)
set(example "${CMAKE_CURRENT_SOURCE_DIR}/../../../examples/cpp-engine")
add_subdirectory("${example}" example)

add_executable(cpp-engine-static "${example}/main.cpp")
target_link_libraries(cpp-engine-static PRIVATE engine pelage::static)

# Linked by the C compiler, which adds no C++ runtime of its own.
add_executable(plain plain.c)
target_link_libraries(plain PRIVATE pelage::static)

# Lists every function of the header that has a result.
get_target_property(includes pelage::shared INTERFACE_INCLUDE_DIRECTORIES)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${includes}/pelage.h")
file(READ "${includes}/pelage.h" header)
string(REGEX MATCHALL "\nPelageResult pelage_[a-z_]+" functions "${header}")
list(TRANSFORM functions REPLACE "\nPelageResult (.*)" "FUNCTION(\\1)\n")
file(WRITE "${CMAKE_CURRENT_BINARY_DIR}/functions.inc" ${functions})

add_executable(api main.cpp animation.cpp conventions.cpp crowds.cpp features.cpp individuals.cpp models.cpp occluders.cpp renderer.cpp shadows.cpp touch.cpp)
target_include_directories(api PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(api PRIVATE engine pelage::shared Threads::Threads)
