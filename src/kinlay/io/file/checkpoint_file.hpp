// A checkpoint on disk: named blocks of bytes, each with a checksum.
//   file:  "KINLAYCP", the format (8 bytes), the blocks, and a last block with no name
//   block: the sizes of its name and data (8 bytes each), the name, the data, and the CRC-32 of the
//          whole file so far, checksums aside (8 bytes)
// Numbers are little-endian.
#pragma once

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>
#include <vector>

#include "kinlay/io/file/output_file.hpp"

namespace kinlay::io {

inline constexpr std::uint64_t checkpoint_format = 1;

/// Continues a CRC-32.
std::uint64_t checksum(std::string_view bytes, std::uint64_t so_far = 0);

/// Throws RunError.
class CheckpointWriter {
 public:
  explicit CheckpointWriter(const std::filesystem::path& file);

  void put(std::string_view name, std::string_view bytes);
  /// Once the file is safely on the disk, renames any older one to `previous`, and takes its place.
  void commit(const std::filesystem::path& previous);

 private:
  void add(std::string_view bytes);

  std::filesystem::path file_;
  AtomicFile output_;
  std::uint64_t checksum_ = 0;
};

class CheckpointReader {
 public:
  struct Block {
    std::string name;
    std::uint64_t offset = 0;
    std::uint64_t size = 0;
  };

  /// Checks the whole file. Throws InputError if it is damaged or of another format.
  explicit CheckpointReader(std::filesystem::path file);

  const std::filesystem::path& file() const { return file_; }
  const std::vector<Block>& blocks() const { return blocks_; }
  std::string text(const Block& block);
  std::vector<double> numbers(const Block& block);

 private:
  [[noreturn]] void damaged(std::string_view how) const;
  void read(void* into, std::uint64_t size);
  std::uint64_t read_number();
  Block scan_block(std::uint64_t file_size);

  std::filesystem::path file_;
  std::ifstream input_;
  std::vector<Block> blocks_;
  std::uint64_t checksum_ = 0;
};

}  // namespace kinlay::io
