// A coefficient as text, in the form that str() gives it in reduce/family/coefficient.py.
#pragma once
#include <string_view>

#include "printing.hpp"

namespace exact {

// numerator/denominator × Π shared factor^power × a polynomial, with as many scales as its dimension needs.
struct Coefficient {
  std::string numerator, denominator;  // decimal; only the first has a sign
  std::vector<int> powers;
  std::vector<int> weights;  // its dimension in each scale
};

class ProductPrinter {
 public:
  ProductPrinter(std::vector<Printed> shared, std::vector<std::string> scales)
      : shared_(std::move(shared)), scales_(std::move(scales)) {
    for (const Printed& factor : shared_)
      require(factor.weights.size() == scales_.size(), "each factor needs a dimension");
  }

  std::string print(const Coefficient& coefficient, const Printed& polynomial) const {
    require(coefficient.powers.size() == shared_.size(), "each factor needs a power");
    require(coefficient.weights.size() == scales_.size() && polynomial.weights.size() == scales_.size(),
            "each scale needs a dimension");
    const bool has_sign = coefficient.numerator[0] == '-';
    bool is_negative = has_sign;
    std::vector<int> missing = coefficient.weights;
    std::vector<Power> above, below;
    auto add = [&](std::string_view word, int power) {
      if (power && word != "1") (power > 0 ? above : below).push_back({word, std::abs(power)});
    };
    auto multiply = [&](const Printed& factor, int power) {
      add(factor.word, power);
      is_negative ^= factor.is_negated && power % 2;
      for (size_t s = 0; s < missing.size(); ++s) missing[s] -= factor.weights[s] * power;
    };
    multiply(polynomial, 1);
    for (size_t i = 0; i < shared_.size(); ++i) multiply(shared_[i], coefficient.powers[i]);
    for (size_t s = 0; s < missing.size(); ++s) add(scales_[s], missing[s]);
    sort(above, std::string_view(coefficient.numerator).substr(has_sign));
    sort(below, coefficient.denominator);

    std::string text(is_negative, '-');
    text.reserve(length(above) + length(below));
    append(text, above);
    if (!below.empty()) text += below.size() > 1 ? "/(" : "/", append(text, below);
    return below.size() > 1 ? std::move(text += ')') : std::move(text);
  }

 private:
  struct Power {
    std::string_view word;
    int power;
  };
  std::vector<Printed> shared_;
  std::vector<std::string> scales_;

  // The number unless it is 1, then sums, then names; shorter ones first.
  static void sort(std::vector<Power>& product, std::string_view number) {
    auto key = [](const Power& x) { return std::tuple(x.word[0] != '(', x.word.size(), x.word); };
    std::sort(product.begin(), product.end(), [&](auto& a, auto& b) { return key(a) < key(b); });
    if (number != "1") product.insert(product.begin(), {number, 1});
  }
  static size_t length(const std::vector<Power>& product) {
    size_t total = 4;
    for (const Power& x : product) total += x.word.size() + 6;
    return total;
  }
  static void append(std::string& text, const std::vector<Power>& product) {
    if (product.empty()) text += '1';
    for (const Power& x : product) {
      text.append(&x != product.data(), '*').append(x.word);
      if (x.power > 1) text.append(1, '^').append(std::to_string(x.power));
    }
  }
};

}  // namespace exact
