// A program is a list of 32-bit words: the numbers of outputs, of slots and of slow values; one
// instruction for each slow value; the fast instructions; END.
//
//   slow   CONSTANT low high | INPUT position 0 | INVERSE a a | DOT n (a b)×n
//   fast   INPUT slot source column shift | INVERSE slot a | OUTPUT slot column | SLOW_OUTPUT slow column
//          | DOT slot n1 n2 n3 (a b)×n1 (a slow)×n2 (a)×n3
//
// This header is compiled for several instruction sets, so it must define no function.
#pragma once

enum Operation : unsigned { CONSTANT, INPUT, INVERSE, DOT, OUTPUT, SLOW_OUTPUT, END };

constexpr int LANES = 16;

// One value for LANES samples: integers of at most about p/2 in size.
struct alignas(64) Slot {
  double lane[LANES];
};

// Runs DOT instructions, at most `budget`, and returns the first instruction that it did not run.
using RunLanes = const unsigned*(const unsigned* code, Slot* slots, const double* slow, double p, int budget);
RunLanes lanes_portable, lanes_avx2, lanes_avx512;
