// Runs a program at many samples: at each of some points of the invariants, a run of values of d.
#pragma once
#include <cstring>
#include <mutex>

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

// Several threads may run one replay at once.
class Replay {
 public:
  const size_t outputs;

  Replay(const Program& program, const std::vector<u32>& results, Lanes lanes)
      : outputs(results.size()), lanes_(lanes) {
    Schedule schedule(program, results, lanes);
    scalar_code_.swap(schedule.scalar_code);
    slow_code_.swap(schedule.slow_code), fast_code_.swap(schedule.fast_code);
    scalars_ = schedule.scalars, slots_ = schedule.slots;
  }
  size_t bytes() {
    const std::lock_guard guard(mutex_);
    return sizeof(u32) * (scalar_code_.size() + slow_code_.size() + fast_code_.size()) +
           sizeof(Slot) * (slots_ * std::max<size_t>(idle_.size(), 1) + outputs * ahead_.size());
  }

  // Calls write(batch, column, slot) for every output at `count` samples of each point.
  template <class Write>
  void run(const Field& field, const Points& points, size_t count, const std::vector<Source>& sources,
           Write write) {
    require(lanes_ != Lanes::RUN || points.count == 1, "this replay takes one point");
    if (!points.count) return;
    Memory memory = take_memory();
    run_scalars(memory, field, points);
    const size_t steps = lanes_ == Lanes::RUN ? LANES : 1;
    for (size_t point = 0; point < points.count; point += LANES) {
      Batch batch{point, std::min<size_t>(LANES, points.count - point), 0, 1};
      if (const auto known = count == 1 ? take_ahead(field, points, batch) : std::vector<Slot>();
          !known.empty()) {
        for (u32 column = 0; column < outputs; ++column) write(batch, column, known[column]);
        continue;
      }
      run_code(slow_code_.data(), memory, field, points, sources, batch, write);
      for (; batch.step < count; batch.step += steps) {
        batch.steps = std::min(steps, count - batch.step);
        run_code(fast_code_.data(), memory, field, points, sources, batch, write);
      }
    }
    const std::lock_guard guard(mutex_);
    idle_.push_back(std::move(memory));
  }

  // Computes one batch of points, with one value of d each, and keeps it for the first run that wants it.
  void run_ahead(const Field& field, const Points& points, const std::vector<Source>& sources) {
    require(lanes_ == Lanes::POINTS && points.count == LANES, "only a whole batch of points is run ahead");
    std::vector<Slot> values(outputs);
    run(field, points, 1, sources,
        [&](const Batch&, u32 column, const Slot& slot) { values[column] = slot; });
    const std::lock_guard guard(mutex_);
    ahead_[key_of(field, points, {0, LANES, 0, 1})] = std::move(values);
  }

 private:
  // The values of one run.
  struct Memory {
    std::vector<Slot> slots;
    std::vector<u64> scalars;
    std::vector<double> centred;
    std::vector<u64> scalars_known_at;  // the prime, and the point if the scalars depend on it
  };
  Lanes lanes_;
  std::vector<u32> scalar_code_, slow_code_, fast_code_;
  size_t scalars_, slots_;
  std::mutex mutex_;
  std::vector<Memory> idle_;
  std::map<std::vector<u64>, std::vector<Slot>> ahead_;  // by the points and the prime

  static std::vector<u64> key_of(const Field& field, const Points& points, const Batch& batch) {
    const u64* first = points.data + batch.point * points.width;
    std::vector<u64> key(first, first + batch.points * points.width);
    return key.push_back(field.p), key;
  }
  std::vector<Slot> take_ahead(const Field& field, const Points& points, const Batch& batch) {
    const std::lock_guard guard(mutex_);
    if (ahead_.empty()) return {};
    auto entry = ahead_.extract(key_of(field, points, batch));
    return entry ? std::move(entry.mapped()) : std::vector<Slot>();
  }

  Memory take_memory() {
    Memory memory;
    if (const std::lock_guard guard(mutex_); !idle_.empty()) {
      memory = std::move(idle_.back()), idle_.pop_back();
      return memory;
    }
    memory.slots.resize(slots_), memory.scalars.resize(scalars_), memory.centred.resize(scalars_);
    std::fill_n(memory.slots[0].lane, LANES, 1.0);
    return memory;
  }

  // Lanes past the end of a batch repeat its last sample, so that they meet no zero of their own.
  template <class Write>
  void run_code(const u32* code, Memory& memory, const Field& field, const Points& points,
                const std::vector<Source>& sources, const Batch& batch, Write& write) const {
    const size_t last = batch.used() - 1;
    for (const auto run_lanes = routines()->run; *code != STOP; tick()) {
      if (*code <= INVERT) {
        code = run_lanes(code, memory.slots.data(), memory.centred.data(), double(field.p), 64);
      } else if (*code == WRITE) {
        write(batch, code[2], memory.slots[code[1]]);
        code += 3;
      } else if (*code == WRITE_SCALAR) {
        Slot value;
        std::fill_n(value.lane, LANES, memory.centred[code[1]]);
        write(batch, code[2], value);
        code += 3;
      } else if (double* lane = memory.slots[code[1]].lane; *code == READ) {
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

  void run_scalars(Memory& memory, const Field& field, const Points& points) const {
    std::vector<u64>& scalars = memory.scalars;
    std::vector<u64> where(points.data + 1, points.data + (lanes_ == Lanes::RUN ? points.width : 1));
    where.push_back(field.p);
    if (std::exchange(memory.scalars_known_at, {}) != where) {
      const u32* code = scalar_code_.data();
      for (size_t i = 0; i < scalars.size(); tick(++i)) {
        const u32 *operands = code + 2, *end = operands + 2 * size_t(code[1]);
        if (*code == DOT) {
          u128 sum = 0;
          for (; operands != end; operands += 2) sum += u128(scalars[operands[0]]) * scalars[operands[1]];
          scalars[i] = field.reduce(sum);
        } else {
          scalars[i] = *code == CONSTANT    ? field.of(i64(u64(operands[1]) << 32 | operands[0]))
                       : *code == INVARIANT ? points.invariant(0, operands[0])
                                            : field.inverse(scalars[operands[0]]);
        }
        memory.centred[i] = centred(field, scalars[i]);
        code = end;
      }
    }
    memory.scalars_known_at = where;
  }
};

}  // namespace exact
