// From a polynomial's images modulo several primes to the polynomial over the rationals.
#pragma once
#include <numeric>
#include <optional>

#include "integer_polynomial.hpp"

namespace exact {

// numerator/denominator × polynomial, whose coefficients are coprime. The two numbers are not negative.
struct Lifted {
  Words numerator, denominator;
  bool is_negative;
  IntegerPolynomial polynomial;
};

class Lifting {
 public:
  // A guess is accepted only if it has the right value at `test_point` (d, then the invariants) modulo
  // `test_prime`.
  Lifting(const std::vector<u64>& primes, u64 test_prime, const std::vector<u64>& test_point)
      : width_(primes.size() * 50 / 64 + 1),
        modulus_(width_),
        test_field_(test_prime),
        test_point_(test_point),
        digits_(primes.size()) {
    require(!primes.empty() && !test_point.empty(), "a lifting needs a prime and a test point");
    modulus_[0] = 1;
    for (u64 prime : primes) {
      const Field field(prime);
      std::vector<u64> radices{1};
      for (const Field& earlier : fields_) radices.push_back(field.mul(radices.back(), earlier.p % prime));
      radices.back() = field.inverse(radices.back());
      radices_.push_back(radices), fields_.push_back(field);
      multiply_add(modulus_.data(), width_, prime, 0);
    }
  }

  // `images` are what Interpolation::coefficients gave for each prime. Nothing if more primes are needed.
  std::optional<Lifted> lift(Span<Exponent> monomials, const std::vector<Span<u64>>& images, i64 centre,
                             u64 expected) {
    const size_t count = monomials.size / test_point_.size();
    require(images.size() == fields_.size() && count, "each prime needs an image");
    for (auto& image : images)
      require(image.size && image.size == images[0].size && image.size % count == 0, "the images differ");
    images_ = &images;
    const std::vector<Words> denominators = guess_denominators();
    // The last factor of the denominator may have been read into a number that was merely large.
    for (size_t i = denominators.size(); i-- && i + 2 >= denominators.size();) {
      Lifted lifted{{}, denominators[i], false, {test_point_.size() - 1, monomials}};
      set_scale(lifted.denominator, {});
      if (!read_integers(lifted.polynomial)) continue;
      lifted.numerator = lifted.polynomial.content();
      if (!bits_of(lifted.numerator) || !divide_by_content(lifted)) continue;
      lifted.polynomial.shift_d(-centre);
      lifted.is_negative = lifted.polynomial.normalise();
      const Field& field = test_field_;
      const u64 value = field.mul(lifted.polynomial.value(field, test_point_), of(field, lifted.numerator));
      const u64 denominator = of(field, lifted.denominator);
      if (denominator &&
          field.mul(expected, denominator) == (lifted.is_negative ? field.sub(0, value) : value))
        return lifted;
    }
    return {};
  }

 private:
  // A number that leaves this much of the modulus unused is taken for an integer.
  static constexpr int SPARE_BITS = 12;
  // A fraction must leave more unused once a denominator is known: a false one costs a further prime.
  static constexpr int FIRST_FRACTION_BITS = 8, FRACTION_BITS = 17;
  size_t width_;
  Words modulus_;
  std::vector<Field> fields_;
  std::vector<std::vector<u64>> radices_;  // products of earlier primes; the last of each row is inverted
  Field test_field_;
  std::vector<u64> test_point_, scale_, digits_;
  const std::vector<Span<u64>>* images_ = nullptr;

  static u64 of(const Field& field, const Words& x) { return residue_of(field, x.data(), x.size()); }

  // From here on, coefficients are multiplied by above/below. False if a prime divides `below`.
  bool set_scale(const Words& above, const Words& below) {
    scale_.clear();
    for (const Field& field : fields_) {
      const u64 divisor = below.empty() ? 1 : of(field, below);
      if (!divisor) return false;
      scale_.push_back(field.mul(of(field, above), field.inverse(divisor)));
    }
    return true;
  }

  // Garner's algorithm, with digits of either sign. Returns the size of the coefficient over the modulus.
  double find_digits(size_t index) {
    for (size_t i = 0; i < fields_.size(); ++i) {
      const Field& field = fields_[i];
      u64 digit = field.add(field.mul((*images_)[i][index], scale_[i]), field.p / 2);
      if (i) {
        u128 sum = 0;
        for (size_t j = 0; j < i; ++j) sum += u128(digits_[j]) * radices_[i][j];
        digit = field.mul(field.sub(digit, field.reduce(sum)), radices_[i][i]);
      }
      digits_[i] = digit;
    }
    return std::abs(double(digit(fields_.size() - 1))) * fields_.back().reciprocal;
  }
  i64 digit(size_t i) const { return i64(digits_[i]) - i64(fields_[i].p / 2); }
  void write_number(u64* x) const {
    std::fill_n(x, width_, 0);
    for (size_t i = fields_.size(); i--;) multiply_add(x, width_, fields_[i].p, digit(i));
  }

  // Growing guesses at the common denominator. The highest powers of d tend to have the smallest
  // coefficients, so they are read first; then a few from all over, which soon shows a modulus too small.
  std::vector<Words> guess_denominators() {
    std::vector<Words> guesses{Words(width_)};
    guesses[0][0] = 1;
    set_scale(guesses[0], {});
    const size_t size = (*images_)[0].size;
    int patience = fields_.size() <= 3 ? 6 : 1;
    Words x(width_);
    bool is_first = true;
    auto read = [&](size_t index) {
      if (!(*images_)[0][index]) return;
      const int spare_bits = std::exchange(is_first, false) ? FIRST_FRACTION_BITS : FRACTION_BITS;
      if (find_digits(index) * (1 << SPARE_BITS) < 1) return;
      write_number(x.data());
      const Words factor = simplest_denominator(magnitude(x.data(), width_), modulus_, spare_bits);
      if (bits_of(factor) < 2 || bits_of(factor) + bits_of(guesses.back()) > bits_of(modulus_))
        return void(--patience);
      Words product(width_);
      for (size_t i = 0; i < width_; ++i)
        add_multiple<1>(&product[i], guesses.back().data(), width_ - i, factor[i]);
      set_scale(product, {}), guesses.push_back(product);
    };
    const size_t head = std::min<size_t>(size, 8), stride = size / 16;
    for (size_t i = 0; i < head && patience; ++i) read(size - 1 - i);
    for (size_t i = stride; stride > 1 && i < size && patience; i += stride) read(size - 1 - i);
    for (size_t i = head; i < size && patience; ++i, tick()) read(size - 1 - i);
    return guesses;
  }

  // False if the coefficients fill the modulus as random residues do.
  bool read_integers(IntegerPolynomial& polynomial) {
    const size_t size = (*images_)[0].size;
    polynomial.width = width_;
    polynomial.words.resize(size * width_);
    for (size_t i = 0, large = 0; i < size; ++i, tick()) {
      if (find_digits(i) > 0.25 && ++large > 2 + i / 16) return false;
      write_number(&polynomial.words[i * width_]);
    }
    return true;
  }

  bool divide_by_content(Lifted& lifted) {
    return bits_of(lifted.numerator) == 1 ||
           (set_scale(lifted.denominator, lifted.numerator) && read_integers(lifted.polynomial));
  }
};

}  // namespace exact
