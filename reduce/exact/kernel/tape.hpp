// A tape computes at one point modulo one prime and records how, so that the same operations can be
// replayed at other points and primes. A result that is zero at this point is taken to be zero always.
//
// A value is "fast" if it depends on a fast input, and "slow" otherwise. The replay computes slow values
// once, and fast values for many samples at a time.
#pragma once
#include <unordered_map>

#include "lanes.hpp"
#include "modular.hpp"

using Handle = u32;
constexpr Handle ZERO = 0, ONE = 1;
using Product = std::pair<Handle, Handle>;

class Tape {
 public:
  const Field field;
  const bool recording;

  Tape(u64 prime, bool recording) : field(prime), recording(recording) {
    for (i64 value : {0, 1}) small_[SMALL + value] = push_constant(value);
  }
  u64 value(Handle h) const { return values_[h]; }
  Handle checked(Handle h) const {
    if (h >= values_.size()) throw std::invalid_argument("no such value on this tape");
    return h;
  }

  Handle constant(i64 value) {
    Handle& known = -SMALL < value && value < SMALL ? small_[SMALL + value] : large_[value];
    if (!known && value) known = push_constant(value);
    return known;
  }
  // A residue with no history, for a tape that does not record.
  Handle residue(u64 value) { return value ? push(CONSTANT, false, value) : ZERO; }
  Handle slow_input(u32 position, u64 value) {
    operands_.push_back({position, 0});
    return push(INPUT, false, value % field.p);
  }
  // In a replay this reads `column` of `source`, `shift` samples further on.
  Handle fast_input(u32 source, u32 column, u32 shift, u64 value) {
    operands_.insert(operands_.end(), {{source, column}, {shift, 0}});
    return push(INPUT, true, value % field.p);
  }
  Handle inverse(Handle h) {
    if (h == ONE) return h;
    u64 result = field.inverse(values_[h]);
    if (!recording) return residue(result);
    operands_.push_back({h, h});
    return push(INVERSE, fast_[h], result);
  }
  Handle multiply(Handle a, Handle b) {
    Product product{a, b};
    return dot(&product, &product + 1);
  }
  Handle dot(std::vector<Product>& products) {
    return dot(products.data(), products.data() + products.size());
  }

  // Σ a b. Reorders its argument.
  Handle dot(Product* begin, Product* end) {
    end = std::remove_if(begin, end, [](Product x) { return !x.first || !x.second; });
    for (Product* x = begin; x != end; ++x)
      if (x->first == ONE || (fast_[x->second] && !fast_[x->first])) std::swap(x->first, x->second);
    if (end - begin == 1 && begin->second == ONE) return begin->first;
    u128 sum = 0;
    for (Product* x = begin; x != end; ++x) sum += u128(values_[x->first]) * values_[x->second];
    u64 result = field.reduce(sum);
    if (!result || !recording) return residue(result);
    Product* slow = std::partition(begin, end, [&](Product x) { return fast_[x.first]; });
    if (slow != begin && slow != end) {
      *slow = {dot(slow, end), ONE};
      end = slow + 1;
    }
    operands_.insert(operands_.end(), begin, end);
    return push(DOT, slow != begin, result);
  }

  // The operations that the outputs need, as a program; lanes.hpp gives the layout.
  std::vector<u32> compile(const std::vector<Handle>& outputs) const {
    if (!recording) throw std::invalid_argument("this tape does not record");
    const Handle count = Handle(values_.size());
    std::vector<Handle> last_use(count, 0), place(count, 0);
    std::vector<std::pair<Handle, u32>> wanted;
    for (Handle h : outputs) last_use[checked(h)] = h + 1, wanted.push_back({h, u32(wanted.size())});
    std::sort(wanted.begin(), wanted.end());
    // last_use[h] − 1 is the last value that reads h.
    for (Handle h = count; h--;)
      if (last_use[h] && kinds_[h] >= INVERSE)
        for (size_t i = ends_[h]; i < ends_[h + 1]; ++i)
          for (Handle operand : {operands_[i].first, operands_[i].second})
            last_use[operand] = std::max(last_use[operand], h + 1);

    std::vector<u32> slow, fast, free_slots, groups[3];
    u32 slow_count = 0, slots = 1;  // slot 0 holds ones
    auto next = wanted.begin();
    for (Handle h = 0; h < count; ++h) {
      if (!last_use[h]) continue;
      tick();
      const Product *begin = operands_.data() + ends_[h], *end = operands_.data() + ends_[h + 1];
      if (!fast_[h]) {
        place[h] = slow_count++;
        slow.push_back(kinds_[h]);
        if (kinds_[h] == DOT) slow.push_back(u32(end - begin));
        for (auto x = begin; x != end; ++x)
          if (kinds_[h] < INVERSE)
            slow.insert(slow.end(), {x->first, x->second});
          else
            slow.insert(slow.end(), {place[x->first], place[x->second]});
        for (; next != wanted.end() && next->first == h; ++next)
          fast.insert(fast.end(), {SLOW_OUTPUT, place[h], next->second});
        continue;
      }
      if (free_slots.empty()) free_slots.push_back(slots++);
      place[h] = free_slots.back();
      free_slots.pop_back();
      fast.insert(fast.end(), {kinds_[h], place[h]});
      if (kinds_[h] == INPUT) fast.insert(fast.end(), {begin[0].first, begin[0].second, begin[1].first});
      if (kinds_[h] == INVERSE) fast.push_back(place[begin->first]);
      if (kinds_[h] == DOT) {
        for (auto& group : groups) group.clear();
        for (auto x = begin; x != end; ++x)
          if (!x->first)
            continue;
          else if (!fast_[x->first])
            groups[1].insert(groups[1].end(), {0, place[x->first]});
          else if (x->second == ONE)
            groups[2].push_back(place[x->first]);
          else
            groups[!fast_[x->second]].insert(groups[!fast_[x->second]].end(),
                                             {place[x->first], place[x->second]});
        fast.insert(fast.end(),
                    {u32(groups[0].size() / 2), u32(groups[1].size() / 2), u32(groups[2].size())});
        for (auto& group : groups) fast.insert(fast.end(), group.begin(), group.end());
      }
      for (; next != wanted.end() && next->first == h; ++next)
        fast.insert(fast.end(), {OUTPUT, place[h], next->second});
      auto release = [&](Handle x) {
        if (fast_[x] && last_use[x] == h + 1) last_use[x] = 0, free_slots.push_back(place[x]);
      };
      if (kinds_[h] >= INVERSE)
        for (auto x = begin; x != end; ++x) release(x->first), release(x->second);
      release(h);
    }
    fast.push_back(END);
    slow.insert(slow.begin(), {u32(outputs.size()), slots, slow_count});
    slow.insert(slow.end(), fast.begin(), fast.end());
    return slow;
  }

 private:
  static constexpr i64 SMALL = 1024;
  std::vector<u64> values_;
  std::vector<size_t> ends_{0};
  std::vector<unsigned char> kinds_, fast_;
  std::vector<Product> operands_;
  std::vector<Handle> small_ = std::vector<Handle>(2 * SMALL, 0);
  std::unordered_map<i64, Handle> large_;

  Handle push(Operation kind, bool fast, u64 value) {
    if (values_.size() >= UINT32_MAX - 1) throw std::bad_alloc();
    values_.push_back(value);
    kinds_.push_back(kind);
    fast_.push_back(fast);
    ends_.push_back(operands_.size());
    return Handle(values_.size() - 1);
  }
  Handle push_constant(i64 value) {
    operands_.push_back({u32(u64(value)), u32(u64(value) >> 32)});
    return push(CONSTANT, false, field.of(value));
  }
};
