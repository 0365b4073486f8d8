// A SIMD vector of doubles that the scheme's templates can use as a number.
//
// The kernels are compiled once for each instruction set, with that set's compiler flags. Every
// name in them is local to its translation unit and every stage is flattened, so the linker never
// meets a function built for one set where another was meant.
#pragma once

#include <hwy/highway.h>
// The order matters: the maths header extends the one above.
#include <hwy/contrib/math/math-inl.h>

#include <utility>

#include "kinlay/scheme/vec.hpp"
#include "kinlay/solver/kernels.hpp"

/// A unit of work that is compiled as one body.
#define KINLAY_STAGE __attribute__((noinline, flatten))

namespace kinlay::solver {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using namespace scheme;

using Tag = hn::CappedTag<double, max_lanes>;
constexpr int lanes = static_cast<int>(hn::MaxLanes(Tag{}));

struct Mask {
  hn::Mask<Tag> bits;

  friend Mask operator&(Mask a, Mask b) { return {hn::And(a.bits, b.bits)}; }
  friend Mask operator|(Mask a, Mask b) { return {hn::Or(a.bits, b.bits)}; }
  friend bool any(Mask a) { return !hn::AllFalse(Tag{}, a.bits); }
  friend bool all(Mask a) { return hn::AllTrue(Tag{}, a.bits); }
};

struct Pack {
  hn::Vec<Tag> v;

  Pack() = default;
  Pack(hn::Vec<Tag> vector) : v(vector) {}
  Pack(double value) : v(hn::Set(Tag{}, value)) {}

  static Pack load(const double* from) { return hn::LoadU(Tag{}, from); }
  void store(double* to) const { hn::StoreU(v, Tag{}, to); }
  static Pack counting_from(int first) { return hn::Iota(Tag{}, 0.0) + Pack(first).v; }

  /// Separate loads are faster than the gather instructions of most processors.
  template <class Index>
  static Pack gather(const double* base, const Index* indices) {
    return [&]<int... lane>(std::integer_sequence<int, lane...>) {
      using Lanes = double __attribute__((vector_size(sizeof(double) * lanes)));
      const Lanes values{base[indices[lane]]...};
      Pack result;
      hwy::CopyBytes<sizeof values>(&values, &result.v);
      return result;
    }
    (std::make_integer_sequence<int, lanes>{});
  }

  double operator[](int lane) const {
    double values[lanes];
    store(values);
    return values[lane];
  }

  friend Pack operator+(Pack a, Pack b) { return hn::Add(a.v, b.v); }
  friend Pack operator-(Pack a, Pack b) { return hn::Sub(a.v, b.v); }
  friend Pack operator*(Pack a, Pack b) { return hn::Mul(a.v, b.v); }
  friend Pack operator/(Pack a, Pack b) { return hn::Div(a.v, b.v); }
  friend Pack operator-(Pack a) { return hn::Neg(a.v); }
  void operator+=(Pack b) { *this = *this + b; }
  void operator-=(Pack b) { *this = *this - b; }

  friend Mask operator<(Pack a, Pack b) { return {hn::Lt(a.v, b.v)}; }
  friend Mask operator>(Pack a, Pack b) { return b < a; }
  friend Mask operator<=(Pack a, Pack b) { return {hn::Le(a.v, b.v)}; }
  friend Mask operator>=(Pack a, Pack b) { return b <= a; }

  friend Pack select(Mask m, Pack yes, Pack no) { return hn::IfThenElse(m.bits, yes.v, no.v); }
  friend Pack min(Pack a, Pack b) { return hn::Min(a.v, b.v); }
  friend Pack max(Pack a, Pack b) { return hn::Max(a.v, b.v); }
  friend Pack abs(Pack a) { return hn::Abs(a.v); }
  friend Pack log(Pack a) { return hn::Log(Tag{}, a.v); }
  friend Pack sqrt(Pack a) { return hn::Sqrt(a.v); }

  /// A third of the bit pattern gives a guess within 4 %; two fourth-order steps finish it.
  friend Pack inverse_cube_root(Pack a) {
    const hn::RebindToUnsigned<Tag> bits;
    const Pack whole = 0x1p52;  // a double of this size holds an integer in its low bits
    const Pack high =
        hn::Or(hn::BitCast(Tag{}, hn::ShiftRight<32>(hn::BitCast(bits, a.v))), whole.v);
    const Pack guess = (whole - high) * (1.0 / 3) + (0x1p52 + 0x553EF0FF);
    Pack y = hn::BitCast(Tag{}, hn::ShiftLeft<32>(hn::BitCast(bits, guess.v)));
    for (int i = 0; i < 2; ++i) {
      const Pack e = 1.0 - (a * y) * (y * y);
      y += (y * e) * (1.0 / 3 + e * (2.0 / 9 + e * (14.0 / 81)));
    }
    return y;
  }

  friend double total(Pack a) { return hn::GetLane(hn::SumOfLanes(Tag{}, a.v)); }
  friend double largest(Pack a) { return hn::GetLane(hn::MaxOfLanes(Tag{}, a.v)); }
};

/// The value where the mask holds, and zero elsewhere.
inline Pack where(Mask mask, Pack value) { return hn::IfThenElseZero(mask.bits, value.v); }

template <class T, int N>
Vec<T, N> where(Mask mask, const Vec<T, N>& value) {
  return map([&](const T& component) { return where(mask, component); }, value);
}

/// Builds a Pack, or a vector of them from consecutive planes, out of `load(plane)`.
template <class Value, class Load>
Value assemble(int plane, Load load) {
  if constexpr (std::is_same_v<Value, Pack>) {
    return load(plane);
  } else if constexpr (std::is_same_v<Value, Vec<Pack, 1>>) {
    return {load(plane)};
  } else {
    return {load(plane), load(plane + 1)};
  }
}

template <int value>
using Constant = std::integral_constant<int, value>;

/// The planes of one pack of cells or faces. Pitch is an int, or a Constant where it is known.
template <class Pitch>
struct Planes {
  double* at;
  Pitch pitch;

  double* address(int plane) const { return at + static_cast<std::ptrdiff_t>(plane) * pitch; }
  Planes shifted(std::ptrdiff_t cells) const { return {at + cells, pitch}; }
  Planes from(int plane) const { return {address(plane), pitch}; }
  Pack operator[](int plane) const { return Pack::load(address(plane)); }

  template <class Value>
  Value get(int plane) const {
    return assemble<Value>(plane, [&](int p) { return (*this)[p]; });
  }

  void set(int plane, Pack value) const { value.store(address(plane)); }

  template <int N>
  void set(int plane, const Vec<Pack, N>& value) const {
    set(plane, value.x);
    if constexpr (N == 2) set(plane + 1, value.y);
  }

  template <class Value>
  void set_where(Mask mask, int plane, const Value& value) const {
    set(plane, select(mask, value, get<Value>(plane)));
  }

  void clear(int first, int count) const {
    for (int plane = first; plane < first + count; ++plane) set(plane, 0.0);
  }
};

/// The same, for cells that are scattered over a tile.
template <class Index>
struct Scattered {
  const double* base;
  int pitch;
  const Index* indices;

  Pack operator[](int plane) const {
    return Pack::gather(base + static_cast<std::ptrdiff_t>(plane) * pitch, indices);
  }

  template <class Value>
  Value get(int plane) const {
    return assemble<Value>(plane, [&](int p) { return (*this)[p]; });
  }
};

/// A value for each layer. Code for one layer is compiled apart, with its column in registers.
template <class T, bool Layered = true>
using Column = T[Layered ? max_layers : 1];

template <bool Layered>
int layer_count(const Model& model) {
  return Layered ? model.layers.count : 1;
}

template <bool Layered>
double fraction(const Model& model, int layer) {
  return Layered ? model.layers.fraction[layer] : 1.0;
}

}  // namespace
}  // namespace kinlay::solver
