return family.lobatto {
  source = "Closed form: Gauss–Lobatto nodes and weights",
  order = 2, effective_order = {8, 2},
  stages = 4,
}
