// Turns a program into the instructions of lanes.hpp: it orders the operations, and gives each a slot.
#pragma once
#include <unordered_map>

#include "program.hpp"

namespace exact {

// What the lanes of a replay run over.
enum class Lanes {
  RUN,             // the values of d at one point of the invariants
  POINTS,          // points, with one value of d each
  POINTS_AND_RUN,  // points; what does not depend on d is computed once for all its values
};

class Schedule {
 public:
  // Operations that are the same in all lanes, as: kind, count, pairs. Operands number these operations.
  std::vector<u32> scalar_code;
  // Instructions to run once for each batch of points, and once for each value of d. Each list ends in STOP.
  std::vector<u32> slow_code, fast_code;
  u32 scalars = 0, slots = 1;  // slot 0 holds ones

  // `results` are the operations whose values become the columns.
  Schedule(const Program& program, const std::vector<u32>& results, Lanes lanes)
      : program_(program), values_(program.size()) {
    const Tier of_invariants = lanes == Lanes::RUN ? SCALAR : lanes == Lanes::POINTS ? FAST : SLOW;
    const bool wants_all =
        std::equal(results.begin(), results.end(), program.outputs.begin(), program.outputs.end());
    // A program holds no operation that none of its outputs needs.
    const std::vector<char> needed =
        wants_all ? std::vector<char>(program.size(), true) : needed_for(program, results);
    std::vector<u32> members[3];
    size_t words[3] = {};
    for (u32 i = 0; i < program.size(); ++i) {
      if (!needed[i]) continue;
      const Operation kind = program.kind(i);
      const Span<Operands> operands = program.operands(i);
      u32 tier = kind == INPUT ? FAST : kind == INVARIANT ? of_invariants : SCALAR;
      if (kind >= INVERSE) {
        for (auto [a, b] : operands) tier = std::max<u32>(tier, std::max(values_[a].tier, values_[b].tier));
        for (auto [a, b] : operands) values_[a].count_reader(tier), values_[b].count_reader(tier);
      }
      members[values_[i].tier = Tier(tier)].push_back(i);
      words[tier] += 4 + 2 * operands.size;
    }
    scalar_code.reserve(words[SCALAR]);
    for (u32 i : members[SCALAR]) write_scalar(i);
    for (u32 column = 0; column < results.size(); ++column) {
      Value& value = values_[results[column]];
      if (value.tier == FAST) columns_.emplace(results[column], column), value.is_result = true;
      if (value.tier != FAST) value.count_reader(FAST);
    }
    for (auto [code, tier] : {std::pair(&slow_code, SLOW), std::pair(&fast_code, FAST)}) {
      code->resize(words[tier] + (tier == FAST) * 3 * results.size() + LOOK_AHEAD + 2, STOP);
      next_ = code->data();
      write_all(members[tier]);
    }
    for (u32 column = 0; column < results.size(); ++column)
      if (const Value& value = values_[results[column]]; value.tier != FAST)
        put({value.tier == SLOW ? WRITE : WRITE_SCALAR, value.place, column});
  }

 private:
  enum Tier : unsigned char { SCALAR, SLOW, FAST };
  struct Value {
    u32 place, readers, depth;
    unsigned char tier;
    bool is_result, is_kept;  // a slow value that the fast code reads keeps its slot

    void count_reader(u32 of_tier) { ++readers, is_kept |= of_tier != tier; }
  };
  // Operations are reordered within so many. More lets more inverses share one inversion, but keeps more
  // values alive, which then fall out of the processor's cache.
  static constexpr size_t WINDOW = 1024;
  const Program& program_;
  std::vector<Value> values_;
  std::unordered_multimap<u32, u32> columns_;
  std::vector<u32> free_slots_;
  u32 *next_ = nullptr, earlier_depth_ = 0;

  void put(std::initializer_list<u32> words) {
    for (u32 word : words) *next_++ = word;
  }

  void write_scalar(u32 i) {
    const Operation kind = program_.kind(i);
    scalar_code.push_back(kind), scalar_code.push_back(u32(program_.operands(i).size));
    for (auto [a, b] : program_.operands(i))
      for (u32 x : {a, b}) scalar_code.push_back(kind >= INVERSE ? values_[x].place : x);
    values_[i].place = scalars++;
  }

  // Within each window, operations are sorted by the number of inverses that lie one after another before
  // them. Inverses of equal depth do not depend on each other, and come together.
  void write_all(const std::vector<u32>& members) {
    std::vector<std::vector<u32>> inverses, others;
    for (size_t start = 0; start < members.size(); start += WINDOW, check_signals()) {
      u32 deepest = 0;
      for (size_t k = start; k < std::min(members.size(), start + WINDOW); ++k) {
        const u32 i = members[k];
        const Operation kind = program_.kind(i);
        u32 depth = earlier_depth_;
        if (kind >= INVERSE)
          for (auto [a, b] : program_.operands(i))
            depth = std::max(depth, std::max(values_[a].depth, values_[b].depth));
        values_[i].depth = depth += kind == INVERSE;
        deepest = std::max(deepest, depth -= earlier_depth_);
        if (others.size() <= depth) others.resize(depth + 1), inverses.resize(depth + 1);
        (kind == INVERSE ? inverses : others)[depth].push_back(i);
      }
      for (u32 depth = 0; depth <= deepest; ++depth) {
        write_inverses(inverses[depth]);
        for (u32 i : others[depth]) write(i);
        inverses[depth].clear(), others[depth].clear();
      }
      earlier_depth_ += deepest;
    }
  }

  void write_inverses(const std::vector<u32>& group) {
    if (group.empty()) return;
    put({INVERT, u32(group.size())});
    for (u32 i : group) put({take_slot(i), values_[program_.operands(i)[0].first].place});
    for (u32 i : group) {
      Value& operand = values_[program_.operands(i)[0].first];
      read(operand), read(operand), write_columns(i);
    }
  }

  void write(u32 i) {
    const Span<Operands> operands = program_.operands(i);
    if (program_.kind(i) == INVARIANT) {
      put({READ_INVARIANT, take_slot(i), operands[0].first});
    } else if (program_.kind(i) == INPUT) {
      put({READ, take_slot(i), operands[0].first, operands[0].second, operands[1].first});
    } else {
      // Products of two slots fill the list from its start, and those with a scalar from its end.
      u32 *head = next_, *scaled = head + 4 + 2 * operands.size, *product = head + 4;
      next_ = scaled;
      for (auto [a, b] : operands) {
        Value *x = &values_[a], *y = &values_[b];
        if (x->tier == SCALAR) std::swap(x, y);
        u32* pair = y->tier == SCALAR ? scaled -= 2 : std::exchange(product, product + 2);
        pair[0] = read(*x), pair[1] = read(*y);
        if (x->tier == SCALAR) {
          scalar_code.insert(scalar_code.end(), {DOT, 1, x->place, y->place});
          pair[0] = 0, pair[1] = scalars++;
        }
      }
      head[0] = SUM, head[1] = take_slot(i);  // a sum may overwrite what it reads
      head[2] = u32(product - head - 4) / 2, head[3] = u32(next_ - scaled) / 2;
    }
    write_columns(i);
  }

  void write_columns(u32 i) {
    const Value& value = values_[i];
    if (!value.is_result) return;
    for (auto [entry, end] = columns_.equal_range(i); entry != end; ++entry)
      put({WRITE, value.place, entry->second});
    if (!value.readers) free_slots_.push_back(value.place);
  }

  u32 take_slot(u32 i) {
    if (free_slots_.empty()) return values_[i].place = slots++;
    values_[i].place = free_slots_.back();
    return free_slots_.pop_back(), values_[i].place;
  }

  u32 read(Value& value) {
    if (!--value.readers && !value.is_kept && value.tier != SCALAR) free_slots_.push_back(value.place);
    return value.place;
  }
};

}  // namespace exact
