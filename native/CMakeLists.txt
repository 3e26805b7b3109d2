cmake_minimum_required(VERSION 3.13)
project(oido C)

file(GLOB_RECURSE OIDO_SOURCES CONFIGURE_DEPENDS src/*.c)
add_library(oido STATIC ${OIDO_SOURCES})
target_include_directories(oido PUBLIC include)
target_compile_features(oido PUBLIC c_std_99)

# Lets the linker drop what the firmware does not call.
if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang" AND NOT MSVC)
  target_compile_options(oido PRIVATE -ffunction-sections -fdata-sections)
endif()
