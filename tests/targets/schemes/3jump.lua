-- A real product whose name starts with a digit, with an embedded scheme and an assumption.
return composition {
  order = 4, assume = {"[B,[B,[B,A]]]"},
  base = use "strang", symmetric = true, gamma = {"1/(2 - 2^(1/3))", "rest"},
  embedded = use "strang_aba",
}
