return combination {
  source = "As tabulated in lshaw8317/Generalized-extrapolation-methods",
  order = 4,
  terms = {
    {"1.6469106427034828", composition {
      base = use "strang_aba",
      gamma = {"0.4341391970192405", "0.5658608029807595"},
    }},
    {"-0.6469106427034828", composition {
      base = use "strang_aba",
      gamma = {"0.1260211323010666", "0.8739788676989334"},
    }},
  },
}
