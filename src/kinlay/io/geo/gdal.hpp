// GDAL's C interface, loaded on first use: it takes longer to load than a small case takes to run.
#pragma once

#include <gdal.h>
#include <gdal_alg.h>
#include <ogr_srs_api.h>

#include <filesystem>
#include <functional>
#include <memory>
#include <string>

#include "kinlay/io/geo/crs.hpp"

/// A function of GDAL, with the type that its header gives it: KINLAY_GDAL(GDALClose)(dataset).
#define KINLAY_GDAL(function)                                         \
  [] {                                                                \
    static void* const address = kinlay::io::gdal::symbol(#function); \
    return reinterpret_cast<decltype(&::function)>(address);          \
  }()

namespace kinlay::io::gdal {

/// Throws InputError, naming the package, if GDAL is not installed.
void* symbol(const char* name);

/// While one lives, GDAL keeps its messages for last_error() instead of printing them.
struct Quiet {
  Quiet();
  ~Quiet();
  Quiet(const Quiet&) = delete;
  Quiet& operator=(const Quiet&) = delete;
};

std::string last_error();

using Handle = std::unique_ptr<void, void (*)(void*)>;

Handle own_dataset(GDALDatasetH dataset);
void register_drivers();

/// GDAL's name for a file, which looks inside a zip archive.
std::string source_name(const std::filesystem::path& file);

/// Runs `read`, which reads `file` through GDAL, where it can neither reach a network nor make a
/// file. Throws InputError if the file names a remote source, and passes on what `read` throws.
void sealed(const std::filesystem::path& file, const std::function<void()>& read);

/// Null if GDAL cannot open it. `kind` is GDAL_OF_RASTER or GDAL_OF_VECTOR. Only within sealed().
Handle open(const std::string& name, unsigned kind);

/// Throws InputError if GDAL cannot open it. `prefix` names a driver, as "CSV:" does.
Handle open_vectors(const std::filesystem::path& file, const std::string& prefix = {});

/// The layer called `wanted` or, without that, the only one that `holds` some of `what`. Throws
/// InputError, listing the layers.
OGRLayerH choose_layer(GDALDatasetH dataset, const std::filesystem::path& file,
                       const std::string& wanted, std::string_view what,
                       const std::function<bool(OGRLayerH)>& holds);

/// Empty for a null reference.
Crs crs_of(OGRSpatialReferenceH reference);

}  // namespace kinlay::io::gdal
