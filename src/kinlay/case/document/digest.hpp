// A fingerprint that tells whether an input has changed. It is no defence against forgery.
#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>

namespace kinlay::input {

class Digest {
 public:
  /// Takes any contiguous range of plain values.
  template <class Values>
  Digest& add(const Values& values) {
    const auto bytes = std::as_bytes(std::span(values));
    for (std::size_t at = 0; at < bytes.size(); at += 8) {
      std::uint64_t word = 0;
      std::memcpy(&word, bytes.data() + at, std::min<std::size_t>(8, bytes.size() - at));
      mix(word);
    }
    mix(bytes.size());
    return *this;
  }

  std::string text() const { return fmt::format("{:016x}", state_); }

 private:
  /// One to one in `word`, so that a single changed value always changes the digest.
  void mix(std::uint64_t word) {
    state_ = (state_ ^ word) * 0x9E3779B97F4A7C15U;
    state_ ^= state_ >> 29;
  }

  std::uint64_t state_ = 1;
};

}  // namespace kinlay::input
