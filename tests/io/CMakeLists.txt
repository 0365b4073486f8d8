kinlay_tests(io kinlay_io PkgConfig::netcdf)
target_compile_definitions(test_io PRIVATE KINLAY_SAMPLES="${CMAKE_CURRENT_SOURCE_DIR}/samples")
