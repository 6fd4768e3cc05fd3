cmake_minimum_required(VERSION 3.18...3.30)
project(fastfw LANGUAGES CXX)

option(FASTFW_PYTHON "Build the extension modules" ON)
option(FASTFW_BENCHMARKS "Build the microbenchmarks, which need Google Benchmark and LAPACK" OFF)
option(FASTFW_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(FASTFW_WERROR "Make the compiler's warnings errors" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

# No -ffast-math, ever: the proofs account for IEEE rounding and nothing else.
set(warnings -Wall -Wextra -Wshadow -Wno-unknown-pragmas)
if(CMAKE_CXX_COMPILER_ID MATCHES "Clang")
  list(APPEND warnings -Wno-pass-failed)  # `omp simd` is an offer, which it may decline
endif()
if(FASTFW_WERROR)
  list(APPEND warnings -Werror)
endif()

if(FASTFW_SANITIZE)
  add_compile_options(-Og -g1 -fsanitize=address,undefined -fno-sanitize-recover=all
    -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS cpp/*.cpp)
list(FILTER core_sources EXCLUDE REGEX "/cpp/(bindings|kernels/vectorized)/[^/]*$")
add_library(fastfw_core STATIC ${core_sources})
target_include_directories(fastfw_core PUBLIC cpp)
target_compile_options(fastfw_core PRIVATE ${warnings} -fno-math-errno -fno-trapping-math)
# Parsing these for each file would take much of the time to install.
target_precompile_headers(fastfw_core PRIVATE <algorithm> <atomic> <cmath> <functional> <numeric>
  <span> <stdexcept> <vector>)

find_package(OpenMP COMPONENTS CXX)
if(OpenMP_CXX_FOUND)
  target_link_libraries(fastfw_core PUBLIC OpenMP::OpenMP_CXX)
else()
  message(WARNING "The compiler has no OpenMP: fastfw will run on one thread")
endif()

function(add_kernels isa)
  add_library(kernels_${isa} OBJECT cpp/kernels/vectorized/table.cpp)
  target_include_directories(kernels_${isa} PRIVATE cpp)
  target_compile_definitions(kernels_${isa} PRIVATE FASTFW_ISA=${isa} FASTFW_ISA_NAME="${isa}")
  target_compile_options(kernels_${isa} PRIVATE ${warnings} -ffp-contract=fast
    -fno-math-errno -fno-trapping-math -fopenmp-simd ${ARGN})
  target_sources(fastfw_core PRIVATE $<TARGET_OBJECTS:kernels_${isa}>)
endfunction()

add_kernels(baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
  add_kernels(avx2 -mavx2 -mfma)
  add_kernels(avx512 -mavx512f -mavx512dq -mavx512vl -mfma -mprefer-vector-width=512)
  target_compile_definitions(fastfw_core PRIVATE FASTFW_X86)
endif()

if(FASTFW_PYTHON)
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 CONFIG REQUIRED)

  file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
  pybind11_add_module(_core NO_EXTRAS ${binding_sources})
  target_link_libraries(_core PRIVATE fastfw_core)
  target_compile_options(_core PRIVATE ${warnings})
  # One translation unit parses pybind11 once, which halves the time to install.
  set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

  set(bridge ${CMAKE_CURRENT_SOURCE_DIR}/src/fastfw/_scipy_blas.pyx)
  add_custom_command(
    OUTPUT _scipy_blas.cpp
    COMMAND Python::Interpreter -m cython --cplus ${bridge} -o _scipy_blas.cpp
    DEPENDS ${bridge}
    VERBATIM)
  python_add_library(_scipy_blas MODULE WITH_SOABI ${CMAKE_CURRENT_BINARY_DIR}/_scipy_blas.cpp)
  target_include_directories(_scipy_blas PRIVATE cpp)

  install(TARGETS _core _scipy_blas DESTINATION fastfw)
endif()

if(FASTFW_BENCHMARKS)
  add_subdirectory(bench/kernels)
endif()
