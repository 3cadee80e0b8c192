return combination {
  source = "Classical: the mean of the two Lie–Trotter products",
  order = 2,
  terms = {{"1/2", use "lie"}, {"1/2", adjoint(use "lie")}},
}
