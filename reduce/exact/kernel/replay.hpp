// Runs a program at many samples. Samples are rows of residues, one row after another.
#pragma once
#include <map>
#include <string>

#include "lanes.hpp"
#include "modular.hpp"

// The instruction sets that this processor has, by name.
inline const std::map<std::string, RunLanes*>& instruction_sets() {
  static const auto sets = [] {
    std::map<std::string, RunLanes*> found{{"portable", lanes_portable}};
#ifdef X86_LANES
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) found["avx2"] = lanes_avx2;
    if (__builtin_cpu_supports("avx512f")) found["avx512"] = lanes_avx512;
#endif
    return found;
  }();
  return sets;
}

// Fast inputs: for each point, `rows` samples of `columns` residues.
struct Source {
  const u64* data;
  size_t rows, columns;
};

class Replay {
 public:
  Replay(const u32* program, u64 prime, RunLanes* run)
      : field_(prime),
        run_(run),
        code_(program + 3),
        outputs_(program[0]),
        slots_(program[1]),
        slow_(program[2]),
        centred_(program[2]) {
    std::fill_n(slots_[0].lane, LANES, 1.0);
  }

  // Writes `count` samples at the slow inputs `point`, which is number `index` of the sources' points.
  void run(const std::vector<u64>& point, size_t index, const std::vector<Source>& sources, size_t count,
           u64* out) {
    const u32* fast = run_slow(point);
    for (size_t first = 0; first < count; first += LANES) {
      const size_t used = std::min<size_t>(LANES, count - first);
      u64* rows = out + first * outputs_;
      for (const u32* code = fast; *code != END; tick()) {
        if (*code == DOT) {
          code = run_(code, slots_.data(), centred_.data(), double(field_.p), 64);
        } else if (*code == SLOW_OUTPUT) {
          for (size_t i = 0; i < used; ++i) rows[i * outputs_ + code[2]] = slow_[code[1]];
          code += 3;
        } else if (double* lane = slots_[code[1]].lane; *code == OUTPUT) {
          for (size_t i = 0; i < used; ++i) rows[i * outputs_ + code[2]] = residue(lane[i]);
          code += 3;
        } else if (*code == INPUT) {
          const Source& source = sources.at(code[2]);
          if (code[3] >= source.columns || count + code[4] > source.rows)
            throw std::invalid_argument("a source of the replay is too small");
          const u64* data = source.data + (index * source.rows + first + code[4]) * source.columns + code[3];
          for (size_t i = 0; i < LANES; ++i) lane[i] = centred(data[std::min(i, used - 1) * source.columns]);
          code += 5;
        } else {
          u64 values[LANES], scratch[LANES];
          for (size_t i = 0; i < used; ++i) values[i] = residue(slots_[code[2]].lane[i]);
          field_.invert_all(values, used, scratch);
          for (size_t i = 0; i < LANES; ++i) lane[i] = centred(values[std::min(i, used - 1)]);
          code += 3;
        }
      }
    }
  }

 private:
  Field field_;
  RunLanes* run_;
  const u32* code_;
  size_t outputs_;
  std::vector<Slot> slots_;
  std::vector<u64> slow_;
  std::vector<double> centred_;

  double centred(u64 x) const { return double(i64(x) - (i64(field_.p / 2 - x) >> 63 & i64(field_.p))); }
  u64 residue(double x) const { return u64(i64(x) + (i64(x) >> 63 & i64(field_.p))); }

  const u32* run_slow(const std::vector<u64>& point) {
    const u32* code = code_;
    for (size_t i = 0; i < slow_.size(); ++i, tick()) {
      if (*code == DOT) {
        u128 sum = 0;
        const u32* end = code + 2 + 2 * size_t(code[1]);
        for (code += 2; code != end; code += 2) sum += u128(slow_[code[0]]) * slow_[code[1]];
        slow_[i] = field_.reduce(sum);
      } else {
        slow_[i] = *code == CONSTANT ? field_.of(i64(u64(code[2]) << 32 | code[1]))
                   : *code == INPUT  ? point.at(code[1]) % field_.p
                                     : field_.inverse(slow_[code[1]]);
        code += 3;
      }
      centred_[i] = centred(slow_[i]);
    }
    return code;
  }
};
