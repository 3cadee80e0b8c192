-- The build verifies this file, and stops if the order that it claims is false.
return composition {
  title = "Five of Strang's steps",
  order = 4,
  base = use "strang", symmetric = true,
  gamma = {"1/(4 - 4^(1/3))", "1/(4 - 4^(1/3))", "rest"},
}
