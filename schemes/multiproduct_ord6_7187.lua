return combination {
  source = "As tabulated in lshaw8317/Generalized-extrapolation-methods",
  order = 6,
  terms = {
    {"-0.055473783405260386", composition {
      base = use "strang_aba", symmetric = true,
      gamma = {"-0.05", "1.1"},
    }},
    {"2.692528610150765", composition {
      base = use "strang_aba", symmetric = true,
      gamma = {"0.36472569916162517", "0.27054860167674966"},
    }},
    {"0.16826300651700973", composition {
      base = use "strang_aba", symmetric = true,
      gamma = {"0.8980180795393548", "-0.7960361590787096"},
    }},
    {"-1.8053178332625142", composition {
      base = use "strang_aba", symmetric = true,
      gamma = {"0.4800725574764429", "0.0398548850471142"},
    }},
  },
}
