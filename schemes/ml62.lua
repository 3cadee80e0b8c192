return splitting {
  title = "ML(6,2)",
  source = "McLachlan 1995, as printed by Seydaoğlu, Erdoğan and Öziş",
  order = 2, effective_order = {6, 2},
  pattern = "BAB", symmetric = true,
  b = {"1/12", "5/12"},
  a = {"(5 - sqrt(5))/10", "1/sqrt(5)"},
}
