// Runs a program at many samples: at each of some points of the invariants, a run of values of d.
#pragma once
#include <cstring>

#include "schedule.hpp"

namespace exact {

// What INPUT reads: for each point, `rows` samples of `columns` residues.
struct Source {
  const u64* data;
  size_t rows, columns;
};

// Rows of `width` residues: the first value of d, then the invariants.
struct Points {
  const u64* data;
  size_t count, width;

  u64 invariant(size_t point, size_t position) const {
    require(position + 1 < width, "a point lacks an invariant");
    return data[point * width + 1 + position];
  }
};

// The samples in the lanes: `points` points from `point` on, or at one point `steps` values of d from `step`
// on.
struct Batch {
  size_t point, points, step, steps;

  size_t used() const { return points * steps; }
};

class Replay {
 public:
  const size_t outputs;

  Replay(const Program& program, const std::vector<u32>& results, Lanes lanes)
      : outputs(results.size()), lanes_(lanes) {
    Schedule schedule(program, results, lanes);
    scalar_code_.swap(schedule.scalar_code);
    slow_code_.swap(schedule.slow_code), fast_code_.swap(schedule.fast_code);
    scalars_.resize(schedule.scalars), centred_.resize(schedule.scalars);
    slots_.resize(schedule.slots);
    std::fill_n(slots_[0].lane, LANES, 1.0);
  }
  size_t bytes() const {
    return sizeof(u32) * (scalar_code_.size() + slow_code_.size() + fast_code_.size()) +
           sizeof(Slot) * slots_.size();
  }

  // Calls write(batch, column, slot) for every output at `count` samples of each point.
  template <class Write>
  void run(const Field& field, const Points& points, size_t count, const std::vector<Source>& sources,
           Write write) {
    require(lanes_ != Lanes::RUN || points.count == 1, "this replay takes one point");
    if (!points.count) return;
    run_scalars(field, points);
    const size_t steps = lanes_ == Lanes::RUN ? LANES : 1;
    for (size_t point = 0; point < points.count; point += LANES) {
      Batch batch{point, std::min<size_t>(LANES, points.count - point), 0, 1};
      run_code(slow_code_.data(), field, points, sources, batch, write);
      for (; batch.step < count; batch.step += steps) {
        batch.steps = std::min(steps, count - batch.step);
        run_code(fast_code_.data(), field, points, sources, batch, write);
      }
    }
  }

 private:
  Lanes lanes_;
  std::vector<u32> scalar_code_, slow_code_, fast_code_;
  std::vector<Slot> slots_;
  std::vector<u64> scalars_;
  std::vector<double> centred_;
  std::vector<u64> scalars_known_at_;  // the prime, and the point if the scalars depend on it

  // Lanes past the end of a batch repeat its last sample, so that they meet no zero of their own.
  template <class Write>
  void run_code(const u32* code, const Field& field, const Points& points, const std::vector<Source>& sources,
                const Batch& batch, Write& write) {
    const size_t last = batch.used() - 1;
    for (const auto run_lanes = routines()->run; *code != STOP; tick()) {
      if (*code <= INVERT) {
        code = run_lanes(code, slots_.data(), centred_.data(), double(field.p), 64);
      } else if (*code == WRITE) {
        write(batch, code[2], slots_[code[1]]);
        code += 3;
      } else if (*code == WRITE_SCALAR) {
        Slot value;
        std::fill_n(value.lane, LANES, centred_[code[1]]);
        write(batch, code[2], value);
        code += 3;
      } else if (double* lane = slots_[code[1]].lane; *code == READ) {
        const Source& source = sources.at(code[2]);
        require(code[3] < source.columns && batch.step + batch.steps + code[4] <= source.rows,
                "a source of the replay is too small");
        const u64* data =
            source.data + (batch.point * source.rows + batch.step + code[4]) * source.columns + code[3];
        const size_t stride = source.columns * (lanes_ == Lanes::RUN ? 1 : source.rows);
        for (size_t i = 0; i < LANES; ++i) lane[i] = centred(field, data[std::min(i, last) * stride]);
        code += 5;
      } else {
        for (size_t i = 0; i < LANES; ++i)
          lane[i] = centred(field, points.invariant(batch.point + std::min(i, last), code[2]));
        code += 3;
      }
    }
  }

  void run_scalars(const Field& field, const Points& points) {
    std::vector<u64> where(points.data + 1, points.data + (lanes_ == Lanes::RUN ? points.width : 1));
    where.push_back(field.p);
    if (std::exchange(scalars_known_at_, {}) != where) {
      const u32* code = scalar_code_.data();
      for (size_t i = 0; i < scalars_.size(); ++i, tick()) {
        const u32 *operands = code + 2, *end = operands + 2 * size_t(code[1]);
        if (*code == DOT) {
          u128 sum = 0;
          for (; operands != end; operands += 2) sum += u128(scalars_[operands[0]]) * scalars_[operands[1]];
          scalars_[i] = field.reduce(sum);
        } else {
          scalars_[i] = *code == CONSTANT    ? field.of(i64(u64(operands[1]) << 32 | operands[0]))
                        : *code == INVARIANT ? points.invariant(0, operands[0])
                                             : field.inverse(scalars_[operands[0]]);
        }
        centred_[i] = centred(field, scalars_[i]);
        code = end;
      }
    }
    scalars_known_at_ = where;
  }
};

}  // namespace exact
