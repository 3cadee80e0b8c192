return splitting {
  source = "Schäfers et al. 2024; as tabulated in KevinSchaefers/openQCD_force-gradient",
  order = 4, hessian_free_order = 4,
  assume = {"[B,[B,[B,A]]]"},
  symmetric = true,
  flows = {
    {"B", "0.060885008530668", gradient = "0.000429756946246"},
    {"A", "0.197279141794602"},
    {"B", "0.288579639891554"},
    {"A", "0.302720858205398"},
    {"B", "0.301070703155556", gradient = "0.002373498029145"},
  },
}
