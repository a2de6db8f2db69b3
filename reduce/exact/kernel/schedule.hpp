// Turns a program into the instructions of lanes.hpp: it orders the operations, and gives each a slot.
#pragma once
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

  Schedule(const Program& program, Lanes lanes)
      : program_(program), tiers_(program.size()), places_(program.size()), readers_(program.size()) {
    const Tier of_invariants = lanes == Lanes::RUN ? SCALAR : lanes == Lanes::POINTS ? FAST : SLOW;
    std::vector<u32> members[3];
    for (u32 i = 0; i < program.size(); ++i) {
      const Operation kind = program.kind(i);
      Tier tier = kind == INPUT ? FAST : kind == INVARIANT ? of_invariants : SCALAR;
      if (kind >= INVERSE) {
        for (auto [a, b] : program.operands(i)) tier = std::max({tier, tiers_[a], tiers_[b]});
        // A slow value that the fast code reads keeps its slot.
        for (auto [a, b] : program.operands(i))
          for (u32 x : {a, b}) readers_[x] = tiers_[x] < tier ? readers_[x] | KEPT : readers_[x] + 1;
      }
      members[tiers_[i] = tier].push_back(i);
    }
    for (u32 i : members[SCALAR]) write_scalar(i);
    first_column_.assign(program.size(), NO_COLUMN);
    for (u32 column = 0; column < program.outputs.size; ++column) {
      const u32 i = program.outputs[column];
      next_column_.push_back(tiers_[i] == FAST ? std::exchange(first_column_[i], column) : NO_COLUMN);
      if (tiers_[i] != FAST) readers_[i] |= KEPT;
    }
    write_all(members[SLOW], slow_code);
    write_all(members[FAST], fast_code);
    for (u32 column = 0; column < program.outputs.size; ++column)
      if (const u32 i = program.outputs[column]; tiers_[i] != FAST)
        fast_code.insert(fast_code.end(), {tiers_[i] == SLOW ? WRITE : WRITE_SCALAR, places_[i], column});
    slow_code.push_back(STOP), fast_code.push_back(STOP);
  }

 private:
  enum Tier : unsigned char { SCALAR, SLOW, FAST };
  static constexpr u32 KEPT = 1u << 31, NO_COLUMN = UINT32_MAX;
  // Operations are reordered within so many. More lets more inverses share one inversion, but keeps more
  // values alive, which then fall out of the processor's cache.
  static constexpr size_t WINDOW = 4096;
  const Program& program_;
  std::vector<Tier> tiers_;
  std::vector<u32> places_, readers_, first_column_, next_column_, free_slots_, scaled_;

  void write_scalar(u32 i) {
    const Operation kind = program_.kind(i);
    scalar_code.insert(scalar_code.end(), {kind, u32(program_.operands(i).size)});
    for (auto [a, b] : program_.operands(i))
      scalar_code.insert(scalar_code.end(),
                         {kind >= INVERSE ? places_[a] : a, kind >= INVERSE ? places_[b] : b});
    places_[i] = scalars++;
  }

  // Within each window, operations are sorted by the number of inverses that lie one after another before
  // them. Inverses of equal depth do not depend on each other, and come together.
  void write_all(const std::vector<u32>& members, std::vector<u32>& code) {
    size_t length = 3 * program_.outputs.size + 1;
    for (u32 i : members) length += 4 + 2 * program_.operands(i).size;
    code.reserve(length);
    std::vector<u32> depths(members.empty() ? 0 : program_.size());
    std::vector<std::vector<u32>> inverses, others;
    u32 base = 0;
    for (size_t start = 0; start < members.size(); start += WINDOW, check_signals()) {
      u32 deepest = 0;
      for (size_t k = start; k < std::min(members.size(), start + WINDOW); ++k) {
        const u32 i = members[k];
        const Operation kind = program_.kind(i);
        u32 depth = base;
        if (kind >= INVERSE)
          for (auto [a, b] : program_.operands(i)) depth = std::max({depth, depths[a], depths[b]});
        depths[i] = depth += kind == INVERSE;
        deepest = std::max(deepest, depth -= base);
        if (others.size() <= depth) others.resize(depth + 1), inverses.resize(depth + 1);
        (kind == INVERSE ? inverses : others)[depth].push_back(i);
      }
      for (u32 depth = 0; depth <= deepest; ++depth) {
        write_inverses(inverses[depth], code);
        for (u32 i : others[depth]) write(i, code);
        inverses[depth].clear(), others[depth].clear();
      }
      base += deepest;
    }
  }

  void write_inverses(const std::vector<u32>& group, std::vector<u32>& code) {
    if (group.empty()) return;
    code.insert(code.end(), {INVERT, u32(group.size())});
    for (u32 i : group) code.insert(code.end(), {take_slot(i), places_[program_.operands(i)[0].first]});
    for (u32 i : group) release_operands(i), write_outputs(i, code);
  }

  void write(u32 i, std::vector<u32>& code) {
    const Span<Operands> operands = program_.operands(i);
    if (program_.kind(i) == INVARIANT) {
      code.insert(code.end(), {READ_INVARIANT, take_slot(i), operands[0].first});
    } else if (program_.kind(i) == INPUT) {
      code.insert(code.end(), {READ, take_slot(i), operands[0].first, operands[0].second, operands[1].first});
    } else {
      release_operands(i);  // a sum may overwrite what it reads
      const size_t head = code.size();
      code.push_back(SUM), code.push_back(take_slot(i)), code.push_back(0), code.push_back(0);
      scaled_.clear();
      for (auto [a, b] : operands) {
        if (tiers_[a] == SCALAR) std::swap(a, b);
        if (tiers_[a] == SCALAR) {
          scaled_.push_back(0), scaled_.push_back(scalar_product(a, b));
          continue;
        }
        std::vector<u32>& list = tiers_[b] == SCALAR ? scaled_ : code;
        list.push_back(places_[a]), list.push_back(places_[b]);
      }
      code[head + 2] = u32(code.size() - head - 4) / 2, code[head + 3] = u32(scaled_.size()) / 2;
      for (u32 word : scaled_) code.push_back(word);
    }
    write_outputs(i, code);
  }

  u32 scalar_product(u32 a, u32 b) {
    scalar_code.insert(scalar_code.end(), {DOT, 1, places_[a], places_[b]});
    return scalars++;
  }

  void write_outputs(u32 i, std::vector<u32>& code) {
    for (u32 column = first_column_[i]; column != NO_COLUMN; column = next_column_[column])
      code.insert(code.end(), {WRITE, places_[i], column});
    if (!readers_[i]) free_slots_.push_back(places_[i]);
  }

  u32 take_slot(u32 i) {
    if (free_slots_.empty()) return places_[i] = slots++;
    places_[i] = free_slots_.back();
    return free_slots_.pop_back(), places_[i];
  }

  void release_operands(u32 i) {
    for (auto [a, b] : program_.operands(i))
      for (u32 x : {a, b})
        if (tiers_[x] == tiers_[i] && !--readers_[x]) free_slots_.push_back(places_[x]);
  }
};

}  // namespace exact
