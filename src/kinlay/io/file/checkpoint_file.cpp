#include "kinlay/io/file/checkpoint_file.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <bit>

#include "kinlay/error.hpp"

namespace kinlay::io {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr std::string_view checkpoint_magic = "KINLAYCP";
constexpr std::uint64_t longest_block_name = 1 << 16;

}  // namespace

std::uint64_t checksum(std::string_view bytes, std::uint64_t so_far) {
  if (bytes.empty()) return so_far;  // zlib takes a null pointer as a call to start again
  return crc32_z(so_far, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

CheckpointWriter::CheckpointWriter(const std::filesystem::path& file) : file_(file), output_(file) {
  add(checkpoint_magic);
  add(bytes_of(std::span(&checkpoint_format, 1)));
}

void CheckpointWriter::add(std::string_view bytes) {
  output_.append(bytes);
  checksum_ = checksum(bytes, checksum_);
}

void CheckpointWriter::put(std::string_view name, std::string_view bytes) {
  const std::array<std::uint64_t, 2> sizes{name.size(), bytes.size()};
  add(std::string(bytes_of(std::span(sizes))).append(name));
  add(bytes);
  output_.append(bytes_of(std::span(&checksum_, 1)));
}

void CheckpointWriter::commit(const std::filesystem::path& previous) {
  put("", "");
  make_durable(partial(file_));
  if (std::filesystem::exists(file_)) rename_file(file_, previous);
  output_.commit();
  make_durable(std::filesystem::absolute(file_).parent_path());
}

CheckpointReader::CheckpointReader(std::filesystem::path file)
    : file_(std::move(file)), input_(file_, std::ios::binary) {
  std::error_code error;
  const std::uint64_t size = std::filesystem::file_size(file_, error);
  if (!input_ || error) throw InputError(fmt::format("{} cannot be read", file_.string()));
  std::string magic(checkpoint_magic.size(), '\0');
  read(magic.data(), magic.size());
  if (magic != checkpoint_magic) damaged("it does not start as a checkpoint does");
  if (const std::uint64_t format = read_number(); format != checkpoint_format) {
    throw InputError(fmt::format(
        "{} is damaged or from another version of Kinlay: it has format {}, and this one reads {}",
        file_.string(), format, checkpoint_format));
  }
  for (Block block = scan_block(size); !block.name.empty(); block = scan_block(size)) {
    blocks_.push_back(block);
  }
}

void CheckpointReader::damaged(std::string_view how) const {
  throw InputError(fmt::format("{} is damaged: {}", file_.string(), how));
}

void CheckpointReader::read(void* into, std::uint64_t size) {
  char* bytes = static_cast<char*>(into);
  if (!input_.read(bytes, static_cast<std::streamsize>(size))) damaged("it is cut short");
  checksum_ = checksum({bytes, size}, checksum_);
}

std::uint64_t CheckpointReader::read_number() {
  std::uint64_t number = 0;
  read(&number, sizeof number);
  return number;
}

CheckpointReader::Block CheckpointReader::scan_block(std::uint64_t file_size) {
  const std::uint64_t name_size = read_number();
  const std::uint64_t size = read_number();
  if (name_size > longest_block_name || size > file_size) damaged("a block runs past its end");
  std::string name(name_size, '\0');
  read(name.data(), name_size);
  const auto offset = static_cast<std::uint64_t>(input_.tellg());
  std::vector<char> buffer(std::min<std::uint64_t>(size, 1 << 18));
  for (std::uint64_t done = 0; done < size; done += buffer.size()) {
    read(buffer.data(), std::min<std::uint64_t>(size - done, buffer.size()));
  }
  const std::uint64_t expected = checksum_;
  if (read_number() != expected) damaged("its checksum does not match");
  checksum_ = expected;
  return {std::move(name), offset, size};
}

std::string CheckpointReader::text(const Block& block) {
  std::string content(block.size, '\0');
  input_.seekg(static_cast<std::streamoff>(block.offset));
  read(content.data(), content.size());
  return content;
}

std::vector<double> CheckpointReader::numbers(const Block& block) {
  std::vector<double> values(block.size / sizeof(double));
  input_.seekg(static_cast<std::streamoff>(block.offset));
  read(values.data(), values.size() * sizeof(double));
  return values;
}

}  // namespace kinlay::io
