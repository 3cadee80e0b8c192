return family.gauss {
  source = "Closed form: Gauss–Legendre nodes and weights",
  order = 2, effective_order = {14, 2},
  stages = 7,
}
