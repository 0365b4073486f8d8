// Keeping GDAL to local files that it only reads. Its formats nest, and several of its drivers have
// network code of their own, so the rule is enforced by the kernel, on the one thread that reads.
// The other checks name the source, and stand in where the kernel offers no such filter.
#include <cpl_http.h>
#include <cpl_minixml.h>
#include <fmt/core.h>

#ifdef __linux__
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#endif

#include <cstddef>
#include <exception>
#include <set>
#include <thread>

#include "kinlay/error.hpp"
#include "kinlay/io/file/text.hpp"
#include "kinlay/io/geo/gdal.hpp"

namespace kinlay::io::gdal {
namespace {

namespace fs = std::filesystem;

/// For this thread, and any that it starts.
void forbid_sockets_and_new_files() {
#ifdef __linux__
  sock_filter rules[] = {BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
                         BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_socket, 3, 0),
                         BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_openat, 0, 3),
                         BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, args[2])),
                         BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, O_CREAT, 0, 1),
                         BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EACCES),
                         BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)};
  const sock_fprog program{std::size(rules), rules};
  if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0)
    prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program);
#endif
}

CPLHTTPResult* decline_request(const char* address, CSLConstList options, GDALProgressFunc, void*,
                               CPLHTTPFetchWriteFunc, void*, void* asked) {
  if (!KINLAY_GDAL(CSLFetchNameValue)(options, "CLOSE_PERSISTENT"))
    *static_cast<std::string*>(asked) = address;
  auto* result = static_cast<CPLHTTPResult*>(KINLAY_GDAL(CPLCalloc)(1, sizeof(CPLHTTPResult)));
  result->nStatus = 1;
  return result;
}

[[noreturn]] void refuse_remote(const fs::path& file, std::string_view source) {
  throw InputError(
      fmt::format("{} names the remote source {}, and Kinlay reads only local files. Download the "
                  "data, and name the copy",
                  file.string(), excerpt(source)));
}

bool is_remote(std::string_view source) {
  const std::string name = lower(source);
  for (const char* mark :
       {"http:", "https:", "ftp:", "s3:", "/vsicurl", "/vsis3", "/vsigs", "/vsiaz", "/vsiadls",
        "/vsioss", "/vsiswift", "/vsihdfs", "/vsiwebhdfs"}) {
    if (contains(name, mark)) return true;
  }
  return is_one_of(name.substr(0, name.find(':') + 1),
                   {"pg:", "postgresql:", "mysql:", "mssql:", "odbc:", "oci:", "wms:", "wfs:",
                    "wcs:", "wmts:", "es:", "gltp:", "eedai:", "carto:", "ngw:"});
}

void check_sources(const fs::path& file, std::set<fs::path>& seen);

void check_elements(const CPLXMLNode* node, const fs::path& file, std::set<fs::path>& seen) {
  for (; node; node = node->psNext) {
    if (node->eType != CXT_Element) continue;
    if (is_one_of(lower(node->pszValue),
                  {"sourcefilename", "sourcedataset", "srcdatasource", "serverurl", "serviceurl",
                   "getcapabilitiesurl", "url"})) {
      const std::string source = KINLAY_GDAL(CPLGetXMLValue)(node, nullptr, "");
      if (is_remote(source)) refuse_remote(file, source);
      check_sources(file.parent_path() / source, seen);
    }
    check_elements(node->psChild, file, seen);
  }
}

/// Follows virtual files and descriptions of services to the sources that they name.
void check_sources(const fs::path& file, std::set<fs::path>& seen) {
  std::error_code error;
  if (!is_regular_file(file, error) || !seen.insert(canonical(file, error)).second) return;
  const std::string head = lower(read_head(file, 1024));
  const auto opens = [&](const char* tag) { return contains(head, tag); };
  if (std::ranges::none_of(std::array{"<vrtdataset", "<ogrvrt", "<gdal_wm", "<wcs_", "<ogrwfs"},
                           opens))
    return;
  const std::unique_ptr<CPLXMLNode, void (*)(CPLXMLNode*)> tree(
      KINLAY_GDAL(CPLParseXMLString)(read_bytes(file).c_str()), KINLAY_GDAL(CPLDestroyXMLNode));
  check_elements(tree.get(), file, seen);
}

void configure_thread() {
  constexpr std::pair<const char*, const char*> options[] = {
      {"CPL_VSIL_CURL_ALLOWED_FILENAME", "none"},
      {"GML_DOWNLOAD_WFS_SCHEMA", "NO"},
      {"GML_SKIP_RESOLVE_ELEMS", "ALL"},
      {"CPL_VSIL_GZIP_WRITE_PROPERTIES", "NO"},
      {"GDAL_VRT_ENABLE_PYTHON", "NO"},
      {"GDAL_NUM_THREADS", "1"},  // a pool of threads would keep the filter
      // A sheet is wanted as it was typed, for Table to make sense of.
      {"OGR_XLSX_HEADERS", "DISABLE"},
      {"OGR_XLSX_FIELD_TYPES", "STRING"},
      {"OGR_XLS_HEADERS", "DISABLE"},
      {"OGR_XLS_FIELD_TYPES", "STRING"},
      {"OGR_ODS_HEADERS", "DISABLE"},
      {"OGR_ODS_FIELD_TYPES", "STRING"}};
  for (const auto& [key, value] : options) KINLAY_GDAL(CPLSetThreadLocalConfigOption)(key, value);
}

}  // namespace

void sealed(const fs::path& file, const std::function<void()>& read) {
  register_drivers();
  std::exception_ptr failure;
  std::string asked;
  std::thread([&] {
    try {
      const PlainLocale plain_numbers;
      const Quiet quiet;
      forbid_sockets_and_new_files();
      configure_thread();
      KINLAY_GDAL(CPLHTTPPushFetchCallback)(decline_request, &asked);
      std::set<fs::path> seen;
      check_sources(file, seen);
      read();
    } catch (...) {
      failure = std::current_exception();
    }
  }).join();
  if (!asked.empty()) refuse_remote(file, asked);
  if (failure) std::rethrow_exception(failure);
}

}  // namespace kinlay::io::gdal
