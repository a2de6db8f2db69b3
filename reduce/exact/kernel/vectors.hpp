// The way between whole residues and the doubles of lanes.hpp, and the choice of an instruction set.
#pragma once
#include <map>
#include <string>

#include "lanes.hpp"
#include "modular.hpp"

namespace exact {

// The instruction sets that this processor has, by name.
inline const std::map<std::string, const VectorRoutines*>& instruction_sets() {
  static const auto sets = [] {
    std::map<std::string, const VectorRoutines*> found{{"portable", &lanes_portable}};
#ifdef X86_LANES
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) found["avx2"] = &lanes_avx2;
    if (__builtin_cpu_supports("avx512f")) found["avx512"] = &lanes_avx512;
#endif
    return found;
  }();
  return sets;
}

// The routines in use: at first those of the widest instruction set.
inline const VectorRoutines*& routines() {
  static const VectorRoutines* chosen = [] {
    const auto& sets = instruction_sets();
    return sets.at(sets.count("avx512") ? "avx512" : sets.count("avx2") ? "avx2" : "portable");
  }();
  return chosen;
}

inline double centred(const Field& field, u64 x) {
  return double(i64(x) - (i64(field.p / 2 - x) >> 63 & i64(field.p)));
}
inline u64 residue(const Field& field, double x) { return u64(i64(x) + (i64(x) >> 63 & i64(field.p))); }

// An array that Python owns.
template <class T>
struct Span {
  const T* data;
  size_t size;

  const T& operator[](size_t i) const { return data[i]; }
  const T* begin() const { return data; }
  const T* end() const { return data + size; }
};

inline void require(bool condition, const char* otherwise) {
  if (!condition) throw std::invalid_argument(otherwise);
}

}  // namespace exact
