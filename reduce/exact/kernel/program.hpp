// A program lists operations, each of which reads earlier ones. As 32-bit words it is
//
//   the number of operations and that of outputs; the outputs; each operation's kind; where each operation's
//   operands begin, and where the last one's end; the operands, in pairs:
//
//   CONSTANT (low, high) | INVARIANT (position, 0) | INPUT (source, column) (shift, 0)
//   | INVERSE (a, a) | DOT (a, b) (a, b) …, the sum of these products
#pragma once
#include <optional>

#include "vectors.hpp"

enum Operation : unsigned { CONSTANT, INVARIANT, INPUT, INVERSE, DOT };

namespace exact {

struct Operands {
  u32 first, second;
};

// A view of a program's words.
class Program {
 public:
  Span<u32> outputs;

  explicit Program(Span<u32> words) {
    require(words.size >= 3 && words.size >= 3 + 2 * size_t(words[0]) + words[1], "this is no program");
    size_ = words[0];
    outputs = {words.data + 2, words[1]};
    kinds_ = outputs.end(), starts_ = kinds_ + size_;
    operands_ = reinterpret_cast<const Operands*>(starts_ + size_ + 1);
    require(starts_ + size_ + 1 + 2 * size_t(starts_[size_]) == words.end(), "this is no program");
  }
  // The operations that give these columns.
  std::vector<u32> results(const std::vector<u32>& columns) const {
    std::vector<u32> found;
    for (u32 column : columns) {
      require(column < outputs.size, "the program has no such output");
      found.push_back(outputs[column]);
    }
    return found;
  }
  u32 size() const { return size_; }
  Operation kind(u32 i) const { return Operation(kinds_[i]); }
  Span<Operands> operands(u32 i) const { return {operands_ + starts_[i], starts_[i + 1] - starts_[i]}; }

 private:
  u32 size_;
  const u32 *kinds_, *starts_;
  const Operands* operands_;
};

// Which operations of a tape or a program the results need.
template <class Operations>
std::vector<char> needed_for(const Operations& from, const std::vector<u32>& results) {
  std::vector<char> needed(from.size());
  for (u32 i : results) needed.at(i) = true;
  for (u32 i = from.size(); i--;)
    if (needed[i] && from.kind(i) >= INVERSE)
      for (auto [a, b] : from.operands(i)) needed[a] = needed[b] = true;
  return needed;
}

class ProgramWriter {
 public:
  // Copies the needed operations, and returns their new numbers. `replaced` may name an earlier operation
  // to stand for an INPUT.
  template <class Operations, class Replace>
  std::vector<u32> append(const Operations& from, const std::vector<char>& needed, Replace replaced) {
    std::vector<u32> places(from.size());
    size_t length = operands_.size(), operations = kinds_.size(), end = length;
    for (u32 i = 0; i < from.size(); ++i)
      length += needed[i] ? 2 * from.operands(i).size : 0, operations += needed[i];
    if (length / 2 >= UINT32_MAX) throw std::bad_alloc();
    operands_.resize(length), kinds_.reserve(operations), starts_.reserve(operations + 1);
    for (u32 i = 0; i < from.size(); tick(++i)) {
      if (!needed[i]) continue;
      const Operation kind = from.kind(i);
      if (auto earlier = kind == INPUT ? replaced(from.operands(i)[0]) : std::nullopt) {
        places[i] = *earlier;
        continue;
      }
      for (auto [a, b] : from.operands(i)) {
        operands_[end++] = kind >= INVERSE ? places[a] : a;
        operands_[end++] = kind >= INVERSE ? places[b] : b;
      }
      places[i] = u32(kinds_.size());
      kinds_.push_back(kind);
      starts_.push_back(u32(end / 2));
    }
    operands_.resize(end);
    return places;
  }
  template <class Operations>
  std::vector<u32> append(const Operations& from, const std::vector<char>& needed) {
    return append(from, needed, [](auto) { return std::optional<u32>(); });
  }
  void set_outputs(const std::vector<u32>& results, const std::vector<u32>& places) {
    for (u32 i : results) outputs_.push_back(places[i]);
  }

  size_t words() const { return 2 + outputs_.size() + kinds_.size() + starts_.size() + operands_.size(); }
  void write(u32* out) const {
    *out++ = u32(kinds_.size()), *out++ = u32(outputs_.size());
    for (auto* part : {&outputs_, &kinds_, &starts_, &operands_})
      out = std::copy(part->begin(), part->end(), out);
  }

 private:
  std::vector<u32> outputs_, kinds_, starts_{0}, operands_;
};

// The program for some outputs of `outer`. A source that has a program in `inner` is computed on the spot.
inline ProgramWriter splice(const Program& outer, const std::vector<u32>& wanted,
                            const std::map<u32, Program>& inner) {
  const std::vector<u32> results = outer.results(wanted);
  const std::vector<char> needed = needed_for(outer, results);
  std::map<u32, std::vector<u32>> read, places;
  for (u32 i = 0; i < outer.size() && !inner.empty(); ++i)
    if (needed[i] && outer.kind(i) == INPUT)
      if (auto [source, column] = outer.operands(i)[0]; inner.count(source)) {
        require(column < inner.at(source).outputs.size && !outer.operands(i)[1].first,
                "a source of the program is too small");
        read[source].push_back(inner.at(source).outputs[column]);
      }
  ProgramWriter writer;
  for (auto& [source, roots] : read)
    places[source] = writer.append(inner.at(source), needed_for(inner.at(source), roots));
  writer.set_outputs(results, writer.append(outer, needed, [&](Operands input) -> std::optional<u32> {
    if (!inner.count(input.first)) return {};
    return places[input.first][inner.at(input.first).outputs[input.second]];
  }));
  return writer;
}

}  // namespace exact
