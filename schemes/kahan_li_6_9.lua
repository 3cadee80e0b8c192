return composition {
  source = "Kahan, Li 1997; as tabulated in SciML/OrdinaryDiffEq.jl",
  order = 6,
  base = use "strang_aba", symmetric = true,
  gamma = {
    "0.39216144400731413927925056",
    "0.33259913678935943859974864",
    "-0.70624617255763935980996482",
    "0.08221359629355080023149045",
    "0.79854399093482996339895035",
  },
}
