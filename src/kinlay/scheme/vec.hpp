// A horizontal vector of one or two components, which may themselves be vectors.
#pragma once

#include "kinlay/scheme/number.hpp"

namespace kinlay::scheme {

template <class T, int N>
struct Vec;

template <class T>
struct Vec<T, 1> {
  T x;
};

template <class T>
struct Vec<T, 2> {
  T x, y;
};

template <class T>
inline constexpr bool is_vec = false;
template <class T, int N>
inline constexpr bool is_vec<Vec<T, N>> = true;

template <class T>
concept Scalar = !is_vec<T>;

/// Applies a function to each component of one or more vectors.
template <class Function, class T, int N, class... Rest>
auto map(Function&& f, const Vec<T, N>& first, const Rest&... rest) {
  using Result = Vec<decltype(f(first.x, rest.x...)), N>;
  if constexpr (N == 1) {
    return Result{f(first.x, rest.x...)};
  } else {
    return Result{f(first.x, rest.x...), f(first.y, rest.y...)};
  }
}

/// The vector with N components that starts with those given; a missing one is zero.
template <int N, class T, int M>
Vec<T, N> resize(const Vec<T, M>& a) {
  if constexpr (N == M) {
    return a;
  } else if constexpr (N == 1) {
    return {a.x};
  } else {
    return {a.x, T{}};
  }
}

template <class T, int N>
Vec<T, N> operator+(const Vec<T, N>& a, const Vec<T, N>& b) {
  return map([](const T& p, const T& q) { return p + q; }, a, b);
}

template <class T, int N>
Vec<T, N> operator-(const Vec<T, N>& a, const Vec<T, N>& b) {
  return map([](const T& p, const T& q) { return p - q; }, a, b);
}

template <class T, int N>
Vec<T, N> operator-(const Vec<T, N>& a) {
  return map([](const T& p) { return -p; }, a);
}

template <Scalar S, class T, int N>
Vec<T, N> operator*(const S& factor, const Vec<T, N>& a) {
  return map([&](const T& p) -> T { return factor * p; }, a);
}

template <class T, int N>
void operator+=(Vec<T, N>& a, const Vec<T, N>& b) {
  a = a + b;
}

template <class Mask, class T, int N>
Vec<T, N> select(const Mask& mask, const Vec<T, N>& yes, const Vec<T, N>& no) {
  return map([&](const T& p, const T& q) { return select(mask, p, q); }, yes, no);
}

template <class T, int N>
Vec<T, N> min(const Vec<T, N>& a, const Vec<T, N>& b) {
  return map([](const T& p, const T& q) { return min(p, q); }, a, b);
}

template <class T, int N>
Vec<T, N> max(const Vec<T, N>& a, const Vec<T, N>& b) {
  return map([](const T& p, const T& q) { return max(p, q); }, a, b);
}

/// Sums over the components that both have. With a gradient as b, it is the derivative along a.
template <class S, int M, class T, int N>
T dot(const Vec<S, M>& a, const Vec<T, N>& b) {
  if constexpr (M == 2 && N == 2) {
    return a.x * b.x + a.y * b.y;
  } else {
    return a.x * b.x;
  }
}

template <class T, int N>
T squared_norm(const Vec<T, N>& a) {
  return dot(a, a);
}

template <class T, int N>
T norm(const Vec<T, N>& a) {
  if constexpr (N == 1) {
    return abs(a.x);
  } else {
    return sqrt(squared_norm(a));
  }
}

/// From the gradient of a velocity: gradient.x is its derivative along x.
template <class T, int Components, int Axes>
T divergence(const Vec<Vec<T, Components>, Axes>& gradient) {
  if constexpr (Axes == 2) {
    return gradient.x.x + gradient.y.y;
  } else {
    return gradient.x.x;
  }
}

/// Turned a quarter clockwise: the direction of the Coriolis force for a positive parameter.
template <class T, int N>
Vec<T, N> to_the_right(const Vec<T, N>& a) {
  if constexpr (N == 2) {
    return {a.y, -a.x};
  } else {
    return {};
  }
}

/// The components along a unit normal and along the tangent to its left.
template <class T>
Vec<T, 2> to_frame(const Vec<T, 2>& normal, const Vec<T, 2>& a) {
  return {normal.x * a.x + normal.y * a.y, normal.x * a.y - normal.y * a.x};
}

/// The inverse of to_frame, scaled by the normal's length.
template <class T>
Vec<T, 2> from_frame(const Vec<T, 2>& normal, const Vec<T, 2>& a) {
  return {normal.x * a.x - normal.y * a.y, normal.y * a.x + normal.x * a.y};
}

}  // namespace kinlay::scheme
