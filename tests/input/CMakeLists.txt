kinlay_tests(input kinlay_case PkgConfig::netcdf)
target_compile_definitions(test_input PRIVATE KINLAY_SOURCE="${PROJECT_SOURCE_DIR}")
