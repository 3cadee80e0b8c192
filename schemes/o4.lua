return splitting {
  title = "O4",
  source = "Blanes et al. 2013, as printed by Seydaoğlu, Erdoğan and Öziş",
  order = 4,
  pattern = "BAB", symmetric = true,
  b = {
    "0.060078275263542 + 0.060314841253379i",
    "0.270211839133611 - 0.152903932291162i",
    "rest",
  },
  a = {"0.1859688195991091314", "rest"},
}
