#include "kinlay/io/geo/gdal.hpp"

#include <cpl_string.h>
#include <dlfcn.h>
#include <fmt/core.h>

#include <mutex>

#include "kinlay/error.hpp"
#include "kinlay/io/file/text.hpp"

namespace kinlay::io::gdal {

void* symbol(const char* name) {
  static void* const library = [] {
    for (const char* file : {KINLAY_GDAL_NAME, KINLAY_GDAL_FILE}) {
      if (void* handle = dlopen(file, RTLD_LAZY | RTLD_LOCAL)) return handle;
    }
    throw InputError(fmt::format(
        "rasters, vector files, coordinate systems and scattered points need GDAL, which did not "
        "load ({}). On Debian or Ubuntu: apt-get install libgdal-dev",
        dlerror()));
  }();
  if (void* address = dlsym(library, name)) return address;
  throw InputError(fmt::format("{} lacks {}. Install GDAL 3 or later", KINLAY_GDAL_NAME, name));
}

Quiet::Quiet() {
  KINLAY_GDAL(CPLPushErrorHandler)(KINLAY_GDAL(CPLQuietErrorHandler));
  KINLAY_GDAL(CPLErrorReset)();
}

Quiet::~Quiet() { KINLAY_GDAL(CPLPopErrorHandler)(); }

std::string last_error() {
  const std::string message = KINLAY_GDAL(CPLGetLastErrorMsg)();
  return message.empty() ? "GDAL gives no reason" : message;
}

Handle own_dataset(GDALDatasetH dataset) {
  return {dataset, [](void* handle) { KINLAY_GDAL(GDALClose)(handle); }};
}

void register_drivers() {
  static std::once_flag registered;
  std::call_once(registered, KINLAY_GDAL(GDALAllRegister));
}

std::string source_name(const std::filesystem::path& file) {
  const std::string name = absolute(file).string();
  if (!is_directory(file)) readable_size(file);
  if (lower(file.extension().string()) != ".zip") return name;
  const std::string archive = "/vsizip/" + name;
  char** members = KINLAY_GDAL(VSIReadDir)(archive.c_str());
  std::string found = archive;
  for (char** member = members; member && *member; ++member) {
    const std::string extension = lower(std::filesystem::path(*member).extension().string());
    if (!is_one_of(extension, {".tif", ".tiff", ".asc"})) continue;
    if (found != archive) {
      KINLAY_GDAL(CSLDestroy)(members);
      throw InputError(file.string() + " holds several rasters. Unpack the one that you mean");
    }
    found = archive + "/" + *member;
  }
  KINLAY_GDAL(CSLDestroy)(members);
  return found;
}

Handle open(const std::string& name, unsigned kind) {
  register_drivers();
  return own_dataset(KINLAY_GDAL(GDALOpenEx)(name.c_str(), kind | GDAL_OF_VERBOSE_ERROR, nullptr,
                                             nullptr, nullptr));
}

}  // namespace kinlay::io::gdal
