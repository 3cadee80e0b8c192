-- The Oregonator, as in section IV.10 of Hairer and Wanner's second volume.
return problem {
  equations = {
    "a_t = 77.27*(b + a*(1 - 8.375e-6*a - b))",
    "b_t = (c - (1 + a)*b)/77.27",
    "c_t = 0.161*(a - c)",
  },
  initial = {a = 1, b = 2, c = 3},
}
