kinlay_require(ZLIB zlib1g-dev)
find_package(Threads REQUIRED)
kinlay_layer(io kinlay_mesh FOLDERS file units geo netcdf table raster vector mesh)
target_link_libraries(kinlay_io PRIVATE PkgConfig::netcdf PkgConfig::udunits ZLIB::ZLIB
                      nlohmann_json::nlohmann_json Threads::Threads ${CMAKE_DL_LIBS})

# GDAL takes longer to load than a small case takes to run, so it is opened on first use (gdal.cpp),
# under the name of the version whose headers were compiled against.
file(REAL_PATH "${pkgcfg_lib_gdal_gdal}" gdal_file)
cmake_path(GET gdal_file FILENAME gdal_name)
string(REGEX REPLACE "(\\.so\\.[0-9]+)\\..*" "\\1" gdal_name "${gdal_name}")
target_include_directories(kinlay_io SYSTEM PRIVATE ${gdal_INCLUDE_DIRS})
target_compile_definitions(kinlay_io PRIVATE KINLAY_GDAL_NAME="${gdal_name}"
                           KINLAY_GDAL_FILE="${gdal_file}")
