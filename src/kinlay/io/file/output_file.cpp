#include "kinlay/io/file/output_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <utility>

#include "kinlay/error.hpp"

namespace kinlay::io {

void cannot_write(const std::filesystem::path& file, int error) {
  const bool full = error == ENOSPC || error == EDQUOT || error == EFBIG;
  const auto name = file.extension() == ".part" ? file.parent_path() / file.stem() : file;
  throw RunError(fmt::format("cannot write {}: {}.{}", name.string(), std::strerror(error),
                             full ? " The disk is full, or a limit on it is reached. Make room, "
                                    "then continue with --resume."
                                  : ""));
}

std::filesystem::path partial(const std::filesystem::path& file) { return file.string() + ".part"; }

OutputFile::OutputFile(std::filesystem::path file, int flags)
    : file_(std::move(file)), descriptor_(::open(file_.c_str(), flags | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) cannot_write(file_, errno);
  size_ = ::lseek(descriptor_, 0, SEEK_END);
}

OutputFile OutputFile::create(const std::filesystem::path& file) {
  remove_file(file);
  return {file, O_WRONLY | O_CREAT | O_EXCL};
}

OutputFile OutputFile::reopen(const std::filesystem::path& file) {
  return {file, O_WRONLY | O_NOFOLLOW};
}

OutputFile::OutputFile(OutputFile&& other) noexcept
    : file_(std::move(other.file_)),
      descriptor_(std::exchange(other.descriptor_, -1)),
      size_(other.size_) {}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void OutputFile::write_at(std::int64_t offset, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::pwrite(descriptor_, bytes.data(), bytes.size(), offset);
    if (written < 0) {
      const int error = errno;
      if (error == EINTR) continue;
      cut(size_);
      cannot_write(file_, error);
    }
    bytes.remove_prefix(written);
    offset += written;
  }
  size_ = std::max(size_, offset);
}

void OutputFile::cut(std::int64_t size) {
  if (::ftruncate(descriptor_, size) != 0) cannot_write(file_, errno);
  size_ = size;
}

void OutputFile::start_flush() {
#ifdef __linux__
  ::sync_file_range(descriptor_, 0, 0, SYNC_FILE_RANGE_WRITE);
#endif
}

AtomicFile::AtomicFile(std::filesystem::path file)
    : file_(std::move(file)), output_(OutputFile::create(partial(file_))) {}

AtomicFile::~AtomicFile() { ::unlink(partial(file_).c_str()); }

void AtomicFile::commit() { rename_file(partial(file_), file_); }

void write_atomically(const std::filesystem::path& file, std::string_view content) {
  AtomicFile output(file);
  output.append(content);
  output.commit();
}

void make_durable(const std::filesystem::path& file) {
  const int descriptor = ::open(file.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) cannot_write(file, errno);
  const int error = ::fsync(descriptor) == 0 ? 0 : errno;
  ::close(descriptor);
  // Some file systems cannot sync a folder, and say so with EINVAL.
  if (error != 0 && error != EINVAL) cannot_write(file, error);
}

void rename_file(const std::filesystem::path& from, const std::filesystem::path& to) {
  if (::rename(from.c_str(), to.c_str()) != 0) cannot_write(to, errno);
}

void remove_file(const std::filesystem::path& file) {
  if (::unlink(file.c_str()) != 0 && errno != ENOENT) cannot_write(file, errno);
}

}  // namespace kinlay::io
