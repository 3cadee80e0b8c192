return family.gauss {
  source = "Laskar, Robutel 2001; as tabulated in hannorein/rebound",
  order = 2, effective_order = {8, 2},
  stages = 4,
}
