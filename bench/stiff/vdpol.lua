-- Van der Pol's oscillator, as in section IV.10 of Hairer and Wanner's second volume.
return problem {
  equations = {
    "a_t = b",
    "b_t = ((1 - a^2)*b - a)/1e-6",
  },
  initial = {a = 2, b = 0},
}
