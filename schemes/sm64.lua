return splitting {
  title = "SM(6,4)",
  source = "Blanes et al. 2013, as printed by Seydaoğlu, Erdoğan and Öziş",
  order = 4, effective_order = {6, 4},
  pattern = "BAB", symmetric = true,
  b = {
    "0.05753968253968254 - 0.007886748775536424i",
    "0.20476190476190473 + 0.04732049265321855i",
    "0.16309523809523818 - 0.11830123163304637i",
    "rest",
  },
  a = {"1/6", "1/6", "1/6"},
}
