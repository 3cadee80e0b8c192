return family.gauss {
  source = "Closed form: Gauss–Legendre nodes and weights",
  order = 2, effective_order = {16, 2},
  stages = 8,
}
