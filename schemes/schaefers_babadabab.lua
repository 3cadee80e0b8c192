return splitting {
  source = "Schäfers et al. 2024; as tabulated in KevinSchaefers/openQCD_force-gradient",
  order = 4, hessian_free_order = 4,
  assume = {"[B,[B,[B,A]]]"},
  symmetric = true,
  flows = {
    {"B", "0.073943321445602"},
    {"A", "0.200395293638238"},
    {"B", "0.258244950046509"},
    {"A", "0.299604706361762"},
    {"B", "0.335623457015778", gradient = "0.003147048491590"},
  },
}
