kinlay_layer(input kinlay_solver kinlay_io kinlay_mesh)
target_link_libraries(kinlay_input PRIVATE tomlplusplus::tomlplusplus PkgConfig::muparser
                      PkgConfig::netcdf)
set_target_properties(kinlay_input PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 12)
target_compile_options(kinlay_input PRIVATE $<$<CONFIG:Release>:-O1>)

# The files of examples/, as the rows of a table in examples.cpp.
file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/*.*)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${examples})
set(rows "")
foreach(example IN LISTS examples)
  cmake_path(GET example FILENAME name)
  file(READ ${example} content)
  string(APPEND rows "{\"${name}\", R\"example(${content})example\"},\n")
endforeach()
file(CONFIGURE OUTPUT embedded_examples.inc CONTENT "@rows@" @ONLY)
target_include_directories(kinlay_input PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
set_source_files_properties(examples.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
