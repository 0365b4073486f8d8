# The machine's limits, for the benchmarks. It is a project of its own because it is built for this
# very processor, which Kinlay never is.
cmake_minimum_required(VERSION 3.22)
project(kinlay_limits LANGUAGES CXX)
find_package(benchmark REQUIRED)
add_executable(limits limits.cpp)
target_compile_features(limits PRIVATE cxx_std_20)
target_compile_options(limits PRIVATE -O2 -march=native -ffp-contract=fast -Wall -Wextra)
target_link_libraries(limits PRIVATE benchmark::benchmark_main)
