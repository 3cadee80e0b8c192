return splitting {
  title = "RC4",
  source = "Castella et al. 2009, as printed by Seydaoğlu, Erdoğan and Öziş",
  order = 4,
  pattern = "BAB", symmetric = true,
  b = {"1/10 - i/30", "4/15 + 2i/15", "4/15 - i/5"},
  a = {"1/4", "1/4"},
}
