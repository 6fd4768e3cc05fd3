find_package(benchmark REQUIRED)
find_package(LAPACK REQUIRED)

add_executable(kernel_benchmarks kernels.cpp)
target_link_libraries(kernel_benchmarks PRIVATE fastfw_core benchmark::benchmark LAPACK::LAPACK)
