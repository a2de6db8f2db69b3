# The results of hep-ph/0307088, model-transcribed from its TeX source and stored as printed, misprints included.
# Equation numbers are those of that source. docs/claims.md describes the format.
format: 1
title: "Audit of Smirnov and Steinhauser, Solving Recurrence Relations for Multi-Loop Feynman Integrals (hep-ph/0307088)"

families:
  bubble: bubble
  kite: kite
  static1: static1
  F_A: static_a
  F_B: static_b
  J: static_j
  tadpole: {name: tadpole, loop_momenta: [k], propagators: ["k^2 - m^2"]}

# The paper integrates with d^dk alone.
measure: i pi^(d/2)

definitions:
  q: sqrt(qq)
  v: sqrt(vv)
  Q: sqrt(-qq)
  P(x1,x2): &P (q^2)^2 - 2 q^2 (x1+x2) + (x1-x2)^2
  # The distinct masters of the two-loop potential, each by one of the integrals that bear its number.
  I_1: F_A.I1
  I_2: F_A.I21
  I_3: F_A.I3
  I_4: F_A.I41
  I_5: F_A.I51
  I_6: F_A.I61
  I_6a: F_A.I61a
  I_7: F_A.I71
  I_8: F_A.I81
  I_9: F_B.I9
  I_1B: F_B.I1B
  I_2B: F_B.I2B
  I_6aB: F_B.I67a

claims:
  - group: Polynomials
    kind: polynomial
    claims:
      - id: P, one-loop propagator
        place: Eq. (15)
        family: bubble
        printed: *P
      - id: P, two-loop propagator
        place: Eq. (20)
        family: kite
        printed: >-
          -x1 x2 x3 + x2^2 x3 + x2 x3^2 + x1^2 x4 - x1 x2 x4 - x1 x3 x4 - x2 x3 x4 + x1 x4^2
          + x1 x2 x5 - x2 x3 x5 - x1 x4 x5 + x3 x4 x5
          + q^2 (-x1 x3 + x2 x3 + x1 x4 - x2 x4 + x1 x5 + x2 x5 + x3 x5 + x4 x5 - x5^2) + (q^2)^2 x5
        correction: &sign_of_qq
          reason: &reason the square of q has its Euclidean sign here
          substitute: &flip {qq: -qq}
      - id: P, one-loop potential
        place: Eq. (27)
        family: static1
        printed: (q^2)^2 v^2 + v^2 (x1 - x2)^2 + 2 q^2 (v^2 (x1 + x2) - 2 x3^2)
        correction: *sign_of_qq
      - id: P_A
        place: Eq. (34)
        family: F_A
        printed: &P_A >-
          -(x2 x6 - x4 x6 + (-x1 + x3) x7)^2
          + v^2 (x1^2 x4 + x3 (x2^2 + x2 (x3 - x4 - x5) + x4 x5) - x1 (x2 (x3 + x4 - x5) + x4 (x3 - x4 + x5)))
          + (q^2)^2 (v^2 x5 - (x6 - x7)^2)
          + q^2 (v^2 ((x3 + x4 - x5) x5 + x2 (x3 - x4 + x5) + x1 (-x3 + x4 + x5))
          + 2 (x2 x6 (-x6 + x7) + x4 x6 (-x6 + x7) + x7 (x1 x6 + x3 x6 - 2 x5 x6 - x1 x7 - x3 x7)))
        correction: *sign_of_qq
      - id: P_B
        place: Eq. (35)
        family: F_B
        definitions:
          P_A(x1,x2,x3,x4,x5,x6,x7): *P_A
        printed: P_A(x1,x2,x3,x4,x5,x6,x6-x7)
        correction: *sign_of_qq
      - id: P_63
        place: Eq. (51)
        family: F_B
        cut: [1, 2, 3, 7]
        printed: (q^2)^2 v^2 x5 + q^2 v^2 (x4 x5 - x5^2) - 4 q^2 x5 x6^2 - x4^2 x6^2
        correction: *sign_of_qq

  - group: Construction of the polynomials
    kind: polynomial
    claims:
      - id: P of one massive line
        place: Eqs. (2) and (8)
        family: tadpole
        printed: x1 + m
        correction:
          reason: each variable is shifted by the squared mass
          substitute: {m: m^2}
      - id: Matrix of the one-loop potential
        place: Eq. (26), with the shifts stated below it
        family: static1
        definitions:
          M(x1,x2,x3,x4,x5,x6): >-
            {{x1, (x1 - x2 + x5)/2, x3 - x4},
             {(x1 - x2 + x5)/2, x5, (-x4 - x5 + x6)/2},
             {x3 - x4, (-x4 - x5 + x6)/2, x4}}
        printed: det(M(x1, x2, x3 + v^2, v^2, q^2, q^2 + v^2))

  - group: Coefficient functions
    kind: identity
    claims:
      # N_1 is taken here as the normalisation condition, Eq. (6), fixes it. Its printed value is the next claim.
      - id: c_1(n1,n2), one-loop propagator
        place: Eq. (17)
        family: bubble
        definitions: &normalisation
          N_1: 1/P(0,0)^((d-3)/2)
        for: {n1: [1, 3], n2: [1, 3]}
        left: coefficient(I1, F[n1,n2])
        printed: >-
          N_1/factorial(n1-1)/factorial(n2-1)
          derivative(derivative(P(x1,x2)^((d-3)/2), x2, n2-1, 0), x1, n1-1, 0)
      - id: N_1
        place: Eq. (18)
        family: bubble
        definitions: *normalisation
        left: N_1
        printed: (q^2)^(d-3)
        correction:
          reason: the printed factor is the one to divide by
          invert: true
          value: (q^2)^(3-d)
      - id: c_2(n2,n1,n4,n3,n5), two-loop propagator
        place: Eq. (24)
        family: kite
        for: {n1: [1, 2], n2: [-1, 2], n3: [-1, 2], n4: [1, 2], n5: [1, 2]}
        left: coefficient(I2b, F[n1,n2,n3,n4,n5])
        printed: coefficient(I2, F[n2,n1,n4,n3,n5])
      - id: c_81 from c_71
        place: Section 3.4, below Eq. (40)
        family: F_A
        for: {n1: [1, 2], n2: [-1, 0], n3: [-1, 1], n4: [1, 2], n5: [1, 2], n6: [1, 2], n7: [-1, 0]}
        left: coefficient(I81, F[n1,n2,n3,n4,n5,n6,n7])
        printed: coefficient(I71, F[n4,n3,n2,n1,n5,n7,n6])
      # Eq. (42) at n = (1,…,1), where c^0_41 is the auxiliary master I_aux itself, solved for c^0_41(n_51).
      - id: c^0_41(n_51)
        place: Eq. (43)
        family: F_A
        symbols: [I_aux]
        left: (I_aux - coefficient(I41, F[1,1,1,1,1,1,1]))/coefficient(I51, F[1,1,1,1,1,1,1])
        printed: >-
          -1/(q^2 v^2) * 4 (d-3) (3d-14) (3d-10) (3d-8)/((d-4)^2 (3d-13) (3d-11))
          + (d-5)^2/((3d-13) (3d-11)) (q^2)^2 I_aux
        correction: *sign_of_qq

  - group: Auxiliary integrals
    kind: identity
    claims:
      - id: I_h^(1)
        place: Eq. (22)
        at: [{qq: 7/5, alpha: 1/3, beta: 9/7}, {qq: 3/7, alpha: 13/5, beta: 2/11}]
        left: integral(x5^alpha (q^2-x5)^beta, x5, 0, q^2)
        printed: (q^2)^(alpha+beta+1) Gamma(alpha+1) Gamma(beta+1)/Gamma(alpha+beta+2)
      - id: I_h^(2)
        place: Eq. (23)
        at: [{qq: 7/5, alpha1: 1/3, alpha4: 9/7, beta: -76/11}, {qq: 5/7, alpha1: 8/5, alpha4: 2/11, beta: -22/3}]
        left: integral(integral(x1^alpha1 x4^alpha4 (q^2+x1+x4)^beta, x4, 0, infinity), x1, 0, infinity)
        printed: >-
          (q^2)^(alpha1+alpha4+beta+2) Gamma(alpha1+1) Gamma(alpha4+1) Gamma(-alpha1-alpha4-beta-2)/Gamma(-beta)
      # The principal value is the mean of the paths above and below the origin.
      - place: Eqs. (29) and (30)
        at: [{a: 7/5, alpha: 4/3}, {a: 3/7, alpha: 2/11}]
        left: >-
          (integral(x3^k (a^2-x3^2)^alpha, x3, -a, i a/2, a) + integral(x3^k (a^2-x3^2)^alpha, x3, -a, -i a/2, a))/2
        for: {j: [-2, 2]}
        claims:
          - id: I_h^(3), k even
            definitions: {k: 2 j}
            printed: (a^2)^(alpha+k/2+1/2) Gamma(k/2+1/2) Gamma(alpha+1)/Gamma(alpha+k/2+3/2)
          - id: I_h^(3), k odd
            definitions: {k: 2 j + 1}
            printed: "0"
      - id: I_h^(4)
        place: Eq. (39)
        for: {k: [0, 3]}
        at: [{a: 3/7, b: 9/5, alpha1: 1/3, alpha2: 9/7}, {a: -2/3, b: 11/7, alpha1: 8/5, alpha2: 2/11}]
        left: integral(x^k (x-a)^alpha1 (b-x)^alpha2, x, a, b)
        printed: >-
          sum(a^(k-r) (b-a)^(alpha1+alpha2+r+1) factorial(k)/(factorial(k-r) factorial(r))
          Gamma(1+alpha2) Gamma(1+alpha1+r)/Gamma(alpha1+alpha2+r+2), r, 0, k)
      - id: I_h^(5)
        place: Eq. (40)
        at:
          - {qq: 7/5, k: 2, alpha2: 1/3, alpha3: 9/7, beta: -98/11}
          - {qq: 5/7, k: -3, alpha2: 8/5, alpha3: 2/11, beta: -16/3}
        left: >-
          integral(integral(x2^alpha2 x3^alpha3 (q^2+x2+x3)^beta (q^2+x2)^k, x3, 0, infinity), x2, 0, infinity)
        printed: >-
          (q^2)^(alpha2+alpha3+beta+k+2) Gamma(alpha2+1) Gamma(alpha3+1) Gamma(-alpha2-alpha3-beta-k-2)/Gamma(-beta)
          Gamma(-alpha3-beta-1)/Gamma(-alpha3-beta-k-1)
      - id: I_h^(6)
        place: Eq. (52)
        at: [{a: 7/5, alpha: 1/3, beta: -30/7}, {a: 3/7, alpha: 13/5, beta: -70/11}]
        left: integral(x^alpha (x+a)^beta, x, 0, infinity)
        printed: a^(alpha+beta+1) Gamma(1+alpha) Gamma(-alpha-beta-1)/Gamma(-beta)

  - group: Lists of masters
    kind: masters
    claims:
      - id: Masters, one-loop propagator
        place: Eq. (16)
        family: bubble
        printed: ["I1 = F[1,1]"]
      # The paper calls both of the last two I_2.
      - id: Masters, two-loop propagator
        place: Eq. (21)
        family: kite
        printed: ["I1 = F[1,1,1,1,0]", "I2 = F[0,1,1,0,1]", "I2b = F[1,0,0,1,1]"]
      - id: Masters, one-loop potential
        place: Eq. (28)
        family: static1
        printed: ["I1 = F[1,1,1]", "I2 = F[1,1,0]"]
      # The paper gives the families A3 and A5 as the images of A2 and A4 under 1<->2, 3<->4, 6<->7.
      - id: Masters, case A
        place: Eqs. (36) to (38)
        family: F_A
        printed:
          - I1 = F_A[1,1,1,1,0,1,1]
          - I21 = F_A[1,1,1,1,0,0,1]
          - I22 = F_A[1,1,1,1,0,1,0]
          - I3 = F_A[1,1,1,1,0,0,0]
          - I51 = F_A[1,0,0,1,1,1,1]
          - I71 = F_A[1,0,0,1,1,0,1]
          - I81 = F_A[1,0,0,1,1,1,0]
          - I41 = F_A[1,0,0,1,1,0,0]
          - I52 = F_A[0,1,1,0,1,1,1]
          - I72 = F_A[0,1,1,0,1,1,0]
          - I82 = F_A[0,1,1,0,1,0,1]
          - I42 = F_A[0,1,1,0,1,0,0]
          - I61 = F_A[0,1,0,1,1,1,0]
          - I61a = F_A[0,1,0,1,1,1,-1]
          - I62 = F_A[1,0,1,0,1,0,1]
          - I62a = F_A[1,0,1,0,1,-1,1]
      - id: Masters, case B
        place: Eqs. (44) to (48)
        family: F_B
        printed:
          - I1B = F_B[1,1,1,1,0,1,1]
          - I2B = F_B[1,1,1,1,0,0,1]
          - I22 = F_B[1,1,1,1,0,1,0]
          - I3 = F_B[1,1,1,1,0,0,0]
          - I63 = F_B[1,1,1,0,0,0,1]
          - I64 = F_B[1,1,0,1,0,0,1]
          - I65 = F_B[1,0,1,1,0,0,1]
          - I66 = F_B[0,1,1,1,0,0,1]
          - I63a = F_B[1,1,1,0,0,-1,1]
          - I64a = F_B[1,1,0,1,0,-1,1]
          - I65a = F_B[1,0,1,1,0,-1,1]
          - I66a = F_B[0,1,1,1,0,-1,1]
          - I9 = F_B[1,0,0,1,1,1,1]
          - I82 = F_B[1,0,0,1,1,0,1]
          - I81 = F_B[1,0,0,1,1,1,0]
          - I41 = F_B[1,0,0,1,1,0,0]
          - I53 = F_B[0,1,1,0,1,1,1]
          - I83 = F_B[0,1,1,0,1,0,1]
          - I72 = F_B[0,1,1,0,1,1,0]
          - I42 = F_B[0,1,1,0,1,0,0]
          - I67 = F_B[0,1,0,1,1,1,0]
          - I67a = F_B[0,1,0,1,1,1,-1]
      - kind: count
        claims:
          - id: Distinct masters, two-loop propagator
            place: Section 3.2
            family: kite
            printed: 2
            masters: [I1, I2]
          - id: Distinct masters, case A
            place: Below Eq. (53)
            family: F_A
            printed: 8
            masters: [I1, I21, I3, I41, I51, I61, I71, I61a]
          - id: Distinct masters, case B
            place: Below Eq. (53)
            family: F_B
            printed: 10
            masters: [I22, I3, I41, I53, I63, I72, I9, I67a, I1B, I2B]
            apart: [I9]

  - group: Families and hierarchies of masters
    kind: hierarchy
    claims:
      - {id: Family A1, place: Eq. (36), family: F_A, printed: [4, "I1 > {I21, I22} > I3"]}
      - {id: Family A2, place: Eq. (37), family: F_A, printed: [4, "I51 > {I71, I81} > I41"]}
      - {id: Family A3, place: Below Eq. (37), family: F_A, printed: ["{I52, I72, I82, I42}"]}
      - {id: Family A4, place: Eq. (38), family: F_A, printed: ["{I61, I61a}"]}
      - {id: Family A5, place: Below Eq. (38), family: F_A, printed: ["{I62, I62a}"]}
      - id: Family B1
        place: Eqs. (44) and (45)
        family: F_B
        printed:
          - 12
          - I1B > {I2B, I22} > I3
          - I1B > I2B > {I63, I63a, I64, I64a, I65, I65a, I66, I66a}
      - {id: Family B2, place: Eq. (46), family: F_B, printed: [4, "I9 > {I82, I81} > I41"]}
      - {id: Family B3, place: Eq. (47), family: F_B, printed: [4, "I53 > {I83, I72} > I42"]}
      - {id: Family B4, place: Eq. (48), family: F_B, printed: [2, "{I67, I67a}"]}

  - group: Values of masters
    kind: value
    claims:
      - id: I_1, one-loop propagator
        place: Eq. (16)
        family: bubble
        integral: I1
        printed: i pi^(d/2) (-q^2)^(d/2-2) Gamma(2-d/2) Gamma(d/2-1)^2/Gamma(d-2)
      - id: I_1, two-loop propagator
        place: Eq. (21)
        family: kite
        integral: I1
        printed: (i pi^(d/2))^2 (-q^2)^(d-4) Gamma(2-d/2)^2 Gamma(d/2-1)^4/Gamma(d-2)^2
      - id: I_2, two-loop propagator
        place: Eq. (21)
        family: kite
        integral: I2
        printed: -(i pi^(d/2))^2 (-q^2)^(d-3) Gamma(3-d) Gamma(d/2-1)^3/Gamma(3d/2-3)
      - id: I_1, one-loop potential
        place: Eq. (28)
        family: static1
        integral: I1
        printed: -i pi^(d/2) (-q^2)^(d/2-5/2) sqrt(pi)/v Gamma(5/2-d/2) Gamma(d/2-3/2)^2/Gamma(d-3)
      - id: I_2, one-loop potential
        place: Eq. (28)
        family: static1
        integral: I2
        printed: i pi^(d/2) (-q^2)^(d/2-2) Gamma(2-d/2) Gamma(d/2-1)^2/Gamma(d-2)
      - place: Eq. (53)
        family: F_A
        omitted: (i pi^(d/2))^2 Q^(-4 eps)
        claims:
          - id: I_1
            integral: I_1
            printed: pi/(Q^2 v^2) Gamma(5/2-d/2)^2 Gamma(d/2-3/2)^4/Gamma(d-3)^2
          - id: I_2
            integral: I_2
            printed: >-
              -sqrt(pi)/(Q v) Gamma(2-d/2) Gamma(5/2-d/2) Gamma(d/2-1)^2 Gamma(d/2-3/2)^2/(Gamma(d-3) Gamma(d-2))
          - id: I_3
            integral: I_3
            printed: Gamma(2-d/2)^2 Gamma(d/2-1)^4/Gamma(d-2)^2
          - id: I_4
            integral: I_4
            printed: -Q^2 Gamma(3-d) Gamma(d/2-1)^3/Gamma(3d/2-3)
          - id: I_6
            integral: I_6
            printed: >-
              sqrt(pi) Q/v * 2^(d-2) Gamma(3-d) Gamma(7/2-d) Gamma(d/2-1) Gamma(d-5/2)^2/(Gamma(2-d/2) Gamma(2d-5))
          - id: I_6a
            integral: I_6a
            printed: -sqrt(pi) Q^2 * 2^(d-2) Gamma(3-d)^2 Gamma(d/2-1) Gamma(d-2)^2/(Gamma(3/2-d/2) Gamma(2d-4))
          - id: I_7
            integral: I_7
            printed: >-
              sqrt(pi) Q/v Gamma(7/2-d) Gamma(d/2-1)^2 Gamma(d/2-3/2) Gamma(d-5/2)/(Gamma(d-2) Gamma(3d/2-4))
          - id: I_5 in closed form
            place: In the normalisation of Eq. (53)
            ours: true
            integral: I_5
            printed: -2 pi/(3 v^2) Gamma(4-d) Gamma((d-3)/2)^3/Gamma(3 (d-3)/2)

  - group: Equalities among masters
    kind: relation
    claims:
      - {id: "I_2, two ways in the two-loop propagator", place: Eq. (21), family: kite, printed: I2 = I2b}
      # Masters whose labels share the first digit are equal, in either case.
      - place: Section 3.4, above Eq. (36)
        family: F_A
        claims:
          - {id: All I_2, printed: I21 = I22 = F_B.I22}
          - {id: All I_3, printed: I3 = F_B.I3}
          - {id: All I_4, printed: I41 = I42 = F_B.I41 = F_B.I42}
          - {id: All I_5, printed: I51 = I52 = F_B.I53}
          - {id: All I_6, printed: I61 = I62 = F_B.I63 = F_B.I64 = F_B.I65 = F_B.I66 = F_B.I67}
          - {id: All I_7, printed: I71 = I72 = F_B.I72}
          - {id: All I_8, printed: I81 = I82 = F_B.I81 = F_B.I82 = F_B.I83}
      - place: Section 3.4, above Eq. (53)
        family: F_B
        claims:
          - {id: All I_6a, printed: I_6a = F_A.I62a = I63a = I65a}
          - {id: All I_6a^B, printed: I_6aB = I64a = I66a}
      - place: Eq. (53)
        family: F_B
        claims:
          - {id: I_8 = I_7, printed: I_8 = I_7}
          - {id: I_9 = I_5, printed: I_9 = I_5}
          - {id: I_1^B = I_1/2, printed: I_1B = 1/2 I_1}
          - {id: I_6a^B = -I_6a, printed: I_6aB = -I_6a}

  - group: Relations for J
    kind: relation
    family: J
    claims:
      - id: J without its eighth line
        place: Below Eq. (54)
        for: {n1: [1, 2], n2: [0, 1], n3: [0, 1], n4: [1, 2], n5: [1, 2], n6: [0, 1], n7: [1, 2]}
        printed: J[n1,n2,n3,n4,n5,n6,n7,0] = F_A[n1,n2,n3,n4,n5,n6,n7]
      - id: J without its seventh line
        place: Below Eq. (54)
        for: {n1: [1, 2], n2: [0, 1], n3: [0, 1], n4: [1, 2], n5: [1, 2], n6: [0, 1], n8: [1, 2]}
        printed: J[n1,n2,n3,n4,n5,n6,0,n8] = F_B[n1,n2,n3,n4,n5,n6,n8]
      - id: Partial fractions of J
        place: Eq. (55)
        for: {n1: [1, 2], n2: [0, 1], n3: [0, 1], n4: [1, 2], n5: [1, 2], n6: [0, 1], n7: [1, 2], n8: [1, 1]}
        printed: >-
          J[n1,n2,n3,n4,n5,n6,n7,n8] = J[n1,n2,n3,n4,n5,n6+1,n7-1,n8] + J[n1,n2,n3,n4,n5,n6+1,n7,n8-1]

  - group: Coefficients of the examples
    kind: coefficient
    claims:
      - place: Eq. (57)
        family: F_A
        integral: F_A[2,2,1,1,1,1,1]
        claims:
          - id: c_1 of F_A(2,2,1,1,1,1,1)
            master: I1
            printed: 2 (d-5) (d-4)/q^6
            correction:
              reason: *reason
              substitute: *flip
              value: -2 (d-5) (d-4)/q^6
          - id: c_3 of F_A(2,2,1,1,1,1,1)
            master: I3
            printed: 8 (d-5) (d-3)^2/((d-4) q^8 v^2)
          - id: c_41 of F_A(2,2,1,1,1,1,1)
            master: I41
            printed: >-
              -3 (d-3) (3d-16) (3d-14) (3d-10) (3d-8) (5d^3-93d^2+588d-1264)
              /((d-9) (d-8) (d-7) (d-6)^2 (d-4)^2 q^10 v^2)
            correction:
              reason: *reason
              substitute: *flip
              value: >-
                3 (d-3) (3d-16) (3d-14) (3d-10) (3d-8) (5d^3-93d^2+588d-1264)
                /((d-9) (d-8) (d-7) (d-6)^2 (d-4)^2 q^10 v^2)
          - id: c_42 of F_A(2,2,1,1,1,1,1)
            master: I42
            printed: >-
              -3 (d-3) (3d-16) (3d-14) (3d-10) (3d-8) (5d^3-93d^2+588d-1264)
              /((d-9) (d-8) (d-7) (d-6)^2 (d-4)^2 q^10 v^2)
            correction:
              reason: *reason
              substitute: *flip
              value: >-
                3 (d-3) (3d-16) (3d-14) (3d-10) (3d-8) (5d^3-93d^2+588d-1264)
                /((d-9) (d-8) (d-7) (d-6)^2 (d-4)^2 q^10 v^2)
          - id: c_51 of F_A(2,2,1,1,1,1,1)
            master: I51
            printed: -3 (3d-17) (3d-13) (3d-11)/((d-9) (d-7) q^8)
          - id: c_52 of F_A(2,2,1,1,1,1,1)
            master: I52
            printed: -3 (3d-17) (3d-13) (3d-11)/((d-9) (d-7) q^8)
          - id: c_61 of F_A(2,2,1,1,1,1,1)
            master: I61a
            printed: -32 (2d-13) (2d-11) (2d-9) (2d-7) (2d-5)/((d-9) (d-7) (d-6) (d-4) q^10 v^2)
            correction:
              reason: *reason
              substitute: *flip
              value: 32 (2d-13) (2d-11) (2d-9) (2d-7) (2d-5)/((d-9) (d-7) (d-6) (d-4) q^10 v^2)
          - id: c_62 of F_A(2,2,1,1,1,1,1)
            master: I62a
            printed: -32 (2d-13) (2d-11) (2d-9) (2d-7) (2d-5)/((d-9) (d-7) (d-6) (d-4) q^10 v^2)
            correction:
              reason: *reason
              substitute: *flip
              value: 32 (2d-13) (2d-11) (2d-9) (2d-7) (2d-5)/((d-9) (d-7) (d-6) (d-4) q^10 v^2)
      - place: Eq. (59)
        family: F_B
        integral: F_B[2,2,1,1,1,1,1]
        claims:
          - id: c_1^B of F_B(2,2,1,1,1,1,1)
            master: I1B
            printed: 2 (d-5) (d-4)/q^6
            correction:
              reason: *reason
              substitute: *flip
              value: -2 (d-5) (d-4)/q^6
          - id: c_3 of F_B(2,2,1,1,1,1,1)
            master: I3
            printed: -4 (d-5) (d-3)^2/((d-4) q^8 v^2)
          - id: c_41 of F_B(2,2,1,1,1,1,1)
            master: I41
            printed: >-
              3 (d-3) (3d-16) (3d-14) (3d-10) (3d-8) (7d^3-117d^2+654d-1232)
              /((d-9) (d-8) (d-7) (d-6)^2 (d-4)^2 q^10 v^2)
            correction:
              reason: *reason
              substitute: *flip
              value: >-
                -3 (d-3) (3d-16) (3d-14) (3d-10) (3d-8) (7d^3-117d^2+654d-1232)
                /((d-9) (d-8) (d-7) (d-6)^2 (d-4)^2 q^10 v^2)
          - id: c_42 of F_B(2,2,1,1,1,1,1)
            master: I42
            printed: >-
              -6 (d-3) (3d-16) (3d-14) (3d-10) (3d-8) (d^3-12d^2+33d+16)
              /((d-9) (d-8) (d-7) (d-6)^2 (d-4)^2 q^10 v^2)
            correction:
              reason: *reason
              substitute: *flip
              value: >-
                6 (d-3) (3d-16) (3d-14) (3d-10) (3d-8) (d^3-12d^2+33d+16)
                /((d-9) (d-8) (d-7) (d-6)^2 (d-4)^2 q^10 v^2)
          - id: c_53 of F_B(2,2,1,1,1,1,1)
            master: I53
            printed: -3 (3d-17) (3d-13) (3d-11)/((d-9) (d-7) q^8)
          - id: c_63 of F_B(2,2,1,1,1,1,1)
            master: I63a
            printed: -4 (2d-7) (2d-5) (15d^4-304d^3+2240d^2-7093d+8118)/((d-9) (d-7) (d-6) (d-4) q^10 v^2)
            correction:
              reason: *reason
              substitute: *flip
              value: 4 (2d-7) (2d-5) (15d^4-304d^3+2240d^2-7093d+8118)/((d-9) (d-7) (d-6) (d-4) q^10 v^2)
          - id: c_64 of F_B(2,2,1,1,1,1,1)
            master: I64a
            printed: -4 (2d-7) (2d-5) (15d^4-304d^3+2240d^2-7093d+8118)/((d-9) (d-7) (d-6) (d-4) q^10 v^2)
            correction:
              reason: *reason
              substitute: *flip
              value: 4 (2d-7) (2d-5) (15d^4-304d^3+2240d^2-7093d+8118)/((d-9) (d-7) (d-6) (d-4) q^10 v^2)
          - id: c_65 of F_B(2,2,1,1,1,1,1)
            master: I65a
            printed: 4 (2d-7) (2d-5) (d^2-17d+55)/((d-7) (d-4) q^10 v^2)
            correction:
              reason: *reason
              substitute: *flip
              value: -4 (2d-7) (2d-5) (d^2-17d+55)/((d-7) (d-4) q^10 v^2)
          - id: c_66 of F_B(2,2,1,1,1,1,1)
            master: I66a
            printed: 4 (2d-7) (2d-5) (d^2-17d+55)/((d-7) (d-4) q^10 v^2)
            correction:
              reason: *reason
              substitute: *flip
              value: -4 (2d-7) (2d-5) (d^2-17d+55)/((d-7) (d-4) q^10 v^2)
          - id: c_67 of F_B(2,2,1,1,1,1,1)
            master: I67a
            printed: -32 (2d-13) (2d-11) (2d-9) (2d-7) (2d-5)/((d-9) (d-7) (d-6) (d-4) q^10 v^2)
            correction:
              reason: *reason
              substitute: *flip
              value: 32 (2d-13) (2d-11) (2d-9) (2d-7) (2d-5)/((d-9) (d-7) (d-6) (d-4) q^10 v^2)
          - id: c_9 of F_B(2,2,1,1,1,1,1)
            master: I9
            printed: -3 (3d-17) (3d-13) (3d-11)/((d-9) (d-7) q^8)
      - place: Eq. (61)
        family: F_A
        integral: F_A[1,1,2,1,1,-1,1]
        claims:
          - id: c_3 of F_A(1,1,2,1,1,-1,1)
            master: I3
            printed: 2 (d-3)/((d-4) q^4)
          - id: c_41 of F_A(1,1,2,1,1,-1,1)
            master: I41
            printed: -3 (3d-10) (3d-8) (d^2-5d+2)/(2 (d-6) (d-5) (d-4)^2 q^6)
            correction:
              reason: *reason
              substitute: *flip
              value: 3 (3d-10) (3d-8) (d^2-5d+2)/(2 (d-6) (d-5) (d-4)^2 q^6)
          - id: c_42 of F_A(1,1,2,1,1,-1,1)
            master: I42
            printed: 3 (d-5) (d-2) (3d-10) (3d-8)/(2 (d-6) (d-4)^2 q^6)
            correction:
              reason: *reason
              substitute: *flip
              value: -3 (d-5) (d-2) (3d-10) (3d-8)/(2 (d-6) (d-4)^2 q^6)
          - id: c_62 of F_A(1,1,2,1,1,-1,1)
            master: I62a
            printed: 4 (2d-9) (2d-7) (2d-5)/((d-5) (d-4) q^6)
            correction:
              reason: *reason
              substitute: *flip
              value: -4 (2d-9) (2d-7) (2d-5)/((d-5) (d-4) q^6)
      - place: Eq. (63)
        family: F_B
        integral: F_B[1,1,2,1,1,-1,1]
        claims:
          - id: c_3 of F_B(1,1,2,1,1,-1,1)
            master: I3
            printed: (d-5) (d-3)/((d-6) q^4)
          - id: c_41 of F_B(1,1,2,1,1,-1,1)
            master: I41
            printed: -3 (3d-10) (3d-8) (d^2-9d+22)/(2 (d-6)^2 (d-5) (d-4) q^6)
            correction:
              reason: *reason
              substitute: *flip
              value: 3 (3d-10) (3d-8) (d^2-9d+22)/(2 (d-6)^2 (d-5) (d-4) q^6)
          - id: c_42 of F_B(1,1,2,1,1,-1,1)
            master: I42
            printed: 3 (3d-10) (3d-8) (d^2-11d+26)/(2 (d-6)^2 (d-4) q^6)
            correction:
              reason: *reason
              substitute: *flip
              value: -3 (3d-10) (3d-8) (d^2-11d+26)/(2 (d-6)^2 (d-4) q^6)
          - id: c_63 of F_B(1,1,2,1,1,-1,1)
            master: I63a
            printed: (2d-11) (2d-7) (2d-5)/((d-6) (d-5) q^6)
            correction:
              reason: *reason
              substitute: *flip
              value: -(2d-11) (2d-7) (2d-5)/((d-6) (d-5) q^6)
          - id: c_64 of F_B(1,1,2,1,1,-1,1)
            master: I64a
            printed: -(2d-7) (2d-5)/((d-6) (d-5) q^6)
            correction:
              reason: *reason
              substitute: *flip
              value: (2d-7) (2d-5)/((d-6) (d-5) q^6)
          - id: c_65 of F_B(1,1,2,1,1,-1,1)
            master: I65a
            printed: (2d-7)^2 (2d-5)/((d-6) (d-5) q^6)
            correction:
              reason: *reason
              substitute: *flip
              value: -(2d-7)^2 (2d-5)/((d-6) (d-5) q^6)
          - id: c_66 of F_B(1,1,2,1,1,-1,1)
            master: I66a
            printed: -(2d-7) (2d-5) (4d-19)/((d-6) (d-5) q^6)
            correction:
              reason: *reason
              substitute: *flip
              value: (2d-7) (2d-5) (4d-19)/((d-6) (d-5) q^6)

  # Which coefficients do not vanish, and the master that each multiplies. Here c() is the computed coefficient.
  - group: Masters of the examples
    kind: relation
    claims:
      - id: Terms of F_A(2,2,1,1,1,1,1)
        place: Eq. (57) and below
        family: F_A
        definitions: {c(m): "coefficient(m, F[2,2,1,1,1,1,1])"}
        printed: >-
          F_A[2,2,1,1,1,1,1] = c(I1) I_1 + c(I3) I_3 + (c(I41) + c(I42)) I_4 + (c(I51) + c(I52)) I_5
          + (c(I61a) + c(I62a)) I_6a
      - id: Terms of F_B(2,2,1,1,1,1,1)
        place: Eq. (59) and below
        family: F_B
        definitions: {c(m): "coefficient(m, F[2,2,1,1,1,1,1])"}
        printed: >-
          F_B[2,2,1,1,1,1,1] = c(I1B) I_1B + c(I3) I_3 + (c(I41) + c(I42)) I_4 + c(I53) I_5 + c(I9) I_9
          + (c(I63a) + c(I65a)) I_6a + (c(I64a) + c(I66a) + c(I67a)) I_6aB
      - id: Terms of F_A(1,1,2,1,1,-1,1)
        place: Eq. (61) and below
        family: F_A
        definitions: {c(m): "coefficient(m, F[1,1,2,1,1,-1,1])"}
        printed: F_A[1,1,2,1,1,-1,1] = c(I3) I_3 + (c(I41) + c(I42)) I_4 + c(I62a) I_6a
      - id: Terms of F_B(1,1,2,1,1,-1,1)
        place: Eq. (63) and below
        family: F_B
        definitions: {c(m): "coefficient(m, F[1,1,2,1,1,-1,1])"}
        printed: >-
          F_B[1,1,2,1,1,-1,1] = c(I3) I_3 + (c(I41) + c(I42)) I_4
          + (c(I63a) + c(I65a)) I_6a + (c(I64a) + c(I66a)) I_6aB

  - group: Expansions
    kind: expansion
    omitted: (i pi^(d/2))^2 Q^(-4 eps) exp(-2 EulerGamma eps)
    claims:
      - id: I_5, expanded
        place: Eq. (53)
        family: F_A
        integral: I_5
        printed: pi^2/v^2 (-2/(3 eps) - 4 + (-24 + 7/9 pi^2) eps + O(eps^2))
      - id: I_2^B, expanded
        place: Eq. (53)
        family: F_B
        integral: I_2B
        printed: pi^2/(Q v) (-4 ln(2) + eps (5/3 pi^2 - 16 ln(2) - 4 ln(2)^2) + O(eps^2))
      - id: F_A(2,2,1,1,1,1,1), expanded
        place: Eq. (56)
        family: F_A
        integral: F_A[2,2,1,1,1,1,1]
        printed: 1/((q^2)^4 v^2) (2/(3 eps) + 4/(3 eps) pi^2 - 16/9 + 368/45 pi^2 - 8 zeta(3) + O(eps))
      - id: F_B(2,2,1,1,1,1,1), expanded
        place: Eq. (58)
        family: F_B
        integral: F_B[2,2,1,1,1,1,1]
        printed: 1/((q^2)^4 v^2) (-1/(3 eps) + 4/(3 eps) pi^2 + 8/9 + 368/45 pi^2 + 4 zeta(3) + O(eps))
      - id: F_A(1,1,2,1,1,-1,1), expanded
        place: Eq. (60)
        family: F_A
        integral: F_A[1,1,2,1,1,-1,1]
        printed: 1/(q^2)^2 (-1/(2 eps) + 3/2 - 2 zeta(3) + O(eps))
      - id: F_B(1,1,2,1,1,-1,1), expanded
        place: Eq. (62)
        family: F_B
        integral: F_B[1,1,2,1,1,-1,1]
        printed: 1/(q^2)^2 (-1/(2 eps) + 1/2 + O(eps))
