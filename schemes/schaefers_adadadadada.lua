return splitting {
  source = "Schäfers et al. 2024; as tabulated in KevinSchaefers/openQCD_force-gradient",
  order = 6, hessian_free_order = 6,
  assume = {"[B,[B,[B,A]]]"},
  symmetric = true,
  flows = {
    {"A", "0.109534125980058"},
    {"B", "0.268835839917653", gradient = "0.000806354602850"},
    {"A", "0.426279051773841"},
    {"B", "0.529390037396794", gradient = "0.007662601517364"},
    {"A", "-0.035813177753899"},
    {"B", "-0.596451754628894", gradient = "-0.011627206142396"},
  },
}
