return splitting {
  source = "Schäfers et al. 2024; as tabulated in KevinSchaefers/openQCD_force-gradient",
  order = 4, hessian_free_order = 4,
  assume = {"[B,[B,[B,A]]]"},
  symmetric = true,
  flows = {
    {"A", "0.089775972994422"},
    {"B", "0.247597680043986"},
    {"A", "0.410224027005578"},
    {"B", "0.504804639912028", gradient = "0.006911440413815"},
  },
}
