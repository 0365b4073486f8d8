# A libFuzzer target for each parser. This is a project of its own, since it needs Clang:
#   CC=clang CXX=clang++ cmake -S tests/fuzz -B build-fuzz && cmake --build build-fuzz -t fuzz
if(NOT CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  return()
endif()
cmake_minimum_required(VERSION 3.22)
project(kinlay_fuzz LANGUAGES C CXX)

set(KINLAY_FUZZ_SECONDS 600 CACHE STRING "How long the target `fuzz` runs each fuzzer")
set(CMAKE_CXX_STANDARD 20)
set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
add_compile_options(-O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS -fsanitize=fuzzer-no-link ${sanitizers})
add_link_options(${sanitizers})

cmake_path(SET root NORMALIZE ${CMAKE_CURRENT_SOURCE_DIR}/../..)
include(${root}/cmake/dependencies.cmake)

function(kinlay_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "" "" FOLDERS)
  file(GLOB_RECURSE sources *.cpp)
  list(FILTER sources EXCLUDE REGEX "(describe|_writer)\\.cpp$")
  add_library(kinlay_${name} STATIC ${sources})
  set_target_properties(kinlay_${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 24)
  target_include_directories(kinlay_${name} PUBLIC ${root}/src)
  target_link_libraries(kinlay_${name} PUBLIC fmt::fmt ${layer_UNPARSED_ARGUMENTS})
endfunction()
add_subdirectory(${root}/src/kinlay/mesh mesh)
add_subdirectory(${root}/src/kinlay/io io)

set(case_sources fields/context fields/formula document/keys document/node document/parse
    document/wording document/write)
list(TRANSFORM case_sources REPLACE "(.+)" "${root}/src/kinlay/case/\\1.cpp")
add_library(targets STATIC targets.cpp case_target.cpp ${case_sources})
target_link_libraries(targets PUBLIC kinlay_io PkgConfig::netcdf PkgConfig::muparser
                      tomlplusplus::tomlplusplus)

file(COPY ${root}/tests/io/samples DESTINATION .)
file(GLOB cases ${root}/examples/*.toml)
file(COPY ${cases} DESTINATION samples)
add_executable(seeds seeds.cpp)
target_link_libraries(seeds PRIVATE targets)
add_custom_command(TARGET seeds POST_BUILD COMMAND seeds samples)

set(runs)
foreach(parser table gmsh selafin cli sms adcirc ascii_grid date netcdf features case_file checkpoint)
  add_executable(fuzz_${parser} entry.cpp)
  target_compile_definitions(fuzz_${parser} PRIVATE KINLAY_TARGET=${parser})
  target_link_libraries(fuzz_${parser} PRIVATE targets -fsanitize=fuzzer)
  file(MAKE_DIRECTORY ${CMAKE_BINARY_DIR}/corpus/${parser})
  list(APPEND runs COMMAND fuzz_${parser} -max_total_time=${KINLAY_FUZZ_SECONDS} -max_len=2048
       -timeout=10 corpus/${parser} samples)
endforeach()
add_custom_target(fuzz ${runs} DEPENDS seeds USES_TERMINAL)
