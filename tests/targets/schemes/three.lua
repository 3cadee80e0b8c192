return composition {
  order = 4, symmetric = true, gamma = {"1/(2 - 2^(1/3))", "rest"},
  base = splitting {flows = {{"C", "1/2"}, {"A", "1/2"}, {"B", 1}, {"A", "1/2"}, {"C", "1/2"}}},
}
