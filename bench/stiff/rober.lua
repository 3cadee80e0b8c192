-- Robertson's reactions, as in section IV.10 of Hairer and Wanner's second volume.
return problem {
  equations = {
    "a_t = -0.04*a + 1e4*b*c",
    "b_t = 0.04*a - 3e7*b^2 - 1e4*b*c",
    "c_t = 3e7*b^2",
  },
  initial = {a = 1, b = 0, c = 0},
}
