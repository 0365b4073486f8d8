// What one core can do at best: arithmetic on doubles, and streaming through memory.
#include <benchmark/benchmark.h>

#include <array>
#include <cstddef>
#include <vector>

namespace {

#if defined(__AVX512F__)
constexpr int lanes = 8;
#elif defined(__AVX__)
constexpr int lanes = 4;
#else
constexpr int lanes = 2;
#endif
using Vector = double __attribute__((vector_size(lanes * sizeof(double))));

/// Twelve independent chains of multiply-adds hide their latency and still fit the registers.
void arithmetic(benchmark::State& state) {
  constexpr int chains = 12;
  constexpr int rounds = 4096;
  const auto seed = static_cast<double>(state.max_iterations);  // unknown to the compiler
  const Vector factor = Vector{} + 1 / (1 + seed);
  while (state.KeepRunning()) {
    std::array<Vector, chains> sums{};
#pragma GCC unroll 12
    for (int chain = 0; chain < chains; ++chain) sums[chain] += seed + chain;
    for (int round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
      for (auto& sum : sums) sum = sum * factor + factor;
    }
    Vector total{};
#pragma GCC unroll 12
    for (const auto& sum : sums) total += sum;
    benchmark::DoNotOptimize(total);
  }
  state.SetItemsProcessed(state.iterations() * rounds * chains * lanes * 2);
}
BENCHMARK(arithmetic);

/// Updates 512 MB in place, as a step does its state. Each byte is read and written.
void memory(benchmark::State& state) {
  constexpr std::size_t bytes = std::size_t{1} << 29;
  std::vector<Vector> values(bytes / sizeof(Vector));
  while (state.KeepRunning()) {
    for (auto& value : values) value += 1;
    benchmark::DoNotOptimize(values.data());
    benchmark::ClobberMemory();
  }
  state.SetItemsProcessed(state.iterations() * 2 * static_cast<long>(bytes));
}
BENCHMARK(memory);

}  // namespace
