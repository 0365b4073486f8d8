// Writing files so that a kill or a full disk loses nothing. Every failure throws RunError.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string_view>

namespace kinlay::io {

/// Throws RunError for an errno, with the remedy if the disk is full.
[[noreturn]] void cannot_write(const std::filesystem::path& file, int error);

/// The name under which a file is built before it takes its own.
std::filesystem::path partial(const std::filesystem::path& file);

template <class T, std::size_t extent>
std::string_view bytes_of(std::span<T, extent> values) {
  return {reinterpret_cast<const char*>(values.data()), values.size_bytes()};
}

/// An open file, with no buffer of its own.
class OutputFile {
 public:
  /// Replaces whatever has that name; a link is not followed.
  static OutputFile create(const std::filesystem::path& file);
  static OutputFile reopen(const std::filesystem::path& file);
  OutputFile(OutputFile&& other) noexcept;
  OutputFile& operator=(OutputFile&&) = delete;
  ~OutputFile();

  std::int64_t size() const { return size_; }
  /// Adds all of the bytes, or none.
  void append(std::string_view bytes) { write_at(size_, bytes); }
  void write_at(std::int64_t offset, std::string_view bytes);
  void cut(std::int64_t size);
  /// Starts the transfer to the disk, so that a later make_durable() waits less.
  void start_flush();

 private:
  OutputFile(std::filesystem::path file, int flags);

  std::filesystem::path file_;
  int descriptor_ = -1;
  std::int64_t size_ = 0;
};

/// A file that appears whole, or not at all.
class AtomicFile {
 public:
  explicit AtomicFile(std::filesystem::path file);
  /// Removes what was not committed.
  ~AtomicFile();

  void append(std::string_view bytes) { output_.append(bytes); }
  void commit();

 private:
  std::filesystem::path file_;
  OutputFile output_;
};

void write_atomically(const std::filesystem::path& file, std::string_view content);

/// Waits until a file, or a folder's list of names, would outlast a loss of power.
void make_durable(const std::filesystem::path& file);

void rename_file(const std::filesystem::path& from, const std::filesystem::path& to);

/// Does nothing if there is no such file.
void remove_file(const std::filesystem::path& file);

}  // namespace kinlay::io
