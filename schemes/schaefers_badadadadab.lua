return splitting {
  source = "Schäfers et al. 2024; as tabulated in KevinSchaefers/openQCD_force-gradient",
  order = 6, hessian_free_order = 6,
  assume = {"[B,[B,[B,A]]]"},
  symmetric = true,
  flows = {
    {"B", "0.090330155591279"},
    {"A", "0.270990466773838"},
    {"B", "0.430978044876253", gradient = "0.00263743598047"},
    {"A", "0.635374358266882"},
    {"B", "-0.021308200467532", gradient = "-0.000586445610932"},
    {"A", "-0.812729650081440"},
  },
}
