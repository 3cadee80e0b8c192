return problem {
  noises = {xi = "white"},
  equations = {"X_t = X - X^3 + xi"},
  initial = 1,
  diagnostics = {square = "X^2"},
  times = {1, 2},
}
