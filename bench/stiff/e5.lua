-- A chemical pyrolysis, as in section IV.10 of Hairer and Wanner's second volume.
return problem {
  equations = {
    "a_t = -7.89e-10*a - 1.1e7*a*c",
    "b_t = 7.89e-10*a - 1.13e9*b*c",
    "c_t = 7.89e-10*a - 1.1e7*a*c - 1.13e9*b*c + 1.13e3*d",
    "d_t = 1.1e7*a*c - 1.13e3*d",
  },
  initial = {a = 0.00176, b = 0, c = 0, d = 0},
}
