return splitting {
  source = "Schäfers et al. 2024; as tabulated in KevinSchaefers/openQCD_force-gradient",
  order = 4, hessian_free_order = 4,
  assume = {"[B,[B,[B,A]]]"},
  symmetric = true,
  flows = {
    {"A", "0.062702644098210"},
    {"B", "0.149293739165427"},
    {"A", "0.193174566017780"},
    {"B", "0.220105234408407", gradient = "0.000966194415594"},
    {"A", "0.244122789884010"},
    {"B", "0.261202052852332"},
  },
}
