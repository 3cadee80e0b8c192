return composition {
  source = "Hansen, Ostermann 2009; as tabulated in uofs-simlab/pythOS",
  order = 3,
  base = use "lie_trotter_abc", symmetric = "conjugate-even",
  gamma = {
    "(3 + sqrt(3))/12 - i*(3 - sqrt(3))/12",
    "(3 - sqrt(3))/12 + i*(3 + sqrt(3))/12",
  },
}
