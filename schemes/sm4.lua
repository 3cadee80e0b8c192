return splitting {
  title = "SM4",
  source = "Blanes et al. 2013, as printed by Seydaoğlu, Erdoğan and Öziş",
  order = 4,
  pattern = "BAB", symmetric = true,
  b = {
    "0.018329102861074364 - 0.10677008344599524i",
    "0.2784394345454581 + 0.20041452008768607i",
    "rest",
  },
  a = {"0.13505265889288437", "rest"},
}
